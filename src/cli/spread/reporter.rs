//! Reports the tasks of a list in order, and after a stop whatever else is finished.

use std::time::{Duration, Instant};

use super::queue::{CHUNK_TIME, Done, GATHER_FOR, Head, Queue, Turn, Turns};
use super::{Relay, Task, Tasks};
use crate::cli::progress::Position;
use crate::cli::session::Session;
use crate::cli::status::{Failure, Outcome, Status};
use crate::cli::words;

/// How often a long task is looked after, for its remarks and for a stop.
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// How long a worker gets to notice a stop. Twice this leaves time to report before the run is abandoned.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Reporter<'a, I, T, R> {
    work: &'a dyn Fn(&I, &Session) -> T,
    report: R,
    ends_at_timeout: bool,
    /// Of the last task that was reported.
    position: Position,
    cut: Option<Cut>,
    /// Some task has been reported although one before it was not.
    has_skipped: bool,
}

/// The run was stopped without a word on the next task.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cut {
    BeforeItBegan,
    /// Its worker has not noticed the stop.
    InHand,
}

impl<'a, I: Task, T, R: FnMut(I, T, &mut Session) -> Outcome> Reporter<'a, I, T, R> {
    pub fn new(
        total: Option<usize>,
        ends_at_timeout: bool,
        work: &'a dyn Fn(&I, &Session) -> T,
        report: R,
    ) -> Self {
        let position = Position { started: Instant::now(), current: 0, total };
        Self { work, report, ends_at_timeout, position, cut: None, has_skipped: false }
    }

    /// Does every task on this thread.
    pub fn work_through(mut self, mut tasks: Tasks<I>, session: &mut Session) -> Outcome {
        let outcome = tasks.try_for_each(|task| self.deal_with(task, None, session));
        self.conclude(outcome, session)
    }

    /// Reports what the workers finish.
    pub fn follow(mut self, queue: &Queue<I, T>, relay: &Relay, session: &mut Session) -> Outcome {
        let mut turns = Turns::default();
        let outcome = loop {
            let Some(turn) = turns.next() else {
                match self.await_turns(queue, relay, session) {
                    Ok(Some(ready)) => turns = ready,
                    other => break other.map(drop),
                }
                continue;
            };
            if let Err(failure) = self.take_turn(turn, relay, session) {
                break Err(failure);
            }
        };
        if let Err(Failure { status: status @ (Status::Interrupted | Status::Undecided), .. }) =
            outcome
        {
            session.raise(status);
            self.salvage(turns.chain(queue.salvage(PATIENCE)), relay, session)?;
        }
        self.conclude(outcome, session)
    }

    /// Shows the progress of the task that is waited for. `None` at the end of the list.
    fn await_turns(
        &mut self,
        queue: &Queue<I, T>,
        relay: &Relay,
        session: &mut Session,
    ) -> Outcome<Option<Turns<I, T>>> {
        let (mut patience, mut is_shown, mut stopped_at) = (Duration::ZERO, false, None);
        loop {
            match queue.collect(patience) {
                Head::Ready(turns) => return Ok(Some(turns)),
                Head::End => return Ok(None),
                Head::Awaited => {}
                Head::InHand(index) => {
                    if !std::mem::replace(&mut is_shown, true) {
                        session.turn_to(self.next_position());
                        relay.show(index);
                    }
                    relay.release(index).iter().for_each(|line| session.remark(line));
                    if let Err(stopped) = session.control.check()
                        && stopped_at.get_or_insert_with(Instant::now).elapsed() > PATIENCE
                    {
                        self.cut = Some(Cut::InHand);
                        return Err(stopped.into());
                    }
                }
            }
            patience = if patience.is_zero() { GATHER_FOR } else { LOOK_EVERY };
        }
    }

    /// Reports what was finished behind the task at which the run stopped. Quick answers are not worth a
    /// gap, so that a list of small numbers ends cleanly.
    fn salvage(
        &mut self,
        turns: impl Iterator<Item = Turn<I, T>>,
        relay: &Relay,
        session: &mut Session,
    ) -> Outcome {
        let mut is_past_gap = self.cut == Some(Cut::BeforeItBegan);
        for turn in turns {
            match &turn.done {
                None => is_past_gap = true,
                Some(done) if is_past_gap && done.time < CHUNK_TIME => {}
                Some(_) => {
                    self.has_skipped = true;
                    match self.take_turn(turn, relay, session) {
                        Err(failure) if failure.status != Status::Interrupted => {
                            return Err(failure);
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn take_turn(&mut self, turn: Turn<I, T>, relay: &Relay, session: &mut Session) -> Outcome {
        relay.release(turn.index).iter().for_each(|line| session.remark(line));
        self.deal_with(turn.task, turn.done, session)
    }

    /// Reports a task, and does it first if no worker has.
    fn deal_with(&mut self, task: I, done: Option<Done<T>>, session: &mut Session) -> Outcome {
        if done.is_none() {
            self.may_begin(&task, session).inspect_err(|_| self.cut = Some(Cut::BeforeItBegan))?;
        }
        if task.is_counted() {
            session.turn_to(self.next_position());
            self.position.current += 1;
        }
        let answer = match done {
            Some(Done { answer, time }) => {
                session.add_to_lap(time);
                answer
            }
            None => (self.work)(&task, session),
        };
        let outcome = (self.report)(task, answer, session);
        session.turn_away();
        outcome
    }

    fn may_begin(&self, task: &I, session: &Session) -> Outcome {
        session.check_signal()?;
        if self.ends_at_timeout && task.is_counted() && self.position.current > 0 {
            session.control.check()?;
        }
        Ok(())
    }

    /// A task that is not known to be one of several has none.
    fn next_position(&self) -> Option<Position> {
        let next = Position { current: self.position.current + 1, ..self.position };
        (next.total.unwrap_or(next.current) > 1).then_some(next)
    }

    fn conclude(self, outcome: Outcome, session: &Session) -> Outcome {
        match outcome {
            Err(failure) if self.cut.is_some() => Err(failure.at(self.what_is_left())),
            // The signal may be what ended the input.
            Ok(()) if self.position.total != Some(self.position.current) => session.check_signal(),
            outcome => outcome,
        }
    }

    fn what_is_left(&self) -> String {
        let Position { current, total, .. } = self.position;
        match total {
            Some(total) => {
                format!("{} left", words::counted(total.saturating_sub(current), "input"))
            }
            None if self.has_skipped => format!("all but {}", words::counted(current, "input")),
            None => format!("all but the first {}", words::counted(current, "input")),
        }
    }
}
