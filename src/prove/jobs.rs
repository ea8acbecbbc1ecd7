//! The one interface through which a proof is spread, over threads or over the ranks of a cluster.

use std::time::Instant;

use super::{Phase, Timings};
use crate::arith::Kernel;
use crate::control::{Control, SPREAD_FROM_BITS, Stop, Stopped};

/// A full batch in the lanes costs about as much as this many numbers one at a time.
const LANES_PAY_FROM: f64 = 2.5;

/// Work that carries all its data and has one possible result, so it can run anywhere.
pub(super) trait Job: Message {
    type Output: Message;
    const PHASE: Phase;

    fn run(self, stop: &Stop) -> Result<Self::Output, Stopped>;
}

/// What can be handed to a worker.
#[cfg(not(feature = "mpi"))]
pub(super) trait Message: Send + 'static {}
#[cfg(not(feature = "mpi"))]
impl<T: Send + 'static> Message for T {}

/// What can be handed to a worker.
#[cfg(feature = "mpi")]
pub(super) trait Message:
    Send + 'static + serde::Serialize + serde::de::DeserializeOwned
{
}
#[cfg(feature = "mpi")]
impl<T: Send + 'static + serde::Serialize + serde::de::DeserializeOwned> Message for T {}

#[derive(Clone, Default)]
pub(crate) struct Workers {
    pub control: Control,
    pub timings: Option<Timings>,
    #[cfg(feature = "mpi")]
    pub cluster: Option<super::Cluster>,
}

impl Workers {
    pub(super) fn count(&self) -> usize {
        #[cfg(feature = "mpi")]
        if let Some(cluster) = &self.cluster {
            return cluster.workers();
        }
        self.control.thread_count()
    }

    pub(super) fn stop(&self) -> &Stop {
        &self.control.stop
    }

    /// Starts the jobs in order, and returns their results in order. `bits` is the length of their
    /// numbers: short ones are done before another thread could be woken.
    pub(super) fn run<J: Job>(&self, bits: u64, jobs: Vec<J>) -> Result<Vec<J::Output>, Stopped> {
        self.timed(J::PHASE, || {
            if bits < SPREAD_FROM_BITS {
                return jobs.into_iter().map(|job| job.run(self.stop())).collect();
            }
            #[cfg(feature = "mpi")]
            if let Some(cluster) = &self.cluster {
                return cluster.run(jobs, self.stop());
            }
            self.control.map(jobs, |job| job.run(self.stop())).into_iter().collect()
        })
    }

    pub(super) fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let Some(timings) = &self.timings else { return work() };
        let start = Instant::now();
        let result = work();
        timings.add(phase, start.elapsed());
        result
    }
}

/// Groups items for the lanes of this kernel, longest first. A batch costs as much as its longest
/// number, so one that would be mostly padding is cut short. Results never depend on the grouping.
pub(super) fn batches<T>(mut items: Vec<T>, bits: impl Fn(&T) -> u64) -> Vec<Vec<T>> {
    items.sort_by_key(&bits);
    let mut batches = Vec::new();
    while let Some(longest) = items.last().map(&bits) {
        let lanes = Kernel::active().lanes().min(items.len());
        let share = |item: &T| (bits(item) as f64 / longest as f64).powi(3);
        let alone: f64 = items[items.len() - lanes..].iter().map(share).sum();
        let size = if alone < LANES_PAY_FROM { 1 } else { lanes };
        batches.push(items.drain(items.len() - size..).rev().collect());
    }
    batches
}
