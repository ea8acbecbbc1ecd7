//! Trial division before a long test, as deep as it pays.

use num_bigint::BigUint;

use crate::arith::sieve::small_primes;
use crate::arith::{Multiple, primes_dividing, word};
use crate::control::{Control, Progress, Stage, Stopped};

/// The primes up to this are tried first. Most numbers have one of them as a factor, and need no longer table of
/// primes.
const FIRST_BOUND: u64 = 1 << 8;
/// A test of an L-bit number takes about as long as L²/128 trial divisions while L is small, and as long as 32·L of
/// them once products are by transforms. `cargo bench -- arithmetic` measures the squarings that these figures rest on.
const SQUARE_BITS_PER_DIVISION: u64 = 128;
const DIVISIONS_PER_BIT: u64 = 32;
/// The bound times L is at most this, which keeps trial division within about ten seconds.
const MAX_BOUND_TIMES_BITS: u64 = 1 << 47;
/// So many primes are tried between two looks at the control.
const PRIMES_IN_CHUNK: usize = 1024;

/// In a shorter number, the test itself is over in milliseconds.
const SPECIAL_DIVISORS_FROM_BITS: u64 = 4096;
/// In an L-bit number, the divisors 2km + 1 are tried for k up to L² divided by this. That takes about a fortieth of
/// the time of a test. Near that k, trying one more divisor costs about as much time as it saves on average.
const SQUARE_BITS_PER_MULTIPLIER: u64 = 65_536;
/// This limit on k keeps those divisors within about ten seconds too.
const MAX_MULTIPLIER: u64 = 1 << 27;
const MULTIPLIERS_IN_CHUNK: u64 = 1 << 16;
/// A candidate with one of these factors is passed over.
const WHEEL_PRIMES: [u64; 8] = [3, 5, 7, 11, 13, 17, 19, 23];

/// A prime factor of n, other than n itself, among those that are worth trying before a [`test()`](super::test()).
///
/// A division by p finds a factor, and so saves the test, with probability 1/p. It therefore pays while p is below the
/// number of divisions that take as long as one test.
pub fn small_factor(n: &BigUint, control: &Control) -> Result<Option<u32>, Stopped> {
    if let Ok(n) = u128::try_from(n) {
        const PRIMES: [u32; 8] = [2, 3, 5, 7, 11, 13, 17, 19];
        let residue = (n % u128::from(PRIMES.iter().product::<u32>())) as u32;
        return Ok(PRIMES.into_iter().find(|&p| residue.is_multiple_of(p) && n > p.into()));
    }
    let (bits, mut tried) = (n.bits(), 0);
    let paying = (bits * bits / SQUARE_BITS_PER_DIVISION).min(DIVISIONS_PER_BIT * bits);
    for bound in [FIRST_BOUND, paying.min(MAX_BOUND_TIMES_BITS / bits).max(FIRST_BOUND)] {
        let primes = small_primes(bound as u32);
        for chunk in primes[tried..].chunks(PRIMES_IN_CHUNK) {
            control.check()?;
            if tried > 0 && primes.len() > PRIMES_IN_CHUNK {
                control.report(Progress::new(
                    Stage::Dividing,
                    bits,
                    Some(f64::from(chunk[0]) / bound as f64),
                ));
            }
            if let Some(p) = primes_dividing(n, chunk).next() {
                return Ok(Some(p));
            }
        }
        tried = primes.len();
    }
    Ok(None)
}

/// A divisor 2km + 1 of a long n = (bᵐ ± 1)/d, among those that are worth trying before a test.
///
/// If m is a prime, or a power of two and the sign is +, then every prime divisor of bᵐ ± 1 has that form, apart from
/// those of b ± 1. For the order of b modulo such a prime is m or 2m. So the divisors of Mersenne numbers, repunits and
/// generalised Fermat numbers can be tried much further than those of other numbers.
///
/// ```
/// use certiprime::{BigUint, Control, screen};
///
/// let mersenne = (BigUint::from(1u32) << 100_057) - 1u32;
/// assert_eq!(screen::special_factor(&mersenne, &Control::new())?, Some(244_939_537));
/// # Ok::<(), certiprime::Stopped>(())
/// ```
pub fn special_factor(n: &BigUint, control: &Control) -> Result<Option<u64>, Stopped> {
    let multiple = (n.bits() >= SPECIAL_DIVISORS_FROM_BITS).then(|| Multiple::of(n)).flatten();
    let Some(Multiple { k: 1, base, m, c: c @ (-1 | 1) }) = multiple else { return Ok(None) };
    if !word::is_prime(m) && !m.is_power_of_two() {
        return Ok(None);
    }
    let divides = |&q: &u64| {
        WHEEL_PRIMES.iter().all(|&p| !q.is_multiple_of(p))
            && word::pow(base.into(), m, q) == q.wrapping_add_signed(-c) % q
            && word::remainder(n, q) == 0
    };
    let last = (n.bits().pow(2) / SQUARE_BITS_PER_MULTIPLIER).min(MAX_MULTIPLIER);
    for first in (1..=last).step_by(MULTIPLIERS_IN_CHUNK as usize) {
        control.check()?;
        control.report(Progress::new(Stage::Dividing, n.bits(), Some(first as f64 / last as f64)));
        let multipliers = first..(first + MULTIPLIERS_IN_CHUNK).min(last + 1);
        if let Some(q) = multipliers.map(|k| 2 * k * m + 1).find(divides) {
            return Ok(Some(q));
        }
    }
    Ok(None)
}
