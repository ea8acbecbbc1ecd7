//! Spreads a list over the workers, and reports its answers in order.
//!
//! One thread reads the tasks into a [`queue`], the workers take them from there, and the calling
//! thread reports. A task that is to have all workers, by the rule in [`sharing`], waits until those
//! before it are reported. Then the calling thread does it, as it does every task with one worker.

mod footprint;
mod queue;
mod relay;
mod reporter;
mod sharing;

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Instant;

use super::session::Session;
use super::status::Outcome;
pub use footprint::Footprint;
use queue::{Chunk, Done, Queue, Turn};
use relay::Relay;
pub use relay::Voice;
use reporter::Reporter;
pub use sharing::Sharing;
use sharing::{Allotment, Share};

/// An entry of a list.
pub trait Task: Footprint + Send + 'static {
    /// The length of its number, or 0 if there is nothing to compute.
    fn bits(&self) -> u64;

    /// Whether it is one of the "k of n", as opposed to a notice.
    fn is_counted(&self) -> bool;
}

type Tasks<I> = Box<dyn Iterator<Item = I> + Send>;

pub struct List<I> {
    pub tasks: Tasks<I>,
    /// How many are counted, if that is known ahead.
    pub total: Option<usize>,
    /// The next task may be long in coming, so nothing may depend on it.
    pub is_stream: bool,
    pub sharing: Sharing,
    /// Once the time is up the rest are undecided in one line, which leaves time to save what is done.
    pub ends_at_timeout: bool,
}

impl<I: Task> List<I> {
    /// `work` finds the answer to a task, within the limits of the session that it is given, and changes
    /// nothing that another task could see. `report` gets the answers in order, and fails to end the run.
    pub fn run<T: Footprint + Send + 'static>(
        self,
        session: &mut Session,
        work: impl Fn(&I, &Session) -> T + Sync,
        report: impl FnMut(I, T, &mut Session) -> Outcome,
    ) -> Outcome {
        let reporter = Reporter::new(self.total, self.ends_at_timeout, &work, report);
        let workers = session.workers();
        let threads = workers.min(self.total.unwrap_or(usize::MAX));
        if threads < 2 || self.sharing == Sharing::OneAtATime {
            return reporter.work_through(self.tasks, session);
        }
        let (queue, relay) = (Arc::new(Queue::new(workers)), Arc::new(Relay::new()));
        thread::scope(|scope| {
            let _dismissal = Dismissal { queue: &queue, work_in_hand: session.workers_token() };
            let start_worker = |_: &usize| {
                let (queue, work, voice) = (&*queue, &work, Voice::new(&relay));
                let session = session.for_worker(&voice);
                let serve = move || queue.guard(|| serve(queue, &voice, &session, work));
                thread::Builder::new().spawn_scoped(scope, serve).is_ok()
            };
            let started = (0..threads).take_while(start_worker).count();
            let Some(reader) = start_reader(&queue, session).filter(|_| started > 0) else {
                return reporter.work_through(self.tasks, session);
            };
            let _ = reader.send(Allotment::new(self.tasks, self.sharing, self.is_stream, workers));
            reporter.follow(&queue, &relay, session)
        })
    }
}

/// Ends the workers however the reporting ends.
struct Dismissal<'a, I, T> {
    queue: &'a Queue<I, T>,
    work_in_hand: certiprime::Cancel,
}

impl<I, T> Drop for Dismissal<'_, I, T> {
    fn drop(&mut self) {
        self.queue.close();
        self.work_in_hand.cancel();
    }
}

/// Nobody waits for this thread, since a pipe may keep it for ever. It is sent its tasks once it has
/// started, so that they are not lost if the system refuses it.
fn start_reader<I: Task, T: Send + 'static>(
    queue: &Arc<Queue<I, T>>,
    session: &Session,
) -> Option<mpsc::Sender<Allotment<I>>> {
    let (queue, session) = (Arc::clone(queue), session.for_reader());
    let (sender, receiver) = mpsc::channel::<Allotment<I>>();
    let read = move || {
        queue.guard(|| {
            for (task, share) in receiver.recv().into_iter().flatten() {
                if session.check_signal().is_err() || !queue.push(task, share) {
                    break;
                }
            }
            queue.end_input();
        })
    };
    thread::Builder::new().spawn(read).ok().map(|_| sender)
}

/// The life of a worker. After a stop it passes tasks on untouched.
fn serve<I: Task, T: Footprint>(
    queue: &Queue<I, T>,
    voice: &Voice,
    session: &Session,
    work: impl Fn(&I, &Session) -> T,
) {
    while let Some(Chunk { first, tasks }) = queue.take() {
        let started = Instant::now();
        let (mut turns, mut lap) = (Vec::with_capacity(tasks.len()), started);
        for (index, task) in (first..).zip(tasks) {
            voice.turn_to(index);
            let done = session.control.check().is_ok().then(|| {
                let answer = work(&task, session);
                let before = std::mem::replace(&mut lap, Instant::now());
                Done { answer, time: lap - before }
            });
            turns.push(Turn { index, task, done });
        }
        queue.finish(first, turns, lap - started);
    }
}
