//! The multiplications and divisions of long numbers that a remainder tree needs. Products are by Fourier transforms,
//! and a number that is a factor of several products is transformed only once.
//!
//! The tree finds a long number P modulo each of many numbers. [`Divisor`] computes the fractional part of P/d, where d
//! is the product of all the numbers, and [`Siblings`] passes that fraction down the product tree to its leaves.

use std::ops::Range;

use num_bigint::BigUint;
use num_traits::One;

use super::long::{GUARD_BITS, TRANSFORM_FROM_BITS, bits_between, reciprocal};
use super::product::{Multiplier, Pair, multiplier, pair};
use crate::arith::from_words;
use crate::control::{Stop, Stopped};

/// Two siblings are multiplied by transforms if they have at least this many bits together (`ifma`, Zen 4). The
/// threshold is lower than for a single product, since the transforms of siblings A and B can be used in three
/// products: A·B on the way up the tree, and the parent's fraction times A and times B on the way down.
const SIBLINGS_TRANSFORMED_FROM_BITS: u64 = 4000;
/// Sets the length of the pieces into which [`Divisor::fold`] cuts x. Let x be m times as long as the divisor, and a
/// piece r times as long. Count the cost in transforms of the divisor's length. The products for all the pieces cost
/// about 2m(1 + 1/r), and the divisions before and after them `FOLD_SETUP`·2r. The sum is least for
/// r = √(m/`FOLD_SETUP`).
const FOLD_SETUP: u64 = 5;
/// The upper limit for that ratio r. Longer pieces save little, and take memory.
const MAX_FOLD_RATIO: u64 = 7;
/// A piece has at least this many 64-bit words, since a shorter one would leave part of the shortest transform unused.
const MIN_PIECE_WORDS: usize = 128;

/// The number `numerator`/2^`bits`, which lies between 0 and 1.
pub(in crate::arith) struct Fraction {
    pub numerator: BigUint,
    pub bits: u64,
}

/// The two children of a node in a product tree.
pub(in crate::arith) struct Siblings {
    factors: Box<dyn Pair>,
    lengths: [u64; 2],
}

impl Siblings {
    /// Prepares the two factors for their products. A fraction that is later given to [`split`](Self::split) may have
    /// at most `spare_bits` more bits than the two factors together.
    pub fn new(factors: [&BigUint; 2], spare_bits: u64) -> Self {
        let lengths = factors.map(BigUint::bits);
        let length = lengths[0] + lengths[1];
        let factors = match length < SIBLINGS_TRANSFORMED_FROM_BITS {
            true => Box::new(factors.map(BigUint::clone)),
            false => pair(factors, length + spare_bits),
        };
        Self { factors, lengths }
    }

    pub fn product(&self) -> BigUint {
        self.factors.product()
    }

    /// For the siblings A and B, turns the fractional part of P/(A·B) into those of P/A and P/B, by multiplying it by B
    /// and by A and dropping the integer parts.
    ///
    /// Multiplying by a factor of f bits magnifies the error, so the lowest f bits of the product are dropped too, and
    /// the new fraction is f bits shorter. Measured in units of the last place, its error is at most 2 more than that
    /// of the old fraction. The transforms may be too short for the whole product. That does no harm, since the high
    /// bits that wrap around land in those lowest f bits.
    pub fn split(&self, Fraction { numerator, bits }: Fraction) -> [Fraction; 2] {
        let [a, b] = self.lengths;
        let [times_a, times_b] = self.factors.each_times(&numerator, [a..bits, b..bits]);
        [
            Fraction { numerator: times_b, bits: bits - b },
            Fraction { numerator: times_a, bits: bits - a },
        ]
    }
}

/// Siblings that are too short for transforms are multiplied by `num-bigint`.
impl Pair for [BigUint; 2] {
    fn product(&self) -> BigUint {
        &self[0] * &self[1]
    }

    fn each_times(&self, x: &BigUint, bits: [Range<u64>; 2]) -> [BigUint; 2] {
        [0, 1].map(|i| bits_between(&(&self[i] * x), bits[i].start, bits[i].end))
    }
}

/// A long number to divide by, with its reciprocal (Barrett 1986).
pub(in crate::arith) struct Divisor<'a> {
    d: &'a BigUint,
    /// Multiplies by d modulo 2ᵏ + 1, for some k above `precision`. [`reduce`](Self::reduce) needs no more of the
    /// product than that.
    times_d: Box<dyn Multiplier>,
    /// Multiplies by the reciprocal of d: an integer within a few units of 2^(length of d + `precision`)/d.
    times_reciprocal: Box<dyn Multiplier>,
    precision: u64,
}

