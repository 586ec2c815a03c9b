//! Giving a value the type of its leaf.

use yang_schema::__private::{Fault, Names, Scalar, Value};
use yang_schema::{NodeId, Schema, TypeId, TypeKind};

use super::{Datum, Dialect, Place, Tolerance};
use crate::decode::{Mended, exact_number, mend};
use crate::error::problem::{Misfit, Remedy};
use crate::error::{Diagnostic, Error, Subject};
use crate::format::json;
use crate::reflect::Anchor;
use crate::rules;
use crate::syntax::Item;
use crate::syntax::document::parse_json;

/// Reads values of one schema, and gathers the warnings.
pub(super) struct Reading {
    pub anchor: Anchor,
    pub tolerance: Tolerance,
    pub warnings: Vec<Diagnostic>,
}

/// A leaf or leaf-list in an instance of its parent.
#[derive(Clone, Copy)]
pub(super) struct Leaf<'p> {
    pub parent: &'p Place,
    pub node: NodeId,
}

impl Reading {
    /// One value. `None` if a lenient reader takes it to mean that the leaf is not set.
    pub fn value(
        &mut self,
        leaf: Leaf<'_>,
        datum: &Datum<'_>,
    ) -> Result<Option<Scalar<'static>>, Error> {
        let schema = &*self.anchor.schema;
        let value = match datum {
            Datum::Json(bytes, dialect) => {
                let item = self.bare_json(leaf, bytes, *dialect)?;
                self.json_value(leaf, &item, *dialect)?
            }
            _ => match read_datum(schema, leaf.node, datum) {
                Ok(value) => Some(value.into_owned()),
                Err(fault) => self.mend(leaf, &item_of(datum), fault)?,
            },
        };
        let schema = &*self.anchor.schema;
        if let (Some(value), false) = (&value, schema[leaf.parent.node()].keys.is_empty()) {
            rules::check_key_against_path(schema, leaf.node, value, leaf.parent.selector())
                .map_err(|problem| self.error(leaf, *problem))?;
        }
        Ok(value)
    }

    /// The entries of a leaf-list. One value alone is one entry.
    pub fn values(
        &mut self,
        leaf: Leaf<'_>,
        datum: &Datum<'_>,
    ) -> Result<Vec<Scalar<'static>>, Error> {
        let mut values = Vec::new();
        match datum {
            Datum::Array(entries) => {
                for entry in entries {
                    values.extend(self.value(leaf, entry)?);
                }
            }
            Datum::Json(bytes, dialect) => {
                for entry in self.bare_json(leaf, bytes, *dialect)?.entries() {
                    values.extend(self.json_value(leaf, entry, *dialect)?);
                }
            }
            one => values.extend(self.value(leaf, one)?),
        }
        let repeats = rules::repeated_values(&self.anchor.schema, leaf.node, &values);
        match repeats.into_iter().next() {
            Some((_, problem)) => Err(self.error(leaf, problem)),
            None => Ok(values),
        }
    }

    /// Some peers leave the quotes off a string, and some put the leaf's name around its value.
    fn bare_json<'a>(
        &mut self,
        leaf: Leaf<'_>,
        bytes: &'a [u8],
        dialect: Dialect,
    ) -> Result<Item<'a>, Error> {
        let schema = &*self.anchor.schema;
        let refusal = |message| {
            let place = leaf.parent.with(schema, leaf.node);
            place.refusal(schema, "invalid-value", message)
        };
        let text = str::from_utf8(bytes).map_err(|_| refusal("its JSON is not UTF-8"))?;
        let Ok(item) = parse_json(text) else {
            let error = refusal("its value is not JSON, where a string needs quotes");
            if self.tolerance == Tolerance::Strict {
                return Err(error);
            }
            if dialect == Dialect::Ietf {
                self.warn(error, &Remedy::Tolerated, leaf.node);
            }
            return Ok(Item::text(text));
        };
        Ok(super::subtrees::without_own_name(schema, leaf.node, item))
    }

    fn json_value(
        &mut self,
        leaf: Leaf<'_>,
        item: &Item<'_>,
        dialect: Dialect,
    ) -> Result<Option<Scalar<'static>>, Error> {
        let schema = &*self.anchor.schema;
        let fault = match read_json(schema, leaf.node, item) {
            Ok(value) => return Ok(Some(value.into_owned())),
            Err(fault) => fault,
        };
        match (dialect, meaning(schema, leaf.node, item)) {
            (Dialect::Plain, Mended::Value(value)) => Ok(Some(value)),
            _ => self.mend(leaf, item, fault),
        }
    }

    #[cold]
    fn mend(
        &mut self,
        leaf: Leaf<'_>,
        item: &Item<'_>,
        fault: Fault,
    ) -> Result<Option<Scalar<'static>>, Error> {
        let schema = &*self.anchor.schema;
        let text = item.brief().into_owned();
        let error = self.error(leaf, Misfit::BadText { text, fault });
        let value = match (self.tolerance, meaning(schema, leaf.node, item)) {
            (Tolerance::Mending | Tolerance::Lenient, Mended::Value(value)) => Some(value),
            (Tolerance::Lenient, Mended::Absent) => None,
            (Tolerance::Lenient, _) => match rounded(schema, leaf.node, item) {
                Some(value) => Some(value),
                None => return Err(error),
            },
            _ => return Err(error),
        };
        let remedy = match &value {
            Some(value) => Remedy::ReadAs(value.value.to_string()),
            None => Remedy::ReadAsAbsent,
        };
        self.warn(error, &remedy, leaf.node);
        Ok(value)
    }

    /// Makes a warning of an error that `remedy` has dealt with.
    pub fn warn(&mut self, error: Error, remedy: &Remedy, node: NodeId) {
        let schema = &*self.anchor.schema;
        let mut warning = error.into_first().into_warning();
        warning.message += &format!("; {}", remedy.words(Subject { schema, node }));
        warning.model_message = None;
        self.warnings.push(warning);
    }

    #[cold]
    fn error(&self, leaf: Leaf<'_>, problem: Misfit) -> Error {
        let schema = &*self.anchor.schema;
        let place = leaf.parent.with(schema, leaf.node);
        Error::about(schema, leaf.node, problem).at(place.location(schema))
    }
}

