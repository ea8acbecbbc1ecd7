//! Chooses which discriminants to try, and which square roots to take for them.
//!
//! A fundamental discriminant is a product of g signed primes p*: −4, ±8, and ±p ≡ 1 (mod 4). For example, −84 =
//! (−4)(−3)(−7). It is of use only if every p* is a square modulo n. With probability 2^(g−1)/h, where h is its class
//! number, it then yields two *orders*: the numbers of points n + 1 ± t of a curve and of its twist. One square root
//! √p* serves all the products that p* occurs in.
//!
//! So each discriminant has a *price*: the expected cost of one order from it. A [`Pool`] holds the discriminants of
//! one step. It keeps a current price, and hands out the discriminants that are no dearer. It takes the roots of
//! another batch of primes when the cheaper discriminants that they allow would repay their cost.
//!
//! When no discriminant is left at the current price, the price rises. A rising price always makes more discriminants
//! available sooner or later, whichever primes are squares modulo n. The reason is that every batch contains negative
//! signed primes, and each of those is a discriminant by itself. So at a high enough price the next batch repays the
//! cost of its roots.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigUint;

use super::class_numbers::class_numbers;
use super::cost::CostModel;
use super::squares::Squares;
use crate::control::Stopped;
use crate::jobs::Workers;
use crate::prove::ecpp::MAX_DISCRIMINANT;

/// The most distinct primes that divide any d up to `MAX_DISCRIMINANT`.
const MAX_FACTORS: usize = 9;
/// The factor by which the price rises when nothing is to be had for it.
const PRICE_RISE: f32 = 1.15;

#[derive(Clone, Copy, Debug, Default)]
pub struct Discriminant {
    /// The discriminant is −d.
    pub d: u32,
    /// Indices into [`Pool::primes()`], the largest first.
    pub factors: Factors,
    /// What its curve would cost to build.
    pub curve_cost: f32,
    /// The expected number of orders that the discriminant yields.
    pub orders: f32,
    /// The expected cost of each of those orders.
    price: f32,
}

/// The signed primes of a discriminant, each given by its place (its index) in a list of primes or of their square
/// roots. The places are kept in an array, to avoid an allocation.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "messages", derive(serde::Serialize, serde::Deserialize))]
pub struct Factors {
    places: [u32; MAX_FACTORS],
    count: u8,
}

impl Factors {
    pub fn and(mut self, place: u32) -> Self {
        self.places[usize::from(self.count)] = place;
        self.count += 1;
        self
    }

    pub fn map(&self, mut new_place: impl FnMut(u32) -> u32) -> Self {
        self.iter().fold(Self::default(), |factors, &place| factors.and(new_place(place)))
    }
}

impl std::ops::Deref for Factors {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.places[..self.count.into()]
    }
}

/// The discriminants of one step.
pub struct Pool<'a> {
    model: &'a CostModel,
    workers: Workers,
    class_numbers: Arc<Vec<u16>>,
    /// Only the discriminants −d with d up to this limit are listed.
    limit: u32,
    squares: Squares<'a>,
    /// The signed primes: first the `taken` ones, whose square roots are paid for, and then some that may
    /// follow.
    primes: Vec<i32>,
    /// The indices of the primes that are taken or in the next batch, in order of |p*|.
    by_size: Vec<usize>,
    taken: usize,
    /// The untried products of the primes that are taken, cheapest last.
    untried: Vec<Discriminant>,
    /// The discriminants that the next batch of primes would add, once they have been listed.
    offer: Option<Vec<Discriminant>>,
    /// The current price: the most that is paid for an order.
    price: f32,
}

impl<'a> Pool<'a> {
    pub fn new(
        n: &'a BigUint,
        model: &'a CostModel,
        workers: &'a Workers,
    ) -> Result<Self, Stopped> {
        let limit = model.discriminant_limit;
        Ok(Self {
            model,
            workers: workers.untimed(),
            class_numbers: class_numbers(limit, &workers.untimed())?,
            limit,
            squares: Squares::new(n),
            primes: Vec::new(),
            by_size: Vec::new(),
            taken: 0,
            untried: Vec::new(),
            offer: None,
            price: model.least_price(),
        })
    }

    /// How many roots the discriminants picked so far may need.
    pub fn roots_needed(&self) -> usize {
        self.taken
    }

    /// The first `count` signed primes that are squares modulo n, whether their square roots are needed yet or not.
    pub fn primes(&mut self, count: usize) -> Result<&[i32], Stopped> {
        while self.primes.len() < count {
            let batch =
                self.squares.next_batch(self.model.work_split.roots.size, self.workers.stop())?;
            self.primes.extend(batch);
        }
        Ok(&self.primes[..count])
    }

    /// The current price of an order.
    pub fn price(&self) -> f32 {
        self.price
    }

    /// Picks the cheapest untried discriminants, until they are expected to yield `missing(price)` orders. That number
    /// depends on the price, which rises as discriminants are picked. The result is empty if no discriminant is left
    /// below `highest_price`.
    pub fn pick(
        &mut self,
        missing: impl Fn(f32) -> f32,
        highest_price: f32,
    ) -> Result<Vec<Discriminant>, Stopped> {
        let (mut picked, mut orders) = (Vec::new(), 0.0);
        while self.price < highest_price {
            let wanted = missing(self.price) - orders;
            if wanted <= 0.0 {
                break;
            }
            let before = picked.len();
            orders += wanted - self.take_cheap(wanted, &mut picked);
            if picked.len() == before {
                // A batch may offer more orders than a step can use, so only the useful ones
                // count. The first batch is taken in any case.
                let useful = self.model.orders_to_come(wanted);
                let may_pay =
                    useful * (self.price - self.model.least_price()) > self.model.root_batch_cost;
                if self.taken == 0 || (may_pay && self.next_batch_pays(useful)?) {
                    self.take_next_batch()?;
                } else {
                    self.ask_more()?;
                }
            }
        }
        Ok(picked)
    }

