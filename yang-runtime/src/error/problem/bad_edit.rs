//! Edits that cannot be read or written.

use yang_schema::__private::quoted;

use super::Family;

family! {
    /// An `<edit-config>` is wrong in itself, or cannot say what an edit does.
    enum BadEdit: Data, BadAttribute {
        DefaultOperation as InvalidValue => "the default-operation is merge, replace or none";
        RepeatedDefaultOperation as BadElement => "the default-operation is there twice";
        Operation { name: String } => "there is no operation {}", quoted(name);
        Point { attribute: String, why: String } => "bad attribute {attribute}: {why}";
        Insert { why: &'static str } => "{why}";
        KeyRemoved => "a key cannot be removed from its entry";
        TwoCases { choice: String } as BadElement
            => "the edit sets two cases of the choice \"{choice}\"";
        RepeatedKeyLeaf as BadElement => "the key is there twice";
        DefaultWithoutValue as InvalidValue
            => "the attribute \"default\" goes only with the operations create, merge and replace";
        NotTheDefault as InvalidValue => "it is marked as the default, but that is not its value";
        KeylessInEditConfig as OperationNotSupported
            => "an edit-config can only change list entries that have keys";
        UnquotableKey as OperationNotSupported
            => "the attribute \"key\" cannot quote a key that holds both ' and \"";
    }
}

impl Family for BadEdit {}

family! {
    /// The same for a YANG Patch.
    enum BadPatch: Data, InvalidValue {
        ReadFromCbor as MalformedMessage => "a YANG Patch is JSON or XML";
        WrittenAsCbor as OperationNotSupported => "a YANG Patch is JSON or XML";
        Keyless as OperationNotSupported => "a YANG Patch can only change list entries that have keys";
        NoPatch as UnknownElement => "expected a yang-patch of the module ietf-yang-patch";
        UnknownMember { name: String } as UnknownElement => "a YANG Patch has no {} there", quoted(name);
        RepeatedMember { name: String } as BadElement
            => "the {} of a YANG Patch is there twice", quoted(name);
        MissingMember { name: &'static str } as MissingElement => "a YANG Patch needs its \"{name}\"";
        RepeatedEditId { id: String } as DataExists => "two edits have the edit-id {}", quoted(id);
        EditsAreNoArray => "the \"edit\" of a YANG Patch is an array";
        InEdit { id: String, why: &'static str } => "in the edit {}: {why}", quoted(id);
    }
}

impl Family for BadPatch {}
