//! The values of leaves in XML, where the names in them have the prefixes of the document.

use std::borrow::Cow;

use yang_schema::__private::{Fault, Names, Scalar, Value, split_prefix};
use yang_schema::{InstanceIdentifier, ModuleId, Schema, Selector, Step, Symbol, TypeId, TypeKind};

use crate::syntax::xml::{Namespaces, XmlText, trim_blanks};

/// The XML reader numbers namespaces by their module.
impl Namespaces for Schema {
    fn number(&self, namespace: &str) -> Option<u32> {
        self.module_by_namespace(namespace)
            .map(|module| module.index() as u32)
    }
}

/// The module of a namespace that the reader has numbered.
#[inline]
pub(crate) fn module_of(number: Option<u32>) -> Option<ModuleId> {
    number.map(|number| ModuleId::new(number as usize))
}

/// What the first member of `ty` that takes `text` makes of it, whether or not it needs a target.
#[inline]
pub(super) fn first_reading<'t>(
    schema: &Schema,
    ty: TypeId,
    text: &'t str,
    names: Names<'_>,
) -> Result<Scalar<'t>, Fault> {
    schema.first_member(ty, |_, member| schema.parse_member(member, text, names))
}

/// Reads text as a value. Blank space around it only counts where it can: in a string.
#[inline]
pub(super) fn read_value<'t>(
    schema: &Schema,
    ty: TypeId,
    text: &'t str,
    names: Names<'_>,
) -> Result<Scalar<'t>, Fault> {
    first_reading(schema, ty, text, names).or_else(|fault| match trim_blanks(text) {
        trimmed if trimmed.len() == text.len() => Err(fault),
        trimmed => schema.first_member(ty, |_, member| match schema[member].kind {
            TypeKind::String(_) => Err(fault.clone()),
            _ => schema.parse_member(member, trimmed, names),
        }),
    })
}

/// Gives the preferred prefix and the namespace of the module with a name.
pub(crate) type Modules<'f, 'm> = &'f dyn Fn(&str) -> Option<(&'m Symbol, &'m Symbol)>;

pub(super) fn modules_of<'s>(
    schema: &'s Schema,
) -> impl Fn(&str) -> Option<(&'s Symbol, &'s Symbol)> {
    |name| {
        let module = &schema[schema.module(name)?];
        Some((&module.prefix, &module.namespace))
    }
}

fn qualified(xml: &mut XmlText, module: &str, name: &str, modules: Modules<'_, '_>) -> String {
    match modules(module) {
        Some((preferred, namespace)) => [&xml.prefix(preferred, namespace), ":", name].concat(),
        None => [module, ":", name].concat(),
    }
}

/// The text of a value, with the prefixes that it needs declared in the open start tag.
pub(super) fn value_text<'v>(
    xml: &mut XmlText,
    value: &'v Value<'_>,
    modules: Modules<'_, '_>,
) -> Cow<'v, str> {
    match value {
        Value::Identity(identity) => {
            let (module, name) = split_prefix(identity);
            qualified(xml, module.unwrap_or(""), name, modules).into()
        }
        Value::Instance(path) => path_text(xml, path, modules).into(),
        other => other.text(),
    }
}

/// An instance-identifier with a prefix on every name (RFC 7950 9.13.2).
pub(crate) fn path_text(
    xml: &mut XmlText,
    path: &InstanceIdentifier,
    modules: Modules<'_, '_>,
) -> String {
    let mut text = String::new();
    for step in path.steps() {
        text.extend(["/", &qualified(xml, &step.module, &step.name, modules)]);
        text += &predicates(xml, step, modules);
    }
    if text.is_empty() {
        "/".to_owned()
    } else {
        text
    }
}

pub(super) fn predicates(xml: &mut XmlText, step: &Step, modules: Modules<'_, '_>) -> String {
    let mut text = String::new();
    match &step.selector {
        Selector::None => {}
        Selector::Position(position) => text = format!("[{position}]"),
        Selector::Value(entry) => {
            InstanceIdentifier::write_predicate(
                &mut text,
                ".",
                &value_text(xml, &entry.value, modules),
            );
        }
        Selector::Keys(keys) => {
            for (name, key) in keys {
                let name = qualified(xml, &step.module, name, modules);
                InstanceIdentifier::write_predicate(
                    &mut text,
                    &name,
                    &value_text(xml, &key.value, modules),
                );
            }
        }
    }
    text
}
