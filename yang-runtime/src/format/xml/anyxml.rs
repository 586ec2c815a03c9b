//! Writing the element of an anyxml as it was read.

use std::collections::BTreeSet;

use yang_schema::__private::split_prefix;
use yang_schema::{ModuleId, NodeId, Schema};

use super::XmlSink;
use crate::encode::Checked;
use crate::error::problem::Uncarriable;
use crate::error::{Fallible, Note};
use crate::syntax::xml::{Element, XmlNode, is_blank, prefixes_in};

/// An anyxml brings along all the declarations that were around it, used or not, unless they have
/// more bytes than this. Without a bound, many small ones could make a huge document.
const MAX_UNUSED_DECLARATIONS: usize = 1024;

impl XmlSink {
    /// Starts an anyxml that was read from XML, with what was on and around its `own` element.
    /// It gives the name and the default namespace that it has been written with.
    pub(super) fn start_as_read<'e>(
        &mut self,
        schema: &'e Schema,
        outer: Option<ModuleId>,
        node: NodeId,
        own: &'e Element,
        nodes: &'e [XmlNode],
    ) -> (&'e str, &'e str) {
        let module = schema[node].module;
        let namespace = schema[module].namespace.as_str();
        let mut used = prefixes_in(nodes);
        own.each_prefix_in_attributes(&mut |prefix| _ = used.insert(prefix));
        let declared = || {
            own.scope
                .declarations()
                .filter(|each| !each.prefix.is_empty())
        };
        if declared()
            .map(|each| each.prefix.len() + each.namespace.len())
            .sum::<usize>()
            <= MAX_UNUSED_DECLARATIONS
        {
            used.extend(declared().map(|each| each.prefix.as_str()));
        }
        // Its text may hold a name in the default namespace. To keep that, it keeps its prefix.
        let has_text = nodes
            .iter()
            .any(|node| matches!(node, XmlNode::Text(text) if !is_blank(text)));
        let is_same_node = own.name() == &*schema[node].name && own.namespace() == namespace;
        let (name, default) = match own.scope.lookup("") {
            Some(default)
                if is_same_node
                    && (has_text || !own.attributes.is_empty())
                    && ![namespace, ""].contains(&default) =>
            {
                (own.qualified.as_str(), default)
            }
            _ => (schema[node].name.as_str(), namespace),
        };
        self.text.start(
            name,
            (outer != Some(module) || default != namespace).then_some(default),
        );
        for attribute in &own.attributes {
            self.text.attribute(&attribute.qualified, &attribute.value);
        }
        used.extend(split_prefix(name).0);
        self.text.declare_from(&own.scope, used);
        (name, default)
    }

    /// An anyxml's own attributes must differ from those that are added to it.
    pub(super) fn check_own_attributes(
        &self,
        node: NodeId,
        own: &Element,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        let extra = self.extra.iter().map(|(attribute, _)| attribute);
        let added = extra.chain(
            annotations
                .iter()
                .map(|(definition, _)| &definition.attribute),
        );
        let added: BTreeSet<_> = added
            .map(|each| (each.namespace.as_str(), each.name))
            .collect();
        match own
            .attributes
            .iter()
            .find(|each| added.contains(&own.expand(each)))
        {
            Some(clash) => Err(Note::about(
                node,
                Uncarriable::AttributeClash {
                    name: clash.qualified.clone(),
                },
            )),
            None => Ok(()),
        }
    }
}
