//! Square roots modulo primes, by Tonelli and Shanks.
//!
//! Write n − 1 = 2ᵉ·u with u odd. We call a^((u+1)/2) the *near root* of a. Its square is a·aᵘ, and the unwanted factor
//! aᵘ lies in the cyclic subgroup of order 2ᵉ of the units modulo n. *The generator* means a generator of that
//! subgroup. Several near roots are computed at once, in SIMD lanes.
//!
//! To correct a near root, it is multiplied by the power of the generator whose square cancels aᵘ. Finding that power
//! is a discrete logarithm in the subgroup. The lower and upper halves of the logarithm's bits are found recursively,
//! in about e·log e products, so that moduli such as k·2ᵐ + 1 stay affordable. A logarithm of a few bits is looked up
//! in a table.

use std::cell::OnceCell;

use num_bigint::BigUint;
use num_traits::One;

use super::{Kernel, LANES, Residue, Ring, low_word, pow_mod, small_jacobi};
use crate::control::{Stop, Stopped};

/// An exponent of up to this many bits is too short to repay setting up a [`Ring`].
const SHORT_EXPONENT_BITS: u64 = 8;
/// The table of roots of unity gives logarithms of up to this many bits.
const TABLE_BITS: u64 = 4;
/// Up to this length of n, [`near_roots_of_small`] exponentiates [`LANES`] bases at a time. For a longer n it is faster
/// to take only as many as one SIMD register holds, so that the numbers stay in the cache.
const FULL_BATCH_UP_TO_BITS: u64 = 1024;

/// The least positive g with the Jacobi symbol (g/n) = −1. If the generalised Riemann hypothesis holds, every odd prime
/// has a non-residue below Bach's bound, 2·ln² n ≈ 0.96·(log₂ n)². So the search ends just past the square of the
/// length of n in bits.
pub(crate) fn non_residue(n: &BigUint) -> Option<u64> {
    (2..n.bits().pow(2) as i64 + 4).find(|&g| small_jacobi(g, n) == -1).map(|g| g as u64)
}

/// A probable prime n, with the generator that all square roots modulo n use for their correction.
#[derive(Clone, Debug)]
pub(crate) struct SqrtModulus {
    pub n: BigUint,
    /// An element of order 2ᵉ, once it is known.
    generator: Option<BigUint>,
    /// See [`roots_of_unity`](Self::roots_of_unity).
    table: OnceCell<Vec<BigUint>>,
}

impl SqrtModulus {
    pub fn new(n: &BigUint) -> Self {
        Self { n: n.clone(), generator: n.bit(1).then(|| n - 1u32), table: OnceCell::new() }
    }

    pub fn with_generator(n: &BigUint, generator: &BigUint) -> Self {
        Self { n: n.clone(), generator: Some(generator.clone()), table: OnceCell::new() }
    }

    pub fn generator(&self) -> Option<&BigUint> {
        self.generator.as_ref()
    }

    /// Whether the generator is needed and not known yet. If so, the caller gives one SIMD lane of its next batch of
    /// near roots to [`generator_seed`](Self::generator_seed), and passes the result to
    /// [`set_generator`](Self::set_generator).
    pub fn lacks_generator(&self) -> bool {
        self.generator.is_none()
    }

    /// The exponent e in n − 1 = 2ᵉ·u.
    fn twos(&self) -> u64 {
        (&self.n - 1u32).trailing_zeros().unwrap_or(1)
    }

    /// A quadratic non-residue a, or 0 if none is found. The power aᵘ, which is the `error` of the [`NearRoot`] of a,
    /// has the order 2ᵉ and so serves as the generator.
    pub fn generator_seed(&self) -> i32 {
        non_residue(&self.n).and_then(|g| g.try_into().ok()).unwrap_or(0)
    }

    pub fn set_generator(&mut self, of_seed: &NearRoot) {
        self.generator = Some(of_seed.error.clone());
    }

    /// A square root of −1. It requires n ≡ 1 (mod 4), and that the generator is known.
    pub fn root_of_minus_one(&self, stop: &Stop) -> Result<BigUint, Stopped> {
        let generator = self.generator.as_ref().unwrap_or(&BigUint::ZERO);
        self.short_power(generator, &(BigUint::one() << (self.twos() - 2)), stop)
    }

