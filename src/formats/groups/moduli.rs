//! OpenSSH's moduli file, whose lines are `time type tests tries size generator modulus`.

use super::parameters::Parameters;
use crate::formats::digits::{from_digits, too_large};
use crate::vet::Group;

/// Whether the line starts with a time.
pub(super) fn starts(line: &str) -> bool {
    let time = line.split_whitespace().next().unwrap_or_default();
    time.len() == 14 && time.bytes().all(|c| c.is_ascii_digit())
}

/// `None` if the line has another shape.
pub(super) fn read(line: &str) -> Option<Result<Parameters, String>> {
    let fields: Vec<_> = line.split_whitespace().take(8).collect();
    let [_, kind, _, _, size, generator, modulus] = fields[..] else { return None };
    let size = size.parse().ok().filter(|_| starts(line))?;
    Some(parameters(kind, size, generator, modulus))
}

fn parameters(kind: &str, size: u64, generator: &str, modulus: &str) -> Result<Parameters, String> {
    let number = |name: &str, digits: &str| match digits.bytes().all(|c| c.is_ascii_hexdigit()) {
        true => from_digits(digits, 16).ok_or_else(too_large),
        false => Err(format!("the {name} of this OpenSSH moduli line is not hexadecimal")),
    };
    let p = number("modulus", modulus)?;
    // OpenSSH states the position of the top bit, and some other programs the length.
    if !matches!(p.bits().checked_sub(size), Some(0 | 1)) {
        return Err(format!(
            "the modulus has {} bits, but its line states the size {size}",
            p.bits()
        ));
    }
    Ok(match kind {
        "4" => Parameters::Candidate { q: p },
        _ => Parameters::DiffieHellman(Group::modular(p, None, number("generator", generator)?)),
    })
}
