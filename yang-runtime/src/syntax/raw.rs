//! Content with no schema, kept as it was read.

use std::borrow::Cow;

use super::json::JsonText;
use super::xml::{XmlNode, elements};
use super::{Item, Layout};

/// Content in the encoding that it came in.
#[derive(Clone, Debug, Eq)]
pub(crate) enum Raw {
    Json(Item<'static>),
    Cbor(Item<'static>),
    Xml(Vec<XmlNode>),
}

impl PartialEq for Raw {
    fn eq(&self, other: &Self) -> bool {
        let text = |item| JsonText::of(item, Layout::Compact);
        match (self, other) {
            // Our reader keeps a number as its digits, where serde gives its value.
            (Self::Json(own), Self::Json(other)) => own == other || text(own) == text(other),
            (Self::Cbor(own), Self::Cbor(other)) => own == other,
            (Self::Xml(own), Self::Xml(other)) => own == other,
            _ => false,
        }
    }
}

impl Raw {
    pub fn encoding(&self) -> &'static str {
        match self {
            Self::Json(_) => "JSON",
            Self::Cbor(_) => "CBOR",
            Self::Xml(_) => "XML",
        }
    }

    /// All of it, if it is JSON or CBOR.
    pub fn item(&self) -> Option<&Item<'static>> {
        match self {
            Self::Json(item) | Self::Cbor(item) => Some(item),
            Self::Xml(_) => None,
        }
    }

    /// Its members, if it is a JSON object or a CBOR map.
    pub fn pairs(&self) -> Option<&[(Item<'static>, Item<'static>)]> {
        self.item()?.pairs()
    }

    /// Its nodes. JSON and CBOR have none.
    pub fn nodes(&self) -> &[XmlNode] {
        match self {
            Self::Xml(nodes) => nodes,
            Self::Json(_) | Self::Cbor(_) => &[],
        }
    }

    /// Whether it is an object with no members, or no XML at all.
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Xml(nodes) => nodes.is_empty(),
            _ => self.pairs().is_some_and(<[_]>::is_empty),
        }
    }

    /// The names of its members or elements.
    pub fn names(&self) -> Vec<Cow<'_, str>> {
        match self {
            Self::Xml(nodes) => elements(nodes)
                .map(|element| element.name().into())
                .collect(),
            _ => self
                .pairs()
                .into_iter()
                .flatten()
                .map(|(key, _)| key.brief())
                .collect(),
        }
    }

    /// Adds the members or elements of `more`, which has the same encoding.
    pub fn extend(&mut self, more: Self) {
        match (self, more) {
            (Self::Xml(nodes), Self::Xml(more)) => nodes.extend(more),
            (Self::Json(Item::Map(pairs)), Self::Json(Item::Map(more)))
            | (Self::Cbor(Item::Map(pairs)), Self::Cbor(Item::Map(more))) => pairs.extend(more),
            (other, more) => *other = more,
        }
    }
}
