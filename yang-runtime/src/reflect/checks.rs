//! What the Rust type of a value cannot promise.

use yang_schema::__private::{Syntax, Value, forbidden_char};
use yang_schema::{Schema, TypeId, TypeKind};

/// Whether the Rust type of `value` promises all that `ty` asks.
#[inline(always)]
pub(crate) fn is_surely_valid(schema: &Schema, ty: TypeId, value: &Value<'_>) -> bool {
    match (value, &schema[ty].kind) {
        // The revisions of these typedefs differ, and one Rust type serves them all.
        (Value::String(_), TypeKind::String(string))
            if string.syntax == Some(Syntax::DateAndTime) =>
        {
            false
        }
        (Value::Ip(ip), TypeKind::String(string)) => ip.zone.is_none() && !string.is_narrowed(),
        (Value::String(text), _) => forbidden_char(text).is_none(),
        (Value::Instance(_), _) => false,
        _ => true,
    }
}

#[inline(never)]
pub(crate) fn check_closely(
    schema: &Schema,
    ty: TypeId,
    value: &Value<'_>,
) -> Result<Value<'static>, yang_schema::ValueError> {
    let checked = schema.conform(ty, value)?.value;
    if let Value::Instance(path) = &checked {
        path.to_json()?;
    }
    Ok(checked)
}
