//! Which primes of a range divide each of many numbers, by a scaled remainder tree (Bernstein 2004).
//!
//! The product P of the primes is reduced modulo the product of all the numbers. The numbers form a product tree, and
//! each node N gets the fractional part of P/N, from the root down. If N has the children A and B, then P/A = B·(P/N),
//! so the fraction of A is the fractional part of B times the fraction of N. At a leaf the fraction gives P modulo that
//! number, and a gcd gives the primes they share.
//!
//! Reducing P costs about one processor cycle for each of its bits, however many numbers there are. The products of the
//! primes are kept for the life of the process. Each takes 0.18 bytes for each unit of its range: 24 MB for a range of
//! 2²⁷, and 775 MB for 2³². The shorter ranges from 0, which the later steps of a proof ask for, add at most 36 MB.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use num_bigint::BigUint;
use num_traits::One;

use super::gcds;
use super::kernel::{Divisor, Fraction, Kernel, Siblings, multiply};
use super::sieve::primes_between;
use crate::control::{Control, Stop, Stopped};

/// A longer range is cut into blocks of this width, each with its own product of primes, so that no product needs more
/// than 500 MB of working space.
const BLOCK_WIDTH: u64 = 1 << 27;
/// Ranges of this width are sieved in one go.
const SIEVED_WIDTH: u64 = 1 << 18;
/// The extra bits of precision that the root's fraction gets for each level of the tree. A level can lose precision in
/// two ways. The lengths of two children may sum to one more than the length of their parent, which takes one spare bit
/// from their fractions. And each level adds an error of two units in the last place.
const GUARD_BITS_PER_LEVEL: u64 = 3;
/// The Fourier transforms of a node's children are needed twice: to multiply the children, and later to split the
/// node's fraction. They are kept in between if the numbers have at most this many bits in all, and otherwise computed
/// again. They take a byte for each bit on each level.
const KEEP_TRANSFORMS_UP_TO_BITS: u64 = 1 << 22;
/// This many gcds are taken between two checks of the [`Stop`]. They are enough to keep the SIMD lanes full.
const GCDS_AT_A_TIME: usize = 32;

/// For each number, which must be positive, the product of its distinct prime factors p with low < p ≤ high. A kept
/// product of primes is reused only for a block with the same ends, so the width of the range should be a power of two
/// or a multiple of 2²⁷.
pub(crate) fn shared_primes(
    numbers: &[BigUint],
    range: (u64, u64),
    stop: &Stop,
) -> Result<Vec<BigUint>, Stopped> {
    if numbers.is_empty() {
        return Ok(Vec::new());
    }
    let mut alone = Control::new().threads(1);
    alone.stop = stop.clone();
    let blocks = blocks_of(range).map(|block| kept_product(block, &alone));
    let blocks = blocks.collect::<Result<Vec<_>, _>>()?;
    let spare_bits = GUARD_BITS_PER_LEVEL * (u64::from(numbers.len().ilog2()) + 3);
    let keeps_transforms =
        numbers.iter().map(BigUint::bits).sum::<u64>() <= KEEP_TRANSFORMS_UP_TO_BITS;
    let tree = Tree::new(numbers, spare_bits, keeps_transforms, stop)?;
    let fraction = fractional_part(&blocks, &tree.product, spare_bits, stop)?;
    let (mut remainders, mut shared) = (Vec::new(), Vec::new());
    tree.descend(fraction, &mut remainders, stop)?;
    for (remainders, numbers) in
        remainders.chunks(GCDS_AT_A_TIME).zip(numbers.chunks(GCDS_AT_A_TIME))
    {
        stop.check()?;
        shared.extend(gcds(Kernel::active(), remainders.iter().zip(numbers)));
    }
    Ok(shared)
}

/// The fractional part of P/d, where P is the product of the blocks. It has `spare_bits` more bits than d.
fn fractional_part(
    blocks: &[Arc<BigUint>],
    d: &BigUint,
    spare_bits: u64,
    stop: &Stop,
) -> Result<Fraction, Stopped> {
    let divisor = Divisor::new(d, d.bits() + spare_bits);
    let mut remainder = BigUint::one() % d;
    for block in blocks {
        let product = multiply(&remainder, &divisor.remainder(block, stop)?);
        remainder = divisor.remainder(&product, stop)?;
    }
    Ok(divisor.fraction(&remainder))
}

struct Tree {
    product: BigUint,
    halves: Option<Box<[Tree; 2]>>,
    /// The products of the halves in their transformed state, if that is kept for the way down.
    siblings: Option<Siblings>,
}

