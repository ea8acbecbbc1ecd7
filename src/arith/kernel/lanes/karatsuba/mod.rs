//! Montgomery multiplication with one modulus n in each lane of a vector. It needs little more than half the limb
//! multiplications of the schoolbook method.
//!
//! A *column* is a 64-bit word that sums the terms of one limb position, before carries are propagated.
//!
//! # The product
//!
//! Cut a and b into B *blocks* of two or three limbs: a = Σ aᵢ·xⁱ, where the radix x is 2 to the number of bits in a
//! block. Call dᵢ = aᵢ·bᵢ a *diagonal* product. Karatsuba's identity aᵢ·bⱼ + aⱼ·bᵢ = (aᵢ + aⱼ)(bᵢ + bⱼ) − dᵢ − dⱼ is
//! applied to every pair i < j, with no recursion (Weimerskirch and Paar 2006; Scott 2015):
//!
//! a·b = Σ_(i<j) (aᵢ + aⱼ)(bᵢ + bⱼ)·x^(i+j) + 2·Σ dᵢ·x²ⁱ − (Σ dᵢ·xⁱ)·(1 + x + … + x^(B−1)).
//!
//! That takes B(B + 1)/2 products of blocks in place of B². The last term needs no multiplication: its coefficient of
//! xᶜ is the sum of the blocks c − B + 1 to c of Σ dᵢ·xⁱ. This *sliding sum* gains one block and loses one as c grows
//! by 1. If a = b, all the products of blocks are squares, which are cheaper than general products.
//!
//! # The reduction
//!
//! Montgomery's reduction adds a multiple of n that makes the B lowest blocks zero, and then divides by R = xᴮ by
//! dropping them.
//!
//! Let f = 1/x mod n. The lowest block m₀ of a number can be cleared by adding m₀·f·x in its place, which leaves the
//! number unchanged modulo n. That is done for the B − 1 lowest blocks in turn, and so adds m·f·x, where m = Σ mᵢ·xⁱ
//! consists of the cleared blocks. Block c of m·f·x depends only on the mᵢ with i < c. So the product m·f can use the
//! formula above, although the blocks of m become known only one by one while it is computed. One ordinary step of
//! Montgomery's reduction then clears block B − 1, by adding q·n·x^(B−1) for a suitable block q.
//!
//! The result is congruent to a·b/R modulo n, and is below a·b/R + 2n. So if R ≥ 8n, operands below 4n give a result
//! below 4n.
//!
//! # Why only IFMA uses it
//!
//! The sums aᵢ + aⱼ are nearly free if the processor can add while it multiplies, as it can with the integer
//! multiplications of AVX-512 IFMA. The kernels that multiply in floating point keep their adders busy already. They
//! would gain only at lengths where multiplication by transforms is used anyway.

mod block;
mod narrow;

use std::cell::RefCell;
use std::ops::Range;

use num_bigint::BigUint;

use super::Lanes;
use super::blocks::Rows;
use crate::arith::kernel::backend::Backend;
use crate::arith::kernel::layout::{Layout, stored_as_limbs};
use crate::arith::kernel::residue::Residue;
use crate::arith::kernel::symbol::symbol;
use crate::arith::kernel::unrolled::inlined;
use block::{Block, Products};
pub(in crate::arith::kernel) use narrow::IntegerVector;
use narrow::Narrow;

/// R has this many bits more than n, so R ≥ 32n. A result of `square_and_double` is below 8n, so its square is below
/// 2n·R and still reduces to less than 4n.
const SPARE_BITS: u64 = 5;
/// A product of numbers of L limbs changes a column by less than (L + 6)·1.5·2⁵², and a column is a signed 64-bit word.
/// So the number of products that are summed, times L + 6, may not exceed this constant, which is 2⁶³/(1.5·2⁵²).
const COLUMN_CAPACITY: usize = 1365;
/// The reduction adds as much to a column as this many products do.
const TERMS_OF_REDUCTION: usize = 2;
/// The backend is offered only if a sum of this many products can be reduced at once. `square_and_double` needs that
/// much room in the columns, since it doubles both the square and the terms of its reduction.
const LEAST_TERMS: usize = 4;
/// From this many limbs on, blocks of three are faster than blocks of two even if they need more padding (Zen 4).
const ALWAYS_THREES_FROM_LIMBS: usize = 29;

