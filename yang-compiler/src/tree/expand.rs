//! Turning statements into draft nodes: data definitions, `uses` and `augment`.

use yang_schema::{ModuleId, NodeKind};

use super::amend;
use super::draft::{Draft, DraftId, DraftNode, node_kind};
use crate::options::MAX_DEPTH;
use crate::resolve::{Definitions, Features, Special};
use crate::syntax::Stmt;

/// How deep nodes may nest. Codecs recurse this deep on their caller's stack.
const MAX_NODE_DEPTH: usize = 128;

pub struct Expander<'a> {
    definitions: &'a Definitions<'a>,
    features: &'a Features<'a>,
    draft: Draft<'a>,
    open_uses: usize,
}

impl<'a> Expander<'a> {
    pub fn new(
        definitions: &'a Definitions<'a>,
        features: &'a Features<'a>,
        implemented: &[bool],
    ) -> Self {
        Self {
            definitions,
            features,
            draft: Draft::new(definitions, implemented.to_vec()),
            open_uses: 0,
        }
    }

    pub fn expand(mut self, modules: &[ModuleId]) -> Draft<'a> {
        let definitions = self.definitions;
        let mut augments = Vec::new();
        let mut deviations = Vec::new();
        for &module in modules {
            for stmt in definitions.body(module) {
                match (stmt.keyword(), definitions.special(stmt)) {
                    ("augment", _) | (_, Some(Special::AugmentStructure)) => augments.push(stmt),
                    ("deviation", _) => deviations.push(stmt),
                    (_, Some(special @ (Special::YangData | Special::Structure))) => {
                        self.template(stmt, special, module)
                    }
                    _ => self.statement(Draft::ROOT, stmt, module),
                }
            }
        }
        // Only one that a feature turns off can lack the module of its target.
        augments.retain(|&stmt| {
            amend::modules_on_path(stmt, definitions).all(|on| self.draft.implemented[on.index()])
        });
        self.apply_augments(&augments, None, |expander, stmt| {
            amend::absolute_target(&expander.draft, stmt, definitions)
        });
        for deviation in deviations {
            amend::deviate(&mut self.draft, deviation, definitions);
        }
        self.settle();
        self.draft
    }

    fn template(&mut self, stmt: Stmt<'a>, special: Special, module: ModuleId) {
        let root = self.draft.add(
            None,
            DraftNode::new(stmt, NodeKind::Template, stmt.argument(), module),
        );
        match special {
            Special::Structure => self.node(root, stmt, NodeKind::Container, module),
            _ => self.contents(root, stmt, module),
        }
    }

    fn contents(&mut self, parent: DraftId, holder: Stmt<'a>, module: ModuleId) {
        holder
            .children()
            .for_each(|stmt| self.statement(parent, stmt, module));
    }

    fn statement(&mut self, parent: DraftId, stmt: Stmt<'a>, module: ModuleId) {
        match node_kind(stmt.keyword()) {
            // These are made with their operation, whether written or not.
            Some(NodeKind::Input | NodeKind::Output) => {}
            Some(kind) => self.node(parent, stmt, kind, module),
            None if stmt.keyword() == "uses" => self.uses(parent, stmt, module),
            None => {}
        }
    }

    fn node(&mut self, mut parent: DraftId, stmt: Stmt<'a>, kind: NodeKind, module: ModuleId) {
        let report = self.definitions.report;
        if self.draft.ancestors(parent).count() >= MAX_NODE_DEPTH {
            return report.error(
                stmt,
                format!("nodes are nested past the limit of {MAX_NODE_DEPTH}"),
            );
        }
        let holder = self.draft[parent].kind;
        let fits = match kind {
            NodeKind::Case => holder == NodeKind::Choice,
            NodeKind::Input | NodeKind::Output => true,
            NodeKind::Rpc => holder == NodeKind::Root,
            NodeKind::Action => matches!(holder, NodeKind::Container | NodeKind::List),
            NodeKind::Notification => {
                matches!(
                    holder,
                    NodeKind::Container | NodeKind::List | NodeKind::Root
                )
            }
            _ => holder.is_interior() && !matches!(holder, NodeKind::Rpc | NodeKind::Action),
        };
        if !fits {
            return report.error(
                stmt,
                format!(
                    "this {} cannot stand in a {}",
                    kind.keyword(),
                    holder.keyword()
                ),
            );
        }
        let name = if matches!(kind, NodeKind::Input | NodeKind::Output) {
            kind.keyword()
        } else {
            stmt.argument()
        };
        let mut node = DraftNode::new(stmt, kind, name, module);
        node.enabled = self.features.allow(stmt);
        if holder == NodeKind::Choice && kind != NodeKind::Case {
            let case = DraftNode {
                enabled: node.enabled,
                ..DraftNode::new(stmt, NodeKind::Case, name, module)
            };
            parent = self.draft.add(Some(parent), case);
        }
        let defines_nodes = |keyword| {
            node_kind(keyword).is_some() || matches!(keyword, "uses" | "grouping" | "typedef")
        };
        node.properties = stmt
            .children()
            .filter(|child| !defines_nodes(child.keyword()))
            .collect();
        let id = self.draft.add(Some(parent), node);

        if !matches!(kind, NodeKind::Rpc | NodeKind::Action) {
            return self.contents(id, stmt, module);
        }
        for body in [NodeKind::Input, NodeKind::Output] {
            match stmt.child(body.keyword()) {
                Some(written) => self.node(id, written, body, module),
                None => {
                    _ = self
                        .draft
                        .add(Some(id), DraftNode::new(stmt, body, body.keyword(), module))
                }
            }
        }
    }

    /// Adds the nodes that `holder` defines to `parent`, as brought there by `via`.
    fn bring(
        &mut self,
        parent: DraftId,
        holder: Stmt<'a>,
        via: Stmt<'a>,
        module: ModuleId,
    ) -> Vec<DraftId> {
        let first = self.draft[parent].children.len();
        self.contents(parent, holder, module);
        let added = self.draft[parent].children[first..].to_vec();
        let enabled = self.features.allow(via);
        for &id in &added {
            self.draft[id].via.insert(0, via);
            self.draft[id].enabled &= enabled;
        }
        added
    }

    fn uses(&mut self, parent: DraftId, uses: Stmt<'a>, module: ModuleId) {
        let definitions = self.definitions;
        let Some(grouping) = definitions.find(uses, "grouping", uses.argument()) else {
            return;
        };
        if self.open_uses == MAX_DEPTH {
            return definitions.report.error(
                uses,
                format!("groupings are nested past the limit of {MAX_DEPTH}"),
            );
        }
        self.open_uses += 1;
        let added = self.bring(parent, grouping, uses, module);
        let target = |this: &Self, stmt: Stmt<'a>| {
            this.draft
                .follow(&added, stmt.argument(), stmt, module, definitions)
        };
        self.apply_augments(
            &uses.all("augment").collect::<Vec<_>>(),
            Some(module),
            target,
        );
        for refine in uses.all("refine") {
            match target(self, refine) {
                Ok(id) => {
                    self.draft[id].enabled &= self.features.allow(refine);
                    amend::refine(&mut self.draft[id], refine, definitions.report);
                }
                Err(why) => definitions
                    .report
                    .error(refine, format!("cannot refine: {why}")),
            }
        }
        self.open_uses -= 1;
    }

    /// Applies augments in rounds, as one may target what another adds. Their nodes go in the
    /// namespace of `module`, or else of the augment's own module.
    fn apply_augments(
        &mut self,
        augments: &[Stmt<'a>],
        module: Option<ModuleId>,
        target: impl Fn(&Self, Stmt<'a>) -> Result<DraftId, String>,
    ) {
        let report = self.definitions.report;
        let mut pending = augments.to_vec();
        let mut stuck = false;
        while !pending.is_empty() {
            let before = pending.len();
            pending.retain(|&stmt| {
                match target(self, stmt) {
                    Ok(id)
                        if matches!(self.draft[id].kind, NodeKind::Rpc | NodeKind::Action)
                            || !self.draft[id].kind.is_interior() =>
                    {
                        report.error(
                            stmt,
                            format!("a {} cannot be augmented", self.draft[id].kind.keyword()),
                        );
                    }
                    Ok(id) => {
                        _ = self.bring(
                            id,
                            stmt,
                            stmt,
                            module.unwrap_or(self.definitions.module_of(stmt.file)),
                        )
                    }
                    Err(why) if stuck => report.error(stmt, format!("cannot augment: {why}")),
                    Err(_) => return true,
                }
                false
            });
            stuck = pending.len() == before;
        }
    }

    /// Hands `config` and removal down the tree, and puts children in their final order.
    fn settle(&mut self) {
        let draft = &mut self.draft;
        for id in 0..draft.nodes.len() {
            let (config, enabled) = draft[id].parent.map_or((id == Draft::ROOT, true), |p| {
                (draft[p].config, draft[p].enabled)
            });
            draft[id].config =
                config && !draft[id].kind.is_operation() && !draft[id].says("config", "false");
            draft[id].enabled &= enabled;

            // The order in which augments were applied depends on their targets; this does not.
            let mut children = std::mem::take(&mut draft[id].children);
            children.sort_by_key(|&child| {
                let foreign = id == Draft::ROOT || draft[child].module != draft[id].module;
                (
                    draft[child].kind.is_operation(),
                    foreign.then_some(draft[child].module),
                )
            });
            draft[id].children = children;
        }
    }
}
