//! Elliptic curve primality proving (Atkin and Morain 1993), in its fast form (Franke, Kleinjung,
//! Morain and Wirth 2004; Morain 2007).
//!
//! If 4n = t² + d·v², some curves modulo n have complex multiplication by √−d and n + 1 ± t points.
//! The *descent* looks among such orders for one that is a smooth number times a probable prime q, and goes on with
//! q. The *curves* are built afterwards, from the roots of class polynomials. The time of a whole proof grows with
//! about the fourth power of the length of n. The method is heuristic: nothing proves that a q turns up.

mod curves;
mod descent;
mod link;
#[cfg(test)]
mod tests;

use crate::certificate::Curve;
use crate::control::{Stop, Stopped};
use crate::jobs::{Job, Phase, Workers};
use descent::cost::CostModel;
pub(super) use descent::step::{Descent, Outcome};
#[cfg(feature = "mpi")]
pub(crate) use descent::{
    class_numbers::ClassNumbers,
    cornacchia::Cornacchia,
    orders::{Cofactors, Corrections, Radicals, SmoothParts},
};
pub(super) use link::{Link, Record, SMALLEST_CURVE_BITS};
use link::{MAX_DISCRIMINANT, is_usable_cofactor};

/// Builds some curves on one worker.
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Curves(pub Vec<Link>);

impl Job for Curves {
    type Output = Vec<Option<Curve>>;
    const PHASE: Phase = Phase::Curves;

    fn run(self, stop: &Stop) -> Result<Self::Output, Stopped> {
        curves(&self.0, &Workers::alone(stop))
    }
}

/// The curve of each link, or `None` where it could not be built. All is done on the calling thread.
pub(super) fn curves(links: &[Link], workers: &Workers) -> Result<Vec<Option<Curve>>, Stopped> {
    let invariant = |link: &Link| CostModel::new(link.n.bits(), 1, true).invariant(link.d);
    curves::build::curves_by(invariant, links, workers)
}

/// How many workers a step from a number of this length keeps busy.
pub(super) fn workers_for_step(bits: u64, workers: &Workers) -> usize {
    CostModel::new(bits, workers.descending(), true).work_split.workers
}

/// For the benchmark: computes the products of primes and the class numbers that a proof of this length makes
/// once, so that they are not timed with its first step.
#[cfg(feature = "bench")]
pub(super) fn make_tables(bits: u64, workers: usize) {
    /// The class numbers are computed up to d = bits²/`SQUARED_BITS_PER_D`, rounded up to a power of two.
    const SQUARED_BITS_PER_D: u64 = 20;
    let (model, never) = (CostModel::new(bits, workers, true), &Stop::NEVER);
    for range in model.work_split.ranges() {
        let _ = crate::arith::shared_primes(
            &[num_bigint::BigUint::from(u128::MAX) << 100_000],
            range,
            never,
        );
    }
    let limit =
        ((bits * bits / SQUARED_BITS_PER_D).next_power_of_two() as u32).min(MAX_DISCRIMINANT);
    let _ = descent::class_numbers::class_numbers(limit, &Workers::alone(never));
}
