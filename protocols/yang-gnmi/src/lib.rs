//! gNMI for YANG data, in generated types or a [`DataTree`](yang_runtime::DataTree).
//!
//! | To | Use | Feature |
//! |---|---|---|
//! | read and edit a device | `connect`, and a `yang_device::Client` over it | `client` |
//! | keep a tree up to date from telemetry | `Mirror` | `client` |
//! | serve any device | `listen` | `server` |
//! | apply a notification, or read a `SetRequest` | [`Reader`] | |
//! | write a tree as notifications, or an edit as a `SetRequest` | [`Writer`] | |
//!
//! Both features are on by default. Without them there is no transport and no async runtime: the
//! messages of [`proto`] can then come from a file, a message bus or another gRPC library.

pub mod proto;

#[cfg(feature = "client")]
mod client;
#[cfg(any(feature = "client", feature = "server"))]
mod grpc;
mod leaves;
mod paths;
mod pattern;
mod reader;
#[cfg(feature = "server")]
mod server;
mod values;
mod wire;
mod writer;

#[cfg(feature = "client")]
pub use client::{Connection, Mirror, Progress, connect};
pub use reader::Reader;
#[cfg(feature = "server")]
pub use server::listen;
pub use writer::Writer;
#[cfg(any(feature = "client", feature = "server"))]
pub use yang_device::{Error, Options};
