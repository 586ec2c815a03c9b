//! The `@` members of JSON (RFC 7952 5.2).

use std::collections::{HashMap, HashSet};

use yang_schema::__private::{Fault, Names, Scalar, quoted};
use yang_schema::{NodeId, NodeKind};

use super::{Frame, Reader};
use crate::codec::annotations::{self, ORIGINAL_TYPE};
use crate::codec::json;
use crate::codec::notes::{Note, Step};
use crate::codec::session::Filling;
use crate::codec::tokens::{Open, Tokens};
use crate::error::refusal;
use crate::reflect::raw::Item;
use crate::reflect::{self, Annotation, FieldMut, Instance, Target};

/// The member that is annotated, or `None` for the object itself; the metadata; and its offset.
/// It may come before its member, so it waits for the end of the object.
pub(super) type Pending<'a> = (Option<usize>, Item<'a>, usize);

impl<'a, 's, T: Tokens<'a>> Reader<'_, 's, T> {
    pub(super) fn metadata_target(
        &self,
        filling: &Filling<'s, '_>,
        frame: &Frame,
        name: &str,
    ) -> Option<Option<usize>> {
        match name.strip_prefix('@')? {
            "" => (!self.session.schema[filling.node].kind.is_root()).then_some(None),
            member => self.member_named(filling, frame, member).map(Some),
        }
    }

    #[cold]
    pub(super) fn apply_metadata(
        &mut self,
        filling: &mut Filling<'s, '_>,
        frame: &Frame,
        start: &(usize, Open),
        pending: Vec<Pending<'a>>,
    ) -> Step<()> {
        let mut done = HashSet::new();
        for (target, metadata, offset) in pending {
            let node = target.map_or(filling.node, |index| filling.layout.members[index].node);
            let problem = match (target, self.session.schema[node].kind, &metadata) {
                _ if !done.insert(target) => "its metadata is given twice",
                (None, ..) => {
                    self.annotate(filling, node, Target::OWN, &metadata, offset)?;
                    continue;
                }
                (Some(index), ..)
                    if self.session.request.wanted.is_some() && !filling.has(index) =>
                {
                    continue;
                }
                (Some(index), ..) if !filling.has(index) => "it has metadata, but no value",
                (Some(index), NodeKind::Leaf | NodeKind::Anyxml, _) => {
                    self.honour_original_types(
                        filling,
                        frame,
                        start,
                        index,
                        std::slice::from_ref(&metadata),
                        offset,
                    )?;
                    self.annotate(
                        filling,
                        node,
                        Target::member(filling.layout.members[index].name()),
                        &metadata,
                        offset,
                    )?;
                    continue;
                }
                (Some(index), NodeKind::LeafList, Item::Array(each)) => {
                    self.honour_original_types(filling, frame, start, index, each, offset)?;
                    self.annotate_entries(filling, frame, start, index, each, offset)?;
                    continue;
                }
                (_, NodeKind::LeafList, _) => "the metadata of a leaf-list is an array",
                _ => "its metadata belongs inside it, in the member \"@\"",
            };
            self.session
                .skip("bad-attribute", node, offset, || problem.to_owned())?;
        }
        Ok(())
    }

    /// The values of a member as they were written. The first reading kept only their meaning.
    fn written_values(
        &self,
        filling: &Filling<'s, '_>,
        frame: &Frame,
        start: &(usize, Open),
        index: usize,
    ) -> Step<Vec<Item<'a>>> {
        let mut tokens = self.tokens.clone();
        let mut open = start.1;
        let depth = self.session.depth;
        tokens.rewind(start.0);
        let is_list =
            self.session.schema[filling.layout.members[index].node].kind == NodeKind::LeafList;
        while tokens.more(&mut open)? {
            if tokens
                .key(depth)?
                .as_text()
                .and_then(|name| self.member_named(filling, frame, name))
                == Some(index)
            {
                return Ok(match tokens.item(depth)? {
                    Item::Array(items) if is_list => items,
                    item => vec![item],
                });
            }
            tokens.skip(depth)?;
        }
        Ok(Vec::new())
    }

    /// Reads a member again if an `original-type` decides the type of one of its values.
    fn honour_original_types(
        &mut self,
        filling: &mut Filling<'s, '_>,
        frame: &Frame,
        start: &(usize, Open),
        index: usize,
        each: &[Item<'a>],
        offset: usize,
    ) -> Step<()> {
        let schema = self.session.schema;
        let id = filling.layout.members[index].node;
        if schema[id].ty.is_none()
            || each
                .iter()
                .all(|metadata| original_type(metadata).is_none())
        {
            return Ok(());
        }
        let written = self.written_values(filling, frame, start, index)?;
        if let FieldMut::LeafList(values) = filling.place(schema, index) {
            values.arrange(&[]);
        }
        for (position, item) in written.iter().enumerate() {
            match self.annotated_value(id, item, each.get(position)) {
                Ok(scalar) => self.session.store(filling, index, scalar, offset)?,
                Err(fault) => {
                    let message = || {
                        refusal(
                            schema,
                            id,
                            &schema.explain(schema[id].value_type(), &item.brief(), fault),
                        )
                    };
                    self.session.skip("invalid-value", id, offset, message)?;
                    if schema[id].kind == NodeKind::Leaf {
                        filling.withdraw(schema, index);
                    }
                }
            }
        }
        Ok(())
    }

    fn annotated_value(
        &self,
        id: NodeId,
        item: &Item<'_>,
        metadata: Option<&Item<'_>>,
    ) -> Result<Scalar<'static>, Fault> {
        let schema = self.session.schema;
        let node = &self.session.schema[id];
        let Some(original) = metadata.and_then(original_type) else {
            return json::read_value(schema, node.value_type(), node.module, item)
                .map(Scalar::into_owned);
        };
        let text = item.lexical().unwrap_or_default();
        let names = Names::Modules(node.module);
        annotations::read_as(schema, node.value_type(), original, |ty| {
            schema.parse_member(ty, &text, names)
        })
        .map(Scalar::into_owned)
    }

    fn annotate_entries(
        &mut self,
        filling: &mut Filling<'s, '_>,
        frame: &Frame,
        start: &(usize, Open),
        index: usize,
        each: &[Item<'a>],
        offset: usize,
    ) -> Step<()> {
        let schema = self.session.schema;
        let member = &filling.layout.members[index];
        let values = reflect::read_member(schema, filling.object, member).instances();
        let texts: Vec<_> = values
            .filter_map(|entry| {
                if let Instance::Value(v) = entry {
                    Some(v.value.to_string())
                } else {
                    None
                }
            })
            .collect();
        // Once an entry has been skipped, positions no longer say which entry is meant.
        let any_skipped = !self.session.is_flawless()
            && self.written_values(filling, frame, start, index)?.len() != texts.len();
        if each.len() > texts.len() || any_skipped {
            return self.session.skip("bad-attribute", member.node, offset, || {
                "its metadata does not line up with its entries".to_owned()
            });
        }
        let mut occurrences = HashMap::new();
        for (text, metadata) in texts.iter().zip(each) {
            let occurrence = *occurrences
                .entry(text)
                .and_modify(|count| *count += 1)
                .or_insert(0);
            if *metadata != Item::Null {
                self.annotate(
                    filling,
                    member.node,
                    Target::entry(member.name(), text, occurrence),
                    metadata,
                    offset,
                )?;
            }
        }
        Ok(())
    }

    /// Stores one metadata object, which is about `node`.
    pub(super) fn annotate(
        &mut self,
        filling: &mut Filling<'s, '_>,
        node: NodeId,
        target: Target,
        metadata: &Item<'_>,
        offset: usize,
    ) -> Step<()> {
        let Item::Map(pairs) = metadata else {
            return self.session.skip("bad-attribute", node, offset, || {
                "its metadata must be an object".to_owned()
            });
        };
        let mut seen = HashSet::new();
        for (name, item) in pairs {
            let name = name.as_text().unwrap_or("");
            let (tag, problem) = match annotations::find(self.session.schema, name) {
                _ if self.session.request.wanted.is_some() => continue,
                None => (
                    "unknown-attribute",
                    format!("unknown annotation {}", quoted(name)),
                ),
                Some(_) if !seen.insert(name) => (
                    "bad-attribute",
                    format!("the annotation {name} is given twice"),
                ),
                Some(found) => match json::read_value(found.schema, found.ty, found.module, item) {
                    Ok(_) if name == ORIGINAL_TYPE && self.session.schema[node].ty.is_some() => {
                        continue;
                    }
                    Ok(value) => {
                        let annotation = Annotation {
                            name: name.to_owned(),
                            value: value.into_owned(),
                        };
                        filling.object.meta_mut().insert(target.clone(), annotation);
                        continue;
                    }
                    Err(fault) => ("bad-attribute", found.refusal(&item.brief(), fault)),
                },
            };
            self.session.flaw(node, name, "skipped", || {
                Note::data(tag, node, problem).at(offset)
            })?;
        }
        Ok(())
    }
}

fn original_type<'i>(metadata: &'i Item<'_>) -> Option<&'i str> {
    metadata.get(ORIGINAL_TYPE)?.as_text()
}
