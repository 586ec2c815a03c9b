//! The outer elements of a protocol's message, with the data inside them left as text.

use crate::error::{Error, Fallible};
use crate::limits::Limits;
use crate::syntax::Layout;
use crate::syntax::document::positioned;
use crate::syntax::xml::{Cursor, Element, NoNamespaces, Piece, Tag, XmlText};

/// An XML element, and its descendants down to some level.
pub struct Outline<'a> {
    /// Its start tag, with no children.
    start: Element,
    /// All between its tags, as written.
    pub content: &'a str,
    /// Its text, without that of its child elements.
    pub text: String,
    /// Its child elements. An element of the last level has none.
    pub children: Vec<Outline<'a>>,
}

impl<'a> Outline<'a> {
    /// Checks that all of `text` is well-formed, and gives its top-level elements with `levels`
    /// levels below them.
    pub fn parse(text: &'a str, levels: u8) -> Result<Vec<Self>, Error> {
        positioned(text, || {
            let mut cursor = Cursor::new(text, &NoNamespaces)?;
            let mut elements = Vec::new();
            while let Some(tag) = cursor.next_element(&Tag::DOCUMENT)? {
                elements.push(Self::read(&mut cursor, text, &tag, levels)?);
            }
            Ok(elements)
        })
    }

    /// Reads no further than the first start tag.
    pub fn first_tag(text: &'a str) -> Result<Option<Self>, Error> {
        positioned(text, || {
            let mut cursor = Cursor::new(text, &NoNamespaces)?;
            let tag = cursor.next_element(&Tag::DOCUMENT)?;
            Ok(tag.map(|tag| Self::empty(&cursor, &tag)))
        })
    }

    fn empty(cursor: &Cursor<'a>, tag: &Tag<'a>) -> Self {
        Self {
            start: cursor.capture_start(tag, |_| true),
            content: "",
            text: String::new(),
            children: Vec::new(),
        }
    }

    fn read(cursor: &mut Cursor<'a>, text: &'a str, tag: &Tag<'a>, levels: u8) -> Fallible<Self> {
        let mut outline = Self::empty(cursor, tag);
        let start = cursor.offset();
        loop {
            let end = cursor.offset();
            match cursor.next(tag)? {
                Piece::End => {
                    outline.content = text.get(start..end).unwrap_or_default();
                    return Ok(outline);
                }
                Piece::Text(piece) => outline.text.push_str(&piece),
                Piece::Element(inner) if levels == 0 => {
                    cursor.skip(&inner, Limits::DEFAULT.depth)?;
                }
                Piece::Element(inner) => {
                    let child = Self::read(cursor, text, &inner, levels - 1)?;
                    outline.children.push(child);
                }
                Piece::Comment(_) | Piece::Instruction(_) => {}
            }
        }
    }

    /// Its name without a prefix.
    pub fn name(&self) -> &str {
        self.start.name()
    }

    /// Empty if it has none.
    pub fn namespace(&self) -> &str {
        self.start.namespace()
    }

    /// Its first child with this name, in any namespace.
    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name() == name)
    }

    /// The names, as written, and the values of its attributes.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        let attributes = self.start.attributes.iter();
        attributes.map(|it| (it.qualified.as_str(), it.value.as_str()))
    }

    /// The value of its attribute with this name, whatever prefix that has.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let mut attributes = self.start.attributes.iter();
        let found = attributes.find(|it| self.start.expand(it).1 == name);
        found.map(|it| it.value.as_str())
    }

    /// Each prefix that holds inside it, and its namespace. The default namespace is the prefix "".
    pub fn namespaces(&self) -> impl Iterator<Item = (&str, &str)> {
        let mut seen = std::collections::HashSet::from(["xml"]);
        let declarations = self.start.scope.declarations();
        let pairs = declarations.map(|it| (it.prefix.as_str(), it.namespace.as_str()));
        pairs.filter(move |(prefix, _)| seen.insert(*prefix))
    }
}

/// A start tag with these attributes, which may be declarations of namespaces.
pub fn start_tag<'a>(
    name: &str,
    attributes: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> String {
    let mut xml = XmlText::new(Layout::Compact);
    xml.start(name, None);
    for (name, value) in attributes {
        xml.attribute(name, value);
    }
    xml.open();
    xml.out.into_string()
}

/// An element that holds only `text`.
pub fn text_element(name: &str, namespace: Option<&str>, text: &str) -> String {
    let mut xml = XmlText::new(Layout::Compact);
    xml.start(name, namespace);
    xml.end_with_text(name, text);
    xml.out.into_string()
}
