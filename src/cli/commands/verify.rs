use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use certiprime::batch::{HeapSize, Item, List, Sharing};
use certiprime::formats::Document;
use certiprime::{BigUint, Conclusion};
use clap::Args;
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::engine::Engine;
use crate::cli::evidence::{Evidence, Finding};
use crate::cli::expected::Expected;
use crate::cli::input::Reader;
use crate::cli::list::{self, AtTimeout, count_ahead};
use crate::cli::numbers::{LayoutOptions, is_stream};
use crate::cli::output::Output;
use crate::cli::session::Session;
use crate::cli::status::{Failure, Outcome, Status};
use crate::cli::{directory, input, powers, words};

/// A check that is expected to take this long is announced.
const ANNOUNCED_FROM: Duration = Duration::from_secs(60);
/// Progress says "k of n" for a file of up to this many certificates.
const COUNTED_AHEAD: usize = 10_000;

#[derive(Args)]
pub struct Arguments {
    /// Certificates in any supported format, plain or gzipped, or directories of them; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Fail with status 4 unless the certificate is about N, or about a number or a prime of FILE
    #[arg(long, value_name = "N|FILE", allow_negative_numbers = true)]
    expect: Option<String>,
    /// Also fail with status 4 unless every expected number is proved prime, and name those that are not
    #[arg(long, requires = "expect")]
    all: bool,
    /// Fail with status 4 unless N is a product of powers of the proved primes, and print that product
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    factorization_of: Option<String>,
    /// Run the same checks on the prover's arithmetic, in place of the independent one
    #[arg(long)]
    fast: bool,
    /// Save the place inside a long exponentiation to FILE, and resume from it; needs --fast and one certificate
    #[arg(long, value_name = "FILE", requires = "fast")]
    checkpoint: Option<PathBuf>,
    /// Print a JSON object for each certificate
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = "How to read an expected file")]
    layout: LayoutOptions,
}

/// One certificate of a file, or why it cannot be read.
struct Entry {
    path: Arc<Path>,
    document: Outcome<Document>,
}

pub fn run(
    Arguments { files, expect, all, factorization_of, fast, checkpoint, json, layout }: Arguments,
    session: &mut Session,
) -> Outcome {
    let expected = expect.map(|argument| Expected::new(&argument, &layout, session)).transpose()?;
    expected.iter().filter(|_| all).try_for_each(Expected::refuse_title)?;
    let expected = expected.map(Arc::new);
    let product = factorization_of.map(|argument| product(&argument, &layout)).transpose()?;
    let expected_file = expected.as_ref().and_then(|expected| expected.file.as_deref());
    let entries = entries(directory::expand(files, expected_file, session)?, &session.reader);
    if let Some(path) = &checkpoint {
        if entries.total != Some(1) {
            return Err(Failure::bad_input("--checkpoint goes with one certificate"));
        }
        session.results.allow_checkpoint(path)?;
    }
    let mut output = session.results.open()?;
    let console = session.console.clone();
    let examiner = Examiner { expected: expected.clone(), fast, checkpoint, console };
    let (mut evidence, keeps_primes) = (Evidence::default(), all || product.is_some());
    list::run(
        entries,
        AtTimeout::GoOn,
        session,
        move |entry, engine| examiner.examine(entry, engine),
        |Entry { path, document }, (status, line), session| {
            session.tally.raise(status);
            if keeps_primes && status == Status::Success {
                evidence.primes.extend(document.iter().map(|read| read.certificate.n.clone()));
            }
            let is_verdict =
                matches!(status, Status::Success | Status::NotPrime | Status::NotProved);
            if !is_verdict {
                session.tally.absorb::<()>(Err(Failure::new(status, &line)))?;
            }
            let written = match json {
                true => {
                    let document = document.as_ref().ok();
                    output.line(object(&path.to_string_lossy(), document, status, &line))
                }
                false if is_verdict => output.line(line),
                false => Ok(()),
            };
            // The exit status must cover every file, so checking goes on even if the output pipe is closed.
            written.or_else(Failure::unless_closed_pipe)
        },
    )?;
    if let Some(expected) = expected.filter(|_| all) {
        conclude(evidence.covers(&expected, &session.console), json, &mut output, session)?;
    }
    if let Some(n) = product {
        conclude(evidence.factors(&n, &session.console), json, &mut output, session)?;
    }
    Ok(())
}

/// The number of `--factorization-of`. The empty product 1 is refused, since any certificates at all would pass for it.
fn product(argument: &str, layout: &LayoutOptions) -> Outcome<BigUint> {
    let number = layout.spell(argument).and_then(|text| input::number(&text));
    let n = number.map_err(|failure| failure.at("--factorization-of"))?.value.to_biguint();
    n.filter(|n| n.bits() > 1)
        .ok_or_else(|| Failure::bad_input("--factorization-of must be at least 2"))
}