impl<'a> Divisor<'a> {
    /// Prepares to divide by d, which must be positive. The results of [`fraction`](Self::fraction) will have
    /// `fraction_bits` bits, which must be at least the length of d.
    pub fn new(d: &'a BigUint, fraction_bits: u64) -> Self {
        let precision = fraction_bits + GUARD_BITS;
        let reciprocal = reciprocal(d, precision);
        Self {
            d,
            times_d: multiplier(d, precision, precision),
            times_reciprocal: multiplier(&reciprocal, precision, precision + reciprocal.bits()),
            precision,
        }
    }

    /// The fraction x/d, for an x below d. Its numerator is off by less than 2.
    pub fn fraction(&self, x: &BigUint) -> Fraction {
        let numerator = self.times_reciprocal.times(x) >> (self.d.bits() + GUARD_BITS);
        Fraction { numerator, bits: self.precision - GUARD_BITS }
    }

    /// x modulo d, for any x.
    pub fn remainder(&self, x: &BigUint, stop: &Stop) -> Result<BigUint, Stopped> {
        let ratio = (x.bits() / self.d.bits() / FOLD_SETUP).isqrt().min(MAX_FOLD_RATIO);
        let piece = (ratio as usize * self.d.iter_u64_digits().len()).max(MIN_PIECE_WORDS);
        let shorter = if ratio == 0 { x.clone() } else { self.fold(x, piece, stop)? };
        self.by_quotients(shorter, stop)
    }

    /// A number that is congruent to x, and about `piece` words longer than d. This is Horner's rule on pieces of x.
    /// What overflows at the top is multiplied by a fixed power of two modulo d and added back, so no quotient is needed.
    fn fold(&self, x: &BigUint, piece: usize, stop: &Stop) -> Result<BigUint, Stopped> {
        let length = self.d.iter_u64_digits().len();
        let power = self.by_quotients(BigUint::one() << (64 * (piece + length)), stop)?;
        // Each piece adds at most 1 to the word on top of the sum, and there are far fewer than 2³² pieces.
        let overflow_bits = 64 * piece as u64 + GUARD_BITS;
        let times_power = multiplier(&power, overflow_bits, overflow_bits + self.d.bits());
        let mut words = x.iter_u64_digits();
        let mut read = |place: &mut [u64]| {
            place.iter_mut().rev().for_each(|word| *word = words.next_back().unwrap_or(0));
        };
        let mut sum = vec![0; piece + length + 1];
        let mut next = sum.clone();
        let pieces = x.iter_u64_digits().len().saturating_sub(piece + length).div_ceil(piece);
        read(&mut sum[..x.iter_u64_digits().len() - pieces * piece]);
        for _ in 0..pieces {
            stop.check()?;
            let (kept, overflow) = sum.split_at(length);
            read(&mut next[..piece]);
            next[piece..][..length].copy_from_slice(kept);
            next[piece + length] = 0;
            times_power.add_product(overflow, &mut next);
            std::mem::swap(&mut sum, &mut next);
        }
        Ok(from_words(&sum))
    }

    /// x modulo d, by long division with digits that are as long as d.
    fn by_quotients(&self, mut x: BigUint, stop: &Stop) -> Result<BigUint, Stopped> {
        let length = self.d.bits();
        while length >= TRANSFORM_FROM_BITS && x.bits() > length + GUARD_BITS {
            stop.check()?;
            let shift = (x.bits() - length).saturating_sub(self.precision - GUARD_BITS / 2);
            x = (self.reduce(&(&x >> shift)) << shift) | bits_between(&x, 0, shift);
        }
        Ok(x % self.d)
    }

    /// One step of Barrett's reduction: returns a number that is congruent to x modulo d, and at most a few times d.
    /// The quotient x/d must have fewer bits than the reciprocal, or its estimate would be too far off.
    fn reduce(&self, x: &BigUint) -> BigUint {
        let estimate = self.times_reciprocal.times(&(x >> self.d.bits())) >> self.precision;
        // The reciprocal may be slightly too large. Subtracting 1 keeps the quotient from exceeding the true one.
        let multiple = self.times_d.times(&(estimate - 1u32));
        // The difference is short, so it is enough to know x and the multiple modulo 2ᵏ + 1.
        let k = self.times_d.wrap_bits();
        let modulus = (BigUint::one() << k) + 1u32;
        let (mut minuend, subtrahend) = (bits_between(x, 0, k), (x >> k) + multiple);
        while minuend < subtrahend {
            minuend += &modulus;
        }
        minuend - subtrahend
    }
}
