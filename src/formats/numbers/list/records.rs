//! Turns lines into records, which every layout reads alike: comments come off, continued lines are
//! joined, and parameter files give up their primes.

use std::collections::VecDeque;

use super::cells::{is_sieve_header, unwrap_cell};
use super::comments::{divides_line_above, is_comment_line, without_comment};
use super::entry::{Item, Layout, ListError, refuse};
use super::parameters;
use crate::formats::lines::{Lines, Source};
use crate::formats::numbers::expression::{MAX_LENGTH, is_colon_hex, is_digits, small_decimal};
use crate::formats::signature::is_certificate_line;

#[derive(Clone)]
pub(super) struct Record {
    pub line: usize,
    pub content: Content,
}

#[derive(Clone)]
pub(super) enum Content {
    /// A line of digits alone, which is the usual case and has a short path.
    Small(u128),
    Text(String),
    /// A whole line of comment, without its mark. A blank line is an empty one.
    Comment(String),
    /// Something that needs no layout to be understood.
    Item(Box<Item>),
}

pub(super) struct Records<'a> {
    lines: Lines<'a>,
    ready: VecDeque<Record>,
    reads_factors: bool,
    has_doubted: bool,
    /// The primes of the last PEM block, until their copy as text has come.
    last_pem: Option<Vec<Item>>,
    /// The last line of text, with its number.
    above: (usize, String),
}

impl<'a> Records<'a> {
    pub fn open(source: Source<'a>, layout: &Layout, max_size: u64) -> Result<Self, ListError> {
        let mut records = Self {
            lines: Lines::open(source, max_size)?,
            ready: VecDeque::new(),
            reads_factors: *layout == Layout::Factors,
            has_doubted: false,
            last_pem: None,
            above: Default::default(),
        };
        if let Some(der) = records.lines.binary(parameters::starts_der)? {
            records.push_primes(1, parameters::from_der(&der));
        }
        Ok(records)
    }

    /// Has more arrived?
    pub fn has_more_at_hand(&self) -> bool {
        !self.ready.is_empty() || !self.lines.at_hand().is_empty()
    }

    /// The value and length of the next line, if it is at hand and [`Content::Small`].
    fn small_at_hand(&self) -> Option<(u128, usize)> {
        let text = self.lines.at_hand();
        small_decimal(text).filter(|&(_, length)| text.as_bytes()[length] == b'\n')
    }

    pub fn next(&mut self) -> Result<Option<Record>, ListError> {
        while self.ready.is_empty() {
            self.lines.wait()?;
            if let Some((value, length)) = self.small_at_hand() {
                let line = self.lines.pass(length);
                return Ok(Some(Record { line, content: Content::Small(value) }));
            }
            let Some((line, text)) = self.lines.next()? else { break };
            self.read(line, text)?;
        }
        Ok(self.ready.pop_front())
    }

    fn push(&mut self, line: usize, content: Content) {
        self.ready.push_back(Record { line, content });
    }

    fn push_item(&mut self, line: usize, item: Item) {
        self.push(line, Content::Item(Box::new(item)));
    }

    fn push_primes(&mut self, line: usize, primes: Result<Vec<Item>, String>) {
        for item in primes.unwrap_or_else(|cause| vec![Item::bad(cause)]) {
            self.push_item(line, item);
        }
    }

    /// Reads what starts on this line, and any further lines that belong to it.
    fn read(&mut self, line: usize, text: String) -> Result<(), ListError> {
        let trimmed = text.trim();
        if is_digits(trimmed) {
            self.push(line, Content::Text(text));
        } else if self.above.0 + 1 == line && divides_line_above(trimmed, &self.above.1) {
            self.push(line, Content::Text(trimmed.replacen("//", "/", 1)));
        } else if is_comment_line(trimmed) || unwrap_cell(trimmed).is_empty() {
            let words = trimmed.trim_start_matches(['#', '/', '\\', '%', ' ']);
            // With no space after it, `;` may be the empty first cell of a table's header.
            let words = words.strip_prefix("; ").unwrap_or(words);
            self.push(line, Content::Comment(words.into()));
        } else if is_certificate_line(trimmed) {
            return refuse(line, "this is a certificate, not a list of numbers");
        } else if let Some(label) = trimmed.strip_prefix("-----BEGIN ") {
            self.pem_block(line, label.trim_end_matches('-'))?;
        } else if parameters::starts_text(trimmed) {
            self.printed_parameters(line, trimmed)?;
        } else if let Some(read) = parameters::moduli_line(trimmed) {
            self.push_item(line, read.unwrap_or_else(Item::bad));
        } else if let Some(product) = self.reads_factors.then(|| factor_line(trimmed)).flatten() {
            self.push(line, Content::Text(product));
        } else if is_label(trimmed) {
            self.push_item(line, Item::title(trimmed));
        } else {
            let joined = self.with_continuations(line, text)?;
            self.text(line, joined);
        }
        Ok(())
    }

