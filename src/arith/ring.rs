//! Arithmetic modulo up to eight odd numbers at once. Algorithms are written against this type, once
//! for all kernels.

use std::borrow::Borrow;
use std::cell::OnceCell;
use std::ops::Range;

use num_bigint::BigUint;

use super::form::Multiple;
use super::kernel::{
    Backend, Demand, Extent, Kernel, Moduli, NearestRounding, Residue, Rounding, Squarings,
};
use crate::control::Stopped;

/// The most moduli in a ring. Each has a *lane*: one of the numbers in a SIMD register, on which the processor
/// works side by side. Work is cut into batches of this size on every kernel, which is why results do not depend
/// on the kernel.
pub(crate) const LANES: usize = 8;

pub(crate) struct Ring {
    moduli: Vec<BigUint>,
    backends: Vec<Box<dyn Backend>>,
    extent: Extent,
    one: OnceCell<Residue>,
    _rounding: NearestRounding,
}

/// An operand that is ready to enter several products. For example, its Fourier transform has been computed.
pub(crate) struct Prepared(Residue);

impl Ring {
    /// A ring for one to [`LANES`] odd moduli. Every lane takes as long as that of the longest modulus. Every result is
    /// exact.
    pub fn new(moduli: &[impl Borrow<BigUint>]) -> Self {
        Self::meeting(moduli, Demand { rounding: Rounding::Proved, terms: moduli.len().min(2) })
    }

    /// Runs `work` on a ring that may be faster than that of [`new`](Self::new), for sums of up to `terms`
    /// products. Its transforms use longer words than the proved error bound allows, and about one word in 10¹⁵
    /// may be rounded wrongly. So **no verdict may rest on the result**. Numbers of rare structure are rounded
    /// wrongly far more often; the ring notices that, and the work is done again with safe words.
    pub fn for_search<T>(
        moduli: &[impl Borrow<BigUint>],
        terms: usize,
        work: impl Fn(&Self) -> Result<T, Stopped>,
    ) -> Result<T, Stopped> {
        let ring = Self::meeting(moduli, Demand { rounding: Rounding::Watched, terms });
        let result = work(&ring)?;
        match ring.backends.iter().any(|backend| backend.has_slipped()) {
            true => work(&Self::meeting(moduli, Demand { rounding: Rounding::Proved, terms })),
            false => Ok(result),
        }
    }

    /// A ring for products and squares whose result the caller checks, as `checked.rs` does. Its transforms use words as
    /// long as their usual errors allow, and **nothing notices if one is rounded wrongly**.
    pub(super) fn unproved(moduli: &[impl Borrow<BigUint>]) -> Self {
        Self::meeting(moduli, Demand { rounding: Rounding::CheckedByCaller, terms: 1 })
    }

    /// Tells an [`unproved`](Self::unproved) ring whether the next operands may be fractions with a small denominator.
    pub(super) fn take_care(&self, is_needed: bool) {
        self.backends.iter().for_each(|backend| backend.take_care(is_needed));
    }

    /// The fastest ring that meets the demand.
    fn meeting(moduli: &[impl Borrow<BigUint>], demand: Demand) -> Self {
        let moduli: Vec<&BigUint> = moduli.iter().map(Borrow::borrow).collect();
        // The backends compute their constants in floating point, before the ring exists to set the rounding mode.
        let _rounding = NearestRounding::ensure();
        let kernel = Kernel::active();
        let multiples = kernel
            .has_special_transforms(moduli[0].bits())
            .then(|| multiples_of(&moduli))
            .flatten();
        Self::on(
            &moduli,
            kernel.backends(Moduli { numbers: &moduli, multiples: multiples.as_deref() }, demand),
        )
    }

