//! Instance-identifiers as a SID and keys (RFC 9254 6.13.1).

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, SidItem};

use super::{error_of, malformed, refused};
use crate::error::Error;
use crate::error::problem::Misfit;
use crate::format::Format;
use crate::format::cbor::CborValues;
use crate::limits::Limits;
use crate::syntax::cbor::CborTokens;
use crate::syntax::{Item, Tokens};

/// What an instance-identifier names.
#[derive(Clone, Debug)]
pub enum Identifier {
    /// A data node, an operation or a notification.
    Known(Target),
    /// None of those has this SID.
    Unknown(u64),
}

/// A node, with the keys of the entries above it.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    /// Its node in the schema.
    pub node: NodeId,
    /// A last step without keys means a whole list or leaf-list.
    pub path: InstanceIdentifier,
}

impl Identifier {
    /// Its target. An unknown SID is an error.
    pub fn known(self) -> Result<Target, Error> {
        match self {
            Self::Known(target) => Ok(target),
            Self::Unknown(sid) => {
                let message = format!("no node of the model has the SID {sid}");
                Err(refused("unknown-element", None, message))
            }
        }
    }
}

impl Target {
    /// Checks a path, and finds its node.
    pub fn at(schema: &Schema, path: &InstanceIdentifier) -> Result<Self, Error> {
        let path = schema.check_path(NodeId::ROOT, path)?;
        let nodes = schema.path_nodes(NodeId::ROOT, &path).unwrap_or_default();
        let node = nodes.last().copied().unwrap_or(NodeId::ROOT);
        Ok(Self { node, path })
    }

    /// Whether it is all entries of a list or leaf-list.
    pub fn is_whole_list(&self, schema: &Schema) -> bool {
        matches!(schema[self.node].kind, NodeKind::List | NodeKind::LeafList)
            && *self.selector() == Selector::None
    }

    /// The same node with no entry picked.
    pub fn whole_list(&self, schema: &Schema) -> Self {
        let mut steps = self.path.steps().to_vec();
        if let Some(last) = steps.last_mut() {
            *last = schema.step(self.node, Selector::None);
        }
        Self {
            node: self.node,
            path: InstanceIdentifier::from_steps(steps),
        }
    }

    /// Whether `null` is one of its values, and so cannot also mean that it is absent.
    pub fn takes_null(&self, schema: &Schema) -> bool {
        let leaf = &schema[self.node];
        let values = CborValues::new(schema, schema.sids(), Format::CborSid);
        leaf.kind == NodeKind::Leaf
            && (values.read(leaf.value_type(), leaf.module, &Item::Null)).is_ok()
    }

    pub(super) fn selector(&self) -> &Selector {
        let last = self.path.steps().last();
        last.map_or(&Selector::None, |step| &step.selector)
    }
}

/// Reads a sequence of instance-identifiers.
pub fn read_identifiers(schema: &Schema, bytes: &[u8]) -> Result<Vec<Identifier>, Error> {
    let mut tokens = CborTokens::new(bytes);
    let mut identifiers = Vec::new();
    while tokens.mark() < bytes.len() {
        let item = tokens.item(Limits::DEFAULT.max_depth());
        let item = item.map_err(|note| error_of(schema, note))?;
        identifiers.push(identify(schema, &item)?);
    }
    Ok(identifiers)
}

pub(super) fn identify(schema: &Schema, item: &Item<'_>) -> Result<Identifier, Error> {
    let [Item::Uint(sid), keys @ ..] = item.entries() else {
        return Err(malformed(format!(
            "expected a SID, or an array of a SID and keys, found {}",
            item.kind()
        )));
    };
    let node = match schema.sids().item(*sid) {
        Some(SidItem::Node(node)) if can_be_named(schema, node) => node,
        _ => return Ok(Identifier::Unknown(*sid)),
    };
    let nodes = schema.lineage(node);
    check_key_count(schema, node, &nodes, keys.len())?;
    let values = CborValues::new(schema, schema.sids(), Format::CborSid);
    let mut items = keys.iter();
    let mut steps = Vec::new();
    for above in nodes {
        let mut own = Vec::new();
        for (&key, item) in schema[above].keys.iter().zip(&mut items) {
            let read = values.read(schema[key].value_type(), schema[key].module, item);
            let value = read.map_err(|fault| {
                let text = item.brief().into_owned();
                Error::at_node(schema, key, Misfit::BadText { text, fault })
            })?;
            own.push((schema[key].name.clone(), value.into_owned()));
        }
        let selector = match own.is_empty() {
            true => Selector::None,
            false => Selector::Keys(own.into()),
        };
        steps.push(schema.step(above, selector));
    }
    let path = InstanceIdentifier::from_steps(steps);
    Ok(Identifier::Known(Target { node, path }))
}

/// Choices, cases, templates and what is inside a message have SIDs too, but no path leads there.
fn can_be_named(schema: &Schema, node: NodeId) -> bool {
    !schema[node].kind.is_transparent()
        && schema.root_of(node) == NodeId::ROOT
        && !(schema.ancestors(node)).any(|above| schema[above].kind.is_operation())
}

/// A list may leave out its own keys to mean all entries. A notification may leave out all keys, to
/// mean that of any entry.
fn check_key_count(
    schema: &Schema,
    node: NodeId,
    lineage: &[NodeId],
    count: usize,
) -> Result<(), Error> {
    let all: usize = lineage.iter().map(|&it| schema[it].keys.len()).sum();
    if count == all
        || count == all - schema[node].keys.len()
        || (count == 0 && schema[node].kind == NodeKind::Notification)
    {
        return Ok(());
    }
    let path = schema.path(node);
    let message = format!("the path to {path} takes {all} keys, and {count} are given");
    Err(match count < all {
        true => refused("missing-element", Some("missing-key"), message),
        false => malformed(message),
    })
}
