//! How the work of one step of the descent is split among the workers.
//!
//! A step from n looks for a curve whose number of points, its *order*, is s·q with a prime cofactor q. The *smooth
//! part* s has only prime factors up to a bound B. The descent goes on from q, so the step *gains* log₂ s bits. On
//! average T cofactors must be tested to find a prime; T is `tests_per_prime` in the code.
//!
//! However many workers there are, a step takes at least one round of square roots modulo n and one round of
//! probable-prime tests. Once these two rounds are most of its time, more workers cannot make the step much quicker,
//! and can help only by making it gain more bits. So they gather enough orders for several to have a prime cofactor,
//! and test those with the longest smooth parts. They can also raise B, but that work divides badly among workers. If
//! the jobs share out the orders, each has to go through all the primes up to B. If they share out the primes, each has
//! to build the product tree of all the orders.
//!
//! So this module models the time of a step, and takes the split that gains the most bits in a given time. The
//! constants were fitted with the benchmark's sections `simulated-proofs` and `simulated-steps`.

use crate::arith::{LANES, rough_log2};

/// The primes up to B are cut into at most this many ranges. With more, the work for one range would be too short to
/// repay the cost of sending it to a worker.
const MOST_RANGES: u64 = 256;
const NARROWEST_RANGE: u64 = 1 << 16;
/// If the descent has fewer workers than this, the search makes the same choices as with one. The workers that are set
/// aside to build curves do not count, so a proof needs four workers in all to reach this number.
pub const FEWEST_WORKERS: usize = 3;
/// A step should take about `FEWEST_ROOTS`·T square roots. If spare workers can take more in the same time, it takes up
/// to `MOST_ROOTS`·T. More roots give more discriminants to choose from, which makes orders and curves cheaper.
const FEWEST_ROOTS: f32 = 1.0;
const MOST_ROOTS: f32 = 1.5;
/// A round gathers at least `FEWEST_ORDERS`·T orders, so that most steps find a prime cofactor in their first round.
const FEWEST_ORDERS: f32 = 1.5;
/// If k of the orders have a prime cofactor, the longest of their smooth parts has about
/// (1 + `GAIN_OF_DOUBLING`·log₂ k)·log₂ B bits. This is fitted to `SMOOTH_PARTS` for k from 2 to 20.
const GAIN_OF_DOUBLING: f32 = 0.37;
/// More orders gain more bits, but take time. A step gathers orders until their cost is this fraction of the cost of
/// the rest of the step.
const ORDERS_SHARE: f32 = 0.4;
/// The cost to a step of the product of the primes up to B, in units of [`Costs::smoothing_per_round`]. Each round
/// reduces that product once, and the step also bears a share of the cost of computing it.
const PRIME_PRODUCTS_PER_STEP: f32 = 1.5;
/// The jobs that a worker gets in one step.
const JOBS_PER_STEP: f32 = 4.0;

/// The costs that follow from one smoothness bound, in the unit of the [cost model](super::cost).
#[derive(Clone, Copy)]
pub struct Costs {
    pub bound: u64,
    pub tests_per_prime: f32,
    /// The cost of finding smooth parts has two terms: one that is paid once in each round, for going through the
    /// primes up to B, and one that is paid for each order.
    pub smoothing_per_round: f32,
    pub smoothing_per_order: f32,
    /// What each order adds to `smoothing_per_round`. More orders have a longer product, and reducing modulo that
    /// product takes longer Fourier transforms, which no longer fit in the cache.
    pub crowding: f32,
    /// The usual cost of finding one order by Cornacchia's algorithm.
    pub solving_per_order: f32,
    /// What the coordinating thread or MPI rank spends on each job and on each order, while the workers wait for it.
    pub handling_per_job: f32,
    pub handling_per_order: f32,
    /// The cost of one exponentiation of a single number, which is split over the SIMD lanes.
    pub lone_test: f32,
}

/// How exponentiations, for square roots or for tests, are handed out.
#[derive(Clone, Copy, Debug)]
pub struct Batch {
    /// The number of exponentiations in a batch. A round has a whole number of batches, if there is enough to do.
    pub size: usize,
    /// The number of exponentiations in a job. It is usually eight, one in each SIMD lane. If jobs of eight would leave
    /// many workers idle, it is one, and that number is split over the lanes.
    pub per_job: usize,
    /// How long a batch takes, in the unit of the [cost model](super::cost).
    pub time: f32,
}

