//! The fitted constants of the [cost model](super::cost), in its units. L is the length of n in bits.
//!
//! To measure again: `cargo bench --features bench -- power` gives the time of a product, and `certiprime prove N
//! --verbose` the time of each phase. `cargo bench --features bench -- against` compares this checkout with
//! another, which shows whether a changed constant makes proofs faster.

/// From this length, a remainder tree finds smooth parts faster than a matrix product does.
pub const TREE_FROM_BITS: u64 = 1100;
pub const MAX_SMOOTH_BOUND: u64 = 1 << 32;
/// With more than two workers, the remainder tree takes `FOLD_IN_CACHE`·B microseconds for the product of the
/// primes. Each order adds `CROWDING`·B·L microseconds to that, because more orders mean longer transforms, which
/// no longer fit in the cache.
pub const FOLD_IN_CACHE: f32 = 0.0006;
pub const CROWDING: f32 = 2.1e-10;
/// With many workers, B is chosen among these multiples of the B of one worker. They are in sixteenths: 32 means
/// 2B.
pub const BOUNDS_FOR_MANY: [u64; 9] = [1, 2, 4, 8, 16, 32, 64, 128, 256];
/// Handing out a job, taking its result and cancelling it if need be last this long. An order takes 1 + L/`HANDLING_RATE` microseconds to
/// receive, pass on and score.
pub const JOB_MICROSECONDS: f32 = 22.0;
pub const HANDLING_RATE: f32 = 1500.0;
/// An order takes about 1 + L/`BITS_PER_ATTEMPT` attempts with Cornacchia's algorithm.
pub const BITS_PER_ATTEMPT: f32 = 700.0;
/// `CURVE_CHARGE` and `SQUARES_BONUS` for many workers. Their square roots are plentiful, so squares matter less.
pub const CURVE_CHARGE_FOR_MANY: f32 = 1.0;
pub const SQUARES_BONUS_FOR_MANY: f32 = 0.5;
/// If every bit took as long as in this step, the descent would take some time t. It really takes about t/3. The step's
/// curve may take `TIME_FOR_CURVE`·t, since it also waits for a worker and has to be checked. To that is added the time
/// of the shortest steps, which are not shared.
pub const TIME_FOR_CURVE: f32 = 0.12;
pub const SHORT_STEPS_MICROSECONDS: f32 = 5000.0;
/// A curve that takes longer is charged with the time of this many workers at most. Many more would rather wait than
/// do without its discriminant.
pub const MOST_WAITING: usize = 8;

// The values that steer the search are fitted to the times of whole proofs of 1024 and 2048 bits (`ifma`, Zen 4). The
// optimum is flat: changing one of them by half moves the time by about a hundredth.

/// Where the matrix product finds the smooth parts, B is this times the square of the length in bits.
pub const MATRIX_BOUND: f32 = 0.55;
/// For the shortest numbers, B is at least this.
pub const MIN_MATRIX_BOUND: u64 = 1 << 10;
/// Where the remainder tree finds them, B is chosen so that the product of the primes up to B costs each round
/// this share of the T tests that a prime takes.
pub const TREE_SHARE: f32 = 0.15;
/// A step starts with the discriminants up to d = `FIRST_DISCRIMINANTS`·L². That limit is kept between
/// `MIN_FIRST_LIMIT` and `MAX_FIRST_LIMIT`, and rounded up to a power of two.
pub const FIRST_DISCRIMINANTS: f32 = 0.004;
pub const MIN_FIRST_LIMIT: u32 = 512;
pub const MAX_FIRST_LIMIT: u32 = 1 << 20;
/// How many cofactors the first round and each later round should test, as a share of T.
pub const FIRST_ROUND: f32 = 0.9;
pub const LATER_ROUNDS: f32 = 0.65;
/// From this price of an order on, a round gathers fewer orders, even though that leaves SIMD lanes empty.
pub const HIGH_PRICE: f32 = 3.0;
/// What the search is charged for one square root modulo n. The true cost is about 1.1, but a batch of roots saves less
/// than is expected of it when the step ends early.
pub const ROOT_COST: f32 = 1.35;
/// The share of a curve's expected cost that is added to the price of its orders. It is below 1 because the
/// orders with the most expensive curves get a low score, and are never tested.
pub const CURVE_CHARGE: f32 = 0.75;
/// A step gains about log₂ B bits. Its whole cost is this times the cost of its tests and its check.
pub const STEP_COST: f32 = 1.6;
/// The bonus in the score, in units of log₂ B, for a cofactor q modulo which all the smallest signed primes are
/// squares. The next step then has many cheap discriminants.
pub const SQUARES_BONUS: f32 = 0.7;

/// For d ≡ 4 (mod 8) up to this bound, γ₂ or j is used. Weber's functions have shorter class polynomials, but take
/// longer to evaluate than that saves.
pub const SHORT_POLYNOMIALS: u32 = 1000;

/// The cost of checking one elliptic step.
pub const CURVE_CHECK: f32 = 14.0;
/// The cost of telling a curve from its twist by multiplying a point. Few curves need that, so those rarely fill
/// the SIMD lanes.
pub const TWIST_BY_POINT: f32 = 2.0 * CURVE_CHECK;

