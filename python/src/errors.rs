//! Which exception each failure becomes.

use std::fmt::Display;

use certiprime::GenerateError;
use pyo3::exceptions::{PyRuntimeError, PyTimeoutError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(
    certiprime,
    InvalidCertificate,
    PyValueError,
    "The certificate does not prove its claim."
);
create_exception!(certiprime, Undecided, PyRuntimeError, "The method does not reach this number.");

pub fn bad_input(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// Work is cancelled only when nobody waits for it any more, so every stop that is seen is a timeout.
pub fn undecided(cause: impl Into<certiprime::Undecided>) -> PyErr {
    use certiprime::Undecided::{Stopped, Unfactored};

    match cause.into() {
        cause @ (Stopped(_) | Unfactored { stopped: Some(_), .. }) => {
            PyTimeoutError::new_err(cause.to_string())
        }
        cause => Undecided::new_err(cause.to_string()),
    }
}

pub fn ungenerated(error: GenerateError) -> PyErr {
    match error {
        GenerateError::Undecided(cause) => undecided(cause),
        other => bad_input(other),
    }
}
