//! Generated types, and how they read and write JSON and XML.

mod conformance;
mod devices;
mod documents;
mod serde_use;
mod shortcuts;
mod types;
mod xml;
mod xpath_values;
