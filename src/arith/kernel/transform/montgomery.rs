//! Montgomery's products for any odd modulus, after McLaughlin (2004).
//!
//! With k bits in all words together, let R = 2ᵏ + 2 and Q = 2ᵏ + 1. Products modulo either need no padding:
//!
//! - m = −ab/n modulo R makes t = (ab + mn)/R whole;
//! - R is 1 modulo Q, so t = ab + mn modulo Q.
//!
//! A squaring is seven transforms. Values are signed, and at most V = 2^(k − 8) in size. Since n ≤ V/2 and m is hardly
//! over R/2 in size, t is again at most V, even for a sum of 64 products or for a doubled square.

use std::cell::RefCell;
use std::sync::Arc;

use num_bigint::BigUint;

use super::carries::{Slots, Uniform, Wrap};
use super::complex::{Complex, Source, sum_of_products};
use super::format::{Format, SPARE_BITS};
use super::fourier::Transform;
use super::lanewise::{gather_lanes, swap_lanes};
use super::precise::Modulus;
use super::slips::SlipWatch;
use crate::arith::euclid::inverses;
use crate::arith::kernel::backend::{Backend, Demand, Extent};
use crate::arith::kernel::floats::Floats;
use crate::arith::kernel::residue::Residue;
use crate::arith::kernel::symbol::symbol;
use crate::arith::modulo;

/// R must be prime to the moduli, but may share a factor with one. Up to this many values of R are tried.
const RADICES_TRIED: u64 = 3;
/// The number of transforms in a squaring.
const TRANSFORMS: f64 = 7.0;

/// The time of a squaring, in the units of [`Length::cost`](super::length::Length::cost).
pub(super) fn cost(bits: u64, spread: usize, demand: Demand) -> f64 {
    Format::new(bits, spread, demand)
        .map_or(f64::INFINITY, |format| TRANSFORMS * format.length.cost())
}

/// Backends for these moduli: one for each if `wide`. `None` if no radix is prime to them all.
pub(in crate::arith::kernel) fn backends<F: Floats>(
    zero: F,
    moduli: &[&BigUint],
    wide: bool,
    demand: Demand,
) -> Option<Vec<Box<dyn Backend>>> {
    let spread = if wide { F::LANES } else { 1 };
    let mut bits = moduli.iter().map(|n| n.bits()).max()?;
    for _ in 0..RADICES_TRIED {
        let format = Format::new(bits, spread, demand)?;
        if let Some(inverses) = inverses(moduli, &format.radix(), |x| format.reduce(x)) {
            let lanes = F::LANES / spread;
            let backend = |(moduli, inverses)| {
                Box::new(Montgomery::new(zero, format, moduli, inverses)) as Box<dyn Backend>
            };
            return Some(moduli.chunks(lanes).zip(inverses.chunks(lanes)).map(backend).collect());
        }
        bits = format.capacity() + 1;
    }
    None
}

type Points<F> = Vec<Complex<F>>;

struct Montgomery<F> {
    zero: F,
    format: Format,
    radix: BigUint,
    modulo_r: Arc<Transform>,
    modulo_q: Arc<Transform>,
    /// The spectrum of −1/n modulo R, and that of n modulo Q.
    inverse: Points<F>,
    n: Points<F>,
    /// n times the power of two that brings it just under V, and the reciprocal of its [`top`](Self::top).
    long_n: Points<F>,
    over_long_n: F,
    /// A spectrum of ab modulo Q.
    scratch: RefCell<Points<F>>,
    watch: SlipWatch,
}

impl<F: Floats> Montgomery<F> {
    fn new(zero: F, format: Format, moduli: &[&BigUint], inverses: &[BigUint]) -> Self {
        let empty = || vec![Complex { re: zero, im: zero }; format.length.points];
        let mut this = Self {
            zero,
            format,
            radix: format.radix(),
            modulo_r: Transform::shared(format.length, Modulus::PlusTwo),
            modulo_q: Transform::shared(format.length, Modulus::PlusOne),
            inverse: Vec::new(),
            n: Vec::new(),
            long_n: Vec::new(),
            over_long_n: zero,
            scratch: RefCell::new(empty()),
            watch: SlipWatch::new(format),
        };
        let digits = |modulus: Modulus, number: &dyn Fn(usize) -> BigUint| {
            let mut points = empty();
            (0..moduli.len()).for_each(|lane| this.write_raw(&mut points, lane, &number(lane)));
            this.wrap(modulus).balance(&mut points, Uniform(format.word_bits));
            points
        };
        let mut inverse = digits(Modulus::PlusTwo, &|lane| &this.radix - &inverses[lane]);
        let mut n = digits(Modulus::PlusOne, &|lane| moduli[lane].clone());
        let lengthened =
            |lane: usize| moduli[lane] << (format.bits() - SPARE_BITS - moduli[lane].bits());
        let long_n = digits(Modulus::PlusOne, &lengthened);
        this.modulo_r.forward(&mut inverse, Source::InPlace);
        this.modulo_q.forward(&mut n, Source::InPlace);
        // Lanes without a modulus stay zero.
        let top = this.top(&long_n);
        let reciprocal = |top: f64| if top == 0.0 { 0.0 } else { 1.0 / top };
        this.over_long_n = zero.with_lanes(|lane| reciprocal(top.lanes()[lane]));
        Self { inverse, n, long_n, ..this }
    }

