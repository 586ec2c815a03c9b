//! A problem in its finished form, as users and peers see it.

use std::borrow::Cow;
use std::fmt;

use yang_schema::__private::shortened;
use yang_schema::{NodeId, Schema, Symbol};

use super::problem::{Problem, Tag};
use super::{Advice, Location, Position, Subject};
use crate::syntax::Raw;

/// One error or warning about data, with the fields that NETCONF and RESTCONF report for it.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) tag: Cow<'static, str>,
    pub(crate) app_tag: Option<String>,
    pub(crate) layer: Cow<'static, str>,
    /// All that people should read.
    pub(crate) message: String,
    /// The `error-message` of the model, which goes to a peer in place of `message`.
    pub(crate) model_message: Option<String>,
    pub(crate) path: Option<Location>,
    pub(crate) position: Option<Position>,
    pub(crate) severity: Severity,
    pub(crate) info: Vec<Info>,
    pub(crate) advice: Option<Advice>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

/// One item of `error-info` (RFC 6241, appendix A).
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Info {
    pub name: Symbol,
    pub value: Location,
    /// The item as a peer sent it, to be passed on whole.
    pub original: Option<Raw>,
}

impl Info {
    pub fn text(name: &'static str, text: &str) -> Self {
        Self::path(name, Location::text(shortened(text, 200)))
    }

    pub fn path(name: &'static str, value: Location) -> Self {
        Self {
            name: Symbol::from_static(name),
            value,
            original: None,
        }
    }
}

impl Diagnostic {
    /// Puts a problem with `node` into words. It has no path until [`at`](Self::at) gives it one.
    #[cold]
    pub(crate) fn about(schema: &Schema, node: NodeId, problem: impl Into<Problem>) -> Self {
        let problem = problem.into();
        let subject = Subject { schema, node };
        let family = problem.family();
        let tag = family.tag();
        let particulars = family.particulars(subject);
        let mut info = particulars.info;
        if tag.names_an_element()
            && !schema[node].kind.is_root()
            && info.iter().all(|item| item.name != "bad-element")
        {
            info.push(Info::text("bad-element", subject.name()));
        }
        Self {
            tag: tag.as_str().into(),
            app_tag: particulars.app_tag,
            layer: tag.layer().into(),
            message: family.words(subject),
            model_message: particulars.model_message,
            path: None,
            position: None,
            severity: Severity::Error,
            info,
            advice: family.advice(subject),
        }
    }

    pub(crate) fn at(mut self, path: Location) -> Self {
        // The transcoding draft asks for the whole path here, where NETCONF asks for a name.
        if self.tag == Tag::ReinterpretedValue.as_str() {
            self.info = vec![Info::path("bad-element", path.clone())];
        }
        self.path = Some(path);
        self
    }

    pub(super) fn forget_lenient_advice(&mut self) {
        self.advice
            .take_if(|advice| matches!(advice, Advice::Lenient | Advice::LenientInPart));
    }

    /// What would have the input read, for the command to put into flags.
    #[doc(hidden)]
    pub fn advice(&self) -> Option<&Advice> {
        self.advice.as_ref()
    }

    /// For a caller that has better advice of its own.
    #[doc(hidden)]
    pub fn without_advice(self) -> Self {
        Self {
            advice: None,
            ..self
        }
    }

    /// Returns the NETCONF `error-tag`, such as `invalid-value`.
    pub fn tag(&self) -> &str {
        &self.tag
    }

    /// Returns the NETCONF `error-app-tag`, such as `must-violation`, if there is one.
    pub fn app_tag(&self) -> Option<&str> {
        self.app_tag.as_deref()
    }

    /// Returns the NETCONF `error-type`: `transport`, `rpc`, `protocol` or `application`.
    pub fn layer(&self) -> &str {
        &self.layer
    }

    /// Returns the model's `error-message` if it has one, or else a message that says what was
    /// found and what was expected.
    pub fn message(&self) -> &str {
        self.model_message.as_deref().unwrap_or(&self.message)
    }

    /// Returns the path of the node that this is about, such as `/lab:net/port[id='1']/mtu`.
    ///
    /// The path is for people to read: long keys are shortened, and secret ones hidden.
    pub fn path(&self) -> Option<&str> {
        self.path.as_ref().map(|path| path.text.as_str())
    }

    /// Returns the position of the problem in the document that was read, if that is known.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// Returns the name and the text of each item of the NETCONF `error-info`, such as
    /// `bad-element`.
    pub fn info(&self) -> impl Iterator<Item = (&str, &str)> {
        self.info
            .iter()
            .map(|item| (&*item.name, item.value.text.as_str()))
    }

    /// Returns `true` for a warning, and `false` for an error.
    pub fn is_warning(&self) -> bool {
        self.severity == Severity::Warning
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A peer's error is hostile input like any other.
        let safe = |text: &str| shortened(text, 2000);
        if let Some(path) = self.path().filter(|path| *path != "/") {
            write!(f, "{}: ", safe(path))?;
        }
        write!(f, "{} [{}", safe(&self.message), safe(&self.tag))?;
        if let Some(app_tag) = &self.app_tag {
            write!(f, ", {}", safe(app_tag))?;
        }
        f.write_str("]")?;
        if let Some(position) = self.position {
            write!(f, " at {position}")?;
        }
        match &self.advice {
            Some(advice) => write!(f, "; {advice}"),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