/// The backend for at most `V::LANES` moduli, one in each lane. `None` if the moduli are so long that the columns would
/// overflow.
pub(in crate::arith::kernel) fn karatsuba<V: IntegerVector>(
    moduli: &[&BigUint],
) -> Option<Box<dyn Backend>> {
    let (bits, limb_bits) = (moduli.iter().map(|n| n.bits()).max()?, V::BITS - 1);
    let needed = (bits + SPARE_BITS).div_ceil(limb_bits.into()) as usize;
    let in_threes = needed >= ALWAYS_THREES_FROM_LIMBS
        || needed.next_multiple_of(3) <= needed.next_multiple_of(2);
    let limbs = needed.next_multiple_of(if in_threes { 3 } else { 2 });
    let fitting = (COLUMN_CAPACITY / (limbs + 6)).saturating_sub(TERMS_OF_REDUCTION);
    // A sum of k products of values below 4n reduces to less than 4n if R ≥ 8kn.
    let spare = (limbs as u64 * u64::from(limb_bits) - bits) as u32;
    let max_terms = fitting.min(2usize.saturating_pow(spare - 3));
    let layout = Layout { lanes: V::LANES, limbs, limb_bits, max_terms };
    (max_terms >= LEAST_TERMS).then(|| match in_threes {
        true => Box::new(Karatsuba::<V, 3>::new(moduli, layout)) as Box<dyn Backend>,
        false => Box::new(Karatsuba::<V, 2>::new(moduli, layout)),
    })
}

/// The backend with blocks of K limbs.
struct Karatsuba<V, const K: usize> {
    layout: Layout,
    /// The schoolbook backend on the same limbs. It holds n and −1/n, and serves for every operation but the products.
    lanes: Lanes<Narrow<V>>,
    /// f = 1/x mod n.
    inverse_of_radix: Residue,
    /// Room for the arrays `doubled`, `diagonals` and `m` of [`reduced`](Self::reduced).
    scratch: RefCell<Residue>,
}

impl<V: IntegerVector, const K: usize> Karatsuba<V, K> {
    fn new(moduli: &[&BigUint], layout: Layout) -> Self {
        let lanes = Lanes::with_bound(moduli, layout, 2);
        let mut inverse_of_radix = Residue::zeroed(layout.words());
        let block_bits = K as u64 * u64::from(layout.limb_bits);
        for (lane, &n) in moduli.iter().enumerate() {
            if lane > 0 && n == moduli[0] {
                layout.copy_first_lane(&mut inverse_of_radix, lane);
                continue;
            }
            let minus_inverse = Layout { limbs: K, ..layout }.read(&lanes.inverse, lane);
            let f = (n * minus_inverse + 1u32) >> block_bits;
            layout.write(&mut inverse_of_radix, lane, &f);
        }
        let scratch = RefCell::new(Residue::zeroed(5 * layout.words()));
        Self { layout, lanes, inverse_of_radix, scratch }
    }

    fn rows(&self, words: &[u64]) -> Rows<V> {
        Rows::of(words, self.layout.limbs)
    }

