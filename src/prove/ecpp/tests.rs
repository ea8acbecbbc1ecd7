use num_bigint::BigUint;

use super::Link;
use super::curves::build::curves_by;
use super::curves::forms::ClassGroup;
use super::curves::invariant::Invariant;
use super::curves::tower::ClassField;
use super::descent::class_numbers::class_numbers;
use super::descent::cost::CostModel;
use super::descent::discriminants::Pool;
use crate::arith::word;
use crate::certificate::{Proof, Step};
use crate::control::Stop;
use crate::jobs::Workers;

/// A link for −d. It tries v = `first_v`, `first_v` + 1, … until n = (t² + d·v²)/4 is a prime whose order has a
/// prime factor of over 32 bits. The order is n + 1 + t if 3 divides `first_v`, and otherwise n + 1 − t.
fn link(d: u32, first_v: u64) -> Link {
    let candidates = (first_v..)
        .flat_map(|v| (1u64 << 26..).take(60).map(move |t| (t, t * t + u64::from(d) * v * v)));
    let mut links = candidates
        .filter(|(_, four_n)| four_n % 4 == 0 && word::is_prime(four_n / 4))
        .map(|(t, four_n)| {
            let n = four_n / 4;
            let order = if first_v.is_multiple_of(3) { n + 1 + t } else { n + 1 - t };
            let q = word::factor(order).last().unwrap().0;
            Link { n: n.into(), d, s: (order / q).into(), q: q.into() }
        });
    links.find(|link| link.s.bits() > 1 && link.q.bits() > 32).unwrap()
}

fn fundamental(range: std::ops::Range<u32>) -> impl Iterator<Item = u32> {
    let squarefree =
        |d: u32| word::factor(d.into()).iter().all(|&(p, exponent)| p == 2 || exponent == 1);
    range.filter(move |&d| (d % 4 == 3 || d % 16 == 4 || d % 16 == 8) && squarefree(d))
}

#[test]
fn class_numbers_match_the_groups_and_the_literature() {
    class_numbers(700, &Workers::default()).unwrap();
    let table = class_numbers(300_000, &Workers::default()).unwrap();
    for d in fundamental(3..3000).chain(fundamental(262_000..263_000)) {
        assert_eq!(usize::from(table[d as usize / 2]), ClassGroup::new(d).forms.len(), "d = {d}");
    }
    let with_one_class: Vec<_> =
        fundamental(3..3000).filter(|&d| table[d as usize / 2] == 1).collect();
    assert_eq!(with_one_class, [3, 4, 7, 8, 11, 19, 43, 67, 163]);
}

/// The price rises while discriminants are picked, and at a higher price a round wants fewer orders. So the number
/// that it wants at the starting price would be far too many.
#[test]
fn many_workers_pick_the_orders_that_are_wanted_at_the_final_price() {
    let (n, workers) = ((BigUint::from(1u32) << 3217u32) - 1u32, Workers::default());
    let model = CostModel::new(n.bits(), 56, true);
    let wanted = |price| model.orders_in_round(true, price) as f32;
    let mut pool = Pool::new(&n, &model, &workers).unwrap();
    let at_first = wanted(pool.price());
    let picked = pool.pick(wanted, f32::INFINITY).unwrap();
    let orders: f32 = picked.iter().map(|discriminant| discriminant.orders).sum();
    let at_last = wanted(pool.price());
    assert!((at_last..1.2 * at_last).contains(&orders), "{orders} for {at_last}");
    assert!(orders < 0.8 * at_first, "{orders} for {at_first}");
}

#[test]
fn known_invariants_come_out() {
    let n = (BigUint::from(1u32) << 127) - 1u32;
    let tower = |d| ClassField(d, Invariant::plain(d)).tower(&Stop::NEVER).unwrap().unwrap();
    // For d = 163, j = −640320³; for d = 20, j is a root of X² − 1264000·X − 681472000.
    let j = Invariant::SquareRoot.j_invariant(163, &tower(163).first_sum(&n), &n);
    assert_eq!(j, &n - 640_320u64.pow(3));
    // The invariant for d = 20 is γ₂, the cube root of j. Its values 50 ± 26√5 are the roots of X² − 100·X − 880.
    let twenty = tower(20);
    assert_eq!(twenty.equation(0, &twenty.first_sum(&n), &n), Some(vec![&n - 880u32, &n - 100u32]));
}

/// Covers all invariants, equations of every prime degree up to 37, cubics with and without their formula, and all
/// twists.
#[test]
fn every_discriminant_gives_a_curve_of_the_promised_order() {
    let special = (1..40).flat_map(|v| [link(3, 1000 * v), link(4, 1000 * v)]);
    let general = fundamental(7..1500).chain([19_380, 40_755, 65_031]).map(|d| link(d, 1000));
    // Between them, these meet every class of Frobenius modulo 4.
    let twists = [7, 11, 15, 19, 20, 24, 31, 35, 40, 52, 59, 84]
        .into_iter()
        .flat_map(|d| (1..80).map(move |v| link(d, 1001 * v)));
    let links: Vec<_> = special.chain(general).chain(twists).collect();
    let workers = Workers::default();
    let built = [Invariant::plain, Invariant::smallest]
        .map(|invariant| curves_by(|link| invariant(link.d), &links, &workers).unwrap());
    for (link, curve) in links.iter().cycle().zip(built.concat()) {
        assert!(link.is_consistent());
        let step = Step {
            n: link.n.clone(),
            proof: Proof::Ecpp(curve.unwrap_or_else(|| panic!("{link:?}"))),
        };
        assert!(workers.admit(&link.n, vec![step], &Default::default(), 0.0).is_ok(), "{link:?}");
    }
}

#[test]
fn the_precision_suffices_for_large_discriminants() {
    for d in [1_000_132, 1_000_147, 1_000_168] {
        let tower = ClassField(d, Invariant::plain(d)).tower(&Stop::NEVER).unwrap();
        assert!(tower.is_some(), "d = {d}");
    }
}

/// A tower that fails falls back to the plain invariant, which must not hide a wrong conjugate. For d = 398,703, two
/// cosets have sums that differ, but are both below 2⁻²⁰.
#[test]
fn large_discriminants_get_towers_of_their_smallest_invariants() {
    for d in fundamental(50_000..50_150).chain([398_703, 1_000_132, 1_000_168]) {
        let tower = ClassField(d, Invariant::smallest(d)).tower(&Stop::NEVER).unwrap().unwrap();
        assert_eq!(tower.invariant, Invariant::smallest(d), "d = {d}");
    }
}
