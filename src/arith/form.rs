//! Recognises the numbers k·bᵐ ± 1, for which there is faster arithmetic, from their value alone.

use num_bigint::BigUint;

use super::kernel::{Kernel, small_divisors};
use super::sieve::small_primes;
use super::{low_word, remove_factor, word};

const MAX_MULTIPLIER: u64 = 1 << 40;
const MAX_BASE: u64 = 1 << 20;
/// In a shorter number, bᵐ could not be told from k.
const LEAST_BITS: u64 = 1024;
/// A base that is not prime has a prime factor up to this.
const LEAST_FACTOR_BOUND: u32 = MAX_BASE.isqrt() as u32;
/// In a number of L bits, the primes up to L²/256 are tried as the base. That costs about a hundredth of an
/// exponentiation, and finds every base from 2¹⁴ bits on.
const SQUARE_BITS_PER_BASE: u64 = 256;

/// k·bᵐ ± 1. The base is no perfect power, and m is as large as it can be: 300·100⁵⁰ + 1 is 3·10¹⁰² + 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Form {
    pub k: u64,
    pub base: u32,
    pub m: u64,
    pub is_minus: bool,
}

impl Form {
    /// The form of an odd n, if it has one with k ≤ 2⁴⁰ and b ≤ 2²⁰. No form is sought below [`LEAST_BITS`], and
    /// [`SQUARE_BITS_PER_BASE`] limits the prime bases that are tried in a short number.
    pub fn of(n: &BigUint) -> Option<Self> {
        if n.bits() < LEAST_BITS {
            return None;
        }
        let small = small_primes(LEAST_FACTOR_BOUND);
        let remainders = small.iter().zip(word::remainders(n, &small));
        let beside = remainders.filter(|&(&p, remainder)| remainder == 1 || remainder == p - 1);
        // A prime with a high power in n − 1 or n + 1 must divide the base. So if one such prime gives no form
        // for n − 1, no other will, and the same holds for n + 1.
        let mut is_tried = [false; 2];
        let mut with_power = |p: u32| {
            let is_minus = side_with_power(n, p)?;
            if std::mem::replace(&mut is_tried[usize::from(is_minus)], true) {
                return None;
            }
            Self::with_prime(if is_minus { n + 1u32 } else { n - 1u32 }, p, is_minus)
        };
        beside.map(|(&p, _)| p).find_map(&mut with_power).or_else(|| {
            let bound = (n.bits().saturating_pow(2) / SQUARE_BITS_PER_BASE).min(MAX_BASE);
            let primes = small_primes(bound as u32);
            primes[small.len()..]
                .iter()
                .copied()
                .filter(|&p| may_be_base(n, p))
                .find_map(with_power)
        })
    }

    /// The form with this value of k·bᵐ, given one prime of the base.
    fn with_prime(mut rest: BigUint, p: u32, is_minus: bool) -> Option<Self> {
        let least_m = rest.bits().saturating_sub(MAX_MULTIPLIER.ilog2().into()) / 20;
        let mut powers = vec![(p, take_out(&mut rest, p))];
        if powers[0].1 < least_m {
            return None;
        }
        for bound in [LEAST_FACTOR_BOUND.into(), MAX_BASE / u64::from(p)] {
            if rest <= MAX_MULTIPLIER.into() {
                break;
            }
            for q in odd_divisors_beside(&(&rest + 1u32), bound) {
                // A factorial has many primes to high powers.
                if powers.iter().map(|&(p, _)| f64::from(p)).product::<f64>() > MAX_BASE as f64 {
                    return None;
                } else if word::remainder(&rest, high_power(q)) == 0 {
                    powers.push((q, take_out(&mut rest, q)));
                }
            }
        }
        let rest = u64::try_from(rest).ok()?;
        // The exponent of p is m times its exponent in the base, plus its exponent in k.
        let (total, in_k) = (powers[0].1, u64::from(MAX_MULTIPLIER.ilog2()));
        let exponents =
            |in_base: u64| (((total - in_k) / in_base).max(least_m)..=total / in_base).rev();
        (1..=MAX_BASE.ilog2().into()).flat_map(exponents).find_map(|m| {
            let product = |first: u64, exponent: &dyn Fn(&(u32, u64)) -> u64| {
                powers.iter().try_fold(first, |product, power| {
                    let exponent = exponent(power).try_into().ok()?;
                    product.checked_mul(u64::from(power.0).checked_pow(exponent)?)
                })
            };
            let base = product(1, &|power| power.1 / m).filter(|&base| base <= MAX_BASE)? as u32;
            let k = product(rest, &|power| power.1 % m)?;
            (k <= MAX_MULTIPLIER).then_some(Self { k, base, m, is_minus })
        })
    }
}

