//! Content with no schema, from one encoding into another.

use std::borrow::Cow;

use yang_schema::InstanceIdentifier;

use super::cbor::ABSOLUTE_SID;
use super::{Format, Framing};
use crate::encode::{Encoder, Pass, write_document};
use crate::error::problem::{Standalone, Uncarriable};
use crate::error::{Error, Note};
use crate::reflect::{Anydata, DataTree};
use crate::rules::{self, Content};
use crate::syntax::cbor::CborTokens;
use crate::syntax::document::{parse_json, parse_xml_content};
use crate::syntax::json::JsonText;
use crate::syntax::xml::{XmlNode, XmlText, is_xml_char};
use crate::syntax::{Item, Layout, Raw, Tokens};

impl Format {
    pub(crate) fn of(raw: &Raw) -> Self {
        match raw {
            Raw::Json(_) => Self::Json,
            Raw::Cbor(_) => Self::Cbor,
            Raw::Xml(_) => Self::Xml,
        }
    }
}

/// What an empty anyxml holds in `format`.
pub(crate) fn nothing(format: Format) -> &'static Raw {
    static JSON: Raw = Raw::Json(Item::Map(Vec::new()));
    static CBOR: Raw = Raw::Cbor(Item::Map(Vec::new()));
    static XML: Raw = Raw::Xml(Vec::new());
    match format {
        Format::Json => &JSON,
        Format::Xml => &XML,
        _ => &CBOR,
    }
}

/// The part of `content` that has no schema, in `format`. It is borrowed if it was read in that.
pub(crate) fn convert(
    content: &Anydata,
    format: Format,
    rules: Content,
) -> Result<Option<Cow<'_, Raw>>, Uncarriable> {
    let Some(raw) = content.raw() else {
        return Ok(None);
    };
    let text = text_of(raw).filter(|_| rules == Content::Opaque);
    let converted = match (raw, format, text) {
        _ if Format::of(raw) == format => return Ok(Some(Cow::Borrowed(raw))),
        (Raw::Json(item), Format::Cbor, _) => Raw::Cbor(json_to_cbor(item, rules)?),
        (Raw::Cbor(item), Format::Json, _) => Raw::Json(cbor_to_json(item, rules)?),
        (_, Format::Json, Some(text)) => Raw::Json(Item::text(text)),
        (_, Format::Cbor, Some(text)) => Raw::Cbor(Item::text(text)),
        (_, _, Some(text)) if !text.is_empty() && text.chars().all(is_xml_char) => {
            Raw::Xml(vec![XmlNode::Text(text)])
        }
        _ => {
            let from = raw.encoding();
            let to = nothing(format).encoding();
            return Err(match content.misfit() {
                Some(why) => Uncarriable::Misfitting {
                    from,
                    to,
                    why: Box::new(why.clone()),
                },
                None => Uncarriable::Untyped { from, to },
            });
        }
    };
    Ok(Some(Cow::Owned(converted)))
}

/// Its text, if it has nothing else that is data. That is the same in every encoding.
fn text_of(raw: &Raw) -> Option<String> {
    let Raw::Xml(nodes) = raw else {
        return raw.item()?.as_text().map(str::to_owned);
    };
    let parts = nodes.iter().map(|node| match node {
        XmlNode::Text(text) => Some(text.as_str()),
        XmlNode::Comment(_) | XmlNode::Instruction(_) => Some(""),
        XmlNode::Element(_) => None,
    });
    parts.collect()
}

/// Makes the SID keys of a map absolute, so that it can be written back under any key.
pub(crate) fn make_sids_absolute(item: &mut Item<'_>, reference: u64) {
    let Item::Map(pairs) = item else { return };
    for (key, _) in pairs {
        let sid = key.as_integer().map(|delta| delta + i128::from(reference));
        if let Some(sid) = sid.and_then(|sid| u64::try_from(sid).ok()) {
            *key = Item::Uint(sid).tagged(ABSOLUTE_SID);
        }
    }
}

/// `item` with `convert` applied to each value inside it.
fn map_values(
    item: &Item<'static>,
    convert: impl Fn(&Item<'static>) -> Result<Item<'static>, Uncarriable>,
) -> Result<Item<'static>, Uncarriable> {
    match item {
        Item::Array(items) => items
            .iter()
            .map(convert)
            .collect::<Result<_, _>>()
            .map(Item::Array),
        Item::Map(pairs) => {
            let pairs = pairs
                .iter()
                .map(|(key, value)| Ok((key.clone(), convert(value)?)));
            pairs.collect::<Result<_, _>>().map(Item::Map)
        }
        other => Ok(other.clone()),
    }
}