impl Tree {
    /// The fraction of the root is to have `spare_bits` more bits than its product. No other node's has more.
    fn new(
        numbers: &[BigUint],
        spare_bits: u64,
        keeps_transforms: bool,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        stop.check()?;
        if let [number] = numbers {
            return Ok(Self { product: number.clone(), halves: None, siblings: None });
        }
        let (left, right) = numbers.split_at(numbers.len() / 2);
        let half = |numbers| Self::new(numbers, spare_bits, keeps_transforms, stop);
        let halves = [half(left)?, half(right)?];
        let [left, right] = halves.each_ref().map(|half| &half.product);
        let siblings = keeps_transforms.then(|| Siblings::new([left, right], spare_bits));
        let product = siblings.as_ref().map_or_else(|| multiply(left, right), Siblings::product);
        Ok(Self { product, halves: Some(Box::new(halves)), siblings })
    }

    /// Appends P modulo each number to `remainders`, given the fractional part of P over their product.
    fn descend(
        self,
        fraction: Fraction,
        remainders: &mut Vec<BigUint>,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        stop.check()?;
        let Some([left, right]) = self.halves.map(|halves| *halves) else {
            // The fraction times the number, rounded to the nearest integer, is P modulo the number.
            let twice = multiply(&fraction.numerator, &self.product) >> (fraction.bits - 1);
            remainders.push((twice + 1u32) >> 1);
            return Ok(());
        };
        let spare_bits = fraction.bits - self.product.bits();
        let transform = || Siblings::new([&left.product, &right.product], spare_bits);
        let [of_left, of_right] = self.siblings.unwrap_or_else(transform).split(fraction);
        left.descend(of_left, remainders, stop)?;
        right.descend(of_right, remainders, stop)
    }
}

/// Computes the products of the primes that [`shared_primes`] needs for these ranges, on the threads of `control`.
/// Otherwise each of several threads that ask for a range at once would compute its product.
pub(crate) fn keep_products(
    ranges: impl Iterator<Item = (u64, u64)>,
    control: &Control,
) -> Result<(), Stopped> {
    let mut missing = ranges.flat_map(blocks_of).filter(|block| !kept().contains_key(block));
    // One block at a time, since a product takes far more memory while it is being computed.
    missing.try_for_each(|block| kept_product(block, control).map(drop))
}

fn blocks_of((low, high): (u64, u64)) -> impl Iterator<Item = (u64, u64)> {
    (low..high)
        .step_by(BLOCK_WIDTH as usize)
        .map(move |start| (start, high.min(start + BLOCK_WIDTH)))
}

type Products = HashMap<(u64, u64), Arc<BigUint>>;

fn kept() -> MutexGuard<'static, Products> {
    static KEPT: LazyLock<Mutex<Products>> = LazyLock::new(Mutex::default);
    KEPT.lock().unwrap_or_else(PoisonError::into_inner)
}

fn kept_product((low, high): (u64, u64), control: &Control) -> Result<Arc<BigUint>, Stopped> {
    if let Some(product) = kept().get(&(low, high)) {
        return Ok(Arc::clone(product));
    }
    // A range from 0 is computed from its two halves, which are kept too because they will be asked for. When two
    // workers share the primes, each takes one half. And the later steps of a proof have smaller smoothness bounds, so
    // they ask for the lower half. A whole block is an exception, since its halves would add to the peak of memory.
    let product = Arc::new(if low == 0 && high > 1 << 12 && high < BLOCK_WIDTH {
        let lower = kept_product((0, high / 2), control)?;
        multiply(&lower, &*kept_product((high / 2, high), control)?)
    } else {
        product_of_primes((low, high), control)?
    });
    kept().insert((low, high), Arc::clone(&product));
    Ok(product)
}

/// The product of the primes p with low < p ≤ high. The threads share the pieces of the range, and then the products
/// on each level of the tree.
fn product_of_primes((low, high): (u64, u64), control: &Control) -> Result<BigUint, Stopped> {
    let count = (high - low).div_ceil(SIEVED_WIDTH).next_power_of_two();
    let end = |piece: u64| low + (high - low) * piece / count;
    let of_piece =
        |piece| control.stop.check().map(|()| sieved_product(end(piece), end(piece + 1)));
    let mut level = control.map((0..count).collect(), of_piece);
    while level.len() > 1 {
        let mut factors = level.into_iter();
        let pairs = std::iter::from_fn(|| factors.next().zip(factors.next())).collect();
        level =
            control.map(pairs, |(a, b)| control.stop.check().and_then(|()| Ok(multiply(&a?, &b?))));
    }
    level.remove(0)
}

fn sieved_product(low: u64, high: u64) -> BigUint {
    let mut words = vec![1u64];
    for p in primes_between(low + 1, high) {
        let last = words.len() - 1;
        match words[last].checked_mul(p) {
            Some(product) => words[last] = product,
            None => words.push(p),
        }
    }
    let short = |words: &[u64]| words.iter().fold(BigUint::one(), |product, &word| product * word);
    super::product(words.chunks(16).map(short).collect())
}
