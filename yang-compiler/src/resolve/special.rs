//! The extensions that mean something to the compiler.

use yang_schema::__private::split_prefix;

use crate::syntax::{File, Stmt};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Special {
    YangData,
    Structure,
    AugmentStructure,
    Annotation,
    MountPoint,
    DenyAll,
    PosixPatterns,
}

impl Special {
    pub fn of(stmt: Stmt<'_>, files: &[File]) -> Option<Self> {
        Some(match extension_name(stmt, files)? {
            ("ietf-restconf", "yang-data") => Self::YangData,
            ("ietf-yang-structure-ext", "structure") => Self::Structure,
            ("ietf-yang-structure-ext", "augment-structure") => Self::AugmentStructure,
            ("ietf-yang-metadata", "annotation") => Self::Annotation,
            ("ietf-yang-schema-mount", "mount-point") => Self::MountPoint,
            ("ietf-netconf-acm", "default-deny-all") => Self::DenyAll,
            ("openconfig-extensions", "regexp-posix") => Self::PosixPatterns,
            _ => return None,
        })
    }

    /// Whether its substatements are ordinary YANG.
    pub fn holds_yang(self) -> bool {
        matches!(
            self,
            Self::YangData | Self::Structure | Self::AugmentStructure | Self::Annotation
        )
    }
}

/// The module and name of the extension that `stmt` uses. The module need not have been loaded: a
/// secret stays one without the file that defines the mark.
pub fn extension_name<'a>(stmt: Stmt<'a>, files: &'a [File]) -> Option<(&'a str, &'a str)> {
    if !stmt.is_extension() {
        return None;
    }
    let (prefix, name) = split_prefix(stmt.keyword());
    let prefix = prefix?;
    let bound = stmt
        .file
        .prefixes
        .iter()
        .find(|(known, _)| *known == prefix);
    let module = bound.map(|&(_, id)| files[id].name());
    Some((module.or_else(|| stmt.file.lost_import(prefix))?, name))
}
