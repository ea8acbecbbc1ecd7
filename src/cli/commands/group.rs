//! `order` and `primitive-root`.

use certiprime::BigInt;
use clap::Args;
use num_integer::Integer;

use crate::cli::hints::Hints;
use crate::cli::input;
use crate::cli::session::Session;
use crate::cli::status::Outcome;

#[derive(Args)]
pub struct OrderArguments {
    /// A number prime to N
    #[arg(allow_negative_numbers = true)]
    a: String,
    /// The modulus. It is factored, and so is p - 1 for each of its primes
    #[arg(allow_negative_numbers = true)]
    n: String,
    #[command(flatten)]
    hints: Hints,
}

#[derive(Args)]
pub struct RootArguments {
    /// The modulus: 2, 4, a power of an odd prime, or twice one
    #[arg(allow_negative_numbers = true)]
    p: String,
    #[command(flatten)]
    hints: Hints,
}

pub fn order(arguments: OrderArguments, session: &mut Session) -> Outcome {
    let (a, modulus) = (input::number(&arguments.a)?.value, input::number(&arguments.n)?);
    let n = input::natural(&modulus)?;
    let a = a.mod_floor(&modulus.value.max(BigInt::from(1))).into_parts().1;
    let mut output = session.output()?;
    output.line(arguments.hints.prover(session)?.hints(modulus.parts).order(&a, &n)?)
}

pub fn primitive_root(arguments: RootArguments, session: &mut Session) -> Outcome {
    let modulus = input::number(&arguments.p)?;
    let n = input::natural(&modulus)?;
    let mut output = session.output()?;
    output.line(arguments.hints.prover(session)?.hints(modulus.parts).primitive_root(&n)?)
}
