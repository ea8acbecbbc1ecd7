//! Factoring by escalation. Primes found here are only probable; the callers prove them.

pub(crate) mod ecm;
mod fermat;
mod p_minus_1;
mod rho;
mod stage_two;

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::One;

use crate::arith::sieve::small_primes;
use crate::arith::{LANES, gcd, product, remove_factor, word};
use crate::control::{Control, Progress, Stage, Stop, Stopped};
use crate::screen::{is_probable_prime, perfect_power};

/// Fermat's method and rho each stop at about the cost of the first batch of curves.
const FERMAT_STEPS: u32 = 1 << 10;
const RHO_STEPS: u32 = 1 << 13;
/// B₂/B₁ for curves, where the two stages take about equal shares of the chance for their cost.
const STAGE_TWO_RATIO: u64 = 100;
/// p − 1 runs once for each B₁ of the curves, with bounds that cost about one batch of them.
const P_MINUS_1_OVER_ECM: u64 = 8;

/// B₁ after so many batches of eight curves. Each row is about what finds a factor of the length
/// beside it: the customary bounds, with more curves for our shorter stage two.
fn ecm_bound(batches: u64) -> u64 {
    const SCHEDULE: [(u64, u64); 9] = [
        (2, 300),           // 10 digits
        (4, 2_000),         // 15
        (10, 11_000),       // 20
        (36, 50_000),       // 25
        (90, 250_000),      // 30
        (220, 1_000_000),   // 35
        (640, 3_000_000),   // 40
        (1300, 11_000_000), // 45
        (u64::MAX, 43_000_000),
    ];
    let mut left = batches;
    let row = SCHEDULE
        .iter()
        .find(|(count, _)| left.checked_sub(*count).map(|rest| left = rest).is_none());
    row.map_or(SCHEDULE[8].1, |(_, bound)| *bound)
}

/// A number, as far as it has been taken apart.
pub(crate) struct Factoring {
    /// Probable primes, each with its full exponent.
    pub primes: BTreeMap<BigUint, u32>,
    /// The rest, prime to all of `primes`.
    pub cofactors: Vec<Cofactor>,
}

pub(crate) struct Cofactor {
    pub n: BigUint,
    pub exponent: u32,
    /// What to try next.
    pub effort: Effort,
}

/// The attempts on a cofactor, from the cheapest on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    PrimalityTest,
    /// Perfect powers, Fermat's method and rho.
    Quick,
    /// Elliptic curves, of which so many batches are done; and p − 1 whenever their bound rises.
    Curves(u64),
}

impl Factoring {
    /// Divides the positive m by the primes up to the bound, and splits the rest along the hints.
    pub fn new(m: &BigUint, bound: u32, hints: &[BigUint], stop: &Stop) -> Result<Self, Stopped> {
        let mut factoring = Self { primes: BTreeMap::new(), cofactors: Vec::new() };
        let mut rest = m.clone();
        for primes in small_primes(bound).chunks(256) {
            stop.check()?;
            if rest.bits() <= 64 {
                break;
            }
            let remainders: Vec<_> = word::remainders(&rest, primes).collect();
            for (&p, _) in primes.iter().zip(remainders).filter(|(_, remainder)| *remainder == 0) {
                factoring.primes.insert(p.into(), remove_factor(&mut rest, &p.into()));
            }
        }
        factoring.add(rest, 1, Effort::PrimalityTest);
        for hint in hints {
            stop.check()?;
            let mut index = 0;
            while let Some(cofactor) = factoring.cofactors.get(index) {
                match proper(gcd(hint, &cofactor.n), &cofactor.n) {
                    Some(divisor) => {
                        factoring.split(index, divisor);
                        index = 0;
                    }
                    None => index += 1,
                }
            }
        }
        Ok(factoring)
    }

    /// m > 1 as one cofactor.
    pub fn untouched(m: &BigUint) -> Self {
        let whole = Cofactor { n: m.clone(), exponent: 1, effort: Effort::PrimalityTest };
        Self { primes: BTreeMap::new(), cofactors: vec![whole] }
    }

    /// The product of the prime powers found.
    pub fn factored_part(&self) -> BigUint {
        product(self.primes.iter().map(|(p, &exponent)| p.pow(exponent)).collect())
    }

    /// The cofactor that has had the least effort; among equals the shortest, where a try is cheapest
    /// and a split most likely to leave a prime.
    pub fn most_promising(&self) -> Option<usize> {
        let promise = |&index: &usize| (self.cofactors[index].effort, &self.cofactors[index].n);
        (0..self.cofactors.len()).min_by_key(promise)
    }

