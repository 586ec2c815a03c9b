//! Searching long lists through indexes, so that references into them take no quadratic time.
//!
//! A *descent* is a run of steps that only go down by name, with no predicates.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use yang_schema::__private::ast::{
    Axis, Expr, Function, LocationStep, Operator, Path, Start, Test,
};

use super::accessible::Accessible;
use super::context::{Context, Eval, Id, Nesting, is_text};

use super::datum::{Datum, number_text};
use super::indexes::{Form, Index, Search, address};

/// Below this much work, searching again is cheaper than keeping an index.
pub(super) const WORTH_AN_INDEX: usize = 24;

/// What a descent found.
struct Descent {
    nodes: Vec<Id>,
    /// It took long, and its result holds for other expressions too.
    is_worth_keeping: bool,
}

pub(super) fn is_current(expr: &Expr) -> bool {
    matches!(expr, Expr::Call(Function::Current, _))
}

fn only_descends(step: &LocationStep) -> bool {
    step.predicates.is_empty()
        && matches!(
            (step.axis, &step.test),
            (Axis::Child, Test::Name(..)) | (Axis::Itself, Test::Node)
        )
}

/// Splits a path before the descent that it ends with, which may be empty.
fn split_descent(path: &Path) -> (&[LocationStep], &[LocationStep]) {
    let descent = path
        .steps
        .iter()
        .rev()
        .take_while(|step| only_descends(step))
        .count();
    path.steps.split_at(path.steps.len() - descent)
}

fn asks_for_position(expr: &Expr) -> bool {
    match expr {
        Expr::Call(Function::Position | Function::Last, _) => true,
        Expr::Call(_, operands) => operands.iter().any(asks_for_position),
        Expr::And(operands) | Expr::Or(operands) | Expr::Union(operands) => {
            operands.iter().any(asks_for_position)
        }
        Expr::Binary(_, operands) => operands.iter().any(asks_for_position),
        Expr::Negate(operand) => asks_for_position(operand),
        Expr::Path(Path {
            start: Start::Filter(first, _),
            ..
        }) => asks_for_position(first),
        Expr::Path(_) | Expr::Literal(_) | Expr::Number(_) => false,
    }
}

/// Whether the result of a predicate is surely the same at any position in the list. A predicate
/// that is a number, such as `[2]`, tests the position.
fn ignores_position(predicate: &Expr) -> bool {
    use Function as F;
    use Operator as O;
    let is_no_number = match predicate {
        Expr::Binary(operator, _) => !matches!(
            operator,
            O::Add | O::Subtract | O::Multiply | O::Divide | O::Modulo
        ),
        Expr::Call(function, _) => {
            matches!(function, F::Not | F::DerivedFrom | F::DerivedFromOrSelf)
        }
        other => matches!(other, Expr::And(_) | Expr::Or(_) | Expr::Path(_)),
    };
    is_no_number && !asks_for_position(predicate)
}

/// The conditions that an entry must all meet, as far as they can be tried in any order.
fn conditions(predicates: &[Expr]) -> impl Iterator<Item = &Expr> {
    predicates
        .iter()
        .take_while(|predicate| ignores_position(predicate))
        .flat_map(|predicate| {
            if let Expr::And(operands) = predicate {
                operands
            } else {
                std::slice::from_ref(predicate)
            }
        })
}

/// Whether an expression surely gives text.
pub(super) fn is_text_valued(expr: &Expr) -> bool {
    use Function as F;
    matches!(
        expr,
        Expr::Literal(_)
            | Expr::Call(
                F::String
                    | F::Concat
                    | F::Substring
                    | F::SubstringBefore
                    | F::SubstringAfter
                    | F::NormalizeSpace
                    | F::Translate,
                _
            )
    )
}

/// Whether an expression gives nodes or text that do not depend on the context node.
fn is_fixed(expr: &Expr) -> bool {
    match expr {
        Expr::Path(Path {
            start: Start::Filter(first, _),
            ..
        }) => is_current(first),
        Expr::Path(Path { start, .. }) => *start == Start::Root,
        Expr::Literal(_) => true,
        Expr::Call(_, arguments) if is_text_valued(expr) => {
            !arguments.is_empty()
                && arguments
                    .iter()
                    .all(|argument| matches!(argument, Expr::Number(_)) || is_fixed(argument))
        }
        other => is_current(other),
    }
}

