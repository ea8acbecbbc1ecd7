//! Every type of job that can be sent to a rank. A message's tag is the index of its job's type in this list.

use super::calls;
use crate::jobs::wire::Kind;

pub(super) fn kinds() -> Vec<Kind> {
    vec![
        Kind::of::<crate::prove::LucasTest>(),
        Kind::of::<crate::prove::ClassNumbers>(),
        Kind::of::<crate::prove::Radicals>(),
        Kind::of::<crate::prove::Corrections>(),
        Kind::of::<crate::prove::Cornacchia>(),
        Kind::of::<crate::prove::SmoothParts>(),
        Kind::of::<crate::prove::Cofactors>(),
        Kind::of::<crate::prove::Curves>(),
        Kind::of::<crate::prove::Check>(),
        Kind::of::<crate::prove::Sweep>(),
        Kind::of::<crate::factor::CurveBatch>(),
        Kind::of::<crate::factor::SieveFamilies>(),
        Kind::of::<crate::construct::candidates::Test>(),
        Kind::of::<crate::search::Screen>(),
        Kind::of::<crate::search::Strike>(),
        Kind::of::<crate::search::Divide>(),
        Kind::of::<calls::Prove>(),
        Kind::of::<calls::Factor>(),
        Kind::of::<calls::Verify>(),
        Kind::of::<calls::Screen>(),
        Kind::of::<calls::Residue>(),
    ]
}

pub(super) fn tag_of(job: Kind) -> i32 {
    let index = kinds().iter().position(|kind| kind.id == job.id);
    index.expect("every type of job is listed in cluster/kinds.rs") as i32
}
