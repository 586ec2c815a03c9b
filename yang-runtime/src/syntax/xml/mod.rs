//! XML 1.0 with namespaces, and without document type declarations.
//!
//! No crate that reads XML in one pass checks all of well-formedness (docs/architecture.md), so
//! the reader is ours. A fuzz target compares it with `roxmltree`.

mod capture;
mod chars;
mod markup;
mod node;
mod pause;
mod reader;
mod start_tag;
mod writer;

pub(crate) use capture::Keep;
pub(crate) use chars::{is_blank, is_xml_char, trim_blanks};
pub(crate) use markup::declared_encoding;
pub(crate) use node::{
    Element, KeptAttribute, Scope, XmlNode, elements, mentioned_prefixes, prefixes_in,
};
pub(crate) use pause::PausedElement;
pub(crate) use reader::{Cursor, Namespaces, NoNamespaces, Piece, Tag};
pub(crate) use start_tag::Attribute;
pub(crate) use writer::XmlText;

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";
