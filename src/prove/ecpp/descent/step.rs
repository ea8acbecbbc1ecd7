//! One step of the descent: from n to a smaller probable prime.
//!
//! The search works in rounds. Each round gathers *orders*, which are the numbers of points of curves modulo n. It
//! splits each order into a smooth part s and a cofactor q, and tests the cofactors with the best *scores* for
//! primality. The score is roughly log₂ s, the number of bits that the step would gain (see the [cost
//! model](super::cost)).
//!
//! The other cofactors wait for a later round. The cheapest orders are gathered first, so the *price* of an order, the
//! expected cost of finding it, rises. The higher the price, the lower the score that is worth a test.

use std::collections::{BTreeMap, HashSet};

use num_bigint::BigUint;
use num_traits::One;

use super::constants::{TREE_FROM_BITS, TWIST_BY_POINT};
use super::cost::CostModel;
use super::discriminants::{Discriminant, Pool};
use super::orders::{Cofactors, SmoothParts, orders};
use super::supply::Supply;
use super::work_split::WorkSplit;
use crate::arith::sieve::small_primes;
use crate::arith::{Kernel, keep_products, log2, remove_factor, word};
use crate::control::{Stopped, THREADS_PAY_FROM_BITS};
use crate::jobs::{Phase, Shared, Workers};
use crate::prove::Prover;
use crate::prove::classical::{Search, Side};
use crate::prove::ecpp::Record;
use crate::prove::ecpp::curves::invariant::Invariant;
use crate::prove::ecpp::curves::split::cubics_have_formula;
use crate::prove::ecpp::curves::twist::needs_point;
use crate::prove::ecpp::{Link, is_usable_cofactor};
use crate::screen::is_probable_prime;

/// After this many rounds without a prime, an n below 2⁶⁴ is left to the n − 1 method, and a longer one is
/// tested for primality again.
const ROUNDS_BEFORE_DOUBT: u32 = 20;
/// The smooth part of n ± 1 is factored by trial division up to this bound. That finds all its primes if n is
/// shorter than `TREE_FROM_BITS`, since the smoothness bound B is then smaller.
const LISTED_PRIMES: u64 = 1 << 20;

/// A source of orders for the step. The trace t of a curve gives two: n + 1 − t and n + 1 + t, for the curve and its
/// twist. The orders n − 1 and n + 1 of the classical methods are written as n + 1 − t, with t = 2 and t = 0, and for
/// them n + 1 + t is ignored.
struct Trace {
    t: Shared,
    group: Group,
    /// What a step with this group would cost beyond the check of an ordinary elliptic step, in the unit of the [cost
    /// model](super::cost). It is negative for n ± 1.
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

pub enum Outcome {
    Found(Record),
    /// Orders have become too expensive: few small primes are squares modulo n, or the search has been unlucky.
    TooHard,
    /// n does not behave like a prime, or is short and has no convenient curve.
    Nothing,
}

pub struct Descent<'a> {
    n: &'a BigUint,
    workers: &'a Workers,
    banned: &'a HashSet<BigUint>,
    classical: Search<'a>,
    supply: Supply<'a>,
    /// The traces whose orders have not been divided by their small primes yet.
    traces: Vec<Trace>,
    /// Cofactors that have not been tested yet.
    candidates: Vec<Candidate>,
}

impl<'a> Descent<'a> {
    /// If `neighbours` is set, n − 1 and n + 1 compete with the orders of the curves, as far as the prover's
    /// settings allow steps on them. No cofactor in `banned` is chosen.
    pub fn new(
        prover: &'a Prover,
        n: &'a BigUint,
        banned: &'a HashSet<BigUint>,
        neighbours: bool,
    ) -> Self {
        let classical = Search::new(prover, n);
        let trace = |side: Side| Trace {
            t: BigUint::from(if side == Side::Minus { 2u32 } else { 0 }).into(),
            group: Group::Classical(side),
            cost: CostModel::classical_step(side == Side::Plus),
        };
        Self {
            n,
            workers: &prover.workers,
            banned,
            traces: classical.sides().filter(|_| neighbours).map(trace).collect(),
            classical,
            supply: Supply::new(n, &prover.workers),
            candidates: Vec::new(),
        }
    }

