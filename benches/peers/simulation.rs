//! More workers than this machine has. The real prover hands out the jobs of W ranks, each job is timed,
//! and the longest path through them is added up.

use certiprime::BigUint;
use certiprime::bench::Recorder;
use certiprime::formats::parse_number;

use crate::run::{header, primes, processor_time, row, speed, time};
use crate::timeline::Schedule;

/// Whole proofs. The column for two workers is to be held against the real ones of the section `threads`.
pub fn proofs(up_to: u64) {
    header(&["bits", "one worker", "2", "4", "16", "64"]);
    for bits in [2048, 4096].into_iter().filter(|&bits| bits <= up_to) {
        let numbers: Vec<BigUint> = primes(bits).iter().flat_map(|n| n.parse()).collect();
        let mut seconds = [0.0; 5];
        for n in &numbers {
            for (sum, workers) in seconds.iter_mut().zip([1, 2, 4, 16, 64]) {
                let recorder = Recorder::new(workers, processor_time, Schedule::new(workers));
                recorder.make_tables(bits);
                recorder.replace_timeline(Schedule::new(workers));
                let _ = recorder.prove(n).expect("it is proved");
                *sum += recorder.replace_timeline(Schedule::new(workers)).end();
            }
        }
        let mut cells = vec![bits.to_string(), time(seconds[0] / numbers.len() as f64)];
        cells.extend(seconds[1..].iter().map(|&many| speed(many, Some(seconds[0]))));
        row(&cells);
    }
}

/// The first steps of some proofs, with their curves and checks. `CERTIPRIME_SAMPLE` may name other runs
/// than these, as `NUMBER,… WORKERS:STEPS …`.
pub fn steps(up_to: u64) {
    let standard = match up_to {
        ..10_000 => return println!("This needs `--up-to 10000` or more."),
        10_000..33_000 => "10^2999+1887 1:12 8:12 64:12 256:8",
        _ => "10^9999+33603,10^10000+28579 1:9 64:4 1024:3",
    };
    let sample = std::env::var("CERTIPRIME_SAMPLE").unwrap_or(standard.into());
    let (numbers, runs) = sample.split_once(' ').expect("numbers and their runs");
    let number = |n| parse_number(n).expect("it is a number").value.into_parts().1;
    let numbers: Vec<_> = numbers.split(',').map(number).collect();
    header(&["workers", "steps", "bits a step", "time a step", "longest curve", "speed"]);
    let mut first_rate = None;
    for run in runs.split(' ') {
        let counts: Vec<usize> = run.split(':').flat_map(str::parse).collect();
        let [workers, steps] = counts[..] else { panic!("a run is WORKERS:STEPS") };
        let mut sample = Sample::default();
        numbers.iter().for_each(|n| sample.descend(n, workers, steps));
        let Sample { steps, bits, seconds, longest_curve } = sample;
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

#[derive(Default)]
struct Sample {
    steps: usize,
    bits: u64,
    seconds: f64,
    longest_curve: f64,
}

impl Sample {
    /// In a long descent, what the finishing workers cannot keep pace with is left for all at the end.
    fn descend(&mut self, start: &BigUint, workers: usize, steps: usize) {
        let recorder = Recorder::new(workers, processor_time, Schedule::new(workers));
        let finishing = recorder.finishing();
        let lap = || recorder.replace_timeline(Schedule::new(workers - finishing));
        recorder.make_tables(start.bits());
        eprintln!("{workers} workers: {} of work for tables", time(lap().end()));
        let (mut n, mut descent, mut curves) = (start.clone(), 0.0, Vec::new());
        for _ in 0..steps {
            let (next, finish) = recorder.step(&n).expect("no step is too hard");
            let search = lap();
            finish();
            let (bits, curve) = (n.bits() - next.bits(), lap().end());
            let [seconds, aside] = [search.end(), curve].map(time);
            eprintln!("  {bits} bits in {seconds}: {}; curve and check {aside}", search.account());
            descent += search.end();
            curves.push(curve);
            n = next;
        }
        let left_over = (curves.iter().sum::<f64>() - finishing as f64 * descent).max(0.0);
        self.steps += steps;
        self.bits += start.bits() - n.bits();
        self.seconds += descent + left_over / workers as f64;
        self.longest_curve = curves.into_iter().fold(self.longest_curve, f64::max);
    }
}
