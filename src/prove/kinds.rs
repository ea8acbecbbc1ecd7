//! The jobs that another process can be sent.

use std::any::TypeId;

use super::check::Check;
use super::ecpp::{
    ClassNumbers, Cofactors, Cornacchia, Corrections, Curves, Radicals, SmoothParts,
};
use super::jobs::Job;
use super::jobs::wire::{Held, answer};
use crate::control::Stop;

/// Takes a job's message to that of its result.
type Handler = fn(&[u8], &mut Held, &Stop) -> Vec<u8>;

/// Every kind of job. Its index here is its tag.
pub(super) fn kinds() -> Vec<(TypeId, Handler)> {
    fn kind<J: Job>() -> (TypeId, Handler) {
        (TypeId::of::<J>(), answer::<J>)
    }
    vec![
        kind::<ClassNumbers>(),
        kind::<Radicals>(),
        kind::<Corrections>(),
        kind::<Cornacchia>(),
        kind::<SmoothParts>(),
        kind::<Cofactors>(),
        kind::<Curves>(),
        kind::<Check>(),
    ]
}

pub(super) fn tag(kind: TypeId) -> usize {
    kinds().iter().position(|(other, _)| *other == kind).expect("every job has a tag")
}
