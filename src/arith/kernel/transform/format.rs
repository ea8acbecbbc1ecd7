//! How many digits, and of what length, Montgomery's products take for a modulus.

use num_bigint::BigUint;

use super::digits::carries_fit;
use super::length::{Length, largest_digit};
use crate::arith::kernel::backend::Demand;

/// Values are at most 2^(k − 8) in size, for k bits in all digits together.
pub(super) const SPARE_BITS: u64 = 8;
const MAX_TERMS: usize = 64;
/// The mean square of the weights 2^(j/N) modulo R is under 3/ln 4.
const MEAN_SQUARE_WEIGHT: f64 = 2.165;
/// A search lets a digit slip at about this many standard deviations: under once in 10¹⁵.
const DEVIATIONS: f64 = 9.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Format {
    pub length: Length,
    pub digit_bits: u32,
    pub max_terms: usize,
    /// Whether the digits obey the proved bound on rounding errors.
    pub proved: bool,
}

impl Format {
    /// The cheapest for moduli of this length.
    pub fn new(bits: u64, spread: usize, demand: Demand) -> Option<Self> {
        let needed = bits + 1 + SPARE_BITS;
        let fits = |length: Length| {
            // Three digits must give the ratio of a sum to the modulus.
            let digit_bits = (needed.div_ceil(length.digits() as u64) as u32).max(12);
            let bears = |&terms: &usize| Self::bears(length, digit_bits, terms, demand.proved);
            let max_terms = (demand.terms.min(MAX_TERMS)..=MAX_TERMS).take_while(bears).last()?;
            carries_fit(length.points, digit_bits).then_some(Self {
                length,
                digit_bits,
                max_terms,
                proved: demand.proved,
            })
        };
        Length::cheapest(spread, (needed / 48) as usize / spread, fits).map(|(_, format)| format)
    }

    /// Whether a sum of so many products comes out right: always if `proved`, and else for random digits.
    fn bears(length: Length, digit_bits: u32, terms: usize, proved: bool) -> bool {
        if digit_bits > 24 {
            return false;
        }
        let square = largest_digit(digit_bits).powi(2);
        if proved {
            // Modulo R the digits have weights of at least 1; modulo Q there is the term m·n too.
            let norms = length.digits() as f64 * square * MEAN_SQUARE_WEIGHT * terms as f64;
            return length.worst_error(terms + 1) * norms < 0.5;
        }
        // Each term of a square comes twice, and so do its errors.
        let spread = (2.0 * terms as f64).sqrt() * MEAN_SQUARE_WEIGHT * square / 3.0;
        DEVIATIONS * length.usual_error() * spread < 0.5
    }

    pub fn bits(self) -> u64 {
        self.length.digits() as u64 * u64::from(self.digit_bits)
    }

    /// The longest modulus that it holds.
    pub fn capacity(self) -> u64 {
        self.bits() - 1 - SPARE_BITS
    }

    pub fn radix(self) -> BigUint {
        (BigUint::from(1u32) << self.bits()) + 2u32
    }

    /// x modulo R, by 2ᵏ ≡ −2.
    pub fn reduce(self, x: BigUint) -> BigUint {
        let (radix, high) = (self.radix(), &x >> self.bits());
        (x + (&radix << 2u32) - (&high << self.bits()) - (high << 1u32)) % radix
    }
}
