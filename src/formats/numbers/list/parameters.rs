//! The primes in parameter files: Diffie–Hellman, DSA and explicit curves, as DER, PEM or OpenSSL's
//! text, and the lines of an OpenSSH moduli file.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use der::asn1::{AnyRef, UintRef};
use der::{Decode, Encode, Tag, Tagged};
use num_bigint::BigUint;
use num_traits::One;

use super::entry::Item;
use crate::certificate::MAX_BITS;
use crate::formats::numbers::expression::{from_digits, is_colon_hex, parse_number, too_large};
use crate::formats::quote;

type Primes = Result<Vec<Item>, String>;

#[derive(Clone, Copy)]
enum Kind {
    /// PKCS #3 and X9.42, which both start with p and g.
    DiffieHellman,
    Dsa,
    Curve,
}

impl Kind {
    /// From a PEM label, or the first line of OpenSSL's text.
    fn named(name: &str) -> Option<Self> {
        match name.to_ascii_uppercase().replace('-', " ").strip_suffix(" PARAMETERS")? {
            "DH" | "X9.42 DH" | "PKCS#3 DH" => Some(Self::DiffieHellman),
            "DSA" => Some(Self::Dsa),
            "EC" | "ECDSA" => Some(Self::Curve),
            _ => None,
        }
    }

    /// DER has no label. DSA shows in a long second number that divides p − 1.
    fn of(fields: &[AnyRef]) -> Self {
        match (integer(fields, 0), integer(fields, 1), fields.len()) {
            (Some(version), None, _) if version.is_one() => Self::Curve,
            (Some(p), Some(q), 3) if q.bits() > 64 && (&p % &q).is_one() => Self::Dsa,
            _ => Self::DiffieHellman,
        }
    }

    /// A curve over a binary field has an order and no p.
    fn primes(self, p: Option<BigUint>, order: Option<BigUint>) -> Option<Vec<Item>> {
        let number = |n: BigUint| Item::Number(n.into());
        Some(match self {
            Self::DiffieHellman => vec![Item::Group(p?)],
            Self::Dsa => vec![number(p?), number(order?)],
            Self::Curve => p.into_iter().chain([order?]).map(number).collect(),
        })
    }

    fn decode(self, fields: &[AnyRef]) -> Option<Vec<Item>> {
        match self {
            Self::DiffieHellman | Self::Dsa => {
                // A private key starts with its version, 0 or 1.
                let p = integer(fields, 0).filter(|p| p.bits() > 1)?;
                self.primes(Some(p), Some(integer(fields, 1)?))
            }
            Self::Curve => {
                let field: Vec<AnyRef> = fields.get(1)?.decode_as().ok()?;
                self.primes(integer(&field, 1), integer(fields, 4))
            }
        }
    }
}

fn integer(fields: &[AnyRef], index: usize) -> Option<BigUint> {
    let bytes = fields.get(index).filter(|field| field.tag() == Tag::Integer)?.value();
    (*bytes.first()? < 0x80).then(|| BigUint::from_bytes_be(bytes))
}

/// The group with modulus `p` and generator `g` as PKCS #3 PEM, which `openssl dhparam` reads.
pub fn dh_parameters_pem(p: &BigUint, g: u32) -> String {
    let (p, g) = (p.to_bytes_be(), g.to_be_bytes());
    let der = (UintRef::new(&p).and_then(|p| [p, UintRef::new(&g)?].to_der()))
        .expect("DER has room for numbers of gigabytes");
    let body: String = der.chunks(48).map(|line| STANDARD.encode(line) + "\n").collect();
    format!("-----BEGIN DH PARAMETERS-----\n{body}-----END DH PARAMETERS-----\n")
}

/// A long sequence, one that starts with an integer, or the name of a curve. None of them is text.
pub(super) fn starts_der(bytes: &[u8]) -> bool {
    matches!(bytes, [0x30, 0x81..=0x83, ..] | [0x30, _, 0x02, ..] | [0x06, 0x05..=0x0b, ..])
}

pub(super) fn from_der(der: &[u8]) -> Primes {
    decode(der, None, "the DER file is damaged, or does not hold DH, DSA or EC parameters")
}

pub(super) fn from_pem(label: &str, base64: &str) -> Primes {
    let kind = Kind::named(label).ok_or_else(|| {
        format!("the PEM block holds {}; only DH, DSA and EC PARAMETERS are read", quote(label))
    })?;
    let der = STANDARD.decode(base64).map_err(|_| "the PEM block is not valid base64")?;
    decode(&der, Some(kind), "the PEM block is damaged: it does not hold what its label says")
}

fn decode(der: &[u8], kind: Option<Kind>, damage: &str) -> Primes {
    if AnyRef::from_der(der).is_ok_and(|value| value.tag() == Tag::ObjectIdentifier) {
        return Err("the file only names a curve; write out its numbers with \
                    `openssl ecparam -param_enc explicit`"
            .into());
    }
    let fields = Vec::<AnyRef>::from_der(der).map_err(|_| damage)?;
    if fields.iter().any(|field| field.value().len() as u64 > MAX_BITS / 8) {
        return Err(too_large());
    }
    Ok(kind.unwrap_or_else(|| Kind::of(&fields)).decode(&fields).ok_or(damage)?)
}

fn kind_of_text(first_line: &str) -> Option<Kind> {
    Kind::named(first_line.split_once(": (")?.0)
}

/// Is this a line such as `DH Parameters: (2048 bit)`?
pub(super) fn starts_text(line: &str) -> bool {
    kind_of_text(line).is_some()
}

/// Reads what `openssl dhparam -text` and its like print. The lines are trimmed.
pub(super) fn from_text(first_line: &str, lines: &[String]) -> Primes {
    let field = |names: &[&str]| {
        let (index, beside) = lines.iter().enumerate().find_map(|(index, line)| {
            let (name, beside) = line.split_once(':')?;
            names.contains(&name).then_some((index, beside))
        })?;
        let is_hex =
            |line: &&String| is_colon_hex(line) || (line.len() == 2 && !line.contains(':'));
        let below: String = lines[index + 1..].iter().take_while(is_hex).cloned().collect();
        Some(parse_number(beside.split_whitespace().next().unwrap_or(&below)))
    };
    let value = |names| match field(names) {
        Some(Ok(number)) => Ok(number.value.to_biguint()),
        Some(Err(error)) => Err(format!("in the parameters below: {error}")),
        None => Ok(None),
    };
    let (p, order) = (value(&["P", "prime", "Prime"])?, value(&["Q", "Order"])?);
    let primes = kind_of_text(first_line).and_then(|kind| kind.primes(p, order));
    Ok(primes.ok_or("the parameters are cut short, or name a group without giving its numbers")?)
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
