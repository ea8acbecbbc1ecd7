//! Which method is tried on a number, and in what order.

use std::collections::HashSet;

use num_bigint::BigUint;

use super::checkpoint::Record;
use super::classical::Search;
use super::ecpp::{Descent, Outcome, SMALLEST_CURVE_BITS};
use super::{Method, Prover, Undecided};
use crate::arith::{LONG_FROM_BITS, gcd};
use crate::certificate::Evidence;
use crate::control::{Progress, Stage, Stop, Stopped, THREADS_PAY_FROM_BITS};
use crate::jobs::{Job, Phase, Round};
use crate::screen;

/// Why a number needs a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// It is the number that was asked about.
    Asked,
    /// It is the prime q of a *link*: an elliptic step whose curve is not built yet. If q turns out too hard, the link
    /// can be replaced by one to another prime.
    Link,
    /// A finished step relies on it.
    Step,
}

pub(super) enum Planned {
    Found(Record),
    Composite(Evidence),
    /// A step for the number would cost so much to find that the link to it should take another prime instead.
    TooHard,
    /// No step was found: the number does not behave like a prime, or the allowed method has no step for it.
    Nothing,
}

/// The job of running the strong Lucas test on a number. Its result is whether the number passes.
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct LucasTest(BigUint);

impl Job for LucasTest {
    type Output = bool;
    const PHASE: Phase = Phase::Screening;

    fn run(self, stop: &Stop) -> Result<bool, Stopped> {
        screen::passes_strong_lucas(&self.0, stop)
    }
}

/// The search for one number's step.
pub(super) struct Planner<'a> {
    pub prover: &'a Prover,
    pub n: &'a BigUint,
    pub origin: Origin,
    /// Whether n has passed the Lucas test already.
    pub screened: bool,
    /// Numbers that have turned out composite or too hard, and that no link may lead to again.
    pub banned: &'a HashSet<BigUint>,
    /// What to report when the descent starts.
    pub progress: Progress,
}

impl Planner<'_> {
    pub fn plan(&self) -> Result<Planned, Undecided> {
        let workers = &self.prover.workers;
        let classical = match self.origin {
            Origin::Asked => Search::asked(self.prover, self.n),
            Origin::Link | Origin::Step => Search::new(self.prover, self.n),
        };
        let neighbours_first = self.looks_at_neighbours_first();
        let early_test = neighbours_first.then(|| self.start_lucas_test()).flatten();
        if neighbours_first
            && let Some(step) = workers.timed(Phase::Classical, || classical.look())?
        {
            return Ok(Planned::Found(Record::Step(step)));
        }
        // The Lucas test is not awaited until now, because a step on n ± 1 would have made it needless. It comes before
        // the search for curves, which takes much longer than the test.
        if let Some(evidence) = self.lucas_test(early_test)? {
            return Ok(Planned::Composite(evidence));
        }
        match self.look_for_a_curve(!neighbours_first)? {
            Outcome::Found(record) => return Ok(Planned::Found(record)),
            Outcome::TooHard => return Ok(Planned::TooHard),
            Outcome::Nothing => {}
        }
        if self.must_factor()
            && let Some(step) = workers.timed(Phase::Classical, || classical.insist())?
        {
            return Ok(Planned::Found(Record::Step(step)));
        }
        Ok(Planned::Nothing)
    }

    /// Whether n − 1 and n + 1 are factored before any curve is sought. If n is the q of a link, the descent
    /// usually just treats n ± 1 as two more orders. They are factored first only if n is below 2⁶⁴, or if a hint
    /// shares a large factor with one of them.
    fn looks_at_neighbours_first(&self) -> bool {
        self.prover.method == Method::Auto
            && (self.origin != Origin::Link || self.is_word() || self.hints_may_help())
    }

    /// Whether a hint shares a factor of over 32 bits with (n − 1)(n + 1). Shorter factors are left to the descent,
    /// which finds the primes up to its smoothness bound. That bound grows with n, and is at most 2³².
    fn hints_may_help(&self) -> bool {
        let shares_much = |hint| gcd(hint, &(self.n * self.n - 1u32)).bits() > 32;
        self.prover.hints.iter().any(shares_much)
    }

    fn needs_lucas_test(&self) -> bool {
        self.origin == Origin::Asked && !self.screened
    }

    /// Has another worker run the Lucas test while this one factors n ± 1. From [`LONG_FROM_BITS`] on, the test is left
    /// to [`lucas_test`](Self::lucas_test), which reports its progress and can be resumed.
    fn start_lucas_test(&self) -> Option<Round<LucasTest>> {
        let workers = &self.prover.workers;
        let has_suitable_length = (THREADS_PAY_FROM_BITS..LONG_FROM_BITS).contains(&self.n.bits());
        (self.needs_lucas_test() && has_suitable_length && workers.count() > 1)
            .then(|| Round::aside(workers, LucasTest(self.n.clone()), |_| {}))
    }

    /// Evidence that n is composite, if it fails the Lucas test. If it has failed `early_test`, the test is repeated
    /// here, as the first part of the search for that evidence.
    fn lucas_test(
        &self,
        early_test: Option<Round<LucasTest>>,
    ) -> Result<Option<Evidence>, Undecided> {
        let workers = &self.prover.workers;
        let early_result =
            workers.timed(Phase::Screening, || early_test.map(Round::finish)).transpose()?;
        if !self.needs_lucas_test() || early_result == Some(vec![true]) {
            return Ok(None);
        }
        let bits = self.n.bits();
        let stop = workers.control.metered(Stage::Screening, bits, bits, 0.0..1.0).stop;
        Ok(workers.timed(Phase::Screening, || screen::lucas_evidence(self.n, &stop))?)
    }

    fn look_for_a_curve(&self, with_neighbours: bool) -> Result<Outcome, Undecided> {
        let allowed = matches!(self.prover.method, Method::Auto | Method::Ecpp);
        if !allowed || self.n.bits() <= SMALLEST_CURVE_BITS {
            return Ok(Outcome::Nothing);
        }
        self.prover.workers.control.report(self.progress);
        let may_back_up = self.origin == Origin::Link && !self.is_word();
        Ok(Descent::new(self.prover, self.n, self.banned, with_neighbours).run(may_back_up)?)
    }

    /// Whether to fall back on factoring n − 1, however hard that is, when no other step is found. That is done for n
    /// below 2⁶⁴, and for the methods `Lucas` and `Pocklington`, which cannot use elliptic steps.
    fn must_factor(&self) -> bool {
        self.is_word() || matches!(self.prover.method, Method::Lucas | Method::Pocklington)
    }

    fn is_word(&self) -> bool {
        self.n.bits() <= 64
    }
}
