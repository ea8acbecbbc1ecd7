//! The entries that have been found and not yet asked for. Their values are computed only then, so
//! that a trial run through a file costs no arithmetic.

use std::collections::VecDeque;

use num_bigint::BigUint;

use super::cells::is_missing_value;
use super::entry::{Entry, Item, Role};
use crate::formats::numbers::expression::{Dialect, is_digits, parse_in, small_decimal};
use crate::formats::quote;

enum Pending {
    Small(u128),
    /// The indent is that of the text in its line, if it is alone there.
    Text {
        text: String,
        dialect: Dialect,
        indent: Option<usize>,
    },
    Item(Box<Item>, Option<Role>),
}

#[derive(Default)]
pub(super) struct Found(VecDeque<(usize, Pending)>);

impl Found {
    pub fn small(&mut self, line: usize, value: u128) {
        self.0.push_back((line, Pending::Small(value)));
    }

    /// A number that has its line to itself, and stands after `indent` characters.
    pub fn alone(&mut self, line: usize, text: &str, indent: usize) {
        self.text(line, text, Dialect::Ours, Some(indent));
    }

    /// A number that was cut out or put together. An error will quote it.
    pub fn cell(&mut self, line: usize, text: &str) {
        self.text(line, text, Dialect::Ours, None);
    }

    pub fn pfgw(&mut self, line: usize, text: &str) {
        self.text(line, text, Dialect::Pfgw, None);
    }

    fn text(&mut self, line: usize, text: &str, dialect: Dialect, indent: Option<usize>) {
        match small_decimal(text) {
            Some((value, length)) if length == text.len() => self.small(line, value),
            _ if is_missing_value(text) => {
                self.bad(line, format!("{} stands for a missing value", quote(text)));
            }
            _ => self.0.push_back((line, Pending::Text { text: text.into(), dialect, indent })),
        }
    }

    pub fn item(&mut self, line: usize, item: Item) {
        self.item_with_role(line, Box::new(item), None);
    }

    pub fn item_with_role(&mut self, line: usize, item: Box<Item>, role: Option<Role>) {
        self.0.push_back((line, Pending::Item(item, role)));
    }

    pub fn bad(&mut self, line: usize, cause: impl Into<String>) {
        self.item(line, Item::bad(cause));
    }

    pub fn title(&mut self, line: usize, text: &str) {
        self.item(line, Item::title(text));
    }

    pub fn notice(&mut self, line: usize, text: impl Into<String>) {
        self.item(line, Item::Notice(text.into()));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Drops the entries, and counts those that are numbers or should have been.
    pub fn discard(&mut self) -> usize {
        let is_remark = |item: &Item| matches!(item, Item::Title(_) | Item::Notice(_));
        let entries = self.0.drain(..);
        entries
            .filter(|(_, entry)| !matches!(entry, Pending::Item(item, _) if is_remark(item)))
            .count()
    }

    pub fn pop(&mut self) -> Option<Entry> {
        let (line, pending) = self.0.pop_front()?;
        let (item, text) = match pending {
            Pending::Small(value) => (Item::Number(BigUint::from(value).into()), None),
            Pending::Item(item, role) => {
                return Some(Entry { line, item: *item, text: None, role });
            }
            Pending::Text { text, dialect, indent } => {
                let item = match (parse_in(&text, dialect), indent) {
                    (Ok(number), _) => Item::Number(number),
                    (Err(error), Some(indent)) => Item::Bad(error.indented(indent)),
                    (Err(error), None) => Item::bad(format!("{}: {error}", quote(&text))),
                };
                (item, on_one_line(&text))
            }
        };
        Some(Entry { line, item, text, role: None })
    }
}

fn on_one_line(text: &str) -> Option<String> {
    let lines = text.lines().map(|line| line.trim().trim_end_matches('\\'));
    let joined = lines.collect::<String>().replace(char::is_control, " ");
    (!is_digits(&joined) || joined.starts_with('0')).then_some(joined)
}
