//! A member that its parent's schema lacks, and what it may have been meant as.

use yang_schema::__private::{DisabledNode, Member, nearest, quoted, split_prefix};
use yang_schema::{ModuleId, NodeId, Schema};

use crate::error::advice::reason_in_words;
use crate::error::{Advice, Subject};
use crate::message::MessageKind;

#[derive(Default)]
pub(crate) struct Unknown {
    /// Its name as the document has it.
    pub written: String,
    /// Its namespace, if the document is XML. It is empty for an element that has none.
    pub namespace: Option<String>,
    /// Its value, if that is a single one.
    pub value: Option<String>,
    /// It is named by a SID, and no node has any.
    pub lacks_sid_file: bool,
    /// It stands directly in an `<rpc-reply>`, with no `<data>` around it.
    pub is_in_reply: bool,
}

impl Unknown {
    pub(super) fn local_name(&self) -> &str {
        split_prefix(&self.written).1
    }

    /// The module that it says it is of, if the schema has that.
    fn module(&self, schema: &Schema) -> Option<ModuleId> {
        match &self.namespace {
            Some(namespace) => schema.module_by_namespace(namespace),
            None => schema.module(split_prefix(&self.written).0?),
        }
    }

    /// The node that it would be, had that not been removed from the schema.
    fn disabled<'s>(&self, parent: Subject<'s>) -> Option<&'s DisabledNode> {
        let schema = parent.schema;
        schema.disabled_child(parent.node, self.module(schema), self.local_name())
    }

    pub(super) fn advice(&self, parent: Subject<'_>) -> Option<Advice> {
        let schema = parent.schema;
        let module = self.module(schema);
        if let Some(disabled) = self.disabled(parent) {
            return Advice::for_reason(&disabled.reason);
        }
        if let Some(module) = module.filter(|&module| !schema[module].implemented) {
            return Some(Advice::Implement(schema[module].name.clone()));
        }
        if parent.node != NodeId::ROOT {
            return None;
        }
        let unnamed = |kind| Some(Advice::NameOperation(kind, None));
        match (self.local_name(), split_prefix(&self.written).0) {
            ("input", _) => unnamed(MessageKind::Input),
            ("output", _) => unnamed(MessageKind::Output),
            ("notification", Some("ietf-restconf" | "ietf-notification")) => {
                Some(Advice::ReadAsMessage(MessageKind::Notification))
            }
            (name, _) => Advice::for_output(schema, module, name).or_else(|| {
                unnamed(MessageKind::Output).filter(|_| self.is_in_reply && module.is_some())
            }),
        }
    }

    pub(super) fn words(&self, parent: Subject<'_>) -> String {
        let schema = parent.schema;
        let members = &schema.layout(parent.node).members;
        let name_of = |member: &Member| schema[member.node].name.as_str();
        let near = nearest(self.local_name(), members.iter().map(name_of));
        let meant: Vec<_> = members
            .iter()
            .filter(|member| Some(name_of(member)) == near)
            .collect();

        let mut words = format!("unknown member {}", quoted(&self.written));
        match self.namespace.as_deref() {
            Some("") => words += " with no namespace",
            Some(namespace) => words += &format!(" in the namespace {}", quoted(namespace)),
            None => {}
        }
        if self.lacks_sid_file {
            words += ", as no SID file is loaded";
        } else if let Some(value) = &self.value {
            let owner = parent.or_secret_among(meant.iter().map(|member| member.node));
            let comma = if self.namespace.is_some() { "," } else { "" };
            words += &format!("{comma} with the value {}", owner.value(value));
        }
        let spelling = |member: &&Member| {
            let node = &schema[member.node];
            let namespace_matters = member.is_qualified || node.name == self.local_name();
            if self.namespace.is_some() && namespace_matters {
                format!(
                    "{} in {}",
                    quoted(&node.name),
                    schema[node.module].namespace
                )
            } else {
                quoted(member.name())
            }
        };
        if let Some(disabled) = self.disabled(parent) {
            words += &format!("; {}", reason_in_words(schema, &disabled.reason));
        } else if !meant.is_empty() {
            let spellings: Vec<_> = meant.iter().map(spelling).collect();
            words += &format!("; did you mean {}?", spellings.join(" or "));
        }
        words
    }
}
