//! Chooses which discriminants to try, and which square roots to buy for them.
//!
//! A fundamental discriminant is a product of g signed primes p*: −4, ±8, and ±p ≡ 1 (mod 4). It is
//! of use only if every (p*/n) = 1, and then yields two orders with probability 2^(g−1)/h for the class
//! number h. One root √p* serves all products. So each discriminant has a *price* for an order, and
//! roots are bought whenever the cheaper discriminants that they unlock repay them.

use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigUint;

use super::MAX_DISCRIMINANT;
use super::cost::{CostModel, EVEN_ABUNDANCE, ODD_ABUNDANCE};
use crate::arith::sieve::small_primes;
use crate::arith::{small_jacobi, word};
use crate::control::{Stop, Stopped};

/// No number up to `MAX_DISCRIMINANT` has more prime factors.
const MAX_FACTORS: usize = 9;

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Discriminant {
    /// The discriminant is −d.
    pub d: u32,
    factors: [u32; MAX_FACTORS],
    factor_count: u8,
    /// What its curve would cost to build.
    pub curve_cost: f32,
    /// The expected number of orders, and the expected cost of each.
    orders: f32,
    price: f32,
}

impl Discriminant {
    /// Indices into [`Pool::primes`].
    pub fn factors(&self) -> &[u32] {
        &self.factors[..self.factor_count.into()]
    }
}

/// The discriminants of one step.
pub(super) struct Pool<'a> {
    n: &'a BigUint,
    model: &'a CostModel,
    class_numbers: Arc<Vec<u16>>,
    limit: u32,
    /// The signed primes with (p*/n) = 1 by size, as far as they have been looked at.
    primes: Vec<i32>,
    next_prime: usize,
    /// How many of them are bought.
    bought: usize,
    /// The untried products of the bought primes, cheapest last.
    untried: Vec<Discriminant>,
    /// What the next purchase would add.
    offer: Option<Vec<Discriminant>>,
    /// The most that is paid for an order. It rises whenever nothing is to be had for it.
    bid: f32,
}

impl<'a> Pool<'a> {
    pub fn new(n: &'a BigUint, model: &'a CostModel, stop: &Stop) -> Result<Self, Stopped> {
        // −4 comes first, since its lane also yields what the other roots need.
        let first = [-4, -3, 5, -7, 8, -8].into_iter().filter(|&p| small_jacobi(p.into(), n) == 1);
        let limit = model.discriminant_limit.min(MAX_DISCRIMINANT);
        Ok(Self {
            n,
            model,
            class_numbers: class_numbers(limit, stop)?,
            limit,
            primes: first.collect(),
            next_prime: 4,
            bought: 0,
            untried: Vec::new(),
            offer: None,
            bid: 0.25,
        })
    }

    /// The signed primes whose roots the discriminants picked so far may need.
    pub fn primes(&self) -> &[i32] {
        &self.primes[..self.bought]
    }

    /// What an order costs by now.
    pub fn bid(&self) -> f32 {
        self.bid
    }

    /// The cheapest untried discriminants that should yield this many orders. Empty when there
    /// are no more below the highest bid.
    pub fn pick(
        &mut self,
        mut orders: f32,
        highest_bid: f32,
        stop: &Stop,
    ) -> Result<Vec<Discriminant>, Stopped> {
        let mut picked = Vec::new();
        while orders > 0.0 && self.bid < highest_bid {
            if let Some(discriminant) = self.untried.pop_if(|cheapest| cheapest.price <= self.bid) {
                orders -= discriminant.orders;
                picked.push(discriminant);
                continue;
            }
            stop.check()?;
            let offer = self.offer.take().unwrap_or_else(|| self.next_offer());
            let affordable =
                offer.iter().rev().take_while(|discriminant| discriminant.price < self.bid);
            if affordable.map(|d| d.orders * (self.bid - d.price)).sum::<f32>()
                > self.model.root_batch_cost
            {
                // Orders in hand may make the purchase needless.
                if !picked.is_empty() {
                    self.offer = Some(offer);
                    break;
                }
                self.bought += self.model.batch;
                self.add(offer);
            } else if self.limit < MAX_DISCRIMINANT
                && self.model.best_price_beyond(self.limit) < self.bid
            {
                self.enlarge(stop)?;
            } else {
                self.offer = Some(offer);
                self.bid *= 1.2;
            }
        }
        Ok(picked)
    }

    fn next_offer(&mut self) -> Vec<Discriminant> {
        let end = self.bought + self.model.batch;
        while self.primes.len() < end {
            let table = small_primes(64 * (self.next_prime as u32 + 16));
            let more = &table[self.next_prime..][..16];
            for (&p, residue) in more.iter().zip(word::remainders(self.n, more)) {
                // By reciprocity, (p*/n) = (n/p).
                if word::jacobi(residue.into(), p.into()) == 1 {
                    self.primes.push(if p % 4 == 1 { p as i32 } else { -(p as i32) });
                }
            }
            self.next_prime += more.len();
        }
        self.products(self.bought..end, 0)
    }

