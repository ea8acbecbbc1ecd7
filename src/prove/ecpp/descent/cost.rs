//! The cost model of the descent: what each part of an elliptic step costs, and how that steers the search.
//!
//! Unless a name says microseconds, the unit of cost is one probable-prime test of a cofactor, run in a batch
//! that fills the SIMD lanes. The times were measured from 256 to 33,000 bits with the `avx2` kernel on a Zen 3.
//! The model must choose alike on every machine, or certificates would differ. So it never looks at the kernel,
//! and uses only +, −, ×, ÷ and square roots, which round alike everywhere.
//!
//! An *order* is the number of points of a candidate curve modulo n. A step works in *rounds*, each of which gathers
//! some orders and tests their cofactors.
//!
//! An order m = s·q has a smooth part s, whose primes are at most the bound B, and a cofactor q. On average it takes T
//! tests to find a prime cofactor, and T hardly depends on which cofactors are tested. So the search gathers more
//! orders than it tests, and prefers those with a long s. The *price* of an order is the expected cost of finding it.
//! The *score* of a cofactor is log₂ s, corrected for what its curve and the next step would cost. The cheaper the
//! orders are, the higher the score that the search asks for.

use std::sync::LazyLock;

use num_bigint::BigUint;

use super::constants::*;
use super::work_split::{Costs, FEWEST_WORKERS, Forecast, WorkSplit};
use crate::arith::{LANES, rough_log2 as log2, word};
use crate::control::THREADS_PAY_FROM_BITS;
use crate::prove::ecpp::curves::invariant::Invariant;

pub struct CostModel {
    pub work_split: WorkSplit,
    /// `None` if the search makes its choices for one worker.
    forecast: Option<Forecast>,
    /// The search starts with the discriminants −d for d up to this limit, and raises it when that pays.
    pub discriminant_limit: u32,
    /// The cost of one batch of square roots.
    pub root_batch_cost: f32,
    /// What the descent pays for each bit that it gains.
    cost_per_bit: f32,
    /// How long the curve of this step may take without delaying the end of the proof.
    time_for_curve: f32,
    /// T: how many cofactors have to be tested, on average, to find a prime.
    tests_per_prime: f32,
    /// log₂ B, which is also the mean length of a smooth part.
    smooth_bits: f32,
    /// The cost of finding smooth parts: for each order, and once in each round for the product of the primes.
    smoothing_per_order: f32,
    smoothing_per_round: f32,
    /// The cost of one attempt to solve 4n = t² + d·v².
    cornacchia: f32,
    /// The unit of cost: the time of one probable-prime test in a full batch.
    test_microseconds: f32,
    /// The cost of one more term in a sum of products, as a share of a whole product. It is small where products
    /// are by transforms, since the terms are added before the transform back.
    term_cost: f32,
    /// Whether cubics modulo n can be solved by a formula, which requires n ≢ ±1 (mod 9).
    cubics_have_formula: bool,
    /// Up to this d, the class invariant is [`Invariant::plain`], which is γ₃ unless d ≡ 4 (mod 8). Other invariants
    /// have shorter class polynomials. But with them a point must be multiplied by a scalar to tell the curve from its
    /// twist, which usually costs more than they save.
    largest_plain: u32,
}

