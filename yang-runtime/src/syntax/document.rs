//! Whole documents read with no schema: SID files, YANG libraries, and content made by hand.

use yang_schema::__private::split_prefix;
use yang_schema::Symbol;

use super::json::JsonTokens;
use super::xml::{Cursor, Element, Keep, NoNamespaces, Tag, XmlNode, elements, trim_blanks};
use super::{Item, Tokens, input};
use crate::error::{Error, Fallible, Offsets, Setting};
use crate::limits::Limits;

/// Runs a reader of `text`, and gives its error a position.
fn positioned<T>(text: &str, read: impl FnOnce() -> Fallible<T>) -> Result<T, Error> {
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
    pub text: String,
    pub children: Vec<Document>,
}

/// Reads a file as people save it.
pub fn parse_document(bytes: &[u8]) -> Result<Document, Error> {
    Limits::DEFAULT.check_size(bytes.len())?;
    let text = input::text(bytes)?;
    let text = input::document(&text);
    let children = if input::looks_like_xml(bytes) {
        Document::of_xml(&parse_xml(text)?)
    } else {
        Document::of_json(&parse_json(text)?)
    };
    Ok(Document::holding(children))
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