    #[cfg(feature = "bench")]
    pub fn in_shape(moduli: &[BigUint], shape: &str, proved: bool) -> Option<Self> {
        let moduli = Vec::from_iter(moduli);
        let rounding = if proved { Rounding::Proved } else { Rounding::CheckedByCaller };
        let multiples = multiples_of(&moduli);
        let with_multiples = Moduli { numbers: &moduli, multiples: multiples.as_deref() };
        let backends =
            Kernel::active().in_named_shape(with_multiples, shape, Demand { rounding, terms: 1 });
        Some(Self::on(&moduli, backends?))
    }

    /// The same modulus in several lanes.
    pub fn repeated(n: &BigUint, lanes: usize) -> Self {
        Self::new(&vec![n; lanes])
    }

    /// A ring with n in all [`LANES`] lanes, in which [`rearrange`](Self::rearrange) costs far less than a product.
    /// There is one only if a register holds all the lanes, and products are not by transforms.
    pub fn for_rearranging(n: &BigUint) -> Option<Self> {
        let ring = (Kernel::active().lanes() == LANES).then(|| Self::repeated(n, LANES))?;
        let Extent { lanes, words, prepared_words, .. } = ring.extent;
        (lanes == LANES && prepared_words == words).then_some(ring)
    }

    /// Moves values between the lanes of a ring from [`for_rearranging`](Self::for_rearranging). A lane whose place is
    /// `Some(LANES·i + j)` gets lane j of `table[i]`, and any other gets 0.
    pub fn rearrange(&self, table: &[Residue], places: [Option<usize>; LANES]) -> Residue {
        let mut out = self.zero();
        // Such a residue has a row for each limb, with a word for each lane.
        for (lane, place) in places.into_iter().enumerate() {
            let Some(place) = place else { continue };
            let rows = table[place / LANES].as_chunks::<LANES>().0;
            for (to, from) in out.as_chunks_mut::<LANES>().0.iter_mut().zip(rows) {
                to[lane] = from[place % LANES];
            }
        }
        out
    }

    pub(super) fn on(moduli: &[&BigUint], backends: Vec<Box<dyn Backend>>) -> Self {
        assert!((1..=LANES).contains(&moduli.len()) && moduli.iter().all(|n| n.bit(0)));
        let moduli = moduli.iter().copied().cloned().collect();
        Self {
            moduli,
            extent: backends[0].extent(),
            backends,
            one: OnceCell::new(),
            _rounding: NearestRounding::ensure(),
        }
    }

    pub fn moduli(&self) -> &[BigUint] {
        &self.moduli
    }

    /// Converts one number for each lane into a residue. The numbers need not be reduced.
    pub fn import(&self, numbers: &[impl Borrow<BigUint>]) -> Residue {
        self.written(numbers, |backend, words, values, moduli| backend.write(words, values, moduli))
    }

    /// The inverse of [`export_scaled`](Self::export_scaled): the residue of each number divided by Montgomery's R. It
    /// needs no long division, unlike [`import`](Self::import). The numbers must be reduced.
    pub fn import_scaled(&self, numbers: &[impl Borrow<BigUint>]) -> Residue {
        self.written(numbers, |backend, words, values, moduli| {
            backend.write_as_is(words, values, moduli)
        })
    }

    /// A new residue, for which `write` gives each backend its words, its numbers and its moduli.
    fn written(
        &self,
        numbers: &[impl Borrow<BigUint>],
        write: impl Fn(&dyn Backend, &mut [u64], &[&BigUint], &[BigUint]),
    ) -> Residue {
        assert_eq!(numbers.len(), self.moduli.len());
        let numbers: Vec<&BigUint> = numbers.iter().map(Borrow::borrow).collect();
        let mut out = self.zero();
        self.each(|backend, words, first| {
            let lanes = first..numbers.len().min(first + self.extent.lanes);
            write(backend, &mut out[words], &numbers[lanes.clone()], &self.moduli[lanes]);
        });
        out
    }

    pub fn import_small(&self, numbers: &[i32]) -> Residue {
        let lanes = numbers.iter().zip(&self.moduli);
        self.import(&lanes.map(|(&x, n)| super::modulo(&x.into(), n)).collect::<Vec<_>>())
    }

