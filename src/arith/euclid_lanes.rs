//! [Euclid's algorithm](super::euclid) on many pairs of numbers at once.
//!
//! For numbers of a few thousand bits, Lehmer's method spends more time finding quotients from the leading bits than
//! multiplying the full numbers by the 2×2 matrix of those steps. So the quotients of sixteen pairs are found together,
//! one pair in each SIMD lane, and each pair is then multiplied by its own matrix. The remainders are the same as if
//! each pair were run alone.

use std::array::from_fn;

use num_bigint::BigUint;

use super::euclid::{Leading, Matrix, Remainders};
use super::from_words;
use super::kernel::{Kernel, PAIRS, QUOTIENT_WORD_BITS, certain_steps};

/// For fewer pairs than this, the quotients are found faster one pair at a time than in SIMD lanes (`ifma`, Zen 4).
const LANES_PAY_FROM_PAIRS: usize = 4;

/// The gcd of each pair. For many pairs this is faster than [`gcd`](super::gcd).
pub(crate) fn gcds<'a>(
    kernel: Kernel,
    pairs: impl Iterator<Item = (&'a BigUint, &'a BigUint)>,
) -> Vec<BigUint> {
    let mut all: Vec<_> = pairs.map(|(a, b)| Remainders::new(a.max(b), a.min(b))).collect();
    Remainders::run_together(kernel, &mut all, &[]);
    all.iter().map(|remainders| from_words(&remainders.a)).collect()
}

/// For each b in `each_b`, the first of the remainders b, a mod b, … of Euclid's algorithm that is at most `bound`.
/// Every b must be at most a. For example, a = 13 and b = 8 give 8, 5, 3, 2, …, so with the bound 4 the result is 3.
pub(crate) fn first_remainders_up_to(
    kernel: Kernel,
    a: &BigUint,
    each_b: &[BigUint],
    bound: &BigUint,
) -> Vec<BigUint> {
    let mut all: Vec<_> = each_b.iter().map(|b| Remainders::new(a, b)).collect();
    Remainders::run_together(kernel, &mut all, &bound.to_u64_digits());
    all.iter().map(|remainders| from_words(&remainders.b)).collect()
}

impl Remainders {
    /// [`run`](Self::run) for each pair of remainders, with the quotients found in SIMD lanes.
    ///
    /// Up to [`PAIRS`] pairs are `open` at a time, and a waiting pair replaces each one whose b reaches the bound. A
    /// pass finds quotients in two rounds: from the leading bits, which are within 1 of their true values, and then
    /// from those bits after the first round's steps, which are within 2. The last few pairs are finished one by one.
    fn run_together(kernel: Kernel, all: &mut [Self], bound: &[u64]) {
        let mut waiting = all.iter_mut().filter(|pair| pair.b_exceeds(bound));
        let mut open: Vec<_> = waiting.by_ref().take(PAIRS).collect();
        while open.len() >= LANES_PAY_FROM_PAIRS {
            let leading: [Leading; PAIRS] =
                from_fn(|i| open.get(i).map_or_else(Leading::default, |pair| pair.leading(bound)));
            let words = leading.map(|leading| leading.first_words(QUOTIENT_WORD_BITS));
            let first = Matrix::in_lanes(kernel, words, 1);
            let words = from_fn(|i| leading[i].second_words(&first[i], QUOTIENT_WORD_BITS));
            let second = Matrix::in_lanes(kernel, words, 2);
            for (i, pair) in open.iter_mut().enumerate() {
                match first[i].then(&second[i]) {
                    // The leading bits decided no step, as when the next quotient is very large or b is near the bound.
                    // So this pair advances without the lanes.
                    Matrix { count: 0, .. } => pair.advance(bound, &mut ()),
                    matrix => pair.apply(&matrix),
                }
            }
            open.retain(|pair| pair.b_exceeds(bound));
            open.extend(waiting.by_ref().take(PAIRS - open.len()));
        }
        open.into_iter().for_each(|pair| pair.run(bound, &mut ()));
    }
}

impl Matrix {
    /// Like [`of_words`](Self::of_words) for many pairs at once. Each entry of `words` holds the leading bits of one
    /// pair's a, b and bound, with at most [`QUOTIENT_WORD_BITS`] bits each. a and b may differ from their true values
    /// by up to `error`, which must be at least 1.
    fn in_lanes(kernel: Kernel, words: [[u64; 3]; PAIRS], error: u32) -> [Self; PAIRS] {
        let lanes = from_fn(|which| from_fn(|pair| words[pair][which] as i64 as f64));
        let steps = certain_steps(kernel, lanes, error.into());
        from_fn(|pair| {
            let count = steps.count[pair] as i32 as u32;
            let rows = [count, count + 1].map(|step| &steps.remainders[step as usize % 2]);
            let u = rows.map(|row| row.of_a[pair] as i64);
            Self { u, v: rows.map(|row| row.of_b[pair] as i64), count }
        })
    }
}
