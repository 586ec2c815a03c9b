//! What both test binaries need: the proxy as a process, and the files of a model for it.

#![allow(
    dead_code,
    unused_imports,
    reason = "each test binary uses a part of this"
)]

#[path = "../../../protocols/yang-device/tests/lab/mod.rs"]
pub mod lab;

mod model_files;
mod process;
mod proxy;
mod relay;
mod rig;
mod served;

pub use model_files::ModelFiles;
pub use process::{PATIENCE, Process, eventually, output_of};
pub use proxy::Proxy;
pub use rig::{BackEnd, Mishap, Rig};
pub use served::{Protocol, Served};
