//! Writing attributes: annotations (RFC 7952 5.1), and those of `<edit-config>`.

use std::borrow::Cow;

use yang_schema::__private::{Names, Scalar};
use yang_schema::NodeId;

use super::values::{modules_of, predicates};
use super::{Extra, XmlSink};
use crate::encode::{Checked, Pass};
use crate::error::problem::{Loss, Uncarriable};
use crate::error::{Fallible, Note};
use crate::format::annotations::{Attribute, Definition};

impl XmlSink {
    #[cold]
    pub(super) fn attributes(
        &mut self,
        pass: &mut Pass<'_, '_>,
        node: NodeId,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        let schema = pass.schema;
        let extra = std::mem::take(&mut self.extra);
        for (attribute, value) in &extra {
            let text = match value {
                Extra::Word(word) => Cow::Borrowed(*word),
                Extra::Value(entry) => {
                    let ty = schema.member_type(schema[node].value_type(), entry.member);
                    self.typed_text(pass, node, schema, ty, &entry.value)
                }
                Extra::Predicates(step) => {
                    let step = self.with_prefixed_keys(pass, node, node, step);
                    predicates(&mut self.text, &step, &modules_of(schema)).into()
                }
            };
            self.attribute(attribute, &text);
        }
        for (definition, scalar) in annotations {
            let Attribute {
                namespace, name, ..
            } = &definition.attribute;
            if extra
                .iter()
                .any(|(other, _)| other.namespace == *namespace && other.name == *name)
            {
                let name = definition.qualified.to_owned();
                return Err(Note::about(node, Uncarriable::AttributeClash { name }));
            }
            self.annotation(pass, node, definition, scalar)?;
        }
        Ok(())
    }

    fn annotation(
        &mut self,
        pass: &mut Pass<'_, '_>,
        node: NodeId,
        definition: &Definition<'_>,
        scalar: &Scalar<'_>,
    ) -> Fallible<()> {
        let &Definition {
            schema, ty, module, ..
        } = definition;
        let text = self.typed_text(
            pass,
            node,
            schema,
            schema.member_type(ty, scalar.member),
            &scalar.value,
        );
        if scalar.member > 0
            && let Ok(read) = schema.parse(ty, &text, Names::Modules(module))
            && read.member < scalar.member
            && read.value.text() != text
        {
            let loss = Loss::ReinterpretedAnnotation {
                name: definition.qualified.to_owned(),
                before: text.to_string(),
                after: read.value.to_string(),
            };
            pass.lose(node, loss)?;
        }
        self.attribute(&definition.attribute, &text);
        Ok(())
    }

    fn attribute(&mut self, attribute: &Attribute<'_>, text: &str) {
        let prefix = self.text.prefix(&attribute.prefix, &attribute.namespace);
        self.text
            .attribute(&format!("{prefix}:{}", attribute.name), text);
    }
}
