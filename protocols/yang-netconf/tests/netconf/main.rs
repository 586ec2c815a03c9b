//! Both halves, each against a peer that the tests script, and against each other.

#![cfg(all(feature = "client", feature = "server"))]

mod candidate;
mod client;
mod framing;
mod logins;
mod scripted;
mod server;
mod support;
mod transactions;
