//! Reading an `<rpc>` and the parameters of its operation (RFC 6241 4.1).

use std::str::FromStr;

use yang_device::Error;
use yang_runtime::__private::{Outline, start_tag};

use super::refusal;
use crate::framing::Framing;
use crate::names::{BASE, DATASTORES};

/// Below `<rpc>` come the operation, a parameter, and a datastore or a `<config>`.
const LEVELS: u8 = 3;

pub struct Request<'a> {
    /// The whole message.
    pub text: &'a str,
    pub operation: Outline<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Datastore {
    Running,
    Candidate,
    Intended,
    Operational,
}

impl<'a> Request<'a> {
    /// Also gives the `<rpc>`, if there is one, as even an error repeats its attributes.
    pub fn parse(
        message: &'a [u8],
        framing: Framing,
    ) -> (Option<Outline<'a>>, Result<Self, Error>) {
        let malformed = |why: &dyn std::fmt::Display| {
            // Base 1.0 does not have the tag, and must not be sent it (RFC 6241, appendix A).
            let tag = match framing {
                Framing::Chunked => "malformed-message",
                Framing::EndMark => "operation-failed",
            };
            Error::stated("rpc", tag, why)
        };
        let Ok(text) = str::from_utf8(message) else {
            return (None, Err(malformed(&"the message is not UTF-8")));
        };
        let mut rpc = match Outline::parse(text, LEVELS).map(<[_; 1]>::try_from) {
            Ok(Ok([only])) => only,
            Ok(Err(_)) => return (None, Err(malformed(&"a message is one <rpc>"))),
            Err(why) => {
                return (
                    Outline::first_tag(text).ok().flatten(),
                    Err(malformed(&why)),
                );
            }
        };
        if (rpc.namespace(), rpc.name()) != (BASE, "rpc") {
            let message = format_args!("expected <rpc> in the namespace {BASE}");
            let error = Error::stated("rpc", "unknown-element", message);
            return (None, Err(about_element(error, rpc.name())));
        }
        let mut operations = std::mem::take(&mut rpc.children).into_iter();
        let request = match (
            rpc.attribute("message-id"),
            operations.next(),
            operations.next(),
        ) {
            (None, ..) => {
                let error = Error::stated("rpc", "missing-attribute", "<rpc> needs a message-id");
                let error = error.map_first(|it| it.with_info("bad-attribute", "message-id"));
                Err(about_element(error, "rpc"))
            }
            (_, None, _) => Err(malformed(&"the <rpc> has no operation")),
            (_, _, Some(second)) => Err(unexpected(&second)),
            (_, Some(operation), None) => Ok(Self { text, operation }),
        };
        (Some(rpc), request)
    }

    /// Refuses any parameter but `known`, and one that is given twice. Their namespaces are not
    /// checked, as many clients get those wrong.
    pub fn allow(&self, known: &[&str]) -> Result<(), Error> {
        let mut unseen = known.to_vec();
        for parameter in &self.operation.children {
            let position = unseen.iter().position(|name| *name == parameter.name());
            unseen.swap_remove(position.ok_or_else(|| unexpected(parameter))?);
        }
        Ok(())
    }

    pub fn optional(&self, name: &str) -> Option<&Outline<'a>> {
        self.operation.child(name)
    }

    pub fn required(&self, name: &str) -> Result<&Outline<'a>, Error> {
        self.optional(name).ok_or_else(|| missing(name))
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.optional(name).map(|it| it.text.trim())
    }

    /// The value of a parameter. `expected` describes its type.
    pub fn value<T: FromStr>(&self, name: &str, expected: &str) -> Result<Option<T>, Error> {
        let parse = |text: &str| text.parse().map_err(|_| bad_value(name, expected));
        self.text(name).map(parse).transpose()
    }

    /// The value of a parameter that is one of some words.
    pub fn word<T: Copy>(&self, name: &str, words: &[(&str, T)]) -> Result<Option<T>, Error> {
        let find = |text: &str| match words.iter().find(|(word, _)| *word == text) {
            Some((_, value)) => Ok(*value),
            None => {
                let words: Vec<_> = words.iter().map(|(word, _)| *word).collect();
                Err(bad_value(name, &format!("one of {}", words.join(", "))))
            }
        };
        self.text(name).map(find).transpose()
    }

    /// The one element in a `<source>` or `<target>`.
    pub fn choice(&self, name: &str) -> Result<&Outline<'a>, Error> {
        match &self.required(name)?.children[..] {
            [only] => Ok(only),
            [] => Err(bad_value(name, "a datastore, such as <running/>")),
            [_, second, ..] => Err(unexpected(second)),
        }
    }
}

