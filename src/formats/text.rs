//! How bytes become text: gzip, encodings and line ends.

use std::io::{self, Read};

use super::gzip::{self, Gunzip};

/// The default limit on a file's size, before and after decompression: 1 GiB.
pub const DEFAULT_MAX_SIZE: u64 = 1 << 30;

pub(super) const CHUNK: usize = 1 << 16;
/// Deflate cannot do better than 258 bytes for two bits.
const MAX_INFLATION: u64 = 1032;

/// Why a file could not be read as text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The reader failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is past the limit, which is given.
    #[error("the file is larger than the limit of {0} bytes")]
    TooLarge(u64),
    /// The decompressed file is past the limit, which is given.
    #[error("the gzip data unpacks to more than the limit of {0} bytes")]
    UnpacksTooLarge(u64),
    /// The compressed data does not decompress.
    #[error("the gzip data is damaged or cut short: {0}")]
    Gzip(io::Error),
    /// The file holds a NUL character.
    #[error("the file is binary, not text (of compressed files only gzip is read)")]
    Binary,
    /// A line of a list is past the limit, which is given.
    #[error("a line is longer than the limit of {0} bytes")]
    LineTooLong(usize),
    /// The file is within the limit but does not fit in memory.
    #[error("there is not enough memory to hold the file")]
    OutOfMemory,
}

/// Reads a whole file as text with `\n` line ends.
///
/// It may be gzipped, and in UTF-8, Latin-1 or UTF-16, with or without a byte-order mark. Neither
/// the file nor its decompressed content may exceed `max_size` bytes.
pub fn read_text(reader: impl Read, max_size: u64) -> Result<String, TextError> {
    let mut bytes = gather(reader, max_size)?;
    if bytes.starts_with(gzip::MAGIC) {
        bytes = gunzip(&bytes, max_size)?;
    }
    let order = utf16_order(&bytes);
    decode(bytes, order).map(normalise)
}

pub(super) fn decode(bytes: Vec<u8>, utf16: Option<ByteOrder>) -> Result<String, TextError> {
    let text = match utf16 {
        Some(unit) => from_utf16(&bytes, unit)?,
        None => String::from_utf8(bytes).or_else(|error| from_latin1(error.as_bytes()))?,
    };
    if text.contains('\0') {
        return Err(TextError::Binary);
    }
    Ok(text)
}

/// Reads to the end, but gives up as soon as the content is past the limit or plainly not text.
fn gather(mut reader: impl Read, max_size: u64) -> Result<Vec<u8>, TextError> {
    let limit = usize::try_from(max_size).unwrap_or(usize::MAX);
    let (mut bytes, mut chunk) = (Vec::new(), Vec::with_capacity(CHUNK));
    let mut may_hold_nul = None;
    while reader.by_ref().take(CHUNK as u64).read_to_end(&mut chunk)? > 0 {
        let is_encoded = || chunk.starts_with(gzip::MAGIC) || utf16_order(&chunk).is_some();
        if !*may_hold_nul.get_or_insert_with(is_encoded) && chunk.contains(&0) {
            return Err(TextError::Binary);
        }
        let room = limit - bytes.len();
        if chunk.len() > room {
            return Err(TextError::TooLarge(max_size));
        }
        if chunk.len() > bytes.capacity() - bytes.len() {
            // Doubles, but never past the limit.
            let more = bytes.len().max(chunk.len()).min(room);
            bytes.try_reserve_exact(more).map_err(|_| TextError::OutOfMemory)?;
        }
        // A short chunk is the last, and a terminal would wait if it were asked again.
        let is_last = chunk.len() < CHUNK;
        bytes.append(&mut chunk);
        if is_last {
            break;
        }
    }
    Ok(bytes)
}

fn gunzip(packed: &[u8], max_size: u64) -> Result<Vec<u8>, TextError> {
    let most = (packed.len() as u64).saturating_mul(MAX_INFLATION);
    if most > max_size {
        // The trailer holds the last member's size modulo 2^32. In a file that was cut short it is
        // noise, so it counts only if it is a bomb's: near the best that deflate can do.
        let stated = packed.last_chunk().map_or(0, |size| u64::from(u32::from_le_bytes(*size)));
        let admits_it = stated > max_size && (most / 2..=most).contains(&stated);
        if admits_it || unpacked_size(packed, max_size)? > max_size {
            return Err(TextError::UnpacksTooLarge(max_size));
        }
    }
    gather(Gunzip::new(packed), max_size).map_err(|error| match error {
        TextError::Io(error) => TextError::Gzip(error),
        other => other,
    })
}

/// Counts up to just past the limit and keeps nothing, so that a bomb costs no memory.
fn unpacked_size(packed: &[u8], max_size: u64) -> Result<u64, TextError> {
    let (mut decoder, mut chunk, mut size) = (Gunzip::new(packed), vec![0; CHUNK], 0);
    while size <= max_size {
        match decoder.read(&mut chunk).map_err(TextError::Gzip)? {
            0 => break,
            length if chunk[..length].starts_with(&[0; 4]) => return Err(TextError::Binary),
            length => size += length as u64,
        }
    }
    Ok(size)
}

/// Turns two bytes into a code unit.
pub(super) type ByteOrder = fn([u8; 2]) -> u16;

/// Without a mark, UTF-16 shows in the zero half of each ASCII character.
pub(super) fn utf16_order(bytes: &[u8]) -> Option<ByteOrder> {
    let (units, _) = bytes[..bytes.len().min(1024)].as_chunks::<2>();
    [u16::from_le_bytes as ByteOrder, u16::from_be_bytes].into_iter().find(|order| {
        let ascii = units.iter().filter(|&&unit| (1..0x80).contains(&order(unit))).count();
        units.first().is_some_and(|&first| order(first) == 0xfeff) || ascii * 2 > units.len()
    })
}

fn from_utf16(bytes: &[u8], order: ByteOrder) -> Result<String, TextError> {
    let (units, odd_byte) = bytes.as_chunks::<2>();
    let characters = char::decode_utf16(units.iter().map(|&unit| order(unit)))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    // Half a character must not pass for the end of a number.
    collect(characters.chain(odd_byte.iter().map(|_| char::REPLACEMENT_CHARACTER)))
}

/// Only the bytes that are not UTF-8 are Latin-1, since files get edited by more than one program.
fn from_latin1(bytes: &[u8]) -> Result<String, TextError> {
    collect(bytes.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| match byte {
            // What Windows puts in Latin-1's unused range, as far as it occurs around numbers.
            0x93 => '“',
            0x94 => '”',
            0x96 => '–',
            _ => char::from(byte),
        }))
    }))
}

fn collect(characters: impl Iterator<Item = char> + Clone) -> Result<String, TextError> {
    let mut text = String::new();
    let length = characters.clone().map(char::len_utf8).sum();
    text.try_reserve_exact(length).map_err(|_| TextError::OutOfMemory)?;
    text.extend(characters);
    Ok(text)
}

/// Unifies line ends and drops byte-order marks, which `cat` leaves in mid-file. Works in place.
pub(super) fn normalise(mut text: String) -> String {
    if text.contains('\u{feff}') {
        text.retain(|character| character != '\u{feff}');
    }
    if !text.contains('\r') {
        return text;
    }
    let (mut bytes, mut after_return) = (text.into_bytes(), false);
    bytes.retain_mut(|byte| {
        let keep = !(after_return && *byte == b'\n');
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        keep
    });
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}
