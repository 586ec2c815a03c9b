//! Errors and warnings about data.

use std::borrow::Cow;
use std::{fmt, io};

use yang_schema::__private::{Value, quoted, shortened};
use yang_schema::{InstanceIdentifier, NodeId, Schema, Selector, Symbol, ValueError};

/// How many characters of a key a path in a message shows.
const KEY_CHARS: usize = 120;

/// One error or warning, with what NETCONF and RESTCONF report about it.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) tag: Cow<'static, str>,
    pub(crate) app_tag: Option<String>,
    pub(crate) layer: Cow<'static, str>,
    pub(crate) message: String,
    /// The `error-message` of the model, which goes to a peer in place of `message`.
    pub(crate) model_message: Option<String>,
    pub(crate) path: Option<Location>,
    pub(crate) position: Option<Position>,
    pub(crate) is_warning: bool,
    pub(crate) info: Vec<(String, Location)>,
}

/// A path, or other text that goes where one would.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub text: String,
    /// The steps, and the namespace of each module in them, to write the path in XML.
    pub steps: Option<(InstanceIdentifier, Vec<(Symbol, Symbol)>)>,
}

impl Location {
    pub fn text(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            steps: None,
        }
    }

    /// A path that starts at `root`, less the keys that messages must not show.
    pub fn path(schema: &Schema, root: NodeId, path: &InstanceIdentifier) -> Self {
        let mut steps = path.steps().to_vec();
        let mut modules: Vec<Symbol> = steps.iter().map(|step| step.module.clone()).collect();
        let nodes = schema.path_nodes(root, path).unwrap_or_default();
        for (step, node) in steps.iter_mut().zip(nodes) {
            let values = match &mut step.selector {
                Selector::Keys(keys) => keys
                    .iter_mut()
                    .map(|key| &mut key.1)
                    .zip(schema[node].keys.clone())
                    .collect(),
                Selector::Value(value) => vec![(value, node)],
                Selector::None | Selector::Position(_) => Vec::new(),
            };
            for (scalar, leaf) in values {
                let text = scalar.value.text();
                let shown = if schema[leaf].sensitive {
                    "…".to_owned()
                } else {
                    shortened(&text, KEY_CHARS)
                };
                if shown != text || matches!(scalar.value, Value::Instance(_)) {
                    scalar.value = Value::String(shown.into());
                } else if let Value::Identity(name) = &scalar.value {
                    modules.extend(name.split(':').next().map(Symbol::from));
                }
            }
        }
        let namespaces = modules.into_iter().filter_map(|name| {
            schema
                .module(&name)
                .map(|module| (name, schema[module].namespace.clone()))
        });
        let path = InstanceIdentifier::from_steps(steps);
        Self {
            text: path.to_string(),
            steps: Some((path, namespaces.collect())),
        }
    }
}

