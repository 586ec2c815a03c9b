//! An edit as text for people.

use std::fmt;

use yang_schema::{NodeKind, Schema};

use super::{Change, ChangeKind, Edit};
use crate::error::{Location, Subject};
use crate::node_ref::NodeRef;
use crate::reflect::{DataTree, Instance};

/// Prints each change on a line, with the data that it creates indented below. Secret values are
/// hidden.
impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.changes
            .iter()
            .try_for_each(|change| write_change(f, &self.anchor.schema, change))
    }
}

impl fmt::Debug for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Change")
            .field("kind", &self.kind)
            .field("target", &self.target)
            .field("insert", &self.insert)
            .field("value", &self.value())
            .finish_non_exhaustive()
    }
}

fn write_change(f: &mut fmt::Formatter<'_>, schema: &Schema, change: &Change) -> fmt::Result {
    let path = |path| Location::path(schema, schema.root_of(change.node), path).text;
    write!(f, "{:7} {}", change.kind.as_str(), path(&change.target))?;
    if let Some(insert) = &change.insert {
        let point = insert
            .point()
            .map(|point| format!(" {}", path(point)))
            .unwrap_or_default();
        write!(f, " {}{point}", insert.name())?;
    }
    let show = |text: &String| value_text(schema, change.node, text);
    let new = change
        .value()
        .and_then(|value| value.text())
        .filter(|_| schema[change.node].kind == NodeKind::Leaf);
    let old = change
        .old_value()
        .and_then(|value| value.text())
        .filter(|_| schema[change.node].kind == NodeKind::Leaf);
    match (&old, &new, change.kind) {
        (Some(old), Some(new), _) if old == new => writeln!(
            f,
            ": {}{} -> {}{}",
            member_name(change.old_value()),
            show(old),
            member_name(change.value()),
            show(new)
        )?,
        (Some(old), Some(new), _) => writeln!(f, ": {} -> {}", show(old), show(new))?,
        (Some(old), None, ChangeKind::Delete | ChangeKind::Remove) => {
            writeln!(f, " (was {})", show(old))?
        }
        (_, Some(new), _) => writeln!(f, " = {}", show(new))?,
        _ => writeln!(f)?,
    }
    let is_whole_list = change.names_no_entry(schema);
    let top = if is_whole_list {
        change.value.as_ref().map(|DataTree { anchor, root, .. }| {
            NodeRef::top(anchor.clone(), Instance::Object(root), None)
        })
    } else {
        change.value()
    };
    top.map_or(Ok(()), |top| write_children(f, &top, 1))
}

/// The type of a union's value, and a space. Only that tells the number 1 from the string "1".
fn member_name(leaf: Option<NodeRef<'_>>) -> String {
    let Some(
        leaf @ NodeRef {
            instance: Instance::Value(scalar),
            ..
        },
    ) = &leaf
    else {
        return String::new();
    };
    let schema = leaf.schema();
    let node = leaf.node();
    let ty = schema[node].value_type();
    match schema.member_type(ty, scalar.member) {
        member if member == ty => String::new(),
        member => Subject { schema, node }.type_name(member) + " ",
    }
}

/// In full, as two long values may differ only at their end.
fn value_text(schema: &Schema, node: yang_schema::NodeId, text: &str) -> String {
    Subject { schema, node }.whole_value(text)
}

fn write_children(f: &mut fmt::Formatter<'_>, parent: &NodeRef<'_>, depth: usize) -> fmt::Result {
    for child in parent.children() {
        write!(f, "{:indent$}{}", "", child.name(), indent = 8 + 2 * depth)?;
        match child.text() {
            Some(text) => writeln!(f, " = {}", value_text(child.schema(), child.node(), &text))?,
            None => writeln!(f)?,
        }
        write_children(f, &child, depth + 1)?;
    }
    Ok(())
}
