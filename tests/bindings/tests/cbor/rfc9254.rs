//! The examples of RFC 9254, sections 4 to 6, byte for byte.

use std::sync::{Arc, LazyLock};

use yang_runtime::{Decoder, Encoder, Format, Schema};
use yang_test_support::{assert_fails, hex, unhex};

use crate::{assert_both_ways, model, read, text, tree};

/// The times are plain strings, since those of the examples are no `date-and-time`.
pub const SYSTEM: &str = "
    container system {
      leaf contact { type string; }
      leaf hostname { type string; }
      container clock { leaf timezone-utc-offset { type int16; } }
      container dns-resolver { leaf-list search { type string; ordered-by user; } }
      container ntp {
        list server {
          key name;
          leaf name { type string; }
          choice transport {
            container udp { leaf address { type string; } leaf port { type uint16; } }
          }
          leaf association-type { type enumeration { enum server; enum peer; } default server; }
          leaf iburst { type boolean; default false; }
          leaf prefer { type boolean; }
        }
      }
      container authentication {
        list user {
          key name;
          leaf name { type string; }
          list authorized-key {
            key 'name country';
            leaf country { type string; }
            leaf name { type string; }
            leaf key-data { type binary; }
          }
        }
      }
    }
    container system-state {
      container clock { leaf current-datetime { type string; } leaf boot-datetime { type string; } }
    }";

const SIDS: &[(&str, u64)] = &[
    ("/ietf-system:system/contact", 1741),
    ("/ietf-system:system/hostname", 1752),
    ("/ietf-system:system/clock/timezone-utc-offset", 1740),
    ("/ietf-system:system/dns-resolver/search", 1746),
    ("/ietf-system:system/ntp/server", 1756),
    ("/ietf-system:system/ntp/server/association-type", 1757),
    ("/ietf-system:system/ntp/server/iburst", 1758),
    ("/ietf-system:system/ntp/server/name", 1759),
    ("/ietf-system:system/ntp/server/prefer", 1760),
    ("/ietf-system:system/ntp/server/udp", 1761),
    ("/ietf-system:system/ntp/server/udp/address", 1762),
    ("/ietf-system:system/ntp/server/udp/port", 1763),
    ("/ietf-system:system/authentication/user", 1730),
    (
        "/ietf-system:system/authentication/user/authorized-key/key-data",
        1734,
    ),
    ("/ietf-system:system-state", 1720),
    ("/ietf-system:system-state/clock", 1721),
    ("/ietf-system:system-state/clock/boot-datetime", 1722),
    ("/ietf-system:system-state/clock/current-datetime", 1723),
    ("/event-log:last-event", 60123),
    ("/example-port:example-port-fault", 60200),
    ("/example-port:example-port-fault/port-name", 60201),
    ("/example-port:example-port-fault/port-fault", 60202),
    ("/bar-module:bar", 60000),
    ("/ietf-coreconf:error", 1024),
    ("/ietf-coreconf:error/error-app-tag", 1025),
    ("/ietf-coreconf:error/error-data-node", 1026),
    ("/ietf-coreconf:error/error-message", 1027),
    ("/ietf-coreconf:error/error-tag", 1028),
    ("ietf-coreconf:invalid-value", 1011),
    ("ietf-coreconf:not-in-range", 1018),
    ("iana-if-type:ethernetCsmacd", 1880),
    ("/m:v", 1),
];

