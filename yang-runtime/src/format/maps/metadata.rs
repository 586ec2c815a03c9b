//! The `@` members of JSON (RFC 7952 5.2).

use std::collections::{HashMap, HashSet};

use yang_schema::__private::{Names, Scalar};
use yang_schema::NodeKind;

use super::{Map, MapSource};
use crate::decode::{Filling, Session};
use crate::error::Fallible;
use crate::error::problem::Misfit;
use crate::format::annotations::ORIGINAL_TYPE;
use crate::format::json;
use crate::reflect::{self, EntryTargets, Field, FieldMut, Target};
use crate::syntax::{Collection, Item, Open, Tokens};

/// The metadata of one object, in the order of the document.
#[derive(Default)]
pub(super) struct Pending<'a>(Vec<Metadata<'a>>);

struct Metadata<'a> {
    about: About,
    item: Item<'a>,
    offset: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum About {
    Object,
    Member(usize),
}

impl<'a, T: Tokens<'a>> MapSource<'_, T> {
    /// Puts the value of the key `name` aside, if it is metadata, and tells whether it is.
    pub(super) fn defer_metadata(
        &mut self,
        session: &Session<'_>,
        map: &mut Map<'a>,
        filling: &Filling<'_, '_>,
        name: &str,
        offset: usize,
    ) -> Fallible<bool> {
        let about = match name.strip_prefix('@') {
            Some("") if !self.schema[filling.node].kind.is_root() => About::Object,
            Some(name) if let Some(index) = self.member_named(filling, map, name) => {
                About::Member(index)
            }
            _ => return Ok(false),
        };
        let item = self.tokens.item(session.depth)?;
        map.metadata.get_or_insert_default().0.push(Metadata {
            about,
            item,
            offset,
        });
        Ok(true)
    }

    /// Attaches the metadata that has waited for the end of `map`.
    #[cold]
    pub(super) fn apply_metadata(
        &mut self,
        session: &mut Session<'_>,
        mut map: Map<'a>,
        filling: &mut Filling<'_, '_>,
    ) -> Fallible<()> {
        let Pending(pending) = *map.metadata.take().unwrap_or_default();
        let mut values = self.written_values(&map, filling, &pending, session.depth)?;
        let mut done = HashSet::new();
        for Metadata {
            about,
            item,
            offset,
        } in pending
        {
            let node = match about {
                About::Object => filling.node,
                About::Member(index) => filling.layout.members[index].node,
            };
            let problem = match (about, self.schema[node].kind, &item) {
                _ if !done.insert(about) => Misfit::RepeatedMetadata,
                (About::Object, ..) => {
                    filling.annotate(&Target::OWN, session.admit_metadata(node, &item, offset)?);
                    continue;
                }
                (About::Member(index), ..) if !filling.has(index) => match session.wanted {
                    Some(_) => continue,
                    None => Misfit::MetadataWithoutValue,
                },
                (About::Member(index), NodeKind::Leaf | NodeKind::Anyxml, _)
                | (About::Member(index), NodeKind::LeafList, Item::Array(_)) => {
                    let held = || held_value(session, filling, index, &item);
                    let written = values.remove(&index).or_else(held);
                    let written = written.unwrap_or(Item::Array(Vec::new()));
                    annotate_member(session, filling, index, &written, &item, offset)?;
                    continue;
                }
                (_, NodeKind::LeafList, _) => Misfit::MetadataIsNoArray,
                _ => Misfit::MetadataOutside,
            };
            session.skip(node, offset, problem)?;
        }
        Ok(())
    }

    /// The values of the annotated leaves and leaf-lists as they were written, by member. The
    /// first reading kept only their meaning.
    fn written_values(
        &mut self,
        map: &Map<'a>,
        filling: &Filling<'_, '_>,
        pending: &[Metadata<'_>],
        depth: usize,
    ) -> Fallible<HashMap<usize, Item<'a>>> {
        let needs_value = |metadata: &Metadata<'_>| match metadata.about {
            About::Member(index) if filling.layout.members[index].kind == NodeKind::LeafList => {
                Some(index)
            }
            About::Member(index) => original_type(&metadata.item).map(|_| index),
            About::Object => None,
        };
        let mut wanted: HashSet<_> = pending.iter().filter_map(needs_value).collect();
        let mut values = HashMap::new();
        let end = self.tokens.mark();
        let mut open = Open::uncounted(Collection::Map);
        self.tokens.rewind(map.first);
        while !wanted.is_empty() && self.tokens.more(&mut open)? {
            let key = self.tokens.key(depth)?;
            match key
                .as_text()
                .and_then(|name| self.member_named(filling, map, name))
            {
                Some(index) if wanted.remove(&index) => {
                    _ = values.insert(index, self.tokens.item(depth)?)
                }
                _ => _ = self.tokens.skip(depth)?,
            }
        }
        self.tokens.rewind(end);
        Ok(values)
    }
}

