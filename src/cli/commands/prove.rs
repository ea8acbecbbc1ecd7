use std::path::{Path, PathBuf};
use std::sync::Arc;

use certiprime::batch::{HeapSize, Sharing};
use certiprime::certificate::Claim;
use certiprime::formats::TheoremName;
use certiprime::{BigUint, Certificate, Checkpoint, Control, Method, Prover, Verdict, verify};
use clap::{Args, ValueEnum};
use serde::Serialize;
use serde_json::value::RawValue;

use crate::cli::certificates::{Destination, Style, Writer, Written};
use crate::cli::console::Console;
use crate::cli::engine::Engine;
use crate::cli::hints::Hints;
use crate::cli::input::Reader;
use crate::cli::json::{self, Object};
use crate::cli::naming::Naming;
use crate::cli::origin::Input;
use crate::cli::output::Output;
use crate::cli::remarks::Remarks;
use crate::cli::safety::Safety;
use crate::cli::session::Session;
use crate::cli::status::{Failure, Outcome, Status};
use crate::cli::{each_number, input, words};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    batch: each_number::Arguments,
    #[command(flatten)]
    settings: Settings,
    /// Print a JSON object for each input, with its certificate
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
struct Settings {
    /// The kinds of step to use
    #[arg(long, value_enum, default_value_t = MethodName::Auto)]
    method: MethodName,
    /// Primes below BOUND get no step; 3 gives a full Pratt tree [default and maximum: 2^64]
    #[arg(long, value_name = "BOUND")]
    leaf: Option<String>,
    #[command(flatten)]
    hints: Hints,
    /// Save each step to FILE, and resume from it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    naming: Naming,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Whatever is fastest
    Auto,
    /// Only n-1 steps, each n-1 factored completely
    Lucas,
    /// Only n-1 steps, each n-1 factored as far as needed
    Pocklington,
    /// Elliptic curves
    Ecpp,
}

/// What `prove` finds out about a number n ≥ 2.
struct Answer {
    certificate: Certificate,
    /// The file of an earlier run that the certificate was read from.
    kept: Option<PathBuf>,
    /// Whether n is a safe prime, if it is the prime of a Diffie–Hellman group. The certificate of n is written even if
    /// that question could not be decided.
    safety: Option<Outcome<Safety>>,
    /// The lines of `--verbose` on how far n − 1 and n + 1 are factored.
    remarks: Vec<String>,
}

impl HeapSize for Answer {
    fn bytes(&self) -> usize {
        let safety = self.safety.as_ref().and_then(|safety| safety.as_ref().ok());
        self.certificate.bytes() + safety.map_or(0, |safety| safety.half.bytes())
    }
}

pub fn run(Arguments { batch, settings, json }: Arguments, session: &mut Session) -> Outcome {
    let prover = prover(&settings, session)?;
    let mut batch = batch.open(&session.reader)?;
    let has_several = batch.inputs.total.is_some_and(|total| total > 1);
    settings.naming.check(settings.destination.format, has_several)?;
    if let Some(checkpoint) = &settings.checkpoint {
        batch.allow_checkpoint(checkpoint, "; a batch resumes with --out-dir", &session.results)?;
    } else if settings.destination.out_dir.is_some() {
        session.console.advise_on_stop(|| {
            "run the same command again to go on with the numbers that are left".into()
        });
    }
    let mut objects = json.then(|| session.results.open()).transpose()?;
    let mut writer = match json {
        true => settings.destination.open_for_objects(session)?,
        false => settings.destination.open_for_inputs(&mut batch.inputs, session)?,
    };
    let (reader, console) = (session.reader.clone(), session.console.clone());
    let decider = Arc::new(Decider { settings, prover, reader, console });
    let for_workers = Arc::clone(&decider);
    batch.with_objects(objects.clone()).run(
        session,
        decider.settings.sharing(),
        move |input, control, engine| for_workers.answer(input, control, engine),
        |input, answer, session| match answer {
            Some(answer) => {
                let answer = decider.unless_written_since(answer, &session.engine);
                let Settings { naming, destination, .. } = &decider.settings;
                let theorem = naming.of(input, destination.format, &session.console);
                report(input, answer, theorem.as_ref(), &mut writer, objects.as_mut(), session)
            }
            None => {
                session.tally.raise(Status::NotPrime);
                session
                    .console
                    .notice(&format!("{} is not prime: it is below 2", input.label_with_value()));
                let object = || Object::about(input, "below two", Status::NotPrime, ());
                objects.as_mut().map_or(Ok(()), |objects| objects.write(&json::line(&object())))
            }
        },
    )
}