    fn is_wide(&self) -> bool {
        self.format.length.spread > 1
    }

    fn wrap(&self, modulus: Modulus) -> Wrap {
        Wrap { modulus, wide: self.is_wide() }
    }

    fn slots(&self, lane: usize) -> Slots {
        if self.is_wide() { Slots::Wide } else { Slots::Lane(lane) }
    }

    fn position(&self) -> impl Fn(usize) -> u64 + use<F> {
        let bits = u64::from(self.format.word_bits);
        move |j| j as u64 * bits
    }

    fn write_raw(&self, points: &mut [Complex<F>], lane: usize, x: &BigUint) {
        self.slots(lane).write(points, x, self.position());
    }

    fn view<'a>(&self, words: &'a [u64]) -> &'a [Complex<F>] {
        &Complex::view(self.zero, words)[..self.format.length.points]
    }

    fn view_mut<'a>(&self, words: &'a mut [u64]) -> &'a mut [Complex<F>] {
        &mut Complex::view_mut(self.zero, words)[..self.format.length.points]
    }

    /// An estimate of each number from its top three words, in the unit of its last word.
    #[inline(always)]
    fn top(&self, points: &[Complex<F>]) -> F {
        let step = self.zero.splat(1.0 / f64::from(1u32 << self.format.word_bits));
        let top = &points[points.len() - 3..];
        let top = top[0].im.mul_add(step, top[1].im).mul_add(step, top[2].im);
        if self.is_wide() { top.splat(top.lanes()[F::LANES - 1]) } else { top }
    }

    /// a·x + b·y, less the nearest multiple of the lengthened modulus. The factors are whole and below 2²⁰.
    fn combine(&self, out: &mut [u64], (a, x): (F, &[u64]), (b, y): (f64, &[u64])) {
        let (out, x, y) = (self.view_mut(out), self.view(x), self.view(y));
        let long_n = &self.long_n[..x.len()];
        self.zero.enabled(
            symbol!(combine),
            #[inline(always)]
            || {
                let b = a.splat(b);
                let sum = a * self.top(x) + b * self.top(y);
                let minus_quotient = self.zero - (sum * self.over_long_n).nearest();
                self.wrap(Modulus::PlusOne).carry(
                    out,
                    Uniform(self.format.word_bits),
                    #[inline(always)]
                    |i, _, carries| {
                        let sum = y[i].scale_add(b, long_n[i].scale(minus_quotient));
                        x[i].scale_add(a, sum) + carries
                    },
                );
            },
        );
    }

    /// From the transformed ab modulo R to the words of m.
    fn quotient(&self, points: &mut [Complex<F>]) {
        self.round(&self.modulo_r, points);
        self.modulo_r.multiply(points, Source::InPlace, &self.inverse);
        self.round(&self.modulo_r, points);
    }

    /// Computes a² + mn modulo Q, and leaves it as the output of the inverse transform, not yet unscaled or rounded.
    fn square_unrounded(&self, out: &mut [Complex<F>], a: &[Complex<F>]) {
        let spectrum = &mut self.scratch.borrow_mut()[..out.len()];
        let n = &self.n[..out.len()];
        self.modulo_r.square(out, Source::Points(a));
        self.quotient(out);
        self.modulo_q.forward(spectrum, Source::Points(a));
        self.modulo_q.convolve(
            out,
            Source::InPlace,
            #[inline(always)]
            |i, m| m * n[i] + spectrum[i].square(),
        );
    }

    /// The same for ab + mn.
    fn product_unrounded(&self, out: &mut [Complex<F>], a: &[Complex<F>], b: &[Complex<F>]) {
        let mut of_b = Residue::stale(self.extent().words);
        let (of_a, of_b) = (&mut self.scratch.borrow_mut()[..out.len()], self.view_mut(&mut of_b));
        let n = &self.n[..out.len()];
        self.modulo_r.forward(of_a, Source::Points(a));
        self.modulo_r.multiply(out, Source::Points(b), of_a);
        self.quotient(out);
        self.modulo_q.forward(of_a, Source::Points(a));
        self.modulo_q.forward(of_b, Source::Points(b));
        self.modulo_q.convolve(
            out,
            Source::InPlace,
            #[inline(always)]
            |i, m| m * n[i] + of_a[i] * of_b[i],
        );
    }

    /// From a product as the transform for this modulus leaves it, to its words.
    fn round(&self, transform: &Transform, product: &mut [Complex<F>]) {
        self.watch.look_at(product, transform.unscale());
        self.wrap(transform.modulus).round(product, self.format.word_bits, transform.unscale());
    }
}

