//! The modules that a document names.

use std::collections::BTreeSet;

use yang_schema::__private::{Hint, ModuleRef, quoted};

use super::{Asker, Loader};

impl Loader<'_> {
    /// What is not in the folders is passed over: decoding the document says where it is needed.
    pub(super) fn load_hinted(&mut self) {
        let hints = self.options.hints.as_deref().unwrap_or_default();
        let namespaces: BTreeSet<&str> = (hints.iter())
            .filter_map(|hint| match hint.module() {
                ModuleRef::Namespace(namespace) => Some(namespace.as_str()),
                ModuleRef::Name(_) | ModuleRef::Unstated => None,
            })
            .collect();
        let by_namespace = self.search.modules_with(&namespaces);
        for hint in hints {
            let name = match hint.module() {
                ModuleRef::Name(name) => Some(name),
                ModuleRef::Namespace(namespace) => by_namespace.get(namespace),
                ModuleRef::Unstated => None,
            };
            let Some(name) = name.filter(|name| self.search.has(name)) else {
                continue;
            };
            match hint {
                Hint::Node(_) if self.named_file(name).is_none() => {
                    let id = self.undated_module(Asker::Caller, name);
                    self.named.extend(id);
                }
                // Identities and annotations are usable without the nodes of their module.
                Hint::Definition(_, definition) if self.search.mentions(name, definition) => {
                    self.undated_module(Asker::Caller, name);
                }
                _ => {}
            }
        }
        let first_node = hints.iter().find(|hint| matches!(hint, Hint::Node(_)));
        if let Some(hint) = first_node.filter(|_| self.named.is_empty() && self.complete) {
            let message = match hint.module() {
                ModuleRef::Name(name) => self.search.absent(name),
                ModuleRef::Unstated => "the document does not say which modules its nodes are of; \
                    name a module (-m) or a SID file (--sid)"
                    .to_owned(),
                ModuleRef::Namespace(namespace) => {
                    format!(
                        "cannot find a module with the namespace {}{}",
                        quoted(namespace),
                        self.search.searched()
                    )
                }
            };
            self.report.error(None, message);
        }
    }
}
