//! What every type of a leaf has, and Rust's own types as leaves.

use yang_schema::__private::{Fault, Scalar, Value};
use yang_schema::{InstanceIdentifier, ModuleId, Schema, TypeId, TypeKind, ValueError};

use super::BuiltIn;
use crate::reflect::{Blank, Stored};
use crate::types::literal::Rules;

/// The type of a leaf.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the type of a leaf",
    label = "a literal cannot go here"
)]
pub trait Leaf: Stored + Clone + 'static {
    /// What a literal of it must satisfy.
    const RULES: Rules;

    /// Its YANG type.
    fn ty() -> (&'static Schema, TypeId);
}

/// Implements `Leaf` for a type of the runtime or of `std`.
macro_rules! built_in_leaf {
    (@read [] $scalar:ident, $($from:pat => $made:expr),+) => {
        match $scalar.value {
            $($from => Some($made),)+
            _ => None,
        }
    };
    // A value that is `copied` owns nothing, and not dropping it spares a call.
    (@read [copied] $scalar:ident, $from:pat => $made:expr) => {{
        let $from = $scalar.value else { return None };
        std::mem::forget($scalar);
        Some($made)
    }};
    (
        $(const $param:ident: $param_ty:ty;)? $ty:ty = $built_in:expr, $rules:expr, $blank:expr;
        $this:ident => $to:expr;
        $($from:pat => $made:expr),+ $(; $copied:ident)?
    ) => {
        impl$(<const $param: $param_ty>)? $crate::reflect::Blank for $ty {
            #[inline]
            fn blank() -> Self {
                $blank
            }
        }

        impl$(<const $param: $param_ty>)? $crate::reflect::Stored for $ty {
            #[inline]
            fn scalar(&self) -> yang_schema::__private::Scalar<'_> {
                let $this = self;
                $to.into()
            }

            #[inline]
            fn from_scalar(scalar: yang_schema::__private::Scalar<'_>) -> Option<Self> {
                $crate::types::built_in_leaf!(@read [$($copied)?] scalar, $($from => $made),+)
            }
        }

        impl$(<const $param: $param_ty>)? $crate::types::Leaf for $ty {
            const RULES: $crate::types::literal::Rules = $rules;

            fn ty() -> (&'static yang_schema::Schema, yang_schema::TypeId) {
                $built_in.ty()
            }
        }

    };
}

pub(crate) use built_in_leaf;

macro_rules! integers {
    ($($ty:ident $name:literal $variant:ident,)*) => {$(
        built_in_leaf! {
            $ty = BuiltIn::Integer($name), Rules::number(0, &[($ty::MIN as i128, $ty::MAX as i128)]), 0;
            this => Value::$variant((*this).into());
            Value::$variant(number) => number.try_into().ok()?; copied
        }
    )*};
}

integers! {
    i8 "int8" Int,
    i16 "int16" Int,
    i32 "int32" Int,
    i64 "int64" Int,
    u8 "uint8" Uint,
    u16 "uint16" Uint,
    u32 "uint32" Uint,
    u64 "uint64" Uint,
}

built_in_leaf! {
    bool = BuiltIn::Boolean, Rules::BOOLEAN, false;
    this => Value::Bool(*this);
    Value::Bool(value) => value; copied
}

built_in_leaf! {
    String = BuiltIn::String, Rules::STRING, String::new();
    this => Value::String(this.as_str().into());
    Value::String(text) => text.into_owned()
}

impl Blank for InstanceIdentifier {
    fn blank() -> Self {
        Self::root()
    }
}

impl Stored for InstanceIdentifier {
    fn scalar(&self) -> Scalar<'_> {
        Value::Instance(self.clone()).into()
    }

    fn from_scalar(scalar: Scalar<'_>) -> Option<Self> {
        match scalar.value {
            Value::Instance(path) => Some(path),
            _ => None,
        }
    }
}

impl Leaf for InstanceIdentifier {
    const RULES: Rules =
        Rules::none("an instance-identifier has no literal; write a typed path and `.into()`");

    fn ty() -> (&'static Schema, TypeId) {
        BuiltIn::String.ty()
    }
}

/// The module that a bare identity is in when a value stands alone.
pub(crate) fn own_module(schema: &Schema, ty: TypeId) -> ModuleId {
    let base = schema
        .members(ty)
        .find_map(|(_, member)| match &schema[member].kind {
            TypeKind::Identityref(bases) => bases.first().copied(),
            _ => None,
        });
    base.map_or_else(ModuleId::default, |base| schema[base].module)
}

pub(crate) fn store<T: Leaf>(scalar: Scalar<'_>) -> Result<T, ValueError> {
    let (schema, ty) = T::ty();
    let refuse = |text: &str| schema.explain(ty, text, Fault::Malformed);
    // The runtime's own date type has no pattern to refuse text by.
    if let (TypeKind::String(string), Value::String(text)) = (&schema[ty].kind, &scalar.value)
        && string.patterns.is_empty()
        && string.syntax.is_some_and(|syntax| !syntax.accepts(text))
    {
        return Err(refuse(text));
    }
    T::from_scalar(scalar.reborrow()).ok_or_else(|| refuse(&scalar.value.text()))
}
