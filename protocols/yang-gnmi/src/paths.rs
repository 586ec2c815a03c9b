//! gNMI's paths and the schema's.

use yang_runtime::__private::updates::Place;
use yang_runtime::schema::__private::quoted;
use yang_runtime::schema::{NodeId, Selector};
use yang_runtime::{Error, InstanceIdentifier, Schema};

use crate::proto::{Path, PathElem};

pub(crate) const NOT_SUPPORTED: &str = "operation-not-supported";
const OPENCONFIG: &str = "openconfig";

/// An error that is about no node.
pub(crate) fn refusal(schema: &Schema, tag: &str, message: impl std::fmt::Display) -> Error {
    Place::default().refusal(schema, tag, message)
}

/// `==` on empty slices calls `memcmp` with dangling pointers, which is slow on processors with AVX-512.
pub(crate) fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && (a.is_empty() || a == b)
}

/// A path together with its message's prefix.
#[derive(Clone, Copy)]
pub(crate) struct FullPath<'a> {
    pub origin: &'a str,
    prefix: &'a [PathElem],
    own: &'a [PathElem],
}

impl<'a> FullPath<'a> {
    pub fn new(
        schema: &Schema,
        prefix: Option<&'a Path>,
        own: Option<&'a Path>,
    ) -> Result<Self, Error> {
        let mut origin = "";
        for path in prefix.into_iter().chain(own) {
            // Such a path must not be taken for the top of the datastore.
            if path.elem.is_empty() && !path.element.is_empty() {
                let message = "a path needs \"elem\"; \"element\" was given up in gNMI 0.4.0";
                return Err(refusal(schema, NOT_SUPPORTED, message));
            }
            if origin.is_empty() {
                origin = &path.origin;
            } else if !path.origin.is_empty() && path.origin != origin {
                let message = "a path and its prefix have different origins";
                return Err(refusal(schema, "invalid-value", message));
            }
        }
        if origin == "cli" || origin.ends_with("_cli") {
            let message = format!("the origin {} is not YANG data", quoted(origin));
            return Err(refusal(schema, NOT_SUPPORTED, message));
        }
        let elems = |path: Option<&'a Path>| path.map_or(&[][..], |path| &path.elem);
        Ok(Self {
            origin,
            prefix: elems(prefix),
            own: elems(own),
        })
    }

    /// For a request. It must not change or give the data of a schema that it does not mean.
    pub fn with_known_origin(self, schema: &Schema) -> Result<Self, Error> {
        if ["", OPENCONFIG, "rfc7951"].contains(&self.origin)
            || schema.module(self.origin).is_some()
        {
            return Ok(self);
        }
        let message = format!(
            "the origin {} is not \"openconfig\", \"rfc7951\" or the name of a module",
            quoted(self.origin)
        );
        Err(refusal(schema, NOT_SUPPORTED, message))
    }

    pub fn elems(&self) -> impl Iterator<Item = &'a PathElem> + Clone + use<'a> {
        self.prefix.iter().chain(self.own)
    }

    pub fn is_root(&self) -> bool {
        self.prefix.is_empty() && self.own.is_empty()
    }

    /// Its parent and its last step.
    pub fn split_last(self) -> Option<(Self, &'a PathElem)> {
        match (self.own.split_last(), self.prefix.split_last()) {
            (Some((last, own)), _) => Some((Self { own, ..self }, last)),
            (None, Some((last, prefix))) => Some((Self { prefix, ..self }, last)),
            (None, None) => None,
        }
    }

    /// Whether it is spelt as `other` is, which is a path of the same message.
    pub fn is_same(&self, other: &Self) -> bool {
        self.prefix.len() == other.prefix.len()
            && self.own == other.own
            && same_bytes(self.origin.as_bytes(), other.origin.as_bytes())
    }

    /// The one node that it names. The key `*` is taken as it is.
    pub fn place(&self, schema: &Schema) -> Result<Place, Error> {
        let mut place = Place::default();
        for elem in self.elems() {
            place.push(schema, self.name_of(schema, place.node(), elem), &elem.key)?;
        }
        Ok(place)
    }