    /// Corrects a near root of a, where a < n, to a square root. For a prime n whose generator is known, the result is
    /// `None` exactly if a is not a square. For a composite n it may be `None` for a square too.
    pub fn root(
        &self,
        a: &BigUint,
        near: &NearRoot,
        stop: &Stop,
    ) -> Result<Option<BigUint>, Stopped> {
        let NearRoot { root, error } = near;
        if error.is_one() || a.bits() == 0 {
            return Ok(Some(root.clone()));
        }
        let (n, twos) = (&self.n, self.twos());
        let Some(generator) = self.generator.as_ref().filter(|_| twos > 1) else { return Ok(None) };
        let power_of_generator = |k: &BigUint| match twos {
            ..=TABLE_BITS => Ok(self.roots_of_unity(stop)?[low_word(k) as usize].clone()),
            _ => self.short_power(generator, k, stop),
        };
        let k =
            self.cancelling_exponent(error, &power_of_generator(&2u32.into())?, twos - 1, stop)?;
        let root = root * power_of_generator(&k)? % n;
        Ok((&root * &root % n == *a).then_some(root))
    }

    /// The powers 1, ζ, ζ², … of the ζ = generator^(2^(e − w)) of order 2ʷ, where w is the lesser of e and
    /// [`TABLE_BITS`]. They are computed on first use, which must come after the generator is known.
    fn roots_of_unity(&self, stop: &Stop) -> Result<&[BigUint], Stopped> {
        if let Some(table) = self.table.get() {
            return Ok(table);
        }
        let (n, width) = (&self.n, self.twos().min(TABLE_BITS));
        let generator = self.generator.as_ref().unwrap_or(&BigUint::ZERO);
        let zeta = self.short_power(generator, &(BigUint::one() << (self.twos() - width)), stop)?;
        let mut table = vec![BigUint::one()];
        (1..1 << (width - 1)).for_each(|i| table.push(&table[i - 1] * &zeta % n));
        // The second half is the first times ζ^(2^(w−1)) = −1.
        (0..table.len()).for_each(|i| table.push(n - &table[i]));
        Ok(self.table.get_or_init(|| table))
    }

    /// The k < 2^bits with x·gᵏ = 1, where g = generator^(2^(e − bits)) has the order 2^bits. If there is no such k, the
    /// result is arbitrary.
    fn cancelling_exponent(
        &self,
        x: &BigUint,
        g: &BigUint,
        bits: u64,
        stop: &Stop,
    ) -> Result<BigUint, Stopped> {
        if bits <= TABLE_BITS || x.is_one() {
            let table = self.roots_of_unity(stop)?;
            let logarithm = table.iter().position(|root| root == x).unwrap_or(0);
            // With len entries in the table, x = ζ^logarithm has the inverse ζ^(len − logarithm). Since g is
            // ζ^(len/2^bits), k is that exponent times 2^bits/len.
            let of_inverse = BigUint::from((table.len() - logarithm) % table.len());
            return Ok((of_inverse << bits) / table.len());
        }
        let (low_bits, high_bits) = (bits / 2, bits - bits / 2);
        let lift = |y: &BigUint, times: u64| self.short_power(y, &(BigUint::one() << times), stop);
        let low =
            self.cancelling_exponent(&lift(x, high_bits)?, &lift(g, high_bits)?, low_bits, stop)?;
        let rest = x * self.short_power(g, &low, stop)? % &self.n;
        let high = self.cancelling_exponent(&rest, &lift(g, low_bits)?, high_bits, stop)?;
        Ok(low + (high << low_bits))
    }

    /// xᵏ modulo n. The exponents in the correction are below 2ᵉ, and e is small for most n. So a short exponent is
    /// handled by plain products, without a [`Ring`].
    fn short_power(&self, x: &BigUint, k: &BigUint, stop: &Stop) -> Result<BigUint, Stopped> {
        if !(1..=SHORT_EXPONENT_BITS).contains(&k.bits()) {
            return if k.bits() == 0 { Ok(BigUint::one()) } else { pow_mod(x, k, &self.n, stop) };
        }
        Ok((0..k.bits() - 1).rev().fold(x.clone(), |y, bit| {
            let square = &y * &y % &self.n;
            if k.bit(bit) { square * x % &self.n } else { square }
        }))
    }
}

