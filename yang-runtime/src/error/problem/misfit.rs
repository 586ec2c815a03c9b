//! Data that does not fit its schema.

use yang_schema::__private::{Fault, quoted, split_prefix};
use yang_schema::{NodeId, NodeKind, ValueError};

use super::{Family, Particulars, Unknown};
use crate::error::{Advice, Info, Subject};
use crate::message::MessageKind;

family! {
    /// A document, or a tree that a program made, has something that its schema does not allow.
    enum Misfit(subject): Data, InvalidValue {
        /// The words are found only if the problem is shown, as finding a suggestion is slow.
        BadText { text: String, fault: Fault } => "{}", subject.refusal(&explain(subject, text, fault));
        BadValue { error: ValueError } => "{}", subject.refusal(error);
        NonCanonical { written: String, canonical: String } as NonCanonicalValue
            => "{} is not canonical; read as {}", subject.value(written), subject.value(canonical);
        ForeignNamespaceInXPath { namespace: String }
            => "it uses the namespace {}, which no module here has", quoted(namespace);
        UnboundPrefixInXPath { prefix: String }
            => "it uses the prefix {}, which stands for no module here", subject.value(prefix);
        NoPlace => "the generated type has no place for this";

        RepeatedMember as DataExists => "it is given twice";
        /// An entry that is being added.
        RepeatedKey as DataExists => "another entry has this key";
        /// A list that already holds both entries, because a program has changed the key of one.
        ListRepeatsKey as DataExists => "two entries have this key";
        RepeatedValue { text: String } as DataExists
            => "the value {} is given twice", subject.value(text);
        MissingKey { key: NodeId } as MissingElement
            => "the key \"{}\" is missing, and an entry needs all its keys", subject.of(*key).name();
        MissingMandatory { node: NodeId } as MissingElement
            => "the mandatory node \"{}\" is missing, and the generated type cannot leave this out",
                subject.of(*node).name();
        TwoCases { rival: NodeId, choice: NodeId } as BadElement
            => "\"{}\" and \"{}\" are in different cases of the choice \"{}\"",
                subject.schema[subject.node].member_name(),
                subject.schema[*rival].member_name(),
                subject.of(*choice).name();
        KeyUnlikePath { key: NodeId, found: String }
            => "the data gives the key \"{}\" another value, {}; it may not change the keys in its path",
                subject.of(*key).name(), subject.of(*key).value(found);

        UnknownMember { member: Unknown } as UnknownElement => "{}", member.words(subject);
        UnknownNamespace { member: Unknown } as UnknownNamespace => "{}", member.words(subject);
        Misspelt { written: String, right: Spelling } as UnknownElement
            => "{} must be {}", quoted(written), right.words(subject);
        OwnAncestor { written: String } as UnknownElement
            => "expected the members of this node, found {} around them; \
                read that as a type further up, with a parent if it has one", quoted(written);
        SecondInstance as BadElement
            => "expected the end of the document after one instance; read a type further up";
        OperationInData as UnknownElement
            => "this {} is not data; read the document as a message", subject.keyword();
        EnvelopeInData { name: &'static str } as UnknownElement
            => "<{name}> is not data; read the document as a message";
        WrongShape { expected: &'static str, found: &'static str, text: Option<String> }
            => "expected {expected}, found {found}{}",
                text.as_ref().map(|text| format!(", {}", subject.value(text))).unwrap_or_default();
        EntryWithoutArray => "expected an array, found a single entry";
        TextAmongElements { text: String } as BadElement
            => "expected elements, found the text {}", subject.value(text);
        ElementsInValue as BadElement => "expected a value, found elements";
        #[cfg(feature = "cbor-draft01")]
        HashCollision { nodes: [NodeId; 2], hash: u32 } as BadElement
            => "{} and {} collide on the YANG hash {hash:08x}",
                subject.of(nodes[0]).path(), subject.of(nodes[1]).path();

        UnknownAnnotation { name: String } as UnknownAttribute
            => "unknown annotation {}", quoted(name);
        UnknownAttribute { name: String, value: String } as UnknownAttribute
            => "unknown attribute {} with the value {}", quoted(name), subject.value(value);
        EditInData { operation: String } as UnknownAttribute
            => "the operation {} makes this an edit, which as data would lose its meaning; \
                read the document as an edit-config", quoted(operation);
        RpcAttributeDropped { name: String } as UnknownAttribute
            => "the attribute {} of <rpc> is not kept", quoted(name);
        RepeatedAnnotation { name: String } as BadAttribute
            => "the annotation {name} is given twice";
        BadAnnotation { name: String, error: ValueError } as BadAttribute
            => "the annotation {name} has an {}", subject.refusal(error);
        AnnotationOutOfPlace { member: String } as BadAttribute
            => "an annotation is set on {}, which cannot have one there", quoted(member);
        RepeatedMetadata as BadAttribute => "its metadata is given twice";
        MetadataWithoutValue as BadAttribute => "it has metadata, but no value";
        MetadataIsNoArray as BadAttribute => "the metadata of a leaf-list is an array";
        MetadataIsNoObject as BadAttribute => "its metadata must be an object";
        MetadataOutside as BadAttribute => "its metadata belongs inside it, in the member \"@\"";
        MetadataOutOfLine as BadAttribute => "its metadata does not line up with its entries";

        NoMessageId as MissingAttribute => "an <rpc> needs a message-id";
        NoEventTime as MissingElement => "a notification in an envelope needs an eventTime";
        WrongEnvelope { name: &'static str, expected: &'static str } as UnknownElement
            => "expected {expected}, found <{name}>";
        OkBesideData as BadElement => "a reply holds <ok/> or data, not both";
    }
}

impl Family for Misfit {
    fn particulars(&self, subject: Subject<'_>) -> Particulars {
        let element = |name: &str| Info::text("bad-element", name);
        let attribute = |name: &str| Info::text("bad-attribute", name);
        match self {
            Self::BadText { text, fault } => {
                Particulars::of_refusal(&explain(subject, text, fault))
            }
            Self::BadValue { error } => Particulars::of_refusal(error),
            Self::MissingKey { key: node } | Self::MissingMandatory { node } => {
                Particulars::of_info([element(subject.of(*node).name())])
            }
            Self::UnknownMember { member } => Particulars::of_info([element(member.local_name())]),
            Self::UnknownNamespace { member } => Particulars::of_info([
                element(member.local_name()),
                Info::text("bad-namespace", member.namespace.as_deref().unwrap_or("")),
            ]),
            Self::UnknownAnnotation { name }
            | Self::UnknownAttribute { name, .. }
            | Self::RpcAttributeDropped { name }
            | Self::RepeatedAnnotation { name }
            | Self::BadAnnotation { name, .. } => {
                Particulars::of_info([attribute(split_prefix(name).1)])
            }
            Self::EditInData { .. } => Particulars::of_info([attribute("operation")]),
            Self::NoMessageId => Particulars::of_info([attribute("message-id"), element("rpc")]),
            Self::NoEventTime => Particulars::of_info([element("eventTime")]),
            Self::EnvelopeInData { name } | Self::WrongEnvelope { name, .. } => {
                Particulars::of_info([element(name)])
            }
            Self::OkBesideData => Particulars::of_info([element("ok")]),
            _ => Particulars::default(),
        }
    }

    fn advice(&self, subject: Subject<'_>) -> Option<Advice> {
        let Subject { schema, node } = subject;
        match self {
            Self::BadText {
                text,
                fault: Fault::Pattern(_) | Fault::NoMember,
            } => Advice::for_anchors(schema, node, text),
            Self::UnknownMember { member } | Self::UnknownNamespace { member } => {
                member.advice(subject)
            }
            Self::OperationInData => Some(Advice::ReadAsMessage(match schema[node].kind {
                NodeKind::Notification => MessageKind::Notification,
                _ => MessageKind::Input,
            })),
            Self::EnvelopeInData { name } | Self::WrongEnvelope { name, .. } => Some(match *name {
                "rpc" => Advice::ReadAsMessage(MessageKind::Input),
                "notification" => Advice::ReadAsMessage(MessageKind::Notification),
                _ => Advice::NameOperation(MessageKind::Output, None),
            }),
            _ => None,
        }
    }

    fn name_in_question(&self) -> Option<&str> {
        match self {
            Self::UnknownMember { member } | Self::UnknownNamespace { member } => {
                Some(&member.written)
            }
            Self::UnknownAnnotation { name }
            | Self::UnknownAttribute { name, .. }
            | Self::RepeatedAnnotation { name }
            | Self::BadAnnotation { name, .. } => Some(name),
            Self::WrongShape { found, .. } => Some(found),
            _ => None,
        }
    }
}

fn explain(subject: Subject<'_>, text: &str, fault: &Fault) -> ValueError {
    let ty = subject.schema[subject.node].value_type();
    subject.schema.explain(ty, text, fault.clone())
}

/// How a name should have been written.
#[derive(Clone, Copy)]
pub(crate) enum Spelling {
    WithoutModule,
    WithModule,
    InNamespace,
}

impl Spelling {
    fn words(self, subject: Subject<'_>) -> String {
        let Subject { schema, node } = subject;
        match self {
            Self::WithoutModule => format!("written \"{}\"", subject.name()),
            Self::WithModule => format!("written \"{}\"", schema.qualified_name(node)),
            Self::InNamespace => {
                format!("in the namespace {}", schema[schema[node].module].namespace)
            }
        }
    }
}

family! {
    /// Content with no schema breaks a rule that holds even so.
    enum BadContent: Data, InvalidValue {
        Null => "anydata may hold null only as [null]";
        Character { found: char } => "a string here may not hold U+{:04X}", u32::from(*found);
        MixedArray => "an array in anydata holds only objects, or only scalars that differ";
        Name { written: String } => "{} is no name of a YANG node", quoted(written);
        RepeatedMember { name: String } => "the member {} is given twice", quoted(name);
        NoObject => "the content of an anydata must be an object";
        Text as BadElement => "anydata holds elements, not text";
    }
}

impl Family for BadContent {}
