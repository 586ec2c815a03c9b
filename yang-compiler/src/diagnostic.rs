//! Errors and warnings, with the source text that they are about.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use yang_schema::__private::shortened;

/// How many errors, and how many warnings, one run keeps.
const KEPT: usize = 1000;
/// How many bytes of a line are kept on each side of the place.
const CONTEXT: usize = 400;

/// One error or warning. It displays with its file, line, column and source line.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic {
    is_error: bool,
    message: String,
    place: Option<Place>,
}

#[derive(Clone, PartialEq, Eq)]
struct Place {
    file: PathBuf,
    line: usize,
    column: usize,
    excerpt: String,
    marked: Range<usize>,
}

impl Place {
    fn new(file: &Path, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..]
            .find(['\r', '\n'])
            .map_or(text.len(), |length| start + length);
        let from = text
            .floor_char_boundary(start.saturating_sub(CONTEXT))
            .max(line_start);
        let to = text.floor_char_boundary(start + CONTEXT).min(line_end);
        let printable =
            |text: &str| text.replace(|c: char| c.is_control() && c != '\t', "\u{FFFD}");
        let end = text.floor_char_boundary(span.end).clamp(start, to);
        let [before, marked, after] =
            [from..start, start..end, end..to].map(|part| printable(&text[part]));
        Self {
            file: file.to_owned(),
            line: text[..start].matches('\n').count() + 1,
            column: text[line_start..start].chars().count() + 1,
            marked: before.len()..before.len() + marked.len(),
            excerpt: before + &marked + &after,
        }
    }
}

impl Diagnostic {
    /// A warning that is about no place in a module.
    #[doc(hidden)]
    pub fn warning(message: impl Into<String>) -> Self {
        Self {
            is_error: false,
            message: message.into(),
            place: None,
        }
    }

    /// Whether it stops compilation.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file, and the line and column counted from 1, if it is about a place in a module.
    pub fn location(&self) -> Option<(&Path, usize, usize)> {
        self.place
            .as_ref()
            .map(|place| (place.file.as_path(), place.line, place.column))
    }

    /// What `Display` gives, in a terminal's colours.
    pub fn colored(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let level = if self.is_error {
            Level::ERROR
        } else {
            Level::WARNING
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some(place) = &self.place {
            let snippet = Snippet::source(&place.excerpt)
                .path(place.file.to_string_lossy())
                .line_start(place.line)
                .annotation(AnnotationKind::Primary.span(place.marked.clone()));
            group = group.element(snippet);
        }
        renderer.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Everything found wrong in one run. `Debug` reads like `Display`, so `main` can return it.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Vec<Diagnostic>);

impl Error {
    pub(crate) fn from_diagnostics(diagnostics: Vec<Diagnostic>) -> Self {
        Self(diagnostics)
    }

    /// An error that is about no place in a module.
    #[doc(hidden)]
    pub fn new(message: impl Into<String>) -> Self {
        Self(vec![Diagnostic {
            is_error: true,
            message: message.into(),
            place: None,
        }])
    }

    /// The errors and the warnings, by file and line.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = self.0.iter().filter(|diagnostic| diagnostic.is_error);
        f.write_str(
            &errors
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join("\n\n"),
        )
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the YANG modules were refused\n\n{self}")
    }
}

impl std::error::Error for Error {}

/// A stretch of a file.
pub(crate) struct Span<'a> {
    pub file: &'a Path,
    pub text: &'a str,
    pub range: Range<usize>,
}

/// Collects diagnostics while the passes go on, so that one run shows them all.
#[derive(Default)]
pub(crate) struct Report(RefCell<Collected>);

#[derive(Default)]
struct Collected {
    diagnostics: Vec<Diagnostic>,
    /// A flaw in a grouping is met once for each use.
    seen: HashSet<(PathBuf, usize, String)>,
    /// Warnings, then errors.
    counts: [usize; 2],
}

impl Report {
    pub fn error<'a>(&self, at: impl Into<Span<'a>>, message: impl AsRef<str>) {
        self.add(true, Some(at.into()), message.as_ref());
    }

    pub fn warning<'a>(&self, at: impl Into<Span<'a>>, message: impl AsRef<str>) {
        self.add(false, Some(at.into()), message.as_ref());
    }

    pub fn add(&self, is_error: bool, at: Option<Span<'_>>, message: &str) {
        let collected = &mut *self.0.borrow_mut();
        let count = &mut collected.counts[usize::from(is_error)];
        if *count > KEPT {
            return;
        }
        let (file, offset) = at
            .as_ref()
            .map_or((Path::new(""), 0), |at| (at.file, at.range.start));
        if !collected
            .seen
            .insert((file.to_owned(), offset, message.to_owned()))
        {
            return;
        }
        *count += 1;
        let (message, place) = if *count > KEPT {
            (
                format!("there are more than {KEPT} of these; the rest are not shown"),
                None,
            )
        } else {
            (
                shortened(message, 2000),
                at.map(|at| Place::new(at.file, at.text, at.range)),
            )
        };
        collected.diagnostics.push(Diagnostic {
            is_error,
            message,
            place,
        });
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        let mut diagnostics = self.0.into_inner().diagnostics;
        diagnostics.sort_by(|a, b| a.location().cmp(&b.location()));
        diagnostics
    }
}
