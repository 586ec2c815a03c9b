//! What a tree may hold.
//!
//! Each check is here once. Decoders, encoders, serde, validation and edits call it, get the same
//! problem, and differ only in what they do about that. The rules that look across nodes, such as
//! `must`, are in `validate`.

mod content;
mod lists;
mod members;
mod values;

pub(crate) use content::{Content, check_content};
pub(crate) use lists::{
    admit_last_entry, check_key_against_path, check_keys_against_path, repeated_key,
    repeated_values,
};
pub(crate) use members::{Needs, check_annotation_targets, missing_member, present_in, rival_case};
pub(crate) use values::{check_value, conform_as_chosen, is_always_valid};
