//! Each row of the table of serde formats in docs/encodings.md.

use std::fmt::Debug;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use yang_runtime::{Decimal64, json};
use yang_test_bindings::lab::Data;
use yang_test_support::arbitrary::Arbitrary;
use yang_test_support::assert_fails;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event")]
enum Tagged<T> {
    Changed { data: T },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Untagged<T> {
    Data(T),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct AsText {
    #[serde(with = "json::as_text")]
    data: Data,
}

trait Value: Serialize + DeserializeOwned + PartialEq + Debug {}

impl<T: Serialize + DeserializeOwned + PartialEq + Debug> Value for T {}

fn samples() -> impl Iterator<Item = Data> {
    (0..30).map(|seed| {
        let mut data = Data::default();
        Arbitrary::new(seed).fill(&mut data);
        data
    })
}

fn through_json<T: Value>(value: T) {
    assert_eq!(
        serde_json::from_str::<T>(&serde_json::to_string(&value).unwrap()).unwrap(),
        value
    );
}

fn through_message_pack<T: Value>(value: T) {
    assert_eq!(
        rmp_serde::from_slice::<T>(&rmp_serde::to_vec_named(&value).unwrap()).unwrap(),
        value
    );
}

fn in_cbor(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    bytes
}

fn through_cbor<T: Value>(value: T) {
    assert_eq!(
        ciborium::from_reader::<T, _>(&in_cbor(&value)[..]).unwrap(),
        value
    );
}

#[test]
fn serde_json_carries_everything_and_stays_strict_in_an_enum() {
    for data in samples() {
        through_json(data.clone());
        through_json(Untagged::Data(data.clone()));
        through_json(Tagged::Changed { data });
    }
    let unquoted = r#"{"event": "Changed", "data": {"lab:values": {"u64": 5}}}"#;
    assert_fails(
        serde_json::from_str::<Tagged<Data>>(unquoted),
        &["a JSON string"],
    );
}

#[test]
fn rmp_serde_carries_everything() {
    for data in samples() {
        through_message_pack(data.clone());
        through_message_pack(Untagged::Data(data.clone()));
        through_message_pack(Tagged::Changed { data });
    }
    through_message_pack("1.5".parse::<Decimal64<2>>().unwrap());
}

#[test]
fn ciborium_carries_everything_but_a_tag_inside_an_enum() {
    samples().for_each(through_cbor);
    let data: Data = json::from_str(r#"{"lab:values": {"u64": "18446744073709551615"}}"#).unwrap();
    through_cbor(Untagged::Data(data.clone()));
    through_cbor(Tagged::Changed { data });

    let data: Decimal64<2> = "1.5".parse().unwrap();
    let bytes = in_cbor(&Tagged::Changed { data });
    assert!(ciborium::from_reader::<Tagged<Decimal64<2>>, _>(&bytes[..]).is_err());
}

#[test]
fn the_adapter_serves_postcard_and_any_other_format() {
    for data in samples() {
        assert!(postcard::from_bytes::<Data>(&postcard::to_allocvec(&data).unwrap()).is_err());
        let record = AsText { data };
        assert_eq!(
            postcard::from_bytes::<AsText>(&postcard::to_allocvec(&record).unwrap()).unwrap(),
            record
        );
        through_cbor(Tagged::Changed { data: record });
    }
}
