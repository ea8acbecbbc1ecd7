//! Euclid's algorithm by Lehmer's method, and what follows from its remainders: the gcd, inverses, the Jacobi symbol,
//! and the first remainder within a bound, which Cornacchia's algorithm needs.
//!
//! The next quotients of two long numbers usually depend only on their leading bits. So the algorithm runs on the
//! leading 124 bits, and gathers its steps in a 2×2 matrix, which is then applied to the full numbers in one pass.
//! [`euclid_lanes`](super::euclid_lanes) does the same for many pairs of numbers at once.
//!
//! Where the low k bits of a number x have been cut off, the *true value* of what is left is x/2ᵏ, without rounding.

use num_bigint::BigUint;
use num_integer::Integer;

use super::{from_words, low_word, word};

/// The quotients are computed on numbers of at most this many bits.
const LEADING_BITS: u32 = 62;
/// A matrix that comes from inexact leading bits has entries of at most this many bits.
const ENTRY_BITS: u32 = LEADING_BITS / 2;

/// Receives the steps of Euclid's algorithm as they are taken, to compute an inverse or a Jacobi symbol from them.
pub(super) trait Observer {
    /// Called for every step, in order, with its quotient modulo 2⁶⁴.
    fn quotient(&mut self, _low_bits: u64) {}
    /// Called with the matrix of some steps that the leading bits have decided.
    fn steps(&mut self, _matrix: &Matrix) {}
    /// Called for a step that the leading bits could not decide, and that took a division of the full numbers.
    fn long_step(&mut self, _quotient: &BigUint) {}
}

impl Observer for () {}

/// The effect of `count` steps: they turn the pair (a, b) into (`u[0]`·a + `v[0]`·b, `u[1]`·a + `v[1]`·b). The two
/// entries of a row, `u[i]` and `v[i]`, never have the same sign.
pub(super) struct Matrix {
    pub u: [i64; 2],
    pub v: [i64; 2],
    pub count: u32,
}

impl Matrix {
    /// Runs Euclid's algorithm on a ≥ b, which are below 2⁶² and may each differ from the true value by up to
    /// `error`. It stops before the first quotient that the errors make uncertain, or once b may be at most `bound`.
    ///
    /// Unless `error` is 0, the entries of the matrix stay below 2³¹. The reason is that a step which divides by b
    /// gives new entries of size at most a₀/b, where a₀ is the original a. Their size is also at most the error bound
    /// of the new remainder, which is below b if the step is taken. So their squares are below a₀.
    fn of_words([mut a, mut b, bound]: [u64; 3], error: u64, observer: &mut impl Observer) -> Self {
        let (mut u, mut v, mut count) = ([1, 0], [0, 1], 0);
        let (mut error_a, mut error_b) = (error, error);
        while b > bound + error_b {
            let (quotient, next) = (a / b, a % b);
            let error_next = error_a + quotient * error_b;
            if next < error_next || b - next <= error_next + error_b {
                break;
            }
            (a, b) = (b, next);
            (error_a, error_b) = (error_b, error_next);
            u = [u[1], u[0] - quotient as i64 * u[1]];
            v = [v[1], v[0] - quotient as i64 * v[1]];
            count += 1;
            observer.quotient(quotient);
        }
        Self { u, v, count }
    }

    /// The matrix of the steps of `self` followed by those of `next`.
    pub fn then(&self, next: &Self) -> Self {
        let column = |x: [i64; 2]| [0, 1].map(|row| next.u[row] * x[0] + next.v[row] * x[1]);
        Self { u: column(self.u), v: column(self.v), count: self.count + next.count }
    }
}

/// The numbers a, b and the bound, all shifted right by the same amount, so that a has at most 124 bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Leading([u128; 3]);

impl Leading {
    /// How many low bits have to be cut off to leave a with at most `word_bits`.
    fn excess(&self, word_bits: u32) -> u32 {
        (128 - self.0[0].leading_zeros()).saturating_sub(word_bits)
    }

