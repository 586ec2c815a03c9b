//! Which device has which top-level node.

use std::collections::HashMap;

use yang_runtime::schema::NodeId;
use yang_runtime::{InstanceIdentifier, Schema};

use crate::Error;

/// The position of the device that has each top-level data node, rpc and notification.
pub(super) struct Ownership(HashMap<NodeId, usize>);

impl Ownership {
    /// `claims` has, for each device, its name and the modules and nodes that it owns.
    pub fn new(schema: &Schema, claims: &[(&str, &[String])]) -> Result<Self, Error> {
        let mut owners = HashMap::new();
        for (position, (device, owned)) in claims.iter().enumerate() {
            for claim in *owned {
                let nodes = claimed(schema, claim).ok_or_else(|| {
                    Error::setup(format_args!(
                        "device {device} is to own \"{claim}\", which is neither a module of the \
                         model nor a top-level node such as \"/module:node\""
                    ))
                })?;
                for node in nodes {
                    let owner = *owners.entry(node).or_insert(position);
                    if owner != position {
                        return Err(Error::setup(format_args!(
                            "both device {} and device {device} own {}",
                            claims[owner].0,
                            schema.path(node)
                        )));
                    }
                }
            }
        }
        Ok(Self(owners))
    }

    pub fn of_node(&self, top: NodeId) -> Option<usize> {
        self.0.get(&top).copied()
    }

    pub fn of_path(&self, schema: &Schema, path: &InstanceIdentifier) -> Option<usize> {
        self.of_node(top_of(schema, path)?)
    }

    /// The same for a path that something is to be done at.
    pub fn require(&self, schema: &Schema, path: &InstanceIdentifier) -> Result<usize, Error> {
        let owner = self.of_path(schema, path);
        owner.ok_or_else(|| Error::unsupported("no device owns this node").at(schema, path))
    }
}

pub(super) fn top_of(schema: &Schema, path: &InstanceIdentifier) -> Option<NodeId> {
    schema.step_node(NodeId::ROOT, path.steps().first()?)
}

fn claimed(schema: &Schema, claim: &str) -> Option<Vec<NodeId>> {
    let claim = claim.strip_prefix('/').unwrap_or(claim);
    if let Some((module, name)) = claim.split_once(':') {
        return Some(vec![schema.child(
            NodeId::ROOT,
            schema.module(module)?,
            name,
        )?]);
    }
    let module = schema.module(claim)?;
    let members = schema.layout(NodeId::ROOT).members.iter().map(|it| it.node);
    let children = schema[NodeId::ROOT].children.iter().copied();
    let operations = children.filter(|&node| schema[node].kind.is_operation());
    Some(
        members
            .chain(operations)
            .filter(|&node| schema[node].module == module)
            .collect(),
    )
}
