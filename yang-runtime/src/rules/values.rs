//! May this value be written?

use yang_schema::__private::{Scalar, Syntax, Value, forbidden_char};
use yang_schema::{Schema, TypeId, TypeKind, ValueError};

/// Checks what the Rust type of a value cannot promise. `ty` is its member of any union.
///
/// If the value had to be looked at closely, this gives its canonical form, which is what to write.
#[inline(always)]
pub(crate) fn check_value(
    schema: &Schema,
    ty: TypeId,
    scalar: &Scalar<'_>,
) -> Result<Option<Box<Scalar<'static>>>, Box<ValueError>> {
    if is_surely_valid(schema, ty, &scalar.value) {
        Ok(None)
    } else {
        check_closely(schema, ty, scalar).map(Some)
    }
}

#[inline(always)]
fn is_surely_valid(schema: &Schema, ty: TypeId, value: &Value<'_>) -> bool {
    match (value, &schema[ty].kind) {
        // The revisions of this typedef differ, and one Rust type serves them all.
        (Value::String(_), TypeKind::String(string))
            if string.syntax == Some(Syntax::DateAndTime) =>
        {
            false
        }
        (Value::Ip(ip), TypeKind::String(string)) => ip.zone.is_none() && !string.is_narrowed(),
        (Value::Ip(_), _) => true,
        (Value::String(text), _) => forbidden_char(text).is_none(),
        // An identity may come from a model that is built on this one.
        (Value::Identity(name), _) => schema.identity(name).is_some(),
        _ => is_always_valid(value),
    }
}

/// Whether this is a kind of value that its Rust type keeps valid, so that it needs no check.
#[inline]
pub(crate) fn is_always_valid(value: &Value<'_>) -> bool {
    !matches!(
        value,
        Value::String(_) | Value::Identity(_) | Value::Instance(_) | Value::Ip(_)
    )
}

#[inline(never)]
fn check_closely(
    schema: &Schema,
    ty: TypeId,
    scalar: &Scalar<'_>,
) -> Result<Box<Scalar<'static>>, Box<ValueError>> {
    let value = schema.conform(ty, &scalar.value)?.value;
    if let Value::Instance(path) = &value {
        path.to_json()?;
    }
    let member = scalar.member;
    Ok(Box::new(Scalar { value, member }))
}

/// The canonical form of a value of `ty`. It keeps its member of a union if that takes it, because
/// its text alone may choose another.
pub(crate) fn conform_as_chosen(
    schema: &Schema,
    ty: TypeId,
    scalar: &Scalar<'_>,
) -> Result<Scalar<'static>, ValueError> {
    let member = scalar.member;
    match schema.conform(schema.member_type(ty, member), &scalar.value) {
        Ok(checked) => Ok(Scalar { member, ..checked }),
        Err(_) => schema.conform(ty, &scalar.value),
    }
}
