//! The inside of an object or a list, as a value for a serializer.

use std::cell::{Cell, RefCell};

use serde::ser::{self, SerializeMap, SerializeSeq};
use serde::{Serialize, Serializer};

use super::sink::{Compound, InMap, InSequence, SerdeSink};
use crate::encode::{Checked, Contents, Encoder, Pass, Sequence, Source, Writer};
use crate::error::{Fallible, Note};
use crate::format::Format;
use crate::format::json::metadata::metadata;
use crate::prepared::Prepared;
use crate::syntax::Item;

/// Writes `source` in the form `format`.
pub(super) fn write<S: Serializer>(
    source: &Source<'_>,
    format: Format,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let written = Encoder::lossless(format).drive(source, None, |pass, node, object, framing| {
        pass.start(node, object, framing);
        let (annotations, contents) = pass.contents(format, node, object)?;
        let top = Nested::new(
            pass,
            Members {
                annotations: &annotations,
                contents: &contents,
            },
        );
        let serialized = top.serialize(serializer);
        top.note.take().map_or(Ok(serialized), Err)
    });
    written.map_err(ser::Error::custom)?.value
}

/// Serializing it starts a new sink, and has the driver write `inside` there.
pub(super) struct Nested<'n, 's, 'w, T> {
    pass: RefCell<&'n mut Pass<'s, 'w>>,
    pub inside: T,
    /// Why the driver stopped. It goes round the serializer, to get its path on the way out.
    pub note: Cell<Option<Box<Note>>>,
}

pub(super) struct Members<'m> {
    pub annotations: &'m [Checked<'m>],
    pub contents: &'m Contents<'m>,
}

pub(super) struct Entries<'e> {
    pub member: &'e Prepared,
    pub sequence: Sequence<'e>,
    /// The annotations of the entries of a leaf-list, for the map around it.
    pub metadata: Cell<Option<Item<'static>>>,
}

impl<'n, 's, 'w, T> Nested<'n, 's, 'w, T> {
    #[inline]
    pub fn new(pass: &'n mut Pass<'s, 'w>, inside: T) -> Self {
        Self {
            pass: RefCell::new(pass),
            inside,
            note: Cell::new(None),
        }
    }

    /// The map or sequence to end, once the driver has `written` into `sink`.
    #[inline(always)]
    fn finish<C: Compound>(
        &self,
        sink: SerdeSink<C>,
        written: Fallible<()>,
    ) -> Result<C, C::Error> {
        match (sink.failure, written) {
            (None, Ok(())) => Ok(sink.compound),
            (Some(failure), _) => Err(failure),
            (None, Err(note)) => {
                self.note.set(Some(note));
                Err(ser::Error::custom("the data does not fit its schema"))
            }
        }
    }
}

impl Serialize for Nested<'_, '_, '_, Members<'_>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Members {
            annotations,
            contents,
        } = self.inside;
        let pass = &mut **self.pass.borrow_mut();
        let format = pass.options.format;
        // Counting takes a second walk, and only binary formats write a count.
        let count = (format == Format::Cbor).then(|| contents.count());
        let sink = SerdeSink::new(InMap(serializer.serialize_map(count)?), format);
        let mut writer = Writer { pass, sink };
        if !annotations.is_empty() {
            writer.sink.pair(&Item::text("@"), &metadata(annotations));
        }
        let written = writer.all_members(&mut (), contents);
        self.finish(writer.sink, written)?.0.end()
    }
}

impl Serialize for Nested<'_, '_, '_, Entries<'_>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Entries {
            member, sequence, ..
        } = self.inside;
        let pass = &mut **self.pass.borrow_mut();
        let entries = InSequence(serializer.serialize_seq(Some(sequence.count()))?);
        let sink = SerdeSink::new(entries, pass.options.format);
        let mut writer = Writer { pass, sink };
        let written = writer.entries((), member, sequence);
        if let Some(metadata) = writer.sink.entries.take() {
            self.inside.metadata.set(Some(metadata));
        }
        self.finish(writer.sink, written)?.0.end()
    }
}
