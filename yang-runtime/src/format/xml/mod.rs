//! Data in XML (RFC 7950, RFC 7952).

mod anyxml;
mod attributes;
mod document;
mod envelope;
mod prefixed;
mod resume;
mod sink;
mod source;
mod strays;
mod values;

pub(crate) use document::read_document;
pub(crate) use resume::XmlParts;
pub(crate) use sink::{Extra, XmlObject, XmlSink};
pub(crate) use source::XmlSource;
pub(crate) use values::{module_of, path_text};

pub(crate) const NETCONF: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
pub(crate) const NMDA: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda";
pub(crate) const NOTIFICATION: &str = "urn:ietf:params:xml:ns:netconf:notification:1.0";
pub(crate) const RESTCONF: &str = "urn:ietf:params:xml:ns:yang:ietf-restconf";
pub(crate) const YANG: &str = "urn:ietf:params:xml:ns:yang:1";
