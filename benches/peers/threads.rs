//! Two workers against one, in elapsed time.

use std::process::Command;
use std::time::Instant;

use crate::every_prime::random_prime;
use crate::run::{PROGRAM, header, primes, row, speed, time, timed};

const LIST_LENGTH: usize = 500;
/// The machine's speed drifts, so each input is run so many times in each way, by turns.
const TURNS: usize = 6;
const LONG_TURNS: usize = 2;

/// With the feature `mpi`, also on three ranks. `mpirun` takes its options from the environment.
pub fn two_cores(up_to: u64) {
    header(&["work", "one thread", "two runs at once", "two threads", "two MPI workers"]);
    let mut random = fastrand::Rng::with_seed(1);
    let list: String =
        (0..LIST_LENGTH).map(|_| format!("{}\n", random_prime(&mut random, 256))).collect();
    compare(format!("{LIST_LENGTH} primes of 256 bits"), &vec![list; TURNS], false);
    for bits in [1024, 2048, 4096].into_iter().filter(|&bits| bits <= up_to) {
        let numbers = primes(bits);
        let runs = numbers.len() * if bits < 4096 { TURNS } else { LONG_TURNS };
        let inputs: Vec<_> = numbers.into_iter().cycle().take(runs).collect();
        compare(format!("one prime of {bits} bits"), &inputs, bits == 4096);
    }
}

/// Two runs at once share nothing but the machine, and so show the most that its second core can add.
fn compare(work: String, inputs: &[String], on_ranks: bool) {
    let on_ranks = on_ranks && cfg!(feature = "mpi");
    let (mut one, mut at_once, mut two, mut ranks) = (0.0, 0.0, 0.0, 0.0);
    for input in inputs {
        let on_threads =
            |count| elapsed(Command::new(PROGRAM).args(["prove", "--threads", count]), input);
        one += on_threads("1");
        two += on_threads("2");
        if on_ranks {
            ranks += elapsed(Command::new("mpirun").args(["-n", "3", PROGRAM, "prove"]), input);
        }
        at_once += std::thread::scope(|scope| {
            let other = scope.spawn(|| on_threads("1"));
            (on_threads("1") + other.join().expect("it runs")) / 4.0
        });
    }
    let over_one = |seconds: f64| speed(seconds, (seconds > 0.0).then_some(one));
    row(&[
        work,
        time(one / inputs.len() as f64),
        over_one(at_once),
        over_one(two),
        over_one(ranks),
    ]);
}

fn elapsed(command: &mut Command, input: &str) -> f64 {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, input).expect("the numbers are written");
    let start = Instant::now();
    timed(command.arg("-i").arg(file.path()), "").expect("it is installed");
    start.elapsed().as_secs_f64()
}
