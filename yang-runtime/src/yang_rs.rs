//! Conversions to and from the data trees of libyang, for programs that use the crate `yang5`.
//!
//! They go through JSON, so the two sides need only implement the same modules.

use yang5::context::Context;
use yang5::data::{
    Data, DataFormat, DataParserFlags, DataPrinterFlags, DataTree, DataValidationFlags,
};

use crate::error::problem::{Misuse, Standalone};
use crate::{Decode, Encode, Error, json};

fn failed(error: yang5::Error) -> Error {
    Misuse::Libyang { error }.error()
}

/// Converts a model's `Data` into a libyang tree. libyang parses it strictly, but does not validate
/// it.
pub fn to_data_tree<'c>(data: &impl Encode, context: &'c Context) -> Result<DataTree<'c>, Error> {
    let flags = DataParserFlags::NO_VALIDATION | DataParserFlags::STRICT;
    DataTree::parse_string(
        context,
        json::to_string(data)?,
        DataFormat::JSON,
        flags,
        DataValidationFlags::empty(),
    )
    .map_err(failed)
}

/// Converts a libyang tree into a model's `Data`, without the defaults that libyang has added.
pub fn from_data_tree<T: Decode>(tree: &DataTree<'_>) -> Result<T, Error> {
    json::from_str(
        &tree
            .print_string(
                DataFormat::JSON,
                DataPrinterFlags::WITH_SIBLINGS | DataPrinterFlags::SHRINK,
            )
            .map_err(failed)?,
    )
}
