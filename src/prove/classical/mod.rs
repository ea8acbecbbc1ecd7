//! Steps on n − 1 and n + 1: how far to factor, and which factors to list.
//!
//! A third of n − 1 is enough (Brillhart, Lehmer and Selfridge), or half of n + 1 (Morrison). Such a
//! step costs a power or two, but exists only when the factors can be found.

mod bases;

use num_bigint::BigUint;

use super::{Method, Prover, Undecided};
use crate::arith::{log2, remove_factor};
use crate::certificate::{Factor, Proof, Step};
use crate::control::{Stop, Stopped};
use crate::factor::{Effort, Factoring};
use crate::verify::check_conditions;
use bases::Bases;

/// The default method tries rho on n ± 1 only if so few bits are missing, and only on numbers so long
/// that curves would take over ten times as long.
const RHO_WORTH_BITS: f64 = 24.0;
const RHO_FROM_BITS: u64 = 512;
/// Without a time limit, the classical methods give up on a number after this many units of
/// [`Factoring::advance`](crate::factor::Factoring::advance): about a minute of one core.
const FACTORING_BUDGET: f64 = 4e9;
/// A shared base is tried on this much more of n ± 1 than is needed.
const SPARE_FACTORS: f64 = 0.25;

/// Which of n's neighbours is factored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Minus,
    Plus,
}

impl Side {
    pub fn order(self, n: &BigUint) -> BigUint {
        match self {
            Self::Minus => n - 1u32,
            Self::Plus => n + 1u32,
        }
    }

    /// About how many bits have to be factored.
    pub fn bits_needed(self, n: &BigUint) -> f64 {
        match self {
            Self::Minus => (log2(n) - 1.0) / 3.0,
            Self::Plus => log2(n) / 2.0,
        }
    }
}

/// A prime of n ± 1, with the length of its full power.
type Weighted<'a> = (&'a BigUint, f64);

pub(crate) struct Search<'a> {
    prover: &'a Prover,
    n: &'a BigUint,
}

impl<'a> Search<'a> {
    /// For an odd probable prime.
    pub fn new(prover: &'a Prover, n: &'a BigUint) -> Self {
        Self { prover, n }
    }

    /// The sides that the method and the format allow.
    pub fn sides(&self) -> impl Iterator<Item = Side> + use<> {
        let (auto, repertoire) = (self.prover.method == Method::Auto, &self.prover.repertoire);
        let minus = (auto && repertoire.n_minus_1).then_some(Side::Minus);
        minus.into_iter().chain((auto && repertoire.n_plus_1).then_some(Side::Plus))
    }

    fn stop(&self) -> &Stop {
        self.prover.workers.stop()
    }

    fn factoring(&self, side: Side) -> Result<Factoring, Stopped> {
        self.prover.factoring(&side.order(self.n))
    }

