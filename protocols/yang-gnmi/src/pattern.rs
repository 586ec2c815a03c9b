//! Paths that may have wildcards.

use yang_runtime::__private::updates::{Place, child_named, instances_at};
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{Error, NodeRef, Schema, Tree};

use crate::paths::FullPath;
use crate::proto::{Path, PathElem};

/// The time for matching grows faster than the number of wildcards does.
const MOST_STEPS: usize = 64;

/// A path that has been checked against a schema, as far as its wildcards allow.
pub(crate) struct Pattern {
    /// The steps before the first wildcard. All matches are at or below this.
    pub fixed: Place,
    /// The last node that is known by its name. All matches are instances of it, or below one.
    #[cfg_attr(not(feature = "server"), expect(dead_code))]
    pub deepest: NodeId,
    /// The whole path as text, if it has wildcards.
    wildcards: Option<String>,
}

impl Pattern {
    pub fn new(schema: &Schema, path: FullPath<'_>) -> Result<Self, Error> {
        let mut fixed = Place::default();
        let mut deepest = NodeId::ROOT;
        let mut is_fixed = true;
        let mut elems: Vec<_> = path.elems().cloned().collect();
        let count = elems.len();
        if count > MOST_STEPS {
            let message = format!("a path may have up to {MOST_STEPS} steps");
            return Err(fixed.refusal(schema, "invalid-value", message));
        }
        for (index, elem) in elems.iter_mut().enumerate() {
            if ["*", "..."].contains(&&*elem.name) {
                is_fixed = false;
                break;
            }
            elem.name = path.name_of(schema, deepest, elem).to_owned();
            deepest = child_named(schema, deepest, &elem.name)
                .map_err(|why| fixed.refusal(schema, "unknown-element", why))?;
            if is_fixed && matches_many(schema, deepest, elem, count - index - 1) {
                fixed.push(schema, &elem.name, &Default::default())?;
                is_fixed = false;
            } else if is_fixed {
                fixed.push(schema, &elem.name, &elem.key)?;
            }
        }
        Ok(Self {
            fixed,
            deepest,
            wildcards: (!is_fixed).then(|| Path::from(elems).to_string()),
        })
    }

    pub fn has_wildcards(&self) -> bool {
        self.wildcards.is_some()
    }

    /// The nodes that it matches in a datastore, in document order. None is inside another.
    pub fn find<'a>(&self, tree: &'a impl Tree) -> Result<Vec<NodeRef<'a>>, Error> {
        let Some(text) = &self.wildcards else {
            return instances_at(&tree.as_node(), &self.fixed.path());
        };
        let mut found = tree.find_all(text)?;
        found.dedup_by(|later, earlier| {
            later.node() != earlier.node() && later.path().is_within(&earlier.path())
        });
        Ok(found)
    }
}

/// Whether a step to `node` stands for any of several entries. A last step with no keys does not: it
/// is the list itself.
fn matches_many(schema: &Schema, node: NodeId, elem: &PathElem, steps_after: usize) -> bool {
    let lacks_keys = match elem.key.len() {
        0 => steps_after > 0,
        given => given < schema[node].keys.len(),
    };
    schema[node].kind == NodeKind::List && (lacks_keys || elem.key.values().any(|it| it == "*"))
}
