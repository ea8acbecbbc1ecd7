//! Files of numbers: plain lists, spreadsheet columns, Diffie–Hellman groups and Primo's input.

use num_bigint::BigUint;

use super::dh;
use super::expression::{Number, NumberError, is_colon_hex, is_function, parse_number};
use crate::formats::quote;
use crate::formats::signature::{is_candidate_section, is_certificate};
use crate::formats::source::{Cursor, is_comment};

/// What spreadsheets and data frames write in place of a number. They look like titles or comments.
const MISSING_VALUES: [&str; 12] = [
    "nan", "inf", "infinity", "na", "n/a", "null", "#n/a", "#value!", "#div/0!", "#ref!", "#num!",
    "#name?",
];

/// Something that a list holds, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The line on which it starts, counting from 1.
    pub line: usize,
    /// What it is.
    pub item: Item,
}

/// What a line of a list, or a block of lines, turned out to be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Item {
    /// A number.
    Number(Number),
    /// The modulus p of a Diffie–Hellman group.
    Group(BigUint),
    /// A heading, without control characters. It deserves a notice, but is not an error.
    Title(String),
    /// Something unreadable. The other entries are not affected.
    Bad(NumberError),
}

/// Reads one number a line, in any spelling of [`parse_number`].
///
/// Blank lines and comments yield nothing. PEM Diffie–Hellman parameters, an OpenSSH moduli file
/// and a Primo `.in` file are recognised by their content.
pub fn read_numbers(text: &str) -> Vec<Entry> {
    if is_certificate(text) {
        return vec![Entry { line: 1, item: bad("this is a certificate, not a list of numbers") }];
    }
    let mut list = List {
        cursor: Cursor::new(text),
        has_pem: text.contains("-----BEGIN "),
        is_primo_input: text.lines().any(is_candidate_section),
        is_under_way: false,
    };
    let mut entries = Vec::new();
    while let Some((line, content)) = list.cursor.next_line() {
        if let Some(item) = list.item(content) {
            list.is_under_way |= matches!(item, Item::Number(_) | Item::Group(_));
            entries.push(Entry { line, item });
        }
    }
    // With no list under it, a title is only a line that is not a number.
    if !list.is_under_way {
        for entry in &mut entries {
            if let Item::Title(title) = &entry.item {
                entry.item = parse_number(title).map_or_else(Item::Bad, Item::Number);
            }
        }
    }
    if list.is_primo_input && entries.is_empty() {
        entries.push(Entry { line: 1, item: bad("the Primo input file has no line `N=...`") });
    }
    entries
}

fn bad(cause: impl Into<String>) -> Item {
    Item::Bad(NumberError::new(cause))
}

struct List<'a> {
    cursor: Cursor<'a>,
    has_pem: bool,
    is_primo_input: bool,
    /// A number has been read, so that prose is no longer a title.
    is_under_way: bool,
}

impl List<'_> {
    /// Reads the item that starts on this line, and any further lines that belong to it.
    fn item(&mut self, line: &str) -> Option<Item> {
        let trimmed = line.trim();
        let cell = unwrap_cell(trimmed);
        if MISSING_VALUES.iter().any(|mark| mark.eq_ignore_ascii_case(cell)) {
            return Some(bad(format!("{} stands for a missing value", quote(cell))));
        }
        // A spreadsheet starts a row with `;` when its first cell is empty.
        let is_row = trimmed.starts_with(';') && parse_number(cell).is_ok();
        if is_comment(trimmed) && !is_row {
            return None;
        }
        if self.is_primo_input {
            return primo_candidate(trimmed);
        }
        if let Some(label) = trimmed.strip_prefix("-----BEGIN ") {
            return Some(self.pem_block(label.trim_end_matches('-')));
        }
        if self.has_pem && trimmed.contains("DH Parameters: (") {
            // `openssl dhparam -text` prints the group once more above its PEM block.
            self.cursor.skip_lines_until(|rest| rest.starts_with("-----BEGIN "));
            return None;
        }
        if let Some(read) = dh::moduli_line(trimmed) {
            return Some(read.unwrap_or_else(bad));
        }
        let joined = self.with_continuations(line);
        let content = match without_comment(&joined) {
            Ok(content) => content,
            Err(cause) => return Some(bad(cause)),
        };
        let cell = unwrap_cell(content);
        if cell.is_empty() || is_comment(cell) {
            return None;
        }
        Some(match parse_number(cell) {
            Ok(number) => Item::Number(number),
            Err(_) if self.is_title(cell) => Item::Title(cell.replace(char::is_control, " ")),
            Err(error) => {
                let indent = content.find(cell).map_or(0, |start| content[..start].chars().count());
                Item::Bad(error.indented(indent))
            }
        })
    }

    fn with_continuations(&mut self, first: &str) -> String {
        let (mut joined, mut last) = (first.to_owned(), first.trim());
        // A backslash at the end of a comment continues nothing.
        while (last.ends_with('\\') && without_comment(last) == Ok(last))
            || (last.ends_with(':') && is_colon_hex(last))
        {
            let Some((_, next)) = self.cursor.next_line() else { break };
            joined.extend(["\n", next]);
            last = next.trim();
        }
        joined
    }

    fn pem_block(&mut self, label: &str) -> Item {
        let mut base64 = String::new();
        while !self.cursor.rest().starts_with("-----BEGIN ") {
            match self.cursor.next_line().map(|(_, line)| line.trim()) {
                Some(line) if line.starts_with("-----END ") => {
                    return dh::pem_modulus(label, &base64).map_or_else(bad, Item::Group);
                }
                Some(line) => base64 += line,
                None => break,
            }
        }
        bad("the PEM block is cut short: it has no END line")
    }

    /// Prose above the first number, or a label such as OpenSSL's `prime2:` above colon hex.
    fn is_title(&self, cell: &str) -> bool {
        let next_line = self.cursor.rest().lines().next().unwrap_or_default();
        let is_label = cell.ends_with(':') && is_colon_hex(next_line);
        is_label || (!self.is_under_way && is_prose(cell))
    }
}

