//! The proxy with other people's clients and servers, all on 127.0.0.1. `.ci/run` installs them.

#[path = "../support/mod.rs"]
mod support;

mod coreconf;
mod gnmi;
mod netconf;
mod netconfd;
mod restconf;
mod transactions;

/// The Python that has ncclient, aiocoap and pygnmi.
fn python() -> std::process::Command {
    std::process::Command::new(std::env::var_os("YANG_PYTHON").unwrap_or_else(|| "python3".into()))
}