/// The value of a member that serde's reader has not kept as written, if `metadata` needs it. That
/// reader keeps each value that can be read in more than one way, so the canonical form will do.
fn held_value(
    session: &Session<'_>,
    filling: &Filling<'_, '_>,
    index: usize,
    metadata: &Item<'_>,
) -> Option<Item<'static>> {
    metadata.entries().iter().find_map(original_type)?;
    let schema = session.schema;
    let member = &filling.layout.members[index];
    let item = |value: &Scalar<'_>| {
        json::item_of(schema, schema[member.node].value_type(), value).into_owned()
    };
    match reflect::read_member(schema, filling.object, member) {
        Field::Leaf(value) => Some(item(&value)),
        Field::LeafList(values) => {
            let items = (0..values.count()).map(|position| item(&values.value(position)));
            Some(Item::Array(items.collect()))
        }
        _ => None,
    }
}

/// Annotates a leaf or anyxml, or each entry of a leaf-list.
fn annotate_member(
    session: &mut Session<'_>,
    filling: &mut Filling<'_, '_>,
    index: usize,
    written: &Item<'_>,
    metadata: &Item<'_>,
    offset: usize,
) -> Fallible<()> {
    let schema = session.schema;
    let member = &filling.layout.members[index];
    let (written, each) = match member.kind {
        NodeKind::LeafList => (written.entries(), metadata.entries()),
        _ => (
            std::slice::from_ref(written),
            std::slice::from_ref(metadata),
        ),
    };
    let has_type = schema[member.node].ty.is_some();
    if has_type
        && each
            .iter()
            .any(|metadata| original_type(metadata).is_some())
    {
        read_again(session, filling, index, written, each, offset)?;
    }
    let targets = match reflect::read_member(schema, filling.object, member) {
        Field::LeafList(values) => {
            let mut targets = EntryTargets::default();
            let target = |position| targets.next(&schema[member.node], &values.value(position));
            (0..values.count()).map(target).collect()
        }
        Field::Absent => Vec::new(),
        _ => vec![Target::member(member.name())],
    };
    // Once an entry has been skipped, positions no longer say which entry is meant.
    if member.kind == NodeKind::LeafList
        && (each.len() > targets.len() || written.len() > targets.len())
    {
        return session.skip(member.node, offset, Misfit::MetadataOutOfLine);
    }
    for (target, metadata) in targets.iter().zip(each) {
        if member.kind != NodeKind::LeafList || *metadata != Item::Null {
            let mut annotations = session.admit_metadata(member.node, metadata, offset)?;
            annotations.retain(|annotation| !has_type || annotation.name != ORIGINAL_TYPE);
            filling.annotate(target, annotations);
        }
    }
    Ok(())
}

/// Reads the values of a member again, now that an `original-type` says what some of them are.
fn read_again(
    session: &mut Session<'_>,
    filling: &mut Filling<'_, '_>,
    index: usize,
    written: &[Item<'_>],
    each: &[Item<'_>],
    offset: usize,
) -> Fallible<()> {
    let schema = session.schema;
    let member = &filling.layout.members[index];
    if let FieldMut::LeafList(values) = filling.place(schema, index) {
        values.arrange(&[]);
    }
    for (position, item) in written.iter().enumerate() {
        let text = item.lexical().unwrap_or_default();
        let read = |ty| schema.parse_member(ty, &text, Names::Modules(member.module));
        let scalar = match each.get(position).and_then(original_type) {
            Some(original) => session.read_as(member.node, original, item, offset, read)?,
            // What is wrong with it has been noted on the first reading.
            None => json::read_value(
                schema,
                schema[member.node].value_type(),
                member.module,
                item,
            )
            .ok(),
        };
        match scalar {
            Some(scalar) => filling.store(schema, index, scalar, offset)?,
            None if member.kind == NodeKind::Leaf => filling.withdraw(schema, index),
            None => {}
        }
    }
    Ok(())
}

fn original_type<'i>(metadata: &'i Item<'_>) -> Option<&'i str> {
    metadata.get(ORIGINAL_TYPE)?.as_text()
}
