//! Generated types, and how they read and write JSON and XML.

mod conformance;
mod devices;
mod documents;
mod errors;
mod leafref_unions;
mod lenient_serde;
mod opaque;
mod patch_values;
mod path_values;
mod replies;
mod same_results;
mod serde_formats;
mod serde_use;
mod shortcuts;
mod streams;
mod types;
mod well_formed;
mod xml;
mod xpath_values;
