//! Which member of a union a value belongs to (RFC 7950 9.12).

use super::Fault;
use crate::id::TypeId;
use crate::schema::Schema;
use crate::types::TypeKind;
use crate::value::{Scalar, Value};

#[doc(hidden)]
impl Schema {
    /// Lets `read` try `ty`, or each member in turn if it is a union.
    #[inline(always)]
    pub fn first_member<'a>(
        &self,
        ty: TypeId,
        mut read: impl FnMut(u16, TypeId) -> Result<Value<'a>, Fault>,
    ) -> Result<Scalar<'a>, Fault> {
        let ty = self.resolve(ty);
        let (members, is_union) = match &self[ty].kind {
            TypeKind::Union(union) => (&union.flat[..], true),
            _ => (std::slice::from_ref(&ty), false),
        };
        for (member, &ty) in (0..).zip(members) {
            match read(member, ty) {
                Ok(value) => return Ok(Scalar { value, member }),
                Err(fault) if !is_union => return Err(fault),
                Err(_) => {}
            }
        }
        Err(Fault::NoMember)
    }

    /// What the member of `ty` at this position of [`members`](Self::members) was declared as,
    /// which may be a leafref.
    pub fn declared_member(&self, ty: TypeId, mut member: u16) -> &TypeKind {
        let TypeKind::Union(union) = &self[ty].kind else {
            return &self[ty].kind;
        };
        for &declared in &union.members {
            match member.checked_sub(self.members(declared).count() as u16) {
                Some(later) => member = later,
                None => return self.declared_member(declared, member),
            }
        }
        &self[ty].kind
    }

    /// Whether this member of the union `ty` takes a value only if another node has it too. The
    /// text of the value alone then cannot say which member it belongs to.
    #[inline]
    pub fn needs_target(&self, ty: TypeId, member: u16) -> bool {
        let ty = self.resolve(ty);
        matches!(self[ty].kind, TypeKind::Union(_))
            && matches!(
                self.declared_member(ty, member),
                TypeKind::Leafref {
                    require_instance: true,
                    ..
                }
            )
    }

    /// `first`, and what each later member of `ty` makes of the same text, up to the first that
    /// needs no target.
    #[cold]
    pub fn readings<'a>(
        &self,
        ty: TypeId,
        first: Scalar<'a>,
        mut read: impl FnMut(TypeId) -> Result<Value<'a>, Fault>,
    ) -> Vec<Scalar<'a>> {
        let later = self.members(ty).skip(usize::from(first.member) + 1);
        let mut readings = vec![first];
        for (member, member_type) in later {
            if let Ok(value) = read(member_type) {
                readings.push(Scalar { value, member });
                if !self.needs_target(ty, member) {
                    break;
                }
            }
        }
        readings
    }

    /// Which of the `readings` of `text` to hold while it is not known which is right: the first
    /// that keeps the text, as the others can be had from that again.
    pub fn provisional(&self, ty: TypeId, text: &str, readings: &[Scalar<'_>]) -> usize {
        let keeps_text = |reading: &Scalar<'_>| match reading.value {
            // Their text has prefixes, which mean nothing outside their document.
            Value::Identity(_) | Value::Instance(_) => true,
            _ => self.text(self.member_type(ty, reading.member), &reading.value) == text,
        };
        readings.iter().position(keeps_text).unwrap_or(0)
    }
}
