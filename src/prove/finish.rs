//! Turns the links that the descent finds into checked steps. A [`Link`] is an elliptic step that still lacks its
//! curve, so this module builds the curve, and then checks the finished step. With several workers, some of them do
//! this work while the descent goes on, and all of them once it has ended.
//!
//! The descent learns nothing about curves or checks until it has ended. So its choices do not depend on which
//! worker is quickest.

use std::collections::{HashMap, HashSet, VecDeque};

use num_bigint::BigUint;

use super::Undecided;
use super::check::{Check, Passed};
use super::checkpoint::{Log, Record};
use super::ecpp::{Curves, Link, curves, workers_for_step};
use crate::arith::LANES;
use crate::certificate::{Curve, Proof, Step};
use crate::control::THREADS_PAY_FROM_BITS;
use crate::jobs::{Phase, Round, Workers};

/// A single worker builds this many curves together. Building a curve means finding roots of polynomials, and with this
/// many curves there are enough polynomials of equal degree to fill the SIMD lanes.
const CURVES_IN_GROUP: usize = 48;
/// From `SMALLER_GROUPS_FROM_BITS` on, a single worker builds only this many curves together. Long numbers gain
/// less from the lanes, and a killed run would lose more work.
const SMALLER_GROUP: usize = 16;
const SMALLER_GROUPS_FROM_BITS: u64 = 8192;
/// A step shortens the number by about this many bits.
const BITS_PER_STEP: u64 = 32;
/// The work of building and checking the curves is rarely more than this times the work of the descent.
/// `certiprime prove N --verbose` measures it.
const FINISHING_OVER_DESCENT: f64 = 0.55;
/// With up to this many workers, the descent has use for all of them.
const MOST_WORKERS_WITHOUT_SPARE: usize = 3;
/// Checking a full batch of steps lasts about as long as the last this many steps of a descent on many workers, if
/// those start from a number as long as the ones that are checked. When less of the descent is left, steps are checked
/// one to a job.
const STEPS_FOR_BATCH_OF_CHECKS: f64 = 14.0;

pub(super) struct Finisher<'a> {
    workers: &'a Workers,
    log: Log,
    /// Whether jobs run while the descent goes on.
    is_beside: bool,
    /// The links whose curves no job has started, from the top of the proof down.
    unbuilt: VecDeque<Link>,
    /// The steps whose check no job has started.
    unchecked: VecDeque<Step>,
    building: Vec<(Vec<Link>, Round<Curves>)>,
    checking: Vec<(Check, Round<Check>)>,
    /// `None` where no curve could be built.
    built: HashMap<Link, Option<Curve>>,
    offered: HashSet<Link>,
    offered_steps: HashSet<BigUint>,
    pub passed: Passed<'a>,
}

impl<'a> Finisher<'a> {
    /// For a proof of a number of this length.
    pub fn new(workers: &'a Workers, bits: u64, log: Log, passed: Passed<'a>) -> Self {
        Self {
            workers,
            log,
            is_beside: bits >= THREADS_PAY_FROM_BITS && workers.finishing() > 0,
            unbuilt: VecDeque::new(),
            unchecked: VecDeque::new(),
            building: Vec::new(),
            checking: Vec::new(),
            built: HashMap::new(),
            offered: HashSet::new(),
            offered_steps: HashSet::new(),
            passed,
        }
    }

    pub fn works_beside_the_descent(&self) -> bool {
        self.is_beside
    }

    /// Queues a link to be built, or a step to be checked, once the descent is unlikely to give it up.
    pub fn offer(&mut self, record: &Record) {
        match record {
            _ if !self.works_beside_the_descent() => {}
            Record::Link(link) => self.offer_link(link),
            Record::Step(step) => self.offer_step(step),
        }
    }

    fn offer_link(&mut self, link: &Link) {
        if self.offered.insert(link.clone()) {
            self.unbuilt.push_back(link.clone());
        }
    }

    /// Only elliptic steps are checked early. A step on n ± 1 cannot share a batch with them, and waits for the
    /// final check.
    fn offer_step(&mut self, step: &Step) {
        let is_open = matches!(step.proof, Proof::Ecpp(_)) && !self.passed.cover(step);
        if is_open && self.offered_steps.insert(step.n.clone()) {
            self.unchecked.push_back(step.clone());
        }
    }

