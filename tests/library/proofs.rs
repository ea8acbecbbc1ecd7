use std::sync::{Arc, Mutex};
use std::time::Duration;

use certiprime::certificate::{Claim, Evidence, Proof};
use certiprime::formats::parse_number;
use certiprime::*;

use crate::{is_probable_prime, methods, number, pairs, proved, sieve};

fn random_prime(rng: &mut fastrand::Rng, bits: u64) -> BigUint {
    loop {
        let bytes: Vec<_> = (0..bits / 8 + 1).map(|_| rng.u8(..)).collect();
        let top = BigUint::from(1u32) << (bits - 1);
        let n = BigUint::from_bytes_le(&bytes) % &top + top;
        if (n.bit(0) || bits == 2) && is_probable_prime(&n) {
            return n;
        }
    }
}

fn agree_with_the_sieve(limit: usize) {
    let prover = Prover::new();
    for (n, is_prime) in sieve(limit).into_iter().enumerate() {
        match prover.prove(&n.into()).unwrap() {
            Verdict::Prime(proved) => {
                assert!(is_prime && proved.certificate().steps().len() == usize::from(n > 2), "{n}")
            }
            Verdict::Composite(certificate) => {
                assert!(!is_prime && verify(&certificate) == Ok(Conclusion::Composite), "{n}")
            }
            Verdict::BelowTwo => assert!(n < 2),
        }
    }
}

#[test]
fn verdicts_agree_with_a_sieve() {
    agree_with_the_sieve(20_000);
}

#[test]
#[ignore = "slow"]
fn verdicts_agree_with_a_sieve_up_to_a_million() {
    agree_with_the_sieve(1_000_000);
}

#[test]
fn random_primes_are_proved_by_each_method() {
    let mut rng = fastrand::Rng::with_seed(1);
    for bits in (2..=130).chain([200, 256, 400]) {
        let n = random_prime(&mut rng, bits);
        proved(&Prover::new(), &n);
        let curves = proved(&Prover::new().method(Method::Ecpp), &n);
        assert!(bits <= 64 || methods(&curves).iter().all(|&method| method == "ecpp"));
        if bits <= 100 {
            for method in [Method::Lucas, Method::Pocklington] {
                assert!(
                    methods(&proved(&Prover::new().method(method), &n))
                        .iter()
                        .all(|&method| method == "n-1")
                );
            }
        }
    }
}

#[test]
#[ignore = "slow"]
fn random_primes_of_every_length_up_to_600_bits_are_proved() {
    let mut rng = fastrand::Rng::with_seed(2);
    for bits in 2..=600 {
        proved(&Prover::new(), &random_prime(&mut rng, bits));
    }
}

fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().map(|line| line.split('\t').collect())
}

fn named_primes_are_proved(lengths: std::ops::RangeInclusive<u64>) {
    let primes = rows(include_str!("../data/named-primes.tsv")).map(|row| number(row[1]));
    for n in primes.filter(|n| lengths.contains(&n.bits())) {
        assert!(matches!(prove(&n).unwrap(), Verdict::Prime(proved) if *proved.n() == n));
    }
}

#[test]
fn short_named_primes_are_proved() {
    named_primes_are_proved(0..=521);
}

#[test]
#[ignore = "slow"]
fn named_primes_up_to_2048_bits_are_proved() {
    named_primes_are_proved(522..=2048);
}

fn hard_cases_get_their_verdicts(lengths: std::ops::Range<u64>) {
    for row in rows(include_str!("../data/hard-cases.tsv")).skip(1) {
        let n = parse_number(row[0]).unwrap().value.to_biguint().unwrap_or_default();
        if lengths.contains(&n.bits()) {
            let verdict = match prove(&n).unwrap() {
                Verdict::Prime(_) => "prime",
                Verdict::Composite(certificate)
                    if verify(&certificate) == Ok(certiprime::Conclusion::Composite) =>
                {
                    "composite"
                }
                _ => "not prime",
            };
            assert_eq!(verdict, row[1], "{}", row[0]);
        }
    }
}

#[test]
fn short_hard_cases_get_their_verdicts() {
    hard_cases_get_their_verdicts(0..4000);
}

#[test]
#[ignore = "slow"]
fn long_hard_cases_get_their_verdicts() {
    hard_cases_get_their_verdicts(4000..u64::MAX);
}

#[test]
fn lucas_lists_every_prime_with_its_smallest_base() {
    let lucas = Prover::new().method(Method::Lucas);
    let certificate = proved(&lucas, &number("1234567891"));
    assert_eq!(
        (pairs(&certificate).as_str(), certificate.steps().len()),
        ("(2,2) (3,3) (5,2) (3607,2) (3803,2)", 1)
    );

    let repunit = proved(&lucas, &number("(10^23-1)/9"));
    let primes: Vec<_> = repunit.steps()[0].relies_on().map(ToString::to_string).collect();
    assert_eq!(primes, ["2", "5", "11", "23", "4093", "8779", "21649", "513239"]);
}

