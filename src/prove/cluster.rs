//! Runs the prover's jobs on the ranks of an MPI program.
//!
//! Rank 0 leads: it hands a job to each idle rank, and collects the results. A message is one job or
//! one result, and its tag says which kind. Nothing here outlives a lost rank; the checkpoint does.

use std::any::TypeId;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use super::check::Check;
use super::ecpp::{
    ClassField, Cofactors, Cornacchia, NearRoots, Radicals, SmoothParts, Split, Twists,
};
use super::jobs::Job;
use crate::control::{Cancel, Stop, Stopped};

/// Takes an encoded job to its encoded result, which is `None` if the job was cancelled.
type Handler = fn(&[u8], &Stop) -> Vec<u8>;

/// Every kind of job. Its index here is its tag.
fn kinds() -> [(TypeId, Handler); 9] {
    fn kind<J: Job>() -> (TypeId, Handler) {
        (TypeId::of::<J>(), |job, stop| encode(&decode::<J>(job).run(stop).ok()))
    }
    [
        kind::<Radicals>(),
        kind::<Cornacchia>(),
        kind::<SmoothParts>(),
        kind::<Cofactors>(),
        kind::<ClassField>(),
        kind::<NearRoots>(),
        kind::<Split>(),
        kind::<Twists>(),
        kind::<Check>(),
    ]
}

const RESULT: i32 = 100;
const CANCEL: i32 = 101;
const QUIT: i32 = 102;

fn encode(message: &impl serde::Serialize) -> Vec<u8> {
    postcard::to_stdvec(message).expect("jobs and results are plain data")
}

fn decode<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("all ranks run the same program")
}

/// What this process is to do.
#[must_use]
pub enum Role {
    /// It is rank 0, and has the others to work for it.
    Leader(Cluster),
    /// It was one of the others, and has served until the leader finished. It should exit.
    Served,
    /// It is not part of an MPI program of several ranks.
    Alone,
}

/// The MPI library does not let a program with several threads call it from each in turn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the MPI library does not grant MPI_THREAD_SERIALIZED; use one built with thread support")]
#[non_exhaustive]
pub struct ThreadLevelError;

/// The other ranks, as rank 0 sees them. They are dismissed when the last clone is dropped.
#[derive(Clone)]
pub struct Cluster {
    workers: usize,
    /// Only one thread at a time talks to MPI.
    link: Arc<Mutex<Link>>,
}

struct Link {
    traffic: Traffic,
    _universe: Universe,
}

/// What has passed between rank 0 and the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// Jobs and results.
    pub messages: u64,
    /// Their total size.
    pub bytes: u64,
    /// How long rank 0 had jobs out. The rest of its time is the serial share.
    pub waited: Duration,
}

impl Cluster {
    /// Starts MPI if a launcher such as `mpirun` or `srun` started this process. Call it once, first
    /// thing in `main`: on every rank but 0 it returns only when the work is over.
    ///
    /// Where [`try_join`](Self::try_join) fails, rank 0 is left to work alone.
    pub fn join() -> Role {
        Self::try_join().unwrap_or(Role::Alone)
    }

    /// [`join`](Self::join), which fails on rank 0 if any rank is granted too low a thread level. The
    /// other ranks are dismissed then.
    pub fn try_join() -> Result<Role, ThreadLevelError> {
        // Starting MPI without a launcher takes a good part of a second.
        let launched = ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"]
            .iter()
            .any(|name| std::env::var_os(name).is_some());
        let Some((universe, granted)) =
            launched.then(|| mpi::initialize_with_threading(Threading::Serialized)).flatten()
        else {
            return Ok(Role::Alone);
        };
        let world = universe.world();
        let (lacks_threads, mut ranks_lacking) = (i32::from(granted < Threading::Serialized), 0);
        world.all_reduce_into(&lacks_threads, &mut ranks_lacking, SystemOperation::sum());
        Ok(match (world.rank(), world.size()) {
            (_, 1) => Role::Alone,
            (0, _) if ranks_lacking > 0 => return Err(ThreadLevelError),
            _ if ranks_lacking > 0 => Role::Served,
            (0, size) => {
                let link = Link { traffic: Traffic::default(), _universe: universe };
                Role::Leader(Self { workers: size as usize - 1, link: Arc::new(Mutex::new(link)) })
            }
            _ => {
                serve(&world);
                Role::Served
            }
        })
    }

