//! Every holo document goes through gNMI's messages and comes back.

use std::sync::{Arc, LazyLock};

use yang_gnmi::proto::{Encoding, Message, Notification, SetRequest};
use yang_gnmi::{Reader, Writer};
use yang_runtime::{DataTree, Decoder, Format, Schema, Tree};

const ENCODINGS: [Encoding; 3] = [Encoding::Proto, Encoding::Json, Encoding::JsonIetf];

static HOLO: LazyLock<Arc<Schema>> =
    LazyLock::new(|| Arc::new(corpus_files::set("holo").compile().unwrap().schema));

fn documents(folder: &str) -> Vec<(String, DataTree)> {
    let decode = |(name, text): (String, String)| {
        let decoded = Decoder::new(Format::Json).decode_tree(&HOLO, text.as_bytes());
        (name, decoded.unwrap().value)
    };
    corpus_files::holo_documents(folder)
        .into_iter()
        .map(decode)
        .collect()
}

#[test]
fn each_document_survives_as_notifications() {
    let all = [documents("config"), documents("state")].concat();
    assert_eq!(all.len(), 364);
    for (name, original) in &all {
        for encoding in ENCODINGS {
            let written = Writer::new(encoding).notifications(original, 1).unwrap();
            assert_eq!(written.warnings, [], "{name}");
            let mut copy = DataTree::new(HOLO.clone());
            for sent in written.value {
                let received = Notification::decode(&sent.encode_to_vec()[..]).unwrap();
                let applied = Reader::new().apply(&mut copy, &received).unwrap();
                assert_eq!(applied.warnings, [], "{name}");
            }
            assert!(
                copy == *original,
                "{name} in {encoding:?}: {:?}",
                copy.diff(original)
            );
        }
    }
}

#[test]
fn each_configuration_is_set_from_the_one_before() {
    let all = documents("config");
    for encoding in ENCODINGS {
        let mut config = DataTree::new(HOLO.clone());
        for (name, wanted) in &all {
            let edit = config.diff(wanted).unwrap();
            let sent = Writer::new(encoding).set_request(&edit, &config).unwrap();
            assert_eq!(sent.warnings, [], "{name}");
            let received = SetRequest::decode(&sent.value.encode_to_vec()[..]).unwrap();
            let edit = Reader::new().edit(&config, &received).unwrap().value;
            config.apply(&edit).unwrap();
            assert!(
                config == *wanted,
                "{name} in {encoding:?}: {:?}",
                config.diff(wanted)
            );
        }
    }
}
