//! The tests of `yang-coreconf`. Every socket is on 127.0.0.1.

#![cfg(all(feature = "client", feature = "server"))]

#[path = "../../../yang-device/tests/lab/mod.rs"]
mod lab;

mod client;
mod draft;
mod dtls;
mod messages;
mod server;
mod server_coap;
mod simulation;
mod support;