#[test]
fn a_leaf_bound_of_three_gives_a_full_tree() {
    for (method, n) in [
        (Method::Lucas, "1234567891"),
        (Method::Lucas, "(10^23-1)/9"),
        (Method::Auto, "2^255-19"),
        (Method::Ecpp, "2^89-1"),
    ] {
        let certificate = proved(&Prover::new().method(method).leaf_bound(3), &number(n));
        let has_step = |p: &BigUint| certificate.steps().iter().any(|step| step.n == *p);
        assert!(
            certificate
                .steps()
                .iter()
                .flat_map(|step| step.relies_on())
                .all(|p| p.bits() == 2 || has_step(p))
        );
    }
}

#[test]
fn numbers_of_special_form_take_one_classical_step() {
    for (n, method) in [
        ("2^521-1", "n+1"),
        ("3*2^534+1", "n-1"),
        ("166!-1", "n+1"),
        ("154!+1", "n-1"),
        ("1021#+1", "n-1"),
        ("2*3^320+1", "n-1"),
    ] {
        assert_eq!(methods(&proved(&Prover::new(), &number(n))), [method]);
    }
}

#[test]
fn curves_cope_with_a_large_power_of_two_in_n_minus_1() {
    assert_eq!(
        methods(&proved(&Prover::new().method(Method::Ecpp), &number("3*2^276+1")))[0],
        "ecpp"
    );
}

/// All pass the base 2 and have no small factor, and n − 1 or n + 1 is smooth enough for a step.
#[test]
fn pseudoprimes_with_smooth_neighbours_get_witnesses() {
    let carmichael = (1u64..).map(|k| BigUint::from(k) << 40).find_map(|k: BigUint| {
        let factors = [6u32, 12, 18].map(|c| &k * c + 1u32);
        factors.iter().all(is_probable_prime).then(|| factors.iter().product::<BigUint>())
    });
    for n in [
        number("2^128+1"),
        number("2^257-1"),
        number("318665857834031151167461"),
        carmichael.unwrap(),
    ] {
        for method in [Method::Auto, Method::Lucas, Method::Pocklington, Method::Ecpp] {
            let Verdict::Composite(certificate) = Prover::new().method(method).prove(&n).unwrap()
            else {
                panic!("{n}")
            };
            assert_eq!(verify(&certificate), Ok(Conclusion::Composite));
        }
    }
}

/// With several threads, a helper runs the Lucas test while n − 1 and n + 1 are looked at.
#[test]
fn a_long_pseudoprime_gets_the_same_witness_on_any_number_of_threads() {
    // It is p·(2p − 1), and passes the Miller–Rabin test to the base 2.
    let n = number("(2^250+221613)*(2^251+443225)");
    let [alone, shared] = [1, 3]
        .map(|threads| Prover::new().control(&Control::new().threads(threads)).prove(&n).unwrap());
    let Verdict::Composite(certificate) = &shared else { panic!("it is composite") };
    assert!(
        matches!(&certificate.claim, Claim::Composite(Evidence::Witness(base)) if *base > 2u32.into())
    );
    assert_eq!(alone, shared);
}

/// n = 2kpq + 1, whose n − 1 is beyond any factoring here.
fn prime_with_hidden_factors() -> (BigUint, BigUint, BigUint) {
    let (p, q) = (number("2^200+235"), number("2^210+33"));
    let n = (1u32..).map(|k| &p * &q * 2u32 * k + 1u32).find(is_probable_prime).unwrap();
    (n, p, q)
}

#[test]
fn hints_are_used_and_never_trusted() {
    let (n, p, q) = prime_with_hidden_factors();
    let nonsense = [0u32.into(), 1u32.into(), n.clone(), &p * &q, &p + 2u32];
    let certificate = proved(&Prover::new().hints(nonsense).hints([p.clone()]), &n);
    assert!(certificate.steps()[0].relies_on().any(|factor| *factor == p || *factor == q));

    let Verdict::Composite(split) = Prover::new().hints([p.clone()]).prove(&(&p * q)).unwrap()
    else {
        panic!()
    };
    assert_eq!(split.claim, Claim::Composite(Evidence::Factor(p)));
}

#[test]
fn steps_from_a_hint_are_reused_and_bad_ones_replaced() {
    let n = number("10^100+267");
    let curves = proved(&Prover::new().method(Method::Ecpp), &n);
    assert_eq!(proved(&Prover::new().hint_certificate(&curves), &n), curves);

    let mut steps = curves.steps().to_vec();
    for step in &mut steps[1..] {
        let Proof::Ecpp(curve) = &mut step.proof else { unreachable!() };
        curve.x += 1u32;
    }
    let mended = proved(&Prover::new().hint_certificate(&Certificate::prime(n.clone(), steps)), &n);
    assert_eq!(mended.steps()[0], curves.steps()[0]);
}

