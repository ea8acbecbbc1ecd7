//! The loop over a command's inputs.

use std::time::{Duration, Instant};

use certiprime::{BigInt, Control};
use clap::Args;

use super::args::seconds;
use super::json::Object;
use super::numbers::{Event, Input, Inputs, Numbers, Origin};
use super::output::Output;
use super::progress::Position;
use super::session::Session;
use super::status::{Failure, Outcome};
use super::words;

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    numbers: Numbers,
    /// Leave a number undecided after this long, and go on to the next
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout_each: Option<Duration>,
}

pub struct Batch {
    pub inputs: Inputs,
    timeout_each: Option<Duration>,
    /// With `--json`, an input without an answer gets an object too.
    objects: Option<Output>,
}

impl Arguments {
    pub fn open(self, session: &Session) -> Outcome<Batch> {
        let inputs = self.numbers.read(session)?;
        Ok(Batch { inputs, timeout_each: self.timeout_each, objects: None })
    }
}

impl Batch {
    pub fn with_objects(self, objects: Option<Output>) -> Self {
        Self { objects, ..self }
    }

    /// `work` finds the answer for an input, and changes nothing that another input could see.
    /// `report` writes the answers, in the order of the inputs.
    ///
    /// Once the time is up the rest are undecided in one line, which leaves time to save what is done.
    pub fn run<T>(
        mut self,
        session: &mut Session,
        work: impl Fn(&Input, &Control, &Session) -> Outcome<T>,
        mut report: impl FnMut(&Input, T, &mut Session) -> Outcome,
    ) -> Outcome {
        let total = self.inputs.total;
        let mut position = Position { started: Instant::now(), current: 0, total };
        while let Some(event) = self.inputs.events.next() {
            session.check_signal()?;
            if event.is_counted() {
                if position.current > 0 {
                    let left = |stopped| Failure::from(stopped).at(what_is_left(position));
                    session.control.check().map_err(left)?;
                }
                position.current += 1;
            }
            match event {
                Event::Notice(notice) => session.warn(&notice),
                Event::Bad(origin, failure) => self.fail(&origin, None, failure, session)?,
                Event::BadFile(origin, failure) => {
                    session.leave_unfinished();
                    self.fail(&origin, None, failure, session)?;
                }
                Event::Input(input) => {
                    session.turn_to((total.unwrap_or(position.current) > 1).then_some(position));
                    let own = self.timeout_each.map(|limit| session.control_within(limit));
                    let outcome = work(&input, own.as_ref().unwrap_or(&session.control), session)
                        .map_err(|failure| failure.at(input.label()))
                        .and_then(|answer| report(&input, answer, session));
                    if let Err(failure) = outcome {
                        self.fail(&input.origin, Some(&input.number.value), failure, session)?;
                    }
                    session.turn_away();
                }
            }
        }
        if total.is_none() { session.check_signal() } else { Ok(()) }
    }

    fn fail(
        &mut self,
        origin: &Origin,
        n: Option<&BigInt>,
        failure: Failure,
        session: &mut Session,
    ) -> Outcome {
        if let Some(objects) = self.objects.as_mut().filter(|_| !failure.ends_run()) {
            objects.line(Object::failed(origin, n, &failure))?;
        }
        session.absorb::<()>(Err(failure)).map(drop)
    }
}

fn what_is_left(Position { current, total, .. }: Position) -> String {
    match total {
        Some(total) => format!("{} left", words::counted(total.saturating_sub(current), "input")),
        None => format!("all but the first {}", words::counted(current, "input")),
    }
}
