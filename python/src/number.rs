//! Numbers as Python hands them over.

use certiprime::certificate::MAX_BITS;
use certiprime::formats::parse_number;
use certiprime::{BigInt, BigUint};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::errors::bad_input;

pub struct Number {
    pub value: BigInt,
    /// What the form of an expression gives away.
    pub parts: Vec<BigUint>,
}

impl FromPyObject<'_, '_> for Number {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if let Ok(text) = object.cast::<PyString>() {
            let text = text.to_cow()?;
            let number = object.py().detach(|| parse_number(&text)).map_err(bad_input)?;
            return Ok(Self { value: number.value, parts: number.parts });
        }
        let value: BigInt = object.extract()?;
        match value.bits() {
            ..=MAX_BITS => Ok(Self { value, parts: Vec::new() }),
            _ => Err(bad_input(format!("the value is longer than the limit of {MAX_BITS} bits"))),
        }
    }
}

impl Number {
    pub fn natural(&self) -> PyResult<BigUint> {
        self.value.to_biguint().ok_or_else(|| bad_input("a negative number is not allowed here"))
    }

    pub fn into_hints(self) -> impl Iterator<Item = BigUint> {
        self.parts.into_iter().chain([self.value.into_parts().1])
    }
}
