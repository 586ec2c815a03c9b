//! The models that the cases get wrong. To them this is a crate that ships no YANG files.

/// A device with no `turbo` feature, and a deviation.
#[yang_derive::model(modules = ["device", "device-deviations"], features = "device:")]
pub mod device {}

/// The same with its feature, and no deviation.
#[yang_derive::model(modules = "device")]
pub mod full {}

/// The model of the quick start.
#[yang_derive::model(
    search_dir = "../../examples/quick-start/yang",
    modules = "example-switch"
)]
pub mod model {}
