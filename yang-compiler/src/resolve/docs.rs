//! Descriptions and extensions, as the schema keeps them.

use std::sync::Arc;

use yang_schema::{Docs, Extension, Status};

use super::Definitions;
use super::special::extension_name;
use crate::syntax::Stmt;

impl<'a> Definitions<'a> {
    /// The docs of the definition `stmt`, from `properties`.
    pub fn docs_from(&self, stmt: Stmt<'a>, properties: impl Iterator<Item = Stmt<'a>>) -> Docs {
        let mut docs = Docs::default();
        docs.source.file = stmt.file.label.clone();
        docs.source.offset = stmt.offset();
        for property in properties {
            match (property.keyword(), property.argument()) {
                ("description", _) => docs.description = property.written_argument(),
                ("reference", _) => docs.reference = property.written_argument(),
                ("units", _) => docs.units = property.written_argument(),
                ("type", _) => docs.type_name = property.written_argument(),
                ("if-feature", _) => docs.if_features.push(property.symbol()),
                ("status", "deprecated") => docs.status = docs.status.max(Status::Deprecated),
                ("status", "obsolete") => docs.status = Status::Obsolete,
                _ => {}
            }
        }
        docs
    }

    pub fn docs(&self, stmt: Stmt<'a>) -> Option<Arc<Docs>> {
        Some(Arc::new(self.docs_from(stmt, stmt.children())))
    }

    /// The extensions among `statements`, less those that became nodes or annotations.
    pub fn extensions(&self, statements: impl Iterator<Item = Stmt<'a>>) -> Vec<Extension> {
        let kept = statements.filter(|&stmt| stmt.is_extension() && !self.defines_data(stmt));
        kept.map(|stmt| self.extension(stmt)).collect()
    }

    fn extension(&self, stmt: Stmt<'a>) -> Extension {
        let mut extension = Extension::default();
        extension.keyword = match extension_name(stmt, self.files) {
            Some((module, name)) => format!("{module}:{name}").into(),
            None => stmt.keyword().into(),
        };
        extension.argument = stmt.written_argument();
        extension.children = stmt.children().map(|child| self.extension(child)).collect();
        extension
    }
}
