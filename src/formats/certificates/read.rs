//! Finds the certificates in a text and hands each to the reader of its format.

use super::document::{Document, ReadError};
use super::modular::proceed;
use super::{flint, identify, mpu, pari, primo};
use crate::certificate::Certificate;
use crate::formats::quote;
use crate::formats::signature::{Syntax, starts_certificate, starts_inner_vector, syntax};
use crate::formats::source::Cursor;
use crate::verify::ring::Stop;

/// More lines of prose than this are not a title, and may be a certificate that lost its header.
const MAX_TITLE_LINES: usize = 5;

/// Reads every certificate in a text, whatever its format. The result is never empty.
///
/// The formats are our JSON, Primo 3 and 4, PARI's ECPP and N-1 vectors, FLINT's text and
/// Math::Prime::Util's. Blank lines, comments and titles may stand before each certificate, and an
/// unreadable one does not hide those after it. `stop` is asked often whether to give up.
///
/// A [`Document`] still has to be [verified](crate::verify()).
pub fn read_certificates(text: &str, stop: &dyn Fn() -> bool) -> Vec<Result<Document, ReadError>> {
    if let Some(cause) = identify::other_kind_of_file(text) {
        return vec![Err(ReadError::malformed(None, cause))];
    }
    let (mut cursor, mut results) = (Cursor::new(text), Vec::new());
    loop {
        cursor.skip_blank();
        if cursor.rest().is_empty() {
            return results;
        }
        let result = read_next(&mut cursor, stop);
        let is_stopped = result.as_ref().is_err_and(ReadError::is_stopped);
        results.push(result);
        if is_stopped {
            return results;
        }
    }
}

/// A place to go on from after an error, which cannot be the middle of the broken certificate.
fn starts_afresh(rest: &str) -> bool {
    match syntax(rest) {
        Some(Syntax::Json) => rest[1..].trim_start().starts_with("\"certiprime\""),
        Some(Syntax::PariVector) => !starts_inner_vector(rest),
        Some(Syntax::Primo | Syntax::Mpu | Syntax::Flint) => true,
        Some(Syntax::Integer) | None => false,
    }
}

/// Reads the certificate after any title. It always moves the cursor on, unless it is stopped.
fn read_next(cursor: &mut Cursor, stop: Stop) -> Result<Document, ReadError> {
    proceed(stop)?;
    let Some(syntax) = skip_title(cursor) else {
        let (line, content) = cursor.next_line().unwrap_or_default();
        cursor.skip_lines_until(starts_afresh);
        let cause = format!(
            "{} does not start a certificate in a known format (certiprime JSON, Primo, PARI, \
             FLINT or Math::Prime::Util)",
            quote(content.trim())
        );
        return Err(ReadError::malformed(line, cause));
    };
    match syntax {
        Syntax::Json => read_json(cursor),
        Syntax::Primo => primo::read(take_lines(cursor), stop),
        Syntax::Mpu => mpu::read(take_lines(cursor), stop),
        Syntax::Flint => flint::read(take_lines(cursor), stop),
        Syntax::PariVector | Syntax::Integer => match pari::parse(cursor, stop) {
            Ok(vector) => vector.translate(stop),
            Err(error) => {
                cursor.skip_lines_until(starts_afresh);
                Err(error)
            }
        },
    }
}

fn is_title(line: &str) -> bool {
    let is_rule = line.trim().chars().all(|c| matches!(c, '-' | '=' | '*'));
    !line.starts_with(['[', ']', '}', '"']) && (is_rule || line.contains(char::is_alphabetic))
}

/// Moves to the start of a certificate if only a title stands before it.
fn skip_title(cursor: &mut Cursor) -> Option<Syntax> {
    let mut ahead = *cursor;
    for _ in 0..=MAX_TITLE_LINES {
        if let Some(syntax) = syntax(ahead.rest()) {
            *cursor = ahead;
            return Some(syntax);
        }
        ahead.next_line().filter(|(_, line)| is_title(line))?;
        ahead.skip_blank();
    }
    None
}

/// Takes a certificate that has no closing mark: up to the next one, or the title of that.
fn take_lines<'a>(cursor: &mut Cursor<'a>) -> Cursor<'a> {
    let (mut ahead, mut title, mut in_comments) = (*cursor, None, false);
    ahead.next_line();
    loop {
        ahead.skip_blank();
        let left = ahead.rest().len();
        if !in_comments && starts_certificate(ahead.rest()) {
            return cursor.take(cursor.rest().len() - title.unwrap_or(left));
        }
        let Some((_, line)) = ahead.next_line() else { return cursor.take(cursor.rest().len()) };
        if let Some(section) = primo::section_name(line.trim_end()) {
            in_comments = section.eq_ignore_ascii_case("Comments");
        }
        let is_content = line.contains('=') || mpu::is_content(line);
        title = (is_title(line) && !is_content).then(|| title.unwrap_or(left));
    }
}

fn read_json(cursor: &mut Cursor) -> Result<Document, ReadError> {
    let object = cursor.take(json_length(cursor.rest()));
    Certificate::from_json(object.rest()).map(Document::json).map_err(|error| {
        // The parser counts lines from the start of the object.
        let message = error.to_string();
        let located = message.rsplit_once(" at line ").and_then(|(cause, place)| {
            let (line, column) = place.split_once(" column ")?;
            Some((line.parse::<usize>().ok()?, format!("{cause} (column {column})")))
        });
        let (line, cause) = located.unwrap_or((1, message));
        ReadError::malformed(object.line() + line.saturating_sub(1), cause)
    })
}

/// Up to the matching brace; or, if the object is torn, to the next certificate.
fn json_length(text: &str) -> usize {
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    for (index, byte) in text.bytes().enumerate() {
        match byte {
            b'\n' if starts_afresh(&text[index + 1..]) => return index,
            _ if is_escaped => is_escaped = false,
            b'\\' if in_string => is_escaped = true,
            b'"' => in_string = !in_string,
            b'{' if !in_string => depth += 1,
            b'}' if !in_string && depth == 1 => return index + 1,
            b'}' if !in_string => depth -= 1,
            _ => {}
        }
    }
    text.len()
}