    /// Makes all attempts up to this one on every cofactor.
    pub fn advance_through(&mut self, last: Effort, control: &Control) -> Result<(), Stopped> {
        while let Some(index) =
            self.most_promising().filter(|&index| self.cofactors[index].effort <= last)
        {
            self.advance(index, control)?;
        }
        Ok(())
    }

    /// Makes the next attempt on this cofactor. Returns its cost in limb products, roughly.
    pub fn advance(&mut self, index: usize, control: &Control) -> Result<f64, Stopped> {
        let Cofactor { n, exponent, effort } = &self.cofactors[index];
        let (stop, mut cost) = (&control.stop, 0.0);
        control.report(Progress { stage: Stage::Factoring, bits: n.bits(), done: None });
        let (divisor, next) = match *effort {
            Effort::PrimalityTest if is_probable_prime(n, stop)? => {
                let (p, exponent) = (n.clone(), *exponent);
                self.cofactors.remove(index);
                self.add_prime(p, exponent);
                return Ok(cost);
            }
            Effort::PrimalityTest => (None, Effort::Quick),
            Effort::Quick => {
                let root = perfect_power(n, stop)?.map(|(root, _)| root);
                let divisor = match root.or(fermat::split(n, FERMAT_STEPS, stop)?) {
                    None => rho::split(n, RHO_STEPS, stop)?,
                    divisor => divisor,
                };
                (divisor, Effort::Curves(0))
            }
            Effort::Curves(done) => {
                let (b1, batches) = (ecm_bound(done), control.thread_count() as u64);
                cost = (b1 * batches * LANES as u64 * (n.bits() / 64 + 2).pow(2)) as f64;
                let new_bound = done < batches || b1 > ecm_bound(done - batches);
                let mut divisor = None;
                if new_bound {
                    divisor = p_minus_1::split(n, P_MINUS_1_OVER_ECM * b1, stop)?;
                }
                if divisor.is_none() {
                    let plan = ecm::Plan::shared(b1, STAGE_TWO_RATIO * b1, stop)?;
                    let found = control
                        .map((done..done + batches).collect(), |batch| plan.split(n, batch, stop));
                    divisor = found.into_iter().find_map(Result::transpose).transpose()?;
                }
                (divisor, Effort::Curves(done + batches))
            }
        };
        match divisor {
            Some(divisor) => self.split(index, divisor),
            None => self.cofactors[index].effort = next,
        }
        Ok(cost)
    }

    /// Both parts start afresh. Efforts grow geometrically, so little is repeated.
    fn split(&mut self, index: usize, divisor: BigUint) {
        let Cofactor { mut n, exponent, .. } = self.cofactors.remove(index);
        let times = remove_factor(&mut n, &divisor);
        self.add(divisor, exponent * times, Effort::PrimalityTest);
        self.add(n, exponent, Effort::PrimalityTest);
    }

    fn add(&mut self, mut n: BigUint, exponent: u32, effort: Effort) {
        if let Ok(word) = u64::try_from(&n) {
            word::factor(word)
                .into_iter()
                .for_each(|(p, times)| self.add_prime(p.into(), exponent * times));
            return;
        }
        let length = n.bits();
        for (p, known) in &mut self.primes {
            *known += exponent * remove_factor(&mut n, p);
        }
        if n.bits() < length {
            return self.add(n, exponent, effort);
        }
        self.cofactors.push(Cofactor { n, exponent, effort });
    }

    fn add_prime(&mut self, p: BigUint, exponent: u32) {
        let shares = |cofactor: &mut Cofactor| (&cofactor.n % &p).bits() == 0;
        let multiples: Vec<_> = self.cofactors.extract_if(.., shares).collect();
        *self.primes.entry(p).or_default() += exponent;
        for Cofactor { n, exponent, .. } in multiples {
            self.add(n, exponent, Effort::PrimalityTest);
        }
    }
}

fn proper(divisor: BigUint, n: &BigUint) -> Option<BigUint> {
    (!divisor.is_one() && divisor != *n).then_some(divisor)
}

/// The first proper divisor that a lane shares with n.
fn divisor_in(lanes: Vec<BigUint>, n: &BigUint) -> Option<BigUint> {
    lanes.iter().find_map(|x| proper(gcd(x, n), n))
}
