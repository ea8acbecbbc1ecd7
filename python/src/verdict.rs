//! What `prove` and `verify` return.

use certiprime::certificate::{Claim, abbreviate};
use certiprime::formats::{self, ConvertError, DEFAULT_MAX_SIZE, Format};
use certiprime::show::{Style, show};
use certiprime::{BigInt, Certificate, Proved, Stopped, Verifier, VerifyError};
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};

use crate::errors::{InvalidCertificate, bad_input, undecided};
use crate::work::Limits;

/// A number with its verified certificate. It is true in an `if` just when the number is prime.
#[pyclass(frozen, module = "certiprime")]
#[derive(Clone)]
pub struct Verdict {
    /// The number.
    #[pyo3(get)]
    n: BigInt,
    /// A number below 2 has none.
    pub certificate: Option<Certificate>,
}

impl From<Certificate> for Verdict {
    fn from(verified: Certificate) -> Self {
        Self { n: verified.n.clone().into(), certificate: Some(verified) }
    }
}

impl From<Proved> for Verdict {
    fn from(proved: Proved) -> Self {
        proved.into_certificate().into()
    }
}

impl Verdict {
    pub fn about(n: BigInt, verdict: certiprime::Verdict) -> Self {
        match verdict {
            certiprime::Verdict::Prime(proved) => proved.into(),
            certiprime::Verdict::Composite(certificate) => certificate.into(),
            certiprime::Verdict::BelowTwo => Self { n, certificate: None },
        }
    }

    fn required(&self) -> PyResult<&Certificate> {
        self.certificate.as_ref().ok_or_else(|| bad_input("a number below 2 has no certificate"))
    }

    fn written(&self, py: Python, format: Format, limits: Limits) -> PyResult<String> {
        let (certificate, prover) = (self.required()?.clone(), limits.prover());
        limits.run(py, move || match prover.convert(&certificate, format) {
            Ok(converted) => Ok(converted.text),
            Err(ConvertError::Undecided(cause)) => Err(undecided(cause)),
            Err(other) => Err(bad_input(other)),
        })
    }
}

#[pymethods]
impl Verdict {
    /// Whether the number is prime.
    #[getter]
    pub fn is_prime(&self) -> bool {
        matches!(self.certificate, Some(Certificate { claim: Claim::Prime(_), .. }))
    }

    /// The certificate as JSON, on one line.
    fn to_json(&self) -> PyResult<String> {
        Ok(self.required()?.to_json())
    }

    /// The proof in Primo's format 4. Here and in the other foreign formats, steps that do not carry over
    /// are proved again.
    #[pyo3(signature = (*, timeout = None, threads = None))]
    fn to_primo(
        &self,
        py: Python,
        timeout: Option<f64>,
        threads: Option<usize>,
    ) -> PyResult<String> {
        self.written(py, Format::Primo, Limits::new(timeout, threads)?)
    }

    /// The proof for PARI/GP's `primecertisvalid`.
    #[pyo3(signature = (*, timeout = None, threads = None))]
    fn to_pari(
        &self,
        py: Python,
        timeout: Option<f64>,
        threads: Option<usize>,
    ) -> PyResult<String> {
        self.written(py, Format::Pari, Limits::new(timeout, threads)?)
    }

    /// The proof for Math::Prime::Util's `verify_prime`.
    #[pyo3(signature = (*, timeout = None, threads = None))]
    fn to_mpu(&self, py: Python, timeout: Option<f64>, threads: Option<usize>) -> PyResult<String> {
        self.written(py, Format::Mpu, Limits::new(timeout, threads)?)
    }

    /// The proof as Coq source for the Coqprime library.
    #[pyo3(signature = (*, timeout = None, threads = None))]
    fn to_coq(&self, py: Python, timeout: Option<f64>, threads: Option<usize>) -> PyResult<String> {
        self.written(py, Format::Coq, Limits::new(timeout, threads)?)
    }