/// Where in a document something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// In text. Both count from 1, the column in characters.
    Text {
        /// The line.
        line: usize,
        /// The column.
        column: usize,
    },
    /// In CBOR: the offset from the first byte.
    Byte(usize),
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text { line, column } => write!(f, "line {line}, column {column}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

impl Diagnostic {
    pub(crate) fn new(tag: &'static str, message: impl Into<String>) -> Self {
        Self {
            tag: tag.into(),
            app_tag: None,
            layer: "application".into(),
            message: message.into(),
            model_message: None,
            path: None,
            position: None,
            is_warning: false,
            info: Vec::new(),
        }
    }

    pub(crate) fn at(self, path: Location) -> Self {
        Self {
            path: Some(path),
            ..self
        }
    }

    /// The NETCONF `error-tag`, such as `invalid-value`.
    pub fn tag(&self) -> &str {
        &self.tag
    }

    /// The `error-app-tag`, such as `must-violation`.
    pub fn app_tag(&self) -> Option<&str> {
        self.app_tag.as_deref()
    }

    /// The `error-type`: `transport`, `rpc`, `protocol` or `application`.
    pub fn layer(&self) -> &str {
        &self.layer
    }

    /// The model's `error-message` if it has one, or else what was found and expected.
    pub fn message(&self) -> &str {
        self.model_message.as_deref().unwrap_or(&self.message)
    }

    /// The instance path of the node, such as `/lab:net/port[id='1']/mtu`.
    pub fn path(&self) -> Option<&str> {
        self.path.as_ref().map(|path| path.text.as_str())
    }

    /// Where in the document it is.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// The names and texts of its `error-info`, such as `bad-element`.
    pub fn info(&self) -> impl Iterator<Item = (&str, &str)> {
        self.info
            .iter()
            .map(|(name, value)| (name.as_str(), value.text.as_str()))
    }

    /// Whether its severity is `warning`.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A peer's error is hostile input like any other.
        let safe = |text: &str| shortened(text, 2000);
        if let Some(path) = self.path().filter(|path| *path != "/") {
            write!(f, "{}: ", safe(path))?;
        }
        // The words for a refused value have the model's in them already.
        if let Some(message) = self
            .model_message
            .as_ref()
            .filter(|_| self.tag != "invalid-value")
        {
            write!(f, "{}; ", safe(message))?;
        }
        write!(f, "{} [{}", safe(&self.message), safe(&self.tag))?;
        if let Some(app_tag) = &self.app_tag {
            write!(f, ", {}", safe(app_tag))?;
        }
        f.write_str("]")?;
        self.position
            .map_or(Ok(()), |position| write!(f, " at {position}"))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What went wrong, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is not well-formed JSON, XML or CBOR.
    Syntax,
    /// Data or a path does not fit the schema, or an encoding cannot carry it.
    Data,
    /// Validation found violations.
    Invalid,
    /// An edit or a merge does not fit the tree.
    Conflict,
    /// The document is a peer's `<rpc-error>` or RESTCONF `errors`.
    Remote,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit,
    /// Reading or writing failed.
    Io,
}

/// One or more errors about data. `Debug` reads like `Display`, so `main` can return it.
pub struct Error(Box<Inner>);

struct Inner {
    kind: ErrorKind,
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    lenient_would_pass: bool,
    io: Option<io::Error>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostic: Diagnostic) -> Self {
        Self(Box::new(Inner {
            kind,
            diagnostics: vec![diagnostic],
            lenient_would_pass: false,
            io: None,
        }))
    }

    /// `Ok` if there are no diagnostics.
    pub(crate) fn all(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Result<(), Self> {
        if diagnostics.is_empty() {
            return Ok(());
        }
        Err(Self(Box::new(Inner {
            kind,
            diagnostics,
            lenient_would_pass: false,
            io: None,
        })))
    }

    pub(crate) fn data(tag: &'static str, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Data, Diagnostic::new(tag, message))
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Self::new(
            ErrorKind::Syntax,
            Diagnostic::new("malformed-message", message),
        )
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, Diagnostic::new("too-big", message))
    }

    pub(crate) fn at(mut self, path: Location) -> Self {
        self.0.diagnostics[0].path = Some(path);
        self
    }

    pub(crate) fn at_position(mut self, position: Position) -> Self {
        self.0.diagnostics[0].position = Some(position);
        self
    }

    /// For an error in a piece of a document that was read on its own.
    pub(crate) fn without_position(mut self) -> Self {
        (self.0.diagnostics[0].position, self.0.lenient_would_pass) = (None, false);
        self
    }

    pub(crate) fn with_lenient_hint(mut self) -> Self {
        self.0.lenient_would_pass = true;
        self
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Each error. Validation and peers may give many; there is always one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// The first error's instance path.
    pub fn path(&self) -> Option<&str> {
        self.0.diagnostics[0].path()
    }

    /// The first error's place in the document.
    pub fn position(&self) -> Option<Position> {
        self.0.diagnostics[0].position
    }

    /// The first error's NETCONF `error-tag`.
    pub fn tag(&self) -> &str {
        self.0.diagnostics[0].tag()
    }

    /// Whether a [lenient](crate::Decoder::lenient) decoder would have taken the input.
    pub fn lenient_would_pass(&self) -> bool {
        self.0.lenient_would_pass
    }

    /// The cause of an error of kind [`Io`](ErrorKind::Io).
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.io.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.0.diagnostics.iter().enumerate() {
            write!(f, "{}{diagnostic}", if index > 0 { "\n" } else { "" })?;
        }
        if self.0.lenient_would_pass {
            f.write_str("; lenient mode would take this input, with warnings")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        let mut error = Self::new(
            ErrorKind::Io,
            Diagnostic::new("operation-failed", cause.to_string()),
        );
        error.0.io = Some(cause);
        error
    }
}

impl From<ValueError> for Error {
    fn from(cause: ValueError) -> Self {
        let [app_tag, model_message] =
            [cause.app_tag(), cause.model_message()].map(|text| text.map(str::to_owned));
        Self::new(
            ErrorKind::Data,
            Diagnostic {
                app_tag,
                model_message,
                ..Diagnostic::new("invalid-value", cause.to_string())
            },
        )
    }
}

/// The words for a refused value of `node`, which show the value unless it is secret.
pub(crate) fn refusal(schema: &Schema, node: NodeId, error: &ValueError) -> String {
    if !schema[node].sensitive {
        return error.to_string();
    }
    // A suggestion, or the reason for a bad path, would give the value away too.
    let reason = error.reason().split("; did you mean").next().unwrap_or("");
    format!("invalid value (not shown): {reason}")
}

/// A value of `node` as a message may show it.
pub(crate) fn shown(schema: &Schema, node: NodeId, text: &str) -> String {
    if schema[node].sensitive {
        "(not shown)".to_owned()
    } else {
        quoted(text)
    }
}
