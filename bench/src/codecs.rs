//! Decoding, encoding and validating, beside libyang.

use std::sync::Arc;

use bench_models::holo::Data;
use serde::de::IgnoredAny;
use yang_runtime::{Content, Decoder, Encoder, Format, Generated, Tree, cbor, json, xml};
use yang5::data::DataFormat::{JSON, XML};
use yang5::data::{Data as _, DataParserFlags, DataPrinterFlags, DataTree, DataValidationFlags};

use crate::documents::{minified, ours, sids, theirs};
use crate::timing::{each, medians};

const ROUNDS: usize = 21;

fn row(name: &str, texts: &[String], ours: impl Fn(), theirs: impl Fn()) {
    let megabytes = texts.iter().map(String::len).sum::<usize>() as f64 / 1e6;
    let times = medians(ROUNDS, [&ours, &theirs]);
    let [ours, theirs] =
        times.map(|time| format!("{:.2} ms, {:.0} MB/s", time * 1e3, megabytes / time));
    println!(
        "| {name} | {ours} | {theirs} | {:.1} |",
        (times[1] / times[0] * 10.0).floor() / 10.0
    );
}

pub fn run() {
    let context = corpus_oracle::context("holo");
    let jsons = minified("state");
    let configs = minified("config");
    let values: Vec<_> = jsons.iter().map(|text| ours(text)).collect();
    let trees: Vec<_> = jsons
        .iter()
        .map(|text| theirs(&context, text, JSON))
        .collect();
    let print = |tree: &DataTree<'_>, format| {
        tree.print_string(
            format,
            DataPrinterFlags::WITH_SIBLINGS | DataPrinterFlags::SHRINK,
        )
        .unwrap()
    };
    let xmls: Vec<_> = trees.iter().map(|tree| print(tree, XML)).collect();
    let their_decode = each(&jsons, |text| theirs(&context, text, JSON));
    let their_encode = each(&trees, |tree| print(tree, JSON));

    println!("| Work | Ours | libyang | Times as fast |\n|---|---|---|---|");
    row(
        "JSON decode",
        &jsons,
        each(&jsons, |text| ours(text)),
        &their_decode,
    );
    let through_serde = each(&jsons, |text| serde_json::from_str::<Data>(text).unwrap());
    row(
        "JSON decode through serde_json",
        &jsons,
        through_serde,
        &their_decode,
    );
    row(
        "JSON encode",
        &jsons,
        each(&values, |data| json::to_string(data).unwrap()),
        &their_encode,
    );
    let decode_xml = each(&xmls, |text| xml::from_str::<Data>(text).unwrap());
    row(
        "XML decode",
        &xmls,
        decode_xml,
        each(&xmls, |text| theirs(&context, text, XML)),
    );
    let encoder = Encoder::new(Format::Xml);
    let encode_xml = each(&values, |data| encoder.encode_string(data).unwrap());
    row(
        "XML encode",
        &xmls,
        encode_xml,
        each(&trees, |tree| print(tree, XML)),
    );

    let decoder = Decoder::new(Format::CborSid).sids(sids());
    let encoder = Encoder::new(Format::CborSid).sids(sids());
    let cbors: Vec<_> = values
        .iter()
        .map(|data| encoder.encode(data).unwrap().value)
        .collect();
    let decode_cbor = each(&cbors, |bytes| decoder.decode::<Data>(bytes).unwrap());
    row(
        "CBOR with SIDs decode, against JSON",
        &jsons,
        decode_cbor,
        &their_decode,
    );
    let encode_cbor = each(&values, |data| encoder.encode(data).unwrap());
    row(
        "CBOR with SIDs encode, against JSON",
        &jsons,
        encode_cbor,
        &their_encode,
    );

    let named: Vec<_> = values
        .iter()
        .map(|data| cbor::to_vec(data).unwrap())
        .collect();
    let decode_cbor = each(&named, |bytes| cbor::from_slice::<Data>(bytes).unwrap());
    row(
        "CBOR with names decode, against JSON",
        &jsons,
        decode_cbor,
        &their_decode,
    );
    let through_serde = each(&named, |bytes| {
        ciborium::from_reader::<Data, _>(&bytes[..]).unwrap()
    });
    row(
        "The same through ciborium",
        &jsons,
        through_serde,
        &their_decode,
    );

    let our_check = each(&configs, |text| {
        ours(text).validate(Content::Config).unwrap()
    });
    let their_check = each(&configs, |text| {
        DataTree::parse_string(
            &context,
            text,
            JSON,
            DataParserFlags::STRICT,
            DataValidationFlags::NO_STATE,
        )
        .unwrap()
    });
    row(
        "Decode and validate the configurations",
        &configs,
        our_check,
        their_check,
    );

    let schema = Arc::new(Data::schema().clone());
    let decoder = Decoder::new(Format::Json);
    let encoder = Encoder::new(Format::Xml);
    let convert = each(&jsons, |text| {
        encoder
            .encode(&decoder.decode_tree(&schema, text.as_bytes()).unwrap().value)
            .unwrap()
    });
    row(
        "Dynamic tree, JSON to XML",
        &jsons,
        convert,
        each(&jsons, |text| print(&theirs(&context, text, JSON), XML)),
    );

    let scan = each(&jsons, |text| {
        serde_json::from_str::<IgnoredAny>(text).unwrap()
    });
    row(
        "Floor: serde_json's `IgnoredAny`",
        &jsons,
        scan,
        &their_decode,
    );
    let scan = each(&xmls, |text| {
        let mut reader = quick_xml::Reader::from_str(text);
        while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    });
    row(
        "Floor: quick-xml's events",
        &xmls,
        scan,
        each(&xmls, |text| theirs(&context, text, XML)),
    );
}
