//! Single nodes in CBOR with SIDs, as CORECONF carries them. All of this may change in any release.
//!
//! A request names nodes in a sequence of instance-identifiers, and gives values in a sequence of
//! maps from such an identifier to the node's value.

mod identifiers;
mod pairs;
mod read;
mod write;

pub use identifiers::{Identifier, Target, read_identifiers};
pub use pairs::{Pair, read_pairs};
pub use read::read_datastore;
pub use write::Writer;
use yang_schema::{InstanceIdentifier, Schema};

use crate::error::{Diagnostic, Error, ErrorKind, Note, Offsets, Setting};

/// CBOR that is well-formed, but not what its media type asks for.
fn malformed(message: impl Into<String>) -> Error {
    let diagnostic = Diagnostic::stated("rpc", "malformed-message", message.into());
    Error::new(ErrorKind::Syntax, diagnostic)
}

fn refused(tag: &str, app_tag: Option<&str>, message: String) -> Error {
    let diagnostic = Diagnostic::stated("application", tag, message);
    Error::new(ErrorKind::Data, diagnostic.with_app_tag(app_tag))
}

fn error_of(schema: &Schema, note: Box<Note>) -> Error {
    let setting = Setting {
        schema,
        base: &InstanceIdentifier::root(),
        offsets: Offsets::Bytes,
    };
    setting.error(note)
}
