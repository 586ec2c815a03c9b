//! Deciding what each node and type becomes, and what it is called, before any code is written.

mod demand;
mod features;
mod fields;
mod leaf_types;
mod naming;
mod selection;
mod sharing;

use std::collections::{HashMap, HashSet};

use yang_compiler::Error;
use yang_schema::__private::{GeneratedTypes, ImageVersion, TypeFacts, quoted};
use yang_schema::{ModuleId, NodeId, NodeKind, Schema, TypeId};

pub use demand::{Demand, MOST_FEATURES};
pub use features::{Contents, Feature};
pub use fields::FieldKind;
pub use leaf_types::{Form, StringRules, built_in_type_name, string_rules};
pub use naming::{Item, NodeNames};
use selection::{Selection, Selector};

use crate::{Config, names, prune};

/// The most structs with which a model has typed paths unasked. Programs rely on it: never lower it.
const MOST_STRUCTS_WITH_PATHS: usize = 2_000;

/// A larger schema is read lazily. To read one of this size whole takes about 20 ms.
const MOST_NODES_READ_WHOLE: usize = 20_000;

pub struct Plan<'a> {
    pub schema: &'a Schema,
    pub config: &'a Config,
    /// By node.
    pub kinds: Vec<FieldKind>,
    pub names: Vec<NodeNames>,
    /// By node: the first node that has the same type, where that type is defined.
    pub definitions: Vec<NodeId>,
    /// By node: the node that its type says it is an instance of. That is the first use of the type
    /// that is configuration, or else the first use.
    pub twins: Vec<NodeId>,
    /// The Rust module of each YANG module, and of each other revision of one.
    pub modules: Vec<(ModuleId, Option<String>, String)>,
    /// By identity.
    pub identities: Vec<Item>,
    /// Where each typedef, and each type without one that needs a definition, is.
    pub homes: HashMap<TypeId, Item>,
    /// The compiler copies a union with leafrefs for each leaf. This leads from a copy to the first
    /// one that has the same members.
    same_unions: HashMap<TypeId, TypeId>,
    /// By module: the root of the model that has its typedefs and identities.
    pub externs: HashMap<ModuleId, &'a str>,
    /// The Cargo features, if they are asked for.
    pub features: Vec<Feature>,
    /// `None` if everything is generated.
    selection: Option<Selection>,
    renames: HashMap<NodeId, &'a str>,
    node_attributes: Vec<(NodeId, &'a str)>,
}

