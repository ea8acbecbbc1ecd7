//! The arithmetic against `num-bigint`, and the numbers that its tests share.

mod long_runs;
mod number_theory;
mod powers;
mod rings;
mod sieves;
#[cfg(target_arch = "wasm32")]
mod webassembly;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::One;

use super::sieve::small_primes;
use super::*;
use crate::control::Stop;

fn random(rng: &mut fastrand::Rng, bits: u64) -> BigUint {
    let words: Vec<_> = (0..bits.div_ceil(64)).map(|_| rng.u64(..)).collect();
    from_words(&words) >> (64 * words.len() as u64 - bits)
}

fn all_ones(bits: u64) -> BigUint {
    (BigUint::one() << bits) - 1u32
}

/// The ring on each kernel and shape, with a name for messages.
fn rings(moduli: &[BigUint]) -> Vec<(String, Ring)> {
    let moduli: Vec<_> = moduli.iter().collect();
    let name = |name: String| format!("{name} at {} bits", moduli[0].bits());
    kernel::every_backend(&moduli)
        .into_iter()
        .map(|(kernel, backends)| (name(kernel), Ring::on(&moduli, backends)))
        .collect()
}

/// Eight odd moduli that strain the carries: random ones, all ones, k·2ᵐ ± 1, and one of half the length.
fn awkward_moduli(rng: &mut fastrand::Rng, bits: u64) -> Vec<BigUint> {
    let top = BigUint::one() << (bits - 1);
    let sparse = (random(rng, bits.min(70) - 1) << (bits - bits.min(70))) | &top;
    let moduli = [
        all_ones(bits),
        random(rng, bits) | &top,
        top.clone(),
        &sparse - 1u32,
        sparse,
        random(rng, bits) | &top,
        random(rng, bits / 2),
        all_ones(bits) - (all_ones(bits / 2) >> 1),
    ];
    moduli.into_iter().map(|n| n | BigUint::one()).collect()
}

/// The first of n, n + 2, … with no prime factor below 3000. The transforms need a modulus that is prime to their
/// Montgomery radix, which is a multiple of 3 and often of other small primes.
fn without_small_primes(mut n: BigUint) -> BigUint {
    while word::remainders(&n, &small_primes(3000)).any(|remainder| remainder == 0) {
        n += 2u32;
    }
    n
}

/// The program's tests compare the kernels of the machine that they run on. This one also runs under emulation and as
/// WebAssembly. Its prime is long enough for `neon` and `simd128` to use their own products.
#[test]
fn the_active_kernel_finds_the_stored_proof() {
    let stored = include_str!("../../../certs/modp768.p.json");
    let stored = crate::Certificate::from_json(stored).unwrap();
    let prover = crate::Prover::new().control(&crate::Control::new().threads(1));
    let Ok(crate::Verdict::Prime(proved)) = prover.prove(&stored.n) else { panic!("no proof") };
    assert_eq!(proved.certificate().steps(), stored.steps());
}
