//! Data in JSON (RFC 7951, RFC 7952). It is read by `format::maps`.

pub(crate) mod metadata;
mod sink;

pub(crate) use sink::JsonSink;
use yang_schema::__private::{Fault, Names, Scalar, Value, number};
use yang_schema::{ModuleId, NodeId, Schema, TypeId, TypeKind};

use super::annotations;
use crate::decode::WrittenAnnotation;
use crate::error::problem::Misfit;
use crate::syntax::Item;

/// Reads a leaf's value. The JSON type takes part in choosing a union's member (RFC 7951 6).
#[inline]
pub(crate) fn read_value<'a>(
    schema: &Schema,
    ty: TypeId,
    module: ModuleId,
    item: &'a Item<'_>,
) -> Result<Scalar<'a>, Fault> {
    schema.first_member(ty, |_, member| match (&schema[member].kind, item) {
        (kind, _) if is_number(kind) => match item {
            Item::Number(text) => {
                schema.number(member, number::parse_integer(text).ok_or(Fault::Malformed)?)
            }
            Item::Float(_) => Err(Fault::Malformed),
            _ => schema.number(
                member,
                item.as_integer().ok_or(Fault::Form(&"a JSON number"))?,
            ),
        },
        (TypeKind::Boolean, Item::Bool(value)) => Ok(Value::Bool(*value)),
        (TypeKind::Boolean, _) => Err(Fault::Form(&"a JSON boolean")),
        (TypeKind::Empty, Item::Array(items)) if matches!(items[..], [Item::Null]) => {
            Ok(Value::Empty)
        }
        (TypeKind::Empty, _) => Err(Fault::Form(&"[null]")),
        (_, Item::Text(text)) => schema.parse_member(member, text, Names::Modules(module)),
        _ => Err(Fault::Form(&"a JSON string")),
    })
}

/// Whether values of a type are JSON numbers. Those of 64 bits are strings (RFC 7951 6.1).
#[inline]
fn is_number(kind: &TypeKind) -> bool {
    matches!(kind, TypeKind::Integer(kind, _) if kind.bits < 64)
}

/// A value of `ty`, which is no union, as JSON has it.
#[inline]
pub(crate) fn item<'v>(schema: &Schema, ty: TypeId, value: &'v Value<'_>) -> Item<'v> {
    match *value {
        Value::Bool(value) => Item::Bool(value),
        Value::Empty => Item::Array(vec![Item::Null]),
        Value::Uint(number) if is_number(&schema[ty].kind) => Item::Uint(number),
        Value::Int(number) if is_number(&schema[ty].kind) => Item::signed(number),
        _ => Item::Text(schema.text(ty, value)),
    }
}

/// The same for a value of `ty`, which may be a union.
pub(crate) fn item_of<'v>(schema: &Schema, ty: TypeId, scalar: &'v Scalar<'_>) -> Item<'v> {
    item(schema, schema.member_type(ty, scalar.member), &scalar.value)
}

/// What a reader makes of a value of the leaf `node` once it has been written.
pub(crate) fn read_back(
    schema: &Schema,
    node: NodeId,
    scalar: &Scalar<'_>,
) -> Option<Scalar<'static>> {
    let ty = schema[node].value_type();
    let written = item_of(schema, ty, scalar);
    let read = read_value(schema, ty, schema[node].module, &written);
    read.ok().map(Scalar::into_owned)
}

/// Whether these values of the union `ty` are all one value in JSON.
pub(crate) fn are_alike(schema: &Schema, ty: TypeId, values: &[Scalar<'_>]) -> bool {
    values
        .windows(2)
        .all(|pair| item_of(schema, ty, &pair[0]) == item_of(schema, ty, &pair[1]))
}

/// The annotations in a metadata object. `None` if it is no object.
pub(crate) fn annotations_in<'s>(
    schema: &'s Schema,
    metadata: &Item<'_>,
) -> Option<Vec<WrittenAnnotation<'s>>> {
    let Item::Map(pairs) = metadata else {
        return None;
    };
    let read = |(name, item): &(Item<'_>, Item<'_>)| {
        let name = name.brief().into_owned();
        let Some(definition) = annotations::find(schema, &name) else {
            return match name.as_str() {
                "ietf-netconf:operation" => {
                    WrittenAnnotation::EditOperation(item.brief().into_owned())
                }
                _ => WrittenAnnotation::Unknown(Misfit::UnknownAnnotation { name }),
            };
        };
        WrittenAnnotation::Known {
            text: item.brief().into_owned(),
            value: read_value(definition.schema, definition.ty, definition.module, item)
                .map(Scalar::into_owned),
            definition,
        }
    };
    Some(pairs.iter().map(read).collect())
}
