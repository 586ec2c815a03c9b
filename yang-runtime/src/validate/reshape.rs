//! A copy of a tree with its defaults added or left out (RFC 6243), or with only part of its content.

use yang_schema::__private::{Member, Value};
use yang_schema::{InstanceIdentifier, NodeKind, Schema};

use super::{Content, Defaults};
use crate::error::Error;
use crate::limits::Limits;
use crate::reflect::{
    self, Anchor, Annotation, Copier, DEFAULT, DataTree, EntryTargets, Field, FieldMut, Instance,
    Object, Target,
};
use crate::rules;
use crate::xpath::{Accessible, Id};

/// If `path` leads to `object`, the `when` of a default sees the keys in it.
pub(crate) fn reshape(
    anchor: &Anchor,
    object: &dyn Object,
    path: Option<&InstanceIdentifier>,
    defaults: Defaults,
    content: Content,
) -> Result<DataTree, Error> {
    let schema = &*anchor.schema;
    let content = if schema.is_in_datastore(anchor.node) {
        content
    } else {
        Content::All
    };
    let mut copy = DataTree::empty(anchor.clone());
    let root = schema.root_of(anchor.node);
    let leads_to_object = |path: &InstanceIdentifier| {
        schema
            .path_nodes(root, path)
            .is_some_and(|nodes| nodes.last() == Some(&anchor.node))
    };
    let path = path
        .and_then(|path| schema.check_path(root, path).ok())
        .filter(leads_to_object);
    let tree = Accessible::new(schema, anchor.node, object, path.as_ref(), &Limits::DEFAULT);
    let start = tree.start;
    Reshaper {
        schema,
        tree,
        defaults,
        content,
    }
    .object(start, &mut copy.root)?;
    Ok(copy)
}

struct Reshaper<'t> {
    schema: &'t Schema,
    tree: Accessible<'t>,
    defaults: Defaults,
    content: Content,
}

impl Reshaper<'_> {
    /// Fills `into`, and tells whether it got anything but keys.
    fn object(&mut self, id: Id, into: &mut dyn Object) -> Result<bool, Error> {
        let schema = self.schema;
        let source = self.tree.object(id);
        let members = self.tree.members(id);
        let adds_defaults = matches!(
            self.defaults,
            Defaults::ReportAll | Defaults::ReportAllTagged
        );
        let mut trimmed = Vec::new();
        let mut has_content = false;
        for (index, member) in members.iter().enumerate() {
            let node = &schema[member.node];
            let is_key = schema.is_key(member.node);
            let field = source.map_or(Field::Absent, |source| {
                reflect::read_member(schema, source, member)
            });
            let wanted = match self.content {
                Content::Config => node.config || is_key,
                Content::State => !node.config || node.kind.is_interior() || is_key,
                Content::All => true,
            };
            if !wanted || (field.is_absent() && (is_key || !adds_defaults)) {
                continue;
            }
            if !(self.defaults == Defaults::Trim && self.is_default(member, field))
                && self.member(id, index, into)?
            {
                has_content |= !is_key;
            } else if self.defaults == Defaults::Trim
                && (self.content != Content::State || !node.config)
            {
                trimmed.push(index);
            }
        }
        // The last node of a case stays: without it, the case would no longer be the one chosen.
        for index in trimmed {
            let member = &members[index];
            let mut chosen = member
                .route()
                .iter()
                .filter(|turn| schema[turn.choice].default_case != Some(turn.case));
            let is_empty = |other: &Member| reflect::read_member(schema, into, other).is_absent();
            if chosen.any(|turn| members[turn.case_members.clone()].iter().all(is_empty)) {
                let defaults = std::mem::take(&mut self.defaults);
                has_content |= self.member(id, index, into)?;
                self.defaults = defaults;
            }
        }
        if let Some(meta) = source
            .map(|object| object.meta())
            .filter(|meta| !meta.is_empty())
        {
            let kept: Vec<_> = members
                .iter()
                .filter(|member| !reflect::read_member(schema, into, member).is_absent())
                .collect();
            into.meta_mut().adopt(meta, |target| {
                *target == Target::OWN || kept.iter().any(|member| member.name() == target.member)
            });
            *into.meta_mut().raw_mut() = meta.raw().cloned();
            has_content |= meta.raw().is_some();
        }
        Ok(has_content)
    }

    fn is_default(&self, member: &Member, field: Field<'_>) -> bool {
        let defaults = self.schema.defaults(member.node);
        let is_at = |(position, instance): (usize, Instance<'_>)| match instance {
            Instance::Value(value) if reflect::is_ordered(self.schema, member.node) => {
                defaults[position] == value
            }
            Instance::Value(value) => defaults.contains(&value),
            _ => false,
        };
        field.count() == defaults.len() && field.instances().enumerate().all(is_at)
    }

    /// Copies the instances of one member, and tells whether any are left.
    fn member(&mut self, parent: Id, index: usize, into: &mut dyn Object) -> Result<bool, Error> {
        let schema = self.schema;
        let member = &self.tree.members(parent)[index];
        let node = &schema[member.node];
        let mut targets = EntryTargets::default();
        for id in self.tree.instances_of(parent, member.node)? {
            let occurrence = self.tree.occurrence(id);
            let field = reflect::write_member(schema, into, member);
            let must_have_content = self.content == Content::State && node.config;
            match (field, &occurrence.instance) {
                (FieldMut::Container(slot), _) => {
                    // A container without presence goes if it lost all that it held. One that was
                    // empty in the source stays.
                    let came_empty = self.tree.object(id).is_some_and(|object| {
                        !object.meta().is_only_borrowed()
                            && !reflect::has_members(schema, member.node, object)
                    });
                    if !self.object(id, slot.open())?
                        && (must_have_content || (node.is_plain_container() && !came_empty))
                    {
                        reflect::remove(schema, into, member.node, None);
                    }
                }
                (FieldMut::List(rows, new), _) => {
                    if !self.object(id, rows.push(new))? && must_have_content {
                        rows.remove(rows.count() - 1);
                    } else if let Err(problem) =
                        rules::admit_last_entry(&schema.layout(member.node).key_slots, rows)
                    {
                        return Err(Error::about(schema, member.node, *problem)
                            .at(self.tree.location(id, None)));
                    }
                }
                (field, Some(instance)) => {
                    Copier::new(schema).instance(member.node, instance, field)?;
                    if let (Defaults::ReportAllTagged, true, Instance::Value(value)) =
                        (self.defaults, occurrence.is_implied(), instance)
                    {
                        let target = if node.kind == NodeKind::LeafList {
                            targets.next(node, value)
                        } else {
                            Target::member(member.name())
                        };
                        into.meta_mut().insert(
                            target,
                            Annotation {
                                name: DEFAULT.to_owned(),
                                value: Value::Bool(true).into(),
                            },
                        );
                    }
                }
                (_, None) => {}
            }
        }
        Ok(!reflect::read_member(schema, into, member).is_absent())
    }
}
