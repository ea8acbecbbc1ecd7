//! One number over many lines. Only a name, as in `q = ...` or `q:`, starts another.

use super::cells::{is_hex, is_prose};
use super::entry::{Item, ListError, refuse};
use super::found::Found;
use super::records::{Content, check_length};
use crate::formats::numbers::expression::{is_digits, without_name};

#[derive(Clone, Default)]
pub(super) struct Join {
    /// The first line, and the text so far.
    number: Option<(usize, String)>,
    is_after_gap: bool,
    has_noticed_gap: bool,
}

impl Join {
    pub fn read(
        &mut self,
        line: usize,
        content: Content,
        found: &mut Found,
    ) -> Result<(), ListError> {
        match content {
            Content::Small(value) => self.add(line, &value.to_string(), found)?,
            Content::Text(text) => self.add(line, text.trim(), found)?,
            Content::Comment(_) => self.is_after_gap = true,
            Content::Item(item, role) => {
                match &*item {
                    // Without this line the others are not the number.
                    Item::Bad(error) => return refuse(line, error.to_string()),
                    Item::Notice(_) => {}
                    _ => self.finish(found)?,
                }
                found.item_with_role(line, item, role);
            }
        }
        Ok(())
    }

    fn add(&mut self, line: usize, text: &str, found: &mut Found) -> Result<(), ListError> {
        let value = without_name(text);
        if value.len() < text.len() {
            self.finish(found)?;
        }
        let is_after_gap = std::mem::take(&mut self.is_after_gap);
        if self.number.is_none() && is_prose(text) {
            found.title(line, text);
            return Ok(());
        }
        if self.number.is_some()
            && is_after_gap
            && !std::mem::replace(&mut self.has_noticed_gap, true)
        {
            found.notice(line, "joined to the lines above the gap; `name =` starts another number");
        }
        let (first, joined) = self.number.get_or_insert((line, String::new()));
        // Source code breaks a long number into adjacent strings.
        *joined += value.trim_end_matches(';').trim_matches(['"', '\'']);
        check_length(*first, joined.len())
    }

    pub fn finish(&mut self, found: &mut Found) -> Result<(), ListError> {
        if let Some((line, text)) = self.number.take() {
            let packed: String = text.split_whitespace().collect();
            let digits = packed.strip_prefix("0x").unwrap_or(&packed);
            match (is_hex(digits), is_digits(&packed)) {
                (_, true) => found.cell(line, &packed),
                (true, false) => found.cell(line, &format!("0x{digits}")),
                (false, false) => found.cell(line, &text),
            }
        }
        Ok(())
    }
}
