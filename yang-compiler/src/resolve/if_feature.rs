//! The syntax of an `if-feature` expression (RFC 7950 7.20.2).

use std::iter::Peekable;
use std::vec::IntoIter;

use super::Definitions;
use crate::syntax::Stmt;

const MAX_NESTING: usize = 32;

pub enum Condition<'a> {
    Feature(Stmt<'a>),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl<'a> Condition<'a> {
    /// One that is faulty is reported, and always holds.
    pub fn read(if_feature: Stmt<'a>, definitions: &Definitions<'a>) -> Self {
        let mut parser = Parser {
            at: if_feature,
            definitions,
            tokens: tokens(if_feature.argument()).into_iter().peekable(),
        };
        let parsed = parser.any(0).filter(|_| parser.tokens.peek().is_none());
        let report = definitions.report;
        match parsed {
            // If a feature is unknown, that has been said of this same statement, and stands.
            None => report.doubt(
                if_feature,
                "expected features joined by and, or, not and parentheses",
                "this if-feature",
            ),
            Some(Self::Feature(_)) => {}
            Some(_) if if_feature.file.is_version_1_1 => {}
            Some(_) => report.warning(
                if_feature,
                "an if-feature expression needs \"yang-version 1.1\"",
            ),
        }
        parsed.unwrap_or(Self::All(Vec::new()))
    }

    /// Each feature that it names.
    pub fn features(&self) -> Vec<Stmt<'a>> {
        match self {
            Self::Feature(feature) => vec![*feature],
            Self::Not(inner) => inner.features(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::features).collect(),
        }
    }
}

fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    for piece in text.split_inclusive(['(', ')']) {
        let words = piece.trim_end_matches(['(', ')']);
        tokens.extend(words.split_whitespace());
        tokens.extend(Some(&piece[words.len()..]).filter(|bracket| !bracket.is_empty()));
    }
    tokens
}

struct Parser<'a, 'd> {
    at: Stmt<'a>,
    definitions: &'d Definitions<'a>,
    tokens: Peekable<IntoIter<&'a str>>,
}

impl<'a> Parser<'a, '_> {
    fn any(&mut self, depth: usize) -> Option<Condition<'a>> {
        let join = |mut parts: Vec<_>, joined: fn(_) -> _| match parts.len() {
            1 => parts.remove(0),
            _ => joined(parts),
        };
        let mut any = Vec::new();
        while any.is_empty() || self.tokens.next_if_eq(&"or").is_some() {
            let mut all = Vec::new();
            while all.is_empty() || self.tokens.next_if_eq(&"and").is_some() {
                all.push(self.factor(depth)?);
            }
            any.push(join(all, Condition::All));
        }
        Some(join(any, Condition::Any))
    }

    fn factor(&mut self, depth: usize) -> Option<Condition<'a>> {
        match self.tokens.next().filter(|_| depth < MAX_NESTING)? {
            "not" => Some(Condition::Not(Box::new(self.factor(depth + 1)?))),
            "(" => self
                .any(depth + 1)
                .filter(|_| self.tokens.next() == Some(")")),
            ")" | "and" | "or" => None,
            name => self
                .definitions
                .find(self.at, "feature", name)
                .map(Condition::Feature),
        }
    }
}
