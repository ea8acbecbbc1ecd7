//! Progress on standard error: a bar on a terminal after a second, or plain lines with `--verbose`.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use certiprime::{PowerCheckpoint, Progress, Stage};
use indicatif::{ProgressBar, ProgressStyle};

use super::streams::{STDERR, to_stderr};
use super::tracker::{Namer, Position, Tracker};

const BAR_AFTER: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(200);
const LOG_INTERVAL: Duration = Duration::from_secs(2);
/// The position of the bar is an integer from 0 to this.
const BAR_STEPS: u64 = 1000;

#[derive(Clone)]
pub struct Display {
    mode: Mode,
    state: Arc<Mutex<State>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Silent,
    Log,
    Bar,
}

#[derive(Default)]
struct State {
    tracker: Tracker,
    logged: Option<(Instant, Stage)>,
    bar: Option<ProgressBar>,
    /// How far the exponentiation in hand has come. This is kept in every mode, for the message at a stop.
    squarings: Option<(u64, u64)>,
}

impl Display {
    pub fn new(quiet: bool, verbose: bool) -> Self {
        let mode = match STDERR.is_terminal {
            true if !quiet => Mode::Bar,
            false if verbose => Mode::Log,
            _ => Mode::Silent,
        };
        let display = Self { mode, state: Arc::default() };
        if mode == Mode::Bar {
            let shown = display.clone();
            std::thread::spawn(move || {
                loop {
                    std::thread::sleep(REDRAW);
                    shown.state().draw();
                }
            });
        }
        display
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn name_candidates(&self, namer: Namer) {
        self.state().tracker.namer = Some(namer);
    }

    /// Records that the first `passed` candidates of a search are finished.
    pub fn pass(&self, passed: u128) {
        self.state().tracker.passed = passed;
    }

    /// The first candidate of a search that is not done with, such as `n=1200`.
    pub fn place(&self) -> Option<String> {
        self.state().tracker.place()
    }

    /// How many squarings of a long exponentiation are done, and how many there are.
    pub fn squarings(&self) -> Option<(u64, u64)> {
        self.state().squarings
    }

    pub fn update(&self, progress: &Progress) {
        if progress.stage == Stage::Repeating {
            return self.remark(&format!(
                "certiprime: a check has found an error in the arithmetic modulo a number of {} bits; \
                 the work is repeated from the last good state",
                progress.bits
            ));
        }
        // Only squarings that a checkpoint would save are recorded, so a recorded count tells that a stop loses nothing.
        if progress.bits >= PowerCheckpoint::SAVED_FROM_BITS {
            self.state().squarings = progress.squarings;
        }
        progress.candidates.iter().for_each(|candidates| self.pass(candidates.passed));
        if self.mode == Mode::Silent {
            return;
        }
        let (mut state, now) = (self.state(), Instant::now());
        let due =
            |(time, stage): (Instant, Stage)| stage != progress.stage || now - time >= LOG_INTERVAL;
        if state.tracker.update(progress) && self.mode == Mode::Log && state.logged.is_none_or(due)
        {
            state.logged = Some((now, progress.stage));
            to_stderr(&state.tracker.describe());
        }
    }

    /// Turns to another input. It has a position if it is one of several.
    pub fn turn_to(&self, position: Option<Position>) {
        if self.mode != Mode::Silent {
            let mut state = self.state();
            state.tracker.position = position;
            state.forget_input();
        }
    }

    /// Forgets the input in hand, and keeps the bar off the screen while something is written.
    pub fn without_bar<T>(&self, write: impl FnOnce() -> T) -> T {
        if self.mode == Mode::Silent {
            return write();
        }
        let mut state = self.state();
        state.hide_bar();
        state.forget_input();
        write()
    }

    pub fn print(&self, line: &str) {
        self.without_bar(|| to_stderr(line));
    }

    /// Prints a line about the current input. Unlike [`print`](Self::print), it keeps that input's progress and elapsed
    /// time.
    pub fn remark(&self, line: &str) {
        let mut state = self.state();
        state.hide_bar();
        to_stderr(line);
    }

    /// Clears the bar for good.
    pub fn finish(&self) {
        let mut state = self.state();
        state.tracker.stop();
        state.hide_bar();
    }
}

impl State {
    fn hide_bar(&mut self) {
        self.bar.take().iter().for_each(ProgressBar::finish_and_clear);
    }

    fn forget_input(&mut self) {
        self.tracker.forget_input();
        self.logged = self.logged.filter(|_| self.tracker.namer.is_some());
    }

    fn draw(&mut self) {
        if self.tracker.elapsed().is_none_or(|elapsed| elapsed < BAR_AFTER) {
            return;
        }
        let (template, share) = match (self.tracker.share(), self.tracker.position) {
            (Some(share), Some(_)) => ("[{bar:10}] {wide_msg}", share),
            (Some(share), None) => ("[{bar:10}] {percent:>3}% {wide_msg}", share),
            (None, _) => ("{spinner} {wide_msg}", 0.0),
        };
        let message = self.tracker.describe();
        let bar = self.bar.get_or_insert_with(|| ProgressBar::new(BAR_STEPS));
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style.progress_chars("=> "));
        }
        bar.set_position((BAR_STEPS as f64 * share) as u64);
        bar.set_message(message);
        bar.tick();
    }
}