fn prover(arguments: &Settings, session: &Session) -> Outcome<Prover> {
    let style = arguments.destination.format;
    let method = match arguments.method {
        MethodName::Auto => Method::Auto,
        MethodName::Ecpp => Method::Ecpp,
        _ if style == Style::Primo => {
            return Err(Failure::bad_input(
                "the Primo format cannot hold the steps of this method; mpu, pari, coq and lean can",
            ));
        }
        MethodName::Lucas => Method::Lucas,
        MethodName::Pocklington => Method::Pocklington,
    };
    let prover = style.restrict(arguments.hints.prover(session)?.method(method));
    let Some(leaf) = &arguments.leaf else { return Ok(prover) };
    let bound = input::natural(&input::number(leaf)?)?;
    match u64::try_from(&bound) {
        Ok(bound) => Ok(prover.leaf_bound(bound)),
        Err(_) if bound == BigUint::from(1u128 << 64) => Ok(prover),
        Err(_) => Err(Failure::bad_input(
            "--leaf is at most 2^64, since the verifier takes no larger prime without a step",
        )),
    }
}

impl Settings {
    fn sharing(&self) -> Sharing {
        match self.method {
            _ if self.checkpoint.is_some() => Sharing::OneAtATime,
            MethodName::Auto | MethodName::Ecpp => Sharing::PROOFS,
            MethodName::Lucas | MethodName::Pocklington => Sharing::FACTORS,
        }
    }

    /// The verifier settles a prime below 2^64 without a step. That will do if no proof is written,
    /// and no kind of proof was asked for.
    fn as_leaf(&self, n: &BigUint) -> Option<Certificate> {
        let needs_no_step = n.bits() <= 64
            && self.destination.format.is_number()
            && self.destination.out_dir.is_none()
            && matches!(
                (self.method, &self.leaf, &self.checkpoint),
                (MethodName::Auto, None, None)
            );
        let leaf = needs_no_step.then(|| Certificate::prime(n.clone(), Vec::new()));
        leaf.filter(|leaf| verify(leaf).is_ok())
    }
}

/// How each number is decided.
struct Decider {
    settings: Settings,
    prover: Prover,
    reader: Reader,
    console: Console,
}

impl Decider {
    /// Returns `None` for a number below 2.
    fn answer(&self, input: &Input, control: &Control, engine: &Engine) -> Outcome<Option<Answer>> {
        let Some(n) = input.number.value.to_biguint().filter(|n| n.bits() > 1) else {
            return Ok(None);
        };
        let Settings { destination, checkpoint, .. } = &self.settings;
        let remarks = Remarks::new(input, &self.console, engine);
        let prover = || {
            let prover = self.prover.clone().control(control).hints(input.number.parts.clone());
            remarks.listen_to(prover)
        };
        let prove = |n: &BigUint| certificate_of(engine.ranks.prove(&prover(), n)?);
        let (mut certificate, kept) = if let Some(leaf) = self.settings.as_leaf(&n) {
            (leaf, None)
        } else if let Some((path, certificate)) = destination.finished(&n, &self.reader, engine) {
            (certificate, Some(path))
        } else if let Some(path) = checkpoint {
            let verdict = prover().resume(&mut self.open_checkpoint(path, &n)?);
            (certificate_of(verdict.inspect_err(|_| remarks.advise())?)?, None)
        } else {
            (prove(&n).inspect_err(|_| remarks.advise())?, None)
        };
        let prove_half = |q: &_| prove(q).map_err(|failure| failure.at("(p-1)/2"));
        let safety = (input.is_group && is_prime(&certificate))
            .then(|| Safety::of(&certificate, prove_half));
        if let Some(Ok(safety)) = &safety {
            certificate.comment = Some(safety.remark.clone());
        } else if destination.format == Style::Lean {
            // The Lean writer then states the theorem for the formula too.
            certificate.comment.clone_from(&input.origin.text);
        }
        Ok(Some(Answer { certificate, kept, safety, remarks: remarks.into_waiting_lines() }))
    }

