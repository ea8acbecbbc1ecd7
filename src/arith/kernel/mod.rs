//! Montgomery arithmetic for any odd modulus, and the choice of an implementation at run time.
//! All the `unsafe` code of the crate is below this module.
//!
//! | shape | products of limbs | products by transforms |
//! | --- | --- | --- |
//! | a number in each lane, each with its own modulus | `lanes`, or `short_limbs` for 128-bit vectors | `transform` |
//! | one number across the lanes | `wide` | `transform` |
//! | one number in 64-bit limbs | `portable` | |
//!
//! `backend` says what they all offer, and `select` chooses among them.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod choice;
mod crew;
mod divisors;
#[cfg(target_arch = "x86_64")]
mod divisors_ifma;
mod floats;
#[cfg(any(
    all(target_arch = "aarch64", target_feature = "neon"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
mod floats_128;
#[cfg(target_arch = "x86_64")]
mod floats_x86;
#[cfg(target_arch = "x86_64")]
mod lanes;
mod layout;
mod limbs;
mod portable;
mod quotients;
mod residue;
mod rounding;
mod row;
mod select;
mod short_limbs;
mod symbol;
mod transform;
mod unrolled;
#[cfg(target_arch = "x86_64")]
mod vector;
#[cfg(target_arch = "x86_64")]
mod wide;
mod words;
#[cfg(target_arch = "x86_64")]
mod words_x86;

pub(super) use backend::{Backend, Demand, Extent, Rounding, Squarings};
pub use choice::{Kernel, KernelError};
pub(super) use crew::with_crew;
#[cfg(test)]
pub(super) use divisors::MAX_DIVISOR;
pub(crate) use divisors::{primes_dividing, small_divisors};
pub(super) use quotients::{PAIRS, QUOTIENT_WORD_BITS, certain_steps};
pub(crate) use residue::Residue;
pub(super) use rounding::NearestRounding;
#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
pub(crate) use rounding::in_each_directed_mode;
pub(super) use select::Moduli;
#[cfg(test)]
pub(super) use select::every_backend;
pub(crate) use transform::digits::from_decimal;
pub use transform::digits::to_decimal;
pub(crate) use transform::long::{bits_between, integer_power, multiply};
pub(super) use transform::remainders::{Divisor, Fraction, Siblings};
pub(crate) use words::{GROUP, OnWords, Words};
