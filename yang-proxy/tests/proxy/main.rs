//! The proxy as a process, with clients and devices in the test's own.

#[path = "../support/mod.rs"]
mod support;

mod frozen;
mod operations;
mod pairs;
mod serving;
mod starting;
mod stopping;
