//! Walking a tree without knowing its type.

use std::fmt;
use std::sync::Arc;

use yang_schema::{InstanceIdentifier, NodeId, Schema, Selector};

use crate::edit::Route;
use crate::encode::{Encode, Source};
use crate::error::Error;
use crate::error::problem::{BadPath, Standalone};
use crate::reflect::{self, Anchor, Anydata, Instance, Meta, Object};

/// A reference to one node of a tree, such as a container, a list entry or a leaf, whatever its
/// Rust type.
///
/// You get one from methods of [`Tree`](crate::Tree), such as `as_node`, `get` and `walk`.
#[derive(Clone)]
pub struct NodeRef<'a> {
    pub(crate) anchor: Anchor,
    pub(crate) instance: Instance<'a>,
    pub(crate) above: Above<'a>,
}

/// How a node was reached.
#[derive(Clone)]
pub(crate) enum Above<'a> {
    /// It is the top of the data at hand. The path to it may be known.
    Nothing(Option<&'a InstanceIdentifier>),
    /// It is at `position` among the instances of its schema node in `parent`.
    Parent {
        parent: Arc<NodeRef<'a>>,
        position: usize,
    },
}

impl<'a> NodeRef<'a> {
    pub(crate) fn top(
        anchor: Anchor,
        instance: Instance<'a>,
        path: Option<&'a InstanceIdentifier>,
    ) -> Self {
        Self {
            anchor,
            instance,
            above: Above::Nothing(path),
        }
    }

    pub(crate) fn below(
        parent: &Arc<Self>,
        node: NodeId,
        position: usize,
        instance: Instance<'a>,
    ) -> Self {
        Self {
            anchor: parent.anchor.dynamic(node),
            instance,
            above: Above::Parent {
                parent: parent.clone(),
                position,
            },
        }
    }

    /// The target of a route that starts here, or all entries if that is a whole list.
    pub(crate) fn along(&self, route: &Route) -> Vec<Self> {
        let schema = self.schema();
        let mut found = vec![self.clone()];
        for (&node, step) in route.nodes().iter().zip(route.steps()) {
            let Some(parent) = found.pop().map(Arc::new) else {
                break;
            };
            let Instance::Object(object) = parent.instance else {
                break;
            };
            let field = reflect::read(schema, object, node);
            let positions = match &step.selector {
                Selector::None => 0..field.count(),
                selector => route
                    .locate(schema, node, &field, selector)
                    .map_or(0..0, |position| position..position + 1),
            };
            found.extend(positions.filter_map(|position| {
                Some(Self::below(
                    &parent,
                    node,
                    position,
                    field.instance(position)?,
                ))
            }));
        }
        found
    }

    /// The nodes from the top of the data at hand down to this one.
    pub(crate) fn lineage(&self) -> Vec<&Self> {
        let mut nodes: Vec<_> = std::iter::successors(Some(self), |node| match &node.above {
            Above::Parent { parent, .. } => Some(&**parent),
            Above::Nothing(_) => None,
        })
        .collect();
        nodes.reverse();
        nodes
    }

    /// Returns the schema of the tree that this node is in.
    pub fn schema(&self) -> &Schema {
        &self.anchor.schema
    }

    /// Returns the id of the schema node that this is an instance of. Index the
    /// [`schema`](Self::schema) with it to get the definition.
    pub fn node(&self) -> NodeId {
        self.anchor.node
    }

    /// Returns the node's name as JSON has it: `module:name` at the top level and where the module
    /// differs from the parent's, and otherwise the bare name.
    pub fn name(&self) -> &str {
        self.schema()[self.node()].member_name()
    }

    /// Returns the value of a leaf or leaf-list entry as canonical text, or `None` for any other
    /// node.
    pub fn text(&self) -> Option<String> {
        let (Instance::Value(scalar), schema) = (&self.instance, self.schema()) else {
            return None;
        };
        Some(
            schema
                .text(
                    schema.member_type(schema[self.node()].value_type(), scalar.member),
                    &scalar.value,
                )
                .into_owned(),
        )
    }

