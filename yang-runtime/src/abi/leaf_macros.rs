//! The macros for generated leaf types. Each finds its model as `__MODEL`.
//!
//! A vendor's model has more of these types than structs, and the compiler's time goes by the number
//! of functions. So a trait of this crate gets its methods from a blanket `impl` where it can, and
//! `match` stands for `?`, which would be compiled as two more functions for each type.

/// Lets `tree!` and typed paths take a leaf type.
#[doc(hidden)]
#[macro_export]
macro_rules! __leaf_places {
    ([$($generics:tt)*] $name:ty) => {
        impl<$($generics)*> $crate::__private::Single for $name {
            type Kind = $crate::__private::OfLeaf;
        }
    };
}

/// `Display`, `FromStr` and serde for a leaf type.
#[doc(hidden)]
#[macro_export]
macro_rules! __leaf_text {
    ([$($generics:tt)*] $name:ty) => {
        impl<$($generics)*> ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::display_leaf(f, $crate::__private::Stored::scalar(self))
            }
        }

        impl<$($generics)*> ::core::str::FromStr for $name {
            type Err = $crate::ValueError;

            #[inline]
            fn from_str(text: &str) -> ::core::result::Result<Self, $crate::ValueError> {
                $crate::__private::parse_leaf(text)
            }
        }

        $crate::__serde!([$($generics)*] $name,
            |this, serializer| $crate::__private::bridge::serialize_leaf(this, serializer),
            |deserializer| $crate::__private::bridge::deserialize_leaf(deserializer));
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __debug_as_text {
    ([$($generics:tt)*] $name:ty) => {
        impl<$($generics)*> ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(self, f)
            }
        }
    };
}

/// The traits of every generated leaf type. It takes its `GeneratedLeaf::Content`, the rules for
/// its literals, a placeholder value, and its conversions to and from a `Scalar`.
#[doc(hidden)]
#[macro_export]
macro_rules! __leaf {
    ($name:ident @ $ty:literal, $content:ty, $rules:expr, $blank:expr, |$this:ident| $to:expr, |$scalar:ident| $from:expr) => {
        impl $crate::__private::Blank for $name {
            #[inline]
            fn blank() -> Self {
                $blank
            }
        }

        impl $crate::__private::Stored for $name {
            #[inline]
            fn scalar(&self) -> $crate::__private::Scalar<'_> {
                let $this = self;
                $to
            }

            #[inline]
            fn from_scalar($scalar: $crate::__private::Scalar<'_>) -> ::core::option::Option<Self> {
                $from
            }
        }

        impl $crate::__private::Leaf for $name {
            const RULES: $crate::__private::Rules = {
                #[allow(unused_imports)]
                use $crate::__private::{Rules as __Rules, Syntax as __Syntax};
                $rules
            };

            #[inline]
            fn ty() -> (&'static $crate::Schema, $crate::__private::TypeId) {
                (__MODEL.schema(), $crate::__private::TypeId::new($ty))
            }
        }

        impl $crate::__private::GeneratedLeaf for $name {
            type Content = $content;
        }

        $crate::__leaf_places!([] $name);
        $crate::__leaf_text!([] $name);
    };
}

/// A newtype that holds only what its restrictions allow.
#[doc(hidden)]
#[macro_export]
macro_rules! __restricted {
    ($name:ident(str) @ $ty:literal, $($rules:tt)*) => {
        $crate::__restricted!(@common $name(::std::string::String => str) @ $ty, $($rules)*);

        impl $name {
            /// The text.
            #[inline]
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl ::core::convert::TryFrom<&str> for $name {
            type Error = $crate::ValueError;

            #[inline]
            fn try_from(text: &str) -> ::core::result::Result<Self, $crate::ValueError> {
                $crate::__private::parse_leaf(text)
            }
        }
    };
    ($name:ident($inner:ty) @ $ty:literal, $($rules:tt)*) => {
        $crate::__restricted!(@common $name($inner => $inner) @ $ty, $($rules)*);
    };
    (@common $name:ident($inner:ty => $target:ty) @ $ty:literal, $($rules:tt)*) => {
        $crate::__leaf!($name @ $ty, $inner, $crate::__private::Rules::$($rules)*, Self($crate::__private::blank()),
            |this| $crate::__private::Stored::scalar(&this.0),
            |scalar| match $crate::__private::Stored::from_scalar(scalar) {
                ::core::option::Option::Some(inner) => ::core::option::Option::Some(Self(inner)),
                _ => ::core::option::Option::None,
            });

        impl ::core::ops::Deref for $name {
            type Target = $target;

            #[inline]
            fn deref(&self) -> &$target {
                &self.0
            }
        }

        impl ::core::convert::AsRef<$target> for $name {
            #[inline]
            fn as_ref(&self) -> &$target {
                &self.0
            }
        }

        impl ::core::convert::TryFrom<$inner> for $name {
            type Error = $crate::ValueError;

            #[inline]
            fn try_from(value: $inner) -> ::core::result::Result<Self, $crate::ValueError> {
                $crate::__private::restrict($crate::__private::Stored::scalar(&value))
            }
        }

        impl ::core::convert::From<$name> for $inner {
            #[inline]
            fn from(value: $name) -> Self {
                value.0
            }
        }
    };
}

/// An enumeration, from a list of `Variant "name" value`.
#[doc(hidden)]
#[macro_export]
macro_rules! __enumeration {
    ($name:ident @ $ty:literal { $($variant:ident $text:literal $value:literal,)+ }) => {
        impl $name {
            /// Every enum, in the order of the model.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// Its name in the model.
            #[inline]
            pub const fn as_str(self) -> &'static str {
                let names: &[&str] = &[$($text),+];
                names[self as usize]
            }

            /// Its `value` in the model.
            #[inline]
            pub const fn value(self) -> i32 {
                let values: &[i32] = &[$($value),+];
                values[self as usize]
            }

            /// The enum with this `value`.
            #[inline]
            pub const fn from_value(value: i32) -> ::core::option::Option<Self> {
                match value {
                    $($value => ::core::option::Option::Some(Self::$variant),)+
                    _ => ::core::option::Option::None,
                }
            }
        }

        $crate::__leaf!($name @ $ty, $crate::__private::Enumeration, __Rules::enumeration(&[$($text),+]), Self::ALL[0],
            |this| $crate::__private::enum_scalar(this.as_str(), this.value()),
            |scalar| match $crate::__private::enum_value(scalar) {
                ::core::option::Option::Some(value) => Self::from_value(value),
                _ => ::core::option::Option::None,
            });
    };
}

