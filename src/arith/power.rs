//! Powers and Lucas sequences, with a different exponent in each lane.

use std::borrow::Borrow;
use std::ops::Range;

use num_bigint::BigUint;

use super::kernel::Squarings;
use super::{LANES, Residue, Ring};
use crate::control::{Stop, Stopped};

/// An exponentiation calls `check` once for each bit of its exponent, and gives up if that returns an error.
pub(crate) trait Interrupt {
    type Reason;

    fn check(&self) -> Result<(), Self::Reason>;
}

impl Interrupt for Stop {
    type Reason = Stopped;

    #[inline]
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

/// The width of window that takes the fewest products: 2^(width − sliding) for the table, and one for each window of
/// the exponent. `sliding` is 1 for a sliding window, whose table has only odd powers, and 0 for a fixed one.
fn window_width(bits: usize, sliding: usize) -> usize {
    (1..=6).min_by_key(|width| (1 << (width - sliding)) + bits / (width + sliding)).unwrap_or(1)
}

/// The number of ones that an exponent must have before it pays to ask whether its base is small.
const ONES_WORTH_A_LOOK: u64 = 64;

/// The limits on the number of squarings that a kernel does in one call, during which the [`Interrupt`] is not checked.
/// Long numbers get fewer, so that a call takes at most about a tenth of a second.
const RUN_LENGTHS: Range<u64> = 16..256;
const RUN_LENGTH_TIMES_BITS: u64 = 1 << 29;
/// A shorter run of squarings is not worth such a call.
const LEAST_FUSED_RUN: usize = 12;
/// The table of a sliding window takes at most about this much memory, if it has more than one entry.
const MAX_TABLE_BYTES: usize = 256 << 20;

/// The table of a sliding window: x, x³, x⁵, ….
pub(super) struct OddPowers(Vec<Residue>);

impl OddPowers {
    /// The table that suits the exponent k.
    pub fn new<S: Interrupt>(
        ring: &Ring,
        x: &Residue,
        k: &BigUint,
        stop: &S,
    ) -> Result<Self, S::Reason> {
        let fitting = (MAX_TABLE_BYTES / size_of_val(&x[..])).max(1).ilog2() as usize + 1;
        let width = window_width(2 * k.count_ones() as usize, 1).min(fitting);
        let mut table = vec![x.clone()];
        if width > 1 {
            let square = ring.square(x);
            for i in 1..1 << (width - 1) {
                stop.check()?;
                table.push(ring.mul(&table[i - 1], &square));
            }
        }
        Ok(Self(table))
    }

    /// Continues a left-to-right exponentiation through these `bits` of k. Given `power` = x^(k >> `bits.end`), it
    /// returns x^(k >> `bits.start`). `None` stands for 1.
    pub fn continue_power<S: Interrupt>(
        &self,
        ring: &Ring,
        mut power: Option<Residue>,
        k: &BigUint,
        bits: Range<u64>,
        stop: &S,
    ) -> Result<Residue, S::Reason> {
        let (width, mut unread) = (u64::from(self.0.len().ilog2()) + 1, bits.end);
        while let Some(top) = (bits.start..unread).rev().find(|&bit| k.bit(bit)) {
            let window = (top + 1).saturating_sub(width).max(bits.start)..top;
            let low = window.into_iter().find(|&bit| k.bit(bit)).unwrap_or(top);
            let index =
                (low + 1..=top).rev().fold(0, |index, bit| 2 * index + usize::from(k.bit(bit)));
            power = Some(match power {
                Some(power) => {
                    ring.mul(&ring.square_repeatedly(power, unread - low, stop)?, &self.0[index])
                }
                None => self.0[index].clone(),
            });
            unread = low;
        }
        ring.square_repeatedly(power.unwrap_or_else(|| ring.constant(1)), unread - bits.start, stop)
    }
}

/// The partial result of xᵏ while k is read from its lowest bit up. See [`Ring::two_powers`].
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

