//! The macros for generated structs, choices and paths. Each finds its model as `__MODEL`.

/// `Fields` and `Blank` from a list of `slot field: kind`.
#[doc(hidden)]
#[macro_export]
macro_rules! __fields {
    ($name:ident [$($required:ident)*] [$($meta:ident)?] { $($slot:literal $field:ident: $kind:ident,)* }) => {
        impl $crate::__private::Fields for $name {
            fn field(&self, slot: usize) -> $crate::__private::Field<'_> {
                match slot {
                    $($slot => $crate::__private::kinds::$kind::get(&self.$field),)*
                    _ => $crate::__private::Field::Absent,
                }
            }

            fn field_mut(&mut self, slot: usize, _: $crate::schema::NodeKind) -> $crate::__private::FieldMut<'_> {
                match slot {
                    $($slot => $crate::__private::kinds::$kind::get_mut(&mut self.$field),)*
                    _ => $crate::__private::FieldMut::Missing,
                }
            }
        }

        impl $crate::__private::Build for $name {
            const REQUIRED: &'static [&'static str] = &[$(::core::stringify!($required)),*];

            #[inline]
            fn anchor_if_object(&mut self) -> ::core::option::Option<($crate::__private::Anchor, &mut dyn $crate::__private::Object)> {
                $crate::__fields!(@anchor self $($meta)?)
            }
        }
    };
    (@anchor $this:ident) => { ::core::option::Option::None };
    (@anchor $this:ident $meta:ident) => {
        ::core::option::Option::Some((<Self as $crate::Generated>::type_anchor(), $this))
    };
    (@blank [$($meta:ident)?] { $($slot:literal $field:ident: $kind:ident,)* }) => {
        Self { $($field: $crate::__private::kinds::$kind::blank(),)* $($meta: $crate::Meta::new(),)? }
    };
    // With plain fields there is no empty value, and so no `Default`.
    (@plain $name:ident $meta:tt $fields:tt) => {
        impl $crate::__private::Blank for $name {
            #[inline]
            fn blank() -> Self {
                $crate::__fields!(@blank $meta $fields)
            }
        }
    };
    (@default $name:ident $meta:tt $fields:tt) => {
        impl $name {
            const __EMPTY: Self = $crate::__fields!(@blank $meta $fields);
        }

        impl $crate::__private::Blank for $name {
            #[inline]
            fn blank() -> Self {
                Self::__EMPTY
            }
        }

        impl ::core::default::Default for $name {
            #[inline]
            fn default() -> Self {
                Self::__EMPTY
            }
        }
    };
    (@container $name:ident $meta:tt $fields:tt) => {
        $crate::__fields!(@default $name $meta $fields);

        impl $crate::__private::Vacant for $name {
            #[inline]
            fn vacant() -> &'static Self {
                static EMPTY: $name = $name::__EMPTY;
                &EMPTY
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

/// A struct with a `meta` field. Its flavour is `container`, `default` or `plain`.
#[doc(hidden)]
#[macro_export]
macro_rules! __object {
    ($flavour:ident $name:ident @ $node:literal $required:tt $fields:tt) => {
        $crate::__fields!($name $required [meta] $fields);
        $crate::__fields!(@$flavour $name [meta] $fields);

        impl $crate::__private::Object for $name {
            fn meta(&self) -> &$crate::Meta {
                &self.meta
            }

            fn meta_mut(&mut self) -> &mut $crate::Meta {
                &mut self.meta
            }
        }

        impl $crate::Generated for $name {
            const NODE: u32 = $node;

            #[inline]
            fn model() -> &'static $crate::__private::Model {
                &__MODEL
            }
        }

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::debug_object(f, ::core::stringify!($name), __MODEL.anchor($node), self)
            }
        }

        impl ::core::cmp::PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                $crate::__private::equal_objects(__MODEL.anchor($node), self, other)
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

/// The struct of a case with several nodes. Its flavour is `default` or `plain`.
#[doc(hidden)]
#[macro_export]
macro_rules! __case {
    ($flavour:ident $name:ident @ $node:literal $required:tt $fields:tt) => {
        $crate::__fields!($name $required [] $fields);
        $crate::__fields!(@$flavour $name [] $fields);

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

        impl $crate::__private::Blank for $name {
            #[inline]
            fn blank() -> Self {
                $crate::__choice!(@first $($slot $variant $kind)+)
            }
        }

        // The construction macro knows a case by its name alone, and finds its variant here.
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
    };
}
