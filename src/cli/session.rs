//! What lasts for one run: its limits, its messages and the status so far.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once, OnceLock};
use std::time::{Duration, Instant};

use certiprime::{Cancel, Control, Prover, Stopped, Timings, Verifier};

use super::args::Common;
use super::console::{STDERR, STDOUT};
use super::files::{self, Access};
use super::output::{Output, PendingFile};
use super::progress::{Display, Position};
use super::ranks::Ranks;
use super::spread::Voice;
use super::status::{Failure, Outcome, Status};
use super::{signals, words};

/// How long the work gets to notice a stop. A single huge division, or a blocked read, cannot.
const GRACE: Duration = Duration::from_millis(1200);

/// The threads that share a list have a copy each, and only the original's status counts.
#[derive(Clone)]
pub struct Session {
    pub common: Arc<Common>,
    pub control: Control,
    status: Status,
    /// Every input so far has been dealt with, so the result may replace an older file.
    is_whole: bool,
    is_signalled: Arc<AtomicBool>,
    shared: Arc<Shared>,
    started: Instant,
    /// When the work on the current input began.
    lap: Instant,
    timings: Timings,
    /// A worker on a list speaks through this.
    voice: Option<Voice>,
    pub ranks: Ranks,
}

/// What the threads that watch for signals and for the deadline need too.
struct Shared {
    display: Display,
    pending: PendingFile,
    /// Says how to go on after a stop.
    advice: OnceLock<Box<dyn Fn() -> String + Send + Sync>>,
    interruption: Once,
    /// Stops the workers on a list: at a signal, or when their answers are no longer wanted.
    workers_token: Cancel,
    /// Held by a thread that is ending the program, whose status then stands.
    abandoning: Mutex<()>,
}

impl Shared {
    fn complain(&self, message: &str) {
        self.display.print(&format!("certiprime: {message}"));
    }

    fn complain_of_stop(&self, message: &str) {
        match self.advice.get() {
            Some(advice) => self.complain(&format!("{message}; {}", advice())),
            None => self.complain(message),
        }
    }

    fn announce_interruption(&self) {
        self.interruption.call_once(|| self.complain_of_stop("interrupted"));
    }

    /// Ends a run whose work has not noticed the stop.
    fn abandon(&self, status: Status) -> ! {
        let _guard = self.abandoning.lock();
        self.display.finish();
        let notice = self.pending.save(false).unwrap_or_else(|failure| Some(failure.message));
        notice.iter().for_each(|notice| self.complain(notice));
        let _ = STDERR.flush();
        files::exit_between_writes(status)
    }
}

impl Session {
    pub fn start(common: Common, ranks: Ranks) -> Self {
        let (cancel, display) = (Cancel::new(), Display::new(common.quiet, common.verbose));
        let observer = display.clone();
        let mut control = Control::new()
            .threads(common.threads.map_or(0, usize::from))
            .cancel_with(&cancel)
            .on_progress(move |progress| observer.update(progress));
        let shared = Arc::new(Shared {
            display,
            pending: PendingFile::default(),
            advice: OnceLock::new(),
            interruption: Once::new(),
            workers_token: Cancel::new(),
            abandoning: Mutex::new(()),
        });

        let (is_signalled, watcher) = (Arc::default(), Arc::clone(&shared));
        signals::on_signal(&is_signalled, move || {
            // Said at once, since a launcher or a scheduler may follow up with a kill.
            watcher.announce_interruption();
            cancel.cancel();
            watcher.workers_token.cancel();
            std::thread::sleep(GRACE);
            watcher.abandon(Status::Interrupted)
        });
        let started = Instant::now();
        if let Some(limit) = common.timeout {
            control = control.timeout(limit);
            let watcher = Arc::clone(&shared);
            std::thread::spawn(move || {
                std::thread::sleep(limit.saturating_add(GRACE));
                let failure = Failure::from(Stopped::TimedOut);
                watcher.complain_of_stop(&failure.message);
                watcher.abandon(failure.status)
            });
        }
        Self {
            common: Arc::new(common),
            control,
            status: Status::Success,
            is_whole: true,
            is_signalled,
            shared,
            started,
            lap: started,
            timings: Timings::new(),
            voice: None,
            ranks,
        }
    }

    /// How many threads or ranks there are to work.
    pub fn workers(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.ranks.count().or(self.common.threads.map(usize::from)).unwrap_or_else(cores)
    }

    /// A copy for the thread that reads a list. It may outlive the run, and so must not keep the ranks.
    pub fn for_reader(&self) -> Self {
        Self { ranks: Ranks::None, ..self.clone() }
    }

    /// A copy whose work stays on one worker, and whose messages wait for their turn.
    pub fn for_worker(&self, voice: &Voice) -> Self {
        let (display, speaker) = (self.shared.display.clone(), voice.clone());
        let control = self.control.clone().threads(1).cancel_with(&self.shared.workers_token);
        let control = control.on_progress(move |progress| {
            if speaker.is_shown() {
                display.update(progress);
            }
        });
        Self { control, voice: Some(voice.clone()), ranks: self.ranks.one(), ..self.clone() }
    }

    pub fn workers_token(&self) -> Cancel {
        self.shared.workers_token.clone()
    }

    pub fn prover(&self) -> Prover {
        let prover = self.ranks.spread_prover(Prover::new().control(&self.control));
        if self.common.verbose { prover.timings(&self.timings) } else { prover }
    }

