//! Indexes that keep references into long lists from taking quadratic time.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use yang_schema::__private::ast::{Axis, Expr, Function, Operator, Path, Start, Step, Test};

use super::accessible::{Accessible, Eval, Id};
use super::axes::is_text;
use super::eval::Context;
use super::value::{Object, spellings};

/// Below this much work, searching again is cheaper than keeping an index.
const WORTH_AN_INDEX: usize = 24;

type Index = Rc<HashMap<String, Vec<Id>>>;

/// The node that a search starts from, the address of its path, and whether it leaves out state.
type Search = (Id, usize, bool);

/// What long searches have found.
#[derive(Default)]
pub(super) struct Indexes {
    nodes_by_text: HashMap<Search, Index>,
    entries_by_key: HashMap<Search, Index>,
    counts: HashMap<Search, usize>,
    /// The addresses of the sides of a `=` that have had many nodes.
    long_sides: HashSet<usize>,
}

fn address<T>(part: &T) -> usize {
    std::ptr::from_ref(part).addr()
}

pub(super) fn is_current(expr: &Expr) -> bool {
    matches!(expr, Expr::Call(Function::Current, _))
}

fn only_descends(step: &Step) -> bool {
    step.predicates.is_empty()
        && matches!(
            (step.axis, &step.test),
            (Axis::Child, Test::Name(..)) | (Axis::Itself, Test::Node)
        )
}

/// The steps of a path before its last plain descent, and that descent.
fn split_descent(path: &Path) -> (&[Step], &[Step]) {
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

/// Whether a predicate surely judges an entry alike wherever it stands. A number does not.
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
            let is_fixed = match value {
                Expr::Path(Path {
                    start: Start::Filter(first, _),
                    ..
                }) => is_current(first),
                Expr::Path(Path { start, .. }) => *start == Start::Root,
                Expr::Literal(_) => true,
                other => is_current(other),
            };
            (is_fixed && steps.iter().all(only_descends)).then_some((key, value))
        })
}

impl<'t> Accessible<'t> {
    /// Follows a plain descent, and tells whether it was long enough to remember.
    fn descend(
        &mut self,
        from: Id,
        descent: &'t [Step],
        context: &Context<'t>,
    ) -> Eval<(Vec<Id>, bool)> {
        let work = self.spent;
        let nodes = self.steps(vec![from], descent, false, context)?;
        Ok((
            nodes,
            self.spent - work >= 2 * WORTH_AN_INDEX as u64 && !self.hides_any(descent),
        ))
    }

    /// What an earlier search found, unless a `when` makes the tree look different now.
    fn recall<'a, T>(
        &self,
        known: &'a HashMap<Search, T>,
        search: Search,
        descent: &[Step],
    ) -> Option<&'a T> {
        known.get(&search).filter(|_| !self.hides_any(descent))
    }

    /// How many nodes `path` has.
    pub fn count(&mut self, path: &'t Path, context: &Context<'t>) -> Eval<usize> {
        let (head, descent) = split_descent(path);
        let anchors = self.path(path, head, context)?;
        if descent.is_empty() || anchors.len() != 1 {
            return Ok(self.steps(anchors, descent, false, context)?.len());
        }
        let search = (anchors[0], address(path), context.config_only);
        if let Some(&count) = self.recall(&self.indexes.counts, search, descent) {
            return Ok(count);
        }
        let (nodes, is_lasting) = self.descend(anchors[0], descent, context)?;
        if is_lasting {
            self.indexes.counts.insert(search, nodes.len());
        }
        Ok(nodes.len())
    }

    /// Whether any node of `path` whose string-value is `text` passes `accept`.
    pub fn find_text(
        &mut self,
        path: &'t Path,
        text: &str,
        context: &Context<'t>,
        accept: &mut dyn FnMut(&Self, Id) -> bool,
    ) -> Eval<bool> {
        let (head, descent) = split_descent(path);
        for anchor in self.path(path, head, context)? {
            let search = (anchor, address(path), context.config_only);
            let index = match self.recall(&self.indexes.nodes_by_text, search, descent) {
                Some(index) => index.clone(),
                None => match self.descend(anchor, descent, context)? {
                    (nodes, true) => {
                        let index = self.index(nodes.into_iter(), &[], context)?;
                        self.indexes.nodes_by_text.insert(search, index.clone());
                        index
                    }
                    (nodes, false) => {
                        for id in nodes {
                            if self.string_value(id, context)? == text && accept(self, id) {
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
    pub fn share_a_value(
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
            if self.find_text(path, &text, context, &mut |_, _| true)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `path = 'literal'`.
    pub fn has_literal(
        &mut self,
        path: &'t Path,
        literal: &str,
        context: &Context<'t>,
    ) -> Eval<bool> {
        // A path with a single step down is most often a sibling leaf, which needs no index.
        if split_descent(path).1.len() < 2 {
            let nodes = self.path(path, &path.steps, context)?;
            return self.any_has_text(&nodes, literal, true, context);
        }
        for text in spellings(self.schema, literal, context) {
            let mut accept = |tree: &Self, id| text == literal || tree.is_identity(id);
            if self.find_text(path, &text, context, &mut accept)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For a step `list[key = value]` into a long list, appends the few entries that can pass, and
    /// returns true. The predicates are still to be applied.
    #[inline]
    pub fn select_by_key(
        &mut self,
        parent: Id,
        step: &'t Step,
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
        let Some(member) = self
            .schema
            .member_index(self.place(parent).node, *module, name, 0)
        else {
            return Ok(false);
        };
        let entries = self.visible(parent, member)?;
        if entries.len() < WORTH_AN_INDEX
            || (context.config_only && !self.schema[self.place(entries.start).node].config)
        {
            return Ok(false);
        }
        let mut fewest: Option<(usize, Index, Vec<String>)> = None;
        for (key, value) in conditions(&step.predicates).filter_map(key_and_value) {
            if self.hides_any(&key.steps) {
                continue;
            }
            let texts: Vec<String> = match self.eval(value, context)? {
                Object::Text(text) => spellings(self.schema, &text, context)
                    .map(String::from)
                    .collect(),
                other => other
                    .into_nodes()
                    .into_iter()
                    .map(|id| self.string_value(id, context).map(String::from))
                    .collect::<Eval<_>>()?,
            };
            let index = self.entries_by_key(parent, entries.clone(), key, context)?;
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
        context: &Context<'t>,
    ) -> Eval<Index> {
        let search = (parent, address(key), context.config_only);
        if let Some(index) = self.indexes.entries_by_key.get(&search) {
            return Ok(index.clone());
        }
        let index = self.index(entries, &key.steps, context)?;
        self.indexes.entries_by_key.insert(search, index.clone());
        Ok(index)
    }

    /// Files each of `nodes` under the string-values of what `key` leads to from it.
    fn index(
        &mut self,
        nodes: impl ExactSizeIterator<Item = Id>,
        key: &'t [Step],
        context: &Context<'t>,
    ) -> Eval<Index> {
        let mut index = HashMap::<_, Vec<_>>::with_capacity(nodes.len());
        for node in nodes {
            for id in self.steps(vec![node], key, false, context)? {
                index
                    .entry(self.string_value(id, context)?.into_owned())
                    .or_default()
                    .push(node);
            }
        }
        Ok(Rc::new(index))
    }
}
