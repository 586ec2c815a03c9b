//! The tree while it is being built.

use std::ops::{Index, IndexMut};

use yang_schema::__private::{quoted, split_prefix, suggestion};
use yang_schema::{ModuleId, NodeKind};

use crate::resolve::Definitions;
use crate::syntax::Stmt;

pub type DraftId = usize;

pub struct Draft<'a> {
    pub nodes: Vec<DraftNode<'a>>,
    pub templates: Vec<DraftId>,
    /// For each module, whether its nodes are here.
    pub implemented: Vec<bool>,
}

pub struct DraftNode<'a> {
    /// What defines it or, for an implied case, input or output, what implies it.
    pub stmt: Stmt<'a>,
    pub kind: NodeKind,
    pub name: &'a str,
    pub module: ModuleId,
    pub parent: Option<DraftId>,
    pub children: Vec<DraftId>,
    /// Its substatements that define no nodes, as refines and deviations have left them.
    pub properties: Vec<Stmt<'a>>,
    /// The `uses` and `augment` statements that brought it here, outermost first.
    pub via: Vec<Stmt<'a>>,
    /// No feature or deviation removes it.
    pub enabled: bool,
    /// Only known once the tree is complete.
    pub config: bool,
}

impl<'a> DraftNode<'a> {
    pub fn new(stmt: Stmt<'a>, kind: NodeKind, name: &'a str, module: ModuleId) -> Self {
        let (parent, children, properties, via) = Default::default();
        Self {
            stmt,
            kind,
            name,
            module,
            parent,
            children,
            properties,
            via,
            enabled: true,
            config: true,
        }
    }

