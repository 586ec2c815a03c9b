//! Quicker ways to read the usual member and the usual value.
//!
//! A shortcut only ever takes what is valid. For anything else it leaves the source and the tree
//! as they were, so every warning and error comes from the general way in `driver`. A property
//! test reads each input with and without them.

use yang_schema::__private::address::parse_ip_bytes;
use yang_schema::__private::{Ip, Names, Notation, Scalar, Syntax, Value};
use yang_schema::{Schema, TypeId, TypeKind};

use super::{Filling, Mention, Reader, Source};
use crate::prepared::{Prepared, Shape};

impl<'a, 's, S: Source<'a>> Reader<'_, 's, S> {
    /// Reads the name of the next member, if it is a likely one.
    #[inline(always)]
    pub(super) fn guess_member(
        &mut self,
        object: &mut S::Object,
        filling: &Filling<'s, '_>,
    ) -> Option<(&'s Prepared, Mention<S::Start>)> {
        let likely = filling.likely()?;
        let mark = self.source.mark();
        let Some(mut mention) = self.source.take_member(object, likely) else {
            self.source.rewind(mark);
            return None;
        };
        let member = &likely[mention.index];
        mention.index = member.index();
        Some((member, mention))
    }

    /// Reads a value if it is valid and has a common shape. Its member has been admitted.
    #[inline(always)]
    pub(super) fn take_value(
        &mut self,
        filling: &mut Filling<'s, '_>,
        member: &Prepared,
        start: &S::Start,
    ) -> bool {
        if self.source.has_annotations(start) {
            return false;
        }
        let schema = self.session.schema;
        let mark = self.source.mark();
        let is_taken = match member.shape {
            Shape::Unsigned { .. } => match self.source.take_unsigned(start) {
                Some(number) => filling.set_unsigned(schema, member, number),
                None => false,
            },
            Shape::Boolean => match self.source.take_boolean(start) {
                Some(value) => filling.set_boolean(schema, member, value),
                None => false,
            },
            Shape::Address { .. } => self.take_address(filling, member, start),
            _ => self.take_other(filling, member, start),
        };
        if !is_taken {
            self.source.rewind(mark);
        }
        is_taken
    }

    #[inline(never)]
    fn take_address(
        &mut self,
        filling: &mut Filling<'s, '_>,
        member: &Prepared,
        start: &S::Start,
    ) -> bool {
        match self.source.take_address(start) {
            Some(text) => filling.set_address(self.session.schema, member, text),
            None => false,
        }
    }

    #[inline(never)]
    fn take_other(
        &mut self,
        filling: &mut Filling<'s, '_>,
        member: &Prepared,
        start: &S::Start,
    ) -> bool {
        let schema = self.session.schema;
        match member.shape {
            Shape::Enumeration(ty) | Shape::Identity(ty)
                if let Some(value) = self.source.take_numbered(ty) =>
            {
                filling.set_value(schema, member, value)
            }
            Shape::Other => false,
            shape => match self.source.take_text(start, shape) {
                Some(text) => filling.set_text(schema, member, text),
                None => false,
            },
        }
    }
}

/// Each of these sets a leaf or appends to a leaf-list, if the value is valid and the member has
/// the shape for it, and tells whether it did.
impl Filling<'_, '_> {
    #[inline(always)]
    pub fn set_boolean(&mut self, schema: &Schema, member: &Prepared, value: bool) -> bool {
        matches!(member.shape, Shape::Boolean)
            && self.set(schema, member, || Value::Bool(value).into())
    }

    #[inline(always)]
    pub fn set_unsigned(&mut self, schema: &Schema, member: &Prepared, number: u32) -> bool {
        matches!(member.shape, Shape::Unsigned { low, high } if (low..=high).contains(&number))
            && self.set(schema, member, || Value::Uint(number.into()).into())
    }

    /// For a value that has been checked, and is of no union.
    #[inline]
    pub fn set_value(&mut self, schema: &Schema, member: &Prepared, value: Value<'_>) -> bool {
        self.set(schema, member, || value.into())
    }

    /// `text` may be any bytes, as no address is anything but ASCII.
    #[inline(always)]
    fn set_address(&mut self, schema: &Schema, member: &Prepared, text: &[u8]) -> bool {
        let Shape::Address { first, second, .. } = member.shape else {
            return false;
        };
        // Of two members, one is IPv4. Only its text has a dot among the first four bytes.
        let is_ipv6 = || !matches!(text, [_, b'.', ..] | [_, _, b'.', ..] | [_, _, _, b'.', ..]);
        let (position, syntax) = match second {
            Some(second) if second.is_ipv6() == is_ipv6() => (1, second),
            _ => (0, first),
        };
        if syntax.is_ipv6() {
            self.set_ipv6(schema, member, text, syntax, position)
        } else {
            self.set_ip(schema, member, text, syntax, position)
        }
    }

    /// Apart from IPv4, which then needs far fewer registers.
    #[inline(never)]
    fn set_ipv6(
        &mut self,
        schema: &Schema,
        member: &Prepared,
        text: &[u8],
        syntax: Syntax,
        position: u16,
    ) -> bool {
        syntax.is_ipv6() && self.set_ip(schema, member, text, syntax, position)
    }

    /// `syntax` is that of the member at `position` of its union.
    #[inline(always)]
    fn set_ip(
        &mut self,
        schema: &Schema,
        member: &Prepared,
        text: &[u8],
        syntax: Syntax,
        position: u16,
    ) -> bool {
        match parse_ip_bytes(text, syntax) {
            Some((ip, _)) if !ip.unusual => self.set(schema, member, || Scalar {
                value: Value::Ip(Ip {
                    address: ip.held(syntax),
                    length: ip.length,
                    zone: None,
                    notation: Notation::USUAL,
                }),
                member: position,
            }),
            _ => false,
        }
    }

    /// For a string, address, enum or identity, from its text as JSON has it.
    #[inline(never)]
    pub fn set_text(&mut self, schema: &Schema, member: &Prepared, text: &str) -> bool {
        match member.shape {
            Shape::Address { .. } => self.set_address(schema, member, text.as_bytes()),
            Shape::Text(ty) => {
                matches!(&schema[ty].kind, TypeKind::String(string) if string.check(text, 0).is_ok())
                    && self.set(schema, member, || Value::String(text.into()).into())
            }
            Shape::Enumeration(ty) => {
                let TypeKind::Enumeration(labels) = &schema[ty].kind else {
                    return false;
                };
                let label = labels.iter().find(|label| label.name == text);
                label.is_some_and(|label| self.set(schema, member, || label.to_enum().into()))
            }
            Shape::Identity(ty) if let Some(name) = member.identity_among_few(schema, ty, text) => {
                self.set(schema, member, || Value::Identity(name.clone()).into())
            }
            Shape::Identity(ty) | Shape::AnyText(ty) => self.set_parsed(schema, member, ty, text),
            Shape::Boolean | Shape::Unsigned { .. } | Shape::Other => false,
        }
    }

    #[inline(never)]
    fn set_parsed(&mut self, schema: &Schema, member: &Prepared, ty: TypeId, text: &str) -> bool {
        let parsed = schema.parse(ty, text, Names::Modules(member.module));
        parsed.is_ok_and(|scalar| self.set(schema, member, || scalar))
    }
}