impl CostModel {
    pub fn new(bits: u64, workers: usize, cubics_have_formula: bool) -> Self {
        // Two workers gain most if the search makes the same choices as with one, and only splits each round's
        // jobs.
        let workers =
            if bits < THREADS_PAY_FROM_BITS || workers < FEWEST_WORKERS { 1 } else { workers };
        let length = bits as f32;
        // Schoolbook products are modelled with limbs of 51 bits.
        let limbs = length / 51.0 + 1.0;
        let schoolbook = (limbs * limbs + PRODUCT_OVERHEAD) / LIMB_PRODUCTS_PER_MICROSECOND;
        let transforms = length * log2(length) / TRANSFORM_RATE + TRANSFORM_OVERHEAD;
        let test_microseconds = length * schoolbook.min(transforms);

        // A remainder tree finds the smooth parts in about `fold`·B microseconds for reducing the product of the
        // primes up to B, plus `leaf` microseconds for each order.
        let by_tree = bits >= TREE_FROM_BITS;
        let fold = FOLD_MICROSECONDS * (1.0 + length / FOLD_GROWTH_BITS).min(MAX_FOLD_GROWTH);
        let leaf = length * (log2(length) - LEAF_OFFSET) / LEAF_RATE;
        let bound_for_one = if by_tree {
            let wanted = TREE_SHARE * length / BITS_PER_TEST * test_microseconds / fold;
            // Powers of two let the steps of a descent share their products of primes.
            ((wanted * BEFORE_ROUNDING_UP) as u64).next_power_of_two().min(MAX_SMOOTH_BOUND)
        } else {
            ((length * length * MATRIX_BOUND) as u64).max(MIN_MATRIX_BOUND)
        };
        let cornacchia = cornacchia_microseconds(bits) / test_microseconds;
        let costs = |bound: u64| {
            let smooth_bits = log2(bound as f32);
            let (smoothing_per_round, smoothing_per_order, crowding) = if !by_tree {
                let primes = PRIME_DENSITY * bound as f32 / smooth_bits;
                (
                    primes * length / POWERS_RATE,
                    ORDER_MICROSECONDS + primes * (length + ROW_OVERHEAD_BITS) / ROW_RATE,
                    0.0,
                )
            } else if workers == 1 {
                (fold * bound as f32, leaf, 0.0)
            } else {
                (
                    FOLD_IN_CACHE * bound as f32,
                    TREE_WITH_REDUCTIONS * leaf,
                    CROWDING * bound as f32 * length,
                )
            };
            Costs {
                bound,
                // By Mertens' theorem, a number without a prime factor up to B is e^γ·ln B times as likely to be
                // prime.
                tests_per_prime: length / (MERTENS * smooth_bits),
                smoothing_per_round: smoothing_per_round / test_microseconds,
                smoothing_per_order: smoothing_per_order / test_microseconds,
                crowding: crowding / test_microseconds,
                solving_per_order: (1.0 + length / BITS_PER_ATTEMPT) * cornacchia,
                handling_per_job: JOB_MICROSECONDS / test_microseconds,
                handling_per_order: (1.0 + length / HANDLING_RATE) / test_microseconds,
                lone_test: (LONE_TEST + LONE_TEST_BITS / length).min(MAX_LONE_TEST),
            }
        };
        let (work_split, forecast, costs) = if workers == 1 {
            (WorkSplit::alone(bound_for_one), None, costs(bound_for_one))
        } else {
            let largest = if by_tree { MAX_SMOOTH_BOUND } else { bound_for_one };
            let bounds = BOUNDS_FOR_MANY.map(|times| (bound_for_one * times / 16).min(largest));
            let (work_split, forecast, costs) = WorkSplit::fastest(workers, &bounds.map(costs));
            (work_split, Some(forecast), costs)
        };
        let (tests_per_prime, smooth_bits) = (costs.tests_per_prime, log2(work_split.bound as f32));
        let cost_per_bit = match forecast {
            None => STEP_COST * (tests_per_prime + CURVE_CHECK) / smooth_bits,
            Some(forecast) => forecast.cost_per_bit,
        };

        Self {
            work_split,
            forecast,
            discriminant_limit: ((length * length * FIRST_DISCRIMINANTS) as u32)
                .clamp(MIN_FIRST_LIMIT, MAX_FIRST_LIMIT)
                .next_power_of_two(),
            root_batch_cost: work_split.roots.time * work_split.workers as f32 * ROOT_COST,
            cost_per_bit,
            time_for_curve: TIME_FOR_CURVE * length * cost_per_bit / work_split.workers as f32
                + SHORT_STEPS_MICROSECONDS / test_microseconds,
            tests_per_prime,
            smooth_bits,
            smoothing_per_order: forecast.map_or(costs.smoothing_per_order, |it| it.cost_of_order),
            smoothing_per_round: costs.smoothing_per_round * work_split.groups as f32,
            cornacchia,
            test_microseconds,
            term_cost: if transforms < schoolbook { TRANSFORMED_TERM } else { 1.0 },
            cubics_have_formula,
            largest_plain: (PLAIN_UP_TO + PLAIN_GROWTH * test_microseconds.sqrt()) as u32,
        }
    }

    /// Whether, in finding the smooth parts of this many orders, the work for the orders exceeds the work for
    /// the primes. Two workers should then split the orders between them, and otherwise the primes.
    pub fn orders_outweigh_primes(&self, orders: usize) -> bool {
        TREE_WITH_REDUCTIONS * self.smoothing_per_order * orders as f32 > self.smoothing_per_round
    }

    /// A lower bound for the price of any order.
    pub fn least_price(&self) -> f32 {
        self.smoothing_per_order + self.cornacchia
    }

    /// The price of an order from a discriminant that is expected to yield `orders` of them, and whose curve
    /// would cost `curve`. The curve is built only for one order in T, or for one of all that many workers gather.
    pub fn order_price(&self, orders: f32, curve: f32) -> f32 {
        let curve_charge = match self.forecast {
            None => CURVE_CHARGE * curve / self.tests_per_prime,
            Some(forecast) => CURVE_CHARGE_FOR_MANY * curve / forecast.orders,
        };
        self.smoothing_per_order + self.cornacchia / orders + curve_charge
    }

