//! Cyclic products of N real words, by a transform of N/2 complex points.
//!
//! Write the words as x(X) = e(X²) + X·o(X²), with the even ones in e and the odd ones in o, and transform
//! Z = e + i·o. At a root of unity ω, the value at the *mirror* point ω̄ parts the two again, since they are real:
//! D(ω) = Z(ω) − conj Z(ω̄) is 2i·o(ω). The product of x and x′ has the even words ee′ + ω·oo′ and the odd words
//! eo′ + oe′. So its transform is
//!
//! ZZ′ + (1 + ω)·oo′ = ZZ′ − DD′·(1 + ω)/4.
//!
//! # Rounding errors
//!
//! The bound in `length.rs` uses that Σ|ZZ′| ≤ ‖Z‖‖Z′‖. Here the sum is at most √2 times that. For the values of x at
//! ±√ω come from Z(ω) and conj Z(ω̄) by a unitary map, and each product of two such values enters the result at ω and
//! at ω̄, with coefficients whose squares add up to 1. So the errors of the three transforms grow by √2 at most. The
//! formula itself adds under 26ε, as follows. Since ‖D‖ ≤ 2‖Z‖ and |1 + ω|/4 ≤ 1/2, the sizes of DD′ sum to at most
//! 4‖Z‖‖Z′‖, and those of the second terms to half of that. Their four operations so add 2(2 + 2√5)ε. The factor
//! (1 + ω)/4 is made from two rounded roots and is off by under 7ε/4, which adds 7ε. Last, ZZ′ adds √5·ε, and the
//! difference of the terms √2·ε.

use std::cell::Cell;
use std::f64::consts::SQRT_2;

use super::across::root_of_lane;
use super::complex::{Complex, Source};
use super::fourier::Transform;
use super::length::{EPSILON, Length};
use super::precise::{Modulus, Roots};
use crate::arith::kernel::floats::Floats;
use crate::arith::kernel::unrolled::unrolled;

/// The counterpart of [`Length::worst_error`].
pub(super) fn worst_error(length: Length) -> f64 {
    SQRT_2 * length.worst_error(1) + 26.0 * EPSILON
}

/// Where the mirror of each point is, for one number that is split over the lanes.
///
/// Mirrors run through the points backwards, and the lanes are paired. Lane 0 holds the roots whose exponent is a
/// multiple of the number of lanes. It is its own mirror, in an order that needs a table.
pub(super) struct Mirror<F> {
    of_lane_zero: Vec<u32>,
    /// ω is the product of a root for the point and a root for the lane. The second is kept divided by 4.
    roots_of_points: Vec<[f64; 2]>,
    roots_of_lanes: Complex<F>,
    /// For each of two spectra, the mirrors of lane 0 in the order of the points.
    noted: [Vec<Cell<[f64; 2]>>; 2],
}

impl<F: Floats> Mirror<F> {
    pub fn new(zero: F, length: Length) -> Self {
        // Each pass puts the next digit of the exponent where the next lower digit of the position is.
        let (mut exponents, mut step) = (vec![0], 1);
        for radix in length.radices() {
            exponents =
                exponents.iter().flat_map(|t| (0..radix).map(move |s| t + s * step)).collect();
            step *= radix;
        }
        let mut position_of = vec![0; length.points];
        (0..).zip(&exponents).for_each(|(position, &t)| position_of[t] = position);
        let roots = Roots::new(Modulus::MinusOne, length.points * F::LANES);
        let of_lane = |lane: usize| roots.of_unity(root_of_lane(F::LANES, lane));
        let mirror = |t: &usize| position_of[(length.points - t) % length.points];
        Self {
            of_lane_zero: exponents.iter().map(mirror).collect(),
            roots_of_points: exponents.iter().map(|t| roots.of_unity(F::LANES * t)).collect(),
            roots_of_lanes: Complex::from_slots(zero, |slot| {
                of_lane(slot % F::LANES)[slot / F::LANES] / 4.0
            }),
            noted: [(); 2].map(|()| vec![Cell::default(); length.points]),
        }
    }

