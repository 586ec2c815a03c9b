//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use yang_device::Error;
use yang_proxy::__private::Login;

use crate::config::{Config, DeviceConfig, LimitsConfig, ModelConfig, ServerConfig};

/// Serves a YANG device to NETCONF, RESTCONF, CORECONF and gNMI clients. The device may speak any of
/// the four. With no device, it simulates one.
#[derive(Parser)]
#[command(
    name = "yang-proxy",
    version,
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    after_help = "\
Examples:
  yang-proxy -p yang -m example-switch --listen http://127.0.0.1:8080 --no-auth
  yang-proxy --device netconf://admin@192.0.2.1 --identity id_ed25519 --known-hosts known_hosts \\
             --listen https://0.0.0.0:8443 --tls-cert cert.pem --tls-key key.pem --users users.toml --state-dir state
  yang-proxy --config proxy.toml

The variable RUST_LOG chooses what is logged, such as RUST_LOG=warn.
The exit status is 1 if it cannot start, and 2 for bad usage."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Take everything from this TOML file, which can also name several devices
    #[arg(long, value_name = "FILE", exclusive = true)]
    config: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Subcommand)]
pub enum Command {
    /// Read a password from standard input, and print its hash for the file of users
    HashPassword,
}

#[derive(Args)]
struct Flags {
    /// The back end: memory:, file:PATH, or a URL with netconf://, https://, http://, coaps://, coap:// or gnmi://
    #[arg(long, value_name = "URL", default_value = "memory:")]
    device: String,
    #[command(flatten)]
    server: ServerConfig,
    #[command(flatten)]
    model: ModelConfig,
    #[command(flatten)]
    login: Login,
    #[command(flatten)]
    limits: LimitsConfig,
}

impl Cli {
    pub fn into_config(self) -> Result<Config, Error> {
        if let Some(path) = &self.config {
            return Config::read(path);
        }
        let device = DeviceConfig {
            url: self.flags.device,
            name: None,
            owns: None,
            login: None,
            model: None,
        };
        Ok(Config {
            server: self.flags.server,
            model: self.flags.model,
            login: self.flags.login,
            limits: self.flags.limits,
            devices: vec![device],
        })
    }
}
