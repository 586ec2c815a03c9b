//! What the proxy is to do. Each table of the file has the same keys as a group of flags.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Deserialize;
use yang_device::{Error, Limits, Safeguards};
use yang_proxy::__private::{Login, seconds};

use crate::toml_file;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub server: ServerConfig,
    /// For each device that has no such table of its own, and for the devices that are joined.
    #[serde(default)]
    pub model: ModelConfig,
    /// For each device that has no such table of its own.
    #[serde(default)]
    pub login: Login,
    #[serde(default)]
    pub limits: LimitsConfig,
    #[serde(default, rename = "device")]
    pub devices: Vec<DeviceConfig>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeviceConfig {
    pub url: String,
    pub name: Option<String>,
    /// The modules and top-level nodes that it has, as one of several devices that are joined.
    pub owns: Option<Vec<String>>,
    pub login: Option<Login>,
    pub model: Option<ModelConfig>,
}

#[derive(Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct ServerConfig {
    /// Serve at this URL, with https://, http://, netconf://, coaps://, coap:// or gnmi://; may be repeated
    #[arg(long, value_name = "URL")]
    pub listen: Vec<String>,
    /// Let in the users in this TOML file
    #[arg(long, value_name = "FILE")]
    pub users: Option<PathBuf>,
    /// Let anyone in; every listener must then be on a loopback address
    #[arg(long)]
    pub no_auth: bool,
    /// Keep the journal, the SSH host key and the devices' modules in this folder
    #[arg(long, value_name = "DIR")]
    pub state_dir: Option<PathBuf>,
    /// Serve TLS with this PEM certificate chain
    #[arg(long, value_name = "FILE")]
    pub tls_cert: Option<PathBuf>,
    /// The private key of that certificate
    #[arg(long, value_name = "FILE")]
    pub tls_key: Option<PathBuf>,
    /// Accept client certificates that are signed by the authorities in this PEM file
    #[arg(long, value_name = "FILE")]
    pub tls_client_ca: Option<PathBuf>,
    /// Serve SSH with this host key, which is made if it is missing [default: host_key in the state folder]
    #[arg(long, value_name = "FILE")]
    pub host_key: Option<PathBuf>,
    /// Leave the validation of edits to the device
    #[arg(long)]
    pub no_validate: bool,
    /// Read the configuration again after each edit, and roll back unless it shows the edit
    #[arg(long)]
    pub read_back: bool,
    /// Refuse a device's answer if it has a flaw [default: mend or skip the flaw, and warn]
    #[arg(long)]
    pub strict: bool,
}

#[derive(Args, Clone, Default, Deserialize, PartialEq, Eq, Hash)]
#[command(next_help_heading = "Model (without -m or --yang-library, it comes from the device)")]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct ModelConfig {
    /// Search this folder and below for modules
    #[arg(short, long, value_name = "DIR")]
    pub path: Vec<PathBuf>,
    /// Implement a module: NAME, NAME@REVISION, a file, or all in a folder
    #[arg(short, long)]
    module: Vec<String>,
    /// Enable only these features of a module; `MODULE:` for none; `MODULE:-a,-b` for all but these
    #[arg(short = 'F', long, value_name = "MODULE:A,B")]
    features: Vec<String>,
    /// Take modules, revisions, features and deviations from a YANG library or a NETCONF hello
    #[arg(long, value_name = "FILE")]
    yang_library: Option<PathBuf>,
    /// Load a SID file, as CORECONF needs
    #[arg(long, value_name = "FILE")]
    pub sid: Vec<PathBuf>,
    /// Leave out what is faulty in a module, and take the nearest revision, with warnings
    #[arg(long)]
    lenient_modules: bool,
    /// Keep every node, whatever its if-feature says
    #[arg(long)]
    ignore_if_feature: bool,
}

#[derive(Args, Default, Deserialize)]
#[command(next_help_heading = "Limits on clients")]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct LimitsConfig {
    /// The most bytes in one request [default: 33554432]
    #[arg(long, value_name = "N")]
    max_body_size: Option<usize>,
    /// The most connections at once [default: 512]
    #[arg(long, value_name = "N")]
    max_sessions: Option<usize>,
    /// Close a connection that has been silent for this long, unless it has a subscription [default: 600]
    #[arg(long, value_name = "SECONDS")]
    max_idle_time: Option<f64>,
    /// Close a connection that has not logged in after this long [default: 30]
    #[arg(long, value_name = "SECONDS")]
    max_login_time: Option<f64>,
    /// The most failed logins from one address in a minute [default: 10]
    #[arg(long, value_name = "N")]
    max_failed_logins: Option<u32>,
    /// Cut off a subscriber that falls this many notifications behind [default: 4096]
    #[arg(long, value_name = "N")]
    max_queued_events: Option<usize>,
}

