//! Powers and Lucas sequences, with a different exponent in each lane.

use std::borrow::Borrow;

use num_bigint::BigUint;

use super::{Residue, Ring};
use crate::control::{Stop, Stopped};

/// What a power asks, once for each bit of its exponent, to learn whether it should go on.
pub(crate) trait Interrupt {
    type Reason;

    fn check(&self) -> Result<(), Self::Reason>;
}

impl Interrupt for Stop {
    type Reason = Stopped;

    fn check(&self) -> Result<(), Stopped> {
        self.check()
    }
}

/// For each bit of the exponents from the top, the set of lanes in which it is 1.
pub(crate) fn bit_columns(exponents: &[impl Borrow<BigUint>]) -> Vec<u8> {
    let length = exponents.iter().map(|k| k.borrow().bits()).max().unwrap_or(0) as usize;
    let mut columns = vec![0; length];
    for (lane, k) in exponents.iter().enumerate() {
        for (chunk, digit) in columns.chunks_mut(64).zip(k.borrow().iter_u64_digits()) {
            for (bit, column) in chunk.iter_mut().enumerate() {
                *column |= ((digit >> bit) as u8 & 1) << lane;
            }
        }
    }
    columns.reverse();
    columns
}

/// The width of window that takes the fewest products: 2^(width − spared) for the table, and one for each window
/// of the exponent. `spared` is 1 for a sliding window, whose table has only odd powers, and 0 for a fixed one.
fn window_width(bits: usize, spared: usize) -> usize {
    (1..=6).min_by_key(|width| (1 << (width - spared)) + bits / (width + spared)).unwrap_or(1)
}

/// The number of ones that an exponent must have before it pays to ask whether its base is small.
const ONES_WORTH_A_LOOK: u64 = 64;

/// A power x^k in the making, whose exponent is read from the bottom. See [`Ring::two_powers`].
struct Buckets<'a> {
    k: &'a BigUint,
    width: u64,
    /// The bits of k below this place are in the buckets.
    read: u64,
    /// Entry j is the bucket for the digit 2j + 1. `None` stands for 1.
    buckets: Vec<Option<Residue>>,
}

impl<'a> Buckets<'a> {
    fn new(k: &'a BigUint) -> Self {
        let width = window_width(2 * k.count_ones() as usize, 1);
        Self { k, width: width as u64, read: 0, buckets: vec![None; 1 << (width - 1)] }
    }

    fn is_complete(&self) -> bool {
        self.read >= self.k.bits()
    }

    /// Takes `square` = x^(2^place), if a digit of k begins at that place.
    fn offer(&mut self, ring: &Ring, place: u64, square: &Residue) {
        if place >= self.read && self.k.bit(place) {
            self.read = place + self.width;
            let bits = (place + 1..self.read).rev().map(|bit| usize::from(self.k.bit(bit)));
            let index = bits.fold(0, |index, bit| 2 * index + bit);
            multiply_into(ring, &mut self.buckets[index], Some(square));
        }
    }

    /// ∏ Bⱼ^(2j + 1) = (∏ Bⱼ^j)²·∏ Bⱼ, where ∏ Bⱼ^j is the product of the tails Bⱼ·Bⱼ₊₁··· for j ≥ 1.
    fn power<S: Interrupt>(self, ring: &Ring, stop: &S) -> Result<Residue, S::Reason> {
        let (mut tail, mut tails) = (None, None);
        for bucket in self.buckets.iter().rev() {
            stop.check()?;
            multiply_into(ring, &mut tails, tail.as_ref());
            multiply_into(ring, &mut tail, bucket.as_ref());
        }
        multiply_into(ring, &mut tail, tails.map(|tails| ring.square(&tails)).as_ref());
        Ok(tail.unwrap_or_else(|| ring.constant(1)))
    }
}

/// A product in which `None` stands for 1, and costs nothing.
fn multiply_into(ring: &Ring, product: &mut Option<Residue>, factor: Option<&Residue>) {
    if let Some(factor) = factor {
        *product = Some(product.as_ref().map_or_else(|| factor.clone(), |x| ring.mul(x, factor)));
    }
}

