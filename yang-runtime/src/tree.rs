//! What can be done with any tree, generated or dynamic.

use std::fmt;

use yang_schema::__private::Names;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector};

use crate::codec::{Defaults, Encode, Source, depth_of};
use crate::edit::{self, Conflict, Edit};
use crate::error::{Error, Location, refusal};
use crate::generated::Generated;
use crate::limits::Limits;
use crate::reflect::{self, Anchor, Anydata, Copier, DataTree, Instance, Meta, Object};
use crate::validate::{self, Content};

/// A generated struct or a [`DataTree`].
///
/// Paths are absolute. On an inner struct they must pass through its node.
pub trait Tree: Encode + Sized {
    #[doc(hidden)]
    fn parts(&self) -> (Anchor, &dyn Object);

    #[doc(hidden)]
    fn object_mut(&mut self) -> &mut dyn Object;

    /// Converts a dynamic tree of the same schema and node.
    fn from_tree(tree: DataTree) -> Result<Self, Error>;

    /// A dynamic copy.
    fn to_tree(&self) -> DataTree {
        let (anchor, object) = self.parts();
        DataTree::copy_of(&anchor, object)
    }

    /// Checks the rules across nodes: `mandatory`, `min-elements` and `max-elements`, `unique`,
    /// the targets of references, `must` and `when`. The error has every violation.
    ///
    /// On an inner struct, a rule that looks outside the struct is not checked.
    fn validate(&self, content: Content) -> Result<(), Error> {
        self.validate_within(content, &Limits::DEFAULT)
    }

    /// The same, with other limits.
    fn validate_within(&self, content: Content, limits: &Limits) -> Result<(), Error> {
        let (anchor, object) = self.parts();
        validate::validate(&anchor, object, content, limits)
    }

    /// A copy with only its configuration, or only its state.
    fn view(&self, content: Content) -> Result<Self, Error> {
        let (anchor, object) = self.parts();
        Self::from_tree(validate::reshape(&anchor, object, Defaults::Explicit, content)?)
    }

    /// Adds all that `other` has. List entries with one key are merged, and setting a case of a
    /// choice clears the other. After an error the tree is as it was.
    fn merge(&mut self, other: &Self, conflict: Conflict) -> Result<(), Error> {
        let (anchor, from) = other.parts();
        check_alike(&self.parts().0, &anchor)?;
        edit::merge(&anchor, self.object_mut(), from, conflict)
    }

    /// The changes that turn this tree into `new`. Annotations and unknown members are not compared.
    fn diff(&self, new: &Self) -> Result<Edit, Error> {
        let ((anchor, old), (other, new)) = (self.parts(), new.parts());
        check_alike(&anchor, &other)?;
        edit::diff(&anchor, old, new)
    }

    /// Makes every change of `edit`, or, after an error, none.
    fn apply(&mut self, edit: &Edit) -> Result<(), Error> {
        let mut copy = self.to_tree();
        edit.apply_to(&mut copy)?;
        *self = Self::from_tree(copy)?;
        Ok(())
    }

    /// The tree as a node, to walk it without knowing its type.
    fn as_node(&self) -> NodeRef<'_> {
        let (anchor, object) = self.parts();
        NodeRef { anchor, instance: Instance::Object(object) }
    }

    /// The node at `path`, if it is set. Defaults are not filled in.
    fn get(&self, path: &InstanceIdentifier) -> Result<Option<NodeRef<'_>>, Error> {
        let (anchor, object) = self.parts();
        let route = Route::to_instance(&anchor, object, path)?;
        let found = reflect::descend(&anchor.schema, object, route.nodes(), route.steps());
        Ok(found
            .map(|instance| NodeRef { anchor: anchor.dynamic(route.target(&anchor)), instance }))
    }

    /// Sets the leaf at `path` from its text in RFC 7951, or adds that text to the leaf-list
    /// there. The containers and entries above it are made as needed.
    ///
    /// With the path of a container or list entry, and no text, it makes just that.
    fn set(&mut self, path: &InstanceIdentifier, text: &str) -> Result<(), Error> {
        change(self, |anchor, object| set(anchor, object, path, text))
    }

    /// Puts a copy of `value` in the place of the container or list entry at `path`.
    fn set_subtree(&mut self, path: &InstanceIdentifier, value: &impl Encode) -> Result<(), Error> {
        let source = value.source()?;
        change(self, |anchor, object| set_subtree(anchor, object, path, source.parts()))
    }

    /// Removes the node at `path`, or the whole list if the path has no last keys. False if there
    /// is none.
    fn remove(&mut self, path: &InstanceIdentifier) -> Result<bool, Error> {
        change(self, |anchor, object| {
            let route = Route::to_child(anchor, object, path)?;
            edit::remove(&anchor.schema, object, &route)
        })
    }
}

