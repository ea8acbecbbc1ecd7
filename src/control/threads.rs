//! Runs one closure on several threads.
//!
//! A descent alternates between a few milliseconds of parallel work and a moment of serial work. Waking
//! a thread can take as long as either, so threads poll for a little while before they sleep.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// Below this length a job is over before another thread has woken.
pub(crate) const SPREAD_FROM_BITS: u64 = 448;
/// An idle thread stays awake this long, which bridges most gaps between two batches.
const POLL_BEFORE_SLEEP: Duration = Duration::from_millis(5);

/// Runs `work` on the calling thread and on others, `most` or all `threads` times.
pub(super) fn run(threads: usize, most: usize, work: &(dyn Fn() + Sync)) {
    let Some(pool) = pool(threads - 1) else { return work() };
    let helpers = most.min(threads) - 1;
    let finished = AtomicUsize::new(0);
    pool.in_place_scope(|scope| {
        for _ in 0..helpers {
            scope.spawn(|_| {
                work();
                pool.spawn(|| poll(|| rayon::yield_now() == Some(Yield::Executed)));
                finished.fetch_add(1, Ordering::Relaxed);
            });
        }
        work();
        poll(|| finished.load(Ordering::Relaxed) == helpers);
    });
}

fn poll(done: impl Fn() -> bool) {
    let start = Instant::now();
    while !done() && start.elapsed() < POLL_BEFORE_SLEEP {
        std::thread::yield_now();
    }
}

/// The threads start when they are first needed, and serve later calls too. `None` if the system
/// refuses them.
fn pool(threads: usize) -> Option<Arc<ThreadPool>> {
    static POOLS: Mutex<Vec<(usize, Option<Arc<ThreadPool>>)>> = Mutex::new(Vec::new());
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = pools.iter().find(|(size, _)| *size == threads) {
        return pool.clone();
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads).build().ok().map(Arc::new);
    pools.push((threads, pool.clone()));
    pool
}
