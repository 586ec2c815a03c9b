//! The bindings of the set `openconfig`.

yang_runtime::include_model!();
