//! What the macros and typed paths do when they compile. `tests/mistakes` has what must not.

mod derive;
mod dispatch;
mod embed;
mod everyday;
mod literals;
mod model;
mod paths;
mod run_time_data;
mod tree;

use yang_runtime::{Encode, json};

#[track_caller]
fn assert_json(value: &impl Encode, expected: serde_json::Value) {
    let found: serde_json::Value = serde_json::from_str(&json::to_string(value).unwrap()).unwrap();
    assert_eq!(found, expected);
}
