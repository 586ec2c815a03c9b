//! What a NETCONF or RESTCONF request asks for.

use yang_schema::__private::quoted;
use yang_schema::InstanceIdentifier;

use super::Query;
use super::extract::{Extent, Picks, extract};
use super::fields::Fields;
use crate::edit::Route;
use crate::error::Error;
use crate::node_ref::NodeRef;
use crate::reflect::DataTree;

/// Selects part of a tree, for [`Tree::filtered`](crate::Tree::filtered).
#[derive(Clone, Debug)]
pub struct Filter(Kind);

#[derive(Clone, Debug)]
enum Kind {
    XPath(Box<Query>),
    Restconf {
        resource: InstanceIdentifier,
        fields: Option<String>,
        depth: Option<u16>,
    },
}

impl Filter {
    /// The nodes of an expression (RFC 6241 8.9). It fails for one that gives no nodes but a number,
    /// string or boolean.
    pub fn xpath(query: Query) -> Result<Self, Error> {
        if !query.gives_nodes() {
            return Err(Error::data(
                "invalid-value",
                format!(
                    "the filter {} does not give nodes",
                    quoted(&query.to_string())
                ),
            ));
        }
        Ok(Self(Kind::XPath(Box::new(query))))
    }

    /// A RESTCONF `GET` of `resource`, with the query parameters `fields` and `depth` if it has them
    /// (RFC 8040 4.8). A list entry at the last level keeps its keys.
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
        let schema = top.schema();
        match &self.0 {
            Kind::XPath(query) => extract(top, query.select_from(top)?.nodes()),
            Kind::Restconf { depth: Some(0), .. } => Err(Error::data(
                "invalid-value",
                "the depth is a number from 1 up",
            )),
            Kind::Restconf {
                resource,
                fields,
                depth,
            } => {
                let route = Route::checked(&top.anchor, top.object()?, resource)?;
                let target = route.nodes().last().copied().unwrap_or(top.node());
                let fields = match fields {
                    Some(text) => Fields::parse(schema, target, text).map_err(|why| {
                        Error::data(
                            "invalid-value",
                            format!("invalid fields {}: {why}", quoted(text)),
                        )
                    })?,
                    None => Fields::all(),
                };
                let mut picks = Picks::new(top.instance.clone());
                for node in top.along(&route) {
                    picks.add(&node, Extent::Shell);
                    fields.pick(&node, *depth, &mut picks);
                }
                picks.copy(top)
            }
        }
    }
}
