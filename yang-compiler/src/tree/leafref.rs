//! Giving each leaf its type, with its leafrefs followed to their targets (RFC 7950 9.9).

use foldhash::HashSet;
use yang_schema::__private::ast::{Expr, Function, Operator, Path, Start};
use yang_schema::__private::{parse_xpath, quoted};
use yang_schema::{ModuleId, NodeId, NodeKind, Type, TypeId, TypeKind};

use super::draft::{Draft, DraftId};
use super::paths::{Paths, Reached};
use crate::options::MAX_DEPTH;
use crate::resolve::{Definitions, Types};
use crate::syntax::Stmt;

/// The modules that the leafrefs of enabled nodes point into.
pub fn referenced_modules<'a>(
    draft: &Draft<'a>,
    definitions: &Definitions<'a>,
    types: &mut Types<'a>,
) -> Vec<ModuleId> {
    let statements = draft
        .nodes
        .iter()
        .filter(|node| node.enabled)
        .filter_map(|node| node.get("type"));
    let mut pending: Vec<_> = statements.filter_map(|stmt| types.resolve(stmt)).collect();
    let mut seen = HashSet::default();
    let mut modules = Vec::new();
    while let Some(ty) = pending.pop() {
        if !types.inherited(ty).has_leafref || !seen.insert(ty) {
            continue;
        }
        if let TypeKind::Union(union) = &types[ty].kind {
            pending.extend(&union.members);
        } else if let Some(path) = types.inherited(ty).path {
            // In YANG 1.0, an absolute path without prefixes in a typedef means the nodes of the
            // typedef's own module.
            let in_typedef = path.ancestors().all(|above| above.keyword() != "grouping");
            let bare_is_own = in_typedef
                && path.argument().trim_start().starts_with('/')
                && !path.file.is_version_1_1;
            let mut note = |prefix: Option<&str>| {
                let module = definitions.prefixed_module(path.file, prefix);
                modules.extend(module.filter(|_| prefix.is_some() || bare_is_own));
                module
            };
            // Errors are reported when the path is followed.
            let _ = parse_xpath(path.argument(), usize::MAX, &mut note);
        }
    }
    modules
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
        node_ids: &'d [NodeId],
        types: &'d mut Types<'a>,
    ) -> Self {
        let leaf_types = vec![None; draft.nodes.len()];
        let chains = vec![0; draft.nodes.len()];
        let paths = Paths::new(draft, definitions);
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
        let declared = self.draft[leaf]
            .get("type")
            .and_then(|stmt| self.types.resolve(stmt));
        let ty = declared
            .and_then(|ty| self.bind(ty, leaf))
            .unwrap_or(Types::BROKEN);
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
                let members = union
                    .members
                    .iter()
                    .map(|&member| self.bind(member, leaf))
                    .collect::<Option<_>>()?;
                self.types.union(self.draft[leaf].stmt, members)?
            }
            TypeKind::Leafref {
                require_instance, ..
            } => {
                let stmt = inherited.path?;
                let (target, module) = self.checked_target(stmt, leaf, require_instance)?;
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
                let path = self.paths.intern(stmt, module);
                let target = Some(self.node_ids[target]);
                (target_type != Types::BROKEN).then_some(TypeKind::Leafref {
                    path,
                    require_instance,
                    target,
                    target_type,
                })?
            }
            _ => return Some(declared),
        };
        inherited.has_leafref = false;
        Some(self.types.add(ty, inherited))
    }

    fn checked_target(
        &mut self,
        stmt: Stmt<'a>,
        leaf: DraftId,
        require_instance: bool,
    ) -> Option<(DraftId, ModuleId)> {
        let node = &self.draft[leaf];
        let report = self.definitions.report;
        let problem = match self.target(stmt, leaf) {
            Ok(Some((target, _))) if self.open.contains(&target) => {
                "leafrefs lead to each other in a cycle".to_owned()
            }
            Ok(Some(_)) if self.open.len() > MAX_DEPTH => {
                format!("leafrefs are chained past the limit of {MAX_CHAIN}")
            }
            Ok(Some((target, module))) => {
                let name = quoted(self.draft[target].name);
                if node.enabled && !self.draft[target].enabled {
                    report.warning(
                        stmt,
                        format!("the target {name} is disabled, so no instance of it is required"),
                    );
                } else if node.enabled && !self.is_accessible(target, leaf) {
                    report.warning(
                        stmt,
                        format!("the target {name} is in another operation or notification"),
                    );
                } else if node.enabled
                    && node.config
                    && require_instance
                    && !self.draft[target].config
                {
                    // YANG 1.0 has no `require-instance` with which a module could say otherwise.
                    let message = format!(
                        "configuration cannot require an instance of {name}, which is state"
                    );
                    report.add(stmt.file.is_version_1_1, Some(stmt.into()), &message);
                }
                return Some((target, module));
            }
            Ok(None) => return None,
            Err(why) => why,
        };
        if node.enabled {
            report.error(
                stmt,
                format!("bad path for {}: {problem}", quoted(node.name)),
            );
        }
        None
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

    /// The leaf that the `path` leads to from `leaf`, and the module of its bare names. `None`
    /// after a syntax error.
    fn target(
        &mut self,
        stmt: Stmt<'a>,
        leaf: DraftId,
    ) -> Result<Option<(DraftId, ModuleId)>, String> {
        // YANG 1.1 reads a bare name in the leaf's module; 1.0 was also read as the typedef's.
        let mut first_problem = None;
        for module in [
            self.draft[leaf].module,
            self.definitions.module_of(stmt.file),
        ] {
            let Some(expr) = self.paths.parse(stmt, module) else {
                return Ok(None);
            };
            if let Expr::Path(path) = &*expr
                && !path
                    .steps
                    .iter()
                    .flat_map(|step| &step.predicates)
                    .all(is_key_test)
            {
                let message = "a predicate of a path must have the form [key = current()/../leaf]";
                self.definitions.report.warning(stmt, message);
            }
            let problem = match self.follow(&expr, leaf) {
                Ok(Some(target))
                    if matches!(self.draft[target].kind, NodeKind::Leaf | NodeKind::LeafList) =>
                {
                    return Ok(Some((target, module)));
                }
                Ok(Some(target)) => {
                    format!(
                        "it leads to a {}, not a leaf",
                        self.draft[target].kind.keyword()
                    )
                }
                Ok(None) => "it does not lead to one node of the schema".to_owned(),
                Err(why) => why,
            };
            first_problem.get_or_insert(problem);
        }
        Err(first_problem.unwrap_or_default())
    }

    fn follow(&mut self, expr: &Expr, leaf: DraftId) -> Reached {
        let Expr::Path(path) = expr else {
            return Ok(None);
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
                (leaf, leaf),
            );
        }
        // A predicate chooses among instances, so a flaw in it cannot change the type.
        self.paths
            .walk(path, Some(leaf), (leaf, leaf))
            .or_else(|why| {
                let mut bare = path.clone();
                bare.steps
                    .iter_mut()
                    .for_each(|step| step.predicates.clear());
                let reached = self.paths.walk(&bare, Some(leaf), (leaf, leaf))?;
                if self.draft[leaf].enabled {
                    self.definitions.report.warning(
                        self.draft[leaf].stmt,
                        format!("a predicate of its path names a missing node: {why}"),
                    );
                }
                Ok(reached)
            })
    }
}

/// Whether it has the form of a `path-predicate` (RFC 7950 14). Any other still works as XPath.
fn is_key_test(predicate: &Expr) -> bool {
    let Expr::Binary(Operator::Equal, sides) = predicate else {
        return false;
    };
    let [
        Expr::Path(key),
        Expr::Path(Path {
            start: Start::Filter(first, _),
            ..
        }),
    ] = &**sides
    else {
        return false;
    };
    key.start == Start::Context
        && key.steps.len() == 1
        && matches!(**first, Expr::Call(Function::Current, _))
}

/// The runtime follows a chain by recursion, on its caller's stack.
const MAX_CHAIN: usize = 64;
