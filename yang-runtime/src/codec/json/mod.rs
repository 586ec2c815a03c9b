//! The syntax of JSON (RFC 8259, RFC 7951).

mod reader;
mod text;
mod writer;

pub(crate) use reader::JsonTokens;
pub(crate) use text::JsonText;
pub(crate) use writer::{JsonWriter, write_value};
use yang_schema::__private::{Fault, Names, Scalar, Value, number};
use yang_schema::{ModuleId, Schema, TypeId, TypeKind};

use crate::reflect::raw::Item;

/// Reads a leaf's value. The JSON type takes part in choosing a union's member (RFC 7951 6).
#[inline(always)]
pub(crate) fn read_value<'a>(
    schema: &Schema,
    ty: TypeId,
    module: ModuleId,
    item: &'a Item<'_>,
) -> Result<Scalar<'a>, Fault> {
    schema.first_member(ty, |_, member| match (&schema[member].kind, item) {
        (TypeKind::Integer(kind, _), _) if kind.bits < 64 => match item {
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
