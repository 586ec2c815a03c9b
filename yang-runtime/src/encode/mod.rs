//! What happens while a tree is written.
//!
//! One driver, [`Writer`], writes every encoding. It walks the tree, checks it, and tells a
//! [`Sink`] what comes next. The [`Pass`] beside it knows the options and what has been lost.

mod content;
mod driver;
mod encoder;
mod entries;
mod members;
mod pass;
mod shortcuts;
mod sink;
mod unions;

pub(crate) use driver::{Sequence, Writer, write_document};
pub use encoder::{Encode, Encoder, Source};
pub(crate) use pass::{Checked, Pass};
pub(crate) use shortcuts::Simple;
pub(crate) use sink::{Brackets, Contents, Nest, Sink};
