use std::path::{Path, PathBuf};

use certiprime::batch::{HeapSize, Sharing};
use certiprime::formats::parse_number;
use certiprime::{BigUint, Control, FactoringCheckpoint, Factorization, Proved, Prover};
use clap::Args;
use serde::Serialize;

use crate::cli::certificates::{Style, Writer};
use crate::cli::console::Console;
use crate::cli::files::Access;
use crate::cli::hints::Hints;
use crate::cli::json::{self, Object};
use crate::cli::origin::Input;
use crate::cli::ranks::Ranks;
use crate::cli::session::Session;
use crate::cli::status::{Failure, Outcome, Status};
use crate::cli::words::factors::{limit, line, what_is_known};
use crate::cli::words::pieces;
use crate::cli::{each_number, words};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    batch: each_number::Arguments,
    #[command(flatten)]
    hints: Hints,
    /// Keep the certificate of each prime factor in DIR
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    /// The format of those certificates
    #[arg(long, value_enum, default_value_t = Style::Json, requires = "out_dir")]
    format: Style,
    /// Save factors and the relations of the sieve to FILE, and resume from it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Give every elliptic curve this first bound, such as 250000 or 3e6 [default: rising from 300]
    #[arg(long, value_name = "B1", value_parser = first_bound)]
    b1: Option<u64>,
    /// Leave a composite unfactored after this many curves
    #[arg(long, value_name = "COUNT", value_parser = count)]
    curves: Option<u64>,
    /// Print a repeated factor as p^e
    #[arg(long)]
    exponents: bool,
    /// Print a JSON object for each input
    #[arg(long)]
    json: bool,
}

/// A number that may be written as an expression, such as `11e6`.
fn count(text: &str) -> Result<u64, String> {
    let number = parse_number(text).map_err(|error| error.to_string())?;
    u64::try_from(number.value).map_err(|_| "expected a whole number from 0 to 2^64-1".into())
}

fn first_bound(text: &str) -> Result<u64, String> {
    let (b1, bounds) = (count(text)?, Prover::CURVE_BOUNDS);
    let complaint = || format!("expected a bound from {} to {}", bounds.start(), bounds.end());
    bounds.contains(&b1).then_some(b1).ok_or_else(complaint)
}

struct Answer {
    text: String,
    /// The proofs for `--out-dir`.
    proofs: Vec<Proved>,
    /// Why some factor is not proved prime, and a line on each such factor.
    unfinished: Option<(Failure, Vec<String>)>,
}

impl HeapSize for Answer {
    fn bytes(&self) -> usize {
        self.text.len() + self.proofs.iter().map(Proved::bytes).sum::<usize>()
    }
}

pub fn run(arguments: Arguments, session: &mut Session) -> Outcome {
    let prover = arguments.format.restrict(arguments.hints.prover(session)?);
    let prover = arguments.b1.into_iter().fold(prover, Prover::curve_bound);
    let prover = arguments.curves.into_iter().fold(prover, Prover::max_curves);
    let mut batch = arguments.batch.open(&session.reader)?;
    let checkpoint = arguments.checkpoint;
    if let Some(path) = &checkpoint {
        batch.allow_checkpoint(path, "", &session.results)?;
        let advice = words::progress_is_saved(&words::path(path));
        session.console.advise_on_stop(move || advice.clone());
    }
    let keeps_certificates = arguments.out_dir.is_some();
    let mut writer = arguments
        .out_dir
        .map(|directory| {
            Writer::into_directory(&directory, arguments.format, Access::Usual, session)
        })
        .transpose()?;
    let mut output = session.results.open()?;
    let sharing = if checkpoint.is_some() { Sharing::OneAtATime } else { Sharing::FACTORS };
    let factorer =
        Factorer { prover, keeps_certificates, checkpoint, console: session.console.clone() };
    batch.with_objects(arguments.json.then(|| output.clone())).run(
        session,
        sharing,
        move |input, control, engine| {
            let factorization = factorer.factor(input, control, &engine.ranks)?;
            let text = match arguments.json {
                true => json_line(input, &factorization),
                false => line(input.number.value.magnitude(), &factorization, arguments.exponents),
            };
            let unfinished = failure(&factorization).map(|mut failure| {
                failure.message.extend(limit(&factorization).map(|limit| format!("; {limit}")));
                (failure.at(input.label()), pieces::of_factorization(&input.number, &factorization))
            });
            let proofs = match keeps_certificates {
                true => factorization.primes.into_iter().map(|(p, _)| p).collect(),
                false => Vec::new(),
            };
            Ok(Answer { text, proofs, unfinished })
        },
        |_, Answer { text, proofs, unfinished }, session| {
            output.write(&text)?;
            // The factorization has been printed. So later failures go straight to the tally: returning one would make
            // `--json` print a second object for this input.
            if let Some(writer) = &mut writer {
                for p in proofs {
                    let written = writer.write(p.certificate());
                    session.tally.absorb(written)?;
                }
            }
            let Some((failure, pieces)) = unfinished else { return Ok(()) };
            pieces.iter().for_each(|line| session.console.notice(line));
            session.tally.absorb::<()>(Err(failure)).map(drop)
        },
    )
}