impl<T: Generated> Tree for T {
    fn parts(&self) -> (Anchor, &dyn Object) {
        (T::type_anchor(), self)
    }

    fn object_mut(&mut self) -> &mut dyn Object {
        self
    }

    fn from_tree(tree: DataTree) -> Result<Self, Error> {
        copy_into(&tree.anchor, &tree.root)
    }
}

impl Tree for DataTree {
    fn parts(&self) -> (Anchor, &dyn Object) {
        (self.anchor.clone(), &self.root)
    }

    fn object_mut(&mut self) -> &mut dyn Object {
        &mut self.root
    }

    fn from_tree(tree: DataTree) -> Result<Self, Error> {
        Ok(tree)
    }
}

pub(crate) fn copy_into<T: Generated>(anchor: &Anchor, object: &dyn Object) -> Result<T, Error> {
    check_alike(&T::type_anchor(), anchor)?;
    let mut value = T::new_blank();
    Copier::into_generated(&anchor.schema).object(anchor.node, object, &mut value)?;
    Ok(value)
}

pub(crate) fn check_alike(wanted: &Anchor, found: &Anchor) -> Result<(), Error> {
    if !wanted.same_schema(found) {
        return Err(Error::data("operation-failed", "the two trees do not share one schema"));
    }
    if !wanted.fits(found.node) {
        let (wanted, found) = (wanted.schema.path(wanted.node), found.schema.path(found.node));
        return Err(Error::data(
            "operation-failed",
            format!("expected an instance of {wanted}, found one of {found}"),
        ));
    }
    Ok(())
}

/// Runs a change that checks everything before it touches the tree. Plain mandatory fields can
/// only be checked afterwards, so a tree that has them is changed as a copy.
fn change<T: Tree, R>(
    tree: &mut T,
    apply: impl FnOnce(&Anchor, &mut dyn Object) -> Result<R, Error>,
) -> Result<R, Error> {
    let anchor = tree.parts().0;
    if !anchor.has_plain_mandatory {
        return apply(&anchor, tree.object_mut());
    }
    let mut copy = tree.to_tree();
    let result = apply(&anchor, &mut copy.root)?;
    *tree = T::from_tree(copy)?;
    Ok(result)
}

/// A checked path, and the part of it that lies below a tree's own node.
pub(crate) struct Route {
    pub path: InstanceIdentifier,
    nodes: Vec<NodeId>,
    depth: usize,
}

impl Route {
    pub fn new(
        anchor: &Anchor,
        object: &dyn Object,
        path: InstanceIdentifier,
    ) -> Result<Self, Error> {
        let nodes =
            anchor.schema.path_nodes(anchor.schema.root_of(anchor.node), &path).unwrap_or_default();
        let route = Self { depth: depth_of(anchor, &nodes, &path)?, path, nodes };
        let own = reflect::selector_of(&anchor.schema, anchor.node, &Instance::Object(object), 0);
        if let (Selector::Keys(_), [.., step]) = (&own, &route.path.steps()[..route.depth])
            && step.selector != own
        {
            return Err(route.error(
                &anchor.schema,
                "invalid-value",
                "the path leads into another entry",
            ));
        }
        match route.nodes().iter().any(|&node| anchor.schema[node].kind.is_operation()) {
            true => Err(route.error(
                &anchor.schema,
                "invalid-value",
                "an operation or notification is not data",
            )),
            false => Ok(route),
        }
    }

