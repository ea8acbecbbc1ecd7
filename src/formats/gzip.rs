//! Gzip data as `gzip -t` takes it: any number of members, and then any number of zeros, with which
//! tapes and block devices fill the last block.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

pub(super) const MAGIC: &[u8] = &[0x1f, 0x8b, 0x08];

pub(super) struct Gunzip<R> {
    /// `None` is the end.
    member: Option<GzDecoder<R>>,
}

impl<R: BufRead> Gunzip<R> {
    pub fn new(packed: R) -> Self {
        Self { member: Some(GzDecoder::new(packed)) }
    }
}

impl<R: BufRead> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let has_next = has_next_member(member.get_mut())?;
            let ended = self.member.take().filter(|_| has_next);
            self.member = ended.map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

fn has_next_member(packed: &mut impl BufRead) -> io::Result<bool> {
    if packed.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
        return Ok(true);
    }
    for byte in packed.bytes() {
        if byte? != 0 {
            let cause = "more data follows the zeros at its end";
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
    }
    Ok(false)
}
