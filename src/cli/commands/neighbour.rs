//! `next` and `prev`.

use certiprime::certificate::MAX_BITS;
use certiprime::{BigUint, Proved, Prover};
use clap::Args;

use crate::cli::certificates::Destination;
use crate::cli::hints::Hints;
use crate::cli::session::Session;
use crate::cli::spread::Sharing;
use crate::cli::status::{Failure, Outcome};
use crate::cli::{batch, words};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    batch: batch::Arguments,
    #[command(flatten)]
    hints: Hints,
    #[command(flatten)]
    destination: Destination,
}

pub fn next(arguments: Arguments, session: &mut Session) -> Outcome {
    run(arguments, session, "after", |prover, n| {
        if (n + u32::MAX).bits() > MAX_BITS {
            return Err(Failure::bad_input(format!(
                "the next prime may pass the limit of {MAX_BITS} bits"
            )));
        }
        Ok(prover.next_prime(n)?)
    })
}

pub fn prev(arguments: Arguments, session: &mut Session) -> Outcome {
    run(arguments, session, "before", |prover, n| {
        prover.prev_prime(n)?.ok_or_else(|| Failure::bad_input("there is no prime below it"))
    })
}

fn run(
    arguments: Arguments,
    session: &mut Session,
    side: &str,
    find: fn(&Prover, &BigUint) -> Outcome<Proved>,
) -> Outcome {
    let prover = arguments.destination.format.restrict(arguments.hints.prover(session)?);
    let mut batch = arguments.batch.open(session)?;
    let mut writer = arguments.destination.open_for_inputs(&mut batch.inputs, session)?;
    batch.run(
        session,
        Sharing::OneAtATime,
        |input, control, _| {
            // Both searches treat a negative number as they treat 0.
            let n = input.number.value.to_biguint().unwrap_or_default();
            find(&prover.clone().control(control).hints(input.number.parts.clone()), &n)
        },
        |input, prime, session| {
            let verdict = |proof: &_| {
                let subject = input.origin.subject(&input.number.value);
                input.origin.locate(format!("{side} {subject}: {}", words::verdict(proof)))
            };
            writer.announce(prime.certificate(), verdict, session).map(drop)
        },
    )
}
