//! XPath expressions that a program or a peer gives.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use yang_schema::__private::ast::{Expr, Function, Path, Start};
use yang_schema::__private::{
    MAX_XPATH_DEPTH, Scope, parse_xpath, quoted, split_prefix, suggestion,
};
use yang_schema::{InstanceIdentifier, ModuleId, Schema, Symbol};

use super::Selection;
use crate::edit::Route;
use crate::error::Error;
use crate::error::problem::{BadQuery, Standalone};
use crate::limits::Limits;
use crate::node_ref::{Above, NodeRef};
use crate::reflect::{self, Dynamic, Instance};
use crate::xpath::{ANY_MODULE, Accessible, Datum, Id, Implied, Stop, takes_nodes};

/// An XPath expression, compiled once to be evaluated on many trees of one schema.
///
/// Its prefixes are the names of modules, as in `/ietf-interfaces:interfaces`. A name with no
/// prefix means the child in its parent's module. If there is no such child, it means a child of
/// that name in any module.
#[derive(Clone)]
pub struct Query {
    source: String,
    expr: Expr,
    scope: Scope,
    /// The module of each literal that is the bare name of exactly one identity.
    bare_identities: Vec<(String, ModuleId)>,
    /// The modules that it knows by id, which must have these names in a tree's schema.
    modules: Vec<(Symbol, ModuleId)>,
    implied: Implied,
    limits: Limits,
}

impl Query {
    /// Compiles an XPath expression for trees of `schema`.
    ///
    /// This fails if the expression is malformed, or names an unknown module, identity or function.
    /// An unknown node name is no error, and selects nothing.
    pub fn new(schema: &Schema, xpath: &str) -> Result<Self, Error> {
        Self::with_prefixes(schema, xpath, Vec::new())
    }

    /// The same where XML has declared `prefixes`, which hide the names of modules.
    pub(super) fn with_prefixes(
        schema: &Schema,
        xpath: &str,
        prefixes: Vec<(Symbol, ModuleId)>,
    ) -> Result<Self, Error> {
        let invalid = |why| {
            BadQuery::XPath {
                text: xpath.to_owned(),
                why,
            }
            .error()
        };
        let scope = Scope {
            module: ANY_MODULE,
            prefixes,
        };
        let mut modules = Vec::new();
        let mut unknown = None;
        let mut resolve = |prefix: Option<&str>| {
            let Some(prefix) = prefix else {
                return Some(ANY_MODULE);
            };
            let module = scope.module(prefix).or_else(|| schema.module(prefix));
            match module {
                Some(module) => modules.push(module),
                None => unknown = unknown.take().or_else(|| Some(prefix.to_owned())),
            }
            module
        };
        let expr = parse_xpath(xpath, MAX_XPATH_DEPTH, &mut resolve).map_err(invalid)?;
        if let Some(prefix) = unknown {
            return Err(invalid(unknown_module(schema, &prefix)));
        }
        let mut bare_identities = Vec::new();
        check(schema, &scope, &expr, &mut bare_identities).map_err(invalid)?;
        modules.extend(bare_identities.iter().map(|&(_, module)| module));
        modules.extend(scope.prefixes.iter().map(|&(_, module)| module));
        Ok(Self {
            source: xpath.to_owned(),
            expr,
            scope,
            bare_identities,
            modules: modules
                .into_iter()
                .map(|module| (schema[module].name.clone(), module))
                .collect(),
            implied: Implied::Certain,
            limits: Limits::DEFAULT,
        })
    }

    /// Sets whether the query sees only the nodes that are set.
    ///
    /// By default it sees what a `must` sees, which includes the defaults in use and all containers
    /// without presence.
    #[must_use]
    pub fn explicit(self, explicit: bool) -> Self {
        let implied = match explicit {
            true => Implied::Nothing,
            false => Implied::Certain,
        };
        Self { implied, ..self }
    }

