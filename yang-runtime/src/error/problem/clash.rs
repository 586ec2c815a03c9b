//! Edits and merges that do not fit their tree.

use yang_schema::NodeId;

use super::{Family, Particulars};
use crate::error::Subject;

family! {
    /// A change cannot be made to the tree as it is.
    enum Clash(subject): Conflict, DataMissing {
        Exists as DataExists => "it cannot be created, as it exists";
        IsAbsent { operation: &'static str } => "cannot {operation} it, as it does not exist";
        ParentIsAbsent => "a node above it does not exist";
        LevelIsAbsent => "it does not exist, and the default operation \"none\" does not make it";
        KeyChanged as InvalidValue => "the key of an entry cannot be changed";
        KeyRemoved as InvalidValue => "a key cannot be removed from its entry";
        NotOrdered as BadAttribute
            => "only an entry of a list that is ordered by the user can be given a place";
        PointIsAbsent { side: &'static str } as BadAttribute
            => "the entry to go {side} does not exist";
        OtherCase { rival: NodeId } as DataExists
            => "it would replace \"{}\", which is in another case of a choice",
                subject.schema[*rival].member_name();
        OtherValue as DataExists => "the two trees have different values here";
    }
}

impl Family for Clash {
    fn particulars(&self, _: Subject<'_>) -> Particulars {
        Particulars {
            app_tag: matches!(self, Self::PointIsAbsent { .. })
                .then(|| "missing-instance".to_owned()),
            ..Particulars::default()
        }
    }
}
