//! What `verify` can be asked about its certificates taken together: `--all` and `--factorization-of`.

use std::collections::BTreeSet;

use certiprime::certificate::abbreviate;
use certiprime::{BigUint, to_decimal};
use num_integer::Integer;
use serde_json::{Value, json};

use super::console::Console;
use super::expected::Expected;
use super::origin::Input;
use super::words;

/// The numbers whose certificates of primality were accepted. The smaller primes inside a proof are not among them.
#[derive(Default)]
pub struct Evidence {
    pub primes: BTreeSet<BigUint>,
}

/// The result of the check that `--all` or `--factorization-of` asks for.
pub struct Finding {
    pub is_complete: bool,
    /// The line that is printed without `--json`. If the evidence is not complete, the caller puts the verdict
    /// `incomplete` or `undecided` before it.
    pub line: String,
    /// The fields of the object that `--json` prints. The caller adds `verdict`, `status` and `message`.
    pub details: Value,
}

impl Evidence {
    /// Checks that every expected number is proved prime. Each that is not is named on standard error, even with
    /// `--quiet`.
    pub fn covers(&self, expected: &Expected, console: &Console) -> Finding {
        let is_proved = |input: &Input| {
            input.number.value.to_biguint().is_some_and(|n| self.primes.contains(&n))
        };
        let missing = Vec::from_iter(expected.inputs.iter().filter(|input| !is_proved(input)));
        for input in &missing {
            console.complain(&format!("{} is not proved prime", input.label_with_value()));
        }
        let count = expected.inputs.len();
        let line = format!(
            "{}{} of {} proved prime",
            if missing.is_empty() { "complete: " } else { "" },
            count - missing.len(),
            words::counted(count, "expected number")
        );
        let object = |input: &&Input| {
            let n = input.number.value.to_string();
            json!({ "input": input.origin.text.as_ref().unwrap_or(&n), "line": input.origin.line, "n": n })
        };
        let objects = Vec::from_iter(missing.iter().map(object));
        let details = json!({ "check": "all", "expected": count, "missing": objects });
        Finding { is_complete: missing.is_empty(), line, details }
    }

    /// Checks that n, which is at least 2, is a product of powers of the proved primes. A proved prime that does not
    /// divide n is no failure, and is only named on standard error, unless `--quiet` is given.
    pub fn factors(&self, n: &BigUint, console: &Console) -> Finding {
        let (mut rest, mut powers, mut objects) = (n.clone(), Vec::new(), Vec::new());
        for p in &self.primes {
            let exponent = remove_factor(&mut rest, p);
            if exponent == 0 {
                console.notice(&format!("{} does not divide {}", abbreviate(p), abbreviate(n)));
                continue;
            }
            let p = to_decimal(p);
            objects.push(json!({ "exponent": exponent, "p": p }));
            powers.push(if exponent == 1 { p } else { format!("{p}^{exponent}") });
        }
        let is_complete = rest == BigUint::from(1u32);
        let (n, rest) = (to_decimal(n), to_decimal(&rest));
        let line = match is_complete {
            true => format!("{n} = {}", powers.join(" * ")),
            false => format!("no proved prime divides the factor {rest} of {n}"),
        };
        let details =
            json!({ "check": "factorization", "n": n, "factors": objects, "cofactor": rest });
        Finding { is_complete, line, details }
    }
}

/// Divides n by p as often as possible, and returns the number of times. After one division it calls itself with p²,
/// then p⁴ and so on, so that a number such as 2^1000000 needs only a few dozen divisions.
fn remove_factor(n: &mut BigUint, p: &BigUint) -> u32 {
    let (quotient, remainder) = n.div_rem(p);
    if remainder != BigUint::ZERO {
        return 0;
    }
    *n = quotient;
    let pairs = remove_factor(n, &(p * p));
    let is_one_left = n.is_multiple_of(p);
    if is_one_left {
        *n /= p;
    }
    1 + 2 * pairs + u32::from(is_one_left)
}
