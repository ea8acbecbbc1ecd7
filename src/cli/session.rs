//! What lasts for one run: its limits, its messages and the status so far.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use certiprime::{Cancel, Control, Prover, Stopped, Timings, Verifier};

use super::args::Common;
use super::output::{self, Output};
use super::progress::Display;
use super::status::{Failure, Outcome, Status};
use super::words;

/// How long the work gets to notice a stop. A single huge division, or a blocked read, cannot.
const GRACE: Duration = Duration::from_millis(1200);

pub struct Session {
    pub common: Common,
    pub control: Control,
    status: Status,
    display: Display,
    started: Instant,
    /// When the work on the current input began.
    lap: Instant,
    timings: Timings,
    /// How to go on after a stop.
    resume_advice: Arc<OnceLock<String>>,
    #[cfg(feature = "mpi")]
    cluster: Option<certiprime::Cluster>,
}

impl Session {
    pub fn start(common: Common) -> Self {
        let (cancel, display) = (Cancel::new(), Display::new(common.quiet, common.verbose));
        let resume_advice = Arc::<OnceLock<String>>::default();
        let observer = display.clone();
        let mut control = Control::new()
            .threads(common.threads.map_or(0, usize::from))
            .cancel_with(&cancel)
            .on_progress(move |progress| observer.update(progress));

        let (shown, advice) = (display.clone(), Arc::clone(&resume_advice));
        let on_signal = move || {
            // Said at once, since a launcher or a scheduler may follow up with a kill.
            shown.print(&format!(
                "certiprime: interrupted{}",
                advice.get().map_or("", String::as_str)
            ));
            cancel.cancel();
            std::thread::sleep(GRACE);
            output::exit_between_writes(Status::Interrupted);
        };
        super::signals::on_signal(on_signal);

        if let Some(limit) = common.timeout {
            control = control.timeout(limit);
            let (shown, advice) = (display.clone(), Arc::clone(&resume_advice));
            std::thread::spawn(move || {
                std::thread::sleep(limit.saturating_add(GRACE));
                let Failure { status, message } = Stopped::TimedOut.into();
                shown.print(&format!(
                    "certiprime: {message}{}",
                    advice.get().map_or("", String::as_str)
                ));
                output::exit_between_writes(status);
            });
        }
        Self {
            common,
            control,
            status: Status::Success,
            display,
            started: Instant::now(),
            lap: Instant::now(),
            timings: Timings::new(),
            resume_advice,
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

    pub fn verifier(&self, fast: bool) -> Verifier {
        let verifier = Verifier::new().fast(fast).control(&self.control);
        #[cfg(feature = "mpi")]
        let verifier = self.cluster.iter().fold(verifier, Verifier::cluster);
        verifier
    }

    /// Standard output, or the file of `-o`.
    pub fn output(&self) -> Outcome<Output> {
        Output::open(
            self.common.output.clone().filter(|path: &PathBuf| path.as_os_str() != "-"),
            &self.display,
        )
    }

    /// A line for standard error, unless `--quiet`.
    pub fn notice(&self, line: &str) {
        if !self.common.quiet {
            self.display.print(line);
        }
    }

    /// The verdict line of an input, with the time since the last one.
    pub fn verdict(&mut self, line: &str) {
        self.display.reset();
        self.notice(&format!("{line}, {}", words::duration(self.lap.elapsed())));
        self.lap = Instant::now();
    }

    pub fn advise_on_stop(&self, advice: String) {
        let _ = self.resume_advice.set(format!("; {advice}"));
    }

    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Reports the failure of one input among several, and passes on only what ends the whole run.
    pub fn absorb<T>(&mut self, outcome: Outcome<T>) -> Outcome<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(failure) if failure.is_closed_pipe() || failure.status == Status::Interrupted => {
                Err(failure)
            }
            Err(failure) => {
                self.report(failure);
                Ok(None)
            }
        }
    }

    /// Works through the inputs. Once the time is up the rest are undecided in one line, which leaves
    /// time to save what is done.
    pub fn each<T>(
        &mut self,
        inputs: Vec<Outcome<T>>,
        mut work: impl FnMut(T, &mut Self) -> Outcome,
    ) -> Outcome {
        let count = inputs.len();
        for (index, input) in inputs.into_iter().enumerate() {
            if let Err(stopped) = self.control.check()
                && index > 0
            {
                let failure = Failure::from(stopped)
                    .at(format!("{} left", words::counted(count - index, "input")));
                return self.absorb::<()>(Err(failure)).map(drop);
            }
            let outcome = input.and_then(|input| work(input, self));
            self.absorb(outcome)?;
        }
        Ok(())
    }

    fn report(&mut self, failure: Failure) {
        self.raise(failure.status);
        self.display.reset();
        // The signal handler has spoken for an interruption.
        if !failure.is_closed_pipe() && failure.status != Status::Interrupted {
            let advice = self.resume_advice.get().filter(|_| self.control.check().is_err());
            self.display.print(&format!(
                "certiprime: {}{}",
                failure.message,
                advice.map_or("", String::as_str)
            ));
        }
    }

    pub fn end(mut self, outcome: Outcome) -> Status {
        if let Err(failure) = outcome {
            self.report(failure);
        }
        self.display.reset();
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
        self.status
    }
}
