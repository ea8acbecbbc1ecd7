//! The kernels, against GMP and GMP-ECM.

use std::hint::black_box;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use certiprime::formats::parse_number;
use certiprime::{BigUint, bench};

use crate::run::{header, mean, row, seconds, speed, time, timed};

const ROUNDS: usize = 12;

/// The mean seconds of so many calls of `mpz_powm`, if GMP is installed.
pub fn gmp_power(count: u64, base: &BigUint, exponent: &BigUint, modulus: &BigUint) -> Option<f64> {
    static PROGRAM: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
        let program = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("powm");
        let mut cc = Command::new("cc");
        cc.args(["-O2", "benches/peers/powm.c", "-lgmp", "-o"]).arg(&program);
        cc.output().ok()?.status.success().then_some(program)
    });
    let input = format!("{count} {base} {exponent} {modulus}");
    timed(&mut Command::new(PROGRAM.as_ref()?), &input)?.1.trim().parse().ok()
}

/// Set `CERTIPRIME_KERNEL` to measure another kernel.
pub fn powers(_: u64) {
    header(&["bits", "one power of a batch", "`mpz_powm`", "speed"]);
    let mut rng = fastrand::Rng::with_seed(1);
    for bits in [512, 1024, 2048, 4096, 8192] {
        let mut number =
            |_| BigUint::new((0..bits / 32).map(|_| rng.u32(..) | 1 << 31 | 1).collect());
        let [bases, exponents, moduli]: [[BigUint; 8]; 3] =
            [(); 3].map(|()| std::array::from_fn(&mut number));
        let moduli = moduli.map(without_small_factors);
        let repeats = (1u64 << 35) / u64::pow(bits, 3) + 1;
        let pair = |_| {
            let ours = seconds(|| {
                (0..repeats)
                    .for_each(|_| drop(black_box(bench::powers(&bases, &exponents, &moduli))))
            });
            let peer = gmp_power(8 * repeats, &bases[0], &exponents[0], &moduli[0]);
            (Some(ours / (8 * repeats) as f64), peer)
        };
        let (ours, peer): (Vec<_>, Vec<_>) =
            (0..if bits <= 2048 { ROUNDS } else { 2 }).map(pair).unzip();
        let (ours, peer) = (mean(ours).unwrap_or_default(), mean(peer));
        row(&[bits.to_string(), time(ours), time(peer), speed(ours, peer)]);
    }
}

/// Like every modulus of a proof. The transforms cannot take a multiple of 3.
fn without_small_factors(mut n: BigUint) -> BigUint {
    while (3..1000u32).any(|p| (&n % p).bits() == 0) {
        n += 2u32;
    }
    n
}

/// 384 bits, B₁ = 50000 and B₂ = 5·10⁶.
pub fn ecm(_: u64) {
    const CURVES: u64 = 32;
    let n = parse_number("(2^192-237)*(2^192-333)").expect("it is a number").value.into_parts().1;
    let pair = |_| {
        let ours = seconds(|| assert_eq!(bench::ecm(&n, 50_000, 5_000_000, CURVES / 8), None));
        let peer = timed(
            Command::new("ecm").args(["-q", "-c", &CURVES.to_string(), "50000", "5000000"]),
            &format!("{n}\n"),
        );
        (Some(ours / CURVES as f64), peer.map(|run| run.0 / CURVES as f64))
    };
    let (ours, peer): (Vec<_>, Vec<_>) = (0..4).map(pair).unzip();
    let (ours, peer) = (mean(ours).unwrap_or_default(), mean(peer));
    header(&["bits", "one curve", "GMP-ECM", "speed"]);
    row(&[n.bits().to_string(), time(ours), time(peer), speed(ours, peer)]);
}