    pub fn first_words(&self, word_bits: u32) -> [u64; 3] {
        self.0.map(|x| (x >> self.excess(word_bits)) as u64)
    }

    /// The words for a second round: the leading bits of a, b and the bound after the steps of `first`. Each is within
    /// 2 of its true value.
    ///
    /// The numbers in `self` are below their true values by less than 1. The two entries in a row of the matrix have
    /// opposite signs, so the row turns that into an error less than its larger entry, which is below 2³¹. Cutting off
    /// at least 31 bits makes that error less than 1, and the cut itself adds less than 1.
    pub fn second_words(&self, first: &Matrix, word_bits: u32) -> [u64; 3] {
        let [a, b, bound] = self.0;
        let row = |row: usize| {
            let times = |x: u128, factor: i64| x.wrapping_mul(factor as u128);
            times(a, first.u[row]).wrapping_add(times(b, first.v[row]))
        };
        let next = Self([row(0), row(1), bound]);
        let cut = next.excess(word_bits).max(ENTRY_BITS);
        next.0.map(|x| (x >> cut) as u64)
    }
}

/// Two consecutive remainders a ≥ b of Euclid's algorithm, as words with the lowest first. The top word of a is not 0,
/// and b is padded with zeros to the same length.
pub(super) struct Remainders {
    pub a: Vec<u64>,
    pub b: Vec<u64>,
}

/// The 128 bits of a number that start at the position `bit`.
fn bits_from(words: &[u64], bit: usize) -> u128 {
    let word = |at: usize| u128::from(words.get(at).copied().unwrap_or(0));
    let (at, shift) = (bit / 64, bit % 64);
    (word(at) | word(at + 1) << 64) >> shift | word(at + 2) << 64 << (64 - shift)
}

impl Remainders {
    pub fn new(a: &BigUint, b: &BigUint) -> Self {
        let (a, mut b) = (a.to_u64_digits(), b.to_u64_digits());
        b.resize(a.len(), 0);
        Self { a, b }
    }

    pub fn b_exceeds(&self, bound: &[u64]) -> bool {
        let length = self.b.iter().rposition(|&word| word != 0).map_or(0, |top| top + 1);
        let by_words = || self.b[..length].iter().rev().cmp(bound.iter().rev());
        length.cmp(&bound.len()).then_with(by_words).is_gt()
    }

    /// Takes steps of Euclid's algorithm, and stops at the first b that is at most the bound.
    pub fn run(&mut self, bound: &[u64], observer: &mut impl Observer) {
        while self.b_exceeds(bound) {
            self.advance(bound, observer);
        }
    }

    /// Takes at least one step, and none after b has come down to the bound. At the start b must exceed the bound.
    pub fn advance(&mut self, bound: &[u64], observer: &mut impl Observer) {
        let matrix = self.leading_steps(bound, observer);
        if matrix.count == 0 {
            let b = from_words(&self.b);
            let (quotient, remainder) = from_words(&self.a).div_rem(&b);
            observer.quotient(low_word(&quotient));
            observer.long_step(&quotient);
            *self = Self::new(&b, &remainder);
        } else {
            observer.steps(&matrix);
            self.apply(&matrix);
        }
    }

    pub fn leading(&self, bound: &[u64]) -> Leading {
        let top = self.a[self.a.len() - 1];
        let shift = (64 * self.a.len() - top.leading_zeros() as usize)
            .saturating_sub(2 * LEADING_BITS as usize);
        Leading([&self.a[..], &self.b, bound].map(|x| bits_from(x, shift)))
    }