    fn text(&mut self, line: usize, text: String) {
        match without_comment(&text) {
            // In such a header `//` always starts a comment.
            Err(_) if is_sieve_header(text.trim()) => self.push(line, Content::Text(text.clone())),
            Err(cause) => self.push_item(line, Item::bad(cause)),
            Ok(stripped) => {
                if stripped.is_doubtful && !std::mem::replace(&mut self.has_doubted, true) {
                    let notice = "`//` is taken to start a comment wherever no number follows it; \
                                  to divide, write `/`";
                    self.push_item(line, Item::Notice(notice.into()));
                }
                self.push(line, Content::Text(stripped.content.into()));
            }
        }
        self.above = (line, text);
    }

    fn with_continuations(&mut self, line: usize, mut text: String) -> Result<String, ListError> {
        let mut is_continued = is_continued_line(&text);
        while is_continued && let Some((_, next)) = self.lines.next()? {
            is_continued = is_continued_line(&next);
            text.extend(["\n", &next]);
            check_length(line, text.len())?;
        }
        Ok(text)
    }

    fn pem_block(&mut self, line: usize, label: &str) -> Result<(), ListError> {
        let mut base64 = String::new();
        while let Some(next) = self.take_line_if(|next| !next.starts_with("-----BEGIN "))? {
            if next.starts_with("-----END ") {
                let primes = parameters::from_pem(label, &base64);
                self.last_pem = primes.clone().ok();
                self.push_primes(line, primes);
                return Ok(());
            }
            base64 += &next;
            check_length(line, base64.len())?;
        }
        self.push_item(line, Item::bad("the PEM block is cut short: it has no END line"));
        Ok(())
    }

    fn printed_parameters(&mut self, line: usize, first: &str) -> Result<(), ListError> {
        // The last line of a number in colon hex may be a single byte.
        let belongs = |next: &str| {
            let is_field = next.contains(':') && !parameters::starts_text(next);
            is_field || next.is_empty()
        };
        let (mut lines, mut length) = (Vec::<String>::new(), 0);
        loop {
            let is_open = lines.last().is_some_and(|last| is_continued_line(last));
            let Some(next) = self.take_line_if(|next| is_open || belongs(next))? else { break };
            length += next.len() + 1;
            check_length(line, length)?;
            lines.push(next);
        }
        // Unless told not to, OpenSSL prints the same parameters as PEM too, above or below.
        let is_pem = |next: &str| next.contains("-----BEGIN ") && next.contains("PARAMETERS");
        let primes = parameters::from_text(first, &lines);
        let is_copy =
            self.last_pem.take().is_some_and(|pem| primes.as_ref().ok().is_none_or(|p| *p == pem));
        if !is_copy && !self.lines.peek()?.is_some_and(is_pem) {
            self.push_primes(line, primes);
        }
        Ok(())
    }

    /// The next line, trimmed, if it is wanted.
    fn take_line_if(&mut self, wanted: impl Fn(&str) -> bool) -> Result<Option<String>, ListError> {
        if !self.lines.peek()?.is_some_and(|next| wanted(next.trim())) {
            return Ok(None);
        }
        Ok(self.lines.next()?.map(|(_, next)| next.trim().into()))
    }
}

/// Bounds what is gathered from many lines.
pub(super) fn check_length(line: usize, length: usize) -> Result<(), ListError> {
    match length {
        0..=MAX_LENGTH => Ok(()),
        _ => refuse(line, format!("what starts here runs on for more than {MAX_LENGTH} bytes")),
    }
}

fn is_continued_line(line: &str) -> bool {
    let line = line.trim();
    // A backslash at the end of a comment continues nothing.
    let has_no_comment = || without_comment(line).is_ok_and(|stripped| stripped.content == line);
    (line.ends_with('\\') && has_no_comment()) || (line.ends_with(':') && is_colon_hex(line))
}

/// Is this a line such as `prime1:` or `p =`, which names what stands below it?
fn is_label(line: &str) -> bool {
    line.starts_with(char::is_alphabetic)
        && line.ends_with([':', '='])
        && !line.contains(['^', '*'])
        && !is_colon_hex(line)
}

/// Turns `60: 2 2 [composite 15]` into `1*2*2*15`.
fn factor_line(line: &str) -> Option<String> {
    let (n, factors) = line.split_once(':')?;
    let words = factors.split_whitespace().filter(|word| !word.starts_with('['));
    let product = words.fold(String::from("1"), |text, word| text + "*" + word.trim_matches(']'));
    (is_digits(n) && (factors.is_empty() || factors.starts_with(' '))).then_some(product)
}
