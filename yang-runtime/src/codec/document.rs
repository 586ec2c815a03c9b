//! JSON and XML read with no schema: SID files, YANG libraries, and content made by hand.

use yang_schema::__private::split_prefix;
use yang_schema::InstanceIdentifier;

use super::encoder::write_top;
use super::json::{JsonText, JsonTokens};
use super::notes::{Offsets, Setting, Step};
use super::pass::Pass;
use super::tokens::Tokens;
use super::xml::{self, XmlText};
use super::{Encoder, Format, content, input};
use crate::error::Error;
use crate::limits::Limits;
use crate::reflect::raw::{Item, Raw, XmlNode, elements};
use crate::reflect::{Anydata, DataTree};
use crate::types::BuiltIn;

/// Runs a reader of `text`, and gives its error a position.
pub(crate) fn positioned<T>(text: &str, read: impl FnOnce() -> Step<T>) -> Result<T, Error> {
    input::refuse_lookalikes(text)?;
    let setting = Setting {
        schema: BuiltIn::schema(),
        base: &InstanceIdentifier::root(),
        offsets: Offsets::Text(text),
    };
    read().map_err(|note| setting.error(note))
}

pub(crate) fn parse_json(text: &str) -> Result<Item<'_>, Error> {
    positioned(text, || {
        let mut tokens = JsonTokens::new(text);
        let item = tokens.item(Limits::DEFAULT.depth)?;
        tokens.end().map(|()| item)
    })
}

pub(crate) fn parse_xml(text: &str) -> Result<Vec<XmlNode>, Error> {
    positioned(text, || xml::capture_document(text, Limits::DEFAULT.depth))
}

/// A JSON or XML document as nested names and texts. An array is its name, repeated.
#[derive(Debug, Default)]
#[allow(missing_docs)]
pub struct Document {
    /// Without its module or prefix.
    pub name: String,
    pub text: String,
    pub children: Vec<Document>,
}

/// Reads a file as people save it.
pub fn parse_document(bytes: &[u8]) -> Result<Document, Error> {
    Limits::DEFAULT.check_size(bytes.len())?;
    let text = input::text(bytes)?;
    let children = match Format::detect(bytes) {
        Format::Xml => Document::of_xml(&parse_xml(input::document(&text))?),
        _ => Document::of_json(&parse_json(input::document(&text))?),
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
        let convert = |element: &crate::reflect::raw::Element| Self {
            name: element.name.clone(),
            text: element.text().trim_ascii().to_owned(),
            children: Self::of_xml(&element.children),
        };
        elements(nodes).map(convert).collect()
    }

    pub(crate) fn of_json(object: &Item<'_>) -> Vec<Self> {
        let Item::Map(pairs) = object else {
            return Vec::new();
        };
        let each = pairs.iter().flat_map(|(key, value)| {
            let values = if let Item::Array(items) = value {
                items
            } else {
                std::slice::from_ref(value)
            };
            values.iter().map(move |value| Self {
                name: split_prefix(&key.brief()).1.to_owned(),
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
        self.child(name)
            .map(|child| child.text.as_str())
            .filter(|text| !text.is_empty())
    }
}

impl DataTree {
    /// Its members as the top of a document, whatever node it is an instance of.
    pub(crate) fn encode_members(&self, encoder: &Encoder) -> Result<Vec<u8>, Error> {
        let mut pass = Pass::new(self.schema(), encoder, None);
        let written = write_top(&mut pass, self.node(), &self.root, true);
        Ok(pass
            .finish(written, &InstanceIdentifier::root())?
            .value
            .into_bytes())
    }
}

impl Anydata {
    pub(crate) fn checked(raw: Raw) -> Result<Self, Error> {
        content::check(&raw, false).map_err(|why| Error::data("invalid-value", why))?;
        let is_empty = matches!(&raw, Raw::Json(Item::Map(pairs)) | Raw::Cbor(Item::Map(pairs)) if pairs.is_empty());
        Ok(Self::new(
            None,
            Some(raw).filter(|raw| !is_empty && *raw != Raw::Xml(Vec::new())),
        ))
    }

    /// Content in JSON, kept as it is. For typed content, convert a [`DataTree`].
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Self::checked(Raw::Json(parse_json(text)?.into_owned()))
    }

    /// Content in XML, kept as it is.
    pub fn from_xml(text: &str) -> Result<Self, Error> {
        Self::checked(Raw::Xml(parse_xml(text)?))
    }

    /// The content as JSON. It fails for XML with no schema.
    pub fn to_json(&self) -> Result<String, Error> {
        Ok(JsonText::of(&self.to_item(Format::Json)?, false))
    }

    /// The content as XML. It fails for JSON or CBOR with no schema.
    pub fn to_xml(&self) -> Result<String, Error> {
        let mut text = XmlText::new(false);
        if let Some(tree) = self.tree() {
            let members = tree.encode_members(&Encoder::lossless(Format::Xml))?;
            text.out.push_str(&String::from_utf8_lossy(&members));
        }
        match self.raw() {
            Some(Raw::Xml(nodes)) => text.raw(nodes, None),
            Some(_) => {
                return Err(Error::data(
                    "operation-not-supported",
                    self.why_not_in("XML"),
                ));
            }
            None => {}
        }
        Ok(text.out.into_string())
    }
}