/// The modules of the examples, and `/m:v` of this type.
fn with_leaf(ty: &str) -> Arc<Schema> {
    let coreconf = "import ietf-restconf { prefix rc; }
        identity tag; identity invalid-value { base tag; } identity not-in-range { base tag; }
        rc:yang-data yang-errors {
          container error {
            leaf error-tag { type identityref { base tag; } }
            leaf error-app-tag { type identityref { base tag; } }
            leaf error-data-node { type instance-identifier; }
            leaf error-message { type string; }
          }
        }";
    let port = "notification example-port-fault {
        leaf port-name { type string; } leaf port-fault { type string; } }";
    let own = format!(
        "import iana-if-type {{ prefix if; }} import ietf-inet-types {{ prefix inet; }}
        typedef alarms {{ type bits {{ bit unknown; bit under-repair; bit critical;
          bit warning {{ position 8; }} bit indeterminate {{ position 128; }} }} }}
        leaf name {{ type string; }} leaf v {{ type {ty} }}"
    );
    let modules = [
        ("ietf-system", SYSTEM),
        ("event-log", "anydata last-event;"),
        ("example-port", port),
        ("bar-module", "anyxml bar;"),
        ("ietf-coreconf", coreconf),
        (
            "iana-if-type",
            "identity kind; identity ethernetCsmacd { base kind; }",
        ),
        ("m", &own),
    ];
    model(&modules, SIDS)
}

static EXAMPLES: LazyLock<Arc<Schema>> = LazyLock::new(|| with_leaf("string;"));

#[track_caller]
fn assert_subtree(parent: &str, json: &str, with_sids: &str, with_names: &str) {
    let decode = |format, bytes: &[u8]| {
        let decoder = Decoder::new(format).parent(parent.parse().unwrap());
        decoder.decode_tree(&EXAMPLES, bytes).unwrap().value
    };
    let data = decode(Format::Json, json.as_bytes());
    for (format, cbor) in [
        (Format::CborSid, unhex(with_sids)),
        (Format::Cbor, unhex(with_names)),
    ] {
        let written = Encoder::new(format)
            .parent(parent.parse().unwrap())
            .encode(&data)
            .unwrap();
        assert_eq!(hex(&written.value), hex(&cbor));
        assert_eq!(decode(Format::Cbor, &cbor), data);
    }
}

#[test]
fn a_leaf() {
    assert_subtree(
        "/ietf-system:system",
        r#"{"ietf-system:hostname": "myhost.example.com"}"#,
        "A1 19 06D8 72 6D79686F73742E6578616D706C652E636F6D",
        "A1 74 696574662D73797374656D3A686F73746E616D65 72 6D79686F73742E6578616D706C652E636F6D",
    );
}

#[test]
fn a_container() {
    let json = r#"{"ietf-system:system-state": {"clock": {
        "current-datetime": "2015-10-02T14:47:24Z-05:00",
        "boot-datetime": "2015-09-15T09:12:58Z-05:00"}}}"#;
    let now = "78 1A 323031352D31302D30325431343A34373A32345A2D30353A3030";
    let boot = "78 1A 323031352D30392D31355430393A31323A35385A2D30353A3030";
    let with_sids = format!("A1 19 06B8 A1 01 A2 02 {now} 01 {boot}");
    let with_names = format!(
        "A1 78 18 696574662D73797374656D3A73797374656D2D7374617465 A1 65 636C6F636B A2
        70 63757272656E742D6461746574696D65 {now} 6D 626F6F742D6461746574696D65 {boot}"
    );
    assert_both_ways(&EXAMPLES, Format::CborSid, json, &with_sids);
    assert_both_ways(&EXAMPLES, Format::Cbor, json, &with_names);
}

#[test]
fn a_leaf_list() {
    assert_subtree(
        "/ietf-system:system/dns-resolver",
        r#"{"ietf-system:search": ["ietf.org", "ieee.org"]}"#,
        "A1 19 06D2 82 68 696574662E6F7267 68 696565652E6F7267",
        "A1 72 696574662D73797374656D3A736561726368 82 68 696574662E6F7267 68 696565652E6F7267",
    );
}

