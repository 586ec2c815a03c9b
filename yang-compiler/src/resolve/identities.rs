//! Identities and what they derive from (RFC 7950 7.18).

use foldhash::HashMap;
use yang_schema::{Identity, IdentityId, ModuleId};

use super::{Definitions, Features};
use crate::options::MAX_DEPTH;
use crate::syntax::Stmt;

pub struct Identities<'a> {
    definitions: &'a Definitions<'a>,
    /// All revisions of a module share one set of identities.
    ids: HashMap<(ModuleId, &'a str), IdentityId>,
    statements: Vec<Stmt<'a>>,
}

impl<'a> Identities<'a> {
    pub fn new(definitions: &'a Definitions<'a>) -> Self {
        let mut ids = HashMap::default();
        let mut statements = Vec::new();
        for stmt in definitions
            .sorted_files()
            .into_iter()
            .flat_map(|file| file.root().all("identity"))
        {
            ids.entry((definitions.module_of(stmt.file), stmt.argument()))
                .or_insert_with(|| {
                    statements.push(stmt);
                    IdentityId::new(statements.len() - 1)
                });
        }
        Self {
            definitions,
            ids,
            statements,
        }
    }

    /// The identities that the `base` substatements of `stmt` name.
    pub fn bases(&self, stmt: Stmt<'a>) -> Vec<IdentityId> {
        if let Some(second) = stmt
            .all("base")
            .nth(1)
            .filter(|_| !stmt.file.is_version_1_1)
        {
            self.definitions
                .report
                .warning(second, "more than one base needs \"yang-version 1.1\"");
        }
        let found = stmt
            .all("base")
            .filter_map(|base| self.definitions.find(base, "identity", base.argument()));
        let keys = found.map(|identity| {
            (
                self.definitions.module_of(identity.file),
                identity.argument(),
            )
        });
        keys.filter_map(|key| self.ids.get(&key).copied()).collect()
    }

    /// The definition of the identity `name` of `module`.
    pub fn find(&self, module: ModuleId, name: &str) -> Option<Stmt<'a>> {
        self.ids
            .get(&(module, name))
            .map(|id| self.statements[id.index()])
    }

    pub fn names_in(&self, module: ModuleId) -> impl Iterator<Item = &'a str> {
        self.ids
            .keys()
            .filter(move |key| key.0 == module)
            .map(|key| key.1)
    }

    pub fn lower(&self, features: &Features<'a>) -> Vec<Identity> {
        let mut closures = vec![None; self.statements.len()];
        let lower = |(index, &stmt): (usize, &Stmt<'a>)| {
            let mut identity = Identity::default();
            identity.module = self.definitions.module_of(stmt.file);
            identity.qualified = format!(
                "{}:{}",
                self.definitions.module_name(identity.module),
                stmt.argument()
            )
            .into();
            identity.docs = self.definitions.docs(stmt);
            let ancestors = self.ancestors(index, &mut closures, &mut Vec::new());
            // A disabled identity can still be a base, but with no ancestors it is no value.
            if features.allow(stmt) {
                identity.ancestors = ancestors;
            }
            identity
        };
        self.statements.iter().enumerate().map(lower).collect()
    }

    fn ancestors(
        &self,
        index: usize,
        closures: &mut [Option<Vec<IdentityId>>],
        open: &mut Vec<usize>,
    ) -> Vec<IdentityId> {
        if let Some(known) = &closures[index] {
            return known.clone();
        }
        let stmt = self.statements[index];
        let report = self.definitions.report;
        let mut ancestors = Vec::new();
        if open.len() < MAX_DEPTH {
            open.push(index);
            for base in self.bases(stmt) {
                if open.contains(&base.index()) {
                    let message = "this identity is derived from itself, through a cycle of bases";
                    report.doubt(stmt, message, "the base that closes the cycle");
                    continue;
                }
                ancestors.push(base);
                ancestors.extend(self.ancestors(base.index(), closures, open));
            }
            open.pop();
        }
        ancestors.sort_unstable();
        ancestors.dedup();
        if open.len() == MAX_DEPTH || ancestors.len() > MAX_DEPTH {
            report.error(
                stmt,
                format!("identities derive from each other past the limit of {MAX_DEPTH}"),
            );
            ancestors.clear();
        }
        closures[index].insert(ancestors).clone()
    }
}