/// Prints a finding about all the certificates, after their own lines.
fn conclude(finding: Finding, json: bool, output: &mut Output, session: &mut Session) -> Outcome {
    let Finding { is_complete, line, mut details } = finding;
    let (verdict, status) = match is_complete {
        true => ("complete", Status::Success),
        // What is missing may be in a certificate that there was no time to check.
        false if session.tally.is_partial => ("undecided", Status::Undecided),
        false => ("incomplete", Status::NotProved),
    };
    let line = if is_complete { line } else { format!("{verdict}: {line}") };
    session.tally.raise(status);
    details["verdict"] = json!(verdict);
    details["status"] = json!(status as u8);
    details["message"] = json!(line);
    let written = if json { output.line(details) } else { output.line(line) };
    written.or_else(Failure::unless_closed_pipe)
}

/// The certificates of all files. Of several files, each is read when its turn is near.
fn entries(files: Vec<PathBuf>, reader: &Reader) -> List<Entry> {
    let is_stream = files.iter().skip(1).any(|path| is_stream(path));
    let list = |items, total| List { items, total, is_stream, sharing: Sharing::PROOFS };
    if let [path] = &files[..] {
        let (entries, total) = count_ahead(read(path, reader), COUNTED_AHEAD);
        return list(Box::new(entries), total);
    }
    let reader = reader.clone();
    list(Box::new(files.into_iter().flat_map(move |path| read(&path, &reader))), None)
}

fn read(path: &Path, reader: &Reader) -> impl Iterator<Item = Entry> + use<> {
    let (shared, name) = (Arc::<Path>::from(path), words::path(path));
    let (documents, failure) = match reader.text(path) {
        Ok(text) => (Some(reader.documents(text)), None),
        Err(failure) => (None, Some(Err(failure))),
    };
    let documents =
        documents.into_iter().flatten().map(move |read| read.map_err(|failure| failure.at(&name)));
    documents.chain(failure).map(move |document| Entry { path: Arc::clone(&shared), document })
}

/// How each certificate is checked.
struct Examiner {
    expected: Option<Arc<Expected>>,
    fast: bool,
    checkpoint: Option<PathBuf>,
    console: Console,
}

impl Examiner {
    /// The status of a certificate, and its line.
    fn examine(&self, entry: &Entry, engine: &Engine) -> (Status, String) {
        let document = match &entry.document {
            Ok(document) => document,
            Err(failure) => return (failure.status, failure.message.clone()),
        };
        let (status, finding) = match self.check(document, engine) {
            Ok(status) => (status, words::verdict(&document.certificate)),
            Err(failure) => (failure.status, failure.message),
        };
        (status, format!("{}: {finding}", words::path(&entry.path)))
    }

    fn check(&self, document: &Document, engine: &Engine) -> Outcome<Status> {
        let certificate = &document.certificate;
        self.expected.iter().try_for_each(|expected| expected.check(&certificate.n))?;
        if !self.fast && engine.verifier(false).reference_time(certificate) >= ANNOUNCED_FROM {
            self.console.notice(
                "this check will take minutes or more; --fast runs the same rules on the prover's \
                 arithmetic, many times as fast",
            );
        }
        let conclusion = match &self.checkpoint {
            Some(path) => powers::with_checkpoint(
                path,
                &certificate.n,
                &engine.control,
                &self.console,
                |control| engine.in_this_process(control).judge(document, self.fast),
            )?,
            None => engine.judge(document, self.fast)?,
        };
        Ok(match conclusion {
            Conclusion::Prime => Status::Success,
            Conclusion::Composite => Status::NotPrime,
        })
    }
}

impl Item for Entry {
    fn bits(&self) -> u64 {
        self.document.as_ref().map_or(0, |document| document.certificate.n.bits())
    }
}

impl HeapSize for Entry {
    fn bytes(&self) -> usize {
        match &self.document {
            Ok(document) => document.certificate.bytes(),
            Err(failure) => failure.message.len(),
        }
    }
}

fn object(
    file: &str,
    document: Option<&Document>,
    status: Status,
    message: &str,
) -> serde_json::Value {
    let verdict = match status {
        Status::Success => "prime",
        Status::NotPrime => "composite",
        Status::BadInput => "unreadable",
        Status::Undecided | Status::Interrupted => "undecided",
        Status::NotProved => "invalid",
    };
    json!({
        "file": file,
        "format": document.map(|document| document.format),
        "n": document.map(|document| document.certificate.n.to_string()),
        "steps": document.map(|document| document.certificate.steps().len()),
        "verdict": verdict,
        "status": status as u8,
        "message": message,
    })
}
