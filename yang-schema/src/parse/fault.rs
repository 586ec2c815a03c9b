//! Why a value was refused: cheap while unions try their members, in words afterwards.

use std::fmt;

use crate::error_info::ErrorInfo;
use crate::id::TypeId;
use crate::schema::Schema;
use crate::symbol::Symbol;
use crate::text::{nearest, quoted, shortened, split_prefix, suggestion};
use crate::types::{Label, TypeKind};

/// How many names a message lists.
const LISTED: usize = 12;

/// The rule that a value breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Fault {
    /// It is no value of the built-in type.
    Malformed,
    /// The encoding has it as the wrong kind of item. This says which kind is right.
    Form(&'static &'static str),
    Range,
    TooPrecise,
    Length(usize),
    Pattern(usize),
    Character(char),
    RepeatedBit,
    UnboundPrefix,
    NoMember,
    Other(Box<ValueError>),
}

impl Fault {
    /// A fault with its own words.
    pub fn other(reason: impl Into<String>) -> Self {
        ValueError::new("", reason).into()
    }
}

impl From<ValueError> for Fault {
    fn from(error: ValueError) -> Self {
        Self::Other(Box::new(error))
    }
}

/// The error for a value that its type does not allow, or for an invalid path.
#[derive(Clone, PartialEq, Eq)]
pub struct ValueError {
    found: String,
    reason: String,
    /// As much of the reason as gives away nothing of the value.
    requirement: Option<Box<str>>,
    app_tag: Option<Symbol>,
    model_message: Option<Box<str>>,
}

impl ValueError {
    #[doc(hidden)]
    pub fn new(found: &str, reason: impl Into<String>) -> Self {
        Self {
            found: quoted(found),
            reason: reason.into(),
            requirement: None,
            app_tag: None,
            model_message: None,
        }
    }

    /// Returns why the value was refused, such as `expected an integer in 1..4094`. `Display` puts
    /// the value in front of this.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// What the type wants, in words that are safe to show for a secret value, if there are any.
    #[doc(hidden)]
    pub fn requirement(&self) -> Option<&str> {
        self.requirement.as_deref()
    }

    /// Returns the `error-app-tag` that the model gives the broken restriction, if it has one.
    pub fn app_tag(&self) -> Option<&str> {
        self.app_tag.as_deref()
    }

    /// The `error-message` that the model gives the broken restriction.
    #[doc(hidden)]
    pub fn model_message(&self) -> Option<&str> {
        self.model_message.as_deref()
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "invalid value {}: {}", self.found, self.reason)
    }
}

impl fmt::Debug for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ValueError {}

#[doc(hidden)]
impl Schema {
    /// Puts into words why `ty` refused `text`.
    #[cold]
    pub fn explain(&self, ty: TypeId, text: &str, fault: Fault) -> ValueError {
        let ty = self.resolve(ty);
        let expected = || format!("expected {}", self.expectation(ty));
        let none = ErrorInfo::default();
        let (mut requirement, info) = match (&fault, &self[ty].kind) {
            (Fault::Form(form), _) => (format!("{}, written as {form}", expected()), &none),
            (Fault::Range, TypeKind::Integer(_, range) | TypeKind::Decimal(_, range)) => {
                (expected(), &range.error)
            }
            (Fault::TooPrecise, TypeKind::Decimal(digits, _)) => {
                (format!("expected at most {digits} fraction digits"), &none)
            }
            (Fault::Length(found), TypeKind::String(string)) => {
                let allowed = string.length.describe(0);
                (
                    format!("expected {allowed} characters, found {found}"),
                    &string.length.error,
                )
            }
            (Fault::Length(found), TypeKind::Binary(length)) => (
                format!("expected {} bytes, found {found}", length.describe(0)),
                &length.error,
            ),
            (Fault::Pattern(index), TypeKind::String(string)) => (
                string.patterns[*index].requirement(),
                string.patterns[*index].error(),
            ),
            (Fault::Character(c), _) => (
                format!("no YANG string may hold U+{:04X}", u32::from(*c)),
                &none,
            ),
            (Fault::RepeatedBit, _) => ("a bit is named twice".to_owned(), &none),
            (Fault::UnboundPrefix, _) => (
                "its prefix is not bound to a module of the schema".to_owned(),
                &none,
            ),
            _ => (expected(), &none),
        };
        if let Some(message) = &info.message {
            requirement = format!("{} ({requirement})", shortened(message, 400));
        }
        // These two may quote the value, or something near it.
        let reason = match fault {
            Fault::Other(error) => error.reason,
            Fault::Malformed => requirement.clone() + &self.hint(ty, text),
            _ => requirement.clone(),
        };
        ValueError {
            found: quoted(text),
            reason,
            requirement: Some(requirement.into()),
            app_tag: info.app_tag.clone(),
            model_message: info.message.as_deref().map(Box::from),
        }
    }

