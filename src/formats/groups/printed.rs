//! What `openssl dhparam -text` and its like print, in the words of OpenSSL 1 and 3.

use num_bigint::BigUint;

use super::parameters::{Kind, Parameters, point};
use crate::formats::digits::{from_digits, is_colon_hex, too_large};
use crate::formats::quote;
use crate::vet::{Group, ModularGroup};

/// From a line such as `DH Parameters: (2048 bit)`. SM2's curve is printed without one.
pub(super) fn kind(first_line: &str) -> Option<Kind> {
    match is_field_type(first_line) {
        true => Some(Kind::Curve),
        false => Kind::named(first_line.split_once(": (")?.0),
    }
}

pub(super) fn is_field_type(line: &str) -> bool {
    line.starts_with("Field Type:")
}

/// Takes the trimmed lines below the first.
pub(super) fn read(kind: Kind, lines: &[String]) -> Result<Parameters, String> {
    let fields = Fields(lines);
    if fields.find(&["ASN1 OID"]).is_some() {
        return Ok(Parameters::NAMED_CURVE);
    } else if fields.find(&["GROUP"]).is_some() {
        return Ok(Parameters::NAMED_GROUP);
    }
    if kind == Kind::Curve {
        return curve(&fields);
    }
    let (p, g) = (fields.required(&["P", "prime"])?, fields.required(&["G", "generator"])?);
    if kind == Kind::Dsa {
        return Ok(Parameters::Other(Group::modular(p, Some(fields.required(&["Q"])?), g)));
    }
    let (q, cofactor) =
        (fields.number(&["Q", "subgroup order"])?, fields.number(&["J", "subgroup factor"])?);
    Ok(Parameters::DiffieHellman(Group::Modular(ModularGroup { p, q, g, cofactor })))
}

fn curve(fields: &Fields) -> Result<Parameters, String> {
    let n = fields.required(&["Order"])?;
    if fields.find(&["Polynomial"]).is_some() {
        return Ok(Parameters::BinaryCurve { n });
    }
    let (p, cofactor) = (fields.required(&["Prime"])?, fields.number(&["Cofactor"])?);
    let coefficients = [fields.required(&["A"])?, fields.required(&["B"])?];
    let generator = point(&fields.required(&["Generator"])?.to_bytes_be())
        .ok_or("the generator in the parameters below is damaged")?;
    Ok(Parameters::Other(Group::curve(p, coefficients, generator, n, cofactor)))
}

struct Fields<'a>(&'a [String]);

impl Fields<'_> {
    /// What stands beside the first of these names, and the lines below it. A remark in brackets is no
    /// part of a name.
    fn find(&self, names: &[&str]) -> Option<(&str, &[String])> {
        self.0.iter().enumerate().find_map(|(index, line)| {
            let (name, beside) = line.split_once(':')?;
            names.contains(&name.split(" (").next()?).then(|| (beside, &self.0[index + 1..]))
        })
    }

    /// A short number stands beside its name in decimal, and a long one below it in hexadecimal.
    fn number(&self, names: &[&str]) -> Result<Option<BigUint>, String> {
        let Some((beside, below)) = self.find(names) else { return Ok(None) };
        let is_hex =
            |line: &&String| is_colon_hex(line) || (line.len() == 2 && !line.contains(':'));
        let below: String = below.iter().take_while(is_hex).map(String::as_str).collect();
        let (digits, radix) = match beside.split_whitespace().next() {
            Some(decimal) => (decimal.into(), 10),
            None if below.ends_with(':') => return Err(cut_short(names[0])),
            None => (below.replace([':', ' '], ""), 16),
        };
        if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
            return Err(format!("in the parameters below, {} is not a number", quote(names[0])));
        }
        from_digits(&digits, radix).map(Some).ok_or_else(too_large)
    }

    fn required(&self, names: &[&str]) -> Result<BigUint, String> {
        self.number(names)?.ok_or_else(|| cut_short(names[0]))
    }
}

fn cut_short(name: &str) -> String {
    format!("the parameters below are cut short or damaged, at {}", quote(name))
}
