//! Each rule against the oracle, over small numbers, prime and composite alike.

use std::collections::HashSet;
use std::mem::discriminant;

use certiprime::certificate::Step;
use certiprime::verify::Flaw::{self, *};
use fastrand::Rng;

use crate::oracle;
use crate::support::*;

/// Compares verdicts, and keeps their kinds so that a test can show what it has reached.
#[derive(Default)]
struct Comparison {
    accepted: usize,
    flaws: HashSet<std::mem::Discriminant<Flaw>>,
}

impl Comparison {
    fn check(&mut self, step: Step, flaws: Vec<Flaw>) {
        match alone(step.clone()) {
            Ok(_) => {
                assert_eq!(flaws, [], "accepted {step:?}");
                assert!(oracle::is_prime((&step.n).try_into().unwrap()), "unsound: {step:?}");
                self.accepted += 1;
            }
            Err(flaw) => {
                assert!(flaws.contains(&flaw), "{flaw:?} is not among {flaws:?} for {step:?}");
                self.flaws.insert(discriminant(&flaw));
            }
        }
    }

    fn reached(self, flaws: &[Flaw]) {
        assert!(self.accepted > 100, "only {} steps were valid", self.accepted);
        assert_eq!(self.flaws, flaws.iter().map(discriminant).collect());
    }
}

/// Every non-empty set of primes that divide m.
fn prime_sets(m: u64) -> impl Iterator<Item = Vec<u64>> {
    let primes = oracle::prime_divisors(m);
    (1..1u32 << primes.len()).map(move |set| {
        let numbered = primes.iter().enumerate();
        numbered.filter(|(index, _)| set >> index & 1 == 1).map(|(_, &p)| p).collect()
    })
}

fn with_bases(primes: &[u64], mut base: impl FnMut() -> u64) -> Vec<(u64, u64)> {
    primes.iter().map(|&p| (p, base())).collect()
}

fn n_minus_1_flaws() -> [Flaw; 5] {
    let (fermat, gcd) = (FermatFails(big(0)), PowerNotCoprime(big(0)));
    [FactoredPartTooSmall, FactoredPartOdd, SquareDiscriminant, fermat, gcd]
}

fn n_plus_1_flaws() -> [Flaw; 4] {
    [FactoredPartTooSmall, JacobiNotMinusOne, LucasFails(big(0)), LucasNotCoprime(big(0))]
}

#[test]
fn n_minus_1_with_every_base() {
    let mut comparison = Comparison::default();
    // The last two are Carmichael numbers, which get past b^(n−1) ≡ 1.
    for n in (3..130).step_by(2).chain([561, 1105]) {
        for primes in prime_sets(n - 1) {
            for b in 0..n {
                let pairs = with_bases(&primes, || b);
                comparison.check(n_minus_1(n, &pairs), oracle::n_minus_1(n, &pairs));
            }
        }
    }
    comparison.reached(&n_minus_1_flaws());
}

#[test]
fn n_minus_1_with_every_factored_part() {
    let (mut comparison, mut rng) = (Comparison::default(), Rng::with_seed(1));
    for n in (7..5000).step_by(2) {
        for primes in prime_sets(n - 1) {
            let pairs = with_bases(&primes, || rng.u64(2..5));
            comparison.check(n_minus_1(n, &pairs), oracle::n_minus_1(n, &pairs));
        }
    }
    comparison.reached(&n_minus_1_flaws());
}

#[test]
fn n_plus_1_with_every_d_and_base() {
    let mut comparison = Comparison::default();
    for n in (3..=27).step_by(2) {
        for primes in prime_sets(n + 1) {
            for (d, b) in (1 - n as i64..n as i64).flat_map(|d| (0..n).map(move |b| (d, b))) {
                let pairs = with_bases(&primes, || b);
                comparison.check(n_plus_1(n, d, &pairs), oracle::n_plus_1(n, d, &pairs));
            }
        }
    }
    comparison.reached(&n_plus_1_flaws());
}

