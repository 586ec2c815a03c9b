//! What can be done with any tree, generated or dynamic.

use yang_schema::InstanceIdentifier;

use crate::edit::{self, Applied, Conflict, Edit, Route, Write};
use crate::encode::Encode;
use crate::error::Error;
use crate::limits::Limits;
use crate::node_ref::NodeRef;
use crate::query::{self, Filter, Query, Selection};
use crate::reflect::{Anchor, Copier, DataTree, Instance, Object, check_alike};
use crate::types::Generated;
use crate::validate::{self, Content, Defaults};

/// A generated struct or a [`DataTree`].
///
/// Paths are absolute. On a struct below `Data`, a path must lead through that struct's node.
pub trait Tree: Encode + Sized {
    #[doc(hidden)]
    fn parts(&self) -> (Anchor, &dyn Object);

    #[doc(hidden)]
    fn object_mut(&mut self) -> &mut dyn Object;

    /// The path to it with all keys, if it knows that.
    #[doc(hidden)]
    fn own_path(&self) -> Option<&InstanceIdentifier> {
        None
    }

    /// Converts a dynamic tree of the same schema and node.
    fn from_tree(tree: DataTree) -> Result<Self, Error>;

    /// Copies it into a [`DataTree`].
    fn to_tree(&self) -> DataTree {
        let (anchor, object) = self.parts();
        DataTree::copy_of(&anchor, object)
    }

    /// Checks the rules across nodes: `mandatory`, `min-elements` and `max-elements`, `unique`,
    /// the targets of references, `must` and `when`. The error has every violation.
    ///
    /// On a struct below `Data`, a rule that looks outside the struct is not checked.
    fn validate(&self, content: Content) -> Result<(), Error> {
        self.validate_within(content, &Limits::DEFAULT)
    }

    /// Like [`validate`](Self::validate), with other limits.
    fn validate_within(&self, content: Content, limits: &Limits) -> Result<(), Error> {
        let (anchor, object) = self.parts();
        validate::validate(&anchor, object, self.own_path(), content, limits)
    }

    /// Reports only the violations that `baseline` does not have too. Some devices break their own
    /// rules, and this still tells whether a change to their configuration breaks more.
    fn validate_against(&self, baseline: &Self, content: Content) -> Result<(), Error> {
        self.validate_against_within(baseline, content, &Limits::DEFAULT)
    }

    /// Like [`validate_against`](Self::validate_against), with other limits.
    fn validate_against_within(
        &self,
        baseline: &Self,
        content: Content,
        limits: &Limits,
    ) -> Result<(), Error> {
        check_alike(&self.parts().0, &baseline.parts().0)?;
        let verdict = self.validate_within(content, limits);
        validate::new_violations(verdict, || baseline.validate_within(content, limits))
    }

    /// A copy with only its configuration, or only its state.
    fn view(&self, content: Content) -> Result<Self, Error> {
        let (anchor, object) = self.parts();
        Self::from_tree(validate::reshape(
            &anchor,
            object,
            self.own_path(),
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
        let applied = edit.apply_to(&self.parts().0, self.object_mut())?;
        finish(self, applied)
    }

    /// The tree as a node, to walk it without knowing its type.
    fn as_node(&self) -> NodeRef<'_> {
        let (anchor, object) = self.parts();
        NodeRef::top(anchor, Instance::Object(object), self.own_path())
    }

    /// The node at `path`, if it is set. Defaults are not filled in.
    fn get(&self, path: &InstanceIdentifier) -> Result<Option<NodeRef<'_>>, Error> {
        let (anchor, object) = self.parts();
        let schema = &*anchor.schema;
        let route = Route::checked(&anchor, object, path)?.naming_one(schema)?;
        Ok(self.as_node().along(&route).pop())
    }

