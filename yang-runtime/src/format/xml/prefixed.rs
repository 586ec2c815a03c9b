//! Writing the values that hold names, and so need prefixes: identities, paths and expressions.

use std::borrow::Cow;

use yang_schema::__private::Value;
use yang_schema::{InstanceIdentifier, NodeId, Schema, Selector, Step, TypeId};

use super::XmlSink;
use super::values::{modules_of, path_text, value_text};
use crate::encode::Pass;
use crate::error::problem::Loss;

impl XmlSink {
    /// The text of a value of `ty` in `types`, with the prefixes that it needs declared in the open
    /// start tag, which is that of `node`.
    #[inline]
    pub(super) fn typed_text<'v>(
        &mut self,
        pass: &mut Pass<'_, '_>,
        node: NodeId,
        types: &Schema,
        ty: TypeId,
        value: &'v Value<'_>,
    ) -> Cow<'v, str> {
        match value {
            Value::String(text) if types.is_xpath(ty) => self.expression(pass, node, text).into(),
            Value::Identity(_) => value_text(&mut self.text, value, &modules_of(pass.schema)),
            Value::Instance(path) => self.path(pass, node, path).into(),
            _ => types.text(ty, value),
        }
    }

    #[cold]
    fn path(&mut self, pass: &mut Pass<'_, '_>, node: NodeId, path: &InstanceIdentifier) -> String {
        let schema = pass.schema;
        let mut steps = path.steps().to_vec();
        for (step, list) in steps
            .iter_mut()
            .zip(schema.path_nodes(NodeId::ROOT, path).unwrap_or_default())
        {
            *step = self.with_prefixed_keys(pass, node, list, step);
        }
        path_text(
            &mut self.text,
            &InstanceIdentifier::from_steps(steps),
            &modules_of(schema),
        )
    }

    /// `step`, which leads to `list`, with prefixes in each key that is an XPath expression.
    pub(super) fn with_prefixed_keys(
        &mut self,
        pass: &mut Pass<'_, '_>,
        node: NodeId,
        list: NodeId,
        step: &Step,
    ) -> Step {
        let schema = pass.schema;
        let mut step = step.clone();
        let values: Vec<_> = match &mut step.selector {
            Selector::Keys(keys) => keys
                .iter_mut()
                .map(|(_, key)| key)
                .zip(schema[list].keys.clone())
                .collect(),
            Selector::Value(value) => vec![(value, list)],
            Selector::None | Selector::Position(_) => Vec::new(),
        };
        for (scalar, leaf) in values {
            if let Value::String(text) = &mut scalar.value
                && schema.is_xpath(schema.member_type(schema[leaf].value_type(), scalar.member))
            {
                *text = self.expression(pass, node, text).into();
            }
        }
        step
    }

    #[cold]
    fn expression(&mut self, pass: &mut Pass<'_, '_>, node: NodeId, text: &str) -> String {
        let schema = pass.schema;
        // The module's name is the prefix, as its own could capture one that is left unbound.
        let written = schema.with_prefixes(text, &mut |module| {
            self.text
                .prefix(&schema[module].name, &schema[module].namespace)
                .to_string()
        });
        if let Some(prefix) = written.unknown_prefix {
            pass.remark(node, Loss::UnboundPrefix { prefix });
        }
        if let Some(name) = written.name_without_module {
            pass.remark(node, Loss::NameWithoutModule { name });
        }
        written.text
    }
}
