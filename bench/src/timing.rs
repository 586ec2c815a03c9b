//! Timing work side by side.

use std::hint::black_box;
use std::time::Instant;

/// The seconds that `work` takes, with freeing its result.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    drop(black_box(work()));
    start.elapsed().as_secs_f64()
}

/// Does `work` for each item, and frees each result before the next.
pub fn each<'a, I, T>(items: &'a [I], work: impl Fn(&'a I) -> T + 'a) -> impl Fn() + 'a {
    move || {
        items
            .iter()
            .for_each(|item| drop(black_box(work(black_box(item)))))
    }
}

/// The median seconds of each piece of work. They take turns, so that noise meets all alike.
pub fn medians<const N: usize>(rounds: usize, work: [&dyn Fn(); N]) -> [f64; N] {
    let rounds: Vec<_> = (0..rounds).map(|_| work.map(seconds)).collect();
    std::array::from_fn(|index| {
        let mut times: Vec<_> = rounds.iter().map(|round| round[index]).collect();
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}
