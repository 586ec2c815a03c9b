//! The children of a generated struct that have no field of their own.

use std::fmt;

use yang_schema::NodeKind;

use super::{Dynamic, Field, FieldMut, Fields, META_SLOT};

/// Holds them as a dynamic tree does. The struct passes on each slot that it has no field for, so
/// no codec can tell the two kinds of children apart.
#[derive(Clone, Default)]
pub struct Untyped(Option<Box<Dynamic>>);

impl Untyped {
    pub const EMPTY: Self = Self(None);

    #[inline]
    pub fn field(&self, slot: usize) -> Field<'_> {
        match &self.0 {
            Some(children) if slot != META_SLOT => children.field(slot),
            _ => Field::Absent,
        }
    }

    pub fn field_mut(&mut self, slot: usize, kind: NodeKind) -> FieldMut<'_> {
        // As in full bindings, a case has no `Meta`, and no struct has a place for an operation.
        if slot == META_SLOT || kind.is_operation() {
            return FieldMut::Missing;
        }
        self.0.get_or_insert_default().field_mut(slot, kind)
    }
}

/// The struct's own `Debug` shows the children, as only it knows their names.
impl fmt::Debug for Untyped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Untyped").finish_non_exhaustive()
    }
}
