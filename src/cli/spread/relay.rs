//! Keeps what workers have to say until it is their task's turn.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(super) struct Relay {
    /// The task whose progress is shown.
    shown: AtomicUsize,
    held: Mutex<BTreeMap<usize, Vec<String>>>,
}

/// One worker's end of the relay.
#[derive(Clone)]
pub struct Voice {
    relay: Arc<Relay>,
    task: Arc<AtomicUsize>,
}

impl Relay {
    pub fn new() -> Self {
        Self { shown: AtomicUsize::new(usize::MAX), held: Mutex::default() }
    }

    fn held(&self) -> MutexGuard<'_, BTreeMap<usize, Vec<String>>> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn show(&self, task: usize) {
        self.shown.store(task, Ordering::Relaxed);
    }

    /// The lines that have been said about this task since the last call.
    pub fn release(&self, task: usize) -> Vec<String> {
        self.held().remove(&task).unwrap_or_default()
    }
}

impl Voice {
    pub(super) fn new(relay: &Arc<Relay>) -> Self {
        Self { relay: Arc::clone(relay), task: Arc::default() }
    }

    pub(super) fn turn_to(&self, task: usize) {
        self.task.store(task, Ordering::Relaxed);
    }

    pub fn is_shown(&self) -> bool {
        self.task.load(Ordering::Relaxed) == self.relay.shown.load(Ordering::Relaxed)
    }

    pub fn say(&self, line: &str) {
        self.relay.held().entry(self.task.load(Ordering::Relaxed)).or_default().push(line.into());
    }
}
