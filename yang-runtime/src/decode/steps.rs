//! What happens around the members of an object, whoever reads them.

use yang_schema::NodeId;

use super::{Filling, Role, Session};
use crate::error::problem::Misfit;
use crate::error::{Fallible, Note};
use crate::prepared::Prepared;
use crate::reflect::{FieldMut, Object};

/// Whether an object has all that it cannot be without.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Completeness {
    Complete,
    Incomplete,
}

/// Each step makes an object, has `members` read into it, and then checks it. The object starts at
/// `offset` in the document.
pub(crate) trait Steps<'s>: Sized {
    fn session(&mut self) -> &mut Session<'s>;

    /// Reads the instance of the session's anchor into `target`.
    fn top_with(
        &mut self,
        target: &mut dyn Object,
        role: Role,
        offset: usize,
        members: impl FnOnce(&mut Self, &mut Filling<'s, '_>) -> Fallible<()>,
    ) -> Fallible<Completeness> {
        let node = self.session().anchor.node;
        let mut filling = self.session().enter(node, target, offset)?;
        let read = members(self, &mut filling);
        let session = self.session();
        let read = read.and_then(|()| session.check_surroundings(&filling));
        session.settle_unions(filling.object);
        let completeness = session.leave(filling, read, role, offset)?;
        if !session.surroundings.patch_values.is_empty() {
            session.type_patch_values(target);
        }
        Ok(completeness)
    }

    /// Reads a container, or an operation with its input or output.
    #[inline(always)]
    fn container_with(
        &mut self,
        parent: &mut Filling<'s, '_>,
        member: &Prepared,
        offset: usize,
        members: impl FnOnce(&mut Self, &mut Filling<'s, '_>) -> Fallible<()>,
    ) -> Fallible<()> {
        let session = self.session();
        let Some((node, target)) = session.open(parent, member) else {
            return Err(no_place(member.node, offset));
        };
        let mut filling = session.enter(node, target, offset)?;
        let read = members(self, &mut filling);
        let session = self.session();
        if session.leave(filling, read, Role::Container, offset)? == Completeness::Incomplete {
            parent.withdraw(session.schema, member.index());
        }
        Ok(())
    }

    /// Reads one more entry of a list.
    #[inline(always)]
    fn entry_with(
        &mut self,
        parent: &mut Filling<'s, '_>,
        list: &Prepared,
        offset: usize,
        members: impl FnOnce(&mut Self, &mut Filling<'s, '_>) -> Fallible<()>,
    ) -> Fallible<()> {
        let session = self.session();
        let FieldMut::List(rows, new) = parent.field(session.schema, list) else {
            return Err(no_place(list.node, offset));
        };
        let position = rows.count();
        let mut filling = session.enter(list.node, rows.push(new), offset)?;
        let read = members(self, &mut filling);
        let session = self.session();
        let key_slots = &filling.layout.key_slots;
        match session.leave(filling, read, Role::Entry { position }, offset)? {
            // The first entry has no other to clash with.
            Completeness::Complete if position == 0 || key_slots.is_empty() => {}
            Completeness::Complete => session.admit_entry(list.node, key_slots, rows, offset)?,
            Completeness::Incomplete if position == 0 => {
                parent.withdraw(session.schema, list.index())
            }
            Completeness::Incomplete => rows.remove(position),
        }
        Ok(())
    }
}

#[cold]
pub(super) fn no_place(node: NodeId, offset: usize) -> Box<Note> {
    Note::about(node, Misfit::NoPlace).at(offset)
}
