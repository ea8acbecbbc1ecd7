//! The prover: untrusted search, all of whose results pass the verifier before anyone sees them.

mod chain;
mod check;
mod checkpoint;
pub(crate) mod classical;
mod ecpp;
mod fast_ring;
mod finish;
mod forecast;
pub(crate) mod lattice;
mod long;
mod plan;
#[cfg(feature = "bench")]
#[allow(missing_docs)]
pub(crate) mod recorder;
#[cfg(feature = "mpi")]
mod settings;

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigUint;

use crate::arith::gcd;
use crate::certificate::{Certificate, Evidence, Step, abbreviate};
pub use crate::control::journal::CheckpointError;
use crate::control::journal::Journal;
use crate::control::{Progress, Stage, Stopped};
use crate::factor::{Factoring, Schedule, beyond_sieve};
use crate::jobs::{Phase, Workers};
use crate::screen;
use crate::verify::{Proved, verify};
pub use check::{Verifier, VerifyError};
pub use checkpoint::Checkpoint;
pub use classical::{Factored, Piece};

#[cfg(feature = "mpi")]
pub(crate) use {
    check::Check,
    ecpp::{ClassNumbers, Cofactors, Cornacchia, Corrections, Curves, Radicals, SmoothParts},
    lattice::Sweep,
    plan::LucasTest,
    settings::Settings,
};

/// What a number is. Each certificate here has passed the verifier.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// It is prime.
    Prime(Proved),
    /// It is composite, by a factor or a Miller–Rabin witness.
    Composite(Certificate),
    /// 0 and 1 are neither, and have no certificate.
    BelowTwo,
}

/// Why there is no verdict.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Undecided {
    /// The caller gave up.
    #[error(transparent)]
    Stopped(#[from] Stopped),
    /// [`Method::Lucas`] or [`Method::Pocklington`] could not factor enough.
    #[error(
        "{}: n-1 is not factored far enough for the probable prime n = {}; \
         a hint should split its cofactor {cofactor}{}",
        stopped.map_or("gave up".into(), |stopped| stopped.to_string()), abbreviate(prime),
        beyond_sieve(cofactor).map(|limit| format!(", {limit}")).unwrap_or_default()
    )]
    #[non_exhaustive]
    Unfactored {
        /// The probable prime that the proof is stuck at.
        prime: BigUint,
        /// The divisor of `prime` − 1 that is most worth splitting.
        cofactor: BigUint,
        /// What ended the search, unless it was the prover's own limit on effort.
        stopped: Option<Stopped>,
    },
    /// The search for an order, a primitive root or a root of unity was stopped while it was factoring. Only a
    /// prover that was told to [`name_cofactors`](Prover::name_cofactors) returns this.
    #[error(
        "{stopped}: the order of the group is not factored far enough; \
         a hint should split the cofactor {cofactor}{}",
        beyond_sieve(cofactor).map(|limit| format!(", {limit}")).unwrap_or_default()
    )]
    #[non_exhaustive]
    Unsplit {
        /// A composite divisor of the modulus, or of p − 1 for one of its primes p.
        cofactor: BigUint,
        /// A timeout or a cancellation.
        stopped: Stopped,
    },
    /// Progress could not be saved.
    #[error(transparent)]
    Checkpoint(#[from] CheckpointError),
    /// The interval of [`Prover::count_primes`] is beyond its limit.
    #[error(
        "the interval is too wide to count: from 2^64 on each prime is proved, and the limit is 2^40 such numbers"
    )]
    TooWideToCount,
    /// The prover found nothing that the verifier accepts. This is a bug, or faulty hardware.
    #[error("the prover failed, which should not happen: {0}")]
    Failed(String),
}

/// The kinds of step that a proof may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Method {
    /// Whatever is fastest.
    #[default]
    Auto,
    /// n − 1 steps that list every prime factor, each with its smallest base.
    Lucas,
    /// n − 1 steps with only as many factors as are needed, each with its smallest base.
    Pocklington,
    /// Elliptic steps. A number below 2⁶⁴ for which no curve turns up gets an n − 1 step.
    Ecpp,
}

/// Proves a number prime or composite, with the default settings of [`Prover`].
///
/// ```
/// use certiprime::{BigUint, Verdict, prove};
///
/// let n = (BigUint::from(1u32) << 255) - 19u32;
/// let Verdict::Prime(proved) = prove(&n)? else { panic!("it is prime") };
/// println!("{}", proved.certificate().to_json_pretty());
/// # Ok::<(), certiprime::Undecided>(())
/// ```
pub fn prove(n: &BigUint) -> Result<Verdict, Undecided> {
    Prover::new().prove(n)
}

/// Whether n is prime. The answer is always proved, so for a long prime it takes as long as [`prove()`].
///
/// ```
/// use certiprime::{BigUint, is_prime};
///
/// assert!(is_prime(&((BigUint::from(1u32) << 127) - 1u32))?);
/// assert!(!is_prime(&561u32.into())?);
/// # Ok::<(), certiprime::Undecided>(())
/// ```
pub fn is_prime(n: &BigUint) -> Result<bool, Undecided> {
    if n.bits() <= 64 {
        // The verifier decides such a number by itself, so no step has to be found.
        return Ok(verify(&Certificate::prime(n.clone(), Vec::new())).is_ok());
    }
    Ok(matches!(prove(n)?, Verdict::Prime(_)))
}

