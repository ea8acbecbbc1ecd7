//! Every kernel that this processor runs, in every shape, against `num-bigint`.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::One;

use super::kernel::MAX_DIVISOR;
use super::long::Divisor;
use super::sieve::{Progression, Sieve, primes_between, small_primes};
use super::*;
use crate::control::Stop;

fn random(rng: &mut fastrand::Rng, bits: u64) -> BigUint {
    let words: Vec<_> = (0..bits.div_ceil(64)).map(|_| rng.u64(..)).collect();
    from_words(&words) >> (64 * words.len() as u64 - bits)
}

fn all_ones(bits: u64) -> BigUint {
    (BigUint::one() << bits) - 1u32
}

/// The ring on each kernel and shape, with a name for messages.
fn rings(moduli: &[BigUint]) -> Vec<(String, Ring)> {
    let moduli: Vec<_> = moduli.iter().collect();
    let name = |name: String| format!("{name} at {} bits", moduli[0].bits());
    kernel::every_backend(&moduli)
        .into_iter()
        .map(|(kernel, backends)| (name(kernel), Ring::on(&moduli, backends)))
        .collect()
}

/// Random, all ones, sparse of both signs, and one much shorter.
fn awkward_moduli(rng: &mut fastrand::Rng, bits: u64) -> Vec<BigUint> {
    let top = BigUint::one() << (bits - 1);
    let sparse = (random(rng, bits.min(70) - 1) << (bits - bits.min(70))) | &top;
    let moduli = [
        all_ones(bits),
        random(rng, bits) | &top,
        top.clone(),
        &sparse - 1u32,
        sparse,
        random(rng, bits) | &top,
        random(rng, bits / 2),
        all_ones(bits) - (all_ones(bits / 2) >> 1),
    ];
    moduli.into_iter().map(|n| n | BigUint::one()).collect()
}

fn check_operations(rng: &mut fastrand::Rng, moduli: &[BigUint]) {
    let lanes =
        |value: &mut dyn FnMut(&BigUint) -> BigUint| moduli.iter().map(value).collect::<Vec<_>>();
    for (name, ring) in rings(moduli) {
        // Chosen so that the Montgomery form itself, and not the value, is n − 1 or all ones.
        let radix = ring.export_scaled(&ring.constant(1));
        let stored = |form: Vec<BigUint>| -> Vec<_> {
            let lanes = form.iter().zip(&radix).zip(moduli);
            lanes.map(|((x, radix), n)| x * inverse(radix, n).unwrap() % n).collect()
        };
        let operands = [
            lanes(&mut |n| random(rng, n.bits() + 9) % n),
            stored(lanes(&mut |n| n - 1u32)),
            stored(lanes(&mut |n| all_ones(n.bits() - 1))),
            lanes(&mut |_| BigUint::ZERO),
        ];
        for (a, b) in [(0, 1), (1, 1), (2, 2), (3, 0)].map(|(i, j)| (&operands[i], &operands[j])) {
            let expect =
                |what: &str, got: &Residue, op: fn(&BigUint, &BigUint, &BigUint) -> BigUint| {
                    let want: Vec<_> = (0..moduli.len())
                        .map(|i| op(&a[i], &b[i], &moduli[i]) % &moduli[i])
                        .collect();
                    assert!(ring.export(got) == want, "{what} on {name}");
                };
            let (x, y) = (ring.import(a), ring.import(b));
            let (sum, difference) = (ring.add(&x, &y), ring.sub(&x, &y));
            expect("add", &sum, |a, b, _| a + b);
            expect("sub", &difference, |a, b, n| a + n - b);
            expect("add of loose values", &ring.add(&sum, &difference), |a, _, _| a + a);
            expect("mul", &ring.mul(&x, &y), |a, b, _| a * b);
            expect("square", &ring.square(&sum), |a, b, _| (a + b).pow(2));
            expect("dot", &ring.dot(&[(&sum, &sum); 5]), |a, b, _| (a + b).pow(2) * 5u32);
            let lucas = ring.square_minus_two(&sum, &ring.constant(2));
            expect("square less two", &ring.square(&lucas), |a, b, n| {
                ((a + b).pow(2) + n * 2u32 - 2u32).pow(2)
            });
            let doubled = ring.square_and_double(&sum, 0xff);
            expect("double", &ring.square(&doubled), |a, b, _| (a + b).pow(4) * 4u32);
            let (p, q) = (ring.prepare(&x), ring.prepare(&y));
            expect("prepared", &ring.dot_prepared(&[(&p, &q); 3]), |a, b, _| a * b * 3u32);
            if let Some(scaled) = ring.scale(&sum, &[(1 << 20) - 1; LANES][..moduli.len()]) {
                expect("scale", &ring.square(&scaled), |a, b, _| {
                    ((a + b) * ((1u32 << 20) - 1)).pow(2)
                });
            }

            let (mut x, mut y) = (x, y);
            ring.swap(0b0110_0101, &mut x, &mut y);
            let chosen =
                |i: usize| if 0b0110_0101 >> i & 1 == 1 { b[i].clone() } else { a[i].clone() };
            assert!(
                ring.export(&x) == (0..moduli.len()).map(chosen).collect::<Vec<_>>(),
                "swap on {name}"
            );
        }
    }
}