/// A schoolbook product of k limbs of 51 bits takes (k² + `PRODUCT_OVERHEAD`)/`LIMB_PRODUCTS_PER_MICROSECOND`.
pub const PRODUCT_OVERHEAD: f32 = 60.0;
pub const LIMB_PRODUCTS_PER_MICROSECOND: f32 = 3500.0;
/// A product of L bits by transforms takes L·log₂ L/`TRANSFORM_RATE` + `TRANSFORM_OVERHEAD` microseconds.
pub const TRANSFORM_RATE: f32 = 50_000.0;
pub const TRANSFORM_OVERHEAD: f32 = 0.02;
/// The value of `term_cost` where products are by transforms.
pub const TRANSFORMED_TERM: f32 = 0.15;
/// On one worker, the remainder tree takes this many microseconds for each unit of B. Each `FOLD_GROWTH_BITS` of
/// the length add as much again, up to a factor of `MAX_FOLD_GROWTH`.
pub const FOLD_MICROSECONDS: f32 = 0.001;
pub const FOLD_GROWTH_BITS: f32 = 10_000.0;
pub const MAX_FOLD_GROWTH: f32 = 2.5;
/// An order of L bits adds L·(log₂ L − `LEAF_OFFSET`)/`LEAF_RATE` microseconds to the tree.
pub const LEAF_OFFSET: f32 = 7.0;
pub const LEAF_RATE: f32 = 210.0;
/// With its reductions included, a remainder tree spends this many times as long on each order.
pub const TREE_WITH_REDUCTIONS: f32 = 1.7;
/// T = L/(e^γ·log₂ B). For the usual values of B, that is about L/`BITS_PER_TEST`.
pub const BITS_PER_TEST: f32 = 45.0;
/// Rounding up to a power of two raises B by 1.4 on average, which this factor takes back.
pub const BEFORE_ROUNDING_UP: f32 = 0.7;
/// There are about this times B/log₂ B primes up to B.
pub const PRIME_DENSITY: f32 = 1.55;
/// For each prime, the matrix product takes L/`POWERS_RATE` microseconds in each round, and
/// (L + `ROW_OVERHEAD_BITS`)/`ROW_RATE` for each order. An order also costs `ORDER_MICROSECONDS`.
pub const POWERS_RATE: f32 = 200_000.0;
pub const ROW_OVERHEAD_BITS: f32 = 300.0;
pub const ROW_RATE: f32 = 2e6;
pub const ORDER_MICROSECONDS: f32 = 0.6;
/// e^γ, for Euler's γ.
pub const MERTENS: f32 = 1.781;
/// Testing one number alone costs `LONE_TEST` + `LONE_TEST_BITS`/L, and at most `MAX_LONE_TEST`.
pub const LONE_TEST: f32 = 1.3;
pub const LONE_TEST_BITS: f32 = 5000.0;
pub const MAX_LONE_TEST: f32 = 3.0;
/// γ₃ is the invariant up to d = `PLAIN_UP_TO` + `PLAIN_GROWTH`·√(microseconds of a test).
pub const PLAIN_UP_TO: f32 = 20_000.0;
pub const PLAIN_GROWTH: f32 = 3000.0;
/// A good discriminant −d has a class number of about √d/`SMALL_CLASS_NUMBER`.
pub const SMALL_CLASS_NUMBER: f32 = 2.5;
/// The price at which the descent backs up is `BACK_UP_PRICE` + `BACK_UP_OVERHEAD`/T.
pub const BACK_UP_PRICE: f32 = 4.0;
pub const BACK_UP_OVERHEAD: f32 = 120.0;
/// A step uses about this many times the orders that its round lacks.
pub const ORDERS_TO_COME: f32 = 1.5;
/// The costs of checking a step on n − 1 and on n + 1.
pub const MINUS_CHECK: f32 = 4.0;
pub const PLUS_CHECK: f32 = 12.0;
/// The costs of a curve for d = 3 or 4, of solving a quadratic, of solving a cubic by its formula, and of all the
/// equations of a good discriminant.
pub const SIMPLEST_CURVE: f32 = 4.0;
pub const QUADRATIC: f32 = 1.5;
pub const CUBIC: f32 = 5.0;
pub const USUAL_EQUATIONS: f32 = 6.0;
/// Finding one root of a polynomial costs as much as this many splittings by Cantor and Zassenhaus's method. The
/// factor that a splitting finds may have to be split again, and about half of the SIMD lanes are empty.
pub const SPLITTINGS_PER_ROOT: f32 = 2.8;
/// The cost of the reductions in one splitting, for each unit of the degree.
pub const REDUCTIONS: f32 = 3.3;
/// The class polynomial of j has coefficients of `HEIGHT`·(√d + `HEIGHT_PER_CLASS`·h·log₂(√d/2)) bits.
pub const HEIGHT: f32 = 3.4;
pub const HEIGHT_PER_CLASS: f32 = 1.3;
/// A tower takes c₀ + c₁h + c₂h² products in fixed point.
pub const TOWER_PRODUCTS: [f32; 3] = [250.0, 110.0, 0.5];
/// Such a product of k limbs takes c₀ + min(c₁k, c₂)·k microseconds.
pub const FIXED_PRODUCT_MICROSECONDS: [f32; 3] = [0.3, 0.0009, 0.075];
/// Cornacchia's algorithm takes c₀ + L/c₁ + L²/c₂ microseconds.
pub const CORNACCHIA_MICROSECONDS: [f32; 3] = [0.6, 300.0, 2.8e6];

/// A smooth part has about U·log₂ B bits, where the random variable U has the density e^(−γ)·ρ for Dickman's ρ.
/// Each row holds a threshold u, the *mean excess* (the mean of max(U − u, 0)), and the share of the orders with U > u.
pub const SMOOTH_PARTS: [[f32; 3]; 7] = [
    [0.0, 1.0, 1.0],
    [0.5, 0.570, 0.719],
    [1.0, 0.281, 0.439],
    [1.5, 0.120, 0.218],
    [2.0, 0.046, 0.094],
    [2.5, 0.016, 0.035],
    [3.0, 0.005, 0.012],
];
