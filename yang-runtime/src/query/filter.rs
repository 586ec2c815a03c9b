//! What a NETCONF or RESTCONF request asks for.

use yang_schema::{InstanceIdentifier, NodeId, Schema};

use super::Query;
use super::extract::{Extent, Picks};
use super::fields::Fields;
use super::subtree::SiblingSet;
use crate::edit::Route;
use crate::error::Error;
use crate::error::problem::{BadQuery, Standalone};
use crate::format::xml::NETCONF;
use crate::node_ref::NodeRef;
use crate::reflect::DataTree;
use crate::syntax::document::parse_xml;
use crate::syntax::xml::{Element, XmlNode, elements};
use crate::tree::Tree;

/// A NETCONF, RESTCONF or XPath filter, which selects part of a tree. Pass it to
/// [`Tree::filtered`](crate::Tree::filtered).
#[derive(Clone, Debug)]
pub struct Filter(Kind);

#[derive(Clone, Debug)]
enum Kind {
    XPath(Box<Query>),
    Subtree(Vec<XmlNode>),
    Restconf {
        resource: InstanceIdentifier,
        fields: Option<String>,
        depth: Option<u16>,
    },
}

impl Filter {
    /// Reads a NETCONF filter of the type `subtree` or `xpath` (RFC 6241 6 and 8.9).
    ///
    /// `xml` may hold the `<filter>`, the request around it, or only the content of a subtree
    /// filter. The top elements of a subtree filter match the children of the tree that you filter.
    /// A `<get>` or `<get-config>` with no filter selects everything.
    pub fn netconf(schema: &Schema, xml: &str) -> Result<Self, Error> {
        let nodes = if xml.trim_ascii().is_empty() {
            Vec::new()
        } else {
            parse_xml(xml)?
        };
        let is_protocol = |element: &Element| {
            ["", NETCONF].contains(&element.namespace())
                && ["rpc", "get", "get-config", "filter"].contains(&element.name())
        };
        let mut filter = match elements(&nodes).collect::<Vec<_>>()[..] {
            [only] if is_protocol(only) => only,
            _ => return Ok(Self(Kind::Subtree(nodes))),
        };
        while filter.name() != "filter" {
            let inner = elements(&filter.children)
                .find(|inner| filter.name() == "rpc" || inner.name() == "filter");
            filter = match inner {
                Some(inner) => inner,
                None if ["get", "get-config"].contains(&filter.name()) => {
                    return Ok(Self::restconf(InstanceIdentifier::root(), None, None));
                }
                None => return Err(BadQuery::NoFilter.error()),
            };
        }
        let attribute = |name: &str| {
            let found = filter.attributes.iter().find(
                |attribute| matches!(filter.expand(attribute), ("" | NETCONF, own) if own == name),
            );
            found.map(|attribute| attribute.value.as_str())
        };
        match attribute("type").unwrap_or("subtree") {
            "subtree" => Ok(Self(Kind::Subtree(filter.children.clone()))),
            "xpath" => {
                let xpath = attribute("select").ok_or_else(|| BadQuery::NoSelect.error())?;
                let prefixes = filter
                    .scope
                    .declarations()
                    .filter(|each| !each.prefix.is_empty())
                    .filter_map(|each| {
                        let module =
                            schema.module_by_namespace(filter.scope.lookup(&each.prefix)?)?;
                        Some((each.prefix.clone(), module))
                    });
                Self::xpath(Query::with_prefixes(schema, xpath, prefixes.collect())?.explicit(true))
            }
            other => Err(BadQuery::FilterType {
                name: other.to_owned(),
            }
            .error()),
        }
    }

    /// Creates a filter that selects the nodes that `query` gives (RFC 6241 8.9). This fails if the
    /// query gives a number, string or boolean.
    pub fn xpath(query: Query) -> Result<Self, Error> {
        if !query.gives_nodes() {
            return Err(BadQuery::NoNodes {
                text: query.to_string(),
            }
            .error());
        }
        Ok(Self(Kind::XPath(Box::new(query))))
    }

    /// A filter that is only for notifications, and so may be any expression (RFC 8040 4.8.4).
    #[doc(hidden)]
    pub fn of_notifications(query: Query) -> Self {
        Self(Kind::XPath(Box::new(query.explicit(true))))
    }

    /// Creates a filter that selects what a RESTCONF `GET` of `resource` returns, with the query
    /// parameters `fields` and `depth` if they are given (RFC 8040 4.8).
    ///
    /// Where `depth` ends at a list, each entry keeps its keys.
    pub fn restconf(
        resource: impl Into<InstanceIdentifier>,
        fields: Option<&str>,
        depth: Option<u16>,
    ) -> Self {
        Self(Kind::Restconf {
            resource: resource.into(),
            fields: fields.map(str::to_owned),
            depth,
        })
    }

    pub(crate) fn apply(&self, top: &NodeRef<'_>) -> Result<DataTree, Error> {
        self.apply_to_depth(top, None)
    }

    /// Whether it selects anything of the notification `body`, which is in its place in `top`.
    pub(crate) fn passes(&self, top: &NodeRef<'_>, body: &NodeRef<'_>) -> Result<bool, Error> {
        match &self.0 {
            Kind::XPath(query) => query.is_true_of(top, body),
            _ => Ok(self.apply(top)?.as_node().children().next().is_some()),
        }
    }

    /// The subtrees of a datastore that it looks at. One of them may be the root.
    #[doc(hidden)]
    pub fn reach(&self, schema: &Schema) -> Result<Vec<InstanceIdentifier>, Error> {
        let mut paths = Vec::new();
        match &self.0 {
            Kind::XPath(query) => query.add_reach(schema, &mut paths),
            Kind::Subtree(nodes) => {
                SiblingSet::new(schema, NodeId::ROOT, nodes)?.add_reach(schema, &[], &mut paths);
            }
            Kind::Restconf { resource, .. } => paths.push(resource.clone()),
        }
        Ok(paths)
    }

    /// Applies a NETCONF filter with the `max-depth` of RFC 8526.
    #[doc(hidden)]
    pub fn apply_to_depth(&self, top: &NodeRef<'_>, depth: Option<u16>) -> Result<DataTree, Error> {
        let schema = top.schema();
        let mut picks = Picks::new(top.instance.clone());
        picks.depth = depth;
        match &self.0 {
            Kind::XPath(query) => {
                for node in query.select_from(top)? {
                    picks.add(&node, Extent::Whole);
                }
                picks.copy(top)
            }
            Kind::Subtree(nodes) => {
                SiblingSet::new(schema, top.node(), nodes)?.pick(top, &mut picks);
                picks.copy(top)
            }
            Kind::Restconf { depth: Some(0), .. } => Err(BadQuery::DepthZero.error()),
            Kind::Restconf {
                resource,
                fields,
                depth,
            } => {
                let route = Route::checked(&top.anchor, top.object()?, resource)?;
                let target = route.nodes().last().copied().unwrap_or(top.node());
                let fields = match fields {
                    Some(text) => Fields::parse(schema, target, text).map_err(|why| {
                        BadQuery::Fields {
                            text: text.clone(),
                            why,
                        }
                        .error()
                    })?,
                    None => Fields::all(),
                };
                for node in top.along(&route) {
                    picks.add(&node, Extent::Shell);
                    fields.pick(&node, *depth, &mut picks);
                }
                picks.copy(top)
            }
        }
    }
}
