//! Primes that are built to starve some search, by each method and for each format.

use std::time::Duration;

use certiprime::formats::{Format, write};
use certiprime::{BigUint, Control, Method, Prover, Undecided, Verdict};

use crate::{checked, is_probable_prime, number, sieve};

const FORMATS: [Format; 5] = [Format::Json, Format::Primo, Format::Pari, Format::Mpu, Format::Coq];

/// A search that never ends fails here, where it would hang the tests.
fn prover() -> Prover {
    Prover::new().control(&Control::new().threads(1).timeout(Duration::from_secs(100)))
}

fn prove_for(format: Format, method: Method, n: &BigUint) {
    match prover().method(method).for_format(format).prove(n) {
        Ok(Verdict::Prime(proved)) => {
            assert!(write(&checked(&proved), format).is_ok(), "{n} by {method:?} for {format}");
        }
        other => panic!("{n} by {method:?} for {format} came out as {other:?}"),
    }
}

fn prove_every_way(n: &BigUint) {
    FORMATS.into_iter().for_each(|format| prove_for(format, Method::Auto, n));
    prove_for(Format::Json, Method::Ecpp, n);
    // The others have to factor n − 1.
    if n.bits() <= 130 {
        prove_for(Format::Json, Method::Lucas, n);
        prove_for(Format::Json, Method::Pocklington, n);
    }
}

/// The first prime in the class of `residue`, from a random multiple of the modulus on.
fn prime_in_class(rng: &mut fastrand::Rng, residue: &BigUint, modulus: &BigUint) -> BigUint {
    let mut members = (rng.u64(1 << 20..1 << 21)..).map(|k| modulus * k + residue);
    members.find(is_probable_prime).unwrap()
}

/// A prime that is `modulo_eight`, and modulo which the first signed odd primes are squares as `is_square`
/// says. By reciprocity p* is a square modulo n just when n is one modulo p.
fn with_characters(
    rng: &mut fastrand::Rng,
    count: usize,
    modulo_eight: u32,
    is_square: fn(u32) -> bool,
) -> BigUint {
    let is_prime = sieve(1000);
    let (mut residue, mut modulus) = (BigUint::from(modulo_eight), BigUint::from(8u32));
    for p in (3..1000u32).filter(|&p| is_prime[p as usize]).take(count) {
        let suits = |r: &u32| (1..p).any(|x| x * x % p == *r) == is_square(p);
        let wanted = rng.choice((1..p).filter(suits).collect::<Vec<_>>()).unwrap();
        while &residue % p != wanted.into() {
            residue += &modulus;
        }
        modulus *= p;
    }
    prime_in_class(rng, &residue, &modulus)
}

/// Which odd primes are squares, and the class modulo 8.
fn patterns() -> impl Iterator<Item = (fn(u32) -> bool, u32)> {
    let choices: [fn(u32) -> bool; 4] = [|_| false, |_| true, |p| p % 4 == 1, |p| p % 4 == 3];
    choices.into_iter().flat_map(|choice| [1, 3, 5, 7].map(|residue| (choice, residue)))
}

fn chosen_characters(counts: &[usize]) {
    let mut rng = fastrand::Rng::with_seed(1);
    for &count in counts {
        for (is_square, modulo_eight) in patterns() {
            prove_every_way(&with_characters(&mut rng, count, modulo_eight, is_square));
        }
    }
}

#[test]
fn primes_with_chosen_quadratic_characters_are_proved() {
    chosen_characters(&[13, 19]);
}

#[test]
#[ignore = "slow"]
fn long_primes_with_chosen_quadratic_characters_are_proved() {
    chosen_characters(&[16, 30, 50, 90]);
}

/// Many workers take roots in such large batches that another rarely seems to pay.
#[test]
#[ignore = "slow"]
fn primes_with_chosen_quadratic_characters_are_proved_by_many_workers() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (is_square, modulo_eight) in patterns() {
        let n = with_characters(&mut rng, 90, modulo_eight, is_square);
        for threads in [5, 9, 40] {
            let control = Control::new().threads(threads).timeout(Duration::from_secs(100));
            let verdict = Prover::new().control(&control).method(Method::Ecpp).prove(&n);
            assert!(matches!(verdict, Ok(Verdict::Prime(_))), "{n} on {threads}: {verdict:?}");
        }
    }
}

#[test]
fn primes_with_high_powers_of_two_and_three_in_their_neighbours_are_proved() {
    let mut rng = fastrand::Rng::with_seed(2);
    for (twos, threes) in [(60, 0), (1, 40), (30, 30), (150, 1), (2, 90)] {
        let modulus = (BigUint::from(1u32) << twos) * BigUint::from(3u32).pow(threes);
        for residue in [1u32.into(), &modulus - 1u32] {
            prove_every_way(&prime_in_class(&mut rng, &residue, &modulus));
        }
    }
}

#[test]
fn factorial_and_primorial_primes_are_proved() {
    for n in ["27!+1", "30!-1", "33!-1", "38!-1", "41!+1", "89#-1"] {
        prove_every_way(&number(n));
    }
    prove_for(Format::Primo, Method::Auto, &number("94!-1"));
}

#[test]
#[ignore = "slow"]
fn long_factorial_and_primorial_primes_are_proved() {
    for n in [
        "73!+1", "77!+1", "94!-1", "116!+1", "154!+1", "166!-1", "317#-1", "337#-1", "379#+1",
        "1019#+1",
    ] {
        prove_every_way(&number(n));
    }
}

fn awkward_primes() -> impl Iterator<Item = BigUint> {
    let lines = include_str!("../data/awkward-primes.txt").lines();
    lines.filter_map(|line| line.split(' ').next()?.parse().ok())
}

#[test]
fn the_short_awkward_primes_are_proved() {
    awkward_primes().filter(|n| n.bits() <= 256).for_each(|n| prove_every_way(&n));
}

#[test]
#[ignore = "slow"]
fn all_awkward_primes_are_proved() {
    assert_eq!(awkward_primes().count(), 14);
    awkward_primes().for_each(|n| prove_every_way(&n));
}

#[test]
fn the_tools_finish_on_a_prime_whose_first_squares_are_all_positive() -> Result<(), Undecided> {
    let n = number("56412807752393236619272727639");
    assert_eq!(prover().next_prime(&(&n - 1u32))?.certificate().n, n);
    let factors = prover().factor(&(&n * 3u32))?;
    assert!(factors.rest.is_empty() && factors.primes[1].0.certificate().n == n);
    Ok(())
}
