//! One step of the descent: from n to a smaller probable prime.
//!
//! Each round gathers orders, strips their small primes, and tests the cofactors with the best scores.
//! The others wait: the score that is asked falls as the price of new orders rises.

use std::collections::{BTreeMap, HashSet};

use num_bigint::BigUint;
use num_traits::One;

use super::cost::{CostModel, TWIST_BY_POINT};
use super::discriminants::{Discriminant, Pool};
use super::invariant::Invariant;
use super::orders::{Cofactors, Cornacchia, Radicals, SmoothParts, orders};
use super::split::cubics_have_formula;
use super::twist::needs_point;
use super::{Link, is_usable_cofactor};
use crate::arith::sieve::small_primes;
use crate::arith::{Kernel, LANES, SqrtModulus, floor_sqrt, log2, modulo, remove_factor, word};
use crate::control::Stopped;
use crate::prove::checkpoint::Record;
use crate::prove::classical::{Search, Side};
use crate::prove::jobs::Workers;
use crate::prove::{Phase, Prover};
use crate::screen::is_probable_prime;

/// After this many rounds, a short n is left to n − 1, and a long one is tested again.
const PATIENCE: u32 = 20;
/// A smooth n ± 1 is taken apart by division up to here, which covers all that the matrix product finds.
const LISTED_PRIMES: u64 = 1 << 20;

/// A group modulo n whose order is n + 1 ± t. A curve comes with its twist, and so with both signs.
struct Trace {
    t: BigUint,
    group: Group,
    /// What a step on it would cost.
    cost: f32,
}

#[derive(Clone, Copy)]
enum Group {
    Classical(Side),
    Curve { d: u32 },
}

impl Group {
    fn order_count(self) -> usize {
        if let Self::Classical(_) = self { 1 } else { 2 }
    }
}

/// An order s·q, where s is smooth.
struct Candidate {
    s: BigUint,
    q: BigUint,
    group: Group,
    score: f32,
}

pub(in crate::prove) enum Outcome {
    Found(Record),
    /// n has few small squares, or has been unlucky.
    TooHard,
    /// n does not behave like a prime, or is short and has no convenient curve.
    Nothing,
}

pub(in crate::prove) struct Descent<'a> {
    n: &'a BigUint,
    workers: &'a Workers,
    banned: &'a HashSet<BigUint>,
    classical: Search<'a>,
    modulus: SqrtModulus,
    /// ⌊2√n⌋.
    largest_trace: BigUint,
    /// The roots of the pool's primes.
    roots: Vec<BigUint>,
    /// Those whose orders have not been stripped yet.
    traces: Vec<Trace>,
    /// Cofactors that have not been tested yet.
    candidates: Vec<Candidate>,
}

impl<'a> Descent<'a> {
    /// With `neighbours`, n ± 1 count as two more orders where the prover's settings allow them.
    pub fn new(
        prover: &'a Prover,
        n: &'a BigUint,
        banned: &'a HashSet<BigUint>,
        neighbours: bool,
    ) -> Self {
        let classical = Search::new(prover, n);
        let trace = |side: Side| Trace {
            t: if side == Side::Minus { 2u32.into() } else { BigUint::ZERO },
            group: Group::Classical(side),
            cost: CostModel::classical_step(side == Side::Plus),
        };
        Self {
            n,
            workers: &prover.workers,
            banned,
            traces: classical.sides().filter(|_| neighbours).map(trace).collect(),
            classical,
            modulus: SqrtModulus::new(n),
            largest_trace: floor_sqrt(&(n << 2)),
            roots: Vec::new(),
            candidates: Vec::new(),
        }
    }

