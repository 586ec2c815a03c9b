//! The modules that a document names.

use std::collections::BTreeSet;

use super::{Asker, Loader};
use crate::options::{Hint, ModuleRef};

impl Loader<'_> {
    /// What is not in the folders is passed over: decoding the document says where it is needed.
    pub(super) fn load_hinted(&mut self) {
        let hints = &self.options.hints;
        let namespaces: BTreeSet<&str> = (hints.iter())
            .filter_map(
                |(Hint::Node(module) | Hint::Definition(module, _))| match module {
                    ModuleRef::Namespace(namespace) => Some(namespace.as_str()),
                    ModuleRef::Name(_) => None,
                },
            )
            .collect();
        let by_namespace = self.search.modules_with(&namespaces);
        for hint in hints {
            let (Hint::Node(module) | Hint::Definition(module, _)) = hint;
            let name = match module {
                ModuleRef::Name(name) => Some(name),
                ModuleRef::Namespace(namespace) => by_namespace.get(namespace),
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
        if !hints.is_empty() && self.named.is_empty() && self.complete {
            let named = hints.iter().find_map(|hint| match hint {
                Hint::Node(ModuleRef::Name(name) | ModuleRef::Namespace(name)) => Some(name),
                Hint::Definition(..) => None,
            });
            let message = match named {
                Some(name) => self.search.absent(name),
                None => "the document names no module".to_owned(),
            };
            self.report.error(None, message);
        }
    }
}