    /// What `ty` allows, as the object of "expected".
    pub fn expectation(&self, ty: TypeId) -> String {
        let list = |labels: &[Label]| {
            let mut names: Vec<_> = labels
                .iter()
                .take(LISTED)
                .map(|l| quoted(&l.name))
                .collect();
            if labels.len() > LISTED {
                names.push(format!("and {} more", labels.len() - LISTED));
            }
            names.join(", ")
        };
        match &self[ty].kind {
            TypeKind::Empty => "no value, as its type is empty".to_owned(),
            TypeKind::Boolean => "true or false".to_owned(),
            TypeKind::Integer(kind, range) => {
                let article = if kind.signed { "an" } else { "a" };
                format!("{article} {} in {}", kind.name(), range.describe(0))
            }
            TypeKind::Decimal(digits, range) => format!("a decimal in {}", range.describe(*digits)),
            TypeKind::String(string) => match (string.syntax, &self[ty].typedef) {
                (Some(syntax), _) if !string.is_narrowed() => syntax.expectation().to_owned(),
                (_, Some(typedef)) => format!("a string of type {}", typedef.name),
                _ if string.is_narrowed() => "a restricted string".to_owned(),
                _ => "a string".to_owned(),
            },
            TypeKind::Binary(_) => "binary data (base64 in text)".to_owned(),
            TypeKind::Enumeration(labels) => format!("one of {}", list(labels)),
            TypeKind::Bits(labels) => format!("any of the bits {}", list(labels)),
            TypeKind::Identityref(bases) => {
                let bases: Vec<_> = bases.iter().map(|&base| &*self[base].qualified).collect();
                format!("an identity derived from {}", bases.join(" and "))
            }
            TypeKind::InstanceIdentifier { .. } => "an instance-identifier".to_owned(),
            TypeKind::Leafref { target_type, .. } => self.expectation(*target_type),
            TypeKind::Union(union) => {
                let members = union
                    .flat
                    .iter()
                    .take(LISTED)
                    .map(|&ty| self.expectation(ty));
                members.collect::<Vec<_>>().join(", or ")
            }
        }
    }

    fn hint(&self, ty: TypeId, text: &str) -> String {
        match &self[ty].kind {
            TypeKind::Enumeration(labels) => suggestion(text, labels.iter().map(|l| &*l.name)),
            TypeKind::Identityref(_) => {
                let allowed = self
                    .identities()
                    .filter(|&id| self.identity_value(ty, id).is_ok());
                let near = nearest(
                    split_prefix(text).1,
                    allowed.clone().map(|id| self[id].name()),
                );
                let found = allowed
                    .map(|id| &self[id])
                    .find(|found| Some(found.name()) == near);
                match (found, split_prefix(text).0) {
                    (Some(near), _) => format!("; did you mean \"{}\"?", near.qualified),
                    (None, Some(module)) if self.module(module).is_none() => {
                        "; no loaded module has it".to_owned()
                    }
                    (None, _) => String::new(),
                }
            }
            _ => String::new(),
        }
    }
}
