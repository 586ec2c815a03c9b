//! Typed paths.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use yang_schema::__private::Scalar;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, ValueError};

use crate::decode::{Decoder, Request};
use crate::edit::{Edit, Matching, Route, Write, is_same_step, misread_key};
use crate::encode::{Encoder, Pass, Sink, Writer};
use crate::error::problem::{BadPath, Standalone};
use crate::error::{Diagnostic, Error, Location};
use crate::format::peek::first_name;
use crate::format::xml::{XmlObject, XmlSink};
use crate::format::{Format, Framing, Outcome};
use crate::message::Message;
use crate::node_ref::NodeRef;
use crate::query::instances_or_defaults;
use crate::reflect::{self, Anchor, Anydata, DataTree, Field, Instance, Model};
use crate::rules;
use crate::tree::{self, Tree};
use crate::types::{Entry, Generated, List, Notification, Operation};

/// What a [`Path`] can lead to: the type of a leaf, a generated struct, a `Vec` or [`List`] of those, or
/// [`Anydata`].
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

/// The path to a node whose value is a `T`. A model's `path()` starts one.
///
/// It displays as an instance-identifier, and converts into one.
pub struct Path<T> {
    place: Place,
    value: PhantomData<fn() -> T>,
}

/// A path without its type, so that its code is compiled once.
#[derive(Clone)]
struct Place {
    model: &'static Model,
    node: NodeId,
    path: InstanceIdentifier,
}

impl<T> Path<T> {
    #[doc(hidden)]
    pub fn root(model: &'static Model) -> Self {
        Self {
            place: Place {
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
            place: self.place.child(index, key),
            value: PhantomData,
        }
    }

    /// The path itself.
    pub fn instance_identifier(&self) -> &InstanceIdentifier {
        &self.place.path
    }

    /// The RESTCONF resource path, from below `{+restconf}/data`. It fails for a key that would be read
    /// as another member of its union.
    pub fn to_restconf(&self) -> Result<String, ValueError> {
        self.place.as_text()?.to_restconf()
    }

    /// The gNMI path string.
    pub fn to_gnmi(&self) -> Result<String, ValueError> {
        self.place.as_text()?.to_gnmi()
    }

    /// What goes inside a NETCONF `<filter type="subtree">` to select the node.
    pub fn to_subtree_filter(&self) -> Result<String, Error> {
        self.place.subtree_filter()
    }
}

impl<T: Resource> Path<T> {
    /// Writes the body of a RESTCONF request for this resource.
    pub fn encode(&self, encoder: &Encoder, value: &T) -> Result<Outcome<Vec<u8>>, Error> {
        self.place.encode(encoder, &value.instances())
    }

    /// Reads the body of a RESTCONF response for this resource, or the `<rpc-reply>` to its subtree
    /// filter. If the reply lacks the node, that is an error with the tag `data-missing`, or an empty list.
    pub fn decode(&self, decoder: &Decoder, bytes: &[u8]) -> Result<Outcome<T>, Error> {
        let Outcome {
            value: tree,
            warnings,
        } = self.place.decode(decoder, bytes)?;
        let value = T::from_instances(&self.place.anchor(), &self.place.contents(&tree)?)?;
        Ok(Outcome { value, warnings })
    }

    /// A copy of the value that the node has in `data`, if it is set.
    pub fn get(&self, data: &impl Generated) -> Result<Option<T>, Error> {
        let top = data.as_node();
        self.value_of(&top.along(&self.place.route(&top)?))
    }

    /// The same, but an unset leaf or leaf-list has its default if that is in use: its case is
    /// chosen or the default one, its `when` holds, and the entries above it exist.
    pub fn get_or_default(&self, data: &impl Tree) -> Result<Option<T>, Error> {
        let top = data.as_node();
        let route = self.place.route(&top)?;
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
            .then(|| T::from_instances(&self.place.anchor(), &instances))
            .transpose()
    }

    /// Puts a copy of `value` in the node's place. The containers and entries above it are made as
    /// needed.
    pub fn set(&self, data: &mut impl Tree, value: T) -> Result<(), Error> {
        let route = self.place.route(&data.as_node())?;
        tree::write(
            data,
            &route,
            &Write::of_instances(self.place.schema(), &route, value.instances())?,
        )
    }

    /// Removes the node. False if it is not set.
    pub fn remove(&self, data: &mut impl Tree) -> Result<bool, Error> {
        let route = self.place.route(&data.as_node())?;
        tree::remove(data, &route)
    }
}

impl<O: Operation> Path<O> {
    /// The message that invokes this rpc or action.
    pub fn input(&self, body: O::Input) -> Message<O::Input> {
        self.place.message(body)
    }