    /// How many ranks take jobs: all but rank 0.
    pub fn workers(&self) -> usize {
        self.workers
    }

    /// The totals so far.
    pub fn traffic(&self) -> Traffic {
        self.link.lock().unwrap_or_else(PoisonError::into_inner).traffic
    }

    pub(super) fn run<J: Job>(&self, jobs: Vec<J>, stop: &Stop) -> Result<Vec<J::Output>, Stopped> {
        let traffic = &mut self.link.lock().unwrap_or_else(PoisonError::into_inner).traffic;
        let (world, start) = (SimpleCommunicator::world(), Instant::now());
        let tag = kinds()
            .iter()
            .position(|(kind, _)| *kind == TypeId::of::<J>())
            .expect("every job has a tag");
        let mut results: Vec<Option<J::Output>> = jobs.iter().map(|_| None).collect();
        let mut waiting = jobs.into_iter().enumerate();
        // The index of the job that each worker has.
        let mut in_hand = vec![None; self.workers];
        let mut stopped = stop.check();
        loop {
            let idle = (1..).zip(&mut in_hand).filter(|(_, job)| job.is_none() && stopped.is_ok());
            for ((rank, slot), (index, job)) in idle.zip(&mut waiting) {
                let bytes = encode(&job);
                world.process_at_rank(rank).send_with_tag(&bytes[..], tag as i32);
                (*slot, traffic.bytes) = (Some(index), traffic.bytes + bytes.len() as u64);
            }
            if in_hand.iter().all(Option::is_none) {
                break;
            }
            let (bytes, rank, _) = receive(&world, || {
                if stopped.is_ok() && stop.check().is_err() {
                    stopped = stop.check();
                    let busy = (1..).zip(&in_hand).filter(|(_, job)| job.is_some());
                    busy.for_each(|(rank, _)| signal(&world, rank, CANCEL));
                }
            });
            (traffic.messages, traffic.bytes) =
                (traffic.messages + 2, traffic.bytes + bytes.len() as u64);
            if let Some(index) = in_hand[rank as usize - 1].take() {
                results[index] = decode(&bytes);
            }
        }
        traffic.waited += start.elapsed();
        stopped?;
        results.into_iter().collect::<Option<_>>().ok_or(Stopped::Cancelled)
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        let world = SimpleCommunicator::world();
        (1..world.size()).for_each(|rank| signal(&world, rank, QUIT));
    }
}

fn signal(world: &SimpleCommunicator, rank: i32, tag: i32) {
    world.process_at_rank(rank).send_with_tag::<[u8]>(&[], tag);
}

/// The next message, with its sender and tag. MPI's own receive would spin on a core; this sleeps for
/// a small share of the time waited so far.
fn receive(world: &SimpleCommunicator, mut meanwhile: impl FnMut()) -> (Vec<u8>, i32, i32) {
    let start = Instant::now();
    loop {
        // A probe that fetches a message from the transport reports it only when asked again.
        let probe = || world.any_process().immediate_matched_probe();
        if let Some(found) = probe().or_else(probe) {
            let (bytes, status) = mpi::traits::MatchedReceiveVec::matched_receive_vec(found);
            return (bytes, status.source_rank(), status.tag());
        }
        meanwhile();
        std::thread::sleep(
            (start.elapsed() / 32).clamp(Duration::from_micros(50), Duration::from_millis(2)),
        );
    }
}

/// Each job runs on a second thread, so that this one can notice its cancellation.
fn serve(world: &SimpleCommunicator) {
    let leader = world.process_at_rank(0);
    loop {
        let (job, _, tag) = receive(world, || {});
        if tag == QUIT {
            return;
        }
        // What else is not a job is a cancellation, for one that is over.
        let Some(&(_, handler)) = kinds().get(tag as usize) else { continue };
        let cancel = Cancel::new();
        let stop = crate::Control::new().cancel_with(&cancel).stop;
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || sender.send(handler(&job, &stop)));
        let result = loop {
            match receiver.recv_timeout(Duration::from_millis(100)) {
                Ok(result) => break result,
                Err(mpsc::RecvTimeoutError::Disconnected) => world.abort(3),
                Err(_) if leader.immediate_probe_with_tag(CANCEL).is_some() => cancel.cancel(),
                Err(_) => {}
            }
        };
        leader.send_with_tag(&result[..], RESULT);
    }
}