    /// With `may_back_up`, it gives n up once its orders cost so much that another n would be cheaper.
    ///
    /// Every round takes new orders, each of which has its chance of a prime. The price of orders rises
    /// only while there are none, so their cofactors do not wait for ever.
    pub fn run(mut self, may_back_up: bool) -> Result<Outcome, Stopped> {
        let (n, workers) = (self.n, self.workers);
        let model = CostModel::new(n.bits(), workers.count(), cubics_have_formula(n));
        let mut pool =
            workers.timed(Phase::Discriminants, || Pool::new(n, &model, workers.stop()))?;
        let highest_price = if may_back_up { model.back_up_price() } else { f32::INFINITY };
        for round in 0.. {
            if round == PATIENCE && (n.bits() <= 64 || !is_probable_prime(n, workers.stop())?) {
                break;
            }
            if !self.gather_orders(&mut pool, &model, round == 0, highest_price)? {
                break;
            }
            let is_last_round = self.traces.is_empty();
            if let Some(record) = self.strip(&model)? {
                return Ok(Outcome::Found(record));
            }
            let least_score = model.least_score(pool.price());
            if let Some(record) = self.test(least_score, model.batch)? {
                return Ok(Outcome::Found(record));
            }
            if is_last_round {
                return Ok(if may_back_up { Outcome::TooHard } else { Outcome::Nothing });
            }
        }
        Ok(Outcome::Nothing)
    }

    /// Fails if a root does not exist.
    fn gather_orders(
        &mut self,
        pool: &mut Pool,
        model: &CostModel,
        is_first_round: bool,
        highest_price: f32,
    ) -> Result<bool, Stopped> {
        let workers = self.workers;
        loop {
            let in_hand = self.traces.iter().map(|trace| trace.group.order_count()).sum();
            let missing =
                model.orders_in_round(is_first_round, pool.price()).saturating_sub(in_hand);
            // The price rises as orders are picked, and then fewer are wanted.
            let wanted = missing.min(4 + missing / 3) as f32;
            let picked = workers
                .timed(Phase::Discriminants, || pool.pick(wanted, highest_price, workers.stop()))?;
            if picked.is_empty() {
                return Ok(true);
            }
            if !self.take_roots(pool.primes())? {
                return Ok(false);
            }
            self.solve_norm_equations(&picked)?;
        }
    }

    fn take_roots(&mut self, primes: &[i32]) -> Result<bool, Stopped> {
        let (n, workers) = (self.n, self.workers);
        let radicands = &primes[self.roots.len()..];
        if radicands.is_empty() {
            return Ok(true);
        }
        let mut bases = radicands.to_vec();
        // The generator is missing just when −4 is the first prime, whose root needs no power.
        let lends_lane = self.modulus.lacks_generator();
        if lends_lane {
            bases[0] = self.modulus.generator_seed();
        }
        let jobs =
            bases.chunks(LANES).map(|batch| Radicals { n: n.clone(), radicands: batch.to_vec() });
        let powers = workers.run(n.bits(), jobs.collect())?.concat();
        workers.timed(Phase::SquareRoots, || {
            if lends_lane {
                self.modulus.set_generator(&powers[0]);
                self.roots.push(self.modulus.root_of_minus_one(workers.stop())? * 2u32 % n);
            }
            for (&p, power) in radicands.iter().zip(&powers).skip(lends_lane.into()) {
                let radicand = modulo(&p.into(), n);
                let Some(root) = self.modulus.root(&radicand, power, workers.stop())? else {
                    return Ok(false);
                };
                self.roots.push(root);
            }
            Ok(true)
        })
    }

    fn solve_norm_equations(&mut self, discriminants: &[Discriminant]) -> Result<(), Stopped> {
        let job = |share: &[_]| Cornacchia {
            n: self.n.clone(),
            largest_trace: self.largest_trace.clone(),
            roots: self.roots.clone(),
            discriminants: share.to_vec(),
        };
        let share = discriminants.len().div_ceil(self.workers.count()).max(16);
        let jobs = discriminants.chunks(share).map(job).collect();
        let solutions = self.workers.run(self.n.bits(), jobs)?.into_iter().flatten();
        for (&Discriminant { d, curve_cost, .. }, traces) in discriminants.iter().zip(solutions) {
            self.traces.extend(traces.into_iter().map(|t| {
                let twist_cost =
                    if needs_point(d, Invariant::plain(d), &t) { TWIST_BY_POINT } else { 0.0 };
                Trace { t, group: Group::Curve { d }, cost: curve_cost + twist_cost }
            }));
        }
        Ok(())
    }