    /// Searches for a step. With `may_back_up`, it returns [`Outcome::TooHard`] once the price of an order is so high
    /// that it would be cheaper to repeat the previous step, and find another prime in place of n.
    ///
    /// The search cannot stall. Every round but the last gathers new orders, and each of them may have a prime
    /// cofactor. When the pool runs out of discriminants at its current price, it raises the price. That lowers the
    /// score that is worth a test, so the cofactors that have been waiting get their turn.
    pub fn run(mut self, may_back_up: bool) -> Result<Outcome, Stopped> {
        let (n, workers) = (self.n, self.workers);
        let model = CostModel::new(n.bits(), workers.descending(), cubics_have_formula(n));
        let mut pool = workers.timed(Phase::Discriminants, || Pool::new(n, &model, workers))?;
        let highest_price = if may_back_up { model.back_up_price() } else { f32::INFINITY };
        for round in 0.. {
            if round == ROUNDS_BEFORE_DOUBT
                && (n.bits() <= 64 || !is_probable_prime(n, workers.stop())?)
            {
                break;
            }
            if !self.gather_orders(&mut pool, &model, round == 0, highest_price)? {
                break;
            }
            let is_last_round = self.traces.is_empty();
            if let Some(record) = self.remove_small_factors(&model)? {
                return Ok(Outcome::Found(record));
            }
            let least_score = model.least_score(pool.price());
            if let Some(record) = self.test(least_score, &model.work_split)? {
                return Ok(Outcome::Found(record));
            }
            if is_last_round {
                return Ok(if may_back_up { Outcome::TooHard } else { Outcome::Nothing });
            }
        }
        Ok(Outcome::Nothing)
    }

