//! The rules of RFC 7950 that only the finished tree can show to be broken.

use foldhash::HashMap;
use yang_schema::__private::{quoted, suggestion};
use yang_schema::{ModuleId, NodeKind};

use super::draft::{Draft, DraftId, Removal, is_deviated};
use super::status;
use crate::resolve::{Definitions, Special};
use crate::syntax::{Stmt, grammar};

/// Checks the tree, and mends it so that it keeps the rules.
pub fn check_tree<'a>(draft: &mut Draft<'a>, definitions: &Definitions<'a>) {
    let mut checker = Checker {
        draft,
        definitions,
        mends: Vec::new(),
    };
    checker.check_names(&draft.templates, &mut HashMap::default());
    for (id, node) in draft.nodes.iter().enumerate() {
        // What a device does not support is often left half deviated.
        if matches!(node.removal, Some(Removal::Deviation(_))) {
            continue;
        }
        if node.kind != NodeKind::Case {
            checker.check_names(&node.children, &mut HashMap::default());
        }
        checker.check_config(id);
        checker.check_counts(id);
        checker.check_augmenting(id);
        match node.kind {
            NodeKind::List => checker.check_list(id),
            NodeKind::Choice => checker.check_choice(id),
            NodeKind::Action | NodeKind::Notification => checker.check_operation(id),
            NodeKind::Template => checker.check_template(id),
            _ => {}
        }
    }
    for (id, mend) in checker.mends {
        match mend {
            Mend::Remove => draft[id].remove(Some(Removal::Flaw)),
            Mend::Drop(property) => draft[id].properties.retain(|&other| other != property),
            Mend::MakeConfig => draft[id].config = true,
        }
    }
    draft.hand_down_removal();
}

/// A change to one node.
enum Mend<'a> {
    Remove,
    Drop(Stmt<'a>),
    MakeConfig,
}

/// The nodes that have taken each name. A choice is kept apart from the other kinds.
type Names<'a> = HashMap<(ModuleId, &'a str, Option<NodeKind>), DraftId>;

struct Checker<'a, 'd> {
    draft: &'d Draft<'a>,
    definitions: &'d Definitions<'a>,
    mends: Vec<(DraftId, Mend<'a>)>,
}

impl<'a> Checker<'a, '_> {
    /// Reports a doubt about the node `id`. There is none if the node is not in the schema anyway.
    fn doubt(&mut self, id: DraftId, at: Stmt<'a>, message: impl AsRef<str>, mend: Mend<'a>) {
        let node = &self.draft[id];
        let report = self.definitions.report;
        let casualty = match mend {
            Mend::Drop(property) => format!("this {}", property.keyword()),
            _ => format!("the {} {}", node.kind.keyword(), quoted(node.name)),
        };
        match node.is_enabled() {
            true => report.doubt(at, message, casualty),
            false => report.warning(at, message),
        }
        self.mends.push((id, mend));
    }

    /// Nodes share one namespace with those in their sibling choices (6.2.1).
    fn check_names(&mut self, siblings: &[DraftId], taken: &mut Names<'a>) {
        let draft = self.draft;
        for &id in siblings {
            let node = &draft[id];
            let (own_set, other_set) = match node.kind {
                NodeKind::Choice => (Some(NodeKind::Choice), None),
                _ => (None, Some(NodeKind::Choice)),
            };
            let holder = taken.entry((node.module, node.name, own_set)).or_insert(id);
            let alike = Some(*holder).filter(|&holder| holder != id);
            if !draft[*holder].is_enabled() {
                *holder = id;
            }
            let rival = alike.or(taken.get(&(node.module, node.name, other_set)).copied());
            let is_removed = rival.is_some_and(|other| self.clash(id, other));
            if node.kind == NodeKind::Choice && !is_removed {
                for &case in &node.children {
                    self.check_names(&draft[case].children, taken);
                }
            }
        }
    }

