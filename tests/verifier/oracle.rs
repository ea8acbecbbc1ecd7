//! The rules of the format as they are written, on machine integers, by the most naive method.
//! Nothing here shares code or algorithms with the verifier.
//!
//! Each rule returns every flaw for which a step may be rejected: none if it is valid.

use certiprime::verify::Flaw;
use num_integer::gcd;

/// The largest prime factor of each number below `limit`, and 0 for 0 and 1.
pub fn largest_prime_factors(limit: usize) -> Vec<u64> {
    let mut largest = vec![0; limit];
    for p in 2..limit {
        if largest[p] == 0 {
            (p..limit).step_by(p).for_each(|multiple| largest[multiple] = p as u64);
        }
    }
    largest
}

pub fn primes_below(limit: usize) -> Vec<u64> {
    let numbered = (0..).zip(largest_prime_factors(limit)).skip(2);
    numbered.filter_map(|(n, largest)| (n == largest).then_some(n)).collect()
}

/// With multiplicity, in increasing order.
fn prime_factors(mut n: u64) -> Vec<u64> {
    let (mut factors, mut p) = (Vec::new(), 2);
    while p * p <= n {
        if n.is_multiple_of(p) {
            factors.push(p);
            n /= p;
        } else {
            p += 1;
        }
    }
    factors.extend((n > 1).then_some(n));
    factors
}

pub fn prime_divisors(n: u64) -> Vec<u64> {
    let mut primes = prime_factors(n);
    primes.dedup();
    primes
}

pub fn is_prime(n: u64) -> bool {
    prime_factors(n) == [n]
}

pub fn power(base: u64, exponent: u64, n: u64) -> u64 {
    if exponent == 0 {
        return 1;
    }
    let half = u128::from(power(base, exponent / 2, n));
    let (odd_part, n) = (u128::from(if exponent % 2 == 1 { base } else { 1 }), u128::from(n));
    (half * half % n * odd_part % n) as u64
}

pub fn passes_miller_rabin(n: u64, base: u64) -> bool {
    let e = (n - 1).trailing_zeros();
    let u = (n - 1) >> e;
    power(base, u, n) == 1 || (0..e).any(|i| power(base, u << i, n) == n - 1)
}

/// The product of Legendre symbols, each by Euler's criterion.
fn jacobi(d: u64, n: u64) -> i32 {
    let legendre = |p| match power(d, (p - 1) / 2, p) {
        0 => 0,
        1 => 1,
        _ => -1,
    };
    prime_factors(n).into_iter().map(legendre).product()
}

fn factored_part(m: u64, pairs: &[(u64, u64)]) -> u64 {
    prime_factors(m).into_iter().filter(|&p| pairs.iter().any(|pair| pair.0 == p)).product()
}

fn failing(hypotheses: impl IntoIterator<Item = (bool, Flaw)>) -> Vec<Flaw> {
    hypotheses.into_iter().filter_map(|(holds, flaw)| (!holds).then_some(flaw)).collect()
}

/// For distinct primes p that divide n − 1, and bases below n.
pub fn n_minus_1(n: u64, pairs: &[(u64, u64)]) -> Vec<Flaw> {
    let f = factored_part(n - 1, pairs);
    if (f + 1) * (f + 1) <= n {
        let (s, r) = ((n - 1) / f / (2 * f), (n - 1) / f % (2 * f));
        let flaws = failing([
            (f.is_multiple_of(2), Flaw::FactoredPartOdd),
            (n < (f + 1) * (2 * f * f + r * f + 1 - f), Flaw::FactoredPartTooSmall),
            (s == 0 || (0..=r).all(|t| t * t + 8 * s != r * r), Flaw::SquareDiscriminant),
        ]);
        if !flaws.is_empty() {
            return flaws;
        }
    }
    fermat_flaws(n, pairs)
}

fn fermat_flaws(n: u64, pairs: &[(u64, u64)]) -> Vec<Flaw> {
    failing(pairs.iter().flat_map(|&(p, b)| {
        [
            (power(b, n - 1, n) == 1, Flaw::FermatFails(p.into())),
            (gcd(power(b, (n - 1) / p, n) + n - 1, n) == 1, Flaw::PowerNotCoprime(p.into())),
        ]
    }))
}

