//! What to change so that input which was refused is read, with all its data.

use std::fmt;

use yang_schema::__private::{Dialect, Reason, split_prefix};
use yang_schema::{ModuleId, NodeId, NodeKind, Pattern, Schema, Symbol, TypeId, TypeKind};

use crate::message::MessageKind;

/// A change to the model or to the way of reading. The command turns it into flags.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Advice {
    /// Lenient mode mends every flaw of the input.
    Lenient,
    /// Lenient mode mends this flaw, but skips another.
    LenientInPart,
    /// Implement this module, which is only imported.
    Implement(Symbol),
    /// Switch each of these features, given as `module:name` and whether it is enabled now.
    SwitchFeatures(Vec<(Symbol, bool)>),
    /// Read the patterns of this module as POSIX does.
    PosixPatterns(Symbol),
    /// Read the document as a message of this kind, whose operation it names itself.
    ReadAsMessage(MessageKind),
    /// The same, for a document that does not name it. The path is given if only one fits.
    NameOperation(MessageKind, Option<String>),
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = |kind: &MessageKind| match kind {
            MessageKind::Input => "a request",
            MessageKind::Output => "a reply",
            MessageKind::Notification => "a notification",
        };
        match self {
            Self::Lenient => f.write_str("lenient mode would take this input, with warnings"),
            Self::LenientInPart => {
                f.write_str("lenient mode would mend this, but skip other parts")
            }
            Self::Implement(module) => write!(f, "{module} is only imported, so implement it"),
            Self::SwitchFeatures(_) => f.write_str("choose other features, or ignore if-feature"),
            Self::PosixPatterns(_) => f.write_str("it would match with ^ and $ read as anchors"),
            Self::ReadAsMessage(kind) => write!(f, "it is {}", noun(kind)),
            Self::NameOperation(kind, None) => {
                write!(f, "read it as {}, and name its operation", noun(kind))
            }
            Self::NameOperation(kind, Some(path)) => {
                write!(f, "read it as {} of {path}", noun(kind))
            }
        }
    }
}

impl Advice {
    pub(crate) fn for_reason(reason: &Reason) -> Option<Self> {
        match reason {
            Reason::Features(features) => Some(Self::SwitchFeatures(features.clone())),
            Reason::Deviation(_) | Reason::Flaw => None,
        }
    }

    /// For an element or member `name` at the top of what was read as a datastore.
    pub(crate) fn for_output(
        schema: &Schema,
        module: Option<ModuleId>,
        name: &str,
    ) -> Option<Self> {
        let has_member = |rpc: &NodeId| {
            let mut bodies = schema[*rpc].children.iter();
            bodies.any(|&body| {
                schema[body].kind == NodeKind::Output
                    && module.is_some_and(|module| schema.child(body, module, name).is_some())
            })
        };
        let top = schema[NodeId::ROOT].children.iter().copied();
        let mut rpcs = top
            .filter(|&node| schema[node].kind == NodeKind::Rpc)
            .filter(has_member);
        let first = rpcs.next()?;
        let path = rpcs.next().is_none().then(|| schema.path(first));
        Some(Self::NameOperation(MessageKind::Output, path))
    }

    /// For a value of `node` that fails a pattern only because `^` and `$` stand for themselves.
    pub(crate) fn for_anchors(schema: &Schema, node: NodeId, text: &str) -> Option<Self> {
        let module = anchored_module(schema, schema[node].ty?, written_in(schema, node), text)?;
        Some(Self::PosixPatterns(schema[module].name.clone()))
    }
}

/// The module whose text defines `node`, which for one from a grouping need not be its own.
fn written_in(schema: &Schema, node: NodeId) -> ModuleId {
    let label = schema[node]
        .docs
        .as_ref()
        .map_or("", |docs| &docs.source.file);
    let file = label.split('@').next().unwrap_or(label);
    let has_submodule =
        |&module: &ModuleId| schema[module].submodules.iter().any(|name| *name == file);
    let found = schema
        .module(file)
        .or_else(|| schema.modules().find(has_submodule));
    found.unwrap_or(schema[node].module)
}

/// The module that has such a pattern in `ty`. A type that is no typedef is written in `around`.
fn anchored_module(schema: &Schema, ty: TypeId, around: ModuleId, text: &str) -> Option<ModuleId> {
    let own = schema[ty]
        .typedef
        .as_ref()
        .map_or(around, |typedef| typedef.module);
    let in_base = || anchored_module(schema, schema[ty].base?, own, text);
    match &schema[ty].kind {
        TypeKind::Leafref {
            target,
            target_type,
            ..
        } => {
            let around = target.map_or(own, |target| written_in(schema, target));
            anchored_module(schema, *target_type, around, text)
        }
        TypeKind::Union(_) if schema[ty].base.is_some() => in_base(),
        TypeKind::Union(union) => {
            let mut members = union.members.iter();
            members.find_map(|&member| anchored_module(schema, member, own, text))
        }
        TypeKind::String(string) if string.length.contains(text.chars().count() as i128) => {
            let mut refusing = string
                .patterns
                .iter()
                .filter(|pattern| !pattern.allows(text))
                .peekable();
            refusing.peek()?;
            refusing
                .all(|pattern| allows_as_posix(pattern, text))
                .then(|| in_base().unwrap_or(own))
        }
        _ => None,
    }
}

fn allows_as_posix(pattern: &Pattern, text: &str) -> bool {
    let source = pattern.source();
    source.contains(['^', '$'])
        && Pattern::unchecked(
            source.into(),
            Dialect::Posix,
            pattern.is_inverted(),
            pattern.error().clone(),
        )
        .allows(text)
}

/// Why a node is not in the schema, as the end of a message.
pub fn reason_in_words(schema: &Schema, reason: &Reason) -> String {
    match reason {
        Reason::Features(features) => {
            let state = |(name, is_enabled): &(Symbol, bool)| {
                let (module, name) = split_prefix(name);
                let state = if *is_enabled { "on" } else { "off" };
                format!("the feature {name} of {} is {state}", module.unwrap_or(""))
            };
            let states: Vec<_> = features.iter().map(state).collect();
            format!("the model lacks it because {}", states.join(" and "))
        }
        Reason::Deviation(module) => {
            format!("{} says that it is not supported", schema[*module].name)
        }
        Reason::Flaw => "the model lacks it because its definition is faulty".to_owned(),
    }
}
