//! Paths that are resolved one name at a time.

use std::collections::BTreeMap;
use std::fmt::Display;

use yang_schema::__private::{quoted, split_prefix};
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use crate::edit::{Matching, Route, misread_key};
use crate::error::{Diagnostic, Error, ErrorKind, Location};
use crate::node_ref::NodeRef;
use crate::reflect;

/// A checked path from the top of a datastore. Only its last step may lack its keys.
#[derive(Clone, Default)]
pub struct Place {
    pub(super) nodes: Vec<NodeId>,
    pub(super) steps: Vec<Step>,
}

/// The child of `parent` that holds data and has this name, with or without its module. The error
/// says what is wrong.
pub fn child_named(schema: &Schema, parent: NodeId, name: &str) -> Result<NodeId, String> {
    match reflect::child_named(schema, parent, name) {
        Ok(child) if !schema[child].kind.is_operation() => Ok(child),
        Ok(_) => Err(format!("{} is not data", quoted(name))),
        Err(hint) => Err(format!("there is no node {} there{hint}", quoted(name))),
    }
}

impl Place {
    /// The place of a checked path.
    pub fn of(schema: &Schema, path: &InstanceIdentifier) -> Self {
        Self {
            nodes: schema.path_nodes(NodeId::ROOT, path).unwrap_or_default(),
            steps: path.steps().to_vec(),
        }
    }

    pub fn node(&self) -> NodeId {
        self.nodes.last().copied().unwrap_or(NodeId::ROOT)
    }

    pub fn path(&self) -> InstanceIdentifier {
        InstanceIdentifier::from_steps(self.steps.clone())
    }

    /// Whether it is a list or leaf-list with all its entries.
    pub fn is_collection(&self, schema: &Schema) -> bool {
        matches!(
            schema[self.node()].kind,
            NodeKind::List | NodeKind::LeafList
        ) && matches!(self.selector(), Selector::None)
    }

    /// Goes down to a child. With no keys, a list means all its entries.
    pub fn push(
        &mut self,
        schema: &Schema,
        name: &str,
        keys: &BTreeMap<String, String>,
    ) -> Result<(), Error> {
        let child = self.child(schema, name)?;
        let selector = selector_of(schema, child, keys)
            .map_err(|why| self.refusal(schema, "invalid-value", why))?;
        self.enter(schema, child, selector);
        Ok(())
    }

    /// An error about this node, with a tag of RFC 6241.
    #[cold]
    pub fn refusal(&self, schema: &Schema, tag: &str, message: impl Display) -> Error {
        let diagnostic = Diagnostic::stated("application", tag, message.to_string());
        Error::new(ErrorKind::Data, diagnostic).at(self.location(schema))
    }

    pub(super) fn child(&self, schema: &Schema, name: &str) -> Result<NodeId, Error> {
        let own = &schema[self.node()];
        if own.kind == NodeKind::List && self.is_collection(schema) {
            let message = "the path needs to name one entry of this list";
            return Err(self.refusal(schema, "missing-element", message));
        }
        child_named(schema, self.node(), name)
            .map_err(|why| self.refusal(schema, "unknown-element", why))
    }

    pub(super) fn enter(&mut self, schema: &Schema, child: NodeId, selector: Selector) {
        // Few paths are longer, so most are allocated once.
        const USUAL_DEPTH: usize = 8;
        if self.nodes.is_empty() {
            self.nodes.reserve(USUAL_DEPTH);
            self.steps.reserve(USUAL_DEPTH);
        }
        self.nodes.push(child);
        self.steps.push(schema.step(child, selector));
    }

    /// The path to a child that has no keys.
    pub(super) fn with(&self, schema: &Schema, child: NodeId) -> Self {
        let mut place = self.clone();
        place.enter(schema, child, Selector::None);
        place
    }

    /// The top of the datastore is its own parent.
    pub(super) fn parent(&self) -> Self {
        let mut place = self.clone();
        place.nodes.pop();
        place.steps.pop();
        place
    }

    pub(super) fn selector(&self) -> &Selector {
        let last = self.steps.last();
        last.map_or(&Selector::None, |step| &step.selector)
    }

    pub(super) fn location(&self, schema: &Schema) -> Location {
        let selectors = self.steps.iter().map(|step| &step.selector);
        Location::of_steps(schema, self.nodes.iter().copied().zip(selectors))
    }
}

fn selector_of(
    schema: &Schema,
    list: NodeId,
    given: &BTreeMap<String, String>,
) -> Result<Selector, String> {
    if given.is_empty() {
        return Ok(Selector::None);
    }
    let keys = &schema[list].keys;
    let wrong_keys = || {
        let names: Vec<_> = keys.iter().map(|&key| &*schema[key].name).collect();
        match names.is_empty() {
            true => format!("{} has no keys", quoted(&schema[list].name)),
            false => format!(
                "the list {} needs each of its keys once: {}",
                quoted(&schema[list].name),
                names.join(", ")
            ),
        }
    };
    if given.len() != keys.len() {
        return Err(wrong_keys());
    }
    let read = |&key: &NodeId| {
        let name = &schema[key].name;
        let found = given.iter().find(|(own, _)| *name == split_prefix(own).1);
        match schema.parse_gnmi_key(key, found.ok_or_else(wrong_keys)?.1) {
            Ok(value) => Ok((name.clone(), value)),
            Err(_) if schema[key].sensitive => Err(format!("bad value for {}", quoted(name))),
            Err(why) => Err(why),
        }
    };
    keys.iter()
        .map(read)
        .collect::<Result<_, _>>()
        .map(Selector::Keys)
}

/// `path` if gNMI can name it, or else the whole list or leaf-list that its first such entry is in.
///
/// gNMI has no name for an entry of a leaf-list or of a list without keys, for the key `*`, nor for
/// a key whose text would be read as another member of its union.
pub fn nameable(schema: &Schema, path: &InstanceIdentifier) -> InstanceIdentifier {
    let mut steps = Vec::new();
    for step in path.steps() {
        steps.push(step.clone());
        let is_misread =
            || misread_key(schema, &InstanceIdentifier::from_steps(steps.clone())).is_some();
        let has_name = match &step.selector {
            Selector::None => true,
            Selector::Value(_) | Selector::Position(_) => false,
            Selector::Keys(keys) => {
                step.keys().all(|(_, text)| text != "*")
                    && (keys.iter().all(|(_, key)| key.member == 0) || !is_misread())
            }
        };
        if !has_name && let Some(last) = steps.last_mut() {
            last.selector = Selector::None;
            break;
        }
    }
    InstanceIdentifier::from_steps(steps)
}

/// The node at a checked path, or every entry if that is a whole list or leaf-list.
pub fn instances_at<'a>(
    top: &NodeRef<'a>,
    path: &InstanceIdentifier,
) -> Result<Vec<NodeRef<'a>>, Error> {
    let route = Route::new(&top.anchor, top.object()?, path.clone(), Matching::Text)?;
    Ok(top.along(&route))
}