    /// The same small number in every lane.
    pub fn constant(&self, value: u64) -> Residue {
        let import = || self.import(&[&BigUint::from(value); LANES][..self.moduli.len()]);
        // Powers ask for 1 again and again, and importing it takes a long division.
        if value == 1 { self.one.get_or_init(import).clone() } else { import() }
    }

    pub fn zero(&self) -> Residue {
        Residue::zeroed(self.backends.len() * self.extent.words)
    }

    /// The least non-negative residue in each lane.
    pub fn export(&self, a: &Residue) -> Vec<BigUint> {
        let mut plain = a.clone();
        self.each(|backend, words, _| backend.unscale(&mut plain[words]));
        self.export_scaled(&plain)
    }

    /// The value in each lane times Montgomery's R. That serves as well as the value for a gcd or a test for
    /// zero, and saves a reduction.
    pub fn export_scaled(&self, a: &Residue) -> Vec<BigUint> {
        let read = |(lane, n): (usize, &BigUint)| {
            let Extent { lanes, words, .. } = self.extent;
            self.backends[lane / lanes].read(&a[lane / lanes * words..][..words], lane % lanes, n)
        };
        self.moduli.iter().enumerate().map(read).collect()
    }

    pub fn add(&self, a: &Residue, b: &Residue) -> Residue {
        self.compute(|backend, out, words| backend.add(out, &a[words.clone()], &b[words]))
    }

    pub fn sub(&self, a: &Residue, b: &Residue) -> Residue {
        self.compute(|backend, out, words| backend.sub(out, &a[words.clone()], &b[words]))
    }

    pub fn negate(&self, a: &Residue) -> Residue {
        self.sub(&self.zero(), a)
    }

    pub fn mul(&self, a: &Residue, b: &Residue) -> Residue {
        self.compute(|backend, out, words| backend.dot(out, &[(a, b)], words.start))
    }

    pub fn square(&self, a: &Residue) -> Residue {
        self.compute(|backend, out, words| backend.square(out, &a[words]))
    }

    /// a² − 2, the step of a Lucas sequence. `two` must be that constant.
    pub fn square_minus_two(&self, a: &Residue, two: &Residue) -> Residue {
        let fused =
            self.if_possible(|backend, out, words, _| backend.square_minus_two(out, &a[words]));
        fused.unwrap_or_else(|| self.sub(&self.square(a), two))
    }

    /// A whole run of squarings, if the kernel does that faster than one at a time.
    pub(super) fn fused_squarings(&self, a: &Residue, squarings: Squarings) -> Option<Residue> {
        self.if_possible(|backend, out, words, first_lane| {
            let squarings = match squarings {
                Squarings::TimesBase { base, ones, .. } => {
                    Squarings::TimesBase { base, ones, first_lane }
                }
                Squarings::Plain(_) | Squarings::MinusTwo(_) => squarings,
            };
            backend.square_repeatedly(out, &a[words], squarings)
        })
    }

    /// The sum of the products, with as few reductions as the kernel allows.
    pub fn dot(&self, pairs: &[(&Residue, &Residue)]) -> Residue {
        if (1..=self.extent.max_terms).contains(&pairs.len()) {
            return self.compute(|backend, out, words| backend.dot(out, pairs, words.start));
        }
        let sums = pairs.chunks(self.extent.max_terms).map(|pairs| self.dot(pairs));
        sums.reduce(|a, b| self.add(&a, &b)).unwrap_or_else(|| self.zero())
    }

    /// Readies an operand that enters several products.
    pub fn prepare(&self, a: &Residue) -> Prepared {
        let mut out = Residue::stale(self.backends.len() * self.extent.prepared_words);
        let operands = a.chunks_exact(self.extent.words);
        let parts = out.chunks_exact_mut(self.extent.prepared_words).zip(operands);
        self.backends.iter().zip(parts).for_each(|(backend, (out, a))| backend.prepare(out, a));
        Prepared(out)
    }

