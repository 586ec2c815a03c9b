//! The functions behind the macros. They take no type parameters where they can, so that they are
//! compiled once.

use std::any::type_name;
use std::fmt;

use yang_schema::__private::{Names, Scalar, Value};
use yang_schema::{NodeId, ValueError};

use crate::error::problem::{Misuse, Standalone};
use crate::reflect::{
    self, Anchor, Blank, Copier, Dynamic, Fields, Instance, Model, Object, Stored,
};
use crate::types::{Generated, Leaf, own_module, store};

/// Nothing implements this. `no_paths!` asks for it, so that a call of `path()` gives this message.
#[diagnostic::on_unimplemented(
    message = "this model has no typed paths",
    label = "generate it with the option `paths` on",
    note = "a very large model has them only when asked, as they add to its build time"
)]
pub trait HasPaths {}

pub fn blank<T: Blank>() -> T {
    T::blank()
}

pub fn debug_generated<T: Generated>(object: &T, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let name = type_name::<T>().rsplit("::").next().unwrap_or_default();
    debug_object(f, name, T::type_anchor(), object)
}

fn debug_object(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    anchor: Anchor,
    object: &dyn Object,
) -> fmt::Result {
    reflect::debug(f, name, &anchor.schema, anchor.node, object)
}

pub fn equal_generated<T: Generated>(a: &T, b: &T) -> bool {
    let anchor = T::type_anchor();
    reflect::equal(&anchor.schema, anchor.node, a, b)
}

pub fn debug_case(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    anchor: Anchor,
    fields: &dyn Fields,
) -> fmt::Result {
    let mut copy = Dynamic::default();
    Copier::new(&anchor.schema)
        .fields(anchor.node, fields, &mut copy)
        .map_err(|_| fmt::Error)?;
    debug_object(f, name, anchor, &copy)
}

pub fn equal_cases(anchor: Anchor, a: &dyn Fields, b: &dyn Fields) -> bool {
    reflect::equal_fields(&anchor.schema, anchor.node, a, b)
}

pub fn display_leaf(f: &mut fmt::Formatter<'_>, scalar: Scalar<'_>) -> fmt::Result {
    f.pad(&scalar.value.text())
}

pub fn parse_leaf<T: Leaf>(text: &str) -> Result<T, ValueError> {
    let (schema, ty) = T::ty();
    let parsed = schema.parse(ty, text, Names::Modules(own_module(schema, ty)));
    store(parsed.map_err(|fault| schema.explain(ty, text, fault))?)
}

/// Makes a restricted type from the type that it restricts.
pub fn restrict<T: Leaf>(inner: Scalar<'_>) -> Result<T, ValueError> {
    let (schema, ty) = T::ty();
    let checked = match inner.value {
        Value::Int(number) => schema.number(ty, number.into()),
        Value::Uint(number) => schema.number(ty, number.into()),
        _ => return store(schema.conform(ty, &inner.value)?),
    };
    store(
        checked
            .map_err(|fault| schema.explain(ty, &inner.value.text(), fault))?
            .into(),
    )
}

/// The defaults of the leaf or leaf-list `node`.
pub fn defaults<T: Stored>(model: &Model, node: u32) -> Vec<T> {
    let values = model.schema().defaults(NodeId::new(node as usize));
    values
        .iter()
        .filter_map(|value| T::from_scalar(value.reborrow()))
        .collect()
}

/// The default of the leaf `node`, which the compiler has checked against its type.
pub fn default<T: Stored>(model: &Model, node: u32) -> T {
    defaults(model, node)
        .pop()
        .expect("the generated bindings do not match their schema image; generate them again")
}

/// Completes an entry that has just got its keys.
pub fn fill_key_targets(anchor: Anchor, entry: &mut dyn Object) {
    crate::edit::fill_key_targets(&anchor.schema, anchor.node, entry);
}

#[inline]
pub fn enum_scalar(name: &'static str, value: i32) -> Scalar<'static> {
    Value::Enum {
        name: yang_schema::Symbol::from_static(name),
        value,
    }
    .into()
}

#[inline]
pub fn enum_value(scalar: Scalar<'_>) -> Option<i32> {
    match scalar.value {
        Value::Enum { value, .. } => Some(value),
        _ => None,
    }
}

/// Moves a value between the members of a union and those of a union inside it.
#[inline]
pub fn shift(scalar: Scalar<'_>, by: i16) -> Scalar<'_> {
    Scalar {
        member: scalar.member.wrapping_add_signed(by),
        ..scalar
    }
}

pub fn single_value<T: Stored>(instances: &[Instance<'_>]) -> Result<T, crate::Error> {
    let value = match instances {
        [Instance::Value(value)] => T::from_scalar(value.reborrow()),
        _ => None,
    };
    value.ok_or_else(|| Misuse::NotOneValue.error())
}

/// A document that `include_data!` has decoded and validated with the same model.
pub fn embedded<T: crate::Decode>(bytes: &[u8]) -> T {
    let decoded = crate::Decoder::new(crate::Format::detect(bytes)).decode(bytes);
    decoded
        .expect("the embedded file was checked against other modules than the type's")
        .value
}
