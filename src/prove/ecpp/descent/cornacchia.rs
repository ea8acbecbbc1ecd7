//! Solves 4n = t² + d·v² where it can be solved (Cornacchia 1908).
//!
//! Let r be a square root of −d modulo n, of the same parity as d. Let t be the first remainder that is at most 2√n in
//! Euclid's algorithm on 2n and r. If the equation has a solution, it has one with this t.
//!
//! Whether it has one shows in t² modulo d. The remainder is t ≡ r·y (mod 2n) for some y with y² < n, so t² + d·y² is
//! 4kn for some k with 1 ≤ k < 1 + d/4. If t² ≡ 4n (mod d), then d divides 4(k − 1), which leaves only k = 1.

use std::cell::{LazyCell, OnceCell};

use num_bigint::BigUint;
use num_integer::Integer;

use super::discriminants::Factors;
use crate::arith::{Kernel, Residue, Ring, exact_sqrt, first_remainders_up_to, word};
use crate::control::{Stop, Stopped};
use crate::jobs::{Job, Phase, Shared};
use crate::prove::ecpp::link::traces;

/// This many equations are solved between two looks at the [`Stop`]. They are enough to keep the SIMD lanes full.
const EQUATIONS_AT_A_TIME: usize = 64;

/// The job of solving the equations of some discriminants.
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub struct Cornacchia {
    pub n: Shared,
    /// ⌊2√n⌋.
    pub largest_trace: Shared,
    /// The square roots of signed primes that these discriminants need.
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
        // Only these two have further traces, for which v is needed.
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
    /// The residue of R. A product with it multiplies by R, in less time than the long division of [`Ring::import`].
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

    /// Against a search through all v, for every d up to 500 that is a discriminant.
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
                let solves = |t: &u64| (1..40).any(|v| t * t + d * v * v == 4 * n);
                assert_eq!(
                    found,
                    Vec::from_iter((1..90).filter(solves).map(BigUint::from)),
                    "{n}, {d}"
                );
            }
        }
    }
}
