//! Numbers coming in: one as an expression, or many in a file.

mod expression;
mod list;

pub use expression::{Number, NumberError, parse_number};
pub(super) use expression::{from_digits, too_large};
pub use list::dh_parameters_pem;
pub use list::{Entry, Item, Layout, ListError, NumberReader, read_numbers};