#[test]
fn kernels_agree_on_special_forms() {
    let mut rng = fastrand::Rng::with_seed(25);
    for (base, m) in
        [(2, 4500), (3, 3001), (10, 1500), (12, 1111), (101, 777), (65_538, 256), (1_048_574, 256)]
    {
        for limit in [2, 20, 1 << 12, 1 << 39] {
            // Both signs, and exponents that differ a little.
            let mut number = |lane: u64| {
                let k = rng.u64(1..limit) << (base % 2);
                super::form::Form {
                    k,
                    base,
                    m: m + lane / 4 * u64::from(base < 20),
                    is_minus: rng.bool(),
                }
                .value()
            };
            let moduli = Vec::from_iter((0..8).map(&mut number));
            check_operations(&mut rng, &moduli[..if limit == 20 || base == 2 { 8 } else { 1 }]);
        }
    }
}

#[test]
fn kernels_agree_at_every_limb_boundary() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut sizes = vec![3, 4, 17];
    for limbs in (1..=17).chain([24, 29, 57]) {
        sizes.extend([51 * limbs - 4, 51 * limbs - 3, 52 * limbs - 4, 52 * limbs - 3, 52 * limbs]);
        sizes.extend([64 * limbs, 64 * limbs + 1]);
    }
    for bits in sizes {
        let moduli = awkward_moduli(&mut rng, bits);
        check_operations(&mut rng, &moduli);
    }
}

/// The radix of the transforms is a multiple of 3, and often of other small primes.
fn without_small_primes(mut n: BigUint) -> BigUint {
    while word::remainders(&n, &small_primes(3000)).any(|remainder| remainder == 0) {
        n += 2u32;
    }
    n
}

#[test]
fn transforms_agree_on_moduli_without_small_primes() {
    let mut rng = fastrand::Rng::with_seed(9);
    for (bits, lanes) in [(70, 8), (1500, 8), (2048, 3), (4100, 5)] {
        let moduli = awkward_moduli(&mut rng, bits).into_iter().take(lanes);
        let moduli: Vec<_> = moduli.map(without_small_primes).collect();
        assert!(rings(&moduli).iter().any(|(name, _)| name.contains("Portable TransformedLanes")));
        check_operations(&mut rng, &moduli);
    }
    for n in [
        all_ones(4423),
        (BigUint::from(15u32) << 5000) + 1u32,
        (BigUint::from(3u32) << 4204) - 1u32,
    ] {
        let moduli = [n.clone(), n];
        assert!(rings(&moduli).iter().any(|(name, _)| name.contains("Portable Weighted")));
        check_operations(&mut rng, &moduli);
    }
}

#[test]
fn no_length_is_too_long_for_the_transforms() {
    let mut rng = fastrand::Rng::with_seed(10);
    let n = without_small_primes(random(&mut rng, 200_000) | BigUint::one());
    let (a, ring) = (random(&mut rng, 199_000), Ring::new(&[&n]));
    let x = ring.import(&[&a]);
    assert!(ring.scale(&x, &[3]).is_some(), "of the rings for one number, only transforms scale");
    assert!(ring.export(&ring.square(&x))[0] == &a * &a % n);
}