    /// The words of the square. They are yet to be unscaled and carried.
    pub fn square(&self, transform: &Transform, data: &mut [Complex<F>], source: Source<F>) {
        self.forward_noting(transform, data, source, &self.noted[0]);
        self.replace_points(
            data,
            #[inline(always)]
            |_, z, d| (z.square(), d.square()),
        );
        transform.backward(data);
    }

    /// The spectrum of a factor for [`multiply`](Self::multiply). Only the latest one can be used.
    pub fn forward(&self, transform: &Transform, data: &mut [Complex<F>], source: Source<F>) {
        self.forward_noting(transform, data, source, &self.noted[1]);
    }

    /// The words of the product with that factor.
    pub fn multiply(
        &self,
        transform: &Transform,
        data: &mut [Complex<F>],
        source: Source<F>,
        factor: &[Complex<F>],
    ) {
        self.forward_noting(transform, data, source, &self.noted[0]);
        self.replace_points(
            data,
            #[inline(always)]
            |i, z, d| {
                let mirror = factor[factor.len() - 1 - i];
                (z * factor[i], d * difference(factor[i], mirror, self.noted[1][i].get()))
            },
        );
        transform.backward(data);
    }

    fn forward_noting(
        &self,
        transform: &Transform,
        data: &mut [Complex<F>],
        source: Source<F>,
        noted: &[Cell<[f64; 2]>],
    ) {
        let mirrors = &self.of_lane_zero[..];
        transform.forward_through(
            data,
            source,
            #[inline(always)]
            move |i, z| {
                noted[mirrors[i] as usize].set([z.re.lanes()[0], z.im.lanes()[0]]);
                z
            },
        );
    }

    /// Applies the formula above to a point and its mirror at a time. `products` takes a point's index, Z and D to
    /// ZZ′ and DD′. It must be `#[inline(always)]`.
    #[inline(always)]
    fn replace_points(
        &self,
        spectrum: &mut [Complex<F>],
        products: impl Fn(usize, Complex<F>, Complex<F>) -> (Complex<F>, Complex<F>),
    ) {
        let (zero, count, of_lanes) = (spectrum[0].re, spectrum.len(), self.roots_of_lanes);
        let (noted, of_points) = (&self.noted[0][..count], &self.roots_of_points[..count]);
        zero.enabled(
            #[inline(always)]
            move || {
                for low in 0..count / 2 {
                    let places = [low, count - 1 - low];
                    let points = [spectrum[places[0]], spectrum[places[1]]];
                    unrolled!(end in 0..2, {
                        let (i, z) = (places[end], points[end]);
                        let (zz, dd) = products(i, z, difference(z, points[1 - end], noted[i].get()));
                        let mut factor = of_lanes * Complex::splat(zero, of_points[i]);
                        factor.re = factor.re + zero.splat(0.25);
                        spectrum[i] = zz - dd * factor;
                    });
                }
            },
        );
    }
}

/// The D above. The mirror of lane 0 is `first`, and those of the others are in `mirror`.
#[inline(always)]
fn difference<F: Floats>(z: Complex<F>, mirror: Complex<F>, first: [f64; 2]) -> Complex<F> {
    Complex { re: z.re - mirrored(mirror.re, first[0]), im: z.im + mirrored(mirror.im, first[1]) }
}

#[inline(always)]
fn mirrored<F: Floats>(others: F, first: f64) -> F {
    // The lanes whose roots t add up to the number of lanes.
    let partners = const {
        let (mut partners, mut pair) = ([0; 8], 0);
        while pair < F::LANES * F::LANES {
            let (lane, other) = (pair / F::LANES, pair % F::LANES);
            if lane > 0 && root_of_lane(F::LANES, lane) + root_of_lane(F::LANES, other) == F::LANES
            {
                partners[lane] = other;
            }
            pair += 1;
        }
        partners
    };
    others.with_lanes(
        #[inline(always)]
        |lane| if lane == 0 { first } else { others.lanes()[partners[lane]] },
    )
}
