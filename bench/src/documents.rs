//! The documents that the benchmarks work on.

use std::sync::Arc;

use bench_models::holo::Data;
use yang_runtime::schema::{SidItem, Sids};
use yang_runtime::{Encoder, Format, Generated, cbor, json};
use yang5::context::Context;
use yang5::data::{DataFormat, DataParserFlags, DataTree, DataValidationFlags};

/// The documents of `config` or `state`, without blank space and otherwise as they are.
pub fn minified(folder: &str) -> Vec<String> {
    let minify = |(_, text): (String, String)| {
        let mut in_string = false;
        let mut escaped = false;
        let keep = |&c: &char| {
            in_string ^= c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            in_string || !c.is_ascii_whitespace()
        };
        text.chars().filter(keep).collect()
    };
    corpus_files::holo_documents(folder)
        .into_iter()
        .map(minify)
        .collect()
}

/// The state documents, in each form that is read or written.
pub struct State {
    pub jsons: Vec<String>,
    pub values: Vec<Data>,
    /// CBOR with names.
    pub named: Vec<Vec<u8>>,
    /// CBOR with [`sids`].
    pub numbered: Vec<Vec<u8>>,
}

impl State {
    pub fn load() -> Self {
        let jsons = minified("state");
        let values: Vec<_> = jsons.iter().map(|text| ours(text)).collect();
        let encoder = Encoder::new(Format::CborSid).sids(sids());
        Self {
            named: values
                .iter()
                .map(|data| cbor::to_vec(data).unwrap())
                .collect(),
            numbered: values
                .iter()
                .map(|data| encoder.encode(data).unwrap().value)
                .collect(),
            jsons,
            values,
        }
    }
}

pub fn from_ciborium(bytes: &[u8]) -> Data {
    ciborium::from_reader(bytes).unwrap()
}

pub fn to_ciborium(data: &Data) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(data, &mut bytes).unwrap();
    bytes
}

/// Decodes into generated types.
pub fn ours(text: &str) -> Data {
    json::from_str(text).unwrap()
}

/// Decodes with libyang: strictly, without validation.
pub fn theirs<'a>(context: &'a Context, text: &str, format: DataFormat) -> DataTree<'a> {
    let flags = DataParserFlags::NO_VALIDATION | DataParserFlags::STRICT;
    DataTree::parse_string(context, text, format, flags, DataValidationFlags::empty()).unwrap()
}

/// A SID for each node and identity, as the model comes with none.
pub fn sids() -> Arc<Sids> {
    let schema = Data::schema();
    let mut sids = Sids::default();
    let items = schema
        .nodes()
        .map(SidItem::Node)
        .chain(schema.identities().map(SidItem::Identity));
    items
        .zip(60_000..)
        .for_each(|(item, sid)| sids.insert(item, sid));
    Arc::new(sids)
}

/// A routing table of about `size` bytes of JSON.
pub fn routing_table(size: usize) -> String {
    let mut text =
        r#"{"ietf-routing:routing":{"ribs":{"rib":[{"name":"ipv4","routes":{"route":["#.to_owned();
    for number in 0u32.. {
        let [_, a, b, c] = number.to_be_bytes();
        text += &format!(
            r#"{{"route-preference":110,"next-hop":{{"outgoing-interface":"eth{c}","ietf-ipv4-unicast-routing:next-hop-address":"10.0.{c}.1"}},"source-protocol":"ietf-ospf:ospfv2","active":[null],"ietf-ipv4-unicast-routing:destination-prefix":"{}.{b}.{c}.0/24","ietf-ospf:metric":{number}}}"#,
            a + 11
        );
        if text.len() >= size {
            break;
        }
        text.push(',');
    }
    text + "]}}]}}}"
}
