//! A rejection for each hypothesis, with the message that the user sees. `Flaw::Unfinished` needs
//! the crate's own hooks, and is provoked in `src/verify/tests.rs`.

use certiprime::certificate::Step;
use certiprime::verify::Flaw::*;
use certiprime::{Certificate, verify};

use crate::support::*;

macro_rules! rejections {
    ($($name:ident: $verdict:expr => $flaw:expr, $words:literal;)*) => {$(
        #[test]
        fn $name() {
            assert_eq!($verdict, Err($flaw));
            assert!($flaw.to_string().contains($words), "{}", $flaw);
        }
    )*};
}

fn twice(step: Step) -> Certificate {
    Certificate::prime(step.n.clone(), vec![step.clone(), step])
}

rejections! {
    repeated_step: verdict(&twice(n_minus_1(97u32, &[(2, 5)]))) => RepeatedStep, "same n";
    even_number: alone(n_minus_1(4u32, &[(3, 1)])) => EvenOrBelowThree, "odd";
    unproved: leaf(power_of_two(64)) => Unproved(power_of_two(64)), "18446744073709551616";
    leaf_not_prime: alone(n_minus_1(19u32, &[(9, 2)])) => LeafNotPrime(9), "9 has no step";

    no_factors: alone(n_minus_1(3u32, &[])) => NoFactors, "empty";
    factor_below_two: alone(n_minus_1(7u32, &[(1, 3)])) => FactorBelowTwo(big(1)), "p = 1";
    repeated_factor: alone(n_minus_1(7u32, &[(3, 3), (3, 5)])) => RepeatedFactor(big(3)), "twice";
    factor_does_not_divide: alone(n_minus_1(7u32, &[(5, 3)]))
        => FactorDoesNotDivide(big(5)), "p = 5 does not divide";
    factors_not_coprime: alone(n_minus_1(13u32, &[(2, 2), (6, 2)]))
        => FactorsNotCoprime(big(6)), "p = 6 shares";
    base_out_of_range: alone(n_minus_1(97u32, &[(2, 102)])) => BaseOutOfRange(big(2)), "p = 2";
    factored_part_too_small: alone(n_minus_1(103u32, &[(2, 5)]))
        => FactoredPartTooSmall, "too small";

    factored_part_odd: alone(n_minus_1(31u32, &[(3, 3)])) => FactoredPartOdd, "odd";
    square_discriminant: alone(n_minus_1(15u32, &[(2, 14)])) => SquareDiscriminant, "square";
    fermat_fails: alone(n_minus_1(9u32, &[(2, 2)])) => FermatFails(big(2)), "b^(n-1)";
    power_not_coprime: alone(n_minus_1(31u32, &[(2, 15), (3, 15), (5, 15)]))
        => PowerNotCoprime(big(3)), "p = 3";

    d_out_of_range: alone(n_plus_1(7u32, 10, &[(2, 1)])) => DOutOfRange, "|d|";
    jacobi_not_minus_one: alone(n_plus_1(7u32, 2, &[(2, 1)])) => JacobiNotMinusOne, "Jacobi";
    lucas_fails: alone(n_plus_1(15u32, 7, &[(2, 1)])) => LucasFails(big(2)), "Y_(n+1)";
    lucas_not_coprime: alone(n_plus_1(7u32, 3, &[(2, 0)])) => LucasNotCoprime(big(2)), "gcd(Y_";

    divisible_by_three: alone(ecpp(21, [1, 0, 1], 1, 11)) => DivisibleByThree, "by 3";
    coordinate_out_of_range: alone(ecpp(13, [14, 0, 1], 1, 11)) => CoordinateOutOfRange, "a, x or y";
    cofactor_out_of_range: alone(ecpp(13, [1, 0, 1], 0, 11)) => CofactorOutOfRange, "2n";
    q_too_small: alone(ecpp(13, [1, 0, 1], 1, 7)) => QTooSmall, "n^(1/4)";
    q_too_large: alone(ecpp(13, [1, 0, 1], 1, 17)) => QTooLarge, "below n";
    singular_curve: alone(ecpp(13, [0, 1, 1], 1, 11)) => SingularCurve, "singular";
    point_vanishes: alone(ecpp(13, [1, 0, 0], 2, 11)) => PointVanishes, "modulo a divisor";
    wrong_order: alone(ecpp(13, [1, 0, 0], 1, 11)) => WrongOrder, "q*(s*P)";

    trivial_divisor: factor(15, 1) => TrivialDivisor, "between 1 and n";
    not_a_divisor: factor(15, 7) => NotADivisor, "does not divide";
    witness_out_of_range: witness(15, 17) => WitnessOutOfRange, "1 < witness < n";
    not_a_witness: witness(2047, 2) => NotAWitness, "passes";
}

