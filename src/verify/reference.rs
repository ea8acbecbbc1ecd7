//! The reference arithmetic: one lane, on `num-bigint` alone.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::Flaw;
use super::ring::{Ring, Stop, proceed};

pub(crate) struct Reference {
    n: BigUint,
    /// 2^precision / n, where 2^precision is well above a sum of products.
    reciprocal: BigUint,
    precision: u64,
}

impl Reference {
    /// At most x/n, and close to it. Two products are faster than a division (Barrett 1986).
    pub(super) fn estimate_quotient(&self, x: &BigUint) -> BigUint {
        let dropped = self.n.bits().saturating_sub(8);
        ((x >> dropped) * &self.reciprocal) >> (self.precision - dropped)
    }

    /// x modulo n, however poor the estimate. It only leaves the division little to do.
    fn reduce(&self, x: BigUint) -> BigUint {
        let multiple = self.estimate_quotient(&x) * &self.n;
        (x - multiple) % &self.n
    }
}

impl Ring for Reference {
    type Value = BigUint;

    fn new(moduli: &[&BigUint]) -> Self {
        assert_eq!(moduli.len(), 1, "the reference arithmetic has one lane");
        let (n, precision) = (moduli[0].clone(), 2 * moduli[0].bits() + 8);
        Self { reciprocal: (BigUint::one() << precision) / &n, precision, n }
    }

    fn import(&self, numbers: &[&BigUint]) -> BigUint {
        numbers[0].clone()
    }

    fn export(&self, value: &BigUint) -> Vec<BigUint> {
        vec![value.clone()]
    }

    fn add(&self, a: &BigUint, b: &BigUint) -> BigUint {
        let sum = a + b;
        if sum < self.n { sum } else { sum - &self.n }
    }

    fn sub(&self, a: &BigUint, b: &BigUint) -> BigUint {
        if a < b { a + &self.n - b } else { a - b }
    }

    fn mul(&self, a: &BigUint, b: &BigUint) -> BigUint {
        self.reduce(a * b)
    }

    fn square(&self, a: &BigUint) -> BigUint {
        self.mul(a, a)
    }

    fn dot(&self, pairs: &[(&BigUint, &BigUint)]) -> BigUint {
        self.reduce(pairs.iter().map(|&(a, b)| a * b).sum())
    }

    fn gather(&self, table: &[BigUint], indices: &[usize]) -> BigUint {
        table[indices[0]].clone()
    }

    /// Euclid's algorithm, written out so that it can be stopped.
    fn coprime(a: &BigUint, b: &BigUint, stop: Stop) -> Result<bool, Flaw> {
        let (mut a, mut b) = (a.clone(), b.clone());
        while !b.is_zero() {
            proceed(stop)?;
            let remainder = a % &b;
            (a, b) = (b, remainder);
        }
        Ok(a.is_one())
    }
}
