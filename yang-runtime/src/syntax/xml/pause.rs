//! Leaving a document inside an element, to go on later in another buffer.

use std::cell::OnceCell;

use super::reader::{BUILT_IN_BINDINGS, Binding, Cursor, Namespaces, Tag};

/// An open element and the declarations in scope inside it, borrowing nothing.
pub(crate) struct PausedElement {
    /// Its tag, but for the names.
    tag: Tag<'static>,
    name: String,
    qualified: String,
    bindings: Vec<PausedBinding>,
}

struct PausedBinding {
    prefix: String,
    namespace: String,
    number: Option<u32>,
}

impl<'a> Cursor<'a> {
    pub fn pause(&self, tag: &Tag<'a>) -> PausedElement {
        let declared = self
            .bindings
            .iter()
            .take(tag.scope.into())
            .skip(BUILT_IN_BINDINGS);
        let pause = |binding: &Binding<'_>| PausedBinding {
            prefix: binding.prefix.to_owned(),
            namespace: binding.namespace.to_string(),
            number: binding.number,
        };
        PausedElement {
            tag: Tag {
                name: "",
                qualified: "",
                offset: 0,
                number: tag.number,
                binding: tag.binding,
                default: tag.default,
                scope: tag.scope,
                form: tag.form,
                has_attributes: false,
            },
            name: tag.name.to_owned(),
            qualified: tag.qualified.to_owned(),
            bindings: declared.map(pause).collect(),
        }
    }

    /// A cursor at `offset` in `text`, which is inside `element`, and the tag of that element.
    pub fn resume(
        text: &'a str,
        offset: usize,
        namespaces: &'a dyn Namespaces,
        element: &'a PausedElement,
    ) -> (Self, Tag<'a>) {
        let mut cursor = Self::at(text, offset, namespaces);
        cursor
            .bindings
            .extend(element.bindings.iter().map(|binding| Binding {
                prefix: &binding.prefix,
                namespace: binding.namespace.as_str().into(),
                number: binding.number,
                kept: OnceCell::new(),
            }));
        let tag = Tag {
            name: &element.name,
            qualified: &element.qualified,
            ..element.tag
        };
        (cursor, tag)
    }
}
