//! Values of unions that a reader would take for another member
//! (draft-marenamat-netmod-core-yang-transcoding 3).

use std::collections::HashSet;

use yang_schema::__private::{Ip, Names, Scalar, Value};
use yang_schema::{InstanceIdentifier, NodeId, Schema, TypeKind};

use super::{Checked, Sink, Writer};
use crate::error::Fallible;
use crate::error::problem::Loss;
use crate::format::annotations::{self, ORIGINAL_TYPE};
use crate::format::{Format, json};
use crate::reflect::{self, Field, Instance, Object};

impl<'s, S: Sink> Writer<'_, 's, '_, S> {
    /// Whether another member of a union might take this value, or a key in this path.
    #[inline(always)]
    pub(super) fn may_be_reinterpreted(&self, node: NodeId, scalar: &Scalar<'_>) -> bool {
        let schema = self.pass.schema;
        // Where values have no types of their own, a leafref with no target gives way to any member.
        if self.sink.format() == Format::Xml
            && schema.needs_target(schema[node].value_type(), scalar.member)
        {
            return true;
        }
        if scalar.member == 0 {
            return matches!(&scalar.value, Value::Instance(path) if has_later_member(path));
        }
        // The usual union is an address of either family, and those never look alike.
        let Value::Ip(Ip { address, .. }) = &scalar.value else {
            return true;
        };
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
        let Some(first) = read.flatten() else {
            return Ok(None);
        };
        let read = self.settled(node, first, written);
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
        // And whether a leafref takes the text is for the reader's data to decide.
        let is_harmless = before == after || schema.needs_target(ty, read.member);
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

    /// What a decoder settles on, if `first` is what it first makes of the text of `written`.
    fn settled(
        &mut self,
        node: NodeId,
        first: Scalar<'static>,
        written: &Scalar<'_>,
    ) -> Scalar<'static> {
        let schema = self.pass.schema;
        let ty = schema[node].value_type();
        let is_xml = self.sink.format() == Format::Xml;
        let is_text =
            |reading: &Scalar<'_>| is_xml || json::item_of(schema, ty, reading).as_text().is_some();
        if !is_text(&first) || !self.lacks_target(node, &first) {
            return first;
        }
        let text = schema.text(schema.member_type(ty, written.member), &written.value);
        let names = Names::Modules(schema[node].module);
        let mut readings = schema.readings(ty, first, |member| {
            schema.parse_member(member, &text, names)
        });
        readings.retain(is_text);
        let is_decided = !json::are_alike(schema, ty, &readings);
        let chosen = readings
            .iter()
            .position(|reading| is_decided && !self.lacks_target(node, reading));
        let position = chosen.unwrap_or_else(|| schema.provisional(ty, &text, &readings));
        readings
            .into_iter()
            .nth(position)
            .unwrap_or_else(|| written.clone())
            .into_owned()
    }

    /// Whether `read` belongs to a leafref member, and no instance of its target in the whole
    /// datastore has that value. A reader then goes on to the later members.
    fn lacks_target(&mut self, node: NodeId, read: &Scalar<'_>) -> bool {
        let schema = self.pass.schema;
        let declared = schema.declared_member(schema[node].value_type(), read.member);
        let (
            &TypeKind::Leafref {
                target: Some(target),
                require_instance: true,
                ..
            },
            Some(datastore),
        ) = (declared, self.pass.datastore)
        else {
            return false;
        };
        let values = self
            .pass
            .target_values
            .entry(target)
            .or_insert_with(|| values_of(schema, datastore, target));
        !values.contains(&*read.value.text())
    }

    fn original_type(&self, node: NodeId, scalar: &Scalar<'_>) -> Option<Checked<'s>> {
        if !(self.sink.has_annotations() && self.pass.options.annotate_unions) {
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

/// The text of each instance of the leaf or leaf-list `node`.
fn values_of(schema: &Schema, datastore: &dyn Object, node: NodeId) -> HashSet<String> {
    let mut found = vec![Instance::Object(datastore)];
    for next in schema.lineage(node) {
        let children = found.into_iter().flat_map(|parent| match parent {
            Instance::Object(parent) => reflect::read(schema, parent, next).instances(),
            _ => Field::Absent.instances(),
        });
        found = children.collect();
    }
    let text = |instance| match instance {
        Instance::Value(scalar) => Some(scalar.value.to_string()),
        _ => None,
    };
    found.into_iter().filter_map(text).collect()
}

/// Whether a key in `path` is of a union's member other than the first.
#[inline(never)]
fn has_later_member(path: &InstanceIdentifier) -> bool {
    let mut keys = path.steps().iter().flat_map(|step| step.selector.values());
    keys.any(|key| key.member > 0)
}