    /// Writes (Σ a·b)/R modulo n to `out`, where the sum is over the pairs (a, b) of `terms`.
    fn write_dot(&self, out: &mut [u64], terms: impl Iterator<Item = (Rows<V>, Rows<V>)> + Clone) {
        let out = Rows::of_mut(out, self.layout.limbs);
        // SAFETY: `Lanes` checked the instruction set, and `Rows` the lengths. `reduced` asks only for blocks below B.
        unsafe {
            let diagonal = inlined(
                #[inline(always)]
                |i| {
                    let mut sum = Products::zero();
                    for (a, b) in terms.clone() {
                        sum.add(Block::load(a, i), Block::load(b, i));
                    }
                    sum
                },
            );
            let pairs = inlined(
                #[inline(always)]
                |indices: Range<usize>, c: usize| {
                    let mut sum = Products::zero();
                    for (a, b) in terms.clone() {
                        for i in indices.clone() {
                            sum.add(Block::load_sum(a, i, c - i), Block::load_sum(b, i, c - i));
                        }
                    }
                    sum
                },
            );
            V::enabled(
                symbol!(products),
                #[inline(always)]
                move || self.reduced(out, diagonal, pairs, |x| x),
            );
        }
    }

    /// Writes a·b/R to `out`, for a product that is described by two functions:
    ///
    /// - `diagonal(i)` is dᵢ.
    /// - `pairs(indices, c)` is the sum of (aᵢ + aⱼ)(bᵢ + bⱼ) for these i, where j = c − i.
    ///
    /// Each column of the result goes through the linear function `finish`, which may double it.
    ///
    /// # Safety
    ///
    /// The instruction set is present, and `out` has a row for each limb.
    #[inline(always)]
    unsafe fn reduced(
        &self,
        out: Rows<V>,
        diagonal: impl Fn(usize) -> Products<V, K>,
        pairs: impl Fn(Range<usize>, usize) -> Products<V, K>,
        finish: impl Fn(V) -> V,
    ) {
        let (limbs, blocks) = (self.layout.limbs, self.layout.limbs / K);
        let (f, n) = (self.rows(&self.inverse_of_radix), self.rows(&self.lanes.n));
        let minus_inverse = Rows::<V>::of(&self.lanes.inverse, K);
        // `doubled` is 2·Σ dᵢ·x²ⁱ and `diagonals` is Σ dᵢ·xⁱ. Both collect the terms of a·b and those of m·f·x.
        let mut scratch = self.scratch.borrow_mut();
        let doubled = Rows::<V>::of_mut(&mut scratch, 5 * limbs);
        let (diagonals, m) = (doubled.from(2 * limbs), doubled.from(4 * limbs));
        // SAFETY: `doubled` and `diagonals` have 2B blocks each, and only B + 1 blocks of `diagonals` are used. `m`,
        // `f`, `n` and `out` have B blocks. The enclosing loop or `if` keeps each index below within those bounds.
        unsafe {
            let zero = Block::<V, K>::zero();
            let mut upper_before = zero;
            for i in 0..blocks {
                let [lower, upper] = diagonal(i).columns();
                lower.doubled().store(doubled, 2 * i);
                upper.doubled().store(doubled, 2 * i + 1);
                lower.plus(upper_before).store(diagonals, i);
                upper_before = upper;
            }
            upper_before.store(diagonals, blocks);
            zero.store(m, blocks - 1);

            // Each round completes block c of the sum a·b + m·f·x + q·n·x^(B−1).
            let (mut upper_before, mut sliding_sum, mut q) = (zero, zero, zero);
            let mut carry = V::splat(0);
            for c in 0..2 * blocks {
                let mut sum = pairs((c + 1).saturating_sub(blocks)..c.div_ceil(2), c);
                // The newest block of m comes last, so that the other products need not wait for it.
                for i in (c.saturating_sub(blocks)..c / 2).rev() {
                    sum.add(Block::load_sum(m, i, c - 1 - i), Block::load_sum(f, i, c - 1 - i));
                }
                if (blocks..2 * blocks - 1).contains(&c) {
                    sum.add(q, Block::load(n, c + 1 - blocks));
                }
                if c <= blocks {
                    sliding_sum = sliding_sum.plus(Block::load(diagonals, c));
                }
                if c >= blocks {
                    sliding_sum = sliding_sum.minus(Block::load(diagonals, c - blocks));
                }
                let [lower, upper] = sum.columns();
                let columns =
                    lower.plus(upper_before.plus(Block::load(doubled, c)).minus(sliding_sum));
                upper_before = upper;

                if c < blocks - 1 {
                    // This block is m_c. Its diagonal product stands one block higher, because of the factor x.
                    let digit = columns.carried(&mut carry);
                    digit.store(m, c);
                    let [lower, upper] = Products::of(digit, Block::load(f, c)).columns();
                    lower.doubled().add_to(doubled, 2 * c + 1);
                    upper.doubled().add_to(doubled, 2 * c + 2);
                    lower.add_to(diagonals, c + 1);
                    upper.add_to(diagonals, c + 2);
                } else if c == blocks - 1 {
                    // Montgomery's step: q = −digit/n mod x.
                    let digit = columns.carried(&mut carry);
                    let [lower, _] = Products::of(digit, Block::load(minus_inverse, 0)).columns();
                    q = lower.carried(&mut V::splat(0));
                    let [lower, upper] = Products::of(q, Block::load(n, 0)).columns();
                    upper_before = upper_before.plus(upper);
                    carry = finish(carry.add(lower.plus(digit).exact_carry()));
                } else {
                    columns.map(&finish).carried(&mut carry).store(out, c - blocks);
                }
            }
        }
    }
}

