//! The name and the Rust module of everything.

use std::collections::BTreeMap;
use std::rc::Rc;

use yang_schema::{ModuleId, NodeId, NodeKind, TypeId};

use super::{FieldKind, Plan};
use crate::names::{Case, Claim, RESERVED_FIELDS, assign};

/// A type, and the module of what is inside it.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Item {
    /// The Rust module that both are in, from the root of the model.
    pub dir: Rc<[String]>,
    pub name: String,
    pub module: String,
}

impl Item {
    pub fn inner_dir(&self) -> Rc<[String]> {
        self.dir.iter().chain([&self.module]).cloned().collect()
    }
}

#[derive(Clone, Default)]
pub struct NodeNames {
    pub field: String,
    pub item: Item,
}

fn items(dir: &Rc<[String]>, claims: &[Claim]) -> impl Iterator<Item = Item> {
    let names = assign(claims, Case::Camel, &[])
        .into_iter()
        .zip(assign(claims, Case::Snake, &[]));
    names.map(|(name, module)| Item {
        dir: dir.clone(),
        name,
        module,
    })
}

impl Plan<'_> {
    pub fn item(&self, node: NodeId) -> &Item {
        &self.names[node.index()].item
    }

    pub fn claim(&self, parent: NodeId, node: NodeId) -> Claim {
        Claim::of_node(
            self.schema,
            parent,
            node,
            self.renames
                .get(&node)
                .copied()
                .unwrap_or(&self.schema[node].name),
        )
    }

    pub(super) fn name_everything(&mut self) {
        let schema = self.schema;
        self.names = vec![NodeNames::default(); schema.nodes().len()];
        self.names[0].item.name = "Data".to_owned();
        self.identities = vec![Item::default(); schema.identities().len()];
        self.name_modules();
        for parent in schema.nodes().filter(|&id| !schema[id].children.is_empty()) {
            let children = &schema[parent].children;
            if self.kind(parent) == FieldKind::DirectCase {
                self.names[children[0].index()] = self.names[parent.index()].clone();
                continue;
            }
            let claims: Vec<_> = children
                .iter()
                .map(|&child| self.claim(parent, child))
                .collect();
            for (child, field) in children
                .iter()
                .zip(assign(&claims, Case::Snake, RESERVED_FIELDS))
            {
                self.names[child.index()].field = field;
            }
            if parent != NodeId::ROOT {
                for (child, item) in children
                    .iter()
                    .zip(items(&self.item(parent).inner_dir(), &claims))
                {
                    self.names[child.index()].item = item;
                }
            }
        }
    }

    /// Every typedef that has a Rust type, by its module and revision, in the order written.
    pub fn typedefs(&self) -> BTreeMap<(ModuleId, Option<String>), Vec<TypeId>> {
        let schema = self.schema;
        let all = (0..schema.arenas().types.len())
            .map(TypeId::new)
            .filter(|&ty| !self.is_unbound(ty));
        let mut all: Vec<_> = all
            .filter_map(|ty| Some((ty, schema[ty].typedef.as_ref()?)))
            .collect();
        all.sort_by_key(|(_, typedef)| {
            typedef
                .docs
                .as_ref()
                .map(|docs| (&docs.source.file, docs.source.offset))
        });
        let mut by_module: BTreeMap<_, Vec<_>> = schema
            .modules()
            .map(|module| ((module, None), Vec::new()))
            .collect();
        for (ty, typedef) in all {
            by_module
                .entry((
                    typedef.module,
                    typedef.revision.as_deref().map(str::to_owned),
                ))
                .or_default()
                .push(ty);
        }
        by_module
    }

    /// The top-level nodes and templates of a module.
    pub fn top_nodes(&self, module: ModuleId) -> impl Iterator<Item = NodeId> + Clone {
        let all = self.schema[NodeId::ROOT]
            .children
            .iter()
            .chain(self.schema.templates());
        all.copied()
            .filter(move |&node| self.schema[node].module == module)
    }

    fn name_modules(&mut self) {
        let schema = self.schema;
        let typedefs = self.typedefs();
        let claims: Vec<_> = (typedefs.keys())
            .map(|(module, revision)| match revision {
                Some(revision) => Claim {
                    rank: 1,
                    ..Claim::new(&format!("{}-{revision}", schema[*module].name))
                },
                None => Claim::new(&schema[*module].name),
            })
            .collect();
        for (((module, revision), typedefs), name) in
            typedefs
                .into_iter()
                .zip(assign(&claims, Case::Snake, &["paths"]))
        {
            let identities: Vec<_> = schema
                .identities()
                .filter(|&id| schema[id].module == module && revision.is_none())
                .collect();
            let nodes: Vec<_> = self
                .top_nodes(module)
                .filter(|_| revision.is_none())
                .collect();
            // Nodes come and go with features and options, so the names that other models may
            // rely on must not yield to theirs.
            let of_typedefs = typedefs
                .iter()
                .filter_map(|&ty| schema[ty].typedef.as_ref())
                .map(|typedef| match &typedef.scope {
                    Some(scope) => Claim {
                        rank: 4,
                        after: "type",
                        key: format!("{scope}{}", typedef.name),
                        ..Claim::new(&typedef.name)
                    },
                    None => Claim::new(&typedef.name),
                });
            let of_identities = identities.iter().map(|&id| Claim {
                rank: 1,
                after: "identity",
                key: schema[id].qualified.to_string(),
                ..Claim::new(schema[id].name())
            });
            let of_nodes = nodes.iter().map(|&node| {
                let (rank, after) = if schema[node].kind == NodeKind::Template {
                    (3, "structure")
                } else {
                    (2, "node")
                };
                Claim {
                    rank,
                    after,
                    before: String::new(),
                    ..self.claim(NodeId::ROOT, node)
                }
            });
            let claims: Vec<_> = of_typedefs.chain(of_identities).chain(of_nodes).collect();
            let dir: Rc<[String]> = [name.clone()].into();
            let mut found: Vec<_> = items(&dir, &claims).collect();
            self.free_module_names(&typedefs, identities.len(), &claims, &mut found);

            let mut found = found.into_iter();
            self.homes.extend(typedefs.into_iter().zip(&mut found));
            identities
                .into_iter()
                .zip(&mut found)
                .for_each(|(id, item)| self.identities[id.index()] = item);
            nodes
                .into_iter()
                .zip(found)
                .for_each(|(node, item)| self.names[node.index()].item = item);
            self.modules.push((module, revision, name));
        }
    }

    /// Names the Rust modules again among nodes and unions alone. Other items have no module, so
    /// they must not win a clash over the name of one.
    fn free_module_names(
        &self,
        typedefs: &[TypeId],
        identities: usize,
        claims: &[Claim],
        items: &mut [Item],
    ) {
        let has_module = |&index: &usize| match typedefs.get(index) {
            Some(&ty) => matches!(self.schema[ty].kind, yang_schema::TypeKind::Union(_)),
            None => index >= typedefs.len() + identities,
        };
        let indexes: Vec<_> = (0..claims.len()).filter(has_module).collect();
        let claims: Vec<_> = indexes.iter().map(|&index| claims[index].clone()).collect();
        indexes
            .into_iter()
            .zip(assign(&claims, Case::Snake, &[]))
            .for_each(|(index, module)| items[index].module = module);
    }
}