    /// The message that answers it.
    pub fn output(&self, body: O::Output) -> Message<O::Output> {
        self.place.message(body)
    }
}

impl<N: Notification> Path<N> {
    /// The message of this notification.
    pub fn message(&self, body: N) -> Message<N> {
        self.place.message(body)
    }
}

impl Edit {
    /// Adds a change that merges `value` at a typed path.
    pub fn put<T: Resource>(&mut self, path: &Path<T>, value: T) -> Result<&mut Self, Error> {
        let root = DataTree::empty(path.place.anchor().dynamic(NodeId::ROOT));
        self.add_typed(
            &root.anchor,
            path.place.route(&root.as_node())?,
            &value.instances(),
        )
    }
}

impl Place {
    fn schema(&self) -> &'static Schema {
        self.model.schema()
    }

    fn anchor(&self) -> Anchor {
        self.model.anchor(self.node.index() as u32)
    }

    fn child(&self, index: usize, key: &[Scalar<'_>]) -> Self {
        let schema = self.schema();
        let node = schema.layout(self.node).members[index].node;
        let keys: Vec<_> = schema[node]
            .keys
            .iter()
            .zip(key)
            .map(|(&leaf, part)| (schema[leaf].name.clone(), part.clone().into_owned()))
            .collect();
        let step = schema.step(
            node,
            if keys.is_empty() {
                Selector::None
            } else {
                Selector::Keys(keys.into())
            },
        );
        Self {
            model: self.model,
            node,
            path: InstanceIdentifier::from_steps([self.path.steps(), &[step]].concat()),
        }
    }

    fn selector(&self) -> &Selector {
        self.path
            .steps()
            .last()
            .map_or(&Selector::None, |step| &step.selector)
    }

    /// Whether it is a whole list or leaf-list.
    fn is_collection(&self) -> bool {
        matches!(
            self.schema()[self.node].kind,
            NodeKind::List | NodeKind::LeafList
        ) && *self.selector() == Selector::None
    }

    /// Refuses a value whose keys are not those in the path.
    fn check_keys(&self, instances: &[Instance<'_>]) -> Result<(), Error> {
        let schema = self.schema();
        let node = self.node;
        let check = |instance: &Instance<'_>| match (self.path.steps(), instance) {
            ([.., own], Instance::Object(entry)) => {
                rules::check_keys_against_path(schema, node, *entry, &own.selector)
            }
            ([.., parent, _], Instance::Value(value)) => {
                rules::check_key_against_path(schema, node, value, &parent.selector)
            }
            _ => Ok(()),
        };
        instances.iter().try_for_each(check).map_err(|problem| {
            Error::about(schema, node, *problem).at(Location::path(
                schema,
                NodeId::ROOT,
                &self.path,
            ))
        })
    }

    fn encode(
        &self,
        encoder: &Encoder,
        instances: &[Instance<'_>],
    ) -> Result<Outcome<Vec<u8>>, Error> {
        self.check_keys(instances)?;
        match (self.path.parent(), instances) {
            (None, [Instance::Object(data)]) => {
                encoder.encode(&DataTree::copy_of(&self.anchor(), *data))
            }
            (parent, _) => {
                encoder
                    .clone()
                    .parent(parent.unwrap_or_default())
                    .encode(&DataTree::holding(
                        &self.anchor(),
                        self.node,
                        instances,
                        None,
                    )?)
            }
        }
    }

    /// Reads an instance of the node's parent, which is to hold only the node.
    fn decode(&self, decoder: &Decoder, bytes: &[u8]) -> Result<Outcome<DataTree>, Error> {
        let format = decoder.format;
        let first = decoder.with_input(bytes, |input| Ok(first_name(format, input)))?;
        if format != Format::Xml
            || self.node == NodeId::ROOT
            || !matches!(first.as_deref(), Some("rpc-reply" | "data"))
        {
            return self.decode_resource(decoder, bytes);
        }
        // Such an envelope may also be right around the node, or be a node called `data`.
        self.decode_reply(decoder, bytes).or_else(|error| {
            let resource = self.decode_resource(decoder, bytes).ok();
            resource
                .filter(|resource| {
                    self.contents(&resource.value)
                        .is_ok_and(|found| !found.is_empty())
                })
                .ok_or(error)
        })
    }

    /// Finds the node in a document that starts at the datastore.
    fn decode_reply(&self, decoder: &Decoder, bytes: &[u8]) -> Result<Outcome<DataTree>, Error> {
        let schema = self.schema();
        let mut data = DataTree::empty(self.anchor().dynamic(NodeId::ROOT));
        let request = Request::new(data.anchor.clone());
        let read =
            decoder.with_input(bytes, |input| decoder.run(input, &request, &mut data.root))?;
        let top = data.as_node();
        let mut route = self.route(&top)?;
        route.matching = Matching::Text;
        let instances: Vec<_> = top
            .along(&route)
            .into_iter()
            .map(|node| node.instance)
            .collect();
        if instances.is_empty() && !self.is_collection() {
            return Err(route.error(schema, BadPath::NotInReply));
        }
        let holder = DataTree::holding(&data.anchor, self.node, &instances, None)?;
        Ok(read.map(|_| holder))
    }

    fn decode_resource(&self, decoder: &Decoder, bytes: &[u8]) -> Result<Outcome<DataTree>, Error> {
        let mut tree = DataTree::empty(
            self.anchor().dynamic(
                self.schema()[self.node]
                    .data_parent()
                    .unwrap_or(NodeId::ROOT),
            ),
        );
        let request = Request {
            base: self.path.parent().unwrap_or_default(),
            framing: Framing::Subtree,
            ..Request::new(tree.anchor.clone())
        };
        Ok(decoder
            .with_input(bytes, |input| decoder.run(input, &request, &mut tree.root))?
            .map(|_| tree))
    }

    /// The instances of the node in a body, which must hold nothing else.
    fn contents<'t>(&self, tree: &'t DataTree) -> Result<Vec<Instance<'t>>, Error> {
        if self.node == NodeId::ROOT {
            return Ok(vec![Instance::Object(&tree.root)]);
        }
        let members = reflect::members(self.schema(), tree.node(), &tree.root);
        if let Some((other, _)) = members.iter().find(|(node, _)| *node != self.node) {
            return Err(BadPath::OtherResource {
                expected: self.path.to_string(),
                found: self.schema().path(*other),
            }
            .error());
        }
        let instances: Vec<_> = members
            .into_iter()
            .flat_map(|(_, field)| field.instances())
            .collect();
        if instances.len() != 1 && !self.is_collection() {
            return Err(BadPath::ResourceCount {
                path: self.path.to_string(),
                count: instances.len(),
            }
            .error());
        }
        self.check_keys(&instances).map(|()| instances)
    }

