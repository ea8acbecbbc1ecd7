//! Parameter files: Diffie–Hellman, DSA and explicit curves, as DER, PEM or OpenSSL's text, and the lines
//! of an OpenSSH moduli file.

mod asn1;
mod blocks;
mod moduli;
mod parameters;
mod printed;

use std::io::Read;

use super::lines::Lines;
use super::{TextError, quote};
use crate::vet::Group;
pub use asn1::{dh_parameters_pem, x942_parameters_pem};
pub(super) use blocks::{Block, Blocks};
pub(super) use parameters::Parameters;

/// A group of a file, or what stands in the place of one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupEntry {
    /// The line on which it starts, counting from 1.
    pub line: usize,
    /// The group, or why there is none to vet and what to do about that.
    pub group: Result<Group, String>,
}

/// Reads PKCS #3, X9.42, DSA and explicit curve parameters as PEM, DER or OpenSSL's text, and OpenSSH's
/// moduli, in the encodings of [`read_text`](super::read_text).
///
/// Words around the groups are passed over, as RFC 7468 has it. A line that may be what is left of a group
/// gets an entry, and so does a file without any.
///
/// ```
/// use certiprime::formats::{DEFAULT_MAX_SIZE, dh_parameters_pem, read_groups};
/// use certiprime::vet::Group;
///
/// let pem = dh_parameters_pem(&23u32.into(), 2);
/// let entries = read_groups(pem.as_bytes(), DEFAULT_MAX_SIZE)?;
/// assert_eq!(entries[0].group, Ok(Group::modular(23u32.into(), None, 2u32.into())));
/// # Ok::<(), certiprime::formats::TextError>(())
/// ```
pub fn read_groups(source: impl Read + Send, max_size: u64) -> Result<Vec<GroupEntry>, TextError> {
    let entry = |(line, read): Block| GroupEntry { line, group: read.and_then(Parameters::group) };
    let (mut lines, mut blocks) = (Lines::open(Box::new(source), max_size)?, Blocks::default());
    let mut entries = Vec::from_iter(Blocks::binary(&mut lines)?.map(entry));
    let (mut is_in_remnant, mut has_any) = (false, !entries.is_empty());
    while let Some((line, text)) = lines.next()? {
        let text = text.trim();
        if let Some(read) = blocks.read(line, text, &mut lines)? {
            entries.extend(read.into_iter().map(entry));
            (is_in_remnant, has_any) = (false, true);
        } else if !is_in_remnant && may_be_remnant(text) {
            let cause = format!("{} is no part of a group that can be read", quote(text));
            entries.push(GroupEntry { line, group: Err(cause) });
            is_in_remnant = true;
        }
    }
    if !has_any {
        let cause = "no group is found: DH, DSA and explicit curve parameters are read as PEM, DER or \
                     OpenSSL's text, and so are OpenSSH's moduli";
        return Ok(vec![GroupEntry { line: 1, group: Err(cause.into()) }]);
    }
    Ok(entries)
}

/// To pass over a damaged group in silence would say that it is sound.
fn may_be_remnant(line: &str) -> bool {
    let is_encoded = |c: char| c.is_ascii_alphanumeric() || "+/=:".contains(c);
    let has_long_word = line.split(|c| !is_encoded(c)).any(|word| word.len() >= 40);
    !line.starts_with('#') && (has_long_word || line.contains("-----END") || moduli::starts(line))
}
