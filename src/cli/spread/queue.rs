//! The tasks between the reader, the workers and the reporter, in bounded memory.
//!
//! Waking a thread takes longer than the work on a small number. So short numbers are handed out in
//! chunks, and a thread that finds little to do lets more gather for a moment before it asks to be woken.

use std::any::Any;
use std::collections::{BTreeMap, VecDeque};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::footprint::OVERHEAD;
use super::{Footprint, Share, Task};

/// Longer numbers go one by one, since any of them may take long.
const CHUNKED_UP_TO_BITS: u64 = 128;
const MAX_CHUNK: usize = 256;
/// A chunk is sized to take about this long.
pub const CHUNK_TIME: Duration = Duration::from_millis(1);
pub const GATHER_FOR: Duration = Duration::from_micros(500);

/// The bound on tasks that no worker has taken yet.
const WAITING_BYTES: usize = 1 << 20;
/// The bound on answers that only wait for the reporter,
const REPORTABLE_BYTES: usize = 1 << 20;
/// and on those behind an unfinished task.
const HELD_UP_BYTES_PER_WORKER: usize = 1 << 22;
const MAX_HELD_UP_BYTES: usize = 1 << 30;

/// Consecutive tasks, for one worker.
pub struct Chunk<I> {
    pub first: usize,
    pub tasks: Vec<I>,
}

/// A task on its way to the reporter.
pub struct Turn<I, T> {
    pub index: usize,
    pub task: I,
    /// There is none if the task is to have all workers, or the run was stopped before it began.
    pub done: Option<Done<T>>,
}

pub type Turns<I, T> = std::iter::Flatten<std::vec::IntoIter<Vec<Turn<I, T>>>>;

pub struct Done<T> {
    pub answer: T,
    pub time: Duration,
}

/// The state of the first task that the reporter has not had.
pub enum Head<I, T> {
    /// Here it is, with all that can follow it.
    Ready(Turns<I, T>),
    /// A worker has the task of this index.
    InHand(usize),
    Awaited,
    /// The list is over.
    End,
}

pub struct Queue<I, T> {
    state: Mutex<State<I, T>>,
    for_reader: Condvar,
    for_workers: Condvar,
    for_reporter: Condvar,
}

struct Waiting<I> {
    task: I,
    share: Share,
    is_short: bool,
    bytes: usize,
}

struct Finished<I, T> {
    turns: Vec<Turn<I, T>>,
    bytes: usize,
}

struct State<I, T> {
    waiting: VecDeque<Waiting<I>>,
    waiting_bytes: usize,
    /// How many tasks have left `waiting`, how many of them workers have in hand, and how many have gone
    /// to the reporter.
    taken: usize,
    in_hand: usize,
    collected: usize,
    /// By the index of the first task.
    finished: BTreeMap<usize, Finished<I, T>>,
    finished_bytes: usize,
    max_held_up_bytes: usize,
    chunk_length: usize,
    /// The reporter has a task that uses all workers.
    is_reserved: bool,
    has_ended: bool,
    is_closed: bool,
    panic: Option<Box<dyn Any + Send>>,

    is_reader_asleep: bool,
    sleeping_workers: usize,
    /// Some worker will look at `waiting` in a moment, so no other needs waking.
    is_watched: bool,
    reporter: Rest,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rest {
    Awake,
    Gathering,
    Asleep,
}

impl<I, T> Queue<I, T> {
    pub fn new(workers: usize) -> Self {
        let state = State {
            waiting: VecDeque::new(),
            waiting_bytes: 0,
            taken: 0,
            in_hand: 0,
            collected: 0,
            finished: BTreeMap::new(),
            finished_bytes: 0,
            max_held_up_bytes: workers
                .saturating_mul(HELD_UP_BYTES_PER_WORKER)
                .min(MAX_HELD_UP_BYTES),
            chunk_length: 1,
            is_reserved: false,
            has_ended: false,
            is_closed: false,
            panic: None,
            is_reader_asleep: false,
            sleeping_workers: 0,
            is_watched: false,
            reporter: Rest::Awake,
        };
        let [for_reader, for_workers, for_reporter] = Default::default();
        Self { state: Mutex::new(state), for_reader, for_workers, for_reporter }
    }