    /// Reports that `id` has the name of `other`, and says whether it is removed for that.
    fn clash(&mut self, id: DraftId, other: DraftId) -> bool {
        let node = &self.draft[id];
        let rival = &self.draft[other];
        let uses = node.via.first().filter(|via| via.keyword() == "uses");
        let at = *uses.unwrap_or(&node.stmt);
        let message = format!(
            "there is already a {} {} here",
            rival.kind.keyword(),
            quoted(node.name)
        );
        let are_siblings = rival.parent == node.parent;
        // The name of a choice shows in no data, so it only matters to its own siblings.
        let is_visible = node.kind != NodeKind::Choice && rival.kind != NodeKind::Choice;
        if !rival.is_enabled() || !node.is_enabled() || !(are_siblings || is_visible) {
            self.definitions.report.warning(at, message);
            return false;
        }
        if are_siblings && self.repeats(id, other) {
            self.definitions.report.warning(at, message);
            self.mends.push((id, Mend::Remove));
        } else {
            self.doubt(id, at, message, Mend::Remove);
        }
        true
    }

    /// Whether `id` says just what `other` does, as when one grouping is used twice.
    fn repeats(&self, id: DraftId, other: DraftId) -> bool {
        let [node, other] = [id, other].map(|id| &self.draft[id]);
        let [rules, other_rules] = [node, other].map(|node| {
            let own = node
                .properties
                .iter()
                .copied()
                .filter(|stmt| !grammar::is_documentation(stmt.keyword()));
            Vec::from_iter(own.chain(node.whens().map(|(when, _)| when)))
        });
        (node.kind, node.name, node.module) == (other.kind, other.name, other.module)
            && node.is_enabled() == other.is_enabled()
            && rules.len() == other_rules.len()
            && rules
                .iter()
                .zip(other_rules)
                .all(|(rule, other)| rule.says_the_same_as(other))
            && node.children.len() == other.children.len()
            && node
                .children
                .iter()
                .zip(&other.children)
                .all(|(&a, &b)| self.repeats(a, b))
    }

    fn check_config(&self, id: DraftId) {
        let node = &self.draft[id];
        let mut above = self.draft.ancestors(id);
        if let Some(config) = node
            .get("config")
            .filter(|config| config.argument() == "true")
            && above.any(|above| self.draft[above].says("config", "false"))
            && self.draft.is_in_datastore(id)
        {
            let message = "\"config true\" cannot stand below \"config false\", so this is state";
            self.definitions.report.warning(config, message);
        }
    }

    fn check_counts(&mut self, id: DraftId) {
        let node = &self.draft[id];
        let least = node.count("min-elements").unwrap_or(0);
        let demand = match least {
            0 => node
                .get("mandatory")
                .filter(|stmt| stmt.argument() == "true"),
            _ => node.get("min-elements"),
        };
        let is_amendment = |stmt: Stmt<'a>| stmt.parent() != Some(node.stmt);
        for (default, demand) in node
            .all("default")
            .filter_map(|default| Some((default, demand?)))
        {
            let message = format!("a mandatory {} cannot have a default", node.kind.keyword());
            // A refine or deviation that demands a value overrules the default that it forgot.
            if is_amendment(demand) && !is_amendment(default) {
                self.definitions
                    .report
                    .warning(demand, format!("{message}, so that is dropped"));
                self.mends.push((id, Mend::Drop(default)));
            } else {
                self.doubt(id, default, message, Mend::Drop(default));
            }
        }
        if let Some(most) = node.get("max-elements")
            && node.count("max-elements").is_some_and(|most| most < least)
        {
            self.doubt(
                id,
                most,
                format!("this is below the min-elements of {least}"),
                Mend::Drop(most),
            );
        }
    }

    /// RFC 7950 7.17 and RFC 6020 7.15. The node is added as it is written.
    fn check_augmenting(&self, id: DraftId) {
        let node = &self.draft[id];
        if let Some((&augment, parent)) = node.via.first().zip(node.parent)
            && augment.keyword() == "augment"
            && self.draft[parent].module != node.module
            && self.is_mandatory_config(id)
        {
            let need = match (node.whens().next(), augment.file.is_version_1_1) {
                (Some(_), true) => return,
                (Some(_), false) => "\"yang-version 1.1\"",
                (None, _) => "a \"when\"",
            };
            let name = quoted(node.name);
            let message =
                format!("adding the mandatory node {name} to another module needs {need}");
            self.definitions.report.warning(augment, message);
        }
    }

    /// Whether its own module, and no other's augment or deviation, makes it so.
    fn is_mandatory_config(&self, id: DraftId) -> bool {
        let node = &self.draft[id];
        let mut own = node
            .children
            .iter()
            .filter(|&&child| self.draft[child].module == node.module);
        node.config
            && self.draft.is_mandatory(id)
            && !node
                .all("mandatory")
                .chain(node.all("min-elements"))
                .any(is_deviated)
            && (node.kind != NodeKind::Container
                || own.any(|&child| self.is_mandatory_config(child)))
    }