    /// [`dot`](Self::dot) for prepared operands.
    pub fn dot_prepared(&self, pairs: &[(&Prepared, &Prepared)]) -> Residue {
        let Extent { words, prepared_words, max_terms, .. } = self.extent;
        let pairs: Vec<_> = pairs.iter().map(|(a, b)| (&a.0, &b.0)).collect();
        let sums = pairs.chunks(max_terms).map(|pairs| {
            self.compute(|backend, out, at| {
                backend.dot_prepared(out, pairs, at.start / words * prepared_words);
            })
        });
        sums.reduce(|a, b| self.add(&a, &b)).unwrap_or_else(|| self.zero())
    }

    /// Exchanges `a` and `b` in the lanes whose bit is set.
    pub fn swap(&self, lanes: u8, a: &mut Residue, b: &mut Residue) {
        self.each(|backend, words, first| {
            backend.swap(lanes >> first, &mut a[words.clone()], &mut b[words]);
        });
    }

    /// Squares, and doubles the lanes whose bit is set. The result is fit only to be squared, exported or
    /// multiplied by an imported value.
    pub(super) fn square_and_double(&self, a: &Residue, lanes: u8) -> Residue {
        let mut out = Residue::stale(a.len());
        self.each(|backend, words, first| {
            backend.square_and_double(&mut out[words.clone()], &a[words], lanes >> first);
        });
        out
    }

    /// Each lane times its factor, if these are below 2²⁰ and that is much cheaper than a product.
    pub(super) fn scale(&self, a: &Residue, factors: &[u32]) -> Option<Residue> {
        if factors.iter().any(|&factor| factor >= 1 << 20) {
            return None;
        }
        self.if_possible(|backend, out, words, first| {
            backend.scale(out, &a[words], &factors[first..])
        })
    }

    /// Takes each lane from its own entry of a table.
    pub fn gather(&self, table: &[Residue], entries: &[usize; LANES]) -> Residue {
        let mut out = Residue::stale(table[0].len());
        self.each(|backend, words, first| {
            let start = words.start;
            backend.gather(&mut out[words], table, &entries[first..], start);
        });
        out
    }

    /// Visits each backend, with its words of a residue and its first lane.
    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(&dyn Backend, Range<usize>, usize)) {
        let words = self.extent.words;
        for (index, backend) in self.backends.iter().enumerate() {
            visit(backend.as_ref(), index * words..(index + 1) * words, index * self.extent.lanes);
        }
    }

    /// Like [`compute`](Self::compute), for an operation that a backend may decline. `op` also gets its first lane.
    #[inline(always)]
    fn if_possible(
        &self,
        op: impl Fn(&dyn Backend, &mut [u64], Range<usize>, usize) -> bool,
    ) -> Option<Residue> {
        let (mut out, mut is_done) =
            (Residue::stale(self.backends.len() * self.extent.words), true);
        self.each(|backend, words, first| {
            is_done = is_done && op(backend, &mut out[words.clone()], words, first)
        });
        is_done.then_some(out)
    }

    /// Builds a new residue by calling `op` on each backend, with its part of the output and the range of its words.
    #[inline(always)]
    fn compute(&self, op: impl Fn(&dyn Backend, &mut [u64], Range<usize>)) -> Residue {
        let words = self.extent.words;
        let mut out = Residue::stale(self.backends.len() * words);
        match &self.backends[..] {
            [only] => op(only.as_ref(), &mut out, 0..words),
            _ => self.each(|backend, words, _| op(backend, &mut out[words.clone()], words)),
        }
        out
    }
}

fn multiples_of(moduli: &[&BigUint]) -> Option<Vec<Multiple>> {
    moduli.iter().map(|n| Multiple::of(n)).collect()
}
