//! What a URL names.

use percent_encoding::percent_decode_str;
use yang_device::Error;
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{Format, InstanceIdentifier, Schema};

use super::parameters::Parameters;
use super::reply::Refusal;
use crate::{HOST_META, USUAL_ROOT};

#[derive(Debug)]
pub enum Route<'a> {
    Health,
    HostMeta,
    /// The names of the separate devices.
    Devices,
    Device {
        name: Option<&'a str>,
        /// What is before `/restconf`: nothing, or `/devices/NAME`.
        base: &'a str,
        resource: Resource<'a>,
    },
}

/// A resource of one device. Its paths and names are as the URL has them.
#[derive(Clone, Copy, Debug)]
pub enum Resource<'a> {
    Api,
    LibraryVersion,
    Operations,
    Rpc(&'a str),
    Data(Store, &'a str),
    /// `NAME@REVISION.yang`
    Module(&'a str),
    Stream(Format),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    /// `/data`, which has the configuration and the state.
    Unified,
    Running,
    Intended,
    Operational,
}

impl Store {
    /// The datastores of RFC 8527.
    pub const NAMED: [(Self, &str); 3] = [
        (Self::Running, "running"),
        (Self::Intended, "intended"),
        (Self::Operational, "operational"),
    ];

    fn named(identity: &str) -> Option<Self> {
        let identity = percent_decode_str(identity).decode_utf8().ok()?;
        let name = identity.strip_prefix("ietf-datastores:")?;
        let found = Self::NAMED.iter().find(|(_, own)| *own == name);
        found.map(|(store, _)| *store)
    }

    pub fn has_state(self) -> bool {
        matches!(self, Self::Unified | Self::Operational)
    }

    pub fn is_writable(self) -> bool {
        matches!(self, Self::Unified | Self::Running)
    }
}

/// The first segment of a path, and the rest. Both paths are empty or start with a slash.
fn split_first(path: &str) -> Option<(&str, &str)> {
    let path = path.strip_prefix('/')?;
    Some(path.split_at(path.find('/').unwrap_or(path.len())))
}

impl<'a> Route<'a> {
    pub fn parse(path: &'a str) -> Option<Self> {
        let path = path.strip_suffix('/').unwrap_or(path);
        let (name, rest) = match (path, split_first(path)?) {
            ("/health", _) => return Some(Self::Health),
            (HOST_META, _) => return Some(Self::HostMeta),
            ("/devices", _) => return Some(Self::Devices),
            (_, ("devices", rest)) => split_first(rest).map(|(name, rest)| (Some(name), rest))?,
            _ => (None, path),
        };
        Some(Self::Device {
            name,
            base: path.strip_suffix(rest)?,
            resource: Resource::parse(rest)?,
        })
    }
}

impl<'a> Resource<'a> {
    fn parse(path: &'a str) -> Option<Self> {
        Some(match split_first(path)? {
            ("restconf", "") => Self::Api,
            ("restconf", rest) => match split_first(rest)? {
                ("data", path) => Self::Data(Store::Unified, path),
                ("ds", rest) => {
                    let (identity, path) = split_first(rest)?;
                    Self::Data(Store::named(identity)?, path)
                }
                ("operations", "") => Self::Operations,
                ("operations", path) => Self::Rpc(path),
                ("yang-library-version", "") => Self::LibraryVersion,
                _ => return None,
            },
            ("yang", file) => Self::Module(file.strip_prefix('/')?),
            ("streams", "/NETCONF" | "/NETCONF/xml") => Self::Stream(Format::Xml),
            ("streams", "/NETCONF/json") => Self::Stream(Format::Json),
            _ => return None,
        })
    }
}

/// The module that a path or a `fields` expression starts with.
pub fn first_module(text: &str) -> Option<&str> {
    let text = text.strip_prefix('/').unwrap_or(text);
    Some(text.split_once([':', '%'])?.0)
}

/// The node that the path of a data or operation resource names.
pub struct Target {
    pub path: InstanceIdentifier,
    pub node: NodeId,
}

impl Target {
    pub fn parse(schema: &Schema, text: &str) -> Result<Self, Refusal> {
        let path =
            InstanceIdentifier::from_restconf(schema, text).map_err(|why| {
                match has_nodes_of(schema, text) {
                    true => Refusal::invalid(why),
                    false => Refusal::not_found(why),
                }
            })?;
        let nodes = schema.path_nodes(NodeId::ROOT, &path).unwrap_or_default();
        if nodes
            .iter()
            .rev()
            .skip(1)
            .any(|&it| schema[it].kind.is_operation())
        {
            return Err(Refusal::not_found(
                "what is inside an operation or a notification is no resource",
            ));
        }
        let node = nodes.last().copied().unwrap_or(NodeId::ROOT);
        Ok(Self { path, node })
    }

    pub fn is_datastore(&self) -> bool {
        self.node == NodeId::ROOT
    }

    /// Whether it is a list or leaf-list, and not one of its entries.
    pub fn is_whole_list(&self, schema: &Schema) -> bool {
        let last = self.path.steps().last();
        matches!(schema[self.node].kind, NodeKind::List | NodeKind::LeafList)
            && last.is_some_and(|step| step.keys().next().is_none())
    }
}

/// Whether the names of a path are right, whatever its keys are.
fn has_nodes_of(schema: &Schema, path: &str) -> bool {
    let names = path.split('/').filter_map(|step| step.split('=').next());
    let names = names.collect::<Vec<_>>().join("/");
    let names = percent_decode_str(&names).decode_utf8_lossy();
    schema.node(&names).is_some()
}

/// Reads the path and the query of a URL as a request does, and gives the data or operation that it names.
pub fn parse_target(schema: &Schema, url: &str) -> Result<InstanceIdentifier, Error> {
    let parse = || {
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let parameters = Parameters::parse(query)?;
        match Route::parse(path) {
            Some(Route::Device {
                resource: Resource::Data(_, path) | Resource::Rpc(path),
                base,
                ..
            }) => {
                parameters.place(schema, &[base, USUAL_ROOT].concat())?;
                Target::parse(schema, path)
            }
            _ => Err(Refusal::not_found("this is no data and no operation")),
        }
    };
    parse().map(|it| it.path).map_err(Refusal::into_error)
}
