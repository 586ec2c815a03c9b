//! gNMI against its published definition, and against real documents.

mod holo;
mod messages;
