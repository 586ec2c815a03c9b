//! Which members must an object have, and which may it have together?
//!
//! A decoder knows what an object has from what it has read, and others by looking. So these rules
//! ask their caller: `first_present` gives the first present member in a range of the layout.

use std::ops::Range;

use yang_schema::__private::{Layout, Member, Requirement};
use yang_schema::{NodeId, NodeKind, Schema};

use crate::error::problem::Misfit;
use crate::reflect::{self, Fields, Meta, Target};

/// A `first_present` for an object that is already there.
pub(crate) fn present_in<'a>(
    schema: &'a Schema,
    node: NodeId,
    fields: &'a dyn Fields,
) -> impl Fn(Range<usize>) -> Option<usize> + 'a {
    let members = &schema.layout(node).members;
    move |mut range| {
        range.find(|&index| !reflect::read_member(schema, fields, &members[index]).is_absent())
    }
}

/// What an object cannot be without.
#[derive(Clone, Copy)]
pub(crate) struct Needs {
    /// A list entry needs its keys, unless its path gives them.
    pub keys: bool,
    /// A generated struct needs the mandatory nodes whose fields are plain.
    pub plain_fields: bool,
}

/// The first thing that an object `needs` and lacks.
pub(crate) fn missing_member(
    layout: &Layout,
    needs: Needs,
    first_present: impl Fn(Range<usize>) -> Option<usize>,
) -> Option<Misfit> {
    let has_any = |members: &Range<usize>| first_present(members.clone()).is_some();
    let is_broken = |rule: &&Requirement| {
        let applies = if rule.is_key {
            needs.keys
        } else {
            needs.plain_fields
        };
        applies && !has_any(&rule.members) && rule.within.as_ref().is_none_or(has_any)
    };
    Some(match *layout.required.iter().find(is_broken)? {
        Requirement {
            node, is_key: true, ..
        } => Misfit::MissingKey { key: node },
        Requirement { node, .. } => Misfit::MissingMandatory { node },
    })
}

/// A present member that is in another case of a choice than `member` is (RFC 7950 7.9), by its
/// position in the layout.
pub(crate) fn rival_case(
    layout: &Layout,
    member: &Member,
    first_present: impl Fn(Range<usize>) -> Option<usize>,
) -> Option<(usize, Misfit)> {
    member.route().iter().find_map(|turn| {
        let before = turn.choice_members.start..turn.case_members.start;
        let after = turn.case_members.end..turn.choice_members.end;
        let position = first_present(before).or_else(|| first_present(after))?;
        let rival = layout.members[position].node;
        Some((
            position,
            Misfit::TwoCases {
                rival,
                choice: turn.choice,
            },
        ))
    })
}

/// Refuses annotations that are attached to nothing that can have them (RFC 7952 5).
pub(crate) fn check_annotation_targets(
    schema: &Schema,
    node: NodeId,
    meta: &Meta,
) -> Result<(), Box<Misfit>> {
    let layout = schema.layout(node);
    for (target, _) in meta.targets() {
        let fits = match layout
            .find(&target.member, 0)
            .map(|index| layout.members[index].kind)
        {
            None => *target == Target::OWN && !schema[node].kind.is_root(),
            Some(NodeKind::Leaf | NodeKind::Anydata | NodeKind::Anyxml) => target.entry.is_none(),
            Some(kind) => kind == NodeKind::LeafList && target.entry.is_some(),
        };
        if !fits {
            let member = target.member.clone();
            return Err(Box::new(Misfit::AnnotationOutOfPlace { member }));
        }
    }
    Ok(())
}
