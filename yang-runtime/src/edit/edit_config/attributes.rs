//! The attributes that an element of an `<edit-config>` can have.

use yang_schema::__private::Names;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use crate::edit::{ChangeKind, Insert};
use crate::error::problem::BadEdit;
use crate::error::{Fallible, Note};
use crate::format::xml::{NETCONF, XmlSource, YANG};
use crate::syntax::xml::{Tag, trim_blanks};

const WITH_DEFAULTS: &str = "urn:ietf:params:xml:ns:netconf:default:1.0";

#[derive(Default)]
pub(super) struct Attributes {
    pub operation: Option<ChangeKind>,
    pub insert: Option<Insert>,
    /// The attribute `default` of RFC 6243 6.
    pub is_default: Option<bool>,
}

impl Attributes {
    /// Those of `tag`, which is an element of `node` below the steps `above`.
    pub fn read<'a>(
        source: &XmlSource<'_, 'a>,
        schema: &Schema,
        tag: &Tag<'a>,
        node: NodeId,
        above: &[Step],
    ) -> Fallible<Self> {
        let bad = |problem: BadEdit| Note::about(node, problem).at(tag.offset);
        let resolve = |prefix: Option<&str>| source.module(tag, prefix);
        let mut found = Self::default();
        let mut place = None;
        let mut point = None;
        for attribute in source.cursor.attributes(tag) {
            let text = &*attribute.value;
            let mut point_at = |selector: Result<Selector, String>| {
                let selector = selector.map_err(|why| {
                    bad(BadEdit::Point {
                        attribute: attribute.qualified.to_owned(),
                        why,
                    })
                })?;
                point = Some(InstanceIdentifier::from_steps(
                    [above, &[schema.step(node, selector)]].concat(),
                ));
                Fallible::Ok(())
            };
            match (source.cursor.namespace_of(tag, &attribute), attribute.name) {
                (NETCONF | "", "operation") => {
                    let kind = ChangeKind::named(text).filter(|&kind| kind != ChangeKind::Move);
                    found.operation = Some(kind.ok_or_else(|| {
                        bad(BadEdit::Operation {
                            name: text.to_owned(),
                        })
                    })?);
                }
                (WITH_DEFAULTS, "default") => {
                    found.is_default = Some(matches!(trim_blanks(text), "true" | "1"))
                }
                (YANG, "insert") => place = Some(text.to_owned()),
                (YANG, "key") => point_at(schema.parse_predicates(node, text, &resolve))?,
                (YANG, "value") if schema[node].kind == NodeKind::LeafList => {
                    let parsed =
                        schema.parse(schema[node].value_type(), text, Names::Prefixes(&resolve));
                    let selector = parsed.map(|entry| Selector::Value(entry.into_owned()));
                    point_at(selector.map_err(|_| "it is no value of the leaf-list".to_owned()))?;
                }
                _ => {}
            }
        }
        if place.is_some() || point.is_some() {
            let insert = Insert::named(&place.unwrap_or_default(), point);
            found.insert = Some(insert.map_err(|why| bad(BadEdit::Insert { why }))?);
        }
        Ok(found)
    }
}
