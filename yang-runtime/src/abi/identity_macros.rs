//! The macros for generated identities. Each finds its model as `__MODEL`.
//!
//! An identity is a unit struct, which reads best in the compiler's messages. But the orphan rule
//! has each one implement `Debug`, serde and the rest for itself. So in a model with thousands, each
//! is an alias of one generic struct and a constant of the same name, which programs use alike.

use crate::reflect::Model;
use crate::types::IdentityRef;

/// Tells the aliases of a model's generic identity apart.
pub trait IdentityMarker: 'static {
    /// Its `Identity::INFO`.
    const INFO: (&'static str, &'static Model);
}

#[inline]
pub fn is_identity<Base>(reference: Option<&IdentityRef<Base>>, name: &str) -> bool {
    reference.is_some_and(|reference| reference.as_str() == name)
}

/// The traits of other crates that every identity has. `$text` is its name.
#[doc(hidden)]
#[macro_export]
macro_rules! __identity_traits {
    ([$($generics:tt)*] $name:ty, $text:expr, $value:expr) => {
        // The runtime has `IdentityRef == identity`. The orphan rule leaves these two to the model.
        impl<__Base, $($generics)*> ::core::cmp::PartialEq<$crate::IdentityRef<__Base>> for $name {
            #[inline]
            fn eq(&self, reference: &$crate::IdentityRef<__Base>) -> bool {
                $crate::__private::is_identity(::core::option::Option::Some(reference), $text)
            }
        }

        impl<__Base, $($generics)*> ::core::cmp::PartialEq<$name> for ::core::option::Option<$crate::IdentityRef<__Base>> {
            #[inline]
            fn eq(&self, _: &$name) -> bool {
                $crate::__private::is_identity(self.as_ref(), $text)
            }
        }

        // Deriving these takes twice the compiler's time.
        impl<$($generics)*> ::core::marker::Copy for $name {}

        impl<$($generics)*> ::core::clone::Clone for $name {
            #[inline]
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<$($generics)*> ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.write_str($text)
            }
        }

        $crate::__serde!([$($generics)*] $name,
            |_this, serializer| serializer.serialize_str($text),
            |deserializer| $crate::__private::bridge::deserialize_identity(deserializer, $value));
    };
}

/// An identity that is a unit struct: its name and all that it is derived from.
#[doc(hidden)]
#[macro_export]
macro_rules! __identity {
    ($name:ident $text:literal $($ancestor:ty),*) => {
        impl $crate::Identity for $name {
            const INFO: (&'static str, &'static $crate::__private::Model) = ($text, &__MODEL);
        }

        $(impl $crate::DerivedFrom<$ancestor> for $name {})*

        $crate::__identity_traits!([] $name, $text, Self);
    };
}

/// Defines `__Identity` at the root of a model whose identities are aliases.
#[doc(hidden)]
#[macro_export]
macro_rules! __generic_identity {
    () => {
        /// Any identity of this model. Name it by its alias.
        // A constant works as a pattern only if its type derives `PartialEq`. The marker is inside
        // `fn(_)`, which has that trait, so that it need not derive it too.
        #[derive(::core::cmp::PartialEq)]
        pub struct __Identity<Marker>(::core::marker::PhantomData<Marker>);

        impl<__Marker: $crate::__private::IdentityMarker> $crate::Identity for __Identity<fn(__Marker)> {
            const INFO: (&'static str, &'static $crate::__private::Model) = __Marker::INFO;
        }

        $crate::__identity_traits!(
            [__Marker: $crate::__private::IdentityMarker] __Identity<fn(__Marker)>,
            __Marker::INFO.0,
            Self(::core::marker::PhantomData)
        );
    };
}

/// An identity that is an alias of `__Identity<fn(marker)>`: its name and all that it is derived
/// from.
#[doc(hidden)]
#[macro_export]
macro_rules! __identity_alias {
    ($name:ident $marker:ident $text:literal $($ancestor:ty),*) => {
        #[doc(hidden)]
        pub enum $marker {}

        impl $crate::__private::IdentityMarker for $marker {
            const INFO: (&'static str, &'static $crate::__private::Model) = ($text, &__MODEL);
        }

        #[doc(hidden)]
        #[allow(non_upper_case_globals)]
        pub const $name: $name = super::__Identity(::core::marker::PhantomData);

        $(impl $crate::DerivedFrom<$ancestor> for $name {})*
    };
}