    /// The steps that the leading bits decide, in two rounds on single words.
    fn leading_steps(&self, bound: &[u64], observer: &mut impl Observer) -> Matrix {
        let leading = self.leading(bound);
        let is_exact = leading.excess(LEADING_BITS) == 0;
        let first =
            Matrix::of_words(leading.first_words(LEADING_BITS), (!is_exact).into(), observer);
        if is_exact || first.count == 0 {
            return first;
        }
        first.then(&Matrix::of_words(leading.second_words(&first, LEADING_BITS), 2, observer))
    }

    pub fn apply(&mut self, Matrix { u, v, count }: &Matrix) {
        let ([u0, u1], [v0, v1]) = (u.map(i64::unsigned_abs), v.map(i64::unsigned_abs));
        // After an even number of steps, the new pair is (p·a − q·b, s·b − r·a) with p, q, r, s ≥ 0. After an odd
        // number all signs are reversed, and exchanging a and b gives the same form again.
        let [p, q, r, s] = if count.is_even() {
            [u0, v0, u1, v1]
        } else {
            std::mem::swap(&mut self.a, &mut self.b);
            [v0, u0, v1, u1]
        };
        // The subtractions are done as additions, so that all sums are unsigned. For numbers of k words,
        // −q·b ≡ q·!b + q modulo 2^(64k), where !b is the bitwise complement. The term q enters as the first carry. The
        // same goes for −r·a.
        let times = |x: u64, y: u64| u128::from(x) * u128::from(y);
        let (mut carry_a, mut carry_b) = (q, r);
        for (a, b) in self.a.iter_mut().zip(&mut self.b) {
            let new_a = times(p, *a) + times(q, !*b) + u128::from(carry_a);
            let new_b = times(s, *b) + times(r, !*a) + u128::from(carry_b);
            (*a, carry_a) = (new_a as u64, (new_a >> 64) as u64);
            (*b, carry_b) = (new_b as u64, (new_b >> 64) as u64);
        }
        while self.a.last() == Some(&0) {
            self.a.pop();
            self.b.pop();
        }
    }
}

pub(crate) fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
    let mut remainders = Remainders::new(a.max(b), a.min(b));
    remainders.run(&[], &mut ());
    from_words(&remainders.a)
}

/// 1/x modulo n, if there is one.
pub(crate) fn inverse(x: &BigUint, n: &BigUint) -> Option<BigUint> {
    /// The cofactors of the extended algorithm: a ≡ ±`sizes[0]`·x and b ≡ ∓`sizes[1]`·x modulo n, with the upper
    /// signs if `a_is_positive`. `sizes[0]` is never the larger, and is padded with zeros to the length of `sizes[1]`.
    struct Cofactors {
        sizes: [Vec<u64>; 2],
        a_is_positive: bool,
    }

    impl Observer for Cofactors {
        fn steps(&mut self, Matrix { u, v, count }: &Matrix) {
            let [of_a, of_b] = &mut self.sizes;
            let times = |x: u64, factor: i64| u128::from(x) * u128::from(factor.unsigned_abs());
            let (mut sum_a, mut sum_b) = (0, 0);
            for (a, b) in of_a.iter_mut().zip(of_b.iter_mut()) {
                sum_a = (sum_a >> 64) + times(*a, u[0]) + times(*b, v[0]);
                sum_b = (sum_b >> 64) + times(*a, u[1]) + times(*b, v[1]);
                (*a, *b) = (sum_a as u64, sum_b as u64);
            }
            if (sum_a | sum_b) >> 64 != 0 {
                of_a.push((sum_a >> 64) as u64);
                of_b.push((sum_b >> 64) as u64);
            }
            self.a_is_positive ^= count.is_odd();
        }

        fn long_step(&mut self, quotient: &BigUint) {
            let next = from_words(&self.sizes[0]) + quotient * from_words(&self.sizes[1]);
            self.sizes.swap(0, 1);
            self.sizes[1] = next.to_u64_digits();
            let length = self.sizes[1].len();
            self.sizes[0].resize(length, 0);
            self.a_is_positive ^= true;
        }
    }

    let mut remainders = Remainders::new(n, &(x % n));
    let mut cofactors = Cofactors { sizes: [vec![0], vec![1]], a_is_positive: false };
    remainders.run(&[], &mut cofactors);
    let size = from_words(&cofactors.sizes[0]);
    (remainders.a == [1]).then(|| if cofactors.a_is_positive { size } else { (n - size) % n })
}