    /// The path, unless its text would name another entry.
    fn as_text(&self) -> Result<&InstanceIdentifier, ValueError> {
        let schema = self.schema();
        match misread_key(schema, &self.path) {
            Some((leaf, loss)) => Err(ValueError::new(
                &Location::path(schema, NodeId::ROOT, &self.path).text,
                Diagnostic::about(schema, leaf, loss).message(),
            )),
            None => Ok(&self.path),
        }
    }

    fn message<B: Tree>(&self, body: B) -> Message<B> {
        Message {
            target: self.path.clone(),
            ..Message::new(body)
        }
    }

    /// The way to the node from `top`, which must be of the same model.
    fn route(&self, top: &NodeRef<'_>) -> Result<Route, Error> {
        reflect::check_alike(&self.anchor().dynamic(top.node()), &top.anchor)?;
        Route::new(
            &top.anchor,
            top.object()?,
            self.path.clone(),
            Matching::Exact,
        )
    }

    fn subtree_filter(&self) -> Result<String, Error> {
        let schema = self.schema();
        let encoder = Encoder::lossless(Format::Xml);
        let mut nodes = schema.lineage(self.node);
        // A key is selected by the content match that it already is.
        nodes.pop_if(|last| schema.is_key(*last));
        let mut pass = Pass::new(schema, &encoder, None);
        let mut writer = Writer {
            pass: &mut pass,
            sink: XmlSink::new(&encoder),
        };
        let mut open = Vec::new();
        let written = nodes
            .iter()
            .zip(self.path.steps())
            .try_for_each(|(&node, step)| {
                let parent = open.last().copied().unwrap_or(XmlObject::outside());
                let element =
                    open.push_mut(writer.sink.open_element(writer.pass, &parent, node)?);
                let mut keys = schema[node].keys.iter().zip(step.selector.values());
                keys.try_for_each(|(&key, value)| {
                    writer.child(element, key, &Field::Leaf(value.reborrow()), None)
                })
            });
        for element in open.into_iter().rev() {
            writer.sink.close_object(writer.pass, element, None);
        }
        let written = written.map(|()| writer.sink.text.out.into_string());
        Ok(pass.finish(written, &self.path)?.value)
    }
}

impl<T> Clone for Path<T> {
    fn clone(&self) -> Self {
        Self {
            place: self.place.clone(),
            value: PhantomData,
        }
    }
}

impl<T> PartialEq for Path<T> {
    fn eq(&self, other: &Self) -> bool {
        self.place.path.steps().len() == other.place.path.steps().len()
            && self
                .place
                .path
                .steps()
                .iter()
                .zip(other.place.path.steps())
                .all(|(own, other)| is_same_step(own, other))
    }
}

impl<T> Eq for Path<T> {}

impl<T> Hash for Path<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.place.path.hash(state);
    }
}

/// As its instance-identifier.
impl<T> serde::Serialize for Path<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.place
            .as_text()
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

impl<T> From<Path<T>> for InstanceIdentifier {
    fn from(path: Path<T>) -> Self {
        path.place.path
    }
}

impl<T> fmt::Display for Path<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.path.fmt(f)
    }
}

crate::__debug_as_text!([T] Path<T>);
