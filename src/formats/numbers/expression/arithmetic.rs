//! The operations of an expression. Each estimates the size and the cost of its result first, so
//! that no text can take long to refuse.

use std::f64::consts::{LOG2_10, LOG2_E};

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::spelling::Function;
use super::too_large;
use crate::certificate::MAX_BITS;

/// The work allowed for one expression, in products of two machine words: about a second, or some
/// thirty powers of the greatest length.
const MAX_WORK: f64 = 1e9;
const LOG2_GOLDEN_RATIO: f64 = 0.694_241_9;

type Value = Result<BigInt, String>;

#[derive(Default)]
pub(super) struct Calculator {
    work: f64,
}

impl Calculator {
    fn spend(&mut self, work: f64) -> Result<(), String> {
        self.work += work;
        if self.work > MAX_WORK {
            return Err("the expression has too many operations on very long numbers".into());
        }
        Ok(())
    }

    /// Admits a result of about this length, which fast multiplication builds from small numbers.
    /// An estimate may be a few bits too high, or low by a fraction.
    fn build(&mut self, bits: f64, value: impl FnOnce() -> BigInt) -> Value {
        if bits > (MAX_BITS + 64) as f64 {
            return Err(too_large());
        }
        self.spend((bits / 64.0).powi(2) / 8.0 + bits * 4.0)?;
        bounded(value())
    }

    pub fn add(&mut self, a: BigInt, b: BigInt) -> Value {
        self.spend(words(&a) + words(&b))?;
        bounded(a + b)
    }

    pub fn multiply(&mut self, a: &BigInt, b: &BigInt) -> Value {
        if a.bits() + b.bits() > MAX_BITS + 1 {
            return Err(too_large());
        }
        self.spend(words(a) * words(b))?;
        bounded(a * b)
    }

    pub fn divide(&mut self, a: &BigInt, b: &BigInt) -> Value {
        if b.is_zero() {
            return Err("division by zero".into());
        }
        self.spend(((words(a) - words(b)).max(0.0) + 1.0) * (words(b) + 8.0))?;
        match a.div_rem(b) {
            (quotient, remainder) if remainder.is_zero() => Ok(quotient),
            _ => Err("the division is not exact: it leaves a remainder".into()),
        }
    }

    pub fn power(&mut self, base: &BigInt, exponent: &BigInt) -> Value {
        if base.bits() <= 1 && exponent.is_positive() {
            return Ok(if exponent.is_even() { base.abs() } else { base.clone() });
        }
        let exponent = count(exponent, "an exponent")?;
        self.build(log2(base.magnitude()) * f64::from(exponent), || base.pow(exponent))
    }

    pub fn factorial(&mut self, n: &BigInt) -> Value {
        let n = count(n, "the operand of `!`")?;
        let bits = f64::from(n) * (f64::from(n.max(3)).log2() - LOG2_E);
        self.build(bits, || product(&(2..=n).collect::<Vec<_>>()))
    }

    pub fn primorial(&mut self, n: &BigInt) -> Value {
        let n = count(n, "the operand of `#`")?;
        // The logarithm of n# is just below n.
        self.build(f64::from(n) * LOG2_E * 0.99, || product(&primes_up_to(n)))
    }

    pub fn call(&mut self, function: Function, argument: &BigInt) -> Value {
        let n = count(argument, "a function's argument")?;
        let size = f64::from(n);
        match function {
            Function::Fibonacci => self.build(size * LOG2_GOLDEN_RATIO, || fibonacci(n).0),
            Function::Lucas => self.build(size * LOG2_GOLDEN_RATIO, || {
                let (this, next) = fibonacci(n);
                next * 2 - this
            }),
            Function::Repunit => self.build(size * LOG2_10, || (BigInt::from(10).pow(n) - 1) / 9),
            Function::Mersenne => self.build(size, || (BigInt::one() << n) - 1),
            Function::Fermat => self.build(size.exp2(), || (BigInt::one() << (1u32 << n)) + 1),
        }
    }
}

fn bounded(value: BigInt) -> Value {
    if value.bits() > MAX_BITS { Err(too_large()) } else { Ok(value) }
}

/// An operand that the length of the result grows with.
fn count(value: &BigInt, role: &str) -> Result<u32, String> {
    if value.is_negative() {
        return Err(format!("{role} must not be negative"));
    }
    value.to_u32().ok_or_else(too_large)
}

fn words(value: &BigInt) -> f64 {
    (value.bits() / 64 + 1) as f64
}

fn log2(value: &BigUint) -> f64 {
    let dropped = value.bits().saturating_sub(64);
    (value >> dropped).to_f64().map_or(0.0, |top| top.max(1.0).log2()) + dropped as f64
}

/// Halving keeps the operands balanced, which fast multiplication needs.
fn product(factors: &[u32]) -> BigInt {
    if factors.len() <= 16 {
        return factors.iter().product();
    }
    let (left, right) = factors.split_at(factors.len() / 2);
    product(left) * product(right)
}

fn primes_up_to(n: u32) -> Vec<u32> {
    let mut is_composite = vec![false; n as usize + 1];
    let mut primes = Vec::new();
    for p in 2..=n as usize {
        if !is_composite[p] {
            primes.push(p as u32);
            is_composite.iter_mut().step_by(p).for_each(|multiple| *multiple = true);
        }
    }
    primes
}

/// F(n) and F(n + 1), by doubling.
fn fibonacci(n: u32) -> (BigInt, BigInt) {
    if n == 0 {
        return (BigInt::ZERO, BigInt::one());
    }
    let (a, b) = fibonacci(n / 2);
    let (even, odd) = (&a * (&b * 2 - &a), &a * &a + &b * &b);
    if n.is_even() { (even, odd) } else { (odd.clone(), even + odd) }
}
