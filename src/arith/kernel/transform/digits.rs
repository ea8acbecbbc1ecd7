//! From integers to digits and back, and the carries that keep digits short.
//!
//! Digits run through the real parts of all points and then through the imaginary parts. Those of a wide
//! number do so for one lane after another.

use num_bigint::{BigInt, BigUint, Sign};

use super::complex::Complex;
use super::precise::Modulus;
use crate::arith::kernel::floats::{Floats, ROUNDER};
use crate::arith::kernel::unrolled::unrolled;

/// Carries run in this many stretches of the points at once, which hides their latency.
const STRETCHES: usize = 4;

/// Which of the doubles in each point belong to one number.
#[derive(Clone, Copy)]
pub(super) struct Slots {
    first: usize,
    step: usize,
    count: usize,
}

impl Slots {
    pub fn of_lane<F: Floats>(lane: usize) -> Self {
        Self { first: lane, step: F::LANES, count: 2 }
    }

    pub fn of_wide<F: Floats>(modulus: Modulus) -> Self {
        let parts = if modulus == Modulus::MinusOne { 1 } else { 2 };
        Self { first: 0, step: 1, count: parts * F::LANES }
    }

    /// Cuts x into digits, of which the j-th starts at bit `position(j)`, and the last takes what is
    /// left. None may be longer than 32 bits. They are not balanced until they have been carried.
    pub fn write<F: Floats>(
        self,
        points: &mut [Complex<F>],
        x: &BigUint,
        position: impl Fn(usize) -> u64,
    ) {
        let (length, bits) = (points.len(), x.bits());
        let mut halves = x.to_u32_digits();
        halves.extend([0, 0]);
        let from_bit = |bit: u64| {
            let pair = &halves[(bit / 32) as usize..][..2];
            (u64::from(pair[0]) | u64::from(pair[1]) << 32) >> (bit % 32)
        };
        let doubles = Complex::doubles_mut(points);
        for (i, point) in doubles.chunks_exact_mut(2 * F::LANES).enumerate() {
            for stretch in 0..self.count {
                let j = stretch * length + i;
                let (start, end) = (position(j), position(j + 1));
                let digit = if start < bits { from_bit(start) & !(!0 << (end - start)) } else { 0 };
                point[self.first + stretch * self.step] = digit as i64 as f64;
            }
        }
        let top = position(self.count * length - 1);
        if top < bits {
            let last = (length - 1) * 2 * F::LANES + self.first + (self.count - 1) * self.step;
            doubles[last] = f64::from(from_bit(top) as u32);
        }
    }

    /// The integer with these digits, which are below 2²⁸ in size.
    pub fn read<F: Floats>(self, points: &[Complex<F>], position: impl Fn(usize) -> u64) -> BigInt {
        let length = points.len();
        let mut columns = vec![0i64; (position(self.count * length) / 32) as usize + 2];
        for (i, point) in Complex::doubles(points).chunks_exact(2 * F::LANES).enumerate() {
            for stretch in 0..self.count {
                // The low bits of the sum are the digit, without the checks of a cast.
                let digit = (point[self.first + stretch * self.step] + ROUNDER).to_bits() as i32;
                let bit = position(stretch * length + i);
                columns[(bit / 32) as usize] += i64::from(digit) << (bit % 32);
            }
        }
        let carried = |sign: i64| {
            let mut carry = 0;
            let half = |column: &i64| {
                let sum = sign * column + carry;
                carry = sum >> 32;
                sum as u32
            };
            let halves: Vec<_> = columns.iter().map(half).collect();
            (carry == 0).then(|| BigUint::new(halves))
        };
        match carried(1) {
            Some(size) => BigInt::from_biguint(Sign::Plus, size),
            None => BigInt::from_biguint(Sign::Minus, carried(-1).unwrap_or_default()),
        }
    }
}

/// The bases of the digits. Sums and carries travel with [`ROUNDER`] added, which keeps them whole.
pub(super) trait Bases<F: Floats>: Copy {
    /// Parts the sums at a point into balanced digits and carries.
    fn split(self, point: usize, sums: Complex<F>) -> (Complex<F>, Complex<F>);
    /// The length of the shortest digit.
    fn least_bits(self) -> u32;
}

/// Digits of this many bits each.
#[derive(Clone, Copy)]
pub(super) struct Uniform(pub u32);