/// Digits that are all alike add up where random ones cancel, which a search's long digits cannot bear.
#[test]
fn a_search_that_slips_is_done_again() {
    let mut repeated = 0;
    for bits in (5000..8000).step_by(50) {
        let n = without_small_primes(all_ones(bits));
        let runs = std::cell::Cell::new(0);
        let square = Ring::for_search(&[&n], 1, |ring| {
            runs.set(runs.get() + 1);
            let stored_one = ring.export_scaled(&ring.constant(1)).remove(0);
            let a = all_ones(bits - 2) / 3u32 * inverse(&stored_one, &n).unwrap() % &n;
            Ok(ring.export(&ring.square(&ring.import(&[&a])))[0] == &a * &a % &n)
        });
        assert_eq!(square, Ok(true), "{bits} bits");
        repeated += runs.get() - 1;
    }
    assert!(repeated > 0);
}

#[test]
fn long_remainders_agree() {
    let mut rng = fastrand::Rng::with_seed(11);
    for bits in [1, 2, 40, 700, 6000, 30_000] {
        for d in [random(&mut rng, bits) + 1u32, all_ones(bits), all_ones(bits) + 1u32] {
            let divisor = Divisor::new(&d, d.bits());
            for length in [0, bits, 2 * bits, 8 * bits + 9, 17 * bits + 70] {
                for x in [random(&mut rng, length), all_ones(length)] {
                    assert!(divisor.remainder(&x, &Stop::NEVER).unwrap() == x % &d, "{bits} bits");
                }
            }
        }
    }
}

#[test]
fn the_remainder_tree_finds_exactly_the_primes_of_its_range() {
    let mut rng = fastrand::Rng::with_seed(12);
    for (count, bits, range) in
        [(1, 30, (0, 64)), (37, 900, (0, 1 << 14)), (9, 7000, (5003, 50_021))]
    {
        let primes = small_primes(range.1 as u32);
        let mut numbers: Vec<_> = (0..count).map(|_| random(&mut rng, bits) + 1u32).collect();
        numbers.extend([1u32.into(), all_ones(bits), all_ones(bits) + 1u32]);
        numbers.push(random(&mut rng, bits) * 5003u32 * 5009u32 * 5009u32 * 50_021u32);
        let shared = |n: &BigUint| -> BigUint {
            let remainders = primes.iter().zip(word::remainders(n, &primes));
            remainders.filter(|&(&p, r)| r == 0 && u64::from(p) > range.0).map(|(p, _)| p).product()
        };
        let expected: Vec<_> = numbers.iter().map(shared).collect();
        assert_eq!(shared_primes(&numbers, range, &Stop::NEVER).unwrap(), expected);
    }
}

#[test]
fn kernels_agree_with_fewer_lanes() {
    let mut rng = fastrand::Rng::with_seed(2);
    for lanes in 1..LANES {
        let moduli = awkward_moduli(&mut rng, 300);
        check_operations(&mut rng, &moduli[..lanes]);
    }
}

/// Every limb of the operand and nearly every limb of the modulus is all ones. The columns are fullest
/// just under the vector kernels' limit, and with as many terms as a sum may have; beyond that they
/// would overflow.
#[test]
fn kernels_agree_where_columns_are_about_to_overflow() {
    for bits in [52 * 341 - 12, 51 * 1000 - 4, 52 * 1000 - 4, 52 * 1100] {
        let n = all_ones(bits) - (BigUint::one() << 70) - 2u32;
        let (stored, terms) = (all_ones(bits - 1), if bits < 20_000 { 6 } else { 2 });
        for (name, ring) in rings(std::slice::from_ref(&n)) {
            let radix = ring.export_scaled(&ring.constant(1)).remove(0);
            let a = &stored * inverse(&radix, &n).unwrap() % &n;
            let (x, square) = (ring.import(&[&a]), &a * &a % &n);
            assert!(ring.export(&ring.square(&x))[0] == square, "square on {name}");
            assert!(
                ring.export(&ring.dot(&vec![(&x, &x); terms]))[0] == square * terms % &n,
                "dot on {name}"
            );
        }
    }
}

#[test]
fn long_sparse_moduli_agree() {
    for n in [all_ones(19_937), (BigUint::from(3u32) << 20_909) + 1u32] {
        let a = random(&mut fastrand::Rng::with_seed(3), n.bits() - 1);
        for (name, ring) in rings(std::slice::from_ref(&n)) {
            assert!(ring.export(&ring.square(&ring.import(&[&a])))[0] == &a * &a % &n, "{name}");
        }
    }
}

