//! The parts of a datastore that paths name.

use yang_runtime::schema::{NodeId, NodeKind, Selector};
use yang_runtime::{DataTree, InstanceIdentifier, NodeRef, Schema, Tree};

use crate::Error;

/// The node at `path`, or every entry if that is a whole list or leaf-list.
pub fn nodes_at<'a>(
    tree: &'a DataTree,
    path: &InstanceIdentifier,
) -> Result<Vec<NodeRef<'a>>, Error> {
    let schema = tree.schema();
    let (Some(parent), Some(last)) = (path.parent(), path.steps().last()) else {
        return Ok(vec![tree.as_node()]);
    };
    let whole_list = node_at(schema, path).filter(|&node| {
        matches!(schema[node].kind, NodeKind::List | NodeKind::LeafList)
            && last.selector == Selector::None
    });
    let Some(list) = whole_list else {
        return Ok(tree.get(path)?.into_iter().collect());
    };
    let parents = nodes_at(tree, &parent)?;
    let children = parents.iter().flat_map(NodeRef::children);
    Ok(children.filter(|child| child.node() == list).collect())
}

/// The path of each top-level node that can hold data.
pub fn top_level_paths(schema: &Schema) -> impl Iterator<Item = (NodeId, InstanceIdentifier)> {
    let members = schema.layout(NodeId::ROOT).members.iter();
    let nodes = members.map(|member| member.node);
    let data = nodes.filter(|&node| !schema[node].kind.is_operation());
    data.map(|node| {
        let step = schema.step(node, Selector::None);
        (node, InstanceIdentifier::from_steps(vec![step]))
    })
}

pub(crate) fn node_at(schema: &Schema, path: &InstanceIdentifier) -> Option<NodeId> {
    schema.path_nodes(NodeId::ROOT, path)?.pop()
}

/// A copy with only the subtrees at `paths`.
pub(crate) fn copy_at(tree: &DataTree, paths: &[InstanceIdentifier]) -> Result<DataTree, Error> {
    let mut nodes = Vec::new();
    for path in paths {
        nodes.extend(nodes_at(tree, path)?);
    }
    Ok(tree.extract(&nodes)?)
}

/// `tree` with only the subtrees at `paths`, or all of it if there are none. Most devices send just
/// what was asked for, and a large answer is then not copied.
pub(crate) fn narrow(tree: DataTree, paths: &[InstanceIdentifier]) -> Result<DataTree, Error> {
    match paths {
        [] => Ok(tree),
        [path] if has_only(&tree, path) => Ok(tree),
        _ => copy_at(&tree, paths),
    }
}

/// Whether `tree` has something at `path`, and besides that only the keys that lead there.
fn has_only(tree: &DataTree, path: &InstanceIdentifier) -> bool {
    let schema = tree.schema();
    let mut parent = tree.as_node();
    for (depth, step) in path.steps().iter().enumerate() {
        let node = schema.step_node(parent.node(), step);
        let mut children = parent.children().filter(|it| !schema.is_key(it.node()));
        let Some(first) = children.next().filter(|it| Some(it.node()) == node) else {
            return false;
        };
        let is_alone = match step.selector {
            Selector::None => children.all(|other| other.node() == first.node()),
            _ => children.next().is_none() && first.path().steps().get(depth) == Some(step),
        };
        if !is_alone {
            return false;
        }
        parent = first;
    }
    true
}
