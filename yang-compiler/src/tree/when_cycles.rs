//! `when` expressions that depend on each other (RFC 7950 7.21.5).

use std::collections::BTreeMap;

use foldhash::HashSet;
use yang_schema::__private::quoted;

use super::draft::{Draft, DraftId};
use crate::report::Report;
use crate::syntax::Stmt;

/// For each node, its `when`s with each node that they name and that has a `when` too.
#[derive(Default)]
pub struct WhenGraph<'a>(BTreeMap<DraftId, Vec<(Stmt<'a>, DraftId)>>);

impl<'a> WhenGraph<'a> {
    /// Notes that the `when` of `node` has these nodes in its paths.
    pub fn add(&mut self, draft: &Draft<'a>, node: DraftId, when: Stmt<'a>, named: &[DraftId]) {
        let is_conditional =
            |&id: &DraftId| draft[id].is_enabled() && draft[id].whens().next().is_some();
        // What a `when` governs is out of the tree while it is evaluated.
        for &id in named.iter().filter(|&&id| !draft.is_governed_by(id, when)) {
            let cases = draft
                .ancestors(id)
                .take_while(|&above| draft[above].kind.is_transparent());
            let needed = cases.chain([id]).filter(is_conditional);
            self.0
                .entry(node)
                .or_default()
                .extend(needed.map(|needed| (when, needed)));
        }
    }

    /// Validation copes with a cycle, so it is only a warning.
    pub fn warn_of_cycles(mut self, draft: &Draft<'a>, report: &Report) {
        // Depth first, with no recursion: a chain can be as long as the schema.
        while let Some((&start, _)) = self.0.first_key_value() {
            let mut trail = vec![start];
            let mut open = HashSet::from_iter([start]);
            while let Some(&node) = trail.last() {
                match self.0.get_mut(&node).and_then(Vec::pop) {
                    Some((_, next)) if open.insert(next) => trail.push(next),
                    Some((when, next)) => {
                        let name = quoted(draft[next].name);
                        report.warning(
                            when,
                            format!("this when and that of {name} depend on each other"),
                        );
                    }
                    None => {
                        self.0.remove(&node);
                        open.remove(&node);
                        trail.pop();
                    }
                }
            }
        }
    }
}