    /// The price of an order from a good discriminant just above the limit: one with three prime factors and a
    /// small class number.
    pub fn best_price_beyond(&self, limit: u32) -> f32 {
        // With g = 3 prime factors, 2^(g−1) = 4 divides h, and 2^g/h = 8/h orders are expected.
        let h = (((limit as f32).sqrt() / SMALL_CLASS_NUMBER) as u32).max(4);
        self.order_price(
            8.0 / h as f32,
            USUAL_EQUATIONS + self.tower(limit, h, Invariant::SquareRoot),
        )
    }

    /// From this price for an order on, it is cheaper to back up: to repeat the step before, and take another
    /// prime there. That costs about three ordinary steps, each with some fixed costs.
    pub fn back_up_price(&self) -> f32 {
        let handling = self.forecast.map_or(0.0, |forecast| forecast.cost_of_order);
        BACK_UP_PRICE + BACK_UP_OVERHEAD / self.tests_per_prime + handling
    }

    /// How many orders a round should gather at this price. One worker plans to test a certain share of T cofactors,
    /// rounded to whole batches. It needs more orders than that, since only some cofactors score well enough to be
    /// tested. For many workers, the [`Forecast`] decides.
    pub fn orders_in_round(&self, is_first: bool, price: f32) -> usize {
        let share = if is_first { FIRST_ROUND } else { LATER_ROUNDS };
        let wanted = match self.forecast {
            Some(forecast) => forecast.orders_at(price) * share / FIRST_ROUND,
            None => {
                let batches = (self.tests_per_prime * share / LANES as f32 + 0.5) as usize;
                let [_, _, share_tested] = self.threshold(price);
                (batches.max(1) * LANES) as f32 / share_tested
            }
        };
        let high_price = HIGH_PRICE + self.forecast.map_or(0.0, |it| it.cost_of_order);
        let wanted = wanted * (high_price / price).min(1.0);
        (wanted as usize).max(2)
    }

    /// How many more orders this step is likely to use in all, given that the present round lacks `lacking` of
    /// them.
    pub fn orders_to_come(&self, lacking: f32) -> f32 {
        (ORDERS_TO_COME * lacking).max(self.tests_per_prime)
    }

    /// The least score that is worth a test. Below it, buying new orders at this price gains bits more cheaply.
    pub fn least_score(&self, price: f32) -> f32 {
        self.threshold(price)[0] * self.smooth_bits
    }

    /// Decides how long a smooth part must be for its cofactor to be worth a test: u·log₂ B bits. If a random smooth
    /// part has U·log₂ B bits, the *mean excess* is the mean of max(U − u, 0). Returns u, the mean excess, and the
    /// share of orders with U > u, all interpolated between the rows of [`SMOOTH_PARTS`].
    ///
    /// Finding another prime takes T more orders, and its smooth part is expected to beat u by the mean excess. At
    /// the threshold, those extra bits are worth just what the T orders cost. This is the reservation value in
    /// Weitzman's rule for optimal search (1979).
    fn threshold(&self, price: f32) -> [f32; 3] {
        let orders_cost = price * self.tests_per_prime + self.smoothing_per_round;
        let excess = orders_cost / (self.cost_per_bit * self.smooth_bits);
        let Some(above) = SMOOTH_PARTS.iter().rposition(|row| row[1] >= excess) else {
            return [1.0 - excess, excess, 1.0];
        };
        let Some(below) = SMOOTH_PARTS.get(above + 1) else { return SMOOTH_PARTS[above] };
        let above = SMOOTH_PARTS[above];
        let weight = (above[1] - excess) / (above[1] - below[1]);
        std::array::from_fn(|i| above[i] + weight * (below[i] - above[i]))
    }

    /// The score of the cofactor q of an order s·q. `gain` is log₂ s. `cost` is what the step from n to q would cost
    /// beyond the check of an ordinary elliptic step, such as the cost of building its curve.
    pub fn score(&self, q: &BigUint, gain: f32, cost: f32) -> f32 {
        let bonus = if self.forecast.is_some() { SQUARES_BONUS_FOR_MANY } else { SQUARES_BONUS };
        gain - cost / self.cost_per_bit + bonus * small_squares(q) * self.smooth_bits
    }

    /// The extra cost of a step on n + 1 or n − 1. It is negative: there is no curve to build, and the check is
    /// cheaper.
    pub fn classical_step(plus: bool) -> f32 {
        (if plus { PLUS_CHECK } else { MINUS_CHECK }) - CURVE_CHECK
    }

