//! More workers than this machine has. The real prover hands out the jobs of W ranks, each job is timed,
//! and the longest path through them is added up.

use std::collections::BTreeMap;

use certiprime::bench::{Recorder, TimedJob, TimedRound};
use certiprime::formats::parse_number;
use certiprime::{BigUint, Phase};

use crate::run::{header, primes, processor_time, row, speed, time};

/// What rank 0 spends on a message and on each of its bytes: a network of 40 Gb/s.
const MESSAGE_SECONDS: f64 = 5e-6;
const BYTE_SECONDS: f64 = 0.2e-9;

/// Whole proofs, to hold against the two real workers of the section `threads`.
pub fn two_workers(up_to: u64) {
    header(&["bits", "one worker", "two workers", "speed"]);
    for bits in [2048, 4096].into_iter().filter(|&bits| bits <= up_to) {
        let numbers: Vec<BigUint> = primes(bits).iter().flat_map(|n| n.parse()).collect();
        let [one, two] = [1, 2].map(|workers| {
            let seconds = numbers.iter().map(|n| {
                let recorder = Recorder::new(workers, processor_time);
                let _ = recorder.prove(n).expect("it is proved");
                Timeline::of(&recorder.take_rounds(), workers, recorder.finishing()).end()
            });
            seconds.sum::<f64>() / numbers.len() as f64
        });
        row(&[bits.to_string(), time(one), time(two), speed(two, Some(one))]);
    }
}

/// The first steps of a proof, with their curves and checks. `CERTIPRIME_SAMPLE` may name other runs than
/// these, as `NUMBER WORKERS:STEPS …`.
pub fn many_workers(up_to: u64) {
    let standard = match up_to {
        ..10_000 => return println!("This needs `--up-to 10000` or more."),
        10_000..33_000 => "10^2999+1887 1:12 8:12 64:12 256:8",
        _ => "10^9999+33603 1:3 64:3 1024:2",
    };
    let sample = std::env::var("CERTIPRIME_SAMPLE").unwrap_or(standard.into());
    let (n, runs) = sample.split_once(' ').expect("a number and its runs");
    let n = parse_number(n).expect("it is a number").value.into_parts().1;
    header(&["workers", "steps", "bits a step", "time a step", "longest curve", "speed"]);
    let mut first_rate = None;
    for run in runs.split(' ') {
        let counts: Vec<usize> = run.split(':').flat_map(str::parse).collect();
        let [workers, steps] = counts[..] else { panic!("a run is WORKERS:STEPS") };
        let Sample { bits, seconds, longest_curve } = Sample::new(&n, workers, steps);
        let rate = bits as f64 / seconds;
        row(&[
            workers.to_string(),
            steps.to_string(),
            (bits / steps as u64).to_string(),
            time(seconds / steps as f64),
            time(longest_curve),
            format!("{:.1}×", rate / *first_rate.get_or_insert(rate)),
        ]);
    }
}

struct Sample {
    bits: u64,
    seconds: f64,
    longest_curve: f64,
}

impl Sample {
    /// In a long descent, curves hold it up only if their workers cannot keep pace.
    fn new(start: &BigUint, workers: usize, steps: usize) -> Self {
        let recorder = Recorder::new(workers, processor_time);
        let finishing = recorder.finishing();
        let before = processor_time();
        recorder.make_tables(start.bits());
        eprintln!("{workers} workers: {} of work for tables", time(processor_time() - before));
        let (mut n, mut descent, mut aside) = (start.clone(), 0.0, Vec::new());
        for _ in 0..steps {
            let next = recorder.step(&n).expect("nothing stops it").expect("no step is too hard");
            let (finish, search): (Vec<_>, Vec<_>) =
                recorder.take_rounds().into_iter().partition(|round| round.is_aside);
            let mut timeline = Timeline::of(&search, workers - finishing, 0);
            timeline.now += finish.iter().map(|round| round.serial_seconds).sum::<f64>();
            let finish: Vec<_> = finish.iter().map(|round| round.jobs[0].seconds).collect();
            eprintln!(
                "  {} bits in {}: {}; aside {finish:.1?}",
                n.bits() - next.bits(),
                time(timeline.end()),
                timeline.account()
            );
            descent += timeline.end();
            aside.extend(finish);
            n = next;
        }
        let work_aside: f64 = aside.iter().sum();
        let seconds = match finishing {
            0 => descent + work_aside,
            _ => descent.max(work_aside / finishing as f64),
        };
        let longest_curve = aside.into_iter().fold(0.0, f64::max);
        Self { bits: start.bits() - n.bits(), seconds, longest_curve }
    }
}

