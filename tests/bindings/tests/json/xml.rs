use yang_runtime::{Decoder, Encoder, ErrorKind, Format, json, xml};
use yang_test_bindings::router::Data;
use yang_test_support::{assert_fails, schema_of};

const BASE: &str = r#"xmlns="urn:ietf:params:xml:ns:netconf:base:1.0""#;

#[test]
fn one_tree_has_many_spellings() {
    let wanted: Data =
        json::from_str(r#"{"router:filter":{"order":["a<b","c"],"rule":[{"name":"r"}]}}"#).unwrap();
    let plain = r#"<filter xmlns="urn:example:router"><order>a&lt;b</order><order>c</order><rule><name>r</name></rule></filter>"#;
    assert_eq!(xml::to_string(&wanted).unwrap(), plain);
    for text in [
        plain.to_owned(),
        plain.replace("a&lt;b", "<![CDATA[a<]]><!-- a comment -->&#98;"),
        plain
            .replace("<order>c</order>", "")
            .replace("</rule>", "</rule >\n<order\t>c</order>"),
        plain
            .replace('<', "<x:")
            .replace("<x:/", "</x:")
            .replace("xmlns", "xmlns:x")
            .replace('"', "'"),
        format!(
            "<?xml version=\"1.0\"?><rpc-reply {BASE} message-id=\"1\"><data>{plain}</data></rpc-reply>"
        ),
        format!("<config {BASE}>{plain}</config>"),
    ] {
        assert_eq!(xml::from_str::<Data>(&text).unwrap(), wanted, "{text}");
    }
}

#[test]
fn a_prefix_in_a_value_is_resolved_in_its_scope() {
    let text = r#"<interfaces xmlns="urn:example:router" xmlns:t="urn:other"><interface><name>a</name>
        <type xmlns:t="urn:example:router-types">t:ethernet</type></interface></interfaces>"#;
    let data: Data = xml::from_str(text).unwrap();
    assert_eq!(
        data.interfaces.interface["a"]
            .type_
            .as_ref()
            .unwrap()
            .as_str(),
        "router-types:ethernet"
    );
    assert_fails(
        xml::from_str::<Data>(
            &text.replace(r#"<type xmlns:t="urn:example:router-types">"#, "<type>"),
        ),
        &["interface[name='a']/type", "line 2"],
    );
}

#[test]
fn bad_documents_are_refused_with_their_cause() {
    for (inside, cause) in [
        ("<order>a</rule>", "order"),
        ("<order>a</orders>", "orders"),
        ("<order>&nbsp;</order>", "no entity"),
        ("<order><b/></order>", "order"),
        ("<x:order>a</x:order>", "prefix"),
        ("<order a='1' a='2'>a</order>", "attribute"),
        ("stray", "text"),
    ] {
        assert_fails(
            xml::from_str::<Data>(&format!(
                "<filter xmlns=\"urn:example:router\">{inside}</filter>"
            )),
            &[cause, "line 1"],
        );
    }
    assert_fails(
        xml::from_str::<Data>("<!DOCTYPE a [<!ENTITY b 'c'>]><a/>"),
        &["DOCTYPE"],
    );
}

#[test]
fn a_refusal_by_the_peer_is_a_typed_error() {
    let text = format!(
        "<rpc-reply {BASE}><rpc-error><error-type>protocol</error-type><error-tag>lock-denied</error-tag>\
         <error-severity>error</error-severity></rpc-error></rpc-reply>"
    );
    let error = xml::from_str::<Data>(&text).unwrap_err();
    assert_eq!(
        (error.kind(), error.tag()),
        (ErrorKind::Remote, "lock-denied")
    );
}

#[test]
fn an_anyxml_keeps_its_attributes_and_the_prefixes_that_it_uses() {
    let schema = schema_of("anyxml filter; container c { leaf a { type int8; } }");
    for text in [
        r#"<filter xmlns="urn:m" type="subtree"><c xmlns="urn:m"><a>1</a></c></filter>"#,
        r#"<filter xmlns="urn:m" select="/t:top" xmlns:t="urn:t"></filter>"#,
        r#"<filter xmlns="urn:m" xmlns:t="urn:t">t:text</filter>"#,
    ] {
        let tree = Decoder::new(Format::Xml)
            .decode_tree(&schema, text.as_bytes())
            .unwrap()
            .value;
        assert_eq!(xml::to_string(&tree).unwrap(), text);
        assert_fails(json::to_string(&tree), &["/m:filter", "XML attribute"]);
        assert!(
            !Encoder::new(Format::Cbor)
                .encode(&tree)
                .unwrap()
                .warnings
                .is_empty()
        );
    }
}

#[test]
fn an_element_in_the_wrong_namespace_is_told_the_right_one() {
    let text = r#"<filter xmlns="urn:example:router"><order xmlns="urn:v">a</order></filter>"#;
    assert_fails(
        xml::from_str::<Data>(text),
        &[r#"did you mean "order" in urn:example:router?"#],
    );
}
