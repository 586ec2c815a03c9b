//! What an encoding cannot carry.

use yang_schema::__private::{quoted, shortened};
use yang_schema::{NodeId, TypeId};

use super::Family;
use crate::error::Diagnostic;

family! {
    /// The document can be written, but something will not arrive as it is.
    enum Loss(subject): Data, OperationNotSupported {
        UnknownMembers { encoding: &'static str, names: Vec<String> }
            => "members with no schema, read as {encoding}, are left out: {}", names.join(", ");
        Attribute { name: String } => "the XML attribute {} is left out", quoted(name);
        UntypedValues
            => "its content has no schema, so its values keep the form that they were read in";
        AnnotationInCbor { name: String }
            => "the annotation {} is left out, as CBOR has no form for one", shortened(name, 200);
        AnnotationOfParent { name: String }
            => "the annotation {name} is left out, as the parent of a subtree has no element";
        EventTime => "the event time is left out";
        UnboundPrefix { prefix: String }
            => "it uses {}, which is no module here, so XML cannot declare it", subject.value(prefix);
        NameWithoutModule { name: String }
            => "its step {} names no module, so in XML it is in no namespace", subject.value(name);
        Reinterpreted { written: TypeId, before: String, read: TypeId, after: String }
            as ReinterpretedValue
            => "the {} {} will be read back as the {} {}",
                subject.type_name(*written), subject.value(before),
                subject.type_name(*read), subject.value(after);
        ReinterpretedAnnotation { name: String, before: String, after: String } as ReinterpretedValue
            => "the annotation {name}, {}, will be read back as {}", quoted(before), quoted(after);
        InContent { inner: Box<Diagnostic> } => "{}", in_content(inner);
        ReinterpretedInContent { inner: Box<Diagnostic> } as ReinterpretedValue
            => "{}", in_content(inner);
    }
}

impl Family for Loss {
    fn name_in_question(&self) -> Option<&str> {
        match self {
            Self::AnnotationInCbor { name }
            | Self::AnnotationOfParent { name }
            | Self::ReinterpretedAnnotation { name, .. } => Some(name),
            Self::InContent { inner } | Self::ReinterpretedInContent { inner } => inner.path(),
            _ => None,
        }
    }
}

fn in_content(inner: &Diagnostic) -> String {
    format!(
        "in its content, {}: {}",
        inner.path().unwrap_or("/"),
        inner.message()
    )
}

family! {
    /// The document cannot be written at all.
    enum Uncarriable(subject): Data, OperationNotSupported {
        Untyped { from: &'static str, to: &'static str }
            => "{from} with no schema has no form in {to}";
        /// `why` is the reason that the content was not read as typed data.
        Misfitting { from: &'static str, to: &'static str, why: Box<Diagnostic> }
            => "{from} that does not fit the schema has no form in {to} ({why})";
        ImpreciseNumber { text: String }
            => "the number {} would lose precision", subject.value(text);
        NotInJson { what: &'static str } => "JSON has no form for {what}";
        SimpleValueInSerde => "serde has no form for a CBOR simple value";
        AttributeClash { name: String }
            => "its attribute {} clashes with one that must be written there", quoted(name);
        Content { inner: Box<Diagnostic> } as InvalidValue => "{}", in_content(inner);
        NodeWithoutSid { node: NodeId } as OperationFailed
            => "the node {} has no SID", subject.of(*node).path();
        IdentityWithoutSid { name: String } as OperationFailed => "the identity {name} has no SID";
        #[cfg(feature = "cbor-draft01")]
        BaseWithoutSid { ty: TypeId } as OperationFailed
            => "the base of {} has no SID", subject.schema.expectation(*ty);
        #[cfg(feature = "cbor-draft01")]
        BitTooHigh { last: u32 } as OperationFailed
            => "this dialect writes no bit past position {last}";
    }
}

impl Family for Uncarriable {}
