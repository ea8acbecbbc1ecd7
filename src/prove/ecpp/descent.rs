//! One step of the descent: from n to a smaller probable prime.
//!
//! Each round gathers orders, strips their small primes, and tests the cofactors that gain the most
//! bits for their cost. Cofactors that gain too little wait; the bar drops as orders grow dearer.

use std::collections::{BTreeMap, HashSet};

use num_bigint::BigUint;

use super::cost::{CostModel, LONE_LADDER};
use super::discriminants::{Discriminant, Pool, abundance};
use super::orders::{Cofactors, Cornacchia, Radicals, SmallDivisors};
use super::split::cubics_have_formula;
use super::twist::needs_ladder;
use super::{Link, is_usable_cofactor};
use crate::arith::{Kernel, LANES, SqrtModulus, log2, modulo, word};
use crate::control::Stopped;
use crate::prove::checkpoint::Record;
use crate::prove::classical::{Search, Side};
use crate::prove::jobs::Workers;
use crate::prove::{Phase, Prover};
use crate::screen::is_probable_prime;

/// So many traces share the powers modulo a small prime, which then cost a twentieth of the whole.
const TRACES_PER_JOB: usize = 126;

/// After this many rounds, a short n is left to n − 1, and a long one is tested again.
const PATIENCE: u32 = 20;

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

