//! What the rules on n − 1 and n + 1 share: a group order m with a list of pairs (p, b).

use std::collections::{BTreeMap, HashSet};

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::Zero;

use super::ring::{Ring, Stop, proceed};
use super::{Flaw, require};
use crate::certificate::Factor;

/// Checks the form of the list, and returns F: the product of each p to its full power in m.
pub(super) fn factored_part(
    n: &BigUint,
    m: &BigUint,
    factors: &[Factor],
    stop: Stop,
) -> Result<BigUint, Flaw> {
    let mut listed = HashSet::new();
    let mut rest = m.clone();
    for Factor { p, b } in factors {
        proceed(stop)?;
        require(p.bits() > 1, Flaw::FactorBelowTwo(p.clone()))?;
        require(listed.insert(p), Flaw::RepeatedFactor(p.clone()))?;
        require(m.is_multiple_of(p), Flaw::FactorDoesNotDivide(p.clone()))?;
        // Distinct primes always pass. This keeps F a divisor of m before they are known to be prime.
        require(rest.is_multiple_of(p), Flaw::FactorsNotCoprime(p.clone()))?;
        require(b < n, Flaw::BaseOutOfRange(p.clone()))?;
        rest = without(rest, p);
    }
    Ok(m / rest)
}

/// Divides p out as often as it goes. Taking out p² first keeps the number of divisions logarithmic.
fn without(m: BigUint, p: &BigUint) -> BigUint {
    if !m.is_multiple_of(p) {
        return m;
    }
    let rest = without(m / p, &(p * p));
    if rest.is_multiple_of(p) { rest / p } else { rest }
}

/// A group in which a base is to have an order that holds the full power of p. A residue stands for
/// each element, and is [`IDENTITY`](Self::IDENTITY) modulo a prime just when the element is.
pub(crate) trait Group {
    const IDENTITY: u32;
    /// The flaw to report if b^m is not the identity, and the one if b^(m/p) is.
    const NOT_IDENTITY: fn(BigUint) -> Flaw;
    const EARLY_IDENTITY: fn(BigUint) -> Flaw;

    /// m, if n is prime.
    fn order(&self, n: &BigUint) -> BigUint;
    /// The residue for the base b, unless b gives no element.
    fn element(&self, b: &BigUint, n: &BigUint, stop: Stop) -> Result<Option<BigUint>, Flaw>;
    fn power<R: Ring>(ring: &R, x: &R::Value, k: &BigUint, stop: Stop) -> Result<R::Value, Flaw>;

    fn two_powers<R: Ring>(
        ring: &R,
        x: &R::Value,
        [j, k]: [&BigUint; 2],
        stop: Stop,
    ) -> Result<[R::Value; 2], Flaw> {
        Ok([Self::power(ring, x, j, stop)?, Self::power(ring, x, k, stop)?])
    }
}

/// For each pair: b^m is the identity, and b^(m/p) is not, modulo every prime divisor of n.
pub(super) fn check_orders<R: Ring, G: Group>(
    group: &G,
    n: &BigUint,
    factors: &[Factor],
    stop: Stop,
) -> Result<(), Flaw> {
    let mut primes_of_base = BTreeMap::<_, Vec<_>>::new();
    for Factor { p, b } in factors {
        primes_of_base.entry(b).or_default().push(p);
    }
    for (b, primes) in primes_of_base {
        for (suits, p) in test_base::<R, G>(group, n, b, &primes, stop)?.into_iter().zip(primes) {
            require(suits, G::EARLY_IDENTITY(p.clone()))?;
        }
    }
    Ok(())
}

/// Demands that b^m is the identity, and tells for each of one or more primes whether the pair (p, b)
/// meets its other congruence.
pub(crate) fn test_base<R: Ring, G: Group>(
    group: &G,
    n: &BigUint,
    b: &BigUint,
    primes: &[&BigUint],
    stop: Stop,
) -> Result<Vec<bool>, Flaw> {
    let (ring, first) = (R::new(&[n]), primes[0]);
    let (cofactor, remainder) = group.order(n).div_rem(&product(primes));
    require(remainder.is_zero(), Flaw::FactorsNotCoprime(first.clone()))?;
    let element = group.element(b, n, stop)?.ok_or_else(|| G::NOT_IDENTITY(first.clone()))?;
    let x = G::power(&ring, &ring.import(&[&element]), &cofactor, stop)?;
    let powers = descend::<R, G>(&ring, x, primes, stop)?;

    let identity = ring.import(&[&G::IDENTITY.into()]);
    let number = |x: &R::Value| ring.export(x).remove(0);
    let full = G::power(&ring, &powers[0], first, stop)?;
    require(number(&ring.sub(&full, &identity)).is_zero(), G::NOT_IDENTITY(first.clone()))?;
    // A product is prime to n just when each term is, so one gcd serves unless n is composite.
    let (mut distances, mut all) = (Vec::new(), None);
    for power in &powers {
        proceed(stop)?;
        let difference = ring.sub(power, &identity);
        let distance = number(&difference);
        if !distance.is_zero() {
            all = Some(all.map_or_else(|| difference.clone(), |all| ring.mul(&all, &difference)));
        }
        distances.push(distance);
    }
    if all.map_or(Ok(true), |all| R::coprime(&number(&all), n, stop))? {
        return Ok(distances.iter().map(|distance| !distance.is_zero()).collect());
    }
    distances.iter().map(|distance| R::coprime(distance, n, stop)).collect()
}

/// From x = b^(m / ∏ primes), lists b^(m/p) for each p. Halving the list shares the work: k primes
/// cost log k exponentiations by their product, and not k by m.
fn descend<R: Ring, G: Group>(
    ring: &R,
    x: R::Value,
    primes: &[&BigUint],
    stop: Stop,
) -> Result<Vec<R::Value>, Flaw> {
    if primes.len() == 1 {
        return Ok(vec![x]);
    }
    // The list is cut into halves of equal total length, not equal count. So a large prime is soon alone, and
    // enters few exponents.
    let length = |primes: &[&BigUint]| primes.iter().map(|p| p.bits()).sum::<u64>();
    let cuts: Vec<_> = (1..primes.len()).collect();
    let cut = cuts.partition_point(|&cut| length(&primes[..cut]) <= length(&primes[cut..]));
    let (left, right) = primes.split_at(cut.max(1));
    let [for_left, for_right] = G::two_powers(ring, &x, [&product(right), &product(left)], stop)?;
    let mut powers = descend::<R, G>(ring, for_left, left, stop)?;
    powers.extend(descend::<R, G>(ring, for_right, right, stop)?);
    Ok(powers)
}

fn product(numbers: &[&BigUint]) -> BigUint {
    numbers.iter().copied().product()
}
