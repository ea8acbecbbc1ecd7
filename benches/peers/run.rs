//! Times programs, and prints tables.

use std::io::Write;
use std::process::{Command, Stdio};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use nix::time::ClockId;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_certiprime");

/// That of this process so far, in seconds.
pub fn processor_time() -> f64 {
    let time = ClockId::CLOCK_PROCESS_CPUTIME_ID.now().expect("there is a clock");
    time.num_nanoseconds() as f64 / 1e9
}

/// The processor time of some work in this process.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = processor_time();
    std::hint::black_box(work());
    processor_time() - start
}

fn seconds_of_children() -> f64 {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).expect("there are children");
    (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6
}

/// The processor time that a whole process takes, and what it prints. `None` if it is not installed.
pub fn timed(command: &mut Command, input: &str) -> Option<(f64, String)> {
    let start = seconds_of_children();
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    child.stdin.take()?.write_all(input.as_bytes()).ok()?;
    let output = child.wait_with_output().ok()?;
    assert!(output.status.success(), "{command:?} failed");
    Some((seconds_of_children() - start, String::from_utf8_lossy(&output.stdout).into()))
}

/// Our program on one thread.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(PROGRAM);
    command.args(arguments).args(["--threads", "1"]);
    command
}

pub fn ours(arguments: &[&str], input: &str) -> (f64, String) {
    timed(&mut command(arguments), input).expect("the program runs")
}

/// The seconds that PARI/GP spends on each of these statements, by its own clock and on one thread.
/// Its start is not counted against it.
pub fn pari<const N: usize>(statements: [&str; N]) -> Option<[f64; N]> {
    let clocked = statements
        .map(|statement| format!("t = getabstime(); {statement}; print(getabstime() - t);\n"));
    let (_, output) = timed(
        Command::new("gp").args(["-q", "-f", "-s", "1G", "-D", "nbthreads=1"]),
        &clocked.concat(),
    )?;
    let seconds =
        output.lines().map(|line| line.parse::<f64>().expect("gp prints only times") / 1000.0);
    seconds.collect::<Vec<_>>().try_into().ok()
}

pub fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

pub fn time(seconds: impl Into<Option<f64>>) -> String {
    let Some(seconds) = seconds.into() else { return "not installed".into() };
    let (value, unit) = match seconds {
        ..0.001 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    format!("{value:.*} {unit}", usize::from(value < 100.0) + usize::from(value < 10.0))
}

/// How many times as fast as the peer we are.
pub fn speed(ours: f64, peer: Option<f64>) -> String {
    peer.map_or("-".into(), |peer| {
        format!("{:.*}×", if peer / ours < 3.0 { 2 } else { 1 }, peer / ours)
    })
}

pub fn mean(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    let values: Vec<_> = values.into_iter().collect::<Option<_>>()?;
    Some(values.iter().sum::<f64>() / values.len() as f64)
}

/// The benchmark primes of a length, in decimal.
pub fn primes(bits: u64) -> Vec<String> {
    let text = std::fs::read_to_string(format!("tests/data/random-{bits}.txt"))
        .expect("the primes are there");
    text.lines().map(String::from).collect()
}
