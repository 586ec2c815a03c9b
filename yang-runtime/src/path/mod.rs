//! Typed paths.

mod filter;
mod untyped;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use yang_schema::__private::Scalar;
use yang_schema::{InstanceIdentifier, NodeId, ValueError};

use crate::decode::Decoder;
use crate::edit::{Edit, Write, is_same_step};
use crate::encode::Encoder;
use crate::error::Error;
use crate::error::problem::{BadPath, Standalone};
use crate::format::Outcome;
use crate::message::Message;
use crate::node_ref::NodeRef;
use crate::query::instances_or_defaults;
use crate::reflect::{Anchor, Anydata, DataTree, Instance, Model};
use crate::tree::{self, Tree};
use crate::types::{Entry, List, Notification, Operation};
pub use filter::subtree_filter;
use untyped::UntypedPath;

/// A type that a [`Path`] can lead to: the type of a leaf, a generated struct, a `Vec` or [`List`]
/// of those, or [`Anydata`].
pub trait Resource: Sized {
    #[doc(hidden)]
    fn instances(&self) -> Vec<Instance<'_>>;

    #[doc(hidden)]
    fn from_instances(anchor: &Anchor, instances: &[Instance<'_>]) -> Result<Self, Error>;
}

pub(crate) fn not_one() -> Error {
    BadPath::NotOneInstance.error()
}

impl<T: Resource> Resource for Vec<T> {
    fn instances(&self) -> Vec<Instance<'_>> {
        self.iter().flat_map(T::instances).collect()
    }

    fn from_instances(anchor: &Anchor, instances: &[Instance<'_>]) -> Result<Self, Error> {
        instances
            .chunks(1)
            .map(|one| T::from_instances(anchor, one))
            .collect()
    }
}

impl<T: Entry> Resource for List<T> {
    fn instances(&self) -> Vec<Instance<'_>> {
        self.iter().flat_map(T::instances).collect()
    }

    fn from_instances(anchor: &Anchor, instances: &[Instance<'_>]) -> Result<Self, Error> {
        Vec::<T>::from_instances(anchor, instances).map(Self::from_iter)
    }
}

impl Resource for Anydata {
    fn instances(&self) -> Vec<Instance<'_>> {
        vec![Instance::Any(self)]
    }

    fn from_instances(_: &Anchor, instances: &[Instance<'_>]) -> Result<Self, Error> {
        if let [Instance::Any(content)] = instances {
            Ok((*content).clone())
        } else {
            Err(not_one())
        }
    }
}

/// A typed path: the path to a node whose value has the Rust type `T`.
///
/// You build one from the function `path()` of a generated model, as in
/// `model::path().switch().port("eth0").enabled()`. It displays as an instance-identifier, and
/// converts into an [`InstanceIdentifier`].
pub struct Path<T> {
    untyped: UntypedPath,
    value: PhantomData<fn() -> T>,
}

impl<T> Path<T> {
    #[doc(hidden)]
    pub fn root(model: &'static Model) -> Self {
        Self {
            untyped: UntypedPath {
                model,
                node: NodeId::ROOT,
                path: InstanceIdentifier::root(),
            },
            value: PhantomData,
        }
    }

    /// The path to the member at `index`. Uses of a grouping share a type, and their members' order.
    #[doc(hidden)]
    pub fn child<U>(&self, index: usize, key: &[Scalar<'_>]) -> Path<U> {
        Path {
            untyped: self.untyped.child(index, key),
            value: PhantomData,
        }
    }

    /// Returns the path without its type.
    pub fn instance_identifier(&self) -> &InstanceIdentifier {
        &self.untyped.path
    }

    /// Returns the RESTCONF resource path, which is the part of the URL after `{+restconf}/data`.
    ///
    /// This fails if a server would read a key as another member of its union, as with the string
    /// `"01"` in `union { int32; string; }`.
    pub fn to_restconf(&self) -> Result<String, ValueError> {
        self.untyped.as_text()?.to_restconf()
    }

    /// Returns the path in the syntax of gNMI, such as `/lab:net/port[id=1]/mtu`.
    ///
    /// This fails for the key `*`, and if a server would read a key as another member of its union.
    pub fn to_gnmi(&self) -> Result<String, ValueError> {
        self.untyped.as_text()?.to_gnmi()
    }

    /// Returns the XML that selects this node inside a NETCONF `<filter type="subtree">`.
    pub fn to_subtree_filter(&self) -> Result<String, Error> {
        self.untyped.subtree_filter()
    }
}

impl<T: Resource> Path<T> {
    /// Writes `value` as the body of a RESTCONF request for this resource. This fails if `value`
    /// has other keys than the path.
    pub fn encode(&self, encoder: &Encoder, value: &T) -> Result<Outcome<Vec<u8>>, Error> {
        self.untyped.encode(encoder, &value.instances())
    }

    /// Reads the body of a RESTCONF response for this resource, or the `<rpc-reply>` to its subtree
    /// filter. If the reply lacks a list, the result is an empty list. If it lacks any other node,
    /// that is an error with the tag `data-missing`.
    pub fn decode(&self, decoder: &Decoder, bytes: &[u8]) -> Result<Outcome<T>, Error> {
        let Outcome {
            value: tree,
            warnings,
        } = self.untyped.decode(decoder, bytes)?;
        let value = T::from_instances(&self.untyped.anchor(), &self.untyped.contents(&tree)?)?;
        Ok(Outcome { value, warnings })
    }

    /// Returns a copy of the value at this path in `data`, or `None` if it is not set.
    pub fn get(&self, data: &impl Tree) -> Result<Option<T>, Error> {
        let top = data.as_node();
        self.value_of(&top.along(&self.untyped.route(&top)?))
    }

    /// Returns a copy of the value at this path in `data`, or the default of a leaf or leaf-list
    /// that is not set.
    ///
    /// You get the default only if it is in use: the list entries above the node exist, its `when`
    /// holds, and its case is chosen or applies by default. Otherwise the result is `None`.
    pub fn get_or_default(&self, data: &impl Tree) -> Result<Option<T>, Error> {
        let top = data.as_node();
        let route = self.untyped.route(&top)?;
        let found = top.along(&route);
        self.value_of(&if found.is_empty() {
            instances_or_defaults(&top, &route)?
        } else {
            found
        })
    }

    fn value_of(&self, nodes: &[NodeRef<'_>]) -> Result<Option<T>, Error> {
        let instances: Vec<_> = nodes.iter().map(|node| node.instance.clone()).collect();
        (!instances.is_empty())
            .then(|| T::from_instances(&self.untyped.anchor(), &instances))
            .transpose()
    }

    /// Sets the node at this path in `data` to `value`, in place of what it held. Missing
    /// containers and list entries above it are created.
    pub fn set(&self, data: &mut impl Tree, value: T) -> Result<(), Error> {
        let route = self.untyped.route(&data.as_node())?;
        tree::write(
            data,
            &route,
            &Write::of_instances(self.untyped.schema(), &route, value.instances())?,
        )
    }

    /// Removes the node at this path from `data`, and returns whether it was there.
    pub fn remove(&self, data: &mut impl Tree) -> Result<bool, Error> {
        let route = self.untyped.route(&data.as_node())?;
        tree::remove(data, &route)
    }
}

impl<O: Operation> Path<O> {
    /// Creates the message that invokes this rpc or action, with `body` as its input.
    pub fn input(&self, body: O::Input) -> Message<O::Input> {
        self.untyped.message(body)
    }

    /// Creates the message that answers this rpc or action, with `body` as its output.
    pub fn output(&self, body: O::Output) -> Message<O::Output> {
        self.untyped.message(body)
    }
}

impl<N: Notification> Path<N> {
    /// Creates the message that sends this notification, with `body` as its content.
    pub fn message(&self, body: N) -> Message<N> {
        self.untyped.message(body)
    }
}

impl Edit {
    /// Adds a change that merges `value` at a typed path.
    pub fn put<T: Resource>(&mut self, path: &Path<T>, value: T) -> Result<&mut Self, Error> {
        let root = DataTree::empty(path.untyped.anchor().dynamic(NodeId::ROOT));
        self.add_typed(
            &root.anchor,
            path.untyped.route(&root.as_node())?,
            &value.instances(),
        )
    }
}

impl<T> Clone for Path<T> {
    fn clone(&self) -> Self {
        Self {
            untyped: self.untyped.clone(),
            value: PhantomData,
        }
    }
}

impl<T> PartialEq for Path<T> {
    fn eq(&self, other: &Self) -> bool {
        self.untyped.path.steps().len() == other.untyped.path.steps().len()
            && self
                .untyped
                .path
                .steps()
                .iter()
                .zip(other.untyped.path.steps())
                .all(|(own, other)| is_same_step(own, other))
    }
}

impl<T> Eq for Path<T> {}

impl<T> Hash for Path<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.untyped.path.hash(state);
    }
}

/// Serializes the path as the text of its instance-identifier.
impl<T> serde::Serialize for Path<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.untyped
            .as_text()
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

impl<T> From<Path<T>> for InstanceIdentifier {
    fn from(path: Path<T>) -> Self {
        path.untyped.path
    }
}

impl<T> fmt::Display for Path<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.untyped.path.fmt(f)
    }
}

crate::__debug_as_text!([T] Path<T>);
