//! Matching at compile time, where no regex crate can run.
//!
//! A program is the syntax tree in prefix order. Each node is its operation, its own length in
//! words, and its operands. Running a node turns the set of byte offsets where it may start into
//! the set where it may end, so nothing backtracks.
//!
//! Generated crates hold programs: the encoding must stay as it is.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use crate::text::char_at;

/// Operands: ascending pairs of first and last code point.
const CLASS: u32 = 0;
/// Operands: nodes.
const CONCAT: u32 = 1;
/// Operands: nodes.
const ALTERNATION: u32 = 2;
/// Operands: the least count, the greatest or `u32::MAX`, and a node.
const REPEAT: u32 = 3;
const START: u32 = 4;
const END: u32 = 5;

pub(super) fn compile(hir: &Hir) -> Vec<u32> {
    let node = |operation, operands: Vec<u32>| {
        [vec![operation, operands.len() as u32 + 2], operands].concat()
    };
    let all = |subs: &[Hir]| subs.iter().flat_map(compile).collect();
    match hir.kind() {
        HirKind::Empty => node(CONCAT, Vec::new()),
        HirKind::Literal(literal) => {
            let text = String::from_utf8_lossy(&literal.0);
            node(
                CONCAT,
                text.chars()
                    .flat_map(|c| node(CLASS, vec![c.into(); 2]))
                    .collect(),
            )
        }
        HirKind::Class(Class::Unicode(class)) => node(
            CLASS,
            class
                .iter()
                .flat_map(|r| [r.start().into(), r.end().into()])
                .collect(),
        ),
        HirKind::Class(Class::Bytes(class)) => node(
            CLASS,
            class
                .iter()
                .flat_map(|r| [r.start().into(), r.end().into()])
                .collect(),
        ),
        HirKind::Look(look) => node(if *look == Look::Start { START } else { END }, Vec::new()),
        HirKind::Repetition(repeat) => {
            let counts = vec![repeat.min, repeat.max.unwrap_or(u32::MAX)];
            node(REPEAT, [counts, compile(&repeat.sub)].concat())
        }
        HirKind::Capture(capture) => compile(&capture.sub),
        HirKind::Concat(subs) => node(CONCAT, all(subs)),
        HirKind::Alternation(subs) => node(ALTERNATION, all(subs)),
    }
}

/// Whether all of `text` matches. `WORDS` must be more than `text.len() / 64`.
pub const fn program_matches<const WORDS: usize>(program: &[u32], text: &str) -> bool {
    run(program, text.as_bytes(), Offsets::<WORDS>::NONE.with(0)).has(text.len())
}

const fn run<const WORDS: usize>(
    node: &[u32],
    text: &[u8],
    from: Offsets<WORDS>,
) -> Offsets<WORDS> {
    if from.is_empty() {
        return from;
    }
    let mut operands = node.split_at(node[1] as usize).0.split_at(2).1;
    let mut reached = Offsets::NONE;
    match node[0] {
        CLASS => {
            let mut left = from;
            while let Some(offset) = left.pop()
                && offset < text.len()
            {
                let (code, length) = char_at(text, offset);
                if class_contains(operands, code) {
                    reached = reached.with(offset + length);
                }
            }
        }
        CONCAT => {
            reached = from;
            while !operands.is_empty() {
                reached = run(operands, text, reached);
                operands = operands.split_at(operands[1] as usize).1;
            }
        }
        ALTERNATION => {
            while !operands.is_empty() {
                reached = reached.union(run(operands, text, from));
                operands = operands.split_at(operands[1] as usize).1;
            }
        }
        REPEAT => {
            let (counts, sub) = operands.split_at(2);
            let mut frontier = from;
            let mut count = 0;
            while !frontier.is_empty() {
                if count >= counts[0] {
                    frontier = frontier.without(reached);
                    reached = reached.union(frontier);
                }
                if count == counts[1] {
                    break;
                }
                frontier = run(sub, text, frontier);
                count += 1;
            }
        }
        anchor => {
            let offset = if anchor == START { 0 } else { text.len() };
            if from.has(offset) {
                reached = reached.with(offset);
            }
        }
    }
    reached
}

const fn class_contains(bounds: &[u32], code: u32) -> bool {
    let mut low = 0;
    let mut high = bounds.len() / 2;
    while low < high {
        let middle = (low + high) / 2;
        if code < bounds[2 * middle] {
            high = middle;
        } else if code > bounds[2 * middle + 1] {
            low = middle + 1;
        } else {
            return true;
        }
    }
    false
}

#[derive(Clone, Copy)]
struct Offsets<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Offsets<WORDS> {
    const NONE: Self = Self([0; WORDS]);

    const fn has(&self, offset: usize) -> bool {
        self.0[offset / 64] >> (offset % 64) & 1 == 1
    }

    const fn with(mut self, offset: usize) -> Self {
        self.0[offset / 64] |= 1 << (offset % 64);
        self
    }

    const fn is_empty(mut self) -> bool {
        self.pop().is_none()
    }

    /// Removes the smallest offset.
    const fn pop(&mut self) -> Option<usize> {
        let mut word = 0;
        while word < WORDS {
            let bits = self.0[word];
            if bits != 0 {
                self.0[word] = bits & (bits - 1);
                return Some(word * 64 + bits.trailing_zeros() as usize);
            }
            word += 1;
        }
        None
    }

    const fn union(mut self, other: Self) -> Self {
        let mut word = 0;
        while word < WORDS {
            self.0[word] |= other.0[word];
            word += 1;
        }
        self
    }

    const fn without(mut self, other: Self) -> Self {
        let mut word = 0;
        while word < WORDS {
            self.0[word] &= !other.0[word];
            word += 1;
        }
        self
    }
}
