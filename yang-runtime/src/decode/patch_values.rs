//! The `value` of an edit in a YANG Patch, where the patch is data like any other.
//!
//! Other anydata holds top-level nodes, but this one holds the node that the edit's `target` names
//! (RFC 8072 2.5). The target may come after it, so it is kept as it is written, and gets its type
//! once the document has been read.

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema};

use super::Session;
use crate::error::Diagnostic;
use crate::error::problem::Misuse;
use crate::format::{Framing, maps, xml};
use crate::reflect::{self, Anydata, DataTree, Field, FieldMut, Object};
use crate::syntax::cbor::{CborTokens, encode_item};
use crate::syntax::json::{JsonText, JsonTokens};
use crate::syntax::xml::XmlText;
use crate::syntax::{Item, Layout, Raw};

/// The leaf `target` beside `node`, if that is the `value` of an edit or, from RFC 9144, its
/// `source-value`. Many modules use the grouping of a patch, so it is known by its names.
pub(super) fn target_beside(schema: &Schema, node: NodeId) -> Option<NodeId> {
    let [value, edit, patch] =
        [node, schema[node].parent?, schema.ancestors(node).nth(1)?].map(|id| &schema[id]);
    let is_value = value.kind == NodeKind::Anydata
        && ["value", "source-value"].contains(&&*value.name)
        && edit.name == "edit"
        && patch.name == "yang-patch";
    edit.children
        .iter()
        .copied()
        .find(|&child| is_value && schema[child].name == "target")
}

/// Puts the module before the name of `target` in the JSON of a value. The examples of RFC 8072
/// leave it out.
pub(crate) fn qualify_target(schema: &Schema, target: NodeId, value: &mut Item<'_>) {
    let Item::Map(pairs) = value else { return };
    for (key, _) in pairs {
        if key.as_text() == Some(&schema[target].name) {
            *key = Item::text(schema.qualified_name(target));
        }
    }
}

impl Session<'_> {
    /// Gives their types to the values of patches in `top`, which is the top of the document.
    #[cold]
    pub(super) fn type_patch_values(&mut self, top: &mut dyn Object) {
        let depth = self.schema.lineage(self.anchor.node).len();
        for value in std::mem::take(&mut self.surroundings.patch_values) {
            self.type_values_below(top, &self.schema.lineage(value)[depth..]);
        }
    }

    /// `nodes` lead from `object` to the value of an edit.
    fn type_values_below(&self, object: &mut dyn Object, nodes: &[NodeId]) {
        let schema = self.schema;
        let Some((&node, below)) = nodes.split_first() else {
            return;
        };
        if reflect::read(schema, object, node).is_absent() {
            return;
        }
        let target =
            target_beside(schema, node).map(|target| match reflect::read(schema, object, target) {
                Field::Leaf(target) => target.value.to_string(),
                _ => String::new(),
            });
        match (reflect::write(schema, object, node), target) {
            (FieldMut::Container(slot), _) => self.type_values_below(slot.open(), below),
            (FieldMut::List(rows, _), _) => {
                (0..rows.count()).for_each(|row| self.type_values_below(rows.row_mut(row), below))
            }
            (FieldMut::Any(Some(value)), Some(target)) => {
                if let Some(raw) = value.raw() {
                    *value = match self.typed_value(&target, raw) {
                        Ok(tree) => tree.into(),
                        Err(misfit) => Anydata::as_read(raw.clone(), Some(Err(misfit))),
                    };
                }
            }
            _ => {}
        }
    }

    /// A target is taken to start at the datastore, as a document does not say what it is sent to.
    fn typed_value(&self, target: &str, raw: &Raw) -> Result<DataTree, Box<Diagnostic>> {
        let schema = self.schema;
        // Some publishers of YANG-Push write a target with predicates.
        let path = InstanceIdentifier::from_restconf(schema, target)
            .or_else(|error| InstanceIdentifier::parse(schema, target).map_err(|_| error));
        let path = path
            .map_err(|error| Diagnostic::about(schema, NodeId::ROOT, Misuse::BadValue { error }))?;
        let node = schema
            .path_nodes(NodeId::ROOT, &path)
            .and_then(|mut nodes| nodes.pop())
            .unwrap_or(NodeId::ROOT);

        let mut session = self.for_content();
        session.anchor.node = schema[node].data_parent().unwrap_or(NodeId::ROOT);
        session.framing = Framing::Subtree;
        let mut tree = DataTree::empty(session.anchor.clone());
        let read = match raw {
            Raw::Json(item) => {
                let mut item = item.clone();
                qualify_target(schema, node, &mut item);
                maps::read_document(
                    &mut session,
                    JsonTokens::new(&JsonText::of(&item, Layout::Compact)),
                    &mut tree.root,
                )
            }
            Raw::Cbor(item) => {
                let bytes = encode_item(item);
                maps::read_document(&mut session, CborTokens::new(&bytes), &mut tree.root)
            }
            Raw::Xml(nodes) => {
                let mut text = XmlText::new(Layout::Compact);
                text.kept(nodes, None);
                xml::read_document(&mut session, &text.out.into_string(), &mut tree.root)
            }
        };
        session.finish_content(read).map(|()| tree)
    }
}