    /// Replaces the default limits, whose `xpath_work` bounds how long an evaluation may take.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Evaluates the query with `context` as the context node, where relative paths start.
    pub fn select_from<'a>(&self, context: &NodeRef<'a>) -> Result<Selection<'a>, Error> {
        let schema = context.schema();
        if !self
            .modules
            .iter()
            .all(|(name, module)| schema.module(name) == Some(*module))
        {
            return Err(BadQuery::OtherSchema.error());
        }
        let lineage = context.lineage();
        let mut tree = accessible(lineage[0], &self.limits)?;
        tree.implied = self.implied;
        tree.bare_identities = &self.bare_identities;
        let mut at = tree.start;
        for node in &lineage[1..] {
            let Some(below) = tree.instances_of(at, node.node())?.nth(node.position()) else {
                return Err(BadQuery::ContextUnseen {
                    path: schema.path(node.node()),
                }
                .error());
            };
            at = below;
        }
        Ok(match tree.query(&self.expr, &self.scope, at)? {
            Datum::Nodes(ids) => Selection::Nodes(node_refs(&tree, lineage[0], ids)?),
            Datum::Boolean(value) => Selection::Boolean(value),
            Datum::Number(number) => Selection::Number(number),
            Datum::Text(text) => Selection::Text(text.into_owned()),
        })
    }

    /// Whether it is true of the notification `body`, which is in its place in the tree `top`.
    pub(super) fn is_true_of(&self, top: &NodeRef<'_>, body: &NodeRef<'_>) -> Result<bool, Error> {
        let mut tree = accessible(top, &self.limits)?;
        tree.implied = self.implied;
        tree.bare_identities = &self.bare_identities;
        let mut parent = tree.start;
        for above in top.schema().lineage(body.node()) {
            if above != body.node() {
                parent = tree.instances_of(parent, above)?.next().unwrap_or(parent);
            }
        }
        tree.graft(parent, body.node(), body.object()?);
        let start = tree.start;
        Ok(tree.query(&self.expr, &self.scope, start)?.to_boolean())
    }

    pub(super) fn add_reach(&self, schema: &Schema, paths: &mut Vec<InstanceIdentifier>) {
        super::reach::add_reach(schema, &self.expr, paths);
    }

    pub(super) fn gives_nodes(&self) -> bool {
        gives_nodes(&self.expr)
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.source)
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Query").field(&self.source).finish()
    }
}

impl<'a> NodeRef<'a> {
    /// Evaluates an XPath expression with this node as the context node, where relative paths
    /// start. Its prefixes are the names of modules.
    pub fn select(&self, xpath: &str) -> Result<Selection<'a>, Error> {
        Query::new(self.schema(), xpath)?.select_from(self)
    }
}

fn unknown_module(schema: &Schema, prefix: &str) -> String {
    let hint = match schema
        .modules()
        .find(|&module| schema[module].prefix == prefix)
    {
        Some(module) => format!("; did you mean {}?", quoted(&schema[module].name)),
        None => suggestion(prefix, schema.modules().map(|module| &*schema[module].name)),
    };
    format!("there is no module {}{hint}", quoted(prefix))
}

fn gives_nodes(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Path(_)
            | Expr::Union(_)
            | Expr::Call(Function::Current | Function::Deref | Function::Id, _)
    )
}

/// Refuses what would silently select nothing, and notes the identities that are named without
/// their module.
fn check(
    schema: &Schema,
    scope: &Scope,
    expr: &Expr,
    bare_identities: &mut Vec<(String, ModuleId)>,
) -> Result<(), String> {
    use Function as F;
    let must_be_nodes: &[Expr] = match expr {
        Expr::Union(operands) => operands,
        Expr::Path(Path {
            start: Start::Filter(first, _),
            ..
        }) => std::slice::from_ref(first),
        Expr::Call(function, arguments) if takes_nodes(*function) => {
            &arguments[..arguments.len().min(1)]
        }
        _ => &[],
    };
    if !must_be_nodes.iter().all(gives_nodes) {
        return Err("it has a number, string or boolean where nodes are needed".to_owned());
    }
    match expr {
        Expr::Literal(text) => bare_identities.extend(
            module_of_identity(schema, scope, text)
                .filter(|_| !text.contains(':'))
                .map(|module| (text.clone(), module)),
        ),
        Expr::Call(F::DerivedFrom | F::DerivedFromOrSelf, arguments)
            if let [_, Expr::Literal(name)] = &arguments[..]
                && module_of_identity(schema, scope, name).is_none() =>
        {
            return Err(format!(
                "{} names no identity, or more than one",
                quoted(name)
            ));
        }
        Expr::Call(F::ReMatch, arguments)
            if let [_, Expr::Literal(pattern)] = &arguments[..]
                && let Err(error) = yang_schema::Pattern::new(pattern) =>
        {
            return Err(format!("its pattern is invalid: {error}"));
        }
        _ => {}
    }
    expr.operands()
        .into_iter()
        .try_for_each(|operand| check(schema, scope, operand, bare_identities))
}

