//! Saves the intermediate state of one long exponentiation, called its *place*, in the journal of its run.
//!
//! A place is a count of steps and a few residues, stored as plain integers. So it does not depend on the kernel, the
//! length of the words or the number of threads. Its key is a hash of all that the exponentiation depends on, and each
//! save replaces the one before.

use std::time::{Duration, Instant};

use num_bigint::BigUint;
use sha2::{Digest, Sha256};

use crate::control::journal::Saver;
use crate::control::{SaveInProgress, Stop, Stopped};

/// A kill loses at most about this much work.
const SAVE_INTERVAL: Duration = Duration::from_secs(60);
/// An exponentiation modulo a shorter number is over within a second, and is simply repeated.
pub(crate) const LONG_FROM_BITS: u64 = 1 << 14;
/// The first word of each key. It changes if the meaning of a stored place ever does.
const KEY_VERSION: &str = "power-1";

pub(super) struct Bookmark<'a> {
    stop: &'a Stop,
    /// `None` if nothing is saved.
    key: Option<String>,
    /// The time of the last save. It is `None` if nothing is saved, so that the clock is not read: WebAssembly has
    /// none.
    last_save: Option<Instant>,
    /// Whether the journal has a place under this key.
    is_stored: bool,
}

/// How far an exponentiation has come.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub steps: u64,
    pub numbers: Vec<BigUint>,
}

impl<'a> Bookmark<'a> {
    /// A bookmark for an exponentiation of this kind modulo n. `inputs` gives the other numbers that it depends on, and
    /// is called only if the place will be saved.
    pub fn new(
        stop: &'a Stop,
        kind: &str,
        n: &BigUint,
        inputs: impl FnOnce() -> Vec<BigUint>,
    ) -> Self {
        let is_saved = stop.saver().has_journal() && n.bits() >= LONG_FROM_BITS;
        let key = is_saved.then(|| format!("{} {kind} {}", key_prefix(n), hash(&inputs())));
        Self { stop, key, last_save: is_saved.then(Instant::now), is_stored: false }
    }

    /// A bookmark that saves nothing.
    pub fn none(stop: &'a Stop) -> Self {
        Self { stop, key: None, last_save: None, is_stored: false }
    }

    /// The place that an earlier run saved. A place is ignored if it has more than `most_steps` steps, or does not hold
    /// exactly `count` numbers.
    pub fn load(&mut self, most_steps: u64, count: usize) -> Option<Place> {
        let bytes = self.stop.saver().state(self.key.as_ref()?)?;
        self.is_stored = true;
        decode(&bytes).filter(|place| place.steps <= most_steps && place.numbers.len() == count)
    }

    pub fn is_due(&self) -> bool {
        self.last_save.is_some_and(|time| time.elapsed() >= SAVE_INTERVAL)
    }

    /// `place` is called only if there is a journal, since it may take seconds.
    pub fn save(&mut self, place: impl FnOnce() -> Place) -> Result<(), Stopped> {
        let Some(key) = &self.key else { return Ok(()) };
        let _saving = SaveInProgress::begin();
        self.stop.saver().save_state(key, &encode(&place()))?;
        (self.last_save, self.is_stored) = (Some(Instant::now()), true);
        Ok(())
    }

    /// Saves the place at which the work was stopped, and returns the reason to give for the stop.
    pub fn save_at_stop(&mut self, stopped: Stopped, place: impl FnOnce() -> Place) -> Stopped {
        self.save(place).err().unwrap_or(stopped)
    }

    /// Ends the exponentiation. If it is one of several in a test or proof, its result is kept until [`forget_powers`],
    /// so that a resumed run need not compute it again. If the exponent `is_short`, the result is not kept, and a
    /// resumed run repeats the work.
    pub fn finish(mut self, place: impl FnOnce() -> Place, is_short: bool) -> Result<(), Stopped> {
        match &self.key {
            Some(_) if self.stop.long_run().is_some() && !is_short => self.save(place),
            Some(key) if self.is_stored => self.stop.saver().remove_state(key),
            _ => Ok(()),
        }
    }
}

/// Removes from the journal all places of exponentiations modulo n.
pub(crate) fn forget_powers(n: &BigUint, stop: &Stop) -> Result<(), Stopped> {
    match stop.saver().has_journal() && n.bits() >= LONG_FROM_BITS {
        true => stop.saver().remove_states_under(&key_prefix(n)),
        false => Ok(()),
    }
}

/// Whether the journal has the place of some exponentiation modulo n.
pub(crate) fn has_saved_powers(n: &BigUint, saver: &Saver) -> bool {
    saver.has_journal() && saver.has_state_under(&key_prefix(n))
}

fn key_prefix(n: &BigUint) -> String {
    format!("{KEY_VERSION} {}", hash(std::slice::from_ref(n)))
}

/// The first 128 bits of a SHA-256, in hexadecimal.
fn hash(numbers: &[BigUint]) -> String {
    let digest = Sha256::digest(encode_numbers(numbers));
    format!("{:032x}", BigUint::from_bytes_be(&digest[..16]))
}

/// The count of steps, and then each number after its length in bytes. All are little-endian, and counts have 8 bytes.
fn encode(place: &Place) -> Vec<u8> {
    [&place.steps.to_le_bytes()[..], &encode_numbers(&place.numbers)].concat()
}

fn encode_numbers(numbers: &[BigUint]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for number in numbers {
        let length = 8 * number.iter_u64_digits().len() as u64;
        bytes.extend(length.to_le_bytes());
        bytes.extend(number.iter_u64_digits().flat_map(u64::to_le_bytes));
    }
    bytes
}

fn decode(bytes: &[u8]) -> Option<Place> {
    let (steps, mut rest) = bytes.split_first_chunk()?;
    let mut numbers = Vec::new();
    while !rest.is_empty() {
        let (length, after) = rest.split_first_chunk()?;
        let number;
        (number, rest) = after.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        numbers.push(BigUint::from_bytes_le(number));
    }
    Some(Place { steps: u64::from_le_bytes(*steps), numbers })
}

#[cfg(test)]
#[test]
fn a_place_is_read_back_whole_or_not_at_all() {
    let place =
        Place { steps: 412_000, numbers: vec![BigUint::ZERO, BigUint::from(3u32).pow(100)] };
    let bytes = encode(&place);
    assert_eq!(decode(&bytes), Some(place));
    assert!((17..bytes.len()).all(|length| decode(&bytes[..length]).is_none()));
}
