//! The value of an `anydata` or `anyxml`.

use std::fmt;

use super::raw::Raw;
use super::{DataTree, has_members};

/// The content of an `anydata` or `anyxml` node.
///
/// Top-level nodes of the schema are held as a typed [`tree`](Self::tree), which every encoding
/// can carry. Anything else is kept as it was read. That can go between JSON and CBOR, but
/// between those and XML only if it is plain text.
#[derive(Clone, Default, PartialEq)]
pub struct Anydata(Option<Box<Content>>);

#[derive(Clone, PartialEq)]
struct Content {
    tree: Option<DataTree>,
    raw: Option<Raw>,
}

impl Anydata {
    pub(crate) fn new(tree: Option<DataTree>, raw: Option<Raw>) -> Self {
        let tree = tree.filter(|tree| has_members(tree.schema(), tree.node(), &tree.root));
        Self((tree.is_some() || raw.is_some()).then(|| Box::new(Content { tree, raw })))
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The part whose schema is known.
    pub fn tree(&self) -> Option<&DataTree> {
        self.0.as_ref()?.tree.as_ref()
    }

    pub(crate) fn raw(&self) -> Option<&Raw> {
        self.0.as_ref()?.raw.as_ref()
    }
}

impl From<DataTree> for Anydata {
    fn from(mut tree: DataTree) -> Self {
        let raw = tree.root.meta.take_raw();
        Self::new(Some(tree), raw)
    }
}

impl Eq for Anydata {}

impl fmt::Debug for Anydata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Anydata")?;
        f.debug_list().entries(self.tree()).entries(self.raw()).finish()
    }
}
