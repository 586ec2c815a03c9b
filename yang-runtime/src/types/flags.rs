//! The storage of a generated `bits` type.
//!
//! A type may have any number of bits, at positions up to 2³² − 1, which no integer of `bitflags`
//! holds. So a bit is stored by its rank in its type rather than by its position.
#![allow(missing_docs)]

use yang_schema::__private::{Scalar, Value};
use yang_schema::Symbol;

/// The position and name of each bit of a type, ascending.
pub type Bits = &'static [(u32, &'static str)];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Flags<const WORDS: usize>([u32; WORDS]);

impl<const WORDS: usize> Flags<WORDS> {
    pub const NONE: Self = Self([0; WORDS]);

    pub const fn bit(rank: usize) -> Self {
        let mut flags = Self::NONE;
        flags.0[rank / 32] = 1 << (rank % 32);
        flags
    }

    pub const fn union(mut self, other: Self) -> Self {
        let mut word = 0;
        while word < WORDS {
            self.0[word] |= other.0[word];
            word += 1;
        }
        self
    }

    pub const fn without(mut self, other: Self) -> Self {
        let mut word = 0;
        while word < WORDS {
            self.0[word] &= !other.0[word];
            word += 1;
        }
        self
    }

    pub fn ranks(self) -> impl Iterator<Item = usize> {
        (0..WORDS * 32).filter(move |rank| self.0[rank / 32] >> (rank % 32) & 1 == 1)
    }

    pub fn from_scalar(scalar: Scalar<'_>, bits: Bits) -> Option<Self> {
        let Value::Bits(set) = scalar.value else {
            return None;
        };
        set.iter().try_fold(Self::NONE, |flags, (position, _)| {
            Some(flags.union(Self::bit(
                bits.binary_search_by_key(position, |bit| bit.0).ok()?,
            )))
        })
    }
}

pub fn bit_set(ranks: &mut dyn Iterator<Item = usize>, bits: Bits) -> Scalar<'static> {
    Value::Bits(
        ranks
            .map(|rank| (bits[rank].0, Symbol::from_static(bits[rank].1)))
            .collect(),
    )
    .into()
}
