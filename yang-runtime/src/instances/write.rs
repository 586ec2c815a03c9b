//! Writing identifiers and the values of single nodes.

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, SidItem};

use super::identifiers::Target;
use super::pairs::{NULL, UNDEFINED, read_pairs, shift_keys};
use super::{error_of, refused};
use crate::encode::{Encoder, Pass, write_document};
use crate::error::problem::Uncarriable;
use crate::error::{Diagnostic, Error};
use crate::format::cbor::CborValues;
use crate::format::{Format, Framing, Outcome};
use crate::node_ref::NodeRef;
use crate::reflect::{self, DataTree, Object};
use crate::syntax::Output;
use crate::syntax::cbor::{Major, write_head, write_item, write_text};

/// Writes CBOR items one after another.
pub struct Writer<'s> {
    schema: &'s Schema,
    encoder: &'s Encoder,
    bytes: Output,
    warnings: Vec<Diagnostic>,
}

pub(super) fn sid_of(schema: &Schema, node: NodeId) -> Result<u64, Error> {
    let sid = schema.sids().sid(SidItem::Node(node));
    sid.ok_or_else(|| Error::at_node(schema, node, Uncarriable::NodeWithoutSid { node }))
}

impl<'s> Writer<'s> {
    /// `encoder` must write CBOR with the SIDs of `schema`.
    pub fn new(schema: &'s Schema, encoder: &'s Encoder) -> Self {
        Self {
            schema,
            encoder,
            bytes: Output::default(),
            warnings: Vec::new(),
        }
    }

    /// What has been written so far.
    pub fn written(&self) -> &[u8] {
        self.bytes.written()
    }

    /// All that has been written, and what could not be carried.
    pub fn finish(self) -> Outcome<Vec<u8>> {
        Outcome {
            value: self.bytes.into_bytes(),
            warnings: self.warnings,
        }
    }

    /// Starts a map with this many members.
    pub fn map(&mut self, count: usize) -> &mut Self {
        write_head(&mut self.bytes, Major::MAP, count as u64);
        self
    }

    /// Writes an unsigned number.
    pub fn number(&mut self, number: u64) -> &mut Self {
        write_head(&mut self.bytes, Major::UINT, number);
        self
    }

    /// Writes a string.
    pub fn text(&mut self, text: &str) -> &mut Self {
        write_text(&mut self.bytes, text);
        self
    }

    /// Writes `null`.
    pub fn null(&mut self) -> &mut Self {
        self.raw(&[NULL])
    }

    /// Adds what is CBOR already.
    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.push_bytes(bytes);
        self
    }

    /// Writes the SID of a node, with no keys.
    pub fn sid(&mut self, node: NodeId) -> Result<&mut Self, Error> {
        Ok(self.number(sid_of(self.schema, node)?))
    }

    /// Writes the instance-identifier of `target`. No such form can name an entry of a leaf-list or
    /// of a list without keys.
    pub fn identifier(&mut self, target: &Target) -> Result<&mut Self, Error> {
        let schema = self.schema;
        let values = CborValues::new(schema, schema.sids(), Format::CborSid);
        let mut keys = Vec::new();
        for (node, step) in schema
            .lineage(target.node)
            .into_iter()
            .zip(target.path.steps())
        {
            match &step.selector {
                Selector::Keys(own) => keys.extend(schema[node].keys.iter().zip(own.iter())),
                Selector::None if node == target.node || schema[node].kind != NodeKind::List => {}
                _ => {
                    let message = format!("no SID can name one entry of {}", schema.path(node));
                    return Err(refused("operation-not-supported", None, message));
                }
            }
        }
        if !keys.is_empty() {
            write_head(&mut self.bytes, Major::ARRAY, keys.len() as u64 + 1);
        }
        self.sid(target.node)?;
        for (&key, (_, value)) in keys {
            let item = values.item(schema[key].value_type(), value);
            write_item(
                &mut self.bytes,
                &item.map_err(|note| error_of(schema, note))?,
            );
        }
        Ok(self)
    }

    /// Writes the value of `target`, whose instances are `nodes`. If there are none that is `null`,
    /// or `undefined` where `null` would be a value.
    pub fn value(&mut self, target: &Target, nodes: &[NodeRef<'_>]) -> Result<&mut Self, Error> {
        let schema = self.schema;
        let Some(first) = nodes.first() else {
            let absence = if target.takes_null(schema) {
                UNDEFINED
            } else {
                NULL
            };
            return Ok(self.raw(&[absence]));
        };
        if !schema[target.node].kind.is_interior() {
            let instances: Vec<_> = nodes.iter().map(|node| node.instance.clone()).collect();
            let parent = first.parent();
            let meta = parent.as_ref().and_then(NodeRef::meta);
            let holder = DataTree::holding(&first.anchor, target.node, &instances, meta)?;
            let above = target.path.parent().unwrap_or_default();
            let document = self.children(holder.node(), &holder.root, &above)?;
            let pairs = read_pairs(schema, &document)?;
            return Ok(self.raw(pairs.first().map_or(&[NULL], |pair| pair.value)));
        }
        if target.is_whole_list(schema) {
            write_head(&mut self.bytes, Major::ARRAY, nodes.len() as u64);
        }
        for node in nodes {
            let document = self.children(target.node, node.object()?, &target.path)?;
            self.relative_to(target.node, &document)?;
        }
        Ok(self)
    }

    /// Writes the input or output of the operation at `target`, or the notification there.
    pub fn body(&mut self, target: &Target, body: &DataTree) -> Result<&mut Self, Error> {
        let is_empty = !reflect::has_members(self.schema, body.node(), &body.root);
        if is_empty && body.node() != target.node {
            return Ok(self.null());
        }
        let document = self.children(body.node(), &body.root, &target.path)?;
        self.relative_to(target.node, &document)?;
        Ok(self)
    }

    /// The members of `object`, as a map with whole SIDs.
    fn children(
        &mut self,
        node: NodeId,
        object: &dyn Object,
        path: &InstanceIdentifier,
    ) -> Result<Vec<u8>, Error> {
        let mut pass = Pass::new(self.schema, self.encoder, None);
        let written = write_document(&mut pass, node, object, Framing::Subtree);
        let outcome = pass.finish(written, path)?;
        self.warnings.extend(outcome.warnings);
        Ok(outcome.value)
    }

    fn relative_to(&mut self, node: NodeId, document: &[u8]) -> Result<(), Error> {
        let shift = -i128::from(sid_of(self.schema, node)?);
        shift_keys(self.schema, document, shift, &mut self.bytes)
    }
}
