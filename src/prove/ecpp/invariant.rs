//! Evaluates the class invariant of a form, from an eta quotient.
//!
//! With τ = (−b + √−d)/2a, q = e^(2πiτ) and E(q) = ∏(1 − qᵏ), Weber's roots of j and of j − 1728 are
//!
//! - γ₂ = w + 256/w², for w = q^(−1/3)·(E(q)/E(q²))⁸;
//! - γ₃ = w + 8 − 256/w − 256/(w + 16), for w = q^(−1/2)·(E(√q)/E(q²))⁸.

use std::f64::consts::{LN_2, PI};

use num_bigint::{BigInt, BigUint};

use super::fixed::{Complex, exp_pi_sqrt};
use super::forms::Form;
use crate::arith::{inverse, modulo};

/// A number that generates the same field as j.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Invariant {
    /// γ₃·√−d for an odd d, and γ₃·√d if 8 divides d. Its polynomial has coefficients about half as long
    /// as that of j, and its sign tells a curve from its twist.
    SquareRoot,
    /// γ₂, unless 3 divides d. Its coefficients are a third as long.
    CubeRoot,
    J,
}

impl Invariant {
    pub fn of(d: u32) -> Self {
        match d {
            _ if d % 8 != 4 => Self::SquareRoot,
            _ if !d.is_multiple_of(3) => Self::CubeRoot,
            _ => Self::J,
        }
    }

    /// The length of its polynomial's coefficients, over that for j.
    pub fn relative_height(self) -> f32 {
        match self {
            Self::SquareRoot => 0.65,
            Self::CubeRoot => 0.33,
            Self::J => 1.0,
        }
    }
}

/// j modulo n, from the invariant of −d.
pub(super) fn j_invariant(d: u32, root: &BigUint, n: &BigUint) -> BigUint {
    match Invariant::of(d) {
        Invariant::SquareRoot => {
            let radicand = modulo(&(if d % 2 == 1 { -i64::from(d) } else { d.into() }).into(), n);
            (root.pow(2) * inverse(&radicand, n).unwrap_or_default() + 1728u32) % n
        }
        Invariant::CubeRoot => root.pow(3) % n,
        Invariant::J => root.clone(),
    }
}

/// log₂ of 1/|q|.
fn log_leading_term(d: u32, form: Form) -> f64 {
    PI * f64::from(d).sqrt() / (form.a as f64 * LN_2)
}

/// An upper bound for log₂(1 + |invariant|), since |j| ≤ 1/|q| + 2115.
pub(super) fn log_bound(d: u32, form: Form) -> f64 {
    let log = log_leading_term(d, form);
    let plus = |constant: f64| log + (1.0 + constant * (-log).exp2()).log2();
    match Invariant::of(d) {
        Invariant::SquareRoot => (plus(2115.0 + 1728.0) + f64::from(d).log2()) / 2.0 + 0.1,
        Invariant::CubeRoot => plus(2116.0) / 3.0 + 0.2,
        Invariant::J => plus(2116.0),
    }
}

/// The invariant of one discriminant, at one precision.
pub(super) struct Values {
    d: u32,
    bits: u64,
    /// e^(π√d), which is ±q^(−a) for every form.
    exponential: BigInt,
    root_of_d: BigInt,
}

impl Values {
    pub fn new(d: u32, bits: u64) -> Self {
        let root_of_d = (BigInt::from(d) << (2 * bits)).sqrt();
        Self { d, bits, exponential: exp_pi_sqrt(d, bits), root_of_d }
    }

    /// In fixed point. The error is a few units relative to the bound for the value.
    pub fn at(&self, form: Form) -> Complex {
        match Invariant::of(self.d) {
            Invariant::SquareRoot => self.square_root(form),
            Invariant::CubeRoot => self.cube_root(form),
            Invariant::J => self.cube_root(form).pow(3, self.bits),
        }
    }

    fn cube_root(&self, form @ Form { a, b, c }: Form) -> Complex {
        let bits = self.bits;
        // The conjugates of γ₂ are its values at forms with 3 ∤ a and 3 | b. Getting there by
        // τ ↦ τ − 1 multiplies it by a cube root of unity, and by τ ↦ −1/τ leaves it alone.
        let turns = if a % 3 != 0 { a * b } else { -b * c } % 3;
        let (root, shift) = self.leading_term(form, 3, turns);
        let q = root.reciprocal(bits).pow(3, bits).map(|part| part >> (3 * shift));
        let w = root.mul(&eta_quotient(&q, 2, bits), bits);
        let correction = w.reciprocal(bits).square(bits).map(|part| (part << 8u32) >> (2 * shift));
        w.map(|part| part << shift).add(&correction)
    }