/// For |d| < n, distinct primes p that divide n + 1, and bases below n.
pub fn n_plus_1(n: u64, d: i64, pairs: &[(u64, u64)]) -> Vec<Flaw> {
    let (f, d) = (factored_part(n + 1, pairs), d.rem_euclid(n as i64) as u64);
    let flaws = failing([
        ((f - 1) * (f - 1) > n, Flaw::FactoredPartTooSmall),
        (jacobi(d, n) == -1, Flaw::JacobiNotMinusOne),
    ]);
    if !flaws.is_empty() {
        return flaws;
    }
    lucas_flaws(n, d, pairs)
}

fn lucas_flaws(n: u64, d: u64, pairs: &[(u64, u64)]) -> Vec<Flaw> {
    let y = |b: u64, k| (0..k).fold((1, 0), |(x, y), _| ((x * b + y * d) % n, (x + y * b) % n)).1;
    failing(pairs.iter().flat_map(|&(p, b)| {
        [
            (y(b, n + 1) == 0, Flaw::LucasFails(p.into())),
            (gcd(y(b, (n + 1) / p), n) == 1, Flaw::LucasNotCoprime(p.into())),
        ]
    }))
}

/// For |d| < n, distinct primes p that divide n − 1 or n + 1, and bases below n.
pub fn combined(n: u64, d: i64, pairs: &[(u64, u64)]) -> Vec<Flaw> {
    let divides_below = |&(p, _): &(u64, u64)| (n - 1).is_multiple_of(if p == 2 { 4 } else { p });
    let (below, above): (Vec<_>, Vec<_>) = pairs.iter().copied().partition(divides_below);
    let g = factored_part(n - 1, &below) * factored_part(n + 1, &above);
    let d = d.rem_euclid(n as i64) as u64;
    let in_class = (1 + g..n).step_by(g as usize);
    let mut flaws =
        failing(in_class.map(|x| (!n.is_multiple_of(x), Flaw::DivisorInClass(x.into()))));
    flaws.extend(failing([
        (u128::from(g).pow(3) > n.into(), Flaw::FactoredPartTooSmall),
        (jacobi(d, n) == -1, Flaw::JacobiNotMinusOne),
    ]));
    if !flaws.is_empty() {
        return flaws;
    }
    [fermat_flaws(n, &below), lucas_flaws(n, d, &above)].concat()
}

/// Whether q > (n^(1/4) + 1)². Floating point is exact enough for small numbers: the two sides are
/// equal only where both roots are integers.
pub fn q_is_large(n: u64, q: u64) -> bool {
    q as f64 > ((n as f64).sqrt().sqrt() + 1.0).powi(2)
}

/// The order of P modulo each prime divisor of n, unless the curve is singular modulo one.
pub fn point_orders(n: u64, curve: [u64; 3]) -> Option<Vec<u64>> {
    prime_divisors(n).into_iter().map(|prime| point_order(prime, curve)).collect()
}

/// Adds P by chord and tangent until the sum is infinite.
fn point_order(prime: u64, curve: [u64; 3]) -> Option<u64> {
    let reduce = |value: i64| value.rem_euclid(prime as i64);
    let inverse = |value| power(reduce(value) as u64, prime - 2, prime) as i64;
    let [a, x, y] = curve.map(|value| reduce(value as i64));
    let b = reduce(y * y - x * x * x - a * x);
    if reduce(4 * a * a * a + 27 * b * b) == 0 {
        return None;
    }
    let (mut u, mut v, mut order) = (x, y, 2);
    while (u, reduce(-v)) != (x, y) {
        let slope = reduce(if u == x {
            (3 * x * x + a) * inverse(2 * y)
        } else {
            (v - y) * inverse(u - x)
        });
        u = reduce(slope * slope - u - x);
        v = reduce(slope * (x - u) - y);
        order += 1;
    }
    Some(order)
}

/// For a step whose numbers are in range, given its [`point_orders`].
pub fn ecpp(orders: Option<&[u64]>, s: u64, q: u64) -> Vec<Flaw> {
    let Some(orders) = orders else { return vec![Flaw::SingularCurve] };
    if orders.iter().any(|&order| s.is_multiple_of(order)) {
        return vec![Flaw::PointVanishes];
    }
    failing([(orders.iter().all(|&order| (s * q).is_multiple_of(order)), Flaw::WrongOrder)])
}