impl Config {
    /// Reads the file, and moves to its folder, where the relative paths in it start.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let config: Self = toml_file::read(path)?;
        let bad = |why: &str| Error::setup(format_args!("{}: {why}", path.display()));
        if let Err(misuse) = config.server.check() {
            return Err(bad(&format!(
                "{misuse} (in this file, a flag is a key of [server])"
            )));
        }
        if config.devices.is_empty() {
            return Err(bad("it needs a device; add a table [[device]] with a url"));
        }
        if let Some(folder) = path.parent().filter(|it| !it.as_os_str().is_empty()) {
            std::env::set_current_dir(folder).map_err(Error::setup)?;
        }
        Ok(config)
    }
}

impl DeviceConfig {
    pub fn is_simulated(&self) -> bool {
        self.url == "memory:" || self.url.starts_with("file:")
    }
}

impl ServerConfig {
    /// Refuses options that are missing or do not go together.
    pub fn check(&self) -> Result<(), &'static str> {
        if self.listen.is_empty() {
            Err("say where to listen, such as --listen http://127.0.0.1:8080")
        } else if self.no_auth && self.users.is_some() {
            Err("--no-auth and --users do not go together")
        } else if !self.no_auth && self.users.is_none() {
            Err("give the users with --users, or let anyone on this machine in with --no-auth")
        } else if self.tls_cert.is_some() != self.tls_key.is_some() {
            Err("--tls-cert and --tls-key must be given together")
        } else if self.tls_client_ca.is_some() && self.tls_cert.is_none() {
            Err("--tls-client-ca needs --tls-cert and --tls-key")
        } else {
            Ok(())
        }
    }

    /// The file or folder with this name in the state folder.
    pub fn in_state_dir(&self, name: &str) -> Option<PathBuf> {
        self.state_dir.as_ref().map(|dir| dir.join(name))
    }

    pub fn safeguards(&self) -> Safeguards {
        let safeguards = Safeguards::new()
            .validate(!self.no_validate)
            .read_back(self.read_back);
        self.in_state_dir("journal")
            .into_iter()
            .fold(safeguards, Safeguards::journal_dir)
    }
}

impl ModelConfig {
    /// What to compile. `None` if the model is to come from the device.
    pub fn to_build(&self) -> Result<Option<yang_build::Config>, Error> {
        use yang_build::Config;

        if self.module.is_empty() && self.yang_library.is_none() {
            return match self.features.is_empty() && !self.ignore_if_feature {
                true => Ok(None),
                false => Err(Error::setup(
                    "features can be chosen only for modules that are named",
                )),
            };
        }
        let mut config = Config::new().lenient_modules(self.lenient_modules);
        config = self.path.iter().fold(config, Config::search_dir);
        config = self.module.iter().fold(config, Config::module);
        config = self.yang_library.iter().fold(config, Config::yang_library);
        config = self.sid.iter().fold(config, Config::sid_file);
        if self.ignore_if_feature {
            config = config.ignore_if_feature();
        }
        let with_features =
            |config: Config, text: &String| config.option("features", text, Path::new(""));
        Ok(Some(self.features.iter().try_fold(config, with_features)?))
    }
}

impl LimitsConfig {
    pub fn to_limits(&self) -> Result<Limits, Error> {
        let time = |name, value: Option<f64>| value.map(|it| seconds(name, it)).transpose();
        let mut limits = Limits::default();
        limits.body_size = self.max_body_size.unwrap_or(limits.body_size);
        limits.sessions = self.max_sessions.unwrap_or(limits.sessions);
        limits.idle_time = time("max-idle-time", self.max_idle_time)?.unwrap_or(limits.idle_time);
        limits.login_time =
            time("max-login-time", self.max_login_time)?.unwrap_or(limits.login_time);
        limits.failed_logins = self.max_failed_logins.unwrap_or(limits.failed_logins);
        limits.queued_events = self.max_queued_events.unwrap_or(limits.queued_events);
        if limits.sessions == 0 || limits.failed_logins == 0 {
            return Err(Error::setup(
                "max-sessions and max-failed-logins must be at least 1",
            ));
        }
        Ok(limits)
    }
}
