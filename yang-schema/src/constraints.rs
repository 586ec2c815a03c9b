//! Which nodes have rules that validation must look at.

use crate::id::{NodeId, TypeId};
use crate::module::Status;
use crate::node::NodeKind;
use crate::schema::Schema;
use crate::types::TypeKind;

#[doc(hidden)]
impl Schema {
    /// Whether `node` is data of a datastore, rather than of an operation or a template.
    pub fn is_in_datastore(&self, node: NodeId) -> bool {
        let mut kinds = [node]
            .into_iter()
            .chain(self.ancestors(node))
            .map(|id| self[id].kind);
        !kinds.any(|kind| kind.is_operation() || kind == NodeKind::Template)
    }

    /// Whether a value of this leaf or leaf-list can be invalid for the rest of its tree.
    #[inline]
    pub fn has_value_rules(&self, node: NodeId) -> bool {
        !self[node].musts.is_empty() || self[node].ty.is_some_and(|ty| self.requires_instance(ty))
    }

    fn requires_instance(&self, ty: TypeId) -> bool {
        match &self[ty].kind {
            TypeKind::Leafref {
                require_instance, ..
            }
            | TypeKind::InstanceIdentifier { require_instance } => *require_instance,
            TypeKind::Union(union) => union
                .members
                .iter()
                .any(|&member| self.requires_instance(member)),
            _ => false,
        }
    }

    /// The slots of the children that can break a rule by being absent: they are mandatory, or
    /// imply a default or a container that has rules. Nobody need implement what is obsolete.
    #[inline]
    pub fn demanding_children(&self, node: NodeId) -> &[u32] {
        self[node].derived.demanding_children.get_or_init(|| {
            let children = self[node].children.iter().zip(0..);
            children
                .filter(|&(&child, _)| self.is_demanding(child))
                .map(|(_, slot)| slot)
                .collect()
        })
    }

    fn is_demanding(&self, id: NodeId) -> bool {
        let node = &self[id];
        let implied = if node.is_plain_container() {
            Some(id)
        } else {
            node.default_case
        };
        node.status != Status::Obsolete
            && (node.mandatory
                || node.min_elements > 0
                || (!node.defaults.is_empty() && self.has_value_rules(id))
                || implied.is_some_and(|id| {
                    !self[id].musts.is_empty() || !self.demanding_children(id).is_empty()
                }))
    }
}
