//! An edit as a YANG Patch (RFC 8072).

use yang_schema::__private::quoted;
use yang_schema::{InstanceIdentifier, NodeId};

use super::{Change, ChangeKind, Edit, Insert};
use crate::decode::{Decoder, Input, Request};
use crate::encode::{Encoder, Pass, Writer};
use crate::error::{Error, Location};
use crate::format::json::JsonSink;
use crate::format::xml::XmlSink;
use crate::format::{Format, Framing, Outcome};
use crate::reflect::{self, Anchor, DataTree};
use crate::syntax::document::{Document, parse_json, parse_xml};
use crate::syntax::json::JsonText;
use crate::syntax::xml::{XmlText, elements};
use crate::syntax::{Item, Layout};

const NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-patch";
const TOP: &str = "ietf-yang-patch:yang-patch";
const LEAVES: [&str; 5] = ["edit-id", "operation", "target", "point", "where"];

/// One `edit` of a patch: its leaves, as in `LEAVES`, and the change whose value it has.
type PatchEdit<'e> = ([Option<String>; 5], Option<&'e Change>);

impl Edit {
    /// A YANG Patch of the datastore resource, in JSON or XML.
    pub fn to_yang_patch(&self, format: Format, patch_id: &str) -> Result<String, Error> {
        Ok(Encoder::lossless(format)
            .pretty(true)
            .encode_yang_patch(self, patch_id)?
            .value)
    }

    pub(crate) fn read_yang_patch(
        anchor: &Anchor,
        resource: &InstanceIdentifier,
        bytes: &[u8],
    ) -> Result<Self, Error> {
        let anchor = anchor.dynamic(NodeId::ROOT);
        let format = Format::detect(bytes);
        let base = anchor
            .schema
            .check_path(NodeId::ROOT, resource)?
            .to_restconf()?;
        let edits = Decoder::new(format).with_input(bytes, |input| match input {
            Input::Text(text) if format == Format::Xml => xml_edits(text),
            Input::Text(text) => json_edits(text),
            _ => Err(Error::data(
                "malformed-message",
                "a YANG Patch is JSON or XML",
            )),
        })?;
        let changes = edits.iter().map(|(leaves, value)| {
            read_change(&anchor, base.trim_end_matches('/'), leaves, value.as_ref())
        });
        let changes = changes.collect::<Result<_, _>>()?;
        Ok(Self::of(anchor, changes))
    }

    fn patch_edits(&self) -> Result<Vec<PatchEdit<'_>>, Error> {
        let mut edits = Vec::new();
        for change in &self.changes {
            let schema = &self.anchor.schema;
            if change.names_no_entry(schema) {
                let error = Error::data(
                    "operation-not-supported",
                    "a YANG Patch can only change list entries that have keys",
                );
                return Err(error.at(Location::path(schema, NodeId::ROOT, &change.target)));
            }
            // Only an insert and a move have a place, so a merge with one takes two edits.
            let parts = match (change.kind, &change.insert) {
                (ChangeKind::Create, Some(insert)) => vec![("insert", Some(insert))],
                (ChangeKind::Move, insert) | (_, insert @ None) => {
                    vec![(change.kind.as_str(), insert.as_ref())]
                }
                (kind, Some(insert)) => vec![(kind.as_str(), None), ("move", Some(insert))],
            };
            for (operation, insert) in parts {
                let point = insert
                    .and_then(Insert::point)
                    .map(InstanceIdentifier::to_restconf)
                    .transpose()?;
                let id = (edits.len() + 1).to_string();
                let leaves = [
                    Some(id),
                    Some(operation.to_owned()),
                    Some(change.target.to_restconf()?),
                    point,
                    insert.map(|insert| insert.name().to_owned()),
                ];
                edits.push((
                    leaves,
                    Some(change).filter(|change| operation != "move" && change.value.is_some()),
                ));
            }
        }
        Ok(edits)
    }
}

fn present(leaves: &[Option<String>; 5]) -> impl Iterator<Item = (&'static str, &str)> {
    LEAVES
        .into_iter()
        .zip(leaves)
        .filter_map(|(name, text)| Some((name, text.as_deref()?)))
}

