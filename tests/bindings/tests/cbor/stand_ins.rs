//! Tags that stand in for text.

use std::sync::Arc;

use yang_runtime::{Encoder, Format, Schema, json};
use yang_test_support::{assert_fails, hex, unhex};

use crate::{model, read, text, tree};

fn with_leaf(ty: &str) -> Arc<Schema> {
    let imports = "import ietf-inet-types { prefix inet; } import ietf-yang-types { prefix yang; }";
    model(
        &[("m", &format!("{imports} leaf v {{ type {ty}; }}"))],
        &[("/m:v", 1)],
    )
}

/// Each value is written as these bytes, or as text where there are none, and comes back exactly.
#[test]
fn a_tag_is_used_where_the_text_comes_back() {
    let time = "yang:date-and-time";
    for (ty, value, cbor) in [
        (time, "2013-03-21T20:04:00Z", "c1 1a 514b67b0"),
        (time, "2013-03-21T20:04:00.5Z", "c1 fb 41d452d9ec200000"),
        (time, "1969-12-31T23:59:59Z", "c1 20"),
        (time, "1969-12-31T23:59:59.5Z", "c1 f9 b800"),
        (time, "2013-03-21T20:04:00.50Z", ""),
        (time, "2013-03-21T20:04:00.123456789Z", ""),
        (time, "2013-03-21T20:04:00+01:00", ""),
        (time, "2013-03-21T20:04:00-00:00", ""),
        (time, "2016-12-31T23:59:60Z", ""),
        ("yang:date-no-zone", "1940-10-09", "d8 64 39 29b3"),
        ("yang:date-no-zone", "1980-12-08", "d8 64 19 0f9a"),
        (
            "yang:uuid",
            "f81d4fae-7dec-11d0-a765-00a0c91e6bf6",
            "d8 25 50 f81d4fae7dec11d0a76500a0c91e6bf6",
        ),
        (
            "inet:ip-address",
            "2001:db8:1234:deed:beef:cafe:face:feed",
            "d8 36 50 20010db81234deedbeefcafefacefeed",
        ),
        (
            "inet:ip-prefix",
            "2001:db8:1234::/48",
            "d8 36 82 18 30 46 20010db81234",
        ),
        ("inet:ip-address", "192.0.2.1", "d8 34 44 c0000201"),
        (
            "inet:ip-address",
            "192.0.2.1%e0",
            "d8 34 83 44 c0000201 f6 62 6530",
        ),
        ("inet:ip-prefix", "192.0.2.0/24", "d8 34 82 18 18 43 c00002"),
        ("inet:ip-prefix", "0.0.0.0/0", "d8 34 82 00 40"),
        (
            "inet:ipv4-address-and-prefix",
            "192.0.2.1/24",
            "d8 34 82 44 c0000201 18 18",
        ),
        ("yang:dotted-quad", "192.0.2.1", ""),
        ("string", "192.0.2.1", ""),
    ] {
        let schema = with_leaf(ty);
        let json = format!(r#"{{"m:v":"{value}"}}"#);
        let write = |on| {
            Encoder::new(Format::CborSid)
                .stand_ins(on)
                .encode(&tree(&schema, &json))
        };
        let plain = format!("a101{}", text(value));
        let tagged = if cbor.is_empty() {
            plain.clone()
        } else {
            format!("a1 01 {cbor}")
        };
        assert_eq!(hex(&write(false).unwrap().value), plain);
        assert_eq!(
            hex(&write(true).unwrap().value),
            hex(&unhex(&tagged)),
            "{value}"
        );
        assert_eq!(read(&schema, Format::Cbor, &tagged).unwrap(), json);
    }
}

#[test]
fn other_forms_are_read() {
    for (ty, cbor, value) in [
        (
            "inet:ip-prefix",
            "d8 34 82 18 18 44 c0000200",
            "192.0.2.0/24",
        ),
        (
            "inet:ip-address",
            "d8 34 83 44 c0000201 f6 42 6530",
            "192.0.2.1%e0",
        ),
        (
            "inet:ip-address",
            "d8 34 83 44 c0000201 f6 07",
            "192.0.2.1%7",
        ),
    ] {
        let schema = with_leaf(ty);
        let expected = json::to_string(&tree(&schema, &format!(r#"{{"m:v":"{value}"}}"#)));
        assert_eq!(
            read(&schema, Format::Cbor, &format!("a1 01 {cbor}")).unwrap(),
            expected.unwrap()
        );
    }
}

#[test]
fn a_tag_that_does_not_fit_the_type_is_refused() {
    for (ty, cbor) in [
        ("string", "d8 34 44 c0000201"),
        ("inet:ipv6-address", "d8 34 44 c0000201"),
        ("inet:ipv4-address", "d8 34 43 c00002"),
        ("inet:ipv4-address", "d8 34 82 44 c0000201 18 18"),
        ("inet:ipv4-address-no-zone", "d8 34 83 44 c0000201 f6 07"),
        ("inet:ipv4-prefix", "d8 34 82 18 21 41 0a"),
        ("yang:date-and-time", "c1 f9 7e00"),
        ("yang:date-and-time", "c1 1b ffffffffffffffff"),
        ("yang:date-no-zone", "d8 64 1b 7fffffffffffffff"),
        ("yang:date-no-zone", "d8 64 3b 7fffffffffffffff"),
        ("yang:uuid", "d8 25 41 00"),
    ] {
        assert_fails(
            read(&with_leaf(ty), Format::Cbor, &format!("a1 01 {cbor}")),
            &["/m:v"],
        );
    }
}