#[test]
fn a_list() {
    assert_subtree(
        "/ietf-system:system/ntp",
        r#"{"ietf-system:server": [
            {"name": "NRC TIC server", "udp": {"address": "tic.nrc.ca", "port": 123},
             "association-type": "server", "iburst": false, "prefer": true},
            {"name": "NRC TAC server", "udp": {"address": "tac.nrc.ca"}}]}"#,
        "A1 19 06DC 82 A5 03 6E 4E52432054494320736572766572 05 A2 01 6A 7469632E6E72632E6361
        02 18 7B 01 00 02 F4 04 F5
        A2 03 6E 4E52432054414320736572766572 05 A1 01 6A 7461632E6E72632E6361",
        "A1 72 696574662D73797374656D3A736572766572 82 A5 64 6E616D65
        6E 4E52432054494320736572766572 63 756470 A2 67 61646472657373 6A 7469632E6E72632E6361
        64 706F7274 18 7B 70 6173736F63696174696F6E2D74797065 00 66 696275727374 F4
        66 707265666572 F5 A2 64 6E616D65 6E 4E52432054414320736572766572
        63 756470 A1 67 61646472657373 6A 7461632E6E72632E6361",
    );
}

#[test]
fn anydata_with_a_notification() {
    let json = r#"{"event-log:last-event":{"example-port:example-port-fault":{"port-name":"0/4/21","port-fault":"Open pin 2"}}}"#;
    let body = "A2 01 66 302F342F3231 02 6A 4F70656E2070696E2032";
    let with_names = "A1 74 6576656E742D6C6F673A6C6173742D6576656E74
        A1 78 1F 6578616D706C652D706F72743A 6578616D706C652D706F72742D6661756C74
        A2 69 706F72742D6E616D65 66 302F342F3231 6A 706F72742D6661756C74 6A 4F70656E2070696E2032";
    assert_both_ways(
        &EXAMPLES,
        Format::CborSid,
        json,
        &format!("A1 19 EADB A1 18 4D {body}"),
    );
    assert_both_ways(&EXAMPLES, Format::Cbor, json, with_names);
    let absolute = format!("A1 19 EADB A1 D8 2F 19 EB28 {body}");
    assert_eq!(read(&EXAMPLES, Format::Cbor, &absolute).unwrap(), json);
}

#[test]
fn anyxml() {
    let json = r#"{"bar-module:bar": [true, null, true]}"#;
    assert_both_ways(&EXAMPLES, Format::CborSid, json, "A1 19 EA60 83 F5 F6 F5");
    let with_names = "A1 6E 6261722D6D6F64756C653A626172 83 F5 F6 F5";
    assert_both_ways(&EXAMPLES, Format::Cbor, json, with_names);
}

#[test]
fn yang_data() {
    let node = EXAMPLES.template("ietf-coreconf:yang-errors").unwrap();
    let decode = |cbor: &str| Decoder::new(Format::Cbor).decode_node(&EXAMPLES, node, &unhex(cbor));
    let with_sids =
        "A1 19 0400 A4 04 19 03F3 01 19 03FA 02 19 06CC 03 70 4D6178696D756D206578636565646564";
    let error = decode(with_sids).unwrap().value;
    assert_eq!(
        Encoder::new(Format::CborSid).encode(&error).unwrap().value,
        unhex(with_sids)
    );

    let with_names = |tag: &str, app_tag: &str, node: &str| {
        format!(
            "A1 73 696574662D636F7265636F6E663A6572726F72 A4 69 6572726F722D746167 {}
            6D 6572726F722D6170702D746167 {} 6F 6572726F722D646174612D6E6F6465 {}
            6D 6572726F722D6D657373616765 70 4D6178696D756D206578636565646564",
            text(tag),
            text(app_tag),
            text(node)
        )
    };
    // The example's `error-data-node` is no instance-identifier.
    let printed = with_names("invalid-value", "not-in-range", "timezone-utc-offset");
    assert_fails(
        decode(&printed),
        &["error-data-node", "timezone-utc-offset"],
    );
    let path = "/ietf-system:system/clock/timezone-utc-offset";
    assert_eq!(
        decode(&with_names("invalid-value", "not-in-range", path))
            .unwrap()
            .value,
        error
    );
    let qualified = with_names(
        "ietf-coreconf:invalid-value",
        "ietf-coreconf:not-in-range",
        path,
    );
    assert_eq!(
        Encoder::new(Format::Cbor).encode(&error).unwrap().value,
        unhex(&qualified)
    );
}

