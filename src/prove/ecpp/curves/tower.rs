//! The class polynomial, as a tower of polynomials of prime degree (Enge and Morain 2003).
//!
//! Group the h values of the invariant into cosets of a subgroup of prime order ℓ. Each coset is the
//! set of roots of some Xˡ − θ·Xˡ⁻¹ + …, and the sums θᵢ are the roots of an integer polynomial V of
//! degree h/ℓ. Any other coefficient cᵢ is W(θᵢ)/V′(θᵢ), where W = Σ cᵢ·V/(Y − θᵢ) has integer
//! coefficients too. Then V is treated in the same way. So a root modulo n costs one small equation
//! for each prime of h, in place of one of degree h.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::{BigInt, BigUint};

use super::fixed::{Complex, times};
use super::forms::ClassGroup;
use super::invariant::Invariant;
use super::values::{Values, log_bound};
use crate::arith::{inverse, modulo};
use crate::control::{Stop, Stopped};

/// Towers up to this d are kept for later proofs. They recur often, and all fit in a few megabytes.
const CACHED_UP_TO: u32 = 1 << 13;
/// The precision exceeds the bound on the length of the coefficients by this many bits, to absorb rounding errors.
const GUARD_BITS: u64 = 36;
/// A computed coefficient counts as an integer if it is within 2^(−`INTEGER_BITS`) of one.
const INTEGER_BITS: u64 = 9;

/// Coefficients, from the constant one up.
type Polynomial = Vec<BigInt>;

#[derive(Debug)]
pub struct Tower {
    pub invariant: Invariant,
    /// The sum of all values, which is the θ of the first level.
    trace: BigInt,
    /// In the order in which they are solved. A root of each is the θ of the next.
    levels: Vec<Level>,
}

#[derive(Debug)]
struct Level {
    /// V′, the derivative of the polynomial whose roots are the sums θᵢ.
    derivative: Polynomial,
    /// The polynomials W that give the coefficients of X⁰ to Xˡ⁻² in the level's equation. The top two
    /// coefficients, −θ and 1, need none.
    numerators: Vec<Polynomial>,
}

impl Tower {
    /// The sum of all values of the invariant modulo n, which is the θ of the first level. For class number 1 there
    /// are no levels, and it is the invariant itself.
    pub fn first_sum(&self, n: &BigUint) -> BigUint {
        modulo(&self.trace, n)
    }

    pub fn height(&self) -> usize {
        self.levels.len()
    }

    /// The equation of a level modulo n, without its leading 1. `None` if θ is a repeated root.
    pub fn equation(&self, level: usize, theta: &BigUint, n: &BigUint) -> Option<Vec<BigUint>> {
        let Level { derivative, numerators } = &self.levels[level];
        let value = |w: &Polynomial| {
            w.iter().rev().fold(BigUint::ZERO, |y, c| (y * theta + modulo(c, n)) % n)
        };
        let scale = inverse(&value(derivative), n)?;
        Some(numerators.iter().map(|w| value(w) * &scale % n).chain([(n - theta) % n]).collect())
    }
}

/// The class field of −d. Its tower is computed for the given invariant, or for [`Invariant::plain`] if that
/// fails.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClassField(pub u32, pub Invariant);

impl ClassField {
    /// `None` if the coefficients do not come out as integers.
    pub fn tower(self, stop: &Stop) -> Result<Option<Arc<Tower>>, Stopped> {
        static CACHE: Mutex<Vec<(ClassField, Arc<Tower>)>> = Mutex::new(Vec::new());
        let cache = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, tower)) = cache().iter().find(|(field, _)| *field == self) {
            return Ok(Some(Arc::clone(tower)));
        }
        let Self(d, invariant) = self;
        let tower = match build(d, invariant, stop)? {
            None if invariant != Invariant::plain(d) => build(d, Invariant::plain(d), stop)?,
            tower => tower,
        };
        let tower = tower.map(Arc::new);
        cache().extend(tower.clone().filter(|_| d <= CACHED_UP_TO).map(|tower| (self, tower)));
        Ok(tower)
    }
}

fn build(d: u32, invariant: Invariant, stop: &Stop) -> Result<Option<Tower>, Stopped> {
    let d = invariant.order(d);
    let group = ClassGroup::new(d);
    let bits = coefficient_bits(invariant, d, &group) + GUARD_BITS;
    let index_of: HashMap<_, _> = group.forms.iter().zip(0..).collect();
    // Inverse classes have conjugate values, and so have the cosets that they lie in.
    let mut conjugate: Vec<usize> =
        group.forms.iter().map(|form| index_of[&form.inverse()]).collect();
    let function = Values::new(invariant, d, bits);
    let mut values: Vec<Complex> = Vec::new();
    for (&form, &conjugate) in group.forms.iter().zip(&conjugate) {
        stop.check()?;
        values.push(values.get(conjugate).map_or_else(|| function.at(form), Complex::conjugate));
    }
    // The principal form has the largest value, and with it the largest error. Sums are compared in half of the bits
    // after the point that this error leaves right. A fixed number would not do, since for a large d many values of
    // Weber's functions are tiny.
    let compared_bits = (bits - log_bound(invariant, d, group.forms[0]) as u64) / 2;
    let mut levels = Vec::new();
    for &degree in &group.steps {
        conjugate = conjugate.iter().step_by(degree).map(|index| index / degree).collect();
        let Some(level) = level(&values, &conjugate, bits, stop)? else { return Ok(None) };
        levels.insert(0, level);
        values = values.chunks(degree).map(sum).collect();
        if !are_distinct(&values, bits - compared_bits) {
            return Ok(None);
        }
    }
    Ok(round(&values[0].re, bits).map(|trace| Tower { invariant, trace, levels }))
}

