//! The prover's arithmetic: Montgomery kernels, and the powers, roots, gcds and sieves on top of them.

mod bookmark;
mod checked;
mod euclid;
mod euclid_lanes;
mod form;
#[allow(unsafe_code)]
mod kernel;
mod long_powers;
mod power;
mod random;
mod recognise;
mod ring;
pub(crate) mod short;
pub(crate) mod sieve;
mod smooth;
mod sqrt;
#[cfg(test)]
mod tests;
pub(crate) mod word;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

pub(crate) use bookmark::{LONG_FROM_BITS, forget_powers, has_saved_powers};
pub(crate) use checked::checked_powers;
pub(crate) use euclid::{gcd, inverse, jacobi, small_jacobi};
pub(crate) use euclid_lanes::{first_remainders_up_to, gcds};
pub(crate) use form::{Form, Multiple};
pub(crate) use kernel::{GROUP, OnWords, Residue, Words, primes_dividing, small_divisors};
pub use kernel::{Kernel, KernelError, to_decimal};
pub(crate) use kernel::{bits_between, from_decimal, integer_power, multiply};
pub(crate) use long_powers::pow_mod;
pub(crate) use power::{Interrupt, bit_columns};
pub(crate) use random::Random;
pub(crate) use ring::{LANES, Prepared, Ring};
pub(crate) use smooth::{keep_products, shared_primes};
pub(crate) use sqrt::{
    NearRoot, SqrtModulus, exact_sqrt, floor_sqrt, near_roots, near_roots_of_small, non_residue,
};

pub(crate) fn low_word(n: &BigUint) -> u64 {
    n.iter_u64_digits().next().unwrap_or(0)
}

fn from_words(words: &[u64]) -> BigUint {
    let halves: Vec<_> = words.iter().map(|&word| [word as u32, (word >> 32) as u32]).collect();
    BigUint::from_slice(halves.as_flattened())
}

/// The least non-negative residue.
pub(crate) fn modulo(x: &BigInt, n: &BigUint) -> BigUint {
    x.mod_floor(&n.clone().into()).into_parts().1
}

/// The product, taken in pairs so that the factors stay of like size.
pub(crate) fn product(mut factors: Vec<BigUint>) -> BigUint {
    while factors.len() > 1 {
        factors = factors
            .chunks(2)
            .map(|pair| match pair {
                [a, b] => multiply(a, b),
                _ => pair[0].clone(),
            })
            .collect();
    }
    factors.pop().unwrap_or_else(|| 1u32.into())
}

/// Divides p out of the positive n as often as it goes, and says how often that was.
pub(crate) fn remove_factor(n: &mut BigUint, p: &BigUint) -> u32 {
    let divide = |n: &mut BigUint| {
        let (quotient, remainder) = n.div_rem(p);
        remainder.bits() == 0 && {
            *n = quotient;
            true
        }
    };
    if !divide(n) {
        return 0;
    }
    1 + 2 * remove_factor(n, &(p * p)) + u32::from(divide(n))
}

/// log₂ n, within 0.01 and the same on every machine.
pub(crate) fn log2(n: &BigUint) -> f64 {
    let shift = n.bits().saturating_sub(64);
    f64::from(rough_log2(low_word(&(n >> shift)) as f32)) + shift as f64
}

/// log₂ x, within 0.01. It avoids the standard library's logarithm, which may round differently from one system to the
/// next.
pub(crate) fn rough_log2(x: f32) -> f32 {
    /// On [0, 1], log₂(1 + f) is close to the parabola f·(`LINEAR` − `QUADRATIC`·f), which is exact at both ends.
    const LINEAR: f32 = 1.346;
    const QUADRATIC: f32 = 0.346;
    let exponent = (x.to_bits() >> 23) as f32 - 127.0;
    let fraction = (x.to_bits() & 0x7f_ffff) as f32 / (1 << 23) as f32;
    exponent + fraction * (LINEAR - QUADRATIC * fraction)
}
