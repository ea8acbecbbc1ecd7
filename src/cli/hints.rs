//! Known factors and certificates from `--hint`.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use certiprime::Prover;
use certiprime::formats::{self, Layout, Number, NumberReader};
use clap::Args;

use super::numbers::{Event, Inputs};
use super::session::Session;
use super::status::{Failure, Outcome, Status};
use super::{input, words};

#[derive(Args)]
pub struct Hints {
    /// A known factor, or a file with factors, certificates or what `factor` prints; used where it
    /// helps, and never trusted
    #[arg(long = "hint", value_name = "N|FILE")]
    hints: Vec<PathBuf>,
}

impl Hints {
    pub fn prover(&self, session: &Session) -> Outcome<Prover> {
        self.hints.iter().try_fold(session.prover(), |prover, hint| {
            if hint.as_os_str() != "-" && hint.symlink_metadata().is_err() {
                return with_argument(prover, &hint.to_string_lossy(), session);
            }
            let text = input::text(hint, session)?;
            match formats::is_certificate(&text) {
                true => with_certificates(prover, hint, &text, session),
                false => with_list(prover, hint, text, session),
            }
        })
    }
}

fn with_number(prover: Prover, Number { value, parts, .. }: Number) -> Prover {
    prover.hints(parts).hints([value.into_parts().1])
}

fn with_argument(prover: Prover, text: &str, session: &Session) -> Outcome<Prover> {
    match input::number(text) {
        Ok(number) => Ok(with_number(prover, number)),
        // As in --hint "$(certiprime factor N)".
        Err(_) if text.contains(": ") => with_list(prover, "--hint".as_ref(), text.into(), session),
        Err(failure) => Err(failure.at("--hint names no file, and is not a number")),
    }
}

fn with_list(mut prover: Prover, path: &Path, text: String, session: &Session) -> Outcome<Prover> {
    let reader = NumberReader::whole(Cursor::new(text), &Layout::Factors, u64::MAX);
    for event in Inputs::of_file(path, reader).events {
        match event {
            Event::Input(input) => prover = with_number(prover, input.number),
            Event::Bad(_, failure) | Event::BadFile(_, failure) => return Err(failure),
            Event::Notice(notice) => session.warn(&notice),
        }
    }
    Ok(prover)
}

fn with_certificates(
    mut prover: Prover,
    path: &Path,
    text: &str,
    session: &Session,
) -> Outcome<Prover> {
    for document in input::documents(text, session) {
        match document.map_err(|failure| failure.at(words::path(path))) {
            Ok(document) => prover = prover.hint_certificate(&document.certificate),
            Err(Failure { status: Status::NotProved, message, .. }) => {
                session.notice(&format!("{message}; hint ignored"))
            }
            Err(failure) => return Err(failure),
        }
    }
    Ok(prover)
}
