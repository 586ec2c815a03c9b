//! XPath against the draft: which nodes an expression names.

use std::rc::Rc;

use foldhash::HashMap;
use yang_schema::__private::ast::{Axis, Expr, Function, Path, Start, Test};
use yang_schema::__private::{Scope, ScopeId, parse_xpath, quoted, suggestion};
use yang_schema::{ModuleId, NodeKind, XPath, XPathId};

use super::draft::{Draft, DraftId};
use super::when_cycles::WhenGraph;
use crate::resolve::Definitions;
use crate::syntax::Stmt;

/// Where a path leads: to one node, to somewhere that only data can tell, or nowhere.
pub type Reached = Result<Option<DraftId>, String>;

/// The expressions of a schema. Each statement is parsed once for each module that uses it.
pub struct Paths<'a, 'd> {
    draft: &'d Draft<'a>,
    definitions: &'d Definitions<'a>,
    parsed: HashMap<(Stmt<'a>, ModuleId), Option<Rc<Expr>>>,
    ids: HashMap<(Stmt<'a>, ModuleId), XPathId>,
    scope_ids: HashMap<usize, ScopeId>,
    /// The nodes that the steps of the last condition have named.
    named: Vec<DraftId>,
    pub whens: WhenGraph<'a>,
    pub xpaths: Vec<XPath>,
    pub scopes: Vec<Scope>,
}

impl<'a, 'd> Paths<'a, 'd> {
    pub fn new(draft: &'d Draft<'a>, definitions: &'d Definitions<'a>) -> Self {
        let (parsed, ids, scope_ids, named, whens, xpaths, scopes) = Default::default();
        Self {
            draft,
            definitions,
            parsed,
            ids,
            scope_ids,
            named,
            whens,
            xpaths,
            scopes,
        }
    }

    /// The argument of `stmt`, with `module` for the names that have no prefix.
    pub fn parse(&mut self, stmt: Stmt<'a>, module: ModuleId) -> Option<Rc<Expr>> {
        let definitions = self.definitions;
        let parse = || {
            let mut resolve = |prefix: Option<&str>| match prefix {
                None => Some(module),
                Some(_) if stmt.keyword() == "path" => definitions.required_module(stmt, prefix),
                Some(text) => definitions.prefixed_module(stmt.file, prefix).or_else(|| {
                    definitions.report.warning(
                        stmt,
                        format!(
                            "no import has the prefix {}, so it names no node",
                            quoted(text)
                        ),
                    );
                    None
                }),
            };
            let parsed = parse_xpath(
                stmt.argument(),
                definitions.options.limits.xpath_depth,
                &mut resolve,
            );
            parsed
                .map_err(|why| definitions.report.error(stmt, format!("bad XPath: {why}")))
                .ok()
                .map(Rc::new)
        };
        self.parsed
            .entry((stmt, module))
            .or_insert_with(parse)
            .clone()
    }

    pub fn intern(&mut self, stmt: Stmt<'a>, module: ModuleId) -> XPathId {
        *self.ids.entry((stmt, module)).or_insert_with(|| {
            let mut xpath = XPath::default();
            (xpath.source, xpath.module) = (stmt.symbol(), module);
            xpath.scope = *self.scope_ids.entry(stmt.file.id).or_insert_with(|| {
                self.scopes.push(self.definitions.scope(stmt.file));
                ScopeId::new(self.scopes.len() - 1)
            });
            self.xpaths.push(xpath);
            XPathId::new(self.xpaths.len() - 1)
        })
    }

    /// A `must` or `when` of `node`. Warns if it names a node that the schema lacks.
    pub fn condition(&mut self, stmt: Stmt<'a>, node: DraftId, on_parent: bool) -> XPathId {
        let context = if on_parent {
            self.data_parent(node).unwrap_or(Draft::ROOT)
        } else {
            node
        };
        // On an augment, RFC 7950 6.4.1 puts a bare name in the target's module, and most tools
        // in the augment's. Modules are written both ways, and their names tell which.
        let modules = [self.draft[node].module, self.draft[context].module];
        let mut first_problem = None;
        for module in modules {
            let Some(expr) = self.parse(stmt, module) else {
                break;
            };
            self.named.clear();
            if let Err(why) = self.check(&expr, Some(context), (context, node)) {
                first_problem.get_or_insert(why);
                continue;
            }
            if stmt.keyword() == "when" {
                self.whens.add(self.draft, node, stmt, &self.named);
            }
            return self.intern(stmt, module);
        }
        if let Some(why) = first_problem.filter(|_| self.draft[node].enabled) {
            self.definitions.report.warning(
                stmt,
                format!("this {} names a missing node: {why}", stmt.keyword()),
            );
        }
        self.intern(stmt, modules[0])
    }

    fn check(
        &mut self,
        expr: &Expr,
        context: Option<DraftId>,
        origin: (DraftId, DraftId),
    ) -> Result<(), String> {
        match expr {
            Expr::Path(path) => self.walk(path, context, origin).map(drop),
            _ => expr
                .operands()
                .into_iter()
                .try_for_each(|operand| self.check(operand, context, origin)),
        }
    }

    /// Follows `path`. `origin` is the node of `current()`, and the node that has the expression.
    pub fn walk(
        &mut self,
        path: &Path,
        context: Option<DraftId>,
        origin: (DraftId, DraftId),
    ) -> Reached {
        let mut at = match &path.start {
            Start::Context => context,
            Start::Root => Some(self.root_for(path, origin.1)),
            Start::Filter(first, _) if matches!(**first, Expr::Call(Function::Current, _)) => {
                Some(origin.0)
            }
            Start::Filter(first, _) => self.check(first, context, origin).map(|()| None)?,
        };
        for step in &path.steps {
            at = match (at, step.axis, &step.test) {
                (Some(node), Axis::Parent, _) => {
                    Some(self.data_parent(node).ok_or("\"..\" goes above the root")?)
                }
                (Some(node), Axis::Child, Test::Name(module, name)) => {
                    let child = self.child(node, *module, name, origin.1)?;
                    self.named.extend(child);
                    child
                }
                (_, Axis::Itself, _) => at,
                _ => None,
            };
            step.predicates
                .iter()
                .try_for_each(|predicate| self.check(predicate, at, origin))?;
        }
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

    fn find(&self, parent: DraftId, module: ModuleId, name: &str) -> Option<DraftId> {
        self.draft[parent]
            .children
            .iter()
            .find_map(|&id| match &self.draft[id] {
                node if node.kind.is_transparent() => self.find(id, module, name),
                node => (node.module == module && node.name == name).then_some(id),
            })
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
