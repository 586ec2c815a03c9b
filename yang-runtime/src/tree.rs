//! What can be done with any tree, generated or dynamic.

use yang_schema::InstanceIdentifier;

use crate::codec::Encode;
use crate::edit::{self, Conflict, Edit, Route};
use crate::error::Error;
use crate::limits::Limits;
use crate::node_ref::NodeRef;
use crate::reflect::{self, Anchor, Copier, DataTree, Object, check_alike};
use crate::types::Generated;
use crate::validate::{self, Content, Defaults};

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
        Self::from_tree(validate::reshape(
            &anchor,
            object,
            Defaults::Explicit,
            content,
        )?)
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
        let (anchor, old) = self.parts();
        let (other, new) = new.parts();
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
        NodeRef::of(anchor, object)
    }

    /// The node at `path`, if it is set. Defaults are not filled in.
    fn get(&self, path: &InstanceIdentifier) -> Result<Option<NodeRef<'_>>, Error> {
        let (anchor, object) = self.parts();
        let route = Route::to_instance(&anchor, object, path)?;
        let found = reflect::descend(&anchor.schema, object, route.nodes(), route.steps());
        Ok(found.map(|instance| NodeRef {
            anchor: anchor.dynamic(route.target(&anchor)),
            instance,
        }))
    }

    /// Sets the leaf at `path` from its text in RFC 7951, or adds that text to the leaf-list
    /// there. The containers and entries above it are made as needed.
    ///
    /// With the path of a container or list entry, and no text, it makes just that.
    fn set(&mut self, path: &InstanceIdentifier, text: &str) -> Result<(), Error> {
        change(self, |anchor, object| edit::set(anchor, object, path, text))
    }

    /// Puts a copy of `value` in the place of the container or list entry at `path`.
    fn set_subtree(&mut self, path: &InstanceIdentifier, value: &impl Encode) -> Result<(), Error> {
        let source = value.source()?;
        change(self, |anchor, object| {
            edit::set_subtree(anchor, object, path, source.parts())
        })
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

impl NodeRef<'_> {
    /// A copy of a container or list entry, as its generated struct or as a [`DataTree`].
    pub fn to<T: Tree>(&self) -> Result<T, Error> {
        T::from_tree(DataTree::copy_of(&self.anchor, self.object()?))
    }
}

impl Edit {
    /// Reads a `<config>`, or the `<edit-config>` or `<rpc>` around one, or what is inside one.
    /// `tree` gives the schema.
    pub fn from_edit_config(tree: &impl Tree, bytes: &[u8]) -> Result<Self, Error> {
        Self::read_edit_config(&tree.parts().0, bytes)
    }

    /// Reads a YANG Patch in JSON or XML. `tree` gives the schema, and `resource` is what the
    /// patch was sent to: [`InstanceIdentifier::root`] for the datastore.
    pub fn from_yang_patch(
        tree: &impl Tree,
        resource: &InstanceIdentifier,
        bytes: &[u8],
    ) -> Result<Self, Error> {
        Self::read_yang_patch(&tree.parts().0, resource, bytes)
    }
}