/// A square root of a before its correction: `root` = a^((u+1)/2) and `error` = aᵘ, so that `root`² = a·`error`.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct NearRoot {
    root: BigUint,
    error: BigUint,
}

impl NearRoot {
    /// The root, if it needs no correction.
    pub fn exact(&self) -> Option<&BigUint> {
        self.error.is_one().then_some(&self.root)
    }
}

/// The [`NearRoot`] of a modulo n, for up to eight pairs (a, n). This exponentiation is the costly part of a square
/// root, and [`SqrtModulus::root`] does the rest.
pub(crate) fn near_roots(
    pairs: &[(&BigUint, &BigUint)],
    stop: &Stop,
) -> Result<Vec<NearRoot>, Stopped> {
    let (bases, moduli): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
    let exponents: Vec<_> = moduli.iter().map(|n| exponent(n)).collect();
    Ring::for_search(&moduli, 1, |ring| {
        let a = ring.import(&bases);
        Ok(from_powers(ring, &a, &ring.pow(&a, &exponents, stop)?))
    })
}

/// Like [`near_roots`], but for any number of small bases a, all modulo the same n.
pub(crate) fn near_roots_of_small(
    bases: &[i32],
    n: &BigUint,
    stop: &Stop,
) -> Result<Vec<NearRoot>, Stopped> {
    let at_once = if n.bits() > FULL_BATCH_UP_TO_BITS { Kernel::active().lanes() } else { LANES };
    let mut roots = Vec::new();
    for bases in bases.chunks(at_once) {
        roots.extend(Ring::for_search(&vec![n; bases.len()], 1, |ring| {
            let powers = ring.pow_of_small(bases, &exponent(n), stop)?;
            Ok(from_powers(ring, &ring.import_small(bases), &powers))
        })?);
    }
    Ok(roots)
}

/// (u − 1)/2.
fn exponent(n: &BigUint) -> BigUint {
    n >> ((n - 1u32).trailing_zeros().unwrap_or(0) + 1)
}

/// The near root of a in each lane, given `powers` = a^((u−1)/2).
fn from_powers(ring: &Ring, a: &Residue, powers: &Residue) -> Vec<NearRoot> {
    let roots = ring.mul(a, powers);
    let errors = ring.export(&ring.mul(&roots, powers));
    ring.export(&roots)
        .into_iter()
        .zip(errors)
        .map(|(root, error)| NearRoot { root, error })
        .collect()
}

/// ⌊√n⌋. The root of the upper half of n's bits is found recursively, and one round of Newton's iteration then
/// extends it to the full length.
pub(crate) fn floor_sqrt(n: &BigUint) -> BigUint {
    if let Ok(short) = u128::try_from(n) {
        return short.isqrt().into();
    }
    let shift = n.bits() / 4 - 1;
    let guess = floor_sqrt(&(n >> (2 * shift))) + 1u32;
    // guess·2^shift exceeds √n by at most 2^shift. Newton's step leaves an excess of at most 4^shift/(2√n), which is
    // less than 1. So this is ⌊√n⌋ or one more.
    let root = ((n >> shift) / &guess + (guess << shift)) >> 1;
    if &root * &root > *n { root - 1u32 } else { root }
}

/// The exact square root of an integer, if it has one. Most non-squares are rejected without taking a root, because
/// they are non-residues modulo one of a few small primes.
pub(crate) fn exact_sqrt(n: &BigUint) -> Option<BigUint> {
    const PRIMES: [u64; 12] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];
    /// For each of the primes p, a mask in which bit r is set if r is a square modulo p.
    const SQUARES: [u64; 12] = {
        // The squares of 0, 1, …, (p − 1)/2 are all the squares modulo p.
        const ROOTS: usize = PRIMES[PRIMES.len() - 1] as usize / 2 + 1;
        let (mut squares, mut i) = ([0; 12], 0);
        while i < PRIMES.len() * ROOTS {
            squares[i / ROOTS] |= 1 << (((i % ROOTS) as u64).pow(2) % PRIMES[i / ROOTS]);
            i += 1;
        }
        squares
    };
    let residue = super::word::remainder(n, PRIMES.iter().product());
    if PRIMES.iter().zip(SQUARES).any(|(&p, squares)| squares >> (residue % p) & 1 == 0) {
        return None;
    }
    let root = floor_sqrt(n);
    (&root * &root == *n).then_some(root)
}