    /// Returns the content of an anydata or anyxml, or `None` for any other node.
    pub fn anydata(&self) -> Option<&'a Anydata> {
        if let Instance::Any(content) = self.instance {
            Some(content)
        } else {
            None
        }
    }

    /// Returns the annotations of a container or list entry, which include those of its leaves. For
    /// a leaf this is `None`: ask its parent.
    pub fn meta(&self) -> Option<&'a Meta> {
        self.object().ok().map(|object| object.meta())
    }

    /// Returns the path of this node from the top of the model.
    ///
    /// If the tree is an inner struct and not the whole datastore, the path lacks the keys of the
    /// list entries above that struct.
    pub fn path(&self) -> InstanceIdentifier {
        let schema = self.schema();
        let mut steps = Vec::new();
        for node in self.lineage() {
            match node.above {
                Above::Parent { .. } => steps.push(node.last_step()),
                Above::Nothing(Some(path)) => steps.extend_from_slice(path.steps()),
                Above::Nothing(None) => {
                    let nodes = schema.lineage(node.node()).into_iter();
                    steps.extend(nodes.map(|node| schema.step(node, Selector::None)));
                    if let Some(last) = steps
                        .last_mut()
                        .filter(|_| !schema[node.node()].keys.is_empty())
                    {
                        *last = node.last_step();
                    }
                }
            }
        }
        InstanceIdentifier::from_steps(steps)
    }

    /// Returns the node that holds this one, or `None` if this is the top of its tree.
    pub fn parent(&self) -> Option<Self> {
        match &self.above {
            Above::Parent { parent, .. } => Some(Self::clone(parent)),
            Above::Nothing(_) => None,
        }
    }

    /// Returns the child called `name`, or `None` if it is not set or the schema has no such child.
    /// For a list or leaf-list, this returns the first entry.
    ///
    /// Write the name as in JSON. You may leave out its module if no other child has the same name.
    pub fn child(&self, name: &str) -> Option<Self> {
        let object = self.object().ok()?;
        let node = reflect::child_named(self.schema(), self.node(), name).ok()?;
        let mut children = Self::instances_of(Arc::new(self.clone()), object, node);
        children.next()
    }

    /// Returns an iterator over the children that are set, in schema order. Each entry of a list or
    /// leaf-list is a child of its own.
    pub fn children(&self) -> impl Iterator<Item = NodeRef<'a>> + Send + use<'a> {
        let members = self.object().ok().map(|object| {
            let present = reflect::members(self.schema(), self.node(), object);
            let nodes: Vec<_> = present.into_iter().map(|(node, _)| node).collect();
            let parent = Arc::new(self.clone());
            nodes
                .into_iter()
                .flat_map(move |node| Self::instances_of(parent.clone(), object, node))
        });
        members.into_iter().flatten()
    }

    /// Returns an iterator over all nodes below this one, with their paths, in document order: each
    /// node comes before its children.
    pub fn walk(&self) -> impl Iterator<Item = (InstanceIdentifier, NodeRef<'a>)> + Send + use<'a> {
        let mut open = vec![(self.path(), self.children())];
        std::iter::from_fn(move || {
            loop {
                let (above, children) = open.last_mut()?;
                let Some(node) = children.next() else {
                    open.pop();
                    continue;
                };
                let path =
                    InstanceIdentifier::from_steps([above.steps(), &[node.last_step()]].concat());
                if node.schema()[node.node()].kind.is_interior() {
                    open.push((path.clone(), node.children()));
                }
                return Some((path, node));
            }
        })
    }

    fn last_step(&self) -> yang_schema::Step {
        let selector =
            reflect::selector_of(self.schema(), self.node(), &self.instance, self.position());
        self.schema().step(self.node(), selector)
    }

    /// Its position among the entries of its list or leaf-list.
    pub(crate) fn position(&self) -> usize {
        match self.above {
            Above::Parent { position, .. } => position,
            Above::Nothing(_) => 0,
        }
    }

    /// The instances of `node` in `parent`, whose data is `object`.
    pub(crate) fn instances_of(
        parent: Arc<Self>,
        object: &'a dyn Object,
        node: NodeId,
    ) -> impl Iterator<Item = Self> + Send + use<'a> {
        // A field cannot be sent to another thread, so it is read again for each instance.
        (0..).map_while(move |position| {
            let instance = reflect::read(parent.schema(), object, node).instance(position)?;
            Some(Self::below(&parent, node, position, instance))
        })
    }

    pub(crate) fn object(&self) -> Result<&'a dyn Object, Error> {
        match self.instance {
            Instance::Object(object) => Ok(object),
            _ => Err(BadPath::NoObject {
                path: self.schema().path(self.node()),
            }
            .error()),
        }
    }
}

/// A container or list entry is written as its generated struct would be. Writing a leaf, a
/// leaf-list entry or anydata fails.
impl Encode for NodeRef<'_> {
    fn source(&self) -> Result<Source<'_>, Error> {
        Ok(Source::Borrowed(self.anchor.clone(), self.object()?))
    }
}

impl fmt::Debug for NodeRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.instance {
            Instance::Object(object) => {
                reflect::debug(f, self.name(), self.schema(), self.node(), object)
            }
            Instance::Any(content) => content.fmt(f),
            Instance::Value(_) => {
                write!(f, "{}: {:?}", self.name(), self.text().unwrap_or_default())
            }
        }
    }
}