impl Batch {
    const OF_ONE_WORKER: Self = Self { size: LANES, per_job: LANES, time: LANES as f32 };

    /// The two batches that give every worker something to do: one with jobs of [`LANES`] exponentiations, and one with
    /// jobs of a single exponentiation. A batch has at least [`LANES`] exponentiations, so in the second kind a worker
    /// may get several jobs in turn.
    fn choices(workers: usize, costs: &Costs) -> [Self; 2] {
        let turns = LANES.div_ceil(workers);
        [
            Self { size: workers * LANES, ..Self::OF_ONE_WORKER },
            Self { size: workers * turns, per_job: 1, time: turns as f32 * costs.lone_test },
        ]
    }

    /// The quicker way to take the square roots of a step, and how long they take.
    fn for_roots(workers: usize, costs: &Costs) -> (Self, f32) {
        let [fewest, most] = [FEWEST_ROOTS, MOST_ROOTS].map(|it| it * costs.tests_per_prime);
        quicker(Self::choices(workers, costs).map(|batch| {
            let time = batch.time * (fewest / batch.size as f32).ceil();
            (
                Self { size: batch.size.min((most as usize + 1).next_multiple_of(LANES)), ..batch },
                time,
            )
        }))
    }

    /// The quicker way to test cofactors, and how long it takes on average to find a prime.
    fn for_tests(workers: usize, costs: &Costs) -> (Self, f32) {
        quicker(Self::choices(workers, costs).map(|batch| {
            // A batch that is expected to have x primes has none with probability e⁻ˣ. So 1 + 1/(eˣ − 1) batches are
            // needed on average. eˣ − 1 is approximated by four terms of its series, because `exp` might round
            // differently on another machine, and so lead to another certificate.
            let x = batch.size as f32 / costs.tests_per_prime;
            (
                batch,
                batch.time
                    * (1.0 + 1.0 / (x * (1.0 + x / 2.0 * (1.0 + x / 3.0 * (1.0 + x / 4.0))))),
            )
        }))
    }
}

fn quicker([a, b]: [(Batch, f32); 2]) -> (Batch, f32) {
    if b.1 < a.1 { b } else { a }
}

#[derive(Clone, Copy, Debug)]
pub struct WorkSplit {
    pub workers: usize,
    pub roots: Batch,
    pub tests: Batch,
    /// The smoothness bound B. The primes up to it are cut into `ranges` and the orders into `groups`, and each
    /// job looks for the primes of one range in the orders of one group.
    pub bound: u64,
    pub ranges: u64,
    pub groups: usize,
}

/// What a step is expected to take and to gain when [`FEWEST_WORKERS`] or more share it. Costs are the time multiplied
/// by the number of workers, so they include the time of those that wait.
#[derive(Clone, Copy)]
pub struct Forecast {
    /// The cost of all that does not grow with the number of orders.
    fixed_cost: f32,
    tests_per_prime: f32,
    /// The cost of an order, once it has been found.
    pub cost_of_order: f32,
    /// How many orders a step gathers if each has the usual price: `cost_of_order` plus the usual cost of finding it.
    pub orders: f32,
    pub cost_per_bit: f32,
}

impl Forecast {
    /// How many orders are worth gathering if each costs `price`.
    pub fn orders_at(&self, price: f32) -> f32 {
        (ORDERS_SHARE * self.fixed_cost / price).max(FEWEST_ORDERS * self.tests_per_prime)
    }
}

impl WorkSplit {
    pub fn alone(bound: u64) -> Self {
        let batch = Batch::OF_ONE_WORKER;
        Self { workers: 1, roots: batch, tests: batch, bound, ranges: 1, groups: 1 }
    }

