//! Decoding, encoding and validating, beside libyang.

use std::sync::Arc;

use bench_models::holo::Data;
use yang_runtime::{Content, Decoder, Encoder, Format, Generated, Tree, cbor, json, xml};
use yang5::context::Context;
use yang5::data::DataFormat::{self, JSON, XML};
use yang5::data::{Data as _, DataParserFlags, DataPrinterFlags, DataTree, DataValidationFlags};

use crate::documents::{State, from_ciborium, minified, ours, sids, theirs, to_ciborium};
use crate::table::{Row, Table};
use crate::timing::each;

fn print(tree: &DataTree<'_>, format: DataFormat) -> String {
    let flags = DataPrinterFlags::WITH_SIBLINGS | DataPrinterFlags::SHRINK;
    tree.print_string(format, flags).unwrap()
}

/// Prints the table, and gives its rows for the chart.
pub fn run() -> Vec<Row> {
    let context = corpus_oracle::context("holo");
    let state = State::load();
    let read = |text: &String| theirs(&context, text, JSON);
    let trees: Vec<_> = state.jsons.iter().map(read).collect();
    let mut table = Table::new("libyang");
    formats(&mut table, &context, &state, &trees);
    whole_jobs(&mut table, &context, &state.jsons);
    table.into_rows()
}

fn formats(table: &mut Table, context: &Context, state: &State, trees: &[DataTree<'_>]) {
    let State {
        jsons,
        values,
        named,
        numbered,
    } = state;
    let their_read = each(jsons, |text| theirs(context, text, JSON));
    let their_write = each(trees, |tree| print(tree, JSON));

    table.row("JSON, read", each(jsons, |text| ours(text)), &their_read);
    let write = each(values, |data| json::to_string(data).unwrap());
    table.row("JSON, write", write, &their_write);

    let xmls: Vec<_> = trees.iter().map(|tree| print(tree, XML)).collect();
    let read = each(&xmls, |text| xml::from_str::<Data>(text).unwrap());
    table.row(
        "XML, read",
        read,
        each(&xmls, |text| theirs(context, text, XML)),
    );
    let encoder = Encoder::new(Format::Xml);
    let write = each(values, |data| encoder.encode_string(data).unwrap());
    table.row("XML, write", write, each(trees, |tree| print(tree, XML)));

    let decoder = Decoder::new(Format::CborSid).sids(sids());
    let read = each(numbered, |bytes| decoder.decode::<Data>(bytes).unwrap());
    table.row("CBOR with SIDs, read", read, &their_read);
    let encoder = Encoder::new(Format::CborSid).sids(sids());
    let write = each(values, |data| encoder.encode(data).unwrap());
    table.row("CBOR with SIDs, write", write, &their_write);

    let read = each(named, |bytes| cbor::from_slice::<Data>(bytes).unwrap());
    table.row("CBOR with names, read", read, &their_read);
    let write = each(values, |data| cbor::to_vec(data).unwrap());
    table.row("CBOR with names, write", write, &their_write);

    let read = each(jsons, |text| serde_json::from_str::<Data>(text).unwrap());
    table.row("serde_json, read", read, &their_read);
    let write = each(values, |data| serde_json::to_string(data).unwrap());
    table.row("serde_json, write", write, &their_write);

    table.row(
        "ciborium, read",
        each(named, |bytes| from_ciborium(bytes)),
        &their_read,
    );
    table.row("ciborium, write", each(values, to_ciborium), &their_write);
}

fn whole_jobs(table: &mut Table, context: &Context, jsons: &[String]) {
    let configs = minified("config");
    let our_check = each(&configs, |text| {
        ours(text).validate(Content::Config).unwrap()
    });
    let their_check = each(&configs, |text| {
        let flags = DataValidationFlags::NO_STATE;
        DataTree::parse_string(context, text, JSON, DataParserFlags::STRICT, flags).unwrap()
    });
    table.row("Read and validate configurations", our_check, their_check);

    let schema = Arc::new(Data::schema().clone());
    let decoder = Decoder::new(Format::Json);
    let encoder = Encoder::new(Format::Xml);
    let convert = each(jsons, |text| {
        let tree = decoder.decode_tree(&schema, text.as_bytes()).unwrap().value;
        encoder.encode(&tree).unwrap()
    });
    let their_convert = each(jsons, |text| print(&theirs(context, text, JSON), XML));
    table.row("Dynamic tree, JSON to XML", convert, their_convert);
}
