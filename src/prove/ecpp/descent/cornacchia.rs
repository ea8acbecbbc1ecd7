//! Finds the t of a solution of 4n = t² + d·v², or finds that there is no solution (Cornacchia 1908).
//!
//! Here n is an odd prime that does not divide d, and −d is a discriminant, so −d ≡ 0 or 1 (mod 4). Let r be the square
//! root of −d modulo n that has the same parity as d. Then r² ≡ −d holds modulo 4n too. Let t be the first remainder
//! that is at most 2√n in Euclid's algorithm on 2n and r. If the equation has a solution, it has one with this t.
//!
//! The usual algorithm now tests whether (4n − t²)/d is a perfect square. It is enough to test whether t² ≡ 4n (mod d).
//! That is clearly necessary, and it is sufficient for this reason:
//!
//! - The extended Euclidean algorithm gives t ≡ r·y (mod 2n), where |y| is at most 2n divided by the remainder before
//!   t. That remainder exceeds 2√n, so y² < n.
//! - Squaring gives t² ≡ −d·y² (mod 4n), so t² + d·y² = 4kn for some integer k ≥ 1. Since t² ≤ 4n and y² < n, we have
//!   4(k − 1) < d.
//! - If t² ≡ 4n (mod d), then d divides 4(k − 1)·n, and so 4(k − 1), because d is prime to n. That leaves only k = 1,
//!   and v = |y| solves the equation.

use std::cell::{LazyCell, OnceCell};

use num_bigint::BigUint;
use num_integer::Integer;

use super::discriminants::Factors;
use crate::arith::{Kernel, Residue, Ring, exact_sqrt, first_remainders_up_to, word};
use crate::control::{Stop, Stopped};
use crate::jobs::{Job, Phase, Shared};
use crate::prove::ecpp::link::traces;

/// This many equations are solved between two checks of the [`Stop`]. They are enough to keep the SIMD lanes full.
const EQUATIONS_AT_A_TIME: usize = 64;

/// The job of solving the equations of some discriminants.
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub struct Cornacchia {
    pub n: Shared,
    /// ⌊2√n⌋.
    pub largest_trace: Shared,
    /// The square roots modulo n of the [signed primes](super::discriminants) that are factors of these discriminants.
    pub roots: Vec<Shared>,
    /// Each d, with the indices in `roots` of the square roots of its signed primes.
    pub discriminants: Vec<(u32, Factors)>,
}

impl Job for Cornacchia {
    /// Pairs (i, t), where t is a positive trace that `discriminants[i]` yields.
    type Output = Vec<(usize, BigUint)>;
    const PHASE: Phase = Phase::Cornacchia;

    fn run(self, stop: &Stop) -> Result<Self::Output, Stopped> {
        let (n, products) = (&*self.n, LazyCell::new(|| Products::new(&self.n, &self.roots)));
        let root_of_discriminant = |(d, factors): &(u32, Factors)| {
            let root = match factors[..] {
                [only] => BigUint::clone(&self.roots[only as usize]),
                _ => products.of(factors),
            };
            if root.is_odd() == d.is_odd() { root } else { n - root }
        };
        let (two_n, mut remainders) = (n << 1, Vec::new());
        for batch in self.discriminants.chunks(EQUATIONS_AT_A_TIME) {
            stop.check()?;
            let roots: Vec<_> = batch.iter().map(root_of_discriminant).collect();
            remainders.extend(first_remainders_up_to(
                Kernel::active(),
                &two_n,
                &roots,
                &self.largest_trace,
            ));
        }
        let mut found = Vec::new();
        for (index, (&(d, _), t)) in self.discriminants.iter().zip(remainders).enumerate() {
            found.extend(traces_from_remainder(n, d, t).into_iter().map(|t| (index, t)));
        }
        Ok(found)
    }

    #[cfg(feature = "messages")]
    fn shared(&mut self) -> Vec<&mut Shared> {
        [&mut self.n, &mut self.largest_trace].into_iter().chain(&mut self.roots).collect()
    }
}

/// The positive traces of the curves with the discriminant −d, given the remainder t at which Euclid's algorithm has
/// stopped. There are none if the equation has no solution.
fn traces_from_remainder(n: &BigUint, d: u32, t: BigUint) -> Vec<BigUint> {
    let modulo_d = |x: &BigUint| word::remainder(x, d.into());
    if modulo_d(&t).pow(2) % u64::from(d) != 4 * modulo_d(n) % u64::from(d) {
        return Vec::new();
    }
    match d {
        // The extra units of ℚ(√−3) and ℚ(√−1) give further traces, computed from t and v. No other d needs v.
        3 | 4 => {
            exact_sqrt(&(((n << 2) - &t * &t) / d)).map_or_else(Vec::new, |v| traces(d, t, &v))
        }
        _ => vec![t],
    }
}

/// Multiplies square roots modulo n by Montgomery's method, which divides each product by its radix R. The first factor
/// enters as it is, and every other one times R, so that the result has no factor R.
struct Products<'a> {
    ring: Ring,
    roots: &'a [Shared],
    /// R as a residue of the ring. Multiplying a root by it gives the form "times R", in less time than the long
    /// division of [`Ring::import`] would take.
    radix: Residue,
    /// Each root as it is and times R, once that has been needed.
    forms: Vec<[OnceCell<Residue>; 2]>,
}

impl<'a> Products<'a> {
    fn new(n: &BigUint, roots: &'a [Shared]) -> Self {
        let ring = Ring::new(&[n]);
        let radix = ring.import(&ring.export_scaled(&ring.constant(1)));
        Self { ring, roots, radix, forms: vec![Default::default(); roots.len()] }
    }

    /// The product of the roots with these indices, of which there is at least one.
    fn of(&self, indices: &[u32]) -> BigUint {
        let Self { ring, roots, radix, forms } = self;
        let as_it_is = |i: usize| forms[i][0].get_or_init(|| ring.import_scaled(&[&*roots[i]]));
        let times_radix = |i: usize| forms[i][1].get_or_init(|| ring.mul(as_it_is(i), radix));
        let first = as_it_is(indices[0] as usize).clone();
        let product =
            indices[1..].iter().fold(first, |x, &i| ring.mul(&x, times_radix(i as usize)));
        ring.export_scaled(&product).remove(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against a search through all t and v, for every discriminant down to −500 that is a square modulo n.
    #[test]
    fn exactly_the_solvable_equations_yield_traces() {
        for n in (1001..1700).filter(|&n| word::is_prime(n)) {
            for d in (3..500).filter(|d| d % 4 == 0 || d % 4 == 3) {
                let Some(root) = (0..n).find(|r| (r * r + d) % n == 0) else { continue };
                let job = Cornacchia {
                    n: BigUint::from(n).into(),
                    largest_trace: BigUint::from((4 * n).isqrt()).into(),
                    roots: vec![BigUint::from(root).into()],
                    discriminants: vec![(d as u32, Factors::default().and(0))],
                };
                let mut found =
                    Vec::from_iter(job.run(&Stop::NEVER).unwrap().into_iter().map(|(_, t)| t));
                found.sort();
                let solves = |t: &u64| (1..50).any(|v| t * t + d * v * v == 4 * n);
                assert_eq!(
                    found,
                    Vec::from_iter((1..90).filter(solves).map(BigUint::from)),
                    "{n}, {d}"
                );
            }
        }
    }
}
