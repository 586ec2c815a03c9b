//! The tests of both halves.

mod lab;
mod rfc8040;
mod rfc8072;
