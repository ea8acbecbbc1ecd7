//! What the readers of each encoding yield.

use num_bigint::BigUint;

use crate::vet::{Group, Point};

#[derive(Clone, PartialEq, Eq)]
pub(in crate::formats) enum Parameters {
    DiffieHellman(Group),
    /// Those of DSA, or of a curve.
    Other(Group),
    /// A curve over a binary field has an order, but no p.
    BinaryCurve {
        n: BigUint,
    },
    /// A name without its numbers, and how to get those.
    Named {
        advice: &'static str,
    },
    /// OpenSSH's candidate for (p − 1)/2.
    Candidate {
        q: BigUint,
    },
}

impl Parameters {
    pub(super) const NAMED_CURVE: Self = Self::Named {
        advice: "the file only names a curve; write out its numbers with \
                 `openssl ecparam -in FILE -param_enc explicit`",
    };
    pub(super) const NAMED_GROUP: Self = Self::Named {
        advice: "the text only names a group; `openssl pkeyparam` without `-noout` writes its \
                 numbers as PEM",
    };

    pub(super) fn group(self) -> Result<Group, String> {
        match self {
            Self::DiffieHellman(group) | Self::Other(group) => Ok(group),
            Self::BinaryCurve { .. } => {
                Err("the curve is over a binary field, and only prime fields are vetted".into())
            }
            Self::Named { advice } => Err(advice.into()),
            Self::Candidate { .. } => Err("this is a candidate, and no group yet; \
                                           `ssh-keygen -M screen` makes groups of candidates"
                .into()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Pkcs3,
    X942,
    Dsa,
    Curve,
}

impl Kind {
    /// From a PEM label, or the first line of OpenSSL's text.
    pub fn named(name: &str) -> Option<Self> {
        match name.to_ascii_uppercase().replace('-', " ").strip_suffix(" PARAMETERS")? {
            "DH" | "PKCS#3 DH" => Some(Self::Pkcs3),
            "X9.42 DH" => Some(Self::X942),
            "DSA" => Some(Self::Dsa),
            "EC" | "ECDSA" | "SM2" => Some(Self::Curve),
            _ => None,
        }
    }
}

/// Decodes a point as in SEC 1, section 2.3.4, or in the hybrid form of X9.62.
pub(super) fn point(bytes: &[u8]) -> Option<Point> {
    let (&form, rest) = bytes.split_first()?;
    let (is_odd, (x, y)) = (form % 2 == 1, rest.split_at(rest.len() / 2));
    let [whole, x, y] = [rest, x, y].map(BigUint::from_bytes_be);
    match form {
        _ if rest.is_empty() => (form == 0).then_some(Point::Infinity),
        2 | 3 => Some(Point::Compressed(whole, is_odd)),
        _ if rest.len() % 2 == 1 => None,
        4 => Some(Point::Affine(x, y)),
        6 | 7 if y.bit(0) == is_odd => Some(Point::Affine(x, y)),
        _ => None,
    }
}
