//! The checkpoint of a long test, or of the check of a certificate.

use std::path::Path;

use num_bigint::BigUint;

use crate::arith::{LONG_FROM_BITS, has_saved_powers};
use crate::control::Control;
use crate::control::journal::{CheckpointError, Journal, Kind};

const KIND: Kind = Kind::named("powers");

/// A file that saves how far the long exponentiations modulo one number have come: their *place*. It serves the tests
/// of [`screen`](crate::screen), and [`Verifier::verify`](crate::Verifier::verify) on the fast arithmetic.
///
/// The place is saved every minute, and when the work is stopped. It can be resumed on any processor and with any
/// number of threads. **A resumed run trusts the residues in the file**, since only repeating the work could verify them.
///
/// ```
/// use certiprime::{BigUint, Control, PowerCheckpoint, screen};
///
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("test.ckpt");
/// let n = (BigUint::from(3u32) << 20_011) + 1u32;
/// let checkpoint = PowerCheckpoint::open(&path, &n)?;
/// let result = checkpoint.run(&Control::new(), |control| screen::fermat_residue(&n, control))??;
/// assert_eq!(result.res64, 0x2078BE7B7F174E6D);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PowerCheckpoint {
    journal: Journal,
    has_saved_work: bool,
}

impl PowerCheckpoint {
    /// Exponentiations are saved only if their modulus has at least this many bits. A shorter one is over within a
    /// second, and is simply repeated.
    pub const SAVED_FROM_BITS: u64 = LONG_FROM_BITS;

    /// Opens the checkpoint for n, or creates it. The file is locked for as long as this value lives.
    pub fn open(path: &Path, n: &BigUint) -> Result<Self, CheckpointError> {
        let (journal, _) = Journal::open(path, &KIND, n)?;
        Ok(Self { has_saved_work: has_saved_powers(n, journal.saver()), journal })
    }

    /// Whether the file held any work when it was opened.
    pub fn has_saved_work(&self) -> bool {
        self.has_saved_work
    }

    /// How many lines of the file were passed over because they are damaged. Their work is done again.
    pub fn damaged_lines(&self) -> usize {
        self.journal.damaged_lines()
    }

    /// Calls `work` with a control that is like `control`, but saves to this file and resumes from it. It fails if the
    /// file could not be written.
    pub fn run<T>(
        &self,
        control: &Control,
        work: impl FnOnce(&Control) -> T,
    ) -> Result<T, CheckpointError> {
        let result = work(&control.clone().saving_to(&self.journal));
        self.journal.sync().map(|()| result)
    }
}
