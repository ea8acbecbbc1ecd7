//! What the backends that work on limbs share. Their R is a power of two, and their values are below 2n,
//! or below 4n with Karatsuba's products.

use num_bigint::BigUint;

use super::backend::Extent;
use crate::arith::low_word;
use crate::arith::word::inverse_mod_word;

/// How a backend stores its part of a residue. Limb i of a lane is in word `i * lanes + lane`, and has `limb_bits`
/// bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub lanes: usize,
    pub limbs: usize,
    pub limb_bits: u32,
    /// The most products that a backend's `dot` takes.
    pub max_terms: usize,
}

/// The methods of `Backend` that say how residues are stored, for a backend with a field `layout`.
macro_rules! stored_as_limbs {
    () => {
        fn extent(&self) -> $crate::arith::kernel::Extent {
            self.layout.extent()
        }

        fn write(&self, words: &mut [u64], values: &[&BigUint], moduli: &[BigUint]) {
            self.layout.write_scaled(words, values, moduli);
        }

        fn write_as_is(&self, words: &mut [u64], values: &[&BigUint], _: &[BigUint]) {
            values.iter().enumerate().for_each(|(lane, x)| self.layout.write(words, lane, x));
        }

        fn read(&self, words: &[u64], lane: usize, n: &BigUint) -> BigUint {
            self.layout.read_reduced(words, lane, n)
        }
    };
}
pub(super) use stored_as_limbs;

impl Layout {
    pub fn words(&self) -> usize {
        self.lanes * self.limbs
    }

    /// Montgomery's R is two to this power.
    pub fn radix_bits(&self) -> u64 {
        self.limbs as u64 * u64::from(self.limb_bits)
    }

    pub fn extent(&self) -> Extent {
        let words = self.words();
        Extent { lanes: self.lanes, words, prepared_words: words, max_terms: self.max_terms }
    }

    /// Writes each value times R into its lane.
    pub fn write_scaled(&self, words: &mut [u64], values: &[&BigUint], moduli: &[BigUint]) {
        for (lane, (&x, n)) in values.iter().zip(moduli).enumerate() {
            // The division is the costly part, and often all lanes have one value and one modulus.
            if lane > 0 && (x, n) == (values[0], &moduli[0]) {
                self.copy_first_lane(words, lane);
            } else {
                self.write(words, lane, &((x << self.radix_bits()) % n));
            }
        }
    }

    pub fn copy_first_lane(&self, words: &mut [u64], to_lane: usize) {
        words.chunks_exact_mut(self.lanes).for_each(|row| row[to_lane] = row[0]);
    }

    pub fn read_reduced(&self, words: &[u64], lane: usize, n: &BigUint) -> BigUint {
        let x = self.read(words, lane);
        if x < *n { x } else { x % n }
    }

    /// Writes the lowest limbs of x into a lane.
    pub fn write(&self, words: &mut [u64], lane: usize, x: &BigUint) {
        let (mut digits, mut pending, mut filled) = (x.iter_u64_digits(), 0u128, 0);
        for index in 0..self.limbs {
            if filled < self.limb_bits {
                pending |= u128::from(digits.next().unwrap_or(0)) << filled;
                filled += 64;
            }
            words[index * self.lanes + lane] = pending as u64 & (u64::MAX >> (64 - self.limb_bits));
            (pending, filled) = (pending >> self.limb_bits, filled - self.limb_bits);
        }
    }

    pub fn read(&self, words: &[u64], lane: usize) -> BigUint {
        let mut digits = Vec::with_capacity(2 * self.limbs + 1);
        let (mut pending, mut filled) = (0u128, 0);
        for index in 0..self.limbs {
            pending |= u128::from(words[index * self.lanes + lane]) << filled;
            filled += self.limb_bits;
            while filled >= 32 {
                digits.push(pending as u32);
                (pending, filled) = (pending >> 32, filled - 32);
            }
        }
        digits.push(pending as u32);
        BigUint::new(digits)
    }
}

/// A modulus k·Bᶻ ± 1 for the limb base B, where k is short. A reduction has only k to multiply by.
pub(super) struct Sparse {
    /// The exponent of B.
    pub z: usize,
    /// The limbs of k.
    pub k: Vec<u64>,
    pub plus_one: bool,
}

impl Sparse {
    /// Finds the form, if k has at most `longest` limbs.
    pub fn of(n: &BigUint, layout: Layout, longest: usize) -> Option<Self> {
        let plus_one = !n.bit(1);
        let multiple = if plus_one { n - 1u32 } else { n + 1u32 };
        let z = (multiple.trailing_zeros()? / u64::from(layout.limb_bits)) as usize;
        let fits = z > 0 && multiple.bits() <= layout.radix_bits() && layout.limbs - z <= longest;
        let mut k = fits.then(|| vec![0; layout.limbs])?;
        layout.write(&mut k, 0, &multiple);
        k.drain(..z);
        Some(Self { z, k, plus_one })
    }
}

/// −1/n modulo 2^bits, by Newton's iteration.
pub(super) fn negated_inverse(n: &BigUint, bits: u64) -> BigUint {
    let mut x = BigUint::from(negated_word_inverse(n));
    let mut known = 64;
    while known < bits {
        known = (2 * known).min(bits);
        let mask = (BigUint::from(1u32) << known) - 1u32;
        let correction = ((n & &mask) * &x + 2u32) & &mask;
        x = (correction * x) & mask;
    }
    x & ((BigUint::from(1u32) << bits) - 1u32)
}

pub(super) fn negated_word_inverse(n: &BigUint) -> u64 {
    inverse_mod_word(low_word(n)).wrapping_neg()
}