/// In modelled content, JSON's `[null]` and CBOR's `null` are the type `empty`.
fn json_to_cbor(item: &Item<'static>, rules: Content) -> Result<Item<'static>, Uncarriable> {
    match item {
        Item::Number(text) => exact_number(text),
        Item::Array(items) if rules == Content::Modelled && items[..] == [Item::Null] => {
            Ok(Item::Null)
        }
        _ => map_values(item, |inner| json_to_cbor(inner, rules)),
    }
}

fn cbor_to_json(item: &Item<'static>, rules: Content) -> Result<Item<'static>, Uncarriable> {
    let what = match item {
        Item::Null if rules == Content::Modelled => return Ok(Item::Array(vec![Item::Null])),
        Item::Bytes(_) => "a byte string",
        Item::Tagged(..) | Item::Simple(_) => "a tag or a simple value",
        Item::Float(bits) if !f64::from_bits(*bits).is_finite() => "a number that is not finite",
        Item::Map(pairs) if pairs.iter().any(|(key, _)| key.as_text().is_none()) => {
            "a key that is not text, such as an unknown SID"
        }
        _ => return map_values(item, |inner| cbor_to_json(inner, rules)),
    };
    Err(Uncarriable::NotInJson { what })
}

/// A JSON number as an integer or a float, if that writes the same digits again.
pub(crate) fn exact_number(text: &str) -> Result<Item<'static>, Uncarriable> {
    let digits = |text: &str| {
        let mantissa = text.split(['e', 'E']).next().unwrap_or("");
        mantissa
            .replace(['.', '-'], "")
            .trim_matches('0')
            .to_owned()
    };
    let is_exact = |float: &f64| float.is_finite() && digits(&format!("{float:e}")) == digits(text);
    let number = match text.parse() {
        Ok(integer) => Item::integer(integer),
        Err(_) => text
            .parse()
            .ok()
            .filter(is_exact)
            .map(|float| Item::Float(float.to_bits())),
    };
    number.ok_or_else(|| Uncarriable::ImpreciseNumber {
        text: text.to_owned(),
    })
}

/// Reads back what an encoder has just written.
fn parse_written(format: Format, bytes: &[u8]) -> Result<Item<'_>, Error> {
    let item = match str::from_utf8(bytes) {
        Ok(text) if format == Format::Json => {
            crate::syntax::json::JsonTokens::new(text).item(usize::MAX)
        }
        _ => CborTokens::new(bytes).item(usize::MAX),
    };
    item.map_err(Note::into_error)
}

impl DataTree {
    /// Its members as the top of a document, whatever node it is an instance of.
    pub(crate) fn encode_members(&self, encoder: &Encoder) -> Result<Vec<u8>, Error> {
        let mut pass = Pass::new(self.schema(), encoder, None);
        let written = write_document(&mut pass, self.node(), &self.root, Framing::Subtree);
        Ok(pass.finish(written, &InstanceIdentifier::root())?.value)
    }
}

impl Anydata {
    pub(crate) fn checked(raw: Raw) -> Result<Self, Error> {
        rules::check_content(&raw, Content::Opaque).map_err(Standalone::error)?;
        Ok(Self::new(None, Some(raw)))
    }

    /// Parses JSON into content that is kept as it is, with no schema. For content that has a
    /// schema, convert a [`DataTree`] with `into`.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Self::checked(Raw::Json(parse_json(text)?.into_owned()))
    }

    /// Parses XML into content that is kept as it is, with no schema.
    pub fn from_xml(text: &str) -> Result<Self, Error> {
        Self::checked(Raw::Xml(parse_xml_content(text)?))
    }

    /// Writes the content as JSON. This fails if it has XML elements that no schema describes.
    pub fn to_json(&self) -> Result<String, Error> {
        Ok(JsonText::of(&self.to_item(Format::Json)?, Layout::Compact))
    }

    /// Writes the content as XML. This fails if it has JSON or CBOR that no schema describes,
    /// unless that is just a string.
    pub fn to_xml(&self) -> Result<String, Error> {
        let mut text = XmlText::new(Layout::Compact);
        if let Some(tree) = self.tree().filter(|_| self.verbatim().is_none()) {
            text.out
                .push_bytes(&tree.encode_members(&Encoder::lossless(Format::Xml))?);
        }
        if let Some(raw) = self
            .standing_alone(Format::Xml)?
            .as_deref()
            .or(self.verbatim())
        {
            text.verbatim(raw.nodes(), None);
        }
        Ok(text.out.into_string())
    }

    /// All of it as one JSON value or CBOR item.
    pub(crate) fn to_item(&self, format: Format) -> Result<Item<'static>, Error> {
        let raw = self.standing_alone(format)?;
        let mut item = raw
            .as_deref()
            .and_then(Raw::item)
            .cloned()
            .unwrap_or(Item::Map(Vec::new()));
        if let (Some(tree), Item::Map(pairs)) = (self.tree(), &mut item) {
            let bytes = tree.encode_members(&Encoder::lossless(format))?;
            if let Item::Map(typed) = parse_written(format, &bytes)?.into_owned() {
                pairs.splice(..0, typed);
            }
        }
        Ok(item)
    }

    /// Outside a tree, nothing says that it is not an anyxml.
    fn standing_alone(&self, format: Format) -> Result<Option<Cow<'_, Raw>>, Error> {
        convert(self, format, Content::Opaque).map_err(|problem| Note::new(problem).into_error())
    }
}
