//! Long lists of small numbers, against GNU `factor` and PARI/GP, in processor time.

use std::path::Path;
use std::process::Command;

use crate::every_prime::is_probable_prime;
use crate::run::{PROGRAM, header, row, speed, time, timed};

const RUNS: usize = 3;
const GP: &str = "gp -q -f -s 256M -D nbthreads=1";

pub fn small_numbers(_: u64) {
    let directory = tempfile::tempdir().expect("there is a temporary directory");
    let list = &directory.path().join("list");
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = |bits: u32| random.u128(..) >> (128 - bits) | 1 << (bits - 1);

    header(&["numbers", "`factor`", "GNU `factor`", "speed"]);
    let seven_digits = (0..100_000).map(|_| 1_000_000 + draw(64) % 9_000_000).collect();
    let words = (0..10_000).map(|_| draw(64)).collect();
    for (name, numbers) in [("100,000 of seven digits", seven_digits), ("10,000 of 64 bits", words)]
    {
        write(list, numbers);
        let [ours, peer] = least([&ours("factor"), "factor < $1"], list);
        let ours = ours.expect("the program runs");
        row(&[name.into(), time(ours), time(peer), speed(ours, peer)]);
    }

    println!();
    header(&[
        "100,000 numbers",
        "command",
        "ours",
        "PARI, file to file",
        "speed",
        "PARI's call alone",
        "speed",
    ]);
    for (bits, only_primes, command, function) in [
        (32, false, "test", "ispseudoprime"),
        (32, true, "test", "ispseudoprime"),
        (64, false, "test", "ispseudoprime"),
        (64, true, "test", "ispseudoprime"),
        (128, false, "test", "ispseudoprime"),
        (128, true, "test", "ispseudoprime"),
        (64, true, "prove --format number", "isprime"),
    ] {
        let odd = std::iter::repeat_with(|| draw(bits) | 1);
        write(
            list,
            odd.filter(|&n| !only_primes || is_probable_prime(&n.into())).take(100_000).collect(),
        );
        let printing = format!(r#"foreach(readvec(\"$1\"), n, print(n, \" \", {function}(n)))"#);
        let [ours, whole] = least([&ours(command), &format!(r#"{GP} <<< "{printing}""#)], list);
        let (ours, alone) =
            (ours.expect("the program runs"), whole.and_then(|_| calls_alone(function, list)));
        row(&[
            format!("{bits}-bit {}", if only_primes { "primes" } else { "odd numbers" }),
            format!("`{command}`"),
            time(ours),
            time(whole),
            speed(ours, whole),
            time(alone),
            speed(ours, alone),
        ]);
    }
}

fn write(list: &Path, numbers: Vec<u128>) {
    let text: String = numbers.iter().map(|n| format!("{n}\n")).collect();
    std::fs::write(list, text).expect("the list is written");
}

/// Composites give the status 1.
fn ours(command: &str) -> String {
    format!("$0 {command} --threads 1 -i $1 || [ $? = 1 ]")
}

/// PARI's time without its start, its reading and its printing.
fn calls_alone(function: &str, list: &Path) -> Option<f64> {
    let run = format!("t = getabstime(); foreach(v, n, {function}(n)); getabstime() - t");
    let script = format!("v = readvec({list:?}); vecmin(vector({RUNS}, i, {run}))");
    let (_, milliseconds) = timed(Command::new("bash").args(["-c", GP]), &script)?;
    Some(milliseconds.trim().parse::<f64>().ok()? / 1000.0)
}

/// The least processor time of each script, run in turn. `$0` is our program and `$1` the list.
fn least<const N: usize>(scripts: [&str; N], list: &Path) -> [Option<f64>; N] {
    let runs: Vec<_> = (0..RUNS).map(|_| scripts.map(|script| seconds(script, list))).collect();
    std::array::from_fn(|index| runs.iter().filter_map(|run| run[index]).reduce(f64::min))
}

/// `None` if the program is not installed.
fn seconds(script: &str, list: &Path) -> Option<f64> {
    let clocked = format!("TIMEFORMAT='%U %S'; time {{ {script}; }} > $1.out 2> $1.err");
    let mut bash = Command::new("bash");
    let output = bash.args(["-c", &clocked, PROGRAM]).arg(list).env("LC_ALL", "C").output().ok()?;
    let times = String::from_utf8(output.stderr).ok().filter(|_| output.status.success())?;
    times.split_whitespace().map(|time| time.parse::<f64>().ok()).sum()
}
