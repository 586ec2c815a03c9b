//! What a lenient decoder makes of a value that its type refused.

use yang_schema::__private::{Names, Scalar, Value, number, split_prefix};
use yang_schema::{Schema, TypeId, TypeKind};

use crate::syntax::Item;

pub(crate) enum Mended {
    Value(Scalar<'static>),
    Absent,
    Ambiguous(Vec<String>),
    No,
}

pub(crate) fn mend(schema: &Schema, ty: TypeId, item: &Item<'_>, names: Names<'_>) -> Mended {
    let member = |wanted: fn(&TypeKind) -> bool| {
        schema
            .members(ty)
            .find(|&(_, member)| wanted(&schema[member].kind))
    };
    let parse = |text: &str| schema.parse(ty, text, names).ok().map(Scalar::into_owned);
    let empty = member(|kind| matches!(kind, TypeKind::Empty)).map(|(member, _)| Scalar {
        value: Value::Empty,
        member,
    });
    let item = match item {
        Item::Null => return empty.map_or(Mended::Absent, Mended::Value),
        Item::Array(items) if items[..] == [Item::Null] => {
            return empty.map_or(Mended::No, Mended::Value);
        }
        // From 2^53 up, many integers share one float.
        Item::Float(bits) if f64::from_bits(*bits).abs() >= (1u64 << 53) as f64 => {
            return Mended::No;
        }
        // The tags that a union needs, where there is no union.
        Item::Tagged(43..=46, inner) => inner,
        _ => item,
    };
    let Some(text) = item.lexical() else {
        return Mended::No;
    };
    let trimmed = text.trim_ascii();
    let is_number = matches!(item, Item::Number(_) | Item::Float(_));
    // A float has lost its digits, so it can stand for a number but not for text.
    let as_written = parse(&text)
        .filter(|found| !matches!((item, &found.value), (Item::Float(_), Value::String(_))));
    let found = as_written
        .or_else(|| parse(trimmed).filter(|_| !is_number))
        .or_else(|| {
            let read = |_, member: TypeId| {
                let digits = if let TypeKind::Decimal(digits, _) = schema[member].kind {
                    digits
                } else {
                    0
                };
                schema.number(
                    member,
                    exact_number(trimmed, digits)
                        .ok_or(yang_schema::__private::Fault::Malformed)?,
                )
            };
            schema.first_member(ty, read).ok()
        })
        .or_else(|| {
            parse(&trimmed.to_ascii_lowercase())
                .filter(|found| matches!(found.value, Value::Bool(_)))
        })
        .or_else(|| {
            member(|kind| matches!(kind, TypeKind::Binary(_)))?;
            parse(&text.split_ascii_whitespace().collect::<String>())
                .filter(|found| matches!(found.value, Value::Binary(_)))
        });
    match (found, empty) {
        (Some(value), _) => Mended::Value(value),
        (None, Some(empty)) if trimmed.eq_ignore_ascii_case("true") => Mended::Value(empty),
        (None, Some(_)) if trimmed.eq_ignore_ascii_case("false") => Mended::Absent,
        _ => mend_identity(schema, ty, trimmed),
    }
}

/// A number with a fraction or an exponent, in units of its `digits`th place, if that is exact.
pub(crate) fn exact_number(text: &str, digits: u8) -> Option<i128> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    if whole.len() + fraction.len() > 29 || fraction.starts_with(['+', '-']) {
        return None;
    }
    let exponent = number::parse_integer(exponent)? + i128::from(digits) - fraction.len() as i128;
    number::scale(
        number::parse_integer(&[whole, fraction].concat())?,
        exponent,
    )
}

/// An identity that is bare, or has its module's YANG prefix, or its name for an XML prefix.
fn mend_identity(schema: &Schema, ty: TypeId, text: &str) -> Mended {
    if !schema
        .members(ty)
        .any(|(_, member)| matches!(schema[member].kind, TypeKind::Identityref(_)))
    {
        return Mended::No;
    }
    let (prefix, name) = split_prefix(text);
    let named = schema.identities().filter(|&id| {
        let identity = &schema[id];
        let module = &schema[schema[id].module];
        identity.qualified.ends_with(name)
            && identity.name() == name
            && prefix.is_none_or(|prefix| module.prefix == prefix || module.name == prefix)
    });
    let mut found: Vec<_> = named
        .filter_map(|id| {
            schema
                .first_member(ty, |_, member| schema.identity_value(member, id))
                .ok()
        })
        .collect();
    match found.len() {
        0 | 1 => found.pop().map_or(Mended::No, Mended::Value),
        _ => Mended::Ambiguous(
            found
                .iter()
                .map(|meaning| meaning.value.to_string())
                .collect(),
        ),
    }
}