    /// Picks discriminants up to the current price, and returns how many orders are still missing.
    fn take_cheap(&mut self, mut orders: f32, picked: &mut Vec<Discriminant>) -> f32 {
        while orders > 0.0
            && let Some(cheapest) = self.untried.pop_if(|cheapest| cheapest.price <= self.price)
        {
            orders -= cheapest.orders;
            picked.push(cheapest);
        }
        orders
    }

    /// Raises the limit on d if larger discriminants would be cheap enough, and otherwise raises the price.
    fn ask_more(&mut self) -> Result<(), Stopped> {
        self.workers.stop().check()?;
        if self.limit < MAX_DISCRIMINANT && self.larger_discriminants_pay()? {
            return self.enlarge();
        }
        self.price *= PRICE_RISE;
        Ok(())
    }

    /// The indices of the next batch of primes.
    fn on_offer(&self) -> Range<usize> {
        self.taken..self.taken + self.model.work_split.roots.size
    }

    /// The discriminants that the next batch of primes would add, the cheapest last. They are listed on first use.
    fn offer(&mut self) -> Result<&mut Vec<Discriminant>, Stopped> {
        if self.offer.is_none() {
            self.primes(self.on_offer().end)?;
            self.by_size.extend(self.by_size.len()..self.on_offer().end);
            self.by_size.sort_by_key(|&index| self.primes[index].unsigned_abs());
            self.offer = Some(self.products(self.on_offer(), 0));
        }
        Ok(self.offer.get_or_insert_default())
    }

    /// Whether the next batch of square roots would save more than it costs, if at most `useful` of its orders
    /// are used.
    fn next_batch_pays(&mut self, mut useful: f32) -> Result<bool, Stopped> {
        let (price, mut saving) = (self.price, 0.0);
        for cheaper in self.offer()?.iter().rev().take_while(|d| d.price < price) {
            saving += cheaper.orders.min(useful) * (price - cheaper.price);
            useful = (useful - cheaper.orders).max(0.0);
        }
        Ok(saving > self.model.root_batch_cost)
    }

    fn take_next_batch(&mut self) -> Result<(), Stopped> {
        self.workers.stop().check()?;
        let offer = std::mem::take(self.offer()?);
        self.add(offer);
        (self.taken, self.offer) = (self.on_offer().end, None);
        Ok(())
    }

    /// Whether the limit on d should rise: either the next batch has a prime above it, or a good discriminant just
    /// above it would cost less than the current price.
    fn larger_discriminants_pay(&mut self) -> Result<bool, Stopped> {
        let (limit, next) = (self.limit, self.on_offer());
        let is_beyond = self.primes(next.end)?[next].iter().any(|p| p.unsigned_abs() > limit);
        Ok(is_beyond || self.model.best_price_beyond(limit) < self.price)
    }

    /// Doubles the limit on d, and adds the products of the taken primes that lie between the old and the new
    /// limit.
    fn enlarge(&mut self) -> Result<(), Stopped> {
        let tried = self.limit;
        self.limit = (2 * tried).min(MAX_DISCRIMINANT);
        self.class_numbers = class_numbers(self.limit, &self.workers)?;
        self.add(self.products(0..self.taken, tried));
        self.offer = None;
        Ok(())
    }

    fn add(&mut self, more: Vec<Discriminant>) {
        self.untried.extend(more);
        self.untried.sort_by(|a, b| b.price.total_cmp(&a.price));
    }

    /// Lists the discriminants −d with `above` < d ≤ `limit` that are products of one signed prime whose index is in
    /// `last` and any number of signed primes with smaller indices. The cheapest comes at the end.
    fn products(&self, last: Range<usize>, above: u32) -> Vec<Discriminant> {
        let mut found = Vec::new();
        for index in last {
            self.multiply(Discriminant::default(), 1, index, above, &mut found);
        }
        found.sort_by(|a, b| b.price.total_cmp(&a.price));
        found
    }

    /// Multiplies `product` by the prime at `index`, lists the result if it is a discriminant, and recurses on
    /// each earlier prime that keeps it within the limit.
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
        partial.factors = partial.factors.and(index as u32);
        if product < -i64::from(above) {
            found.push(self.priced(Discriminant { d: -product as u32, ..partial }));
        }
        let room = (i64::from(self.limit) / product.abs()) as u32;
        let fitting = self.by_size.iter().take_while(|&&i| self.primes[i].unsigned_abs() <= room);
        for &earlier in fitting.filter(|&&earlier| earlier < index) {
            self.multiply(partial, product, earlier, above, found);
        }
    }

    fn priced(&self, discriminant: Discriminant) -> Discriminant {
        let d = discriminant.d;
        let h = u32::from(self.class_numbers[d as usize / 2]);
        // The curves for d = 3 have six twists, and those for d = 4 have four, each with its own order. Any other d
        // yields two orders with probability 2^(g−1)/h.
        let orders = match d {
            3 => 6.0,
            4 => 4.0,
            _ => (1 << discriminant.factors.len()) as f32 / h as f32,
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
