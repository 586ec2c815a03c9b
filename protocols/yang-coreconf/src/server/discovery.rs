//! The links at `/.well-known/core` (RFC 6690).

use yang_runtime::instances::Target;
use yang_runtime::schema::{NodeId, NodeKind, Selector, SidItem};
use yang_runtime::{InstanceIdentifier, Schema};

use super::site::Context;
use crate::coap::{Code, Response};
use crate::dialect::{DATASTORE, LINKS, STREAM};

/// The SID of the identity `unified`.
const UNIFIED: &str = "1029";

const LIBRARIES: [&str; 2] = [
    "/ietf-constrained-yang-library:yang-library",
    "/ietf-yang-library:yang-library",
];

/// The digits of a SID in a path: those of base64url.
const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

struct Link {
    path: String,
    kind: &'static str,
    datastore: Option<&'static str>,
}

impl Link {
    fn new(path: impl Into<String>, kind: &'static str) -> Self {
        Self {
            path: path.into(),
            kind,
            datastore: None,
        }
    }

    fn to_node(schema: &Schema, node: NodeId, kind: &'static str) -> Option<Self> {
        let sid = schema.sids().sid(SidItem::Node(node))?;
        let places = (0..=sid.checked_ilog(64)?).rev();
        let digits = places.map(|place| char::from(DIGITS[(sid >> (6 * place) & 63) as usize]));
        Some(Self::new(
            format!("{DATASTORE}/{}", String::from_iter(digits)),
            kind,
        ))
    }

    /// Whether it passes a filter such as `rt=core.c.*` (RFC 6690 4.1).
    fn passes(&self, filter: &str) -> bool {
        let (own, wanted) = match filter.split_once('=') {
            Some(("href", wanted)) => (Some(&*self.path), wanted),
            Some(("rt", wanted)) => (Some(self.kind), wanted),
            Some(("ds", wanted)) => (self.datastore, wanted),
            _ => return false,
        };
        own.is_some_and(|own| match wanted.strip_suffix('*') {
            Some(start) => own.starts_with(start),
            None => own == wanted,
        })
    }

    fn text(&self) -> String {
        let datastore = self.datastore.map(|sid| format!(";ds={sid}"));
        format!(
            "<{}>;rt=\"{}\"{}",
            self.path,
            self.kind,
            datastore.unwrap_or_default()
        )
    }
}

pub(super) async fn links(context: &Context, filters: &[String]) -> Response {
    let schema = context.schema();
    let asks_for = |filter: &str| filters.iter().any(|own| own == filter);
    let mut links = vec![Link {
        datastore: Some(UNIFIED),
        ..Link::new(DATASTORE, "core.c.ds")
    }];
    // The draft has two names for the type of a stream.
    let kind = if asks_for("rt=core.c.ev") {
        "core.c.ev"
    } else {
        "core.c.es"
    };
    let stream = Link::new(STREAM, kind);
    if filters.iter().all(|filter| stream.passes(filter)) {
        let abilities = context.session.endpoint().abilities().await;
        links.extend(abilities.map_or(true, |it| it.notifies).then_some(stream));
    }
    let mut libraries = LIBRARIES.iter().filter_map(|path| schema.node(path));
    links.extend(libraries.find_map(|node| Link::to_node(schema, node, "core.c.yl")));
    // There may be thousands of these, so they are listed only for who asks for them.
    if asks_for("rt=core.c.dn") {
        let nodes = schema.sids().iter().filter_map(|(item, sid)| match item {
            SidItem::Node(node) if is_resource(schema, node) => Some((sid, node)),
            _ => None,
        });
        let mut nodes: Vec<_> = nodes.collect();
        nodes.sort_by_key(|(sid, _)| *sid);
        links.extend(
            nodes
                .iter()
                .filter_map(|it| Link::to_node(schema, it.1, "core.c.dn")),
        );
    }
    links.retain(|link| filters.iter().all(|filter| link.passes(filter)));
    let texts: Vec<_> = links.iter().map(Link::text).collect();
    Response::new(Code::CONTENT, LINKS, texts.join(",").into_bytes())
}

/// Whether a node is data that a path can name with no keys.
fn is_resource(schema: &Schema, node: NodeId) -> bool {
    let kind = schema[node].kind;
    let is_passable = |above: NodeId| {
        let kind = schema[above].kind;
        above == NodeId::ROOT
            || matches!(
                kind,
                NodeKind::Container | NodeKind::Choice | NodeKind::Case
            )
    };
    !(kind.is_transparent() || kind.is_operation() || kind.is_root())
        && schema.ancestors(node).all(is_passable)
}

/// The node that the last segment of its link names.
pub(super) fn data_node(schema: &Schema, name: &str) -> Option<Target> {
    let sid = name.bytes().try_fold(0u64, |sid, digit| {
        let value = DIGITS.iter().position(|own| *own == digit)?;
        Some(sid.checked_mul(64)? + value as u64)
    })?;
    let SidItem::Node(node) = schema.sids().item(sid)? else {
        return None;
    };
    let steps = schema
        .lineage(node)
        .into_iter()
        .map(|it| schema.step(it, Selector::None));
    let path = InstanceIdentifier::from_steps(steps.collect());
    is_resource(schema, node).then_some(Target { node, path })
}
