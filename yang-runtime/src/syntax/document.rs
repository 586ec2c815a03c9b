//! Whole documents read with no schema: SID files, YANG libraries, and content made by hand.

use yang_schema::__private::split_prefix;
use yang_schema::Symbol;

use super::json::JsonTokens;
use super::xml::{Cursor, Element, Keep, NoNamespaces, Piece, Tag, XmlNode, elements, trim_blanks};
use super::{Item, Token, Tokens, input};
use crate::error::problem::{Excess, Standalone};
use crate::error::{Error, Fallible, Offsets, Setting};
use crate::limits::Limits;

/// Runs a reader of `text`, and gives its error a position.
pub(crate) fn positioned<T>(text: &str, read: impl FnOnce() -> Fallible<T>) -> Result<T, Error> {
    input::refuse_lookalikes(text)?;
    read().map_err(|note| Setting::without_schema(Offsets::Text(text)).error(note))
}

pub(crate) fn parse_json(text: &str) -> Result<Item<'_>, Error> {
    positioned(text, || {
        let mut tokens = JsonTokens::new(text);
        let item = tokens.item(Limits::DEFAULT.depth)?;
        tokens.end().map(|()| item)
    })
}

/// The top-level elements of a document.
pub(crate) fn parse_xml(text: &str) -> Result<Vec<XmlNode>, Error> {
    parse_xml_as(text, &Tag::DOCUMENT, Keep::Data)
}

/// All of `text`, as the content of an element.
pub(crate) fn parse_xml_content(text: &str) -> Result<Vec<XmlNode>, Error> {
    parse_xml_as(text, &Tag::CONTENT, Keep::Everything)
}

fn parse_xml_as(text: &str, around: &Tag<'static>, keep: Keep) -> Result<Vec<XmlNode>, Error> {
    positioned(text, || {
        Cursor::new(text, &NoNamespaces)?.capture_content(around, keep, Limits::DEFAULT.depth)
    })
}

/// A JSON or XML document as nested names and texts. An array is its name, repeated.
#[derive(Debug, Default)]
#[allow(missing_docs)]
pub struct Document {
    /// Without its module or prefix. The entries of an array share it.
    pub name: Symbol,
    /// For the top of a file, all the text that the offsets are into.
    pub text: String,
    /// Where it starts, if it is from [`parse_document`].
    pub offset: usize,
    pub children: Vec<Document>,
}

/// Reads a file as people save it.
pub fn parse_document(bytes: &[u8]) -> Result<Document, Error> {
    Limits::DEFAULT.check_size(bytes.len())?;
    let text = input::text(bytes)?;
    let text = input::document(&text);
    let depth = Limits::DEFAULT.depth;
    let mut top = positioned(text, || {
        if input::looks_like_xml(bytes) {
            return Document::read_element(
                &mut Cursor::new(text, &NoNamespaces)?,
                &Tag::DOCUMENT,
                depth,
            );
        }
        let mut tokens = JsonTokens::new(text);
        let top = Document::read_value(&mut tokens, Default::default(), depth)?;
        tokens.end().map(|()| top)
    })?;
    top.text = text.to_owned();
    Ok(top)
}

impl Document {
    /// Reads the content of `tag`.
    fn read_element<'a>(cursor: &mut Cursor<'a>, tag: &Tag<'a>, depth: usize) -> Fallible<Self> {
        let mut text = String::new();
        let mut children = Vec::new();
        loop {
            match cursor.next(tag)? {
                Piece::End => break,
                Piece::Text(piece) => text.push_str(&piece),
                Piece::Element(inner) if depth == 0 => return Err(Excess::Depth.at(inner.offset)),
                Piece::Element(inner) => {
                    children.push(Self::read_element(cursor, &inner, depth - 1)?)
                }
                _ => {}
            }
        }
        Ok(Self {
            name: tag.name.into(),
            text: trim_blanks(&text).to_owned(),
            offset: tag.offset,
            children,
        })
    }

    fn read_value(tokens: &mut JsonTokens<'_>, name: Symbol, depth: usize) -> Fallible<Self> {
        let mut value = Self {
            name,
            offset: tokens.offset(),
            ..Self::default()
        };
        let mut members = match tokens.token()? {
            Token::Map(open) if depth > 0 => open,
            token => {
                value.text = tokens
                    .rest_of(token, depth)?
                    .lexical()
                    .unwrap_or_default()
                    .into_owned();
                return Ok(value);
            }
        };
        while tokens.more(&mut members)? {
            let name: Symbol = split_prefix(&tokens.key(depth - 1)?.brief()).1.into();
            let mark = tokens.mark();
            let Token::Array(mut entries) = tokens.token()? else {
                tokens.rewind(mark);
                value
                    .children
                    .push(Self::read_value(tokens, name, depth - 1)?);
                continue;
            };
            while tokens.more(&mut entries)? {
                value
                    .children
                    .push(Self::read_value(tokens, name.clone(), depth - 1)?);
            }
        }
        Ok(value)
    }
}

#[allow(missing_docs)]
impl Document {
    pub(crate) fn holding(children: Vec<Self>) -> Self {
        Self {
            children,
            ..Self::default()
        }
    }

    pub(crate) fn of_xml(nodes: &[XmlNode]) -> Vec<Self> {
        let convert = |element: &Element| Self {
            name: element.name().into(),
            text: trim_blanks(&element.text()).to_owned(),
            offset: 0,
            children: Self::of_xml(&element.children),
        };
        elements(nodes).map(convert).collect()
    }

    pub(crate) fn of_json(object: &Item<'_>) -> Vec<Self> {
        let Item::Map(pairs) = object else {
            return Vec::new();
        };
        let each = pairs.iter().flat_map(|(key, value)| {
            let name: Symbol = split_prefix(&key.brief()).1.into();
            value.entries().iter().map(move |value| Self {
                name: name.clone(),
                text: value.lexical().unwrap_or_default().into_owned(),
                offset: 0,
                children: Self::of_json(value),
            })
        });
        each.collect()
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> + Clone {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The text of a child, unless it is missing or empty.
    pub fn text_of(&self, name: &str) -> Option<&str> {
        let text = &self.child(name)?.text;
        (!text.is_empty()).then_some(text)
    }
}
