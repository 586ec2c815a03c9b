//! The rules of RFC 7950 that only the finished tree can show to be broken.

use foldhash::HashMap;
use yang_schema::__private::{quoted, suggestion};
use yang_schema::{ModuleId, NodeKind};

use super::draft::{Draft, DraftId, is_deviated};
use crate::resolve::Definitions;

pub fn check_tree<'a>(draft: &Draft<'a>, definitions: &Definitions<'a>) {
    let checker = Checker { draft, definitions };
    checker.check_names(&draft.templates, &mut HashMap::default());
    for (id, node) in draft
        .nodes
        .iter()
        .enumerate()
        .filter(|(_, node)| node.enabled)
    {
        if node.kind != NodeKind::Case {
            checker.check_names(&node.children, &mut HashMap::default());
        }
        checker.check_properties(id);
        match node.kind {
            NodeKind::List => checker.check_list(id),
            NodeKind::Choice => checker.check_choice(id),
            NodeKind::Action | NodeKind::Notification => checker.check_operation(id),
            _ => {}
        }
    }
}

struct Checker<'a, 'd> {
    draft: &'d Draft<'a>,
    definitions: &'d Definitions<'a>,
}

impl<'a> Checker<'a, '_> {
    /// Nodes share one namespace with those in their sibling choices (6.2.1).
    fn check_names(
        &self,
        siblings: &[DraftId],
        taken: &mut HashMap<(ModuleId, &'a str, bool), DraftId>,
    ) {
        for (id, node) in siblings.iter().map(|&id| (id, &self.draft[id])) {
            let is_choice = node.kind == NodeKind::Choice;
            let alike = taken.insert((node.module, node.name, is_choice), id);
            if let Some(other) = alike.or(taken.get(&(node.module, node.name, !is_choice)).copied())
            {
                // The name of a choice shows in no data, so it only matters to its own siblings.
                let matters =
                    (alike.is_some() && !is_choice) || self.draft[other].parent == node.parent;
                let at = node
                    .via
                    .first()
                    .filter(|via| via.keyword() == "uses")
                    .unwrap_or(&node.stmt);
                let message = format!(
                    "there is already a {} {} here",
                    self.draft[other].kind.keyword(),
                    quoted(node.name)
                );
                self.definitions
                    .report
                    .add(matters, Some((*at).into()), &message);
            }
            if node.kind == NodeKind::Choice {
                node.children
                    .iter()
                    .for_each(|&case| self.check_names(&self.draft[case].children, taken));
            }
        }
    }

    /// Whether `config` means anything here: it does not in operations and templates.
    fn is_in_datastore(&self, id: DraftId) -> bool {
        let mut kinds = self.draft.ancestors(id).map(|above| self.draft[above].kind);
        !kinds.any(|kind| kind.is_operation() || kind == NodeKind::Template)
    }

    fn check_properties(&self, id: DraftId) {
        let node = &self.draft[id];
        let report = self.definitions.report;
        if let Some(config) = node
            .get("config")
            .filter(|config| config.argument() == "true")
            && !node.config
            && self.is_in_datastore(id)
        {
            // A deviation that turns a subtree into state cannot reach each `config true` in it.
            let mut overriding = self
                .draft
                .ancestors(id)
                .filter_map(|above| self.draft[above].get("config"));
            report.add(
                !overriding.any(is_deviated),
                Some(config.into()),
                "\"config true\" cannot stand below \"config false\"",
            );
        }
        if let Some(default) = node.get("default")
            && self.is_conditional_label(id, default.argument())
        {
            report.error(default, "a default cannot depend on an \"if-feature\"");
        }
        let least = node.count("min-elements").unwrap_or(0);
        if let Some(default) = node
            .get("default")
            .filter(|_| node.says("mandatory", "true") || least > 0)
        {
            report.error(
                default,
                format!("a mandatory {} cannot have a default", node.kind.keyword()),
            );
        }
        if let Some(most) = node
            .get("max-elements")
            .filter(|_| node.count("max-elements").is_some_and(|most| most < least))
        {
            report.error(most, format!("this is below the min-elements of {least}"));
        }
        if let Some((&augment, parent)) = node.via.first().zip(node.parent)
            && augment.keyword() == "augment"
            && self.draft[parent].module != node.module
            && node.whens().next().is_none()
            && self.is_mandatory_config(id)
        {
            let message = format!(
                "adding the mandatory node {} to another module needs a \"when\"",
                quoted(node.name)
            );
            report.error(augment, message);
        }
    }

    /// Whether a leaf can exist without the enum or bit `name` of its own type (7.6.4).
    fn is_conditional_label(&self, leaf: DraftId, name: &str) -> bool {
        let mut labels = self.draft[leaf]
            .get("type")
            .into_iter()
            .flat_map(|ty| ty.children());
        let mut nodes = [leaf]
            .into_iter()
            .chain(self.draft.ancestors(leaf))
            .map(|id| &self.draft[id]);
        labels.any(|label| label.argument() == name && label.child("if-feature").is_some())
            && !nodes.any(|node| {
                node.get("if-feature").is_some()
                    || node.via.iter().any(|via| via.child("if-feature").is_some())
            })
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

    fn check_list(&self, id: DraftId) {
        let list = &self.draft[id];
        let report = self.definitions.report;
        if list.config && list.get("key").is_none() {
            report.error(list.stmt, "a list of configuration needs a \"key\"");
        }
        for stmt in list.all("key").chain(list.all("unique")) {
            let leaves = match self.draft.leaves(id, stmt, self.definitions) {
                Ok(leaves) => leaves,
                Err(why) => {
                    report.error(stmt, format!("bad {}: {why}", stmt.keyword()));
                    continue;
                }
            };
            let is_key = stmt.keyword() == "key";
            for leaf in leaves.iter().map(|&leaf| &self.draft[leaf]) {
                let name = quoted(leaf.name);
                if leaf.config
                    != if is_key {
                        list.config
                    } else {
                        self.draft[leaves[0]].config
                    }
                {
                    report.error(stmt, format!("{name} mixes state with configuration here"));
                }
                let conditional = leaf.whens().next().is_some() || leaf.get("if-feature").is_some();
                if is_key && conditional && leaf.stmt.file.is_version_1_1 {
                    report.error(
                        leaf.stmt,
                        "a key cannot depend on a \"when\" or an \"if-feature\"",
                    );
                } else if is_key && !leaf.enabled {
                    report.warning(
                        stmt,
                        format!("the key {name} is disabled, but its list keeps it"),
                    );
                }
            }
        }
    }

    fn check_choice(&self, id: DraftId) {
        let choice = &self.draft[id];
        let report = self.definitions.report;
        let Some(default) = choice.get("default") else {
            return;
        };
        let Some(case) = self.draft.default_case(id) else {
            let hint = suggestion(
                default.argument(),
                choice.children.iter().map(|&case| self.draft[case].name),
            );
            return report.error(
                default,
                format!("there is no case {}{hint}", quoted(default.argument())),
            );
        };
        if let Some(&mandatory) = self.draft[case]
            .children
            .iter()
            .find(|&&child| self.draft.is_mandatory(child))
        {
            report.error(
                default,
                format!(
                    "a default case cannot hold the mandatory node {}",
                    quoted(self.draft[mandatory].name)
                ),
            );
        }
    }

    fn check_operation(&self, id: DraftId) {
        let node = &self.draft[id];
        let mut above = self.draft.ancestors(id).map(|above| &self.draft[above]);
        let place = if !self.is_in_datastore(id) {
            "an operation, a notification or a structure"
        } else if above.any(|above| above.kind == NodeKind::List && above.get("key").is_none()) {
            "a list without keys"
        } else {
            return;
        };
        self.definitions.report.error(
            node.stmt,
            format!("this {} cannot stand inside {place}", node.kind.keyword()),
        );
    }
}
