//! The keys of a [`List`](super::List) that come from outside, and so must be checked. Nothing here
//! is generic, so it is compiled once for all lists.

use yang_schema::__private::{Names, Scalar, Value};
use yang_schema::{NodeId, Selector};

use crate::edit::fill_key_targets;
use crate::error::Error;
use crate::error::problem::{BadPath, Misfit};
use crate::reflect::{self, Anchor, Copier, Dynamic, Entries, NewRow, Sequence};
use crate::rules;

/// Picks an entry of the list of `anchor` by the value that `value` gives to each key in turn.
fn selector(
    anchor: &Anchor,
    mut value: impl FnMut(usize, NodeId) -> Result<Scalar<'static>, yang_schema::ValueError>,
) -> Result<Selector, Error> {
    let schema = &*anchor.schema;
    let keys = schema[anchor.node]
        .keys
        .iter()
        .enumerate()
        .map(|(index, &leaf)| {
            let value = value(index, leaf)
                .map_err(|error| Error::at_node(schema, leaf, Misfit::BadValue { error }))?;
            Ok((schema[leaf].name.clone(), value))
        });
    keys.collect::<Result<_, Error>>().map(Selector::Keys)
}

/// The position of the entry whose keys have these texts.
pub(super) fn position_of_texts(
    anchor: &Anchor,
    entries: &Entries,
    texts: &[&str],
) -> Result<Option<usize>, Error> {
    let schema = &*anchor.schema;
    let count = schema[anchor.node].keys.len();
    if texts.len() != count {
        return Err(Error::at_node(
            schema,
            anchor.node,
            BadPath::KeyCount {
                keys: count,
                texts: texts.len(),
            },
        ));
    }
    let selector = selector(anchor, |index, leaf| {
        let ty = schema[leaf].value_type();
        let parsed = schema.parse(ty, texts[index], Names::Modules(schema[leaf].module));
        parsed
            .map(Scalar::into_owned)
            .map_err(|fault| schema.explain(ty, texts[index], fault))
    })?;
    Ok(reflect::locate(
        schema,
        anchor.node,
        &entries.as_field(),
        &selector,
    ))
}

/// The position of the entry with the key `parts`, which is appended if there is none.
pub(super) fn find_or_append(
    anchor: &Anchor,
    entries: &mut Entries,
    new: NewRow,
    parts: &[Scalar<'_>],
) -> Result<usize, Error> {
    let schema = &*anchor.schema;
    let list = anchor.node;
    let selector = selector(anchor, |index, leaf| {
        let part = &parts[index];
        match part.value {
            // Its Rust type vouches for an identity, which may be of a model built on this one.
            Value::Identity(_) => Ok(part.clone().into_owned()),
            _ => rules::conform_as_chosen(schema, schema[leaf].value_type(), part),
        }
    })?;
    if let Some(position) = reflect::locate_exactly(schema, list, &entries.as_field(), &selector) {
        return Ok(position);
    }
    let mut draft = Dynamic::default();
    reflect::set_keys(schema, list, &mut draft, &selector);
    fill_key_targets(schema, list, &mut draft);
    let mut entry = new();
    Copier::into_generated(schema).object(list, &draft, &mut *entry)?;
    entries.insert(&schema.layout(list).key_slots, entry);
    Ok(entries.count() - 1)
}
