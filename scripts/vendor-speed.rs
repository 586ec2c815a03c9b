// The program with which vendor-budget times decoding. That script puts `config` in front of it.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use vendor_model::Data;
use yang_runtime::{DataTree, Decoder, Format, json};
use yang_test_support::arbitrary::Arbitrary;

fn time<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    drop(black_box(work()));
    start.elapsed()
}

fn main() {
    // The document is spread over the whole model, so nearly all of it is untyped.
    let schema = Arc::new(config().compile().unwrap().schema);
    let mut tree = DataTree::new(schema.clone());
    for seed in 0..200 {
        Arbitrary::new(seed).fill(&mut tree);
    }
    let document = json::to_string(&tree).unwrap();
    let decoder = Decoder::new(Format::Json);
    let typed = || decoder.decode::<Data>(document.as_bytes()).unwrap().value;
    let dynamic = || decoder.decode_tree(&schema, document.as_bytes()).unwrap();

    let first = time(typed);
    println!("the first decode, of {} bytes: {first:.1?} (budget: 100 ms)", document.len());
    assert!(json::to_string(&typed()).unwrap() == document);

    let turns = (0..201).map(|_| (time(typed), time(dynamic)));
    let (typed, dynamic): (Vec<_>, Vec<_>) = turns.unzip();
    let [typed, dynamic] = [typed, dynamic].map(|mut times| {
        times.sort();
        times[times.len() / 2]
    });
    println!("later ones: {typed:.2?}, and {dynamic:.2?} into a dynamic tree (budget: no slower)");
}
