//! Reading XML.

use std::cell::OnceCell;

use yang_schema::__private::{Fault, Names, Scalar, Value};
use yang_schema::{ModuleId, NodeId, NodeKind, Schema, TypeId};

use super::values::{module_of, read_value};
use super::{NETCONF, YANG};
use crate::decode::{Filling, Level, Lists, Mention, Next, Session, Source, WrittenAnnotation};
use crate::error::problem::{Misfit, Remedy};
use crate::error::{Fallible, Note};

use crate::format::annotations::{self, Definition};
use crate::prepared::{Prepared, Shape};
use crate::reflect::{DEFAULT, Target};
use crate::rules::Content;
use crate::syntax::xml::{Attribute, Cursor, Element, Keep, Piece, Tag, is_blank};
use crate::syntax::{Item, Raw, scan};

pub(crate) struct XmlSource<'s, 'a> {
    pub cursor: Cursor<'a>,
    pub(super) schema: &'s Schema,
    /// The attributes of `<edit-config>` are someone else's to read.
    is_edit: bool,
}

/// An element whose children are being read.
pub(crate) struct Open<'a> {
    pub(super) tag: Tag<'a>,
    pub(super) level: Level,
}

impl<'a> Open<'a> {
    #[inline]
    pub(super) fn new(tag: Tag<'a>, level: Level) -> Self {
        Self { tag, level }
    }
}

/// `None` if the element was no member, and has been dealt with.
pub(super) type Classified<'a> = Fallible<Option<Next<Tag<'a>, Open<'a>>>>;

pub(super) fn member<'a>(index: usize, start: Tag<'a>) -> Next<Tag<'a>, Open<'a>> {
    let offset = start.offset;
    Next::Member(Mention {
        index,
        offset,
        start,
    })
}

impl<'s: 'a, 'a> XmlSource<'s, 'a> {
    pub fn new(text: &'a str, schema: &'s Schema) -> Fallible<Self> {
        Ok(Self::at(Cursor::new(text, schema)?, schema))
    }

    pub(super) fn at(cursor: Cursor<'a>, schema: &'s Schema) -> Self {
        Self {
            cursor,
            schema,
            is_edit: false,
        }
    }

    /// A source that leaves the attributes of `<edit-config>` to its caller.
    pub fn for_edit(text: &'a str, schema: &'s Schema) -> Fallible<Self> {
        Ok(Self {
            is_edit: true,
            ..Self::new(text, schema)?
        })
    }
}

impl<'a> XmlSource<'_, 'a> {
    /// The module that `prefix` stands for inside `tag`.
    #[inline]
    pub fn module(&self, tag: &Tag<'a>, prefix: Option<&str>) -> Option<ModuleId> {
        module_of(self.cursor.lookup(tag, prefix)?.number)
    }

    /// Whether it is NETCONF's `operation`. Some devices write that with no namespace.
    pub(super) fn is_operation(&self, tag: &Tag<'a>, attribute: &Attribute<'a>) -> bool {
        attribute.name == "operation"
            && match self.cursor.namespace_of(tag, attribute) {
                "" => matches!(
                    &*attribute.value,
                    "merge" | "replace" | "create" | "delete" | "remove"
                ),
                namespace => namespace == NETCONF,
            }
    }

    fn definition<'s>(
        &self,
        schema: &'s Schema,
        tag: &Tag<'a>,
        attribute: &Attribute<'a>,
    ) -> Option<Definition<'s>> {
        let namespace = self.cursor.namespace_of(tag, attribute);
        annotations::definitions(schema).find(|known| {
            known.attribute.namespace == namespace && known.attribute.name == attribute.name
        })
    }

    fn belongs_to_edit(&self, tag: &Tag<'a>, attribute: &Attribute<'a>) -> bool {
        self.is_edit
            && matches!(
                (self.cursor.namespace_of(tag, attribute), attribute.name),
                (NETCONF | "", "operation") | (YANG, "insert" | "key" | "value")
            )
    }

    /// An XPath expression in the form that needs no namespace declarations around it.
    #[cold]
    fn with_module_names(
        &self,
        session: &mut Session<'_>,
        node: NodeId,
        tag: &Tag<'a>,
        text: &str,
    ) -> Fallible<String> {
        let schema = self.schema;
        let foreign = OnceCell::new();
        let resolve = |prefix: &str| match self.cursor.lookup(tag, Some(prefix)) {
            Some(binding) => module_of(binding.number).or_else(|| {
                foreign.get_or_init(|| binding.namespace.to_string());
                None
            }),
            // RFC 8639 binds the name of each module.
            None => schema.module(prefix),
        };
        let held = schema.with_module_names(text, &resolve);
        if let Some(namespace) = foreign.into_inner() {
            let problem = Misfit::ForeignNamespaceInXPath { namespace };
            session.flaw(node, tag.offset, problem, Remedy::LeftUnbound)?;
        } else if let Some(prefix) = held.unknown_prefix {
            // It may be the name of a module that the peer has and the schema lacks.
            let note = Note::about(node, Misfit::UnboundPrefixInXPath { prefix });
            session.warn(note.at(tag.offset).with_remedy(Remedy::LeftUnbound))?;
        }
        Ok(held.text)
    }
}