struct Candidate {
    order: BigUint,
    group: Group,
    q: BigUint,
    /// The bits gained, corrected for the cost of this step and of the next.
    merit: f32,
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
        let trace = |side: Side| {
            let (t, cost) =
                (2 * u32::from(side == Side::Minus), CostModel::classical_step(side == Side::Plus));
            Trace { t: t.into(), group: Group::Classical(side), cost }
        };
        let traces = classical.sides().filter(|_| neighbours).map(trace).collect();
        let (workers, modulus) = (&prover.workers, SqrtModulus::new(n));
        Self {
            n,
            workers,
            banned,
            classical,
            modulus,
            roots: Vec::new(),
            traces,
            candidates: Vec::new(),
        }
    }

    /// With `may_back_up`, it gives n up once its orders are so dear that another n would be cheaper.
    pub fn run(mut self, may_back_up: bool) -> Result<Outcome, Stopped> {
        let (n, workers) = (self.n, self.workers);
        let model = CostModel::new(n.bits(), workers.count(), cubics_have_formula(n));
        let mut pool =
            workers.timed(Phase::Discriminants, || Pool::new(n, &model, workers.stop()))?;
        let highest_bid = if may_back_up { model.back_up_price() } else { f32::INFINITY };
        for round in 0.. {
            if round == PATIENCE && (n.bits() <= 64 || !is_probable_prime(n, workers.stop())?) {
                break;
            }
            if !self.gather_orders(&mut pool, &model, round, highest_bid)? {
                break;
            }
            if self.traces.is_empty() {
                return Ok(if may_back_up { Outcome::TooHard } else { Outcome::Nothing });
            }
            if let Some(record) = self.strip(&model)? {
                return Ok(Outcome::Found(record));
            }
            if let Some(record) = self.test(model.least_merit(pool.bid()), model.batch)? {
                return Ok(Outcome::Found(record));
            }
        }
        Ok(Outcome::Nothing)
    }

    /// Fails if a root does not exist.
    fn gather_orders(
        &mut self,
        pool: &mut Pool,
        model: &CostModel,
        round: u32,
        highest_bid: f32,
    ) -> Result<bool, Stopped> {
        let (n, workers) = (self.n, self.workers);
        loop {
            let wanted = model.orders_in_round(round, pool.bid());
            let orders = |trace: &Trace| if let Group::Classical(_) = trace.group { 1 } else { 2 };
            let missing = wanted.saturating_sub(self.traces.iter().map(orders).sum()) as f32;
            if missing == 0.0 {
                return Ok(true);
            }
            let picked = workers
                .timed(Phase::Discriminants, || pool.pick(missing, highest_bid, workers.stop()))?;
            if picked.is_empty() {
                return Ok(true);
            }
            if !self.take_roots(pool.primes())? {
                return Ok(false);
            }
            let job = |share: &[_]| Cornacchia {
                n: n.clone(),
                roots: self.roots.clone(),
                discriminants: share.to_vec(),
            };
            let jobs = picked.chunks(picked.len().div_ceil(workers.count()).max(16)).map(job);
            let solutions = workers.run(n.bits(), jobs.collect())?.into_iter().flatten();
            for (discriminant, traces) in picked.iter().zip(solutions) {
                let Discriminant { d, curve_cost, .. } = *discriminant;
                self.traces.extend(traces.into_iter().map(|t| {
                    let ladder = if needs_ladder(d, &t) { LONE_LADDER } else { 0.0 };
                    Trace { t, group: Group::Curve { d }, cost: curve_cost + ladder }
                }));
            }
        }
    }

    fn take_roots(&mut self, primes: &[i32]) -> Result<bool, Stopped> {
        let (n, workers) = (self.n, self.workers);
        let radicands: Vec<_> =
            primes[self.roots.len()..].iter().map(|&p| modulo(&p.into(), n)).collect();
        let mut bases = radicands.clone();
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
            for (a, power) in radicands.iter().zip(&powers).skip(lends_lane.into()) {
                let Some(root) = self.modulus.root(a, power, workers.stop())? else {
                    return Ok(false);
                };
                self.roots.push(root);
            }
            Ok(true)
        })
    }

    /// Turns the traces into candidates. Returns a step if n ± 1 is smooth enough to end the chain.
    fn strip(&mut self, model: &CostModel) -> Result<Option<Record>, Stopped> {
        let (n, traces) = (self.n, std::mem::take(&mut self.traces));
        let divisors = self.small_divisors(&traces, model)?;
        for (Trace { t, group, cost }, primes) in traces.into_iter().zip(divisors) {
            let twist = matches!(group, Group::Curve { .. }).then(|| n + 1u32 + &t);
            for order in std::iter::once(n + 1u32 - t).chain(twist) {
                let (q, powers) =
                    self.workers.timed(Phase::SmoothParts, || divide_out(&order, &primes));
                let gain = log2(&order) - log2(&q);
                if let Group::Classical(side) = group
                    && gain > side.bits_needed(n)
                    && let Some(step) = self.classical_step(
                        side,
                        powers.into_iter().map(|(p, times)| (p.into(), times)).collect(),
                    )?
                {
                    return Ok(Some(step));
                }
                if q != order && is_usable_cofactor(&q, n) && !self.banned.contains(&q) {
                    let merit = model.merit(gain as f32, cost, abundance(&q));
                    self.candidates.push(Candidate { order, group, q, merit });
                }
            }
        }
        Ok(None)
    }

    /// The odd primes of each trace's orders. Traces share the work for a prime, so workers split the
    /// primes among them rather than the traces.
    fn small_divisors(
        &self,
        traces: &[Trace],
        model: &CostModel,
    ) -> Result<Vec<Vec<u32>>, Stopped> {
        let batches = traces.chunks(TRACES_PER_JOB);
        // With few batches, each worker takes a share of each, so that none is left with a short one.
        let (workers, bound) = (model.batch / LANES, model.smooth_bound);
        let shares = if batches.len() < 4 { workers } else { workers.div_ceil(batches.len()) };
        let jobs = batches.flat_map(|batch| {
            let traces: Vec<_> = batch.iter().map(|trace| trace.t.clone()).collect();
            (0..shares).map(move |share| SmallDivisors {
                n: self.n.clone(),
                traces: traces.clone(),
                bound,
                share: (share, shares),
            })
        });
        let mut divisors = vec![Vec::new(); traces.len()];
        for (job, found) in self.workers.run(self.n.bits(), jobs.collect())?.into_iter().enumerate()
        {
            found
                .into_iter()
                .for_each(|(index, p)| divisors[job / shares * TRACES_PER_JOB + index].push(p));
        }
        Ok(divisors)
    }

    /// Tests the candidates of at least this merit, best first, and as many more as fill the batch.
    fn test(&mut self, least_merit: f32, batch: usize) -> Result<Option<Record>, Stopped> {
        self.candidates.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        let worthy = self.candidates.partition_point(|candidate| candidate.merit >= least_merit);
        let count = worthy.next_multiple_of(batch).min(self.candidates.len());
        let chosen: Vec<_> = self.candidates.drain(..count).collect();
        // The first prime wins, so a kernel with few lanes may stop early and still agree.
        let lanes = Kernel::active().lanes();
        for wave in chosen.chunks(lanes * batch / LANES) {
            let job = |batch: &[Candidate]| Cofactors(batch.iter().map(|c| c.q.clone()).collect());
            let passed = self.workers.run(self.n.bits(), wave.chunks(lanes).map(job).collect())?;
            for (Candidate { order, group, q, .. }, _) in
                wave.iter().zip(passed.concat()).filter(|(_, passed)| *passed)
            {
                let record = match *group {
                    Group::Curve { d } => Some(Record::Link(Link {
                        n: self.n.clone(),
                        d,
                        s: order / q,
                        q: q.clone(),
                    })),
                    Group::Classical(side) => {
                        let twos = order.trailing_zeros().unwrap_or(0) as u32;
                        self.classical_step(side, [(2u32.into(), twos), (q.clone(), 1)].into())?
                    }
                };
                if record.is_some() {
                    return Ok(record);
                }
            }
        }
        Ok(None)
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

/// m without 2 and these odd primes, and the powers that went.
fn divide_out(m: &BigUint, primes: &[u32]) -> (BigUint, Vec<(u32, u32)>) {
    let twos = m.trailing_zeros().unwrap_or(0);
    let (mut rest, mut powers) = (m >> twos, vec![(2, twos as u32)]);
    for &p in primes {
        let mut times = 0;
        while word::remainder(&rest, p.into()) == 0 {
            rest /= p;
            times += 1;
        }
        powers.extend((times > 0).then_some((p, times)));
    }
    (rest, powers)
}
