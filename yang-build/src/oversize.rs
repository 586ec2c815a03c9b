//! The warning for bindings that are far larger than the modules that were named.
//!
//! A module is implemented if a leafref points into it or an augment adds to it (RFC 7950 5.6.5),
//! and the same goes on from there. So one leafref can bring in half of a vendor's models.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use yang_compiler::Diagnostic;
use yang_schema::{ModuleId, NodeId, Schema, TypeId, TypeKind, XPathId};

use crate::plan::Plan;

/// With fewer structs than this from modules that were not named, a build is quick anyway.
const FEWEST_UNNAMED_STRUCTS: usize = 250;

/// How many times the structs of the named modules those must be.
const FEWEST_TIMES_AS_MANY: usize = 3;

/// A node that has the compiler implement another module.
#[derive(Clone, Copy)]
struct Link {
    node: NodeId,
    /// The path of its leafref. If it has none, it is an augment.
    leafref: Option<XPathId>,
    to: ModuleId,
}

/// The warning, if the bindings deserve it. `named` are the modules that were asked for.
pub fn warning(plan: &Plan<'_>, named: &[String]) -> Option<Diagnostic> {
    let schema = plan.schema;
    if plan.config.cargo_features || !plan.config.typed.is_empty() {
        return None;
    }
    let named: BTreeSet<_> = named
        .iter()
        .filter_map(|name| schema.module(name))
        .collect();
    let mut sizes = vec![0; schema.modules().len()];
    for id in schema.nodes().skip(1) {
        if plan.has_struct(id) && plan.definitions[id.index()] == id {
            sizes[schema[id].module.index()] += 1;
        }
    }
    let total: usize = sizes.iter().sum();
    let own: usize = named.iter().map(|module| sizes[module.index()]).sum();
    if total - own < FEWEST_UNNAMED_STRUCTS.max(own * FEWEST_TIMES_AS_MANY) {
        return None;
    }
    let (link, brought) = heaviest_link(schema, &named, sizes)?;
    let place = schema.path(link.node);
    let module = &schema[link.to].name;
    let cause = match link.leafref {
        Some(path) => {
            let path: String = schema[path].source.split_whitespace().collect();
            format!("the leafref {place} points to \"{path}\", which implements {module}")
        }
        None => format!("the augment that adds {place} implements {module}"),
    };
    Some(Diagnostic::warning(format!(
        "the bindings have {total} structs, and the modules that were named have only {own}: \
         {cause} and brings in {brought} structs; to generate only the subtrees that you use, \
         name them with `typed`"
    )))
}

/// The link that is to blame for the most structs, and their number. `sizes` has the number of
/// structs of each module.
fn heaviest_link(
    schema: &Schema,
    named: &BTreeSet<ModuleId>,
    mut sizes: Vec<usize>,
) -> Option<(Link, usize)> {
    let causes = first_causes(schema, named);
    // From here on, a module's size includes those of all the modules that it brings in.
    for link in causes.iter().rev() {
        sizes[schema[link.node].module.index()] += sizes[link.to.index()];
    }
    let weight = |link: &&Link| sizes[link.to.index()];
    let heaviest = causes.iter().max_by_key(weight)?;
    // An augment is easy to see in a module, and a leafref behind it is not. So that is named
    // if it accounts for most of the weight.
    let leafrefs = causes.iter().filter(|link| link.leafref.is_some());
    let leafref = leafrefs.max_by_key(weight);
    let link = leafref
        .filter(|leafref| 2 * weight(leafref) > weight(&heaviest))
        .unwrap_or(heaviest);
    Some((*link, weight(&link)))
}

/// For each module that was not named, the nearest link that leads to it, from near to far.
fn first_causes(schema: &Schema, named: &BTreeSet<ModuleId>) -> Vec<Link> {
    let mut links: BTreeMap<ModuleId, Vec<Link>> = BTreeMap::new();
    for node in schema.nodes().skip(1) {
        let from = links.entry(schema[node].module).or_default();
        add_links(schema, node, from);
    }
    let mut reached = named.clone();
    let mut pending: VecDeque<_> = named.iter().copied().collect();
    let mut causes = Vec::new();
    while let Some(module) = pending.pop_front() {
        for &link in links.get(&module).into_iter().flatten() {
            if reached.insert(link.to) {
                pending.push_back(link.to);
                causes.push(link);
            }
        }
    }
    causes
}

fn add_links(schema: &Schema, node: NodeId, links: &mut Vec<Link>) {
    let parent = schema[node].parent;
    let augmented = parent.filter(|&parent| schema[parent].module != schema[node].module);
    let mut ends: Vec<_> = augmented.map(|parent| (None, parent)).into_iter().collect();
    let mut types: Vec<TypeId> = schema[node].ty.into_iter().collect();
    while let Some(ty) = types.pop() {
        match &schema[ty].kind {
            TypeKind::Union(union) => types.extend(&union.members),
            TypeKind::Leafref { path, target, .. } => {
                ends.extend(target.map(|target| (Some(*path), target)));
            }
            _ => {}
        }
    }
    // The module of every node on the way to the end is implemented.
    for (leafref, end) in ends {
        for step in schema.lineage(end) {
            let to = schema[step].module;
            if links.iter().all(|link| link.to != to) {
                links.push(Link { node, leafref, to });
            }
        }
    }
}
