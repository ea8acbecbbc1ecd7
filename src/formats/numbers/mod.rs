//! Numbers coming in: one as an expression, or many in a file.

mod dh;
mod expression;
mod list;

pub use dh::dh_parameters_pem;
pub use expression::{Number, NumberError, parse_number};
pub(super) use expression::{from_digits, too_large};
pub use list::{Entry, Item, read_numbers};
