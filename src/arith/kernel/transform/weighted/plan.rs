//! The words and weights for k·bᵐ ± 1, and the length of transform that they need.
//!
//! Word j of N counts units of Pⱼ = k^⌈j/N⌉·b^⌈mj/N⌉, and has the *weight* wⱼ = Pⱼ/(k·bᵐ)^(j/N). For 3·10¹⁰ + 1 in
//! four words the units are 1, 3·10³, 3·10⁵ and 3·10⁸. The cyclic or negacyclic product of the weighted words is then
//! the weighted words of the product modulo n. They are whole, since Pᵢ₊ⱼ divides Pᵢ·Pⱼ.
//!
//! # Rounding errors
//!
//! `length.rs` and `real.rs` bound the error of each weighted word by a constant times ‖x‖‖y‖. Every weight is at
//! least 1, so dividing by it does not make the error larger. It remains to bound the norms. A word is at most half
//! its base Pⱼ₊₁/Pⱼ in size, plus [`EXCESS`]. Its base times its weight is G·wⱼ₊₁, for G = (k·bᵐ)^(1/N). So
//!
//! ‖x‖ ≤ (G/2 + `EXCESS`)·‖w‖.
//!
//! If `guard.rs` has one operand cut into halves of at most s/2 + 1 in size, each half has a norm of at most (s/2 + 1)·‖w‖.

use super::super::carries::CHAINS;
use super::super::guard::{Guard, Halves, Sizes};
use super::super::length::Length;
use super::super::real;
use crate::arith::form::Form;

/// By how much a word may exceed half its base: 1/2 from the rounded reciprocal, 1 from the last carry, and 2 from
/// the step x² − 2.
const EXCESS: f64 = 3.5;
/// With shorter words another method is faster, and carries would not die away.
const LEAST_WORD_BITS: f64 = 6.0;
/// The base of word 0 includes k. With this limit, a word times a factor below 2²⁰ is still exact.
const MAX_BASE: f64 = (1 << 28) as f64;
/// The time of a squaring in transforms, and the factor for the mirror points.
/// `cargo bench --features bench -- crossovers` measures it.
const TRANSFORMS: f64 = 2.0;
const COST_OF_MIRRORS: f64 = 1.15;

#[derive(Clone, Copy, Debug)]
pub(in crate::arith::kernel) struct Plan {
    pub(in super::super) form: Form,
    pub(in super::super) length: Length,
    pub(in super::super) guard: Guard,
}

impl Plan {
    /// The cheapest plans of one length for these forms, if the error bound allows any.
    pub fn cheapest(forms: &[Form], lanes: usize) -> Option<Vec<Self>> {
        let least_points = (bits(forms[0]) / 48.0) as usize / lanes;
        let with = |halves: Halves| {
            let fits = |length| forms.iter().map(|&form| Self::new(form, length, halves)).collect();
            Some(Length::cheapest(lanes, least_points, fits)?.1)
        };
        let cost = |plans: &Vec<Self>| plans[0].cost();
        let ways = [Halves::Never, Halves::ForLargeNorms, Halves::Always];
        ways.into_iter().filter_map(with).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    fn new(form: Form, length: Length, halves: Halves) -> Option<Self> {
        let (base, words) = (f64::from(form.base), length.words());
        let mut sizes = Sizes {
            error: if form.is_minus { real::worst_error(length) } else { length.worst_error(1) },
            words,
            word: (bits(form) / words as f64).exp2() / 2.0 + EXCESS,
            base: form.k as f64 * base.powf(form.m.div_ceil(words as u64) as f64),
            weights: words as f64,
        };
        // ‖w‖² is at least N. Trying N first rejects most lengths without a sum over the weights.
        let plan = Self { form, length, guard: Guard::new(halves, &sizes)? };
        let has_room = sizes.base <= MAX_BASE && plan.reach() <= plan.chain();
        if !has_room || form.m as f64 * base.log2() < LEAST_WORD_BITS * words as f64 {
            return None;
        }
        sizes.weights = plan.square_norm_of_weights();
        Some(Self { guard: Guard::new(halves, &sizes)?, ..plan })
    }

    /// ‖w‖², rounded up. Each weight follows from the last, with errors that add up to far less than the margin.
    fn square_norm_of_weights(self) -> f64 {
        let (Form { k, base, m, .. }, words) = (self.form, self.length.words() as u64);
        let (k, base, rest) = (k as f64, f64::from(base), m % words);
        let fall = (base.powf(rest as f64 / words as f64) * k.powf(1.0 / words as f64)).recip();
        // `excess` is N·⌈mj/N⌉ − mj.
        let (mut weight, mut excess, mut sum) = (k, 0, 1.0);
        for _ in 1..words {
            let wraps = excess < rest;
            excess = excess + if wraps { words } else { 0 } - rest;
            weight *= if wraps { fall * base } else { fall };
            sum += weight * weight;
        }
        1.001 * sum
    }

    /// ⌈mj/N⌉.
    pub(in super::super) fn exponent(self, j: usize) -> u64 {
        (self.form.m * j as u64).div_ceil(self.length.words() as u64)
    }

    /// How many words each chain of carries runs through.
    pub(super) fn chain(self) -> usize {
        2 * self.length.points / CHAINS
    }

    /// The carry into a stretch changes so many words. The bases of all but the last multiply to 2⁵³ or more, so the
    /// last gets a carry of at most 1.
    pub(super) fn reach(self) -> usize {
        let digits = 53u64.div_ceil(self.form.base.ilog2().into());
        (digits * self.length.words() as u64).div_ceil(self.form.m) as usize + 1
    }

    /// The time of a squaring, in the units of [`Length::cost`].
    pub fn cost(self) -> f64 {
        let mirrors = if self.form.is_minus { COST_OF_MIRRORS } else { 1.0 };
        TRANSFORMS * self.length.cost() * mirrors * self.guard.cost()
    }
}

/// log₂ of k·bᵐ.
fn bits(form: Form) -> f64 {
    (form.k as f64).log2() + form.m as f64 * f64::from(form.base).log2()
}
