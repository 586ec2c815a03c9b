//! Whether a member or a list entry may join those that have come before it.

use yang_schema::{NodeId, NodeKind};

use super::{Filling, Lists, Session};
use crate::error::Fallible;
use crate::error::problem::{Misfit, Remedy};
use crate::reflect::{self, Instance, RowsMut};
use crate::rules;

impl<'s> Session<'s> {
    /// Whether the member at `index` is to be read here. If not, it is for `Reader::not_admitted`.
    #[inline]
    pub fn admit(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
        lists: Lists,
    ) -> Fallible<bool> {
        let member = &filling.layout.members[index];
        let may_repeat =
            lists == Lists::InParts && matches!(member.kind, NodeKind::List | NodeKind::LeafList);
        filling.next = index + usize::from(!may_repeat);
        if filling.has(index) {
            return Ok(may_repeat);
        }
        if member.route().is_empty() && !member.kind.is_operation() && self.wanted.is_none() {
            return Ok(true);
        }
        self.admit_with_care(filling, index, offset)
    }

    #[inline(never)]
    fn admit_with_care(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
    ) -> Fallible<bool> {
        let schema = self.schema;
        let layout = filling.layout;
        let member = &layout.members[index];
        if self
            .wanted
            .is_some_and(|wanted| !wanted[member.node.index()])
        {
            return Ok(false);
        }
        if member.kind.is_operation() && self.body.is_none() {
            return self
                .skip(member.node, offset, Misfit::OperationInData)
                .map(|()| false);
        }
        while let Some((position, problem)) =
            rules::rival_case(layout, member, |range| filling.first_present(range))
        {
            let rival = &layout.members[position];
            if !reflect::is_vacant(
                schema,
                rival.node,
                &reflect::read_member(schema, filling.object, rival),
            ) {
                return self.skip(member.node, offset, problem).map(|()| false);
            }
            self.flaw(member.node, offset, problem, Remedy::SkippedEmptyCase)?;
            filling.withdraw(schema, position);
        }
        Ok(true)
    }

    /// Keeps the entry that has just been read, unless another has its key.
    #[inline]
    pub(super) fn admit_entry(
        &mut self,
        list: NodeId,
        key_slots: &[u32],
        rows: &mut dyn RowsMut,
        offset: usize,
    ) -> Fallible<()> {
        match rules::admit_last_entry(key_slots, rows) {
            Ok(()) => Ok(()),
            Err(problem) => self.skip_last_entry(list, rows, offset, *problem),
        }
    }

    #[cold]
    fn skip_last_entry(
        &mut self,
        list: NodeId,
        rows: &mut dyn RowsMut,
        offset: usize,
        problem: Misfit,
    ) -> Fallible<()> {
        let last = rows.count() - 1;
        let first_note = self.notes.len();
        let mut noted = self.skip(list, offset, problem);
        let selector =
            || reflect::selector_of(self.schema, list, &Instance::Object(rows.row(last)), last);
        self.notes
            .leave_entry(first_note, &mut noted, list, selector);
        rows.remove(last);
        noted
    }
}
