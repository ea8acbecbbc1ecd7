//! Finds the parameters among the lines of a file.
//!
//! Unless told not to, OpenSSL prints the same parameters as PEM and as text, in either order. The text is
//! then passed over, unless it states another group.

use super::parameters::{Kind, Parameters};
use super::{asn1, moduli, printed};
use crate::formats::TextError;
use crate::formats::digits::is_colon_hex;
use crate::formats::lines::Lines;

/// No parameters within the limit on numbers take more bytes.
const MAX_LENGTH: usize = 4 << 20;
const BEGIN: &str = "-----BEGIN ";

/// The line on which some parameters start, and they or what is wrong with them.
pub(in crate::formats) type Block = (usize, Result<Parameters, String>);

#[derive(Default)]
pub(in crate::formats) struct Blocks {
    /// The last PEM block, until its copy as text has come.
    last_pem: Option<Result<Parameters, String>>,
    /// Text that a PEM block follows.
    held: Option<Block>,
}

impl Blocks {
    /// Reads the whole file, if it is DER.
    pub fn binary(lines: &mut Lines) -> Result<Option<Block>, TextError> {
        Ok(lines.binary(asn1::starts_der)?.map(|der| (1, asn1::from_der(&der))))
    }

    /// Reads what starts with this trimmed line, unless that is no parameters.
    pub fn read(
        &mut self,
        line: usize,
        text: &str,
        lines: &mut Lines,
    ) -> Result<Option<Vec<Block>>, TextError> {
        if let Some(label) = text.strip_prefix(BEGIN) {
            let pem = pem_block(label.trim_end_matches('-'), lines)?;
            let other = self.held.take().filter(|(_, text)| !is_copy(text, &pem));
            self.last_pem = Some(pem.clone());
            return Ok(Some(other.into_iter().chain([(line, pem)]).collect()));
        }
        let Some(kind) = printed::kind(text) else {
            return Ok(moduli::read(text).map(|read| vec![(line, read)]));
        };
        if kind == Kind::Curve && !printed::is_field_type(text) {
            take_line_if(lines, printed::is_field_type)?;
        }
        let text = printed_block(kind, lines)?;
        let is_pem = |next: &str| next.trim().starts_with(BEGIN) && next.contains("PARAMETERS");
        Ok(Some(if self.last_pem.take().is_some_and(|pem| is_copy(&text, &pem)) {
            Vec::new()
        } else if lines.peek()?.is_some_and(is_pem) {
            self.held = Some((line, text));
            Vec::new()
        } else {
            vec![(line, text)]
        }))
    }
}

fn is_copy(text: &Result<Parameters, String>, pem: &Result<Parameters, String>) -> bool {
    text == pem || matches!(text, Ok(Parameters::Named { .. }))
}

fn pem_block(label: &str, lines: &mut Lines) -> Result<Result<Parameters, String>, TextError> {
    let mut base64 = String::new();
    while let Some(next) = take_line_if(lines, |next| !next.starts_with(BEGIN))? {
        if next.starts_with("-----END ") {
            return Ok(within_limit(base64.len()).and_then(|()| asn1::from_pem(label, &base64)));
        }
        if base64.len() <= MAX_LENGTH {
            base64 += &next;
        }
    }
    Ok(Err("the PEM block is cut short: it has no END line".into()))
}

fn printed_block(kind: Kind, lines: &mut Lines) -> Result<Result<Parameters, String>, TextError> {
    let belongs =
        |next: &str| next.is_empty() || (next.contains(':') && printed::kind(next).is_none());
    let (mut block, mut length, mut is_open) = (Vec::new(), 0, false);
    // The last line of a number may be a single byte, without a colon.
    while let Some(next) =
        take_line_if(lines, |next| belongs(next) || (is_open && next.len() == 2))?
    {
        is_open = next.ends_with(':') && is_colon_hex(&next);
        length += next.len() + 1;
        block.extend((length <= MAX_LENGTH).then_some(next));
    }
    Ok(within_limit(length).and_then(|()| printed::read(kind, &block)))
}

fn within_limit(length: usize) -> Result<(), String> {
    match length {
        0..=MAX_LENGTH => Ok(()),
        _ => Err(format!("what starts here runs on for more than {MAX_LENGTH} bytes")),
    }
}

/// The next line, trimmed, if it is wanted.
fn take_line_if(
    lines: &mut Lines,
    wanted: impl Fn(&str) -> bool,
) -> Result<Option<String>, TextError> {
    if !lines.peek()?.is_some_and(|next| wanted(next.trim())) {
        return Ok(None);
    }
    Ok(lines.next()?.map(|(_, next)| next.trim().into()))
}
