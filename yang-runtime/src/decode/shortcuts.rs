//! Quicker ways to read the usual member and the usual value.
//!
//! A shortcut only ever takes what is valid. For anything else it leaves the source and the tree
//! as they were, so every warning and error comes from the general way in `driver`. A property
//! test reads each input with and without them.

use yang_schema::__private::address::parse_ip;
use yang_schema::__private::{Ip, Names, Notation, Scalar, Value};
use yang_schema::{Schema, TypeKind};

use super::{Filling, Mention, Reader, Source};
use crate::prepared::{Prepared, Shape};

impl<'a, 's, S: Source<'a>> Reader<'_, 's, S> {
    /// Documents mostly follow the order of the schema, so the next member is likely to be one of
    /// the few after the last. Comparing their names with the input spares reading the name.
    #[inline]
    pub(super) fn guess_member(
        &mut self,
        object: &mut S::Object,
        filling: &Filling<'s, '_>,
    ) -> Option<Mention<S::Start>> {
        const LIKELY: usize = 8;
        let later = filling.shortcuts.get(filling.next..)?;
        let likely = &later[..later.len().min(LIKELY)];
        let mark = self.source.mark();
        let Some(mut mention) = self.source.take_member(object, likely) else {
            self.source.rewind(mark);
            return None;
        };
        mention.index += filling.next;
        Some(mention)
    }

    /// Reads a value if it is valid and has a common shape. Its member has been admitted.
    #[inline(always)]
    pub(super) fn take_value(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        member: &Prepared,
        start: &S::Start,
    ) -> bool {
        if self.source.has_annotations(start) {
            return false;
        }
        let schema = self.session.schema;
        let source = &mut self.source;
        let mark = source.mark();
        let is_taken = match member.shape {
            Shape::Boolean => match source.take_boolean(start) {
                Some(value) => filling.set(schema, index, member, || Value::Bool(value).into()),
                None => false,
            },
            Shape::Unsigned { low, high } => match source.take_unsigned(start) {
                Some(number) if (low..=high).contains(&number) => {
                    filling.set(schema, index, member, || Value::Uint(number.into()).into())
                }
                _ => false,
            },
            Shape::Enumeration(ty) | Shape::Identity(ty)
                if let Some(value) = source.take_numbered(ty) =>
            {
                filling.set(schema, index, member, || value.into())
            }
            Shape::Other => false,
            shape => match source.take_text(start, shape) {
                Some(text) => set_text(schema, filling, index, member, text),
                None => false,
            },
        };
        if !is_taken {
            source.rewind(mark);
        }
        is_taken
    }
}

/// Sets a string, address, enum or identity from its text as JSON has it, if that is valid.
#[inline(never)]
fn set_text(
    schema: &Schema,
    filling: &mut Filling<'_, '_>,
    index: usize,
    member: &Prepared,
    text: &str,
) -> bool {
    match member.shape {
        Shape::Address { first, second, .. } => {
            let (position, syntax, parsed) = match (parse_ip(text, first), second) {
                (None, Some(second)) => (1, second, parse_ip(text, second)),
                (parsed, _) => (0, first, parsed),
            };
            parsed.filter(|ip| !ip.unusual).is_some_and(|ip| {
                filling.set(schema, index, member, || Scalar {
                    value: Value::Ip(Ip {
                        address: ip.held(syntax),
                        length: ip.length,
                        zone: None,
                        notation: Notation::USUAL,
                    }),
                    member: position,
                })
            })
        }
        Shape::Text(ty) => {
            matches!(&schema[ty].kind, TypeKind::String(string) if string.check(text, 0).is_ok())
                && filling.set(schema, index, member, || Value::String(text.into()).into())
        }
        Shape::Enumeration(ty) => {
            let TypeKind::Enumeration(labels) = &schema[ty].kind else {
                return false;
            };
            let label = labels.iter().find(|label| label.name == text);
            label.is_some_and(|label| filling.set(schema, index, member, || label.to_enum().into()))
        }
        Shape::Identity(ty) => {
            let value = schema.parse_member(ty, text, Names::Modules(member.module));
            value.is_ok_and(|value| filling.set(schema, index, member, || value.into()))
        }
        Shape::AnyText(ty) => {
            let parsed = schema.parse(ty, text, Names::Modules(member.module));
            parsed.is_ok_and(|scalar| filling.set(schema, index, member, || scalar))
        }
        Shape::Boolean | Shape::Unsigned { .. } | Shape::Other => false,
    }
}
