//! The tests of yang-device. Those that wait for timeouts run on a paused clock.

#[path = "../lab/mod.rs"]
mod lab;

mod agent;
mod catalog;
mod client;
mod composite;
mod datastore;
mod each_step;
mod journal;
mod logins;
mod models;
mod service;
mod urls;
