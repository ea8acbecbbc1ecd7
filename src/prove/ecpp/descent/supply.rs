//! Supplies the descent with traces: the t for which some curve modulo n has n + 1 ± t points.
//!
//! A discriminant −d is a product of [signed primes](super::discriminants), such as −84 = (−4)(−3)(−7), and the
//! [`Pool`] chooses which discriminants to try. This module takes the square roots of their signed primes modulo n, and
//! then solves 4n = t² + d·v² for each d. Both are done in jobs for the workers.

use num_bigint::BigUint;

use super::cornacchia::Cornacchia;
use super::cost::cornacchia_microseconds;
use super::discriminants::{Discriminant, Pool};
use super::orders::{Corrections, Radicals};
use super::work_split::WorkSplit;
use crate::arith::{Kernel, NearRoot, SqrtModulus, floor_sqrt};
use crate::control::Stopped;
use crate::jobs::{Phase, Shared, Workers};

/// With many workers, the discriminants are sorted before they are cut into jobs: first by the pool index of their last
/// signed prime, where this many consecutive indices count as equal, and then by the index of the prime before it. A
/// job then needs few different square roots, which keeps its message short.
const LARGEST_PRIMES_IN_JOB: u32 = 16;

pub struct Supply<'a> {
    pub n: Shared,
    workers: &'a Workers,
    modulus: SqrtModulus,
    /// A copy of the generator of `modulus`, made once so that all [`Corrections`] jobs share it.
    generator: Option<Shared>,
    /// ⌊2√n⌋.
    largest_trace: Shared,
    /// The square roots modulo n of the first signed primes of the pool, in their order.
    roots: Vec<Shared>,
}

impl<'a> Supply<'a> {
    pub fn new(n: &BigUint, workers: &'a Workers) -> Self {
        Self {
            n: n.clone().into(),
            workers,
            modulus: SqrtModulus::new(n),
            generator: None,
            largest_trace: floor_sqrt(&(n << 2)).into(),
            roots: Vec::new(),
        }
    }

    /// Calls `pick` to choose discriminants, and takes the square roots that they need. Returns `None` if one
    /// does not exist, which shows that n is composite.
    pub fn with_roots(
        &mut self,
        pool: &mut Pool,
        work_split: &WorkSplit,
        pick: impl FnOnce(&mut Pool) -> Result<Vec<Discriminant>, Stopped>,
    ) -> Result<Option<Vec<Discriminant>>, Stopped> {
        // Every step needs the square roots of the first batch of primes, so other workers can take those while `pick`
        // is still choosing.
        let ahead = if work_split.workers > 1 { work_split.roots.size } else { 0 };
        let (first, mut picked) = (self.radicands(pool, ahead, work_split)?, Vec::new());
        if !self.take_roots(&first, work_split, || pick(pool).map(|choice| picked = choice))? {
            return Ok(None);
        }
        let further = self.radicands(pool, pool.roots_needed(), work_split)?;
        Ok(self.take_roots(&further, work_split, || Ok(()))?.then_some(picked))
    }

    /// Those of the first `needed` signed primes whose square roots have not been taken yet. Further primes are added,
    /// since their roots take no extra time. With one or two workers, they are added until each worker has equally many
    /// full jobs. With more workers, they fill up the last batch.
    fn radicands(
        &self,
        pool: &mut Pool,
        needed: usize,
        work_split: &WorkSplit,
    ) -> Result<Vec<i32>, Stopped> {
        let for_all = match work_split.has_many_workers() {
            true => work_split.roots.size,
            false => work_split.workers * roots_per_job(work_split),
        };
        let known = self.roots.len();
        let missing = needed.saturating_sub(known).next_multiple_of(for_all);
        Ok(pool.primes(known + missing)?[known..].to_vec())
    }

