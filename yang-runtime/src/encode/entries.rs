//! Writing the entries of one list to a stream.

use std::borrow::Borrow;
use std::io;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector};

use super::{Brackets, Contents, Encoder, Pass, Writer};
use crate::decode::ListPath;
use crate::error::problem::{Misuse, Standalone};
use crate::error::{Error, Fallible, Note};
use crate::format::cbor::CborSink;
use crate::format::json::JsonSink;
use crate::format::xml::XmlSink;
use crate::format::{Format, Outcome};
use crate::reflect::{self, Anchor, Dynamic, FieldMut, Object};
use crate::types::Generated;

/// Calls its argument with each entry, up to the first error.
type EachEntry<'e> = &'e mut dyn FnMut(&mut dyn FnMut(&dyn Object) -> Fallible<()>) -> Fallible<()>;

impl Encoder {
    /// Writes a document that holds only the list at `list`, and takes the entries from an iterator
    /// one at a time, so that they need not all be in memory.
    ///
    /// If the list is inside another list, the path must give the keys of the outer entry. Each
    /// entry is checked as a document of its own, so two entries with the same key are not noticed.
    /// CBOR gets an array of indefinite length. After an error, part of the document may have been
    /// written.
    ///
    /// If the entries are borrowed, name their type:
    /// `write_entries::<Route>(file, &path, &routes)`.
    pub fn write_entries<T: Generated>(
        &self,
        writer: impl io::Write,
        list: &InstanceIdentifier,
        entries: impl IntoIterator<Item = impl Borrow<T>>,
    ) -> Result<Outcome<()>, Error> {
        self.try_write_entries::<T, Error>(writer, list, entries.into_iter().map(Ok))
    }

    /// Writes a list as [`write_entries`](Self::write_entries) does, from an iterator of `Result`s,
    /// such as an [`EntryReader`](crate::EntryReader).
    ///
    /// At the first `Err`, this returns that error and leaves the document unfinished.
    pub fn try_write_entries<T: Generated, E: From<Error>>(
        &self,
        mut writer: impl io::Write,
        list: &InstanceIdentifier,
        entries: impl IntoIterator<Item = Result<impl Borrow<T>, E>>,
    ) -> Result<Outcome<()>, E> {
        let anchor = T::type_anchor();
        let of_entry = Self {
            parent: None,
            ..self.clone()
        };
        let mut entries = entries.into_iter();
        let mut failure = None;
        let written = self.stream(&anchor, list, &mut writer, &mut |write| {
            entries.try_for_each(|entry| {
                let reshaped = entry
                    .and_then(|entry| Ok((of_entry.reshaped(&anchor, entry.borrow())?, entry)));
                match reshaped {
                    Ok((Some(tree), _)) => write(&tree.root),
                    Ok((None, entry)) => write(entry.borrow()),
                    Err(error) => {
                        failure = Some(error);
                        Err(Note::stop())
                    }
                }
            })
        });
        failure.map_or_else(|| Ok(written?), Err)
    }

    fn stream(
        &self,
        anchor: &Anchor,
        list: &InstanceIdentifier,
        writer: &mut dyn io::Write,
        each: EachEntry<'_>,
    ) -> Result<Outcome<()>, Error> {
        let schema = &*anchor.schema;
        let way = ListPath::new(anchor, list, self.parent.as_ref())?;
        let lacks_keys = |depth: usize| {
            !schema[way.nodes[depth]].keys.is_empty()
                && matches!(way.selector(depth), Selector::None)
        };
        if (way.top..way.nodes.len() - 1).any(lacks_keys) {
            return Err(Misuse::ParentWithoutKeys { path: way.parent }.error());
        }
        let mut pass = Pass::new(schema, self, Some(&mut *writer));
        let rest = match self.format {
            Format::Json => list_document(&mut pass, JsonSink::new(self.layout), &way, each)
                .map(|sink| sink.text.out.into_bytes()),
            Format::Xml => list_document(&mut pass, XmlSink::new(self), &way, each)
                .map(|sink| sink.text.out.into_bytes()),
            _ => {
                list_document(&mut pass, CborSink::new(self), &way, each).and_then(CborSink::finish)
            }
        };
        let outcome = pass.finish(rest, &way.parent)?;
        writer.write_all(&outcome.value)?;
        writer.flush()?;
        Ok(outcome.map(drop))
    }
}

/// Writes the whole document, and gives back the sink with what has not yet gone to the writer.
fn list_document<S: Brackets>(
    pass: &mut Pass<'_, '_>,
    sink: S,
    way: &ListPath,
    each: EachEntry<'_>,
) -> Fallible<S> {
    let schema = pass.schema;
    let node = way.top_node(schema);
    let mut writer = Writer { pass, sink };
    if let Some(mut top) = writer.sink.bare_top(schema, node, way.framing) {
        writer.way_down(&mut top, way, way.top, each)?;
        return Ok(writer.sink);
    }
    let outline = outline(schema, node, &Selector::None, way.nodes[way.top]);
    let contents = Contents::plain(schema, node, &outline);
    let mut top = writer
        .sink
        .open_top(writer.pass, way.framing, &[], &contents)?;
    writer.way_down(&mut top, way, way.top, each)?;
    writer.sink.close_object(writer.pass, top, None);
    Ok(writer.sink)
}

/// An instance of `node` with the members that are written in it: its keys, and an empty `child`.
fn outline(schema: &Schema, node: NodeId, keys: &Selector, child: NodeId) -> Dynamic {
    let mut outline = Dynamic::default();
    reflect::set_keys(schema, node, &mut outline, keys);
    match reflect::write(schema, &mut outline, child) {
        FieldMut::Container(slot) => _ = slot.open(),
        FieldMut::List(rows, new) => _ = rows.push(new),
        _ => {}
    }
    outline
}

impl<S: Brackets> Writer<'_, '_, '_, S> {
    /// Writes the node at `depth` of the way into `open`, with all that is below it.
    fn way_down(
        &mut self,
        open: &mut S::Object,
        way: &ListPath,
        depth: usize,
        each: EachEntry<'_>,
    ) -> Fallible<()> {
        let schema = self.pass.schema;
        let node = way.nodes[depth];
        let member = self.prepared(node)?;
        let place = self.sink.name(self.pass, open, member)?;
        let Some(&child) = way.nodes.get(depth + 1) else {
            self.sink.open_list(None);
            let mut positions = 0..;
            each(&mut |entry| {
                // With the writer out of reach, an entry stays whole, and CBOR need not count first.
                let writer = self.pass.writer.take();
                let written = self.entry(place, member, entry, positions.next().unwrap_or(0));
                self.pass.writer = writer;
                written.and_then(|()| self.flush())
            })?;
            self.sink.close_list(self.pass, place, member, None);
            return Ok(());
        };
        let is_list = member.kind == NodeKind::List;
        if is_list {
            self.sink.open_list(Some(1));
            self.sink.start_entry();
        }
        let outline = outline(schema, node, way.selector(depth), child);
        let contents = Contents::plain(schema, node, &outline);
        let mut inner = self
            .sink
            .open_object(self.pass, place, member, &[], &contents)?;
        self.keys(&mut inner, node, &outline, None)?;
        self.way_down(&mut inner, way, depth + 1, each)?;
        self.sink.close_object(self.pass, inner, Some(member));
        if is_list {
            self.sink.close_list(self.pass, place, member, Some(1));
        }
        Ok(())
    }
}