/// Is this words, as opposed to an attempt at a number?
fn is_prose(text: &str) -> bool {
    let is_hex = |word: &str| word.bytes().all(|c| c.is_ascii_hexdigit());
    if !text.contains(|c: char| c.is_ascii_digit()) {
        return text.contains(char::is_alphabetic) && (text.len() == 1 || !is_hex(text));
    }
    let is_word = |word: &str| {
        let word = word.trim_matches(|c: char| c.is_ascii_punctuation());
        let is_letters = word.chars().count() >= 3 && word.chars().all(char::is_alphabetic);
        is_letters && !is_hex(word) && !is_function(word)
    };
    // In `97 prime`, `97,prime` and `prime = 97` a number would be lost.
    let mut cells = text.split([',', ';', '\t', '=', ':']);
    let words: Vec<_> = text.split([' ', '-', '_', ',', ';', '\t']).take(100).collect();
    // `Table 2` is a title, and `about 1009` is not.
    let is_annotated = matches!(words[..], [first, last] if parse_number(first).is_ok() || (last.len() > 2 && parse_number(last).is_ok()));
    !is_annotated && words.into_iter().any(is_word) && cells.all(|cell| parse_number(cell).is_err())
}

/// A comment mark counts after white space only, since `#` is also the primorial.
fn without_comment(line: &str) -> Result<&str, &'static str> {
    let mut spaces = line.match_indices([' ', '\t']).map(|(index, _)| line.split_at(index + 1));
    let is_mark = |rest: &str| ["#", "//", "\\\\"].iter().any(|mark| rest.starts_with(mark));
    let Some((content, comment)) = spaces.find(|(_, rest)| is_mark(rest)) else { return Ok(line) };
    let continues = |rest: &str| {
        rest.trim_start().starts_with(['+', '-', '−', '*', '/'])
            && parse_number(&format!("0{rest}")).is_ok()
    };
    if comment.strip_prefix('#').is_some_and(continues) {
        Err("`#` after a space may be a comment or a primorial; for a primorial write 31#+1")
    } else if comment.strip_prefix("//").is_some_and(|rest| parse_number(rest).is_ok()) {
        Err("`//` may be a comment or a division; write `/` to divide, or `#` for a comment")
    } else {
        Ok(content)
    }
}

/// Strips the empty cells around a value, its quotes, and the marks that keep it text in Excel.
fn unwrap_cell(row: &str) -> &str {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, ',' | ';');
    let mut cell = row.trim_end_matches(is_padding);
    while let Some(rest) = cell.strip_suffix("\"\"").filter(|rest| rest.ends_with(is_padding)) {
        cell = rest.trim_end_matches(is_padding);
    }
    // A leading comma stays, since `,5` may be a fraction.
    let cell = cell.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
    let quotes = [("\"", "\""), ("=\"", "\""), ("“", "”"), ("'", "'"), ("'", "")];
    let inside =
        quotes.iter().find_map(|(open, close)| cell.strip_prefix(open)?.strip_suffix(close));
    inside.unwrap_or(cell).trim()
}

/// `N=` takes an expression; `N$=` and a value that starts with `$` are hexadecimal.
fn primo_candidate(line: &str) -> Option<Item> {
    let (key, value) = line.split_once('=')?;
    let value = value.trim();
    let parsed = match (key.trim(), value.strip_prefix('$')) {
        ("N$" | "n$", _) => parse_number(&format!("0x{value}")),
        ("N" | "n", Some(digits)) => parse_number(&format!("0x{digits}")),
        ("N" | "n", None) => parse_number(value),
        _ => return None,
    };
    Some(parsed.map_or_else(|error| Item::Bad(error.indented(key.len() + 1)), Item::Number))
}
