//! Copying between trees of one schema, generated or dynamic.

use yang_schema::{NodeId, Schema};

use super::{Dynamic, FieldMut, Fields, Instance, Object, each_member, write};
use crate::error::Error;
use crate::error::problem::Misfit;
use crate::rules::{self, Needs};

pub(crate) struct Copier<'a> {
    schema: &'a Schema,
    /// The target is a generated type, so the source must have a value for each plain field.
    into_generated: bool,
}

impl<'a> Copier<'a> {
    pub fn new(schema: &'a Schema) -> Self {
        Self {
            schema,
            into_generated: false,
        }
    }

    pub fn into_generated(schema: &'a Schema) -> Self {
        Self {
            schema,
            into_generated: true,
        }
    }

    /// A dynamic tree can hold anything, so this cannot fail.
    pub fn dynamic_copy(&self, node: NodeId, from: &dyn Object, to: &mut Dynamic) {
        let copied = self.object(node, from, to);
        debug_assert!(copied.is_ok());
    }

    /// Fills a blank object.
    pub fn object(
        &self,
        node: NodeId,
        from: &dyn Object,
        to: &mut dyn Object,
    ) -> Result<(), Error> {
        to.meta_mut().clone_from(from.meta());
        self.fields(node, from, to)
    }

    pub fn fields(
        &self,
        node: NodeId,
        from: &dyn Fields,
        to: &mut dyn Fields,
    ) -> Result<(), Error> {
        let schema = self.schema;
        let layout = schema.layout(node);
        let needs = Needs {
            keys: self.into_generated,
            plain_fields: self.into_generated,
        };
        if let Some(problem) =
            rules::missing_member(layout, needs, rules::present_in(schema, node, from))
        {
            return Err(Error::at_node(schema, node, problem));
        }
        each_member(schema, node, from, |child, field| {
            let field = field.clone();
            let Some(index) = layout.position(child.node) else {
                return Ok(());
            };
            field.instances().try_for_each(|instance| {
                self.instance(
                    child.node,
                    &instance,
                    super::write_member(schema, to, &layout.members[index]),
                )
            })
        })
    }

    /// Sets a leaf, container or anydata that is absent, or appends to a list or leaf-list.
    pub fn instance(
        &self,
        node: NodeId,
        from: &Instance<'_>,
        to: FieldMut<'_>,
    ) -> Result<(), Error> {
        let stored = match (from, to) {
            (Instance::Value(value), FieldMut::Leaf(slot)) => slot.set(value.reborrow()),
            (Instance::Value(value), FieldMut::LeafList(values)) => values.push(value.reborrow()),
            (Instance::Object(object), FieldMut::Container(slot)) => {
                return self.object(node, *object, slot.open());
            }
            (Instance::Object(object), FieldMut::List(rows, new)) => {
                self.object(node, *object, rows.push(new))?;
                if !rows.admit_last(&self.schema.layout(node).key_slots) {
                    // The original repeats this key too. Borrowing the entry makes the list check
                    // its keys again, so that encoders refuse the copy as well.
                    rows.row_mut(rows.count() - 1);
                }
                true
            }
            (Instance::Any(any), FieldMut::Any(slot)) => {
                *slot = Some((*any).clone());
                true
            }
            _ => false,
        };
        if stored {
            Ok(())
        } else {
            Err(Error::at_node(self.schema, node, Misfit::NoPlace))
        }
    }
}

/// Adds a copy of `instance` to a dynamic `parent`, or to a generated one that has checked it.
pub(crate) fn push_instance(
    schema: &Schema,
    parent: &mut dyn Object,
    node: NodeId,
    instance: &Instance<'_>,
) -> Result<(), Error> {
    Copier::new(schema).instance(node, instance, write(schema, parent, node))
}