impl Datastore {
    /// What an element such as `<running/>` or `<datastore>ds:running</datastore>` names.
    pub fn named_by(element: &Outline<'_>) -> Result<Self, Error> {
        let name = match element.name() {
            "datastore" => identity_in(element, DATASTORES),
            name @ ("running" | "candidate") => Some(name),
            _ => None,
        };
        match name {
            Some("running") => Ok(Self::Running),
            Some("candidate") => Ok(Self::Candidate),
            Some("intended") => Ok(Self::Intended),
            Some("operational") => Ok(Self::Operational),
            _ => Err(bad_value(element.name(), "a datastore that the server has")),
        }
    }

    pub fn writable(element: &Outline<'_>) -> Result<Self, Error> {
        match Self::named_by(element)? {
            writable @ (Self::Running | Self::Candidate) => Ok(writable),
            _ => Err(bad_value(element.name(), "running or candidate")),
        }
    }
}

/// The name of the identity in `element`, if that is of `namespace`. One with no prefix is taken to be.
pub fn identity_in<'e>(element: &'e Outline<'_>, namespace: &str) -> Option<&'e str> {
    let text = element.text.trim();
    let Some((prefix, name)) = text.split_once(':') else {
        return Some(text);
    };
    let mut declared = element.namespaces();
    declared.any(|it| it == (prefix, namespace)).then_some(name)
}

/// The content of `element` as a document of its own, inside NETCONF's element `name`. It keeps the
/// namespaces that were declared around it.
pub fn standalone(element: &Outline<'_>, name: &str, attributes: &[(&str, &str)]) -> String {
    let mut declarations: Vec<_> = element.namespaces().map(declaration).collect();
    if element.namespaces().all(|(prefix, _)| !prefix.is_empty()) {
        declarations.push(declaration(("", "")));
    }
    // A prefix that is longer than all the others is none of them.
    let longest = element.namespaces().map(|(it, _)| it.len()).max();
    let prefix = "n".repeat(longest.unwrap_or(0) + 1);
    declarations.push(declaration((&prefix, BASE)));
    let declarations = declarations.iter().map(|(name, uri)| (name.as_str(), *uri));
    let name = format!("{prefix}:{name}");
    let start = start_tag(&name, declarations.chain(attributes.iter().copied()));
    format!("{start}{}</{name}>", element.content)
}

/// The attribute that declares a prefix.
pub fn declaration<'a>((prefix, namespace): (&str, &'a str)) -> (String, &'a str) {
    match prefix {
        "" => ("xmlns".to_owned(), namespace),
        _ => (format!("xmlns:{prefix}"), namespace),
    }
}

pub fn about_element(error: Error, name: &str) -> Error {
    error.map_first(|first| first.with_info("bad-element", name))
}

pub fn missing(name: &str) -> Error {
    let error = refusal("missing-element", format_args!("<{name}> is missing"));
    about_element(error, name)
}

pub fn bad_value(name: &str, expected: &str) -> Error {
    let error = refusal(
        "invalid-value",
        format_args!("<{name}>: expected {expected}"),
    );
    about_element(error, name)
}

fn unexpected(element: &Outline<'_>) -> Error {
    let name = element.name();
    let error = refusal(
        "unknown-element",
        format_args!("<{name}> is not expected here"),
    );
    about_element(error, name)
}
