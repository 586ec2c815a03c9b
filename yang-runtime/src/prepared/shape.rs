//! The types of leaf that are common, and that the drivers have shortcuts for.

use yang_schema::__private::Syntax;
use yang_schema::{NodeId, Schema, StringType, TypeId, TypeKind};

/// The type of a leaf or leaf-list, as far as a shortcut needs to know it.
///
/// A union takes any value that its first member takes. So a union that starts with a number or an
/// address has the shape of that, and the values of its other members take the general way.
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
            TypeKind::Enumeration(_) => Self::Enumeration(ty),
            TypeKind::Identityref(_) => Self::Identity(ty),
            _ => Self::of_two_families(schema, ty)
                .or_else(|| Self::of_first_member(&schema[schema.member_type(ty, 0)].kind))
                .or_else(|| Self::of_strings(schema, ty))
                .unwrap_or(Self::Other),
        }
    }

    /// Whether this member of a union has the shape.
    #[inline]
    pub fn covers(self, member: u16) -> bool {
        member == 0
            || matches!(
                self,
                Self::Address {
                    second: Some(_),
                    ..
                }
            )
    }

    fn of_first_member(kind: &TypeKind) -> Option<Self> {
        match kind {
            TypeKind::Integer(kind, range) if !kind.signed && kind.bits <= 32 => {
                match range.parts[..] {
                    [(low, high)] => Some(Self::Unsigned {
                        low: low as u32,
                        high: high as u32,
                    }),
                    _ => None,
                }
            }
            TypeKind::String(string) => Some(Self::Address {
                first: address(string)?,
                second: None,
                hex_only: string.hex_only,
            }),
            _ => None,
        }
    }

    /// For a union of an IPv4 and an IPv6 address.
    fn of_two_families(schema: &Schema, ty: TypeId) -> Option<Self> {
        let [one, other] = strings(schema, ty)?[..] else {
            return None;
        };
        let (first, second) = address(one).zip(address(other))?;
        (first.is_ipv6() != second.is_ipv6()).then_some(Self::Address {
            first,
            second: Some(second),
            hex_only: if first.is_ipv6() {
                one.hex_only
            } else {
                other.hex_only
            },
        })
    }

    fn of_strings(schema: &Schema, ty: TypeId) -> Option<Self> {
        Some(match strings(schema, ty)?[..] {
            [only] if only.syntax.is_none() && matches!(schema[ty].kind, TypeKind::String(_)) => {
                Self::Text(ty)
            }
            _ => Self::AnyText(ty),
        })
    }
}

/// The members of `ty`, if all are strings that every encoding spells alike.
fn strings(schema: &Schema, ty: TypeId) -> Option<Vec<&StringType>> {
    let string = |(_, member): (u16, TypeId)| match &schema[member].kind {
        // The prefixes in an expression depend on the encoding.
        TypeKind::String(string) if !schema.is_xpath(member) => Some(string),
        _ => None,
    };
    schema.members(ty).map(string).collect()
}

/// The syntax of an address or prefix that asks for no more than that.
fn address(string: &StringType) -> Option<Syntax> {
    string
        .syntax
        .filter(|syntax| syntax.is_ip() && !string.is_narrowed())
}
