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
    // The documents are spread over the whole model, so nearly all that they hold is untyped, and
    // few of their nodes come twice.
    let schema = Arc::new(config().compile().unwrap().schema);
    let [small, large] = [0..20, 20..220].map(|seeds| {
        let mut tree = DataTree::new(schema.clone());
        for seed in seeds {
            Arbitrary::new(seed).fill(&mut tree);
        }
        json::to_string(&tree).unwrap()
    });
    let decoder = Decoder::new(Format::Json);
    let typed = || decoder.decode::<Data>(large.as_bytes()).unwrap().value;
    let dynamic = || decoder.decode_tree(&schema, large.as_bytes()).unwrap();

    let first = time(|| decoder.decode::<Data>(small.as_bytes()).unwrap());
    println!("the first decode, of {} bytes: {first:.1?} (budget: 100 ms)", small.len());
    println!("the next, of {} bytes: {:.1?}", large.len(), time(typed));
    assert!(json::to_string(&typed()).unwrap() == large);

    let turns = (0..101).map(|_| (time(typed), time(dynamic)));
    let (typed, dynamic): (Vec<_>, Vec<_>) = turns.unzip();
    let [typed, dynamic] = [typed, dynamic].map(|mut times| {
        times.sort();
        times[times.len() / 2]
    });
    println!("that one again: {typed:.2?}, and {dynamic:.2?} into a dynamic tree (budget: no slower)");
}
