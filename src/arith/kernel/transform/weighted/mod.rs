//! Products modulo k·bᵐ ± 1 for a small k, by a weighted transform that reduces as it multiplies (Crandall and Fagin
//! 1994; Percival 2003). A squaring is two transforms, with no padding. One number is split over the lanes, and its
//! words are stored with their weights.

mod plan;
mod words;

use std::cell::RefCell;
use std::sync::Arc;

use num_bigint::BigUint;

use super::carries::nearest_product;
use super::complex::{Complex, Source};
use super::fourier::Transform;
use super::precise::Modulus;
use super::real::Mirror;
use crate::arith::kernel::backend::{Backend, Extent};
use crate::arith::kernel::floats::Floats;
use crate::arith::kernel::residue::Residue;
use crate::arith::modulo;
pub(in crate::arith::kernel) use plan::Plan;
use words::Words;

pub(in crate::arith::kernel) struct Weighted<F> {
    zero: F,
    plan: Plan,
    words: Words<F>,
    transform: Arc<Transform>,
    /// For k·bᵐ − 1.
    mirror: Option<Mirror<F>>,
    /// The spectrum of a factor.
    scratch: RefCell<Vec<Complex<F>>>,
}

impl<F: Floats> Weighted<F> {
    pub fn new(zero: F, plan: Plan) -> Self {
        let Plan { form, length, .. } = plan;
        let modulus = if form.is_minus { Modulus::MinusOne } else { Modulus::PlusOne };
        Self {
            zero,
            plan,
            words: Words::new(zero, plan),
            transform: Transform::shared(length, modulus),
            mirror: form.is_minus.then(|| Mirror::new(zero, length)),
            scratch: RefCell::new(vec![Complex { re: zero, im: zero }; length.points]),
        }
    }

    fn view<'a>(&self, words: &'a [u64]) -> &'a [Complex<F>] {
        &Complex::view(self.zero, words)[..self.plan.length.points]
    }

    fn view_mut<'a>(&self, words: &'a mut [u64]) -> &'a mut [Complex<F>] {
        &mut Complex::view_mut(self.zero, words)[..self.plan.length.points]
    }

    fn allows_whole(&self, a: &[Complex<F>], b: &[Complex<F>]) -> bool {
        self.plan.guard.allows_whole(Complex::parts(a), Complex::parts(b), F::LANES)
    }

    /// `factor` times the product.
    fn multiply(&self, out: &mut [Complex<F>], a: &[Complex<F>], b: &[Complex<F>], factor: f64) {
        let spectrum = &mut self.scratch.borrow_mut()[..];
        match &self.mirror {
            None => self.transform.forward(spectrum, Source::Points(a)),
            Some(mirror) => mirror.forward(&self.transform, spectrum, Source::Points(a)),
        }
        if self.allows_whole(a, b) {
            self.convolve(out, Source::Points(b), spectrum);
            return self.round(out, factor);
        }
        // b is s·high + low.
        let s = self.plan.guard.cut;
        let mut high = Residue::stale(self.plan.length.words());
        let high = self.view_mut(&mut high);
        self.halve(b, s, high, out);
        self.convolve(high, Source::InPlace, spectrum);
        self.round(high, factor);
        self.convolve(out, Source::InPlace, spectrum);
        let (high, factor, s) = (Complex::parts(high), self.zero.splat(factor), self.zero.splat(s));
        self.words.carry(
            Complex::parts_mut(out),
            #[inline(always)]
            |at, x, word, carry| {
                let from_high = self.words.whole(high[at], word).mul_add(s, carry);
                nearest_product(x, word.unweight).mul_add(factor, from_high)
            },
        );
    }

    fn halve(&self, x: &[Complex<F>], s: f64, high: &mut [Complex<F>], low: &mut [Complex<F>]) {
        let (x, high, low) = (Complex::parts(x), Complex::parts_mut(high), Complex::parts_mut(low));
        let (s, reciprocal) = (self.zero.splat(s), self.zero.splat(s.recip()));
        self.zero.enabled(
            #[inline(always)]
            || {
                self.words.each(
                    #[inline(always)]
                    |_, _, at, word| {
                        let halves =
                            super::carries::split(self.words.whole(x[at], word), s, reciprocal);
                        (low[at], high[at]) = (halves.0 * word.weight, halves.1 * word.weight);
                    },
                );
            },
        );
    }

    /// Multiplies some words by the number with this spectrum.
    fn convolve(&self, data: &mut [Complex<F>], source: Source<F>, spectrum: &[Complex<F>]) {
        match &self.mirror {
            None => self.transform.multiply(data, source, spectrum),
            Some(mirror) => mirror.multiply(&self.transform, data, source, spectrum),
        }
    }

    /// From the result of a transform to the words of a multiple of it.
    fn round(&self, points: &mut [Complex<F>], factor: f64) {
        let factor = self.zero.splat(factor);
        self.words.carry(
            Complex::parts_mut(points),
            #[inline(always)]
            |_, x, word, carry| nearest_product(x, word.unweight).mul_add(factor, carry),
        );
    }

    /// a·x + b·y, for whole factors below 2²⁰.
    fn combine(&self, out: &mut [u64], (a, x): (f64, &[u64]), (b, y): (f64, &[u64])) {
        let (x, y) = (Complex::parts(self.view(x)), Complex::parts(self.view(y)));
        let (a, b) = (self.zero.splat(a), self.zero.splat(b));
        self.words.carry(
            Complex::parts_mut(self.view_mut(out)),
            #[inline(always)]
            |at, _, word, carry| {
                let [x, y] = [self.words.whole(x[at], word), self.words.whole(y[at], word)];
                x.mul_add(a, y * b) + carry
            },
        );
    }

    /// The residue with these words, which need not be the shortest.
    #[cfg(test)]
    pub(super) fn with_words(&self, words: &[f64]) -> Residue {
        let mut residue = Residue::zeroed(words.len());
        self.words.store(Complex::parts_mut(self.view_mut(&mut residue)), words);
        residue
    }
}

