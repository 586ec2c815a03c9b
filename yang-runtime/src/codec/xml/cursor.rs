//! Elements, text and namespaces.
//!
//! Plain tags and plain text, which are nearly all of a document, are read here directly, as the
//! events of `quick-xml` alone take most of the time that decoding may. It reads everything else.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::sync::Arc;

use quick_xml::XmlVersion;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, Event};
use quick_xml::parser::{ElementParser, Parser};
use yang_schema::__private::{quoted, shortened, split_prefix};
use yang_schema::{ModuleId, Schema};

use crate::codec::notes::{Note, Step};
use crate::codec::scan;
use crate::error::ErrorKind;

/// How many namespace declarations may be in scope, and how many attributes an element may have.
const MAX_ATTRIBUTES: usize = 1024;

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// A place in a document. A clone is a bookmark to come back to.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    text: &'a str,
    at: usize,
    schema: &'a Schema,
    /// The declarations in scope, outermost first.
    bindings: Vec<Binding<'a>>,
}

#[derive(Clone)]
pub(crate) struct Binding<'a> {
    /// Empty for the default namespace.
    prefix: &'a str,
    pub namespace: Cow<'a, str>,
    pub module: Option<ModuleId>,
    shared: OnceCell<Arc<str>>,
}

impl Binding<'_> {
    /// The namespace, held once however many kept elements use it.
    pub fn shared(&self) -> Arc<str> {
        self.shared.get_or_init(|| (*self.namespace).into()).clone()
    }
}

/// The start of an element.
#[derive(Clone, Copy)]
pub(crate) struct Tag<'a> {
    /// Without its prefix.
    pub name: &'a str,
    /// As written.
    qualified: &'a str,
    pub offset: usize,
    /// The module of its namespace.
    pub module: Option<ModuleId>,
    /// All that is in the tag, if it has attributes that declare no namespace.
    with_attributes: Option<&'a str>,
    /// Its own namespace, the default one inside it, and the end of its scope, in the bindings.
    binding: u16,
    default: u16,
    scope: u16,
    is_empty: bool,
    is_document: bool,
}

impl Tag<'_> {
    /// Stands for what is around the top-level elements.
    pub const DOCUMENT: Self = Self {
        name: "",
        qualified: "",
        offset: 0,
        module: None,
        with_attributes: None,
        binding: 0,
        default: 0,
        scope: 2,
        is_empty: false,
        is_document: true,
    };

    #[inline]
    pub fn has_prefix(&self) -> bool {
        self.name.len() < self.qualified.len()
    }

    #[inline]
    pub fn has_attributes(&self) -> bool {
        self.with_attributes.is_some()
    }
}

