//! RESTCONF's query parameters `fields` and `depth` (RFC 8040 4.8.2 and 4.8.3).

use std::collections::BTreeMap;

use yang_schema::__private::quoted;
use yang_schema::{NodeId, Schema};

use super::extract::{Extent, Picks};
use crate::node_ref::NodeRef;
use crate::reflect;

/// The descendants of one node that `fields` names.
#[derive(Clone, Debug, Default)]
pub(super) struct Fields {
    /// A path ends at this node, which selects all that is in it.
    is_selected: bool,
    children: BTreeMap<NodeId, Fields>,
}

impl Fields {
    /// What is selected when there is no such parameter.
    pub fn all() -> Self {
        Self {
            is_selected: true,
            children: BTreeMap::new(),
        }
    }

    pub fn parse(schema: &Schema, target: NodeId, text: &str) -> Result<Self, String> {
        let mut fields = Self::default();
        match fields.read_list(schema, target, text)? {
            "" => Ok(fields),
            rest => Err(format!("expected \";\" or the end, found {}", quoted(rest))),
        }
    }

    /// Reads paths with `;` between them, and returns the text after them. The grammar of the RFC
    /// has no `;` after a `)`, but clients send that and servers take it.
    fn read_list<'t>(
        &mut self,
        schema: &Schema,
        node: NodeId,
        mut text: &'t str,
    ) -> Result<&'t str, String> {
        loop {
            let rest = self.read_path(schema, node, text)?;
            match rest.strip_prefix(';') {
                Some(next) => text = next,
                None => return Ok(rest),
            }
        }
    }

    /// Each name is one level of the schema, so that bounds the recursion.
    fn read_path<'t>(
        &mut self,
        schema: &Schema,
        parent: NodeId,
        text: &'t str,
    ) -> Result<&'t str, String> {
        let (name, rest) = text.split_at(text.find(['/', '(', ')', ';']).unwrap_or(text.len()));
        let node = reflect::child_named(schema, parent, name).map_err(|hint| {
            format!("{} has no node {}{hint}", schema.path(parent), quoted(name))
        })?;
        let child = self.children.entry(node).or_default();
        if let Some(below) = rest.strip_prefix('/') {
            child.read_path(schema, node, below)
        } else if let Some(inside) = rest.strip_prefix('(') {
            let rest = child.read_list(schema, node, inside)?;
            rest.strip_prefix(')')
                .ok_or_else(|| "a \"(\" is not closed".to_owned())
        } else {
            child.is_selected = true;
            Ok(rest)
        }
    }

    /// Picks what it selects of `node`. Each selected node is at level 1, and `depth` is the last
    /// level to be picked.
    pub fn pick<'a>(&self, node: &NodeRef<'a>, depth: Option<u16>, picks: &mut Picks<'a>) {
        if self.is_selected {
            match depth {
                Some(depth) => picks.add_levels(node, depth),
                None => picks.add(node, Extent::Whole),
            }
        }
        if !self.children.is_empty() {
            for child in node.children() {
                if let Some(fields) = self.children.get(&child.node()) {
                    // An entry is there for the client to see even if it has none of the fields.
                    if !node.schema()[child.node()].is_plain_container() {
                        picks.add(&child, Extent::Shell);
                    }
                    fields.pick(&child, depth, picks);
                }
            }
        }
    }
}
