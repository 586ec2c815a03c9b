//! What leafrefs and instance-identifiers refer to (RFC 7950 9.9 and 9.13).

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use yang_schema::__private::ast::Expr;
use yang_schema::__private::{Scalar, Value};
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Selector, Step, TypeKind, XPathId};

use super::accessible::Accessible;
use super::context::{Eval, Id, Stop, Visibility};
use super::indexes::Form;
use super::lookup::WORTH_AN_INDEX;
use crate::format::json;
use crate::reflect;

impl<'t> Accessible<'t> {
    /// The value at `id` if it has the target that it needs. In a union, any other member that
    /// takes the same JSON value will do (RFC 7950 9.12.4, RFC 7951 6.10).
    pub fn settled_value(&mut self, id: Id) -> Eval<Option<Scalar<'t>>> {
        let schema = self.schema;
        let node = &self.schema[self.occurrence(id).node];
        let (Some(ty), Some(held)) = (node.ty, self.value(id).cloned()) else {
            return Ok(None);
        };
        if self.has_target(id, &held)? {
            return Ok(Some(held));
        }
        let written = json::item_of(schema, ty, &held);
        for (member, other) in schema
            .members(ty)
            .filter(|(member, _)| *member != held.member)
        {
            if let Ok(Scalar { value, .. }) = json::read_value(schema, other, node.module, &written)
                && let scalar = (Scalar { value, member })
                && self.has_target(id, &scalar)?
            {
                return Ok(Some(scalar.into_owned()));
            }
        }
        Ok(None)
    }

    /// The value at `id`, for a function that asks for its type.
    pub(super) fn typed(&mut self, id: Id) -> Eval<Option<Scalar<'t>>> {
        let schema = self.schema;
        let ty = schema[self.occurrence(id).node].ty;
        let is_union = ty.is_some_and(|ty| matches!(schema[ty].kind, TypeKind::Union(_)));
        let settled = if is_union {
            self.settled_value(id)?
        } else {
            None
        };
        Ok(settled.or_else(|| self.value(id).cloned()))
    }

    /// The instance that a path names.
    pub fn resolve(&mut self, path: &InstanceIdentifier) -> Eval<Option<Id>> {
        if self.occurrence(Self::TOP).node != NodeId::ROOT {
            return Err(Stop::Outside);
        }
        let Ok(path) = self.schema.check_path(NodeId::ROOT, path) else {
            return Ok(None);
        };
        let mut at = Self::TOP;
        for step in path.steps() {
            let Some(next) = self.take_step(at, step)? else {
                return Ok(None);
            };
            at = next;
        }
        Ok(Some(at))
    }

    fn take_step(&mut self, from: Id, step: &Step) -> Eval<Option<Id>> {
        let schema = self.schema;
        let parent = self.occurrence(from).node;
        let Some(node) = schema.step_node(parent, step) else {
            // An input or output is one node with its operation, but a path may have a step for each.
            let is_body = matches!(schema[parent].kind, NodeKind::Input | NodeKind::Output);
            return Ok((is_body && schema[parent].name == step.name()).then_some(from));
        };
        if schema[node].kind.is_operation() {
            return Ok(self
                .graft_below(from)
                .filter(|&body| self.named_node(body) == node));
        }
        let Some(index) = schema.layout(parent).position(node) else {
            return Ok(None);
        };
        let mut instances = self.instances(from, index)?;
        Ok(match (&step.selector, self.object(from)) {
            (Selector::None, _) => instances.next(),
            (Selector::Value(wanted), _) => self.entry_with_text(instances, &wanted.value.text()),
            (_, None) => None,
            (selector, Some(object)) => {
                let position =
                    reflect::locate(schema, node, &reflect::read(schema, object, node), selector);
                position.and_then(|position| instances.nth(position))
            }
        })
    }

    /// The first of the entries of a leaf-list that has this text.
    fn entry_with_text(&mut self, mut entries: Range<Id>, text: &str) -> Option<Id> {
        if entries.len() < WORTH_AN_INDEX {
            return entries.find(|&id| self.value(id).is_some_and(|own| own.value.text() == text));
        }
        if !self.indexes.entries_by_text.contains_key(&entries.start) {
            let mut index = HashMap::<_, Vec<_>>::with_capacity(entries.len());
            for id in entries.clone() {
                index
                    .entry(self.value(id)?.value.text().into_owned())
                    .or_default()
                    .push(id);
            }
            self.indexes
                .entries_by_text
                .insert(entries.start, Rc::new(index));
        }
        self.indexes.entries_by_text[&entries.start]
            .get(text)?
            .first()
            .copied()
    }

    /// The nodes that `id` refers to.
    pub(super) fn deref(&mut self, id: Id, visibility: Visibility) -> Eval<Vec<Id>> {
        let Some(scalar) = self.typed(id)? else {
            return Ok(Vec::new());
        };
        match (self.declared_type(id, scalar.member), &scalar.value) {
            (Some(TypeKind::Leafref { path, .. }), _) => {
                let mut targets = Vec::new();
                self.find_target(id, &scalar, *path, visibility, &mut |_, target| {
                    targets.push(target);
                    false
                })?;
                self.spend(targets.len()).map(|()| targets)
            }
            (_, Value::Instance(path)) => Ok(self.resolve(path)?.into_iter().collect()),
            _ => Ok(Vec::new()),
        }
    }

    /// The type of one member of the union at `id` as the module declares it, so that a leafref is
    /// still a leafref. `member` counts as [`Scalar::member`] does.
    pub fn declared_type(&self, id: Id, member: u16) -> Option<&'t TypeKind> {
        Some(
            self.schema
                .declared_member(self.schema[self.occurrence(id).node].ty?, member),
        )
    }

    /// Whether the node at `id` would have the target that it needs, if it held `scalar`.
    pub fn has_target(&mut self, id: Id, scalar: &Scalar<'_>) -> Eval<bool> {
        let schema = self.schema;
        let is_config = self.schema[self.occurrence(id).node].config;
        match (self.declared_type(id, scalar.member), &scalar.value) {
            // YANG 1.0 lets configuration refer to state, which a configuration never has.
            (
                Some(TypeKind::Leafref {
                    target: Some(target),
                    ..
                }),
                _,
            ) if is_config && !schema[*target].config => Ok(true),
            (
                Some(TypeKind::Leafref {
                    path,
                    require_instance: true,
                    ..
                }),
                _,
            ) => self.find_target(
                id,
                scalar,
                *path,
                Visibility::of(&schema[self.occurrence(id).node]),
                &mut |_, _| true,
            ),
            (
                Some(TypeKind::InstanceIdentifier {
                    require_instance: true,
                }),
                Value::Instance(path),
            ) => {
                let target = self.resolve(path)?;
                Ok(target.is_some_and(|target| {
                    !is_config || schema[self.occurrence(target).node].config
                }))
            }
            _ => Ok(true),
        }
    }

    /// Whether any node that the leafref at `id` refers to passes `accept`.
    fn find_target(
        &mut self,
        id: Id,
        scalar: &Scalar<'_>,
        path: XPathId,
        visibility: Visibility,
        accept: &mut dyn FnMut(&Self, Id) -> bool,
    ) -> Eval<bool> {
        let (Expr::Path(path), context) = self.prepare(path, id, visibility)? else {
            return Ok(false);
        };
        let text = self.text_of(scalar, &context)?;
        self.find_text(path, &text, Form::Text, &context, accept)
    }
}