/// When rank 0 and each worker are next free.
struct Timeline {
    now: f64,
    free: Vec<f64>,
    /// The time that rank 0 spends on each phase, and the times of its jobs.
    phases: BTreeMap<Phase, (f64, Vec<f64>)>,
}

impl Timeline {
    /// The last `finishing` workers take the jobs aside.
    fn of(rounds: &[TimedRound], workers: usize, finishing: usize) -> Self {
        let mut timeline = Self { now: 0.0, free: vec![0.0; workers], phases: BTreeMap::new() };
        for round in rounds {
            timeline.now += round.serial_seconds;
            match round.is_aside {
                true => round.jobs.iter().for_each(|job| timeline.set_aside(job, finishing)),
                false => timeline.wait_for(&round.jobs),
            }
        }
        timeline
    }

    fn set_aside(&mut self, job: &TimedJob, finishing: usize) {
        self.now += message(job, 0) + message(job, 1);
        let worker = self.first_free(self.free.len() - finishing);
        self.free[worker] = self.free[worker].max(self.now) + job.seconds;
    }

    /// Rank 0 sends one message at a time, and then takes the results as they come.
    fn wait_for(&mut self, jobs: &[TimedJob]) {
        let Some(first) = jobs.first() else { return };
        let (start, mut results) = (self.now, Vec::new());
        for job in jobs {
            let worker = self.first_free(0);
            self.now = self.now.max(self.free[worker]) + message(job, 0);
            self.free[worker] = self.now + job.seconds;
            results.push((self.free[worker], message(job, 1)));
        }
        results.sort_by(|a, b| a.0.total_cmp(&b.0));
        results.into_iter().for_each(|(ready, receipt)| self.now = self.now.max(ready) + receipt);
        if first.phase == Phase::CofactorTests {
            // The tests after the first prime are sent, cancelled and answered too.
            let others = (self.free.len() - 1) as f64;
            self.now += others * (message(first, 0) + 2.0 * MESSAGE_SECONDS);
        }
        let (seconds, times) = self.phases.entry(first.phase).or_default();
        *seconds += self.now - start;
        times.extend(jobs.iter().map(|job| job.seconds));
    }

    fn first_free(&self, from: usize) -> usize {
        let soonest =
            (from..self.free.len()).min_by(|&a, &b| self.free[a].total_cmp(&self.free[b]));
        soonest.expect("there is a worker")
    }

    fn end(&self) -> f64 {
        self.free.iter().copied().fold(self.now, f64::max)
    }

    fn account(&self) -> String {
        let serial = self.now - self.phases.values().map(|(seconds, _)| seconds).sum::<f64>();
        let phase = |(phase, (seconds, times)): (_, &(f64, Vec<f64>))| {
            let (work, longest) =
                (times.iter().sum::<f64>(), times.iter().copied().fold(0.0, f64::max));
            let [seconds, work, longest] = [*seconds, work, longest].map(time);
            format!("{phase} {seconds} ({} jobs, {work} in all, at most {longest})", times.len())
        };
        let phases: Vec<_> = self.phases.iter().map(phase).collect();
        format!("{}, rank 0 alone {}", phases.join(", "), time(serial))
    }
}

/// Rank 0's time for a job's first or second message.
fn message(job: &TimedJob, which: usize) -> f64 {
    job.handling_seconds[which] + MESSAGE_SECONDS + BYTE_SECONDS * job.bytes[which] as f64
}
