//! Remainders, Euclid's algorithm, Jacobi symbols and square roots.

use super::*;
use crate::arith::kernel::Divisor;

#[test]
pub(super) fn long_remainders_agree() {
    let mut rng = fastrand::Rng::with_seed(11);
    for bits in [1, 2, 40, 700, 6000, 30_000] {
        for d in [random(&mut rng, bits) + 1u32, all_ones(bits), all_ones(bits) + 1u32] {
            let divisor = Divisor::new(&d, d.bits());
            for length in [0, bits, 2 * bits, 8 * bits + 9, 17 * bits + 70, 50 * bits] {
                for x in [random(&mut rng, length), all_ones(length)] {
                    assert!(divisor.remainder(&x, &Stop::NEVER).unwrap() == x % &d, "{bits} bits");
                }
            }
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
        let common = number(80) + 1u32;
        let (a, b) = (number(400), number(400) | BigUint::one());
        assert_eq!(gcd(&(&a * &common), &(&b * &common)), a.gcd(&b) * &common);
        assert_eq!(inverse(&a, &b), a.modinv(&b));

        let word = low_word(&common).max(1);
        assert_eq!(BigUint::from(word::remainder(&a, word)), &a % word);
    }
}

/// Quotients that are all 1 give the largest matrices, and a huge quotient needs a division of the whole numbers.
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

/// The lanes hold random numbers of all lengths beside those with chosen quotients, so that they end at different times.
#[test]
pub(super) fn euclid_agrees_in_lanes() {
    let mut rng = fastrand::Rng::with_seed(15);
    for (longest, count) in
        [0, 1, 5, 24, 25, 26, 50, 51, 52, 130].into_iter().zip([1, 3, 4, 16, 17, 40].repeat(2))
    {
        let (mut a, mut b, mut remainders) = (BigUint::one(), BigUint::ZERO, Vec::new());
        while a.bits() < 600 {
            let bits = if rng.bool() { longest } else { 0 };
            (a, b) = ((random(&mut rng, bits) + 1u32) * &a + b, a);
            remainders.push(b.clone());
        }
        let mut each_b = vec![b, a.clone(), BigUint::ZERO, &a - 1u32, &a >> 1];
        each_b.extend((0..count).map(|i| random(&mut rng, 599 - i % 4 * 150)));
        each_b.truncate(count as usize);
        // A bound that is a remainder, or one less, shows a step too many or too few.
        let middle = rng.choice(remainders).unwrap();
        for kernel in Kernel::ALL.into_iter().filter(|kernel| kernel.is_supported()) {
            for bound in
                [BigUint::ZERO, all_ones(40), all_ones(300), &middle - 1u32, middle.clone()]
            {
                let first_up_to_bound = |b: &BigUint| {
                    let (mut x, mut y) = (a.clone(), b.clone());
                    while y > bound {
                        (x, y) = (y.clone(), x % y);
                    }
                    y
                };
                let expected = Vec::from_iter(each_b.iter().map(first_up_to_bound));
                assert_eq!(first_remainders_up_to(kernel, &a, &each_b, &bound), expected);
            }
            let pairs = Vec::from_iter(each_b.iter().map(|b| (b * &middle, &a * &middle)));
            let found = gcds(kernel, pairs.iter().map(|(b, a)| (b, a)));
            assert!(found.into_iter().eq(pairs.iter().map(|(b, a)| a.gcd(b))), "{kernel:?}");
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
    let short = [(1, 4), (5, 3), (3, 5), (3, 6), (15, 9), (13, 10)].map(|(k, m)| proth(k, m));
    for n in [all_ones(127), all_ones(255) - 18u32, proth(3, 189)].into_iter().chain(short) {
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
fn square_roots_modulo_a_word_are_right() {
    // The last three have many factors 2 in p − 1.
    for p in [3u64, 5, 7, 13, 17, 41, 257, 65_537, 998_244_353, 3_221_225_473] {
        for x in (0..200).map(|x: u64| x.pow(5) % p) {
            let root = u64::from(word::sqrt((x * x % p) as u32, p as u32));
            assert!(root == x || root + x == p, "{x} modulo {p}");
        }
    }
}
