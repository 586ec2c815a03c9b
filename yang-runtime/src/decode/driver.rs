//! The driver: how an object, a list entry, a value and an anydata are read, in any encoding.

use yang_schema::__private::Member;
use yang_schema::{NodeId, NodeKind};

use super::steps::no_place;
use super::{Filling, Mention, Next, Session, Source, Steps, patch_values};
use crate::error::problem::{Excess, Standalone};
use crate::error::{Diagnostic, Fallible};
use crate::format::annotations::ORIGINAL_TYPE;
use crate::prepared::Prepared;
use crate::reflect::{Annotation, Anydata, DataTree, FieldMut, Object, Target};
use crate::rules::{self, Content};
use crate::syntax::Item;

pub(crate) struct Reader<'r, 's, S> {
    pub session: &'r mut Session<'s>,
    pub source: S,
}

impl<'s, S> Steps<'s> for Reader<'_, 's, S> {
    #[inline(always)]
    fn session(&mut self) -> &mut Session<'s> {
        self.session
    }
}

impl<'a, 's, S: Source<'a>> Reader<'_, 's, S> {
    /// Reads the top of the document, which starts at `offset`, into `target`.
    pub fn top(
        &mut self,
        object: S::Object,
        offset: usize,
        target: &mut dyn Object,
    ) -> Fallible<()> {
        let role = self.session.role_of_top();
        self.top_with(target, role, offset, |reader, filling| {
            reader.members(object, filling)
        })
        .map(drop)
    }

    /// Reads one instance of `node` into `parent`, for a caller that walks the document itself.
    pub fn instance_into(
        &mut self,
        start: &S::Start,
        node: NodeId,
        parent: &mut dyn Object,
    ) -> Fallible<()> {
        let offset = self.source.offset(start);
        let parent_node = self.session.schema[node]
            .data_parent()
            .unwrap_or(NodeId::ROOT);
        let mut filling = self.session.enter(parent_node, parent, offset)?;
        let index = filling
            .layout
            .position(node)
            .ok_or_else(|| no_place(node, offset))?;
        let read = self.member(&mut filling, index, start);
        self.session.depth += 1;
        read.map_err(|note| note.within(node))
    }

    /// Reads the members of an object.
    #[inline(never)]
    pub fn members(
        &mut self,
        mut object: S::Object,
        filling: &mut Filling<'s, '_>,
    ) -> Fallible<()> {
        self.source.before_members(self.session, &object, filling)?;
        while !self.source.take_end(&mut object) {
            let Some((member, mention)) = self.guess_member(&mut object, filling) else {
                match self
                    .source
                    .next_member(self.session, &mut object, filling)?
                {
                    Next::Member(Mention {
                        index,
                        offset,
                        start,
                    }) => self.mentioned(filling, index, offset, start)?,
                    Next::Envelope(inner) => self.envelope(inner, filling)?,
                    Next::End => break,
                }
                continue;
            };
            if !filling.admit_at_once(member, S::LISTS) {
                self.mentioned(filling, member.index(), mention.offset, mention.start)?;
                continue;
            }
            let start = &mention.start;
            let read = match member.kind {
                NodeKind::Leaf if self.take_value(filling, member, start) => continue,
                NodeKind::Container => self.container(filling, member, start),
                NodeKind::List | NodeKind::LeafList => self.entries(filling, member, start),
                _ => self.member(filling, member.index(), start),
            };
            read.map_err(|note| note.within(member.node))?;
        }
        self.source.after_members(self.session, object, filling)
    }

    /// Reads a member whose name has been read, if it may come here.
    #[inline(never)]
    fn mentioned(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
        start: S::Start,
    ) -> Fallible<()> {
        if !self.session.admit(filling, index, offset, S::LISTS)? {
            return self.not_admitted(filling, index, offset, &start);
        }
        if let Some(leaf) = filling.shortcuts.get(index)
            && leaf.kind == NodeKind::Leaf
            && self.take_value(filling, leaf, &start)
        {
            return Ok(());
        }
        let node = filling.layout.members[index].node;
        self.member(filling, index, &start)
            .map_err(|note| note.within(node))
    }

    #[cold]
    fn envelope(&mut self, object: S::Object, filling: &mut Filling<'s, '_>) -> Fallible<()> {
        let depth = self.session.depth;
        self.session.depth = depth
            .checked_sub(1)
            .ok_or_else(|| Excess::Depth.at(self.source.mark()))?;
        let read = self.members(object, filling);
        self.session.depth = depth;
        read
    }

    /// Reads a member that has been admitted.
    #[inline(never)]
    pub fn member(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        start: &S::Start,
    ) -> Fallible<()> {
        let member = &filling.table.members[index];
        match member.kind {
            NodeKind::Leaf => self.value(filling, index, start),
            NodeKind::List | NodeKind::LeafList => self.entries(filling, member, start),
            NodeKind::Anydata | NodeKind::Anyxml => self.content(filling, index, start),
            _ => self.container(filling, member, start),
        }
    }

    #[inline(always)]
    fn container(
        &mut self,
        filling: &mut Filling<'s, '_>,
        member: &Prepared,
        start: &S::Start,
    ) -> Fallible<()> {
        let offset = self.source.offset(start);
        let Some(object) = self.source.open_object(self.session, member.node, start)? else {
            return Ok(());
        };
        self.container_with(filling, member, offset, |reader, inner| {
            reader.members(object, inner)
        })
    }

    #[inline(never)]
    fn entries(
        &mut self,
        filling: &mut Filling<'s, '_>,
        member: &Prepared,
        start: &S::Start,
    ) -> Fallible<()> {
        let Some(mut list) = self.source.open_list(self.session, member.node, start)? else {
            return Ok(());
        };
        filling.start_list(member);
        if member.kind == NodeKind::List {
            while let Some(start) = self.source.next_entry(&mut list)? {
                self.list_entry(filling, member, &start)?;
            }
            return Ok(());
        }
        let takes_shortcuts = !filling.shortcuts.is_empty();
        while let Some(start) = self.source.next_entry(&mut list)? {
            if !(takes_shortcuts && self.take_value(filling, member, &start)) {
                self.value(filling, member.index(), &start)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn list_entry(
        &mut self,
        filling: &mut Filling<'s, '_>,
        list: &Prepared,
        start: &S::Start,
    ) -> Fallible<()> {
        let offset = self.source.offset(start);
        let Some(object) = self.source.open_object(self.session, list.node, start)? else {
            return Ok(());
        };
        self.entry_with(filling, list, offset, |reader, entry| {
            reader.members(object, entry)
        })
    }

    /// Reads the value of a leaf, or one of a leaf-list.
    #[inline(never)]
    pub fn value(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        start: &S::Start,
    ) -> Fallible<()> {
        let offset = self.source.offset(start);
        let node = filling.layout.members[index].node;
        let Some(written) = self.source.value(self.session, node, start)? else {
            return Ok(());
        };
        if self.source.has_annotations(start) {
            return self.annotated_value(filling, index, start, &written, offset);
        }
        self.store(filling, index, start, &written, None, offset)
            .map(drop)
    }

    #[cold]
    fn annotated_value(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        start: &S::Start,
        written: &Item<'_>,
        offset: usize,
    ) -> Fallible<()> {
        let mut annotations =
            self.annotations(filling.layout.members[index].node, start, offset)?;
        let original = annotations
            .extract_if(.., |each| each.name == ORIGINAL_TYPE)
            .last();
        let original = original.as_ref().map(|each| each.value.value.text());
        if let Stored::Yes =
            self.store(filling, index, start, written, original.as_deref(), offset)?
        {
            let target = filling.target_of_last(self.session.schema, index);
            filling.annotate(&target, annotations);
        }
        Ok(())
    }

    pub fn annotations(
        &mut self,
        node: NodeId,
        start: &S::Start,
        offset: usize,
    ) -> Fallible<Vec<Annotation>> {
        let written = self.source.annotations(self.session, node, start);
        self.session.admit_annotations(node, written, offset)
    }

    /// Stores what a written value means. `original` names the member of its union, if the
    /// document says which it is.
    #[inline(always)]
    fn store(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        start: &S::Start,
        written: &Item<'_>,
        original: Option<&str>,
        offset: usize,
    ) -> Fallible<Stored> {
        let Self { session, source } = self;
        let Member { node, module, .. } = filling.layout.members[index];
        let ty = session.schema[node].value_type();
        let interpret = |ty| source.interpret(start, ty, module, written);
        let scalar = match original {
            Some(original) => session.read_as(node, original, written, offset, |ty| {
                Ok(interpret(ty)?.value)
            })?,
            None => match interpret(ty) {
                Ok(first)
                    if let Item::Text(text) = written
                        && session.schema.needs_target(ty, first.member) =>
                {
                    Some(
                        session
                            .undecided
                            .hold(session.schema, node, text, first, |ty| {
                                Ok(interpret(ty)?.value)
                            }),
                    )
                }
                Ok(scalar) => Some(session.note_if_not_canonical(node, written, scalar, offset)?),
                Err(fault) => source.with_names(start, module, |names| {
                    session.mend(node, written, names, fault, offset)
                })?,
            },
        };
        let Some(mut scalar) = scalar else {
            return Ok(Stored::No);
        };
        source.detach(session, node, start, written, &mut scalar)?;
        filling
            .store(session.schema, index, scalar, offset)
            .map(|()| Stored::Yes)
    }

    /// Reads an anydata or anyxml: as a tree if its content fits the schema, and else as it is.
    #[cold]
    fn content(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        start: &S::Start,
    ) -> Fallible<()> {
        let member @ &Member { node, kind, .. } = &filling.layout.members[index];
        let rules = Content::of(kind);
        let offset = self.source.offset(start);
        let mut annotations = self.annotations(node, start, offset)?;
        let own_element = self
            .source
            .own_element(start)
            .filter(|_| rules == Content::Opaque);

        let mark = self.source.mark();
        let typed = if patch_values::target_beside(self.session.schema, node).is_some() {
            self.session.surroundings.patch_values.insert(node);
            None
        } else {
            self.typed_content(start, offset)
        };
        let mut content = match (typed, rules) {
            (Some(Ok(tree)), Content::Modelled) => Anydata::from(tree),
            (typed, _) => {
                self.source.rewind(mark);
                let raw = self.source.capture(start, rules, self.session.depth)?;
                Anydata::as_read(raw, typed)
            }
        };
        if let Some(Err(problem)) = content.raw().map(|raw| rules::check_content(raw, rules)) {
            return self.session.skip(node, offset, problem);
        }
        if rules == Content::Modelled
            && let Some(metadata) = self.source.take_annotations(&mut content)
        {
            annotations = self.session.admit_metadata(node, &metadata, offset)?;
        }
        if let FieldMut::Any(slot) = filling.place(self.session.schema, index) {
            *slot = Some(content.with_own_element(own_element));
        }
        filling.annotate(&Target::member(member.name()), annotations);
        Ok(())
    }

    /// Reads content as a strict decoder of a datastore would. `None` if it has no members, and an
    /// error if they do not fit.
    fn typed_content(
        &mut self,
        start: &S::Start,
        offset: usize,
    ) -> Option<Result<DataTree, Box<Diagnostic>>> {
        let object = self.source.open_content(start)?;
        let inner = self.session.for_content();
        let mut tree = DataTree::empty(inner.anchor.clone());
        let outer = std::mem::replace(self.session, inner);
        let read = self.top(object, offset, &mut tree.root);
        let inner = std::mem::replace(self.session, outer);
        Some(inner.finish_content(read).map(|()| tree))
    }
}

/// Whether a written value gave the tree a value.
enum Stored {
    Yes,
    No,
}
