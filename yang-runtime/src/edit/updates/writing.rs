//! The value of a node as an update has it.

use yang_schema::__private::{Scalar, Value};

use super::reading::read_datum;
use super::{Datum, Dialect};
use crate::encode::Encoder;
use crate::error::Error;
use crate::format::{Format, Outcome, json};
use crate::node_ref::NodeRef;
use crate::reflect::{DataTree, Instance};
use crate::rules;
use crate::syntax::document::parse_json;
use crate::syntax::json::JsonText;
use crate::syntax::{Item, Layout};

/// The value of a leaf, or of an entry of a leaf-list. `None` if only JSON can carry it.
pub fn datum_of(leaf: &NodeRef<'_>) -> Option<Datum<'static>> {
    let Instance::Value(scalar) = &leaf.instance else {
        return None;
    };
    let reads_back = |datum: &Datum<'_>| {
        read_datum(leaf.schema(), leaf.node(), datum).is_ok_and(|read| read == *scalar)
    };
    let datum = match scalar.value {
        Value::Empty => Datum::Bool(true),
        Value::Bool(value) => Datum::Bool(value),
        Value::Int(number) => Datum::Int(number),
        Value::Uint(number) => Datum::Uint(number),
        Value::Binary(ref bytes) => Datum::Bytes(bytes.to_vec().into()),
        Value::Decimal {
            units,
            fraction_digits,
        } => {
            // gNMI prefers a double, but one of those has only about 16 digits.
            let double = leaf.text()?.parse().ok().map(Datum::Double);
            double.filter(reads_back).unwrap_or(Datum::Decimal {
                digits: units,
                precision: fraction_digits.into(),
            })
        }
        _ => Datum::Text(leaf.text()?.into()),
    };
    let is_surely_right = scalar.member == 0 && !matches!(datum, Datum::Text(_) | Datum::Bool(_));
    (is_surely_right || reads_back(&datum)).then_some(datum)
}

/// One instance as JSON, without its own name. In the dialect of RFC 7951, the members at the top
/// have their modules' names.
pub fn json_of(node: &NodeRef<'_>, dialect: Dialect) -> Result<Outcome<String>, Error> {
    let schema = node.schema();
    let encoder = Encoder::new(Format::Json);
    match &node.instance {
        Instance::Value(scalar @ Scalar { member: 0, .. })
            if rules::is_always_valid(&scalar.value) =>
        {
            let item = json::item_of(schema, schema[node.node()].value_type(), scalar);
            Ok(Outcome::new(JsonText::of(&item, Layout::Compact)))
        }
        Instance::Object(_) if dialect == Dialect::Plain || schema[node.node()].kind.is_root() => {
            encoder.encode_string(node)
        }
        Instance::Object(_) => encoder.parent(node.path()).encode_string(node),
        instance => {
            let instances = std::slice::from_ref(instance);
            let holder = DataTree::holding(&node.anchor, node.node(), instances, None)?;
            let parent = node.path().parent().unwrap_or_default();
            let written = encoder.parent(parent).encode_string(&holder)?;
            let document = parse_json(&written.value)?;
            let member = document.pairs().and_then(|pairs| pairs.first());
            let value = member.map_or(&Item::Null, |(_, value)| value);
            let value = match (schema[node.node()].kind, value.entries()) {
                (yang_schema::NodeKind::LeafList, [entry]) => entry,
                _ => value,
            };
            let text = JsonText::of(value, Layout::Compact);
            Ok(written.map(|_| text))
        }
    }
}
