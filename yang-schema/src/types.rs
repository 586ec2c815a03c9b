//! Types and their restrictions.

use std::sync::Arc;

use crate::error_info::ErrorInfo;
use crate::id::{IdentityId, ModuleId, NodeId, TypeId, XPathId};
use crate::module::Docs;
use crate::pattern::Pattern;
use crate::symbol::Symbol;
use crate::syntax::{Syntax, number};

/// A type, with the restrictions of its whole typedef chain merged in.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Type {
    /// The built-in type and its restrictions.
    pub kind: TypeKind,
    /// The typedef that defines exactly this type.
    pub typedef: Option<Typedef>,
    /// The typedef that it is derived from.
    pub base: Option<TypeId>,
    /// Whether it allows fewer values than its base, or than its built-in type if it has no base.
    pub restricts: bool,
}

/// The name of a type.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Typedef {
    /// The module that defines it.
    pub module: ModuleId,
    /// Its identifier.
    pub name: Symbol,
    /// The revision that it comes from, if that is not the module's main one.
    pub revision: Option<Symbol>,
    /// The names of the statements around a nested typedef, joined by `/`.
    pub scope: Option<Symbol>,
    /// Its description and the like.
    pub docs: Option<Arc<Docs>>,
}

/// The built-in types (RFC 7950 9).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum TypeKind {
    /// `empty`.
    #[default]
    Empty,
    /// `boolean`.
    Boolean,
    /// One of the eight integer types, and its range.
    Integer(IntegerKind, Ranges),
    /// `decimal64`: its fraction digits, and its range in units of the last digit.
    Decimal(u8, Ranges),
    /// `string`.
    String(StringType),
    /// `binary`, and its length in bytes.
    Binary(Ranges),
    /// `enumeration`.
    Enumeration(Vec<Label>),
    /// `bits`, in the order of their positions.
    Bits(Vec<Label>),
    /// `identityref`, and its bases.
    Identityref(Vec<IdentityId>),
    /// `instance-identifier`.
    InstanceIdentifier {
        /// Whether the node must exist.
        require_instance: bool,
    },
    /// `leafref`.
    Leafref {
        /// Its `path`.
        path: XPathId,
        /// Whether the value must exist there.
        require_instance: bool,
        /// The leaf that the path leads to, unless that was left out of the schema.
        target: Option<NodeId>,
        /// That leaf's type.
        target_type: TypeId,
    },
    /// `union`.
    Union(UnionType),
}

impl TypeKind {
    /// The name of the built-in type.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Empty => "empty",
            Self::Boolean => "boolean",
            Self::Integer(kind, _) => kind.name(),
            Self::Decimal(..) => "decimal64",
            Self::String(_) => "string",
            Self::Binary(_) => "binary",
            Self::Enumeration(_) => "enumeration",
            Self::Bits(_) => "bits",
            Self::Identityref(_) => "identityref",
            Self::InstanceIdentifier { .. } => "instance-identifier",
            Self::Leafref { .. } => "leafref",
            Self::Union(_) => "union",
        }
    }
}

/// The width and sign of an integer type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct IntegerKind {
    /// 8, 16, 32 or 64.
    pub bits: u8,
    /// Whether it has negative values.
    pub signed: bool,
}

impl IntegerKind {
    /// The type that YANG calls `name`.
    pub fn from_name(name: &str) -> Option<Self> {
        let kinds = [8, 16, 32, 64].map(|bits| [true, false].map(|signed| Self { bits, signed }));
        kinds.into_iter().flatten().find(|kind| kind.name() == name)
    }

    /// Its name in YANG.
    pub const fn name(self) -> &'static str {
        match (self.signed, self.bits) {
            (true, 8) => "int8",
            (true, 16) => "int16",
            (true, 32) => "int32",
            (true, _) => "int64",
            (false, 8) => "uint8",
            (false, 16) => "uint16",
            (false, 32) => "uint32",
            (false, _) => "uint64",
        }
    }

    /// Its smallest and largest value.
    pub const fn bounds(self) -> (i128, i128) {
        if self.signed {
            (-(1 << (self.bits - 1)), (1 << (self.bits - 1)) - 1)
        } else {
            (0, (1 << self.bits) - 1)
        }
    }
}

/// A `range` or `length`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ranges {
    /// Inclusive bounds, disjoint and ascending.
    pub parts: Vec<(i128, i128)>,
    /// What to report for a value outside them.
    pub error: ErrorInfo,
}

impl Ranges {
    /// Every value from the first bound to the second.
    pub fn between(bounds: (i128, i128)) -> Self {
        Self {
            parts: vec![bounds],
            error: ErrorInfo::default(),
        }
    }

    /// Any length at all.
    pub fn any_length() -> Self {
        Self::between((0, u64::MAX.into()))
    }

    /// Whether `value` is allowed.
    #[inline]
    pub fn contains(&self, value: i128) -> bool {
        number::within(&self.parts, value)
    }

    /// The ranges as YANG writes them, for numbers with this many fraction digits.
    pub fn describe(&self, fraction_digits: u8) -> String {
        let bound = |value: i128| match i64::try_from(value) {
            Ok(units) if fraction_digits > 0 => {
                let mut text = String::new();
                number::write_decimal(&mut text, units, fraction_digits);
                text
            }
            _ => value.to_string(),
        };
        let part = |&(low, high): &(i128, i128)| {
            if low == high {
                bound(low)
            } else {
                format!("{}..{}", bound(low), bound(high))
            }
        };
        self.parts.iter().map(part).collect::<Vec<_>>().join(" | ")
    }
}

/// The restrictions of a `string`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StringType {
    /// Its length in characters.
    pub length: Ranges,
    /// Every pattern of its typedef chain, the base's first.
    pub patterns: Vec<Pattern>,
    /// The well-known form of its values, if it derives from one of the standard typedefs.
    #[doc(hidden)]
    pub syntax: Option<Syntax>,
    /// How many of the first patterns are sure to match what the parser of `syntax` takes.
    #[doc(hidden)]
    pub implied_patterns: usize,
    /// Its patterns refuse an IPv6 address that ends in a dotted quad, as OpenConfig's do.
    #[doc(hidden)]
    pub hex_only: bool,
}

/// The members of a `union`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UnionType {
    /// As written.
    pub members: Vec<TypeId>,
    /// With nested unions and leafrefs resolved.
    pub flat: Vec<TypeId>,
}

/// An `enum` or a `bit`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Label {
    /// Its name.
    pub name: Symbol,
    /// The value of an enum, or the position of a bit.
    pub value: i64,
    /// Its description and the like.
    pub docs: Option<Arc<Docs>>,
}
