//! The program is in `main.rs`. This library only runs the README's code as its doctests.

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
mod readme {}
