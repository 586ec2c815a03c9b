//! Giving each leaf its type, with its leafrefs followed to their targets (RFC 7950 9.9).

use yang_schema::__private::ast::{Expr, Function, Operator, Path, Start, Test};
use yang_schema::__private::{quoted, split_prefix};
use yang_schema::{ModuleId, NodeId, NodeKind, Type, TypeId, TypeKind};

use super::draft::{Draft, DraftId, is_deviated};
use super::paths::{Origin, Paths, Reached};
use super::status;
use crate::options::MAX_DEPTH;
use crate::resolve::{Definitions, Identities, Types, casualty};
use crate::syntax::Stmt;

/// The runtime follows a chain of leafrefs by recursion, on its caller's stack.
const MAX_CHAIN: usize = 64;

/// Where a `path` leads from one leaf.
struct Resolved {
    target: DraftId,
    /// The module of the names that have no prefix.
    module: ModuleId,
}

pub struct Leafrefs<'a, 'd> {
    draft: &'d Draft<'a>,
    definitions: &'d Definitions<'a>,
    node_ids: &'d [NodeId],
    pub types: &'d mut Types<'a>,
    pub paths: Paths<'a, 'd>,
    leaf_types: Vec<Option<TypeId>>,
    /// The length of the longest chain of leafrefs from each leaf.
    chains: Vec<usize>,
    open: Vec<DraftId>,
}

impl<'a, 'd> Leafrefs<'a, 'd> {
    pub fn new(
        draft: &'d Draft<'a>,
        definitions: &'d Definitions<'a>,
        identities: &'d Identities<'a>,
        node_ids: &'d [NodeId],
        types: &'d mut Types<'a>,
    ) -> Self {
        let leaf_types = vec![None; draft.nodes.len()];
        let chains = vec![0; draft.nodes.len()];
        let paths = Paths::new(draft, definitions, identities);
        Self {
            draft,
            definitions,
            node_ids,
            types,
            paths,
            leaf_types,
            chains,
            open: Vec::new(),
        }
    }

    /// The type of a leaf or leaf-list.
    pub fn type_of(&mut self, leaf: DraftId) -> TypeId {
        if let Some(known) = self.leaf_types[leaf] {
            return known;
        }
        self.open.push(leaf);
        let node = &self.draft[leaf];
        let replaced = node
            .replaced
            .iter()
            .rev()
            .copied()
            .filter(|stmt| stmt.keyword() == "type");
        let mut ty = Types::BROKEN;
        // If a deviation's type is faulty, the leaf keeps the one that it had.
        for stmt in node.get("type").into_iter().chain(replaced) {
            let declared = self.types.resolve(stmt);
            if let Some(bound) = declared.and_then(|declared| self.bind(declared, leaf)) {
                ty = bound;
                break;
            }
            let report = self.definitions.report;
            if is_deviated(stmt)
                && node.is_enabled()
                && !report.has_doubt_within(&stmt.whole_span())
            {
                report.consequence(stmt, "it is faulty", casualty(stmt));
            }
        }
        self.open.pop();
        *self.leaf_types[leaf].insert(ty)
    }

    /// `declared` as it is at `leaf`.
    fn bind(&mut self, declared: TypeId, leaf: DraftId) -> Option<TypeId> {
        let mut inherited = self.types.inherited(declared).clone();
        if !inherited.has_leafref {
            return Some(declared);
        }
        let mut ty = Type::default();
        ty.kind = match self.types[declared].kind.clone() {
            TypeKind::Union(union) => {
                let members = union.members.iter();
                let members: Vec<_> = members
                    .filter_map(|&member| self.bind(member, leaf))
                    .collect();
                if members.is_empty() {
                    return None;
                }
                let node = &self.draft[leaf];
                let report = self.definitions.report;
                if members.len() < union.members.len()
                    && node.is_enabled()
                    && !report.has_doubt_within(&node.stmt.whole_span())
                {
                    report.consequence(
                        node.stmt,
                        "it is a faulty leafref",
                        "a member of this union",
                    );
                }
                self.types.union(self.draft[leaf].stmt, members)?
            }
            TypeKind::Leafref {
                require_instance, ..
            } => {
                let stmt = inherited.path?;
                let Resolved { target, module } = self.resolve(stmt, leaf)?;
                let needs_state =
                    require_instance && self.draft[leaf].config && !self.draft[target].config;
                if needs_state && self.draft[leaf].is_enabled() && self.draft[target].is_enabled() {
                    let name = quoted(self.draft[target].name);
                    let message = format!(
                        "configuration cannot require an instance of {name}, which is state, so none is required"
                    );
                    self.definitions.report.warning(stmt, message);
                }
                self.check_target(stmt, leaf, target);
                let target_type = self.type_of(target);
                self.chains[leaf] = self.chains[leaf].max(self.chains[target] + 1);
                if self.chains[leaf] > MAX_CHAIN {
                    self.definitions.report.error(
                        stmt,
                        format!("leafrefs are chained past the limit of {MAX_CHAIN}"),
                    );
                    return None;
                }
                inherited.is_secret |= self.types.inherited(target_type).is_secret;
                let path = self.paths.intern(stmt, module)?;
                let target = Some(self.node_ids[target]);
                (target_type != Types::BROKEN).then_some(TypeKind::Leafref {
                    path,
                    require_instance: require_instance && !needs_state,
                    target,
                    target_type,
                })?
            }
            _ => return Some(declared),
        };
        inherited.has_leafref = false;
        Some(self.types.add(ty, inherited))
    }

