//! What was done about a problem that did not end the run.

use crate::error::Subject;

pub(crate) enum Remedy {
    Skipped,
    /// A value was skipped, as it could mean any of these.
    SkippedAsAmbiguous(Vec<String>),
    /// Of two cases, the one that held nothing was skipped.
    SkippedEmptyCase,
    /// What had been taken for this member, in spite of its namespace, was skipped.
    SkippedGuess,
    Kept,
    Merged,
    ReadAs(String),
    ReadAsAbsent,
    ReadAsMeant,
    ReadAsOneEntry,
    LeftUnbound,
    /// Nothing was, as the caller has no way to get a warning.
    NeedsEncoder,
    Tolerated,
}

impl Remedy {
    /// Whether something that the document says is lost.
    pub fn loses_data(&self) -> bool {
        matches!(
            self,
            Self::Skipped | Self::SkippedAsAmbiguous(_) | Self::SkippedGuess | Self::LeftUnbound
        )
    }

    pub fn words(&self, subject: Subject<'_>) -> String {
        match self {
            Self::Skipped => "skipped".to_owned(),
            Self::SkippedAsAmbiguous(meanings) => {
                let meanings: Vec<_> = meanings.iter().map(|text| subject.key(text)).collect();
                format!("skipped, as it could mean {}", meanings.join(" or "))
            }
            Self::SkippedEmptyCase => "the empty one is skipped".to_owned(),
            Self::SkippedGuess => "the one in another namespace is skipped".to_owned(),
            Self::Kept => "kept".to_owned(),
            Self::Merged => "the two are merged".to_owned(),
            Self::ReadAs(text) => format!("read as {}", subject.value(text)),
            Self::ReadAsAbsent => "read as absent".to_owned(),
            Self::ReadAsMeant => "read as such".to_owned(),
            Self::ReadAsOneEntry => "read as one entry".to_owned(),
            Self::LeftUnbound => "its prefix is left unbound".to_owned(),
            Self::NeedsEncoder => "an Encoder would write it with a warning".to_owned(),
            Self::Tolerated => "read all the same".to_owned(),
        }
    }
}
