//! The documents that RESTCONF itself defines, in each encoding.

use serde_json::{Map, Value, json};
use yang_device::Error;
use yang_runtime::schema::NodeId;
use yang_runtime::{Format, Schema};

use super::reply::Reply;
use crate::{NAMESPACE, USUAL_ROOT, media};

const YANG_PATCH: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-patch";
const LIBRARY_REVISION: &str = "2019-01-04";

/// CBOR is made from `json`, and always has names: these documents have no SIDs.
fn document(format: Format, json: &Value, xml: String) -> Reply {
    match format {
        Format::Json => Reply::of(media::JSON, format!("{json:#}\n")),
        Format::Xml => Reply::of(media::XML, xml + "\n"),
        _ => {
            let mut bytes = Vec::new();
            // Writing JSON's values to memory cannot fail.
            let _ = ciborium::into_writer(json, &mut bytes);
            Reply::of(media::CBOR, bytes)
        }
    }
}

/// The value of a leaf of the type `empty`.
fn empty(format: Format) -> Value {
    match format {
        Format::Json => json!([null]),
        _ => Value::Null,
    }
}

fn escaped(text: &str) -> String {
    let is_allowed =
        |it: &char| !it.is_ascii_control() || it.is_ascii_whitespace() && *it != '\x0c';
    let text: String = text.chars().filter(is_allowed).collect();
    let text = text.replace('&', "&amp;").replace('"', "&quot;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}

pub fn host_meta() -> Reply {
    let xml = format!(
        "<XRD xmlns=\"http://docs.oasis-open.org/ns/xri/xrd-1.0\">\n  \
         <Link rel=\"restconf\" href=\"{USUAL_ROOT}\"/>\n</XRD>\n"
    );
    Reply::of(media::XRD, xml)
}

/// The members of the API resource, each with its text if it is a leaf.
pub const API_MEMBERS: [(&str, Option<&str>); 3] = [
    ("data", None),
    ("operations", None),
    ("yang-library-version", Some(LIBRARY_REVISION)),
];

pub fn api(format: Format, is_wanted: impl Fn(&str) -> bool) -> Reply {
    let mut members = Map::new();
    let mut xml = String::new();
    for (name, text) in API_MEMBERS.into_iter().filter(|(name, _)| is_wanted(name)) {
        members.insert(name.to_owned(), text.map_or(json!({}), Value::from));
        xml += &format!("<{name}>{}</{name}>", text.unwrap_or(""));
    }
    let xml = format!("<restconf xmlns=\"{NAMESPACE}\">{xml}</restconf>");
    document(format, &json!({"ietf-restconf:restconf": members}), xml)
}

pub fn library_version(format: Format) -> Reply {
    let name = "yang-library-version";
    let json = json!({"ietf-restconf:yang-library-version": LIBRARY_REVISION});
    let xml = format!("<{name} xmlns=\"{NAMESPACE}\">{LIBRARY_REVISION}</{name}>");
    document(format, &json, xml)
}

pub fn operations(format: Format, schema: &Schema, rpcs: impl Iterator<Item = NodeId>) -> Reply {
    let mut members = Map::new();
    let mut xml = String::new();
    for rpc in rpcs {
        let namespace = escaped(&schema[schema[rpc].module].namespace);
        members.insert(schema.qualified_name(rpc), empty(format));
        xml += &format!("<{} xmlns=\"{namespace}\"/>", schema[rpc].name);
    }
    let xml = format!("<operations xmlns=\"{NAMESPACE}\">{xml}</operations>");
    document(format, &json!({"ietf-restconf:operations": members}), xml)
}

/// The content of `errors` in JSON, and its element in XML.
fn errors_of(error: &Error) -> (Value, String) {
    let error = error.for_peer();
    let json: Value = serde_json::from_str(&error.to_restconf_json()).unwrap_or_default();
    (
        json["ietf-restconf:errors"].clone(),
        error.to_restconf_xml(),
    )
}

pub fn errors(format: Format, error: &Error) -> Reply {
    let (json, xml) = errors_of(error);
    document(format, &json!({"ietf-restconf:errors": json}), xml)
}

/// How a YANG Patch ended.
pub enum PatchStatus<'a> {
    Ok,
    Failed(&'a Error),
    EditFailed { id: &'a str, error: &'a Error },
}

pub fn patch_status(format: Format, patch_id: &str, status: &PatchStatus<'_>) -> Reply {
    let errors_of = |error| {
        let (json, xml) = errors_of(error);
        // Here `errors` comes from a grouping, so it has the namespace of the status.
        (
            json,
            xml.replacen(&format!(" xmlns=\"{NAMESPACE}\""), "", 1),
        )
    };
    let (name, json, xml) = match *status {
        PatchStatus::Ok => ("ok", empty(format), "<ok/>".to_owned()),
        PatchStatus::Failed(error) => {
            let (json, xml) = errors_of(error);
            ("errors", json, xml)
        }
        PatchStatus::EditFailed { id, error } => {
            let (json, xml) = errors_of(error);
            let edit = format!("<edit><edit-id>{}</edit-id>{xml}</edit>", escaped(id));
            let json = json!({"edit": [{"edit-id": id, "errors": json}]});
            (
                "edit-status",
                json,
                format!("<edit-status>{edit}</edit-status>"),
            )
        }
    };
    let json = json!({"ietf-yang-patch:yang-patch-status": {"patch-id": patch_id, name: json}});
    let xml = format!(
        "<yang-patch-status xmlns=\"{YANG_PATCH}\"><patch-id>{}</patch-id>{xml}</yang-patch-status>",
        escaped(patch_id)
    );
    document(format, &json, xml)
}
