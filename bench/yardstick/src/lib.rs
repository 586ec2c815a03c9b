//! The yardstick: the holo documents as plain structs with serde's derive, which check nothing.
//!
//! An address, an enum and an identity are each a `String`, and a list is a `Vec`. The functions
//! are here so that serde's generic code is compiled once, and not with each change of the runtime.

include!(concat!(env!("OUT_DIR"), "/structs.rs"));

pub fn from_json(text: &str) -> Data {
    serde_json::from_str(text).unwrap()
}

pub fn to_json(data: &Data) -> String {
    serde_json::to_string(data).unwrap()
}

pub fn from_cbor(bytes: &[u8]) -> Data {
    ciborium::from_reader(bytes).unwrap()
}

pub fn to_cbor(data: &Data) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(data, &mut bytes).unwrap();
    bytes
}