    /// Collects the results of finished jobs, and starts more jobs, without waiting. The descent has come to a number
    /// of `bits` bits, and `share_left` is the fraction of the descent's work that is yet to be done.
    pub fn tend(&mut self, bits: u64, share_left: f64) -> Result<(), Undecided> {
        while let Some(done) = self.building.iter().position(|(_, round)| round.is_done()) {
            self.collect_curves(done)?;
        }
        while let Some(done) = self.checking.iter().position(|(_, round)| round.is_done()) {
            self.collect_check(done)?;
        }
        if self.unbuilt.is_empty() && self.unchecked.is_empty() {
            return Ok(());
        }
        match self.workers.count() {
            ..=MOST_WORKERS_WITHOUT_SPARE => self.borrow_workers(bits, share_left),
            count => self.use_spare_workers(count - workers_for_step(bits, self.workers), bits),
        }
        Ok(())
    }

    fn jobs_running(&self) -> usize {
        self.building.len() + self.checking.len()
    }

    /// Starts jobs when there are so few workers that each job slows the descent down, most of all while its numbers
    /// are long. So a worker is taken from the descent as late as possible: once the rest of the descent lasts no
    /// longer than one worker needs for all the curves and checks. Only jobs of the full
    /// [`group_size`](Self::group_size) are started.
    fn borrow_workers(&mut self, bits: u64, share_left: f64) {
        let is_time = share_left <= FINISHING_OVER_DESCENT * self.workers.descending() as f64;
        let room = if bits < THREADS_PAY_FROM_BITS { self.workers.count() - 1 } else { 1 };
        while is_time && self.jobs_running() < room {
            let to_check = self.unchecked.front().map(|step| self.group_size(&step.n));
            let to_build = self.unbuilt.front().map(|link| self.group_size(&link.n));
            match (to_check, to_build) {
                (Some(size), _) if size <= self.unchecked.len() => self.start_check(size),
                (_, Some(size)) if size <= self.unbuilt.len() => self.start_curves(),
                _ => break,
            }
        }
    }

    /// Starts jobs on the `spare` workers that the descent has no use for at this length. A full batch of checks comes
    /// first: its numbers are longer than those of any link that waits for its curve, so it would delay the end of the
    /// proof if it were left until then. Next come the curves, and then the other checks. Until the descent is near its
    /// end, the last idle worker does not start on less than a full batch of checks, so that it is free for the next
    /// curve.
    fn use_spare_workers(&mut self, spare: usize, bits: u64) {
        while self.jobs_running() < spare {
            if !self.unbuilt.is_empty() && self.unchecked.len() < LANES {
                self.start_curves();
                continue;
            }
            let Some(longest) = self.unchecked.front().map(|step| step.n.bits()) else { return };
            // Estimates the rest of the descent, in units of one step from a number of `longest` bits. About
            // bits/`BITS_PER_STEP` steps remain, and the time of a step is taken to grow with the cube of the length.
            let shrinking = (bits as f64 / longest as f64).powi(3);
            let steps_left = (bits / BITS_PER_STEP) as f64 * shrinking;
            let size = if steps_left < STEPS_FOR_BATCH_OF_CHECKS { 1 } else { LANES };
            if self.unchecked.len() < size && self.jobs_running() + 1 == spare {
                return;
            }
            self.start_check(size);
        }
    }

    /// The curve of each link, or `None` where it could not be built. `report` is given the length of the
    /// number in hand.
    pub fn curves(
        &mut self,
        links: &[Link],
        report: impl Fn(u64),
    ) -> Result<Vec<Option<Curve>>, Undecided> {
        let needed: HashSet<_> = links.iter().collect();
        self.unbuilt.retain(|link| needed.contains(link));
        self.offered.retain(|link| needed.contains(link));
        links.iter().for_each(|link| self.offer_link(link));
        match self.works_beside_the_descent() {
            true => self.build_on_all(report)?,
            false => self.build_here(report)?,
        }
        Ok(links.iter().map(|link| self.built[link].clone()).collect())
    }

