//! The Python package: a thin layer on the library. `certiprime.pyi` has its types.

mod errors;
mod number;
mod verdict;
mod vetting;
mod work;

use pyo3::prelude::*;

/// Proves numbers prime and hands over the proof.
///
/// A number is an `int`, anything with `__index__`, or an expression such as "2^255-19". Every call takes
/// `timeout=` in seconds, after which it raises `TimeoutError`, and `threads=`, whose default is all cores.
#[pymodule(name = "certiprime")]
mod module {
    use std::collections::BTreeMap;

    use certiprime::{BigUint, Hash, Kind, Method, Recipe};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::errors::{InvalidCertificate, Undecided};
    use crate::errors::{bad_input, undecided, ungenerated};
    use crate::number::Number;
    #[pymodule_export]
    use crate::verdict::{Verdict, verify};
    #[pymodule_export]
    use crate::vetting::{Finding, Vetting, vet};
    use crate::work::Limits;

    /// Up to here a proof is over in a moment, and a thread to watch it would cost a good part of that.
    const QUICK_UP_TO_BITS: u64 = 640;

    /// Proves n prime or composite. `hints` are known factors of n or its neighbours, and are not trusted.
    #[pyfunction]
    #[pyo3(signature = (n, *, method = "auto", hints = Vec::new(), timeout = None, threads = None))]
    fn prove(
        py: Python,
        n: Number,
        method: &str,
        hints: Vec<Number>,
        timeout: Option<f64>,
        threads: Option<usize>,
    ) -> PyResult<Verdict> {
        let method = match method {
            "auto" => Method::Auto,
            "lucas" => Method::Lucas,
            "pocklington" => Method::Pocklington,
            "ecpp" => Method::Ecpp,
            _ => return Err(bad_input("the methods are auto, lucas, pocklington and ecpp")),
        };
        let (limits, Number { value, parts }) = (Limits::new(timeout, threads)?, n);
        let hints = hints.into_iter().flat_map(Number::into_hints);
        let prover = limits.prover().method(method).hints(parts).hints(hints);
        let is_quick = method == Method::Auto && value.bits() <= QUICK_UP_TO_BITS;
        let work = move || {
            let verdict = prover.prove(&value.to_biguint().unwrap_or_default());
            Ok(Verdict::about(value, verdict.map_err(undecided)?))
        };
        if is_quick { py.detach(work) } else { limits.run(py, work) }
    }

    /// Whether n is prime, by a proof.
    #[pyfunction]
    #[pyo3(signature = (n, *, timeout = None, threads = None))]
    fn is_prime(
        py: Python,
        n: Number,
        timeout: Option<f64>,
        threads: Option<usize>,
    ) -> PyResult<bool> {
        Ok(prove(py, n, "auto", Vec::new(), timeout, threads)?.is_prime())
    }

    /// A random prime of exactly this many bits. Its certificate reveals it, and the arithmetic does not
    /// run in constant time.
    #[pyfunction]
    #[pyo3(signature = (bits, kind = "constructed", *, seed = None, multiple_of = None, timeout = None, threads = None))]
    fn generate(
        py: Python,
        bits: u64,
        kind: &str,
        seed: Option<&[u8]>,
        multiple_of: Option<Number>,
        timeout: Option<f64>,
        threads: Option<usize>,
    ) -> PyResult<Verdict> {
        let kind = match kind {
            "uniform" => Kind::Uniform,
            "constructed" => Kind::Constructed,
            "strong" => Kind::Strong,
            "safe" => Kind::Safe,
            "shawe-taylor" => Kind::ShaweTaylor(Hash::Sha256),
            _ => {
                return Err(bad_input(
                    "the kinds are uniform, constructed, strong, safe and shawe-taylor",
                ));
            }
        };
        let limits = Limits::new(timeout, threads)?;
        let mut recipe = seed.into_iter().fold(Recipe::new(bits).kind(kind), Recipe::seed);
        let mut prover = limits.prover();
        if let Some(step) = multiple_of {
            recipe = recipe.multiple_of(&step.natural()?);
            prover = prover.hints(step.parts);
        }
        limits.run(py, move || {
            let first = prover.generate(&recipe).map_err(ungenerated)?.next();
            Ok(first.expect("the recipe is for one prime").map_err(ungenerated)?.into())
        })
    }

    /// The prime f*multiple_of + 1 with the smallest f from `start` on.
    #[pyfunction]
    #[pyo3(signature = (multiple_of, start = None, *, timeout = None, threads = None))]
    fn construct(
        py: Python,
        multiple_of: Number,
        start: Option<Number>,
        timeout: Option<f64>,
        threads: Option<usize>,
    ) -> PyResult<Verdict> {
        let (limits, step) = (Limits::new(timeout, threads)?, multiple_of.natural()?);
        let start = start.map_or(Ok(1u32.into()), |start| start.natural())?;
        let prover = limits.prover().hints(multiple_of.parts);
        limits.run(py, move || {
            let first = prover.construct(&step, &start).map_err(undecided)?.next();
            let found = first.ok_or_else(|| bad_input("multiple_of must be at least 1"))?;
            Ok(found.map_err(undecided)?.prime.into())
        })
    }

    /// The least prime above n.
    #[pyfunction]
    #[pyo3(signature = (n, *, timeout = None, threads = None))]
    fn next_prime(
        py: Python,
        n: Number,
        timeout: Option<f64>,
        threads: Option<usize>,
    ) -> PyResult<Verdict> {
        let limits = Limits::new(timeout, threads)?;
        let (prover, n) =
            (limits.prover().hints(n.parts), n.value.to_biguint().unwrap_or_default());
        limits.run(py, move || Ok(prover.next_prime(&n).map_err(undecided)?.into()))
    }

    /// The proved prime factors of a positive n in increasing order, each with its exponent.
    #[pyfunction]
    #[pyo3(signature = (n, *, timeout = None, threads = None))]
    fn factor(
        py: Python,
        n: Number,
        timeout: Option<f64>,
        threads: Option<usize>,
    ) -> PyResult<BTreeMap<BigUint, u32>> {
        let (limits, value) = (Limits::new(timeout, threads)?, n.natural()?);
        if value.bits() == 0 {
            return Err(bad_input("0 has no factorization"));
        }
        let prover = limits.prover().hints(n.parts);
        limits.run(py, move || {
            let factorization = prover.factor(&value).map_err(undecided)?;
            let primes =
                factorization.primes.iter().map(|(p, exponent)| (p.n().clone(), *exponent));
            factorization.stopped.map_or(Ok(primes.collect()), |stopped| Err(undecided(stopped)))
        })
    }
}