/// Why the factorization is incomplete, if it is.
fn failure(Factorization { rest, stopped, .. }: &Factorization) -> Option<Failure> {
    let out_of_curves =
        || Failure::new(Status::Undecided, "undecided: the --curves have all been run");
    stopped.map(Failure::from).or_else(|| (!rest.is_empty()).then(out_of_curves))
}

/// How each number is factored.
struct Factorer {
    prover: Prover,
    keeps_certificates: bool,
    checkpoint: Option<PathBuf>,
    console: Console,
}

impl Factorer {
    fn factor(&self, input: &Input, control: &Control, ranks: &Ranks) -> Outcome<Factorization> {
        let n = &input.number.value;
        if let Ok(word) = u64::try_from(n)
            && !self.keeps_certificates
        {
            return Ok(Factorization::of_word(word)?);
        }
        let n = n
            .to_biguint()
            .ok_or_else(|| Failure::bad_input("a negative number is not allowed here"))?;
        let prover = self.prover.clone().control(control).hints(input.number.parts.clone());
        Ok(match &self.checkpoint {
            Some(path) => prover.resume_factoring(&mut self.open_checkpoint(path, &n)?)?,
            None => ranks.factor(&prover, &n)?,
        })
    }

    fn open_checkpoint(&self, path: &Path, n: &BigUint) -> Outcome<FactoringCheckpoint> {
        let checkpoint = FactoringCheckpoint::open(path, n).map_err(Failure::bad_input)?;
        self.console.warn_of_damage(path, checkpoint.damaged_lines());
        let (factors, relations) = checkpoint.saved();
        if factors + relations > 0 {
            self.console.notice(&format!(
                "resuming from {}, which holds {} and {}",
                words::path(path),
                words::counted(factors, "factor"),
                words::counted(relations, "relation")
            ));
        }
        Ok(checkpoint)
    }
}

/// What `--json` says about a factored number.
#[derive(Serialize)]
struct Details {
    factors: Vec<PrimePower>,
    rest: Vec<UnprovedPower>,
}

#[derive(Serialize)]
struct PrimePower {
    exponent: u32,
    p: String,
}

#[derive(Serialize)]
struct UnprovedPower {
    exponent: u32,
    n: String,
    verdict: &'static str,
}

fn json_line(input: &Input, factorization: &Factorization) -> String {
    let Factorization { primes, rest, .. } = factorization;
    let (verdict, status) = match failure(factorization) {
        None => ("factored", Status::Success),
        Some(failure) => ("undecided", failure.status),
    };
    let factors =
        primes.iter().map(|(p, exponent)| PrimePower { exponent: *exponent, p: p.n().to_string() });
    let rest = rest.iter().map(|rest| UnprovedPower {
        exponent: rest.exponent,
        n: rest.n.to_string(),
        verdict: what_is_known(rest),
    });
    let details = Details { factors: factors.collect(), rest: rest.collect() };
    json::line(&Object::about(input, verdict, status, details))
}
