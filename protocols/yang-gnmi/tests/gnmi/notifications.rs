//! Applying notifications to a tree, and writing them from one.

use yang_gnmi::Writer;
use yang_gnmi::proto::{Decimal64, Encoding, Message, OldValue, ScalarArray};

use crate::*;

fn array(values: &[Value]) -> Value {
    let mut array = ScalarArray::default();
    array.element = values.iter().cloned().map(Into::into).collect();
    Value::LeaflistVal(array)
}

fn decimal(digits: i64, precision: u32) -> Value {
    let mut decimal = Decimal64::default();
    decimal.digits = digits;
    decimal.precision = precision;
    Value::DecimalVal(decimal)
}

/// The text that the leaf has after one update, and the number of warnings.
fn read(
    reader: Reader,
    at: &str,
    value: &Value,
) -> Result<(Option<String>, usize), yang_runtime::Error> {
    let mut data = MODEL.empty_tree();
    let outcome = apply_both_ways(
        reader,
        &mut data,
        &notification("/", &[(at, value.clone())]),
    )?;
    let found = data.find_all(at).unwrap_or_default();
    Ok((
        found.first().and_then(|leaf| leaf.text()),
        outcome.warnings.len(),
    ))
}

#[test]
fn each_value_is_read_by_the_type_of_its_leaf() {
    for (at, value, expected) in [
        ("/all/i64", Value::IntVal(i64::MIN), "-9223372036854775808"),
        ("/all/i64", Value::UintVal(7), "7"),
        ("/all/u64", Value::UintVal(u64::MAX), "18446744073709551615"),
        ("/all/u64", ietf(r#""5""#), "5"),
        (
            "/all/u64",
            json("18446744073709551615"),
            "18446744073709551615",
        ),
        ("/all/power", Value::DoubleVal(-2.35), "-2.35"),
        ("/all/power", Value::FloatVal(0.1), "0.1"),
        ("/all/power", Value::IntVal(3), "3.0"),
        ("/all/power", decimal(12500, 4), "1.25"),
        ("/all/power", json("1.5"), "1.5"),
        ("/all/fine", Value::DoubleVal(1e-9), "0.000000001"),
        ("/all/up", Value::BoolVal(true), "true"),
        ("/all/blob", Value::BytesVal(vec![0, 255]), "AP8="),
        ("/all/mode", text("on"), "on"),
        ("/all/mode", Value::AsciiVal("off".into()), "off"),
        ("/all/flags", text("b a"), "a b"),
        ("/net/dhcp", Value::BoolVal(true), ""),
        ("/net/dhcp", ietf("[null]"), ""),
        (
            "/lab:net/lab:port[lab:id=1]/kind",
            text("kinds:copper"),
            "kinds:copper",
        ),
        ("/net/port[id=1]/kind", json(r#""copper""#), "kinds:copper"),
        ("/net/port[id=1]/colour", text("red"), "red"),
        ("/net/port[id=1]/mtu", ietf(r#"{"lab:mtu": 99}"#), "99"),
    ] {
        let found = read(Reader::new(), at, &value).unwrap();
        assert_eq!(found, (Some(expected.to_owned()), 0), "{at} {value:?}");
    }
}

#[test]
fn the_kind_of_a_value_chooses_the_member_of_a_union() {
    for (value, expected) in [
        (text("5"), r#""5""#),
        (Value::IntVal(5), "5"),
        (json("-7"), "-7"),
    ] {
        let mut data = MODEL.empty_tree();
        apply(&mut data, &notification("/all", &[("/either", value)]));
        assert_eq!(
            data,
            tree(&format!(r#"{{"lab:all": {{"either": {expected}}}}}"#))
        );
    }
}

#[test]
fn only_a_lenient_reader_takes_a_flaw_and_it_warns() {
    for (at, value, expected) in [
        (
            "/all/u64",
            ietf("18446744073709551615"),
            Some("18446744073709551615"),
        ),
        ("/all/u64", text("12"), Some("12")),
        ("/net/name", ietf("core 1"), Some("core 1")),
        ("/net/name", ietf("12"), Some("12")),
        ("/net/port[id=1]/kind", text("copper"), Some("kinds:copper")),
        (
            "/net/port[id=1]/kind",
            ietf(r#""copper""#),
            Some("kinds:copper"),
        ),
        ("/all/power", Value::DoubleVal(0.1 + 0.2), Some("0.3")),
        ("/all/power", Value::DoubleVal(1.256), Some("1.26")),
        ("/all/power", Value::DoubleVal(f64::NAN), None),
        ("/all/power", Value::DoubleVal(1e300), None),
        ("/all/power", decimal(1, u32::MAX), None),
        ("/all/u64", Value::IntVal(-1), None),
        ("/all/u64", Value::DoubleVal(1.5), None),
        ("/all/up", array(&[Value::BoolVal(true)]), None),
        ("/all/blob", Value::ProtoBytes(vec![1]), None),
        ("/all/unknown", text("x"), None),
        ("/unknown/x", text("x"), None),
        ("/net/port/mtu", Value::UintVal(99), None),
        ("/net/port[id=1]/mtu", Value::UintVal(1), None),
        ("/net/port[id=1]/id", text("2"), None),
        ("/net/rule[table=t]/action", text("x"), None),
        ("/net/name[x=1]", text("x"), None),
        ("/net/name/deeper", text("x"), None),
        ("/net/dns", array(&[text("a"), text("a")]), None),
        ("/net", text("x"), None),
    ] {
        assert!(read(Reader::new(), at, &value).is_err(), "{at} {value:?}");
        let found = read(Reader::new().lenient(true), at, &value).unwrap();
        assert_eq!(found, (expected.map(str::to_owned), 1), "{at} {value:?}");
    }
}

#[test]
fn an_error_names_its_place_and_changes_nothing() {
    let mut data = net(r#""name": "old""#);
    let mut sent = notification(
        "/net",
        &[
            ("/hops", Value::UintVal(1)),
            ("/port[id=1]/mtu", Value::UintVal(1)),
        ],
    );
    sent.delete = vec![path("/name")];
    let error = Reader::new().apply(&mut data, &sent).unwrap_err();
    assert_eq!(
        (error.path(), error.tag()),
        (Some("/lab:net/port[id='1']/mtu"), "invalid-value")
    );
    assert_eq!(data, net(r#""name": "old""#));
}

#[test]
fn a_run_of_updates_does_not_outlast_its_parent() {
    let sent = notification(
        "/",
        &[
            ("/net/port[id=1]/mtu", Value::UintVal(99)),
            ("/net/port[id=1]/colour", Value::ProtoBytes(Vec::new())),
            ("/net/port[id=1]/odd", text("x")),
            ("/net/port[id=1]/colour", text("red")),
            ("/net/port[id=2]/colour", text("blue")),
            ("/odd/name", text("x")),
            ("/odd/name", text("x")),
            ("/net/name", text("n")),
            ("/all", json("{}")),
            ("/system", json(r#"{"name": "o"}"#)),
            ("/net/hops", Value::UintVal(1)),
        ],
    );
    let mut data = MODEL.empty_tree();
    let outcome = apply_both_ways(Reader::new().lenient(true), &mut data, &sent).unwrap();
    let expected = r#"{"openconfig-lab:system": {"name": "o"}, "lab:net": {"name": "n", "hops": 1, "port": [
        {"id": "1", "mtu": 99, "vendor:colour": "red"}, {"id": "2", "vendor:colour": "blue"}]}}"#;
    assert_eq!((data, outcome.warnings.len()), (tree(expected), 4));
}

#[test]
fn a_response_that_is_cut_short_changes_nothing() {
    let sent = notification(
        "/net",
        &[("/name", text("n")), ("/hops", Value::UintVal(1))],
    );
    let mut response = SubscribeResponse::default();
    response.response = Some(Response::Update(sent));
    let encoded = response.encode_to_vec();
    for length in 1..encoded.len() {
        let mut data = MODEL.empty_tree();
        let error = Reader::new()
            .lenient(true)
            .apply_response(&mut data, &encoded[..length]);
        assert_eq!(
            (error.unwrap_err().tag(), data),
            ("malformed-message", tree("{}"))
        );
    }
}

#[test]
fn subtrees_are_merged_with_or_without_module_names() {
    let mut data = net(r#""port": [{"id": "1", "mtu": 99, "vlan": [1, 2]}]"#);
    let sent = [
        (
            "/port[id=1]",
            json(r#"{"colour": "red", "kind": "copper", "vlan": [3], "counters": {"in": 5}}"#),
        ),
        ("/port", ietf(r#"[{"lab:id": "2"}]"#)),
        ("/port[id=3]", ietf(r#"{"lab:port": [{"id": "3"}]}"#)),
    ];
    apply(&mut data, &notification("/net", &sent));
    let expected = r#""port": [{"id": "1", "mtu": 99, "vlan": [3], "kind": "kinds:copper",
        "vendor:colour": "red", "counters": {"in": "5"}}, {"id": "2"}, {"id": "3"}]"#;
    assert_eq!(data, net(expected));
}

#[test]
fn json_cannot_reach_beyond_its_path() {
    for value in [r#"{}, "name": "x""#, r#"{"id": "2"}"#, r#"[{}, {}]"#] {
        let sent = notification("/net", &[("/port[id=1]", ietf(value))]);
        assert!(
            Reader::new().apply(&mut MODEL.empty_tree(), &sent).is_err(),
            "{value}"
        );
    }
}

#[test]
fn a_leaf_list_and_a_case_are_replaced() {
    let mut data = net(r#""dns": ["a", "b"], "dhcp": [null]"#);
    let sent = [
        ("/dns", array(&[text("c"), text("a")])),
        ("/gateway", text("g")),
    ];
    apply(&mut data, &notification("/net", &sent));
    assert_eq!(data, net(r#""dns": ["c", "a"], "gateway": "g""#));
    apply(&mut data, &notification("/net", &[("/dns", array(&[]))]));
    assert_eq!(data, net(r#""gateway": "g""#));
}

#[test]
fn deletes_come_first_and_may_have_wildcards() {
    let ports = r#""name": "n", "port": [{"id": "1", "mtu": 99}, {"id": "2", "mtu": 99}]"#;
    for (deleted, expected) in [
        (
            "/net/port[id=*]/mtu",
            r#""name": "n", "port": [{"id": "1"}, {"id": "2"}],"#,
        ),
        (
            "/net/port[id=1]/id",
            r#""name": "n", "port": [{"id": "2", "mtu": 99}],"#,
        ),
        ("/net/port[id=9]/mtu", &format!("{ports},")),
        ("/net/port", r#""name": "n","#),
        ("/", ""),
    ] {
        let mut data = net(ports);
        let mut sent = notification("/", &[("/net/hops", Value::UintVal(1))]);
        sent.delete = vec![path(deleted)];
        apply(&mut data, &sent);
        assert_eq!(data, net(&format!(r#"{expected} "hops": 1"#)), "{deleted}");
    }
}

#[test]
fn an_atomic_entry_keeps_its_position() {
    let rules = |first| {
        format!(r#""rule": [{{"table": "t", "seq": 2{first}}}, {{"table": "t", "seq": 1}}]"#)
    };
    let mut data = net(&rules(r#", "action": "drop""#));
    let mut sent = notification("/net/rule[table=t][seq=2]", &[("/seq", Value::UintVal(2))]);
    sent.atomic = true;
    apply(&mut data, &sent);
    assert_eq!(data, net(&rules("")));
}

#[test]
fn the_origin_chooses_among_namesakes() {
    for (origin, module) in [
        ("", "openconfig-lab"),
        ("openconfig", "openconfig-lab"),
        ("vendor", "vendor"),
    ] {
        let mut data = MODEL.empty_tree();
        let mut sent = notification("/system", &[("/name", text("x"))]);
        sent.prefix.as_mut().unwrap().origin = origin.to_owned();
        apply(&mut data, &sent);
        assert_eq!(
            data,
            tree(&format!(r#"{{"{module}:system": {{"name": "x"}}}}"#))
        );
    }
}

#[test]
fn an_old_value_is_read_and_an_old_path_is_not_taken_for_the_root() {
    let mut old = OldValue::default();
    old.value = br#""x""#.into();
    let mut sent = notification("/net", &[("/name", text(""))]);
    sent.update[0].val = None;
    sent.update[0].value = Some(old);
    let mut data = MODEL.empty_tree();
    apply(&mut data, &sent);
    assert_eq!(data, net(r#""name": "x""#));

    let mut sent = Notification::default();
    sent.delete = vec![Path::default()];
    sent.delete[0].element = vec!["all".to_owned()];
    assert_eq!(
        Reader::new().apply(&mut data, &sent).unwrap_err().tag(),
        "operation-not-supported"
    );
}

#[test]
fn a_tree_survives_in_each_encoding() {
    let unnameable =
        r#""port": [{"id": "a"}, {"id": "*", "mtu": 99}], "log": [{"text": "a"}, {"text": "a"}]"#;
    for original in [tree(EVERYTHING), net(unnameable)] {
        for encoding in [Encoding::Proto, Encoding::Json, Encoding::JsonIetf] {
            let written = Writer::new(encoding).notifications(&original, 1).unwrap();
            assert_eq!(written.warnings, []);
            let mut copy = MODEL.empty_tree();
            for sent in written.value {
                apply(
                    &mut copy,
                    &Notification::decode(&sent.encode_to_vec()[..]).unwrap(),
                );
            }
            assert_eq!(copy, original, "{encoding:?}");
        }
    }
}

#[test]
fn leaves_are_written_as_scalars_below_their_parent() {
    let data = tree(
        r#"{"lab:all": {"power": "1.5", "fine": "9223372036.854775807"},
            "openconfig-lab:system": {"name": "o"}}"#,
    );
    let written = Writer::new(Encoding::Proto)
        .notifications(&data, 0)
        .unwrap();
    let numbers = [
        ("/power", Value::DoubleVal(1.5)),
        ("/fine", decimal(i64::MAX, 9)),
    ];
    let expected = [
        notification("/lab:all", &numbers),
        notification("/openconfig-lab:system", &[("/name", text("o"))]),
    ];
    assert_eq!(written.value, expected);
    assert!(
        Writer::new(Encoding::Ascii)
            .notifications(&data, 0)
            .is_err()
    );
}

#[test]
fn what_has_no_path_is_reported() {
    let decoder = Decoder::new(Format::Json).keep_unknown(true);
    let data = decoder.decode_tree(MODEL.schema(), br#"{"lab:net": {"name": "n", "odd": 1}}"#);
    let written = Writer::new(Encoding::Proto)
        .notifications(&data.unwrap().value, 0)
        .unwrap();
    let places: Vec<_> = written.warnings.iter().map(|it| it.path()).collect();
    assert_eq!(places, [Some("/lab:net")]);
}
