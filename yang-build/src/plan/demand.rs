//! When an item is part of the bindings.

use std::ops::BitOr;

/// The most features that crates.io lets a crate have.
pub const MOST_FEATURES: usize = 300;

/// The Cargo features that need an item, any one of which brings it in. Without Cargo features,
/// an item is needed [always](Self::ALWAYS) or [never](Self::NEVER).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Demand([u64; WORDS]);

/// There is at least one bit to spare, so no set of features equals `ALWAYS`.
const WORDS: usize = MOST_FEATURES / 64 + 1;

impl Demand {
    pub const NEVER: Self = Self([0; WORDS]);
    pub const ALWAYS: Self = Self([u64::MAX; WORDS]);

    /// That of the feature with this number alone.
    pub fn of_feature(number: usize) -> Self {
        let mut demand = Self::NEVER;
        demand.0[number / 64] = 1 << (number % 64);
        demand
    }

    /// Whether an item with this demand is there whenever one with `other` is.
    pub fn covers(self, other: Self) -> bool {
        self | other == self
    }

    /// Widens it to cover `other`. False if it did so already.
    pub fn add(&mut self, other: Self) -> bool {
        let is_new = !self.covers(other);
        *self = *self | other;
        is_new
    }
}

impl BitOr for Demand {
    type Output = Self;

    fn bitor(mut self, other: Self) -> Self {
        for word in 0..WORDS {
            self.0[word] |= other.0[word];
        }
        self
    }
}
