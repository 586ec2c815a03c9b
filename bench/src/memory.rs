//! The memory that decoded trees hold. Each figure comes from a process of its own, since an
//! allocator keeps what earlier work has freed. Linux only.

use std::process::Command;

use yang5::data::DataFormat;

use crate::documents::{minified, ours, routing_table, theirs};

/// A figure of this process that the kernel gives in kB.
fn status_bytes(label: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix(label))
        .unwrap();
    line.trim_end_matches("kB").trim().parse::<f64>().unwrap() * 1024.0
}

fn resident_bytes() -> f64 {
    status_bytes("RssAnon:")
}

/// The most that this process has had in memory, its code included.
pub fn peak_bytes() -> f64 {
    status_bytes("VmHWM:")
}

/// Prints the bytes that the trees of `texts` hold for each byte of text.
fn hold<T>(texts: &[String], decode: impl Fn(&str) -> T) {
    // The first copy loads the patterns and fills the allocator's free lists.
    let decode_all = || texts.iter().map(|text| decode(text)).collect::<Vec<_>>();
    let _first = decode_all();
    let before = resident_bytes();
    let copies = [decode_all(), decode_all()];
    let size = copies.len() * texts.iter().map(String::len).sum::<usize>();
    print!("{}", (resident_bytes() - before) / size as f64);
}

/// The work of the child process.
pub fn measure(what: &str) {
    match what {
        "ours" => hold(&minified("state"), ours),
        "libyang" => {
            let context = corpus_oracle::context("holo");
            hold(&minified("state"), |text| {
                theirs(&context, text, DataFormat::JSON)
            });
        }
        size => hold(&[routing_table(size.parse().unwrap())], ours),
    }
}

/// Bytes held for each byte of JSON: by `ours`, by `libyang`, or for a routing table of a size.
pub fn held(what: &str) -> f64 {
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["hold", what])
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap().parse().unwrap()
}

pub fn run() {
    let ours = held("ours");
    let theirs = held("libyang");
    println!(
        "Bytes held for each byte of JSON: ours {ours:.2}, libyang {theirs:.2}, a ratio of {:.2}.",
        ours / theirs
    );
}
