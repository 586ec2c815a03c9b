//! Values of unions that a reader would take for another member
//! (draft-marenamat-netmod-core-yang-transcoding 3).

use yang_schema::__private::{Ip, Names, Scalar, Value};
use yang_schema::{InstanceIdentifier, NodeId, TypeKind};

use super::{Checked, Sink, Writer};
use crate::error::Fallible;
use crate::error::problem::Loss;
use crate::format::annotations::{self, ORIGINAL_TYPE};

impl<'s, S: Sink> Writer<'_, 's, '_, S> {
    /// Whether an earlier member of a union might take this value, or a key in this path.
    #[inline]
    pub(super) fn may_be_reinterpreted(&self, node: NodeId, scalar: &Scalar<'_>) -> bool {
        if scalar.member == 0 {
            return matches!(&scalar.value, Value::Instance(path) if has_later_member(path));
        }
        // The usual union is an address of either family, and those never look alike.
        let Value::Ip(Ip { address, .. }) = &scalar.value else {
            return true;
        };
        let schema = self.pass.schema;
        let mut earlier = schema
            .members(schema[node].value_type())
            .take(scalar.member.into());
        !earlier.all(|(_, ty)| match &schema[ty].kind {
            TypeKind::String(string) => (string.syntax)
                .is_some_and(|syntax| syntax.is_ip() && syntax.is_ipv6() != address.is_ipv6()),
            _ => false,
        })
    }

    /// If a value would be read back as another member, gives the annotation that prevents it, or
    /// notes the loss.
    #[inline(never)]
    pub(super) fn guard_union(
        &mut self,
        node: NodeId,
        written: &Scalar<'_>,
    ) -> Fallible<Option<Checked<'s>>> {
        let schema = self.pass.schema;
        let read = self
            .may_be_reinterpreted(node, written)
            .then(|| self.sink.read_back(self.pass, node, written));
        let Some(read) = read.flatten() else {
            return Ok(None);
        };
        if read.member == written.member {
            let has_other_keys =
                matches!(read.value, Value::Instance(_)) && read.value != written.value;
            if !has_other_keys {
                return Ok(None);
            }
        } else if let Some(annotation) = self.original_type(node, written) {
            return Ok(Some(annotation));
        }
        let ty = schema[node].value_type();
        let before = written.value.to_string();
        let after = read.value.to_string();
        // With the same text it is still the same value to any server (RFC 7950 9.12).
        let is_harmless = before == after;
        let loss = Loss::Reinterpreted {
            written: schema.member_type(ty, written.member),
            before,
            read: schema.member_type(ty, read.member),
            after,
        };
        if is_harmless {
            self.pass.remark(node, loss);
        } else {
            self.pass.lose(node, loss)?;
        }
        Ok(None)
    }

    fn original_type(&self, node: NodeId, scalar: &Scalar<'_>) -> Option<Checked<'s>> {
        if !(S::HAS_ANNOTATIONS && self.pass.options.annotate_unions) {
            return None;
        }
        let schema = self.pass.schema;
        let ty = schema[node].value_type();
        let text = schema.text(schema.member_type(ty, scalar.member), &scalar.value);
        let name = annotations::original_type(
            schema,
            ty,
            scalar.member,
            &text,
            Names::Modules(schema[node].module),
        )?;
        Some((
            annotations::find(schema, ORIGINAL_TYPE)?,
            Value::String(name.into()).into(),
        ))
    }
}

/// Whether a key in `path` is of a union's member other than the first.
#[inline(never)]
fn has_later_member(path: &InstanceIdentifier) -> bool {
    let mut keys = path.steps().iter().flat_map(|step| step.selector.values());
    keys.any(|key| key.member > 0)
}
