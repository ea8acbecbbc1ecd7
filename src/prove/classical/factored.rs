//! Tells the caller how much of n − 1 and n + 1 is factored.

use std::fmt;

use super::{Search, Side};
use crate::arith::log2;
use crate::factor::Factoring;

/// How far the factoring of n − 1 and n + 1 has come for the number that was asked about. The factors
/// are probable primes until the proof is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Factored {
    /// The length of n.
    pub bits: u64,
    /// The bits of n − 1 that are factored, if it was looked at.
    pub below: Option<u64>,
    /// The same for n + 1.
    pub above: Option<u64>,
    /// About how many more bits would do for a proof from these factors; 0 if there are enough.
    pub missing: u64,
}

impl fmt::Display for Factored {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "factored:")?;
        for (bits, name) in [(self.below, "n-1"), (self.above, "n+1")] {
            if let Some(bits) = bits {
                let percent = 100.0 * bits as f64 / self.bits as f64;
                write!(formatter, " {bits} bits of {name} ({percent:.1}%),")?;
            }
        }
        match self.missing {
            0 => write!(formatter, " which is enough"),
            missing => write!(formatter, " and {missing} more would do"),
        }
    }
}

impl Search<'_> {
    pub(super) fn factored<'f>(
        &self,
        sides: impl IntoIterator<Item = (Side, &'f Factoring)>,
    ) -> Factored {
        let mut factored = Factored { bits: self.n.bits(), below: None, above: None, missing: 0 };
        // One 2 of n − 1 or n + 1 does not count towards a combined step.
        let (mut missing, mut together) = (f64::INFINITY, -1.0);
        for (side, factoring) in sides {
            let bits = log2(&factoring.factored_part());
            missing = missing.min(side.bits_needed(self.n) - bits);
            together += bits;
            match side {
                Side::Minus => factored.below = Some(bits.round() as u64),
                Side::Plus => factored.above = Some(bits.round() as u64),
            }
        }
        if let Some(needed) = self.bits_to_combine() {
            missing = missing.min(needed - together);
        }
        Factored { missing: missing.ceil() as u64, ..factored }
    }

    pub(super) fn report<'f>(&self, sides: impl IntoIterator<Item = (Side, &'f Factoring)>) {
        let mut sides = sides.into_iter().peekable();
        if let Some(callback) = &self.prover.on_factored
            && self.is_asked
            && sides.peek().is_some()
        {
            callback(&self.factored(sides));
        }
    }
}
