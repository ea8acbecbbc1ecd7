//! Finds the small primes that divide m + t or m − t, for one *middle* m and many *offsets* t. The method is that of
//! [`divisors`](super::divisors), with the integer multiplications of AVX-512 IFMA in place of floating point.
//!
//! Each lane holds two primes and works modulo their product M, on limbs of 52 bits. The floating-point version has one
//! prime in a lane, and limbs of about half that length. So this version needs about a quarter as many products, though
//! each product takes two instructions.
//!
//! The main loop has no division. Let R = 2⁵², and let m have k limbs. Montgomery's reduction gives the *powers*
//! R^(−k+1), …, R⁻¹, 1 modulo M. Their dot product with the limbs of a number x is congruent to x/Rᵏ⁻¹, and one more
//! reduction makes that x/Rᵏ. Both m and t get the same factor R⁻ᵏ, a unit modulo M, so it does not change which primes
//! divide m ± t. Finally, if an odd prime p divides a number y, then y·p⁻¹ mod R is the true quotient, and so is small.
//! Otherwise it is rarely small (Granlund and Montgomery 1994).

use std::arch::x86_64::{
    _mm512_add_epi64 as add, _mm512_min_epu64 as minimum, _mm512_sub_epi64 as subtract, *,
};
use std::array::from_fn;

use num_bigint::BigUint;

use super::layout::Layout;

const LIMB_BITS: u32 = 52;
const MASK: u64 = (1 << LIMB_BITS) - 1;
/// The bits of a 64-bit lane beyond a limb. A number modulo R is shifted left by this many bits before it is added to
/// another, so that the overflow of the lane reduces the sum modulo R.
const SPARE_BITS: u32 = 64 - LIMB_BITS;
/// The number of vectors that are processed side by side, to hide the latency of the multiplications.
const VECTORS: usize = 4;
const PRIMES_IN_VECTOR: usize = 16;
/// With fewer offsets than this, computing the powers costs more time than the faster dot products save.
const LEAST_OFFSETS: usize = 4;
/// The most limbs that m may have. A 64-bit word can sum 2¹² values of 52 bits: one for each limb in a dot product, and
/// one more that `Moduli::reduce` adds for rounding up.
const MAX_LIMBS: u64 = (1 << (64 - LIMB_BITS)) - 1;

type Vectors = [__m512i; VECTORS];

/// The result of [`small_divisors`](super::small_divisors), for odd primes in increasing order. `None` if this method
/// does not apply: the processor lacks IFMA, there are no primes or too few offsets, an offset is longer than m, m has
/// more than [`MAX_LIMBS`] limbs, or the primes are so large that a sum of two residues might not fit in a limb.
pub(super) fn in_pairs(
    middle: &BigUint,
    offsets: &[BigUint],
    primes: &[u32],
) -> Option<Vec<(usize, u32)>> {
    let limbs_of = |x: &BigUint| {
        let limbs = x.bits().div_ceil(LIMB_BITS.into()) as usize;
        let mut words = vec![0; limbs];
        Layout { lanes: 1, limbs, limb_bits: LIMB_BITS, max_terms: 0 }.write(&mut words, 0, x);
        words
    };
    let limbs = middle.bits().div_ceil(LIMB_BITS.into());
    // A result of `Moduli::residues` is below (k + 2)·M, and the sum of two such results must fit in a limb.
    let fits = u128::from(*primes.last()?).pow(2) * u128::from(2 * (limbs + 2)) <= MASK.into()
        && limbs <= MAX_LIMBS;
    let suits = offsets.len() >= LEAST_OFFSETS && offsets.iter().all(|t| t.bits() <= middle.bits());
    (fits && suits && is_x86_feature_detected!("avx512ifma")).then(|| {
        // SAFETY: the processor has IFMA, which implies the foundation of AVX-512.
        unsafe { scan(&limbs_of(middle), &Vec::from_iter(offsets.iter().map(limbs_of)), primes) }
    })
}

