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

/// Validation, comparison, editing and queries for a tree of YANG data: a generated struct or a
/// [`DataTree`].
///
/// A path always starts at the top of the model. If the tree is an inner struct, such as one list
/// entry, and not the whole datastore `Data`, the path must lead through that struct's node.
///
/// A method that takes a second tree fails unless both have the same schema and are instances of
/// the same node.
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

    /// Converts a [`DataTree`] into this type.
    ///
    /// For a generated struct, this fails unless `tree` is an instance of the struct's node and has
    /// the model's [`shared_schema`](crate::Generated::shared_schema).
    fn from_tree(tree: DataTree) -> Result<Self, Error>;

    /// Copies this tree into a [`DataTree`].
    fn to_tree(&self) -> DataTree {
        let (anchor, object) = self.parts();
        DataTree::copy_of(&anchor, object)
    }

    /// Checks the rules that span several nodes: `mandatory`, `min-elements` and `max-elements`,
    /// `unique`, the targets of references, `must` and `when`.
    ///
    /// `content` says whether to check the tree as configuration, as state or as both. The error
    /// holds every violation. If the tree is an inner struct, such as one list entry, a rule that
    /// looks outside it is not checked.
    fn validate(&self, content: Content) -> Result<(), Error> {
        self.validate_within(content, &Limits::DEFAULT)
    }

    /// Validates the tree as [`validate`](Self::validate) does, with `limits` in place of the
    /// default limits.
    fn validate_within(&self, content: Content, limits: &Limits) -> Result<(), Error> {
        let (anchor, object) = self.parts();
        validate::validate(&anchor, object, self.own_path(), content, limits)
    }

    /// Validates the tree, but reports only the violations that `baseline` does not also have.
    ///
    /// Some devices break their own rules. With such a device's current configuration as the
    /// baseline, this still tells whether a change breaks any more.
    fn validate_against(&self, baseline: &Self, content: Content) -> Result<(), Error> {
        self.validate_against_within(baseline, content, &Limits::DEFAULT)
    }

    /// Validates the tree as [`validate_against`](Self::validate_against) does, with `limits` in
    /// place of the default limits.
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

    /// Returns a copy of the tree with only its configuration, or with only its state and the
    /// containers and keys that lead to it.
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

    /// Adds everything in `other` to this tree.
    ///
    /// List entries with the same key are merged, and setting one case of a choice clears the
    /// others. `conflict` says what happens where the two trees disagree. After an error the tree
    /// is unchanged.
    fn merge(&mut self, other: &Self, conflict: Conflict) -> Result<(), Error> {
        let (anchor, from) = other.parts();
        check_alike(&self.parts().0, &anchor)?;
        edit::merge(&anchor, self.object_mut(), from, conflict)
    }

    /// Returns the changes that turn this tree into `new`.
    ///
    /// State is compared too, so for an edit to send to a server, diff the configuration
    /// [`view`](Self::view) of each tree. Annotations and unknown members are not compared.
    fn diff(&self, new: &Self) -> Result<Edit, Error> {
        let (anchor, old) = self.parts();
        let (other, new) = new.parts();
        check_alike(&anchor, &other)?;
        edit::diff(&anchor, old, new)
    }

    /// Makes every change of `edit` to this tree, or none if one of them fails.
    ///
    /// The result is not validated.
    fn apply(&mut self, edit: &Edit) -> Result<(), Error> {
        let applied = edit.apply_to(&self.parts().0, self.object_mut())?;
        finish(self, applied)
    }

    /// Returns the top of the tree as a [`NodeRef`], through which you can walk it without knowing
    /// its type.
    fn as_node(&self) -> NodeRef<'_> {
        let (anchor, object) = self.parts();
        NodeRef::top(anchor, Instance::Object(object), self.own_path())
    }

    /// Returns the node at `path`, or `None` if it is not set. Defaults are not filled in.
    ///
    /// This fails if the schema has no such path, or if the path names a whole list or leaf-list
    /// and not one entry.
    fn get(&self, path: &InstanceIdentifier) -> Result<Option<NodeRef<'_>>, Error> {
        let (anchor, object) = self.parts();
        let schema = &*anchor.schema;
        let route = Route::checked(&anchor, object, path)?.naming_one(schema)?;
        Ok(self.as_node().along(&route).pop())
    }

    /// Evaluates an XPath expression on this tree. Its prefixes are the names of modules, as in
    /// `/ietf-interfaces:interfaces/interface[enabled = 'true']`.
    ///
    /// The expression also sees the defaults that are in use. To change that, or to compile an
    /// expression once and use it often, make a [`Query`].
    fn select(&self, xpath: &str) -> Result<Selection<'_>, Error> {
        self.as_node().select(xpath)
    }

    /// Returns the nodes that are set and match a gNMI path with wildcards, in document order.
    ///
    /// A key that is `*` or left out matches any entry, the name `*` matches any child, and `...`
    /// any number of levels. So `/interfaces/interface[name=*]/mtu` finds the `mtu` of each
    /// interface.
    fn find_all(&self, path: &str) -> Result<Vec<NodeRef<'_>>, Error> {
        query::find(self.as_node(), path)
    }

    /// Returns an iterator over every node that is set in the tree, with its path. Each node comes
    /// before its children.
    fn walk(&self) -> impl Iterator<Item = (InstanceIdentifier, NodeRef<'_>)> + Send {
        self.as_node().walk()
    }

    /// Returns a copy of the tree with only what `filter` selects, and the containers and keys that
    /// lead to it.
    fn filtered(&self, filter: &Filter) -> Result<Self, Error> {
        Self::from_tree(filter.apply(&self.as_node())?)
    }

    /// Returns a copy of the tree with only `nodes`, all that is below them, and the containers and
    /// keys that lead to them.
    ///
    /// This fails unless the nodes come from this tree, for example from [`select`](Self::select).
    fn extract(&self, nodes: &[NodeRef<'_>]) -> Result<Self, Error> {
        Self::from_tree(query::extract(&self.as_node(), nodes)?)
    }

    /// Sets the leaf at `path` to the value `text`, or adds that value to the leaf-list at `path`.
    ///
    /// The text has the form of RFC 7951 without quotes, such as `1400` or `iana-if-type:other`.
    /// This fails if the leaf's type refuses it. Missing containers and list entries above the leaf
    /// are created as their `new` would create them.
    ///
    /// If `path` names a container or list entry and `text` is empty, this creates that node.
    fn set(&mut self, path: &InstanceIdentifier, text: &str) -> Result<(), Error> {
        let (anchor, object) = self.parts();
        let route = Route::checked(&anchor, object, path)?;
        write(self, &route, &Write::of_text(&anchor.schema, &route, text)?)
    }

    /// Replaces the container or list entry at `path` with a copy of `value`, or creates it.
    ///
    /// This fails if `value` is an instance of another node, or has other keys than the path.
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

    /// Removes the node at `path`, and returns whether it was there.
    ///
    /// If the path ends at a list and gives no keys for it, this removes the whole list.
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
    /// Returns a copy of the tree with default values added or left out, as an
    /// [`Encoder`](crate::Encoder) with this mode would write it.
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
    /// Copies this container or list entry into its generated struct, or into a [`DataTree`].
    ///
    /// This fails for any other kind of node, and if `T` is the struct of another node.
    pub fn to<T: Tree>(&self) -> Result<T, Error> {
        T::from_tree(DataTree::copy_of(&self.anchor, self.object()?))
    }
}

