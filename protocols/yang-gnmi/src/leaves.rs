//! A tree as one value for each leaf.

use yang_runtime::__private::updates::nameable;
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{Diagnostic, Error, InstanceIdentifier, NodeRef, Schema};

use crate::paths::{NOT_SUPPORTED, Naming};
use crate::proto::{Encoding, Notification, TypedValue, Update};
use crate::values::Values;

/// Some members of one container or list entry, which go into one notification.
pub(crate) struct Bundle {
    pub parent: InstanceIdentifier,
    pub members: Vec<(NodeId, TypedValue)>,
}

impl Bundle {
    pub fn into_notification(
        self,
        schema: &Schema,
        naming: Naming,
        timestamp: i64,
    ) -> Notification {
        let update = |(node, value)| Update::new(vec![naming.elem(schema, node)].into(), value);
        Notification {
            timestamp,
            prefix: Some(naming.path(schema, &self.parent)),
            update: self.members.into_iter().map(update).collect(),
            ..Notification::default()
        }
    }
}

/// Gathers the leaves of subtrees, in document order.
///
/// What has no leaves that gNMI can name is one JSON value: an anydata, an empty container with
/// presence, and a list of which an entry has no path.
pub(crate) struct Leaves {
    pub values: Values,
    pub bundles: Vec<Bundle>,
}

impl Leaves {
    pub fn new(encoding: Encoding) -> Self {
        Self {
            values: Values::new(encoding),
            bundles: Vec::new(),
        }
    }

    /// Adds these nodes and all below them. The entries of a leaf-list must be there together, and so
    /// must those of a list that gNMI cannot name.
    pub fn add(&mut self, nodes: &[NodeRef<'_>]) -> Result<(), Error> {
        let parent = nodes.first().and_then(|first| first.path().parent());
        self.add_members(&parent.unwrap_or_default(), nodes)
    }

    fn add_members(
        &mut self,
        parent: &InstanceIdentifier,
        nodes: &[NodeRef<'_>],
    ) -> Result<(), Error> {
        let mut members = Vec::new();
        let mut objects = Vec::new();
        for instances in nodes.chunk_by(|a, b| a.node() == b.node()) {
            if instances.iter().all(has_leaves_with_names) {
                objects.extend(instances);
            } else {
                members.push((instances[0].node(), self.values.member(instances)?));
            }
        }
        match self.bundles.last_mut() {
            _ if members.is_empty() => {}
            Some(last) if last.parent == *parent => last.members.extend(members),
            _ => self.bundles.push(Bundle {
                parent: parent.clone(),
                members,
            }),
        }
        objects.into_iter().try_for_each(|it| self.add_object(it))
    }

    fn add_object(&mut self, object: &NodeRef<'_>) -> Result<(), Error> {
        let path = object.path();
        if object.meta().is_some_and(|meta| !meta.is_empty()) {
            let message =
                "its annotations and unknown members are left out, as gNMI has no paths for them";
            let loss = Diagnostic::stated("application", NOT_SUPPORTED, message.to_owned());
            let loss = loss.with_path(object.schema(), &path).into_warning();
            self.values.warnings.push(loss);
        }
        self.add_members(&path, &Vec::from_iter(object.children()))
    }
}

fn has_leaves_with_names(node: &NodeRef<'_>) -> bool {
    let own = &node.schema()[node.node()];
    match own.kind {
        NodeKind::List => {
            let path = node.path();
            nameable(node.schema(), &path) == path
        }
        NodeKind::Container if own.presence => holds_data(node),
        kind => kind.is_interior(),
    }
}

/// Whether there is more in a container than containers without presence.
fn holds_data(container: &NodeRef<'_>) -> bool {
    let mut children = container.children();
    children.any(|it| !it.schema()[it.node()].is_plain_container() || holds_data(&it))
}
