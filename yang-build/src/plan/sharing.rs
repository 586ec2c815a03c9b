//! One Rust type for the uses of a grouping that come out the same.

use std::collections::HashMap;

use yang_schema::__private::DefaultValue;
use yang_schema::{ModuleId, NodeId, NodeKind, Source, TypeKind, XPathId};

use super::{FieldKind, Form, Plan};

/// What two nodes must agree on to share a type: all that shows in Rust, and all that decides how
/// a value of it is written and validated without its parent.
#[derive(PartialEq, Eq, Hash)]
struct Shape<'a> {
    /// Where it is written in YANG. A container has none, so that two which use the same grouping
    /// share a type, as `config` and `state` often do.
    source: Option<&'a Source>,
    kind: NodeKind,
    module: ModuleId,
    /// Whether it can be what a `Container` holds.
    is_vacant: bool,
    user_ordered: bool,
    form: Option<Form>,
    defaults: &'a [DefaultValue],
    /// Whether a leaf-list may repeat a value.
    repeats: bool,
    sensitive: bool,
    counts: (bool, u32, Option<u32>),
    conditions: Vec<XPathId>,
    attributes: Vec<&'a str>,
    arguments: Vec<usize>,
    children: Vec<Child<'a>>,
}

#[derive(PartialEq, Eq, Hash)]
struct Child<'a> {
    shape: usize,
    kind: FieldKind,
    field: &'a str,
    whens: Vec<XPathId>,
}

impl Plan<'_> {
    pub(super) fn share_types(&mut self) {
        self.merge_unions();
        let schema = self.schema;
        let mut numbers = HashMap::new();
        let mut shapes = vec![0; schema.nodes().len()];
        for index in (0..shapes.len()).rev() {
            let next = numbers.len();
            shapes[index] = *numbers
                .entry(self.shape(NodeId::new(index), &shapes))
                .or_insert(next);
        }
        // Standing alone, a value is taken for configuration if any use of its type is.
        let mut firsts: Vec<Option<(NodeId, NodeId)>> = vec![None; numbers.len()];
        for id in schema.nodes() {
            let (_, twin) = firsts[shapes[id.index()]].get_or_insert((id, id));
            if schema[id].config && !schema[*twin].config {
                *twin = id;
            }
        }
        (self.definitions, self.twins) =
            shapes.into_iter().filter_map(|shape| firsts[shape]).unzip();
        // An operation or a direct case is generated once for each type of parent, so its twin is
        // the same child of its parent's twin.
        for id in schema.nodes() {
            if !self.is_shared_whole(id) {
                let in_twin = schema[id]
                    .parent
                    .map(|parent| schema[self.twins[parent.index()]].children[schema[id].slot()]);
                self.twins[id.index()] = in_twin.unwrap_or(id);
            }
        }
    }

    fn shape(&self, id: NodeId, shapes: &[usize]) -> Shape<'_> {
        let schema = self.schema;
        let node = &self.schema[id];
        let reference = node.ty.and_then(|ty| match schema[ty].kind {
            TypeKind::Leafref {
                path,
                require_instance: true,
                ..
            } => Some(path),
            _ => None,
        });
        let child = |&child: &NodeId| Child {
            shape: shapes[child.index()],
            kind: self.kind(child),
            field: &self.names[child.index()].field,
            whens: schema[child]
                .whens
                .iter()
                .map(|when| when.condition)
                .collect(),
        };
        let goes_by_children = node.kind == NodeKind::Container && !node.children.is_empty();
        Shape {
            source: node
                .docs
                .as_ref()
                .map(|docs| &docs.source)
                .filter(|_| !goes_by_children),
            kind: node.kind,
            module: node.module,
            is_vacant: self.kind(id) == FieldKind::Container,
            user_ordered: node.user_ordered,
            form: node.ty.map(|ty| self.form(ty)),
            defaults: &node.defaults,
            repeats: node.kind == NodeKind::LeafList && !node.config,
            sensitive: node.sensitive,
            counts: (node.mandatory, node.min_elements, node.max_elements),
            conditions: node
                .musts
                .iter()
                .map(|must| must.condition)
                .chain(reference)
                .collect(),
            attributes: self.attributes_of(id),
            arguments: self
                .arguments(id)
                .into_iter()
                .map(|argument| schema[argument].slot())
                .collect(),
            children: node.children.iter().map(child).collect(),
        }
    }

    /// Whether the items inside `node` are written out, rather than re-exported from its first use.
    pub fn is_written_out(&self, node: NodeId) -> bool {
        let mut lineage = [node].into_iter().chain(self.schema.ancestors(node));
        lineage
            .all(|above| self.definitions[above.index()] == above || !self.is_shared_whole(above))
    }

    /// Whether a later use of the type of `node` re-exports it. The others are written out each
    /// time: an operation is tied to its parent, and a direct case has no type of its own.
    pub fn is_shared_whole(&self, node: NodeId) -> bool {
        self.kind(node) != FieldKind::DirectCase && self.kind(node) != FieldKind::None
    }
}
