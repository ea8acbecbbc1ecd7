//! Short ways to write certificates and to ask for verdicts.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs;

use certiprime::certificate::{Curve, Evidence, Factor, Proof, Step};
use certiprime::verify::Flaw;
use certiprime::{BigUint, Certificate, Conclusion, verify};

pub const PRIME: Result<Conclusion, Flaw> = Ok(Conclusion::Prime);
pub const COMPOSITE: Result<Conclusion, Flaw> = Ok(Conclusion::Composite);

pub fn big(decimal: impl Display) -> BigUint {
    decimal.to_string().parse().unwrap()
}

pub fn power_of_two(exponent: u64) -> BigUint {
    BigUint::from(1u32) << exponent
}

fn factors(pairs: &[(u64, u64)]) -> Vec<Factor> {
    pairs.iter().map(|&(p, b)| Factor { p: p.into(), b: b.into() }).collect()
}

pub fn n_minus_1(n: impl Into<BigUint>, pairs: &[(u64, u64)]) -> Step {
    Step { n: n.into(), proof: Proof::NMinus1 { factors: factors(pairs) } }
}

pub fn n_plus_1(n: impl Into<BigUint>, d: i64, pairs: &[(u64, u64)]) -> Step {
    Step { n: n.into(), proof: Proof::NPlus1 { d: d.into(), factors: factors(pairs) } }
}

pub fn combined(n: impl Into<BigUint>, d: i64, pairs: &[(u64, u64)]) -> Step {
    Step { n: n.into(), proof: Proof::Combined { d: d.into(), factors: factors(pairs) } }
}

pub fn ecpp(n: u64, [a, x, y]: [u64; 3], s: u64, q: u64) -> Step {
    let [n, a, x, y, s, q] = [n, a, x, y, s, q].map(BigUint::from);
    Step { n, proof: Proof::Ecpp(Curve { a, x, y, s, q }) }
}

pub fn verdict(certificate: &Certificate) -> Result<Conclusion, Flaw> {
    verify(certificate).map_err(|rejection| rejection.flaw)
}

/// The verdict on a certificate of this one step.
pub fn alone(step: Step) -> Result<Conclusion, Flaw> {
    verdict(&Certificate::prime(step.n.clone(), vec![step]))
}

pub fn leaf(n: impl Into<BigUint>) -> Result<Conclusion, Flaw> {
    verdict(&Certificate::prime(n.into(), Vec::new()))
}

pub fn factor(n: u64, factor: u64) -> Result<Conclusion, Flaw> {
    verdict(&Certificate::composite(n.into(), Evidence::Factor(factor.into())))
}

pub fn witness(n: u64, witness: u64) -> Result<Conclusion, Flaw> {
    verdict(&Certificate::composite(n.into(), Evidence::Witness(witness.into())))
}

/// The index of the step at fault, and its flaw.
pub fn fault(certificate: &Certificate) -> (Option<usize>, Flaw) {
    let rejection = verify(certificate).unwrap_err();
    (rejection.step, rejection.flaw)
}

/// The text of each file in `tests/certificates/valid` or `invalid`, by its name without `.json`.
pub fn examples(directory: &str) -> BTreeMap<String, String> {
    let directory = format!("{}/tests/certificates/{directory}", env!("CARGO_MANIFEST_DIR"));
    let paths = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    paths
        .map(|path| {
            let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
            (name, fs::read_to_string(path).unwrap())
        })
        .collect()
}

pub fn read(text: &str) -> Certificate {
    Certificate::from_json(text).unwrap()
}
