//! The weighted words of one number: where each lies in the vectors, and the carries between them.
//!
//! The words are cut into stretches, one for each lane of each of four chains. A vector holds the same place of
//! one chain in every lane, so carries run through all stretches side by side.
//!
//! Tables with the weight and the base of every word would be four times as large as the number, and would crowd it out
//! of the cache. They are not needed. The lanes of a vector are evenly spaced words, so the ratios of their weights to
//! that of lane 0, and their bases, fall into a few [`Pattern`]s: at most two for each lane, and one for word 0.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

use super::super::carries::{CHAINS, nearest_product, split};
use super::super::places::Places;
use super::super::precise::{Powers, Precise};
use super::plan::Plan;
use crate::arith::form::Form;
use crate::arith::kernel::floats::Floats;
use crate::arith::kernel::unrolled::unrolled;
use crate::arith::low_word;

/// The constants of the words in one vector.
#[derive(Clone, Copy)]
pub(super) struct Word<F> {
    pub weight: F,
    /// One over the weight, and over the factor that a transform there and back leaves.
    pub unweight: F,
    base: F,
    reciprocal: F,
}

/// The constants of a vector are those of a pattern, with the weights multiplied by that of lane 0.
type Pattern<F> = Word<F>;

/// What is stored for each vector.
#[derive(Clone, Copy)]
struct Entry {
    /// Those of lane 0.
    weight: f64,
    unweight: f64,
    pattern: usize,
}

pub(super) struct Words<F> {
    zero: F,
    plan: Plan,
    /// In the order in which the carries visit them.
    entries: Vec<[Entry; CHAINS]>,
    patterns: Vec<Pattern<F>>,
    /// The first vector of each chain, and the distance to its next.
    starts: [usize; CHAINS],
    step: usize,
    /// The factor that a transform there and back leaves.
    scale: f64,
}

impl<F: Floats> Words<F> {
    pub fn new(zero: F, plan: Plan) -> Self {
        let (Form { k, base, m, is_minus }, count, chain) =
            (plan.form, plan.length.words(), plan.chain());
        // For k·bᵐ − 1 the real and imaginary parts take turns. For k·bᵐ + 1 they are the two halves of the number.
        let (starts, step) = if is_minus {
            ([0, chain, 2 * chain, 3 * chain], 1)
        } else {
            ([0, 2 * chain, 1, 2 * chain + 1], 2)
        };
        let (entries, patterns, scale) = (Vec::new(), Vec::new(), (count / 2) as f64);
        let mut this = Self { zero, plan, entries, patterns, starts, step, scale };

        // The weight of word j is b^(e/N)·k^(f/N) for these e and f.
        let exponents = |j: usize| {
            [plan.exponent(j) * count as u64 - m * j as u64, ((count - j) % count) as u64]
                .map(|e| e as isize)
        };
        let [of_base, of_k] = [base.into(), k as f64].map(|x| {
            let inverse_root = Precise::inverse_root(x, count);
            let powers =
                [inverse_root.reciprocal(), inverse_root].map(|root| Powers::new(root, count));
            move |e: isize| powers[usize::from(e < 0)].get(e.unsigned_abs())
        });
        let weight = |[e, f]: [isize; 2]| (of_base(e) * of_k(f)).rounded()[0];
        let inverse = |[e, f]: [isize; 2]| weight([-e, -f]);
        let places = this.places();
        let base_of = |j: usize| places.base_of(j) * if j == 0 { k } else { 1 };

        let (mut known, mut patterns) = (Vec::new(), Vec::new());
        let mut entry = |chain: usize, i: usize| {
            let first = exponents(this.index(chain, 0, i));
            let lanes = Vec::from_iter((0..F::LANES).map(|lane| {
                let j = this.index(chain, lane, i);
                let [e, f] = exponents(j);
                ([e - first[0], f - first[1]], base_of(j))
            }));
            let pattern = known.iter().position(|known| *known == lanes).unwrap_or_else(|| {
                patterns.push(Pattern {
                    weight: zero.with_lanes(|lane| weight(lanes[lane].0)),
                    unweight: zero.with_lanes(|lane| inverse(lanes[lane].0)),
                    base: zero.with_lanes(|lane| lanes[lane].1 as f64),
                    reciprocal: zero.with_lanes(|lane| (lanes[lane].1 as f64).recip()),
                });
                known.push(lanes);
                known.len() - 1
            });
            Entry { weight: weight(first), unweight: inverse(first) / scale, pattern }
        };
        this.entries = (0..chain).map(|i| std::array::from_fn(|chain| entry(chain, i))).collect();
        this.patterns = patterns;
        this
    }

    /// The weight has been rounded three times, and the `unweight` four times. `length.rs` allows for that.
    #[inline(always)]
    fn word(&self, entry: &Entry) -> Word<F> {
        let pattern = &self.patterns[entry.pattern];
        Word {
            weight: pattern.weight * self.zero.splat(entry.weight),
            unweight: pattern.unweight * self.zero.splat(entry.unweight),
            ..*pattern
        }
    }

