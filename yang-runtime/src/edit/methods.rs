//! Changes as RESTCONF's plain methods carry them. All of this may change in any release.

use super::{Change, ChangeKind, Edit, Insert, MissingParent};
use crate::error::Error;
use crate::node_ref::NodeRef;
use crate::reflect::{self, DataTree};

#[doc(hidden)]
impl Edit {
    /// Adds a change whose target and value are those of `node`, which must know its whole path. Unlike
    /// the public methods, it takes a node of any kind, with its annotations.
    pub fn push_node(
        &mut self,
        kind: ChangeKind,
        node: &NodeRef<'_>,
        insert: Option<Insert>,
    ) -> Result<(), Error> {
        reflect::check_alike(&self.anchor, &node.anchor.dynamic(self.anchor.node))?;
        let route = self.route(&node.path())?;
        let meta = node.parent().and_then(|parent| parent.meta());
        let instances = std::slice::from_ref(&node.instance);
        let value = DataTree::holding(&self.anchor, node.node(), instances, meta)?;
        let change = Change {
            value: Some(value),
            insert,
            ..Change::new(kind, route.path.clone(), node.node())
        };
        change.place(&self.anchor.schema, &route)?;
        self.changes.push(change);
        Ok(())
    }

    /// Whether it says more than a YANG Patch can: it changes a whole list, or came from an
    /// `<edit-config>` that asks for nodes to exist already.
    pub fn is_beyond_yang_patch(&self) -> bool {
        !self.conditions.is_empty()
            || self.changes.iter().any(|change| {
                change.missing_parent == MissingParent::IsAnError
                    || change.names_no_entry(self.schema())
            })
    }
}

#[doc(hidden)]
impl Change {
    /// Its value, in an instance of the target's parent that holds nothing else.
    pub fn value_in_parent(&self) -> Option<&DataTree> {
        self.value.as_ref()
    }
}