impl Encoder {
    /// Writes an edit as a YANG Patch of the datastore resource. The format is JSON or XML.
    pub fn encode_yang_patch(&self, edit: &Edit, patch_id: &str) -> Result<Outcome<String>, Error> {
        let schema = &*edit.anchor.schema;
        let edits = edit.patch_edits()?;
        let mut warnings = Vec::new();
        // Each value is a document of its own, at its own place in the tree.
        let mut with_value =
            |change: Option<&Change>, write: &mut dyn FnMut(&mut Pass<'_, '_>, &DataTree) -> _| {
                let Some((value, base)) =
                    change.and_then(|change| change.value.as_ref().zip(change.target.parent()))
                else {
                    return Ok(());
                };
                let mut pass = Pass::new(schema, self, None);
                let written = write(&mut pass, value);
                pass.finish(written, &base)
                    .map(|outcome: Outcome<()>| warnings.extend(outcome.warnings))
            };
        let value = match self.format {
            Format::Json => {
                let mut text = JsonText::new(self.layout);
                text.open('{');
                text.key(TOP);
                text.open('{');
                text.pair(&Item::text("patch-id"), &Item::text(patch_id));
                text.key("edit");
                text.open('[');
                for (leaves, change) in &edits {
                    text.element();
                    text.open('{');
                    present(leaves)
                        .for_each(|(name, value)| text.pair(&Item::text(name), &Item::text(value)));
                    with_value(*change, &mut |pass, value| {
                        text.key("value");
                        let mut writer = Writer {
                            pass,
                            sink: JsonSink::continuing(std::mem::take(&mut text)),
                        };
                        let written = writer.document(value.node(), &value.root, Framing::Subtree);
                        text = writer.sink.text;
                        written
                    })?;
                    text.close('}');
                }
                [']', '}', '}']
                    .into_iter()
                    .for_each(|bracket| text.close(bracket));
                text.out.into_string()
            }
            Format::Xml => {
                let mut text = XmlText::new(self.layout);
                text.start("yang-patch", Some(NAMESPACE));
                text.open();
                text.leaf("patch-id", patch_id);
                for (leaves, change) in &edits {
                    text.start("edit", None);
                    text.open();
                    present(leaves).for_each(|(name, value)| text.leaf(name, value));
                    with_value(*change, &mut |pass, value| {
                        text.start("value", None);
                        text.open();
                        let mut writer = Writer {
                            pass,
                            sink: XmlSink::continuing(std::mem::take(&mut text)),
                        };
                        let written = writer.document(value.node(), &value.root, Framing::Subtree);
                        text = writer.sink.text;
                        text.close("value");
                        written
                    })?;
                    text.close("edit");
                }
                text.close("yang-patch");
                text.out.into_string()
            }
            _ => {
                return Err(Error::data(
                    "operation-not-supported",
                    "a YANG Patch is JSON or XML",
                ));
            }
        };
        Ok(Outcome { value, warnings })
    }
}

/// The `value` of an edit, to be decoded once its target is known.
enum Content {
    Json(Item<'static>),
    Xml(String),
}

fn not_a_patch() -> Error {
    Error::data(
        "unknown-element",
        "expected a yang-patch of the module ietf-yang-patch",
    )
}

fn check_names(found: &[Document], known: &[&str]) -> Result<(), Error> {
    let mut seen = Vec::new();
    for Document { name, .. } in found {
        if !known.contains(&&**name) {
            return Err(Error::data(
                "unknown-element",
                format!("a YANG Patch has no {} there", quoted(name)),
            ));
        }
        if seen.contains(&name) {
            return Err(Error::data(
                "bad-element",
                format!("the {} of a YANG Patch is there twice", quoted(name)),
            ));
        }
        seen.extend((&**name != "edit").then_some(name));
    }
    Ok(())
}

fn json_edits(text: &str) -> Result<Vec<(Document, Option<Content>)>, Error> {
    let document = parse_json(text)?;
    let patch = document.get(TOP).ok_or_else(not_a_patch)?;
    check_names(&Document::of_json(patch), &["patch-id", "comment", "edit"])?;
    let edits = match patch.get("edit") {
        Some(Item::Array(edits)) => &edits[..],
        Some(_) => {
            return Err(Error::data(
                "invalid-value",
                "the \"edit\" of a YANG Patch is an array",
            ));
        }
        None => &[],
    };
    let read = |edit: &Item<'_>| {
        (
            Document::holding(Document::of_json(edit)),
            edit.get("value")
                .map(|value| Content::Json(value.clone().into_owned())),
        )
    };
    Ok(edits.iter().map(read).collect())
}