    /// Turns the traces into candidates. Returns a step if n ± 1 is smooth enough to end the chain.
    fn strip(&mut self, model: &CostModel) -> Result<Option<Record>, Stopped> {
        let (n, traces) = (self.n, std::mem::take(&mut self.traces));
        let parts = self.smooth_parts(&traces, model)?;
        for (Trace { t, group, cost }, parts) in traces.into_iter().zip(parts.chunks(2)) {
            for (order, s) in orders(n, &t).into_iter().zip(parts).take(group.order_count()) {
                let gain = log2(s);
                if let Group::Classical(side) = group
                    && gain > side.bits_needed(n)
                    && let Some(step) =
                        self.classical_step(side, primes_of(s, model.smooth_bound))?
                {
                    return Ok(Some(step));
                }
                let q = order / s;
                if !s.is_one() && is_usable_cofactor(&q, n) && !self.banned.contains(&q) {
                    let score = model.score(&q, gain as f32, cost);
                    self.candidates.push(Candidate { s: s.clone(), q, group, score });
                }
            }
        }
        Ok(None)
    }

    /// Two for each trace. Part of the work is for each prime and part for each order, so the workers
    /// share out both.
    fn smooth_parts(&self, traces: &[Trace], model: &CostModel) -> Result<Vec<BigUint>, Stopped> {
        let workers = model.batch / LANES;
        let ranges = 1u64 << workers.ilog2().div_ceil(2).min(5);
        let end = |range: u64| model.smooth_bound * range / ranges;
        let groups = traces.chunks(traces.len().div_ceil(workers / ranges as usize).max(1));
        let jobs = groups.flat_map(|group| {
            (0..ranges).map(move |range| SmoothParts {
                n: self.n.clone(),
                traces: group.iter().map(|trace| trace.t.clone()).collect(),
                range: (end(range), end(range + 1)),
            })
        });
        let mut results = self.workers.run(self.n.bits(), jobs.collect())?.into_iter();
        let mut all_parts = Vec::new();
        while let Some(mut parts) = results.next() {
            for more in results.by_ref().take(ranges as usize - 1) {
                parts.iter_mut().zip(more).for_each(|(part, more)| *part *= more);
            }
            all_parts.extend(parts);
        }
        Ok(all_parts)
    }

    /// Tests the candidates of at least this score, best first, and as many more as fill the batch.
    fn test(&mut self, least_score: f32, batch: usize) -> Result<Option<Record>, Stopped> {
        self.candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        let worthy = self.candidates.partition_point(|candidate| candidate.score >= least_score);
        let count = worthy.next_multiple_of(batch).min(self.candidates.len());
        let chosen: Vec<_> = self.candidates.drain(..count).collect();
        // The first prime wins, so a kernel with few lanes may stop early and still agree.
        let lanes = Kernel::active().lanes();
        for at_once in chosen.chunks(lanes * batch / LANES) {
            let job = |batch: &[Candidate]| Cofactors(batch.iter().map(|c| c.q.clone()).collect());
            let jobs = at_once.chunks(lanes).map(job).collect();
            let passed = self.workers.run(self.n.bits(), jobs)?.concat();
            for (candidate, _) in at_once.iter().zip(passed).filter(|(_, passed)| *passed) {
                if let Some(record) = self.record(candidate)? {
                    return Ok(Some(record));
                }
            }
        }
        Ok(None)
    }

    fn record(&self, Candidate { s, q, group, .. }: &Candidate) -> Result<Option<Record>, Stopped> {
        match *group {
            Group::Curve { d } => {
                Ok(Some(Record::Link(Link { n: self.n.clone(), d, s: s.clone(), q: q.clone() })))
            }
            Group::Classical(side) => {
                let twos = s.trailing_zeros().unwrap_or(0) as u32;
                self.classical_step(side, [(2u32.into(), twos), (q.clone(), 1)].into())
            }
        }
    }

    fn classical_step(
        &self,
        side: Side,
        primes: BTreeMap<BigUint, u32>,
    ) -> Result<Option<Record>, Stopped> {
        Ok(self
            .workers
            .timed(Phase::Classical, || self.classical.step(side, &primes))?
            .map(Record::Step))
    }
}

/// The small primes of a smooth number, each with its exponent.
fn primes_of(smooth: &BigUint, bound: u64) -> BTreeMap<BigUint, u32> {
    let (primes, mut rest) = (small_primes(bound.min(LISTED_PRIMES) as u32), smooth.clone());
    let divisors = primes.iter().zip(word::remainders(smooth, &primes)).filter(|(_, r)| *r == 0);
    divisors.map(|(&p, _)| (p.into(), remove_factor(&mut rest, &p.into()))).collect()
}
