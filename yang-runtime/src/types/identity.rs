//! Identities as types, and references to them as values.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::str::FromStr;

use yang_schema::__private::{Scalar, Value, split_prefix};
use yang_schema::{Schema, Symbol, TypeId, ValueError};

use super::{BuiltIn, Leaf};
use crate::reflect::{Blank, Model, Stored};
use crate::types::literal::Rules;

/// The unit struct that is generated for a YANG `identity`.
pub trait Identity: Copy + Send + Sync + 'static {
    /// The identity's name, as `module:name`.
    const NAME: &'static str = Self::INFO.0;

    #[doc(hidden)]
    const INFO: (&'static str, &'static Model);
}

/// Marks an identity that is derived from the identity `Base`. If `Base` is a tuple, it is derived
/// from each identity in it.
#[diagnostic::on_unimplemented(
    message = "the identity `{Self}` is not derived from `{Base}`",
    label = "the model allows only identities derived from `{Base}` here"
)]
pub trait DerivedFrom<Base>: Identity {}

/// The bases of an identityref: an [`Identity`], or a tuple of them.
pub trait Bases: 'static {
    #[doc(hidden)]
    fn collect(bases: &mut Vec<(&'static str, &'static Model)>);
}

impl<I: Identity> Bases for I {
    fn collect(bases: &mut Vec<(&'static str, &'static Model)>) {
        bases.push(I::INFO);
    }
}

// More bases than four nest: `(A, B, C, (D, E))`.
macro_rules! tuples {
    ($(($($base:ident),*))*) => {$(
        impl<$($base: Bases),*> Bases for ($($base,)*) {
            fn collect(bases: &mut Vec<(&'static str, &'static Model)>) {
                $($base::collect(bases);)*
            }
        }

        impl<$($base,)* I: $(DerivedFrom<$base> +)*> DerivedFrom<($($base,)*)> for I {}
    )*};
}

tuples!((A, B)(A, B, C)(A, B, C, D));

/// The value of an `identityref`: any identity that is derived from `Base`.
///
/// Make one from the unit struct of an identity, as in `Copper.into()`, and compare it with one, as
/// in `medium == Copper`.
pub struct IdentityRef<Base> {
    name: Symbol,
    base: PhantomData<fn() -> Base>,
}

impl<Base> IdentityRef<Base> {
    /// Creates a reference to `identity`.
    pub const fn new<I: DerivedFrom<Base>>(identity: I) -> Self {
        let _ = identity;
        Self::named(Symbol::from_static(I::NAME))
    }

    const fn named(name: Symbol) -> Self {
        Self {
            name,
            base: PhantomData,
        }
    }

    /// Returns the identity's name, as `module:name`.
    pub fn as_str(&self) -> &str {
        &self.name
    }

    /// Returns the name of the identity's module.
    pub fn module(&self) -> &str {
        split_prefix(&self.name).0.unwrap_or("")
    }

    /// Returns the name of the identity, without its module.
    pub fn name(&self) -> &str {
        split_prefix(&self.name).1
    }

    /// Returns `true` if this identity is `ancestor` or is derived from it, as XPath's
    /// `derived-from-or-self` does. The derivation is looked up in the model that defines
    /// `ancestor`.
    pub fn is_derived_from_or_self<I: Identity>(&self, ancestor: I) -> bool {
        *self == ancestor || derives(I::INFO.1.schema(), &self.name, I::NAME)
    }
}

fn derives(schema: &Schema, identity: &str, base: &str) -> bool {
    schema
        .identity(identity)
        .zip(schema.identity(base))
        .is_some_and(|(id, base)| schema[id].is_derived_from(base))
}

impl<Base, I: Identity + DerivedFrom<Base>> From<I> for IdentityRef<Base> {
    fn from(identity: I) -> Self {
        Self::new(identity)
    }
}

/// Parses `module:name`, or a bare name, which is looked up in the module of the first base. This
/// fails unless the identity is derived from every base.
impl<Base: Bases> FromStr for IdentityRef<Base> {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let mut bases = Vec::new();
        Base::collect(&mut bases);
        let name = match (
            split_prefix(text).0,
            bases.first().and_then(|base| split_prefix(base.0).0),
        ) {
            (None, Some(module)) => format!("{module}:{text}"),
            _ => text.to_owned(),
        };
        if bases.iter().all(|(base, _)| {
            bases
                .iter()
                .any(|(_, model)| derives(model.schema(), &name, base))
        }) {
            return Ok(Self::named(name.into()));
        }
        let names: Vec<_> = bases.iter().map(|base| base.0).collect();
        Err(ValueError::new(
            text,
            format!("expected an identity derived from {}", names.join(" and ")),
        ))
    }
}

impl<Base> std::fmt::Display for IdentityRef<Base> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.name)
    }
}

impl<Base> Clone for IdentityRef<Base> {
    fn clone(&self) -> Self {
        Self::named(self.name.clone())
    }
}

impl<Base> PartialEq for IdentityRef<Base> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl<Base, I: Identity> PartialEq<I> for IdentityRef<Base> {
    fn eq(&self, _: &I) -> bool {
        self.name == I::NAME
    }
}

impl<Base> Eq for IdentityRef<Base> {}

impl<Base> PartialOrd for IdentityRef<Base> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Base> Ord for IdentityRef<Base> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.name.cmp(&other.name)
    }
}

impl<Base> Hash for IdentityRef<Base> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl<Base> Blank for IdentityRef<Base> {
    fn blank() -> Self {
        Self::named(Symbol::default())
    }
}

impl<Base> Stored for IdentityRef<Base> {
    #[inline]
    fn scalar(&self) -> Scalar<'_> {
        Value::Identity(self.name.clone()).into()
    }

    #[inline]
    fn from_scalar(scalar: Scalar<'_>) -> Option<Self> {
        match scalar.value {
            Value::Identity(name) => Some(Self::named(name)),
            _ => None,
        }
    }
}

impl<Base: 'static> Leaf for IdentityRef<Base> {
    const RULES: Rules =
        Rules::none("an identity has no literal; write its type, as in `iana_if_type::Other`");

    fn ty() -> (&'static Schema, TypeId) {
        BuiltIn::String.ty()
    }
}