/// The two sides of a condition `key = value`, where only the key depends on the entry.
fn key_and_value(condition: &Expr) -> Option<(&Path, &Expr)> {
    let Expr::Binary(Operator::Equal, sides) = condition else {
        return None;
    };
    [(&sides[0], &sides[1]), (&sides[1], &sides[0])]
        .into_iter()
        .find_map(|(key, value)| {
            let Expr::Path(
                key @ Path {
                    start: Start::Context,
                    steps,
                },
            ) = key
            else {
                return None;
            };
            let is_fixed = matches!(value, Expr::Number(_)) || is_fixed(value);
            (is_fixed && steps.iter().all(only_descends)).then_some((key, value))
        })
}

impl<'t> Accessible<'t> {
    fn descend(
        &mut self,
        from: Id,
        descent: &'t [LocationStep],
        context: &Context<'t>,
    ) -> Eval<Descent> {
        let work = self.spent;
        let nodes = self.steps(vec![from], descent, Nesting::Disjoint, context)?;
        let took_long = self.spent - work >= 2 * WORTH_AN_INDEX as u64;
        Ok(Descent {
            nodes,
            is_worth_keeping: took_long && !self.hides_any(descent),
        })
    }

    /// What an earlier search found, unless a `when` makes the tree look different now.
    fn recall<'a, T>(
        &self,
        known: &'a HashMap<Search, T>,
        search: Search,
        descent: &[LocationStep],
    ) -> Option<&'a T> {
        known.get(&search).filter(|_| !self.hides_any(descent))
    }

    /// How many nodes `path` has.
    pub(super) fn count(&mut self, path: &'t Path, context: &Context<'t>) -> Eval<usize> {
        let (head, descent) = split_descent(path);
        let anchors = self.path(path, head, context)?;
        if descent.is_empty() || anchors.len() != 1 {
            return Ok(self
                .steps(anchors, descent, Nesting::Disjoint, context)?
                .len());
        }
        let search = Search::new(anchors[0], path, context);
        if let Some(&count) = self.recall(&self.indexes.counts, search, descent) {
            return Ok(count);
        }
        let Descent {
            nodes,
            is_worth_keeping,
        } = self.descend(anchors[0], descent, context)?;
        if is_worth_keeping {
            self.indexes.counts.insert(search, nodes.len());
        }
        Ok(nodes.len())
    }

    /// Whether any node of `path` whose string-value, in this `form`, is `text` passes `accept`.
    pub(super) fn find_text(
        &mut self,
        path: &'t Path,
        text: &str,
        form: Form,
        context: &Context<'t>,
        accept: &mut dyn FnMut(&Self, Id) -> bool,
    ) -> Eval<bool> {
        let (head, descent) = split_descent(path);
        for anchor in self.path(path, head, context)? {
            let search = Search::new(anchor, path, context);
            let index = match self.recall(&self.indexes.nodes_by_text, search, descent) {
                Some(index) => index.clone(),
                None => match self.descend(anchor, descent, context)? {
                    Descent {
                        nodes,
                        is_worth_keeping: true,
                    } => {
                        let index = self.index(nodes.into_iter(), &[], form, context)?;
                        self.indexes.nodes_by_text.insert(search, index.clone());
                        index
                    }
                    Descent { nodes, .. } => {
                        for id in nodes {
                            if form.of(self.string_value(id, context)?) == text && accept(self, id)
                            {
                                return Ok(true);
                            }
                        }
                        continue;
                    }
                },
            };
            if index
                .get(text)
                .into_iter()
                .flatten()
                .any(|&id| accept(self, id))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `few = many` for two node-sets, without comparing every pair.
    pub(super) fn share_a_value(
        &mut self,
        few: &'t Expr,
        many: &'t Expr,
        context: &Context<'t>,
    ) -> Eval<bool> {
        let is_long = |side| self.indexes.long_sides.contains(&address(side));
        let (few, path) = match (few, many) {
            (Expr::Path(path), Expr::Path(_)) if is_long(few) && !is_long(many) => (many, path),
            (few, Expr::Path(path)) | (Expr::Path(path), few) => (few, path),
            // Both are `current()`.
            _ => return Ok(true),
        };
        let nodes = self.eval(few, context)?.into_nodes();
        if nodes.len() >= WORTH_AN_INDEX {
            self.indexes.long_sides.insert(address(few));
        }
        for id in nodes {
            let text = self.string_value(id, context)?;
            if self.find_text(path, &text, Form::Text, context, &mut |_, _| true)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The nodes of a path that ends in a single step down. That is most often one leaf, so the path
    /// gets an index only once it has had many nodes.
    fn nodes_unless_indexed(
        &mut self,
        path: &'t Path,
        context: &Context<'t>,
    ) -> Eval<Option<Vec<Id>>> {
        if split_descent(path).1.len() > 1 || self.indexes.long_sides.contains(&address(path)) {
            return Ok(None);
        }
        let nodes = self.path(path, &path.steps, context)?;
        if nodes.len() >= WORTH_AN_INDEX {
            self.indexes.long_sides.insert(address(path));
        }
        Ok(Some(nodes))
    }

    /// `path = text`.
    pub(super) fn has_literal(
        &mut self,
        path: &'t Path,
        literal: &str,
        context: &Context<'t>,
    ) -> Eval<bool> {
        if let Some(nodes) = self.nodes_unless_indexed(path, context)? {
            return self.any_has_text(&nodes, literal, Operator::Equal, context);
        }
        for text in self.spellings(literal, context) {
            let mut accept = |tree: &Self, id| text == literal || tree.is_identity(id);
            if self.find_text(path, &text, Form::Text, context, &mut accept)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `path = number`.
    pub(super) fn has_number(
        &mut self,
        path: &'t Path,
        number: f64,
        context: &Context<'t>,
    ) -> Eval<bool> {
        if let Some(nodes) = self.nodes_unless_indexed(path, context)? {
            return self.compare(
                Operator::Equal,
                Datum::Nodes(nodes),
                Datum::Number(number),
                context,
            );
        }
        self.find_text(
            path,
            &number_text(number),
            Form::Number,
            context,
            &mut |_, _| true,
        )
    }

    /// For a step `list[key = value]` into a long list, appends the few entries that can pass, and
    /// returns true. The predicates are still to be applied.
    #[inline]
    pub(super) fn select_by_key(
        &mut self,
        parent: Id,
        step: &'t LocationStep,
        context: &Context<'t>,
        out: &mut Vec<Id>,
    ) -> Eval<bool> {
        let (Axis::Child, Test::Name(module, name), [_, ..]) =
            (step.axis, &step.test, &step.predicates[..])
        else {
            return Ok(false);
        };
        if is_text(parent) || self.members(parent).is_empty() {
            return Ok(false);
        }
        let Some(member) = self.member_named(self.occurrence(parent).node, *module, name) else {
            return Ok(false);
        };
        let entries = self.visible(parent, member)?;
        if entries.len() < WORTH_AN_INDEX
            || !context
                .visibility
                .includes(&self.schema[self.occurrence(entries.start).node])
        {
            return Ok(false);
        }
        let mut fewest: Option<(usize, Index, Vec<String>)> = None;
        for (key, value) in conditions(&step.predicates).filter_map(key_and_value) {
            if self.hides_any(&key.steps) {
                continue;
            }
            let form = if matches!(value, Expr::Number(_)) {
                Form::Number
            } else {
                Form::Text
            };
            let texts: Vec<String> = match self.eval(value, context)? {
                Datum::Number(number) => vec![number_text(number)],
                Datum::Text(text) => self.spellings(&text, context).map(String::from).collect(),
                other => other
                    .into_nodes()
                    .into_iter()
                    .map(|id| self.string_value(id, context).map(String::from))
                    .collect::<Eval<_>>()?,
            };
            let index = self.entries_by_key(parent, entries.clone(), key, form, context)?;
            let count = texts
                .iter()
                .filter_map(|text| index.get(text))
                .map(Vec::len)
                .sum();
            if fewest.as_ref().is_none_or(|fewest| count < fewest.0) {
                fewest = Some((count, index, texts));
            }
        }
        let Some((count, index, texts)) = fewest else {
            return Ok(false);
        };
        let mut found: Vec<Id> = texts
            .iter()
            .filter_map(|text| index.get(text))
            .flatten()
            .copied()
            .collect();
        found.sort_unstable();
        found.dedup();
        out.append(&mut found);
        self.spend(count).map(|()| true)
    }

    fn entries_by_key(
        &mut self,
        parent: Id,
        entries: Range<Id>,
        key: &'t Path,
        form: Form,
        context: &Context<'t>,
    ) -> Eval<Index> {
        let search = Search::new(parent, key, context);
        if let Some(index) = self.indexes.entries_by_key.get(&search) {
            return Ok(index.clone());
        }
        let index = self.index(entries, &key.steps, form, context)?;
        self.indexes.entries_by_key.insert(search, index.clone());
        Ok(index)
    }

    /// Files each of `nodes` under the string-values of what `key` leads to from it.
    fn index(
        &mut self,
        nodes: impl ExactSizeIterator<Item = Id>,
        key: &'t [LocationStep],
        form: Form,
        context: &Context<'t>,
    ) -> Eval<Index> {
        let mut index = HashMap::<_, Vec<_>>::with_capacity(nodes.len());
        for node in nodes {
            for id in self.steps(vec![node], key, Nesting::Disjoint, context)? {
                index
                    .entry(form.of(self.string_value(id, context)?).into_owned())
                    .or_default()
                    .push(node);
            }
        }
        Ok(Rc::new(index))
    }
}
