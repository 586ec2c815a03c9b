//! How to log in to a device, as flags and as a table of the configuration.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use serde::Deserialize;
use yang_device::{Error, Options};

/// Where a password may come from besides a file. Unlike a flag, it does not show in `ps`.
const PASSWORD_VARIABLE: &str = "YANG_PASSWORD";

/// The credentials and timeouts for a device.
#[derive(Args, Clone, Debug, Default, Deserialize)]
#[command(next_help_heading = "Logging in to the device")]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Login {
    /// Log in as this user, unless the URL names one
    #[arg(long, value_name = "NAME")]
    user: Option<String>,
    /// Log in with the password in this file [default: the variable YANG_PASSWORD]
    #[arg(long, value_name = "FILE")]
    password_file: Option<PathBuf>,
    /// Log in over SSH with this private key
    #[arg(short, long, value_name = "FILE")]
    identity: Option<PathBuf>,
    /// Log in over SSH with the keys of the agent at SSH_AUTH_SOCK
    #[arg(long)]
    ssh_agent: bool,
    /// Trust the SSH host keys in this file [default: ~/.ssh/known_hosts]
    #[arg(long, value_name = "FILE")]
    known_hosts: Option<PathBuf>,
    /// Trust the certificates in this PEM file [default: those of the system]
    #[arg(long, value_name = "FILE")]
    ca: Option<PathBuf>,
    /// Log in over TLS with this PEM certificate
    #[arg(long, value_name = "FILE", requires = "client_key")]
    client_cert: Option<PathBuf>,
    /// The private key of that certificate
    #[arg(long, value_name = "FILE", requires = "client_cert")]
    client_key: Option<PathBuf>,
    /// Log in over DTLS with the pre-shared key in this file; the user's name is its identity
    #[arg(long, value_name = "FILE")]
    psk_file: Option<PathBuf>,
    /// Wait this long for a connection and for each answer [default: 30]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<f64>,
    /// Check a quiet connection this often [default: 15]
    #[arg(long, value_name = "SECONDS")]
    keepalive: Option<f64>,
}

impl Login {
    /// Adds what it says to `options`.
    pub fn apply(&self, mut options: Options) -> Result<Options, Error> {
        options = self.user.iter().fold(options, Options::user);
        options = self.identity.iter().fold(options, Options::identity);
        options = self.known_hosts.iter().fold(options, Options::known_hosts);
        options = self.ca.iter().fold(options, Options::ca);
        options = self
            .password()?
            .into_iter()
            .fold(options, Options::password);
        if self.ssh_agent {
            let socket = std::env::var_os("SSH_AUTH_SOCK");
            let missing = || Error::setup("there is no SSH agent: SSH_AUTH_SOCK is not set");
            options = options.ssh_agent(socket.ok_or_else(missing)?);
        }
        match (&self.client_cert, &self.client_key) {
            (Some(certificate), Some(key)) => {
                options = options.client_certificate(certificate, key)
            }
            (None, None) => {}
            _ => {
                return Err(Error::setup(
                    "client-cert and client-key must be given together",
                ));
            }
        }
        if let Some(file) = &self.psk_file {
            options = options.pre_shared_key(read_secret(file)?);
        }
        if let Some(timeout) = self.timeout {
            options = options.timeout(seconds("timeout", timeout)?);
        }
        if let Some(keepalive) = self.keepalive {
            options = options.keepalive(seconds("keepalive", keepalive)?);
        }
        Ok(options)
    }

    fn password(&self) -> Result<Option<String>, Error> {
        let Some(file) = &self.password_file else {
            return Ok(std::env::var(PASSWORD_VARIABLE).ok());
        };
        let not_text = |_| Error::setup(format_args!("{} is not UTF-8", file.display()));
        String::from_utf8(read_secret(file)?)
            .map(Some)
            .map_err(not_text)
    }
}

/// The bytes of a file, with an error that names it.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |why| Error::setup(format_args!("cannot read {}: {why}", path.display()));
    std::fs::read(path).map_err(unreadable)
}

/// A password or key, without the byte-order mark and the line end that an editor adds.
pub fn read_secret(path: &Path) -> Result<Vec<u8>, Error> {
    let bytes = read_file(path)?;
    let secret = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes);
    let line = secret
        .strip_suffix(b"\r\n")
        .or_else(|| secret.strip_suffix(b"\n"));
    match line.unwrap_or(secret) {
        [] => Err(Error::setup(format_args!("{} is empty", path.display()))),
        secret => Ok(secret.to_vec()),
    }
}

/// The value of the option `name` as a time.
pub fn seconds(name: &str, value: f64) -> Result<Duration, Error> {
    const YEAR: f64 = 365.0 * 86_400.0;
    match (0.001..=YEAR).contains(&value) {
        true => Ok(Duration::from_secs_f64(value)),
        false => Err(Error::setup(format_args!(
            "{name} must be between 0.001 and {YEAR} seconds, not {value}"
        ))),
    }
}