#[test]
fn powers_agree() {
    let (mut rng, stop) = (fastrand::Rng::with_seed(4), &Stop::NEVER);
    for bits in [5, 64, 100, 256, 521] {
        let moduli = awkward_moduli(&mut rng, bits);
        let bases: Vec<_> = moduli.iter().map(|n| random(&mut rng, bits) % n).collect();
        let exponents = [0, 1, 2, bits, bits, bits / 2, 65, 7].map(|bits| random(&mut rng, bits));
        let want = |base: &dyn Fn(usize) -> BigUint, k: &[BigUint]| -> Vec<_> {
            (0..LANES).map(|i| base(i).modpow(&k[i], &moduli[i])).collect()
        };
        for (name, ring) in rings(&moduli) {
            for k in
                [exponents.to_vec(), vec![&exponents[3] << 9; LANES], vec![BigUint::ZERO; LANES]]
            {
                let power = ring.pow(&ring.import(&bases), &k, stop).unwrap();
                assert_eq!(ring.export(&power), want(&|i| bases[i].clone(), &k), "{name}");
                let power = ring.pow_of_two(&k, stop).unwrap();
                assert_eq!(ring.export(&power), want(&|_| 2u32.into(), &k), "{name}");
            }
        }
    }
}

#[test]
fn powers_of_small_numbers_agree() {
    let mut rng = fastrand::Rng::with_seed(15);
    let bases = [-1, 0, 1, -3, 8, 1 - (1 << 20), (1 << 20) - 1, 1009];
    for bits in [40, 51 * 2 - 3, 51 * 3 - 4, 52 * 3 - 3, 52 * 4 - 4, 700] {
        for n in [all_ones(bits), random(&mut rng, bits) | BigUint::one()] {
            let (n, k) = (without_small_primes(n), random(&mut rng, 90));
            let want = bases.map(|base| modulo(&base.into(), &n).modpow(&k, &n));
            for (name, ring) in rings(&vec![n; LANES]) {
                let powers = ring.pow_of_small(&bases, &k, &Stop::NEVER).unwrap();
                assert_eq!(ring.export(&powers), want, "{name}");
            }
        }
    }
}

#[test]
fn a_power_is_right_whether_or_not_its_base_is_small() {
    let mut rng = fastrand::Rng::with_seed(16);
    let n = without_small_primes(random(&mut rng, 700) | BigUint::one());
    let (k, large) = (random(&mut rng, 400), random(&mut rng, 690));
    let small = [0u32, 1, 2, 3, (1 << 20) - 1, 1 << 20, (1 << 31) - 1, 1 << 31].map(BigUint::from);
    for base in small.iter().chain([&large, &(&n - 2u32)]) {
        for (name, ring) in rings(std::slice::from_ref(&n)) {
            let power = ring.pow_of_any(&ring.import(&[base]), &k, &Stop::NEVER).unwrap();
            assert_eq!(ring.export(&power), [base.modpow(&k, &n)], "{name}");
        }
    }
}

#[test]
fn two_powers_with_shared_squarings_agree() {
    let mut rng = fastrand::Rng::with_seed(17);
    let moduli = awkward_moduli(&mut rng, 130);
    let bases: Vec<_> = moduli.iter().map(|n| random(&mut rng, 130) % n).collect();
    // Dense and sparse exponents fill a single bucket, and leave the others empty.
    let mut exponents = vec![BigUint::ZERO, all_ones(900), BigUint::one() << 300];
    exponents.extend([1, 2, 13, 70, 400, 3000].map(|bits| random(&mut rng, bits)));
    // Short ones go by Euclid's algorithm, whose longest run is on neighbouring Fibonacci numbers.
    let fibonacci = [7_540_113_804_746_346_429, 12_200_160_415_121_876_738];
    let short = [[1, 1], [6, 6], [4523, 4547], [u64::MAX, 1], [12, 18], fibonacci];
    let short = short.map(|pair| pair.map(BigUint::from));
    let want = |k: &BigUint| Vec::from_iter(bases.iter().zip(&moduli).map(|(b, n)| b.modpow(k, n)));
    for (name, ring) in rings(&moduli) {
        let pairs = exponents.iter().zip(exponents.iter().cycle().skip(4));
        for (j, k) in pairs.chain(short.iter().map(|[j, k]| (j, k))) {
            let powers = ring.two_powers(&ring.import(&bases), [j, k], &Stop::NEVER).unwrap();
            assert_eq!(powers.map(|power| ring.export(&power)), [want(j), want(k)], "{name}");
        }
    }
}

