//! The work of a typed path.

use yang_schema::__private::Scalar;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, ValueError};

use crate::decode::{Decoder, Request};
use crate::edit::{Matching, Route, misread_key};
use crate::encode::Encoder;
use crate::error::problem::{BadPath, Standalone};
use crate::error::{Diagnostic, Error, Location};
use crate::format::peek::first_name;
use crate::format::{Format, Framing, Outcome};
use crate::message::Message;
use crate::node_ref::NodeRef;
use crate::reflect::{self, Anchor, DataTree, Instance, Model};
use crate::rules;
use crate::tree::Tree;

/// A path without its type, so that its code is compiled once.
#[derive(Clone)]
pub(super) struct UntypedPath {
    pub model: &'static Model,
    pub node: NodeId,
    pub path: InstanceIdentifier,
}

impl UntypedPath {
    pub fn schema(&self) -> &'static Schema {
        self.model.schema()
    }

    pub fn anchor(&self) -> Anchor {
        self.model.anchor(self.node.index() as u32)
    }

    pub fn child(&self, index: usize, key: &[Scalar<'_>]) -> Self {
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

    pub fn encode(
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
    pub fn decode(&self, decoder: &Decoder, bytes: &[u8]) -> Result<Outcome<DataTree>, Error> {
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
    pub fn contents<'t>(&self, tree: &'t DataTree) -> Result<Vec<Instance<'t>>, Error> {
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
    pub fn as_text(&self) -> Result<&InstanceIdentifier, ValueError> {
        let schema = self.schema();
        match misread_key(schema, &self.path) {
            Some((leaf, loss)) => Err(ValueError::new(
                &Location::path(schema, NodeId::ROOT, &self.path).text,
                Diagnostic::about(schema, leaf, loss).message(),
            )),
            None => Ok(&self.path),
        }
    }

    pub fn message<B: Tree>(&self, body: B) -> Message<B> {
        Message {
            target: self.path.clone(),
            ..Message::new(body)
        }
    }

    /// The way to the node from `top`, which must be of the same model.
    pub fn route(&self, top: &NodeRef<'_>) -> Result<Route, Error> {
        reflect::check_alike(&self.anchor().dynamic(top.node()), &top.anchor)?;
        Route::new(
            &top.anchor,
            top.object()?,
            self.path.clone(),
            Matching::Exact,
        )
    }

    pub fn subtree_filter(&self) -> Result<String, Error> {
        super::subtree_filter(self.schema(), std::slice::from_ref(&self.path))
    }
}