impl Ring {
    /// Raises each lane to its own exponent.
    pub fn pow(
        &self,
        base: &Residue,
        exponents: &[impl Borrow<BigUint>],
        stop: &Stop,
    ) -> Result<Residue, Stopped> {
        let first = exponents[0].borrow();
        if exponents.iter().all(|k| k.borrow() == first) {
            return self.pow_all(base, first, stop);
        }
        let columns = bit_columns(exponents);
        let width = window_width(columns.len(), 0);
        let mut table = vec![self.constant(1), base.clone()];
        for i in 2..1 << width {
            stop.check()?;
            let even = i % 2 == 0;
            table.push(if even {
                self.square(&table[i / 2])
            } else {
                self.mul(&table[i - 1], base)
            });
        }
        let entry = |window: &[u8]| {
            // Byte i of the product holds the bit of lane 7 − i on top.
            let spread = |column: u8| {
                (u64::from(column).wrapping_mul(0x8040_2010_0804_0201) >> 7) & 0x0101_0101_0101_0101
            };
            let digits = window.iter().fold(0, |digits, &column| 2 * digits + spread(column));
            self.gather(&table, &digits.to_be_bytes().map(usize::from))
        };
        let (head, rest) = columns.split_at((columns.len() - 1) % width + 1);
        rest.chunks(width).try_fold(entry(head), |x, window| {
            Ok(self.mul(&self.square_repeatedly(x, width as u64, stop)?, &entry(window)))
        })
    }

    /// Raises all lanes to one exponent, which lets the window slide over its zeros.
    pub fn pow_all<S: Interrupt>(
        &self,
        base: &Residue,
        k: &BigUint,
        stop: &S,
    ) -> Result<Residue, S::Reason> {
        let width = window_width(2 * k.count_ones() as usize, 1) as u64;
        let mut odd_powers = vec![base.clone()];
        if width > 1 {
            let square = self.square(base);
            for i in 1..1 << (width - 1) {
                stop.check()?;
                odd_powers.push(self.mul(&odd_powers[i - 1], &square));
            }
        }
        // x is the base to the power k >> unread.
        let (mut x, mut unread) = (None, k.bits());
        while let Some(top) = (0..unread).rev().find(|&bit| k.bit(bit)) {
            let low = ((top + 1).saturating_sub(width)..top).find(|&bit| k.bit(bit)).unwrap_or(top);
            let index =
                (low + 1..=top).rev().fold(0, |index, bit| 2 * index + usize::from(k.bit(bit)));
            x = Some(match x {
                Some(x) => {
                    self.mul(&self.square_repeatedly(x, unread - low, stop)?, &odd_powers[index])
                }
                None => odd_powers[index].clone(),
            });
            unread = low;
        }
        self.square_repeatedly(x.unwrap_or_else(|| self.constant(1)), unread, stop)
    }

    /// Like [`pow_all`](Self::pow_all), but it looks at the base first. If that is a small number, as the base of a
    /// certificate is, the power costs little more than its squarings.
    pub fn pow_of_any<S: Interrupt>(
        &self,
        base: &Residue,
        k: &BigUint,
        stop: &S,
    ) -> Result<Residue, S::Reason> {
        // Looking costs as much as some products, and so does not pay unless it can save more.
        let small = |base| i32::try_from(base).ok();
        let bases: Option<Vec<_>> = (k.count_ones() >= ONES_WORTH_A_LOOK)
            .then(|| self.export(base).into_iter().map(small).collect())
            .flatten();
        match bases {
            Some(bases) if bases.iter().all(|&base| base == 2) => {
                self.pow_of_two(&vec![k; bases.len()], stop)
            }
            Some(bases) => self.pow_of_small(&bases, k, stop),
            None => self.pow_all(base, k, stop),
        }
    }

    /// Raises x to two exponents with the squarings of one (Yao 1976).
    ///
    /// Each exponent is cut into odd digits d at places i, so that it is the sum of all d·2ⁱ. While x is squared, each
    /// x^(2ⁱ) is multiplied into a bucket for its digit. The power is the product of the buckets, each to its digit.
    pub fn two_powers<S: Interrupt>(
        &self,
        x: &Residue,
        exponents: [&BigUint; 2],
        stop: &S,
    ) -> Result<[Residue; 2], S::Reason> {
        if let [Ok(j @ 1..), Ok(k @ 1..)] = exponents.map(u64::try_from) {
            return self.two_short_powers(x, j, k, stop);
        }
        let mut powers = exponents.map(Buckets::new);
        let mut square = x.clone();
        for place in 0..exponents[0].bits().max(exponents[1].bits()) {
            if powers.iter().all(Buckets::is_complete) {
                break;
            }
            if place > 0 {
                square = self.square(&square);
            }
            for power in powers.iter_mut().filter(|power| !power.is_complete()) {
                stop.check()?;
                power.offer(self, place, &square);
            }
        }
        let [first, second] = powers;
        Ok([first.power(self, stop)?, second.power(self, stop)?])
    }

