//! Estimates of the memory that tasks and answers hold while they wait.

use certiprime::certificate::Proof;
use certiprime::{BigUint, Certificate, Proved};

use crate::cli::status::Outcome;

/// For each task or step, apart from its digits. So a bound on bytes is one on the count too.
pub(super) const OVERHEAD: usize = 256;

pub trait Footprint {
    /// Roughly what it holds on the heap.
    fn bytes(&self) -> usize;
}

impl Footprint for BigUint {
    fn bytes(&self) -> usize {
        (self.bits() / 8) as usize + size_of::<Self>()
    }
}

impl Footprint for Certificate {
    fn bytes(&self) -> usize {
        let steps = self.steps().iter().map(|step| {
            let numbers = if matches!(step.proof, Proof::Ecpp(_)) { 5 } else { 1 };
            let factors = step.proof.factors().iter().map(|pair| pair.p.bytes() + pair.b.bytes());
            OVERHEAD + numbers * step.n.bytes() + factors.sum::<usize>()
        });
        self.n.bytes() + steps.sum::<usize>() + self.comment.as_ref().map_or(0, String::len)
    }
}

impl Footprint for Proved {
    fn bytes(&self) -> usize {
        self.certificate().bytes()
    }
}

impl<T: Footprint> Footprint for Option<T> {
    fn bytes(&self) -> usize {
        self.as_ref().map_or(0, T::bytes)
    }
}

impl<T: Footprint> Footprint for Outcome<T> {
    fn bytes(&self) -> usize {
        self.as_ref().map_or_else(|failure| failure.message.len(), T::bytes)
    }
}