    /// `None` after reporting why `stmt`, a `path`, leads to no leaf.
    fn resolve(&mut self, stmt: Stmt<'a>, leaf: DraftId) -> Option<Resolved> {
        let report = self.definitions.report;
        let problem = match self.target(stmt, leaf)? {
            Ok(found) if self.open.contains(&found.target) => {
                "leafrefs lead to each other in a cycle".to_owned()
            }
            Ok(_) if self.open.len() > MAX_DEPTH => {
                report.error(
                    stmt,
                    format!("leafrefs are chained past the limit of {MAX_CHAIN}"),
                );
                return None;
            }
            Ok(found) => return Some(found),
            Err(why) => why,
        };
        let node = &self.draft[leaf];
        if node.is_enabled() {
            let message = format!("bad path for {}: {problem}", quoted(node.name));
            let in_typedef = stmt.ancestors().any(|above| above.keyword() == "typedef");
            let casualty = if in_typedef {
                "each such leafref".to_owned()
            } else {
                casualty(stmt)
            };
            report.doubt(stmt, message, casualty);
        }
        None
    }

    /// Warns of a target that gives the leaf its type, but is not there whenever the leaf is.
    fn check_target(&self, stmt: Stmt<'a>, leaf: DraftId, target: DraftId) {
        if !self.draft[leaf].is_enabled() {
            return;
        }
        let report = self.definitions.report;
        let name = quoted(self.draft[target].name);
        if !self.draft[target].is_enabled() {
            report.warning(
                stmt,
                format!("the target {name} is disabled, so no instance of it is required"),
            );
        } else if !self.is_accessible(target, leaf) {
            report.warning(
                stmt,
                format!("the target {name} is in another operation or notification"),
            );
        } else if let Some(feature) = self.further_feature(leaf, target) {
            let message = format!(
                "the target {name} depends on the feature {}, but this leafref does not",
                quoted(feature)
            );
            report.warning(stmt, message);
        }
        status::check_node(self.draft, stmt, leaf, target, report);
    }

