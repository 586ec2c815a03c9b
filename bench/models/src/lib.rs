//! The models that the benchmarks use.

/// The model of the corpus's documents.
pub mod holo {
    yang_runtime::include_model!("holo");
}

/// OpenConfig's interfaces.
pub mod interfaces {
    yang_runtime::include_model!("interfaces");
}

/// Two lists, one of which refers to the other.
pub mod linked {
    yang_runtime::include_model!("linked");
}
