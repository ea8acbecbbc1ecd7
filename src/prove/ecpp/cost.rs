//! What the parts of an elliptic step cost. Nothing here may depend on the kernel, or certificates would.

use crate::arith::{MAX_DIVISOR, rough_log2 as log2};
use crate::control::SPREAD_FROM_BITS;

// The descent. The values that steer it were varied one at a time, by about a factor of two, over 250
// primes of 256 bits and 24 of 1024. The optimum is flat: none moved the time by much over a tenth.

/// The smoothness bound B over the square of the length. The rest of a proof costs about (ln B)^−1.7, so
/// the best B gives a tenth of the time to stripping; profiles from 256 to 2048 bits put that here.
const SMOOTH_BOUND: f32 = 0.6;
/// The first table of class numbers, over the square of the length.
const FIRST_DISCRIMINANTS: f32 = 0.004;
/// The orders gathered in the first round and in later ones, as a share of those that one prime takes.
const ORDERS_IN_ROUND: [f32; 2] = [0.9, 0.5];
/// From this price on, a round gathers fewer orders, even though that leaves lanes empty.
const DEAR_ORDER: f32 = 3.0;
/// What a square root is reckoned to cost.
const ROOT_COST: f32 = 1.1;
/// How much of a curve's extra cost is charged to its orders. The dearest are never tested.
const CURVE_CHARGE: f32 = 0.5;
/// The least merit of a cofactor while orders are free, and the bonus for a cofactor with many small
/// squares; both in units of log₂ of the smoothness bound.
const LEAST_MERIT: f32 = 0.7;
const ABUNDANCE_BONUS: f32 = 0.6;
/// What 1, 3, 5 and 7 modulo 8, and a square modulo each small prime, add to a cofactor's abundance.
/// These weights are estimates.
pub const EVEN_ABUNDANCE: [f32; 4] = [0.35, -0.1, 0.1, -0.35];
pub const ODD_ABUNDANCE: [(u64, f32); 7] =
    [(3, 0.3), (5, 0.09), (7, 0.12), (11, 0.09), (13, 0.05), (17, 0.04), (19, 0.06)];
/// How fast the least merit falls as orders grow dearer.
const MERIT_DECAY: f32 = 0.7;
/// A ladder along a whole scalar, and Cantor–Zassenhaus over the square of the degree; from counts of
/// products, the second allowing for half-empty lanes.
const LADDER: f32 = 24.0;
const SPLITTING: f32 = 5.0;
/// Few curves need a ladder to choose their twist, so those rarely fill the lanes.
pub const LONE_LADDER: f32 = 2.5 * LADDER;

/// What the parts of one elliptic step cost. The unit is one test of a cofactor in a full batch.
///
/// The times in microseconds are fitted to profiles from 128 to 2048 bits. Only the four operations and
/// square roots are used here, which every machine rounds alike.
pub struct CostModel {
    /// Work is handed out in multiples of this: a full batch for each worker.
    pub batch: usize,
    /// Primes up to here are stripped from the orders.
    pub smooth_bound: u32,
    /// Discriminants are first taken up to here.
    pub discriminant_limit: u32,
    /// What the descent pays for each bit that it gains.
    cost_per_bit: f32,
    /// What a batch of square roots is reckoned to cost.
    pub root_batch_cost: f32,
    /// How many cofactors it takes to find a prime.
    tests_per_prime: f32,
    smooth_bits: f32,
    cornacchia: f32,
    test_microseconds: f32,
    cubic: f32,
}