    /// With `--verbose`, the prover says how much of n − 1 and n + 1 it has factored.
    pub fn reporting_factored(&self, prover: Prover) -> Prover {
        if !self.common.verbose {
            return prover;
        }
        let session = self.clone();
        prover.on_factored(move |factored| session.remark(&factored.to_string()))
    }

    pub fn verifier(&self, fast: bool) -> Verifier {
        self.ranks.spread_verifier(Verifier::new().fast(fast).control(&self.control))
    }

    /// Ctrl-C also ends the program that feeds a pipe, perhaps in the middle of a line. This knows of
    /// the signal by the time that end is read, which `control` may not.
    pub fn check_signal(&self) -> Outcome {
        match self.is_signalled.load(Ordering::SeqCst) {
            true => Err(Stopped::Cancelled.into()),
            false => Ok(()),
        }
    }

    /// The run's limits, and this one from now on.
    pub fn control_within(&self, limit: Duration) -> Control {
        let left = self.common.timeout.map(|whole| whole.saturating_sub(self.started.elapsed()));
        match left {
            Some(left) if left <= limit => self.control.clone(),
            _ => self.control.clone().timeout(limit),
        }
    }

    /// Standard output, or the file of `-o`, which is written when the session ends.
    pub fn output(&self) -> Outcome<Output> {
        self.output_for(Access::Usual)
    }

    /// For a command whose `-o` takes something else.
    pub fn standard_output(&self) -> Output {
        Output::Stream(&STDOUT, self.shared.display.clone())
    }

    pub fn output_for(&self, access: Access) -> Outcome<Output> {
        let path = self.common.output.as_deref().filter(|path| path.as_os_str() != "-");
        Output::open(path, access, &self.shared.pending, &self.shared.display)
    }

    /// A line for standard error, unless `--quiet`.
    pub fn notice(&self, line: &str) {
        if !self.common.quiet {
            self.warn(line);
        }
    }

    /// A line for standard error that `--quiet` must not hide.
    pub fn warn(&self, line: &str) {
        match &self.voice {
            Some(voice) => voice.say(line),
            None => self.shared.display.print(line),
        }
    }

    /// A line about the input in hand, whose progress goes on.
    pub fn remark(&self, line: &str) {
        match &self.voice {
            Some(voice) => voice.say(line),
            None => self.shared.display.remark(line),
        }
    }

    /// The verdict line of an input, with the time that it took.
    pub fn verdict(&mut self, line: impl FnOnce() -> String) {
        if !self.common.quiet {
            self.warn(&format!("{}, {}", line(), words::duration(self.lap.elapsed())));
            self.lap = Instant::now();
        }
    }

    /// Starts the clock and the progress of the next input.
    pub fn turn_to(&mut self, position: Option<Position>) {
        self.shared.display.turn_to(position);
        self.lap = Instant::now();
    }

    /// Counts the time that a worker has spent on the current input.
    pub fn add_to_lap(&mut self, time: Duration) {
        self.lap = self.lap.checked_sub(time).unwrap_or(self.lap);
    }

    /// Shows no more progress while the next input is awaited.
    pub fn turn_away(&self) {
        self.shared.display.turn_to(None);
    }

    pub fn advise_on_stop(&self, advice: impl Fn() -> String + Send + Sync + 'static) {
        let _ = self.shared.advice.set(Box::new(advice));
    }

    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Notes that some input has been left without an answer.
    pub fn leave_unfinished(&mut self) {
        self.is_whole = false;
    }

    /// Reports the failure of one input among several, and passes on only what ends the whole run.
    pub fn absorb<T>(&mut self, outcome: Outcome<T>) -> Outcome<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(failure) if failure.ends_run() => Err(failure),
            Err(failure) => {
                self.report(failure);
                Ok(None)
            }
        }
    }

    fn report(&mut self, failure: Failure) {
        self.raise(failure.status);
        if failure.status == Status::Undecided {
            self.leave_unfinished();
        }
        if failure.status == Status::Interrupted {
            self.shared.announce_interruption();
        } else if !failure.is_closed_pipe() {
            match self.control.check() {
                Ok(()) => self.shared.complain(&failure.message),
                Err(_) => self.shared.complain_of_stop(&failure.message),
            }
        }
    }

    pub fn end(mut self, outcome: Outcome) -> Status {
        self.shared.display.finish();
        let flushed = STDOUT.flush();
        if let Err(failure) = outcome.and(flushed) {
            self.leave_unfinished();
            self.report(failure);
        }
        match self.shared.pending.save(self.is_whole) {
            Ok(notice) => notice.iter().for_each(|notice| self.shared.complain(notice)),
            Err(failure) => self.report(failure),
        }
        drop(self.shared.abandoning.lock());
        self.break_down_time();
        let _ = STDERR.flush();
        self.status
    }

    fn break_down_time(&self) {
        let (phases, total) = (self.timings.by_phase(), self.started.elapsed());
        // Numbers that are worked on side by side take more time together than the run.
        let worked = total.max(phases.iter().map(|(_, time)| *time).sum());
        for (phase, time) in phases {
            let share = 100.0 * time.div_duration_f64(worked);
            self.notice(&format!("{phase:>18} {:>12} {share:5.1}%", words::duration(time)));
        }
        if let Some(traffic) = self.ranks.traffic(total).filter(|_| self.common.verbose) {
            self.notice(&traffic);
        }
    }
}
