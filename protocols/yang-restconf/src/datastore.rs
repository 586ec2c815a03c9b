//! The `data` that is around a whole datastore (RFC 8040 3.4).

use hyper::body::Bytes;
use yang_runtime::Format;

use crate::NAMESPACE;

/// The parts of a datastore resource that has the members of all of `documents`. Those must be compact,
/// as our encoder writes them, and are not copied.
pub fn wrapped(format: Format, documents: Vec<Bytes>) -> Vec<Bytes> {
    let mut parts = Vec::new();
    match format {
        Format::Xml => {
            parts.push(format!("<data xmlns=\"{NAMESPACE}\">").into());
            parts.extend(documents);
            parts.push("</data>".into());
        }
        Format::Json => {
            parts.push("{\"ietf-restconf:data\":{".into());
            for object in documents.iter().filter(|it| it.len() > "{}".len()) {
                parts.extend((parts.len() > 1).then(|| ",".into()));
                parts.push(object.slice(1..object.len() - 1));
            }
            parts.push("}}".into());
        }
        Format::Cbor => {
            // A map of one pair whose key is a text of 18 bytes, then the head of a map of any length.
            parts.push(Bytes::from_static(b"\xa1\x72ietf-restconf:data\xbf"));
            parts.extend(documents.iter().filter_map(pairs_of_map));
            parts.push(Bytes::from_static(b"\xff"));
        }
        // The wrapper has no SID, so the device's map stands alone.
        _ => parts.extend(documents),
    }
    parts
}

/// What follows the head of a CBOR map of known length (RFC 8949 3).
fn pairs_of_map(map: &Bytes) -> Option<Bytes> {
    let head = match map.first()? & 0x1f {
        size @ 24..=27 => 1 + (1 << (size - 24)),
        _ => 1,
    };
    (head <= map.len()).then(|| map.slice(head..))
}