impl<F: Floats> Backend for Montgomery<F> {
    fn extent(&self) -> Extent {
        let words = 2 * F::LANES * self.format.length.points;
        let lanes = F::LANES / self.format.length.spread;
        Extent { lanes, words, prepared_words: 2 * words, max_terms: self.format.max_terms }
    }

    fn write(&self, words: &mut [u64], values: &[&BigUint], moduli: &[BigUint]) {
        let points = self.view_mut(words);
        for (lane, (&x, n)) in values.iter().zip(moduli).enumerate() {
            self.write_raw(points, lane, &(((x << self.format.bits()) + x + x) % n));
        }
        self.wrap(Modulus::PlusOne).balance(points, Uniform(self.format.word_bits));
    }

    fn write_as_is(&self, words: &mut [u64], values: &[&BigUint], _: &[BigUint]) {
        let points = self.view_mut(words);
        values.iter().enumerate().for_each(|(lane, x)| self.write_raw(points, lane, x));
        self.wrap(Modulus::PlusOne).balance(points, Uniform(self.format.word_bits));
    }

    fn read(&self, words: &[u64], lane: usize, n: &BigUint) -> BigUint {
        modulo(&self.slots(lane).read(self.view(words), self.position()), n)
    }

    fn unscale(&self, a: &mut [u64]) {
        let mut one = Residue::zeroed(a.len());
        one[..self.extent().lanes].fill(1f64.to_bits());
        let mut copy = Residue::stale(a.len());
        copy.copy_from_slice(a);
        self.dot(a, &[(&copy, &one)], 0);
    }

    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.combine(out, (self.zero.splat(1.0), a), (1.0, b));
    }

    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.combine(out, (self.zero.splat(1.0), a), (-1.0, b));
    }

    fn scale(&self, out: &mut [u64], a: &[u64], factors: &[u32]) -> bool {
        let factor = |lane: usize| factors.get(lane / self.format.length.spread).map_or(0, |&f| f);
        self.combine(out, (self.zero.with_lanes(|lane| factor(lane).into()), a), (0.0, a));
        true
    }

    fn square(&self, out: &mut [u64], a: &[u64]) {
        let out = self.view_mut(out);
        self.square_unrounded(out, self.view(a));
        self.round(&self.modulo_q, out);
    }

    fn square_and_double(&self, out: &mut [u64], a: &[u64], lanes: u8) {
        let (out, spread) = (self.view_mut(out), self.format.length.spread);
        let doubled = if spread > 1 { (lanes & 1).wrapping_neg() } else { lanes };
        let factors = self.zero.with_lanes(|lane| f64::from(1 + (doubled >> lane & 1)));
        let unscale = self.modulo_q.unscale()[0];
        self.square_unrounded(out, self.view(a));
        self.watch.look_at(out, self.modulo_q.unscale());
        self.wrap(Modulus::PlusOne).carry(
            out,
            Uniform(self.format.word_bits),
            #[inline(always)]
            |_, x, carries| x.scale(factors.splat(unscale)).nearest().scale_add(factors, carries),
        );
    }

    fn prepare(&self, out: &mut [u64], a: &[u64]) {
        let (modulo_r, modulo_q) = out.split_at_mut(out.len() / 2);
        self.modulo_r.forward(self.view_mut(modulo_r), Source::Points(self.view(a)));
        self.modulo_q.forward(self.view_mut(modulo_q), Source::Points(self.view(a)));
    }

    fn dot(&self, out: &mut [u64], pairs: &[(&Residue, &Residue)], at: usize) {
        let [(a, b)] = pairs else { return self.dot_by_preparing(out, pairs, at) };
        let out = self.view_mut(out);
        self.product_unrounded(out, self.view(&a[at..]), self.view(&b[at..]));
        self.round(&self.modulo_q, out);
    }

    fn dot_prepared(&self, out: &mut [u64], pairs: &[(&Residue, &Residue)], at: usize) {
        let words = out.len();
        let spectra = |at: usize| -> Vec<_> {
            pairs.iter().map(|(a, b)| [self.view(&a[at..]), self.view(&b[at..])]).collect()
        };
        let out = self.view_mut(out);
        let (sum, n) = (&mut self.scratch.borrow_mut()[..out.len()], &self.n[..out.len()]);
        sum_of_products(self.zero, out, &spectra(at));
        self.modulo_r.backward(out);
        self.quotient(out);
        sum_of_products(self.zero, sum, &spectra(at + words));
        self.modulo_q.convolve(
            out,
            Source::InPlace,
            #[inline(always)]
            |i, m| m * n[i] + sum[i],
        );
        self.round(&self.modulo_q, out);
    }

    fn swap(&self, lanes: u8, a: &mut [u64], b: &mut [u64]) {
        let spread = self.format.length.spread;
        swap_lanes(self.zero.with_lanes(|lane| f64::from(lanes >> (lane / spread) & 1)), a, b);
    }

    fn gather(&self, out: &mut [u64], table: &[Residue], entries: &[usize], at: usize) {
        gather_lanes(out, table, &entries[..self.extent().lanes], at);
    }

    fn has_slipped(&self) -> bool {
        self.watch.has_slipped()
    }
}
