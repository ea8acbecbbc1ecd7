//! The descent: from n to a smaller probable prime q, whose primality implies that of n.
//!
//! A [`step`] chooses [`discriminants`] −d, takes the square roots that they need ([`supply`]), solves
//! 4n = t² + d·v² ([`cornacchia`]), and tests what is left of the [`orders`] n + 1 ± t without their small factors. The [`cost`] model
//! says how much of each to do, and [`work_split`] how workers share it. No curve is computed here.

pub mod class_numbers;
mod constants;
pub mod cornacchia;
pub mod cost;
pub mod discriminants;
pub mod orders;
mod squares;
pub mod step;
mod supply;
mod work_split;
