//! A routing table of 2 GB, written to a file and read from it one entry at a time.

use std::fs::{self, File};
use std::hint::black_box;
use std::io::{self, Write};

use bench_models::holo::Data;
use bench_models::holo::ietf_routing::routing::ribs::rib::routes::Route;
use yang_runtime::{Decoder, Encoder, Format, InstanceIdentifier};

use crate::documents::{ours, routing_table};
use crate::memory;
use crate::timing::{medians, seconds};

const STREAMED: usize = 2_000_000_000;
const WHOLE: usize = 100_000_000;
const FORMATS: [(&str, Format); 3] = [
    ("JSON", Format::Json),
    ("XML", Format::Xml),
    ("CBOR", Format::Cbor),
];

fn path() -> InstanceIdentifier {
    "/ietf-routing:routing/ribs/rib[name='ipv4']/routes/route"
        .parse()
        .unwrap()
}

/// Writes a table of at least `STREAMED` bytes, whose routes repeat, and gives their number.
fn write_table(encoder: &Encoder, writer: impl Write, sample: &Data) -> usize {
    let routes = &sample.routing.ribs.rib.get("ipv4").unwrap().routes.route;
    let size = encoder.encode(sample).unwrap().value.len();
    // The sample has the ancestors of its routes too.
    let count = routes.len() * STREAMED.div_ceil(size - 1_000);
    let entries = routes.iter().cycle().take(count);
    let written = encoder
        .write_entries::<Route>(writer, &path(), entries)
        .unwrap();
    assert!(written.warnings.is_empty());
    count
}

/// The work of the child process. It prints the MB/s of reading and of writing, and its peak in MB.
pub fn measure(name: &str) {
    let (_, format) = FORMATS
        .into_iter()
        .find(|(known, _)| *known == name)
        .unwrap();
    let sample = ours(&routing_table(1_000_000));
    let encoder = Encoder::new(format);
    let file = std::env::temp_dir().join(format!("routing-table-{}", std::process::id()));
    let count = write_table(&encoder, File::create(&file).unwrap(), &sample);
    let input = File::open(&file).unwrap();
    fs::remove_file(&file).unwrap();
    let megabytes = input.metadata().unwrap().len() as f64 / 1e6;

    let writing = seconds(|| write_table(&encoder, io::sink(), &sample));
    let reading = seconds(|| {
        let routes = Decoder::new(format)
            .read_entries::<Route, _>(input, &path())
            .unwrap();
        assert_eq!(routes.map(|route| black_box(route.unwrap())).count(), count);
    });
    print!(
        "{} {} {}",
        megabytes / reading,
        megabytes / writing,
        memory::peak_bytes() / 1e6
    );
}

pub fn run() {
    println!(
        "| Encoding | Read: stream | Read: whole | Ratio | Write: stream | Write: whole | Ratio | Peak memory |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let data = ours(&routing_table(WHOLE));
    for (name, format) in FORMATS {
        let encoder = Encoder::new(format);
        let bytes = encoder.encode(&data).unwrap().value;
        let read = || drop(Decoder::new(format).decode::<Data>(&bytes).unwrap());
        let write = || drop(encoder.write(io::sink(), &data).unwrap());
        let [whole_read, whole_write] =
            medians(3, [&read, &write]).map(|time| bytes.len() as f64 / 1e6 / time);
        let [read, write, peak] = memory::in_child("stream-one", name);
        println!(
            "| {name} | {read:.0} MB/s | {whole_read:.0} MB/s | {:.2} | {write:.0} MB/s | {whole_write:.0} MB/s | {:.2} | {peak:.0} MB |",
            read / whole_read,
            write / whole_write,
        );
    }
}