impl<V: IntegerVector, const K: usize> Backend for Karatsuba<V, K> {
    stored_as_limbs!();

    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.lanes.add(out, a, b);
    }

    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.lanes.sub(out, a, b);
    }

    fn square(&self, out: &mut [u64], a: &[u64]) {
        self.square_and_double(out, a, 0);
    }

    fn square_and_double(&self, out: &mut [u64], a: &[u64], lanes: u8) {
        let (out, a) = (Rows::of_mut(out, self.layout.limbs), self.rows(a));
        // SAFETY: `Lanes` checked the instruction set, and `Rows` the lengths. `reduced` asks only for blocks below B.
        unsafe {
            let diagonal = inlined(
                #[inline(always)]
                |i| {
                    Products::of_squares(
                        i..i + 1,
                        #[inline(always)]
                        |i| Block::load(a, i),
                    )
                },
            );
            let pairs = inlined(
                #[inline(always)]
                |indices, c: usize| {
                    Products::of_squares(
                        indices,
                        #[inline(always)]
                        |i| Block::load_sum(a, i, c - i),
                    )
                },
            );
            V::enabled(
                symbol!(square),
                #[inline(always)]
                move || {
                    let chosen = V::lane_mask(lanes);
                    self.reduced(
                        out,
                        diagonal,
                        pairs,
                        #[inline(always)]
                        |x| x.add(x.and(chosen)),
                    );
                },
            );
        }
    }

    fn dot(&self, out: &mut [u64], terms: &[(&Residue, &Residue)], at: usize) {
        let rows = |(a, b): &(&Residue, &Residue)| (self.rows(&a[at..]), self.rows(&b[at..]));
        match terms {
            // Code that knows that there is one term is up to a tenth faster.
            [only] => self.write_dot(out, std::iter::once(rows(only))),
            _ => self.write_dot(out, terms.iter().map(rows)),
        }
    }

    fn scale(&self, out: &mut [u64], a: &[u64], factors: &[u32]) -> bool {
        self.lanes.scale(out, a, factors)
    }

    fn unscale(&self, a: &mut [u64]) {
        let (mut copy, mut one) = (Residue::stale(a.len()), Residue::zeroed(a.len()));
        copy.copy_from_slice(a);
        one[..V::LANES].fill(1);
        self.dot(a, &[(&copy, &one)], 0);
    }

    fn gather(&self, out: &mut [u64], table: &[Residue], entries: &[usize], at: usize) {
        self.lanes.gather(out, table, entries, at);
    }

    fn swap(&self, lanes: u8, a: &mut [u64], b: &mut [u64]) {
        self.lanes.swap(lanes, a, b);
    }
}