    fn enlarge(&mut self, stop: &Stop) -> Result<(), Stopped> {
        let tried = self.limit;
        self.limit = (2 * tried).min(MAX_DISCRIMINANT);
        self.class_numbers = class_numbers(self.limit, stop)?;
        self.add(self.products(0..self.bought, tried));
        Ok(())
    }

    fn add(&mut self, more: Vec<Discriminant>) {
        self.untried.extend(more);
        self.untried.sort_by(|a, b| b.price.total_cmp(&a.price));
    }

    /// The discriminants above a size whose last prime has one of these indices, cheapest last.
    fn products(&self, last: std::ops::Range<usize>, above: u32) -> Vec<Discriminant> {
        let mut found = Vec::new();
        for index in last {
            self.multiply(Discriminant::default(), 1, index, above, &mut found);
        }
        found.sort_by(|a, b| b.price.total_cmp(&a.price));
        found
    }

    /// Takes one more prime into a product, and then each choice of earlier ones.
    fn multiply(
        &self,
        mut partial: Discriminant,
        product: i64,
        index: usize,
        above: u32,
        found: &mut Vec<Discriminant>,
    ) {
        let p = i64::from(self.primes[index]);
        let (both_even, product) = (product % 2 == 0 && p % 2 == 0, product * p);
        if both_even || product.abs() > self.limit.into() {
            return;
        }
        partial.factors[usize::from(partial.factor_count)] = index as u32;
        partial.factor_count += 1;
        if product < -i64::from(above) {
            found.push(self.priced(Discriminant { d: -product as u32, ..partial }));
        }
        // The primes increase, except that −4 precedes −3.
        let fits =
            |&i: &usize| i == 0 || (product * i64::from(self.primes[i])).abs() <= self.limit.into();
        for earlier in (0..index).take_while(fits) {
            self.multiply(partial, product, earlier, above, found);
        }
    }

    fn priced(&self, discriminant: Discriminant) -> Discriminant {
        let d = discriminant.d;
        let h = u32::from(self.class_numbers[d as usize / 2]);
        let orders = match d {
            3 => 6.0,
            4 => 4.0,
            _ => (1 << discriminant.factor_count) as f32 / h as f32,
        };
        let curve_cost = self.model.curve(d, h);
        Discriminant {
            curve_cost,
            orders,
            price: self.model.order_price(orders, curve_cost),
            ..discriminant
        }
    }
}

/// How well the next step will be supplied with cheap discriminants, from about −1 to 1: the smallest
/// signed primes count for or against, as they are squares modulo q or not.
pub(super) fn abundance(q: &BigUint) -> f32 {
    let residue = word::remainder(q, ODD_ABUNDANCE.iter().fold(8, |product, (p, _)| product * p));
    let even = EVEN_ABUNDANCE[(residue % 8 / 2) as usize];
    even + ODD_ABUNDANCE
        .iter()
        .map(|&(p, weight)| weight * f32::from(word::jacobi(residue % p, p)))
        .sum::<f32>()
}

/// The class number of each fundamental −d up to the limit, at index d/2, by counting reduced forms.
pub(super) fn class_numbers(limit: u32, stop: &Stop) -> Result<Arc<Vec<u16>>, Stopped> {
    static LARGEST: Mutex<Option<Arc<Vec<u16>>>> = Mutex::new(None);
    let largest = || LARGEST.lock().unwrap_or_else(PoisonError::into_inner);
    let length = limit as usize / 2 + 1;
    let mut table = match largest().as_ref() {
        Some(table) if table.len() >= length => return Ok(Arc::clone(table)),
        known => known.map_or_else(Vec::new, |table| table.to_vec()),
    };
    let known = table.len();
    table.resize(length, 0);
    // A stretch of the table stays in the cache while all forms pass over it.
    const STRETCH: usize = 1 << 17;
    for (stretch, counts) in table[known..].chunks_mut(STRETCH).enumerate() {
        let start = known + stretch * STRETCH;
        for a in 1..=(2 * (start + counts.len()) / 3).isqrt() {
            stop.check()?;
            for b in 0..=a {
                // (a, ±b, c) has d = 4ac − b². The signs give one class if b = 0, b = a or c = a.
                let (first, weight) =
                    ((4 * a * a - b * b) / 2, if b == 0 || b == a { 1 } else { 2 });
                let skipped = start.saturating_sub(first).next_multiple_of(2 * a);
                let mut hits = counts.iter_mut().skip(first + skipped - start).step_by(2 * a);
                if skipped == 0
                    && let Some(count) = hits.next()
                {
                    *count = count.wrapping_add(1);
                }
                hits.for_each(|count| *count = count.wrapping_add(weight));
            }
        }
    }
    let table = Arc::new(table);
    let mut largest = largest();
    if largest.as_ref().is_none_or(|other| other.len() < length) {
        *largest = Some(Arc::clone(&table));
    }
    Ok(table)
}