pub(crate) enum Piece<'a> {
    Element(Tag<'a>),
    Text(Cow<'a, str>),
    End,
}

pub(crate) struct Attribute<'a> {
    /// As written.
    pub qualified: &'a str,
    pub value: Cow<'a, str>,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, schema: &'a Schema) -> Self {
        let binding = |prefix, namespace: &'a str| Binding {
            prefix,
            namespace: namespace.into(),
            module: None,
            shared: OnceCell::new(),
        };
        let bindings = vec![binding("", ""), binding("xml", XML_NAMESPACE)];
        Self {
            text,
            at: 0,
            schema,
            bindings,
        }
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.at
    }

    /// The namespace of the element that was read last. It is empty if there is none.
    pub fn namespace(&self, tag: &Tag<'_>) -> &Binding<'a> {
        &self.bindings[usize::from(tag.binding)]
    }

    /// What `prefix` means inside the element that was read last.
    #[inline]
    pub fn lookup(&self, tag: &Tag<'_>, prefix: Option<&str>) -> Option<&Binding<'a>> {
        match prefix {
            None => self.bindings.get(usize::from(tag.default)),
            Some(prefix) => self
                .bindings
                .iter()
                .rfind(|binding| binding.prefix == prefix && !prefix.is_empty()),
        }
    }

    /// The next piece of the content of `parent`. After `End`, do not ask again.
    #[inline(always)]
    pub fn next(&mut self, parent: &Tag<'a>) -> Step<Piece<'a>> {
        if self.bindings.len() > parent.scope.into() {
            self.bindings.truncate(parent.scope.into());
        }
        if parent.is_empty {
            return Ok(Piece::End);
        }
        loop {
            return match self.rest() {
                [b'<', b'/', ..] => self.end_tag(parent).map(|()| Piece::End),
                [b'<', b'!' | b'?', ..] | [b'&' | b'\r', ..] | [] => match self.unusual(parent)? {
                    Some(piece) => Ok(piece),
                    None => continue,
                },
                [b'<', ..] => self.start_tag(parent).map(Piece::Element),
                _ => Ok(Piece::Text(self.plain_text().into())),
            };
        }
    }

    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or(&[])
    }

    /// Takes the text that stands for itself.
    #[inline(always)]
    fn plain_text(&mut self) -> &'a str {
        let start = self.at;
        self.at = scan::find(self.text.as_bytes(), start, 0, *b"<&\r");
        &self.text[start..self.at]
    }

    /// Takes the end of `parent`, if that is next and has no blank space in it.
    #[inline(always)]
    fn take_end(&mut self, parent: &Tag<'a>) -> bool {
        let name = parent.qualified.as_bytes();
        let found = !parent.is_document
            && matches!(self.rest().get(..name.len() + 3), Some([b'<', b'/', inside @ .., b'>']) if inside == name);
        self.at += if found { name.len() + 3 } else { 0 };
        found
    }

    #[inline(always)]
    fn end_tag(&mut self, parent: &Tag<'a>) -> Step<()> {
        if self.take_end(parent) {
            Ok(())
        } else {
            self.unusual_end_tag(parent)
        }
    }

    #[cold]
    fn unusual_end_tag(&mut self, parent: &Tag<'a>) -> Step<()> {
        let offset = self.at;
        let (inside, _) = self.text[offset + 2..]
            .split_once('>')
            .ok_or_else(|| unclosed(offset))?;
        let name = inside.trim_ascii_end();
        if parent.is_document || name != parent.qualified {
            let expected = match parent.is_document {
                true => "an element".to_owned(),
                false => format!("the end of {}", quoted(parent.qualified)),
            };
            let message = format!("expected {expected}, found the end of {}", quoted(name));
            return Err(Note::syntax(offset, message));
        }
        self.at += inside.len() + 3;
        Ok(())
    }

    /// Reads a reference, a comment, a CDATA section, a line end to normalise, and the like.
    #[cold]
    fn unusual(&mut self, parent: &Tag<'a>) -> Step<Option<Piece<'a>>> {
        let offset = self.at;
        let mut reader = quick_xml::Reader::from_str(&self.text[offset..]);
        let event = reader.read_event().map_err(|error| {
            let message = format!("bad XML: {}", shortened(&error.to_string(), 200));
            Note::syntax(offset + reader.error_position() as usize, message)
        })?;
        self.at += reader.buffer_position() as usize;
        Ok(Some(match event {
            Event::Text(text) => Piece::Text(text.xml10_content()),
            Event::CData(text) => Piece::Text(text.xml10_content()),
            Event::GeneralRef(reference) => Piece::Text(resolve(&reference).ok_or_else(|| {
                Note::syntax(offset, "this is no entity or character reference of XML")
            })?),
            Event::Eof if parent.is_document => Piece::End,
            Event::Eof => {
                return Err(Note::syntax(
                    offset,
                    format!(
                        "the document ends inside the element {}",
                        quoted(parent.name)
                    ),
                ));
            }
            Event::DocType(_) => return Err(Note::syntax(offset, "a DOCTYPE is not allowed")),
            _ => return Ok(None),
        }))
    }

    #[inline(always)]
    fn start_tag(&mut self, parent: &Tag<'a>) -> Step<Tag<'a>> {
        let offset = self.at;
        let end = scan::find(self.text.as_bytes(), offset + 1, b'!', *b">/:");
        let name = &self.text[offset + 1..end];
        let mut tag = Tag {
            name,
            qualified: name,
            offset,
            with_attributes: None,
            binding: parent.default,
            is_empty: false,
            is_document: false,
            ..*parent
        };
        match self.text.as_bytes().get(end) {
            Some(b'>') => self.at = end + 1,
            _ => self.longer_tag(&mut tag)?,
        }
        tag.module = self.namespace(&tag).module;
        Ok(tag)
    }

    /// Reads a tag that has more in it than a name.
    #[inline(never)]
    fn longer_tag(&mut self, tag: &mut Tag<'a>) -> Step<()> {
        let length = ElementParser::default()
            .feed(self.rest())
            .ok_or_else(|| unclosed(self.at))?;
        let inside = &self.text[self.at + 1..self.at + length];
        let content = inside.strip_suffix('/').unwrap_or(inside);
        self.at += length + 1;
        tag.qualified = &content[..name_length(content)];
        tag.is_empty = content.len() < inside.len();
        self.qualify(tag, content)
    }

    /// Takes in the declarations and the prefix of a tag.
    #[inline(never)]
    fn qualify(&mut self, tag: &mut Tag<'a>, content: &'a str) -> Step<()> {
        each_attribute(content, tag.offset, |attribute| {
            let prefix = match split_prefix(attribute.qualified) {
                (None, "xmlns") => "",
                (Some("xmlns"), prefix) => prefix,
                _ => {
                    tag.with_attributes = Some(content);
                    return Ok(());
                }
            };
            if self.bindings.len() > MAX_ATTRIBUTES {
                return Err(too_many(tag.offset));
            }
            if self.bindings[tag.scope.into()..]
                .iter()
                .any(|other| other.prefix == prefix)
                || (attribute.value.is_empty() && attribute.qualified != "xmlns")
            {
                return Err(Note::syntax(
                    tag.offset,
                    format!(
                        "{} is declared twice, or with no namespace",
                        quoted(attribute.qualified)
                    ),
                ));
            }
            if prefix.is_empty() {
                tag.default = self.bindings.len() as u16;
            }
            let module = self.schema.module_by_namespace(&attribute.value);
            self.bindings.push(Binding {
                prefix,
                namespace: attribute.value,
                module,
                shared: OnceCell::new(),
            });
            Ok(())
        })?;
        let (prefix, name) = split_prefix(tag.qualified);
        let binding = match prefix {
            None => Some(tag.default.into()),
            Some(prefix) => self
                .bindings
                .iter()
                .rposition(|binding| binding.prefix == prefix && !prefix.is_empty()),
        };
        let binding = binding.ok_or_else(|| {
            Note::syntax(
                tag.offset,
                format!(
                    "the prefix {} is not declared",
                    quoted(prefix.unwrap_or(""))
                ),
            )
        })?;
        (tag.name, tag.binding, tag.scope) = (name, binding as u16, self.bindings.len() as u16);
        Ok(())
    }

    /// The attributes that declare no namespace.
    pub fn attributes(&self, tag: &Tag<'a>) -> Step<Vec<Attribute<'a>>> {
        let mut found: Vec<Attribute<'a>> = Vec::new();
        each_attribute(tag.with_attributes.unwrap_or(""), tag.offset, |attribute| {
            if found.len() == MAX_ATTRIBUTES {
                return Err(too_many(tag.offset));
            }
            if found
                .iter()
                .any(|other| other.qualified == attribute.qualified)
            {
                return Err(Note::syntax(
                    tag.offset,
                    format!(
                        "the attribute {} is given twice",
                        quoted(attribute.qualified)
                    ),
                ));
            }
            found.extend(
                (attribute.qualified.split(':').next() != Some("xmlns")).then_some(attribute),
            );
            Ok(())
        })?;
        Ok(found)
    }

    /// The namespace and name of an attribute. Without a prefix it has no namespace.
    pub fn expand<'n>(&self, tag: &Tag<'_>, attribute: &Attribute<'n>) -> Step<(&str, &'n str)> {
        match split_prefix(attribute.qualified) {
            (None, name) => Ok(("", name)),
            (prefix, name) => match self.lookup(tag, prefix) {
                Some(binding) => Ok((&binding.namespace, name)),
                None => Err(Note::syntax(
                    tag.offset,
                    format!(
                        "the prefix of {} is not declared",
                        quoted(attribute.qualified)
                    ),
                )),
            },
        }
    }

    /// Passes over the rest of an element if that is plain text which `take` takes.
    #[inline(always)]
    pub fn take_plain(&mut self, tag: &Tag<'a>, take: impl FnOnce(&'a str) -> bool) -> bool {
        let start = self.at;
        let text = self.plain_text();
        let is_taken = !tag.is_empty && !tag.has_attributes() && self.take_end(tag) && take(text);
        if !is_taken {
            self.at = start;
        }
        is_taken
    }

    /// All the text of an element, or `None` if it has elements in it. `depth` is for those.
    #[inline(always)]
    pub fn text(&mut self, tag: &Tag<'a>, depth: usize) -> Step<Option<Cow<'a, str>>> {
        let plain = if tag.is_empty { "" } else { self.plain_text() };
        if tag.is_empty || self.take_end(tag) {
            return Ok(Some(plain.into()));
        }
        self.rest_of_text(tag, plain.into(), depth)
    }

    #[inline(never)]
    fn rest_of_text(
        &mut self,
        tag: &Tag<'a>,
        mut all: Cow<'a, str>,
        depth: usize,
    ) -> Step<Option<Cow<'a, str>>> {
        loop {
            match self.next(tag)? {
                Piece::End => return Ok(Some(all)),
                Piece::Text(text) if all.is_empty() => all = text,
                Piece::Text(text) => all.to_mut().push_str(&text),
                Piece::Element(inner) => {
                    return self
                        .skip(&inner, depth)
                        .and_then(|()| self.skip(tag, depth))
                        .map(|()| None);
                }
            }
        }
    }

    /// Passes over the rest of an element.
    pub fn skip(&mut self, tag: &Tag<'a>, depth: usize) -> Step<()> {
        loop {
            match self.next(tag)? {
                Piece::End => return Ok(()),
                Piece::Text(_) => {}
                Piece::Element(inner) => self.skip(
                    &inner,
                    depth
                        .checked_sub(1)
                        .ok_or_else(|| Note::too_deep(inner.offset))?,
                )?,
            }
        }
    }

    /// The next element in `parent`, past any text.
    pub fn next_element(&mut self, parent: &Tag<'a>) -> Step<Option<Tag<'a>>> {
        loop {
            match self.next(parent)? {
                Piece::End => return Ok(None),
                Piece::Element(tag) => return Ok(Some(tag)),
                Piece::Text(text) if text.trim_ascii().is_empty() => {}
                Piece::Text(_) => {
                    return Err(Note::syntax(
                        self.offset(),
                        "expected an element, found text",
                    ));
                }
            }
        }
    }
}

fn name_length(content: &str) -> usize {
    content
        .bytes()
        .position(|byte| byte <= b' ')
        .unwrap_or(content.len())
}

#[inline]
fn each_attribute<'a>(
    content: &'a str,
    offset: usize,
    mut visit: impl FnMut(Attribute<'a>) -> Step<()>,
) -> Step<()> {
    let bad = |error: &dyn std::fmt::Display| {
        Note::syntax(
            offset,
            format!("bad attribute: {}", shortened(&error.to_string(), 200)),
        )
    };
    for attribute in Attributes::new(content, name_length(content)).with_checks(false) {
        let attribute = attribute.map_err(|error| bad(&error))?;
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|error| bad(&error))?;
        visit(Attribute {
            qualified: attribute.key.0,
            value,
        })?;
    }
    Ok(())
}

#[cold]
fn unclosed(offset: usize) -> Box<Note> {
    Note::syntax(offset, "the document ends inside this tag")
}

#[cold]
fn too_many(offset: usize) -> Box<Note> {
    Note::new(
        ErrorKind::Limit,
        "too-big",
        format!("attributes or namespaces are past the limit of {MAX_ATTRIBUTES}"),
    )
    .at(offset)
}

fn resolve(reference: &BytesRef<'_>) -> Option<Cow<'static, str>> {
    match reference.resolve_char_ref().ok()? {
        Some(c) => Some(c.to_string().into()),
        None => quick_xml::escape::resolve_xml_entity(reference).map(Cow::Borrowed),
    }
}
