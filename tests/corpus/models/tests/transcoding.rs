//! The holo documents in every encoding, and the published SID files.

use std::sync::Arc;

use corpus_files::{holo_documents, path};
use corpus_models::{holo, system};
use yang_runtime::schema::{SidItem, Sids};
use yang_runtime::sid::{self, SidFile};
use yang_runtime::{Decoder, Encoder, Format, Generated, cbor, json};
use yang_test_support::hex;

const FORMATS: [Format; 4] = [Format::Xml, Format::Cbor, Format::CborSid, Format::Json];

fn documents() -> impl Iterator<Item = (String, holo::Data)> {
    let texts = ["config", "state"].into_iter().flat_map(holo_documents);
    texts.map(|(name, text)| (name, json::from_str(&text).unwrap()))
}

/// What `yang sid generate` gives each module, from ranges of 5,000.
fn generated_sids() -> Arc<Sids> {
    let schema = holo::Data::schema();
    let files = schema
        .modules()
        .zip((1..).map(|index| index * 5000))
        .map(|(module, first)| {
            SidFile::generate(schema, &schema[module].name, first..first + 5000).unwrap()
        });
    Arc::new(sid::assign(schema, &files.collect::<Vec<_>>()).unwrap())
}

/// With `--nocapture`, this prints the sizes that docs/encodings.md gives.
#[test]
fn every_document_survives_every_encoding() {
    let sids = generated_sids();
    let mut sizes = [0; 5];
    let mut count = 0;
    let steps = FORMATS
        .map(|format| (format, false))
        .into_iter()
        .chain([(Format::CborSid, true)]);
    for (name, original) in documents() {
        let mut data = original.clone();
        for ((format, stand_ins), size) in steps.clone().zip(&mut sizes) {
            let encoder = Encoder::new(format).sids(sids.clone()).stand_ins(stand_ins);
            let written = encoder.encode(&data).unwrap();
            assert_eq!(written.warnings, [], "{name}, {format:?}");
            data = Decoder::new(format)
                .sids(sids.clone())
                .decode(&written.value)
                .unwrap()
                .value;
            assert!(data == original, "{name}, {format:?}");
            *size += written.value.len();
        }
        count += 1;
    }
    assert_eq!(count, 364);
    steps.zip(sizes).for_each(|((format, stand_ins), size)| {
        println!(
            "{format:?}{}: {size} bytes",
            if stand_ins { " with stand-ins" } else { "" }
        );
    });
}

#[test]
fn a_cut_or_corrupt_document_is_refused_or_read_soundly() {
    let sids = generated_sids();
    let mut rng = fastrand::Rng::with_seed(7);
    let mut refused = 0;
    let mut taken = 0;
    for (name, data) in documents().step_by(5) {
        for format in FORMATS {
            let encoder = Encoder::new(format).sids(sids.clone());
            let whole = encoder.encode(&data).unwrap().value;
            let strict = Decoder::new(format).sids(sids.clone());
            for damage in 0..4 {
                let mut input = whole.clone();
                let at = rng.usize(..whole.len());
                match damage {
                    0 => input.truncate(at),
                    1 => input[at] = rng.u8(..),
                    2 => input[at] ^= 1 << rng.u8(..8),
                    _ => drop(input.drain(at..whole.len().min(at + rng.usize(1..40)))),
                }
                let Ok(read) = strict
                    .clone()
                    .lenient(rng.bool())
                    .decode::<holo::Data>(&input)
                else {
                    refused += 1;
                    continue;
                };
                // Only XML, between two top-level elements, can be cut and stay whole.
                assert!(
                    damage != 0 || format == Format::Xml,
                    "{name}, {format:?}, cut at {at}"
                );
                let written = encoder.encode(&read.value).unwrap();
                if written.warnings.is_empty() && !written.value.is_empty() {
                    let again = strict.decode::<holo::Data>(&written.value).unwrap().value;
                    assert!(
                        again == read.value,
                        "{name}, {format:?}, damage {damage} at {at}"
                    );
                }
                taken += 1;
            }
        }
    }
    assert!(
        refused > 500 && taken > 50,
        "{refused} refused, {taken} taken"
    );
}

#[test]
fn both_sid_files_number_all_of_ietf_system() {
    let schema = system::Data::schema();
    for name in ["ietf-system.sid", "ietf-system-by-pyang.sid"] {
        let mut file = SidFile::parse(&std::fs::read(path("sid").join(name)).unwrap()).unwrap();
        let sids = sid::assign(schema, [&file]).unwrap();
        let is_keyed = |path: &String| {
            path.starts_with("/ietf-system:")
                && !path.ends_with("/input")
                && !path.ends_with("/output")
        };
        let unnumbered = schema.nodes().filter(|&node| {
            !schema[node].kind.is_transparent() && sids.sid(SidItem::Node(node)).is_none()
        });
        let unnumbered: Vec<_> = unnumbered
            .map(|node| schema.path(node))
            .filter(is_keyed)
            .collect();
        assert!(unnumbered.is_empty(), "{name}: {unnumbered:?}");

        file.update(schema, Some(90_000..90_100)).unwrap();
        let updated = sid::assign(schema, [&file]).unwrap();
        assert!(
            sids.iter()
                .all(|(item, sid)| updated.sid(item) == Some(sid)),
            "{name}"
        );
        assert!(!file.to_json().contains("obsolete"), "{name}");
    }
}

#[test]
fn generated_types_have_the_sids_of_rfc_9254() {
    let text = r#"{"ietf-system:system-state":{"clock":{"boot-datetime":"2015-09-15T09:12:58Z"}}}"#;
    let data: system::Data = json::from_str(text).unwrap();
    let bytes = cbor::to_vec_with_sids(&data).unwrap();
    assert_eq!(
        hex(&bytes),
        format!("a11906b8a101a10174{}", hex(b"2015-09-15T09:12:58Z"))
    );
    assert_eq!(cbor::from_slice::<system::Data>(&bytes).unwrap(), data);
}
