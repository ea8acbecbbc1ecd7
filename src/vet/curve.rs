//! Groups on an elliptic curve over a prime field.
//!
//! For a prime n, a finite point has order n just when its n-th multiple is infinite, which the verifier's
//! own curve arithmetic decides. The number of points is then a multiple of n, and by Hasse's theorem it
//! lies within 2√p of p + 1.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::group::{CurveGroup, Point};
use super::primes;
use super::report::{Claim, Outcome, Report, require};
use crate::arith::{floor_sqrt, jacobi};
use crate::certificate::{Curve, abbreviate};
use crate::control::{Stop, Stopped};
use crate::prove::{Prover, Undecided};
use crate::verify::{Reference, ecpp};

pub(super) fn vet(
    group: &CurveGroup,
    prover: &Prover,
    report: &mut Report,
) -> Result<(), Undecided> {
    use Claim::*;

    let CurveGroup { p, a, b, n, .. } = group;
    report.expect([Hasse, NotSingular, OnCurve, OrderOfPoint, PIsPrime, NIsPrime]);
    report.settle(Hasse, hasse(group));

    let (modulus, order) = ((p, PIsPrime), (n, NIsPrime));
    let p_passes = primes::test(modulus, prover, report)?;
    let n_passes = primes::test(order, prover, report)?;
    if p_passes && p.bits() <= 2 {
        report.set(NotSingular, Outcome::Undecided, "curves are checked only for p above 3");
    } else if p_passes {
        let is_singular = (a.pow(3) * 4u32 + b.pow(2) * 27u32).is_multiple_of(p);
        report.settle(NotSingular, require(!is_singular, "4a^3 + 27b^2 is 0 modulo p"));
        let curve = curve_through_generator(group);
        report
            .settle(OnCurve, curve.as_ref().map(|_| String::new()).map_err(|&cause| cause.into()));
        if let Ok(curve) = curve
            && n_passes
            && !is_singular
        {
            let is_infinite = multiple_is_infinite(p, &curve, prover.workers.stop())?;
            report.settle(OrderOfPoint, require(is_infinite, "its n-th multiple is not infinite"));
        }
    }
    match report.has_failed() {
        true => Ok(()),
        false => primes::prove(modulus, order, prover, report),
    }
}

fn hasse(CurveGroup { p, n, cofactor, .. }: &CurveGroup) -> Result<String, String> {
    if n.is_zero() {
        return Err("n is 0".into());
    }
    let (middle, width) = (p + 1u32, floor_sqrt(&(p * 4u32)));
    let least = (&middle - &width).div_ceil(n).max(BigUint::one());
    let most = (middle + width) / n;
    if least > most {
        return Err("no multiple of the order n lies within the bound".into());
    }
    let allowed = match least == most {
        true => format!("only {}", abbreviate(&least)),
        false => format!("{} to {}", abbreviate(&least), abbreviate(&most)),
    };
    let stated =
        cofactor.as_ref().map_or("none is stated".into(), |h| format!("it is {}", abbreviate(h)));
    let detail = format!("{stated}, and the bound allows {allowed}");
    match cofactor {
        Some(h) if *h < least || *h > most => Err(detail),
        _ if least < most => Ok(detail + ", so it does not settle the cofactor"),
        _ => Ok(detail),
    }
}

/// The curve and the generator, or ones that are isomorphic to them, as a step with q = n.
fn curve_through_generator(group: &CurveGroup) -> Result<Curve, &'static str> {
    let CurveGroup { p, a, b, generator, n, .. } = group;
    let cubic = |x: &BigUint| ((x * x + a) * x + b) % p;
    let curve = |a: BigUint, x: BigUint, y: BigUint| {
        Ok(Curve { a: a % p, x: x % p, y: y % p, s: BigUint::one(), q: n.clone() })
    };
    match generator {
        Point::Infinity => Err("it is the point at infinity"),
        Point::Affine(x, _) | Point::Compressed(x, _) if x >= p => Err("its x is not below p"),
        Point::Affine(_, y) if y >= p => Err("its y is not below p"),
        Point::Affine(x, y) if y * y % p == cubic(x) => curve(a.clone(), x.clone(), y.clone()),
        Point::Affine(..) => Err("y^2 is not x^3 + ax + b modulo p"),
        Point::Compressed(x, is_odd) => {
            let square = cubic(x);
            match jacobi(&square, p) {
                // Scaling the curve by y spares the square root.
                1 => curve(a * square.pow(2), x * &square, square.pow(2)),
                0 if !is_odd => curve(a.clone(), x.clone(), BigUint::ZERO),
                _ => Err("no point of the curve has its x and its parity of y"),
            }
        }
    }
}

fn multiple_is_infinite(p: &BigUint, curve: &Curve, stop: &Stop) -> Result<bool, Stopped> {
    let (steps, stopped) = ([(p, curve)], || stop.check().is_err());
    let verdicts = ecpp::check_congruences::<Reference>(&steps, &stopped);
    match verdicts.and_then(|mut verdicts| verdicts.try_for_each(|verdict| verdict)) {
        Ok(()) => Ok(true),
        Err(_) => stop.check().map(|()| false),
    }
}
