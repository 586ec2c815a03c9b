//! The tree while it is being built.

use std::ops::{Index, IndexMut};

use yang_schema::__private::{quoted, split_prefix, suggestion};
use yang_schema::{ModuleId, NodeKind};

use crate::report::Report;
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
    /// The properties that refines and deviations have replaced, oldest first.
    pub replaced: Vec<Stmt<'a>>,
    /// Why it will not be in the schema.
    pub removal: Option<Removal<'a>>,
    /// Its place in the order of the text.
    pub rank: u32,
    /// Only known once the tree is complete.
    pub config: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Removal<'a> {
    /// This `if-feature` is false.
    Feature(Stmt<'a>),
    /// This `deviate not-supported` names it.
    Deviation(Stmt<'a>),
    /// It is faulty, or says again what a sibling has said.
    Flaw,
    /// It is in a grouping that is only expanded to be checked.
    Unused,
}

/// The node from which a `must` or `when` is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Node,
    /// The enclosing data node, as on `augment`, `uses`, `choice` and `case` (RFC 7950 7.21.5).
    Parent,
}

/// Where a schema node identifier leads.
pub struct Target {
    pub id: DraftId,
    /// What is wrong with the identifier, if it only gets there by the one meaning that it can have.
    pub flaw: Option<String>,
}

impl Target {
    /// Takes the node, with a warning at `stmt` for the flaw.
    pub fn accept(self, stmt: Stmt<'_>, report: &Report) -> DraftId {
        if let Some(flaw) = self.flaw {
            report.warning(stmt, flaw);
        }
        self.id
    }
}

impl<'a> DraftNode<'a> {
    pub fn new(stmt: Stmt<'a>, kind: NodeKind, name: &'a str, module: ModuleId) -> Self {
        Self {
            stmt,
            kind,
            name,
            module,
            parent: None,
            children: Vec::new(),
            properties: Vec::new(),
            via: Vec::new(),
            replaced: Vec::new(),
            removal: None,
            rank: 0,
            config: true,
        }
    }

    pub fn is_enabled(&self) -> bool {
        self.removal.is_none()
    }

    /// The first reason for removal is the one that is kept.
    pub fn remove(&mut self, removal: Option<Removal<'a>>) {
        self.removal = self.removal.or(removal);
    }

    /// Its own `if-feature`s, and those of what brought it here.
    pub fn if_features(&self) -> impl Iterator<Item = Stmt<'a>> {
        let inherited = self.via.iter().flat_map(|via| via.all("if-feature"));
        self.all("if-feature").chain(inherited)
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

    /// Each `when` that governs it.
    pub fn whens(&self) -> impl Iterator<Item = (Stmt<'a>, Context)> {
        let inherited = self.via.iter().filter_map(|via| via.child("when"));
        let own = match self.kind.is_transparent() {
            true => Context::Parent,
            false => Context::Node,
        };
        inherited
            .map(|when| (when, Context::Parent))
            .chain(self.get("when").map(|when| (when, own)))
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
        self.nodes.push(DraftNode {
            parent,
            rank: id as u32,
            ..node
        });
        match parent {
            Some(parent) => self[parent].children.push(id),
            None => self.templates.push(id),
        }
        id
    }

    pub fn ancestors(&self, id: DraftId) -> impl Iterator<Item = DraftId> {
        std::iter::successors(self[id].parent, |&id| self[id].parent)
    }

    /// `id`, its parent, and so on.
    pub fn lineage(&self, id: DraftId) -> impl Iterator<Item = DraftId> {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    /// Whether `id` can only exist where `when` is true.
    pub fn is_governed_by(&self, id: DraftId, when: Stmt<'a>) -> bool {
        self.lineage(id)
            .any(|id| self[id].whens().any(|(other, _)| other == when))
    }

    /// Removes each node whose parent is removed.
    pub fn hand_down_removal(&mut self) {
        for id in 0..self.nodes.len() {
            if let Some(removal) = self[id].parent.and_then(|parent| self[parent].removal) {
                self[id].removal = Some(removal);
            }
        }
    }

    /// Whether `config` means anything here: it does not in operations and templates.
    pub fn is_in_datastore(&self, id: DraftId) -> bool {
        let mut kinds = self.ancestors(id).map(|above| self[above].kind);
        !kinds.any(|kind| kind.is_operation() || kind == NodeKind::Template)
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
    ) -> Result<Target, String> {
        let own = definitions.module_of(stmt.file);
        let mut found = None;
        let mut flaw = None;
        let mut among = among;
        let trimmed = path.trim_end().strip_suffix('/');
        if trimmed.is_some() {
            flaw = Some("a path cannot end with \"/\"".to_owned());
        }
        for step in trimmed.unwrap_or(path).split('/').map(str::trim) {
            let (prefix, name) = split_prefix(step);
            let module =
                definitions
                    .prefixed_module(stmt.file, prefix)
                    .ok_or_else(|| {
                        match prefix.and_then(|prefix| stmt.file.lost_import(prefix)) {
                            Some(module) => format!("the module {} is not loaded", quoted(module)),
                            None => format!("no import has the prefix of {}", quoted(step)),
                        }
                    })?;
            let mut named: Vec<_> = among
                .iter()
                .copied()
                .filter(|&id| self[id].name == name)
                .collect();
            named.sort_by_key(|&id| !self[id].is_enabled());
            let of_module = |module| named.iter().copied().find(|&id| self[id].module == module);
            // A deviation writes the leaves of another module's list without a prefix.
            let exact = of_module(module).or_else(|| of_module(user).filter(|_| module == own));
            let elsewhere = |id: DraftId| {
                let module = definitions.module_name(self[id].module);
                format!("{} is in the module {module}", quoted(name))
            };
            let id = match (exact, &named[..]) {
                (Some(id), _) => id,
                (None, &[only]) if prefix.is_none() => {
                    flaw = Some(format!("{}, so it needs a prefix", elsewhere(only)));
                    only
                }
                (None, &[first, ..]) => return Err(elsewhere(first)),
                (None, []) => {
                    let hint = suggestion(name, among.iter().map(|&id| self[id].name));
                    return Err(format!("there is no node {}{hint}", quoted(step)));
                }
            };
            found = Some(id);
            among = &self[id].children;
        }
        found
            .map(|id| Target { id, flaw })
            .ok_or_else(|| "the path is empty".to_owned())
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
            let leaf = self
                .follow(
                    &self[list].children,
                    path,
                    stmt,
                    self[list].module,
                    definitions,
                )?
                .accept(stmt, definitions.report);
            let mut between = self.ancestors(leaf).take_while(|&above| above != list);
            let misplaced =
                between.any(|above| stmt.keyword() == "key" || self[above].kind == NodeKind::List);
            if self[leaf].kind != NodeKind::Leaf || misplaced {
                return Err(format!("{} is no leaf of this list", quoted(path)));
            }
            if leaves.contains(&leaf) {
                definitions
                    .report
                    .warning(stmt, format!("{} is named twice", quoted(path)));
            } else {
                leaves.push(leaf);
            }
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
        node.is_enabled()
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
