//! Reading the entries of one list from a stream.

mod list_path;
mod walk;
mod window;

use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::{fmt, io};

pub(crate) use list_path::ListPath;
pub(crate) use walk::Resumable;
use walk::{AnyWalk, Progress, Walk};
pub(crate) use window::Window;
use yang_schema::InstanceIdentifier;

use super::Decoder;
use crate::error::problem::{Excess, Standalone};
use crate::error::{Diagnostic, Error};
use crate::format::Format;
use crate::format::maps::{CborParts, JsonParts};
use crate::format::xml::XmlParts;
use crate::reflect::{Anchor, Object};
use crate::types::Generated;

impl Decoder {
    /// Returns an iterator that reads the entries of the list at `list` one at a time, from a
    /// document of any size.
    ///
    /// The list may be inside another list. If the path has no keys for the outer list, the entries
    /// come from all of its entries. If it has keys, they come only from that entry, and the
    /// document must give those keys before the inner list.
    ///
    /// Each entry is checked as a document of its own, so two entries with the same key are not
    /// noticed. Outside the list, the reader checks syntax and names, and skips the values. Text
    /// must be UTF-8, and [`Limits::input_size`](crate::Limits::input_size) bounds one entry.
    ///
    /// This call reads nothing yet, and fails if `list` is not a list of `T`. You need not wrap
    /// `reader` in a `BufReader`.
    pub fn read_entries<T: Generated, R: io::Read>(
        &self,
        reader: R,
        list: &InstanceIdentifier,
    ) -> Result<EntryReader<T, R>, Error> {
        Ok(EntryReader {
            reader,
            stream: Stream::new(self, T::type_anchor(), list)?,
            entry: PhantomData,
        })
    }
}

/// An iterator that reads the entries of one list from a stream. [`Decoder::read_entries`] creates
/// it.
///
/// It ends after the first error. You know that the document was complete and well-formed only once
/// the iterator has ended without one.
#[must_use = "it reads nothing until it is iterated"]
pub struct EntryReader<T, R> {
    reader: R,
    stream: Stream,
    entry: PhantomData<fn() -> T>,
}

impl<T, R> EntryReader<T, R> {
    /// Returns the path of the parent of the entry that was read last, with the keys that the
    /// document has given so far. For a list inside another list, this tells which outer entry it
    /// is in.
    pub fn parent(&self) -> InstanceIdentifier {
        self.stream.walk.path()
    }

    /// Returns the warnings that have gathered since the last call.
    ///
    /// Call this from time to time: reading fails once more than
    /// [`Limits::warnings`](crate::Limits::warnings) have gathered.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.stream.warnings)
    }
}

impl<T: Generated, R: io::Read> Iterator for EntryReader<T, R> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let mut entry = T::new_blank();
            match self.stream.step(&mut self.reader, &mut entry) {
                Ok(Progress::Entry) => return Some(Ok(entry)),
                Ok(Progress::Other) => {}
                Ok(Progress::End) => return None,
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl<T: Generated, R: io::Read> FusedIterator for EntryReader<T, R> {}

impl<T, R> fmt::Debug for EntryReader<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EntryReader")
            .field("parent", &self.parent())
            .finish_non_exhaustive()
    }
}

/// The part of an [`EntryReader`] that is the same for every type.
struct Stream {
    walk: Box<dyn AnyWalk>,
    warnings: Vec<Diagnostic>,
    most_warnings: usize,
    has_ended: bool,
}

impl Stream {
    fn new(decoder: &Decoder, entry: Anchor, list: &InstanceIdentifier) -> Result<Self, Error> {
        let way = ListPath::new(&entry, list, decoder.parent.as_ref())?;
        let options = decoder.clone();
        Ok(Self {
            walk: match decoder.format {
                Format::Json => Box::new(Walk::<JsonParts>::new(options, entry, way)),
                Format::Xml => Box::new(Walk::<XmlParts>::new(options, entry, way)),
                _ => Box::new(Walk::<CborParts>::new(options, entry, way)),
            },
            warnings: Vec::new(),
            most_warnings: decoder.limits.warnings,
            has_ended: false,
        })
    }

    fn step(
        &mut self,
        reader: &mut dyn io::Read,
        target: &mut dyn Object,
    ) -> Result<Progress, Error> {
        // An error leaves this set.
        if std::mem::replace(&mut self.has_ended, true) {
            return Ok(Progress::End);
        }
        let outcome = self.walk.step(reader, target)?;
        self.warnings.extend(outcome.warnings);
        if self.warnings.len() > self.most_warnings {
            return Err(Excess::Warnings {
                limit: self.most_warnings,
            }
            .error());
        }
        self.has_ended = matches!(outcome.value, Progress::End);
        Ok(outcome.value)
    }
}
