//! The numbers that a command is asked about, from its arguments and from files, one at a time.

use std::io::{self, IsTerminal};
use std::iter;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use certiprime::BigInt;
use certiprime::formats::{self, Entry, Item, Number};
use clap::Args;

use super::session::Session;
use super::status::{Failure, Outcome};
use super::{input, words};

#[derive(Args)]
pub struct Numbers {
    /// Numbers or expressions, such as 1234567891, 0xFFFFFFFB or '2^255-19'. With none, and no -i,
    /// a pipe on standard input is read
    #[arg(value_name = "N", allow_negative_numbers = true)]
    numbers: Vec<String>,
    /// Read numbers from FILE (- is standard input): a list, a table, JSON, a sieve file, or
    /// parameters such as Diffie-Hellman's
    #[arg(short, long, value_name = "FILE")]
    input: Vec<PathBuf>,
}

pub struct Input {
    pub number: Number,
    /// It is the modulus of a Diffie–Hellman group.
    pub is_group: bool,
    pub origin: Origin,
}

/// Where an input stands, and how it is written there.
#[derive(Default)]
pub struct Origin {
    /// There is none if it is just the value in decimal.
    pub text: Option<String>,
    pub file: Option<Arc<Path>>,
    pub line: Option<usize>,
}

pub enum Event {
    Input(Input),
    /// An argument, a line or a cell that is not a number.
    Bad(Origin, Failure),
    /// A file that cannot be read, or no further.
    BadFile(Origin, Failure),
    /// A line was skipped, or could be read in another way.
    Notice(String),
}

type Events = Box<dyn Iterator<Item = Event> + Send>;

pub struct Inputs {
    pub events: Events,
    /// How many events are not notices, if that is known ahead.
    pub total: Option<usize>,
}

impl Origin {
    /// The input as it is written, cut short if it is long.
    pub fn subject(&self, value: &BigInt) -> String {
        self.text.as_deref().map_or_else(|| words::signed(value), words::expression)
    }

    /// Such as `list.txt: line 3`. An argument has none.
    pub fn place(&self) -> Option<String> {
        let file = words::path(self.file.as_ref()?);
        Some(self.line.map_or_else(|| file.clone(), |line| format!("{file}: line {line}")))
    }

    /// A line about this input, with its place in front.
    pub fn locate(&self, line: String) -> String {
        match self.place() {
            Some(place) => format!("{place}: {line}"),
            None => line,
        }
    }

    fn blame(&self, failure: Failure) -> Failure {
        self.place().into_iter().fold(failure, Failure::at)
    }
}

impl Input {
    /// Such as `list.txt: line 3: 2^127-1`.
    pub fn label(&self) -> String {
        self.origin.locate(self.origin.subject(&self.number.value))
    }
}

impl Numbers {
    /// The inputs in order. A bad one is there too, so that it is reported in its place.
    pub fn read(self, session: &Session) -> Outcome<Inputs> {
        let mut files = self.input;
        if files.is_empty() && self.numbers.is_empty() {
            if io::stdin().is_terminal() {
                return Err(Failure::bad_input("a number is required, or -i FILE, or a pipe"));
            }
            files.push("-".into());
        }
        let total = Some(self.numbers.len());
        let mut parts =
            vec![Inputs { events: Box::new(self.numbers.into_iter().map(argument)), total }];
        for path in files {
            parts.push(Inputs::of_file(&path, input::text(&path, session)));
        }
        let total = parts.iter().map(|part| part.total).sum();
        Ok(Inputs { events: Box::new(parts.into_iter().flat_map(|part| part.events)), total })
    }
}

fn argument(text: String) -> Event {
    let number = input::number(&text);
    let is_decimal = |number: &Number| number.value.to_string() == text;
    let is_spelled = !number.as_ref().is_ok_and(is_decimal);
    let origin = Origin { text: is_spelled.then(|| text.clone()), ..Origin::default() };
    match number {
        Ok(number) => Event::Input(Input { number, is_group: false, origin }),
        Err(_) if Path::new(&text).is_file() || text == "-" => {
            let name = words::plain(&text);
            let advice = format!("'{name}' is a file and not a number; -i {name} reads it");
            Event::Bad(origin, Failure::bad_input(advice))
        }
        Err(failure) => Event::Bad(origin, failure),
    }
}

impl Inputs {
    pub fn of_file(path: &Path, text: Outcome<String>) -> Self {
        let file = Arc::<Path>::from(path);
        let mut events: Vec<_> = match text {
            Ok(text) => {
                formats::read_numbers(&text).into_iter().map(|entry| event(&file, entry)).collect()
            }
            Err(failure) => vec![Event::BadFile(Origin::default(), failure)],
        };
        if events.is_empty() {
            events.push(bad_file(&file, Failure::bad_input("it holds no numbers")));
        }
        let total = Some(events.iter().filter(|event| event.is_counted()).count());
        Self { events: Box::new(events.into_iter()), total }
    }

    /// A stream that keeps silent for this long after its first input is taken to have more.
    pub fn are_several(&mut self, patience: Duration) -> bool {
        if let Some(total) = self.total {
            return total > 1;
        }
        let mut events = std::mem::replace(&mut self.events, Box::new(iter::empty()));
        let first = through_next_input(&mut events);
        let (sender, receiver) = mpsc::channel();
        let lookahead = std::thread::spawn(move || {
            let second = through_next_input(&mut events);
            let _ = sender.send(second.last().is_some_and(Event::is_counted));
            second.into_iter().chain(events)
        });
        let rest = iter::once_with(|| lookahead.join().expect("reading does not panic"));
        self.events = Box::new(first.into_iter().chain(rest.flatten()));
        receiver.recv_timeout(patience).unwrap_or(true)
    }
}

impl Event {
    pub fn is_counted(&self) -> bool {
        !matches!(self, Self::Notice(_))
    }
}

fn through_next_input(events: &mut Events) -> Vec<Event> {
    let mut taken = Vec::new();
    for event in events {
        let is_last = event.is_counted();
        taken.push(event);
        if is_last {
            break;
        }
    }
    taken
}

fn event(file: &Arc<Path>, entry: Entry) -> Event {
    let text = None;
    let origin = Origin { text, file: Some(Arc::clone(file)), line: Some(entry.line) };
    match entry.item {
        Item::Number(number) => Event::Input(Input { number, is_group: false, origin }),
        Item::Group(p) => Event::Input(Input { number: p.into(), is_group: true, origin }),
        Item::Bad(error) => {
            let failure = origin.blame(Failure::bad_input(error));
            Event::Bad(origin, failure)
        }
        _ => Event::Notice(origin.locate("skipped as a title".into())),
    }
}

fn bad_file(file: &Arc<Path>, failure: Failure) -> Event {
    let origin = Origin { file: Some(Arc::clone(file)), ..Origin::default() };
    let failure = origin.blame(failure);
    Event::BadFile(origin, failure)
}