/// Reads a value that is not JSON. In a union, a member of the value's own kind comes first.
pub(super) fn read_datum<'a>(
    schema: &Schema,
    leaf: NodeId,
    datum: &'a Datum<'_>,
) -> Result<Scalar<'a>, Fault> {
    let ty = schema[leaf].value_type();
    let read = |member| read_as(schema, leaf, member, datum);
    let of_own_kind = schema.first_member(ty, |_, member| match (&schema[member].kind, datum) {
        (TypeKind::Integer(kind, _), Datum::Int(_)) if !kind.signed => Err(Fault::Malformed),
        (TypeKind::Integer(kind, _), Datum::Uint(_)) if kind.signed => Err(Fault::Malformed),
        (TypeKind::Decimal(..), Datum::Int(_) | Datum::Uint(_)) => Err(Fault::Malformed),
        (TypeKind::Empty, _) => Err(Fault::Malformed),
        _ => read(member),
    });
    let value = of_own_kind.or_else(|_| schema.first_member(ty, |_, member| read(member)))?;
    Ok(match datum {
        Datum::Text(text) => keeping_text(schema, leaf, text, value),
        _ => value,
    })
}

fn read_as<'a>(
    schema: &Schema,
    leaf: NodeId,
    ty: TypeId,
    datum: &'a Datum<'_>,
) -> Result<Value<'a>, Fault> {
    match (&schema[ty].kind, datum) {
        (TypeKind::Integer(..), &Datum::Uint(number)) => schema.number(ty, number.into()),
        (TypeKind::Integer(..), &Datum::Int(number)) => schema.number(ty, number.into()),
        (TypeKind::Integer(..), _) => Err(Fault::Form(&"an integer")),
        (TypeKind::Decimal(..), Datum::Double(number)) if !number.is_finite() => {
            Err(Fault::Malformed)
        }
        (TypeKind::Decimal(..), Datum::Double(number)) if number.abs() > i64::MAX as f64 => {
            Err(Fault::Range)
        }
        (
            TypeKind::Decimal(digits, _),
            Datum::Int(_) | Datum::Uint(_) | Datum::Double(_) | Datum::Decimal { .. },
        ) => {
            let units = exact_number(&item_of(datum).brief(), *digits);
            schema.number(ty, units.ok_or(Fault::TooPrecise)?)
        }
        (TypeKind::Decimal(..), _) => Err(Fault::Form(&"a number")),
        (TypeKind::Boolean, &Datum::Bool(value)) => Ok(Value::Bool(value)),
        (TypeKind::Boolean, _) => Err(Fault::Form(&"a boolean")),
        (TypeKind::Empty, Datum::Bool(true)) => Ok(Value::Empty),
        (TypeKind::Empty, _) => Err(Fault::Form(&"the boolean true")),
        (TypeKind::Binary(length), Datum::Bytes(bytes)) => length.binary((**bytes).into()),
        (TypeKind::Binary(_), _) => Err(Fault::Form(&"bytes")),
        (_, Datum::Text(text)) => {
            schema.parse_member(ty, text, Names::Modules(schema[leaf].module))
        }
        _ => Err(Fault::Form(&"a string")),
    }
}

