//! Our types beside plain structs with serde's derive, which check nothing.

use bench_models::holo::Data;
use bench_yardstick as plain;
use serde_json::Value;
use yang_runtime::{cbor, json};

use crate::documents::{State, from_ciborium, ours, to_ciborium};
use crate::table::Table;
use crate::timing::each;

pub fn run() {
    let State {
        jsons,
        values,
        named,
        ..
    } = &State::load();
    let structs: Vec<_> = jsons.iter().map(|text| plain::from_json(text)).collect();
    // The derive passes over a member that its struct lacks, which would make it look fast.
    let parse = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    for (text, data) in jsons.iter().zip(&structs) {
        assert!(
            parse(text) == parse(&plain::to_json(data)),
            "the plain structs lose data"
        );
    }
    let cbors: Vec<_> = structs.iter().map(plain::to_cbor).collect();
    let mut table = Table::new("Plain structs");

    let their_read = each(jsons, |text| plain::from_json(text));
    let their_write = each(&structs, plain::to_json);
    table.row("JSON, read", each(jsons, |text| ours(text)), &their_read);
    table.row(
        "JSON, write",
        each(values, |data| json::to_string(data).unwrap()),
        &their_write,
    );
    let read = each(jsons, |text| serde_json::from_str::<Data>(text).unwrap());
    table.row("serde_json, read", read, &their_read);
    let write = each(values, |data| serde_json::to_string(data).unwrap());
    table.row("serde_json, write", write, &their_write);

    let their_read = each(&cbors, |bytes| plain::from_cbor(bytes));
    let their_write = each(&structs, plain::to_cbor);
    let read = each(named, |bytes| cbor::from_slice::<Data>(bytes).unwrap());
    table.row("CBOR with names, read", read, &their_read);
    table.row(
        "CBOR with names, write",
        each(values, |data| cbor::to_vec(data).unwrap()),
        &their_write,
    );
    table.row(
        "ciborium, read",
        each(named, |bytes| from_ciborium(bytes)),
        &their_read,
    );
    table.row("ciborium, write", each(values, to_ciborium), &their_write);
}
