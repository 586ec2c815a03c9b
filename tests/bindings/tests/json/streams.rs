//! The entries of one list, read from a stream and written to one.

use std::io::{self, Read};

use yang_runtime::{
    Decoder, Encoder, Error, ErrorKind, Format, Generated, InstanceIdentifier, Limits, json,
};
use yang_test_bindings::router::Data;
use yang_test_bindings::router::router::filter::Rule;
use yang_test_bindings::router::router::interfaces::Interface;
use yang_test_bindings::tables;
use yang_test_bindings::tables::tables::rib::routes::Route;
use yang_test_support::arbitrary::Arbitrary;
use yang_test_support::assert_fails;
use yang_test_support::properties::numbered;

const FORMATS: [Format; 4] = [Format::Json, Format::Xml, Format::Cbor, Format::CborSid];
const RULES: &str = "/router:filter/rule";

/// Gives at most so many bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = self.1.min(buffer.len());
        self.0.read(&mut buffer[..most])
    }
}

fn path(text: &str) -> InstanceIdentifier {
    text.parse().unwrap()
}

/// The entries or the error, which must not depend on where the reader breaks the document.
#[track_caller]
fn read<T: Generated + PartialEq + std::fmt::Debug>(
    decoder: &Decoder,
    document: &[u8],
    list: &str,
) -> Result<Vec<T>, String> {
    let [first, others @ ..] = [usize::MAX, 1, 7].map(|size| {
        let entries = decoder.read_entries(Trickle(document, size), &path(list));
        entries
            .and_then(Iterator::collect)
            .map_err(|error: Error| error.to_string())
    });
    others
        .iter()
        .for_each(|other| assert_eq!(*other, first, "{}", document.escape_ascii()));
    first
}

#[track_caller]
fn names(format: Format, document: &str) -> Result<Vec<String>, String> {
    let rules = read::<Rule>(&Decoder::new(format), document.as_bytes(), RULES)?;
    Ok(rules.into_iter().map(|rule| rule.name).collect())
}

#[test]
fn the_entries_are_those_of_the_whole_document() {
    let sids = numbered(Data::schema());
    let list = "/router:interfaces/interface";
    let mut count = 0;
    for seed in 0..20 {
        let mut data = Data::default();
        Arbitrary::new(seed).fill(&mut data);
        let expected = Vec::from_iter(data.interfaces.interface.iter().cloned());
        count += expected.len();
        for format in FORMATS {
            let decoder = Decoder::new(format).sids(sids.clone());
            let encoder = Encoder::new(format)
                .sids(sids.clone())
                .pretty(seed % 2 == 0);
            let whole = encoder.encode(&data).unwrap().value;
            assert_eq!(read::<Interface>(&decoder, &whole, list).unwrap(), expected);

            let mut streamed = Vec::new();
            let written = encoder.write_entries::<Interface>(&mut streamed, &path(list), &expected);
            assert!(written.unwrap().warnings.is_empty());
            assert_eq!(
                read::<Interface>(&decoder, &streamed, list).unwrap(),
                expected
            );
            let again = decoder.decode::<Data>(&streamed).unwrap().value;
            assert_eq!(again.interfaces.interface, data.interfaces.interface);
        }
    }
    assert!(count > 5);
}

const RIBS: &str = r#"{"tables:rib": [
    {"name": "a", "routes": {"route": [{"id": 1}, {"id": 2}]}, "note": "x"},
    {"name": "b", "routes": {"route": [{"id": 3}]}}]}"#;

