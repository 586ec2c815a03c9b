//! Edits that cannot be read or written.

use yang_schema::__private::quoted;

use super::Family;
use crate::error::Diagnostic;

family! {
    /// An `<edit-config>` or a YANG Patch is wrong in itself, or cannot say what an edit does.
    enum BadEdit: Data, BadAttribute {
        DefaultOperation as InvalidValue => "the default-operation is merge, replace or none";
        Operation { name: String } => "there is no operation {}", quoted(name);
        Point { attribute: String, why: String } => "bad attribute {attribute}: {why}";
        Insert { why: &'static str } => "{why}";
        KeyRemoved => "a key cannot be removed from its entry";
        TwoCases { choice: String } as BadElement
            => "the edit sets two cases of the choice \"{choice}\"";
        RepeatedKeyLeaf as BadElement => "the key is there twice";
        EntryWithoutKeys as MissingElement => "an entry in an edit needs a valid value for each key";
        Unmergeable { inner: Box<Diagnostic> } as InvalidValue => "{inner}";
        KeylessInEditConfig as OperationNotSupported
            => "an edit-config can only change list entries that have keys";
        UnquotableKey as OperationNotSupported
            => "the attribute \"key\" cannot quote a key that holds both ' and \"";
    }
}

impl Family for BadEdit {}
