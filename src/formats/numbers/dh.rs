//! Diffie–Hellman groups: PEM parameters and the lines of an OpenSSH moduli file.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use num_bigint::{BigInt, BigUint};

use super::Item;
use super::expression::{from_digits, too_large};
use crate::certificate::MAX_BITS;
use crate::formats::quote;

const INTEGER: u8 = 0x02;
const SEQUENCE: u8 = 0x30;

/// The group with modulus `p` and generator `g` as PKCS #3 PEM, which `openssl dhparam` reads.
pub fn dh_parameters_pem(p: &BigUint, g: u32) -> String {
    let integer = |value: BigInt| encode(INTEGER, &value.to_signed_bytes_be());
    let der = encode(SEQUENCE, &[integer(p.clone().into()), integer(g.into())].concat());
    let body: String = der.chunks(48).map(|line| STANDARD.encode(line) + "\n").collect();
    format!("-----BEGIN DH PARAMETERS-----\n{body}-----END DH PARAMETERS-----\n")
}

fn encode(tag: u8, content: &[u8]) -> Vec<u8> {
    let length = BigUint::from(content.len()).to_bytes_be();
    let long_form = (content.len() >= 0x80).then_some(0x80 | length.len() as u8);
    [&[tag], long_form.as_slice(), &length, content].concat()
}

/// The content of the DER value that `bytes` starts with, and what follows it.
fn decode(tag: u8, bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&first, rest) = bytes.strip_prefix(&[tag])?.split_first()?;
    match first {
        0..=0x7f => rest.split_at_checked(first.into()),
        0x81..=0x84 => {
            let (length, rest) = rest.split_at_checked(usize::from(first & 0x7f))?;
            rest.split_at_checked(length.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte)))
        }
        _ => None,
    }
}

/// The modulus in a PEM block. PKCS #3 and X9.42 both start with p and g.
pub(super) fn pem_modulus(label: &str, base64: &str) -> Result<BigUint, String> {
    if !matches!(label, "DH PARAMETERS" | "X9.42 DH PARAMETERS") {
        return Err(format!("the PEM block holds {}; only DH PARAMETERS are read", quote(label)));
    }
    let der = STANDARD.decode(base64).map_err(|_| "the PEM block is not valid base64")?;
    let p = decode(SEQUENCE, &der)
        .and_then(|(fields, _)| decode(INTEGER, fields))
        .filter(|(p, rest)| {
            p.first().is_some_and(|&top| top < 0x80) && decode(INTEGER, rest).is_some()
        })
        .map(|(p, _)| BigUint::from_bytes_be(p))
        .ok_or("the PEM block is damaged: it does not hold a modulus and a generator")?;
    if p.bits() > MAX_BITS { Err(too_large()) } else { Ok(p) }
}

/// Reads `time type tests tries size generator modulus`, if the line has that shape.
pub(super) fn moduli_line(line: &str) -> Option<Result<Item, String>> {
    let fields: Vec<_> = line.split_whitespace().take(8).collect();
    let [time, kind, _, _, size, _, modulus] = fields[..] else { return None };
    if time.len() != 14 || !time.bytes().all(|c| c.is_ascii_digit()) {
        return None;
    }
    let size: u64 = size.parse().ok()?;
    if !modulus.bytes().all(|c| c.is_ascii_hexdigit()) {
        return Some(Err("the modulus of this OpenSSH moduli line is not hexadecimal".into()));
    }
    Some(match from_digits(modulus, 16) {
        None => Err(too_large()),
        // OpenSSH states the position of the top bit, and some other programs the length.
        Some(p) if !matches!(p.bits().checked_sub(size), Some(0 | 1)) => {
            Err(format!("the modulus has {} bits, but its line states the size {size}", p.bits()))
        }
        // Type 4 is a candidate for (p − 1)/2, which is not a group's modulus yet.
        Some(q) if kind == "4" => Ok(Item::Number(q.into())),
        Some(p) => Ok(Item::Group(p)),
    })
}