impl<'a> Plan<'a> {
    pub fn new(schema: &'a Schema, config: &'a Config) -> Result<Self, Error> {
        let by_node = |pairs: &'a [(String, String)]| {
            let paths = pairs.iter().filter(|(path, _)| path.starts_with('/'));
            paths
                .map(|(path, text)| Ok((prune::find(schema, path)?, text.as_str())))
                .collect::<Result<Vec<_>, Error>>()
        };
        if let Some((path, name)) = config.renames.iter().find(|(path, name)| {
            !path.starts_with('/') || !yang_schema::__private::is_identifier(name)
        }) {
            return Err(Error::new(format!(
                "cannot rename {} to {}: expected the path of a node, and an identifier",
                quoted(path),
                quoted(name)
            )));
        }
        let typed = config.typed.iter().map(|path| prune::find(schema, path));
        let typed = typed.collect::<Result<Vec<_>, _>>()?;
        let mut plan = Self {
            schema,
            config,
            kinds: Vec::new(),
            names: Vec::new(),
            definitions: Vec::new(),
            twins: Vec::new(),
            modules: Vec::new(),
            identities: Vec::new(),
            homes: HashMap::new(),
            same_unions: HashMap::new(),
            features: Vec::new(),
            selection: None,
            renames: by_node(&config.renames)?.into_iter().collect(),
            node_attributes: by_node(&config.attributes)?,
            externs: externs(schema, config)?,
        };
        plan.choose_field_kinds();
        plan.name_everything();
        plan.share_types();
        plan.house_anonymous_types();
        if config.cargo_features {
            plan.features = features::cut(&plan);
        }
        if config.cargo_features || !typed.is_empty() {
            plan.selection = Some(plan.select(&typed));
        }
        let is_known = |name: &str| {
            name.starts_with('/')
                || plan
                    .homes
                    .keys()
                    .any(|&ty| plan.typedef_name(ty).as_deref() == Some(name))
        };
        match config.attributes.iter().find(|(name, _)| !is_known(name)) {
            Some((name, _)) => Err(Error::new(format!(
                "the model has no typedef {}",
                quoted(name)
            ))),
            None => Ok(plan),
        }
    }

    fn select(&self, typed: &[NodeId]) -> Selection {
        let mut selector = Selector::new(self);
        for &node in typed {
            selector.select(node, Demand::ALWAYS);
        }
        // No path names a structure's root, so the path `/` stands for those too.
        if typed.contains(&NodeId::ROOT) {
            for &template in self.schema.templates() {
                selector.select(template, Demand::ALWAYS);
            }
        }
        for (number, feature) in self.features.iter().enumerate() {
            for &node in feature.subtrees() {
                selector.select(node, Demand::of_feature(number));
            }
        }
        selector.finish()
    }

    /// Whether full bindings have a struct for `node`, there or where its type is first used.
    pub fn has_struct(&self, node: NodeId) -> bool {
        match self.schema[node].kind {
            NodeKind::Case => self.kind(node) == FieldKind::Case,
            NodeKind::Choice | NodeKind::Rpc | NodeKind::Action => false,
            kind => kind.is_interior(),
        }
    }

    /// How many different structs full bindings have at and below `nodes`.
    pub fn count_structs(&self, nodes: &[NodeId]) -> usize {
        let mut seen = HashSet::new();
        let mut pending = nodes.to_vec();
        while let Some(node) = pending.pop() {
            let definition = self.definition_of(node);
            if self.schema[node].kind.is_interior() && seen.insert(definition) {
                pending.extend(&self.schema[definition].children);
            }
        }
        seen.into_iter().filter(|&id| self.has_struct(id)).count()
    }

    pub fn has_paths(&self) -> bool {
        let is_struct = |id: &NodeId| {
            self.definitions[id.index()] == *id
                && matches!(self.schema[*id].kind, NodeKind::Container | NodeKind::List)
                && self.demand_for_definition(*id) != Demand::NEVER
        };
        let is_small = || self.schema.nodes().filter(is_struct).count() <= MOST_STRUCTS_WITH_PATHS;
        self.config.paths.unwrap_or_else(is_small)
    }

    fn typedef_name(&self, ty: TypeId) -> Option<String> {
        self.schema[ty]
            .typedef
            .as_ref()
            .map(|typedef| format!("{}:{}", self.schema[typedef.module].name, typedef.name))
    }

    /// The user's attributes for the type of `node`.
    pub fn attributes_of(&self, node: NodeId) -> Vec<&'a str> {
        let applies = |at: NodeId| {
            at == NodeId::ROOT || at == node || self.schema.ancestors(node).any(|above| above == at)
        };
        self.node_attributes
            .iter()
            .filter(|&&(at, _)| applies(at))
            .map(|&(_, attribute)| attribute)
            .collect()
    }

    /// The same for a typedef.
    pub fn typedef_attributes(&self, ty: TypeId) -> Vec<&'a str> {
        let chosen = self
            .config
            .attributes
            .iter()
            .filter(|(name, _)| name == "/" || self.typedef_name(ty).as_ref() == Some(name));
        chosen.map(|(_, attribute)| attribute.as_str()).collect()
    }

    pub fn image_version(&self) -> ImageVersion {
        if self.schema.nodes().len() <= MOST_NODES_READ_WHOLE {
            ImageVersion::Whole
        } else {
            ImageVersion::Lazy
        }
    }

    /// The schema with what the runtime must know of the plan. It is the same whatever is selected.
    pub fn image(&self) -> Vec<u8> {
        let mut generated = GeneratedTypes::default();
        for id in self.schema.nodes() {
            let facts = TypeFacts {
                type_node: Some(self.twins[id.index()]).filter(|&twin| twin != id),
                is_plain_mandatory: self.is_plain_mandatory(id),
            };
            generated.record(id, facts);
        }
        self.schema.image(self.image_version(), &generated)
    }
}

fn externs<'a>(schema: &Schema, config: &'a Config) -> Result<HashMap<ModuleId, &'a str>, Error> {
    let mut pending = std::collections::VecDeque::new();
    for (name, model) in &config.extern_modules {
        let module = schema.module(name).ok_or_else(|| {
            Error::new(format!("the extern module {} is not loaded", quoted(name)))
        })?;
        if !model
            .trim_start_matches("::")
            .split("::")
            .all(|part| yang_schema::__private::is_identifier(part) && !part.contains(['-', '.']))
        {
            return Err(Error::new(format!("{} is no Rust path", quoted(model))));
        }
        pending.push_back((module, model.as_str()));
    }
    let mut externs = HashMap::new();
    while let Some((module, model)) = pending.pop_front() {
        if let std::collections::hash_map::Entry::Vacant(entry) = externs.entry(module) {
            entry.insert(model);
            pending.extend(schema[module].imports.iter().map(|&import| (import, model)));
        }
    }
    Ok(externs)
}

/// Tells whether two schemas came from the same modules, features and choice of nodes. Generated
/// crates hold it, so how it is computed must stay as it is.
pub fn fingerprint(schema: &Schema) -> u64 {
    let modules = schema.modules().map(|id| &schema[id]).map(|module| {
        let features: Vec<_> = module
            .features
            .iter()
            .filter(|feature| feature.1)
            .map(|feature| feature.0.as_str())
            .collect();
        format!(
            "{}@{} {} {};",
            module.name,
            module.revision.as_deref().unwrap_or(""),
            module.implemented,
            features.join(",")
        )
    });
    names::fnv(
        &modules
            .chain(schema.nodes().map(|id| format!("{} ", schema[id].name)))
            .collect::<String>(),
    )
}
