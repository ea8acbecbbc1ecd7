//! Two workers against one, in elapsed time.

use std::process::Command;
use std::time::Instant;

use crate::every_prime::random_prime;
use crate::run::{PROGRAM, header, primes, row, speed, time, timed};

const LIST_LENGTH: usize = 500;

/// With the feature `mpi`, also on three ranks. `mpirun` takes its options from the environment.
pub fn two_cores(up_to: u64) {
    header(&["work", "one thread", "two threads", "speed", "two MPI workers", "speed"]);
    let mut random = fastrand::Rng::with_seed(1);
    let list: String =
        (0..LIST_LENGTH).map(|_| format!("{}\n", random_prime(&mut random, 256))).collect();
    compare(format!("{LIST_LENGTH} primes of 256 bits"), &[list.clone(), list.clone(), list], true);
    for bits in [1024, 2048, 4096].into_iter().filter(|&bits| bits <= up_to) {
        let numbers = primes(bits);
        // The machine's speed drifts, so the runs take turns several times.
        let runs = numbers.len() * if bits < 4096 { 5 } else { 3 };
        let inputs: Vec<_> = numbers.into_iter().cycle().take(runs).collect();
        compare(format!("one prime of {bits} bits"), &inputs, bits == 4096);
    }
}

fn compare(work: String, inputs: &[String], on_ranks: bool) {
    let on_ranks = on_ranks && cfg!(feature = "mpi");
    let (mut one, mut two, mut ranks) = (0.0, 0.0, 0.0);
    for input in inputs {
        let mean_share = |command: &mut Command| elapsed(command, input) / inputs.len() as f64;
        one += mean_share(Command::new(PROGRAM).args(["prove", "--threads", "1"]));
        two += mean_share(Command::new(PROGRAM).args(["prove", "--threads", "2"]));
        if on_ranks {
            ranks += mean_share(Command::new("mpirun").args(["-n", "3", PROGRAM, "prove"]));
        }
    }
    let [ranks_time, ranks_speed] =
        if on_ranks { [time(ranks), speed(ranks, Some(one))] } else { ["-".into(), "-".into()] };
    row(&[work, time(one), time(two), speed(two, Some(one)), ranks_time, ranks_speed]);
}

fn elapsed(command: &mut Command, input: &str) -> f64 {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, input).expect("the numbers are written");
    let start = Instant::now();
    timed(command.arg("-i").arg(file.path()), "").expect("it is installed");
    start.elapsed().as_secs_f64()
}
