use yang_runtime::{Decoder, Encoder, ErrorKind, Format, json, lit, xml};
use yang_test_bindings::plain;
use yang_test_bindings::router::router::interfaces::Interface;
use yang_test_bindings::router::router::{Filter, Interfaces};
use yang_test_bindings::router::{Data, router_types};
use yang_test_support::{assert_fails, schema_of};

#[test]
fn names_are_qualified_where_the_module_changes() {
    let mut eth0 = Interface::new("eth0", router_types::Gigabit);
    eth0.mtu = Some(lit!(1400));
    eth0.counters.octets = Some(u64::MAX);
    eth0.qos.weight = Some(2);
    let mut data = Data::default();
    data.interfaces.interface.insert(eth0);
    let text = r#"{"router:interfaces":{"interface":[{"name":"eth0","type":"router-types:gigabit","mtu":1400,"counters":{"octets":"18446744073709551615"},"router-qos:qos":{"weight":2}}]}}"#;
    assert_eq!(json::to_string(&data).unwrap(), text);
    assert_eq!(json::from_str::<Data>(text).unwrap(), data);
    assert_eq!(
        json::from_str::<Data>(&json::to_string_pretty(&data).unwrap()).unwrap(),
        data
    );
    assert_eq!(json::from_reader::<Data>(text.as_bytes()).unwrap(), data);
}

#[test]
fn an_error_names_the_path_and_the_place_even_before_the_key() {
    let text = "{\"router:interfaces\": {\"interface\": [\n  {\"mtu\": 9, \"name\": \"eth0\"}]}}";
    let error = json::from_str::<Data>(text).unwrap_err();
    assert_eq!(
        error.path(),
        Some("/router:interfaces/interface[name='eth0']/mtu")
    );
    assert_fails(Err::<(), _>(error), &["68..9216", "line 2", "column 11"]);
}

