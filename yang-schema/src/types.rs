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
    /// The typedef that defines exactly this type, if there is one.
    pub typedef: Option<Typedef>,
    /// The type of the typedef that this one is derived from, or `None` if it comes straight from a
    /// built-in type.
    pub base: Option<TypeId>,
    /// Whether this type allows fewer values than its base, or than its built-in type if it has no
    /// base.
    pub restricts: bool,
}

/// The name and origin of a `typedef`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Typedef {
    /// The module that defines the typedef.
    pub module: ModuleId,
    /// The typedef's name, without its module.
    pub name: Symbol,
    /// The revision of the module that the typedef comes from, if the schema uses several and this
    /// is not the one in `Module::revision`.
    pub revision: Option<Symbol>,
    /// The names of the statements around a nested typedef, joined by `/`.
    pub scope: Option<Symbol>,
    /// The typedef's description, reference and units.
    pub docs: Option<Arc<Docs>>,
}

/// A built-in type (RFC 7950 9), with its restrictions.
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
    /// `decimal64`, with its fraction digits and its range. The range is in units of the last
    /// digit: with two fraction digits, 2.57 is 257.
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
        /// Whether the node that a value points to must exist.
        require_instance: bool,
    },
    /// `leafref`.
    Leafref {
        /// The leafref's `path`.
        path: XPathId,
        /// Whether an instance of the target must have the same value.
        require_instance: bool,
        /// The leaf that the path leads to, unless that was left out of the schema.
        target: Option<NodeId>,
        /// The type of the leaf that the path leads to.
        target_type: TypeId,
    },
    /// `union`.
    Union(UnionType),
}

impl TypeKind {
    /// Returns the name of the built-in type, such as `"uint8"` or `"leafref"`.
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
    /// The width in bits: 8, 16, 32 or 64.
    pub bits: u8,
    /// Whether the type has negative values.
    pub signed: bool,
}

impl IntegerKind {
    /// Returns the integer type that YANG calls `name`, such as `"uint8"`.
    pub fn from_name(name: &str) -> Option<Self> {
        let kinds = [8, 16, 32, 64].map(|bits| [true, false].map(|signed| Self { bits, signed }));
        kinds.into_iter().flatten().find(|kind| kind.name() == name)
    }

    /// Returns the type's name in YANG, such as `"uint8"`.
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

    /// Returns the smallest and the largest value of the type.
    pub const fn bounds(self) -> (i128, i128) {
        if self.signed {
            (-(1 << (self.bits - 1)), (1 << (self.bits - 1)) - 1)
        } else {
            (0, (1 << self.bits) - 1)
        }
    }
}

/// The values that a `range` or `length` statement allows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ranges {
    /// The lowest and the highest value of each interval. The intervals are disjoint and ascending.
    pub parts: Vec<(i128, i128)>,
    /// What to report for a value outside the intervals.
    pub error: ErrorInfo,
}

impl Ranges {
    /// Creates a range of every value from the first bound to the second, inclusive.
    pub fn between(bounds: (i128, i128)) -> Self {
        Self {
            parts: vec![bounds],
            error: ErrorInfo::default(),
        }
    }

    /// Creates a `length` that allows any length.
    pub fn any_length() -> Self {
        Self::between((0, u64::MAX.into()))
    }

    /// Returns `true` if `value` is in one of the intervals.
    #[inline]
    pub fn contains(&self, value: i128) -> bool {
        number::within(&self.parts, value)
    }

    /// Formats the intervals as YANG writes them, such as `1..10 | 20`. `fraction_digits` is that
    /// of a `decimal64`, and 0 for anything else.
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
    /// The allowed lengths, in characters.
    pub length: Ranges,
    /// The patterns of the type and of every typedef that it is derived from, the base's first.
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
    /// The member types, as the `union` statement lists them.
    pub members: Vec<TypeId>,
    /// The member types, with each nested union replaced by its members and each leafref by its
    /// target's type.
    pub flat: Vec<TypeId>,
}

/// One `enum` of an enumeration, or one `bit` of a `bits` type.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Label {
    /// The name of the enum or bit.
    pub name: Symbol,
    /// The value of an enum, or the position of a bit.
    pub value: i64,
    /// The description and status of the enum or bit.
    pub docs: Option<Arc<Docs>>,
}
