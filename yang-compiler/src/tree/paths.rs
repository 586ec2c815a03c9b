//! XPath against the draft: which nodes an expression names.

use std::rc::Rc;

use foldhash::HashMap;
use yang_schema::__private::ast::{Axis, Expr, Function, Path, Start, Test};
use yang_schema::__private::{Scope, ScopeId, quoted, suggestion};
use yang_schema::{ModuleId, NodeKind, XPath, XPathId};

use super::draft::{Context, Draft, DraftId};
use super::expression::{self, Expression};
use super::when_cycles::WhenGraph;
use crate::resolve::{Definitions, Identities};
use crate::syntax::Stmt;

/// Where a path leads: to one node, to somewhere that only data can tell (`None`), or nowhere.
pub type Reached = Result<Option<DraftId>, String>;

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Origin {
    /// The node of `current()`.
    pub current: DraftId,
    /// The node that has the expression.
    pub holder: DraftId,
}

/// The expressions of a schema. Each statement is parsed once for each module that uses it.
pub struct Paths<'a, 'd> {
    draft: &'d Draft<'a>,
    definitions: &'d Definitions<'a>,
    identities: &'d Identities<'a>,
    parsed: HashMap<(Stmt<'a>, ModuleId), Option<Rc<Expression>>>,
    ids: HashMap<(Stmt<'a>, ModuleId), XPathId>,
    scope_ids: HashMap<usize, ScopeId>,
    /// The nodes that the steps of the last condition have named.
    named: Vec<DraftId>,
    /// The nodes at which its paths end, unless the way there leads through a list, and so
    /// perhaps into another entry.
    ends: Vec<DraftId>,
    pub whens: WhenGraph<'a>,
    pub xpaths: Vec<XPath>,
    pub scopes: Vec<Scope>,
}

impl<'a, 'd> Paths<'a, 'd> {
    pub fn new(
        draft: &'d Draft<'a>,
        definitions: &'d Definitions<'a>,
        identities: &'d Identities<'a>,
    ) -> Self {
        Self {
            draft,
            definitions,
            identities,
            parsed: HashMap::default(),
            ids: HashMap::default(),
            scope_ids: HashMap::default(),
            named: Vec::new(),
            ends: Vec::new(),
            whens: WhenGraph::default(),
            xpaths: Vec::new(),
            scopes: Vec::new(),
        }
    }

    /// The argument of `stmt`, with `module` for the names that have no prefix.
    pub fn parse(&mut self, stmt: Stmt<'a>, module: ModuleId) -> Option<Rc<Expression>> {
        let read =
            || expression::read(stmt, module, self.definitions, self.identities).map(Rc::new);
        self.parsed
            .entry((stmt, module))
            .or_insert_with(read)
            .clone()
    }

    /// Puts an expression into the schema. `None` if it is faulty.
    pub fn intern(&mut self, stmt: Stmt<'a>, module: ModuleId) -> Option<XPathId> {
        let expression = self.parse(stmt, module)?;
        Some(*self.ids.entry((stmt, module)).or_insert_with(|| {
            let mut xpath = XPath::default();
            xpath.source = expression.source.clone();
            xpath.module = module;
            xpath.scope = *self.scope_ids.entry(stmt.file.id).or_insert_with(|| {
                self.scopes.push(self.definitions.scope(stmt.file));
                ScopeId::new(self.scopes.len() - 1)
            });
            self.xpaths.push(xpath);
            XPathId::new(self.xpaths.len() - 1)
        }))
    }

    /// A `must` or `when` of `node`. Warns if it names a node that the schema lacks.
    pub fn condition(
        &mut self,
        stmt: Stmt<'a>,
        node: DraftId,
        context: Context,
    ) -> Option<XPathId> {
        let context = match context {
            Context::Parent => self.data_parent(node).unwrap_or(Draft::ROOT),
            Context::Node => node,
        };
        let origin = Origin {
            current: context,
            holder: node,
        };
        // On an augment, RFC 7950 6.4.1 puts a bare name in the target's module, and most tools
        // in the augment's. Modules are written both ways, and their names tell which.
        let modules = [self.draft[node].module, self.draft[context].module];
        let mut first_problem = None;
        for module in modules {
            let expression = self.parse(stmt, module)?;
            self.named.clear();
            self.ends.clear();
            if let Err(why) = self.check(&expression.expr, Some(context), origin) {
                first_problem.get_or_insert(why);
                continue;
            }
            if stmt.keyword() == "when" {
                self.whens.add(self.draft, node, stmt, &self.named);
            }
            self.warn_of_unseen(stmt, node);
            return self.intern(stmt, module);
        }
        if let Some(why) = first_problem.filter(|_| self.draft[node].is_enabled()) {
            self.definitions.report.warning(
                stmt,
                format!("this {} names a missing node: {why}", stmt.keyword()),
            );
        }
        self.intern(stmt, modules[0])
    }

    /// Warns if the last condition reads a node that is never there when it is evaluated.
    fn warn_of_unseen(&self, stmt: Stmt<'a>, node: DraftId) {
        let draft = self.draft;
        let report = self.definitions.report;
        let keyword = stmt.keyword();
        let is_own = |&&id: &&DraftId| keyword == "when" && draft.is_governed_by(id, stmt);
        let is_state = |&&id: &&DraftId| !draft[id].config && draft.is_in_datastore(id);
        if let Some(&own) = self.ends.iter().find(is_own) {
            // RFC 7950 7.21.5.
            let name = quoted(draft[own].name);
            report.warning(
                stmt,
                format!("this when reads {name}, which it governs and so cannot see"),
            );
        } else if draft[node].config
            && draft[node].is_enabled()
            && let Some(&state) = self.named.iter().find(is_state)
        {
            // RFC 7950 6.4.1.
            let name = quoted(draft[state].name);
            report.warning(
                stmt,
                format!(
                    "this {keyword} is on configuration, so it cannot see {name}, which is state"
                ),
            );
        }
    }

    fn check(
        &mut self,
        expr: &Expr,
        context: Option<DraftId>,
        origin: Origin,
    ) -> Result<(), String> {
        match expr {
            Expr::Path(path) => self.walk(path, context, origin).map(drop),
            _ => expr
                .operands()
                .into_iter()
                .try_for_each(|operand| self.check(operand, context, origin)),
        }
    }

    /// Follows `path` from `context`.
    pub fn walk(&mut self, path: &Path, context: Option<DraftId>, origin: Origin) -> Reached {
        let mut at = match &path.start {
            Start::Context => context,
            Start::Root => Some(self.root_for(path, origin.holder)),
            Start::Filter(first, _) if matches!(**first, Expr::Call(Function::Current, _)) => {
                Some(origin.current)
            }
            Start::Filter(first, _) => self.check(first, context, origin).map(|()| None)?,
        };
        let mut may_change_entry = false;
        for step in &path.steps {
            at = match (at, step.axis, &step.test) {
                (Some(node), Axis::Parent, _) => {
                    Some(self.data_parent(node).ok_or("\"..\" goes above the root")?)
                }
                (Some(node), Axis::Child, Test::Name(module, name)) => {
                    let child = self.child(node, *module, name, origin.holder)?;
                    self.named.extend(child);
                    may_change_entry |=
                        child.is_some_and(|child| self.draft[child].kind == NodeKind::List);
                    child
                }
                (_, Axis::Itself, _) => at,
                _ => None,
            };
            // What a predicate reads of the node that it filters is not the condition's own.
            let ends = self.ends.len();
            step.predicates
                .iter()
                .try_for_each(|predicate| self.check(predicate, at, origin))?;
            self.ends.truncate(ends);
        }
        self.ends.extend(at.filter(|_| !may_change_entry));
        Ok(at)
    }

    /// A template is its own root. Modules also point from one into the datastore, or leave out
    /// the name of their structure as libyang does; the first step tells which.
    fn root_for(&self, path: &Path, node: DraftId) -> DraftId {
        let root = self.draft.ancestors(node).last().unwrap_or(node);
        match path.steps.first().map(|step| &step.test) {
            Some(Test::Name(module, name)) if root != Draft::ROOT => {
                let top = self.draft[root].children.first().copied();
                let mut roots = [root, Draft::ROOT].into_iter().chain(top);
                roots
                    .find(|&root| self.find(root, *module, name).is_some())
                    .unwrap_or(Draft::ROOT)
            }
            _ => Draft::ROOT,
        }
    }

    /// An input or output stands for its operation, which is therefore skipped.
    fn data_parent(&self, node: DraftId) -> Option<DraftId> {
        self.draft.ancestors(node).find(|&above| {
            !matches!(
                self.draft[above].kind,
                NodeKind::Choice | NodeKind::Case | NodeKind::Rpc | NodeKind::Action
            )
        })
    }

    /// Of two nodes with one name, this takes the one that is enabled.
    fn find(&self, parent: DraftId, module: ModuleId, name: &str) -> Option<DraftId> {
        let mut disabled = None;
        for &id in &self.draft[parent].children {
            let node = &self.draft[id];
            let found = match node.kind.is_transparent() {
                true => self.find(id, module, name),
                false => (node.module == module && node.name == name).then_some(id),
            };
            if found.is_some_and(|id| self.draft[id].is_enabled()) {
                return found;
            }
            disabled = disabled.or(found);
        }
        disabled
    }

    fn child(&self, parent: DraftId, module: ModuleId, name: &str, origin: DraftId) -> Reached {
        let children = &self.draft[parent].children;
        match self.find(parent, module, name) {
            Some(id) if matches!(self.draft[id].kind, NodeKind::Rpc | NodeKind::Action) => {
                let mut around = std::iter::once(origin).chain(self.draft.ancestors(origin));
                let body = around.find(|&above| self.draft[above].parent == Some(id));
                Ok(body.or(self.draft[id].children.first().copied()))
            }
            Some(id) => Ok(Some(id)),
            // The module may well have such a node, but it is only imported.
            None if !self.draft.implemented[module.index()] => Ok(None),
            None => {
                let mut siblings = children.iter().map(|&id| &self.draft[id]);
                let hint = match siblings
                    .clone()
                    .find(|node| node.name == name && node.module != module)
                {
                    Some(node) => format!(
                        "; the one of that name is in {}",
                        self.definitions.module_name(node.module)
                    ),
                    None => suggestion(name, siblings.by_ref().map(|node| node.name)),
                };
                Err(format!(
                    "there is no {}{hint}",
                    quoted(&format!("{}:{name}", self.definitions.module_name(module)))
                ))
            }
        }
    }
}