impl<F: Floats> Bases<F> for Uniform {
    #[inline(always)]
    fn split(self, _: usize, sums: Complex<F>) -> (Complex<F>, Complex<F>) {
        let (zero, base) = (sums.re, f64::from(1u32 << self.0));
        // Each product is by a power of two, and so exact. Only the first sum rounds.
        let offset = Complex::splat(zero, [ROUNDER - ROUNDER / base; 2]);
        let carries = sums.scale_add(zero.splat(1.0 / base), offset);
        let offset = Complex::splat(zero, [ROUNDER - ROUNDER * base; 2]);
        (sums - carries.scale_add(zero.splat(base), offset), carries)
    }

    #[inline(always)]
    fn least_bits(self) -> u32 {
        self.0
    }
}

/// Whether a carry out of each stretch dies away within the next.
pub(super) fn carries_fit(points: usize, least_bits: u32) -> bool {
    points / STRETCHES >= reach(least_bits)
}

/// A sum is below 2⁵¹, and may be doubled on its way round. After this many digits it is at most 1.
#[inline(always)]
fn reach(least_bits: u32) -> usize {
    53u32.div_ceil(least_bits) as usize
}

/// Where the carries out of the last point go.
#[derive(Clone, Copy)]
pub(super) struct Wrap {
    pub modulus: Modulus,
    pub wide: bool,
}

impl Wrap {
    /// Replaces each point by digits that are at most half their base plus 1 in size, and stand for the
    /// same number. `sum` takes a point's index, its content and the carries into it to their sum, which
    /// must be below 2⁵¹. It must be `#[inline(always)]`.
    #[inline(always)]
    pub fn carry<F: Floats>(
        self,
        points: &mut [Complex<F>],
        bases: impl Bases<F>,
        sum: impl Fn(usize, Complex<F>, Complex<F>) -> Complex<F>,
    ) {
        let (zero, stretch) = (points[0].re, points.len() / STRETCHES);
        let reach = reach(bases.least_bits());
        assert!(reach <= stretch);
        let points = points.as_mut_ptr();
        zero.enabled(
            #[inline(always)]
            move || {
                let nothing = Complex::splat(zero, [ROUNDER; 2]);
                let mut carries = [nothing; STRETCHES];
                for i in 0..stretch {
                    unrolled!(s in 0..STRETCHES, {
                        let at = s * stretch + i;
                        // SAFETY: here and below, the index is under STRETCHES·stretch.
                        let point = unsafe { &mut *points.add(at) };
                        (*point, carries[s]) = bases.split(at, sum(at, *point, carries[s]));
                    });
                }
                let [first, second, third, last] = carries;
                carries = [self.around(last - nothing) + nothing, first, second, third];
                for i in 0..reach - 1 {
                    unrolled!(s in 0..STRETCHES, {
                        let at = s * stretch + i;
                        // SAFETY: as above.
                        let point = unsafe { &mut *points.add(at) };
                        (*point, carries[s]) = bases.split(at, *point + carries[s]);
                    });
                }
                unrolled!(s in 0..STRETCHES, {
                    // SAFETY: as above.
                    let point = unsafe { &mut *points.add(s * stretch + reach - 1) };
                    *point = *point + (carries[s] - nothing);
                });
            },
        );
    }

    /// Carries digits that are whole numbers already.
    pub fn balance<F: Floats>(self, points: &mut [Complex<F>], bases: impl Bases<F>) {
        self.carry(
            points,
            bases,
            #[inline(always)]
            |_, digits, carries| digits + carries,
        );
    }

    /// Unscales, rounds and carries the result of a transform.
    pub fn round<F: Floats>(self, points: &mut [Complex<F>], bits: u32, unscale: [f64; 2]) {
        self.carry(
            points,
            Uniform(bits),
            #[inline(always)]
            |_, x, carries| Complex {
                re: x.re.mul_add(x.re.splat(unscale[0]), carries.re),
                im: x.im.mul_add(x.re.splat(unscale[1]), carries.im),
            },
        );
    }

    /// The carries into the first point, from those out of the last.
    #[inline(always)]
    fn around<F: Floats>(self, out: Complex<F>) -> Complex<F> {
        let zero = out.re;
        let (top, factor) = match self.modulus {
            Modulus::PlusOne => (out.im, -1.0),
            Modulus::PlusTwo => (out.im, -2.0),
            Modulus::MinusOne => (out.re, 1.0),
        };
        if !self.wide {
            return Complex { re: top * zero.splat(factor), im: out.re };
        }
        let (re, im, last) = (out.re.lanes(), out.im.lanes(), F::LANES - 1);
        let into_re = factor * top.lanes()[last];
        let into_im = if self.modulus == Modulus::MinusOne { 0.0 } else { re[last] };
        Complex {
            re: zero.with_lanes(|lane| if lane == 0 { into_re } else { re[lane - 1] }),
            im: zero.with_lanes(|lane| if lane == 0 { into_im } else { im[lane - 1] }),
        }
    }
}
