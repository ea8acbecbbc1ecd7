//! A program for `arm_model.py` to trace: `squarings BITS COUNT...`. For each COUNT, it squares eight numbers COUNT
//! times in a row, each modulo its own odd modulus of BITS bits.
//!
//! Each such run of squarings lies between two calls of `marker`, whose address the tracer looks up.

use std::hint::black_box;

use certiprime::BigUint;
use certiprime::bench::powers;

#[inline(never)]
fn marker() {
    black_box(());
}

fn main() {
    let mut arguments =
        std::env::args().skip(1).map(|it| it.parse::<u32>().expect("BITS COUNT..."));
    let bits = arguments.next().expect("BITS COUNT...");
    // Each modulus is the leading bits of a power of 3, made odd, so that it has no special form.
    let modulus = |lane| {
        let power = BigUint::from(3u32).pow(bits + lane);
        &power >> (power.bits() - u64::from(bits)) | BigUint::from(1u32)
    };
    let moduli = Vec::from_iter((0..8).map(modulus));
    let bases = Vec::from_iter(moduli.iter().map(|n| n / 7u32));
    for count in arguments {
        let exponents = vec![BigUint::from(1u32) << count; moduli.len()];
        marker();
        black_box(powers(&bases, &exponents, &moduli));
        marker();
    }
}