    pub fn all(&self, keyword: &'static str) -> impl Iterator<Item = Stmt<'a>> {
        self.properties
            .iter()
            .copied()
            .filter(move |stmt| stmt.keyword() == keyword)
    }

    pub fn get(&self, keyword: &'static str) -> Option<Stmt<'a>> {
        self.all(keyword).next()
    }

    pub fn says(&self, keyword: &'static str, value: &str) -> bool {
        self.get(keyword)
            .is_some_and(|stmt| stmt.argument() == value)
    }

    /// `min-elements` or `max-elements`.
    pub fn count(&self, keyword: &'static str) -> Option<u32> {
        self.get(keyword)?.argument().parse().ok()
    }

    /// Each `when` that governs it, and whether its context is the enclosing data node.
    pub fn whens(&self) -> impl Iterator<Item = (Stmt<'a>, bool)> {
        let inherited = self
            .via
            .iter()
            .filter_map(|via| via.child("when"))
            .map(|when| (when, true));
        inherited.chain(
            self.get("when")
                .map(|when| (when, self.kind.is_transparent())),
        )
    }
}

impl<'a> Draft<'a> {
    pub const ROOT: DraftId = 0;

    pub fn new(definitions: &Definitions<'a>, implemented: Vec<bool>) -> Self {
        // The root has no statement, and nothing is ever reported at this one.
        let root = DraftNode::new(
            definitions.files[0].root(),
            NodeKind::Root,
            "",
            ModuleId::default(),
        );
        Self {
            nodes: vec![root],
            templates: Vec::new(),
            implemented,
        }
    }

    pub fn add(&mut self, parent: Option<DraftId>, node: DraftNode<'a>) -> DraftId {
        let id = self.nodes.len();
        self.nodes.push(DraftNode { parent, ..node });
        match parent {
            Some(parent) => self[parent].children.push(id),
            None => self.templates.push(id),
        }
        id
    }

    pub fn ancestors(&self, id: DraftId) -> impl Iterator<Item = DraftId> {
        std::iter::successors(self[id].parent, |&id| self[id].parent)
    }

    /// Follows a schema node identifier (RFC 7950 6.5) from the children `among`.
    ///
    /// Inside a grouping, a name of the grouping's own module stands for one of `user`, the
    /// module that the grouping is expanded into.
    pub fn follow(
        &self,
        among: &[DraftId],
        path: &str,
        stmt: Stmt<'a>,
        user: ModuleId,
        definitions: &Definitions<'a>,
    ) -> Result<DraftId, String> {
        let own = definitions.module_of(stmt.file);
        let mut found = Err("the path is empty".to_owned());
        let mut among = among;
        for step in path.split('/').map(str::trim) {
            let (prefix, name) = split_prefix(step);
            let module = definitions.prefixed_module(stmt.file, prefix);
            let module =
                module.ok_or_else(|| format!("no import has the prefix of {}", quoted(step)))?;
            let named = || among.iter().copied().filter(|&id| self[id].name == name);
            // A deviation writes the leaves of another module's list without a prefix.
            let exact = named().find(|&id| self[id].module == module);
            let id = exact.or_else(|| named().find(|&id| module == own && self[id].module == user));
            let id = id.ok_or_else(|| match named().next() {
                Some(id) => format!(
                    "{} is in the module {}",
                    quoted(name),
                    definitions.module_name(self[id].module)
                ),
                None => format!(
                    "there is no node {}{}",
                    quoted(step),
                    suggestion(name, among.iter().map(|&id| self[id].name))
                ),
            })?;
            (found, among) = (Ok(id), &self[id].children);
        }
        found
    }

    /// The leaves that a `key` or `unique` of `list` names.
    pub fn leaves(
        &self,
        list: DraftId,
        stmt: Stmt<'a>,
        definitions: &Definitions<'a>,
    ) -> Result<Vec<DraftId>, String> {
        let mut leaves = Vec::new();
        for path in stmt.argument().split_whitespace() {
            let leaf = self.follow(
                &self[list].children,
                path,
                stmt,
                self[list].module,
                definitions,
            )?;
            let mut between = self.ancestors(leaf).take_while(|&above| above != list);
            let misplaced =
                between.any(|above| stmt.keyword() == "key" || self[above].kind == NodeKind::List);
            if self[leaf].kind != NodeKind::Leaf || misplaced {
                return Err(format!("{} is no leaf of this list", quoted(path)));
            }
            if leaves.contains(&leaf) {
                return Err(format!("{} is named twice", quoted(path)));
            }
            leaves.push(leaf);
        }
        if leaves.is_empty() {
            Err("expected the name of a leaf".to_owned())
        } else {
            Ok(leaves)
        }
    }

    /// The case that the `default` of a choice names.
    pub fn default_case(&self, choice: DraftId) -> Option<DraftId> {
        let name = split_prefix(self[choice].get("default")?.argument()).1;
        self[choice]
            .children
            .iter()
            .copied()
            .find(|&case| self[case].name == name)
    }

    /// Whether it is a mandatory node as RFC 7950 section 3 defines one.
    pub fn is_mandatory(&self, id: DraftId) -> bool {
        let node = &self[id];
        node.enabled
            && match node.kind {
                NodeKind::Container => {
                    node.get("presence").is_none()
                        && node.children.iter().any(|&child| self.is_mandatory(child))
                }
                _ => {
                    node.says("mandatory", "true")
                        || node.count("min-elements").is_some_and(|least| least > 0)
                }
            }
    }
}

impl<'a> Index<DraftId> for Draft<'a> {
    type Output = DraftNode<'a>;

    fn index(&self, id: DraftId) -> &DraftNode<'a> {
        &self.nodes[id]
    }
}

impl IndexMut<DraftId> for Draft<'_> {
    fn index_mut(&mut self, id: DraftId) -> &mut Self::Output {
        &mut self.nodes[id]
    }
}

/// Whether a deviation gave a node this property.
pub fn is_deviated(property: Stmt<'_>) -> bool {
    property
        .parent()
        .is_some_and(|parent| parent.keyword() == "deviate")
}

/// The kind of node that a statement defines.
pub fn node_kind(keyword: &str) -> Option<NodeKind> {
    Some(match keyword {
        "container" => NodeKind::Container,
        "list" => NodeKind::List,
        "leaf" => NodeKind::Leaf,
        "leaf-list" => NodeKind::LeafList,
        "choice" => NodeKind::Choice,
        "case" => NodeKind::Case,
        "anydata" => NodeKind::Anydata,
        "anyxml" => NodeKind::Anyxml,
        "rpc" => NodeKind::Rpc,
        "action" => NodeKind::Action,
        "input" => NodeKind::Input,
        "output" => NodeKind::Output,
        "notification" => NodeKind::Notification,
        _ => return None,
    })
}
