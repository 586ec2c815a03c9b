//! What leafrefs and instance-identifiers refer to (RFC 7950 9.9 and 9.13).

use yang_schema::__private::ast::Expr;
use yang_schema::__private::{Names, Scalar, Value};
use yang_schema::{Schema, TypeId, TypeKind, XPathId};

use super::accessible::Accessible;
use super::context::{Eval, Id, Visibility};

impl<'t> Accessible<'t> {
    /// The value at `id` if it has the target that it needs. In a union, any other member that
    /// takes the same text will do (RFC 7950 9.12.4); a decoder cannot know that.
    pub fn settled_value(&mut self, id: Id) -> Eval<Option<Scalar<'t>>> {
        let schema = self.schema;
        let node = &self.schema[self.occurrence(id).node];
        let (Some(ty), Some(held)) = (node.ty, self.value(id).cloned()) else {
            return Ok(None);
        };
        if self.has_target(id, &held)? {
            return Ok(Some(held));
        }
        let text = held.value.text();
        for (member, other) in schema
            .members(ty)
            .filter(|(member, _)| *member != held.member)
        {
            if let Ok(value) = schema.parse_member(other, &text, Names::Modules(node.module))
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

    /// The nodes that `id` refers to.
    pub(super) fn deref(&mut self, id: Id, visibility: Visibility) -> Eval<Vec<Id>> {
        let Some(scalar) = self.typed(id)? else {
            return Ok(Vec::new());
        };
        match (self.declared_type(id, scalar.member), &scalar.value) {
            (Some(TypeKind::Leafref { path, .. }), _) => {
                let mut targets = Vec::new();
                self.find_target(id, *path, visibility, &mut |_, target| {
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
        Some(declared_member(
            self.schema,
            self.schema[self.occurrence(id).node].ty?,
            member,
        ))
    }

    fn has_target(&mut self, id: Id, scalar: &Scalar<'_>) -> Eval<bool> {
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
        path: XPathId,
        visibility: Visibility,
        accept: &mut dyn FnMut(&Self, Id) -> bool,
    ) -> Eval<bool> {
        let (Expr::Path(path), context) = self.prepare(path, id, visibility)? else {
            return Ok(false);
        };
        let text = self.string_value(id, &context)?;
        self.find_text(path, &text, &context, accept)
    }
}

/// A member of `ty`, which may be a leafref, by its position among the flattened ones.
fn declared_member(schema: &Schema, ty: TypeId, mut member: u16) -> &TypeKind {
    let TypeKind::Union(union) = &schema[ty].kind else {
        return &schema[ty].kind;
    };
    for &declared in &union.members {
        match member.checked_sub(schema.members(declared).count() as u16) {
            Some(later) => member = later,
            None => return declared_member(schema, declared, member),
        }
    }
    &schema[ty].kind
}
