//! Evaluating XPath expressions and paths (XPath 1.0, 2 and 3).

use yang_schema::__private::Scope;
use yang_schema::__private::ast::{Axis, Expr, LocationStep, Operator, Path, Start};
use yang_schema::XPathId;

use super::accessible::Accessible;
use super::context::{Context, Eval, Id, Nesting, Stop, TEXT, Visibility};
use super::datum::Datum;
use super::lookup::{is_current, is_text_valued};

/// How deep evaluation may recurse, through expressions and the `when`s of the defaults they meet.
const MAX_DEPTH: usize = 160;

fn is_node_set(expr: &Expr) -> bool {
    matches!(expr, Expr::Path(_)) || is_current(expr)
}

impl<'t> Accessible<'t> {
    /// An expression of the schema, and the context that it starts in at `node`.
    pub(super) fn prepare(
        &self,
        id: XPathId,
        node: Id,
        visibility: Visibility,
    ) -> Eval<(&'t Expr, Context<'t>)> {
        let scope = &self.schema[self.schema[id].scope];
        let expr = self.schema.expression(id).ok_or(Stop::Limit("depth"))?;
        Ok((expr, Context::at(node, scope, visibility)))
    }

    /// The result of a query at `node`. A text node is given as its leaf.
    pub fn query(&mut self, expr: &'t Expr, scope: &'t Scope, node: Id) -> Eval<Datum<'t>> {
        let mut result = self.eval(expr, &Context::at(node, scope, Visibility::All))?;
        if let Datum::Nodes(nodes) = &mut result {
            nodes.iter_mut().for_each(|id| *id &= !TEXT);
            nodes.dedup();
        }
        Ok(result)
    }

    /// Whether an expression of the schema is true at `node`.
    pub fn test(&mut self, id: XPathId, node: Id, visibility: Visibility) -> Eval<bool> {
        let (expr, context) = self.prepare(id, node, visibility)?;
        self.boolean(expr, &context)
    }

    pub(super) fn boolean(&mut self, expr: &'t Expr, context: &Context<'t>) -> Eval<bool> {
        match expr {
            Expr::Path(path) => self.deeper(|tree| Ok(tree.count(path, context)? > 0)),
            _ => self.eval(expr, context).map(|datum| datum.to_boolean()),
        }
    }

    /// Runs `inner` one level deeper in the recursion, within the limits.
    #[inline]
    pub(super) fn deeper<T>(&mut self, inner: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        self.spend(1)?;
        if self.depth == MAX_DEPTH {
            return Err(Stop::Limit("depth"));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    pub(super) fn eval(&mut self, expr: &'t Expr, context: &Context<'t>) -> Eval<Datum<'t>> {
        self.deeper(|tree| tree.evaluate(expr, context))
    }

    fn evaluate(&mut self, expr: &'t Expr, context: &Context<'t>) -> Eval<Datum<'t>> {
        match expr {
            Expr::Literal(text) => Ok(Datum::Text(text.into())),
            Expr::Number(number) => Ok(Datum::Number(*number)),
            Expr::Path(path) => self.path(path, &path.steps, context).map(Datum::Nodes),
            Expr::Call(function, arguments) => self.call(*function, arguments, context),
            Expr::Or(operands) => self.any(operands, context).map(Datum::Boolean),
            Expr::And(operands) => self.all(operands, context).map(Datum::Boolean),
            Expr::Negate(operand) => self
                .number_of(operand, context)
                .map(|number| Datum::Number(-number)),
            Expr::Union(operands) => self.union(operands, context).map(Datum::Nodes),
            Expr::Binary(operator, operands) => self.binary(*operator, operands, context),
        }
    }

    pub(super) fn number_of(&mut self, expr: &'t Expr, context: &Context<'t>) -> Eval<f64> {
        let datum = self.eval(expr, context)?;
        self.number(datum, context)
    }

    fn any(&mut self, operands: &'t [Expr], context: &Context<'t>) -> Eval<bool> {
        for operand in operands {
            if self.boolean(operand, context)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn all(&mut self, operands: &'t [Expr], context: &Context<'t>) -> Eval<bool> {
        for operand in operands {
            if !self.boolean(operand, context)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn union(&mut self, operands: &'t [Expr], context: &Context<'t>) -> Eval<Vec<Id>> {
        let mut nodes = Vec::new();
        for operand in operands {
            nodes.append(&mut self.eval(operand, context)?.into_nodes());
        }
        self.sort(&mut nodes).map(|()| nodes)
    }

    fn binary(
        &mut self,
        operator: Operator,
        [left, right]: &'t [Expr; 2],
        context: &Context<'t>,
    ) -> Eval<Datum<'t>> {
        let arithmetic: fn(f64, f64) -> f64 = match (operator, left, right) {
            (Operator::Add, ..) => |a, b| a + b,
            (Operator::Subtract, ..) => |a, b| a - b,
            (Operator::Multiply, ..) => |a, b| a * b,
            (Operator::Divide, ..) => |a, b| a / b,
            (Operator::Modulo, ..) => |a, b| a % b,
            (Operator::Equal, Expr::Path(path), Expr::Literal(text))
            | (Operator::Equal, Expr::Literal(text), Expr::Path(path)) => {
                return self.has_literal(path, text, context).map(Datum::Boolean);
            }
            (Operator::Equal, Expr::Path(path), other)
            | (Operator::Equal, other, Expr::Path(path))
                if is_text_valued(other) =>
            {
                let text = self.eval(other, context)?;
                let text = self.string(text, context)?;
                return self.has_literal(path, &text, context).map(Datum::Boolean);
            }
            (Operator::Equal, Expr::Path(path), Expr::Number(number))
            | (Operator::Equal, Expr::Number(number), Expr::Path(path)) => {
                return self.has_number(path, *number, context).map(Datum::Boolean);
            }
            (Operator::Equal, ..) if is_node_set(left) && is_node_set(right) => {
                return self.share_a_value(left, right, context).map(Datum::Boolean);
            }
            _ => {
                let left = self.eval(left, context)?;
                let right = self.eval(right, context)?;
                return self
                    .compare(operator, left, right, context)
                    .map(Datum::Boolean);
            }
        };
        Ok(Datum::Number(arithmetic(
            self.number_of(left, context)?,
            self.number_of(right, context)?,
        )))
    }

    /// Goes to the start of `path` and takes `steps`, which are all of its steps or the first few.
    pub(super) fn path(
        &mut self,
        path: &'t Path,
        steps: &'t [LocationStep],
        context: &Context<'t>,
    ) -> Eval<Vec<Id>> {
        let mut nodes = Vec::with_capacity(4);
        match &path.start {
            Start::Context => nodes.push(context.node),
            Start::Root => nodes.push(self.root_for(path.steps.first())?),
            Start::Filter(first, predicates) => {
                nodes = self.eval(first, context)?.into_nodes();
                self.filter(&mut nodes, 0, predicates, context)?;
            }
        }
        let nesting = match path.start {
            Start::Filter(..) => Nesting::MayNest,
            Start::Context | Start::Root => Nesting::Disjoint,
        };
        self.steps(nodes, steps, nesting, context)
    }

    /// Takes `steps` from each of `nodes`. The result is in document order.
    pub(super) fn steps(
        &mut self,
        mut nodes: Vec<Id>,
        steps: &'t [LocationStep],
        nesting: Nesting,
        context: &Context<'t>,
    ) -> Eval<Vec<Id>> {
        let mut may_nest = nesting == Nesting::MayNest;
        for step in steps {
            // What the step finds goes behind what it starts from, to spare an allocation.
            let count = nodes.len();
            for index in 0..count {
                let from = nodes[index];
                let first = nodes.len();
                if !self.select_by_key(from, step, context, &mut nodes)? {
                    self.select(from, step.axis, &step.test, context, &mut nodes)?;
                }
                self.filter(&mut nodes, first, &step.predicates, context)?;
            }
            nodes.drain(..count);
            may_nest = (may_nest && count > 1)
                || !matches!(step.axis, Axis::Child | Axis::Parent | Axis::Itself);
            if may_nest {
                self.sort(&mut nodes)?;
            } else if step.axis == Axis::Parent {
                nodes.dedup();
            }
        }
        Ok(nodes)
    }

    /// Keeps those of the nodes from `first` on that pass every predicate.
    #[inline]
    fn filter(
        &mut self,
        nodes: &mut Vec<Id>,
        first: usize,
        predicates: &'t [Expr],
        context: &Context<'t>,
    ) -> Eval<()> {
        for predicate in predicates {
            let size = nodes.len() - first;
            let mut kept = first;
            for position in 1..=size {
                let node = nodes[first + position - 1];
                let passes = match self.eval(
                    predicate,
                    &Context {
                        node,
                        position,
                        size,
                        ..*context
                    },
                )? {
                    Datum::Number(wanted) => wanted == position as f64,
                    other => other.to_boolean(),
                };
                nodes[kept] = node;
                kept += usize::from(passes);
            }
            nodes.truncate(kept);
        }
        Ok(())
    }
}
