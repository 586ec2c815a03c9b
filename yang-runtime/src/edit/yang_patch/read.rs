//! Reading a YANG Patch.

use std::collections::HashSet;

use yang_schema::{InstanceIdentifier, NodeId};

use super::{LEAVES, NAMESPACE, TOP};
use crate::decode::{Decoder, Input, Request, qualify_target};
use crate::edit::{Change, ChangeKind, Edit, Insert};
use crate::error::Error;
use crate::error::problem::{BadPatch, Standalone};
use crate::format::peek::first_name;
use crate::format::{Format, Framing};
use crate::reflect::{self, Anchor, DataTree};
use crate::syntax::document::{Document, parse_json, parse_xml};
use crate::syntax::json::JsonText;
use crate::syntax::xml::{XmlText, elements};
use crate::syntax::{Item, Layout};

impl Edit {
    pub(crate) fn is_edit_config(bytes: &[u8]) -> Result<bool, Error> {
        let format = Format::detect(bytes);
        let first =
            Decoder::new(format).with_input(bytes, |input| Ok(first_name(format, input)))?;
        Ok(format == Format::Xml && first.as_deref() != Some("yang-patch"))
    }

    pub(crate) fn read_yang_patch(
        anchor: &Anchor,
        resource: &InstanceIdentifier,
        bytes: &[u8],
    ) -> Result<Self, Error> {
        PatchEdits::read_for(anchor, resource, bytes)?.edit
    }
}

/// A YANG Patch with its ids, which a server needs for the `yang-patch-status`.
#[derive(Debug)]
pub struct PatchEdits {
    /// Its `patch-id`.
    pub id: String,
    /// The `edit-id` of each change. If `edit` is an error, the last one is that of the faulty edit.
    pub edit_ids: Vec<String>,
    /// Its changes.
    pub edit: Result<Edit, Error>,
}

impl PatchEdits {
    /// The same as [`Edit::from_yang_patch`].
    pub fn read(
        tree: &DataTree,
        resource: &InstanceIdentifier,
        bytes: &[u8],
    ) -> Result<Self, Error> {
        Self::read_for(&tree.anchor, resource, bytes)
    }

    fn read_for(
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
        let (id, edits) = Decoder::new(format).with_input(bytes, |input| match input {
            Input::Text(text) if format == Format::Xml => xml_edits(text),
            Input::Text(text) => json_edits(text),
            _ => Err(BadPatch::ReadFromCbor.error()),
        })?;
        let mut seen = HashSet::new();
        let mut edit_ids = Vec::new();
        let mut changes = Ok(Vec::new());
        for (leaves, value) in &edits {
            let Ok(read) = &mut changes else { break };
            let id = leaves
                .text_of("edit-id")
                .ok_or_else(|| BadPatch::MissingMember { name: "edit-id" }.error())?;
            if !seen.insert(id) {
                return Err(BadPatch::RepeatedEditId { id: id.to_owned() }.error());
            }
            edit_ids.push(id.to_owned());
            match read_change(&anchor, base.trim_end_matches('/'), leaves, value.as_ref()) {
                Ok(change) => read.push(change),
                Err(error) => changes = Err(error),
            }
        }
        let edit = changes.map(|changes| Edit::of(anchor, changes));
        Ok(Self { id, edit_ids, edit })
    }
}

/// A patch's id, and the leaves and the value of each of its edits.
type Written = (String, Vec<(Document, Option<Content>)>);

/// The `value` of an edit, to be decoded once its target is known.
enum Content {
    Json(Item<'static>),
    Xml(String),
}

fn not_a_patch() -> Error {
    BadPatch::NoPatch.error()
}

/// Checks what a patch has beside its edits, and gives its id.
fn check_top(members: &[Document]) -> Result<String, Error> {
    check_names(members, &["patch-id", "comment", "edit"])?;
    let id = members.iter().find(|member| &*member.name == "patch-id");
    let id = id.ok_or_else(|| BadPatch::MissingMember { name: "patch-id" }.error())?;
    Ok(id.text.clone())
}

fn check_names(found: &[Document], known: &[&str]) -> Result<(), Error> {
    let mut seen = Vec::new();
    for Document { name, .. } in found {
        if !known.contains(&&**name) {
            return Err(BadPatch::UnknownMember {
                name: name.to_string(),
            }
            .error());
        }
        if seen.contains(&name) {
            return Err(BadPatch::RepeatedMember {
                name: name.to_string(),
            }
            .error());
        }
        seen.extend((&**name != "edit").then_some(name));
    }
    Ok(())
}

fn json_edits(text: &str) -> Result<Written, Error> {
    let document = parse_json(text)?;
    let patch = document.get(TOP).ok_or_else(not_a_patch)?;
    let id = check_top(&Document::of_json(patch))?;
    let edits = match patch.get("edit") {
        Some(Item::Array(edits)) => &edits[..],
        Some(_) => return Err(BadPatch::EditsAreNoArray.error()),
        None => &[],
    };
    let read = |edit: &Item<'_>| {
        (
            Document::holding(Document::of_json(edit)),
            edit.get("value")
                .map(|value| Content::Json(value.clone().into_owned())),
        )
    };
    Ok((id, edits.iter().map(read).collect()))
}

fn xml_edits(text: &str) -> Result<Written, Error> {
    let nodes = parse_xml(text)?;
    let patch = elements(&nodes)
        .find(|top| top.name() == "yang-patch" && top.namespace() == NAMESPACE)
        .ok_or_else(not_a_patch)?;
    let id = check_top(&Document::of_xml(&patch.children))?;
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
    Ok((id, edits.collect()))
}

fn read_change(
    anchor: &Anchor,
    base: &str,
    edit: &Document,
    content: Option<&Content>,
) -> Result<Change, Error> {
    check_names(&edit.children, &[&LEAVES[..], &["value"]].concat())?;
    let schema = &*anchor.schema;
    let bad = |why| {
        BadPatch::InEdit {
            id: edit.text_of("edit-id").unwrap_or("").to_owned(),
            why,
        }
        .error()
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
            let mut value = value.clone();
            qualify_target(schema, node, &mut value);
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
