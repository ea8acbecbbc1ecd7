//! Sums and products on every kernel that this processor runs, in every shape.

use super::*;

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
            let scaled = ring.import_scaled(&ring.export_scaled(&x));
            expect("scaled", &ring.mul(&scaled, &y), |a, b, _| a * b);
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
pub(super) fn kernels_agree_on_special_forms() {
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
pub(super) fn kernels_agree_at_every_limb_boundary() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut sizes = vec![3, 4, 17];
    for limbs in (1..=17).chain([24, 29, 57]) {
        sizes.extend([51 * limbs - 4, 51 * limbs - 3, 52 * limbs - 4, 52 * limbs - 3, 52 * limbs]);
        sizes.extend([51 * limbs - 5, 64 * limbs, 64 * limbs + 1]);
    }
    for bits in sizes {
        let moduli = awkward_moduli(&mut rng, bits);
        check_operations(&mut rng, &moduli);
    }
}

#[test]
pub(super) fn transforms_agree_on_moduli_without_small_primes() {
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

/// If all words of an operand are alike, their products add up where random ones would cancel. The longer words of
/// `Ring::for_search` are then rounded wrongly, and the ring must notice that.
#[test]
fn a_search_that_slips_is_done_again() {
    let mut repeated = 0;
    for bits in (5000..8000).step_by(50) {
        // Without the term 2⁴⁰, n would have a special form, and its words would obey the proved bound.
        let n = without_small_primes(all_ones(bits) - (BigUint::one() << 40));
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
pub(super) fn kernels_agree_with_fewer_lanes() {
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
    let schoolbook = [(52 * 341 - 12, 6), (51 * 1000 - 4, 2), (52 * 1000 - 4, 2), (52 * 1100, 2)];
    let karatsuba = [(51 * 18 - 9, 54), (51 * 51 - 8, 21), (51 * 219 - 5, 4), (51 * 222 - 5, 4)];
    for (bits, terms) in schoolbook.into_iter().chain(karatsuba) {
        let n = all_ones(bits) - (BigUint::one() << 70) - 2u32;
        let stored = all_ones(bits - 1);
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

/// Short limbs sum their columns in doubles. Here every limb of the operand is as large as a signed limb gets, and the
/// lengths are the greatest for each length of a limb, and one limb more. So two products fill a column to nearly 2⁵³.
#[test]
pub(super) fn kernels_agree_where_doubles_are_about_to_round() {
    let mut rng = fastrand::Rng::with_seed(38);
    for (limb_bits, limbs) in [(25, 15), (25, 16), (24, 63), (24, 64), (23, 255), (23, 256)] {
        let bits = limb_bits * limbs - 10;
        let n = random(&mut rng, bits) | BigUint::one() << (bits - 1) | BigUint::one();
        let limb_ones = all_ones(limb_bits * (limbs - 1)) / all_ones(limb_bits);
        let stored = limb_ones * all_ones(limb_bits - 1);
        for (name, ring) in rings(std::slice::from_ref(&n)) {
            let radix = ring.export_scaled(&ring.constant(1)).remove(0);
            let a = &stored * inverse(&radix, &n).unwrap() % &n;
            let (x, square) = (ring.import(&[&a]), &a * &a % &n);
            assert!(ring.export(&ring.square(&x))[0] == square, "square on {name}");
            for terms in [1, 2, 3, 65] {
                let sum = ring.dot(&vec![(&x, &x); terms]);
                assert!(ring.export(&sum)[0] == &square * terms % &n, "{terms} terms on {name}");
            }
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
