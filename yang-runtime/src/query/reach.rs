//! The part of a datastore that an XPath expression can look at.

use yang_schema::__private::ast::{
    Axis, Expr, Function, LocationStep, Operator, Path, Start, Test,
};
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector};

use super::wildcards::selector_of;
use crate::xpath::ANY_MODULE;

/// Adds subtrees outside which `expr` sees nothing. One of them is the root if that is not sure.
pub(super) fn add_reach(schema: &Schema, expr: &Expr, paths: &mut Vec<InstanceIdentifier>) {
    match expr {
        Expr::Union(operands) => operands.iter().for_each(|it| add_reach(schema, it, paths)),
        Expr::Path(Path {
            start: Start::Root | Start::Context,
            steps,
        }) if steps.iter().all(step_goes_down) => paths.extend(sure_start(schema, steps)),
        _ => paths.push(InstanceIdentifier::root()),
    }
}

fn step_goes_down(step: &LocationStep) -> bool {
    use Axis::{Attribute, Child, Descendant, DescendantOrSelf, Itself};
    matches!(
        step.axis,
        Attribute | Child | Descendant | DescendantOrSelf | Itself
    ) && step.predicates.iter().all(looks_down)
}

/// Whether it looks only at its context node and below.
fn looks_down(expr: &Expr) -> bool {
    match expr {
        Expr::Literal(_) | Expr::Number(_) => true,
        Expr::Call(Function::Current | Function::Deref | Function::Id, _) => false,
        Expr::Or(all) | Expr::And(all) | Expr::Union(all) | Expr::Call(_, all) => {
            all.iter().all(looks_down)
        }
        Expr::Binary(_, both) => both.iter().all(looks_down),
        Expr::Negate(inner) => looks_down(inner),
        Expr::Path(path) => path.start == Start::Context && path.steps.iter().all(step_goes_down),
    }
}

/// The first steps, for as long as each names one instance. `None` if they name no node.
fn sure_start(schema: &Schema, steps: &[LocationStep]) -> Option<InstanceIdentifier> {
    let mut sure = Vec::new();
    let mut parent = NodeId::ROOT;
    for step in steps {
        let node = match children_named(schema, parent, step).as_deref() {
            Some([]) => return None,
            Some(&[only]) => only,
            _ => break,
        };
        let keys = keys_in(schema, node, &step.predicates);
        let goes_on = keys.is_some()
            || (schema[node].kind == NodeKind::Container && step.predicates.is_empty());
        sure.push(schema.step(node, keys.unwrap_or_default()));
        if !goes_on {
            break;
        }
        parent = node;
    }
    Some(InstanceIdentifier::from_steps(sure))
}

/// The data nodes that a step may mean. `None` unless it asks for a child by name.
fn children_named(schema: &Schema, parent: NodeId, step: &LocationStep) -> Option<Vec<NodeId>> {
    let (Axis::Child, Test::Name(module, name)) = (step.axis, &step.test) else {
        return None;
    };
    let is_meant = |&node: &NodeId| {
        let node = &schema[node];
        node.name == **name
            && [ANY_MODULE, node.module].contains(module)
            && !node.kind.is_operation()
    };
    let members = schema.layout(parent).members.iter();
    Some(members.map(|it| it.node).filter(is_meant).collect())
}

/// The entry of `list` that `predicates` name, if they do nothing but give each key a literal.
fn keys_in(schema: &Schema, list: NodeId, predicates: &[Expr]) -> Option<Selector> {
    let key = |predicate: &Expr| {
        let Expr::Binary(Operator::Equal, both) = predicate else {
            return None;
        };
        let [Expr::Path(path), Expr::Literal(text)] = &**both else {
            return None;
        };
        let [step] = &path.steps[..] else {
            return None;
        };
        let [leaf] = children_named(schema, list, step)?[..] else {
            return None;
        };
        let is_key = schema.is_key(leaf) && step.predicates.is_empty();
        let value = is_key.then(|| schema.parse_gnmi_key(leaf, text))?;
        Some((leaf, value.ok()?))
    };
    if schema[list].kind != NodeKind::List {
        return None;
    }
    let keys = predicates.iter().map(key).collect::<Option<Vec<_>>>()?;
    selector_of(schema, list, &keys)
}
