//! What happens while a tree is read.
//!
//! One driver, [`Reader`], reads every encoding. It asks a [`Source`] for the next member or
//! value, and fills the tree. The [`Session`] beside it knows the options and what has gone wrong.
//! serde cannot be asked, as it calls its reader, so `format::serde` takes the same [`Steps`] in
//! its callbacks.

mod admission;
mod annotations;
mod decoder;
mod driver;
mod filling;
mod flaws;
mod mend;
mod patch_values;
mod repeats;
mod session;
mod shortcuts;
mod source;
mod steps;
mod stream;
mod unions;

pub(crate) use annotations::WrittenAnnotation;
pub use decoder::{Decode, Decoder, Read};
pub(crate) use decoder::{Input, Request, depth_of, resolve};
pub(crate) use driver::Reader;
pub(crate) use filling::Filling;
pub(crate) use flaws::Fate;
pub(crate) use mend::{Mended, exact_number, mend};
pub(crate) use patch_values::qualify_target;
pub(crate) use session::{Role, Session};
pub(crate) use source::{Level, Lists, Mention, Next, Source};
pub(crate) use steps::{Completeness, Steps};
pub use stream::EntryReader;
pub(crate) use stream::{ListPath, Resumable, Window};
