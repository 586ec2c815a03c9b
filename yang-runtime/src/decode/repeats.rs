//! Members that come twice. Lenient mode merges the parts of a container or list, and keeps the
//! first of two values.

use yang_schema::NodeKind;

use super::{Filling, Reader, Role, Session, Source};
use crate::error::Fallible;
use crate::error::problem::{Misfit, Remedy};
use crate::reflect::{self, FieldMut};

impl<'a, 's, S: Source<'a>> Reader<'_, 's, S> {
    /// Deals with a member that the session has not admitted.
    #[cold]
    pub fn not_admitted(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
        start: &S::Start,
    ) -> Fallible<()> {
        if !filling.has(index) {
            return self.source.skip(start, self.session.depth);
        }
        let member = &filling.layout.members[index];
        let node = member.node;
        let read = if filling.take_earlier_guess(index, offset) {
            // An element with the right namespace wins over one that was only taken for it.
            self.session
                .flaw(node, offset, Misfit::RepeatedMember, Remedy::SkippedGuess)?;
            filling.withdraw(self.session.schema, index);
            self.member(filling, index, start)
        } else if member.kind == NodeKind::Container {
            self.session
                .flaw(node, offset, Misfit::RepeatedMember, Remedy::Merged)?;
            self.further_part(filling, index, offset, start)
        } else if matches!(member.kind, NodeKind::List | NodeKind::LeafList) {
            self.session
                .flaw(node, offset, Misfit::RepeatedMember, Remedy::Merged)?;
            self.member(filling, index, start)
        } else {
            self.session.skip(node, offset, Misfit::RepeatedMember)?;
            self.source.skip(start, self.session.depth)
        };
        read.map_err(|note| note.within(node))
    }

    /// Reads more members into a container that has come before.
    fn further_part(
        &mut self,
        parent: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
        start: &S::Start,
    ) -> Fallible<()> {
        let node = parent.layout.members[index].node;
        let Some(object) = self.source.open_object(self.session, node, start)? else {
            return Ok(());
        };
        parent.rare.get_or_insert_default().merged.insert(index);
        let FieldMut::Container(slot) = parent.place(self.session.schema, index) else {
            return Ok(());
        };
        let mut filling = self.session.enter(node, slot.open(), offset)?;
        self.session.mark_present(&mut filling);
        let read = self.members(object, &mut filling);
        // Repeated values are looked for once, after the last part: see `check_merged`.
        if let Some(rare) = &mut filling.rare {
            rare.long_leaf_lists.clear();
            rare.merged.clear();
        }
        self.session
            .leave(filling, read, Role::Container, offset)
            .map(drop)
    }
}

impl<'s> Session<'s> {
    /// Counts what an object already holds as having come.
    fn mark_present(&self, filling: &mut Filling<'s, '_>) {
        for (index, member) in filling.layout.members.iter().enumerate() {
            if !reflect::read_member(self.schema, filling.object, member).is_absent() {
                filling.mark(index);
            }
        }
    }

    /// Drops the values that the leaf-lists in and below a merged container have twice.
    #[cold]
    pub(super) fn check_merged(
        &mut self,
        parent: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
    ) -> Fallible<()> {
        let node = parent.layout.members[index].node;
        if !parent.has(index) {
            return Ok(());
        }
        let FieldMut::Container(slot) = parent.place(self.schema, index) else {
            return Ok(());
        };
        let layout = self.schema.layout(node);
        let mut filling = self.filling(node, slot.open());
        self.mark_present(&mut filling);
        for (index, member) in layout.members.iter().enumerate() {
            match member.kind {
                NodeKind::LeafList => self.drop_repeated_values(&mut filling, index, offset)?,
                NodeKind::Container => self.check_merged(&mut filling, index, offset)?,
                _ => {}
            }
        }
        Ok(())
    }
}
