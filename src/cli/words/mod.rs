//! Numbers, times, names and verdicts in words.

pub mod factors;
pub mod pieces;
pub mod screening;

use std::time::Duration;

use certiprime::certificate::{Claim, Evidence, abbreviate, abbreviate_digits};
use certiprime::{BigInt, BigUint, Certificate, Timings};
use sha2::{Digest, Sha256};

/// "1 step", "2 steps".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "0.4 ms", "12.0 s", "3 min 5 s".
pub fn duration(time: Duration) -> String {
    let (seconds, whole) = (time.as_secs_f64(), time.as_secs());
    match whole {
        // This case uses integers, because formatting a float would add noticeably to the time of a small proof.
        0 => format!("{}.{} ms", time.subsec_millis(), time.subsec_micros() / 100 % 10),
        1..60 => format!("{seconds:.1} s"),
        60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        3600..86_400 => format!("{} h {} min", whole / 3600, whole / 60 % 60),
        _ => format!("{} d {} h", whole / 86_400, whole / 3600 % 24),
    }
}

/// Appends a number in decimal. Numbers of up to 128 bits may be printed by the million, so they bypass the slower
/// `std::fmt`.
pub fn push_decimal(text: &mut String, n: &BigUint) {
    match (u64::try_from(n), u128::try_from(n)) {
        (Ok(word), _) => *text += itoa::Buffer::new().format(word),
        (_, Ok(double_word)) => *text += itoa::Buffer::new().format(double_word),
        _ => *text += &certiprime::to_decimal(n),
    }
}

/// A number in full up to 80 digits, and otherwise its two ends and its length.
pub fn signed(n: &BigInt) -> String {
    let mut text = String::from(if *n < BigInt::ZERO { "-" } else { "" });
    match n.bits() {
        ..=128 => push_decimal(&mut text, n.magnitude()),
        _ => text += &abbreviate_digits(certiprime::to_decimal(n.magnitude())),
    }
    text
}

/// Whether [`signed`] leaves digits out. This is decided by comparison, since converting a long number to decimal is
/// slow.
pub fn is_abbreviated(n: &BigInt) -> bool {
    n.bits() > 256 && *n.magnitude() >= BigUint::from(10u32).pow(80)
}

/// An input as it was written: in full up to 80 characters, and otherwise its two ends.
pub fn expression(text: &str) -> String {
    let characters: Vec<_> = text.trim().chars().collect();
    let part = |characters: &[char]| plain(&String::from_iter(characters));
    match characters.len() {
        ..=80 => part(&characters),
        length => format!("{}...{}", part(&characters[..30]), part(&characters[length - 30..])),
    }
}

/// The claim of a certificate that has been verified.
pub fn verdict(certificate: &Certificate) -> String {
    verdict_on(&abbreviate_digits(certiprime::to_decimal(&certificate.n)), certificate)
}

/// Like [`verdict`], but the number is called `n`.
pub fn verdict_on(n: &str, certificate: &Certificate) -> String {
    match &certificate.claim {
        Claim::Prime(_) => {
            let mut methods: Vec<_> =
                certificate.steps().iter().map(|step| step.proof.method()).collect();
            let steps = counted(methods.len(), "step");
            methods.sort_unstable();
            methods.dedup();
            let method =
                if methods.is_empty() { "below 2^64".into() } else { methods.join(" and ") };
            format!("{n} is prime: {}, {method}, {steps}", counted(certificate.n.bits(), "bit"))
        }
        Claim::Composite(Evidence::Factor(factor)) => {
            format!("{n} is composite: it has the factor {}", abbreviate(factor))
        }
        Claim::Composite(Evidence::Witness(base)) => {
            format!("{n} is composite: {} is a Miller-Rabin witness", abbreviate(base))
        }
        Claim::Composite(Evidence::LucasWitness { d, b }) => {
            let sign = if *d < 0.into() { "-" } else { "" };
            format!(
                "{n} is composite: {} + sqrt({sign}{}) is a Lucas witness",
                abbreviate(b),
                abbreviate(d.magnitude())
            )
        }
        Claim::Composite(_) => format!("{n} is composite"),
    }
}

/// Escapes the control characters in untrusted text, such as a file name, so that it cannot send commands to a
/// terminal.
pub fn plain(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { shown.extend(c.escape_debug()) } else { shown.push(c) }
    }
    shown
}

/// The name of a file, where `-` is standard input.
pub fn path(path: &std::path::Path) -> String {
    if path.as_os_str() == "-" { "standard input".into() } else { plain(&path.to_string_lossy()) }
}

/// What a run says when it is stopped, if the checkpoint of this name holds some of its work.
pub fn progress_is_saved(checkpoint: &str) -> String {
    format!("progress is saved in {checkpoint}: run the same command again to resume")
}

/// A line for each phase of a run that took this long, with its time and its share.
pub fn phases(timings: &Timings, total: Duration) -> impl Iterator<Item = String> {
    let phases = timings.by_phase();
    // Numbers that are worked on side by side take more time together than the run.
    let worked = total.max(phases.iter().map(|(_, time)| *time).sum());
    phases.into_iter().map(move |(phase, time)| {
        let share = 100.0 * time.div_duration_f64(worked);
        format!("{phase:>18} {:>12} {share:5.1}%", duration(time))
    })
}

/// A name for a file: the number itself, or if that is too long its first digits, its length and a hash.
pub fn short_name(n: &BigUint) -> String {
    let digits = n.to_string();
    if digits.len() <= 100 {
        return digits;
    }
    let hash: String =
        Sha256::digest(&digits)[..8].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{}_{}digits_{hash}", &digits[..20], digits.len())
}
