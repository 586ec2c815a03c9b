//! Generated types through ciborium, which is also an independent judge of our bytes.

use ciborium::Value;
use yang_runtime::{Decoder, Encoder, Format, Generated, cbor, json};
use yang_test_bindings::{awkward, lab, router};
use yang_test_support::arbitrary::Arbitrary;
use yang_test_support::properties::numbered;
use yang_test_support::{assert_fails, hex, unhex};

fn through_ciborium(value: &impl serde::Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    bytes
}

/// Returns how many trees the dialect of the first draft could not write.
fn agrees_with_ciborium<T>() -> usize
where
    T: Generated + Default + PartialEq + std::fmt::Debug,
    T: serde::Serialize + serde::de::DeserializeOwned,
{
    let sids = numbered(T::schema());
    let mut refused = 0;
    for seed in 0..60 {
        let mut data = T::default();
        Arbitrary::new(seed).fill(&mut data);
        let ours = cbor::to_vec(&data).unwrap();
        assert_eq!(hex(&through_ciborium(&data)), hex(&ours), "seed {seed}");
        assert_eq!(
            ciborium::from_reader::<T, _>(&ours[..]).unwrap(),
            data,
            "seed {seed}"
        );

        let mut streamed = Vec::new();
        cbor::to_writer(&mut streamed, &data).unwrap();
        assert_eq!(streamed, ours, "seed {seed}");

        // ciborium writes shortest forms and definite lengths too.
        let encoder = Encoder::new(Format::CborSid)
            .sids(sids.clone())
            .stand_ins(true);
        let compact = encoder.encode(&data).unwrap().value;
        let value: Value = ciborium::from_reader(&compact[..]).unwrap();
        assert_eq!(hex(&through_ciborium(&value)), hex(&compact), "seed {seed}");

        for format in [Format::CborDraft01, Format::CborHash] {
            let old = Encoder::new(format).sids(sids.clone()).encode(&data);
            let Ok(old) = old else {
                assert_fails(old, &["this dialect writes no bit past position"]);
                refused += 1;
                continue;
            };
            let read = Decoder::new(format)
                .sids(sids.clone())
                .decode::<T>(&old.value)
                .unwrap();
            assert!(
                read.value == data || !old.warnings.is_empty(),
                "seed {seed}, {format:?}"
            );
        }
    }
    refused
}

#[test]
fn arbitrary_data_agrees_with_ciborium() {
    let refused = [
        agrees_with_ciborium::<lab::Data>(),
        agrees_with_ciborium::<router::Data>(),
        agrees_with_ciborium::<awkward::Data>(),
    ];
    // Only the awkward model has such bits.
    assert_eq!(refused, [0, 0, 12], "of 120 each");
}

#[test]
fn a_model_carries_the_sids_that_it_was_generated_with() {
    let data: lab::Data =
        json::from_str(r#"{"lab:net": {"port": [{"slot": "a", "id": 1}], "enabled": {}}}"#)
            .unwrap();
    let bytes = unhex("a1 19 ea73 a2 01 a0 04 81 a2 0b 01 11 61 61");
    assert_eq!(hex(&cbor::to_vec_with_sids(&data).unwrap()), hex(&bytes));
    assert_eq!(cbor::from_slice::<lab::Data>(&bytes).unwrap(), data);
    assert_eq!(cbor::from_reader::<lab::Data>(&bytes[..]).unwrap(), data);

    let data: router::Data = json::from_str(r#"{"router:filter": {"order": ["a"]}}"#).unwrap();
    assert_fails(
        cbor::to_vec_with_sids(&data),
        &["/router:filter has no SID"],
    );
}

#[test]
fn an_error_through_ciborium_has_its_path() {
    let bytes = unhex("a1 6a 6c61623a76616c756573 a1 63 753136 01");
    assert_fails(
        ciborium::from_reader::<lab::Data, _>(&bytes[..]),
        &["/lab:values/u16", "68"],
    );
}
