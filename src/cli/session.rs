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
use super::status::{Failure, Outcome, Status};
use super::{signals, words};

/// How long the work gets to notice a stop. A single huge division, or a blocked read, cannot.
const GRACE: Duration = Duration::from_millis(1200);

pub struct Session {
    pub common: Common,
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
    #[cfg(feature = "mpi")]
    cluster: Option<certiprime::Cluster>,
}

/// What the threads that watch for signals and for the deadline need too.
struct Shared {
    display: Display,
    pending: PendingFile,
    /// Says how to go on after a stop.
    advice: OnceLock<Box<dyn Fn() -> String + Send + Sync>>,
    interruption: Once,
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
    pub fn start(common: Common) -> Self {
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
            abandoning: Mutex::new(()),
        });

        let (is_signalled, watcher) = (Arc::default(), Arc::clone(&shared));
        signals::on_signal(&is_signalled, move || {
            // Said at once, since a launcher or a scheduler may follow up with a kill.
            watcher.announce_interruption();
            cancel.cancel();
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
            common,
            control,
            status: Status::Success,
            is_whole: true,
            is_signalled,
            shared,
            started,
            lap: started,
            timings: Timings::new(),
            #[cfg(feature = "mpi")]
            cluster: None,
        }
    }

    #[cfg(feature = "mpi")]
    pub fn set_cluster(&mut self, cluster: Option<certiprime::Cluster>) {
        self.cluster = cluster;
    }

    pub fn prover(&self) -> Prover {
        let prover = Prover::new().control(&self.control);
        #[cfg(feature = "mpi")]
        let prover = self.cluster.iter().fold(prover, Prover::cluster);
        if self.common.verbose { prover.timings(&self.timings) } else { prover }
    }

    /// With `--verbose`, the prover says how much of n − 1 and n + 1 it has factored.
    pub fn reporting_factored(&self, prover: Prover) -> Prover {
        let display = self.shared.display.clone();
        match self.common.verbose {
            true => prover.on_factored(move |factored| display.remark(&factored.to_string())),
            false => prover,
        }
    }

    pub fn verifier(&self, fast: bool) -> Verifier {
        let verifier = Verifier::new().fast(fast).control(&self.control);
        #[cfg(feature = "mpi")]
        let verifier = self.cluster.iter().fold(verifier, Verifier::cluster);
        verifier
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
        self.shared.display.print(line);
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
        let share = |time: Duration| 100.0 * time.as_secs_f64() / total.as_secs_f64();
        for (phase, time) in phases {
            self.notice(&format!("{phase:>18} {:>12} {:5.1}%", words::duration(time), share(time)));
        }
        #[cfg(feature = "mpi")]
        if let Some(cluster) = self.cluster.as_ref().filter(|_| self.common.verbose) {
            let (traffic, workers) =
                (cluster.traffic(), words::counted(cluster.workers(), "worker"));
            let (messages, bytes, serial) =
                (traffic.messages, traffic.bytes, 100.0 - share(traffic.waited));
            self.notice(&format!("MPI: {workers}, {messages} messages, {bytes} bytes, {serial:.1}% of the time on rank 0 alone"));
        }
    }
}
