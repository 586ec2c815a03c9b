//! Cutting a model into subtrees, each of which a Cargo feature turns on.
//!
//! A subtree that is too large is split: its feature only turns on those of its children. A child
//! that is too small for a feature of its own shares one with its siblings, called `…-other`.

use std::collections::{HashMap, HashSet};

use yang_schema::{NodeId, NodeKind};

use super::{MOST_FEATURES, Plan};

/// A subtree with more structs than this is split, as far as the number of features allows.
const MOST_STRUCTS: usize = 300;

/// A Cargo feature.
pub struct Feature {
    pub name: String,
    /// The node that it is named after.
    pub node: NodeId,
    pub contents: Contents,
    /// How many structs are in its subtrees.
    pub structs: usize,
}

pub enum Contents {
    /// The subtree of its node.
    Subtree,
    /// The subtrees of these children of its node.
    Children(Vec<NodeId>),
    /// The subtree of its node, by way of the features with these numbers.
    Features(Vec<usize>),
}

impl Feature {
    /// The tops of the subtrees whose code is gated by this very feature.
    pub fn subtrees(&self) -> &[NodeId] {
        match &self.contents {
            Contents::Subtree => std::slice::from_ref(&self.node),
            Contents::Children(children) => children,
            Contents::Features(_) => &[],
        }
    }
}

/// How finely a model is cut.
#[derive(Clone, Copy)]
struct Grain {
    /// The most structs of a feature that is not split.
    most: usize,
    /// The fewest structs for which a subtree gets a feature of its own, for each level that it is
    /// below the top. Users look for the upper levels by name, so those need fewer.
    fewest_per_level: usize,
}

/// The finest cut that has at most [`MOST_FEATURES`]. A feature comes before its parts.
pub fn cut(plan: &Plan<'_>) -> Vec<Feature> {
    let mut cutter = Cutter {
        plan,
        sizes: HashMap::new(),
        features: Vec::new(),
    };
    let mut most = MOST_STRUCTS;
    loop {
        // It ends: once `most` passes the size of the whole model, nothing is split or stands alone.
        for fewest_per_level in [0, 2, 5, 10, 15, 20].map(|share| share * most / MOST_STRUCTS) {
            let grain = Grain {
                most,
                fewest_per_level,
            };
            cutter.features.clear();
            if cutter.split(NodeId::ROOT, 0, grain).is_some() {
                name_features(plan, &mut cutter.features);
                return cutter.features;
            }
        }
        most += most / 8;
    }
}

struct Cutter<'a> {
    plan: &'a Plan<'a>,
    /// The number of structs at and below a definition.
    sizes: HashMap<NodeId, usize>,
    features: Vec<Feature>,
}

impl Cutter<'_> {
    fn size(&mut self, node: NodeId) -> usize {
        let plan = self.plan;
        let size = self.sizes.entry(plan.definition_of(node));
        *size.or_insert_with(|| plan.count_structs(&[node]))
    }

    /// Adds a feature and gives its number, unless there is no room for it.
    fn add(&mut self, node: NodeId, contents: Contents, structs: usize) -> Option<usize> {
        let number = self.features.len();
        self.features.push(Feature {
            name: String::new(),
            node,
            contents,
            structs,
        });
        (number < MOST_FEATURES).then_some(number)
    }

    /// Adds the features for the children of `parent`, and gives their numbers.
    fn split(&mut self, parent: NodeId, level: usize, grain: Grain) -> Option<Vec<usize>> {
        let schema = self.plan.schema;
        let mut children = schema[parent].children.clone();
        if parent == NodeId::ROOT {
            children.extend(schema.templates());
        }
        // The only child needs no second name for what its parent's feature turns on.
        if let [only] = children[..]
            && parent != NodeId::ROOT
        {
            return self.split(only, level, grain);
        }
        // With very many modules, even the nodes at the top must share features.
        let fewest = (level * grain.fewest_per_level).max(1 + grain.fewest_per_level / 10);
        let mut parts = Vec::new();
        let mut small = Vec::new();
        for child in children {
            let size = self.size(child);
            if size > grain.most {
                let number = self.add(child, Contents::Subtree, size)?;
                let inner = self.split(child, level + 1, grain)?;
                self.features[number].contents = Contents::Features(inner);
                parts.push(number);
            } else if size >= fewest {
                parts.push(self.add(child, Contents::Subtree, size)?);
            } else if !schema.is_key(child) {
                small.push(child);
            }
        }
        for batch in self.batches(small, grain.most) {
            let structs = self.plan.count_structs(&batch);
            parts.push(self.add(parent, Contents::Children(batch), structs)?);
        }
        Some(parts)
    }

    /// Divides `nodes`, in their order, into batches of at most `most` structs.
    fn batches(&mut self, nodes: Vec<NodeId>, most: usize) -> Vec<Vec<NodeId>> {
        let mut batches: Vec<Vec<NodeId>> = Vec::new();
        let mut room = 0;
        for node in nodes {
            let size = self.size(node);
            match batches.last_mut() {
                Some(batch) if size <= room => batch.push(node),
                _ => {
                    batches.push(vec![node]);
                    room = most;
                }
            }
            room -= size;
        }
        batches
    }
}

/// Names each feature after its path. Where two paths give one name, each has the name of its
/// module in front and, if that is not enough, a number behind.
fn name_features(plan: &Plan<'_>, features: &mut [Feature]) {
    let schema = plan.schema;
    let name_of = |feature: &Feature| {
        let lineage = schema.lineage(feature.node);
        let mut words: Vec<&str> = lineage.iter().map(|&id| &*schema[id].name).collect();
        if schema[feature.node].kind == NodeKind::Template {
            words.push(&schema[feature.node].name);
        }
        if let Contents::Children(_) = feature.contents {
            words.push("other");
        }
        words.join("-")
    };
    let mut owners: HashMap<String, HashSet<NodeId>> = HashMap::new();
    for feature in &*features {
        let nodes = owners.entry(name_of(feature)).or_default();
        nodes.insert(feature.node);
    }
    // Cargo turns the feature `default` on unasked.
    let mut taken = HashSet::from(["default".to_owned()]);
    for feature in features {
        let mut name = name_of(feature);
        if feature.node != NodeId::ROOT && (owners[&name].len() > 1 || name == "default") {
            name = format!("{}-{name}", schema[schema[feature.node].module].name);
        }
        feature.name = name.clone();
        for count in 2.. {
            if taken.insert(feature.name.clone()) {
                break;
            }
            feature.name = format!("{name}-{count}");
        }
    }
}
