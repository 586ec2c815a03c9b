//! Everything that can go wrong, as data.
//!
//! Problems come in families, one to a file. A family is a table: each row has the facts of one
//! problem, its tag, and its wording.

/// Defines a family of problems.
///
/// `enum Name(subject): Kind, Tag { Variant { facts } as OtherTag => "format", arguments; … }`
///
/// A row's wording can use its facts and the [`Subject`]. A family that names no subject needs no
/// schema, and is [`Standalone`].
macro_rules! family {
    ($(#[$doc:meta])* enum $name:ident: $kind:ident, $tag:ident $rows:tt) => {
        family!($(#[$doc])* enum $name(_subject): $kind, $tag $rows);

        impl $crate::error::problem::Standalone for $name {}
    };
    ($(#[$doc:meta])* enum $name:ident($subject:ident): $kind:ident, $tag:ident {$(
        $(#[$attribute:meta])*
        $variant:ident $({ $($fact:ident: $ty:ty),* $(,)? })? $(as $own_tag:ident)?
            => $words:literal $(, $argument:expr)*;
    )*}) => {
        $(#[$doc])*
        pub(crate) enum $name {
            $($(#[$attribute])* $variant $({ $($fact: $ty),* })?,)*
        }

        // A row's attributes may turn it off, so they are repeated for each use of it.
        #[allow(unused_doc_comments)]
        impl $crate::error::problem::Table for $name {
            fn kind(&self) -> $crate::ErrorKind {
                $crate::ErrorKind::$kind
            }

            fn tag(&self) -> $crate::error::problem::Tag {
                use $crate::error::problem::Tag;
                match self {
                    $($(#[$attribute])* Self::$variant { .. } => [$(Tag::$own_tag,)? Tag::$tag][0],)*
                }
            }

            fn variant(&self) -> &'static str {
                match self {
                    $($(#[$attribute])* Self::$variant { .. } => stringify!($name::$variant),)*
                }
            }

            #[allow(unused_variables, reason = "some facts only go into the particulars")]
            fn words(&self, $subject: $crate::error::Subject<'_>) -> String {
                match self {
                    $($(#[$attribute])* Self::$variant $({ $($fact),* })? => format!($words $(, $argument)*),)*
                }
            }
        }
    };
}

mod bad_edit;
mod bad_path;
mod clash;
mod loss;
mod malformed;
mod misfit;
mod misuse;
mod remedy;
mod sid;
mod tag;
mod unknown;
mod violation;

pub(crate) use bad_edit::{BadEdit, BadPatch};
pub(crate) use bad_path::{BadPath, BadQuery};
pub(crate) use clash::Clash;
pub(crate) use loss::{Loss, Uncarriable};
pub(crate) use malformed::{Excess, Failure, Malformed};
pub(crate) use misfit::{BadContent, Misfit, Spelling};
pub(crate) use misuse::Misuse;
pub(crate) use remedy::Remedy;
pub(crate) use sid::BadSids;
pub(crate) use tag::Tag;
pub(crate) use unknown::Unknown;
pub(crate) use violation::Violation;
use yang_schema::ValueError;

use super::{Advice, Error, ErrorKind, Info, Subject};

macro_rules! families {
    ($($family:ident,)*) => {
        /// Something that went wrong, before it has a place or words.
        pub(crate) enum Problem {
            $($family($family),)*
        }

        impl Problem {
            pub(super) fn family(&self) -> &dyn Family {
                match self {
                    $(Self::$family(problem) => problem,)*
                }
            }
        }

        $(impl From<$family> for Problem {
            fn from(problem: $family) -> Self {
                Self::$family(problem)
            }
        })*
    };
}

families! {
    BadContent,
    BadEdit,
    BadPatch,
    BadPath,
    BadQuery,
    BadSids,
    Clash,
    Excess,
    Failure,
    Loss,
    Malformed,
    Misfit,
    Misuse,
    Uncarriable,
    Violation,
}

impl Problem {
    pub fn kind(&self) -> ErrorKind {
        self.family().kind()
    }
}

/// The columns of a family's table. `family!` implements it.
pub(super) trait Table {
    fn kind(&self) -> ErrorKind;
    fn tag(&self) -> Tag;
    /// Tells the rows of all tables apart.
    fn variant(&self) -> &'static str;
    fn words(&self, subject: Subject<'_>) -> String;
}

/// What only a few problems of a family have.
pub(super) trait Family: Table {
    fn particulars(&self, _subject: Subject<'_>) -> Particulars {
        Particulars::default()
    }

    /// What other than lenient mode would have the input read.
    fn advice(&self, _subject: Subject<'_>) -> Option<Advice> {
        None
    }

    /// Warnings of one row at one node are summed up, unless they differ in this name.
    fn name_in_question(&self) -> Option<&str> {
        None
    }
}

/// What NETCONF and RESTCONF report beside a tag and a message.
#[derive(Default)]
pub(super) struct Particulars {
    pub app_tag: Option<String>,
    /// The `error-message` that the model gives.
    pub model_message: Option<String>,
    pub info: Vec<Info>,
}

impl Particulars {
    fn of_info(info: impl Into<Vec<Info>>) -> Self {
        Self {
            info: info.into(),
            ..Self::default()
        }
    }

    fn of_refusal(error: &ValueError) -> Self {
        Self {
            app_tag: error.app_tag().map(str::to_owned),
            model_message: error.model_message().map(str::to_owned),
            info: Vec::new(),
        }
    }
}

/// A problem whose wording needs no schema.
pub(crate) trait Standalone: Into<Problem> {
    #[cold]
    fn error(self) -> Error {
        let Subject { schema, node } = Subject::nothing();
        Error::about(schema, node, self)
    }

    /// A note of this problem at an offset of the document.
    #[cold]
    fn at(self, offset: usize) -> Box<super::Note> {
        super::Note::new(self).at(offset)
    }
}