    fn square_root(&self, form: Form) -> Complex {
        let bits = self.bits;
        let (root, shift) = self.leading_term(form, 2, 0);
        let root_of_q = root.reciprocal(bits).map(|part| part >> shift);
        let w = root.mul(&eta_quotient(&root_of_q, 4, bits), bits);
        // 1/w + 1/(w + 16) = 2(w + 8)/(w·(w + 16)), in which every w lacks its shift.
        let eight = Complex::one(bits + 3).map(|part| part >> shift);
        let middle = w.clone().add(&eight);
        let reciprocal = w.mul(&middle.clone().add(&eight), bits).reciprocal(bits);
        let correction = middle.mul(&reciprocal, bits).map(|part| (part << 9u32) >> shift);
        let gamma = middle.map(|part| part << shift).sub(&correction);

        let factor = &self.root_of_d * conjugate_sign(form);
        let Complex { re, im } = gamma.map(|part| (part * &factor) >> bits);
        if self.d % 2 == 1 { Complex { re: -im, im: re } } else { Complex { re, im } }
    }

    /// q^(−1/k)·e^(2πi·turns/k) as v·2^shift with 1 ≤ |v| < 2. It is a ka-th root of ±e^(π√d), and
    /// Newton's iteration for that is several times cheaper than an exponential.
    fn leading_term(&self, form @ Form { a, b, .. }: Form, k: i64, turns: i64) -> (Complex, u64) {
        const FIRST_BITS: u64 = 40;
        let angle = PI * (b + 2 * a * turns) as f64 / (k * a) as f64;
        let log = log_leading_term(self.d, form) / k as f64;
        let part =
            |unit: f64| BigInt::from((unit * (log.fract() + FIRST_BITS as f64).exp2()) as i64);
        let (degree, shift) = ((k * a) as u64, log as u64);
        let power = if b % 2 == 0 { self.exponential.clone() } else { -&self.exponential }
            >> (shift * degree);

        let margin = u64::from(degree.ilog2()) + 6;
        let halve = |&bits: &u64| {
            Some(bits / 2 + margin / 2 + 1).filter(|_| bits > 2 * FIRST_BITS - 20 - margin)
        };
        let precisions: Vec<_> = std::iter::successors(Some(self.bits), halve).collect();
        let (mut v, mut known) =
            (Complex { re: part(angle.cos()), im: part(angle.sin()) }, FIRST_BITS);
        for &bits in precisions.iter().rev() {
            v = v.map(|part| (part << bits) >> known);
            let target = &power >> (self.bits - bits);
            let mut excess = v.pow(degree, bits);
            excess.re -= &target;
            let divisor = target * degree;
            let step = v.mul(&excess.map(|part| (part << bits) / &divisor), bits);
            (v, known) = (v.sub(&step), bits);
        }
        (v, shift)
    }
}

/// The sign that makes the square root at this form a conjugate of that at the principal form, by
/// Shimura's reciprocity law. The law needs an odd a; τ ↦ τ − 1 and τ ↦ −1/τ lead there, and each negates γ₃.
fn conjugate_sign(Form { a, b, c }: Form) -> i64 {
    match (a % 2, c % 2) {
        (0, 0) => -conjugate_sign(Form { a, b: b + 2 * a, c: a + b + c }),
        (0, _) => -conjugate_sign(Form { a: c, b: -b, c: a }),
        _ => 1 - (if b % 2 == 0 { a + b } else { b } & 2),
    }
}

/// (E(q)/E(q^level))⁸, by Euler's series E(q) = 1 + Σ (−1)ᵏ(q^(k(3k−1)/2) + q^(k(3k+1)/2)).
fn eta_quotient(q: &Complex, level: u64, bits: u64) -> Complex {
    let (mut above, mut below) = (Complex::one(bits), Complex::one(bits));
    // From one exponent to the next is a gap of 2k − 1, and then of k.
    let (q_squared, mut gaps, mut term) =
        (q.square(bits), [q.clone(), q.clone()], Complex::one(bits));
    for k in 1.. {
        let include = if k % 2 == 1 { Complex::sub } else { Complex::add };
        for gap in &gaps {
            // Digits of the gap that the small term would shift out are dropped first.
            let dropped = bits.saturating_sub(term.bits() + 2);
            term = term.mul(&gap.map(|part| part >> dropped), bits - dropped);
            above = include(above, &term);
            if level * (term.bits() + 1) > (level - 1) * bits {
                below = include(below, &term.pow(level, bits));
            }
        }
        if term.bits() + gaps[0].bits() < bits + 4 {
            break;
        }
        gaps = [gaps[0].mul(&q_squared, bits), gaps[1].mul(q, bits)];
    }
    above.mul(&below.reciprocal(bits), bits).pow(8, bits)
}