    fn state(&self) -> MutexGuard<'_, State<I, T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Wakes whoever can go on after a change.
    fn wake(&self, state: &mut State<I, T>) {
        if state.is_reader_asleep && state.waiting_bytes <= WAITING_BYTES / 2 {
            state.is_reader_asleep = false;
            self.for_reader.notify_one();
        }
        if state.sleeping_workers > 0 && !state.is_watched && state.has_work() {
            state.is_watched = true;
            self.for_workers.notify_one();
        }
        let is_needed = match state.reporter {
            Rest::Awake => false,
            Rest::Gathering => state.is_blocked() || (state.has_ended && state.waiting.is_empty()),
            Rest::Asleep => true,
        };
        if is_needed && state.has_news() {
            state.reporter = Rest::Awake;
            self.for_reporter.notify_one();
        }
    }

    /// Runs a thread's life. A panic in it goes to the reporter, which would otherwise wait for ever.
    pub fn guard(&self, life: impl FnOnce()) {
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(life)) {
            self.state().panic = Some(payload);
        }
    }

    pub fn end_input(&self) {
        let mut state = self.state();
        state.has_ended = true;
        self.wake(&mut state);
    }

    /// No task is accepted or handed out any more.
    pub fn close(&self) {
        self.state().is_closed = true;
        self.for_reader.notify_all();
        self.for_workers.notify_all();
    }

    /// Waits for a worker's next tasks, or for the queue to close.
    pub fn take(&self) -> Option<Chunk<I>> {
        let (mut state, mut has_gathered) = (self.state(), false);
        while !state.is_closed {
            if state.has_work() && (has_gathered || !state.gains_by_gathering()) {
                let chunk = state.next_chunk();
                self.wake(&mut state);
                return Some(chunk);
            }
            has_gathered = !has_gathered && !state.is_watched && !state.is_blocked();
            if has_gathered {
                state.is_watched = true;
                state = wait_at_most(&self.for_workers, state, GATHER_FOR);
            } else {
                state.sleeping_workers += 1;
                state = self.for_workers.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.sleeping_workers -= 1;
            }
            state.is_watched = false;
        }
        None
    }

    /// Waits at most this long for the next tasks to report. Those of the last call must be dealt with.
    pub fn collect(&self, patience: Duration) -> Head<I, T> {
        let mut state = self.state();
        state.is_reserved = false;
        self.wake(&mut state);
        if !state.has_news() && !patience.is_zero() {
            state.reporter = if patience > GATHER_FOR { Rest::Asleep } else { Rest::Gathering };
            state = wait_at_most(&self.for_reporter, state, patience);
            state.reporter = Rest::Awake;
        }
        if let Some(payload) = state.panic.take() {
            panic::resume_unwind(payload);
        }
        let head = state.next_head();
        self.wake(&mut state);
        head
    }

    /// Closes the queue, gives the workers this long to finish, and returns what they have finished.
    pub fn salvage(&self, patience: Duration) -> impl Iterator<Item = Turn<I, T>> + use<I, T> {
        self.close();
        let waited =
            self.for_reporter.wait_timeout_while(self.state(), patience, |state| state.in_hand > 0);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner).0;
        std::mem::take(&mut state.finished).into_values().flat_map(|finished| finished.turns)
    }
}

