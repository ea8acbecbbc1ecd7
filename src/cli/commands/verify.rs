use std::path::PathBuf;
use std::time::Duration;

use certiprime::certificate::abbreviate;
use certiprime::formats::Document;
use certiprime::{BigInt, Conclusion};
use clap::Args;
use serde_json::json;

use crate::cli::session::Session;
use crate::cli::status::{Failure, Outcome, Status};
use crate::cli::{input, words};

/// A check that is expected to take this long is announced.
const LONG_CHECK: Duration = Duration::from_secs(60);

#[derive(Args)]
pub struct Arguments {
    /// Certificates in any supported format, plain or gzipped; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Fail with status 4 unless the certificate is about N
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    expect: Option<String>,
    /// Run the same checks on the prover's arithmetic, in place of the independent one
    #[arg(long)]
    fast: bool,
    /// Print a JSON object for each certificate
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments, session: &mut Session) -> Outcome {
    let expected =
        arguments.expect.as_deref().map(input::number).transpose()?.map(|number| number.value);
    let mut output = session.output()?;
    for path in &arguments.files {
        let name = words::path(path);
        let documents = match input::text(path, session) {
            Ok(text) => input::documents(&text, session)
                .into_iter()
                .map(|read| read.map_err(|failure| failure.at(&name)))
                .collect(),
            Err(failure) => vec![Err(failure)],
        };
        for document in documents {
            let (document, result) = match document {
                Ok(document) => {
                    let result = check(&document, expected.as_ref(), arguments.fast, session);
                    (Some(document), result.map_err(|failure| failure.at(&name)))
                }
                Err(failure) => (None, Err(failure)),
            };
            let (status, line) = match (result, &document) {
                (Ok(status), Some(document)) => {
                    (status, format!("{name}: {}", words::verdict(&document.certificate)))
                }
                (Err(failure), _) => (failure.status, failure.message),
                (Ok(status), None) => (status, name.clone()),
            };
            session.raise(status);
            let is_verdict =
                matches!(status, Status::Success | Status::NotPrime | Status::NotProved);
            if !is_verdict {
                session.absorb::<()>(Err(Failure::new(status, &line)))?;
            }
            let written = match arguments.json {
                true => {
                    output.line(object(&path.to_string_lossy(), document.as_ref(), status, &line))
                }
                false if is_verdict => output.line(line),
                false => Ok(()),
            };
            // The status must speak for every file, even if nobody reads the lines.
            written
                .or_else(|failure| if failure.is_closed_pipe() { Ok(()) } else { Err(failure) })?;
        }
    }
    Ok(())
}

fn check(
    document: &Document,
    expected: Option<&BigInt>,
    fast: bool,
    session: &Session,
) -> Outcome<Status> {
    let n = &document.certificate.n;
    if let Some(expected) = expected.filter(|expected| expected.to_biguint().as_ref() != Some(n)) {
        let message = format!(
            "the certificate is about {}, not the expected {}",
            abbreviate(n),
            words::signed(expected)
        );
        return Err(Failure::new(Status::NotProved, message));
    }
    if !fast && session.verifier(fast).reference_time(&document.certificate) >= LONG_CHECK {
        session.notice(
            "this check will take minutes or more; --fast runs the same rules on the prover's \
             arithmetic, many times as fast",
        );
    }
    Ok(match input::judge(document, fast, session)? {
        Conclusion::Prime => Status::Success,
        Conclusion::Composite => Status::NotPrime,
    })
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
