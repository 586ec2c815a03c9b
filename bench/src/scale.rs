//! How time and memory grow with the data and with threads.

use bench_models::linked;
use yang_runtime::{Content, Tree, json};

use crate::documents::{minified, ours, routing_table};
use crate::memory;
use crate::timing::{each, medians};

pub fn large_documents() {
    for size in [10_000_000, 100_000_000] {
        let text = routing_table(size);
        let data = ours(&text);
        let encode = || json::to_writer(std::io::sink(), &data).unwrap();
        let [decode, encode] =
            medians(3, [&|| drop(ours(&text)), &encode]).map(|time| size as f64 / 1e6 / time);
        let held = memory::held(&size.to_string());
        println!(
            "A routing table of {} MB: decode {decode:.0} MB/s, encode to a writer {encode:.0} MB/s, {held:.2} bytes held for each byte.",
            size / 1_000_000
        );
    }
}

pub fn threads() {
    let texts = minified("state");
    let work = || (0..10).for_each(|_| each(&texts, |text| ours(text))());
    let on_threads =
        |count| std::thread::scope(|scope| (0..count).for_each(|_| _ = scope.spawn(work)));
    let [one, two] = medians(7, [&|| on_threads(1), &|| on_threads(2)]);
    println!(
        "Two threads decode {:.2} times as much as one.",
        2.0 * one / two
    );
}

/// As many ports as services. Every tenth service moves to another port with `shift`.
fn services(count: usize, shift: usize) -> linked::Data {
    let ports: Vec<_> = (0..count)
        .map(|id| format!(r#"{{"name":"port-{id}"}}"#))
        .collect();
    let port_of = |id: usize| (id * 7919 + if id.is_multiple_of(10) { shift } else { 0 }) % count;
    let services: Vec<_> = (0..count)
        .map(|id| format!(r#"{{"id":{id},"port":"port-{}"}}"#, port_of(id)))
        .collect();
    json::from_str(&format!(
        r#"{{"linked:port":[{}],"linked:service":[{}]}}"#,
        ports.join(","),
        services.join(",")
    ))
    .unwrap()
}

pub fn references() {
    let [small, large] = [10_000, 100_000].map(|count| {
        let old = services(count, 0);
        let new = services(count, 1);
        move || {
            new.validate(Content::Config).unwrap();
            old.diff(&new).unwrap();
        }
    });
    let [small, large] = medians(7, [&small, &large]).map(|time| time * 1e3);
    println!(
        "Validate and diff a list with leafrefs: 10,000 entries {small:.1} ms, 100,000 entries {large:.1} ms, {:.1} times as long.",
        large / small
    );
}
