//! The jobs of the descent, in their order: square roots, smooth parts, and tests of the cofactors. Between the first
//! two comes [Cornacchia's algorithm](super::cornacchia).

use num_bigint::BigUint;
use num_traits::One;

use super::constants::TREE_FROM_BITS;
use crate::arith::sieve::small_primes;
use crate::arith::{
    Kernel, NearRoot, Ring, SqrtModulus, gcd, modulo, near_roots_of_small, shared_primes,
    small_divisors, word,
};
use crate::control::{Stop, Stopped};
use crate::jobs::{Job, Phase, Shared};
use crate::screen::pass_base_two_on;

/// Does the one exponentiation that the square root of each small radicand modulo n needs. For n ≡ 3 (mod 4) the
/// results are the roots. Otherwise they may need [`Corrections`].
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub struct Radicals {
    pub n: Shared,
    pub radicands: Vec<i32>,
}

impl Job for Radicals {
    type Output = Vec<NearRoot>;
    const PHASE: Phase = Phase::SquareRoots;

    fn run(self, stop: &Stop) -> Result<Vec<NearRoot>, Stopped> {
        near_roots_of_small(&self.radicands, &self.n, stop)
    }

    #[cfg(feature = "messages")]
    fn shared(&mut self) -> Vec<&mut Shared> {
        vec![&mut self.n]
    }
}

/// Turns the results of [`Radicals`] into square roots, by Tonelli and Shanks's method. `generator` generates the
/// 2-part of the units modulo n, as in [`SqrtModulus`].
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub struct Corrections {
    pub n: Shared,
    pub generator: Shared,
    pub near_roots: Vec<(i32, NearRoot)>,
}

impl Job for Corrections {
    /// `None` where there is no root.
    type Output = Vec<Option<BigUint>>;
    const PHASE: Phase = Phase::SquareRoots;

    fn run(self, stop: &Stop) -> Result<Self::Output, Stopped> {
        let modulus = SqrtModulus::with_generator(&self.n, &self.generator);
        let root = |(p, near): &(i32, _)| modulus.root(&modulo(&(*p).into(), &self.n), near, stop);
        self.near_roots.iter().map(root).collect()
    }

    #[cfg(feature = "messages")]
    fn shared(&mut self) -> Vec<&mut Shared> {
        vec![&mut self.n, &mut self.generator]
    }
}

/// n + 1 − t and n + 1 + t.
pub fn orders(n: &BigUint, t: &BigUint) -> [BigUint; 2] {
    [n + 1u32 - t, n + 1u32 + t]
}

/// Finds the parts of some orders that are made of the primes p with low < p ≤ high.
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub struct SmoothParts {
    pub n: Shared,
    pub traces: Vec<Shared>,
    pub range: (u64, u64),
}

impl Job for SmoothParts {
    /// The smooth parts other than 1, each with the index of its order among the [`orders`] of all the traces.
    type Output = Vec<(usize, BigUint)>;
    const PHASE: Phase = Phase::SmoothParts;

    fn run(self, stop: &Stop) -> Result<Self::Output, Stopped> {
        let orders: Vec<_> = self.traces.iter().flat_map(|t| orders(&self.n, t)).collect();
        let parts = if self.n.bits() < TREE_FROM_BITS {
            self.by_matrix(&orders)
        } else {
            let primes = shared_primes(&orders, self.range, stop)?;
            orders.iter().zip(primes).map(|(order, primes)| with_powers(order, primes)).collect()
        };
        Ok(parts.into_iter().enumerate().filter(|(_, part)| !part.is_one()).collect())
    }

    #[cfg(feature = "messages")]
    fn shared(&mut self) -> Vec<&mut Shared> {
        std::iter::once(&mut self.n).chain(&mut self.traces).collect()
    }
}

impl SmoothParts {
    /// The smooth part of each order, for a short n. [`small_divisors`] finds the odd primes that divide n + 1 ± t
    /// for all traces at once, by a matrix product.
    fn by_matrix(&self, orders: &[BigUint]) -> Vec<BigUint> {
        let (low, high) = self.range;
        let primes = small_primes(high as u32);
        let odd_primes = &primes[primes.partition_point(|&p| u64::from(p) <= low.max(2))..];
        let twos = |order: &BigUint| order.trailing_zeros().filter(|_| low < 2).unwrap_or(0);
        let mut parts: Vec<_> = orders.iter().map(|order| BigUint::one() << twos(order)).collect();
        let traces: Vec<_> = self.traces.iter().map(|t| BigUint::clone(t)).collect();
        for (trace, p) in small_divisors(Kernel::active(), &(&*self.n + 1u32), &traces, odd_primes)
        {
            for index in [2 * trace, 2 * trace + 1] {
                multiply_by_full_power(&mut parts[index], &orders[index], p.into());
            }
        }
        parts
    }
}

/// Multiplies `part` by the highest power of p that divides the order. Let r be the remainder of the order modulo a power
/// of p that nearly fills 64 bits. Unless r is 0, p divides r exactly as often as it divides the order.
fn multiply_by_full_power(part: &mut BigUint, order: &BigUint, p: u64) {
    let power = p.pow(u64::BITS / (p.ilog2() + 1));
    match word::remainder(order, power) {
        0 => {
            *part *= power;
            multiply_by_full_power(part, &(order / power), p);
        }
        mut rest => {
            while rest % p == 0 {
                *part *= p;
                rest /= p;
            }
        }
    }
}

/// The largest divisor of the order that has no other prime factors than `primes`, which is a product of distinct
/// primes of the order. For example, the order 360 and `primes` = 6 give 72.
fn with_powers(order: &BigUint, primes: BigUint) -> BigUint {
    let mut part = primes;
    loop {
        let square = &part * &part;
        let larger = gcd(&(order % &square), &square);
        if larger == part {
            return part;
        }
        part = larger;
    }
}

/// Tests cofactors for probable primality, to the base 2.
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub struct Cofactors(pub Vec<BigUint>);

impl Job for Cofactors {
    type Output = Vec<bool>;
    const PHASE: Phase = Phase::CofactorTests;

    fn run(self, stop: &Stop) -> Result<Vec<bool>, Stopped> {
        Ring::for_search(&self.0, 1, |ring| pass_base_two_on(ring, stop))
    }
}