impl<F: Floats> Backend for Weighted<F> {
    fn extent(&self) -> Extent {
        let words = self.plan.length.words();
        Extent { lanes: 1, words, prepared_words: words, max_terms: 1 }
    }

    fn write(&self, words: &mut [u64], values: &[&BigUint], moduli: &[BigUint]) {
        self.words.write(Complex::parts_mut(self.view_mut(words)), &(values[0] % &moduli[0]));
    }

    fn read(&self, words: &[u64], _: usize, n: &BigUint) -> BigUint {
        modulo(&self.words.read(Complex::parts(self.view(words))), n)
    }

    /// Values are stored as they are.
    fn unscale(&self, _: &mut [u64]) {}

    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.combine(out, (1.0, a), (1.0, b));
    }

    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.combine(out, (1.0, a), (-1.0, b));
    }

    fn scale(&self, out: &mut [u64], a: &[u64], factors: &[u32]) -> bool {
        self.combine(out, (factors[0].into(), a), (0.0, a));
        true
    }

    /// The first word has the weight 1.
    fn subtract_two(&self, square: &mut [u64]) -> bool {
        square[0] = (f64::from_bits(square[0]) - 2.0).to_bits();
        true
    }

    fn square(&self, out: &mut [u64], a: &[u64]) {
        self.square_and_double(out, a, 0);
    }

    fn square_and_double(&self, out: &mut [u64], a: &[u64], lanes: u8) {
        let (out, a, factor) = (self.view_mut(out), self.view(a), f64::from(1 + (lanes & 1)));
        match &self.mirror {
            _ if !self.allows_whole(a, a) => return self.multiply(out, a, a, factor),
            None => self.transform.square(out, Source::Points(a)),
            Some(mirror) => mirror.square(&self.transform, out, Source::Points(a)),
        }
        self.round(out, factor);
    }

    fn dot(&self, out: &mut [u64], pairs: &[(&Residue, &Residue)], at: usize) {
        let [(a, b)] = pairs else { unreachable!("a sum has one term") };
        self.multiply(self.view_mut(out), self.view(&a[at..]), self.view(&b[at..]), 1.0);
    }
}
