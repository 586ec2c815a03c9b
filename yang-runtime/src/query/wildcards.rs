//! Paths with the wildcards of gNMI: `[name=*]`, `*` and `...`.

use std::sync::Arc;

use yang_schema::__private::{Scalar, WildStep, quoted, split_prefix, suggestion};
use yang_schema::{NodeId, Schema, Selector};

use crate::error::Error;
use crate::error::problem::{BadQuery, Standalone};
use crate::node_ref::NodeRef;
use crate::reflect::{self, Field, Instance};

const ANY_NAME: &str = "*";
const ANY_DEPTH: &str = "...";

/// The nodes in `top` that a path matches, in document order.
pub(crate) fn find<'a>(top: NodeRef<'a>, path: &str) -> Result<Vec<NodeRef<'a>>, Error> {
    let steps = WildStep::parse_path(path)?;
    let anchor = top.anchor.clone();
    let schema = &*anchor.schema;
    let pattern = Pattern {
        schema,
        steps: &steps,
    };
    pattern.check(schema.root_of(top.node())).map_err(|why| {
        BadQuery::Wildcards {
            text: path.to_owned(),
            why,
        }
        .error()
    })?;

    // A path is absolute, so it first has to lead to the top. Keys that are not known there match any.
    let mut progress = pattern.skipping_any_depth(vec![0]);
    for (node, step) in schema
        .lineage(top.node())
        .into_iter()
        .zip(top.path().steps())
    {
        let has_key = |(leaf, wanted): &Key| {
            step.keys()
                .all(|(name, text)| schema[*leaf].name != name || text == wanted.value.text())
        };
        progress = pattern.advance(&pattern.ways_into(node, &progress), |keys| {
            keys.iter().all(has_key)
        });
    }
    let mut found = Vec::new();
    pattern.visit(top, &progress, &mut found);
    Ok(found)
}

struct Pattern<'p> {
    schema: &'p Schema,
    steps: &'p [WildStep],
}