#[test]
fn bad_documents_are_refused_with_their_cause() {
    for (text, cause) in [
        (
            r#"{"router:filter":{"ordr":[]}}"#,
            r#"did you mean "order"?"#,
        ),
        (r#"{"filter":{}}"#, r#"must be written "router:filter""#),
        (
            r#"{"router:filter":{"router:order":[]}}"#,
            r#"must be written "order""#,
        ),
        (r#"{"router:filter":{},"router:filter":{}}"#, "given twice"),
        (
            r#"{"router:filter":{"order":[],"order":["a"]}}"#,
            "given twice",
        ),
        (r#"{"router:filter":{"order":["a","a"]}}"#, "given twice"),
        (
            r#"{"router:filter":{"rule":[{"name":"a"},{"name":"a"}]}}"#,
            "another entry has this key",
        ),
        (
            r#"{"router:filter":{"rule":[{}]}}"#,
            r#"the key "name" is missing"#,
        ),
        (
            r#"{"router:filter":{"rule":[{"name":"a","port":[01]}]}}"#,
            "no JSON number",
        ),
        (
            r#"{"router:filter":{"rule":[{"name":"a","port":[1.5]}]}}"#,
            "1.5",
        ),
        (
            r#"{"router:filter":{"rule":[{"name":"a","port":[65536]}]}}"#,
            "0..65535",
        ),
        (r#"{"router:filter":{"order":["\ud800"]}}"#, "surrogate"),
        (r#"{"router:filter":{"order":["\u0000"]}}"#, "U+0000"),
        (r#"{"router:system":{"load":1.5}}"#, "a JSON string"),
        (
            r#"{"router:system":{"login":{"local":[null],"server":"a"}}}"#,
            "different cases",
        ),
        (r#"{"router:filter":{}} x"#, "the end of the document"),
        (r#"{"router:filter":{"#, "ends"),
        ("[]", "expected an object"),
    ] {
        assert_fails(json::from_str::<Data>(text), &[cause]);
    }
    assert_fails(
        json::from_str::<Filter>(r#"{"router:rule":[]}"#),
        &[r#"must be written "rule""#],
    );
}

#[test]
fn text_survives_whatever_it_holds() {
    for text in [
        "",
        " a ",
        "\"\\/",
        "\t\r\n",
        "<a>&amp;]]>",
        "é€😀",
        "1234567\"",
        "12345678\\",
    ] {
        let mut data = Data::default();
        data.filter.order.push(text.into());
        let written = json::to_string(&data).unwrap();
        assert_eq!(
            serde_json::from_str::<serde_json::Value>(&written).unwrap()["router:filter"]["order"]
                [0],
            text
        );
        assert_eq!(json::from_str::<Data>(&written).unwrap(), data);
        assert_eq!(
            xml::from_str::<Data>(&xml::to_string_pretty(&data).unwrap()).unwrap(),
            data
        );
    }
}

#[test]
fn what_no_reader_would_take_is_not_written() {
    let mut data = Data::default();
    data.filter.order = vec!["bell\u{7}".into()];
    assert_fails(json::to_string(&data), &["/router:filter/order", "U+0007"]);
    assert_fails(xml::to_string(&data), &["/router:filter/order", "U+0007"]);
    data.filter.order = vec!["a".into(), "a".into()];
    assert_fails(json::to_string(&data), &["twice"]);
}

#[test]
fn a_subtree_is_read_and_written_under_its_parent() {
    let parent = || "/router:interfaces/interface[name='eth0']".parse().unwrap();
    let text = r#"{"router:name":"eth0","router:mtu":1400,"router-qos:qos":{"weight":2}}"#;
    let data: Data = Decoder::new(Format::Json)
        .parent(parent())
        .decode_str(text)
        .unwrap()
        .value;
    assert_eq!(data.interfaces.interface["eth0"].qos.weight, Some(2));
    assert_eq!(
        Encoder::new(Format::Json)
            .parent(parent())
            .encode_string(&data)
            .unwrap()
            .value,
        text
    );
    assert_fails(
        Decoder::new(Format::Json)
            .parent(parent())
            .decode_str::<Data>(&text.replace("eth0", "lo")),
        &["interface[name='eth0']", r#"another value, "lo""#],
    );
}

#[test]
fn a_mistyped_name_does_not_give_its_secret_away() {
    let schema = schema_of(
        "import ietf-netconf-acm { prefix nacm; } leaf secret { nacm:default-deny-all; type string; }",
    );
    for text in [
        r#"{"m:secrets":"hunter2"}"#,
        r#"<secret xmlns="urn:old">hunter2</secret>"#,
    ] {
        let decoder = Decoder::new(Format::detect(text.as_bytes()));
        let error = decoder
            .decode_tree(&schema, text.as_bytes())
            .unwrap_err()
            .to_string();
        assert!(
            error.contains("did you mean") && !error.contains("hunter2"),
            "{error}"
        );
    }
}

#[test]
fn a_peer_gets_the_models_message_and_the_bad_element() {
    let schema = schema_of(
        "leaf n { type int8 { range 1..2 { error-message 'One or two.'; } } }
         list l { key k; leaf k { type int8; } } choice c { leaf a { type int8; } leaf b { type int8; } }",
    );
    let error = |text: &str| {
        Decoder::new(Format::Json)
            .decode_tree(&schema, text.as_bytes())
            .unwrap_err()
    };
    let refused = error(r#"{"m:n":5}"#);
    assert!(
        refused
            .to_rpc_errors()
            .contains("<error-message>One or two.</error-message>")
    );
    assert_eq!(refused.to_string().matches("One or two.").count(), 1);
    for (text, name) in [
        (r#"{"m:z":1}"#, "z"),
        (r#"{"m:l":[{}]}"#, "k"),
        (r#"{"m:a":1,"m:b":1}"#, "b"),
    ] {
        assert_eq!(
            error(text).diagnostics()[0].info().collect::<Vec<_>>(),
            [("bad-element", name)]
        );
    }
}

#[test]
fn lenient_mode_keeps_the_case_that_holds_something() {
    let schema =
        schema_of("choice c { container a { leaf x { type int8; } } leaf b { type int8; } }");
    for text in [r#"{"m:a":{},"m:b":1}"#, r#"{"m:b":1,"m:a":{}}"#] {
        let decoder = Decoder::new(Format::Json);
        assert_fails(
            decoder.decode_tree(&schema, text.as_bytes()),
            &["different cases"],
        );
        let read = decoder
            .lenient(true)
            .decode_tree(&schema, text.as_bytes())
            .unwrap();
        assert_eq!(
            (&*json::to_string(&read.value).unwrap(), read.warnings.len()),
            (r#"{"m:b":1}"#, 1)
        );
    }
}

#[test]
fn annotations_cross_to_xml_and_back() {
    let text = r#"{"router:filter":{"@":{"router:owner":"a"},"order":["x","y"],"@order":[null,{"router:like":"router-types:ethernet"}]}}"#;
    let data: Data = json::from_str(text).unwrap();
    assert_eq!(data.filter.meta.get("router:owner").as_deref(), Some("a"));
    let back: Data = xml::from_str(&xml::to_string(&data).unwrap()).unwrap();
    assert_eq!(json::to_string(&back).unwrap(), text);
}

#[test]
fn anydata_is_typed_where_the_schema_knows_it_and_else_kept() {
    let typed = r#"{"router:system":{"saved":{"router:filter":{"order":["x"]}}}}"#;
    let data: Data = json::from_str(typed).unwrap();
    let back: Data = xml::from_str(&xml::to_string(&data).unwrap()).unwrap();
    assert_eq!(json::to_string(&back).unwrap(), typed);

    let misfit: Data = json::from_str(&typed.replace(r#""x""#, "5")).unwrap();
    assert_fails(
        xml::to_string(&misfit),
        &["/router:system/saved", "/router:filter/order: invalid"],
    );

    let foreign = r#"{"router:system":{"saved":{"other:a":{"b":[1.10,12345678901234567890123]}},"note":[true,null]}}"#;
    assert_eq!(
        json::to_string(&json::from_str::<Data>(foreign).unwrap()).unwrap(),
        foreign
    );
}

#[test]
fn a_plain_mandatory_field_cannot_be_left_out() {
    let text = r#"{"interface":[{"name":"eth0"}]}"#;
    assert_eq!(
        json::from_str::<Interfaces>(text).unwrap().interface["eth0"].type_,
        None
    );
    assert_fails(
        json::from_str::<plain::router::Interfaces>(text),
        &[r#""type" is missing"#],
    );
}

#[test]
fn a_writer_gets_a_long_document_in_pieces_and_its_failure_is_reported() {
    struct Pieces(Vec<Vec<u8>>);
    impl std::io::Write for Pieces {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.push(bytes.to_vec());
            Ok(bytes.len())
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let mut data = Data::default();
    data.interfaces.interface = (0..5000)
        .map(|n| Interface::new(format!("eth{n}"), router_types::Ethernet))
        .collect();
    for format in [Format::Json, Format::Xml, Format::Cbor] {
        let encoder = Encoder::new(format);
        let mut pieces = Pieces(Vec::new());
        assert!(
            encoder
                .write(&mut pieces, &data)
                .unwrap()
                .warnings
                .is_empty()
        );
        assert!(pieces.0.len() > 2 && pieces.0.iter().all(|piece| piece.len() < 70_000));
        assert_eq!(pieces.0.concat(), encoder.encode(&data).unwrap().value);
        assert_eq!(
            encoder.write(&mut [0; 100][..], &data).unwrap_err().kind(),
            ErrorKind::Io
        );
    }
}