    /// If a digit of k begins at bit `place`, multiplies `square` = x^(2^place) into the bucket for that digit.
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
            // `spread` moves the bit of each lane into a byte of its own. The multiplication puts the bit of lane 7 − i
            // at the top of byte i.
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
        OddPowers::new(self, base, k, stop)?.continue_power(self, None, k, 0..k.bits(), stop)
    }

    /// Like [`pow_all`](Self::pow_all), but it looks at the base first. If that is a small number, as the base of a
    /// certificate is, the power costs little more than its squarings.
    pub fn pow_of_any<S: Interrupt>(
        &self,
        base: &Residue,
        k: &BigUint,
        stop: &S,
    ) -> Result<Residue, S::Reason> {
        // Exporting the base costs as much as several products, which pays only if the exponent has many ones.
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
        Ok(self.powers_and_square(x.clone(), exponents, 0, stop)?.0)
    }

    /// [`two_powers`](Self::two_powers) by buckets. It squares x at least `times` times, and also returns the last
    /// square.
    pub(super) fn powers_and_square<S: Interrupt>(
        &self,
        mut square: Residue,
        exponents: [&BigUint; 2],
        times: u64,
        stop: &S,
    ) -> Result<([Residue; 2], Residue), S::Reason> {
        let (mut powers, mut place) = (exponents.map(Buckets::new), 0);
        loop {
            for power in powers.iter_mut().filter(|power| !power.is_complete()) {
                stop.check()?;
                power.offer(self, place, &square);
            }
            if powers.iter().all(Buckets::is_complete) {
                break;
            }
            (square, place) = (self.square(&square), place + 1);
        }
        let square = self.square_repeatedly(square, times.saturating_sub(place), stop)?;
        let [first, second] = powers;
        Ok(([first.power(self, stop)?, second.power(self, stop)?], square))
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
        self.square_and_multiply(self.constant(1), 2, &bit_columns(exponents), stop)
    }

    /// Squares x once for each entry of `ones`, and each time multiplies by `base` the lanes whose bit is set there. The
    /// base is below 2²⁰. From x = 1, that raises the base to the exponents whose [`bit_columns`] these are.
    pub(super) fn square_and_multiply<S: Interrupt>(
        &self,
        mut x: Residue,
        base: u32,
        ones: &[u8],
        stop: &S,
    ) -> Result<Residue, S::Reason> {
        let mut has_doubled = false;
        for ones in ones.chunks(self.run_length()) {
            if let Some(next) =
                self.fused_squarings(&x, Squarings::TimesBase { base, ones, first_lane: 0 })
            {
                x = next;
                ones.iter().try_for_each(|_| stop.check())?;
                continue;
            }
            for &lanes in ones {
                stop.check()?;
                x = match base {
                    2 => self.square_and_double(&x, lanes),
                    _ => self.times_small(self.square(&x), base, lanes),
                };
            }
            has_doubled = base == 2;
        }
        // A doubled square may exceed the size that a sum allows. Multiplying by 1 reduces it.
        Ok(if has_doubled { self.mul(&x, &self.constant(1)) } else { x })
    }

    /// Whether the kernel multiplies a residue like x by this number in much less time than by any other.
    pub(super) fn multiplies_quickly_by(&self, x: &Residue, factor: u32) -> bool {
        factor == 2 || self.scale(x, &[factor; LANES][..self.moduli().len()]).is_some()
    }

    /// Multiplies by a positive `factor` the lanes whose bit is set.
    fn times_small(&self, mut x: Residue, factor: u32, lanes: u8) -> Residue {
        if lanes == 0 {
            return x;
        }
        let factors: [u32; LANES] =
            std::array::from_fn(|lane| if lanes >> lane & 1 == 1 { factor } else { 1 });
        self.scale(&x, &factors[..self.moduli().len()]).unwrap_or_else(|| {
            let mut multiple = (0..factor.ilog2()).rev().fold(x.clone(), |sum, bit| {
                let double = self.add(&sum, &sum);
                if factor >> bit & 1 == 1 { self.add(&double, &x) } else { double }
            });
            self.swap(lanes, &mut x, &mut multiple);
            x
        })
    }

    fn run_length(&self) -> usize {
        (RUN_LENGTH_TIMES_BITS / self.moduli()[0].bits()).clamp(RUN_LENGTHS.start, RUN_LENGTHS.end)
            as usize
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
        if self.scale(&x, &sizes).is_none() {
            // The kernel has no cheap product by small numbers.
            return self.pow_all(&self.import_small(bases), k, stop);
        } else if let [size @ (1..)] = sizes[..] {
            x = self.square_and_multiply(x, size, &bit_columns(&[k]), stop)?;
        } else {
            for bit in (0..k.bits()).rev() {
                stop.check()?;
                x = self.square(&x);
                if k.bit(bit) {
                    x = self.scale(&x, &sizes).expect("the kernel has just taken these factors");
                }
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
        self.repeat(x, times, stop, |x| self.square(x), Squarings::Plain)
    }

    /// Takes x to x² − 2 so many times. `two` must be that constant.
    pub(super) fn square_minus_two_repeatedly<S: Interrupt>(
        &self,
        x: Residue,
        two: &Residue,
        times: u64,
        stop: &S,
    ) -> Result<Residue, S::Reason> {
        self.repeat(x, times, stop, |x| self.square_minus_two(x, two), Squarings::MinusTwo)
    }

    /// Applies `step` to x `times` times, many in one call to the kernel if the kernel offers that. `run(count)`
    /// describes `count` such steps to the kernel.
    #[inline]
    fn repeat<S: Interrupt>(
        &self,
        mut x: Residue,
        times: u64,
        stop: &S,
        step: impl Fn(&Residue) -> Residue,
        run: fn(usize) -> Squarings<'static>,
    ) -> Result<Residue, S::Reason> {
        let mut left = times as usize;
        while left >= LEAST_FUSED_RUN {
            let count = left.min(self.run_length());
            let Some(next) = self.fused_squarings(&x, run(count)) else { break };
            (x, left) = (next, left - count);
            (0..count).try_for_each(|_| stop.check())?;
        }
        (0..left).try_fold(x, |x, _| stop.check().map(|()| step(&x)))
    }

    /// (V_k, V_(k+1)) for V_i = γⁱ + γ⁻ⁱ, from `trace` = V₁, with its own k in each lane.
    pub fn lucas_pair(
        &self,
        trace: &Residue,
        indices: &[impl Borrow<BigUint>],
        stop: &Stop,
    ) -> Result<(Residue, Residue), Stopped> {
        let two = self.constant(2);
        let [low, high] = self.lucas_ladder(
            [two.clone(), trace.clone()],
            trace,
            &two,
            &bit_columns(indices),
            stop,
        )?;
        Ok((low, high))
    }

    /// Takes (V_j, V_(j+1)) through some further bits of the index, given as [`bit_columns`].
    pub(super) fn lucas_ladder(
        &self,
        [mut low, mut high]: [Residue; 2],
        trace: &Residue,
        two: &Residue,
        columns: &[u8],
        stop: &Stop,
    ) -> Result<[Residue; 2], Stopped> {
        let mut swapped = 0;
        for &ones in columns {
            stop.check()?;
            self.swap(ones ^ swapped, &mut low, &mut high);
            high = self.sub(&self.mul(&low, &high), trace);
            low = self.square_minus_two(&low, two);
            swapped = ones;
        }
        self.swap(swapped, &mut low, &mut high);
        Ok([low, high])
    }
}