    /// A feature that `target` depends on and `leaf` does not, which RFC 7950 9.9 forbids.
    fn further_feature(&self, leaf: DraftId, target: DraftId) -> Option<&'a str> {
        let draft = self.draft;
        let conditions = |id| {
            draft
                .lineage(id)
                .flat_map(move |id| draft[id].if_features())
        };
        let names = |condition: Stmt<'a>| {
            let words = condition
                .argument()
                .split(|c: char| c.is_whitespace() || c == '(' || c == ')');
            words.filter(|word| !matches!(*word, "" | "and" | "or" | "not"))
        };
        // Only a condition of one feature is sure to be needed.
        let needed =
            conditions(target).filter(|&condition| names(condition).eq([condition.argument()]));
        let mut own: Vec<Stmt<'a>> = Vec::new();
        let mut pending: Vec<_> = conditions(leaf).collect();
        while let Some(condition) = pending.pop() {
            for feature in names(condition)
                .filter_map(|name| self.definitions.find(condition, "feature", name))
            {
                if !own.contains(&feature) {
                    own.push(feature);
                    pending.extend(feature.all("if-feature"));
                }
            }
        }
        let mut needed = needed.map(|condition| split_prefix(condition.argument()).1);
        needed.find(|name| own.iter().all(|feature| feature.argument() != *name))
    }

    /// An operation or notification is only in the tree of its own expressions (RFC 7950 6.4.1).
    fn is_accessible(&self, target: DraftId, leaf: DraftId) -> bool {
        let operation = |id| {
            self.draft
                .ancestors(id)
                .find(|&id| self.draft[id].kind.is_operation())
        };
        operation(target).is_none_or(|around| operation(leaf) == Some(around))
    }

    /// Where the `path` leads from `leaf`, or why nowhere. `None` after a syntax error.
    fn target(&mut self, stmt: Stmt<'a>, leaf: DraftId) -> Option<Result<Resolved, String>> {
        // YANG 1.1 reads a bare name in the leaf's module; 1.0 was also read as the typedef's.
        let mut first_problem = None;
        for module in [
            self.draft[leaf].module,
            self.definitions.module_of(stmt.file),
        ] {
            let expression = self.paths.parse(stmt, module)?;
            let problem = match self.follow(&expression.expr, leaf) {
                Ok(Some(target)) => match self.draft[target].kind {
                    NodeKind::Leaf | NodeKind::LeafList => {
                        if let Err(flaw) = self.check_predicates(&expression.expr, leaf) {
                            self.definitions.report.warning(stmt, flaw);
                        }
                        return Some(Ok(Resolved { target, module }));
                    }
                    kind => format!("it leads to a {}, not a leaf", kind.keyword()),
                },
                Ok(None) => "it does not lead to one node of the schema".to_owned(),
                Err(why) => why,
            };
            first_problem.get_or_insert(problem);
        }
        first_problem.map(Err)
    }

    /// A predicate tests a key of a list, and each key once (RFC 7950 9.9.2). Any other still
    /// works as XPath.
    fn check_predicates(&mut self, expr: &Expr, leaf: DraftId) -> Result<(), String> {
        let Expr::Path(path) = expr else {
            return Ok(());
        };
        let origin = Origin {
            current: leaf,
            holder: leaf,
        };
        for (index, step) in path
            .steps
            .iter()
            .enumerate()
            .filter(|(_, step)| !step.predicates.is_empty())
        {
            let tested: Option<Vec<_>> = step.predicates.iter().map(tested_key).collect();
            let tested = tested
                .ok_or("a predicate of a path must have the form [key = current()/../leaf]")?;
            let so_far = Path {
                start: path.start.clone(),
                steps: path.steps[..=index].to_vec(),
            };
            let Ok(Some(list)) = self.paths.walk(&so_far, Some(leaf), origin) else {
                continue;
            };
            let list = &self.draft[list];
            let keys = list
                .get("key")
                .map_or("", Stmt::argument)
                .split_whitespace();
            for (position, name) in tested.iter().enumerate() {
                let quoted_names = [*name, list.name].map(quoted);
                let [key, list_name] = &quoted_names;
                if !keys.clone().any(|key| split_prefix(key).1 == *name) {
                    return Err(format!(
                        "a predicate must test a key, and {key} is none of the {} {list_name}",
                        list.kind.keyword()
                    ));
                }
                if tested[..position].contains(name) {
                    return Err(format!("the key {key} is tested twice"));
                }
            }
        }
        Ok(())
    }

    fn follow(&mut self, expr: &Expr, leaf: DraftId) -> Reached {
        let Expr::Path(path) = expr else {
            return Ok(None);
        };
        let origin = Origin {
            current: leaf,
            holder: leaf,
        };
        // `deref(…)/../x` is not in the grammar of a path, but vendors write it.
        if let Start::Filter(first, _) = &path.start
            && let Expr::Call(Function::Deref, arguments) = &**first
        {
            let Some(reference) = self.follow(&arguments[0], leaf)? else {
                return Ok(None);
            };
            if self.open.contains(&reference) || self.open.len() > MAX_DEPTH {
                return Err("leafrefs lead to each other in a cycle".to_owned());
            }
            let ty = self.type_of(reference);
            let TypeKind::Leafref { target, .. } = self.types[ty].kind else {
                return Ok(None);
            };
            let start = self.node_ids.iter().position(|&id| Some(id) == target);
            return self.paths.walk(
                &Path {
                    start: Start::Context,
                    steps: path.steps.clone(),
                },
                start,
                origin,
            );
        }
        // A predicate chooses among instances, so a flaw in it cannot change the type.
        self.paths.walk(path, Some(leaf), origin).or_else(|why| {
            let mut bare = path.clone();
            bare.steps
                .iter_mut()
                .for_each(|step| step.predicates.clear());
            let reached = self.paths.walk(&bare, Some(leaf), origin)?;
            if self.draft[leaf].is_enabled() {
                self.definitions.report.warning(
                    self.draft[leaf].stmt,
                    format!("a predicate of its path names a missing node: {why}"),
                );
            }
            Ok(reached)
        })
    }
}

/// The name that a `path-predicate` tests (RFC 7950 14), if it has that form.
fn tested_key(predicate: &Expr) -> Option<&str> {
    let Expr::Binary(Operator::Equal, sides) = predicate else {
        return None;
    };
    let [
        Expr::Path(key),
        Expr::Path(Path {
            start: Start::Filter(first, _),
            ..
        }),
    ] = &**sides
    else {
        return None;
    };
    match (&key.start, &key.steps[..], &**first) {
        (Start::Context, [step], Expr::Call(Function::Current, _)) => match &step.test {
            Test::Name(_, name) => Some(name),
            _ => None,
        },
        _ => None,
    }
}