#[test]
fn n_plus_1_with_every_factored_part() {
    let (mut comparison, mut rng) = (Comparison::default(), Rng::with_seed(2));
    for n in (7..1500).step_by(2) {
        for primes in prime_sets(n + 1) {
            for d in [-1, rng.i64(1 - n as i64..n as i64)] {
                let pairs = with_bases(&primes, || rng.u64(1..4));
                comparison.check(n_plus_1(n, d, &pairs), oracle::n_plus_1(n, d, &pairs));
            }
        }
    }
    comparison.reached(&n_plus_1_flaws());
}

#[test]
fn combined_with_every_factored_part() {
    let (mut comparison, mut rng) = (Comparison::default(), Rng::with_seed(5));
    for n in (5..700).step_by(2) {
        for primes in prime_sets(n * n - 1) {
            let (d, pairs) =
                (rng.i64(1 - n as i64..n as i64), with_bases(&primes, || rng.u64(1..4)));
            comparison.check(combined(n, d, &pairs), oracle::combined(n, d, &pairs));
        }
    }
    let gcds = [FermatFails(big(0)), PowerNotCoprime(big(0)), DivisorInClass(big(0))];
    comparison.reached(&[&n_plus_1_flaws()[..], &gcds].concat());
}

/// Every curve with every point, up to the sign of y.
fn curves(n: u64) -> impl Iterator<Item = [u64; 3]> {
    (0..n * n * n.div_ceil(2)).map(move |i| [i % n, i / n % n, i / n / n])
}

fn choices_of_q(n: u64) -> Vec<u64> {
    oracle::primes_below(n as usize).into_iter().filter(|&q| oracle::q_is_large(n, q)).collect()
}

/// 13 is the smallest number that an elliptic step can prove, and 11 is its only q.
#[test]
fn ecpp_with_every_step_for_thirteen() {
    let mut comparison = Comparison::default();
    for curve in curves(13) {
        let orders = oracle::point_orders(13, curve);
        for s in 1..=26 {
            comparison.check(ecpp(13, curve, s, 11), oracle::ecpp(orders.as_deref(), s, 11));
        }
    }
    comparison.reached(&[SingularCurve, PointVanishes, WrongOrder]);
}

/// The orders modulo these divisors are so small that the ladder meets infinity, opposite points and
/// points of order two all the time, and modulo one divisor without the other.
#[test]
fn ecpp_with_every_curve_for_small_numbers() {
    let (mut comparison, mut rng) = (Comparison::default(), Rng::with_seed(3));
    for n in [17, 25, 35] {
        let choices = choices_of_q(n);
        for curve in curves(n) {
            let (s, q) = (rng.u64(1..=2 * n), *rng.choice(&choices).unwrap());
            let orders = oracle::point_orders(n, curve);
            comparison.check(ecpp(n, curve, s, q), oracle::ecpp(orders.as_deref(), s, q));
        }
    }
    comparison.reached(&[SingularCurve, PointVanishes, WrongOrder]);
}

/// Where it can, the step takes its q from the order modulo a divisor of n, as a forger would.
#[test]
fn ecpp_with_random_curves_for_every_modulus() {
    let (mut comparison, mut rng) = (Comparison::default(), Rng::with_seed(4));
    for n in (13..400).filter(|n| n % 6 == 1 || n % 6 == 5).chain([625, 1331, 2197]) {
        let choices = choices_of_q(n);
        for _ in 0..40 {
            let curve = [(); 3].map(|()| rng.u64(0..n));
            let orders = oracle::point_orders(n, curve);
            let order = orders.iter().flatten().copied().max().unwrap_or(1);
            let (s, q) = match choices.iter().find(|&&q| order.is_multiple_of(q)) {
                Some(&q) => (order / q, q),
                None => (rng.u64(1..=2 * n), *rng.choice(&choices).unwrap()),
            };
            comparison.check(ecpp(n, curve, s, q), oracle::ecpp(orders.as_deref(), s, q));
        }
    }
    comparison.reached(&[SingularCurve, PointVanishes, WrongOrder]);
}

#[test]
fn compositeness_with_every_witness_and_factor() {
    for n in (3..200).chain([561, 2047]) {
        for x in 2..n {
            assert_eq!(factor(n, x) == COMPOSITE, n % x == 0, "{x} as a factor of {n}");
            let exposes = n % 2 == 1 && !oracle::passes_miller_rabin(n, x);
            assert_eq!(witness(n, x) == COMPOSITE, exposes, "{x} as a witness for {n}");
        }
    }
}