#[test]
fn euclid_agrees() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..1500 {
        let mut number = |longest: u64| {
            let bits = rng.u64(1..longest);
            random(&mut rng, bits)
        };
        let (common, bound) = (number(80) + 1u32, number(200));
        let (a, b) = (number(400), number(400) | BigUint::one());
        assert_eq!(gcd(&(&a * &common), &(&b * &common)), a.gcd(&b) * &common);
        assert_eq!(inverse(&a, &b), a.modinv(&b));

        let (mut x, mut y) = (a.clone().max(b.clone()), a.clone().min(b.clone()));
        let got = first_remainder_up_to(&x, &y, &bound);
        while y > bound {
            (x, y) = (y.clone(), x % y);
        }
        assert_eq!(got, y);

        let word = low_word(&common).max(1);
        assert_eq!(BigUint::from(word::remainder(&a, word)), &a % word);
    }
}

/// Quotients that are all 1 give the largest matrices, and huge ones need long steps.
#[test]
fn euclid_agrees_on_chosen_quotients() {
    let mut rng = fastrand::Rng::with_seed(13);
    for longest in [0, 1, 5, 30, 31, 32, 61, 62, 63, 130] {
        let (mut a, mut b) = (BigUint::one(), BigUint::ZERO);
        while a.bits() < 700 {
            let bits = if rng.bool() { longest } else { 0 };
            (a, b) = ((random(&mut rng, bits) + 1u32) * &a + b, a);
            assert_eq!(inverse(&b, &a), b.modinv(&a));
            assert_eq!(gcd(&(&a * 6u32), &(&b * 6u32)), 6u32.into());
        }
    }
}

#[test]
fn jacobi_symbols_follow_eulers_criterion() {
    let mut rng = fastrand::Rng::with_seed(6);
    let primes = [3u32.into(), 5u32.into(), all_ones(61), all_ones(255) - 18u32, all_ones(521)];
    let euler = |a: &BigUint, p: &BigUint| match a.modpow(&(p >> 1), p).bits() {
        0 => 0,
        1 => 1,
        _ => -1,
    };
    for _ in 0..300 {
        let (p, q) = (rng.choice(&primes).unwrap(), rng.choice(&primes).unwrap());
        let (a, small, n) = (random(&mut rng, 600), rng.i64(-5000..5000), p * q);
        assert_eq!(jacobi(&a, &n), euler(&a, p) * euler(&a, q));
        let residue = modulo(&small.into(), &n);
        assert_eq!(small_jacobi(small, &n), euler(&residue, p) * euler(&residue, q));
    }
}

#[test]
fn square_roots_square_back() {
    let (mut rng, stop) = (fastrand::Rng::with_seed(7), &Stop::NEVER);
    let proth = |k: u32, m: u32| (BigUint::from(k) << m) + 1u32;
    for n in [all_ones(127), all_ones(255) - 18u32, proth(1, 4), proth(5, 3), proth(3, 189)] {
        let mut modulus = SqrtModulus::new(&n);
        modulus
            .set_generator(&near_roots_of_small(&[modulus.generator_seed()], &n, stop).unwrap()[0]);
        for _ in 0..20 {
            let a = random(&mut rng, 300) % &n;
            let root = modulus.root(&a, &near_roots(&[(&a, &n)], stop).unwrap()[0], stop).unwrap();
            assert_eq!(root.map(|root| root.pow(2) % &n), (jacobi(&a, &n) >= 0).then_some(a));
        }
    }
}

#[test]
fn integer_square_roots_are_right_beside_squares() {
    let mut rng = fastrand::Rng::with_seed(14);
    for bits in (60..300).chain([5000]) {
        for root in [random(&mut rng, bits) + 2u32, all_ones(bits), all_ones(bits) + 1u32] {
            let square = root.pow(2);
            assert_eq!(floor_sqrt(&(&square - 1u32)), &root - 1u32);
            assert_eq!(floor_sqrt(&(&square + 2u32 * &root)), root);
            assert_eq!(exact_sqrt(&square), Some(root));
        }
    }
}

