//! A table that sets our time beside that of a peer.

use crate::timing::medians;

const ROUNDS: usize = 21;

pub struct Row {
    pub name: &'static str,
    /// The peer's time divided by ours.
    pub ratio: f64,
}

/// Prints each row as Markdown once it is measured.
pub struct Table(Vec<Row>);

impl Table {
    pub fn new(peer: &str) -> Self {
        println!("| Work | Ours | {peer} | Times as fast |\n|---|--:|--:|--:|");
        Self(Vec::new())
    }

    pub fn row(&mut self, name: &'static str, ours: impl Fn(), theirs: impl Fn()) {
        let [ours, theirs] = medians(ROUNDS, [&ours, &theirs]).map(|seconds| seconds * 1e3);
        let ratio = theirs / ours;
        println!(
            "| {name} | {ours:.1} ms | {theirs:.1} ms | {} |",
            rounded_down(ratio)
        );
        self.0.push(Row { name, ratio });
    }

    pub fn into_rows(self) -> Vec<Row> {
        self.0
    }
}

/// A ratio with one decimal, or with two if it is near 1.
pub fn rounded_down(ratio: f64) -> String {
    let decimals = if ratio < 3.0 { 2 } else { 1 };
    let scale = 10f64.powi(decimals as i32);
    format!("{:.decimals$}", (ratio * scale).floor() / scale)
}
