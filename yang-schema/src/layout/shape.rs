//! The types of leaf that are common, and that every encoding reads and writes in one simple way.

use crate::id::TypeId;
use crate::syntax::Syntax;

/// The type of a leaf or leaf-list, as far as a codec's shortcuts need to know it.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// A boolean.
    Boolean,
    /// An unsigned integer of up to 32 bits, with its one range.
    Unsigned(u32, u32),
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
    /// An enumeration or an identityref.
    Name(TypeId),
    /// Any other type, or none.
    Other,
}