/// The inverse of each number modulo n, at the cost of only one run of Euclid's algorithm (Montgomery's trick). `None`
/// if some number has no inverse, or if there are no numbers. `reduce` must reduce a product of two residues modulo n.
pub(super) fn inverses(
    numbers: &[&BigUint],
    n: &BigUint,
    reduce: impl Fn(BigUint) -> BigUint,
) -> Option<Vec<BigUint>> {
    let (last, others) = numbers.split_last()?;
    if others.iter().all(|x| x == last) {
        return Some(vec![inverse(last, n)?; numbers.len()]);
    }
    let mut products = vec![numbers[0].clone()];
    for &x in &numbers[1..] {
        products.push(reduce(x * &products[products.len() - 1]));
    }
    let mut of_product = inverse(&products.pop()?, n)?;
    let mut inverses = Vec::new();
    for (&x, before) in numbers[1..].iter().zip(&products).rev() {
        inverses.push(reduce(&of_product * before));
        of_product = reduce(of_product * x);
    }
    inverses.push(of_product);
    inverses.reverse();
    Some(inverses)
}

/// The Jacobi symbol (x/n), for odd n.
pub(crate) fn jacobi(x: &BigUint, n: &BigUint) -> i8 {
    /// The symbol sought is `sign` times (b/a), or `sign` times (a/b) if `b_is_denominator`. Only the low words of
    /// the remainders a and b are kept.
    struct Symbol {
        a: u64,
        b: u64,
        b_is_denominator: bool,
        sign: i8,
    }

    impl Observer for Symbol {
        fn quotient(&mut self, quotient: u64) {
            let (a, b) = (self.a, self.b);
            let next = a.wrapping_sub(quotient.wrapping_mul(b));
            if !self.b_is_denominator && b % 2 == 1 {
                self.sign *= word::reciprocity(a, b);
                self.b_is_denominator = true;
            } else if !self.b_is_denominator && b % 4 == 2 {
                // The denominator changes from a to `next`, and both are odd. With b = 2c, (b/a) is (2/a)·(a/c) times
                // the sign from reciprocity. Since a ≡ `next` (mod c), the factor (a/c) stays the same. If 4 divides b,
                // the whole symbol stays the same, so that case needs no branch.
                let part = |odd| word::symbol_of_two(odd) * word::reciprocity(odd, b / 2);
                self.sign *= part(a) * part(next);
            }
            (self.a, self.b, self.b_is_denominator) = (b, next, !self.b_is_denominator);
        }
    }

    let x = x % n;
    let mut symbol = Symbol { a: low_word(n), b: low_word(&x), b_is_denominator: false, sign: 1 };
    let mut remainders = Remainders::new(n, &x);
    remainders.run(&[], &mut symbol);
    if remainders.a == [1] { symbol.sign } else { 0 }
}

/// The Jacobi symbol (x/n) of a small x, for odd n.
pub(crate) fn small_jacobi(x: i64, n: &BigUint) -> i8 {
    let (size, n_low) = (x.unsigned_abs(), low_word(n));
    if size == 0 {
        return i8::from(n.bits() == 1);
    }
    let (twos, odd) = (size.trailing_zeros(), size >> size.trailing_zeros());
    let minus = if x < 0 && n_low % 4 == 3 { -1 } else { 1 };
    let two = if twos.is_odd() { word::symbol_of_two(n_low) } else { 1 };
    minus * two * word::reciprocity(odd, n_low) * word::jacobi(word::remainder(n, odd), odd)
}