    /// The j of the word at place i of a chain, in one lane.
    fn index(&self, chain: usize, lane: usize, i: usize) -> usize {
        let stretch = match self.plan.form.is_minus {
            true => CHAINS * lane + chain,
            false => chain / 2 * 2 * F::LANES + 2 * lane + chain % 2,
        };
        stretch * self.plan.chain() + i
    }

    /// The units Pⱼ without the factor k, which every word after the first has.
    fn places(&self) -> Places<impl Fn(usize) -> u64 + use<F>> {
        let plan = self.plan;
        Places {
            base: plan.form.base,
            count: plan.length.words(),
            exponent: move |j| plan.exponent(j),
        }
    }

    /// Each vector's chain, its place there, its index and its constants.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(usize, usize, usize, &Word<F>)) {
        for (i, row) in self.entries.iter().enumerate() {
            unrolled!(chain in 0..CHAINS, { visit(chain, i, self.starts[chain] + i * self.step, &self.word(&row[chain])) });
        }
    }

    /// The whole words in a vector of weighted ones.
    #[inline(always)]
    pub fn whole(&self, weighted: F, word: &Word<F>) -> F {
        nearest_product(weighted * word.unweight, self.zero.splat(self.scale))
    }

    /// Stores an x that is at most k·bᵐ.
    pub fn write(&self, vectors: &mut [F], x: &BigUint) {
        let (high, low) = x.div_rem(&self.plan.form.k.into());
        let mut words = self.places().cut(&high);
        words[0] = words[0] * self.plan.form.k as f64 + low_word(&low) as f64;
        self.store(vectors, &words);
    }

    /// Stores any whole words.
    pub(in super::super) fn store(&self, vectors: &mut [F], words: &[f64]) {
        self.each(|chain, i, at, _| {
            vectors[at] = self.zero.with_lanes(|lane| words[self.index(chain, lane, i)])
        });
        self.carry(
            vectors,
            #[inline(always)]
            |_, word, _, carry| word + carry,
        );
    }

    pub fn read(&self, vectors: &[F]) -> BigInt {
        let mut words = vec![0.0; self.plan.length.words()];
        self.zero.enabled(
            #[inline(always)]
            || {
                self.each(
                    #[inline(always)]
                    |chain, i, at, word| {
                        for (lane, &x) in self.whole(vectors[at], word).lanes().iter().enumerate() {
                            words[self.index(chain, lane, i)] = x;
                        }
                    },
                );
            },
        );
        let first = std::mem::take(&mut words[0]);
        self.places().join(&words) * self.plan.form.k + first as i64
    }

    /// Replaces each vector by weighted words that are at most half their base plus 3/2 in size. `sum` takes a
    /// vector's index, its content, its constants and the carries into it to the whole numbers that it is to stand
    /// for, which must be below 2⁵¹. It must be `#[inline(always)]`.
    #[inline(always)]
    pub fn carry(&self, vectors: &mut [F], sum: impl Fn(usize, F, &Word<F>, F) -> F) {
        let (zero, starts, step, reach) = (self.zero, self.starts, self.step, self.plan.reach());
        zero.enabled(
            #[inline(always)]
            move || {
                let mut carries = [zero; CHAINS];
                for (i, row) in self.entries.iter().enumerate() {
                    unrolled!(chain in 0..CHAINS, {
                        let (at, word) = (starts[chain] + i * step, &self.word(&row[chain]));
                        let (vector, whole);
                        vector = &mut vectors[at];
                        (whole, carries[chain]) = split(sum(at, *vector, word, carries[chain]), word.base, word.reciprocal);
                        *vector = whole * word.weight;
                    });
                }
                carries = self.for_next_stretches(carries);
                for (i, row) in self.entries[..reach].iter().enumerate() {
                    unrolled!(chain in 0..CHAINS, {
                        let (vector, word) = (&mut vectors[starts[chain] + i * step], &self.word(&row[chain]));
                        let mut whole = self.whole(*vector, word) + carries[chain];
                        if i + 1 < reach {
                            (whole, carries[chain]) = split(whole, word.base, word.reciprocal);
                        }
                        *vector = whole * word.weight;
                    });
                }
            },
        );
    }

    /// Hands the carry out of each stretch to the next. That out of the last wraps around, since k·bᵐ is ∓1.
    #[inline(always)]
    fn for_next_stretches(&self, [a, b, c, d]: [F; CHAINS]) -> [F; CHAINS] {
        match self.plan.form.is_minus {
            true => [d.shifted_up(d.last_lane()), a, b, c],
            false => [b.shifted_up(-d.last_lane()), a, d.shifted_up(b.last_lane()), c],
        }
    }
}
