//! The namespaces and other names that the RFCs fix.

/// The scheme of a URL, and its usual port.
pub const SCHEMES: [(&str, u16); 1] = [("netconf", 830)];
pub const SUBSYSTEM: &str = "netconf";

pub const BASE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
pub const DATASTORES: &str = "urn:ietf:params:xml:ns:yang:ietf-datastores";
pub const LIBRARY: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-library";
pub const MONITORING: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring";
pub const NMDA: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda";
pub const NOTIFICATION: &str = "urn:ietf:params:xml:ns:netconf:notification:1.0";
pub const WITH_DEFAULTS: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults";
pub const YANG: &str = "urn:ietf:params:xml:ns:yang:1";

/// What the URI of each standard capability starts with.
pub const CAPABILITY: &str = "urn:ietf:params:netconf:capability:";