/// The module of the one identity that `literal` can name.
fn module_of_identity(schema: &Schema, scope: &Scope, literal: &str) -> Option<ModuleId> {
    let (prefix, name) = split_prefix(literal);
    let is_meant = |module: ModuleId| {
        prefix.is_none_or(|prefix| {
            scope.module(prefix).or_else(|| schema.module(prefix)) == Some(module)
        })
    };
    let mut named = schema
        .identities()
        .map(|id| &schema[id])
        .filter(|identity| identity.name() == name && is_meant(identity.module));
    named
        .next()
        .filter(|_| named.next().is_none())
        .map(|identity| identity.module)
}

fn accessible<'t>(top: &'t NodeRef<'_>, limits: &Limits) -> Result<Accessible<'t>, Error> {
    let path = match top.above {
        Above::Nothing(path) => path,
        Above::Parent { .. } => None,
    };
    Ok(Accessible::new(
        top.schema(),
        top.node(),
        top.object()?,
        path,
        limits,
    ))
}

/// The nodes of the accessible tree of `top`, as nodes of the data.
fn node_refs<'a>(
    tree: &Accessible<'_>,
    top: &NodeRef<'a>,
    ids: impl IntoIterator<Item = Id>,
) -> Result<Vec<NodeRef<'a>>, Error> {
    let mut parents = HashMap::new();
    ids.into_iter()
        .map(|id| node_ref(tree, top, id, &mut parents))
        .collect()
}

fn node_ref<'a>(
    tree: &Accessible<'_>,
    top: &NodeRef<'a>,
    id: Id,
    parents: &mut HashMap<Id, Arc<NodeRef<'a>>>,
) -> Result<NodeRef<'a>, Error> {
    static EMPTY: LazyLock<Dynamic> = LazyLock::new(Dynamic::default);
    if id == tree.start {
        return Ok(top.clone());
    }
    let occurrence = tree.occurrence(id);
    let above = occurrence
        .parent
        .filter(|&parent| parent >= tree.start)
        .ok_or(Stop::Outside)?;
    if !parents.contains_key(&above) {
        let parent = node_ref(tree, top, above, parents)?;
        parents.insert(above, Arc::new(parent));
    }
    let parent = &parents[&above];
    let position = occurrence.position as usize;
    // The accessible tree borrows for less long than the result may, so the data is read again.
    let held = reflect::read(top.schema(), parent.object()?, occurrence.node).instance(position);
    let implied = || {
        tree.value(id).map_or(Instance::Object(&*EMPTY), |value| {
            Instance::Value(value.clone().into_owned())
        })
    };
    Ok(NodeRef::below(
        parent,
        occurrence.node,
        position,
        held.unwrap_or_else(implied),
    ))
}

/// The instances of the target of `route` in `top`, or the defaults that are in use there.
pub(crate) fn instances_or_defaults<'a>(
    top: &NodeRef<'a>,
    route: &Route,
) -> Result<Vec<NodeRef<'a>>, Error> {
    let schema = top.schema();
    let mut tree = accessible(top, &Limits::DEFAULT)?;
    tree.implied = Implied::Certain;
    let mut found = tree.start..tree.start + 1;
    for (&node, step) in route.nodes().iter().zip(route.steps()) {
        let Some(parent) = found.next() else { break };
        found = tree.instances_of(parent, node)?;
        if step.keys().next().is_some() {
            let position = tree.object(parent).and_then(|object| {
                route.locate(
                    schema,
                    node,
                    &reflect::read(schema, object, node),
                    &step.selector,
                )
            });
            found = position
                .and_then(|position| found.nth(position))
                .map_or(0..0, |id| id..id + 1);
        }
    }
    node_refs(&tree, top, found)
}
