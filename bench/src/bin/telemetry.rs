//! How many of gNMI's leaf updates one thread decodes and applies in a second, to the generated types
//! of OpenConfig's interfaces.

use std::time::Instant;

use bench_models::interfaces::Data;
use yang_gnmi::Reader;
use yang_gnmi::proto::{Message, Notification, Path, Response, SubscribeResponse, Update, Value};
use yang_runtime::Tree;

const COUNTERS: [&str; 14] = [
    "in-octets",
    "in-pkts",
    "in-unicast-pkts",
    "in-broadcast-pkts",
    "in-multicast-pkts",
    "in-errors",
    "in-discards",
    "out-octets",
    "out-pkts",
    "out-unicast-pkts",
    "out-broadcast-pkts",
    "out-multicast-pkts",
    "out-discards",
    "out-errors",
];
const SIZES: [usize; 2] = [1_000, 10_000];
/// A round takes this many samples of one interface, whatever the size of the tree.
const SAMPLES: usize = 10_000;
const ROUNDS: usize = 9;

/// The ways in which devices send the counters of one interface.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// One notification, whose prefix is the counters' container.
    Prefixed,
    /// The same with each value in JSON_IETF.
    PrefixedJson,
    /// One notification, with the whole path in each update.
    WholePaths,
    /// A notification with the whole path for each counter.
    OneByOne,
}

fn notifications(shape: Shape, interface: usize, count: u64) -> Vec<Notification> {
    let parent = format!("/interfaces/interface[name=Ethernet{interface}/1]/state/counters");
    let (prefix, start) = match shape {
        Shape::Prefixed | Shape::PrefixedJson => (parent.parse::<Path>().ok(), ""),
        Shape::WholePaths | Shape::OneByOne => (None, &*parent),
    };
    let value = match shape {
        Shape::PrefixedJson => Value::JsonIetfVal(format!("\"{count}\"").into()),
        _ => Value::UintVal(count),
    };
    let update = |name| Update::new(format!("{start}/{name}").parse().unwrap(), value.clone());
    let together = match shape {
        Shape::OneByOne => 1,
        _ => COUNTERS.len(),
    };
    let notification = |names: &[&'static str]| {
        let mut notification = Notification::default();
        notification.timestamp = 1_700_000_000_000_000_000;
        notification.prefix = prefix.clone();
        notification.update = names.iter().copied().map(update).collect();
        notification
    };
    COUNTERS.chunks(together).map(notification).collect()
}

/// A tree with all its interfaces, and the encoded messages of one round.
struct Case {
    data: Data,
    messages: Vec<Vec<u8>>,
}

/// The count that a sample has.
fn count_of(sample: usize) -> u64 {
    (1 << 40) + sample as u64
}

impl Case {
    fn new(shape: Shape, size: usize) -> Self {
        let mut data = Data::default();
        for sent in (0..size).flat_map(|interface| notifications(Shape::Prefixed, interface, 0)) {
            drop(Reader::new().apply(&mut data, &sent).unwrap());
        }
        // The interfaces come in another order than they were made in, so memory is not read in a row.
        let sample = |index| notifications(shape, index * 7919 % size, count_of(index));
        let encode = |notification| {
            let mut response = SubscribeResponse::default();
            response.response = Some(Response::Update(notification));
            response.encode_to_vec()
        };
        let messages = (0..SAMPLES).flat_map(sample).map(encode).collect();
        Self { data, messages }
    }

    /// Gives the updates in a second.
    fn round(&mut self) -> f64 {
        let reader = Reader::new().lenient(true);
        let start = Instant::now();
        for bytes in &self.messages {
            let outcome = reader.apply_response(&mut self.data, bytes).unwrap();
            assert!(outcome.warnings.is_empty());
        }
        (SAMPLES * COUNTERS.len()) as f64 / start.elapsed().as_secs_f64()
    }

    /// Each counter must have the count of its last sample.
    fn check(&self, size: usize) {
        let counters = self
            .data
            .find_all("/interfaces/interface/state/counters/*")
            .unwrap();
        let found: u64 = counters
            .iter()
            .map(|it| it.text().unwrap().parse::<u64>().unwrap())
            .sum();
        let expected: u64 = (SAMPLES - size..SAMPLES).map(count_of).sum();
        assert_eq!(found, expected * COUNTERS.len() as u64);
    }
}

fn main() {
    println!("| Million updates a second | 1,000 interfaces | 10,000 | Ratio |\n|---|---|---|---|");
    for shape in [
        Shape::Prefixed,
        Shape::PrefixedJson,
        Shape::WholePaths,
        Shape::OneByOne,
    ] {
        let mut cases = SIZES.map(|size| Case::new(shape, size));
        // The sizes take turns, so that noise meets both alike.
        let rounds: Vec<_> = (0..ROUNDS)
            .map(|_| cases.each_mut().map(Case::round))
            .collect();
        let [small, large] = [0, 1].map(|index| {
            cases[index].check(SIZES[index]);
            let mut rates: Vec<_> = rounds.iter().map(|round| round[index] / 1e6).collect();
            rates.sort_by(f64::total_cmp);
            rates[ROUNDS / 2]
        });
        println!(
            "| {shape:?} | {small:.2} | {large:.2} | {:.2} |",
            large / small
        );
    }
}
