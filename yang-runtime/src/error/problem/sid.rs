//! SID files that cannot be used.

use yang_schema::__private::quoted;

use super::Family;
use crate::error::Diagnostic;

family! {
    /// A SID file is wrong in itself, or beside another, or for its module.
    enum BadSids: Data, InvalidValue {
        /// `holder` is empty for the top of the file.
        Missing { holder: String, name: &'static str } as MissingElement => "{} needs a \"{name}\"",
            if holder.is_empty() { "a SID file".to_owned() } else { quoted(holder) };
        Number { name: &'static str, text: String }
            => "the \"{name}\" {} is no number of 63 bits", quoted(text);
        Version => "the \"sid-file-version\" is no number of 32 bits";
        Item => "expected a SID from 1 up, in the namespace module, identity, feature or data";
        InItem { identifier: String, inner: Box<Diagnostic> }
            => "in the item {}: {}", quoted(identifier), inner.message();
        RangeEnd => "a range of SIDs ends past 63 bits";
        NewRange => "a range of SIDs starts at 1 or more, has 63 bits, and overlaps no other";
        RangesFull { module: String, lacking: usize } as ResourceDenied
            => "{module} needs {lacking} more SIDs than its ranges have free";
        ModuleNotLoaded { module: String } as UnknownNamespace
            => "the SID file is for {}, which is not loaded", quoted(module);
        TwoItems { sid: u64, items: [String; 2] }
            => "the SID {sid} is given to both {} and {}", items[0], items[1];
        TwoSids { item: String, sids: [u64; 2] }
            => "{item} has both the SIDs {} and {}", sids[0], sids[1];
    }
}

impl Family for BadSids {}
