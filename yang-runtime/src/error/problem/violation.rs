//! The rules across nodes, with the tags that RFC 7950 15 gives them.

use yang_schema::__private::shortened;
use yang_schema::{Must, NodeId, XPathId};

use super::{Family, Particulars};
use crate::error::{Info, Location, Subject};

family! {
    /// A tree breaks a rule that only validation checks.
    enum Violation(subject): Invalid, OperationFailed {
        /// `note` is empty, or says that the condition reads state data, which it cannot see.
        Must { must: Must, note: String } => "{}the condition \"{}\" is false{note}",
            must.error.message.as_ref().map(|words| format!("{words}; ")).unwrap_or_default(),
            source(subject, must.condition);
        When { condition: XPathId, note: String } as UnknownElement
            => "it may only exist when \"{}\"{note}", source(subject, *condition);
        StateInConfig as InvalidValue => "this is state data, which configuration cannot hold";
        TooMany { count: usize, most: u32 } => "it has {count} entries, and must have at most {most}";
        TooFew { count: usize, least: u32 }
            => "it has {count} entries, and must have at least {least}";
        Missing as MissingElement
            => "the mandatory {} \"{}\" is missing", subject.keyword(), subject.name();
        MissingChoice as DataMissing => "the mandatory choice \"{}\" is missing", subject.name();
        /// `places` are those of the `leaves` in the entry that repeats the `first`.
        NotUnique { leaves: Vec<NodeId>, first: String, places: Vec<Location> }
            => "it has the same \"{}\" as {first}", names(subject, leaves);
        NoLeafrefTarget { path: XPathId, text: String } as DataMissing
            => "no node at \"{}\" has the value {}", source(subject, *path), subject.value(text);
        NoInstance { text: String } as DataMissing
            => "the node {} does not exist", subject.value(text);
        StateInstance { text: String } as DataMissing
            => "the node {} is state data, which configuration cannot refer to", subject.value(text);
        NoParentForMessage as DataMissing
            => "the datastore has no such node for the operation or notification";
    }
}

impl Family for Violation {
    fn particulars(&self, subject: Subject<'_>) -> Particulars {
        let tagged = |app_tag: &str, info: Vec<Info>| Particulars {
            app_tag: Some(app_tag.to_owned()),
            ..Particulars::of_info(info)
        };
        match self {
            Self::Must { must, .. } => Particulars {
                model_message: must.error.message.as_deref().map(str::to_owned),
                ..tagged(
                    must.error.app_tag.as_deref().unwrap_or("must-violation"),
                    Vec::new(),
                )
            },
            Self::TooMany { .. } => tagged("too-many-elements", Vec::new()),
            Self::TooFew { .. } => tagged("too-few-elements", Vec::new()),
            Self::MissingChoice => tagged(
                "missing-choice",
                vec![Info::text("missing-choice", subject.name())],
            ),
            Self::NotUnique { places, .. } => tagged(
                "data-not-unique",
                places
                    .iter()
                    .map(|place| Info::path("non-unique", place.clone()))
                    .collect(),
            ),
            Self::NoLeafrefTarget { .. } | Self::NoInstance { .. } | Self::StateInstance { .. } => {
                tagged("instance-required", Vec::new())
            }
            _ => Particulars::default(),
        }
    }
}

/// An expression on one line.
fn source(subject: Subject<'_>, expression: XPathId) -> String {
    let words: Vec<_> = subject.schema[expression]
        .source
        .split_whitespace()
        .collect();
    shortened(&words.join(" "), 300)
}

fn names(subject: Subject<'_>, nodes: &[NodeId]) -> String {
    let names: Vec<_> = nodes.iter().map(|&node| subject.of(node).name()).collect();
    names.join(" ")
}