    fn build_here(&mut self, report: impl Fn(u64)) -> Result<(), Undecided> {
        while let Some(bits) = self.unbuilt.front().map(|link| link.n.bits()) {
            report(bits);
            let size =
                if bits < SMALLER_GROUPS_FROM_BITS { CURVES_IN_GROUP } else { SMALLER_GROUP };
            let links: Vec<_> = self.unbuilt.drain(..size.min(self.unbuilt.len())).collect();
            let curves = curves(&links, self.workers)?;
            save(&self.log, &links, &curves);
            self.built.extend(links.into_iter().zip(curves));
        }
        Ok(())
    }

    /// Once the descent has ended, builds the remaining curves on all workers, and completes the checks that were
    /// queued before. The steps whose curves come in during this call are left to the final check.
    fn build_on_all(&mut self, report: impl Fn(u64)) -> Result<(), Undecided> {
        while !self.unbuilt.is_empty() {
            self.start_curves();
        }
        while let Some(step) = self.unchecked.front() {
            self.start_check(self.group_size(&step.n));
        }
        let workers = self.workers;
        workers.timed(Phase::Curves, || {
            for (links, round) in &self.building {
                report(links[0].n.bits());
                round.help();
            }
            self.checking.iter().for_each(|(_, round)| round.help());
            while !self.building.is_empty() {
                self.collect_curves(0)?;
            }
            Ok::<_, Undecided>(())
        })?;
        self.unchecked.clear();
        while !self.checking.is_empty() {
            workers.timed(Phase::Check, || self.collect_check(0))?;
        }
        Ok(())
    }

    /// How many curves or checks make a job, when the first is for n. A job should end before the descent does, so with
    /// many workers or a short n it is smaller than a full batch.
    fn group_size(&self, n: &BigUint) -> usize {
        let steps_left_per_worker = (n.bits() / BITS_PER_STEP) as usize / self.workers.count();
        match steps_left_per_worker {
            8.. => LANES,
            5..8 => LANES / 2,
            _ => 1,
        }
    }

    fn start_curves(&mut self) {
        let size = self.group_size(&self.unbuilt[0].n).min(self.unbuilt.len());
        let links: Vec<_> = self.unbuilt.drain(..size).collect();
        let (log, saved_links) = (self.log.clone(), links.clone());
        let when_done = move |curves: &Vec<_>| save(&log, &saved_links, curves);
        let round = Round::aside(self.workers, Curves(links.clone()), when_done);
        self.building.push((links, round));
    }

    fn start_check(&mut self, size: usize) {
        let steps = self.unchecked.drain(..size.min(self.unchecked.len())).collect();
        if let Some(check) = Check::ahead(steps, self.workers.stop()) {
            let round = Round::aside(self.workers, check.clone(), |_| {});
            self.checking.push((check, round));
        }
    }

    fn collect_curves(&mut self, index: usize) -> Result<(), Undecided> {
        let (links, round) = self.building.remove(index);
        let curves = round.finish()?.concat();
        self.unchecked.extend(steps(&links, &curves).map(|(_, step)| step));
        // In a batch of checks, every lane takes as long as the longest number does, so a batch should have numbers of
        // similar length. The jobs for curves may end in any order, so the queue is sorted again, largest n first.
        self.unchecked.make_contiguous().sort_by(|a, b| b.n.cmp(&a.n));
        self.built.extend(links.into_iter().zip(curves));
        Ok(())
    }

    /// Waits for an early check, and notes the steps that passed. A step that failed needs no action here: the final
    /// check will reject it again, and the descent then looks for another step for that number.
    fn collect_check(&mut self, index: usize) -> Result<(), Undecided> {
        let (check, round) = self.checking.remove(index);
        Ok(self.passed.collect(check, round)?)
    }
}

pub(super) fn steps<'a>(
    links: &'a [Link],
    curves: &'a [Option<Curve>],
) -> impl Iterator<Item = (&'a Link, Step)> {
    links.iter().zip(curves).filter_map(|(link, curve)| {
        Some((link, Step { n: link.n.clone(), proof: Proof::Ecpp(curve.clone()?) }))
    })
}

fn save(log: &Log, links: &[Link], curves: &[Option<Curve>]) {
    if log.has_file() {
        steps(links, curves).for_each(|(link, step)| log.replace(link, step));
    }
}
