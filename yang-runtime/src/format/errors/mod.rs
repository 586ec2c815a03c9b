//! Errors as NETCONF (RFC 6241 4.3) and RESTCONF (RFC 8040 7.1) carry them, in both directions.

mod read;
mod write;

pub(crate) use read::{from_json, from_xml};