#[track_caller]
fn assert_value(ty: &str, value: &str, with_sids: &str, with_names: &str) {
    let schema = with_leaf(ty);
    let json = format!(r#"{{"m:v": {value}}}"#);
    assert_both_ways(
        &schema,
        Format::CborSid,
        &json,
        &format!("A1 01 {with_sids}"),
    );
    assert_both_ways(
        &schema,
        Format::Cbor,
        &json,
        &format!("A1 63 6D3A76 {with_names}"),
    );
}

#[test]
fn values_with_one_form() {
    for (ty, value, cbor) in [
        ("uint16 { range 68..max; }", "1280", "19 0500"),
        ("int16 { range -1500..1500; }", "-300", "39 012B"),
        (
            "decimal64 { fraction-digits 2; }",
            r#""2.57""#,
            "C4 82 21 19 0101",
        ),
        ("string;", r#""eth0""#, "64 65746830"),
        ("boolean;", "true", "F5"),
        (
            "enumeration { enum up { value 1; } enum down; enum testing; }",
            r#""testing""#,
            "03",
        ),
        (
            "union { type int32; type enumeration { enum unbounded; } }",
            r#""unbounded""#,
            "D8 2C 69 756E626F756E646564",
        ),
        (
            "alarms;",
            r#""critical warning indeterminate""#,
            "83 42 0401 0E 41 01",
        ),
        ("alarms;", r#""under-repair critical""#, "41 06"),
        (
            "union { type alarms; type bits { bit extra-flag; } }",
            r#""under-repair critical""#,
            "D8 2B 75 756E6465722D72657061697220637269746963616C",
        ),
        (
            "binary { length 16; }",
            r#""Hxzmo/QmYNiI2SpNgDBHbg==""#,
            "50 1F1CE6A3F42660D888D92A4D8030476E",
        ),
        ("leafref { path /name; }", r#""eth1""#, "64 65746831"),
        ("empty;", "[null]", "F6"),
        (
            "inet:ip-address;",
            r#""2001:db8:a0b:12f0::1""#,
            "74 323030313A6462383A6130623A313266303A3A31",
        ),
    ] {
        assert_value(ty, value, cbor, cbor);
    }
}

#[test]
fn identities_and_paths_alone_and_in_unions() {
    let identity = "identityref { base if:kind; }";
    let path = "instance-identifier;";
    for (ty, tag, value, with_sids, with_names) in [
        (
            identity,
            "D8 2D",
            "iana-if-type:ethernetCsmacd",
            "19 0758",
            "78 1B 69616E612D69662D747970653A65746865726E657443736D616364",
        ),
        (
            path,
            "D8 2E",
            "/ietf-system:system/contact",
            "19 06CD",
            "78 1B 2F696574662D73797374656D3A73797374656D2F636F6E74616374",
        ),
        (
            path,
            "D8 2E",
            "/ietf-system:system/authentication/user[name='bob']\
             /authorized-key[name='admin'][country='france']/key-data",
            "84 19 06C6 63 626F62 65 61646D696E 66 6672616E6365",
            "78 6B 2F696574662D73797374656D3A73797374656D2F61757468656E74696361
            74696F6E2F757365725B6E616D653D27626F62275D2F617574686F72697A
            65642D6B65795B6E616D653D2761646D696E275D5B636F756E7472793D27
            6672616E6365275D2F6B65792D64617461",
        ),
        (
            path,
            "D8 2E",
            "/ietf-system:system/authentication/user[name='jack']",
            "82 19 06C2 64 6A61636B",
            "78 34 2F696574662D73797374656D3A73797374656D2F61757468656E74696361
            74696F6E2F757365725B6E616D653D276A61636B275D",
        ),
    ] {
        let value = format!("{value:?}");
        let union = format!("union {{ type int8; type {ty} }}");
        assert_value(ty, &value, with_sids, with_names);
        assert_value(
            &union,
            &value,
            &format!("{tag} {with_sids}"),
            &format!("{tag} {with_names}"),
        );
    }
}

#[test]
fn keys_mix_and_a_name_resets_the_reference() {
    let state = text("ietf-system:system-state");
    let clock = text("clock");
    let boot = "61 62";
    for cbor in [
        format!("A1 {state} A1 19 06B9 A1 01 {boot}"),
        format!("A1 19 06B8 A1 {clock} A1 19 06BA {boot}"),
        format!("A1 D8 2F 19 06B8 A1 D8 2F 19 06B9 A1 01 {boot}"),
        format!("BF 19 06B8 BF 01 BF 01 7F 60 {boot} FF FF FF FF"),
        "D9 D9F7 B8 01 1A 000006B8 A1 18 01 A1 01 78 01 62".to_owned(),
    ] {
        assert_eq!(
            read(&EXAMPLES, Format::Cbor, &cbor).unwrap(),
            r#"{"ietf-system:system-state":{"clock":{"boot-datetime":"b"}}}"#
        );
    }
}

#[test]
fn other_forms_of_a_value_are_read_exactly_or_refused() {
    let decimal = "decimal64 { fraction-digits 2; }";
    for (ty, cbor, expected) in [
        (decimal, "C4 82 22 19 0A0A", Ok("2.57")),
        (decimal, "C4 82 01 03", Ok("30.0")),
        (decimal, "C4 82 21 C3 41 00", Ok("-0.01")),
        (decimal, "C4 82 22 19 0A0B", Err("fraction digits")),
        (decimal, "C4 82 1B FFFFFFFFFFFFFFFF 01", Err("/m:v")),
        (decimal, "F9 3E00", Err("decimal fraction")),
        ("alarms;", "43 060000", Ok("under-repair critical")),
        ("alarms;", "82 10 41 01", Ok("indeterminate")),
        ("alarms;", "40", Ok("")),
        ("alarms;", "81 41 06", Err("byte string")),
        ("alarms;", "82 41 06 41 01", Err("alternate")),
        ("alarms;", "83 41 06 00 41 01", Err("positive")),
        ("alarms;", "41 08", Err("position 3")),
        ("uint8;", "F9 3C00", Err("integer")),
        ("int64;", "3B 8000000000000000", Err("-9223372036854775809")),
        ("identityref { base if:kind; }", "19 03F3", Err("derived")),
        ("instance-identifier;", "19 06C2", Err("1 key")),
    ] {
        let found = read(&with_leaf(ty), Format::Cbor, &format!("A1 01 {cbor}"));
        match expected {
            Ok(value) => assert_eq!(found.unwrap(), format!(r#"{{"m:v":"{value}"}}"#)),
            Err(why) => assert_fails(found, &[why, "at byte 2"]),
        }
    }
}

#[test]
fn diagnostic_notation_names_each_sid() {
    let data = tree(
        &with_leaf("alarms;"),
        r#"{"ietf-system:system-state": {"clock": {"boot-datetime": "a\"b"}},
            "m:v": "critical indeterminate"}"#,
    );
    let written = Encoder::new(Format::CborDiagnostic)
        .encode_string(&data)
        .unwrap()
        .value;
    assert_eq!(
        written.split_whitespace().collect::<Vec<_>>().join(" "),
        r#"{ 1720 / ietf-system:system-state /: { 1 / clock /: { 1 / boot-datetime /: "a\"b" } }, 1 / m:v /: [ h'04', 15, h'01' ] }"#
    );
}

#[test]
fn what_has_no_sid_is_named() {
    let data = tree(&EXAMPLES, r#"{"m:name": "n"}"#);
    assert_fails(
        Encoder::new(Format::CborSid).encode(&data),
        &["/m:name has no SID"],
    );
    assert_fails(
        read(&EXAMPLES, Format::Cbor, "A1 18 63 00"),
        &["99", "at byte 1"],
    );
}
