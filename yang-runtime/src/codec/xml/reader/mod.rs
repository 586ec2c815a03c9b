//! The decoder of XML.

mod attributes;
mod untyped;

use std::cell::OnceCell;

use attributes::{Occurrences, store};
use yang_schema::__private::{Fault, Names, Scalar, Shape, Value, quoted};
use yang_schema::{NodeId, NodeKind, Schema, TypeId, TypeKind};

use super::cursor::{Cursor, Piece, Tag};
use crate::codec::notes::{Note, Step};
use crate::codec::scan;
use crate::codec::session::{Filling, Session, no_place};
use crate::error::shown;
use crate::reflect::raw::Item;
use crate::reflect::{FieldMut, Object, Target};

pub(crate) fn read_document(
    session: &mut Session<'_>,
    text: &str,
    object: &mut dyn Object,
) -> Step<()> {
    let schema = session.schema;
    let request = session.request;
    if text.trim_ascii_start().starts_with(['{', '[']) {
        return Err(Note::syntax(0, "expected XML, but this looks like JSON"));
    }
    let node = request.anchor.node;
    let stands_alone = !request.is_subtree && !schema[node].kind.is_root();
    let position = (stands_alone && schema[node].kind == NodeKind::List).then_some(0);
    let mut reader = XmlReader {
        session,
        cursor: Cursor::new(text, schema),
        edit_attributes: false,
    };
    if stands_alone {
        let mut ahead = reader.cursor.clone();
        if let Some(own) = ahead
            .next_element(&Tag::DOCUMENT)?
            .filter(|tag| schema[node].name == tag.name && tag.module == Some(schema[node].module))
        {
            reader.cursor = ahead;
            reader.object(&own, node, object, position)?;
            return match reader.cursor.next_element(&Tag::DOCUMENT)? {
                Some(extra) => Err(Note::syntax(
                    extra.offset,
                    "expected the end of the document after its element",
                )),
                None => Ok(()),
            };
        }
    }
    let mut filling = reader.session.enter(node, object, 0)?;
    let read = reader.children(&Tag::DOCUMENT, &mut filling, Top::Document);
    reader
        .session
        .leave(&mut filling, read, 0, position)
        .map(drop)
}

pub(crate) struct XmlReader<'r, 's, 'a> {
    pub session: &'r mut Session<'s>,
    pub cursor: Cursor<'a>,
    /// The attributes of `<edit-config>` are someone else's to read.
    pub edit_attributes: bool,
}

/// Whether elements are at the top of something.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Top {
    No,
    Document,
    /// Of an anydata, where elements that the schema lacks are kept.
    Content,
}

/// Reads text as a value. Blank space around it only counts where it can: in a string.
#[inline(always)]
fn read_value<'t>(
    schema: &Schema,
    ty: TypeId,
    text: &'t str,
    names: Names<'_>,
) -> Result<Scalar<'t>, Fault> {
    schema
        .parse(ty, text, names)
        .or_else(|fault| match text.trim_ascii() {
            trimmed if trimmed.len() == text.len() => Err(fault),
            trimmed => schema.first_member(ty, |_, member| match schema[member].kind {
                TypeKind::String(_) => Err(fault.clone()),
                _ => schema.parse_member(member, trimmed, names),
            }),
        })
}