    fn check_list(&mut self, id: DraftId) {
        let draft = self.draft;
        let list = &draft[id];
        if list.config && list.get("key").is_none() {
            self.doubt(
                id,
                list.stmt,
                "a list of configuration needs a \"key\"",
                Mend::Remove,
            );
        }
        for stmt in list.all("key").chain(list.all("unique")) {
            let is_key = stmt.keyword() == "key";
            let leaves = match draft.leaves(id, stmt, self.definitions) {
                Ok(leaves) => leaves,
                Err(why) => {
                    // State can be read without keys.
                    let mend = if is_key && list.config {
                        Mend::Remove
                    } else {
                        Mend::Drop(stmt)
                    };
                    self.doubt(id, stmt, format!("bad {}: {why}", stmt.keyword()), mend);
                    continue;
                }
            };
            for &leaf in &leaves {
                status::check_node(draft, stmt, id, leaf, self.definitions.report);
                if is_key {
                    self.check_key(id, stmt, leaf);
                } else if draft[leaf].config != draft[leaves[0]].config {
                    let message = format!(
                        "{} mixes state with configuration here",
                        quoted(draft[leaf].name)
                    );
                    self.definitions.report.warning(stmt, message);
                }
            }
        }
    }

    /// A list cannot do without a key, so whatever says otherwise can only be ignored.
    fn check_key(&mut self, list: DraftId, key: Stmt<'a>, id: DraftId) {
        let report = self.definitions.report;
        let leaf = &self.draft[id];
        let name = quoted(leaf.name);
        if self.draft[list].config && !leaf.config {
            let message =
                format!("the key {name} mixes state with configuration, and stays configuration");
            report.warning(leaf.get("config").unwrap_or(key), message);
            self.mends.push((id, Mend::MakeConfig));
        }
        let is_conditional = leaf.whens().next().is_some() || leaf.get("if-feature").is_some();
        if is_conditional && leaf.stmt.file.is_version_1_1 {
            report.warning(
                leaf.stmt,
                "a key cannot depend on a \"when\" or an \"if-feature\"",
            );
        } else if self.draft[list].is_enabled() && !leaf.is_enabled() {
            report.warning(
                key,
                format!("the key {name} is disabled, but its list keeps it"),
            );
        }
    }

    fn check_choice(&mut self, id: DraftId) {
        let draft = self.draft;
        let Some(default) = draft[id].get("default") else {
            return;
        };
        let problem = match draft.default_case(id) {
            None => {
                let cases = draft[id].children.iter().map(|&case| draft[case].name);
                let hint = suggestion(default.argument(), cases);
                format!("there is no case {}{hint}", quoted(default.argument()))
            }
            Some(case) => match draft[case]
                .children
                .iter()
                .find(|&&child| draft.is_mandatory(child))
            {
                Some(&child) => format!(
                    "a default case cannot hold the mandatory node {}",
                    quoted(draft[child].name)
                ),
                None => return,
            },
        };
        self.doubt(id, default, problem, Mend::Drop(default));
    }

    fn check_operation(&mut self, id: DraftId) {
        let draft = self.draft;
        let mut above = draft.ancestors(id).map(|above| &draft[above]);
        let place = if !draft.is_in_datastore(id) {
            "an operation, a notification or a structure"
        } else if above.any(|above| above.kind == NodeKind::List && above.get("key").is_none()) {
            "a list without keys"
        } else {
            return;
        };
        let message = format!(
            "this {} cannot stand inside {place}",
            draft[id].kind.keyword()
        );
        self.doubt(id, draft[id].stmt, message, Mend::Remove);
    }

    /// RFC 8040 8.
    fn check_template(&self, id: DraftId) {
        let stmt = self.draft[id].stmt;
        if self.definitions.special(stmt) == Some(Special::YangData)
            && !self.holds_one_container(id)
        {
            self.definitions
                .report
                .warning(stmt, "a yang-data must result in exactly one container");
        }
    }

    fn holds_one_container(&self, id: DraftId) -> bool {
        let &[only] = &self.draft[id].children[..] else {
            return false;
        };
        let only = &self.draft[only];
        match only.kind {
            NodeKind::Choice => only
                .children
                .iter()
                .all(|&case| self.holds_one_container(case)),
            kind => kind == NodeKind::Container,
        }
    }
}