/// Whether the cosets have different sums θ. With a small invariant two may agree, and then θ does not determine
/// its coset. The lowest `ignored_bits` of the sums are not compared.
fn are_distinct(sums: &[Complex], ignored_bits: u64) -> bool {
    // Equal sums must be truncated alike in spite of rounding errors. Many sums are integers, which lie exactly
    // where the truncation jumps. So 11/32 of the last compared bit is added first.
    let offset = BigInt::from(11) << (ignored_bits - 5);
    let rough = |x: &BigInt| (x + &offset) >> ignored_bits;
    let rough: HashSet<_> = sums.iter().map(|sum| (rough(&sum.re), rough(&sum.im))).collect();
    rough.len() == sums.len()
}

/// A bound on the length of the tower's coefficients. The largest are a product of the values of one coset,
/// times the sums of all the other cosets.
fn coefficient_bits(invariant: Invariant, d: u32, group: &ClassGroup) -> u64 {
    let degree = group.steps.first().copied().unwrap_or(1);
    let (mut sums, mut widest) = (0.0, 0f64);
    for coset in group.forms.chunks(degree) {
        let logs = coset.iter().map(|&form| log_bound(invariant, d, form));
        let largest = logs.clone().fold(0.0, f64::max);
        sums += largest + logs.clone().map(|log| (log - largest).exp2()).sum::<f64>().log2();
        widest = widest.max(logs.sum::<f64>() - largest);
    }
    (sums + widest) as u64 + u64::from(group.forms.len().ilog2())
}

fn sum(values: &[Complex]) -> Complex {
    values[1..].iter().fold(values[0].clone(), Complex::add)
}

/// Computes one level from `values`, in which the members of each coset stand together. Returns `None` if a
/// coefficient does not come out as an integer.
///
/// Coset number `conjugate[i]` is the complex conjugate of coset number i. The two are handled together, which
/// keeps all polynomials real.
fn level(
    values: &[Complex],
    conjugate: &[usize],
    bits: u64,
    stop: &Stop,
) -> Result<Option<Level>, Stopped> {
    let degree = values.len() / conjugate.len();
    let cosets = values.chunks(degree).enumerate().filter(|&(index, _)| index <= conjugate[index]);
    let mut cosets: Vec<_> =
        cosets.map(|(index, coset)| (sum(coset), coset, index == conjugate[index])).collect();
    // The numbers stay short for longer if the large roots come last.
    cosets.sort_by_key(|(theta, ..)| theta.bits());
    // Σ cᵢ/(Y − θᵢ) = W/V, summed one fraction at a time.
    let (mut v, mut numerators) = (vec![BigInt::from(1) << bits], vec![Vec::new(); degree - 1]);
    for (theta, coset, is_real) in cosets {
        let denominator =
            if is_real { vec![-&theta.re] } else { vec![theta.norm(bits), -&theta.re << 1] };
        for (w, c) in numerators.iter_mut().zip(from_roots(coset, bits)) {
            stop.check()?;
            let numerator = match is_real {
                true => vec![c.re],
                false => vec![-(&c.re * &theta.re + &c.im * &theta.im) >> (bits - 1), c.re << 1],
            };
            *w = times_monic(w, &denominator, bits);
            add_product(w, &v, &numerator, bits);
        }
        v = times_monic(&v, &denominator, bits);
    }
    let rounded = |w: &Polynomial| w.iter().map(|c| round(c, bits)).collect::<Option<Polynomial>>();
    let derivative =
        rounded(&v).map(|v| v.iter().zip(0u32..).skip(1).map(|(c, k)| c * k).collect());
    let numerators = numerators.iter().map(rounded).collect::<Option<_>>();
    Ok(derivative.zip(numerators).map(|(derivative, numerators)| Level { derivative, numerators }))
}

/// ∏(X − root), without its leading 1.
fn from_roots(roots: &[Complex], bits: u64) -> Vec<Complex> {
    let mut coefficients: Vec<Complex> = Vec::new();
    for root in roots {
        let minus_root = root.map(|part| -part);
        let mut next: Vec<_> = coefficients.iter().map(|c| c.mul(&minus_root, bits)).collect();
        next.push(minus_root);
        for (next, c) in next[1..].iter_mut().zip(&coefficients) {
            *next = c.clone().add(next);
        }
        coefficients = next;
    }
    coefficients
}

/// p times the monic polynomial with these lower coefficients.
fn times_monic(p: &[BigInt], lower: &[BigInt], bits: u64) -> Polynomial {
    let mut product = [&vec![BigInt::ZERO; lower.len()], p].concat();
    add_product(&mut product, p, lower, bits);
    product
}

fn add_product(sum: &mut [BigInt], p: &[BigInt], q: &[BigInt], bits: u64) {
    for (i, p) in p.iter().enumerate() {
        for (sum, q) in sum[i..].iter_mut().zip(q) {
            *sum += times(p, q) >> bits;
        }
    }
}

/// The integer nearest to the fixed-point number x, or `None` if x is not within 2^(−`INTEGER_BITS`) of it.
fn round(x: &BigInt, bits: u64) -> Option<BigInt> {
    let nearest = (x + (BigInt::from(1) << (bits - 1))) >> bits;
    ((x - (&nearest << bits)).bits() <= bits - INTEGER_BITS).then_some(nearest)
}