impl<'s, 'a> XmlReader<'_, 's, 'a> {
    /// Reads an element's attributes and children, and tells whether it is complete.
    fn object(
        &mut self,
        tag: &Tag<'a>,
        node: NodeId,
        object: &mut dyn Object,
        position: Option<usize>,
    ) -> Step<bool> {
        let mut filling = self.session.enter(node, object, tag.offset)?;
        let read = self
            .own_annotations(tag, node, filling.object)
            .and_then(|()| self.children(tag, &mut filling, Top::No));
        self.session.leave(&mut filling, read, tag.offset, position)
    }

    #[inline]
    pub fn own_annotations(
        &mut self,
        tag: &Tag<'a>,
        node: NodeId,
        object: &mut dyn Object,
    ) -> Step<()> {
        if tag.has_attributes() {
            store(object, &Target::OWN, self.annotations(tag, node)?);
        }
        Ok(())
    }

    #[inline]
    fn children(&mut self, parent: &Tag<'a>, filling: &mut Filling<'s, '_>, top: Top) -> Step<()> {
        let mut occurrences = Occurrences::default();
        let node = &self.session.schema[filling.node];
        let own_module = Some(node.module).filter(|_| !node.kind.is_root());
        loop {
            let tag = match self.cursor.next(parent)? {
                Piece::End => return Ok(()),
                Piece::Element(tag) => tag,
                Piece::Text(text) if text.trim_ascii().is_empty() => continue,
                Piece::Text(text) => {
                    self.stray_text(filling.node, &text, top)?;
                    continue;
                }
            };
            let found = tag.module.and_then(|module| {
                match Some(module) == own_module && !tag.has_prefix() {
                    true => filling.layout.find(tag.name, filling.next),
                    false => self.session.schema.member_index(
                        filling.node,
                        module,
                        tag.name,
                        filling.next,
                    ),
                }
            });
            let Some(index) = (if found.is_some() {
                found
            } else {
                self.other_element(&tag, parent, filling, top)?
            }) else {
                continue;
            };
            if self.take_shortcut(&tag, filling, index) {
                continue;
            }
            if self.session.admit(filling, index, tag.offset, true)? {
                self.member(&tag, filling, index, &mut occurrences)
                    .map_err(|note| note.within(filling.layout.members[index].node))?;
            } else {
                self.cursor.skip(&tag, self.session.depth)?;
            }
        }
    }

    /// Reads an element if it is a valid leaf of a simple shape.
    #[inline(always)]
    fn take_shortcut(
        &mut self,
        tag: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        index: usize,
    ) -> bool {
        let schema = self.session.schema;
        let member = &filling.layout.members[index];
        // The prefix of an identity is looked up in the document.
        let is_simple = match member.shape {
            Shape::Other => false,
            Shape::Name(ty) => matches!(schema[ty].kind, TypeKind::Enumeration(_)),
            _ => true,
        };
        if !is_simple
            || member.kind != NodeKind::Leaf
            || !self.session.allows_shortcut(member)
            || filling.has(index)
        {
            return false;
        }
        filling.next = index + 1;
        let take = |text: &str| match member.shape {
            Shape::Boolean => text
                .parse()
                .is_ok_and(|value| filling.set(index, || Value::Bool(value).into())),
            Shape::Unsigned(low, high) => {
                scan::unsigned(text.as_bytes()).is_some_and(|(number, length)| {
                    length == text.len()
                        && (low..=high).contains(&number)
                        && filling.set(index, || Value::Uint(number.into()).into())
                })
            }
            _ => filling.set_text(schema, index, text),
        };
        self.cursor.take_plain(tag, take)
    }

    #[cold]
    fn stray_text(&mut self, node: NodeId, text: &str, top: Top) -> Step<()> {
        let offset = self
            .cursor
            .offset()
            .saturating_sub(text.trim_ascii_start().len());
        if top == Top::Document {
            return Err(Note::syntax(offset, "expected an element, found text"));
        }
        let schema = self.session.schema;
        self.session.skip("bad-element", node, offset, || {
            format!(
                "expected elements, found the text {}",
                shown(schema, node, text.trim_ascii())
            )
        })
    }

    /// Reads one element into `parent`, which is an instance of the data parent of `node`.
    pub fn element_into(
        &mut self,
        tag: &Tag<'a>,
        parent_node: NodeId,
        parent: &mut dyn Object,
        node: NodeId,
    ) -> Step<()> {
        let mut filling = self.session.enter(parent_node, parent, tag.offset)?;
        let index = filling
            .layout
            .position(node)
            .ok_or_else(|| no_place(node, tag.offset))?;
        let read = self.member(tag, &mut filling, index, &mut Occurrences::default());
        self.session.depth += 1;
        read.map_err(|note| note.within(node))
    }

    #[inline]
    fn member(
        &mut self,
        tag: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        index: usize,
        occurrences: &mut Occurrences,
    ) -> Step<()> {
        let schema = self.session.schema;
        let node = filling.layout.members[index].node;
        match filling.layout.members[index].kind {
            NodeKind::Leaf | NodeKind::LeafList => self.value(tag, filling, index, occurrences),
            NodeKind::Anydata | NodeKind::Anyxml => self.content(tag, filling, index),
            NodeKind::List => {
                let FieldMut::List(rows, new) = filling.place(schema, index) else {
                    return Err(no_place(node, tag.offset));
                };
                let position = Some(rows.count());
                let complete = self.object(tag, node, rows.push(new), position)?;
                self.session
                    .settle_entry(node, rows, complete, tag.offset)?;
                if !complete && rows.count() == 0 {
                    filling.withdraw(schema, index);
                }
                Ok(())
            }
            _ => {
                let (node, object) = self.session.open(filling, index, tag.offset)?;
                if !self.object(tag, node, object, None)? {
                    filling.withdraw(schema, index);
                }
                Ok(())
            }
        }
    }

    #[inline(never)]
    fn value(
        &mut self,
        tag: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        index: usize,
        occurrences: &mut Occurrences,
    ) -> Step<()> {
        let schema = self.session.schema;
        let node = filling.layout.members[index].node;
        let Some(text) = self.cursor.text(tag, self.session.depth)? else {
            return self.session.skip("bad-element", node, tag.offset, || {
                "expected a value, found elements".to_owned()
            });
        };
        if tag.has_attributes() {
            return self.annotated_value(tag, &text, filling, index, occurrences);
        }
        self.store_text(tag, &text, filling, index, schema[node].value_type())
            .map(drop)
    }

    /// Tells whether the text gave a value.
    #[inline(always)]
    fn store_text(
        &mut self,
        tag: &Tag<'a>,
        text: &str,
        filling: &mut Filling<'s, '_>,
        index: usize,
        ty: TypeId,
    ) -> Step<bool> {
        let node = filling.layout.members[index].node;
        let cursor = &self.cursor;
        let resolve = |prefix: Option<&str>| cursor.lookup(tag, prefix)?.module;
        let names = Names::Prefixes(&resolve);
        let scalar = match read_value(self.session.schema, ty, text, names) {
            Ok(scalar) => {
                if self.session.options.warn_non_canonical {
                    self.session
                        .check_canonical(node, text, &scalar, tag.offset)?;
                }
                scalar
            }
            Err(fault) => {
                match self
                    .session
                    .refuse(node, &Item::text(text), names, fault, tag.offset)?
                {
                    Some(mended) => mended,
                    None => return Ok(false),
                }
            }
        };
        self.store(tag, filling, index, scalar).map(|()| true)
    }

    #[inline(always)]
    fn store(
        &mut self,
        tag: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        index: usize,
        mut scalar: Scalar<'_>,
    ) -> Step<()> {
        let schema = self.session.schema;
        let node = filling.layout.members[index].node;
        if let Value::String(text) = &mut scalar.value
            && schema.is_xpath(schema.member_type(schema[node].value_type(), scalar.member))
        {
            *text = self.with_module_names(tag, node, text)?.into();
        }
        self.session.store(filling, index, scalar, tag.offset)
    }

    /// An XPath expression in the form that needs no namespace declarations around it.
    #[cold]
    fn with_module_names(&mut self, tag: &Tag<'a>, node: NodeId, text: &str) -> Step<String> {
        let schema = self.session.schema;
        let foreign = OnceCell::new();
        let resolve = |prefix: &str| match self.cursor.lookup(tag, Some(prefix)) {
            Some(binding) => binding.module.or_else(|| {
                foreign.get_or_init(|| quoted(&binding.namespace));
                None
            }),
            // RFC 8639 binds the name of each module.
            None => schema.module(prefix),
        };
        let held = schema.requalify(text, &resolve, &mut |name| {
            (!name.is_inherited).then(|| schema[name.module].name.to_string())
        });
        if let Some(namespace) = foreign.into_inner() {
            let message = format!("it uses the namespace {namespace}, which no module here has");
            let note = || Note::data("invalid-value", node, message).at(tag.offset);
            self.session
                .flaw(node, "namespace", "its prefix is left unbound", note)?;
        }
        Ok(held)
    }
}
