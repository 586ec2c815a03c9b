//! The syntax of XML (XML 1.0 with namespaces, RFC 7950).

mod capture;
mod cursor;
mod reader;
mod text;
mod writer;

pub(crate) use capture::capture_document;
pub(crate) use cursor::{Cursor, Tag};
pub(crate) use reader::{XmlReader, read_document};
pub(crate) use text::XmlText;
pub(crate) use writer::{Extra, XmlWriter};

pub(crate) const NETCONF: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
pub(crate) const NMDA: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda";
pub(crate) const NOTIFICATION: &str = "urn:ietf:params:xml:ns:netconf:notification:1.0";
pub(crate) const RESTCONF: &str = "urn:ietf:params:xml:ns:yang:ietf-restconf";
pub(crate) const YANG: &str = "urn:ietf:params:xml:ns:yang:1";
