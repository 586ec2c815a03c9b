//! Matching at run time.
//!
//! A Unicode class costs an automaton thousands of states for each time that it is repeated, so
//! `\p{L}{1,1983}` would be enormous. A pattern can tell only a few kinds of non-ASCII character
//! apart, though. Each kind gets one byte from 0x80 up, and the automaton runs over those bytes.

use std::collections::HashMap;

use regex_automata::meta::Regex;
use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look,
};

pub(super) struct Matcher {
    regex: Regex,
    /// `None` for a pattern with too many kinds of character, which runs over UTF-8.
    alphabet: Option<Alphabet>,
}

/// The first character of each run of non-ASCII characters, and the byte that stands for the run.
struct Alphabet(Vec<(char, u8)>);

impl Matcher {
    pub fn new(hir: &Hir) -> Option<Self> {
        let alphabet = Alphabet::of(hir);
        let body = alphabet
            .as_ref()
            .map_or_else(|| hir.clone(), |alphabet| alphabet.apply(hir));
        let config = Regex::config()
            .utf8_empty(false)
            .which_captures(WhichCaptures::Implicit)
            .auto_prefilter(false)
            .nfa_size_limit(Some(1 << 30));
        let whole = Hir::concat(vec![Hir::look(Look::Start), body, Hir::look(Look::End)]);
        let regex = Regex::builder()
            .configure(config)
            .build_from_hir(&whole)
            .ok()?;
        Some(Self { regex, alphabet })
    }

    #[inline]
    pub fn matches(&self, text: &str) -> bool {
        let run = |bytes: &[u8]| {
            self.regex
                .is_match(Input::new(bytes).anchored(Anchored::Yes))
        };
        match &self.alphabet {
            Some(alphabet) if !text.is_ascii() => {
                run(&text.chars().map(|c| alphabet.byte(c)).collect::<Vec<_>>())
            }
            _ => run(text.as_bytes()),
        }
    }
}

impl Alphabet {
    fn of(hir: &Hir) -> Option<Self> {
        let mut classes = Vec::new();
        collect_classes(hir, &mut classes);
        let mut starts = vec!['\u{80}'];
        for range in classes.iter().flat_map(ClassUnicode::ranges) {
            starts.push(range.start());
            starts.extend((range.end()..=char::MAX).nth(1));
        }
        starts.retain(|start| !start.is_ascii());
        starts.sort_unstable();
        starts.dedup();

        let mut kinds: HashMap<Vec<bool>, usize> = HashMap::new();
        let runs = starts.into_iter().map(|start| {
            let next = 0x80 + kinds.len();
            let signature = classes.iter().map(|class| contains(class, start)).collect();
            Some((
                start,
                u8::try_from(*kinds.entry(signature).or_insert(next)).ok()?,
            ))
        });
        runs.collect::<Option<_>>().map(Self)
    }

    fn byte(&self, c: char) -> u8 {
        match self.0.partition_point(|&(start, _)| start <= c) {
            0 => c as u8,
            after => self.0[after - 1].1,
        }
    }

    fn apply(&self, hir: &Hir) -> Hir {
        let all = |subs: &[Hir]| subs.iter().map(|sub| self.apply(sub)).collect();
        match hir.kind() {
            HirKind::Literal(literal) => {
                let text = String::from_utf8_lossy(&literal.0);
                Hir::literal(text.chars().map(|c| self.byte(c)).collect::<Vec<_>>())
            }
            HirKind::Class(Class::Unicode(class)) => {
                let ascii = class
                    .ranges()
                    .iter()
                    .filter(|range| range.start().is_ascii());
                let ascii = ascii.map(|range| (range.start() as u8, range.end().min('\x7F') as u8));
                let others = self.0.iter().filter(|&&(start, _)| contains(class, start));
                let ranges = ascii.chain(others.map(|&(_, byte)| (byte, byte)));
                let ranges = ranges.map(|(low, high)| ClassBytesRange::new(low, high));
                Hir::class(Class::Bytes(ClassBytes::new(ranges)))
            }
            HirKind::Repetition(repeat) => Hir::repetition(repeat.with(self.apply(&repeat.sub))),
            HirKind::Concat(subs) => Hir::concat(all(subs)),
            HirKind::Alternation(subs) => Hir::alternation(all(subs)),
            _ => hir.clone(),
        }
    }
}

fn contains(class: &ClassUnicode, c: char) -> bool {
    let ranges = class.ranges();
    ranges
        .get(ranges.partition_point(|range| range.end() < c))
        .is_some_and(|r| r.start() <= c)
}

/// Gathers the distinct classes and characters that reach past ASCII.
fn collect_classes(hir: &Hir, classes: &mut Vec<ClassUnicode>) {
    let mut add = |class: ClassUnicode| {
        if !class.is_ascii() && !classes.contains(&class) {
            classes.push(class);
        }
    };
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => add(class.clone()),
        HirKind::Literal(literal) => {
            for c in String::from_utf8_lossy(&literal.0)
                .chars()
                .filter(|c| !c.is_ascii())
            {
                add(ClassUnicode::new([ClassUnicodeRange::new(c, c)]));
            }
        }
        kind => kind
            .subs()
            .iter()
            .for_each(|sub| collect_classes(sub, classes)),
    }
}