#[target_feature(enable = "avx512f,avx512ifma")]
fn scan(middle: &[u64], offsets: &[Vec<u64>], primes: &[u32]) -> Vec<(usize, u32)> {
    let mut found = Vec::new();
    let mut powers = vec![[splat(1); VECTORS]; middle.len()];
    let mut of_offsets = vec![[splat(0); VECTORS]; offsets.len()];
    for chunk in primes.chunks(VECTORS * PRIMES_IN_VECTOR) {
        // Lane i of vector v has the primes 16v + i and 16v + 8 + i of the chunk. A short chunk is padded with copies
        // of its last prime.
        let mut padded = [chunk[chunk.len() - 1]; VECTORS * PRIMES_IN_VECTOR];
        padded[..chunk.len()].copy_from_slice(chunk);
        let eights = padded.as_chunks::<8>().0;
        let halves: [Vectors; 2] =
            from_fn(|half| from_fn(|v| from_lanes(eights[2 * v + half].map(u64::from))));
        let moduli = Moduli::new(from_fn(|v| low(halves[0][v], halves[1][v])));
        let mut power = [splat(1); VECTORS];
        for entry in powers.iter_mut().rev().skip(1) {
            power = from_fn(|v| moduli.reduce(v, power[v], splat(0)));
            *entry = power;
        }
        // The residues and their tests are separate loops, because the processor overlaps short rounds of a loop better.
        for (of_offset, offset) in of_offsets.iter_mut().zip(offsets) {
            *of_offset = moduli.residues(offset, &powers);
        }
        let of_middle = moduli.residues(middle, &powers);

        // Below, m and t stand for their residues, and x/p for x·p⁻¹ modulo R, taken between −R/2 and R/2. Modulo R, p⁻¹
        // is p′/M, where p′ is the other prime of the lane.
        let inverses: [Vectors; 2] = from_fn(|half| {
            from_fn(|v| low(halves[1 - half][v], subtract(splat(0), moduli.minus_inverses[v])))
        });
        let size_over_p = |x, half: usize, v: usize| {
            _mm512_abs_epi64(_mm512_slli_epi64::<SPARE_BITS>(low(x, inverses[half][v])))
        };
        // If p divides m ± t, then m/p ± t/p is the true quotient. Residues are below (k + 2)·M, so that is less than
        // `margin` in size. Hence |t/p| − |m/p| + `margin` lies between 0 and 2·`margin`, whichever the sign is.
        let margin =
            (2 * (middle.len() as u64 + 2) * u64::from(chunk[chunk.len() - 1])) << SPARE_BITS;
        let constants: [Vectors; 2] = from_fn(|half| {
            from_fn(|v| subtract(splat(margin), size_over_p(of_middle[v], half, v)))
        });
        // For each lane of vector v, the lesser of that sum for its two primes, as unsigned numbers.
        let least = |t, v: usize| {
            let [first, second] = from_fn(|half| add(size_over_p(t, half, v), constants[half][v]));
            minimum(first, second)
        };
        // The few lanes in which a sum is that small go to `dividing`, which decides by ordinary division.
        let open_lanes = |sums| _mm512_cmple_epu64_mask(sums, splat(2 * margin));

        for (index, t) in of_offsets.iter().enumerate() {
            let least: Vectors = from_fn(|v| least(t[v], v));
            if open_lanes(least.into_iter().fold(least[0], |x, y| minimum(x, y))) != 0 {
                let open = least.map(open_lanes);
                found.extend(dividing(chunk, open, &of_middle, t).into_iter().map(|p| (index, p)));
            }
        }
    }
    found
}

/// Those primes of a chunk that divide m + t or m − t. Only the lanes whose bit is set in `open` can have any.
#[cold]
fn dividing(chunk: &[u32], open: [u8; VECTORS], m: &Vectors, t: &Vectors) -> Vec<u32> {
    let mut found = Vec::new();
    for (v, primes) in chunk.chunks(PRIMES_IN_VECTOR).enumerate().filter(|&(v, _)| open[v] != 0) {
        let (m, t) = (to_lanes(m[v]), to_lanes(t[v]));
        for (&p, lane) in primes.iter().zip((0..8).cycle()) {
            let divides = |y: u64| y.is_multiple_of(p.into());
            if open[v] >> lane & 1 == 1
                && (divides(m[lane] + t[lane]) || divides(m[lane].abs_diff(t[lane])))
            {
                found.push(p);
            }
        }
    }
    found
}

/// An odd modulus M in each lane, and −1/M mod R.
struct Moduli {
    values: Vectors,
    minus_inverses: Vectors,
}

impl Moduli {
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn new(values: Vectors) -> Self {
        // −M is −1/M modulo 8. Each round of Newton's iteration x·(2 + M·x) doubles the number of right bits.
        let mut minus_inverses = values.map(|m| subtract(splat(0), m));
        for _ in 0..5 {
            let x = minus_inverses;
            minus_inverses =
                from_fn(|v| low(x[v], _mm512_madd52lo_epu64(splat(2), values[v], x[v])));
        }
        Self { values, minus_inverses }
    }

    /// Montgomery's reduction in vector v: a number congruent to (`lower` + `upper`·R)/R, which is at most
    /// ⌈`lower`/R⌉ + `upper` + M − 1.
    #[inline]
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn reduce(&self, v: usize, lower: __m512i, upper: __m512i) -> __m512i {
        let rounded_up = _mm512_srli_epi64::<LIMB_BITS>(add(lower, splat(MASK)));
        let quotient = low(lower, self.minus_inverses[v]);
        _mm512_madd52hi_epu64(add(upper, rounded_up), quotient, self.values[v])
    }

    /// The reduced dot product of at most k limbs with the powers, which is below (k + 2)·M.
    #[inline]
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn residues(&self, limbs: &[u64], powers: &[Vectors]) -> Vectors {
        let (mut lower, mut upper) = ([splat(0); VECTORS], [splat(0); VECTORS]);
        for (&limb, power) in limbs.iter().zip(powers) {
            for v in 0..VECTORS {
                lower[v] = _mm512_madd52lo_epu64(lower[v], splat(limb), power[v]);
                upper[v] = _mm512_madd52hi_epu64(upper[v], splat(limb), power[v]);
            }
        }
        for v in 0..VECTORS {
            upper[v] = self.reduce(v, lower[v], upper[v]);
        }
        upper
    }
}

/// a·b mod R.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn low(a: __m512i, b: __m512i) -> __m512i {
    _mm512_madd52lo_epu64(splat(0), a, b)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(word: u64) -> __m512i {
    _mm512_set1_epi64(word as i64)
}

fn from_lanes(words: [u64; 8]) -> __m512i {
    // SAFETY: a register and eight words have the same size, and any bits are valid in both.
    unsafe { std::mem::transmute(words) }
}

fn to_lanes(vector: __m512i) -> [u64; 8] {
    // SAFETY: as above.
    unsafe { std::mem::transmute(vector) }
}
