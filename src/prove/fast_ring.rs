//! The prover's arithmetic as a ring of the verifier, for `verify --fast` and the prover's own check.

use num_bigint::BigUint;

use crate::arith::{Interrupt, Residue, Ring, gcd};
use crate::verify::ring::Stop;
use crate::verify::{self, Flaw};

impl Interrupt for Stop<'_> {
    type Reason = Flaw;

    fn check(&self) -> Result<(), Flaw> {
        if self() { Err(Flaw::Unfinished) } else { Ok(()) }
    }
}

impl verify::ring::Ring for Ring {
    type Value = Residue;

    fn new(moduli: &[&BigUint]) -> Self {
        Self::new(moduli)
    }

    fn import(&self, numbers: &[&BigUint]) -> Residue {
        self.import(numbers)
    }

    fn export(&self, value: &Residue) -> Vec<BigUint> {
        self.export(value)
    }

    fn add(&self, a: &Residue, b: &Residue) -> Residue {
        self.add(a, b)
    }

    fn sub(&self, a: &Residue, b: &Residue) -> Residue {
        self.sub(a, b)
    }

    fn mul(&self, a: &Residue, b: &Residue) -> Residue {
        self.mul(a, b)
    }

    fn square(&self, a: &Residue) -> Residue {
        self.square(a)
    }

    fn square_minus_two(&self, a: &Residue, two: &Residue) -> Residue {
        self.square_minus_two(a, two)
    }

    fn dot(&self, pairs: &[(&Residue, &Residue); 2]) -> Residue {
        self.dot(pairs)
    }

    fn power(&self, x: &Residue, k: &BigUint, stop: Stop) -> Result<Residue, Flaw> {
        self.pow_of_any(x, k, &stop)
    }

    fn two_powers(
        &self,
        x: &Residue,
        exponents: [&BigUint; 2],
        stop: Stop,
    ) -> Result<[Residue; 2], Flaw> {
        self.two_powers(x, exponents, &stop)
    }

    fn gather(&self, table: &[Residue], indices: &[usize]) -> Residue {
        self.gather(table, &std::array::from_fn(|lane| indices.get(lane).copied().unwrap_or(0)))
    }

    fn coprime(a: &BigUint, b: &BigUint, _: Stop) -> Result<bool, Flaw> {
        Ok(gcd(a, b).bits() == 1)
    }
}