/// Whether the lowest word of n fits k·pᵐ ± 1, for an odd p. The length of n leaves only a few values for m, and each
/// gives k modulo 2⁶⁴. For a wrong p, each such k is at most 2⁴⁰ with probability 2⁻²⁴.
fn may_be_base(n: &BigUint, p: u32) -> bool {
    let largest_m = (n.bits() as f64 / f64::from(p).log2()) as u32 + 1;
    let mut over_power = word::inverse_mod_word(u64::from(p)).wrapping_pow(largest_m);
    let sides = [low_word(n).wrapping_sub(1), low_word(n).wrapping_add(1)];
    (0..=MAX_MULTIPLIER.ilog2() / LEAST_FACTOR_BOUND.ilog2() + 2).any(|_| {
        let multipliers = sides.map(|side| side.wrapping_mul(over_power));
        over_power = over_power.wrapping_mul(p.into());
        multipliers.iter().any(|&k| k <= MAX_MULTIPLIER)
    })
}

/// A power of p that is too large to divide k.
fn high_power(p: u32) -> u64 {
    u64::from(p).pow(MAX_MULTIPLIER.ilog(p.into()) + 1)
}

/// `Some(true)` if a high power of p divides n + 1, and `Some(false)` if one divides n − 1.
fn side_with_power(n: &BigUint, p: u32) -> Option<bool> {
    let remainder = word::remainder(n, high_power(p));
    (remainder == 1 || remainder == high_power(p) - 1).then_some(remainder != 1)
}

/// The odd primes up to the bound that divide n − 1 or n + 1.
fn odd_divisors_beside(n: &BigUint, bound: u64) -> Vec<u32> {
    let primes = small_primes(bound.max(2) as u32);
    let divisors = small_divisors(Kernel::active(), n, &[1u32.into()], &primes[1..]);
    divisors.into_iter().map(|(_, p)| p).collect()
}

fn take_out(x: &mut BigUint, p: u32) -> u64 {
    if p > 2 {
        return remove_factor(x, &p.into()).into();
    }
    let twos = x.trailing_zeros().unwrap_or(0);
    *x >>= twos;
    twos
}

#[cfg(test)]
impl Form {
    pub fn value(self) -> BigUint {
        BigUint::from(self.base).pow(self.m as u32) * self.k + 1u32 - 2 * u32::from(self.is_minus)
    }
}

#[cfg(test)]
#[test]
fn forms_are_found_from_the_value() {
    let of = |k, base, m, is_minus| Form::of(&Form { k, base, m, is_minus }.value());
    let forms = [
        (1, 2, 4423),
        (MAX_MULTIPLIER - 1, 2, 3000),
        (2, 3, 2000),
        (3, 10, 1000),
        (1 << 39, 10, 1000),
        (5u64.pow(17), 12, 1000),
        (14, 4099, 1000),
        (1, 2 * 524_287, 256),
        (77, 30_030, 300),
        (2, 1021 * 1019, 100),
        (MAX_MULTIPLIER, 1031, 300),
        (2, 1031, 300),
        // k shares primes with the base, so the exponents in k·bᵐ are not proportional to those in b.
        (1 << 15, 2 * 3u32.pow(11), 300),
        (2 * 3u64.pow(24), 3 << 18, 600),
        (2, 1_048_573, 820),
        (MAX_MULTIPLIER - 2, 1_048_573, 820),
    ];
    for ((k, base, m), is_minus) in forms.into_iter().flat_map(|form| [(form, false), (form, true)])
    {
        assert_eq!(of(k, base, m, is_minus), Some(Form { k, base, m, is_minus }));
    }
    // Here 2⁴¹ divides the neighbour on the other side.
    for (base, m) in [(3, 2000), (1031, 300)] {
        let k = word::inverse_mod_word(u64::from(base)).wrapping_pow(m).wrapping_mul(2) % (1 << 41);
        let (k, is_minus) = if k <= MAX_MULTIPLIER { (k, true) } else { ((1 << 41) - k, false) };
        let form = Form { k, base, m: m.into(), is_minus };
        assert_eq!(side_with_power(&form.value(), 2), Some(!is_minus));
        assert_eq!(Form::of(&form.value()).map(Form::value), Some(form.value()));
    }
    assert_eq!(of(300, 100, 500, false), Some(Form { k: 3, base: 10, m: 1002, is_minus: false }));
    assert_eq!(of(MAX_MULTIPLIER + 1, 2, 3000, true), None);
    assert_eq!(of(1, 2 * 524_309, 256, false), None);
    assert_eq!(Form::of(&((1..1000u32).product::<BigUint>() + 1u32)), None);
    assert_eq!(Form::of(&(BigUint::from(7u32).pow(3000) + 4u32)), None);
}