/// A key leaf, and the value that a step asks it to have.
type Key = (NodeId, Scalar<'static>);

/// One way in which the pattern can go on into a child.
struct Way {
    /// How many steps are then matched.
    progress: usize,
    keys: Vec<Key>,
}

// With `...`, the way to a node can match several beginnings of the pattern at once. So each
// `progress` is a set: the lengths of those beginnings.
impl Pattern<'_> {
    /// Refuses a path that no data could match. Past a `...` that would mean a search of the schema.
    fn check(&self, root: NodeId) -> Result<(), String> {
        let schema = self.schema;
        if self
            .steps
            .iter()
            .any(|step| step.name == ANY_DEPTH && !step.keys.is_empty())
        {
            return Err("\"...\" takes no keys".to_owned());
        }
        let mut nodes = vec![root];
        for step in self.steps.iter().take_while(|step| step.name != ANY_DEPTH) {
            let members = || nodes.iter().flat_map(|&node| &schema.layout(node).members);
            let named: Vec<_> = members()
                .map(|member| member.node)
                .filter(|&node| self.has_name(step, node))
                .collect();
            let Some(&first) = named.first() else {
                let hint = suggestion(&step.name, members().map(|member| member.name()));
                return Err(format!(
                    "there is no node {} there{hint}",
                    quoted(&step.name)
                ));
            };
            nodes = named
                .into_iter()
                .filter(|&node| self.keys(step, node).is_ok())
                .collect();
            if nodes.is_empty() {
                self.keys(step, first)?;
            }
        }
        Ok(())
    }

    fn has_name(&self, step: &WildStep, node: NodeId) -> bool {
        let node = &self.schema[node];
        let (module, name) = split_prefix(&step.name);
        !node.kind.is_operation()
            && (name == ANY_NAME || node.name == name)
            && module.is_none_or(|module| self.schema[node.module].name == module)
    }

    /// The keys of `list` to which `step` gives a value.
    fn keys(&self, step: &WildStep, list: NodeId) -> Result<Vec<Key>, String> {
        let schema = self.schema;
        let mut keys = Vec::new();
        for (name, text) in &step.keys {
            let leaf = schema[list]
                .keys
                .iter()
                .find(|&&leaf| schema[leaf].name == split_prefix(name).1);
            let &leaf = leaf.ok_or_else(|| {
                format!("{} has no key {}", quoted(&schema[list].name), quoted(name))
            })?;
            if let Some(text) = text {
                keys.push((leaf, schema.parse_gnmi_key(leaf, text)?));
            }
        }
        Ok(keys)
    }

    fn ways_into(&self, child: NodeId, progress: &[usize]) -> Vec<Way> {
        let way = |&matched: &usize| match self.steps.get(matched)? {
            step if step.name == ANY_DEPTH => Some(Way {
                progress: matched,
                keys: Vec::new(),
            }),
            step if self.has_name(step, child) => Some(Way {
                progress: matched + 1,
                keys: self.keys(step, child).ok()?,
            }),
            _ => None,
        };
        progress.iter().filter_map(way).collect()
    }

    fn advance(&self, ways: &[Way], has_keys: impl Fn(&[Key]) -> bool) -> Vec<usize> {
        let open = ways.iter().filter(|way| has_keys(&way.keys));
        self.skipping_any_depth(open.map(|way| way.progress).collect())
    }

    /// Adds that a `...` may match no node at all.
    fn skipping_any_depth(&self, mut progress: Vec<usize>) -> Vec<usize> {
        for (index, step) in self.steps.iter().enumerate() {
            if step.name == ANY_DEPTH && progress.contains(&index) {
                progress.push(index + 1);
            }
        }
        progress.sort_unstable();
        progress.dedup();
        progress
    }

    fn visit<'a>(&self, node: NodeRef<'a>, progress: &[usize], found: &mut Vec<NodeRef<'a>>) {
        let schema = self.schema;
        if progress.contains(&self.steps.len()) {
            found.push(node.clone());
        }
        let Instance::Object(object) = node.instance else {
            return;
        };
        if progress.iter().all(|&matched| matched == self.steps.len()) {
            return;
        }
        let parent = Arc::new(node);
        for (child, field) in reflect::members(schema, parent.node(), object) {
            let ways = self.ways_into(child, progress);
            for position in candidates(schema, child, &field, &ways) {
                let Some(instance) = field.instance(position) else {
                    break;
                };
                let progress = self.advance(&ways, |keys| {
                    keys.iter().all(|key| has_key(schema, &instance, key))
                });
                if !progress.is_empty() {
                    self.visit(
                        NodeRef::below(&parent, child, position, instance),
                        &progress,
                        found,
                    );
                }
            }
        }
    }
}

fn has_key(schema: &Schema, entry: &Instance<'_>, (leaf, wanted): &Key) -> bool {
    matches!(entry, Instance::Object(entry) if matches!(reflect::read(schema, *entry, *leaf), Field::Leaf(own) if own.value.text() == wanted.value.text()))
}

/// The positions in `field` that are worth a look: with all keys given, only that of their entry.
fn candidates(
    schema: &Schema,
    list: NodeId,
    field: &Field<'_>,
    ways: &[Way],
) -> std::ops::Range<usize> {
    let selector = match ways {
        [] => return 0..0,
        [only] => selector_of(schema, list, &only.keys),
        _ => None,
    };
    match selector {
        Some(selector) => reflect::locate(schema, list, field, &selector)
            .map_or(0..0, |position| position..position + 1),
        None => 0..field.count(),
    }
}

/// What picks the one entry with these values, if they include all keys of `list`.
pub(super) fn selector_of(schema: &Schema, list: NodeId, values: &[Key]) -> Option<Selector> {
    let key = |&leaf: &NodeId| {
        let (_, value) = values.iter().find(|(other, _)| *other == leaf)?;
        Some((schema[leaf].name.clone(), value.clone()))
    };
    let keys = &schema[list].keys;
    keys.iter()
        .map(key)
        .collect::<Option<_>>()
        .filter(|_| !keys.is_empty())
        .map(Selector::Keys)
}
