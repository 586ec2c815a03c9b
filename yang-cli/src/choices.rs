//! The values that flags choose among.

use clap::ValueEnum;

#[derive(Clone, Copy, ValueEnum)]
pub enum InputFormat {
    Json,
    Xml,
    #[value(alias = "cbor-sid")]
    Cbor,
    #[cfg(feature = "cbor-draft01")]
    CborDraft01,
    #[cfg(feature = "cbor-draft01")]
    CborHash,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum OutputFormat {
    Json,
    Xml,
    Cbor,
    CborSid,
    CborDiag,
    #[cfg(feature = "cbor-draft01")]
    CborDraft01,
    #[cfg(feature = "cbor-draft01")]
    CborHash,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Kind {
    Data,
    #[value(aliases = ["action", "input"])]
    Rpc,
    #[value(alias = "output")]
    Reply,
    Notification,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Envelope {
    Bare,
    Netconf,
    Restconf,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Defaults {
    Explicit,
    Trim,
    ReportAll,
    ReportAllTagged,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Content {
    Config,
    State,
    All,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ErrorForm {
    Text,
    Netconf,
    RestconfJson,
    RestconfXml,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EditForm {
    Text,
    EditConfig,
    YangPatch,
    YangPatchXml,
}

/// Converts each variant into the runtime's of the same name, or of the one given.
macro_rules! conversions {
    ($($from:ident => $to:ident { $($(#[$gate:meta])* $variant:ident $(= $renamed:ident)?),* })*) => {$(
        impl From<$from> for yang_runtime::$to {
            fn from(value: $from) -> Self {
                match value {
                    $($(#[$gate])* $from::$variant => conversions!(@first $($renamed)? $variant),)*
                }
            }
        }
    )*};
    (@first $variant:ident $($other:ident)?) => { Self::$variant };
}

conversions! {
    InputFormat => Format {
        Json, Xml, Cbor, #[cfg(feature = "cbor-draft01")] CborDraft01, #[cfg(feature = "cbor-draft01")] CborHash
    }
    OutputFormat => Format {
        Json, Xml, Cbor, CborSid, CborDiag = CborDiagnostic,
        #[cfg(feature = "cbor-draft01")] CborDraft01, #[cfg(feature = "cbor-draft01")] CborHash
    }
    Envelope => Envelope { Bare, Netconf, Restconf }
    Defaults => Defaults { Explicit, Trim, ReportAll, ReportAllTagged }
    Content => Content { Config, State, All }
}