    fn open_checkpoint(&self, path: &Path, n: &BigUint) -> Outcome<Checkpoint> {
        let checkpoint = Checkpoint::open(path, n).map_err(Failure::bad_input)?;
        let (name, steps) = (words::path(path), checkpoint.saved_steps());
        self.console.warn_of_damage(path, checkpoint.damaged_lines());
        if steps > 0 {
            let steps = words::counted(steps, "step");
            self.console.notice(&format!("resuming from {name}, which holds {steps}"));
        } else if checkpoint.has_saved_powers() {
            self.console.notice(&format!("resuming from {name}, inside an exponentiation"));
        }
        // When a signal comes, the prover has borrowed the checkpoint, so the advice cannot ask it whether anything has
        // been saved. It looks at whether the length of the file has changed instead.
        let path = path.to_owned();
        let length = move || path.metadata().map(|metadata| metadata.len()).ok();
        let (at_first, had_work, display) =
            (length(), steps > 0 || checkpoint.has_saved_powers(), self.console.display.clone());
        // An exponentiation saves its place as it stops, which may be just after this message.
        self.console.advise_on_stop(move || {
            match had_work || length() != at_first || display.squarings().is_some() {
                true => words::progress_is_saved(&name),
                false => format!("{name} holds no step yet"),
            }
        });
        Ok(checkpoint)
    }

    /// A number that is twice in a list may be proved twice, side by side. If `--out-dir` has its certificate by now,
    /// that file is kept and reported.
    fn unless_written_since(&self, answer: Answer, engine: &Engine) -> Answer {
        if answer.kept.is_some() {
            return answer;
        }
        match self.settings.destination.finished(&answer.certificate.n, &self.reader, engine) {
            // For the prime p of a group, the new proof may contain the only proof of (p − 1)/2. So the stored file is
            // kept only if it holds the same proof.
            Some((path, first))
                if answer.safety.is_none() || first.claim == answer.certificate.claim =>
            {
                Answer { certificate: first, kept: Some(path), ..answer }
            }
            _ => answer,
        }
    }
}

fn is_prime(certificate: &Certificate) -> bool {
    matches!(certificate.claim, Claim::Prime(_))
}

/// Fails for a number below 2, which has no certificate.
pub fn certificate_of(verdict: Verdict) -> Outcome<Certificate> {
    match verdict {
        Verdict::Prime(proved) => Ok(proved.into_certificate()),
        Verdict::Composite(certificate) => Ok(certificate),
        Verdict::BelowTwo => Err(Failure::new(Status::NotPrime, "not prime: it is below 2")),
    }
}

fn report(
    input: &Input,
    Answer { certificate, kept, safety, remarks }: Answer,
    theorem: Option<&TheoremName>,
    writer: &mut Writer,
    objects: Option<&mut Output>,
    session: &mut Session,
) -> Outcome {
    remarks.iter().for_each(|remark| session.console.display.remark(remark));
    let (name, status) = match is_prime(&certificate) {
        true => ("prime", Status::Success),
        false => ("composite", Status::NotPrime),
    };
    session.tally.raise(status);
    let verdict = |proof: &Certificate| words::verdict_on(&input.label_with_value(), proof);
    let written = match kept {
        Some(path) => {
            let file = words::path(&path);
            session
                .console
                .verdict(|| format!("skipped, {file} is valid: {}", verdict(&certificate)));
            Written { path: Some(path), ..Written::default() }
        }
        None => writer.announce_named(&certificate, theorem, verdict)?,
    };
    let safety =
        session.tally.absorb(safety.transpose().map_err(|failure| failure.at(input.label())))?;
    let (safety, mut half) = (safety.flatten(), Written::default());
    if let Some(safety) = &safety {
        session.console.notice(&safety.remark);
        if let Some(certificate) = &safety.half {
            half = writer.write(certificate)?;
        }
    }
    let Some(objects) = objects else { return Ok(()) };
    let path_of = |written: &Written| Some(written.path.as_ref()?.to_string_lossy().into_owned());
    let details = Details {
        path: path_of(&written),
        certificate: written.json,
        safe: safety.map(|safety| safety.is_safe),
        half_path: path_of(&half),
        half_certificate: half.json,
    };
    objects.write(&json::line(&Object::about(input, name, status, details)))
}

/// What `--json` says about a decided number. A certificate is either in the object or in a file of `--out-dir`.
#[derive(Serialize)]
struct Details {
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<String>,
    /// For the prime p of a group, whether (p − 1)/2 is prime.
    #[serde(skip_serializing_if = "Option::is_none")]
    safe: Option<bool>,
    /// The proof of (p − 1)/2.
    #[serde(skip_serializing_if = "Option::is_none")]
    half_certificate: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    half_path: Option<String>,
}
