//! What every implementation of modular arithmetic offers.

use num_bigint::BigUint;

use super::residue::Residue;

/// What the user of a ring needs. It matters only to the transforms, which choose the longest words that meet the
/// demand.
#[derive(Clone, Copy, Debug)]
pub(in crate::arith) struct Demand {
    pub rounding: Rounding,
    /// How many products the caller wants to add up in one [`Backend::dot`], with a single reduction.
    pub terms: usize,
}

/// What keeps a rounding error in a transform from spoiling a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::arith) enum Rounding {
    /// The words are so short that no error can be large enough, by the bound in `transform/length.rs`.
    Proved,
    /// The words may be longer if the backend watches for errors, and reports them by [`Backend::has_slipped`].
    Watched,
    /// The words may be as long as the usual errors allow, since the caller checks its result in another way.
    CheckedByCaller,
}

/// A run of squarings, each followed by a cheap step.
#[derive(Clone, Copy, Debug)]
pub(in crate::arith) enum Squarings<'a> {
    /// So many squarings, with no step between them.
    Plain(usize),
    /// Squaring i is followed by a product with `base` in the lanes whose bit is set in `ones[i]`. Bit `first_lane`
    /// stands for the first lane of the backend.
    TimesBase { base: u32, ones: &'a [u8], first_lane: usize },
    /// So many steps x² − 2.
    MinusTwo(usize),
}

/// The size of the part of a residue that one backend holds.
#[derive(Clone, Copy, Debug)]
pub(in crate::arith) struct Extent {
    /// How many numbers it holds: a power of two.
    pub lanes: usize,
    pub words: usize,
    pub prepared_words: usize,
    /// The most products that a sum may have.
    pub max_terms: usize,
}

/// Arithmetic modulo one number or one vector of numbers. Each x is stored as x·R, for some R that is
/// prime to the modulus. Every slice has [`Extent::words`] words.
pub(in crate::arith) trait Backend {
    fn extent(&self) -> Extent;
    /// Stores a value for each modulus. `words` must be all zero beforehand.
    fn write(&self, words: &mut [u64], values: &[&BigUint], moduli: &[BigUint]);
    /// Like [`write`](Self::write), but it stores each value as it is, with no factor R. The values are least residues.
    fn write_as_is(&self, words: &mut [u64], values: &[&BigUint], moduli: &[BigUint]) {
        self.write(words, values, moduli);
        self.unscale(words);
    }
    /// What is stored in the lane of the modulus n, as a least residue.
    fn read(&self, words: &[u64], lane: usize, n: &BigUint) -> BigUint;
    /// Divides what is stored by R.
    fn unscale(&self, a: &mut [u64]);

    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]);
    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]);
    fn square(&self, out: &mut [u64], a: &[u64]);
    /// Squares, and doubles the lanes whose bit is set. The result is fit only to be squared, unscaled
    /// or multiplied by a value that has just been written.
    fn square_and_double(&self, out: &mut [u64], a: &[u64], lanes: u8);
    /// The sum of the products, whose operands start at word `at` of each residue.
    fn dot(&self, out: &mut [u64], pairs: &[(&Residue, &Residue)], at: usize);

    /// Multiplies each lane by its factor, below 2²⁰, if that costs much less than a product.
    /// Tells whether it did.
    fn scale(&self, _out: &mut [u64], _a: &[u64], _factors: &[u32]) -> bool {
        false
    }

    /// Computes a² − 2, if that costs little more than the square. Tells whether it did.
    fn square_minus_two(&self, _out: &mut [u64], _a: &[u64]) -> bool {
        false
    }

    /// Does a whole run of squarings, if that is faster than one at a time. Tells whether it did.
    fn square_repeatedly(&self, _out: &mut [u64], _a: &[u64], _squarings: Squarings) -> bool {
        false
    }

    /// Does the part of a product that depends on one operand alone.
    fn prepare(&self, out: &mut [u64], a: &[u64]) {
        out.copy_from_slice(a);
    }

    /// [`dot`](Self::dot) for prepared operands.
    fn dot_prepared(&self, out: &mut [u64], pairs: &[(&Residue, &Residue)], at: usize) {
        self.dot(out, pairs, at);
    }

    /// [`dot`](Self::dot) by way of [`dot_prepared`](Self::dot_prepared). An operand that comes twice
    /// is prepared once.
    fn dot_by_preparing<'a>(
        &self,
        out: &mut [u64],
        pairs: &[(&'a Residue, &'a Residue)],
        at: usize,
    ) {
        let Extent { words, prepared_words, .. } = self.extent();
        let mut prepared: Vec<(&Residue, Residue)> = Vec::new();
        let mut index_of = |operand: &'a Residue| {
            prepared.iter().position(|(known, _)| std::ptr::eq(*known, operand)).unwrap_or_else(
                || {
                    let mut spectra = Residue::stale(prepared_words);
                    self.prepare(&mut spectra, &operand[at..][..words]);
                    prepared.push((operand, spectra));
                    prepared.len() - 1
                },
            )
        };
        let indices: Vec<_> = pairs.iter().map(|&(a, b)| (index_of(a), index_of(b))).collect();
        let pairs: Vec<_> =
            indices.iter().map(|&(a, b)| (&prepared[a].1, &prepared[b].1)).collect();
        self.dot_prepared(out, &pairs, 0);
    }

    /// Takes each lane from its own entry of a table, whose residues are read from word `at`.
    fn gather(&self, out: &mut [u64], table: &[Residue], entries: &[usize], at: usize) {
        out.copy_from_slice(&table[entries[0]][at..][..out.len()]);
    }

    /// Exchanges the lanes whose bit is set.
    fn swap(&self, lanes: u8, a: &mut [u64], b: &mut [u64]) {
        if lanes & 1 == 1 {
            a.swap_with_slice(b);
        }
    }

    /// Says whether the next operands may have repeating words. Their rounding errors add up where those of random
    /// words cancel. A backend for a special form that relies on the usual errors then multiplies in halves.
    fn take_care(&self, _is_needed: bool) {}

    /// Whether a word may have been rounded wrongly. The answer matters only under [`Rounding::Watched`].
    fn has_slipped(&self) -> bool {
        false
    }
}
