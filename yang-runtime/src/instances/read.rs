//! Reading the value of one node.

use std::sync::Arc;

use yang_schema::__private::Fault;
use yang_schema::{NodeId, NodeKind, Schema, Selector, SidItem, TypeKind};

use super::identifiers::Target;
use super::pairs::{NULL, Pair, read_pairs, shift_keys};
use super::write::sid_of;
use super::{malformed, refused};
use crate::decode::{Decoder, Request};
use crate::edit::Edit;
use crate::error::{Diagnostic, Error, Position};
use crate::format::cbor::CborValues;
use crate::format::{Format, Framing, Outcome};
use crate::limits::Limits;
use crate::message::Message;
use crate::reflect::{self, DataTree, Instance};
use crate::syntax::cbor::{CborTokens, Major, write_head};
use crate::syntax::{Output, Tokens};
use crate::tree::Tree;

impl Pair<'_> {
    /// Adds to `edit` the change that puts this value in the place of `target`.
    /// A list's SID with one entry that has no array around it means that entry.
    pub fn add_to(
        &self,
        edit: &mut Edit,
        decoder: &Decoder,
        schema: &Arc<Schema>,
        target: &Target,
    ) -> Result<Outcome<()>, Error> {
        let is_list = schema[target.node].kind == NodeKind::List;
        if is_list && self.is_map() && *target.selector() != Selector::None {
            // The path has the keys, so the value may leave them out.
            let document = self.with_whole_sids(schema, target)?;
            let mut entry = decode_children(decoder, schema, target.path.clone(), &document)?;
            let object = &mut entry.value.root;
            reflect::set_keys(schema, target.node, object, target.selector());
            edit.replace_instances(&target.path, &[Instance::Object(object)])?;
            return Ok(entry.map(drop));
        }
        let is_one_entry = is_list && self.is_map() && !schema[target.node].keys.is_empty();
        let mut document = Output::default();
        write_head(&mut document, Major::MAP, 1);
        write_head(&mut document, Major::UINT, sid_of(schema, target.node)?);
        if is_one_entry {
            write_head(&mut document, Major::ARRAY, 1);
        }
        document.push_bytes(self.value);
        let above = target.path.parent().unwrap_or_default();
        let parent = decode_children(decoder, schema, above, document.written())?;
        let field = reflect::read(schema, &parent.value.root, target.node);
        let instances: Vec<_> = field.instances().collect();
        let path = match parent.value.as_node().children().next() {
            Some(entry) if is_one_entry => entry.path(),
            _ => target.path.clone(),
        };
        if instances.len() > 1 && *target.selector() != Selector::None {
            return Err(malformed("a path with keys takes one entry"));
        }
        edit.replace_instances(&path, &instances)?;
        drop(instances);
        Ok(parent.map(drop))
    }

    /// Reads the input or output of the operation at `target`, or the notification there. `kind`
    /// says which. `null` is an empty one.
    pub fn message(
        &self,
        decoder: &Decoder,
        schema: &Arc<Schema>,
        target: &Target,
        kind: NodeKind,
    ) -> Result<Outcome<Message<DataTree>>, Error> {
        let mut bodies = [&target.node]
            .into_iter()
            .chain(&schema[target.node].children);
        let Some(&body) = bodies.find(|&&body| schema[body].kind == kind) else {
            let message = format!("{} has no {}", schema.path(target.node), kind.keyword());
            return Err(refused("unknown-element", None, message));
        };
        let path = schema.check_path(NodeId::ROOT, &target.path)?;
        let mut tree = DataTree::at(schema.clone(), body);
        let mut warnings = Vec::new();
        if self.value != [NULL] {
            let document = self.with_whole_sids(schema, target)?;
            let request = Request {
                base: path.clone(),
                body: Some(kind),
                framing: Framing::Subtree,
                ..Request::new(tree.anchor.clone())
            };
            let read = decoder.with_input(&document, |input| {
                decoder.run(input, &request, &mut tree.root)
            });
            warnings = read
                .map_err(|it| qualified(it, schema, &document))?
                .warnings;
        }
        let mut value = Message::new(tree);
        value.target = path;
        Ok(Outcome { value, warnings })
    }

    fn with_whole_sids(&self, schema: &Schema, target: &Target) -> Result<Vec<u8>, Error> {
        if !self.is_map() {
            let path = schema.path(target.node);
            return Err(malformed(format!("expected a map as the value of {path}")));
        }
        let mut document = Output::default();
        let sid = sid_of(schema, target.node)?;
        shift_keys(schema, self.value, sid.into(), &mut document)?;
        Ok(document.into_bytes())
    }
}

