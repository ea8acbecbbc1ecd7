//! The longest path through the jobs of a simulated run.

use std::collections::BTreeMap;

use certiprime::Phase;
use certiprime::bench::{TimedJob, Timeline};

use crate::run::time;

/// What rank 0 spends on a message and on each of its bytes: a network of 40 Gb/s.
const MESSAGE_SECONDS: f64 = 5e-6;
const BYTE_SECONDS: f64 = 0.2e-9;

/// When rank 0 and each worker are next free.
pub struct Schedule {
    now: f64,
    free: Vec<f64>,
    /// Rank 0's own work, some of which it does while jobs are out.
    alone: f64,
    phases: BTreeMap<Phase, Account>,
}

#[derive(Default)]
struct Account {
    /// What rank 0 spends on the messages, and on waiting.
    seconds: f64,
    bytes: usize,
    jobs: Vec<f64>,
}

/// When each result is ready, and what it takes rank 0 to receive it.
pub struct Results {
    phase: Phase,
    arrivals: Vec<(f64, f64)>,
}

impl Timeline for Schedule {
    type Round = Results;

    fn work(&mut self, seconds: f64) {
        self.now += seconds;
        self.alone += seconds;
    }

    /// Rank 0 sends one message at a time, each to the worker that is free first.
    fn post(&mut self, jobs: &[TimedJob], is_aside: bool) -> Results {
        let (start, phase, mut arrivals) = (self.now, jobs[0].phase, Vec::new());
        for job in jobs {
            let free = self.free.iter_mut().min_by(|a, b| a.total_cmp(b)).expect("a worker");
            self.now = if is_aside { self.now } else { self.now.max(*free) } + message(job, 0);
            *free = self.now.max(*free) + job.seconds;
            arrivals.push((*free, message(job, 1)));
        }
        if phase == Phase::CofactorTests {
            // The tests after the first prime are sent, cancelled and answered too.
            let others = (self.free.len() - 1) as f64;
            let last = arrivals.last_mut().expect("a job");
            last.1 += others * (message(&jobs[0], 0) + 2.0 * MESSAGE_SECONDS);
        }
        let account = self.phases.entry(phase).or_default();
        account.seconds += self.now - start;
        account.bytes += jobs.iter().flat_map(|job| job.bytes).sum::<usize>();
        account.jobs.extend(jobs.iter().map(|job| job.seconds));
        arrivals.sort_by(|a, b| a.0.total_cmp(&b.0));
        Results { phase, arrivals }
    }

    fn is_over(&self, results: &Results) -> bool {
        results.arrivals.iter().all(|&(ready, _)| ready <= self.now)
    }

    fn collect(&mut self, Results { phase, arrivals }: Results) {
        let start = self.now;
        arrivals.into_iter().for_each(|(ready, receipt)| self.now = self.now.max(ready) + receipt);
        self.phases.entry(phase).or_default().seconds += self.now - start;
    }
}

impl Schedule {
    pub fn new(workers: usize) -> Self {
        Self { now: 0.0, free: vec![0.0; workers], alone: 0.0, phases: BTreeMap::new() }
    }

    pub fn end(&self) -> f64 {
        self.free.iter().copied().fold(self.now, f64::max)
    }

    /// Where rank 0's time has gone.
    pub fn account(&self) -> String {
        let phase = |(phase, Account { seconds, bytes, jobs }): (_, &Account)| {
            let (work, longest) = (jobs.iter().sum(), jobs.iter().copied().fold(0.0, f64::max));
            let [seconds, work, longest] = [*seconds, work, longest].map(time);
            let (count, megabytes) = (jobs.len(), bytes / 1_000_000);
            format!(
                "{phase} {seconds} ({count} jobs, {work} in all, at most {longest}, {megabytes} MB), "
            )
        };
        let phases: String = self.phases.iter().map(phase).collect();
        format!("{phases}rank 0 alone {}", time(self.alone))
    }
}

/// Rank 0's time for a job's first or second message.
fn message(job: &TimedJob, which: usize) -> f64 {
    job.handling_seconds[which] + MESSAGE_SECONDS + BYTE_SECONDS * job.bytes[which] as f64
}
