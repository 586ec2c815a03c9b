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

#[derive(Clone, Default)]
struct Content {
    tree: Option<DataTree>,
    raw: Option<Raw>,
    attributes: Vec<(String, String)>,
    misfit: Option<String>,
}

impl PartialEq for Content {
    fn eq(&self, other: &Self) -> bool {
        (&self.tree, &self.raw, &self.attributes) == (&other.tree, &other.raw, &other.attributes)
    }
}

impl Anydata {
    pub(crate) fn new(tree: Option<DataTree>, raw: Option<Raw>) -> Self {
        let tree = tree.filter(|tree| has_members(tree.schema(), tree.node(), &tree.root));
        let has_content = tree.is_some() || raw.is_some();
        Self(has_content.then(|| {
            Box::new(Content {
                tree,
                raw,
                ..Content::default()
            })
        }))
    }

    pub(crate) fn with_attributes(mut self, attributes: Vec<(String, String)>) -> Self {
        if !attributes.is_empty() {
            self.0.get_or_insert_default().attributes = attributes;
        }
        self
    }

    pub(crate) fn with_misfit(mut self, misfit: Option<String>) -> Self {
        if let Some(content) = &mut self.0 {
            content.misfit = misfit;
        }
        self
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

    /// What an anyxml's own element has beside annotations: attributes, such as the `type` of
    /// NETCONF's `<filter>`, and the declarations of the prefixes in them and in its text.
    pub(crate) fn attributes(&self) -> &[(String, String)] {
        self.0.as_ref().map_or(&[], |content| &content.attributes)
    }

    /// Why the part that is not typed has no form in `target`.
    pub(crate) fn why_not_in(&self, target: &str) -> String {
        let own = self.raw().map_or("", Raw::encoding);
        match self.0.as_ref().and_then(|content| content.misfit.as_ref()) {
            Some(misfit) => {
                format!("{own} that does not fit the schema has no form in {target} ({misfit})")
            }
            None => format!("{own} with no schema has no form in {target}"),
        }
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
        f.debug_list()
            .entries(self.tree())
            .entries(self.raw())
            .entries(self.attributes())
            .finish()
    }
}