impl CostModel {
    pub fn new(bits: u64, workers: usize, cubics_have_formula: bool) -> Self {
        let batch = 8 * if bits < SPREAD_FROM_BITS { 1 } else { workers };
        let length = bits as f32;
        let smooth_bound = ((length * length * SMOOTH_BOUND) as u32).clamp(1 << 10, MAX_DIVISOR);
        let smooth_bits = log2(smooth_bound as f32);
        // By Mertens' theorem, stripping the primes up to B makes a prime e^γ·ln B times as likely.
        let tests_per_prime = length / (1.781 * smooth_bits);
        let limbs = length / 52.0 + 1.0;
        let test_microseconds = length * (limbs * limbs + 40.0) / 4600.0;
        Self {
            batch,
            smooth_bound,
            discriminant_limit: ((length * length * FIRST_DISCRIMINANTS) as u32)
                .max(512)
                .next_power_of_two(),
            cost_per_bit: (2.5 * tests_per_prime + 1.2 * LADDER) / (1.4 * smooth_bits),
            root_batch_cost: batch as f32 * ROOT_COST,
            tests_per_prime,
            smooth_bits,
            cornacchia: (1.5 + length / 120.0 + length * length / 1e6) / test_microseconds,
            test_microseconds,
            cubic: if cubics_have_formula { 5.0 } else { 45.0 },
        }
    }

    /// The price of a good discriminant just above the limit: three primes, and few classes.
    pub fn best_price_beyond(&self, limit: u32) -> f32 {
        let h = (((limit as f32).sqrt() / 2.5) as u32).max(4);
        self.order_price(8.0 / h as f32, self.tower(limit, h))
    }

    pub fn orders_in_round(&self, round: u32, bid: f32) -> usize {
        let share = ORDERS_IN_ROUND[usize::from(round > 0)];
        let batches = ((share * self.tests_per_prime / self.batch as f32 + 0.5) as usize).max(1);
        let wanted = batches * self.batch;
        wanted.min((wanted as f32 * DEAR_ORDER / bid) as usize).max(2)
    }

    /// From this price for an order, it is cheaper to repeat the step before and take another prime
    /// there. That costs about three ordinary steps, each with some fixed costs.
    pub fn back_up_price(&self) -> f32 {
        4.0 + 120.0 / self.tests_per_prime
    }

    /// What a prime cofactor is worth, in bits.
    pub fn merit(&self, gain: f32, cost: f32, abundance: f32) -> f32 {
        gain - cost / self.cost_per_bit + ABUNDANCE_BONUS * abundance * self.smooth_bits
    }

    /// A cofactor is worth a test if it beats what new orders at this price would bring.
    pub fn least_merit(&self, bid: f32) -> f32 {
        LEAST_MERIT * self.smooth_bits
            - MERIT_DECAY * bid * self.tests_per_prime / self.cost_per_bit
    }

    /// A step on n ± 1 builds no curve, and its check is cheaper than a curve's.
    pub fn classical_step(plus: bool) -> f32 {
        (if plus { 12.0 } else { 4.0 }) - LADDER
    }

    /// Building a curve for the discriminant −d with class number h.
    pub fn curve(&self, d: u32, h: u32) -> f32 {
        if d <= 4 {
            return 4.0;
        }
        let (mut roots, mut odd, mut prime) =
            (1.5 * h.trailing_zeros() as f32, h >> h.trailing_zeros(), 3);
        while odd > 1 {
            if prime * prime > odd {
                prime = odd;
            }
            while odd % prime == 0 {
                roots += if prime == 3 { self.cubic } else { SPLITTING * (prime * prime) as f32 };
                odd /= prime;
            }
            prime += 2;
        }
        roots + self.tower(d, h)
    }

    fn tower(&self, d: u32, h: u32) -> f32 {
        let (h, root) = (h as f32, (d as f32).sqrt());
        let height_of_j = 3.4 * (root + 1.3 * h * log2(root / 2.0));
        let height = height_of_j
            * match (d % 8, d % 3) {
                (4, 0) => 1.0,
                (4, _) => 0.33,
                _ => 0.65,
            };
        let limbs = height / 64.0 + 1.0;
        let product_microseconds = 0.15 + 0.0012 * limbs * limbs;
        let tower = (250.0 + 110.0 * h + 0.5 * h * h) * product_microseconds;
        tower / self.test_microseconds
    }

    /// The cost of an order from a discriminant that yields so many. Its curve is built only if the
    /// order turns out prime.
    pub fn order_price(&self, orders: f32, curve: f32) -> f32 {
        self.cornacchia / orders + CURVE_CHARGE * curve / self.tests_per_prime
    }
}