    /// xʲ and xᵏ for positive exponents that are too short to fill buckets. This follows Euclid's algorithm: if
    /// j = qk + r, then xʲ comes from xᵏ and xʳ.
    fn two_short_powers<S: Interrupt>(
        &self,
        x: &Residue,
        j: u64,
        k: u64,
        stop: &S,
    ) -> Result<[Residue; 2], S::Reason> {
        if j < k {
            return self.two_short_powers(x, k, j, stop).map(|[to_k, to_j]| [to_j, to_k]);
        }
        let (to_k, to_r) = match j % k {
            0 => (self.pow_all(x, &k.into(), stop)?, None),
            r => self.two_short_powers(x, k, r, stop).map(|[to_k, to_r]| (to_k, Some(to_r)))?,
        };
        let to_qk = self.pow_all(&to_k, &(j / k).into(), stop)?;
        Ok([to_r.map(|to_r| self.mul(&to_qk, &to_r)).unwrap_or(to_qk), to_k])
    }

    /// Two to the power of each lane's exponent. A doubling stands in for each multiplication.
    pub fn pow_of_two<S: Interrupt>(
        &self,
        exponents: &[impl Borrow<BigUint>],
        stop: &S,
    ) -> Result<Residue, S::Reason> {
        let one = self.constant(1);
        let mut x = one.clone();
        for ones in bit_columns(exponents) {
            stop.check()?;
            x = self.square_and_double(&x, ones);
        }
        // A doubled square may exceed the size that a sum allows. Multiplying by 1 reduces it.
        Ok(self.mul(&x, &one))
    }

    /// Raises a small number in each lane to one exponent.
    pub fn pow_of_small<S: Interrupt>(
        &self,
        bases: &[i32],
        k: &BigUint,
        stop: &S,
    ) -> Result<Residue, S::Reason> {
        let sizes: Vec<_> = bases.iter().map(|base| base.unsigned_abs()).collect();
        let mut x = self.constant(1);
        for bit in (0..k.bits()).rev() {
            stop.check()?;
            x = self.square(&x);
            if k.bit(bit) {
                // A kernel without a cheap product by small numbers says so at the first bit, and the general
                // method takes over.
                let Some(scaled) = self.scale(&x, &sizes) else {
                    return self.pow_all(&self.import_small(bases), k, stop);
                };
                x = scaled;
            }
        }
        if k.bit(0) {
            let negative =
                bases.iter().rev().fold(0, |lanes, &base| 2 * lanes + u8::from(base < 0));
            let mut negated = self.negate(&x);
            self.swap(negative, &mut x, &mut negated);
        }
        Ok(x)
    }

    /// x^(2^times).
    pub fn square_repeatedly<S: Interrupt>(
        &self,
        x: Residue,
        times: u64,
        stop: &S,
    ) -> Result<Residue, S::Reason> {
        (0..times).try_fold(x, |x, _| stop.check().map(|()| self.square(&x)))
    }

    /// (V_k, V_(k+1)) for V_i = γⁱ + γ⁻ⁱ, from `trace` = V₁, with its own k in each lane.
    pub fn lucas_pair(
        &self,
        trace: &Residue,
        indices: &[impl Borrow<BigUint>],
        stop: &Stop,
    ) -> Result<(Residue, Residue), Stopped> {
        let two = self.constant(2);
        let (mut low, mut high, mut swapped) = (two.clone(), trace.clone(), 0);
        for ones in bit_columns(indices) {
            stop.check()?;
            self.swap(ones ^ swapped, &mut low, &mut high);
            high = self.sub(&self.mul(&low, &high), trace);
            low = self.square_minus_two(&low, &two);
            swapped = ones;
        }
        self.swap(swapped, &mut low, &mut high);
        Ok((low, high))
    }

    /// V_k alone in a ring of one lane, for which the factors 2 of k cost only a squaring each.
    pub fn lucas(&self, trace: &Residue, k: &BigUint, stop: &Stop) -> Result<Residue, Stopped> {
        let (twos, two) = (k.trailing_zeros().unwrap_or(0), self.constant(2));
        let (odd, _) = self.lucas_pair(trace, &[k >> twos], stop)?;
        (0..twos).try_fold(odd, |v, _| stop.check().map(|()| self.square_minus_two(&v, &two)))
    }
}

/// baseᵏ modulo one odd number.
pub(crate) fn pow_mod(
    base: &BigUint,
    k: &BigUint,
    n: &BigUint,
    stop: &Stop,
) -> Result<BigUint, Stopped> {
    let ring = Ring::new(&[n]);
    let power = match i32::try_from(base) {
        Ok(2) => ring.pow_of_two(&[k], stop)?,
        Ok(small) => ring.pow_of_small(&[small], k, stop)?,
        Err(_) => ring.pow_all(&ring.import(&[base]), k, stop)?,
    };
    Ok(ring.export(&power).remove(0))
}
