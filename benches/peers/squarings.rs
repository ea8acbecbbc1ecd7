//! `squarings BITS COUNT` squares a batch of eight numbers so many times. The benchmark builds it against
//! each library that it compares.

use certiprime::BigUint;

fn main() {
    let bits: u64 = std::env::args().nth(1).and_then(|bits| bits.parse().ok()).expect("BITS");
    // Powers of primes have no small factors, like the numbers of a proof.
    let number = |p: u32| BigUint::from(p).pow((bits as f64 / f64::from(p).log2()) as u32);
    let moduli = [1009, 1013, 1019, 1021, 1031, 1033, 1039, 1049].map(number);
    let bases = [997; 8].map(number);
    let count: u64 = std::env::args().nth(2).and_then(|count| count.parse().ok()).expect("COUNT");
    let exponents = [(); 8].map(|()| BigUint::from(1u32) << count);
    std::hint::black_box(certiprime::bench::powers(&bases, &exponents, &moduli));
}