    /// The class invariant for −d. It is the one with the shortest class polynomial, unless that saves less than it
    /// adds in other work, such as multiplying a point to tell the curve from its twist.
    pub fn invariant(&self, d: u32) -> Invariant {
        let largest_plain = if d % 8 == 4 { SHORT_POLYNOMIALS } else { self.largest_plain };
        if d <= largest_plain { Invariant::plain(d) } else { Invariant::smallest(d) }
    }

    /// The cost of building a curve for the discriminant −d with class number h, and of the delay that it may cause.
    pub fn curve(&self, d: u32, h: u32) -> f32 {
        if d <= 4 {
            return SIMPLEST_CURVE;
        }
        let mut cost = QUADRATIC * h.trailing_zeros() as f32 + self.tower(d, h, self.invariant(d));
        // For d ≡ 4 (mod 8), it depends on the trace t whether a point must be multiplied to tell the curve from its
        // twist. So the caller adds that cost once it knows t.
        if d % 8 != 4 && d > self.largest_plain {
            cost += if self.invariant(d) == Invariant::SquareRoot { 0.0 } else { TWIST_BY_POINT };
        }
        let (mut odd, mut prime) = (h >> h.trailing_zeros(), 3);
        while odd > 1 {
            if prime * prime > odd {
                prime = odd;
            }
            while odd % prime == 0 {
                cost += self.root_of_degree(prime);
                odd /= prime;
            }
            prime += 2;
        }
        // While a curve outlasts the descent, the other workers have nothing to do.
        let waiting = self.work_split.workers.min(MOST_WAITING) - 1;
        cost + waiting as f32 * (cost - self.time_for_curve).max(0.0)
    }

    /// The cost of one root of a polynomial of prime degree ℓ. Cantor and Zassenhaus's method takes ℓ² terms and
    /// 3ℓ reductions for each bit of n.
    fn root_of_degree(&self, degree: u32) -> f32 {
        if degree == 3 && self.cubics_have_formula {
            return CUBIC;
        }
        let degree = degree as f32;
        SPLITTINGS_PER_ROOT * (self.term_cost * degree * degree + REDUCTIONS * degree)
    }

    /// The cost of computing the class polynomial of this invariant for −d, as a tower of polynomials of prime
    /// degree. The work is a number of products in fixed point, each as long as the coefficients.
    fn tower(&self, d: u32, h: u32, invariant: Invariant) -> f32 {
        let (h, root) = (h as f32, (d as f32).sqrt());
        let height_of_j = HEIGHT * (root + HEIGHT_PER_CLASS * h * log2(root / 2.0));
        let limbs = height_of_j * invariant.relative_height() / 64.0 + 1.0;
        let [overhead, growth, most] = FIXED_PRODUCT_MICROSECONDS;
        let product_microseconds = overhead + (growth * limbs).min(most) * limbs;
        let [constant, linear, quadratic] = TOWER_PRODUCTS;
        (constant + linear * h + quadratic * h * h) * product_microseconds / self.test_microseconds
    }
}

/// The time of one attempt to solve 4n = t² + d·v² by Cornacchia's algorithm.
pub fn cornacchia_microseconds(bits: u64) -> f32 {
    let length = bits as f32;
    let [overhead, linear, quadratic] = CORNACCHIA_MICROSECONDS;
    overhead + length / linear + length * length / quadratic
}

/// Rates how many cheap discriminants a step from q would have, on a scale from about −1 to 1. Each of the smallest
/// signed primes adds its weight if it is a square modulo q, and subtracts it if not. `MODULO_EIGHT` has the joint
/// weight of −4, 8 and −8 for q ≡ 1, 3, 5 and 7 (mod 8). The weights are estimates.
fn small_squares(q: &BigUint) -> f32 {
    const MODULO_EIGHT: [f32; 4] = [0.35, -0.1, 0.1, -0.35];
    const ODD: [(u64, f32); 7] =
        [(3, 0.3), (5, 0.09), (7, 0.12), (11, 0.09), (13, 0.05), (17, 0.04), (19, 0.06)];
    // For each of those primes, a mask in which bit r is set if r is a square modulo it.
    static SQUARES: LazyLock<[u32; 7]> =
        LazyLock::new(|| ODD.map(|(p, _)| (1..p).fold(0, |mask, x| mask | 1 << (x * x % p))));
    let residue = word::remainder(q, ODD.iter().fold(8, |product, (p, _)| product * p));
    let signed = |(&(p, weight), squares): (&(u64, f32), u32)| match squares >> (residue % p) & 1 {
        1 => weight,
        _ => -weight,
    };
    let odd = ODD.iter().zip(*SQUARES).map(signed);
    MODULO_EIGHT[(residue % 8 / 2) as usize] + odd.sum::<f32>()
}