    /// A step, if one comes cheaply: by small primes, hints, a prime cofactor or a little rho.
    pub fn look(&self) -> Result<Option<Step>, Stopped> {
        if self.n.bits() <= 64 {
            return self.complete_step(&self.factoring(Side::Minus)?);
        }
        let mut factorings = Vec::new();
        for side in self.sides() {
            let factoring = self.factoring(side)?;
            if let Some(step) = self.step(side, &factoring.primes)? {
                return Ok(Some(step));
            }
            factorings.push((side, factoring));
        }
        let control = self.prover.workers.control.serial();
        for (side, mut factoring) in factorings {
            factoring.advance_through(Effort::PrimalityTest, &control)?;
            let missing = side.bits_needed(self.n) - log2(&factoring.factored_part());
            if (0.0..RHO_WORTH_BITS).contains(&missing) && self.n.bits() >= RHO_FROM_BITS {
                factoring.advance_through(Effort::Quick, &control)?;
            }
            if let Some(step) = self.step(side, &factoring.primes)? {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// An n − 1 step, by factoring as hard as it takes. `None` if n turns out not to be prime.
    pub fn insist(&self) -> Result<Option<Step>, Undecided> {
        let control = &self.prover.workers.control;
        let mut factoring = self.factoring(Side::Minus)?;
        let mut budget =
            if control.stop.deadline.is_some() { f64::INFINITY } else { FACTORING_BUDGET };
        loop {
            let promising = factoring.most_promising();
            let untested =
                promising.is_some_and(|i| factoring.cofactors[i].effort == Effort::PrimalityTest);
            // A small prime cofactor may spare the proof of a large one, so all are tested first.
            if self.prover.method == Method::Pocklington
                && !untested
                && let Some(step) = self.step(Side::Minus, &factoring.primes)?
            {
                return Ok(Some(step));
            }
            let Some(index) = promising else { return Ok(self.complete_step(&factoring)?) };
            let cofactor = factoring.cofactors[index].n.clone();
            let stuck =
                |stopped| Undecided::Unfactored { prime: self.n.clone(), cofactor, stopped };
            match factoring.advance(index, control) {
                Ok(cost) if cost <= budget => budget -= cost,
                Ok(_) => return Err(stuck(None)),
                Err(stopped) => return Err(stuck(Some(stopped))),
            }
        }
    }

    /// The n − 1 step that lists every prime with its smallest base.
    pub fn complete_step(&self, factoring: &Factoring) -> Result<Option<Step>, Stopped> {
        let primes: Vec<_> = factoring.primes.keys().collect();
        let factors =
            Bases::new(self.n, Side::Minus).map(|bases| bases.smallest(&primes, self.stop()));
        let proof = factors.transpose()?.flatten().map(|factors| Proof::NMinus1 { factors });
        Ok(proof.map(|proof| Step { n: self.n.clone(), proof }))
    }

    /// A step on as few of these primes as will do, if they are enough.
    pub fn step<'p>(
        &self,
        side: Side,
        primes: impl IntoIterator<Item = (&'p BigUint, &'p u32)>,
    ) -> Result<Option<Step>, Stopped> {
        let weighted: Vec<_> =
            primes.into_iter().map(|(p, &times)| (p, log2(p) * f64::from(times))).collect();
        let Some(wanted) = self.choose(side, &weighted, 0.0) else { return Ok(None) };
        let Some(bases) = Bases::new(self.n, side) else { return Ok(None) };
        let factors = if self.prover.method == Method::Auto {
            self.shared_bases(side, &bases, &weighted, &wanted)?
        } else {
            bases.smallest(&wanted, self.stop())?
        };
        Ok(factors.map(|factors| bases.step(factors)))
    }

    /// Every base costs the verifier a power. So one base is tried on more primes than are needed,
    /// and those that it does not suit are left out.
    fn shared_bases(
        &self,
        side: Side,
        bases: &Bases,
        primes: &[Weighted],
        wanted: &[&BigUint],
    ) -> Result<Option<Vec<Factor>>, Stopped> {
        let only_small = wanted.len() > 1 && wanted.iter().all(|p| p.bits() <= 64);
        let slack = SPARE_FACTORS * side.bits_needed(self.n);
        let small: Vec<_> = primes.iter().copied().filter(|(p, _)| p.bits() <= 64).collect();
        let tried = match only_small {
            true => self
                .choose(side, &small, slack)
                .unwrap_or_else(|| small.iter().map(|(p, _)| *p).collect()),
            false => wanted.to_vec(),
        };
        let enough = |factors: &[Factor]| {
            let has_base =
                |(p, _): &Weighted| factors.binary_search_by_key(p, |factor| &factor.p).is_ok();
            let chosen = self.choose(
                side,
                &primes.iter().copied().filter(has_base).collect::<Vec<_>>(),
                0.0,
            )?;
            Some(
                factors
                    .iter()
                    .filter(|factor| chosen.binary_search(&&factor.p).is_ok())
                    .cloned()
                    .collect(),
            )
        };
        bases.shared(&tried, enough, self.stop())
    }

    /// The primes to list, in increasing order: 2, then the heaviest of those that need no proof, and
    /// larger ones only if those fall short. `slack` asks for so many bits more than are needed.
    fn choose<'p>(
        &self,
        side: Side,
        primes: &[Weighted<'p>],
        slack: f64,
    ) -> Option<Vec<&'p BigUint>> {
        let needed = side.bits_needed(self.n) + slack;
        let (&(two, twos), odd) = primes.split_first()?;
        let (mut small, large): (Vec<Weighted>, Vec<_>) =
            odd.iter().partition(|(p, _)| p.bits() <= 64);
        small.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut weight = twos + small.iter().map(|(_, weight)| weight).sum::<f64>();
        let (mut large, mut order) = (large, Vec::new());
        // The margin covers the difference between this estimate and the exact bound.
        while weight < needed + 1.0 && !large.is_empty() {
            let closes_gap = large.iter().position(|(_, more)| weight + more >= needed + 1.0);
            let (p, more) = large.remove(closes_gap.unwrap_or(large.len() - 1));
            weight += more;
            order.push((p, more));
        }
        let (mut chosen, mut weight) = (vec![two], twos);
        let mut rest = order.into_iter().chain(small);
        while weight < needed - 2.0 || (slack == 0.0 && !self.suffices(side, &chosen)) {
            let (p, more) = rest.next()?;
            chosen.push(p);
            weight += more;
        }
        chosen.sort();
        Some(chosen)
    }

    /// Asks the verifier's own conditions, with any base.
    fn suffices(&self, side: Side, primes: &[&BigUint]) -> bool {
        let factors = primes.iter().map(|&p| Factor { p: p.clone(), b: BigUint::ZERO }).collect();
        let stopped = || self.stop().check().is_err();
        Bases::new(self.n, side)
            .is_some_and(|bases| check_conditions(&bases.step(factors), &stopped).is_ok())
    }
}

/// Whether these are all the primes of n − 1.
pub(super) fn is_complete(n: &BigUint, factors: &[Factor]) -> bool {
    let mut rest = n.max(&2u32.into()) - 1u32;
    for factor in factors.iter().filter(|factor| factor.p.bits() > 1) {
        remove_factor(&mut rest, &factor.p);
    }
    rest.bits() == 1
}
