//! The modules that a device lists (RFC 8525, RFC 7895, RFC 6020 5.6.4).

use yang_schema::__private::quoted;

use super::{Asker, Loader};
use crate::library::{Conformance, Library, Listed, Mention};

impl Loader<'_> {
    pub(super) fn load_listed(&mut self, library: &Library) {
        for &offset in &library.nameless {
            let message = "this entry has no valid name, so it is skipped";
            self.report.absence(library.span(offset), message);
        }
        for listed in &library.modules {
            let Mention { name, offset, .. } = &listed.module;
            let main = library.main_entry(name).unwrap_or(listed);
            // If another module needs it, the import says so.
            if !self.search.has(name) && self.named_file(name).is_none() {
                let message = format!("{} is left out, as it is not in the folders", quoted(name));
                self.report.absence(library.span(*offset), message);
            } else if listed.conformance == Conformance::Implemented {
                if main.module.revision != listed.module.revision {
                    let message = format!(
                        "{} is listed as implemented in two revisions; the newer is taken",
                        quoted(name)
                    );
                    self.report.warning(library.span(*offset), message);
                }
                self.implement(&main.module);
            }
        }
        for listed in &library.modules {
            if self.named_file(&listed.module.name).is_some() {
                self.load_deviations(listed, library);
            }
        }
    }

    /// Types and data depend on a deviation, so one that is missing is a doubt.
    fn load_deviations(&mut self, listed: &Listed, library: &Library) {
        for deviation in &listed.deviations {
            let own_entry = library.main_entry(&deviation.name);
            match own_entry.filter(|_| deviation.revision.is_none()) {
                Some(entry) => self.implement(&entry.module),
                None => self.implement(deviation),
            }
        }
    }

    fn implement(&mut self, module: &Mention) {
        let name = &module.name;
        if self.named_file(name).is_some() {
            return;
        }
        let key = (name.clone(), module.revision.clone());
        if self.requests.get(&key) == Some(&None) {
            return;
        }
        let asker = Asker::Library(module.offset);
        let id = match self.find(asker, name, module.revision.as_deref()) {
            Some(file) if file.is_submodule() => {
                let message = format!("{} is a submodule, not a module", quoted(name));
                return self.report.warning(self.span_of(asker), message);
            }
            file => file.and_then(|file| self.add(file, None)),
        };
        self.requests.insert(key, id);
        self.named.extend(id);
    }

    /// The library's entry for the submodule `name` of the module file `owner`.
    pub(super) fn listed_submodule(&self, owner: usize, name: &str) -> Option<Mention> {
        let owner = &self.files[owner];
        let entries = self.options.library.as_ref()?.entries(owner.name());
        let entry =
            entries.max_by_key(|entry| entry.module.revision.as_deref() == owner.revision())?;
        entry
            .submodules
            .iter()
            .find(|submodule| submodule.name == name)
            .cloned()
    }
}
