//! For the benchmark: stands in for any number of ranks, runs their jobs in turn, and times each.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use num_bigint::BigUint;

use super::check::Check;
use super::ecpp::{Curves, Descent, Outcome, make_tables};
use super::finish::steps;
use super::jobs::Round;
use super::jobs::wire::{Held, Ranks, Source};
use super::kinds::kinds;
use super::{Phase, Prover, Undecided, Verdict};

/// Jobs that were handed out together.
pub struct TimedRound {
    /// What rank 0 did by itself since the round before.
    pub serial_seconds: f64,
    pub is_aside: bool,
    /// Without those after the one that ended the round.
    pub jobs: Vec<TimedJob>,
}

/// One job, with the two messages that it takes.
pub struct TimedJob {
    pub phase: Phase,
    pub seconds: f64,
    pub bytes: [usize; 2],
    /// Rank 0's time to pack the one and unpack the other.
    pub handling_seconds: [f64; 2],
}

pub struct Recorder {
    ranks: usize,
    clock: fn() -> f64,
    tape: Mutex<Tape>,
}

struct Tape {
    rounds: Vec<TimedRound>,
    last_ended: f64,
    /// For each rank, as rank 0 reckons and as it is.
    held: Vec<[Held; 2]>,
}

impl Recorder {
    pub fn new(ranks: usize, clock: fn() -> f64) -> Arc<Self> {
        let held = (0..ranks).map(|_| Default::default()).collect();
        let tape = Mutex::new(Tape { rounds: Vec::new(), last_ended: clock(), held });
        Arc::new(Self { ranks, clock, tape })
    }

    /// How many ranks may be busy with jobs aside.
    pub fn finishing(self: &Arc<Self>) -> usize {
        self.prover().workers.finishing()
    }

    /// Makes the tables that a proof of this length makes once, and keeps that off the tape.
    pub fn make_tables(self: &Arc<Self>, bits: u64) {
        make_tables(bits, self.prover().workers.descending());
        self.take_rounds();
    }

    /// Records a whole proof.
    pub fn prove(self: &Arc<Self>, n: &BigUint) -> Result<Verdict, Undecided> {
        self.prover().prove(n)
    }

    /// Records a step from the probable prime n with its curve and check, and gives the next prime. That is
    /// `None` if a descent would back up.
    pub fn step(self: &Arc<Self>, n: &BigUint) -> Result<Option<BigUint>, Undecided> {
        let prover = self.prover();
        let workers = &prover.workers;
        let Outcome::Found(record) = Descent::new(&prover, n, &HashSet::new(), false).run(true)?
        else {
            return Ok(None);
        };
        let links = Vec::from_iter(record.link().cloned());
        let curves = Round::aside(workers, Curves(links.clone()), |_| {}).finish()?.concat();
        let built = steps(&links, &curves).map(|(_, step)| step).collect();
        let check = Check::ahead(built, workers.stop()).expect("the curve is built");
        assert_eq!(Round::aside(workers, check, |_| {}).finish()?, [true]);
        Ok(links.into_iter().next().map(|link| link.q))
    }

    /// The rounds since the last call. An empty one at the end has the rest of the serial time.
    pub fn take_rounds(&self) -> Vec<TimedRound> {
        let (mut tape, now) = (self.tape(), (self.clock)());
        let serial_seconds = now - std::mem::replace(&mut tape.last_ended, now);
        tape.rounds.push(TimedRound { serial_seconds, is_aside: false, jobs: Vec::new() });
        std::mem::take(&mut tape.rounds)
    }

    fn prover(self: &Arc<Self>) -> Prover {
        let mut prover = Prover::new();
        prover.workers.ranks = Some(self.clone());
        prover
    }

    fn tape(&self) -> MutexGuard<'_, Tape> {
        self.tape.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run_next(&self, jobs: &dyn Source, [reckoned, held]: &mut [Held; 2]) -> Option<TimedJob> {
        let start = (self.clock)();
        let job = jobs.pack_next(reckoned)?;
        let packed = (self.clock)();
        let kind = kinds().into_iter().find(|kind| kind.id == job.kind)?;
        let result = (kind.answer)(&job.message, held, &job.stop);
        let answered = (self.clock)();
        jobs.deliver(job.index, &result, &job.stop);
        Some(TimedJob {
            phase: job.phase,
            seconds: answered - packed,
            bytes: [job.message.len(), result.len()],
            handling_seconds: [packed - start, (self.clock)() - answered],
        })
    }
}

impl Ranks for Recorder {
    fn count(&self) -> usize {
        self.ranks
    }

    fn post(&self, source: Arc<dyn Source>, is_aside: bool) {
        let mut tape = self.tape();
        let serial_seconds = (self.clock)() - tape.last_ended;
        let ranks = (0..self.ranks).cycle();
        let jobs = ranks.map_while(|rank| self.run_next(&*source, &mut tape.held[rank])).collect();
        tape.rounds.push(TimedRound { serial_seconds, is_aside, jobs });
        tape.last_ended = (self.clock)();
    }
}
