//! Finding the child, and the entry of a list or leaf-list, that a step of a path names.
//!
//! The text of a path cannot say which member of a union a key is. A reader takes the first member
//! that accepts the text, but a tree may hold the same text as a later one: `"1"` beside `1`.

use yang_schema::__private::{Names, Scalar, quoted, split_prefix, suggestion};
use yang_schema::{NodeId, Schema, Selector};

use super::Field;

/// The most combinations of members that are tried for an entry with several union keys.
const MAX_READINGS: usize = 256;

/// The child of `parent` with a name as people write it. The module may be left out where it is
/// that of `parent`, or where no other child has the name. The error is a hint for a message.
pub(crate) fn child_named(
    schema: &Schema,
    parent: NodeId,
    written: &str,
) -> Result<NodeId, String> {
    let layout = schema.layout(parent);
    if let Some(index) = layout.find(written, 0) {
        return Ok(layout.members[index].node);
    }
    let (module, name) = split_prefix(written);
    let is_meant = |node: &yang_schema::Node| {
        node.name == name && module.is_none_or(|module| schema[node.module].name == module)
    };
    let meant: Vec<_> = layout
        .members
        .iter()
        .filter(|member| is_meant(&schema[member.node]))
        .collect();
    match meant[..] {
        [only] => Ok(only.node),
        [] => {
            // A name that is written without its module is compared with the others without theirs.
            let names = layout.members.iter().map(|member| match module {
                Some(_) => member.name(),
                None => schema[member.node].name.as_str(),
            });
            Err(suggestion(written, names))
        }
        _ => {
            let names: Vec<_> = meant.iter().map(|member| quoted(member.name())).collect();
            Err(format!("; did you mean {}?", names.join(" or ")))
        }
    }
}

/// The position of the instance that `selector` picks or, failing that, of one that has the same
/// text as another member of a union.
pub(crate) fn locate(
    schema: &Schema,
    node: NodeId,
    field: &Field<'_>,
    selector: &Selector,
) -> Option<usize> {
    locate_exactly(schema, node, field, selector).or_else(|| {
        let others = other_readings(schema, node, selector);
        others
            .iter()
            .find_map(|other| locate_exactly(schema, node, field, other))
    })
}

/// The position of the instance that has the very values of `selector`.
pub(crate) fn locate_exactly(
    schema: &Schema,
    node: NodeId,
    field: &Field<'_>,
    selector: &Selector,
) -> Option<usize> {
    let position = match (field, selector) {
        (Field::List(rows), Selector::Keys(keys)) => {
            let key: Vec<_> = keys.iter().map(|(_, part)| part.reborrow()).collect();
            rows.find(&schema.layout(node).key_slots, &key)?
        }
        (Field::LeafList(values), Selector::Value(wanted)) => {
            (0..values.count()).find(|&index| values.value(index).value == wanted.value)?
        }
        (_, Selector::Position(position)) => usize::try_from(position.checked_sub(1)?).ok()?,
        _ => 0,
    };
    (position < field.count()).then_some(position)
}

/// The other entries that the text of `selector` may have meant.
pub(crate) fn other_readings(schema: &Schema, node: NodeId, selector: &Selector) -> Vec<Selector> {
    match selector {
        Selector::Value(value) => later_readings(schema, node, value)
            .map(Selector::Value)
            .collect(),
        Selector::Keys(keys) => {
            let mut all = vec![keys.clone()];
            for (index, (&leaf, (_, part))) in schema[node].keys.iter().zip(keys).enumerate() {
                let known = all.len();
                for reading in later_readings(schema, leaf, part) {
                    for earlier in 0..known.min(MAX_READINGS - all.len()) {
                        let mut other = all[earlier].clone();
                        other[index].1 = reading.clone();
                        all.push(other);
                    }
                }
            }
            all.into_iter().skip(1).map(Selector::Keys).collect()
        }
        Selector::None | Selector::Position(_) => Vec::new(),
    }
}

/// The values with the text of `value` in the members of its union that come after its own.
fn later_readings<'a>(
    schema: &'a Schema,
    leaf: NodeId,
    value: &'a Scalar<'_>,
) -> impl Iterator<Item = Scalar<'static>> + 'a {
    let members = schema.members(schema[leaf].value_type());
    members
        .skip(usize::from(value.member) + 1)
        .filter_map(move |(member, ty)| {
            let text = value.value.text();
            let other = schema
                .parse_member(ty, &text, Names::Modules(schema[leaf].module))
                .ok()?;
            let is_new_reading = other != value.value && other.text() == text;
            is_new_reading.then(|| Scalar {
                value: other.into_owned(),
                member,
            })
        })
}