/// Reads a whole datastore. Its map may also have the SIDs of nodes inside containers as keys, as
/// the example in the CORECONF draft has.
pub fn read_datastore(
    decoder: &Decoder,
    schema: &Arc<Schema>,
    bytes: &[u8],
) -> Result<Outcome<DataTree>, Error> {
    let is_inner = |pair: &Pair<'_>| {
        let item = pair.sid(0).and_then(|sid| schema.sids().item(sid));
        matches!(item, Some(SidItem::Node(node)) if schema.lineage(node).len() > 1)
    };
    let pairs = read_pairs(schema, bytes).unwrap_or_default();
    if !pairs.iter().any(is_inner) {
        let read = decoder.decode_tree(schema, bytes);
        return read.map_err(|error| qualified(error, schema, bytes));
    }
    let mut outcome = Outcome::new(DataTree::new(schema.clone()));
    let mut edit = Edit::new(&outcome.value);
    for pair in pairs {
        let target = pair.identifier(schema)?.known()?;
        (outcome.warnings).extend(pair.add_to(&mut edit, decoder, schema, &target)?.warnings);
    }
    outcome.value.apply(&edit)?;
    Ok(outcome)
}

fn decode_children(
    decoder: &Decoder,
    schema: &Arc<Schema>,
    parent: yang_schema::InstanceIdentifier,
    document: &[u8],
) -> Result<Outcome<DataTree>, Error> {
    let read = match parent.steps() {
        [] => decoder.decode_tree(schema, document),
        _ => decoder.clone().parent(parent).decode_tree(schema, document),
    };
    read.map_err(|error| qualified(error, schema, document))
}

/// Adds the `error-app-tag` by which CORECONF says which rule a value or an entry breaks.
fn qualified(error: Error, schema: &Schema, document: &[u8]) -> Error {
    let [only] = error.diagnostics() else {
        return error;
    };
    let app_tag = match (only.tag(), only.app_tag()) {
        ("invalid-value", None) => {
            broken_rule(only, schema, document).unwrap_or("invalid-datatype")
        }
        // A dynamic tree can be without any other member.
        ("missing-element", None) => "missing-key",
        _ => return error,
    };
    Error::new(error.kind(), only.clone().with_app_tag(Some(app_tag)))
}

/// A diagnostic does not keep the rule, so the value is read once more.
fn broken_rule(refusal: &Diagnostic, schema: &Schema, document: &[u8]) -> Option<&'static str> {
    let Position::Byte(offset) = refusal.position()? else {
        return None;
    };
    let leaf = &schema[schema
        .path_nodes(NodeId::ROOT, refusal.instance()?)?
        .pop()?];
    let ty = leaf.ty.map(|_| leaf.value_type())?;
    let mut tokens = CborTokens::new(document.get(offset..)?);
    let item = tokens.item(Limits::DEFAULT.max_depth()).ok()?;
    let values = CborValues::new(schema, schema.sids(), Format::CborSid);
    match (
        values.read(ty, leaf.module, &item).err()?,
        &schema[schema.resolve(ty)].kind,
    ) {
        (Fault::Range, TypeKind::Integer(kind, _)) => {
            let (least, most) = kind.bounds();
            (least..=most)
                .contains(&item.as_integer()?)
                .then_some("not-in-range")
        }
        (Fault::Range, _) => Some("not-in-range"),
        (Fault::Length(_), _) => Some("invalid-length"),
        (Fault::Pattern(_), _) => Some("pattern-test-failed"),
        _ => None,
    }
}
