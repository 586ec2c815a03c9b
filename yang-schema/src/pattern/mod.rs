//! `pattern` statements: XSD regular expressions, matched in linear time.

mod blocks;
mod matcher;
mod program;
mod xsd;

use std::fmt;
use std::sync::{Arc, OnceLock};

use matcher::Matcher;
pub use program::program_matches;
use regex_syntax::hir::Hir;

use crate::error_info::ErrorInfo;
use crate::symbol::Symbol;
use crate::text::shortened;

/// The default limit on the characters and classes of a pattern, with its repeats written out.
pub const MAX_PATTERN_SIZE: usize = 1_000_000;

/// What `^` and `$` mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// They are ordinary characters (RFC 7950 9.4.5).
    #[default]
    Xsd,
    /// They are anchors.
    Posix,
}

/// The regular expression of a `pattern` statement. Its automaton is built on first use, and shared
/// by its clones.
#[derive(Clone)]
pub struct Pattern(Arc<Inner>);

struct Inner {
    source: Symbol,
    dialect: Dialect,
    inverted: bool,
    error: ErrorInfo,
    matcher: OnceLock<Option<Matcher>>,
}

/// The error for a pattern that is not a valid regular expression, or is too large.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternError(String);

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for PatternError {}

impl Pattern {
    /// Creates a pattern from an XSD regular expression. This fails if the expression is invalid or
    /// too large.
    pub fn new(source: &str) -> Result<Self, PatternError> {
        let pattern = Self::unchecked(source.into(), Dialect::Xsd, false, ErrorInfo::default());
        pattern.check(MAX_PATTERN_SIZE)?;
        Ok(pattern)
    }

    #[doc(hidden)]
    pub fn unchecked(source: Symbol, dialect: Dialect, inverted: bool, error: ErrorInfo) -> Self {
        Self(Arc::new(Inner {
            source,
            dialect,
            inverted,
            error,
            matcher: OnceLock::new(),
        }))
    }

    #[doc(hidden)]
    pub fn check(&self, max_size: usize) -> Result<(), PatternError> {
        let size = xsd::expanded_size(&self.hir()?);
        if size > max_size {
            let reason = format!("with its repeats written out it is past the limit of {max_size}");
            return Err(PatternError(reason));
        }
        Ok(())
    }

    /// The syntax tree, for generating text that matches.
    #[doc(hidden)]
    pub fn hir(&self) -> Result<Hir, PatternError> {
        xsd::parse(&self.0.source, self.0.dialect).map_err(PatternError)
    }

    /// The form that [`program_matches`] runs at compile time.
    #[doc(hidden)]
    pub fn program(&self) -> Vec<u32> {
        program::compile(&self.hir().unwrap_or_else(|_| Hir::fail()))
    }

    #[doc(hidden)]
    pub fn dialect(&self) -> Dialect {
        self.0.dialect
    }

    /// The rule in words.
    #[doc(hidden)]
    pub fn requirement(&self) -> String {
        let not = if self.0.inverted { "not " } else { "" };
        format!(
            "it must {not}match the pattern '{}'",
            shortened(&self.0.source, 200)
        )
    }

    /// Returns the regular expression as it was written.
    pub fn source(&self) -> &str {
        &self.0.source
    }

    /// Returns `true` if the pattern has `modifier invert-match`.
    pub fn is_inverted(&self) -> bool {
        self.0.inverted
    }

    /// Returns the `error-message` and `error-app-tag` that the model gives for text that the
    /// pattern refuses.
    pub fn error(&self) -> &ErrorInfo {
        &self.0.error
    }

    /// Returns `true` if the whole of `text` matches the expression. For an inverted pattern, it
    /// returns `true` if the text does not match.
    #[inline]
    pub fn allows(&self, text: &str) -> bool {
        let matcher = self
            .0
            .matcher
            .get_or_init(|| Matcher::new(&self.hir().ok()?));
        matcher
            .as_ref()
            .is_some_and(|matcher| matcher.matches(text) != self.0.inverted)
    }

    /// The same for all clones, and for no other pattern.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pattern")
            .field("source", &self.0.source)
            .field("inverted", &self.0.inverted)
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(source: &str, dialect: Dialect, good: &[&str], bad: &[&str]) {
        let pattern = Pattern::unchecked(source.into(), dialect, false, ErrorInfo::default());
        pattern.check(MAX_PATTERN_SIZE).unwrap();
        for (texts, expected) in [(good, true), (bad, false)] {
            for text in texts {
                assert_eq!(pattern.allows(text), expected, "{source} on {text}");
                let constant = program_matches::<64>(&pattern.program(), text);
                assert_eq!(constant, expected, "{source} on {text}, as a program");
            }
        }
    }

    #[test]
    fn xsd_rules() {
        let xsd = Dialect::Xsd;
        check("a|bc", xsd, &["a", "bc"], &["ac", "abc", "", "a\n"]);
        check(r"^\d+$", xsd, &["^12$", "^٣$"], &["12"]);
        check("[a-z-[aeiou]]+", xsd, &["rhythm"], &["rhyme"]);
        check("[^a-z-[0-9]]", xsd, &["A", "é"], &["a", "5"]);
        check(r"\p{IsBasicLatin}\P{IsGreek}", xsd, &["aé"], &["éa", "aλ"]);
        check(r"\i\c*", xsd, &["_a-1.é"], &["1a", "a b"]);
        check(r"\w+", xsd, &["a$é1"], &["a-b", "a_b", "a b"]);
        check(r"\s.", xsd, &[" é"], &["\u{A0}a", " \n", " \r"]);
        check(r"[+\--/][-a][a-]", xsd, &[".--", "+aa"], &[",aa"]);
        check("(a*){2,3}(|b)", xsd, &["", "aaaab"], &["bb"]);
    }

    #[test]
    fn long_repeats_of_large_classes() {
        let most = "é".repeat(1983);
        let too_many = "a".repeat(1984);
        check(
            r"[\p{L}\p{N}]{1,1983}",
            Dialect::Xsd,
            &["a", &most],
            &["", &too_many],
        );
    }

    #[test]
    fn posix_anchors() {
        check(
            "^a$|^(b|[$])$",
            Dialect::Posix,
            &["a", "b", "$"],
            &["^a$", "ab"],
        );
    }

    #[test]
    fn bad_patterns_are_refused() {
        let deep = "(".repeat(10_000);
        for source in [
            "(",
            "a)",
            "[a",
            "[b-a]",
            "*a",
            "a{3,2}",
            r"\p{Nope}",
            r"\",
            "[]",
            &deep,
        ] {
            assert!(Pattern::new(source).is_err(), "{source}");
        }
        let error = Pattern::new("((a{1000}){1000}){1000}").unwrap_err();
        assert!(error.to_string().contains("limit"));
    }
}
