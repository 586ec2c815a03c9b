//! The macros for generated structs, choices and paths. Each finds its model as `__MODEL`.
//!
//! A large model has thousands of structs, and each `impl` or function here adds about a second
//! to its build. Whatever can be a blanket `impl` or a provided method is one.

/// `Fields` from a list of `slot field: kind`, and `Default` unless some field is plain. The two
/// brackets name the struct's `Meta` and its `Untyped`, if it has them.
#[doc(hidden)]
#[macro_export]
macro_rules! __fields {
    (default $name:ident $meta:tt $untyped:tt { $($(#$gate:tt)* $slot:literal $field:ident: $kind:ident,)* }) => {
        $crate::__fields!($name $meta $untyped { $($(#$gate)* $slot $field: $kind = $crate::__private::Unset::UNSET,)* });

        impl ::core::default::Default for $name {
            #[inline]
            fn default() -> Self {
                // Naming a method of `Fields` would have the compiler prove `Send` and `Sync` again.
                $crate::__private::blank()
            }
        }
    };
    (plain $name:ident $meta:tt $untyped:tt { $($(#$gate:tt)* $slot:literal $field:ident: $kind:ident,)* }) => {
        $crate::__fields!($name $meta $untyped { $($(#$gate)* $slot $field: $kind = $crate::__field!(blank $kind),)* });
    };
    ($name:ident [$($meta:ident)?] [$($untyped:ident)?] { $($(#$gate:tt)* $slot:literal $field:ident: $kind:ident = $blank:expr,)* }) => {
        impl $crate::__private::Fields for $name {
            fn field(&self, slot: usize) -> $crate::__private::Field<'_> {
                match slot {
                    $($(#$gate)* $slot => $crate::__field!(get $kind self.$field),)*
                    $($crate::__private::META_SLOT => $crate::__private::Field::Meta(&self.$meta),)?
                    _ => $crate::__field!(other slot $(self.$untyped)?),
                }
            }

            fn field_mut(&mut self, slot: usize, _kind: $crate::schema::NodeKind) -> $crate::__private::FieldMut<'_> {
                match slot {
                    $($(#$gate)* $slot => $crate::__private::kinds::$kind::get_mut(&mut self.$field),)*
                    $($crate::__private::META_SLOT => $crate::__private::FieldMut::Meta(&mut self.$meta),)?
                    _ => $crate::__field!(other_mut slot _kind $(self.$untyped)?),
                }
            }

            $crate::__field!(visit [$($untyped)?] $($(#$gate)* $slot $field: $kind,)*);

            #[inline]
            fn new_blank() -> Self {
                Self {
                    $($(#$gate)* $field: $blank,)*
                    $($meta: $crate::__private::NO_META,)?
                    $($untyped: $crate::__private::Untyped::EMPTY,)?
                }
            }
        }
    };
}

/// `Serialize` and `Deserialize` from two functions of the bridge.
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ([$($generics:tt)*] $name:ty, |$this:ident, $serializer:ident| $serialize:expr, |$deserializer:ident| $deserialize:expr) => {
        impl<$($generics)*> $crate::__private::serde::Serialize for $name {
            fn serialize<__S: $crate::__private::serde::Serializer>(&self, $serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                let $this = self;
                $serialize
            }
        }

        impl<'de, $($generics)*> $crate::__private::serde::Deserialize<'de> for $name {
            fn deserialize<__D: $crate::__private::serde::Deserializer<'de>>($deserializer: __D) -> ::core::result::Result<Self, __D::Error> {
                $deserialize
            }
        }
    };
}

/// The traits of a struct with a `meta` field. Its flavour is `plain` if it has a plain field, and
/// else `default`, which implements `Default`. In brackets are the fields that `new` takes.
#[doc(hidden)]
#[macro_export]
macro_rules! __object {
    ($flavour:ident $name:ident @ $node:literal [$($required:ident)*] $(+ $untyped:ident)? { $($fields:tt)* }) => {
        $crate::__fields!($flavour $name [meta] [$($untyped)?] { $($fields)* });

        impl $crate::Generated for $name {
            const INFO: $crate::__private::TypeInfo = $crate::__private::TypeInfo {
                model: &__MODEL,
                node: $node,
                required: &[$(::core::stringify!($required)),*],
            };
        }

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::debug_generated(self, f)
            }
        }

        impl ::core::cmp::PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                $crate::__private::equal_generated(self, other)
            }
        }

        impl ::core::cmp::Eq for $name {}

        $crate::__serde!([] $name,
            |this, serializer| $crate::__private::bridge::serialize(this, serializer),
            |deserializer| $crate::__private::bridge::deserialize(deserializer));
    };
}

/// The keys of a list entry: their slots and types.
#[doc(hidden)]
#[macro_export]
macro_rules! __entry {
    ($name:ident: $($slot:literal $key:ty),+) => {
        impl $crate::Entry for $name {
            type Key = ($($key,)+);

            const KEY_SLOTS: &'static [u32] = &[$($slot),+];
        }
    };
}

/// The traits of the struct of a case with several nodes. It takes what `object!` does.
#[doc(hidden)]
#[macro_export]
macro_rules! __case {
    ($flavour:ident $name:ident @ $node:literal [$($required:ident)*] $(+ $untyped:ident)? { $($fields:tt)* }) => {
        $crate::__fields!($flavour $name [] [$($untyped)?] { $($fields)* });

        impl $crate::__private::Build for $name {
            const REQUIRED: &'static [&'static str] = &[$(::core::stringify!($required)),*];
        }

        $crate::__place!([] ::std::boxed::Box<$name>);

        impl $crate::__private::Build for ::std::boxed::Box<$name> {
            const REQUIRED: &'static [&'static str] = <$name as $crate::__private::Build>::REQUIRED;
        }

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::debug_case(f, ::core::stringify!($name), __MODEL.anchor($node), self)
            }
        }

        impl ::core::cmp::PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                $crate::__private::equal_cases(__MODEL.anchor($node), self, other)
            }
        }

        impl ::core::cmp::Eq for $name {}

        $crate::__serde!([] $name,
            |this, serializer| $crate::__private::bridge::serialize_case(__MODEL.anchor($node), this, serializer),
            |deserializer| $crate::__private::bridge::deserialize_case(__MODEL.anchor($node), deserializer));
    };
}

/// The enum of a choice, from a list of `slot case: Variant(payload) kind`. The kind `case` is a
/// struct of its own; any other is the one node of its case.
#[doc(hidden)]
#[macro_export]
macro_rules! __choice {
    (@get case $inner:ident $slot:ident) => { $crate::__private::Fields::field(&**$inner, $slot) };
    (@get $kind:ident $inner:ident $slot:ident) => { $crate::__private::kinds::$kind::get($inner) };
    (@get_mut case $inner:ident $slot:ident $of:ident) => { $crate::__private::Fields::field_mut(&mut **$inner, $slot, $of) };
    (@get_mut $kind:ident $inner:ident $slot:ident $of:ident) => { $crate::__private::kinds::$kind::get_mut($inner) };
    (@blank case) => { $crate::__private::blank() };
    (@blank $kind:ident) => { $crate::__private::kinds::$kind::blank() };
    (@first $slot:literal $variant:ident $kind:ident $($rest:tt)*) => { Self::$variant($crate::__choice!(@blank $kind)) };
    ($name:ident @ $node:literal { $($slot:literal $case:ident: $variant:ident($payload:ty) $kind:ident,)+ }) => {
        #[allow(unused_variables)]
        impl $crate::__private::Fields for $name {
            fn field(&self, slot: usize) -> $crate::__private::Field<'_> {
                match self {
                    $(Self::$variant(inner) => $crate::__choice!(@get $kind inner slot),)+
                }
            }

            fn field_mut(&mut self, slot: usize, kind: $crate::schema::NodeKind) -> $crate::__private::FieldMut<'_> {
                match self {
                    $(Self::$variant(inner) => $crate::__choice!(@get_mut $kind inner slot kind),)+
                }
            }

            #[inline]
            fn new_blank() -> Self {
                $crate::__choice!(@first $($slot $variant $kind)+)
            }
        }

        impl $crate::__private::Choice for $name {
            fn case(&self) -> usize {
                match self {
                    $(Self::$variant(_) => $slot,)+
                }
            }

            fn blank_case(case: usize) -> ::core::option::Option<Self> {
                match case {
                    $($slot => ::core::option::Option::Some(Self::$variant($crate::__choice!(@blank $kind))),)+
                    _ => ::core::option::Option::None,
                }
            }
        }

        // `tree!` knows a case by its name alone, and finds its variant here.
        const _: () = {
            pub struct __Cases {
                $(pub $case: fn($payload) -> $name,)+
            }

            impl $crate::__private::Cases for $name {
                type Cases = __Cases;

                const CASES: __Cases = __Cases { $($case: $name::$variant,)+ };
            }
        };

        $crate::__place!([] $name);
        $crate::__serde!([] $name,
            |this, serializer| $crate::__private::bridge::serialize_choice(__MODEL.anchor($node), this, serializer),
            |deserializer| $crate::__private::bridge::deserialize_choice(__MODEL.anchor($node), deserializer));
    };
}

/// The path to a struct, which wraps a `Path` to have methods of its own.
#[doc(hidden)]
#[macro_export]
macro_rules! __path {
    ($name:ident => $target:ty) => {
        impl ::core::ops::Deref for $name {
            type Target = $crate::Path<$target>;

            #[inline]
            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl ::core::convert::From<$name> for $crate::InstanceIdentifier {
            #[inline]
            fn from(path: $name) -> Self {
                path.0.into()
            }
        }

        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.0, f)
            }
        }

        impl ::core::cmp::PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl ::core::cmp::Eq for $name {}

        impl ::core::hash::Hash for $name {
            fn hash<__H: ::core::hash::Hasher>(&self, state: &mut __H) {
                ::core::hash::Hash::hash(&self.0, state);
            }
        }

        impl $crate::__private::serde::Serialize for $name {
            fn serialize<__S: $crate::__private::serde::Serializer>(
                &self,
                serializer: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                $crate::__private::serde::Serialize::serialize(&self.0, serializer)
            }
        }
    };
}

/// `Dispatch` for an enum of messages, from a list of `node Variant`. A `+` names the variant for
/// the messages that have no generated type.
#[doc(hidden)]
#[macro_export]
macro_rules! __dispatch {
    ($name:ident $kind:ident $(+ $untyped:ident)? { $($(#$gate:tt)* $node:literal $variant:ident,)* }) => {
        impl $crate::Dispatch for $name {
            const KIND: $crate::MessageKind = $crate::MessageKind::$kind;
            const MODEL: &'static $crate::__private::Model = &__MODEL;

            #[inline]
            #[allow(unreachable_patterns, clippy::match_single_binding)]
            fn of_node(node: $crate::schema::NodeId, message: $crate::Message<$crate::DataTree>) -> ::core::result::Result<Self, $crate::Error> {
                match node.index() {
                    $($(#$gate)* $node => message.into_typed().map(Self::$variant),)*
                    $(_ => ::core::result::Result::Ok(Self::$untyped(message)),)?
                    _ => ::core::result::Result::Err($crate::__private::no_variant(Self::KIND, &message)),
                }
            }

            #[inline]
            fn to_message(&self) -> $crate::Message<$crate::DataTree> {
                match *self {
                    $($(#$gate)* Self::$variant(ref message) => message.to_dynamic(),)*
                    $(Self::$untyped(ref message) => message.to_dynamic(),)?
                }
            }
        }
    };
}

/// A `path()` whose call does not compile, and says why.
#[doc(hidden)]
#[macro_export]
macro_rules! __no_paths {
    () => {
        #[doc(hidden)]
        #[allow(dead_code)]
        pub fn path()
        where
            for<'a> &'a (): $crate::__private::HasPaths,
        {
        }
    };
}
