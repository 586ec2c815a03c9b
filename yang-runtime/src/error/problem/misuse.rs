//! Calls whose arguments do not go together.

use yang_schema::{InstanceIdentifier, NodeKind, ValueError};

use super::{Family, Particulars};
use crate::error::{Advice, Subject};
use crate::message::MessageKind;
use crate::{Envelope, Format};

family! {
    /// A program asked for something that cannot be done with what it gave.
    enum Misuse: Data, InvalidValue {
        BadValue { error: ValueError } => "{error}";
        CborAsText as OperationNotSupported => "CBOR is written as bytes, not as text";
        ParentWithoutChildren { path: InstanceIdentifier, keyword: &'static str }
            => "{path} is a {keyword}, which has no children";
        PathOutsideTree { path: InstanceIdentifier, top: String }
            => "{path} is not at or below {top}";
        NothingAtParent { path: InstanceIdentifier } as DataMissing
            => "the tree has nothing at {path}";
        ParentWithoutKeys { path: InstanceIdentifier } as MissingElement
            => "the parent {path} needs its keys";
        AncestorsIncomplete { path: InstanceIdentifier } as MissingElement
            => "{path} lacks the keys or mandatory leaves to make the nodes above it";
        NotAList { path: InstanceIdentifier } => "{path} is not the path of a whole list in a datastore";
        KeysComeLate as MissingElement
            => "the keys of this entry do not come before the list inside it, so it is not known \
                whether the path means it; give the path without keys";
        AnnotatedCase as BadAttribute => "a case that stands alone has no place for annotations";
        NoCase { choice: String } => "expected the members of one case of the choice \"{choice}\"";

        OtherSchema as OperationFailed => "the two trees do not share one schema";
        OtherNode { wanted: String, found: String } as OperationFailed
            => "expected an instance of {wanted}, found one of {found}";
        SharedType { one: String, other: String } as OperationFailed
            => "{one} and {other} share a type, so a value of it does not tell its name; \
                write it with a typed path, or write what `get` finds in the tree that holds it";
        SharedBody { operation: String } as MissingElement
            => "several nodes have \"{operation}\", with one type; name its parent with `Message::on`";
        NotOneValue => "expected one value of the path's type";

        NestedStructUnknown { name: &'static str } as UnknownElement
            => "a nested struct names \"{name}\", which the model of the outer one lacks";
        FieldNotOptional as MissingElement => "it is missing, and its field is not an `Option`";
        FieldType => "the field's type cannot hold its value";

        NoMessageBody { path: String } => "{path} is no input, output or notification";
        NoSuchBody { target: InstanceIdentifier, keyword: &'static str }
            => "{target} has no {keyword}";
        OtherOperation { expected: InstanceIdentifier, found: InstanceIdentifier }
            => "expected {expected}, found {found}";
        TargetWithoutKeys { target: InstanceIdentifier } as MissingElement => "{target} lacks keys";
        EnvelopeLacks { what: &'static str } as MissingElement => "this envelope needs {what}";
        EnvelopeHasNoForm { envelope: Envelope, format: Format } as OperationNotSupported
            => "{envelope:?} has no form in {format:?}";
        UnnamedOperation { kind: NodeKind } as MissingElement
            => "this document does not name its operation, so the decoder must be told";
        NotOneMessage { what: &'static str } as BadElement
            => "expected one {what}, with nothing around it but its ancestors and their keys";

        #[cfg(feature = "yang-rs")]
        Libyang { error: yang5::Error } as OperationFailed => "libyang: {error}";
    }
}

impl Family for Misuse {
    fn advice(&self, _: Subject<'_>) -> Option<Advice> {
        match self {
            Self::UnnamedOperation {
                kind: NodeKind::Input,
            } => Some(Advice::NameOperation(MessageKind::Input, None)),
            Self::UnnamedOperation { .. } => Some(Advice::NameOperation(MessageKind::Output, None)),
            _ => None,
        }
    }

    fn particulars(&self, _: Subject<'_>) -> Particulars {
        match self {
            Self::BadValue { error } => Particulars::of_refusal(error),
            _ => Particulars::default(),
        }
    }
}
