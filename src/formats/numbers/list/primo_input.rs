//! Primo's `.in` files, of which only the candidate is read.

use super::entry::{ListError, refuse};
use super::found::Found;

#[derive(Clone, Default)]
pub(super) struct PrimoInput {
    has_candidate: bool,
}

impl PrimoInput {
    /// `N=` takes an expression; `N$=` and a value that starts with `$` are hexadecimal.
    pub fn read(&mut self, line: usize, text: &str, found: &mut Found) {
        let Some((key, value)) = text.split_once('=') else { return };
        let value = value.trim();
        let number = match (key.trim(), value.strip_prefix('$')) {
            ("N$" | "n$", _) => format!("0x{value}"),
            ("N" | "n", Some(digits)) => format!("0x{digits}"),
            ("N" | "n", None) => value.into(),
            _ => return,
        };
        self.has_candidate = true;
        found.cell(line, &number);
    }

    pub fn finish(&self) -> Result<(), ListError> {
        match self.has_candidate {
            true => Ok(()),
            false => refuse(1, "the Primo input file has no line `N=...`"),
        }
    }
}
