//! The arithmetic that the rules are written in.

use num_bigint::BigUint;

use super::{Flaw, require};

/// Asked inside every long loop whether the caller has given up.
pub(crate) type Stop<'a> = &'a dyn Fn() -> bool;

pub(super) fn proceed(stop: Stop) -> Result<(), Flaw> {
    require(!stop(), Flaw::Unfinished)
}

/// Integers modulo several odd numbers at once, one in each *lane*. Lanes never mix.
pub(crate) trait Ring {
    /// A residue in each lane.
    type Value: Clone;

    fn new(moduli: &[&BigUint]) -> Self;
    /// Takes a number below its modulus for each lane.
    fn import(&self, numbers: &[&BigUint]) -> Self::Value;
    /// The least non-negative residue in each lane.
    fn export(&self, value: &Self::Value) -> Vec<BigUint>;
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn sub(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    /// Takes each lane from the entry of the table that its index names.
    fn gather(&self, table: &[Self::Value], indices: &[usize]) -> Self::Value;
    fn coprime(a: &BigUint, b: &BigUint, stop: Stop) -> Result<bool, Flaw>;

    fn square(&self, a: &Self::Value) -> Self::Value {
        self.mul(a, a)
    }

    /// The sum of two products, for which some rings need only one reduction.
    fn dot(&self, [(a, b), (c, d)]: &[(&Self::Value, &Self::Value); 2]) -> Self::Value {
        self.add(&self.mul(a, b), &self.mul(c, d))
    }
}

/// A multiplication to raise powers in.
pub(super) trait Monoid {
    type Element: Clone;

    fn times(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn squared(&self, a: &Self::Element) -> Self::Element;

    /// Raises to a positive exponent, which is read from the top in hexadecimal digits.
    fn power(&self, base: &Self::Element, k: &BigUint, stop: Stop) -> Result<Self::Element, Flaw> {
        let digits = k.to_radix_be(16);
        // small[i] = base^(i + 1)
        let mut small = vec![base.clone()];
        for i in 1..digits.iter().copied().max().unwrap_or(0) {
            proceed(stop)?;
            small.push(self.times(&small[usize::from(i) - 1], base));
        }
        let mut result = small[usize::from(digits[0]) - 1].clone();
        for &digit in &digits[1..] {
            for _ in 0..4 {
                proceed(stop)?;
                result = self.squared(&result);
            }
            if digit != 0 {
                result = self.times(&result, &small[usize::from(digit) - 1]);
            }
        }
        Ok(result)
    }
}

impl<R: Ring> Monoid for R {
    type Element = R::Value;

    fn times(&self, a: &R::Value, b: &R::Value) -> R::Value {
        self.mul(a, b)
    }

    fn squared(&self, a: &R::Value) -> R::Value {
        self.square(a)
    }
}
