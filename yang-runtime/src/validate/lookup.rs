//! Indexes that keep references into long lists from taking quadratic time.

use std::collections::HashMap;
use std::rc::Rc;

use yang_schema::__private::ast::{Axis, Expr, Function, Operator, Path, Start, Step, Test};

use super::accessible::{Accessible, Eval, Id};
use super::axes::is_text;
use super::eval::Context;
use super::value::Object;

/// Below this much work, searching again is cheaper than keeping an index.
const WORTH_AN_INDEX: usize = 24;

type Index = Rc<HashMap<String, Vec<Id>>>;

/// By the node that they start from, the address of their expression, and whether they leave out
/// state.
#[derive(Default)]
pub(super) struct Indexes(HashMap<(Id, usize, bool), Index>);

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

/// The two sides of a predicate `key = value`, where only the key depends on the entry.
fn key_and_value(predicate: &Expr) -> Option<(&Path, &Expr)> {
    let Expr::Binary(Operator::Equal, sides) = predicate else { return None };
    [(&sides[0], &sides[1]), (&sides[1], &sides[0])].into_iter().find_map(|(key, value)| {
        let Expr::Path(key @ Path { start: Start::Context, steps }) = key else { return None };
        let is_fixed = match value {
            Expr::Path(Path { start: Start::Filter(first, _), .. }) => is_current(first),
            Expr::Path(Path { start, .. }) => *start == Start::Root,
            // A bare name might be an identity, which equals text other than its own.
            Expr::Literal(text) => {
                !yang_schema::__private::is_identifier(text) && !text.contains(':')
            }
            other => is_current(other),
        };
        (is_fixed && steps.iter().all(only_descends)).then_some((key, value))
    })
}

impl<'t> Accessible<'t> {
    /// The nodes of `path` whose string-value is `text`.
    pub fn nodes_with_text(
        &mut self,
        path: &'t Path,
        text: &str,
        context: &Context<'t>,
    ) -> Eval<Vec<Id>> {
        let descent = path.steps.iter().rev().take_while(|step| only_descends(step)).count();
        let (head, tail) = path.steps.split_at(path.steps.len() - descent);
        let mut found = Vec::new();
        for anchor in self.path(&path.start, head, context)? {
            let key = (anchor, std::ptr::from_ref(path).addr(), context.config_only);
            if let Some(index) = self.indexes.0.get(&key) {
                found.extend(index.get(text).into_iter().flatten());
                continue;
            }
            let (mut nodes, mut visited, mut is_lasting) = (vec![anchor], 0, true);
            for step in tail {
                is_lasting &= !nodes.iter().any(|&id| self.hides_in(id));
                nodes = self.steps(nodes, std::slice::from_ref(step), false, context)?;
                visited += nodes.len();
            }
            let mut index =
                (visited >= WORTH_AN_INDEX && is_lasting).then(HashMap::<_, Vec<_>>::new);
            for id in nodes {
                let own = self.string_value(id, context)?;
                found.extend((own == text).then_some(id));
                index
                    .iter_mut()
                    .for_each(|index| index.entry(own.to_string()).or_default().push(id));
            }
            self.indexes.0.extend(index.map(|index| (key, Rc::new(index))));
        }
        Ok(found)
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
        if is_text(parent) || self.members(parent).is_empty() || self.hides_in(parent) {
            return Ok(false);
        }
        let Some(member) = self.schema.member_index(self.place(parent).node, *module, name, 0)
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
        for (key, value) in step.predicates.iter().map_while(key_and_value) {
            let texts = match self.eval(value, context)? {
                Object::Nodes(nodes) => nodes
                    .into_iter()
                    .map(|id| self.string_value(id, context).map(String::from))
                    .collect::<Eval<_>>()?,
                other => vec![self.string(other, context)?.into_owned()],
            };
            let index = self.index_by(parent, entries.clone(), key, context)?;
            let count = texts.iter().filter_map(|text| index.get(text)).map(Vec::len).sum();
            if fewest.as_ref().is_none_or(|fewest| count < fewest.0) {
                fewest = Some((count, index, texts));
            }
        }
        let Some((count, index, texts)) = fewest else { return Ok(false) };
        let mut found: Vec<Id> =
            texts.iter().filter_map(|text| index.get(text)).flatten().copied().collect();
        found.sort_unstable();
        found.dedup();
        out.append(&mut found);
        self.spend(count).map(|()| true)
    }

    fn index_by(
        &mut self,
        parent: Id,
        entries: std::ops::Range<Id>,
        key: &'t Path,
        context: &Context<'t>,
    ) -> Eval<Index> {
        // The address is odd, to keep it apart from an index of the same path by itself.
        let cache_key = (parent, std::ptr::from_ref(key).addr() + 1, context.config_only);
        if let Some(index) = self.indexes.0.get(&cache_key) {
            return Ok(index.clone());
        }
        let mut index = HashMap::<_, Vec<_>>::with_capacity(entries.len());
        for entry in entries {
            for id in self.steps(vec![entry], &key.steps, false, context)? {
                index.entry(self.string_value(id, context)?.into_owned()).or_default().push(entry);
            }
        }
        Ok(self.indexes.0.entry(cache_key).or_insert(Rc::new(index)).clone())
    }
}
