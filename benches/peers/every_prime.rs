//! That no prime is left behind: awkward ones against PARI/GP, and the slowest of many random ones.

use certiprime::screen::{Bases, Screening, Test, test};
use certiprime::{BigUint, Control, Prover, Verdict};

use crate::run::{header, ours, pari, row, seconds, speed, time};

pub fn awkward(_: u64) {
    header(&[
        "bits",
        "small signed primes that are squares",
        "`prove`",
        "PARI `primecert`",
        "speed",
    ]);
    for line in include_str!("../../tests/data/awkward-primes.txt").lines() {
        let (n, squares) = line.split_once('#').unwrap_or((line, ""));
        let Ok(value) = n.trim().parse::<BigUint>() else { continue };
        let seconds = ours(&["prove", n.trim()], "").0;
        let peer = pari([&format!("primecert({n})")]).map(|[time]| time);
        let bits = value.bits().to_string();
        row(&[bits, squares.trim().into(), time(seconds), time(peer), speed(seconds, peer)]);
    }
}

/// In one process, so that tables are made once. The slowest few are timed again, since among a million
/// times the longest is the machine's.
pub fn slowest(_: u64) {
    header(&["primes", "bits", "median", "slowest", "slowest over median"]);
    let mut random = fastrand::Rng::with_seed(1);
    for (count, lengths) in [(1_000_000, 65..=130), (20_000, 256..=256)] {
        let mut runs: Vec<_> = (0..count)
            .map(|_| {
                let bits = random.u64(lengths.clone());
                let n = random_prime(&mut random, bits);
                (proving_time(&n), n)
            })
            .collect();
        runs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let again = |(first, n): &(f64, BigUint)| first.min(proving_time(n));
        let (slowest, median) =
            (runs[..200].iter().map(again).fold(0.0, f64::max), runs[count / 2].0);
        let bits = format!("{} to {}", lengths.start(), lengths.end());
        row(&[
            count.to_string(),
            bits,
            time(median),
            time(slowest),
            format!("{:.1}", slowest / median),
        ]);
    }
}

fn proving_time(n: &BigUint) -> f64 {
    let prover = Prover::new().control(&Control::new().threads(1));
    seconds(|| assert!(matches!(prover.prove(n), Ok(Verdict::Prime(_))), "{n} is not proved"))
}

pub fn random_prime(random: &mut fastrand::Rng, bits: u64) -> BigUint {
    let candidates = std::iter::repeat_with(|| {
        let halves = BigUint::new((0..bits.div_ceil(32)).map(|_| random.u32(..)).collect());
        let mut n = halves >> (bits.next_multiple_of(32) - bits);
        n.set_bit(bits - 1, true);
        n.set_bit(0, true);
        n
    });
    candidates.into_iter().find(is_probable_prime).expect("the candidates never end")
}

pub fn is_probable_prime(n: &BigUint) -> bool {
    test(n, Test::BailliePsw, &Bases::default(), &Control::new()) == Ok(Screening::ProbablyPrime)
}
