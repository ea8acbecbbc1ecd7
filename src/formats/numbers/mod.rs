//! Numbers coming in: one as an expression, or many in a file.

mod expression;
mod list;

pub use expression::{Number, NumberError, parse_number};
pub use list::{Entry, Item, Layout, ListError, NumberReader, read_numbers};
