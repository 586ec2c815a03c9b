//! The tests of both halves.

mod client;
mod connections;
mod lab;
mod recorded;
mod representations;
mod rfc8040;
mod rfc8072;
mod script;
mod server;
