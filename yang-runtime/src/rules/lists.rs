//! May a list hold this key, or a leaf-list this value?

use std::collections::HashSet;

use yang_schema::__private::Scalar;
use yang_schema::{NodeId, Schema, Selector};

use crate::error::problem::Misfit;
use crate::reflect::{Field, Fields, Rows, RowsMut, Values};

/// Up to this many values, comparing each with each beats hashing them.
const SCAN_LIMIT: usize = 8;

/// The first entry whose key an earlier one has too (RFC 7950 7.8.2), by its position.
#[inline]
pub(crate) fn repeated_key(key_slots: &[u32], rows: &dyn Rows) -> Option<(usize, Misfit)> {
    Some((rows.repeated(key_slots)?, Misfit::ListRepeatsKey))
}

/// The same for a list that is being filled, where only the last entry is new.
#[inline]
pub(crate) fn admit_last_entry(
    key_slots: &[u32],
    rows: &mut dyn RowsMut,
) -> Result<(), Box<Misfit>> {
    if rows.admit_last(key_slots) {
        Ok(())
    } else {
        Err(Box::new(Misfit::RepeatedKey))
    }
}

/// Each value that an earlier one equals, by its position. Only state may repeat a value
/// (RFC 7950 7.7).
pub(crate) fn repeated_values(
    schema: &Schema,
    leaf_list: NodeId,
    values: &dyn Values,
) -> Vec<(usize, Misfit)> {
    let count = if schema[leaf_list].config {
        values.count()
    } else {
        0
    };
    let value = |position| values.value(position).value;
    let problem = |position| {
        let text = value(position).to_string();
        (position, Misfit::RepeatedValue { text })
    };
    if count <= SCAN_LIMIT {
        let repeats =
            |&position: &usize| (0..position).any(|earlier| value(earlier) == value(position));
        return (1..count).filter(repeats).map(problem).collect();
    }
    let mut seen = HashSet::with_capacity(count);
    (0..count)
        .filter(|&position| !seen.insert(value(position)))
        .map(problem)
        .collect()
}

/// Data that is sent to a path may repeat the keys in it, but not change them (RFC 8040 4.5).
/// `found` is a value of the leaf `key`, and `selector` is that of the path's step to its parent.
pub(crate) fn check_key_against_path(
    schema: &Schema,
    key: NodeId,
    found: &Scalar<'_>,
    selector: &Selector,
) -> Result<(), Box<Misfit>> {
    let keys = schema[key]
        .parent
        .iter()
        .flat_map(|&list| &schema[list].keys);
    match keys
        .zip(selector.values())
        .find(|(other, _)| **other == key)
    {
        // The text of a path cannot say which member of a union it means.
        Some((_, wanted))
            if found.value != wanted.value && found.value.text() != wanted.value.text() =>
        {
            let found = found.value.to_string();
            Err(Box::new(Misfit::KeyUnlikePath { key, found }))
        }
        _ => Ok(()),
    }
}

/// The same for each key that an entry of `list` has.
pub(crate) fn check_keys_against_path(
    schema: &Schema,
    list: NodeId,
    entry: &dyn Fields,
    selector: &Selector,
) -> Result<(), Box<Misfit>> {
    schema[list]
        .keys
        .iter()
        .try_for_each(|&key| match entry.field(schema[key].slot()) {
            Field::Leaf(found) => check_key_against_path(schema, key, &found, selector),
            _ => Ok(()),
        })
}
