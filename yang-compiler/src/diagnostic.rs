//! Errors and warnings, with the source text that they are about.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// How many bytes of a line are kept on each side of the place.
const CONTEXT: usize = 400;

/// One error or warning about YANG modules. `Display` prints it with its file, line, column and
/// source line.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) effect: Effect,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    pub(crate) place: Option<Place>,
}

/// What a flaw means for the schema.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    Harmless,
    Incomplete,
    Refused,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Place {
    file: PathBuf,
    line: usize,
    column: usize,
    excerpt: String,
    marked: Range<usize>,
}

impl Place {
    pub fn new(file: &Path, text: &str, span: Range<usize>) -> Self {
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
            effect: Effect::Harmless,
            help: None,
            message: message.into(),
            place: None,
        }
    }

    /// Returns `true` for an error, which makes compilation fail, and `false` for a warning.
    pub fn is_error(&self) -> bool {
        self.effect == Effect::Refused
    }

    /// Returns `true` for a warning that the schema differs from what was asked for: a faulty
    /// statement or a missing module was left out, or another revision was taken.
    pub fn is_omission(&self) -> bool {
        self.effect == Effect::Incomplete
    }

    /// Returns the message alone, without the file, line or source text.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Returns the file, line and column, if the diagnostic is about a place in a module. Lines and
    /// columns count from 1.
    pub fn location(&self) -> Option<(&Path, usize, usize)> {
        self.place
            .as_ref()
            .map(|place| (place.file.as_path(), place.line, place.column))
    }

    /// Returns the text that `Display` prints, with the escape codes that colour it in a terminal.
    pub fn colored(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let level = if self.is_error() {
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
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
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

/// The error of compiling modules or generating code. It holds every problem that was found.
///
/// `Debug` prints the same text as `Display`, so the error is readable when `main` returns it.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Vec<Diagnostic>);

impl Error {
    pub(crate) fn from_diagnostics(diagnostics: Vec<Diagnostic>) -> Self {
        Self(diagnostics)
    }

    /// The warnings of a run that allows none, as errors.
    pub(crate) fn denying(mut warnings: Vec<Diagnostic>) -> Self {
        for warning in &mut warnings {
            warning.effect = Effect::Refused;
            warning.help = Some("this warning is an error because warnings are denied".to_owned());
        }
        Self(warnings)
    }

    /// An error that is about no place in a module.
    #[doc(hidden)]
    pub fn new(message: impl Into<String>) -> Self {
        Self(vec![Diagnostic {
            effect: Effect::Refused,
            message: message.into(),
            help: None,
            place: None,
        }])
    }

    /// Returns the errors and the warnings, sorted by file and line.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = self.0.iter().filter(|diagnostic| diagnostic.is_error());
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