/// A set of bits, from a list of `position "name"`.
#[doc(hidden)]
#[macro_export]
macro_rules! __bits {
    ($name:ident @ $ty:literal { $($position:literal $text:literal,)* }) => {
        impl $name {
            const __BITS: &'static [(u32, &'static str)] = &[$(($position, $text)),*];

            /// No bits.
            #[inline]
            pub const fn empty() -> Self {
                Self($crate::__private::Flags::NONE)
            }

            /// Every bit of the type.
            #[inline]
            pub fn all() -> Self {
                (0..Self::__BITS.len()).map(|rank| Self($crate::__private::Flags::bit(rank))).collect()
            }

            /// Whether no bit is set.
            #[inline]
            pub fn is_empty(self) -> bool {
                self == Self::empty()
            }

            /// Whether every bit of `other` is set.
            #[inline]
            pub fn contains(self, other: Self) -> bool {
                self.union(other) == self
            }

            /// The bits of both.
            #[inline]
            pub const fn union(self, other: Self) -> Self {
                Self(self.0.union(other.0))
            }

            /// Sets the bits of `other`.
            #[inline]
            pub fn insert(&mut self, other: Self) {
                *self = self.union(other);
            }

            /// Clears the bits of `other`.
            #[inline]
            pub fn remove(&mut self, other: Self) {
                self.0 = (*self - other).0;
            }

            /// Each bit that is set, by position.
            #[inline]
            pub fn iter(self) -> impl ::core::iter::Iterator<Item = Self> {
                self.0.ranks().map(|rank| Self($crate::__private::Flags::bit(rank)))
            }
        }

        impl ::core::default::Default for $name {
            #[inline]
            fn default() -> Self {
                Self::empty()
            }
        }

        impl ::core::ops::BitOr for $name {
            type Output = Self;

            #[inline]
            fn bitor(self, other: Self) -> Self {
                self.union(other)
            }
        }

        impl ::core::ops::BitOrAssign for $name {
            #[inline]
            fn bitor_assign(&mut self, other: Self) {
                self.insert(other);
            }
        }

        impl ::core::ops::Sub for $name {
            type Output = Self;

            #[inline]
            fn sub(self, other: Self) -> Self {
                Self(self.0.without(other.0))
            }
        }

        impl ::core::ops::BitAnd for $name {
            type Output = Self;

            #[inline]
            fn bitand(self, other: Self) -> Self {
                Self(self.0.without(self.0.without(other.0)))
            }
        }

        impl ::core::iter::FromIterator<$name> for $name {
            fn from_iter<__I: ::core::iter::IntoIterator<Item = Self>>(bits: __I) -> Self {
                bits.into_iter().fold(Self::empty(), Self::union)
            }
        }

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::write!(f, "{}({self})", ::core::stringify!($name))
            }
        }

        $crate::__leaf!($name @ $ty, $crate::__private::Bits, __Rules::bits(&[$($text),*]), Self::empty(),
            |this| $crate::__private::bit_set(&mut this.0.ranks(), Self::__BITS),
            |scalar| $crate::__private::Flags::from_scalar(scalar, Self::__BITS).map(Self));
    };
}

/// A union, from a list of `first..end Variant(type)`. The schema numbers the members of nested
/// unions in one row, and the range has the numbers that belong to the variant.
#[doc(hidden)]
#[macro_export]
macro_rules! __union {
    (@first $variant:ident $($rest:ident)*) => { Self::$variant($crate::__private::blank()) };
    ($name:ident @ $ty:literal { $($first:literal..$end:literal $variant:ident($inner:ty),)+ }) => {
        $crate::__leaf!($name @ $ty, $crate::__private::Union,
            __Rules::union(&[$(<$inner as $crate::__private::Leaf>::RULES),+]),
            $crate::__union!(@first $($variant)+),
            |this| match this {
                $(Self::$variant(inner) => $crate::__private::shift($crate::__private::Stored::scalar(inner), $first),)+
            },
            |scalar| match scalar.member {
                $($first..$end => ::core::option::Option::Some(Self::$variant(
                    $crate::__private::Stored::from_scalar($crate::__private::shift(scalar, -$first))?,
                )),)+
                _ => ::core::option::Option::None,
            });
    };
}
