//! XML that is not well-formed is refused, and none is ever written.

use std::sync::{Arc, LazyLock};

use yang_runtime::{
    Anydata, DataTree, Decoder, Encoder, Error, ErrorKind, Format, Schema, Tree, xml,
};
use yang_test_support::{assert_fails, schema_of};

static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    schema_of("container c { leaf s { type string; } anyxml x; anydata d; leaf n { type uint8; } }")
});

fn read(text: impl AsRef<[u8]>) -> Result<DataTree, Error> {
    let decoder = Decoder::new(Format::Xml).lenient(true).keep_unknown(true);
    Ok(decoder.decode_tree(&SCHEMA, text.as_ref())?.value)
}

#[track_caller]
fn assert_malformed(text: &str, words: &str) {
    let error = read(text).expect_err(text);
    assert_eq!(error.kind(), ErrorKind::Syntax, "{text}: {error}");
    assert!(error.to_string().contains(words), "{text}: {error}");
    assert!(error.position().is_some(), "{text}: {error}");
}

#[test]
fn malformed_content_is_refused_wherever_it_stands() {
    for (content, words) in [
        ("a < b", "&lt;"),
        ("a & b", "&amp;"),
        ("]]>", "]]>"),
        ("&#0;", "U+0000"),
        ("&#xFFFE;", "U+FFFE"),
        ("&#xD800;", "reference"),
        ("&#X41;", "reference"),
        ("&nbsp;", "reference"),
        ("\u{C}", "U+000C"),
        ("\u{FFFF}", "U+FFFF"),
        ("<!-- a -- b -->", "\"--\""),
        ("<!-- a --->", "\"--\""),
        ("<!--\0-->", "U+0000"),
        ("<![CDATA[\u{1}]]>", "U+0001"),
        ("<![cdata[a]]>", "&lt;"),
        ("<? ?>", "no XML name"),
        ("<?a:b?>", "no XML name"),
        ("<?XmL?>", "very start"),
        ("<?xml version='1.0'?>", "very start"),
        ("<a b='<'/>", "attribute"),
        ("<a b='1'c='2'/>", "a blank"),
        ("<a b=1/>", "quotes"),
        ("<a b/>", "\"=\""),
        ("<a b='1' b='1'/>", "twice"),
        ("<a xmlns:p='u' xmlns:q='u' p:b='1' q:b='2'/>", "twice"),
        ("<a xmlns:p='u' xmlns:p='u'/>", "twice"),
        ("<a p:b='1'/>", "not declared"),
        ("<p:a/>", "not declared"),
        ("<a xmlns:p=''/>", "no namespace"),
        ("<a xmlns:xml='u'/>", "reserves"),
        ("<a xmlns:xmlns='u'/>", "reserves"),
        (
            "<a xmlns='http://www.w3.org/XML/1998/namespace'/>",
            "reserves",
        ),
        ("<a xmlns:p='http://www.w3.org/2000/xmlns/'/>", "reserves"),
        ("<a:b:c xmlns:a='u'/>", "no XML name"),
        ("<m\u{B2}/>", "no XML name"),
        ("<\u{363}a/>", "no XML name"),
        ("<a/ >", "\">\""),
        ("<a></b>", "end of \"a\""),
        ("<a></ a>", "end of \"a\""),
    ] {
        for parent in ["s", "x", "d", "n", "unknown"] {
            assert_malformed(
                &format!("<c xmlns='urn:m'><{parent}>{content}</{parent}></c>"),
                words,
            );
        }
        assert_malformed(&format!("<c xmlns='urn:m'>{content}</c>"), words);
        assert_fails(Anydata::from_xml(&format!("<r>{content}</r>")), &[words]);
    }
}

#[test]
fn so_is_a_malformed_prolog_or_end() {
    for (prolog, words) in [
        (
            "<?xml version='1.0'><c xmlns='urn:m'/><?saved?>",
            "declaration",
        ),
        ("<?xml nonsense?>", "declaration"),
        ("<?xml encoding='UTF-8'?>", "declaration"),
        ("<?xml version='2.0'?>", "declaration"),
        ("<?xml version='1.0'encoding='UTF-8'?>", "declaration"),
        ("<?xml version='1.0' standalone='YES'?>", "declaration"),
        (
            "<?xml version='1.0' standalone='no' encoding='UTF-8'?>",
            "declaration",
        ),
        ("<!----><?xml version='1.0'?>", "very start"),
        ("<![CDATA[]]>", "found text"),
        ("&#32;", "found text"),
    ] {
        assert_malformed(&format!("{prolog}<c xmlns='urn:m'/>"), words);
    }
    assert_malformed("<c xmlns='urn:m'/>&#32;", "found text");
    assert_malformed("<?xml version='1.0'?><!-- nothing -->", "no element");
    assert_fails(
        read("<?xml version='1.0' encoding='UTF-7'?><c xmlns='urn:m'/>"),
        &["UTF-7"],
    );
}

#[test]
fn odd_but_well_formed_xml_is_read() {
    let text = "<?xml-stylesheet href='encoding.xsl'?><c\txmlns = 'urn:m' ><s>é]]&gt;]\r\n&#x41;\u{F8FF}</s\n></c>";
    let path = "/m:c/s".parse().unwrap();
    let tree = read(text).unwrap();
    assert_eq!(
        tree.get(&path).unwrap().unwrap().text().unwrap(),
        "é]]>]\nA\u{F8FF}"
    );
    for name in ["a\u{B7}b", "नमस्ते", "ชื่อ", "xml:a"] {
        let text = format!(r#"<c xmlns="urn:m"><x><{name}/></x></c>"#);
        assert_eq!(xml::to_string(&read(&text).unwrap()).unwrap(), text);
    }
}

#[test]
fn an_attribute_is_never_written_twice() {
    let new = read(
        "<c xmlns='urn:m'><x xmlns:n='urn:ietf:params:xml:ns:netconf:base:1.0' n:operation='merge'>t</x></c>",
    );
    let edit = read("<c xmlns='urn:m'><s/></c>")
        .unwrap()
        .diff(&new.unwrap())
        .unwrap();
    assert_fails(edit.to_edit_config(), &["/m:c/x", "n:operation"]);
}

#[test]
fn a_long_namespace_is_declared_once_or_refused() {
    let document = |length: usize, parent: &str| {
        let namespace = "n".repeat(length);
        format!(
            "<c xmlns='urn:m' xmlns:p='{namespace}'><{parent}>{}</{parent}></c>",
            "<p:a/>".repeat(100)
        )
    };
    for parent in ["x", "d"] {
        let text = document(2048, parent);
        let written = Encoder::new(Format::Xml)
            .encode(&read(&text).unwrap())
            .unwrap()
            .value;
        assert_eq!(written.len(), text.len());
        assert_eq!(
            read(document(2049, parent)).unwrap_err().kind(),
            ErrorKind::Limit
        );
    }
}
