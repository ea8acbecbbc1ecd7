//! Parameters as DER and PEM. RFC 3279 has those of X9.42, DSA and curves.
//!
//! | kind | the fields of its sequence |
//! | --- | --- |
//! | PKCS #3 | p, g, and perhaps the length of private values |
//! | X9.42 | p, g, q, and perhaps the cofactor j and a seed |
//! | DSA | p, q, g |
//! | a curve | a version, (the kind of field, p), (a, b, perhaps a seed), the generator, n, and perhaps the cofactor |

use der::asn1::{AnyRef, ObjectIdentifier, UintRef};
use der::{Decode, Encode, Tag, Tagged};
use num_bigint::BigUint;
use num_traits::One;
use pem_rfc7468::LineEnding;

use super::parameters::{Kind, Parameters, point};
use crate::certificate::MAX_BITS;
use crate::formats::digits::too_large;
use crate::formats::quote;
use crate::vet::{Group, ModularGroup};

const PRIME_FIELD: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.1.1");
const BINARY_FIELD: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.1.2");

/// The group with modulus `p` and generator `g` as PKCS #3 PEM, which `openssl dhparam` reads.
pub fn dh_parameters_pem(p: &BigUint, g: u32) -> String {
    pem("DH PARAMETERS", &[p, &g.into()])
}

/// The group with modulus `p` and a generator `g` of order `q` as X9.42 PEM, which `openssl pkeyparam` reads.
pub fn x942_parameters_pem(p: &BigUint, q: &BigUint, g: &BigUint) -> String {
    pem("X9.42 DH PARAMETERS", &[p, g, q])
}

fn pem(label: &str, fields: &[&BigUint]) -> String {
    let bytes: Vec<_> = fields.iter().map(|field| field.to_bytes_be()).collect();
    let integers: der::Result<Vec<_>> = bytes.iter().map(|bytes| UintRef::new(bytes)).collect();
    let der = integers.and_then(|integers| integers.to_der()).expect("DER has room for gigabytes");
    pem_rfc7468::encode_string(label, LineEnding::LF, &der).expect("the label is valid")
}

/// A long sequence, one that starts with an integer, or the name of a curve. None of them is text.
pub(super) fn starts_der(bytes: &[u8]) -> bool {
    matches!(bytes, [0x30, 0x81..=0x83, ..] | [0x30, _, 0x02, ..] | [0x06, 0x05..=0x0b, ..])
}

pub(super) fn from_der(der: &[u8]) -> Result<Parameters, String> {
    decode(der, None, "the DER file is damaged, or does not hold DH, DSA or EC parameters")
}

/// Takes the lines between a block's boundaries, joined.
pub(super) fn from_pem(label: &str, base64: &str) -> Result<Parameters, String> {
    let kind = Kind::named(label).ok_or_else(|| {
        format!("the PEM block holds {}; only DH, DSA and EC PARAMETERS are read", quote(label))
    })?;
    // The decoder takes the strict form alone, and editors wrap lines at any width.
    let mut strict = b"-----BEGIN X-----\n".to_vec();
    for line in base64.as_bytes().chunks(pem_rfc7468::BASE64_WRAP_WIDTH) {
        strict.extend([line, b"\n"].concat());
    }
    strict.extend(b"-----END X-----\n");
    let (_, der) =
        pem_rfc7468::decode_vec(&strict).map_err(|_| "the PEM block is not valid base64")?;
    decode(&der, Some(kind), "the PEM block is damaged: it does not hold what its label says")
}

fn decode(der: &[u8], kind: Option<Kind>, damage: &str) -> Result<Parameters, String> {
    if <ObjectIdentifier>::from_der(der).is_ok() {
        return Ok(Parameters::NAMED_CURVE);
    }
    let fields = Vec::<AnyRef>::from_der(der).map_err(|_| damage)?;
    if fields.iter().any(|field| field.value().len() as u64 > MAX_BITS / 8) {
        return Err(too_large());
    }
    let parameters = match kind.or_else(|| kind_of(&fields)).ok_or(damage)? {
        Kind::Curve => curve(&fields),
        kind => modular(kind, &fields),
    };
    Ok(parameters.ok_or(damage)?)
}

/// DER has no label. q is the number that divides p − 1, or else the shorter one.
fn kind_of(fields: &[AnyRef]) -> Option<Kind> {
    let p = integer(fields.first()?)?;
    let Some(second) = integer(fields.get(1)?) else { return Some(Kind::Curve) };
    let Some(third) = fields.get(2).and_then(integer) else { return Some(Kind::Pkcs3) };
    let divides = |q: &BigUint| q.bits() > 1 && (&p % q).is_one();
    Some(if fields.len() > 3 {
        Kind::X942
    } else if second.bits() > 64 && divides(&second) {
        Kind::Dsa
    } else if third <= p.bits().into() {
        Kind::Pkcs3
    } else if !divides(&third) && second.bits() > 16 && second < third {
        Kind::Dsa
    } else {
        Kind::X942
    })
}

fn modular(kind: Kind, fields: &[AnyRef]) -> Option<Parameters> {
    // A private key starts with its version, 0 or 1.
    let p = integer(fields.first()?).filter(|p| p.bits() > 1)?;
    let (second, third) = (integer(fields.get(1)?)?, fields.get(2).and_then(integer));
    Some(match kind {
        Kind::Pkcs3 => Parameters::DiffieHellman(Group::modular(p, None, second)),
        Kind::X942 => {
            let (q, cofactor) = (Some(third?), optional_integer(fields.get(3))?);
            Parameters::DiffieHellman(Group::Modular(ModularGroup { p, q, g: second, cofactor }))
        }
        Kind::Dsa if fields.len() == 3 => {
            Parameters::Other(Group::modular(p, Some(second), third?))
        }
        Kind::Dsa | Kind::Curve => return None,
    })
}

fn curve(fields: &[AnyRef]) -> Option<Parameters> {
    let [_, field, coefficients, generator, n, rest @ ..] = fields else { return None };
    let (field, n): (Vec<AnyRef>, _) = (field.decode_as().ok()?, integer(n)?);
    let p = match field.first()?.decode_as().ok()? {
        PRIME_FIELD => integer(field.get(1)?)?,
        BINARY_FIELD => return Some(Parameters::BinaryCurve { n }),
        _ => return None,
    };
    let coefficients: Vec<AnyRef> = coefficients.decode_as().ok()?;
    let coefficient = |index| octets(coefficients.get(index)?).map(BigUint::from_bytes_be);
    let cofactor = optional_integer(rest.first())?;
    let generator = point(octets(generator)?)?;
    let group = Group::curve(p, [coefficient(0)?, coefficient(1)?], generator, n, cofactor);
    Some(Parameters::Other(group))
}

/// One that is not negative. Some programs pad it with more zeros than DER allows.
fn integer(field: &AnyRef) -> Option<BigUint> {
    let is_natural = field.tag() == Tag::Integer && *field.value().first()? < 0x80;
    is_natural.then(|| BigUint::from_bytes_be(field.value()))
}

/// `Some(None)` if it is left out.
fn optional_integer(field: Option<&AnyRef>) -> Option<Option<BigUint>> {
    match field.filter(|field| field.tag() == Tag::Integer) {
        Some(field) => integer(field).map(Some),
        None => Some(None),
    }
}

fn octets<'a>(field: &AnyRef<'a>) -> Option<&'a [u8]> {
    (field.tag() == Tag::OctetString).then(|| field.value())
}
