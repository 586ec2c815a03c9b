//! Turning statements into draft nodes: data definitions, `uses` and `augment`.

use std::ops::Range;

use foldhash::HashSet;
use yang_schema::{ModuleId, NodeKind};

use super::amend;
use super::deviate;
use super::draft::{Draft, DraftId, DraftNode, Removal, Target, node_kind};
use super::survey::Groupings;
use crate::options::MAX_DEPTH;
use crate::resolve::{Definitions, Features, Special};
use crate::syntax::{Stmt, grammar};

/// How deep nodes may nest. Codecs recurse this deep on their caller's stack.
const MAX_NODE_DEPTH: usize = 128;

pub struct Expander<'a, 'g> {
    definitions: &'a Definitions<'a>,
    features: &'a Features<'a>,
    groupings: &'g Groupings<'a>,
    draft: Draft<'a>,
    open_uses: usize,
    /// The groupings that have been expanded.
    used: HashSet<Stmt<'a>>,
    /// The nodes that each top-level augment has added.
    augmented: Vec<(Stmt<'a>, Range<DraftId>)>,
}

/// What expanding gives.
pub struct Expansion<'a> {
    pub draft: Draft<'a>,
    pub used_groupings: HashSet<Stmt<'a>>,
    /// The top-level augments that a feature turns off, and that have no target in the draft.
    pub skipped_augments: Vec<Stmt<'a>>,
}

impl<'a, 'g> Expander<'a, 'g> {
    pub fn new(
        definitions: &'a Definitions<'a>,
        features: &'a Features<'a>,
        groupings: &'g Groupings<'a>,
        implemented: &[bool],
    ) -> Self {
        Self {
            definitions,
            features,
            groupings,
            draft: Draft::new(definitions, implemented.to_vec()),
            open_uses: 0,
            used: HashSet::default(),
            augmented: Vec::new(),
        }
    }

    pub fn expand(mut self, modules: &[ModuleId]) -> Expansion<'a> {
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
        let (augments, skipped_augments): (Vec<_>, Vec<_>) =
            augments.into_iter().partition(|&stmt| {
                amend::modules_on_path(stmt, definitions)
                    .all(|on| self.draft.implemented[on.index()])
            });
        self.apply_augments(&augments, None, |expander, stmt| {
            amend::absolute_target(&expander.draft, stmt, definitions)
        });
        self.rank_augments();
        deviate::apply_all(&mut self.draft, deviations, definitions);
        self.finish(skipped_augments)
    }

    /// An augment may have been applied late, waiting for its target. Its nodes rank as written.
    fn rank_augments(&mut self) {
        let first = self.augmented.first().map_or(0, |(_, nodes)| nodes.start);
        self.augmented
            .sort_by_key(|(augment, _)| (augment.file.id, augment.offset()));
        let nodes = self.augmented.iter().flat_map(|(_, nodes)| nodes.clone());
        for (id, rank) in nodes.zip(first as u32..) {
            self.draft[id].rank = rank;
        }
    }

    /// Expands groupings that nothing uses, each into a container that is in no tree.
    pub fn expand_unused(mut self, groupings: &[Stmt<'a>]) -> Expansion<'a> {
        for &grouping in groupings {
            let module = self.definitions.module_of(grouping.file);
            let mut holder = DraftNode::new(grouping, NodeKind::Container, "", module);
            holder.removal = Some(Removal::Unused);
            self.draft.nodes.push(holder);
            self.contents(self.draft.nodes.len() - 1, grouping, module);
        }
        self.finish(Vec::new())
    }

    fn finish(mut self, skipped_augments: Vec<Stmt<'a>>) -> Expansion<'a> {
        self.settle();
        Expansion {
            draft: self.draft,
            used_groupings: self.used,
            skipped_augments,
        }
    }

    /// The removal that an `if-feature` of `stmt` asks for.
    fn objection(&self, stmt: Stmt<'a>) -> Option<Removal<'a>> {
        self.features.objection(stmt).map(Removal::Feature)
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
            let message = format!(
                "this {} cannot stand in a {}",
                kind.keyword(),
                holder.keyword()
            );
            return report.doubt(stmt, message, format_args!("this {}", kind.keyword()));
        }
        let name = if matches!(kind, NodeKind::Input | NodeKind::Output) {
            kind.keyword()
        } else {
            stmt.argument()
        };
        let mut node = DraftNode::new(stmt, kind, name, module);
        node.removal = self.objection(stmt);
        if holder == NodeKind::Choice && kind != NodeKind::Case {
            let case = DraftNode {
                removal: node.removal,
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
        let removal = self.objection(via);
        for &id in &added {
            self.draft[id].via.insert(0, via);
            self.draft[id].remove(removal);
        }
        added
    }

    fn uses(&mut self, parent: DraftId, uses: Stmt<'a>, module: ModuleId) {
        let definitions = self.definitions;
        let Some(grouping) = definitions.find(uses, "grouping", uses.argument()) else {
            return;
        };
        if self.groupings.closes_cycle(uses) {
            return;
        }
        self.used.insert(grouping);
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
                Ok(target) => {
                    let id = target.accept(refine, definitions.report);
                    let removal = self.objection(refine);
                    self.draft[id].remove(removal);
                    amend::refine(&mut self.draft[id], refine, definitions.report);
                }
                Err(why) => amend::report_missed(refine, &why, definitions.report),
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
        target: impl Fn(&Self, Stmt<'a>) -> Result<Target, String>,
    ) {
        let report = self.definitions.report;
        let mut pending = augments.to_vec();
        let mut idle_rounds = 0;
        while !pending.is_empty() {
            let before = pending.len();
            // A flawed path waits until no other augment can add the node that it names as written.
            pending.retain(|&stmt| {
                match target(self, stmt) {
                    Ok(found) if found.flaw.is_none() || idle_rounds > 0 => {
                        self.augment(found.accept(stmt, report), stmt, module);
                    }
                    Err(why) if idle_rounds > 1 => amend::report_missed(stmt, &why, report),
                    _ => return true,
                }
                false
            });
            idle_rounds = if pending.len() == before {
                idle_rounds + 1
            } else {
                0
            };
        }
    }

    fn augment(&mut self, target: DraftId, stmt: Stmt<'a>, module: Option<ModuleId>) {
        let kind = self.draft[target].kind;
        if kind.is_interior() && !matches!(kind, NodeKind::Rpc | NodeKind::Action) {
            let module = module.unwrap_or(self.definitions.module_of(stmt.file));
            let first = self.draft.nodes.len();
            self.bring(target, stmt, stmt, module);
            if stmt
                .parent()
                .is_some_and(|holder| holder.parent().is_none())
            {
                self.augmented.push((stmt, first..self.draft.nodes.len()));
            }
            return;
        }
        let report = self.definitions.report;
        let message = format!("this {} cannot be augmented", kind.keyword());
        match stmt
            .children()
            .any(|child| grammar::brings_nodes(child.keyword()))
        {
            true => report.doubt(stmt, message, "this augment"),
            false => report.warning(stmt, message),
        }
    }

    /// Hands `config` and removal down the tree, and puts children in their final order.
    fn settle(&mut self) {
        self.draft.hand_down_removal();
        let draft = &mut self.draft;
        for id in 0..draft.nodes.len() {
            let config = draft[id]
                .parent
                .map_or(id == Draft::ROOT, |parent| draft[parent].config);
            draft[id].config =
                config && !draft[id].kind.is_operation() && !draft[id].says("config", "false");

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
