//! A whole transform, as a sequence of passes.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::{Arc, Mutex, PoisonError};

use super::across::{Across, root_of_lane};
use super::complex::{Complex, Source};
use super::length::Length;
use super::pass::Pass;
use super::precise::{Modulus, Roots};
use crate::arith::kernel::floats::Floats;

/// A block of up to so many bytes goes through all its passes at once, within the first-level cache.
const BLOCK_BYTES: usize = 16 << 10;
/// Tables are kept for transforms of up to so many points. The largest takes 12 MB.
const CACHED_POINTS: usize = 1 << 18;

pub(super) struct Transform {
    pub length: Length,
    pub modulus: Modulus,
    across: Option<Across>,
    /// At least one, and all but the last.
    passes: Vec<Pass>,
    last: Pass,
}

/// What is done with the points of a block once only the last pass is left, given their offset.
type Finish<'a, F> = &'a dyn Fn(&mut [Complex<F>], usize);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Forward,
    Backward,
    Both,
}

impl Transform {
    pub fn shared(length: Length, modulus: Modulus) -> Arc<Self> {
        static CACHE: Mutex<Vec<Arc<Transform>>> = Mutex::new(Vec::new());
        let cache = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache().iter().find(|t| t.length == length && t.modulus == modulus) {
            return Arc::clone(known);
        }
        let transform = Arc::new(Self::new(length, modulus));
        cache().extend((length.points <= CACHED_POINTS).then(|| Arc::clone(&transform)));
        transform
    }

    fn new(length: Length, modulus: Modulus) -> Self {
        let roots = Roots::new(modulus, length.points * length.spread);
        let (mut passes, mut blocks, mut size) = (Vec::new(), vec![0], length.points);
        let lanes =
            Vec::from_iter((0..length.spread).map(|lane| root_of_lane(length.spread, lane)));
        for radix in length.radices() {
            passes.push(Pass::new(&roots, radix, size / radix, &blocks, &lanes));
            let step = roots.count / size;
            size /= radix;
            if size > 1 {
                blocks =
                    blocks.iter().flat_map(|t| (0..radix).map(move |s| t + s * step)).collect();
            }
        }
        let last = passes.pop().expect("every length ends with radix 4");
        let across = (length.spread > 1).then(|| Across::new(&roots, length.spread));
        Self { length, modulus, across, passes, last }
    }

    /// What turns the real and imaginary parts of a result into its words.
    pub fn unscale(&self) -> [f64; 2] {
        let scale = 1.0 / (self.length.points * self.length.spread) as f64;
        match self.modulus {
            Modulus::PlusOne | Modulus::MinusOne => [scale, scale],
            Modulus::PlusTwo => [scale, scale * FRAC_1_SQRT_2],
        }
    }

    /// From words to their spectrum.
    pub fn forward<F: Floats>(&self, data: &mut [Complex<F>], source: Source<F>) {
        self.forward_through(data, source, unchanged);
    }

    /// The same, and each point of the spectrum passes through `pointwise`, which must be `#[inline(always)]`.
    pub fn forward_through<F: Floats>(
        &self,
        data: &mut [Complex<F>],
        source: Source<F>,
        pointwise: impl Fn(usize, Complex<F>) -> Complex<F>,
    ) {
        self.run(Way::Forward, data, source, &|block, offset| {
            self.last.finish::<F, true, false>(block, offset, &pointwise);
        });
    }

    /// From a spectrum to words, which are yet to be [unscaled](Self::unscale) and carried.
    pub fn backward<F: Floats>(&self, data: &mut [Complex<F>]) {
        self.run(Way::Backward, data, Source::InPlace, &|block, offset| {
            self.last.finish::<F, false, true>(block, offset, &unchanged);
        });
    }

    /// Goes forward, changes each point of the spectrum, and comes back. `pointwise` must be
    /// `#[inline(always)]`.
    pub fn convolve<F: Floats>(
        &self,
        data: &mut [Complex<F>],
        source: Source<F>,
        pointwise: impl Fn(usize, Complex<F>) -> Complex<F>,
    ) {
        self.run(Way::Both, data, source, &|block, offset| {
            self.last.finish::<F, true, true>(block, offset, &pointwise);
        });
    }

    /// The cyclic square of some words.
    pub fn square<F: Floats>(&self, data: &mut [Complex<F>], source: Source<F>) {
        self.convolve(
            data,
            source,
            #[inline(always)]
            |_, x| x.square(),
        );
    }

    /// The cyclic product of some words with those that have this spectrum.
    pub fn multiply<F: Floats>(
        &self,
        data: &mut [Complex<F>],
        source: Source<F>,
        spectrum: &[Complex<F>],
    ) {
        self.convolve(
            data,
            source,
            #[inline(always)]
            |i, x| x * spectrum[i],
        );
    }

    fn run<F: Floats>(
        &self,
        way: Way,
        data: &mut [Complex<F>],
        source: Source<F>,
        finish: Finish<F>,
    ) {
        assert!(data.len() == self.length.points && [1, F::LANES].contains(&self.length.spread));
        let imaginary_scale = if self.modulus == Modulus::PlusTwo { SQRT_2 } else { 1.0 };
        let Some(across) = &self.across else {
            if way != Way::Backward {
                self.passes[0].start(data, source, imaginary_scale);
            }
            return self.after_split(way, &self.passes, data, 0, finish);
        };
        if way != Way::Backward {
            across.forward(data, source, imaginary_scale);
            self.passes[0].forward(data, 0);
        }
        self.after_split(way, &self.passes, data, 0, finish);
        if way != Way::Forward {
            across.backward(data);
        }
    }

    /// All the rest for a block that the first of these passes has split.
    fn after_split<F: Floats>(
        &self,
        way: Way,
        passes: &[Pass],
        block: &mut [Complex<F>],
        offset: usize,
        finish: Finish<F>,
    ) {
        let (first, rest) = (&passes[0], &passes[1..]);
        if size_of_val(block) <= BLOCK_BYTES || rest.is_empty() {
            if way != Way::Backward {
                rest.iter().for_each(|pass| pass.forward(block, offset));
            }
            finish(block, offset);
            if way != Way::Forward {
                rest.iter().rev().for_each(|pass| pass.backward(block, offset));
            }
        } else {
            for (index, part) in block.chunks_mut(first.stride).enumerate() {
                let offset = offset + index * first.stride;
                if way != Way::Backward {
                    rest[0].forward(part, offset);
                }
                self.after_split(way, rest, part, offset, finish);
            }
        }
        if way != Way::Forward {
            first.backward(block, offset);
        }
    }
}

#[inline(always)]
fn unchanged<F>(_: usize, x: Complex<F>) -> Complex<F> {
    x
}