    /// Tries each smoothness bound with each way to cut the work into jobs, on all the workers and on fewer. Returns
    /// the split that gains bits fastest, with its forecast and the costs for its bound.
    pub fn fastest(workers: usize, bounds: &[Costs]) -> (Self, Forecast, Costs) {
        let counts = std::iter::successors(Some(workers), |count| Some(count * 3 / 4));
        let choices = counts.take_while(|&count| count >= FEWEST_WORKERS).flat_map(|workers| {
            bounds.iter().flat_map(move |costs| {
                let most = MOST_RANGES.min(workers as u64).min(costs.bound / NARROWEST_RANGE);
                (0..=most.max(1).ilog2()).map(move |twos| Self::new(workers, 1 << twos, costs))
            })
        });
        let time_per_bit = |(split, forecast, _): &(Self, Forecast, Costs)| {
            forecast.cost_per_bit / split.workers as f32
        };
        choices
            .min_by(|a, b| time_per_bit(a).total_cmp(&time_per_bit(b)))
            .expect("there is a bound")
    }

    fn new(workers: usize, ranges: u64, costs: &Costs) -> (Self, Forecast, Costs) {
        let (roots, time_for_roots) = Batch::for_roots(workers, costs);
        let (tests, time_for_tests) = Batch::for_tests(workers, costs);
        let groups = workers / ranges as usize;
        let split = Self { workers, roots, tests, bound: costs.bound, ranges, groups };

        let (workers, ranges, groups) = (workers as f32, ranges as f32, groups as f32);
        let fixed_time = time_for_roots
            + time_for_tests
            + PRIME_PRODUCTS_PER_STEP * costs.smoothing_per_round / ranges
            + JOBS_PER_STEP * workers * costs.handling_per_job;
        let time_for_order = (costs.smoothing_per_order + costs.crowding / ranges) / groups
            + costs.handling_per_order;
        let mut forecast = Forecast {
            fixed_cost: fixed_time * workers,
            tests_per_prime: costs.tests_per_prime,
            cost_of_order: time_for_order * workers,
            orders: 0.0,
            cost_per_bit: 0.0,
        };
        let price = forecast.cost_of_order + costs.solving_per_order;
        forecast.orders = forecast.orders_at(price);
        let primes = forecast.orders / costs.tests_per_prime;
        let gain = (1.0 + GAIN_OF_DOUBLING * rough_log2(primes)) * rough_log2(costs.bound as f32);
        forecast.cost_per_bit = (forecast.fixed_cost + price * forecast.orders) / gain;
        (split, forecast, *costs)
    }

    /// Adapts the split to the `present` workers that are free just now. If the split is for one worker and a second is
    /// free, the two share the jobs, and the primes are cut into two ranges. That does not change the results. Any
    /// other split stays as it is.
    pub fn among(self, present: usize) -> Self {
        match (self.workers, present) {
            (1, 2..) => Self { workers: 2, ranges: 2, ..self },
            _ => self,
        }
    }

    /// The ranges (low, high] of primes, one for each job.
    pub fn ranges(self) -> impl Iterator<Item = (u64, u64)> {
        let end = move |range: u64| self.bound * range / self.ranges;
        (0..self.ranges).map(move |range| (end(range), end(range + 1)))
    }

    /// Whether the split is for [`FEWEST_WORKERS`] or more.
    pub fn has_many_workers(&self) -> bool {
        self.workers >= FEWEST_WORKERS
    }
}

#[cfg(test)]
mod tests {
    use crate::prove::ecpp::descent::cost::CostModel;

    #[test]
    fn many_workers_take_one_number_each_and_gather_more_orders() {
        let models = [1, 4, 1000].map(|workers| CostModel::new(4096, workers, true));
        assert_eq!(models.each_ref().map(|model| model.work_split.tests.per_job), [8, 8, 1]);
        let [one, _, many] = models;
        assert!(many.orders_in_round(true, 0.5) > 2 * one.orders_in_round(true, 0.5));
    }

    #[test]
    fn a_short_number_leaves_most_of_many_workers_alone() {
        let used = |bits| CostModel::new(bits, 1000, true).work_split.workers;
        assert!(used(600) < 30 && used(33_000) > 500, "{} and {}", used(600), used(33_000));
    }

    #[test]
    fn no_round_has_more_jobs_than_workers() {
        for workers in (1..70).chain([255, 256, 984, 5000]) {
            for bits in [448, 1099, 1100, 4096, 33_000, 200_000] {
                let split = CostModel::new(bits, workers, true).work_split;
                assert!((1..=workers).contains(&(split.ranges as usize * split.groups)));
                for batch in [split.roots, split.tests] {
                    assert!(batch.size / batch.per_job <= workers.max(14), "{split:?}");
                }
            }
        }
    }
}
