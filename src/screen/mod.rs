//! Probable-prime tests. Nothing here proves a number prime; [`prove`](crate::prove()) does.

mod chain;
pub(crate) mod checkpoint;
mod divisors;
mod fermat;
mod lucas;
mod miller_rabin;
mod outcome;
mod short;
mod tests_by_name;
mod witnesses;

use num_bigint::BigUint;
use num_integer::Integer;

use crate::arith::sieve::small_primes;
use crate::arith::{Ring, checked_powers, primes_dividing, word};
use crate::certificate::Evidence;
use crate::control::{Stop, Stopped};
pub use divisors::{small_factor, special_factor};
pub use fermat::{FermatResidue, fermat_residue};
pub(crate) use fermat::{ONE_AT_A_TIME_FROM_BITS, fermat_residues, long_fermat_residue};
pub(crate) use lucas::passes_strong_lucas;
pub use miller_rabin::{Decision, Trace, trace};
pub use outcome::{MAX_COUNTED, Screening, TestError, Witness};
pub use tests_by_name::{Bases, Test, test};
pub use witnesses::{WitnessCounts, count_witnesses};

/// The bound for trial division of a number of this length, at which it costs a few hundredths of an exponentiation.
pub(crate) fn trial_bound(bits: u64) -> u32 {
    /// For L bits the bound is L² divided by this.
    const SQUARE_BITS_PER_BOUND: u64 = 256;
    (bits * bits / SQUARE_BITS_PER_BOUND).clamp(1 << 10, 1 << 18) as u32
}

/// A small prime divisor of n ≥ 2, which may be n itself, or else the root of a perfect power.
pub(crate) fn plain_divisor(n: &BigUint, stop: &Stop) -> Result<Option<BigUint>, Stopped> {
    let primes = small_primes(trial_bound(n.bits()));
    // Most numbers have one of the first few primes as a factor, so those are tried apart.
    let (first, rest) = primes.split_at(50);
    let mut parts = std::iter::once(first).chain(rest.chunks(1024));
    match parts.find_map(|primes| primes_dividing(n, primes).next()) {
        Some(p) => Ok(Some(p.into())),
        None => Ok(perfect_power(n, stop)?.map(|(root, _)| root)),
    }
}

/// The cheap half of the screening of n ≥ 2: small factors, perfect powers, and the base 2.
pub(crate) fn quick_evidence(n: &BigUint, stop: &Stop) -> Result<Option<Evidence>, Stopped> {
    if let Some(divisor) = plain_divisor(n, stop)? {
        return Ok((divisor != *n).then_some(Evidence::Factor(divisor)));
    }
    let two = BigUint::from(2u32);
    Ok((!miller_rabin::passes(n, &two, stop)?).then_some(Evidence::Witness(two)))
}

/// The other half, for an n that [`quick_evidence`] let through: the strong Lucas test. A verifier
/// takes no Lucas witness, so a failure is followed by a search for a Miller–Rabin one.
pub(crate) fn lucas_evidence(n: &BigUint, stop: &Stop) -> Result<Option<Evidence>, Stopped> {
    if u64::try_from(n).map_or_else(|_| passes_strong_lucas(n, stop), |n| Ok(word::is_prime(n)))? {
        return Ok(None);
    }
    // Under GRH a composite has a witness below this bound (Bach 1990).
    for base in (3..n.bits().pow(2)).filter(|&base| word::is_prime(base)).map(BigUint::from) {
        if !miller_rabin::passes(n, &base, stop)? {
            return Ok(Some(Evidence::Witness(base)));
        }
    }
    Ok(None)
}

/// The Baillie–PSW test, which is exact below 2⁶⁴.
pub(crate) fn is_probable_prime(n: &BigUint, stop: &Stop) -> Result<bool, Stopped> {
    if let Ok(n) = u64::try_from(n) {
        return Ok(word::is_prime(n));
    }
    Ok(n.is_odd() && tests_by_name::baillie_psw(n, |_| stop)?.is_none())
}

/// Euler's test to the base 2 in its weak form, 2^((n−1)/2) ≡ ±1, for odd numbers above 1. It is the cheapest test that
/// can run on a number in each SIMD lane, and every prime passes it. Long numbers get it with the check of Gerbicz and
/// Li.
pub(crate) fn pass_base_two(numbers: &[BigUint], stop: &Stop) -> Result<Vec<bool>, Stopped> {
    let mut passed = Vec::new();
    for batch in fermat::batches(numbers) {
        if batch[0].bits() < fermat::CHECK_PAYS_FROM_BITS {
            passed.extend(pass_base_two_on(&Ring::new(batch), stop)?);
        } else {
            let powers = checked_powers(2, &halves(batch), batch, stop)?.powers;
            passed.extend(are_plus_or_minus_one(powers, batch));
        }
    }
    Ok(passed)
}

/// The same for the moduli of a ring, and without a check.
pub(crate) fn pass_base_two_on(ring: &Ring, stop: &Stop) -> Result<Vec<bool>, Stopped> {
    let powers = ring.export(&ring.pow_of_two(&halves(ring.moduli()), stop)?);
    Ok(are_plus_or_minus_one(powers, ring.moduli()).collect())
}

fn halves(numbers: &[BigUint]) -> Vec<BigUint> {
    numbers.iter().map(|n| n >> 1).collect()
}

fn are_plus_or_minus_one(residues: Vec<BigUint>, moduli: &[BigUint]) -> impl Iterator<Item = bool> {
    residues.into_iter().zip(moduli).map(|(x, n)| x.bits() == 1 || x + 1u32 == *n)
}

/// n as rᵏ with k prime, for n ≥ 2 without a prime factor below 2¹⁰.
pub(crate) fn perfect_power(n: &BigUint, stop: &Stop) -> Result<Option<(BigUint, u32)>, Stopped> {
    /// A k-th root is costly, so it is taken only if n is a k-th power modulo this many primes.
    const RESIDUE_TESTS: usize = 6;
    // For odd k, r ± 1 has as many factors 2 as rᵏ ± 1. So if a high power of two divides n ± 1, then r is long and
    // only small k need be tried.
    let twos = n.trailing_ones().max((n - 1u32).trailing_zeros().unwrap_or(0));
    let least_root_bits = twos.saturating_sub(1).max(10);
    for &k in small_primes((n.bits() / least_root_bits).max(2) as u32).iter() {
        stop.check()?;
        // Modulo a prime ℓ ≡ 1 (mod k) only one residue in k is a k-th power.
        let step = 2 * u64::from(k);
        let moduli = (1..).map(|i| i * step + 1).filter(|&l| (3..=l.isqrt()).all(|p| l % p != 0));
        let is_residue = |l: u64| word::pow(word::remainder(n, l), (l - 1) / u64::from(k), l) <= 1;
        if moduli.take(RESIDUE_TESTS).all(is_residue) {
            let root = n.nth_root(k);
            if root.pow(k) == *n {
                return Ok(Some((root, k)));
            }
        }
    }
    Ok(None)
}
