//! Text a line at a time, in the encodings of [`read_text`](super::read_text). A line is handed on
//! as soon as it has arrived, and nothing is kept of the lines before it.

use std::io::{self, BufReader, Read};

use super::gzip::{self, Gunzip};
use super::text::{ByteOrder, CHUNK, TextError, decode, normalise, utf16_order};

/// Room for some millions of numbers in one row.
const MAX_LINE: usize = 64 << 20;

pub(super) type Source<'a> = Box<dyn Read + Send + 'a>;

pub(super) struct Lines<'a> {
    source: Source<'a>,
    is_packed: bool,
    is_drained: bool,
    max_size: u64,
    size: u64,
    utf16: Option<ByteOrder>,
    /// What has arrived and is not decoded yet.
    bytes: Vec<u8>,
    /// Whole lines, each with its `\n`. Those before `position` have been handed on.
    text: String,
    position: usize,
    /// The last line ended in CR, and the LF that belongs to it may be yet to come.
    is_after_return: bool,
    count: usize,
}

impl<'a> Lines<'a> {
    /// Waits for the first few bytes, which show the encoding.
    pub fn open(source: Source<'a>, max_size: u64) -> Result<Self, TextError> {
        let mut lines = Self::start(source, false, max_size)?;
        if lines.bytes.starts_with(gzip::MAGIC) {
            let packed = io::Cursor::new(lines.bytes).chain(lines.source).take(max_size);
            lines = Self::start(Box::new(Gunzip::new(BufReader::new(packed))), true, max_size)?;
        }
        lines.utf16 = utf16_order(&lines.bytes);
        Ok(lines)
    }

    fn start(source: Source<'a>, is_packed: bool, max_size: u64) -> Result<Self, TextError> {
        let mut lines = Self {
            source,
            is_packed,
            is_drained: false,
            max_size,
            size: 0,
            utf16: None,
            bytes: Vec::new(),
            text: String::new(),
            position: 0,
            is_after_return: false,
            count: 0,
        };
        while lines.bytes.len() < 3
            && !lines.is_drained
            && !matches!(lines.bytes[..], [1..=0xff, b'\n'])
        {
            lines.receive()?;
        }
        Ok(lines)
    }

    /// The whole content as bytes, if it starts as `is_wanted` says. No lines are left then.
    pub fn binary(&mut self, is_wanted: fn(&[u8]) -> bool) -> Result<Option<Vec<u8>>, TextError> {
        if !is_wanted(&self.bytes) {
            return Ok(None);
        }
        while !self.is_drained {
            if self.bytes.len() > MAX_LINE {
                return Err(TextError::Binary);
            }
            self.receive()?;
        }
        Ok(Some(std::mem::take(&mut self.bytes)))
    }

    /// The lines that can be had without waiting.
    pub fn at_hand(&self) -> &str {
        &self.text[self.position..]
    }

    /// The next line, which stays the next.
    pub fn peek(&mut self) -> Result<Option<&str>, TextError> {
        self.wait()?;
        Ok(self.at_hand().split_once('\n').map(|(line, _)| line))
    }

    /// The next line, with its number.
    pub fn next(&mut self) -> Result<Option<(usize, String)>, TextError> {
        let line = self.peek()?.map(str::to_owned);
        Ok(line.map(|line| (self.pass(line.len()), line)))
    }

    /// Passes over the next line, which is at hand and has this length, and returns its number.
    pub fn pass(&mut self, length: usize) -> usize {
        self.position += length + 1;
        self.count += 1;
        self.count
    }

    /// Returns when a line is at hand, or there are no more.
    pub fn wait(&mut self) -> Result<(), TextError> {
        let mut searched = 0;
        while self.position == self.text.len() && !(self.is_drained && self.bytes.is_empty()) {
            if self.utf16.is_none() && self.bytes[searched..].contains(&0) {
                return Err(TextError::Binary);
            }
            if let Some(end) = self.end_of_lines(searched) {
                self.decode_up_to(end)?;
                searched = 0;
            } else if self.bytes.len() > MAX_LINE {
                return Err(TextError::LineTooLong(MAX_LINE));
            } else {
                searched = self.bytes.len() / 2 * 2;
                self.receive()?;
            }
        }
        Ok(())
    }

    /// Where the last whole line ends, if that is past the even offset `start`.
    fn end_of_lines(&self, start: usize) -> Option<usize> {
        if self.is_drained {
            return Some(self.bytes.len());
        }
        let (bytes, is_end) = (&self.bytes[start..], |unit: u16| matches!(unit, 0x0a | 0x0d));
        let length = match self.utf16 {
            Some(order) => 2 * bytes.as_chunks().0.iter().rposition(|&c| is_end(order(c)))? + 2,
            None => bytes.iter().rposition(|&byte| is_end(byte.into()))? + 1,
        };
        Some(start + length)
    }

    fn decode_up_to(&mut self, end: usize) -> Result<(), TextError> {
        let rest = self.bytes.split_off(end);
        let text = decode(std::mem::replace(&mut self.bytes, rest), self.utf16)?;
        self.position = usize::from(self.is_after_return && text.starts_with('\n'));
        self.is_after_return = text.ends_with('\r');
        self.text = normalise(text);
        if !self.text.ends_with('\n') {
            self.text.push('\n');
        }
        Ok(())
    }

    /// One read, so that a pipe is never asked for more than it has.
    fn receive(&mut self) -> Result<(), TextError> {
        let start = self.bytes.len();
        self.bytes.try_reserve(CHUNK).map_err(|_| TextError::OutOfMemory)?;
        self.bytes.resize(start + CHUNK, 0);
        let length = loop {
            match self.source.read(&mut self.bytes[start..]) {
                Ok(length) => break length,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if self.is_packed => return Err(TextError::Gzip(error)),
                Err(error) => return Err(error.into()),
            }
        };
        self.bytes.truncate(start + length);
        self.is_drained = length == 0;
        self.size += length as u64;
        match (self.size > self.max_size, self.is_packed) {
            (false, _) => Ok(()),
            (true, false) => Err(TextError::TooLarge(self.max_size)),
            (true, true) => Err(TextError::UnpacksTooLarge(self.max_size)),
        }
    }
}