    /// The name of a step below `parent`. At the top, the origin chooses among namesakes.
    pub fn name_of<'n>(&self, schema: &'n Schema, parent: NodeId, elem: &'n PathElem) -> &'n str {
        if parent != NodeId::ROOT {
            return &elem.name;
        }
        let origin = if self.origin.is_empty() {
            OPENCONFIG
        } else {
            self.origin
        };
        let members = schema.layout(NodeId::ROOT).members.iter();
        let mut meant = members
            .filter(|it| schema[it.node].name == *elem.name && is_of(schema, it.node, origin));
        match (meant.next(), meant.next()) {
            (Some(only), None) => only.name(),
            _ => &elem.name,
        }
    }

    /// The top-level nodes that `/` means. If none is of its origin, that is all of them.
    pub fn top_level(&self, schema: &Schema) -> Vec<NodeId> {
        let members = schema.layout(NodeId::ROOT).members.iter();
        let data = members
            .filter(|it| !it.kind.is_operation())
            .map(|it| it.node);
        let own: Vec<_> = data
            .clone()
            .filter(|&it| is_of(schema, it, self.origin))
            .collect();
        if own.is_empty() && schema.module(self.origin).is_none() {
            return data.collect();
        }
        own
    }
}

/// Whether `node` is of the module `origin`, or of any of OpenConfig's if that is the origin.
fn is_of(schema: &Schema, node: NodeId, origin: &str) -> bool {
    let module = schema[schema[node].module].name.as_str();
    module == origin || (origin == OPENCONFIG && module.starts_with("openconfig-"))
}

/// The path to a child of `parent`, or to all entries of one.
pub(crate) fn child_path(
    schema: &Schema,
    parent: &InstanceIdentifier,
    child: NodeId,
) -> InstanceIdentifier {
    let step = schema.step(child, Selector::None);
    InstanceIdentifier::from_steps([parent.steps(), &[step]].concat())
}

/// The whole list or leaf-list that an entry is in.
pub(crate) fn collection_of(entry: &InstanceIdentifier) -> InstanceIdentifier {
    let mut steps = entry.steps().to_vec();
    if let Some(last) = steps.last_mut() {
        last.selector = Selector::None;
    }
    InstanceIdentifier::from_steps(steps)
}

/// Where the steps of a path that is written have their module's name. A step has it wherever two
/// nodes would otherwise share a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    /// Nowhere else.
    #[cfg(feature = "server")]
    Bare,
    /// Where the module changes, unless it is OpenConfig's. A device takes a bare name for that.
    Usual,
    /// Wherever the module changes.
    #[cfg(feature = "server")]
    Qualified,
}

impl Naming {
    /// The step to `node`, with no keys.
    pub fn elem(self, schema: &Schema, node: NodeId) -> PathElem {
        let own = &schema[node];
        let has_namesake = || {
            let siblings = &schema
                .layout(own.data_parent().unwrap_or(NodeId::ROOT))
                .members;
            siblings
                .iter()
                .any(|it| it.node != node && schema[it.node].name == own.name)
        };
        let may_be_bare = match self {
            #[cfg(feature = "server")]
            Self::Bare => true,
            Self::Usual => is_of(schema, node, OPENCONFIG),
            #[cfg(feature = "server")]
            Self::Qualified => false,
        };
        let is_bare = may_be_bare && (own.name == *own.member_name() || !has_namesake());
        PathElem {
            name: if is_bare {
                &own.name
            } else {
                own.member_name()
            }
            .to_owned(),
            ..PathElem::default()
        }
    }

    /// A checked path that gNMI can name.
    pub fn path(self, schema: &Schema, path: &InstanceIdentifier) -> Path {
        let nodes = schema.path_nodes(NodeId::ROOT, path).into_iter().flatten();
        let elems = nodes.zip(path.steps()).map(|(node, step)| PathElem {
            key: step
                .keys()
                .map(|(name, text)| (name.to_owned(), text.into_owned()))
                .collect(),
            ..self.elem(schema, node)
        });
        Vec::from_iter(elems).into()
    }
}