/// Proves, factors, finds and vets primes. It holds the settings that all of these share.
///
/// The same number, settings and thread count give the same certificate on every machine.
#[derive(Clone)]
#[must_use]
pub struct Prover {
    pub(crate) method: Method,
    /// Primes below this get no step.
    pub(crate) leaf_bound: u128,
    pub(crate) repertoire: Repertoire,
    pub(crate) hints: Vec<BigUint>,
    /// Steps from earlier certificates, which the prover may reuse. Clones of the prover share them, since there may be
    /// very many, and the prover is cloned for the numbers of a list.
    pub(crate) known_steps: Arc<Vec<Step>>,
    /// The curves of [`Prover::factor`].
    pub(crate) schedule: Schedule,
    /// Whether a stopped search for an order returns [`Undecided::Unsplit`].
    pub(crate) names_cofactors: bool,
    pub(crate) on_factored: Option<Arc<OnFactored>>,
    pub(crate) on_unfactored: Option<Arc<OnUnfactored>>,
    pub(crate) workers: Workers,
}

type OnFactored = dyn Fn(&Factored) + Send + Sync;
type OnUnfactored = dyn Fn(&Factored, &[Piece]) + Send + Sync;

/// The kinds of step that the output format can express.
#[derive(Clone)]
pub(crate) struct Repertoire {
    /// The format's file extension, by which an MPI rank can look the format up.
    #[cfg_attr(not(feature = "mpi"), allow(dead_code))]
    pub format: Option<&'static str>,
    pub n_minus_1: bool,
    pub n_plus_1: bool,
    pub combined: bool,
    pub lattice: bool,
    /// Which steps from hints and checkpoints may be used as they are.
    pub admits: Arc<dyn Fn(&Step) -> bool + Send + Sync>,
}

impl Default for Prover {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            leaf_bound: 1 << 64,
            repertoire: Repertoire {
                format: None,
                n_minus_1: true,
                n_plus_1: true,
                combined: true,
                lattice: true,
                admits: Arc::new(|_| true),
            },
            hints: Vec::new(),
            known_steps: Arc::default(),
            schedule: Schedule::default(),
            names_cofactors: false,
            on_factored: None,
            on_unfactored: None,
            workers: Workers::default(),
        }
    }
}

impl fmt::Debug for Prover {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Prover");
        fields.field("method", &self.method).field("leaf_bound", &self.leaf_bound);
        fields.field("hints", &self.hints.len()).field("workers", &self.workers);
        fields.finish_non_exhaustive()
    }
}

/// What the other modules need of a prover. Its public methods are in `src/prover.rs`.
impl Prover {
    pub(crate) fn known_steps(mut self, steps: Vec<Step>) -> Self {
        Arc::make_mut(&mut self.known_steps).extend(steps);
        self
    }

    /// This prover with only the known steps that a proof of n can use. If none is about n, it keeps them all.
    pub(crate) fn narrowed_to(&self, n: &BigUint) -> Self {
        let kept = steps_below(n, &self.known_steps);
        let known_steps =
            if kept.is_empty() { Arc::clone(&self.known_steps) } else { Arc::new(kept) };
        Self { known_steps, ..self.clone() }
    }

    /// Lets the work save its states in this journal. See `Control::saving_to`.
    pub(crate) fn saving_to(mut self, journal: &Journal) -> Self {
        self.workers.control = self.workers.control.saving_to(journal);
        self
    }

    pub(crate) fn decide(
        &self,
        n: &BigUint,
        checkpoint: Option<&mut Checkpoint>,
    ) -> Result<Verdict, Undecided> {
        if n.bits() < 2 {
            return Ok(Verdict::BelowTwo);
        }
        let control = &self.workers.control;
        control.check()?;
        control.report(Progress::new(Stage::Screening, n.bits(), None));
        let mut shared = self.hints.iter().map(|hint| gcd(hint, n));
        let is_long = n.bits() >= long::CHECK_FIRST_FROM_BITS;
        let screen = || match is_long {
            true => Ok(screen::plain_divisor(n, &control.stop)?.map(Evidence::Factor)),
            false => screen::quick_evidence(n, &control.stop),
        };
        let evidence = match shared.find(|common| common.bits() > 1 && common != n) {
            Some(factor) => Some(Evidence::Factor(factor)),
            None => self.workers.timed(Phase::Screening, screen)?,
        };
        match evidence {
            Some(evidence) => self.workers.check_composite(n, evidence),
            None if is_long => long::decide(self, n, checkpoint),
            None => chain::prove(self, n, checkpoint, None),
        }
    }

    /// Whether the method has to factor n − 1, since it may use no curves.
    pub(crate) fn insists_on_factoring(&self) -> bool {
        matches!(self.method, Method::Lucas | Method::Pocklington)
    }

    /// Starts to factor m, which must be positive, by trial division and by gcds with the hints.
    pub(crate) fn factoring(&self, m: &BigUint) -> Result<Factoring, Stopped> {
        Factoring::new(m, screen::trial_bound(m.bits()), &self.hints, self.workers.stop())
    }

    /// [`prove`](Self::prove) for a number that has already passed a test to the base 2.
    pub(crate) fn prove_candidate(&self, n: &BigUint) -> Result<Option<Proved>, Undecided> {
        let verdict =
            if n.bits() <= 64 { self.prove(n) } else { chain::prove(self, n, None, None) };
        Ok(match verdict? {
            Verdict::Prime(proved) => Some(proved),
            Verdict::Composite(_) | Verdict::BelowTwo => None,
        })
    }
}

/// The step for n, and those that it leads to.
pub(crate) fn steps_below(n: &BigUint, steps: &[Step]) -> Vec<Step> {
    let mut by_number: HashMap<_, _> = steps.iter().map(|step| (&step.n, step)).collect();
    let (mut wanted, mut kept) = (vec![n], Vec::new());
    while let Some(n) = wanted.pop() {
        if let Some(step) = by_number.remove(n) {
            wanted.extend(step.relies_on());
            kept.push(step.clone());
        }
    }
    kept
}
