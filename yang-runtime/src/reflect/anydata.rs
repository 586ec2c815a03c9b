//! The value of an `anydata` or `anyxml`.

use std::borrow::BorrowMut;
use std::fmt;
use std::ops::{Deref, DerefMut};

use super::{DataTree, has_members};
use crate::error::Diagnostic;
use crate::syntax::xml::{Element, XmlNode, mentioned_prefixes};
use crate::syntax::{Item, Raw};

/// The content of an `anydata` or `anyxml` node.
///
/// Where the content consists of top-level nodes of the schema, it is held as a
/// [`tree`](Self::tree), which every encoding can carry. Anything else is kept as it was read. Such
/// content converts between JSON and CBOR. It converts to or from XML only if it is plain text.
///
/// An anyxml that was read from XML is written to XML as it was, even if it has a tree.
#[derive(Clone, Default, PartialEq)]
pub struct Anydata(Option<HeldBox>);

/// A `Box<Held>` behind a trait object, which shortens debug builds of generated code. They describe
/// every type that a function can reach, again in each of 256 codegen units. Every struct reaches
/// `Anydata`, and would go on to the schema and its regular expressions.
struct HeldBox(Box<dyn Holder>);

/// It has no type parameter, as that would be described too.
trait Holder: BorrowMut<Held> + Send + Sync {}

impl Holder for Held {}

impl HeldBox {
    fn new(held: Held) -> Self {
        Self(Box::new(held))
    }
}

impl Deref for HeldBox {
    type Target = Held;

    fn deref(&self) -> &Held {
        (*self.0).borrow()
    }
}

impl DerefMut for HeldBox {
    fn deref_mut(&mut self) -> &mut Held {
        (*self.0).borrow_mut()
    }
}

impl Clone for HeldBox {
    fn clone(&self) -> Self {
        Self::new(Held::clone(self))
    }
}

impl Default for HeldBox {
    fn default() -> Self {
        Self::new(Held::default())
    }
}

impl PartialEq for HeldBox {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

#[derive(Clone, Default)]
struct Held {
    tree: Option<DataTree>,
    /// What is not in the tree.
    raw: Option<Raw>,
    /// The XML that the tree of an anyxml was read from.
    verbatim: Option<Raw>,
    /// An anyxml's own element, with its attributes and its namespaces but no children.
    element: Option<Element>,
    /// Why `raw` could not be read as a tree.
    misfit: Option<Box<Diagnostic>>,
}

impl PartialEq for Held {
    fn eq(&self, other: &Self) -> bool {
        self.tree == other.tree && self.raw == other.raw && self.attributes() == other.attributes()
    }
}

impl Held {
    fn attributes(&self) -> Vec<(String, String)> {
        let Some(element) = &self.element else {
            return Vec::new();
        };
        let own = element.attributes.iter();
        let mut all: Vec<_> = own
            .map(|each| (each.qualified.clone(), each.value.clone()))
            .collect();
        let mut prefixes = Vec::new();
        element.each_prefix_in_attributes(&mut |prefix| prefixes.push(prefix));
        for node in self.raw.iter().flat_map(Raw::nodes) {
            if let XmlNode::Text(text) = node {
                prefixes.extend(mentioned_prefixes(text));
            }
        }
        for declaration in prefixes
            .into_iter()
            .filter_map(|prefix| element.scope.find(prefix))
        {
            all.push((
                format!("xmlns:{}", declaration.prefix),
                declaration.namespace.to_string(),
            ));
        }
        all.sort_unstable();
        all.dedup();
        all
    }
}

impl Anydata {
    pub(crate) fn new(tree: Option<DataTree>, raw: Option<Raw>) -> Self {
        let tree = tree.filter(|tree| has_members(tree.schema(), tree.node(), &tree.root));
        let raw = raw.filter(|raw| !raw.is_empty());
        let has_content = tree.is_some() || raw.is_some();
        Self(has_content.then(|| {
            HeldBox::new(Held {
                tree,
                raw,
                ..Held::default()
            })
        }))
    }

    /// Content that has been read twice: as `raw`, and as a tree if it has members.
    pub(crate) fn as_read(raw: Raw, typed: Option<Result<DataTree, Box<Diagnostic>>>) -> Self {
        match typed {
            Some(Ok(tree))
                if tree.root.meta.raw().is_none()
                    && has_members(tree.schema(), tree.node(), &tree.root) =>
            {
                Self(Some(HeldBox::new(Held {
                    tree: Some(tree),
                    verbatim: matches!(raw, Raw::Xml(_)).then_some(raw),
                    ..Held::default()
                })))
            }
            _ => {
                let mut content = Self::new(None, Some(raw));
                if let Some(held) = &mut content.0 {
                    held.misfit = typed.and_then(Result::err);
                }
                content
            }
        }
    }

    pub(crate) fn with_own_element(mut self, element: Option<Element>) -> Self {
        if element
            .as_ref()
            .is_some_and(|own| !self.is_empty() || !own.attributes.is_empty())
        {
            self.0.get_or_insert_default().element = element;
        }
        self
    }

    /// Takes a member out of content that was read from JSON.
    pub(crate) fn take_json_member(&mut self, name: &str) -> Option<Item<'static>> {
        let held = self.0.as_mut()?;
        let Some(Raw::Json(Item::Map(pairs))) = &mut held.raw else {
            return None;
        };
        let position = pairs
            .iter()
            .position(|(key, _)| key.as_text() == Some(name))?;
        let (_, value) = pairs.remove(position);
        if pairs.is_empty() {
            *self = Self::new(held.tree.take(), None);
        }
        Some(value)
    }

    /// Returns `true` if there is no content.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Returns the part of the content that the schema describes, if there is any.
    pub fn tree(&self) -> Option<&DataTree> {
        self.0.as_ref()?.tree.as_ref()
    }

    pub(crate) fn raw(&self) -> Option<&Raw> {
        self.0.as_ref()?.raw.as_ref()
    }

    pub(crate) fn verbatim(&self) -> Option<&Raw> {
        self.0.as_ref()?.verbatim.as_ref()
    }

    pub(crate) fn own_element(&self) -> Option<&Element> {
        self.0.as_ref()?.element.as_ref()
    }

    pub(crate) fn misfit(&self) -> Option<&Diagnostic> {
        self.0.as_ref()?.misfit.as_deref()
    }

    /// What only XML can carry of an anyxml's own element: attributes, such as the `type` of
    /// NETCONF's `<filter>`, and the declarations of the prefixes in them and in its text.
    pub(crate) fn attributes(&self) -> Vec<(String, String)> {
        self.0.as_deref().map(Held::attributes).unwrap_or_default()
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
