//! Finding the data in an XML document.
//!
//! A datastore is the top-level elements. Any other node is its own element, which may stand alone
//! or lie where a device sends it: below its ancestors, in `<data>` and `<rpc-reply>`.

use yang_schema::NodeId;

use super::envelope::Envelope;
use super::source::{Open, XmlSource};
use super::values::module_of;
use crate::decode::{Level, Reader, Session, Source};
use crate::error::problem::{Excess, Malformed, Misfit, Standalone, Unknown};
use crate::error::{Fallible, Note};
use crate::format::Framing;
use crate::reflect::Object;
use crate::syntax::xml::{Tag, is_blank};

pub(crate) fn read_document(
    session: &mut Session<'_>,
    text: &str,
    target: &mut dyn Object,
) -> Fallible<()> {
    refuse_json(text)?;
    let mut source = XmlSource::new(text, session.schema)?;
    let start = source.mark();
    // Only a document with nothing at all in it is an empty tree.
    if source.cursor.next_element(&Tag::DOCUMENT)?.is_none() && !is_blank(text) {
        return Err(Malformed::XmlNoElement.at(text.len()));
    }
    source.rewind(start);
    let lineage = match session.framing {
        Framing::Value => session.schema.lineage(session.anchor.node),
        Framing::Subtree => Vec::new(),
    };
    let mut search = Search {
        reader: Reader { session, source },
        target,
        is_found: false,
    };
    let way = search.way_down(&Tag::DOCUMENT, &lineage, search.reader.session.depth)?;
    search.reader.source.rewind(start);
    if let Some(way) = way {
        search.find(
            &Tag::DOCUMENT,
            way,
            Level::Document,
            search.reader.session.depth,
        )?;
    }
    if search.is_found {
        return Ok(());
    }
    // If its ancestors were there without it, no members are left, and it is empty.
    search
        .reader
        .top(Open::new(Tag::DOCUMENT, Level::Document), 0, search.target)
}

pub(super) fn refuse_json(text: &str) -> Fallible<()> {
    if text.trim_ascii_start().starts_with(['{', '[']) {
        return Err(Malformed::OtherText {
            expected: "XML",
            found: "JSON",
        }
        .at(0));
    }
    Ok(())
}

/// The search for the one instance of the node that is being read.
struct Search<'r, 's, 'a, 't> {
    reader: Reader<'r, 's, XmlSource<'s, 'a>>,
    target: &'t mut dyn Object,
    is_found: bool,
}

impl<'a> Search<'_, '_, 'a, '_> {
    fn is_instance(&self, tag: &Tag<'a>, node: NodeId) -> bool {
        let node = &self.reader.session.schema[node];
        node.name == tag.name && module_of(tag.number) == Some(node.module)
    }

    /// The envelope that `tag` starts, if it has data in it.
    fn wrapper(&self, tag: &Tag<'a>) -> Option<Envelope> {
        let envelope = self.reader.source.envelope_of(self.reader.session, tag);
        envelope.filter(|envelope| matches!(envelope, Envelope::Wrapper | Envelope::Reply))
    }

    /// The end of `lineage` that the elements in `parent` start: all of it, or the node alone.
    /// `None` if they start neither, and so can only be the node's members.
    fn way_down<'l>(
        &mut self,
        parent: &Tag<'a>,
        lineage: &'l [NodeId],
        depth: usize,
    ) -> Fallible<Option<&'l [NodeId]>> {
        let (Some(&top), Some(&own)) = (lineage.first(), lineage.last()) else {
            return Ok(None);
        };
        while let Some(tag) = self.reader.source.cursor.next_element(parent)? {
            let schema = self.reader.session.schema;
            let is_member = module_of(tag.number)
                .is_some_and(|module| schema.child(own, module, tag.name).is_some());
            if self.is_instance(&tag, own) && (!parent.is_element() || own == top || !is_member) {
                return Ok(Some(&lineage[lineage.len() - 1..]));
            } else if is_member {
                return Ok(None);
            } else if self.is_instance(&tag, top) {
                return Ok(Some(lineage));
            }
            let depth = depth
                .checked_sub(1)
                .ok_or_else(|| Excess::Depth.at(tag.offset))?;
            if self.wrapper(&tag).is_some() {
                return self.way_down(&tag, lineage, depth);
            }
            self.reader.source.skip(&tag, depth)?;
        }
        Ok(None)
    }

    /// Reads the instance that `way` leads to from `parent`. The other nodes of the model that are
    /// around it were not asked for, and are passed over.
    fn find(
        &mut self,
        parent: &Tag<'a>,
        way: &[NodeId],
        level: Level,
        depth: usize,
    ) -> Fallible<()> {
        let Some((&next, rest)) = way.split_first() else {
            return Ok(());
        };
        let schema = self.reader.session.schema;
        let above = schema[next].data_parent().unwrap_or(NodeId::ROOT);
        while let Some(tag) = self.reader.source.cursor.next_element(parent)? {
            let depth = depth
                .checked_sub(1)
                .ok_or_else(|| Excess::Depth.at(tag.offset))?;
            let Reader { session, source } = &mut self.reader;
            if let Some(envelope) = source
                .envelope_of(session, &tag)
                .filter(|_| level == Level::Document)
            {
                if source
                    .envelope(session, envelope, tag, parent, above)?
                    .is_some()
                {
                    self.find(&tag, way, level, depth)?;
                }
            } else if !self.is_instance(&tag, next) {
                self.pass_over(&tag, above, depth)?;
            } else if !rest.is_empty() {
                self.find(&tag, rest, Level::Inner, depth)?;
            } else if std::mem::replace(&mut self.is_found, true) {
                return Err(Note::about(next, Misfit::SecondInstance).at(tag.offset));
            } else {
                self.reader
                    .top(Open::new(tag, Level::Inner), tag.offset, self.target)?;
            }
        }
        Ok(())
    }

    fn pass_over(&mut self, tag: &Tag<'a>, parent: NodeId, depth: usize) -> Fallible<()> {
        let Reader { session, source } = &mut self.reader;
        let sibling =
            module_of(tag.number).and_then(|module| session.schema.child(parent, module, tag.name));
        if sibling.is_none() && session.wanted.is_none() {
            let member = Unknown {
                written: tag.name.to_owned(),
                namespace: Some(source.cursor.namespace(tag).to_owned()),
                ..Unknown::default()
            };
            session.skip(parent, tag.offset, Misfit::UnknownMember { member })?;
        }
        source.skip(tag, depth)
    }
}