fn xml_edits(text: &str) -> Result<Vec<(Document, Option<Content>)>, Error> {
    let nodes = parse_xml(text)?;
    let patch = elements(&nodes)
        .find(|top| top.name() == "yang-patch" && top.namespace() == NAMESPACE)
        .ok_or_else(not_a_patch)?;
    check_names(
        &Document::of_xml(&patch.children),
        &["patch-id", "comment", "edit"],
    )?;
    let edits = elements(&patch.children)
        .filter(|child| child.name() == "edit")
        .map(|edit| {
            let value = elements(&edit.children)
                .find(|child| child.name() == "value")
                .map(|value| {
                    let mut text = XmlText::new(Layout::Compact);
                    text.kept(&value.children, None);
                    Content::Xml(text.out.into_string())
                });
            (Document::holding(Document::of_xml(&edit.children)), value)
        });
    Ok(edits.collect())
}

fn read_change(
    anchor: &Anchor,
    base: &str,
    edit: &Document,
    content: Option<&Content>,
) -> Result<Change, Error> {
    check_names(&edit.children, &[&LEAVES[..], &["value"]].concat())?;
    let schema = &*anchor.schema;
    let bad = |problem: &str| {
        Error::data(
            "invalid-value",
            format!(
                "in the edit {}: {problem}",
                quoted(edit.text_of("edit-id").unwrap_or(""))
            ),
        )
    };
    let path = |offset: &str| {
        InstanceIdentifier::from_restconf(
            schema,
            [base, "/", offset.trim_start_matches('/')]
                .concat()
                .trim_end_matches('/'),
        )
    };
    let target = path(
        edit.text_of("target")
            .ok_or_else(|| bad("it has no target"))?,
    )?;
    let node = schema
        .path_nodes(NodeId::ROOT, &target)
        .and_then(|mut nodes| nodes.pop())
        .ok_or_else(|| bad("its target is the datastore"))?;
    let (kind, has_place) = match edit.text_of("operation").unwrap_or("") {
        "insert" => (ChangeKind::Create, true),
        name => (
            ChangeKind::named(name).ok_or_else(|| bad("it has no valid operation"))?,
            name == "move",
        ),
    };
    let mut change = Change::new(kind, target, node);
    if change.names_no_entry(schema) {
        return Err(bad("its target must be one entry, not a whole list"));
    }
    if has_place {
        change.insert = Some(
            Insert::named(
                edit.text_of("where").unwrap_or("last"),
                edit.text_of("point").map(path).transpose()?,
            )
            .map_err(bad)?,
        );
    } else if edit.child("where").or(edit.child("point")).is_some() {
        return Err(bad("only an insert and a move have a place"));
    }
    let (format, text) = match content {
        _ if content.is_some() != kind.has_value() => {
            return Err(bad(
                "a create, insert, merge or replace has a value, and no other has",
            ));
        }
        None => return Ok(change),
        Some(Content::Xml(text)) => (Format::Xml, text.clone()),
        Some(Content::Json(value)) => {
            // The examples of RFC 8072 leave the module out.
            let mut value = value.clone();
            if let Item::Map(pairs) = &mut value {
                let bare = pairs
                    .iter_mut()
                    .filter(|(key, _)| key.as_text() == Some(&schema[node].name));
                bare.for_each(|(key, _)| *key = Item::text(schema.qualified_name(node)));
            }
            (Format::Json, JsonText::of(&value, Layout::Compact))
        }
    };
    let mut value =
        DataTree::empty(anchor.dynamic(schema[node].data_parent().unwrap_or(NodeId::ROOT)));
    let request = Request {
        base: change.target.parent().unwrap_or_default(),
        framing: Framing::Subtree,
        ..Request::new(value.anchor.clone())
    };
    let _ = Decoder::new(format)
        .run(Input::Text(&text), &request, &mut value.root)
        .map_err(Error::without_position)?;
    let is_target = match &reflect::members(schema, value.node(), &value.root)[..] {
        [(only, field)] if *only == node && field.count() == 1 => {
            field
                .instance(0)
                .map(|instance| reflect::selector_of(schema, node, &instance, 0))
                .as_ref()
                == change.target.steps().last().map(|step| &step.selector)
        }
        _ => false,
    };
    if is_target {
        Ok(Change {
            value: Some(value),
            ..change
        })
    } else {
        Err(bad(
            "its value must be its target, with the same keys, and nothing else",
        ))
    }
}