#[test]
fn out_of_time_names_the_cofactor_to_split() {
    let (n, p, q) = prime_with_hidden_factors();
    // Cancelling from the callback stops the factoring at a fixed point, whatever the clock says.
    let (cancel, calls) = (Cancel::new(), Mutex::new(0));
    let control = Control::new().cancel_with(&cancel).on_progress(move |progress| {
        *calls.lock().unwrap() += usize::from(progress.stage == Stage::Factoring);
        if *calls.lock().unwrap() > 3 {
            cancel.cancel();
        }
    });
    match Prover::new().method(Method::Pocklington).control(&control).prove(&n) {
        Err(Undecided::Unfactored { cofactor, stopped, .. }) => {
            assert_eq!((cofactor, stopped), (p * q, Some(Stopped::Cancelled)))
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_stage_can_be_cancelled() {
    for stage in [Stage::Screening, Stage::Descent, Stage::Curves, Stage::Checking] {
        let cancel = Cancel::new();
        let control = Control::new().cancel_with(&cancel).on_progress(move |progress| {
            if progress.stage == stage {
                cancel.cancel();
            }
        });
        let result = Prover::new().control(&control).prove(&number("10^100+267"));
        assert!(matches!(result, Err(Undecided::Stopped(Stopped::Cancelled))), "{stage}");
    }
    let late = Prover::new().control(&Control::new().timeout(Duration::ZERO)).prove(&number("97"));
    assert!(matches!(late, Err(Undecided::Stopped(Stopped::TimedOut))));
}

#[test]
fn progress_only_grows() {
    let shares = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&shares);
    let control =
        Control::new().on_progress(move |progress| seen.lock().unwrap().extend(progress.done));
    proved(&Prover::new().control(&control), &number("10^100+267"));
    let shares = shares.lock().unwrap();
    assert!(
        shares.len() > 5
            && shares.is_sorted()
            && shares.iter().all(|share| (0.0..=1.0).contains(share))
    );
}

#[test]
fn both_arithmetics_judge_the_sample_certificates_alike() {
    let directories = ["tests/certificates/valid", "tests/certificates/invalid"]
        .map(|path| std::fs::read_dir(path).unwrap());
    for entry in directories.into_iter().flatten() {
        let path = entry.unwrap().path();
        let certificate = Certificate::from_json(&std::fs::read_to_string(&path).unwrap()).unwrap();
        let expected = verify(&certificate).map_err(VerifyError::Rejected);
        for fast in [false, true] {
            assert_eq!(
                Verifier::new().fast(fast).verify(&certificate),
                expected,
                "{}",
                path.display()
            );
        }
    }
}

#[test]
fn a_bad_curve_is_found_in_any_lane() {
    let n = number("10^150+67");
    let good = proved(&Prover::new().method(Method::Ecpp), &n);
    for index in 0..good.steps().len() {
        let mut steps = good.steps().to_vec();
        let Proof::Ecpp(curve) = &mut steps[index].proof else { unreachable!() };
        curve.a += 1u32;
        match Verifier::new().fast(true).verify(&Certificate::prime(n.clone(), steps)) {
            Err(VerifyError::Rejected(rejection)) => assert_eq!(rejection.step, Some(index)),
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn the_shipped_certificates_verify_and_match_their_index() {
    let index = std::fs::read_to_string("certs/index.tsv").unwrap();
    for row in rows(&index).skip(1) {
        let certificate = Certificate::from_json(
            &std::fs::read_to_string(format!("certs/{}.json", row[0])).unwrap(),
        )
        .unwrap();
        assert_eq!(
            (certificate.n.bits().to_string().as_str(), &certificate.n),
            (row[1], &number(row[2]))
        );
        assert_eq!(Verifier::new().verify(&certificate), Ok(Conclusion::Prime), "{}", row[0]);
    }
    let files = std::fs::read_dir("certs").unwrap().map(|entry| entry.unwrap().path());
    assert_eq!(
        files.filter(|path| path.extension().is_some_and(|e| e == "json")).count(),
        rows(&index).count() - 1
    );
}

#[test]
fn is_prime_agrees_with_a_sieve_and_an_oracle() {
    for (n, expected) in crate::sieve(2000).into_iter().enumerate() {
        assert_eq!(certiprime::is_prime(&n.into()).unwrap(), expected, "{n}");
    }
    for n in ((1u128 << 64) - 100..(1 << 64) + 100).map(BigUint::from) {
        assert_eq!(certiprime::is_prime(&n).unwrap(), crate::is_probable_prime(&n), "{n}");
    }
}
