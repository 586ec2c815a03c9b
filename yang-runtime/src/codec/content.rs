//! Content with no schema: what it may be, and how it passes between JSON and CBOR.

use std::collections::HashSet;

use yang_schema::__private::{forbidden_char, is_identifier, quoted, split_prefix};

use crate::reflect::raw::{Item, Raw};

/// Checks the rules of RFC 7951 5.5 for an anydata, and of I-JSON for it and for an anyxml.
pub(crate) fn check(raw: &Raw, is_anydata: bool) -> Result<(), String> {
    match raw {
        Raw::Json(item) => check_json(item, is_anydata),
        Raw::Cbor(_) | Raw::Xml(_) => Ok(()),
    }
}

pub(crate) fn check_json(item: &Item<'_>, modelled: bool) -> Result<(), String> {
    match item {
        Item::Null if modelled => Err("anydata may hold null only as [null]".to_owned()),
        Item::Text(text) => {
            let forbidden = text.chars().find(|&c| {
                (modelled || c >= ' ') && forbidden_char(c.encode_utf8(&mut [0; 4])).is_some()
            });
            forbidden.map_or(Ok(()), |c| {
                Err(format!("a string here may not hold U+{:04X}", u32::from(c)))
            })
        }
        Item::Array(items) if modelled && items[..] == [Item::Null] => Ok(()),
        Item::Array(items) => {
            let is_scalar = |item: &Item<'_>| {
                item.lexical().is_some() || *item == Item::Array(vec![Item::Null])
            };
            let mut seen = HashSet::new();
            let is_leaf_list = || {
                items.iter().all(|item| {
                    is_scalar(item) && seen.insert((item.as_text().is_some(), item.brief()))
                })
            };
            if modelled
                && !items.iter().all(|item| matches!(item, Item::Map(_)))
                && !{ is_leaf_list }()
            {
                return Err(
                    "an array in anydata holds only objects, or only scalars that differ"
                        .to_owned(),
                );
            }
            items.iter().try_for_each(|item| check_json(item, modelled))
        }
        Item::Map(pairs) => {
            let mut seen = HashSet::new();
            pairs.iter().try_for_each(|(key, value)| {
                let name = key.as_text().unwrap_or("");
                let (module, local) = split_prefix(name.strip_prefix('@').unwrap_or(name));
                if modelled
                    && name != "@"
                    && !(module.is_none_or(is_identifier) && is_identifier(local))
                {
                    return Err(format!("{} is no name of a YANG node", quoted(name)));
                }
                if !seen.insert(name) {
                    return Err(format!("the member {} is given twice", quoted(name)));
                }
                check_json(key, false)
                    .and_then(|()| check_json(value, modelled && !name.starts_with('@')))
            })
        }
        _ => Ok(()),
    }
}

/// Takes out the member `@`, which annotates an anydata rather than belongs to it.
pub(crate) fn take_own_metadata(raw: &mut Raw) -> Option<Item<'static>> {
    let Raw::Json(Item::Map(pairs)) = raw else {
        return None;
    };
    let position = pairs
        .iter()
        .position(|(key, _)| key.as_text() == Some("@"))?;
    Some(pairs.remove(position).1)
}

/// Makes the SID keys of a map absolute, so that it can be written back under any key.
pub(crate) fn with_absolute_sids(mut item: Item<'_>, reference: u64) -> Item<'_> {
    if let Item::Map(pairs) = &mut item {
        for (key, _) in pairs {
            if let Some(sid) = key
                .as_integer()
                .and_then(|delta| u64::try_from(delta + i128::from(reference)).ok())
            {
                *key = Item::Uint(sid).tagged(47);
            }
        }
    }
    item
}

/// JSON as CBOR. In `modelled` content, `[null]` is the type `empty`.
pub(crate) fn json_to_cbor<'a>(item: &'a Item<'_>, modelled: bool) -> Result<Item<'a>, String> {
    Ok(match item {
        Item::Number(text) => exact_number(text)
            .ok_or_else(|| format!("the number {} would lose precision", quoted(text)))?,
        Item::Array(items) if modelled && items[..] == [Item::Null] => Item::Null,
        Item::Array(items) => Item::Array(
            items
                .iter()
                .map(|item| json_to_cbor(item, modelled))
                .collect::<Result<_, _>>()?,
        ),
        Item::Map(pairs) => {
            let pairs = pairs
                .iter()
                .map(|(key, value)| Ok((key.clone(), json_to_cbor(value, modelled)?)));
            Item::Map(pairs.collect::<Result<_, String>>()?)
        }
        other => other.clone(),
    })
}

/// CBOR as JSON, if it uses nothing that JSON lacks.
pub(crate) fn cbor_to_json<'a>(item: &'a Item<'_>, modelled: bool) -> Result<Item<'a>, String> {
    let lacks = |what: &str| Err(format!("JSON has no form for {what}"));
    Ok(match item {
        Item::Null if modelled => Item::Array(vec![Item::Null]),
        Item::Bytes(_) => return lacks("a byte string"),
        Item::Tagged(..) | Item::Simple(_) => return lacks("a tag or a simple value"),
        Item::Float(bits) if !f64::from_bits(*bits).is_finite() => {
            return lacks("a number that is not finite");
        }
        Item::Array(items) => Item::Array(
            items
                .iter()
                .map(|item| cbor_to_json(item, modelled))
                .collect::<Result<_, _>>()?,
        ),
        Item::Map(pairs) if pairs.iter().any(|(key, _)| key.as_text().is_none()) => {
            return lacks("a key that is not text, such as an unknown SID");
        }
        Item::Map(pairs) => {
            let pairs = pairs
                .iter()
                .map(|(key, value)| Ok((key.clone(), cbor_to_json(value, modelled)?)));
            Item::Map(pairs.collect::<Result<_, String>>()?)
        }
        other => other.clone(),
    })
}

/// A JSON number as an integer or a float, if that writes the same digits again.
pub(crate) fn exact_number(text: &str) -> Option<Item<'static>> {
    if let Ok(integer) = text.parse() {
        return Item::integer(integer);
    }
    let digits = |text: &str| {
        let mantissa = text.split(['e', 'E']).next().unwrap_or("");
        mantissa
            .replace(['.', '-'], "")
            .trim_matches('0')
            .to_owned()
    };
    let float: f64 = text.parse().ok()?;
    (float.is_finite() && digits(&format!("{float:e}")) == digits(text))
        .then(|| Item::Float(float.to_bits()))
}
