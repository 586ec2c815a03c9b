//! A condition on configuration sees no state (RFC 7950 6.4.1), so one that names state can look
//! true and be false. Its violation says so.

use yang_schema::__private::ast::{Axis, Expr, Function, Start, Test};
use yang_schema::{NodeId, Schema, XPathId};

/// The end of a message about a `condition` of `node`, which starts from `context`. It is empty
/// unless `node` is configuration and the condition names state.
pub(super) fn note(schema: &Schema, node: NodeId, context: NodeId, condition: XPathId) -> String {
    let expr = schema.expression(condition).filter(|_| schema[node].config);
    let state = expr.and_then(|expr| state_in(schema, expr, Some(context), context));
    state.map_or_else(String::new, |state| {
        format!(
            "; {} is state, which a condition on configuration cannot see",
            schema.path(state)
        )
    })
}

/// Follows the paths of `expr` for as long as the schema alone tells where they lead.
fn state_in(
    schema: &Schema,
    expr: &Expr,
    context: Option<NodeId>,
    current: NodeId,
) -> Option<NodeId> {
    let Expr::Path(path) = expr else {
        let mut operands = expr.operands().into_iter();
        return operands.find_map(|operand| state_in(schema, operand, context, current));
    };
    let mut at = match &path.start {
        Start::Context => context,
        Start::Root => Some(NodeId::ROOT),
        Start::Filter(first, _) => {
            matches!(**first, Expr::Call(Function::Current, _)).then_some(current)
        }
    };
    for step in &path.steps {
        at = at.and_then(|node| match (step.axis, &step.test) {
            (Axis::Parent, _) => schema[node].data_parent(),
            (Axis::Itself, _) => Some(node),
            (Axis::Child, Test::Name(module, name)) if schema[node].kind.is_interior() => {
                schema.child(node, *module, name)
            }
            _ => None,
        });
        let mut predicates = step.predicates.iter();
        let state = at.filter(|&node| !schema[node].config);
        if let Some(state) =
            state.or_else(|| predicates.find_map(|it| state_in(schema, it, at, current)))
        {
            return Some(state);
        }
    }
    None
}