    fn checked(
        anchor: &Anchor,
        object: &dyn Object,
        path: &InstanceIdentifier,
    ) -> Result<Self, Error> {
        Self::new(
            anchor,
            object,
            anchor.schema.check_path(anchor.schema.root_of(anchor.node), path)?,
        )
    }

    fn to_instance(
        anchor: &Anchor,
        object: &dyn Object,
        path: &InstanceIdentifier,
    ) -> Result<Self, Error> {
        let route = Self::checked(anchor, object, path)?;
        match route.is_whole_list(&anchor.schema) {
            true => Err(route.error(
                &anchor.schema,
                "missing-element",
                "the path needs to name one entry",
            )),
            false => Ok(route),
        }
    }

    fn to_child(
        anchor: &Anchor,
        object: &dyn Object,
        path: &InstanceIdentifier,
    ) -> Result<Self, Error> {
        let route = Self::checked(anchor, object, path)?;
        route.split(&anchor.schema)?;
        Ok(route)
    }

    pub fn nodes(&self) -> &[NodeId] {
        &self.nodes[self.depth..]
    }

    pub fn steps(&self) -> &[yang_schema::Step] {
        &self.path.steps()[self.depth..]
    }

    fn target(&self, anchor: &Anchor) -> NodeId {
        self.nodes.last().copied().unwrap_or(anchor.node)
    }

    pub fn is_whole_list(&self, schema: &Schema) -> bool {
        let last = self.nodes().last().zip(self.steps().last());
        last.is_some_and(|(&node, step)| {
            matches!(
                (schema[node].kind, &step.selector),
                (NodeKind::List | NodeKind::LeafList, Selector::None)
            )
        })
    }

    /// The nodes above the target, the target, and what picks its instance.
    pub fn split(&self, schema: &Schema) -> Result<(&[NodeId], NodeId, &Selector), Error> {
        let last = self.nodes().split_last().zip(self.steps().last());
        let ((&node, above), step) = last.ok_or_else(|| {
            self.error(schema, "invalid-value", "the path must lead to a node inside the tree")
        })?;
        Ok((above, node, &step.selector))
    }

    /// The parent of the target, made if need be.
    pub fn parent_mut<'a>(
        &self,
        schema: &Schema,
        object: &'a mut dyn Object,
    ) -> Result<&'a mut dyn Object, Error> {
        let (above, ..) = self.split(schema)?;
        // An entry of a list without keys cannot be made, and nothing may be made before that shows.
        let keyless =
            self.steps()[..above.len()].iter().rposition(|step| step.position().is_some());
        let exists = keyless.is_none_or(|last| {
            reflect::descend(schema, object, &above[..=last], self.steps()).is_some()
        });
        let parent =
            if exists { reflect::descend_mut(schema, object, above, self.steps()) } else { None };
        parent.ok_or_else(|| {
            self.error(schema, "data-missing", "an entry on the way to it does not exist")
        })
    }

    pub fn location(&self, schema: &Schema) -> Location {
        Location::path(
            schema,
            self.nodes.first().map_or(NodeId::ROOT, |&node| schema.root_of(node)),
            &self.path,
        )
    }

    pub fn error(&self, schema: &Schema, tag: &'static str, message: impl Into<String>) -> Error {
        Error::data(tag, message).at(self.location(schema))
    }
}

