//! Following `import` and `include`, and binding prefixes (RFC 7950 7.1.5 and 7.1.6).

use yang_schema::__private::quoted;
use yang_schema::Symbol;

use super::{Asker, Loader};
use crate::resolve::Special;
use crate::syntax::{File, Repair, Stmt, StmtId, check};

/// An `import` or `include`, copied so that its file can change.
struct Link {
    stmt: StmtId,
    is_import: bool,
    name: Symbol,
    revision: Option<Symbol>,
    prefix: Option<Symbol>,
}

impl Loader<'_> {
    pub(super) fn link_all(&mut self) {
        let mut next = 0;
        while next < self.files.len() {
            self.link(next);
            next += 1;
        }
        for id in 0..self.files.len() {
            self.bind_xml_prefixes(id);
            let mut repairs = Vec::new();
            self.check_extensions(self.files[id].root(), &mut repairs);
            self.files[id].repair(repairs);
        }
        self.warn_of_cycles();
    }

    fn link(&mut self, id: usize) {
        let file = &self.files[id];
        let root = file.root();
        let own_prefix = root.child("belongs-to").unwrap_or(root).child("prefix");
        let own_prefix =
            own_prefix.map_or_else(|| self.files[file.owner].root().symbol(), Stmt::symbol);
        let links: Vec<_> = (root.children())
            .filter(|stmt| matches!(stmt.keyword(), "import" | "include"))
            .map(|stmt| Link {
                stmt: stmt.id(),
                is_import: stmt.keyword() == "import",
                name: stmt.symbol(),
                revision: stmt.child("revision-date").map(Stmt::symbol),
                prefix: stmt.child("prefix").map(Stmt::symbol),
            })
            .collect();
        self.files[id].prefixes = vec![(own_prefix, file.owner)];
        for link in links {
            let target = match link.is_import {
                true => self.import(id, &link),
                false => self.include(id, &link),
            };
            self.dependencies[id].extend(target.map(|target| (link.stmt, target)));
        }
    }

    /// The file that an import of `name` without a date takes.
    pub(super) fn undated_module(&mut self, asker: Asker, name: &str) -> Option<usize> {
        if let Some(&known) = self.undated.get(name) {
            return Some(known);
        }
        let library = self.options.library.as_ref();
        let id = match library.and_then(|library| library.newest_entry(name)) {
            Some(listed) if self.search.has(name) => {
                let asker = Asker::Library(listed.module.offset);
                self.request(asker, name, listed.module.revision.as_deref())
            }
            _ => self
                .named_file(name)
                .or_else(|| self.request(asker, name, None)),
        }?;
        self.undated.insert(name.to_owned(), id);
        Some(id)
    }

    fn import(&mut self, id: usize, link: &Link) -> Option<usize> {
        let asker = Asker::Statement(id, link.stmt);
        let target = match &link.revision {
            Some(revision) => self.request(asker, &link.name, Some(revision)),
            None => self.undated_module(asker, &link.name),
        };
        let prefix = link.prefix.clone()?;
        let Some(target) = target else {
            self.files[id]
                .lost_imports
                .push((prefix, link.name.clone()));
            return None;
        };
        let file = &self.files[id];
        let stmt = file.stmt(link.stmt);
        if let Some(&(_, bound)) = file.prefixes.iter().find(|(taken, _)| *taken == prefix) {
            let message = format!("the prefix {} is already in use", quoted(&prefix));
            match bound == target {
                true => self.report.warning(stmt, message),
                false => self.doubt(asker, message, "this import"),
            }
            return None;
        }
        if !file.is_version_1_1 {
            let is_rival = |&(_, other): &(Symbol, usize)| {
                other != target && self.files[other].name() == link.name.as_str()
            };
            if link.revision.is_some() && self.files[target].is_version_1_1 {
                self.report.warning(
                    stmt,
                    "importing a YANG 1.1 module by date needs \"yang-version 1.1\"",
                );
            } else if file.prefixes.iter().any(is_rival) {
                self.report
                    .warning(stmt, "importing two revisions needs \"yang-version 1.1\"");
            }
        }
        self.files[id].prefixes.push((prefix, target));
        Some(target)
    }

    fn include(&mut self, id: usize, link: &Link) -> Option<usize> {
        let asker = Asker::Statement(id, link.stmt);
        let owner = self.files[id].owner;
        let name = link.name.as_str();
        let revision = link.revision.as_deref();
        let is_known =
            |file: &&File| file.owner == owner && file.id != owner && file.name() == name;
        let target = match self.files.iter().find(is_known) {
            Some(known) if revision.is_some() && revision != known.revision() => {
                let target = known.id;
                let message = format!("{} is already included", known.label);
                self.doubt(asker, message, "this other revision");
                target
            }
            Some(known) => known.id,
            None => self.add_submodule(asker, owner, name, revision)?,
        };
        self.files[id].includes.push(target);
        Some(target)
    }

    fn add_submodule(
        &mut self,
        asker: Asker,
        owner: usize,
        name: &str,
        revision: Option<&str>,
    ) -> Option<usize> {
        let file = match self.listed_submodule(owner, name) {
            Some(listed) if revision.is_none() && self.search.has(name) => self.find(
                Asker::Library(listed.offset),
                name,
                listed.revision.as_deref(),
            ),
            _ => self.find(asker, name, revision),
        }?;
        let module = &self.files[owner];
        if file.root().value_of("belongs-to") != Some(module.name()) {
            let message = format!(
                "{} is not a submodule of {}",
                quoted(name),
                quoted(module.name())
            );
            self.doubt(asker, message, "this include");
            return None;
        }
        if file.is_version_1_1 != module.is_version_1_1 {
            let message = format!("{} has another yang-version than its module", quoted(name));
            self.report.warning(self.span_of(asker), message);
        }
        self.add(file, Some(owner))
    }

    /// YIN names an extension's module by an XML prefix, which need not be that of its import.
    fn bind_xml_prefixes(&mut self, id: usize) {
        for (prefix, namespace) in std::mem::take(&mut self.files[id].parsed.xml_prefixes) {
            let mut modules = self.files[id].prefixes.iter().map(|&(_, module)| module);
            let module =
                modules.find(|&m| self.files[m].root().value_of("namespace") == Some(&namespace));
            self.files[id]
                .prefixes
                .extend(module.map(|module| (prefix.into(), module)));
        }
    }

    /// Only with the prefixes bound can it be told which extensions hold YANG.
    fn check_extensions(&self, holder: Stmt<'_>, repairs: &mut Vec<Repair>) {
        for stmt in holder.children() {
            if stmt.is_extension() {
                if !Special::of(stmt, &self.files).is_some_and(Special::holds_yang) {
                    continue;
                }
                repairs.extend(check::check_extension(stmt, self.report));
            }
            self.check_extensions(stmt, repairs);
        }
    }

    /// Names are resolved on demand, so a cycle of files does no harm. One of definitions is
    /// found where those are resolved.
    fn warn_of_cycles(&self) {
        let mut done = vec![false; self.files.len()];
        for start in 0..self.files.len() {
            // Each file on the way, and how many of its dependencies have been followed.
            let mut path = vec![(start, 0)];
            while let Some((file, followed)) = path.pop() {
                let next = self.dependencies[file].get(followed);
                let Some(&(stmt, next)) = next.filter(|_| !done[file]) else {
                    done[file] = true;
                    continue;
                };
                path.push((file, followed + 1));
                let Some(first) = path.iter().position(|&(open, _)| open == next) else {
                    path.push((next, 0));
                    continue;
                };
                // Submodules of YANG 1.1 see each other anyway, so their includes mean nothing.
                if self.files[next].owner == next || !self.files[next].is_version_1_1 {
                    let ids = path[first..].iter().map(|&(id, _)| id).chain([next]);
                    let names: Vec<_> = ids.map(|id| self.files[id].name()).collect();
                    let message = format!(
                        "modules depend on each other in a cycle: {}",
                        names.join(" → ")
                    );
                    self.report.warning(self.files[file].stmt(stmt), message);
                }
            }
        }
    }
}
