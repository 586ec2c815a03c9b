//! The types of leaf that are common, and that the drivers have shortcuts for.

use yang_schema::__private::Syntax;
use yang_schema::{NodeId, Schema, StringType, TypeId, TypeKind};

/// The type of a leaf or leaf-list, as far as a shortcut needs to know it.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Boolean,
    /// An unsigned integer of up to 32 bits, with its one range.
    Unsigned {
        low: u32,
        high: u32,
    },
    /// An address or prefix that asks for no more than its syntax.
    Address {
        /// Its syntax, or that of the first member of its union.
        first: Syntax,
        /// That of the second member, which is of the other family.
        second: Option<Syntax>,
        /// Whether a mapped IPv4 address is written without dots.
        hex_only: bool,
    },
    /// A string whose Rust type promises all that it asks, apart from its characters.
    Text(TypeId),
    /// Any other string, or a union of strings.
    AnyText(TypeId),
    Enumeration(TypeId),
    Identity(TypeId),
    /// Any other type, or none.
    Other,
}

impl Shape {
    pub(super) fn of(schema: &Schema, node: NodeId) -> Self {
        if schema[node].ty.is_none() {
            return Self::Other;
        }
        let ty = schema[node].value_type();
        match &schema[ty].kind {
            // Only the general way can put off the choice of a member.
            _ if schema
                .members(ty)
                .any(|(member, _)| schema.needs_target(ty, member)) =>
            {
                Self::Other
            }
            TypeKind::Boolean => Self::Boolean,
            TypeKind::Integer(kind, range) if !kind.signed && kind.bits <= 32 => {
                match range.parts[..] {
                    [(low, high)] => Self::Unsigned {
                        low: low as u32,
                        high: high as u32,
                    },
                    _ => Self::Other,
                }
            }
            TypeKind::Enumeration(_) => Self::Enumeration(ty),
            TypeKind::Identityref(_) => Self::Identity(ty),
            _ => Self::of_strings(schema, ty).unwrap_or(Self::Other),
        }
    }

    fn of_strings(schema: &Schema, ty: TypeId) -> Option<Self> {
        let strings = schema
            .members(ty)
            .map(|(_, member)| match &schema[member].kind {
                // The prefixes in an expression depend on the encoding.
                TypeKind::String(string) if !schema.is_xpath(member) => Some(string),
                _ => None,
            });
        let address = |string: &StringType| {
            string
                .syntax
                .filter(|syntax| syntax.is_ip() && !string.is_narrowed())
        };
        Some(match strings.collect::<Option<Vec<_>>>()?[..] {
            [only] if let Some(first) = address(only) => Self::Address {
                first,
                second: None,
                hex_only: only.hex_only,
            },
            [one, other]
                if let Some((first, second)) = address(one).zip(address(other))
                    && first.is_ipv6() != second.is_ipv6() =>
            {
                Self::Address {
                    first,
                    second: Some(second),
                    hex_only: if first.is_ipv6() {
                        one.hex_only
                    } else {
                        other.hex_only
                    },
                }
            }
            [only] if only.syntax.is_none() && matches!(schema[ty].kind, TypeKind::String(_)) => {
                Self::Text(ty)
            }
            _ => Self::AnyText(ty),
        })
    }
}
