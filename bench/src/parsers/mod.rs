//! Our parsers beside those of the usual crates.

mod ciborium_tokens;

use bench_models::holo::Data;
use ciborium_tokens::CiboriumTokens;
use quick_xml::NsReader;
use quick_xml::events::Event;
use yang_runtime::{Anydata, Decoder, Encoder, Format, cbor, xml};

use crate::documents::{State, ours, sids};
use crate::table::Table;
use crate::timing::each;

/// XML 1.0 or its namespaces forbid each of these.
const ILL_FORMED_XML: [&str; 8] = [
    "<a>\u{1}</a>",
    "<a>]]></a>",
    "<a>&#0;</a>",
    "<1a/>",
    r#"<a b="<"/>"#,
    r#"<a b="1"c="2"/>"#,
    r#"<a xmlns:p="u" xmlns:q="u" p:b="1" q:b="2"/>"#,
    "<a/><?xml version=\"1.0\"?>",
];

/// Reads each event and attribute with all of quick-xml's checks, and resolves the namespace of
/// each element. It builds nothing.
fn quick_xml_events(text: &str) -> Result<(), quick_xml::Error> {
    let mut reader = NsReader::from_str(text);
    reader.config_mut().enable_all_checks(true);
    loop {
        match std::hint::black_box(reader.read_resolved_event()?).1 {
            Event::Start(tag) | Event::Empty(tag) => {
                tag.attributes()
                    .try_for_each(|attribute| attribute.map(drop))?;
            }
            Event::GeneralRef(reference) => _ = reference.resolve_char_ref()?,
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

pub fn run() {
    let State {
        jsons,
        values,
        named,
        numbered,
    } = &State::load();
    let mut table = Table::new("The crate");

    let theirs = each(jsons, |text| serde_json::from_str::<Data>(text).unwrap());
    table.row(
        "JSON, beside serde_json",
        each(jsons, |text| ours(text)),
        theirs,
    );

    let decoder = Decoder::new(Format::CborSid).sids(sids());
    let by_ciborium = |bytes: &Vec<u8>| {
        decoder
            .decode_tokens::<Data>(CiboriumTokens::new(bytes))
            .unwrap()
            .value
    };
    assert!(
        named
            .iter()
            .chain(numbered)
            .map(by_ciborium)
            .zip(values.iter().cycle())
            .all(|(read, data)| read == *data)
    );
    let read = each(named, |bytes| cbor::from_slice::<Data>(bytes).unwrap());
    table.row(
        "CBOR with names, beside ciborium-ll",
        read,
        each(named, by_ciborium),
    );
    let read = each(numbered, |bytes| decoder.decode::<Data>(bytes).unwrap());
    table.row(
        "CBOR with SIDs, beside ciborium-ll",
        read,
        each(numbered, by_ciborium),
    );

    let encoder = Encoder::new(Format::Xml);
    let write = |data| encoder.encode_string(data).unwrap().value;
    let xmls: Vec<_> = values.iter().map(write).collect();
    let read = each(&xmls, |text| xml::from_str::<Data>(text).unwrap());
    let events = each(&xmls, |text| quick_xml_events(text).unwrap());
    table.row("XML, beside quick-xml's events alone", read, events);

    let taken = |takes: fn(&str) -> bool| {
        ILL_FORMED_XML
            .into_iter()
            .filter(|text| takes(text))
            .count()
    };
    println!(
        "\nOf {} documents that are not well-formed, we take {} and quick-xml takes {}.",
        ILL_FORMED_XML.len(),
        taken(|text| Anydata::from_xml(text).is_ok()),
        taken(|text| quick_xml_events(text).is_ok()),
    );
}