pub(super) fn read_json<'a>(
    schema: &Schema,
    leaf: NodeId,
    item: &'a Item<'_>,
) -> Result<Scalar<'a>, Fault> {
    let value = json::read_value(schema, schema[leaf].value_type(), schema[leaf].module, item)?;
    Ok(match item {
        Item::Text(text) => keeping_text(schema, leaf, text, value),
        _ => value,
    })
}

/// Whether a leafref in a union takes a value depends on other data, which an update does not have.
/// So the value is held as a member that leaves its text as it is.
fn keeping_text<'a>(schema: &Schema, leaf: NodeId, text: &'a str, first: Scalar<'a>) -> Scalar<'a> {
    let ty = schema[leaf].value_type();
    if !schema.needs_target(ty, first.member) {
        return first;
    }
    let parsed = schema.parse(ty, text, Names::Modules(schema[leaf].module));
    parsed.unwrap_or(first)
}

/// What a value that its type refused can only mean.
pub(super) fn meaning(schema: &Schema, leaf: NodeId, item: &Item<'_>) -> Mended {
    let ty = schema[leaf].value_type();
    // A number of 64 bits without quotes is a number, even where a string could take its digits.
    let names = Names::Modules(schema[leaf].module);
    let as_number = schema.first_member(ty, |_, member| match (&schema[member].kind, item) {
        (TypeKind::Integer(..) | TypeKind::Decimal(..), Item::Number(text)) => {
            schema.parse_member(member, text, names)
        }
        _ => Err(Fault::Malformed),
    });
    match as_number {
        Ok(value) => Mended::Value(value.into_owned()),
        Err(_) => mend(schema, ty, item, names),
    }
}

/// The nearest decimal64 to a double that has more digits.
fn rounded(schema: &Schema, leaf: NodeId, item: &Item<'_>) -> Option<Scalar<'static>> {
    let &Item::Float(bits) = item else {
        return None;
    };
    let round = |_, member: TypeId| {
        let TypeKind::Decimal(digits, _) = schema[member].kind else {
            return Err(Fault::Malformed);
        };
        let text = format!("{:.*}", digits.into(), f64::from_bits(bits));
        schema.number(member, exact_number(&text, digits).ok_or(Fault::Range)?)
    };
    schema.first_member(schema[leaf].value_type(), round).ok()
}

/// A value in the form that messages and lenient mode take.
fn item_of<'a>(datum: &'a Datum<'_>) -> Item<'a> {
    match datum {
        Datum::Bool(value) => Item::Bool(*value),
        Datum::Int(number) => Item::signed(*number),
        Datum::Uint(number) => Item::Uint(*number),
        Datum::Double(number) => Item::Float(number.to_bits()),
        Datum::Decimal { digits, precision } => {
            Item::Number(format!("{digits}e-{precision}").into())
        }
        Datum::Text(text) => Item::text(&**text),
        Datum::Bytes(bytes) => Item::Bytes((**bytes).into()),
        Datum::Json(bytes, _) => Item::Bytes((*bytes).into()),
        Datum::Array(entries) => Item::Array(entries.iter().map(item_of).collect()),
    }
}