#[test]
fn keys_choose_an_instance_and_no_keys_mean_all() {
    let data: tables::Data = json::from_str(RIBS).unwrap();
    for format in [Format::Json, Format::Xml, Format::Cbor] {
        let document = Encoder::new(format).encode(&data).unwrap().value;
        let decoder = Decoder::new(format);
        let ids = |list| {
            Vec::from_iter(
                read::<Route>(&decoder, &document, list)
                    .unwrap()
                    .iter()
                    .map(|route| route.id),
            )
        };
        assert_eq!(ids("/tables:rib[name='a']/routes/route"), [1, 2]);
        assert_eq!(ids("/tables:rib[name='b']/routes/route"), [3]);
        assert_eq!(ids("/tables:rib[name='c']/routes/route"), [0; 0]);
        assert_eq!(ids("/tables:rib/routes/route"), [1, 2, 3]);

        let mut routes = decoder
            .read_entries::<Route, _>(&document[..], &path("/tables:rib/routes/route"))
            .unwrap();
        assert_eq!(routes.nth(2).unwrap().unwrap().id, 3);
        assert_eq!(routes.parent().to_string(), "/tables:rib[name='b']/routes");

        let mut streamed = Vec::new();
        let list = path("/tables:rib[name='b']/routes/route");
        let _ = Encoder::new(format)
            .write_entries(&mut streamed, &list, [Route::new(3u32)])
            .unwrap();
        assert_eq!(
            json::to_string(&decoder.decode::<tables::Data>(&streamed).unwrap().value).unwrap(),
            r#"{"tables:rib":[{"name":"b","routes":{"route":[{"id":3}]}}]}"#
        );
    }
    let late = br#"{"tables:rib": [{"routes": {"route": [{"id": 1}]}, "name": "a"}]}"#;
    let decoder = Decoder::new(Format::Json);
    assert_fails(
        read::<Route>(&decoder, late, "/tables:rib[name='a']/routes/route"),
        &["without keys"],
    );
    assert_eq!(
        read::<Route>(&decoder, late, "/tables:rib/routes/route")
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn envelopes_prefixes_and_marks_are_read() {
    let reply = "\u{FEFF}<?xml version='1.0'?>\n<rpc-reply xmlns='urn:ietf:params:xml:ns:netconf:base:1.0' \
        xmlns:r='urn:example:router'><data><r:filter><r:rule><r:name>é<![CDATA[>]]></r:name></r:rule><!-- > -->\
        <r:order>x</r:order><r:rule><r:name>b</r:name></r:rule></r:filter></data></rpc-reply>]]>]]>\n";
    assert_eq!(names(Format::Xml, reply).unwrap(), ["é>", "b"]);
    let wrapped = r#"{"ietf-restconf:data": {"router:filter": {"rule": [{"name": "},\u00e9"}]}}} "#;
    assert_eq!(names(Format::Json, wrapped).unwrap(), ["},é"]);
    let refusal =
        "<rpc-reply><rpc-error><error-tag>access-denied</error-tag></rpc-error></rpc-reply>";
    assert_fails(names(Format::Xml, refusal), &["access-denied"]);
}

#[test]
fn a_subtree_is_read_and_written() {
    let mut body = Vec::new();
    let encoder = Encoder::new(Format::Json).parent(path("/router:filter"));
    let _ = encoder
        .write_entries(&mut body, &path(RULES), [Rule::new("a")])
        .unwrap();
    assert_eq!(body, br#"{"router:rule":[{"name":"a"}]}"#);
    let decoder = Decoder::new(Format::Json).parent(path("/router:filter"));
    assert_eq!(
        read::<Rule>(&decoder, &body, RULES).unwrap(),
        [Rule::new("a")]
    );
}

#[test]
fn an_error_is_that_of_the_whole_document() {
    let in_filter = |inside| {
        format!("<filter xmlns='urn:example:router'>\n<rule><name>é</name></rule>{inside}</filter>")
    };
    let cases = [
        (Format::Json, "{\"router:filter\": {\"rule\": [{\"name\": \"é\"},\n {\"name\": \"é2\"}, {\"port\": [-1], \"name\": \"b\"}]}}".to_owned()),
        (Format::Json, r#"{"router:filter": {"rule": [{"name": "a"}, {"port": [1]}]}}"#.to_owned()),
        (Format::Json, r#"{"router:filter": {"rule": [{"name": "a"} {"name": "b"}]}}"#.to_owned()),
        (Format::Json, r#"{"router:fliter": {"rule": [{"name": "a"}]}}"#.to_owned()),
        (Format::Json, r#"{"router:filter": {}} x"#.to_owned()),
        (Format::Json, "[]".to_owned()),
        (Format::Json, " ".to_owned()),
        (Format::Xml, in_filter("<rule><name>b</name><port>x</port></rule>")),
        (Format::Xml, in_filter("<rlue/>")),
        (Format::Xml, "<!-- nothing -->".to_owned()),
        (Format::Xml, "{}".to_owned()),
    ];
    for (format, document) in cases {
        let whole = Decoder::new(format)
            .decode::<Data>(document.as_bytes())
            .unwrap_err();
        assert_eq!(names(format, &document).unwrap_err(), whole.to_string());
    }
    let decoder = Decoder::new(Format::Json);
    let not_text = b"{\"router:filter\": {\"rule\": [{\"name\": \"a\"},\n{\"name\": \"\xE9\"}]}}";
    assert_fails(
        read::<Rule>(&decoder, not_text, RULES),
        &["UTF-8", "line 2, column 11"],
    );
    let latin = "<?xml version='1.0' encoding='ISO-8859-1'?><a/>";
    assert_fails(names(Format::Xml, latin), &["save the file as UTF-8"]);
}

#[test]
fn a_document_that_is_cut_short_is_an_error() {
    for format in [Format::Json, Format::Xml, Format::Cbor] {
        let mut document = Vec::new();
        let _ = Encoder::new(format)
            .write_entries(&mut document, &path(RULES), ["a", "b"].map(Rule::new))
            .unwrap();
        for length in 0..document.len() {
            let part = &document[..length];
            let whole = Decoder::new(format).decode::<Data>(part).unwrap_err();
            let streamed = read::<Rule>(&Decoder::new(format), part, RULES).unwrap_err();
            assert!(
                format == Format::Cbor || streamed.contains(whole.diagnostics()[0].message()),
                "{streamed}\n{whole}"
            );
        }
    }
}

#[test]
fn lenient_mode_skips_an_entry_and_warns() {
    let document = br#"{"filter": {"rule": [{"name": "a", "colour": 1}, {}, {"name": "b"}]}}"#;
    let decoder = Decoder::new(Format::Json).lenient(true);
    let mut rules = decoder
        .read_entries::<Rule, _>(Trickle(document, 3), &path(RULES))
        .unwrap();
    assert_eq!(
        Vec::from_iter(rules.by_ref().map(|rule| rule.unwrap().name)),
        ["a", "b"]
    );
    assert_eq!(
        rules.take_warnings(),
        decoder.decode::<Data>(document).unwrap().warnings
    );

    let mut limits = Limits::default();
    limits.warnings = 2;
    assert_fails(
        read::<Rule>(&decoder.limits(limits), document, RULES),
        &["more warnings"],
    );
}

#[test]
fn the_limit_on_size_is_for_one_entry() {
    let mut limits = Limits::default();
    limits.input_size = 200;
    let write = |format, rules: Vec<Rule>| {
        let mut document = Vec::new();
        let _ = Encoder::new(format)
            .write_entries(&mut document, &path(RULES), rules)
            .unwrap();
        document
    };
    for format in [Format::Json, Format::Xml, Format::Cbor] {
        let decoder = Decoder::new(format).limits(limits);
        let many = write(
            format,
            (0..300).map(|id| Rule::new(id.to_string())).collect(),
        );
        assert_eq!(read::<Rule>(&decoder, &many, RULES).unwrap().len(), 300);
        let long = write(format, vec![Rule::new("x".repeat(200_000))]);
        let mut rules = decoder
            .read_entries::<Rule, _>(&long[..], &path(RULES))
            .unwrap();
        assert_eq!(rules.next().unwrap().unwrap_err().kind(), ErrorKind::Limit);
        assert!(rules.next().is_none());
        assert_eq!(
            read::<Rule>(&Decoder::new(format), &long, RULES)
                .unwrap()
                .len(),
            1
        );
    }
}

#[test]
fn neither_side_waits_for_the_end() {
    // The writer is full long before the entries end.
    let endless = (0u64..).map(|id| Rule::new(id.to_string()));
    let mut start = [0; 1000];
    let full = Encoder::new(Format::Json).write_entries(&mut start[..], &path(RULES), endless);
    assert_eq!(full.unwrap_err().kind(), ErrorKind::Io);

    let never_ends = start.chain(io::repeat(b' '));
    let mut rules = Decoder::new(Format::Json)
        .read_entries::<Rule, _>(never_ends, &path(RULES))
        .unwrap();
    assert_eq!(rules.nth(20).unwrap().unwrap().name, "20");
}

#[test]
fn a_failing_entry_leaves_the_document_unfinished() {
    let broken = br#"{"router:filter": {"rule": [{"name": "a"}, {"name": 5}]}}"#;
    let rules = Decoder::new(Format::Json)
        .read_entries::<Rule, _>(&broken[..], &path(RULES))
        .unwrap();
    let encoder = Encoder::new(Format::Xml);
    let mut written = Vec::new();
    assert_fails(
        encoder.try_write_entries(&mut written, &path(RULES), rules),
        &["a JSON string"],
    );
    assert!(!written.ends_with(b"</filter>"));
    assert_fails(
        encoder.write_entries(io::sink(), &path(RULES), [Rule::new("\0")]),
        &["/router:filter/rule[name="],
    );
}

#[test]
fn the_path_must_be_that_of_a_list_of_the_type() {
    for (list, words) in [
        ("/router:filter", "not the path of a whole list"),
        ("/router:filter/order", "not the path of a whole list"),
        (
            "/router:filter/rule[name='a']",
            "not the path of a whole list",
        ),
        (
            "/router:interfaces/interface",
            "expected an instance of /router:filter/rule",
        ),
        ("/router:filter/rlue", "rlue"),
    ] {
        assert_fails(
            read::<Rule>(&Decoder::new(Format::Json), b"{}", list),
            &[words],
        );
    }
    let keyless = path("/tables:rib/routes/route");
    assert_fails(
        Encoder::new(Format::Json).write_entries(io::sink(), &keyless, [Route::new(1u32)]),
        &["needs its keys"],
    );
}
