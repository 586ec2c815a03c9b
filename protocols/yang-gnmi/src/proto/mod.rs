//! The messages of gNMI 0.10.0.
//!
//! Encode and decode them with the trait [`Message`]. Import it from here and not from `prost`, as a
//! later release may use another version of that crate.
//!
//! gNMI adds fields over time, so start a message from its `default()` and set the fields that you
//! need. A field of an enumeration is an `i32`, with a getter and a setter for the enum.

/// Defines messages, with what all of them derive.
macro_rules! messages {
    ($($message:item)*) => {$(
        #[derive(Clone, PartialEq, prost::Message)]
        #[non_exhaustive]
        $message
    )*};
}

/// The same for the choices in them.
macro_rules! oneofs {
    ($($oneof:item)*) => {$(
        #[derive(Clone, PartialEq, prost::Oneof)]
        #[non_exhaustive]
        $oneof
    )*};
}

/// The same for enumerations.
macro_rules! enumerations {
    ($($enumeration:item)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, prost::Enumeration)]
        #[non_exhaustive]
        #[repr(i32)]
        $enumeration
    )*};
}

mod data;
mod path_text;
mod requests;

pub use data::*;
pub use prost::Message;
pub use requests::*;
