//! The `bits` type in CBOR (RFC 9254 6.7).

use yang_schema::__private::{Fault, Value};
use yang_schema::{Label, Symbol};

use crate::syntax::Item;
use crate::syntax::cbor::encode_item;

/// Skipping costs two bytes, so only more zero bytes than that are worth it.
const LONGEST_KEPT_GAP: u32 = 2;

pub(super) fn read(labels: &[Label], item: &Item<'_>) -> Result<Value<'static>, Fault> {
    let parts = match item {
        Item::Bytes(_) => std::slice::from_ref(item),
        Item::Array(parts) if matches!(parts[..], [_, .., Item::Bytes(_)]) => parts,
        _ => {
            return Err(Fault::Form(
                &"a byte string, or an array of byte strings and offsets",
            ));
        }
    };
    let mut offset = 0i128;
    let mut set = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        match part {
            _ if index > 0
                && std::mem::discriminant(part) == std::mem::discriminant(&parts[index - 1]) =>
            {
                return Err(Fault::other(
                    "in the array of a bits value, byte strings and offsets must alternate",
                ));
            }
            Item::Uint(skipped @ 1..) => offset += i128::from(*skipped),
            Item::Bytes(bytes) => {
                for byte in bytes.iter() {
                    for position in (0..8)
                        .filter(|bit| byte >> bit & 1 == 1)
                        .map(|bit| offset * 8 + bit)
                    {
                        let found =
                            labels.binary_search_by_key(&position, |label| label.value.into());
                        set.push(found.map(|index| &labels[index]).map_err(|_| {
                            Fault::other(format!("there is no bit at position {position}"))
                        })?);
                    }
                    offset += 1;
                }
            }
            _ => {
                return Err(Fault::other(
                    "the array of a bits value holds byte strings and positive offsets",
                ));
            }
        }
    }
    Label::bit_set(set.into_iter().map(Some))
}

/// One byte string from position 0 on.
pub(super) fn flat(bits: &[(u32, Symbol)]) -> Item<'static> {
    let mut bytes = vec![
        0;
        bits.last()
            .map_or(0, |(position, _)| *position as usize / 8 + 1)
    ];
    bits.iter()
        .for_each(|(position, _)| bytes[*position as usize / 8] |= 1 << (position % 8));
    Item::Bytes(bytes.into())
}

/// The shorter of the two forms.
pub(super) fn shortest(bits: &[(u32, Symbol)]) -> Item<'static> {
    let mut parts = Vec::new();
    let mut run = Vec::new();
    let mut end = 0;
    for &(position, _) in bits {
        let gap = (position / 8).saturating_sub(end);
        if gap > LONGEST_KEPT_GAP {
            parts.extend((!run.is_empty()).then(|| Item::Bytes(std::mem::take(&mut run).into())));
            parts.push(Item::Uint(gap.into()));
            end += gap;
        }
        run.resize(run.len() + (position / 8 + 1 - end) as usize, 0);
        end = position / 8 + 1;
        run.last_mut()
            .into_iter()
            .for_each(|byte| *byte |= 1 << (position % 8));
    }
    parts.push(Item::Bytes(run.into()));
    let sparse = Item::Array(parts);
    if encode_item(&sparse).len() <= end as usize {
        sparse
    } else {
        flat(bits)
    }
}
