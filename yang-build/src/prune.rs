//! Keeping only part of a model.

use yang_compiler::Error;
use yang_runtime::__private::reason_in_words;
use yang_schema::__private::ast::{Axis, Expr, Function, Start, Test};
use yang_schema::__private::{quoted, split_prefix, suggestion};
use yang_schema::{NodeId, NodeKind, Schema, XPathId};

use crate::Config;

/// The node, or the choice, at a path without keys.
pub fn find(schema: &Schema, path: &str) -> Result<NodeId, Error> {
    let others = || {
        schema
            .nodes()
            .filter(|&id| !schema[id].kind.is_root() && schema[id].kind != NodeKind::Case)
    };
    schema
        .node(path)
        .or_else(|| {
            others().find(|&id| path.ends_with(schema[id].name.as_str()) && schema.path(id) == path)
        })
        .ok_or_else(|| {
            let paths: Vec<_> = others().map(|id| schema.path(id)).collect();
            let hint = hint(schema, path, &paths);
            Error::new(format!("the model has no node {}{hint}", quoted(path)))
        })
}

/// The end of the message for a `path` that is none of the schema's `paths`.
fn hint(schema: &Schema, path: &str, paths: &[String]) -> String {
    if path.contains(['[', '=']) {
        return "; leave out the keys".to_owned();
    }
    let disabled = path.match_indices('/').find_map(|(at, _)| {
        let parent = if at == 0 {
            NodeId::ROOT
        } else {
            schema.node(&path[..at])?
        };
        schema.disabled_child(parent, None, names(&path[at..]).next()?)
    });
    if let Some(disabled) = disabled {
        return format!("; {}", reason_in_words(schema, &disabled.reason));
    }
    match paths.iter().find(|other| names(other).eq(names(path))) {
        Some(with_other_modules) => format!("; did you mean {}?", quoted(with_other_modules)),
        None => suggestion(path, paths.iter().map(String::as_str)),
    }
}

/// The steps of a path, without their modules.
fn names(path: &str) -> impl Iterator<Item = &str> {
    let steps = path.split('/').filter(|step| !step.is_empty());
    steps.map(|step| split_prefix(step).1)
}

pub fn prune(schema: Schema, config: &Config) -> Result<Schema, Error> {
    if config.only.is_empty() && config.excluded.is_empty() && !config.config_only {
        return Ok(schema);
    }
    let find_all = |paths: &[String]| {
        paths
            .iter()
            .map(|path| find(&schema, path))
            .collect::<Result<Vec<_>, _>>()
    };
    let only = find_all(&config.only)?;
    let excluded = find_all(&config.excluded)?;
    if let Some(&key) = excluded.iter().find(|&&node| schema.is_key(node)) {
        return Err(Error::new(format!(
            "{} is a key, which its list cannot do without",
            schema.path(key)
        )));
    }
    let mut kept = vec![true; schema.nodes().len()];
    for id in schema.nodes().skip(1) {
        let is_related = |&chosen: &NodeId| {
            chosen == id
                || schema.ancestors(id).any(|above| above == chosen)
                || schema.ancestors(chosen).any(|above| above == id)
        };
        let is_wanted = (only.is_empty() || only.iter().any(is_related))
            && !excluded.contains(&id)
            && (schema[id].config || !config.config_only);
        let is_essential =
            schema.is_key(id) || matches!(schema[id].kind, NodeKind::Input | NodeKind::Output);
        kept[id.index()] = schema[id].parent.is_none_or(|parent| kept[parent.index()])
            && (is_wanted || is_essential);
    }
    Ok(without_blind_rules(schema, &kept).retain(|_, id| kept[id.index()]))
}

/// Drops each `must` and `when` that looks at a node which is left out: it would come out wrong.
fn without_blind_rules(schema: Schema, kept: &[bool]) -> Schema {
    let mut arenas = schema.arenas().clone();
    // Without its `when`, nobody knows whether a node should be there.
    let mut is_uncertain = vec![false; kept.len()];
    for (id, node) in schema
        .nodes()
        .zip(&mut arenas.nodes)
        .filter(|(id, _)| kept[id.index()])
    {
        let sees_all = |condition: XPathId, context: NodeId| {
            schema
                .expression(condition)
                .is_none_or(|expr| stays_within(&schema, kept, expr, Some(context), context))
        };
        node.musts.retain(|must| sees_all(must.condition, id));
        node.whens.retain(|when| {
            sees_all(
                when.condition,
                schema[id]
                    .data_parent()
                    .filter(|_| when.on_parent)
                    .unwrap_or(id),
            )
        });
        let inherits = node.parent.is_some_and(|parent| {
            is_uncertain[parent.index()] && schema[parent].is_plain_container()
        });
        if inherits || node.whens.len() < schema[id].whens.len() {
            (is_uncertain[id.index()], node.mandatory, node.min_elements) = (true, false, 0);
        }
        node.mandatory &= node.children.iter().all(|case| kept[case.index()]);
    }
    Schema::new(arenas)
}

fn stays_within(
    schema: &Schema,
    kept: &[bool],
    expr: &Expr,
    context: Option<NodeId>,
    current: NodeId,
) -> bool {
    let Expr::Path(path) = expr else {
        return expr
            .operands()
            .into_iter()
            .all(|operand| stays_within(schema, kept, operand, context, current));
    };
    let mut at = match &path.start {
        Start::Root => Some(NodeId::ROOT),
        Start::Context => context,
        Start::Filter(first, _) => {
            matches!(**first, Expr::Call(Function::Current, _)).then_some(current)
        }
    };
    path.steps.iter().all(|step| {
        at = match (at, step.axis, &step.test) {
            (Some(node), Axis::Parent, _) => schema[node].data_parent(),
            (Some(node), Axis::Itself, _) => Some(node),
            (Some(node), Axis::Child, Test::Name(module, name)) => {
                schema.child(node, *module, name)
            }
            _ => None,
        };
        at.is_some_and(|node| kept[node.index()])
            && step
                .predicates
                .iter()
                .all(|predicate| stays_within(schema, kept, predicate, at, current))
    })
}
