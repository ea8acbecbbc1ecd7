//! Certificates of compositeness.
//!
//! **Theorem** (Miller, Rabin). Let n be an odd prime, n − 1 = 2ᵉ·u with u odd, and 0 < b < n. Then
//! bᵘ ≡ 1, or b^(2ⁱ·u) ≡ −1 for some i < e. For the last of the squares is b^(n−1) ≡ 1, and in a
//! field only ±1 square to 1.
//!
//! **Theorem** (Lucas). Let n be an odd prime and (d/n) = −1. Then b² − d is a unit, and γ = (b + √d)/(b − √d) has
//! γ^(n+1) + γ^−(n+1) ≡ 2. For the n-th power exchanges ±√d in the field of n² elements, so γⁿ = 1/γ.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::One;

use super::factored::Group;
use super::n_plus_1::{Traces, check_d};
use super::ring::{Ring, Stop, proceed};
use super::{Flaw, require};
use crate::certificate::Evidence;

/// So many squarings cost much more than a look at the result.
const RUN: u64 = 256;

pub(super) fn check<R: Ring>(n: &BigUint, evidence: &Evidence, stop: Stop) -> Result<(), Flaw> {
    let proper = |x: &BigUint| x.bits() > 1 && x < n;
    match evidence {
        Evidence::Factor(factor) => {
            require(proper(factor), Flaw::TrivialDivisor)?;
            require(n.is_multiple_of(factor), Flaw::NotADivisor)
        }
        Evidence::Witness(witness) => {
            require(n.is_odd() && proper(witness), Flaw::WitnessOutOfRange)?;
            let minus_one = n - 1u32;
            let mut e = minus_one.trailing_zeros().unwrap_or(0);
            let ring = R::new(&[n]);
            let mut x = ring.power(&ring.import(&[witness]), &(&minus_one >> e), stop)?;
            require(!ring.export(&x)[0].is_one(), Flaw::NotAWitness)?;
            // After a −1 every square is 1. So only the first run that ends in 1 needs a closer look.
            while e > RUN {
                let ahead = ring.power(&x, &(BigUint::one() << RUN), stop)?;
                (x, e) = if ring.export(&ahead)[0].is_one() { (x, RUN) } else { (ahead, e - RUN) };
            }
            for _ in 0..e {
                proceed(stop)?;
                require(ring.export(&x)[0] != minus_one, Flaw::NotAWitness)?;
                x = ring.square(&x);
            }
            Ok(())
        }
        Evidence::LucasWitness { d, b } => {
            require(n.is_odd() && b < n, Flaw::LucasWitnessOutOfRange)?;
            check_d(n, d, stop)?;
            let Some(trace) = (Traces { d }).element(b, n, stop)? else { return Ok(()) };
            let ring = R::new(&[n]);
            let power = Traces::power(&ring, &ring.import(&[&trace]), &(n + 1u32), stop)?;
            require(ring.export(&power)[0] != 2u32.into(), Flaw::NotALucasWitness)
        }
    }
}