fn set(
    anchor: &Anchor,
    object: &mut dyn Object,
    path: &InstanceIdentifier,
    text: &str,
) -> Result<(), Error> {
    let (schema, route) = (&*anchor.schema, Route::to_child(anchor, object, path)?);
    let (_, id, selector) = route.split(schema)?;
    let node = &schema[id];
    let fail = |message: &str| route.error(schema, "invalid-value", message);
    if node.ty.is_none() {
        if !text.is_empty()
            || !node.kind.is_interior()
            || (node.kind == NodeKind::List && !matches!(selector, Selector::Keys(_)))
        {
            return Err(fail(
                "expected the path of a leaf or leaf-list, or that of a container or keyed entry with no text",
            ));
        }
        reflect::descend_mut(
            schema,
            route.parent_mut(schema, object)?,
            &[id],
            &route.steps()[route.steps().len() - 1..],
        );
        return Ok(());
    }
    let parsed = schema.parse(node.value_type(), text, Names::Modules(node.module));
    let value = parsed.map_err(|fault| {
        fail(&refusal(schema, id, &schema.explain(node.value_type(), text, fault)))
    })?;
    let own_step = route
        .path
        .steps()
        .len()
        .checked_sub(if schema.is_key(id) { 2 } else { 1 })
        .map(|index| &route.path.steps()[index]);
    let mut named = own_step
        .into_iter()
        .flat_map(|step| step.keys())
        .filter(|(name, _)| *name == "." || node.name == *name);
    if named.any(|(_, in_path)| in_path != value.value.text())
        || matches!(selector, Selector::Position(_))
    {
        return Err(fail("the value must be the one that the path has"));
    }
    let parent = route.parent_mut(schema, object)?;
    let is_there = |entry| matches!(entry, Instance::Value(other) if other.value == value.value);
    if node.kind == NodeKind::LeafList
        && node.config
        && reflect::read(schema, parent, id).instances().any(is_there)
    {
        return Ok(());
    }
    reflect::push_instance(schema, parent, id, &Instance::Value(value))
}

fn set_subtree(
    anchor: &Anchor,
    object: &mut dyn Object,
    path: &InstanceIdentifier,
    (own, value): (&Anchor, &dyn Object),
) -> Result<(), Error> {
    let (schema, route) = (&*anchor.schema, Route::to_instance(anchor, object, path)?);
    let (_, node, selector) = route.split(schema)?;
    check_alike(&anchor.dynamic(node), own)?;
    let instance = Instance::Object(value);
    if !matches!(selector, Selector::Position(_))
        && reflect::selector_of(schema, node, &instance, 0) != *selector
    {
        return Err(route.error(
            schema,
            "invalid-value",
            "the entry must have the keys that the path has",
        ));
    }
    edit::replace(schema, route.parent_mut(schema, object)?, node, selector, &instance)
}

/// One node of a tree, whatever its type.
#[derive(Clone)]
pub struct NodeRef<'a> {
    anchor: Anchor,
    instance: Instance<'a>,
}

impl<'a> NodeRef<'a> {
    /// Its schema.
    pub fn schema(&self) -> &Schema {
        &self.anchor.schema
    }

    /// Its node in that schema.
    pub fn node(&self) -> NodeId {
        self.anchor.node
    }

    /// Its name as in JSON.
    pub fn name(&self) -> &str {
        self.schema()[self.node()].member_name()
    }

    /// The canonical text of a leaf or of a leaf-list entry.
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

    /// The content of an anydata or anyxml.
    pub fn anydata(&self) -> Option<&'a Anydata> {
        if let Instance::Any(content) = self.instance { Some(content) } else { None }
    }

    /// The annotations of a container or list entry, and of its leaves.
    pub fn meta(&self) -> Option<&'a Meta> {
        self.object().ok().map(|object| object.meta())
    }

    /// Its children in schema order, with each entry of a list on its own.
    pub fn children(&self) -> impl Iterator<Item = NodeRef<'a>> + use<'a> {
        let members = self
            .object()
            .map(|object| reflect::members(self.schema(), self.node(), object))
            .unwrap_or_default();
        let anchor = self.anchor.clone();
        members.into_iter().flat_map(move |(node, field)| {
            let anchor = anchor.dynamic(node);
            field.instances().map(move |instance| NodeRef { anchor: anchor.clone(), instance })
        })
    }

    /// A copy of a container or list entry, as its generated struct or as a [`DataTree`].
    pub fn to<T: Tree>(&self) -> Result<T, Error> {
        T::from_tree(DataTree::copy_of(&self.anchor, self.object()?))
    }

    fn object(&self) -> Result<&'a dyn Object, Error> {
        match self.instance {
            Instance::Object(object) => Ok(object),
            _ => Err(Error::data(
                "invalid-value",
                format!("{} is no container or list entry", self.schema().path(self.node())),
            )),
        }
    }
}

/// A container or list entry is written as its bare value.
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