impl<'a> Source<'a> for XmlSource<'_, 'a> {
    type Start = Tag<'a>;
    type Object = Open<'a>;
    /// One element is one entry.
    type List = Option<Tag<'a>>;

    const LISTS: Lists = Lists::InParts;

    #[inline]
    fn mark(&self) -> usize {
        self.cursor.offset()
    }

    #[inline]
    fn rewind(&mut self, mark: usize) {
        self.cursor.rewind(mark);
    }

    #[inline]
    fn offset(&mut self, tag: &Tag<'a>) -> usize {
        tag.offset
    }

    fn skip(&mut self, tag: &Tag<'a>, depth: usize) -> Fallible<()> {
        self.cursor.skip(tag, depth)
    }

    #[inline]
    fn open_object(
        &mut self,
        _: &mut Session<'_>,
        _: NodeId,
        tag: &Tag<'a>,
    ) -> Fallible<Option<Open<'a>>> {
        Ok(Some(Open::new(*tag, Level::Inner)))
    }

    #[inline]
    fn before_members(
        &mut self,
        session: &mut Session<'_>,
        open: &Open<'a>,
        filling: &mut Filling<'_, '_>,
    ) -> Fallible<()> {
        if open.tag.has_attributes() && open.level == Level::Inner {
            let written = self.annotations(session, filling.node, &open.tag);
            filling.annotate(
                &Target::OWN,
                session.admit_annotations(filling.node, written, open.tag.offset)?,
            );
        }
        Ok(())
    }

    #[inline]
    fn next_member(
        &mut self,
        session: &mut Session<'_>,
        open: &mut Open<'a>,
        filling: &mut Filling<'_, '_>,
    ) -> Fallible<Next<Tag<'a>, Open<'a>>> {
        loop {
            let tag = match self.cursor.next(&open.tag)? {
                Piece::End => return Ok(Next::End),
                Piece::Element(tag) => tag,
                Piece::Text(text) if !is_blank(&text) => {
                    self.stray_text(session, open, filling.node, &text)?;
                    continue;
                }
                _ => continue,
            };
            let found = module_of(tag.number).and_then(|module| {
                self.schema
                    .member_index(filling.node, module, tag.name, filling.next)
            });
            if let Some(index) = found
                && !(open.level == Level::Document && self.starts_message(session, &tag))
            {
                return Ok(member(index, tag));
            }
            if let Some(next) = self.other_element(session, open, filling, tag)? {
                return Ok(next);
            }
        }
    }

    #[inline]
    fn open_list(
        &mut self,
        _: &mut Session<'_>,
        _: NodeId,
        tag: &Tag<'a>,
    ) -> Fallible<Option<Self::List>> {
        Ok(Some(Some(*tag)))
    }

    #[inline]
    fn next_entry(&mut self, list: &mut Self::List) -> Fallible<Option<Tag<'a>>> {
        Ok(list.take())
    }

    #[inline]
    fn value(
        &mut self,
        session: &mut Session<'_>,
        node: NodeId,
        tag: &Tag<'a>,
    ) -> Fallible<Option<Item<'a>>> {
        match self.cursor.text(tag, session.depth)? {
            Some(text) => Ok(Some(Item::Text(text))),
            None => session
                .skip(node, tag.offset, Misfit::ElementsInValue)
                .map(|()| None),
        }
    }

    #[inline]
    fn interpret<'i>(
        &self,
        tag: &Tag<'a>,
        ty: TypeId,
        module: ModuleId,
        written: &'i Item<'_>,
    ) -> Result<Scalar<'i>, Fault> {
        let text = written.as_text().unwrap_or("");
        self.with_names(tag, module, |names| {
            read_value(self.schema, ty, text, names)
        })
    }

    #[inline]
    fn with_names<T>(&self, tag: &Tag<'a>, _: ModuleId, read: impl FnOnce(Names<'_>) -> T) -> T {
        read(Names::Prefixes(&|prefix| self.module(tag, prefix)))
    }

    #[inline]
    fn detach(
        &self,
        session: &mut Session<'_>,
        node: NodeId,
        tag: &Tag<'a>,
        written: &Item<'_>,
        scalar: &mut Scalar<'_>,
    ) -> Fallible<()> {
        let schema = self.schema;
        if let Value::String(text) = &mut scalar.value
            && schema.is_xpath(schema.member_type(schema[node].value_type(), scalar.member))
        {
            *text = self
                .with_module_names(session, node, tag, &written.brief())?
                .into();
        }
        Ok(())
    }

    #[inline]
    fn has_annotations(&self, tag: &Tag<'a>) -> bool {
        tag.has_attributes()
    }

    /// Attributes are annotations (RFC 7952 5.1), but an anyxml may have others too.
    #[cold]
    fn annotations<'s>(
        &self,
        session: &Session<'s>,
        node: NodeId,
        tag: &Tag<'a>,
    ) -> Vec<WrittenAnnotation<'s>> {
        let read = |attribute: Attribute<'a>| match self.definition(session.schema, tag, &attribute)
        {
            _ if self.belongs_to_edit(tag, &attribute) => None,
            None if self.schema[node].kind == NodeKind::Anyxml => None,
            None if self.is_operation(tag, &attribute) => Some(WrittenAnnotation::EditOperation(
                attribute.value.into_owned(),
            )),
            None => Some(WrittenAnnotation::Unknown(Misfit::UnknownAttribute {
                name: attribute.qualified.to_owned(),
                value: attribute.value.into_owned(),
            })),
            Some(definition) => {
                // RFC 6243 gives its attribute the boolean of XSD.
                let text = match (definition.qualified, &*attribute.value) {
                    (DEFAULT, "1") => "true",
                    (DEFAULT, "0") => "false",
                    (_, text) => text,
                };
                let Definition {
                    schema, ty, module, ..
                } = definition;
                let value =
                    self.with_names(tag, module, |names| read_value(schema, ty, text, names));
                Some(WrittenAnnotation::Known {
                    definition,
                    text: text.to_owned(),
                    value: value.map(Scalar::into_owned),
                })
            }
        };
        self.cursor
            .attributes(tag)
            .into_iter()
            .filter_map(read)
            .collect()
    }

    fn open_content(&mut self, tag: &Tag<'a>) -> Option<Open<'a>> {
        Some(Open::new(*tag, Level::Content))
    }

    fn capture(&mut self, tag: &Tag<'a>, content: Content, depth: usize) -> Fallible<Raw> {
        let keep = match content {
            Content::Modelled => Keep::Data,
            Content::Opaque => Keep::Everything,
        };
        self.cursor.capture_content(tag, keep, depth).map(Raw::Xml)
    }

    fn own_element(&self, tag: &Tag<'a>) -> Option<Element> {
        Some(self.cursor.capture_start(tag, |attribute| {
            self.definition(self.schema, tag, attribute).is_none()
                && !self.belongs_to_edit(tag, attribute)
        }))
    }

    #[inline]
    fn take_end(&mut self, open: &mut Open<'a>) -> bool {
        self.cursor.take_end(&open.tag)
    }

    /// A member of its parent's module needs no namespace of its own, and has none in its name.
    #[inline]
    fn take_member(
        &mut self,
        open: &mut Open<'a>,
        likely: &[Prepared],
    ) -> Option<Mention<Tag<'a>>> {
        let (start, index) = self.cursor.take_start(&open.tag, |number, name| {
            let position = likely.iter().position(|member| member.name.is(name))?;
            let member = &likely[position];
            (!member.is_qualified && member.module.index() == number as usize).then_some(position)
        })?;
        let offset = start.offset;
        Some(Mention {
            index,
            offset,
            start,
        })
    }

    #[inline]
    fn take_boolean(&mut self, tag: &Tag<'a>) -> Option<bool> {
        match self.cursor.take_unchecked_text(tag)? {
            b"true" => Some(true),
            b"false" => Some(false),
            _ => None,
        }
    }

    #[inline]
    fn take_unsigned(&mut self, tag: &Tag<'a>) -> Option<u32> {
        let text = self.cursor.take_unchecked_text(tag)?;
        let (number, length) = scan::unsigned(text)?;
        (length == text.len()).then_some(number)
    }

    #[inline]
    fn take_address(&mut self, tag: &Tag<'a>) -> Option<&'a [u8]> {
        self.cursor.take_unchecked_text(tag)
    }

    #[inline]
    fn take_text(&mut self, tag: &Tag<'a>, shape: Shape) -> Option<&'a str> {
        match shape {
            Shape::Identity(_) => None,
            _ => self.cursor.take_text(tag),
        }
    }
}
