//! Saying any edit with iPATCH, which can only replace a node or remove it.

use yang_device::__private::nodes_at;
use yang_device::{Error, Read};
use yang_runtime::instances::{Target, Writer};
use yang_runtime::schema::NodeKind;
use yang_runtime::{Change, ChangeKind, Content, DataTree, Edit, NodeRef, Schema, Tree};

/// The value `null`, in CBOR.
const NULL: [u8; 1] = [0xF6];

/// What must be read from the device before `edit` can be said, if anything.
pub(super) fn what_to_read(edit: &Edit) -> Result<Option<Read>, Error> {
    let schema = edit.schema();
    let mut read = Read::new(Content::Config);
    if edit.has_conditions() {
        return Ok(Some(read));
    }
    let mut scopes = Vec::new();
    let mut is_needed = false;
    for change in edit {
        let target = Target::at(schema, change.target())?;
        is_needed |= !is_plain(schema, change, &target);
        scopes.push(scope(schema, change, target).path);
    }
    scopes.dedup();
    for scope in scopes {
        read = read.at(scope);
    }
    Ok(is_needed.then_some(read))
}

/// Whether iPATCH can say a change as it is.
fn is_plain(schema: &Schema, change: &Change, target: &Target) -> bool {
    let kind = schema[target.node].kind;
    let means_replacing = match change.kind() {
        ChangeKind::Replace | ChangeKind::Remove => true,
        ChangeKind::Merge => kind == NodeKind::Leaf,
        _ => false,
    };
    means_replacing && scope(schema, change, target.clone()) == *target
}

/// The smallest node that can be named and holds all that a change does. Neither a place in a list
/// nor an entry of a leaf-list can be named.
fn scope(schema: &Schema, change: &Change, target: Target) -> Target {
    match change.insert().is_some() || schema[target.node].kind == NodeKind::LeafList {
        true => target.whole_list(schema),
        false => target,
    }
}

/// Writes an edit for which nothing had to be read.
pub(super) fn write_plain(
    writer: &mut Writer<'_>,
    edit: &Edit,
    mut tree: DataTree,
) -> Result<(), Error> {
    let schema = edit.schema();
    for (change, step) in edit.iter().zip(edit.steps()) {
        tree.apply(&step)?;
        write_node(writer, &tree, &Target::at(schema, change.target())?)?;
    }
    Ok(())
}

/// Writes the replacements that make `edit` on a device that holds `tree`. It fails as the edit
/// would, if that creates what exists or deletes what does not.
pub(super) fn write_against(
    writer: &mut Writer<'_>,
    edit: &Edit,
    mut tree: DataTree,
) -> Result<(), Error> {
    let schema = edit.schema();
    tree.clone().apply(edit)?;
    // A run of changes to one list needs only one replacement of it, after the last.
    let mut whole_list: Option<Target> = None;
    for (change, step) in edit.iter().zip(edit.steps()) {
        let target = Target::at(schema, change.target())?;
        let scope = scope(schema, change, target.clone());
        if let Some(list) = whole_list.take_if(|list| *list != scope) {
            write_node(writer, &tree, &list)?;
        }
        let mut replaced = Vec::new();
        match change.value() {
            Some(value) if change.kind() == ChangeKind::Merge && !scope.is_whole_list(schema) => {
                merged_nodes(&tree, &value, target.clone(), &mut replaced)?;
            }
            _ => replaced.push(target.clone()),
        }
        tree.apply(&step)?;
        if scope.is_whole_list(schema) && (whole_list.is_some() || !appends(&tree, change, &scope)?)
        {
            whole_list = Some(scope);
            continue;
        }
        for node in &replaced {
            write_node(writer, &tree, node)?;
        }
    }
    whole_list.map_or(Ok(()), |list| write_node(writer, &tree, &list))
}

/// Whether a change has created the last entry of `list`, which is where a server puts a new one.
fn appends(tree: &DataTree, change: &Change, list: &Target) -> Result<bool, Error> {
    Ok(change.kind() == ChangeKind::Create
        && tree.schema()[list.node].kind == NodeKind::List
        && (nodes_at(tree, &list.path)?.last()).is_some_and(|it| it.path() == *change.target()))
}

/// Gathers the nodes to replace for a merge of `value` into `old`: each leaf and leaf-list, and whole
/// each entry or container with presence that is new.
fn merged_nodes(
    old: &DataTree,
    value: &NodeRef<'_>,
    target: Target,
    nodes: &mut Vec<Target>,
) -> Result<(), Error> {
    let schema = old.schema();
    let node = &schema[target.node];
    // A container without presence that looks absent may hold values that equal their defaults.
    if node.kind.is_interior() && (node.is_plain_container() || old.get(&target.path)?.is_some()) {
        for child in value
            .children()
            .filter(|child| !schema.is_key(child.node()))
        {
            let inner = Target {
                node: child.node(),
                path: child.path(),
            };
            merged_nodes(old, &child, inner, nodes)?;
        }
    } else if node.kind == NodeKind::LeafList {
        let whole = target.whole_list(schema);
        if nodes.last() != Some(&whole) {
            nodes.push(whole);
        }
    } else {
        nodes.push(target);
    }
    Ok(())
}

/// Writes the instance that gives `target` the value that it has in `tree`, or removes it.
fn write_node(writer: &mut Writer<'_>, tree: &DataTree, target: &Target) -> Result<(), Error> {
    let schema = tree.schema();
    let nodes = nodes_at(tree, &target.path)?;
    // An entry's value has its keys, so its identifier need not.
    match nodes.is_empty() {
        true => writer.map(1).identifier(target)?,
        false => writer.map(1).identifier(&target.whole_list(schema))?,
    };
    let start = writer.written().len();
    writer.value(target, &nodes)?;
    if !nodes.is_empty() && writer.written()[start..] == NULL && !target.takes_null(schema) {
        let error = Error::unsupported("iPATCH cannot set this to null, which would remove it");
        return Err(error.at(schema, &target.path));
    }
    Ok(())
}
