//! Collecting the flaws of one run, and deciding which of them stop it.
//!
//! Users cannot edit their vendors' modules, so each flaw is reported in one of three ways:
//!
//! - [`Report::warning`]: it leaves no doubt about types and data. The pass applies the one meaning
//!   that the text can have.
//! - [`Report::doubt`]: it does. The pass leaves the faulty statement out and goes on. That is an
//!   error unless the caller has asked for lenient modules.
//! - [`Report::error`]: the fault is the caller's, or a limit is passed.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use yang_schema::__private::shortened;

use crate::diagnostic::{Diagnostic, Effect, Place};
use crate::options::Strictness;

/// How many findings of each [`Weight`] one run keeps.
const KEPT: usize = 1000;
const MAX_MESSAGE_CHARS: usize = 2000;

/// A stretch of a file.
pub struct Span<'a> {
    pub file: &'a Path,
    pub text: &'a str,
    pub range: Range<usize>,
}

/// What lenient mode does about a doubt.
#[derive(Clone)]
pub enum Remedy {
    /// Leaves out what the words name, such as "this restriction".
    LeaveOut(String),
    /// Takes this `name@revision` in place of one that is not there.
    Take(String),
}

impl<T: Display> From<T> for Remedy {
    fn from(what: T) -> Self {
        Self::LeaveOut(what.to_string())
    }
}

/// Of two findings at one position, the heavier is shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    Warning,

    Absence,
    Consequence,
    Doubt,
    Error,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Message(String),
    Position(PathBuf, usize),
}

#[derive(Clone)]
struct Finding {
    weight: Weight,
    message: String,
    remedy: Option<Remedy>,
    place: Option<Place>,
}

#[derive(Clone, Default)]
struct Findings {
    /// A flaw in a grouping is met once for each use, and is kept once.
    kept: BTreeMap<Key, Finding>,
    counts: BTreeMap<Weight, usize>,
}

/// Collects findings while the passes go on, so that one run shows them all.
#[derive(Clone, Default)]
pub struct Report(RefCell<Findings>);

impl Report {
    /// Stops compilation in every mode.
    pub fn error<'a>(&self, at: impl Into<Option<Span<'a>>>, message: impl AsRef<str>) {
        self.add(Weight::Error, at.into(), message.as_ref(), None);
    }

    /// A flaw that leaves types or data in doubt.
    pub fn doubt<'a>(
        &self,
        at: impl Into<Option<Span<'a>>>,
        message: impl AsRef<str>,
        remedy: impl Into<Remedy>,
    ) {
        let remedy = Some(remedy.into());
        self.add(Weight::Doubt, at.into(), message.as_ref(), remedy);
    }

    /// A doubt that follows from one elsewhere. Beside the error for that one it would be noise,
    /// but lenient mode must say all that it leaves out.
    pub fn consequence<'a>(
        &self,
        at: impl Into<Option<Span<'a>>>,
        message: impl AsRef<str>,
        remedy: impl Into<Remedy>,
    ) {
        let remedy = Some(remedy.into());
        self.add(Weight::Consequence, at.into(), message.as_ref(), remedy);
    }

    /// A flaw that leaves no doubt about types and data.
    pub fn warning<'a>(&self, at: impl Into<Option<Span<'a>>>, message: impl AsRef<str>) {
        self.add(Weight::Warning, at.into(), message.as_ref(), None);
    }

    /// A warning that the schema lacks something which the device has.
    pub fn absence<'a>(&self, at: impl Into<Option<Span<'a>>>, message: impl AsRef<str>) {
        self.add(Weight::Absence, at.into(), message.as_ref(), None);
    }

    fn add(&self, weight: Weight, at: Option<Span<'_>>, message: &str, remedy: Option<Remedy>) {
        let findings = &mut *self.0.borrow_mut();
        let key = match &at {
            Some(at) => Key::Position(at.file.to_owned(), at.range.start),
            None => Key::Message(message.to_owned()),
        };
        let known = findings.kept.get(&key);
        if known.is_some_and(|known| known.weight >= weight) {
            return;
        }
        let count = findings.counts.entry(weight).or_default();
        *count += 1;
        let (key, finding) = if *count > KEPT {
            let message = format!("there are more than {KEPT} of these; the rest are not shown");
            let finding = Finding {
                weight,
                message,
                remedy: remedy.map(|_| "each faulty statement".into()),
                place: None,
            };
            (Key::Message(format!("~{}", weight as u8)), finding)
        } else {
            let finding = Finding {
                weight,
                message: shortened(message, MAX_MESSAGE_CHARS),
                remedy,
                place: at.map(|at| Place::new(at.file, at.text, at.range)),
            };
            (key, finding)
        };
        findings.kept.insert(key, finding);
    }

    pub fn has_errors(&self) -> bool {
        self.0.borrow().counts.contains_key(&Weight::Error)
    }

    pub fn doubts(&self) -> usize {
        let findings = self.0.borrow();
        let weights = findings.kept.values().map(|finding| finding.weight);
        weights.filter(|&weight| weight == Weight::Doubt).count()
    }

    pub fn has_doubt_within(&self, span: &Span<'_>) -> bool {
        let findings = self.0.borrow();
        let mut within = findings.kept.range(keys_within(span));
        within.any(|(_, finding)| finding.weight == Weight::Doubt)
    }

    /// Makes a warning of each doubt in `span`, a stretch of text that gives the schema nothing.
    pub fn excuse(&self, span: &Span<'_>) {
        for (_, finding) in self.0.borrow_mut().kept.range_mut(keys_within(span)) {
            if finding.weight == Weight::Doubt {
                finding.weight = Weight::Warning;
                finding.remedy = None;
            }
        }
    }

    /// The diagnostics, by file and line.
    pub fn finish(self, strictness: Strictness) -> Vec<Diagnostic> {
        let hides_consequences = strictness == Strictness::Strict && self.doubts() > 0;
        let findings = self.0.into_inner().kept.into_values();
        findings
            .filter(|finding| !(hides_consequences && finding.weight == Weight::Consequence))
            .map(|finding| finding.into_diagnostic(strictness))
            .collect()
    }
}

fn keys_within(span: &Span<'_>) -> Range<Key> {
    let key = |offset| Key::Position(span.file.to_owned(), offset);
    key(span.range.start)..key(span.range.end)
}

impl Finding {
    fn into_diagnostic(self, strictness: Strictness) -> Diagnostic {
        let mut message = self.message;
        let mut help = None;
        let effect = match (self.remedy, strictness) {
            (Some(remedy), Strictness::Strict) => {
                let action = match remedy {
                    Remedy::LeaveOut(what) => format!("leaves out {what}"),
                    Remedy::Take(label) => format!("takes {label}"),
                };
                help = Some(format!(
                    "--lenient-modules (in Rust, lenient_modules) {action} and loads the rest"
                ));
                Effect::Refused
            }
            (Some(remedy), Strictness::Lenient) => {
                message = match remedy {
                    Remedy::LeaveOut(what) => format!("{what} is left out: {message}"),
                    Remedy::Take(label) => format!("{label} is taken: {message}"),
                };
                Effect::Incomplete
            }
            (None, _) => match self.weight {
                Weight::Error => Effect::Refused,
                Weight::Absence => Effect::Incomplete,
                _ => Effect::Harmless,
            },
        };
        Diagnostic {
            effect,
            message,
            help,
            place: self.place,
        }
    }
}
