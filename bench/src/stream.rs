//! A routing table of 2 GB, written to a file and read from it one entry at a time.
//!
//! A child process streams, so that its peak of memory is its own. It pauses several times for its
//! parent to work on a whole document, so that a change in the machine's speed meets both alike.

use std::fs::{self, File};
use std::hint::black_box;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use bench_models::holo::Data;
use bench_models::holo::ietf_routing::routing::ribs::rib::routes::Route;
use yang_runtime::{Decoder, Encoder, Format, InstanceIdentifier};

use crate::documents::{ours, routing_table};
use crate::memory;
use crate::timing::seconds;

const STREAMED: usize = 2_000_000_000;
const WHOLE: usize = 100_000_000;
const TURNS: usize = 8;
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

/// The seconds that `work` takes, without the turns that it gives the parent. `work` is to call
/// its argument for each of `count` entries.
fn taking_turns(job: &str, count: usize, work: impl FnOnce(&mut dyn FnMut())) -> f64 {
    let mut until_turn = count / TURNS / 2;
    let mut waited = 0.0;
    let mut at_entry = || {
        until_turn -= 1;
        if until_turn == 0 {
            until_turn = count / TURNS;
            waited += seconds(|| {
                println!("{job}");
                io::stdin().read_line(&mut String::new()).unwrap()
            });
        }
    };
    seconds(|| work(&mut at_entry)) - waited
}

/// The work of the child process. Its last line has the MB/s of reading and of writing, and its
/// peak in MB.
pub fn measure(name: &str) {
    let (_, format) = FORMATS
        .into_iter()
        .find(|(known, _)| *known == name)
        .unwrap();
    let encoder = Encoder::new(format);
    let sample = ours(&routing_table(1_000_000));
    let routes = &sample.routing.ribs.rib.get("ipv4").unwrap().routes.route;
    // The sample also has the ancestors of its routes, which the table has only once.
    let size = encoder.encode(&sample).unwrap().value.len() - 1_000;
    let count = routes.len() * STREAMED.div_ceil(size);
    let write = |writer: &mut dyn Write, at_entry: &mut dyn FnMut()| {
        let entries = routes.iter().cycle().take(count).inspect(|_| at_entry());
        let written = encoder.write_entries::<Route>(writer, &path(), entries);
        assert!(written.unwrap().warnings.is_empty());
    };

    let file = std::env::temp_dir().join(format!("routing-table-{}", std::process::id()));
    write(&mut File::create(&file).unwrap(), &mut || {});
    let input = File::open(&file).unwrap();
    fs::remove_file(&file).unwrap();
    let megabytes = input.metadata().unwrap().len() as f64 / 1e6;

    let writing = taking_turns("write", count, |at_entry| write(&mut io::sink(), at_entry));
    let reading = taking_turns("read", count, |at_entry| {
        let mut read = 0;
        for route in Decoder::new(format)
            .read_entries::<Route, _>(input, &path())
            .unwrap()
        {
            black_box(route.unwrap());
            read += 1;
            at_entry();
        }
        assert_eq!(read, count);
    });
    let peak = memory::peak_bytes() / 1e6;
    println!("{} {} {peak}", megabytes / reading, megabytes / writing);
}

fn row(name: &str, format: Format, data: &Data) {
    let encoder = Encoder::new(format);
    let bytes = encoder.encode(data).unwrap().value;
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .args(["stream-one", name])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut to_child = child.stdin.take().unwrap();
    let mut reads = Vec::new();
    let mut writes = Vec::new();
    let mut figures = Vec::new();
    for line in BufReader::new(child.stdout.take().unwrap()).lines() {
        match line.unwrap().as_str() {
            "read" => reads.push(seconds(|| {
                Decoder::new(format).decode::<Data>(&bytes).unwrap()
            })),
            "write" => writes.push(seconds(|| encoder.write(io::sink(), data).unwrap())),
            last => {
                figures.extend(last.split(' ').map(|figure| figure.parse::<f64>().unwrap()));
                break;
            }
        }
        writeln!(to_child).unwrap();
    }
    assert!(child.wait().unwrap().success());

    let rate =
        |times: Vec<f64>| (bytes.len() * times.len()) as f64 / 1e6 / times.iter().sum::<f64>();
    let [whole_read, whole_write] = [reads, writes].map(rate);
    let [read, write, peak] = figures.try_into().unwrap();
    println!(
        "| {name} | {read:.0} MB/s | {whole_read:.0} MB/s | {:.2} | {write:.0} MB/s | {whole_write:.0} MB/s | {:.2} | {peak:.0} MB |",
        read / whole_read,
        write / whole_write,
    );
}

pub fn run() {
    println!(
        "| Encoding | Read: stream | Read: whole | Ratio | Write: stream | Write: whole | Ratio | Peak memory |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let data = ours(&routing_table(WHOLE));
    for (name, format) in FORMATS {
        row(name, format, &data);
    }
}