    /// Takes the square roots of these primes on the workers, while the caller runs `meanwhile`. Returns `false`
    /// if one does not exist.
    fn take_roots(
        &mut self,
        radicands: &[i32],
        work_split: &WorkSplit,
        meanwhile: impl FnOnce() -> Result<(), Stopped>,
    ) -> Result<bool, Stopped> {
        let (n, workers) = (&self.n, self.workers);
        if radicands.is_empty() {
            return meanwhile().map(|()| true);
        }
        let mut bases = radicands.to_vec();
        // Tonelli and Shanks's method needs a generator of the 2-part of the units modulo n, which costs one
        // exponentiation unless n ≡ 3 (mod 4). For n ≡ 1 (mod 4) the first signed prime is −4, and √−4 follows
        // cheaply from the generator. So the exponentiation for the generator takes the place of the one for √−4.
        let needs_generator = self.modulus.lacks_generator();
        if needs_generator {
            bases[0] = self.modulus.generator_seed();
        }
        let batches = bases.chunks(roots_per_job(work_split));
        let jobs = batches.map(|batch| Radicals { n: n.clone(), radicands: batch.to_vec() });
        let powers = workers.run_beside(n.bits(), jobs.collect(), meanwhile)?.concat();
        if needs_generator {
            self.modulus.set_generator(&powers[0]);
            let root = workers
                .timed(Phase::SquareRoots, || self.modulus.root_of_minus_one(workers.stop()))?;
            self.roots.push((root * 2u32 % &**n).into());
        }
        let near_roots =
            radicands.iter().copied().zip(powers).skip(needs_generator.into()).collect();
        let Some(roots) = self.correct(near_roots, work_split)? else { return Ok(false) };
        self.roots.extend(roots.into_iter().map(Shared::from));
        Ok(true)
    }

    /// Turns each [`NearRoot`] into a square root of its signed prime. Those that are not exact already go to the
    /// workers for Tonelli and Shanks's correction. Returns `None` if some root does not exist.
    fn correct(
        &mut self,
        near_roots: Vec<(i32, NearRoot)>,
        work_split: &WorkSplit,
    ) -> Result<Option<Vec<BigUint>>, Stopped> {
        let inexact = near_roots.iter().filter(|(_, near)| near.exact().is_none());
        let inexact: Vec<_> = inexact.cloned().collect();
        let mut corrected = Vec::new();
        if !inexact.is_empty() {
            let size = self.job_size(inexact.len(), work_split);
            let Some(generator) = self.modulus.generator() else { return Ok(None) };
            let generator = self.generator.get_or_insert_with(|| generator.clone().into());
            let job = |share: &[_]| Corrections {
                n: self.n.clone(),
                generator: generator.clone(),
                near_roots: share.to_vec(),
            };
            let jobs = inexact.chunks(size).map(job);
            corrected = self.workers.run(self.n.bits(), jobs.collect())?;
        }
        let mut corrected = corrected.into_iter().flatten();
        let root =
            |(_, near): &(i32, NearRoot)| near.exact().cloned().or_else(|| corrected.next()?);
        Ok(near_roots.iter().map(root).collect())
    }

    /// The positive traces of the curves with these discriminants, whose roots have been taken.
    pub fn traces(
        &self,
        mut discriminants: Vec<Discriminant>,
        work_split: &WorkSplit,
    ) -> Result<Vec<(Discriminant, BigUint)>, Stopped> {
        if work_split.has_many_workers() {
            discriminants.sort_by_cached_key(|Discriminant { factors, .. }| {
                (factors[0] / LARGEST_PRIMES_IN_JOB, factors.get(1).copied().unwrap_or(0))
            });
        }
        let size = self.job_size(discriminants.len(), work_split);
        let jobs = discriminants.chunks(size).map(|share| self.norm_equations(share));
        let solved = self.workers.run(self.n.bits(), jobs.collect())?;
        let shares = discriminants.chunks(size).zip(solved);
        Ok(shares
            .flat_map(|(share, traces)| traces.into_iter().map(|(index, t)| (share[index], t)))
            .collect())
    }

    /// How many of the `items` to put in each job, if one item takes about as long as a run of Cornacchia's algorithm.
    /// There is at most one job for each worker, and fewer if there is little work.
    fn job_size(&self, items: usize, work_split: &WorkSplit) -> usize {
        let work = items as f32 * cornacchia_microseconds(self.n.bits());
        items.div_ceil(self.workers.jobs_worth_making(work).min(work_split.workers))
    }

    /// The job that solves 4n = t² + d·v² for these discriminants. It carries only the square roots that they
    /// need.
    fn norm_equations(&self, discriminants: &[Discriminant]) -> Cornacchia {
        let (mut roots, mut places) = (Vec::new(), vec![None; self.roots.len()]);
        let mut place_in_job = |prime: u32| {
            *places[prime as usize].get_or_insert_with(|| {
                roots.push(self.roots[prime as usize].clone());
                roots.len() as u32 - 1
            })
        };
        let discriminants =
            discriminants.iter().map(|it| (it.d, it.factors.map(&mut place_in_job))).collect();
        let (n, largest_trace) = (self.n.clone(), self.largest_trace.clone());
        Cornacchia { n, largest_trace, roots, discriminants }
    }
}

/// How many square roots make a job. It is no more than one SIMD register of the kernel holds, because small jobs let
/// the workers finish at about the same time.
fn roots_per_job(work_split: &WorkSplit) -> usize {
    Kernel::active().lanes().min(work_split.roots.per_job)
}