#[test]
fn a_rejection_names_the_step_and_counts_from_one() {
    let steps = vec![n_minus_1(23u32, &[(11, 2)]), n_minus_1(11u32, &[(5, 1)])];
    let rejection = verify(&Certificate::prime(big(23), steps)).unwrap_err();
    assert_eq!((rejection.step, &rejection.n), (Some(1), &big(11)));
    let message = "step 2 (n = 11): gcd(b^((n-1)/p) - 1, n) is not 1 for p = 5";
    assert_eq!(rejection.to_string(), message);
}

#[test]
fn a_rejection_of_the_whole_names_no_step_and_shortens_long_numbers() {
    let n = big(10).pow(100) + 267u32;
    let rejection = verify(&Certificate::prime(n.clone(), Vec::new())).unwrap_err();
    assert_eq!((rejection.step, &rejection.n), (None, &n));
    let start = "10000000000000000000...00000000000000000267 (101 digits) is left unproved";
    assert!(rejection.to_string().starts_with(start), "{rejection}");
}

#[test]
fn a_step_that_nothing_needs_must_be_valid_too() {
    let with = |step| Certificate::prime(big(2), vec![step]);
    assert_eq!(verdict(&with(n_minus_1(11u32, &[(5, 2)]))), PRIME);
    assert_eq!(fault(&with(n_minus_1(9u32, &[(2, 2)]))), (Some(0), FermatFails(big(2))));
    assert_eq!(fault(&with(n_minus_1(19u32, &[(9, 2)]))), (Some(0), LeafNotPrime(9)));
}

#[test]
fn the_order_of_steps_and_factors_has_no_bearing() {
    let (top, below) = (n_minus_1(23u32, &[(11, 2), (2, 5)]), n_minus_1(11u32, &[(5, 2)]));
    assert_eq!(verdict(&Certificate::prime(big(23), vec![below, top])), PRIME);
}

/// n + 1 divides itself, and is the only number above n that a step can name.
#[test]
fn relying_on_n_plus_one_itself_leads_nowhere() {
    let step = n_plus_1(7u32, 3, &[(8, 1)]);
    assert_eq!(alone(step.clone()), Err(LeafNotPrime(8)));
    let cycle = Certificate::prime(big(7), vec![step, n_minus_1(8u32, &[(7, 1)])]);
    assert_eq!(fault(&cycle), (Some(1), EvenOrBelowThree));
}

#[test]
fn a_combined_step_has_the_form_of_the_other_two() {
    // 100 = 2²·5² and 102 = 2·3·17.
    assert_eq!(alone(combined(101u32, 2, &[(2, 2), (3, 1)])), PRIME);
    let flawed = [
        (2, &[][..], NoFactors),
        (2, &[(0, 2)], FactorBelowTwo(big(0))),
        (2, &[(1, 2)], FactorBelowTwo(big(1))),
        (2, &[(2, 2), (3, 1), (2, 2)], RepeatedFactor(big(2))),
        (2, &[(3, 1), (2, 2), (3, 1)], RepeatedFactor(big(3))),
        (2, &[(5, 2), (7, 2)], FactorDoesNotDivide(big(7))),
        (2, &[(5, 2), (3, 101)], BaseOutOfRange(big(3))),
        (2, &[(2, 2), (6, 1)], LeafNotPrime(6)),
        (2, &[(102, 1)], LeafNotPrime(102)),
        (2, &[(2, 2)], FactoredPartTooSmall),
        (103, &[(5, 2)], DOutOfRange),
        (4, &[(5, 2)], JacobiNotMinusOne),
        (2, &[(5, 0), (3, 1)], FermatFails(big(5))),
        (2, &[(5, 32), (3, 1)], PowerNotCoprime(big(5))),
        (2, &[(5, 2), (3, 0)], LucasNotCoprime(big(3))),
    ];
    for (d, pairs, flaw) in flawed {
        assert_eq!(alone(combined(101u32, d, pairs)), Err(flaw));
    }
}
