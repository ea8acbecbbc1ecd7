//! Saves a proof as it goes, in a file that is only ever appended to.
//!
//! The first line is `certiprime checkpoint 1 N`. Each further line is a record: `link N D S Q` for
//! an elliptic step whose curve is not built yet, or `step` and a one-step JSON certificate. A later
//! record for a number replaces an earlier one. A line that is torn or damaged is passed over, and
//! none is trusted, since the final check covers them all.

use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use super::ecpp::Link;
use crate::certificate::{Certificate, MAX_BITS, Step, abbreviate};

const MAGIC: &str = "certiprime checkpoint ";
const VERSION: &str = "1";
/// A kill loses nothing that was written. A power cut may lose this much, which spares the disk.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);
/// Far beyond any real record. The rest of a longer line is skipped without being kept.
const MAX_LINE_BYTES: u64 = 1 << 26;

/// What the prover knows about one number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Record {
    Link(Link),
    Step(Step),
}

impl Record {
    pub fn n(&self) -> &BigUint {
        match self {
            Self::Link(Link { n, .. }) | Self::Step(Step { n, .. }) => n,
        }
    }

    pub fn relies_on(&self) -> Vec<&BigUint> {
        match self {
            Self::Link(link) => vec![&link.q],
            Self::Step(step) => step.relies_on().collect(),
        }
    }

    pub fn link(&self) -> Option<&Link> {
        if let Self::Link(link) = self { Some(link) } else { None }
    }

    pub fn step(&self) -> Option<&Step> {
        if let Self::Step(step) = self { Some(step) } else { None }
    }

    fn to_line(&self) -> String {
        match self {
            Self::Link(Link { n, d, s, q }) => format!("link {n} -{d} {s} {q}\n"),
            Self::Step(step) => {
                format!(
                    "step {}\n",
                    Certificate::prime(step.n.clone(), vec![step.clone()]).to_json()
                )
            }
        }
    }

    fn from_line(line: &[u8]) -> Option<Self> {
        match str::from_utf8(line).ok()?.trim_end().split_once(' ')? {
            ("step", json) => {
                Certificate::from_json(json).ok()?.steps().first().cloned().map(Self::Step)
            }
            ("link", fields) => {
                let [n, d, s, q] = fields.splitn(4, ' ').collect::<Vec<_>>().try_into().ok()?;
                let d = d.strip_prefix('-')?.parse().ok()?;
                let link = Link { n: decimal(n)?, d, s: decimal(s)?, q: decimal(q)? };
                link.is_consistent().then_some(Self::Link(link))
            }
            _ => None,
        }
    }
}

fn decimal(digits: &str) -> Option<BigUint> {
    (digits.len() as u64 <= MAX_BITS / 3).then(|| digits.parse().ok())?
}

/// Why a checkpoint cannot be used. Apart from a failed write, the file is left as it was.
#[derive(Debug, thiserror::Error)]
#[error("checkpoint {}: {cause}", path.display())]
pub struct CheckpointError {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("another run is using it")]
    InUse,
    #[error("the file exists and is not a checkpoint")]
    NotACheckpoint,
    #[error("it has version {0:?}, and this release reads version {VERSION}")]
    UnknownVersion(String),
    #[error("it belongs to another number, {0}")]
    OtherNumber(String),
    #[error("cannot save: {0}; the steps saved before are intact")]
    Write(io::Error),
    #[error(transparent)]
    Open(#[from] io::Error),
}

/// A file in which [`Prover::resume`](crate::Prover::resume) saves its progress. It is locked for as
/// long as this value lives.
#[derive(Debug)]
pub struct Checkpoint {
    n: BigUint,
    log: Arc<Mutex<Log>>,
}

#[derive(Debug)]
struct Log {
    path: PathBuf,
    file: File,
    records: Vec<Record>,
    /// Where the last whole line ends.
    length: u64,
    synced: Instant,
    /// A failure on a thread that had nobody to tell.
    failure: Option<CheckpointError>,
}

/// Lets any thread save a curve, if there is a checkpoint.
#[derive(Clone, Default)]
pub(super) struct Saver(Weak<Mutex<Log>>);

impl Saver {
    pub fn has_file(&self) -> bool {
        self.0.strong_count() > 0
    }

    /// Saves the step in place of its link, unless the descent has given that up for another.
    pub fn replace(&self, link: &Link, step: Step) {
        let Some(log) = self.0.upgrade() else { return };
        let mut log = lock(&log);
        let latest = log.records.iter().rfind(|record| *record.n() == link.n);
        if latest.and_then(Record::link) == Some(link) && log.failure.is_none() {
            log.failure = log.append(&Record::Step(step)).err();
        }
    }

    /// Whether all was saved.
    pub fn check(&self) -> Result<(), CheckpointError> {
        self.0.upgrade().and_then(|log| lock(&log).failure.take()).map_or(Ok(()), Err)
    }
}

