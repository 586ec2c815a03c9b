//! gNMI's notifications and `SetRequest`s. What is read must be written, and read again as the same.
#![no_main]

use yang_fuzz::LAB;
use yang_gnmi::proto::{Encoding, Message, Notification, Response, SetRequest, SubscribeResponse};
use yang_gnmi::{Reader, Writer};
use yang_runtime::{DataTree, Tree};

const ENCODINGS: [Encoding; 3] = [Encoding::Proto, Encoding::Json, Encoding::JsonIetf];

fn empty() -> DataTree {
    DataTree::new(LAB.clone())
}

fn notification(sent: &Notification) {
    let [mut strict, mut lenient] = [empty(), empty()];
    let mended = Reader::new()
        .lenient(true)
        .apply(&mut lenient, sent)
        .unwrap();
    match Reader::new().apply(&mut strict, sent) {
        Ok(_) => assert_eq!(strict, lenient),
        Err(error) => {
            assert_eq!(strict, empty(), "changed in spite of {error}");
            // Plain JSON may leave the quotes off a string with no warning.
            let is_unquoted = error.to_string().contains("not JSON");
            assert!(
                is_unquoted || !mended.warnings.is_empty(),
                "silent about {error}"
            );
        }
    }
    for encoding in ENCODINGS {
        let written = Writer::new(encoding).notifications(&lenient, 0).unwrap();
        let mut copy = empty();
        for again in &written.value {
            drop(Reader::new().apply(&mut copy, again).unwrap());
        }
        assert!(
            copy == lenient || !written.warnings.is_empty(),
            "{copy:?} is not {lenient:?}"
        );
    }
}

/// The shortcuts for an encoded response change nothing.
fn response(bytes: &[u8]) {
    let reader = Reader::new().lenient(true);
    let [mut quick, mut slow] = [empty(), empty()];
    let outcome = reader.apply_response(&mut quick, bytes);
    let decoded = SubscribeResponse::decode(bytes);
    assert_eq!(outcome.is_ok(), decoded.is_ok());
    if let Ok(Some(Response::Update(sent))) = decoded.map(|it| it.response) {
        let warnings = reader.apply(&mut slow, &sent).unwrap().warnings;
        assert_eq!(outcome.unwrap().warnings, warnings);
    }
    assert_eq!(quick, slow);
}

fn set(request: &SetRequest) {
    let mut wanted = empty();
    let Ok(edit) = Reader::new().lenient(true).edit(&wanted, request) else {
        return;
    };
    if wanted.apply(&edit.value).is_err() {
        return;
    }
    for encoding in ENCODINGS {
        let written = Writer::new(encoding)
            .set_request(&edit.value, &empty())
            .unwrap();
        let mut config = empty();
        let again = Reader::new().edit(&config, &written.value).unwrap();
        config.apply(&again.value).unwrap();
        // An edit carries no annotations of a leaf, so only the data is compared.
        assert!(config.diff(&wanted).unwrap().is_empty() || !written.warnings.is_empty());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Notification::decode(bytes).iter().for_each(notification);
    response(bytes);
    SetRequest::decode(bytes).iter().for_each(set);
});