impl Query {
    /// Evaluates the query with the top of `tree` as the context node.
    pub fn select<'a>(&self, tree: &'a impl Tree) -> Result<Selection<'a>, Error> {
        self.select_from(&tree.as_node())
    }
}

impl Edit {
    /// Creates an empty edit, to which you can add changes. Only the schema of `tree` is used.
    pub fn new(tree: &impl Tree) -> Self {
        Self::empty(&tree.parts().0)
    }

    /// Returns the diff between `tree` and the result of applying this edit to a copy of it.
    ///
    /// Unlike an edit that was read or built, the diff knows the old values, so it has an
    /// [`inverse`](Self::inverse). This fails if the edit cannot be applied to `tree`.
    pub fn against(&self, tree: &impl Tree) -> Result<Self, Error> {
        let (anchor, object) = tree.parts();
        self.diff_on(&anchor, object)
    }

    /// Reads an edit from the XML of a NETCONF `<edit-config>`. Only the schema of `tree` is used.
    ///
    /// `bytes` may hold the `<rpc>`, the `<edit-config>`, its `<config>`, or only the content of
    /// that.
    pub fn from_edit_config(tree: &impl Tree, bytes: &[u8]) -> Result<Self, Error> {
        Self::read_edit_config(&tree.parts().0, bytes)
    }

    /// Reads an edit from a YANG Patch or from a NETCONF `<edit-config>`, whichever `bytes` holds.
    ///
    /// The arguments are those of [`from_yang_patch`](Self::from_yang_patch). `resource` is ignored
    /// for an `<edit-config>`.
    pub fn from_document(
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

    /// Reads an edit from a YANG Patch (RFC 8072) in JSON or XML. Only the schema of `tree` is
    /// used.
    ///
    /// `resource` is the path that the patch was sent to, which its targets are relative to. For
    /// the datastore, that is [`InstanceIdentifier::root`].
    pub fn from_yang_patch(
        tree: &impl Tree,
        resource: &InstanceIdentifier,
        bytes: &[u8],
    ) -> Result<Self, Error> {
        Self::read_yang_patch(&tree.parts().0, resource, bytes)
    }
}
