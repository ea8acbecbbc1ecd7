//! The first steps of Euclid's algorithm on short numbers, with one pair of numbers in each SIMD lane.
//!
//! This is the inner loop of Lehmer's method, which [`euclid`](crate::arith::euclid) applies to the leading bits of
//! long numbers. For a single pair, each division has to wait for the one before. Here the divisions of many pairs are
//! under way at once. The inputs and their remainders are integers below 2⁵¹, so doubles hold them exactly.
//!
//! The inputs a and b only approximate the long numbers, whose low bits were cut off. The *true* value of an input is
//! its long number divided by the same power of two, without rounding. A quotient is *certain* if it is the same for
//! all true values that the error bounds allow.

use super::choice::Kernel;
use super::floats::{Floats, OnFloats, ROUNDER};
use super::symbol::symbol;

/// How many pairs are worked on together. That is two of the widest vectors, so that one can be divided while the
/// result of the other is awaited.
pub(in crate::arith) const PAIRS: usize = 16;
/// The most bits that a number may have.
pub(in crate::arith) const QUOTIENT_WORD_BITS: u32 = 51;

/// One value for each pair.
type Lanes = [f64; PAIRS];

/// For each pair, one remainder of Euclid's algorithm on a and b.
#[derive(Clone, Copy)]
pub(in crate::arith) struct Remainder {
    value: Lanes,
    /// The remainder is `of_a`·a + `of_b`·b.
    pub of_a: Lanes,
    pub of_b: Lanes,
    /// A bound on the difference between `value` and the same combination of the true values of a and b.
    error: Lanes,
}

/// How far the algorithm has come for each pair.
pub(in crate::arith) struct Steps {
    pub count: Lanes,
    /// The last two remainders. Each step overwrites the larger of them. So the larger is entry 0 after an even count
    /// of steps, and entry 1 after an odd count. Only `of_a` and `of_b` are valid: `value` and `error` go on changing
    /// after a pair has stopped.
    pub remainders: [Remainder; 2],
}

/// Runs Euclid's algorithm on pairs a ≥ b, which may each differ from their true values by up to `error` ≥ 1. Each pair
/// stops before the first quotient that the errors make uncertain, or once its smaller remainder may be at most its
/// `bound`. A pair of zeros takes no step.
pub(in crate::arith) fn certain_steps(
    kernel: Kernel,
    [a, b, bound]: [Lanes; 3],
    error: f64,
) -> Steps {
    let start = |value, of_a: f64| Remainder {
        value,
        of_a: [of_a; PAIRS],
        of_b: [1.0 - of_a; PAIRS],
        error: [error; PAIRS],
    };
    kernel.on_floats(Euclid { remainders: [start(a, 1.0), start(b, 0.0)], bound })
}

struct Euclid {
    remainders: [Remainder; 2],
    bound: Lanes,
}

impl OnFloats for Euclid {
    type Output = Steps;

    fn run<F: Floats>(self, zero: F) -> Steps {
        let Self { remainders: [mut first, mut second], bound } = self;
        zero.enabled(
            symbol!(quotients),
            #[inline(always)]
            move || {
                let (mut going, mut count) = ([1.0; PAIRS], [0.0; PAIRS]);
                while going.iter().fold(false, |any, &it| any | (it != 0.0)) {
                    step(&mut first, &second, &bound, &mut going, &mut count);
                    step(&mut second, &first, &bound, &mut going, &mut count);
                }
                Steps { count, remainders: [first, second] }
            },
        )
    }
}

/// One step of Euclid's algorithm: replaces a by a mod b in the lanes where `going` is 1. If the quotient is uncertain,
/// or the true b may be at most the bound, it sets `going` to 0 instead. A lane that has stopped keeps its `count`,
/// `of_a` and `of_b`. The loop has no branch, so that the compiler turns it into vector instructions.
#[inline(always)]
fn step(a: &mut Remainder, b: &Remainder, bound: &Lanes, going: &mut Lanes, count: &mut Lanes) {
    for i in 0..PAIRS {
        // Adding and subtracting `ROUNDER` rounds to the nearest integer. That gives ⌊a/b⌋, except that it may give 1
        // less if b divides a. The remainder is then b instead of 0, and `is_certain` is false for both.
        let quotient = a.value[i] / b.value[i] - 0.5 + ROUNDER - ROUNDER;
        // A lane that has stopped gets meaningless values here. Masking them would delay the next division.
        a.value[i] -= quotient * b.value[i];
        a.error[i] += quotient * b.error[i];
        // `a` now holds the new remainder. The quotient is certain if the true remainder is at least 0 and less than
        // the true b, whatever the errors are.
        let is_certain =
            (a.value[i] >= a.error[i]) & (b.value[i] - a.value[i] > a.error[i] + b.error[i]);
        let goes_on = (going[i] != 0.0) & (b.value[i] > bound[i] + b.error[i]) & is_certain;
        going[i] = if goes_on { 1.0 } else { 0.0 };
        count[i] += going[i];
        let quotient = if goes_on { quotient } else { 0.0 };
        a.of_a[i] -= quotient * b.of_a[i];
        a.of_b[i] -= quotient * b.of_b[i];
    }
}
