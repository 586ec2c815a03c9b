//! Going through the fields that an object has.
//!
//! An object calls a [`Visitor`] for each field that is present. A generated struct does so in
//! straight code, so an absent field costs one test, and the usual values arrive in registers.

use yang_schema::__private::{Ip, Scalar, Value};

use super::{Field, Meta, Object};

/// Is shown the fields that are present, by ascending slot.
///
/// The methods return nothing, which keeps generated code small. A visitor that has failed
/// remembers that, and ignores the remaining calls.
pub trait Visitor<'a> {
    /// Any field that is not shown by one of the other methods.
    fn field(&mut self, slot: usize, field: &Field<'a>);

    fn unsigned(&mut self, slot: usize, number: u64) {
        self.field(slot, &Field::Leaf(Value::Uint(number).into()));
    }

    fn boolean(&mut self, slot: usize, value: bool) {
        self.field(slot, &Field::Leaf(Value::Bool(value).into()));
    }

    /// An address with no zone, which is this `member` of its union.
    fn address(&mut self, slot: usize, ip: &Ip, member: u16) {
        let value = Value::Ip(ip.clone());
        self.field(slot, &Field::Leaf(Scalar { value, member }));
    }

    /// The `Meta` is that of `object`.
    fn container(&mut self, slot: usize, object: &'a dyn Object, _: &'a Meta) {
        self.field(slot, &Field::Container(object));
    }
}

/// Shows a leaf. Inlined where the leaf's type is known, it comes down to one call.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn show_leaf<'a>(value: Scalar<'a>, slot: usize, visitor: &mut dyn Visitor<'a>) {
    match (&value.value, value.member) {
        (&Value::Uint(number), 0) => {
            std::mem::forget(value);
            visitor.unsigned(slot, number);
        }
        (&Value::Bool(boolean), 0) => {
            std::mem::forget(value);
            visitor.boolean(slot, boolean);
        }
        (Value::Ip(ip @ Ip { zone: None, .. }), member) => {
            visitor.address(slot, ip, member);
            std::mem::forget(value);
        }
        _ => {
            let field = Field::Leaf(value);
            let may_own = field.may_own();
            visitor.field(slot, &field);
            if !may_own {
                std::mem::forget(field);
            }
        }
    }
}

/// Shows a field of any kind, unless it is absent.
pub fn show<'a>(field: Field<'a>, slot: usize, visitor: &mut dyn Visitor<'a>) {
    match field {
        Field::Leaf(value) => show_leaf(value, slot, visitor),
        Field::Container(object) => visitor.container(slot, object, object.meta()),
        other => show_borrowed(other, slot, visitor),
    }
}

/// The same for a field that is no leaf, and so has nothing to drop.
#[inline]
pub fn show_borrowed<'a>(field: Field<'a>, slot: usize, visitor: &mut dyn Visitor<'a>) {
    if !field.is_absent() {
        visitor.field(slot, &field);
    }
    std::mem::forget(field);
}

/// Calls a function with each field, up to its first error.
pub(super) struct UntilError<F, E> {
    pub visit: F,
    pub result: Result<(), E>,
}

impl<'a, E, F: FnMut(usize, &Field<'a>) -> Result<(), E>> Visitor<'a> for UntilError<F, E> {
    fn field(&mut self, slot: usize, field: &Field<'a>) {
        if self.result.is_ok() {
            self.result = (self.visit)(slot, field);
        }
    }
}
