//! Arithmetic modulo up to eight odd numbers at once. Algorithms are written against this type, once
//! for all kernels.

use std::borrow::Borrow;
use std::ops::Range;

use num_bigint::BigUint;

use super::kernel::{Backend, Kernel, Layout, Residue, Shape};

/// The fastest shape for this many moduli of this length.
fn shape(kernel: Kernel, moduli: usize, bits: u64) -> Shape {
    // From single and batched powers of 128 to 16384 bits; for IFMA, an estimate from instruction counts.
    let (wide_from, lanes_over_scalar, lanes_over_wide) = match kernel {
        Kernel::Ifma => (768, 2, 4),
        Kernel::Avx512 => (1536, 3, 4),
        Kernel::Avx2 => (2560, 2, 3),
        Kernel::Portable => return Shape::Scalar,
    };
    match bits >= wide_from {
        true if moduli < lanes_over_wide => Shape::Wide,
        false if moduli < lanes_over_scalar => Shape::Scalar,
        _ => Shape::Lanes,
    }
}

/// The most moduli in a ring. Work is shaped in batches of this size on every kernel, which is why
/// results do not depend on the kernel.
pub(crate) const LANES: usize = 8;

pub(crate) struct Ring {
    moduli: Vec<BigUint>,
    backends: Vec<Box<dyn Backend>>,
    layout: Layout,
}

impl Ring {
    /// Takes one to [`LANES`] odd moduli. All lanes cost as much as the longest.
    pub fn new(moduli: &[impl Borrow<BigUint>]) -> Self {
        let moduli: Vec<&BigUint> = moduli.iter().map(Borrow::borrow).collect();
        let (kernel, bits) = (Kernel::active(), moduli.iter().map(|n| n.bits()).max().unwrap_or(0));
        Self::on(&moduli, kernel.backends(&moduli, shape(kernel, moduli.len(), bits)))
    }

    /// The same modulus in several lanes.
    pub fn repeated(n: &BigUint, lanes: usize) -> Self {
        Self::new(&vec![n; lanes])
    }

    pub(super) fn on(moduli: &[&BigUint], backends: Vec<Box<dyn Backend>>) -> Self {
        assert!((1..=LANES).contains(&moduli.len()) && moduli.iter().all(|n| n.bit(0)));
        let moduli = moduli.iter().copied().cloned().collect();
        Self { moduli, layout: backends[0].layout(), backends }
    }

    pub fn moduli(&self) -> &[BigUint] {
        &self.moduli
    }

    /// Takes any number for each lane.
    pub fn import(&self, numbers: &[impl Borrow<BigUint>]) -> Residue {
        assert_eq!(numbers.len(), self.moduli.len());
        self.import_with(|lane| numbers[lane].borrow() << self.layout.radix_bits())
    }

    /// The same small number in every lane.
    pub fn constant(&self, value: u64) -> Residue {
        self.import_with(|_| BigUint::from(value) << self.layout.radix_bits())
    }

    fn import_with(&self, times_radix: impl Fn(usize) -> BigUint) -> Residue {
        let mut out = self.zero();
        for (lane, n) in self.moduli.iter().enumerate() {
            let (words, slot) = self.place(lane);
            self.layout.write(&mut out[words], slot, &(times_radix(lane) % n));
        }
        out
    }

    pub fn zero(&self) -> Residue {
        Residue::zeroed(self.backends.len() * self.layout.words())
    }

    /// The least non-negative residue in each lane.
    pub fn export(&self, a: &Residue) -> Vec<BigUint> {
        let mut plain = a.clone();
        self.each(|backend, words, _| backend.unscale(&mut plain[words]));
        self.export_scaled(&plain)
    }

    /// Each lane times a power of two: as good for a gcd or a test for zero, and cheaper.
    pub fn export_scaled(&self, a: &Residue) -> Vec<BigUint> {
        let read = |(lane, n): (usize, &BigUint)| {
            let (words, slot) = self.place(lane);
            let x = self.layout.read(&a[words], slot);
            if x < *n { x } else { x % n }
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

    /// The sum of the products, with as few reductions as the kernel allows.
    pub fn dot(&self, pairs: &[(&Residue, &Residue)]) -> Residue {
        if (1..=self.layout.max_terms).contains(&pairs.len()) {
            return self.compute(|backend, out, words| backend.dot(out, pairs, words.start));
        }
        let sums = pairs.chunks(self.layout.max_terms).map(|pairs| self.dot(pairs));
        sums.reduce(|a, b| self.add(&a, &b)).unwrap_or_else(|| self.zero())
    }

    /// Exchanges `a` and `b` in the lanes whose bit is set.
    pub fn swap(&self, lanes: u8, a: &mut Residue, b: &mut Residue) {
        self.each(|backend, words, first| {
            backend.swap(lanes >> first, &mut a[words.clone()], &mut b[words]);
        });
    }

    /// Doubles the lanes whose bit is set. The result is fit only to be squared, exported or
    /// multiplied by an imported value.
    pub(super) fn double_loosely(&self, lanes: u8, a: &mut Residue) {
        self.each(|backend, words, first| backend.double(lanes >> first, &mut a[words]));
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

    /// The words of the backend that holds this lane, and which of its lanes it is.
    fn place(&self, lane: usize) -> (Range<usize>, usize) {
        let start = (lane >> self.layout.lanes.ilog2()) * self.layout.words();
        (start..start + self.layout.words(), lane & (self.layout.lanes - 1))
    }

    /// Visits each backend, with its words of a residue and its first lane.
    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(&dyn Backend, Range<usize>, usize)) {
        let words = self.layout.words();
        for (index, backend) in self.backends.iter().enumerate() {
            visit(backend.as_ref(), index * words..(index + 1) * words, index * self.layout.lanes);
        }
    }

    #[inline(always)]
    fn compute(&self, op: impl Fn(&dyn Backend, &mut [u64], Range<usize>)) -> Residue {
        let words = self.layout.words();
        let mut out = Residue::stale(self.backends.len() * words);
        match &self.backends[..] {
            [only] => op(only.as_ref(), &mut out, 0..words),
            _ => self.each(|backend, words, _| op(backend, &mut out[words.clone()], words)),
        }
        out
    }
}