impl<I: Task, T> Queue<I, T> {
    /// Waits for room. `false` if the queue is closed.
    pub fn push(&self, task: I, share: Share) -> bool {
        let (is_short, bytes) = (task.bits() <= CHUNKED_UP_TO_BITS, OVERHEAD + task.bytes());
        let mut state = self.state();
        state.waiting.push_back(Waiting { task, share, is_short, bytes });
        state.waiting_bytes += bytes;
        self.wake(&mut state);
        state.is_reader_asleep = state.waiting_bytes > WAITING_BYTES;
        while state.is_reader_asleep && !state.is_closed {
            state = self.for_reader.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        !state.is_closed
    }
}

impl<I: Task, T: Footprint> Queue<I, T> {
    /// Takes back a chunk, which took this long.
    pub fn finish(&self, first: usize, turns: Vec<Turn<I, T>>, time: Duration) {
        let answer_bytes = |turn: &Turn<I, T>| turn.done.as_ref().map_or(0, |d| d.answer.bytes());
        let bytes =
            turns.iter().map(|turn| OVERHEAD + turn.task.bytes() + answer_bytes(turn)).sum();
        let fitting = (turns.len() as f64 * CHUNK_TIME.div_duration_f64(time)) as usize;
        let mut state = self.state();
        state.chunk_length = fitting.clamp(1, MAX_CHUNK.min(2 * state.chunk_length));
        state.in_hand -= turns.len();
        state.finished_bytes += bytes;
        state.finished.insert(first, Finished { turns, bytes });
        self.wake(&mut state);
        if state.is_closed {
            self.for_reporter.notify_one();
        }
    }
}

impl<I, T> State<I, T> {
    fn next_share(&self) -> Option<Share> {
        self.waiting.front().map(|waiting| waiting.share)
    }

    fn is_head_finished(&self) -> bool {
        self.finished.contains_key(&self.collected)
    }

    /// Whether the workers have to wait for the reporter.
    fn is_blocked(&self) -> bool {
        self.is_reserved
            || self.next_share() == Some(Share::AllWorkers)
            || self.finished_bytes > self.max_held_up_bytes
            || (self.finished_bytes > REPORTABLE_BYTES && self.is_head_finished())
    }

    fn has_work(&self) -> bool {
        !self.waiting.is_empty() && !self.is_blocked()
    }

    fn gains_by_gathering(&self) -> bool {
        let is_short = self.waiting.front().is_some_and(|waiting| waiting.is_short);
        is_short && self.waiting.len() < self.chunk_length && !self.has_ended
    }

    /// Whether there is anything for the reporter to do.
    fn has_news(&self) -> bool {
        match self.next_share() {
            _ if self.collected < self.taken => self.is_head_finished(),
            Some(share) => share == Share::AllWorkers,
            None => self.has_ended,
        }
    }

    fn take_waiting(&mut self, count: usize) -> Chunk<I> {
        let (first, mut tasks) = (self.taken, Vec::with_capacity(count));
        for waiting in self.waiting.drain(..count) {
            self.waiting_bytes -= waiting.bytes;
            tasks.push(waiting.task);
        }
        self.taken += count;
        Chunk { first, tasks }
    }

    fn next_chunk(&mut self) -> Chunk<I> {
        let fits = |waiting: &&Waiting<I>| waiting.is_short && waiting.share == Share::OneWorker;
        let count = self.waiting.iter().take(self.chunk_length).take_while(fits).count().max(1);
        self.in_hand += count;
        self.take_waiting(count)
    }

    fn next_head(&mut self) -> Head<I, T> {
        let mut ready = Vec::new();
        while let Some(Finished { turns, bytes }) = self.finished.remove(&self.collected) {
            self.collected += turns.len();
            self.finished_bytes -= bytes;
            ready.push(turns);
        }
        match self.next_share() {
            _ if !ready.is_empty() => Head::Ready(ready.into_iter().flatten()),
            _ if self.collected < self.taken => Head::InHand(self.collected),
            Some(Share::AllWorkers) => {
                let Chunk { first: index, tasks } = self.take_waiting(1);
                self.collected += 1;
                self.is_reserved = true;
                let turns = tasks.into_iter().map(|task| Turn { index, task, done: None });
                Head::Ready(vec![turns.collect()].into_iter().flatten())
            }
            None if self.has_ended => Head::End,
            _ => Head::Awaited,
        }
    }
}

fn wait_at_most<'a, S>(
    condvar: &Condvar,
    guard: MutexGuard<'a, S>,
    limit: Duration,
) -> MutexGuard<'a, S> {
    condvar.wait_timeout(guard, limit).unwrap_or_else(PoisonError::into_inner).0
}