#[test]
fn sieves_agree_with_trial_division() {
    let is_prime = |n: &u64| *n > 1 && (2..=n.isqrt()).all(|p| !u64::is_multiple_of(*n, p));
    let primes: Vec<_> = (0..=20_000).filter(is_prime).collect();
    assert!(small_primes(20_000).iter().map(|&p| u64::from(p)).eq(primes.iter().copied()));
    assert!((0..=20_000).filter(|&n| word::is_prime(n)).eq(primes));
    for (low, high) in [(0, 1), (2, 2), (3, 200), (999_000, 1_001_000)] {
        assert!(primes_between(low, high).eq((low..=high).filter(is_prime)));
    }
    let progression = Progression { start: 7u32.into(), step: 30u32.into() };
    let survivors = Sieve::new(&[progression], 300).survivors(3).take_while(|&k| k < 3000);
    assert!(survivors.eq((0..3000).filter(|k| is_prime(&(7 + 30 * k)))));
}

#[test]
fn long_progressions_are_sieved_exactly() {
    let [two, ten] = [2u32, 10].map(BigUint::from);
    let primes = small_primes(2000);
    // Steps of the form k·bᵐ, one that is such a number less 2, and one of no form.
    for step in [
        two.pow(1100),
        ten.pow(400) * ((1u64 << 39) + 7),
        two.pow(1100) * 3u32 - 2u32,
        ten.pow(400) + 6u32,
    ] {
        for start in [&step * 12_345u32 + 1u32, &step * &step * 7u32 - 1u32, ten.pow(9) + 7u32] {
            let progression = Progression { start, step: step.clone() };
            let is_rough = |&k: &u64| {
                let term = progression.term(k);
                primes.iter().all(|&p| &term % p != BigUint::ZERO || &step % p == BigUint::ZERO)
            };
            let sieve = Sieve::new(std::slice::from_ref(&progression), 2000);
            assert!(sieve.survivors(3).take_while(|&k| k < 300).eq((0..300).filter(is_rough)));
        }
    }
}

#[test]
fn small_divisors_are_found_exactly() {
    let mut rng = fastrand::Rng::with_seed(8);
    let top = primes_between(u64::from(MAX_DIVISOR) - 700, MAX_DIVISOR.into()).map(|p| p as u32);
    let primes: Vec<_> = small_primes(700)[1..].iter().copied().chain(top).collect();
    for (bits, count) in
        [(25, 124), (25, primes.len()), (64, 5), (300, primes.len()), (9000, primes.len())]
    {
        for middle in [random(&mut rng, bits) | BigUint::one() << (bits - 1), all_ones(bits)] {
            let planted = |p: u32| [&middle % p, p - &middle % p];
            let mut offsets =
                vec![BigUint::ZERO, all_ones(bits / 2 + 2), random(&mut rng, bits / 2)];
            offsets.extend(
                primes
                    .iter()
                    .flat_map(|&p| planted(p))
                    .filter(|t| t.bits() <= bits / 2)
                    .rev()
                    .take(9),
            );
            let divides =
                |&(i, p): &(usize, u32)| planted(p).map(|r| r % p).contains(&(&offsets[i] % p));
            let pairs =
                (0..offsets.len()).flat_map(|i| primes[..count].iter().map(move |&p| (i, p)));
            let expected: Vec<_> = pairs.filter(divides).collect();
            for kernel in Kernel::ALL.into_iter().filter(|kernel| kernel.is_supported()) {
                let mut found = small_divisors(kernel, &middle, &offsets, &primes[..count]);
                found.sort_unstable();
                assert_eq!(found, expected, "{kernel:?} at {bits} bits");
            }
        }
    }
}

#[test]
fn square_roots_modulo_a_word_are_right() {
    // The last three have many factors 2 in p − 1.
    for p in [3u64, 5, 7, 13, 17, 41, 257, 65_537, 998_244_353, 3_221_225_473] {
        for x in (0..200).map(|x: u64| x.pow(5) % p) {
            let root = u64::from(super::word::sqrt((x * x % p) as u32, p as u32));
            assert!(root == x || root + x == p, "{x} modulo {p}");
        }
    }
}
