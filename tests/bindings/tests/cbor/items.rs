//! CBOR itself, seen through an anyxml and through malformed documents.

use yang_runtime::{Decoder, Encoder, ErrorKind, Format, Position};
use yang_test_support::{assert_fails, hex, unhex};

use crate::{model, read};

#[test]
fn any_item_is_written_back_in_its_shortest_form() {
    let schema = model(&[("m", "anyxml v;")], &[("/m:v", 1)]);
    for (input, shortest) in [
        ("1b 0000000000000017", "17"),
        ("1b 0000000100000000", "1b0000000100000000"),
        ("3b ffffffffffffffff", "3bffffffffffffffff"),
        ("5f 41 01 42 0203 ff", "43010203"),
        ("9f 01 bf 02 03 ff ff", "8201a10203"),
        ("fb 3ff8000000000000", "f93e00"),
        ("fb 3e70000000000000", "f90001"),
        ("fb 8000000000000000", "f98000"),
        ("fb 40f86a0000000000", "fa47c35000"),
        ("fb 3ff199999999999a", "fb3ff199999999999a"),
        ("fa ff800000", "f9fc00"),
        ("fa 7fc00000", "f97e00"),
        ("82 f7 f8 ff", "82f7f8ff"),
        ("d9 0020 60", "d82060"),
    ] {
        let input = unhex(&format!("a1 01 {input}"));
        let data = Decoder::new(Format::Cbor)
            .decode_tree(&schema, &input)
            .unwrap()
            .value;
        let written = Encoder::new(Format::CborSid).encode(&data).unwrap().value;
        assert_eq!(hex(&written), format!("a101{shortest}"));
    }
}

#[test]
fn what_json_has_no_form_for_is_an_error() {
    let schema = model(&[("m", "anyxml v;")], &[("/m:v", 1)]);
    for item in ["f9 7e00", "f7", "a1 80 00"] {
        assert_fails(
            read(&schema, Format::Cbor, &format!("a1 01 {item}")),
            &["/m:v"],
        );
    }
}

#[test]
fn malformed_input_is_named_with_its_offset() {
    let schema = model(&[("m", "anyxml v;")], &[("/m:v", 1)]);
    for (input, why, offset) in [
        ("", "empty", 0),
        ("a1 01", "ends before", 2),
        ("a1 01 7b ffffffffffffffff", "ends before", 11),
        ("a1 01 9b 7fffffffffffffff", "ends before", 11),
        ("a1 01 62 c328", "UTF-8", 3),
        ("a1 01 7f 61 c3 61 a9 ff", "UTF-8", 4),
        ("a1 01 7f 41 00 ff", "0x41", 3),
        ("a1 01 1c", "0x1C", 2),
        ("a1 01 ff", "0xFF", 2),
        ("a1 01 f8 10", "simple value", 2),
        ("a1 01 5f 78 01 00 ff", "0x78", 3),
        ("a0 00", "after the end", 1),
    ] {
        let error = read(&schema, Format::Cbor, input).unwrap_err();
        assert_eq!(
            (error.kind(), error.position()),
            (ErrorKind::Syntax, Some(Position::Byte(offset))),
            "{input}"
        );
        assert!(error.to_string().contains(why), "{error}");
    }
    assert_fails(
        read(&schema, Format::Cbor, "a2 01 00 63 6d3a76 00"),
        &["/m:v", "twice"],
    );
}

#[test]
fn text_given_as_cbor_is_named() {
    let schema = model(&[("m", "anyxml v;")], &[]);
    for (input, what) in [(r#"{"m:v": 1}"#, "JSON"), ("<v xmlns='urn:m'/>", "XML")] {
        assert_fails(
            Decoder::new(Format::Cbor).decode_tree(&schema, input.as_bytes()),
            &[what],
        );
    }
}