    /// Evaluates an XPath expression, whose prefixes are the names of modules. A [`Query`] does the
    /// same for one that is used often, and has options.
    fn select(&self, xpath: &str) -> Result<Selection<'_>, Error> {
        self.as_node().select(xpath)
    }

    /// The nodes that are set at a path in the syntax of gNMI, in document order. A key that is `*`
    /// or left out matches any entry, the name `*` any child, and `...` any number of levels.
    fn find_all(&self, path: &str) -> Result<Vec<NodeRef<'_>>, Error> {
        query::find(self.as_node(), path)
    }

    /// Every node that is set, with its path. Each comes before its children.
    fn walk(&self) -> impl Iterator<Item = (InstanceIdentifier, NodeRef<'_>)> + Send {
        self.as_node().walk()
    }

    /// A copy with only what `filter` selects, and the containers and keys that lead there.
    fn filtered(&self, filter: &Filter) -> Result<Self, Error> {
        Self::from_tree(filter.apply(&self.as_node())?)
    }

    /// A copy with only these nodes of the tree, and the containers and keys that lead to them.
    fn extract(&self, nodes: &[NodeRef<'_>]) -> Result<Self, Error> {
        Self::from_tree(query::extract(&self.as_node(), nodes)?)
    }

    /// Sets the leaf at `path` from its text in RFC 7951, or adds that text to the leaf-list
    /// there. The containers and entries above it are made as needed, as their `new` makes them.
    ///
    /// With the path of a container or list entry and an empty text, it creates that node.
    fn set(&mut self, path: &InstanceIdentifier, text: &str) -> Result<(), Error> {
        let (anchor, object) = self.parts();
        let route = Route::checked(&anchor, object, path)?;
        write(self, &route, &Write::of_text(&anchor.schema, &route, text)?)
    }

    /// Puts a copy of `value` in the place of the container or list entry at `path`.
    fn set_subtree(&mut self, path: &InstanceIdentifier, value: &impl Encode) -> Result<(), Error> {
        let source = value.source()?;
        let (own, value) = source.parts();
        let (anchor, object) = self.parts();
        let schema = &*anchor.schema;
        let route = Route::checked(&anchor, object, path)?.naming_one(schema)?;
        check_alike(&anchor.dynamic(route.split(schema)?.1), own)?;
        write(
            self,
            &route,
            &Write::of_instances(schema, &route, vec![Instance::Object(value)])?,
        )
    }

    /// Removes the node at `path`, or the whole list if the path has no last keys. False if there
    /// is none.
    fn remove(&mut self, path: &InstanceIdentifier) -> Result<bool, Error> {
        let (anchor, object) = self.parts();
        let route = Route::checked(&anchor, object, path)?;
        remove(self, &route)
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

    fn own_path(&self) -> Option<&InstanceIdentifier> {
        self.path.as_ref()
    }

    fn from_tree(tree: DataTree) -> Result<Self, Error> {
        Ok(tree)
    }
}

impl DataTree {
    /// A copy with its defaults added or left out, as an [`Encoder`](crate::Encoder) would write it.
    pub fn with_defaults(&self, defaults: Defaults) -> Result<Self, Error> {
        let path = self.path.as_ref();
        validate::reshape(&self.anchor, &self.root, path, defaults, Content::All)
    }
}

pub(crate) fn copy_into<T: Generated>(anchor: &Anchor, object: &dyn Object) -> Result<T, Error> {
    check_alike(&T::type_anchor(), anchor)?;
    let mut value = T::new_blank();
    Copier::into_generated(&anchor.schema).object(anchor.node, object, &mut value)?;
    Ok(value)
}

pub(crate) fn write(tree: &mut impl Tree, route: &Route, write: &Write<'_>) -> Result<(), Error> {
    let applied = write.apply_to(&tree.parts().0, tree.object_mut(), route)?;
    finish(tree, applied)
}

/// False if there is nothing to remove.
pub(crate) fn remove(tree: &mut impl Tree, route: &Route) -> Result<bool, Error> {
    let (anchor, object) = tree.parts();
    let exists = route.find_target(&anchor.schema, object).is_some();
    write(tree, route, &Write::Remove).map(|()| exists)
}

fn finish<T: Tree>(tree: &mut T, applied: Applied) -> Result<(), Error> {
    if let Applied::ToCopy(copy) = applied {
        *tree = T::from_tree(copy)?;
    }
    Ok(())
}

impl NodeRef<'_> {
    /// A copy of a container or list entry, as its generated struct or as a [`DataTree`].
    pub fn to<T: Tree>(&self) -> Result<T, Error> {
        T::from_tree(DataTree::copy_of(&self.anchor, self.object()?))
    }
}

impl Query {
    /// Evaluates it with the top of `tree` as the context node.
    pub fn select<'a>(&self, tree: &'a impl Tree) -> Result<Selection<'a>, Error> {
        self.select_from(&tree.as_node())
    }
}

impl Edit {
    /// An edit with no changes, to add some to. `tree` gives the schema.
    pub fn new(tree: &impl Tree) -> Self {
        Self::empty(&tree.parts().0)
    }

    /// The diff between `tree` and what this edit makes of it. Unlike an edit that was read or
    /// built, that has old values and an [`inverse`](Self::inverse). It works on a copy of the tree.
    pub fn against(&self, tree: &impl Tree) -> Result<Self, Error> {
        let (anchor, object) = tree.parts();
        self.diff_on(&anchor, object)
    }

    /// Reads a `<config>`, or the `<edit-config>` or `<rpc>` around one, or what is inside one.
    /// `tree` gives the schema.
    pub fn from_edit_config(tree: &impl Tree, bytes: &[u8]) -> Result<Self, Error> {
        Self::read_edit_config(&tree.parts().0, bytes)
    }

    /// Reads a YANG Patch or an `<edit-config>`, whichever `bytes` is. `resource` is for a patch.
    pub fn from_either(
        tree: &impl Tree,
        resource: &InstanceIdentifier,
        bytes: &[u8],
    ) -> Result<Self, Error> {
        if Self::is_edit_config(bytes)? {
            Self::from_edit_config(tree, bytes)
        } else {
            Self::from_yang_patch(tree, resource, bytes)
        }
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