    /// Draws the proof as "text", as "dot" for Graphviz, or as "html".
    #[pyo3(signature = (style = "text"))]
    fn show(&self, py: Python, style: &str) -> PyResult<String> {
        let style = match style {
            "text" => Style::Text,
            "dot" => Style::Dot,
            "html" => Style::Html,
            _ => return Err(bad_input("the styles are text, dot and html")),
        };
        let certificate = self.required()?;
        Ok(py.detach(|| show(certificate, style)))
    }

    /// The frame keeps the page's styles away from the notebook, and the base keeps its links within it.
    fn _repr_html_(&self, py: Python) -> Option<String> {
        let page = self.show(py, "html").ok()?.replacen(
            "<title>",
            r#"<base href="about:srcdoc"><title>"#,
            1,
        );
        let page = page
            .replace('&', "&amp;")
            .replace('"', "&quot;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        Some(format!(
            r#"<iframe sandbox title="The proof" style="width: 100%; height: 34rem; border: 0" srcdoc="{page}"></iframe>"#
        ))
    }

    fn __bool__(&self) -> bool {
        self.is_prime()
    }

    fn __index__(&self) -> BigInt {
        self.n.clone()
    }

    fn __repr__(&self) -> String {
        let sign = if self.n < BigInt::ZERO { "-" } else { "" };
        let claim = match &self.certificate {
            Some(_) if self.is_prime() => "prime",
            Some(_) => "composite",
            None => "not prime",
        };
        format!("<{sign}{} is {claim}>", abbreviate(self.n.magnitude()))
    }

    /// A verdict that comes from another process is checked again.
    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyAny>,))> {
        let (function, argument) = match &self.certificate {
            Some(certificate) => ("verify", certificate.to_json().into_pyobject(py)?.into_any()),
            None => ("prove", (&self.n).into_pyobject(py)?.into_any()),
        };
        Ok((py.import("certiprime")?.getattr(function)?, (argument,)))
    }
}

/// The content of a file.
#[derive(FromPyObject)]
pub enum Content {
    #[pyo3(annotation = "str")]
    Text(PyBackedStr),
    #[pyo3(annotation = "bytes")]
    Bytes(PyBackedBytes),
}

impl Content {
    pub fn to_vec(&self) -> Vec<u8> {
        match self {
            Self::Text(text) => text.as_bytes().to_vec(),
            Self::Bytes(bytes) => bytes.to_vec(),
        }
    }
}

/// Checks one certificate in any format that is read, on the independent arithmetic unless `fast`. It
/// raises `InvalidCertificate` if the certificate does not prove its claim. A valid one may prove that its
/// number is composite, and then the result is false.
#[pyfunction]
#[pyo3(signature = (text, *, fast = false, timeout = None, threads = None))]
pub fn verify(
    py: Python,
    text: Content,
    fast: bool,
    timeout: Option<f64>,
    threads: Option<usize>,
) -> PyResult<Verdict> {
    let (limits, bytes) = (Limits::new(timeout, threads)?, text.to_vec());
    let control = limits.control.clone();
    limits.run(py, move || {
        let text = formats::read_text(&bytes[..], DEFAULT_MAX_SIZE).map_err(bad_input)?;
        let documents = formats::read_certificates(&text, &|| control.check().is_err());
        let documents =
            documents.into_iter().collect::<Result<Vec<_>, _>>().map_err(|error| match error {
                _ if error.is_stopped() => undecided(Stopped::TimedOut),
                _ if error.is_invalid_proof() => InvalidCertificate::new_err(error.to_string()),
                _ => bad_input(error),
            })?;
        let [document] = &documents[..] else {
            return Err(bad_input(format!(
                "the text holds {} certificates; give them one by one",
                documents.len()
            )));
        };
        match Verifier::new().fast(fast).control(&control).verify(&document.certificate) {
            Ok(_) => Ok(document.certificate.clone().into()),
            Err(VerifyError::Rejected(rejection)) => {
                Err(InvalidCertificate::new_err(document.explain(&rejection)))
            }
            Err(_) => Err(undecided(Stopped::TimedOut)),
        }
    })
}