    /// Adds the traces for one round. Returns `false` if a square root that a prime n would have does not exist.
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
            let missing_at =
                |price| model.orders_in_round(is_first_round, price).saturating_sub(in_hand);
            // Each pass of this loop has several stages, and the workers wait for each other after every one. That does
            // not pay for a few orders, so the round goes ahead if it has at least three quarters of those that it
            // wants.
            if missing_at(pool.price()) <= in_hand / 3 {
                return Ok(true);
            }
            let pick = |pool: &mut Pool| {
                let pick = || pool.pick(|price| missing_at(price) as f32, highest_price);
                workers.timed(Phase::Discriminants, pick)
            };
            let Some(picked) = self.supply.with_roots(pool, &self.work_split(model), pick)? else {
                return Ok(false);
            };
            if picked.is_empty() {
                return Ok(true);
            }
            let solved = self.supply.traces(picked, &self.work_split(model))?;
            for (Discriminant { d, curve_cost, .. }, t) in solved {
                let twist_cost =
                    if needs_point(d, Invariant::plain(d), &t) { TWIST_BY_POINT } else { 0.0 };
                let (group, cost) = (Group::Curve { d }, curve_cost + twist_cost);
                self.traces.push(Trace { t: t.into(), group, cost });
            }
        }
    }

    /// How to cut the next round into jobs.
    fn work_split(&self, model: &CostModel) -> WorkSplit {
        let is_short = self.n.bits() < THREADS_PAY_FROM_BITS;
        model.work_split.among(if is_short { 1 } else { self.workers.present() })
    }

    /// Splits each order into its smooth part and its cofactor, which becomes a candidate. Returns a step if n −
    /// 1 or n + 1 is so smooth that it proves n without any further prime.
    fn remove_small_factors(&mut self, model: &CostModel) -> Result<Option<Record>, Stopped> {
        let (n, traces) = (self.n, std::mem::take(&mut self.traces));
        let parts = self.smooth_parts(&traces, model)?;
        for (Trace { t, group, cost }, parts) in traces.into_iter().zip(parts.chunks(2)) {
            for (order, s) in orders(n, &t).into_iter().zip(parts).take(group.order_count()) {
                let gain = log2(s);
                if let Group::Classical(side) = group
                    && gain > side.bits_needed(n)
                    && let Some(step) =
                        self.classical_step(side, primes_of(s, model.work_split.bound))?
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

    /// The smooth parts of the two orders of each trace. Some of the work grows with the number of primes and some with
    /// the number of orders. So the primes are cut into ranges and the orders into groups, and each job looks for the
    /// primes of one range in the orders of one group.
    fn smooth_parts(&self, traces: &[Trace], model: &CostModel) -> Result<Vec<BigUint>, Stopped> {
        let mut work_split = self.work_split(model);
        if self.n.bits() >= TREE_FROM_BITS {
            // Two workers that take half of the primes each would both build the product tree of all the orders. So
            // they take half of the orders each, unless the primes are the larger part of the work.
            if work_split.workers == 2 && model.orders_outweigh_primes(2 * traces.len()) {
                work_split = WorkSplit { ranges: 1, groups: 2, ..work_split };
            }
            // Threads share the products of the primes, so they compute those together before the jobs need them.
            if !self.workers.are_remote() {
                let keep = || keep_products(work_split.ranges(), &self.workers.control);
                self.workers.timed(Phase::SmoothParts, keep)?;
            }
        }
        let WorkSplit { ranges, groups, .. } = work_split;
        let size = traces.len().div_ceil(groups).max(1);
        let jobs = traces.chunks(size).flat_map(|group| {
            work_split.ranges().map(move |range| SmoothParts {
                n: self.supply.n.clone(),
                traces: group.iter().map(|trace| trace.t.clone()).collect(),
                range,
            })
        });
        let results = self.workers.run(self.n.bits(), jobs.collect())?;
        let mut all_parts = vec![BigUint::one(); 2 * traces.len()];
        for (parts, results) in all_parts.chunks_mut(2 * size).zip(results.chunks(ranges as usize))
        {
            results.iter().flatten().for_each(|(index, part)| parts[*index] *= part);
        }
        Ok(all_parts)
    }

    /// Tests the candidates whose score is at least `least_score` for primality, best first. The next best are added
    /// until the count is a whole number of batches. The step is made from the best candidate that passes and gives
    /// one.
    fn test(
        &mut self,
        least_score: f32,
        work_split: &WorkSplit,
    ) -> Result<Option<Record>, Stopped> {
        self.candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        let worthy = self.candidates.partition_point(|candidate| candidate.score >= least_score);
        let count = worthy.next_multiple_of(work_split.tests.size).min(self.candidates.len());
        let chosen: Vec<_> = self.candidates.drain(..count).collect();
        // The first prime in this order is taken. So a kernel with fewer SIMD lanes may stop sooner, and still
        // finds the same one.
        let lanes = Kernel::active().lanes().min(work_split.tests.per_job);
        let mut untested = &chosen[..];
        while !untested.is_empty() {
            let job = |batch: &[Candidate]| Cofactors(batch.iter().map(|c| c.q.clone()).collect());
            let jobs = untested.chunks(lanes).map(job).collect();
            let has_prime = |passed: &Vec<bool>| passed.contains(&true);
            let passed = self.workers.run_until(self.n.bits(), jobs, has_prime)?.concat();
            for (candidate, _) in untested.iter().zip(&passed).filter(|(_, passed)| **passed) {
                if let Some(record) = self.record(candidate)? {
                    return Ok(Some(record));
                }
            }
            untested = &untested[passed.len()..];
        }
        Ok(None)
    }

    /// Turns a candidate whose q is a probable prime into a [`Link`], which is an elliptic step whose curve is not
    /// built yet. If its order is n ± 1, the result is a finished step instead, or `None` if no such step is found.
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
