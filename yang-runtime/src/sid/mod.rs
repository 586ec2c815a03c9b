//! SID files (RFC 9595): reading them, giving their numbers to a schema, and making them.
//!
//! Their paths may leave out choices and cases, as the RFC's own example does, or include them, as
//! pyang does. pyang's older form, with no wrapping member, is read too.

mod assign;
mod file;
mod generate;
mod paths;

pub use assign::assign;
pub use file::SidFile;