fn lock(log: &Mutex<Log>) -> MutexGuard<'_, Log> {
    log.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Checkpoint {
    /// Opens the checkpoint for a proof of `n`, or creates it.
    pub fn open(path: impl AsRef<Path>, n: &BigUint) -> Result<Self, CheckpointError> {
        let path = path.as_ref();
        Self::try_open(path, n).map_err(|cause| CheckpointError { path: path.into(), cause })
    }

    fn try_open(path: &Path, n: &BigUint) -> Result<Self, Cause> {
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Cause::NotACheckpoint);
        }
        let file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => return Err(Cause::InUse),
            // Some network file systems have no locks. That is no reason to run without a checkpoint.
            Ok(()) | Err(TryLockError::Error(_)) => {}
        }
        let header = format!("{MAGIC}{VERSION} {n}\n");
        let (records, length) = read(BufReader::new(&file), &header)?;
        let synced = Instant::now();
        let mut log = Log { path: path.into(), file, records, length, synced, failure: None };
        if length == 0 {
            log.write(&header).map_err(Cause::Write)?;
            sync_name(path);
        }
        Ok(Self { n: n.clone(), log: Arc::new(Mutex::new(log)) })
    }

    /// The number being proved.
    pub fn n(&self) -> &BigUint {
        &self.n
    }

    /// How many numbers of the proof it holds a step for, finished or not.
    pub fn saved_steps(&self) -> usize {
        let log = lock(&self.log);
        log.records.iter().map(Record::n).collect::<std::collections::HashSet<_>>().len()
    }

    pub(super) fn records(&self) -> Vec<Record> {
        lock(&self.log).records.clone()
    }

    pub(super) fn append(&mut self, record: &Record) -> Result<(), CheckpointError> {
        lock(&self.log).append(record)
    }

    pub(super) fn sync(&mut self) -> Result<(), CheckpointError> {
        lock(&self.log).sync()
    }

    pub(super) fn saver(&self) -> Saver {
        Saver(Arc::downgrade(&self.log))
    }
}

impl Log {
    fn append(&mut self, record: &Record) -> Result<(), CheckpointError> {
        self.write(&record.to_line()).map_err(|error| self.write_error(error))?;
        self.records.push(record.clone());
        if self.synced.elapsed() >= SYNC_INTERVAL { self.sync() } else { Ok(()) }
    }

    fn sync(&mut self) -> Result<(), CheckpointError> {
        self.synced = Instant::now();
        self.file.sync_data().map_err(|error| self.write_error(error))
    }

    /// Writes after the last whole line, over any torn one.
    fn write(&mut self, line: &str) -> io::Result<()> {
        self.file.set_len(self.length)?;
        self.file.seek(SeekFrom::Start(self.length))?;
        self.file.write_all(line.as_bytes())?;
        self.length += line.len() as u64;
        Ok(())
    }

    fn write_error(&self, error: io::Error) -> CheckpointError {
        CheckpointError { path: self.path.clone(), cause: Cause::Write(error) }
    }
}

/// Makes a new file's name outlast a power cut, on the systems that can sync a directory.
fn sync_name(path: &Path) {
    if let Some(directory) = path.canonicalize().ok().as_deref().and_then(Path::parent) {
        let _ = File::open(directory).and_then(|directory| directory.sync_all());
    }
}

/// The records, and the length of the whole lines.
fn read(mut file: impl BufRead, header: &str) -> Result<(Vec<Record>, u64), Cause> {
    let mut line = Vec::new();
    let mut length = file.by_ref().take(MAX_BITS).read_until(b'\n', &mut line)? as u64;
    if !line.ends_with(b"\n") && header.as_bytes().starts_with(&line) {
        // A new file, or a run killed as it began.
        return Ok((Vec::new(), 0));
    }
    check_header(&String::from_utf8_lossy(&line), header)?;
    let mut records = Vec::new();
    loop {
        line.clear();
        let read = file.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? as u64;
        if !line.ends_with(b"\n") && read < MAX_LINE_BYTES {
            return Ok((records, length));
        }
        length += read;
        records.extend(Record::from_line(&line));
    }
}

fn check_header(line: &str, header: &str) -> Result<(), Cause> {
    let fields = line.strip_prefix(MAGIC).ok_or(Cause::NotACheckpoint)?.trim_end();
    let (version, n) = fields.split_once(' ').unwrap_or((fields, ""));
    if version != VERSION {
        return Err(Cause::UnknownVersion(version.chars().take(20).collect()));
    }
    if line.ends_with('\n') && line.trim_end() == header.trim_end() {
        return Ok(());
    }
    Err(decimal(n).map_or(Cause::NotACheckpoint, |n| Cause::OtherNumber(abbreviate(&n))))
}
