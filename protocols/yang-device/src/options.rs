//! How a client logs in to a device, and where it gets the device's model.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use yang_runtime::{Decoder, Format, Outcome};

use crate::model::SharedModels;
use crate::{Error, Model};

/// The credentials, timeouts and model of a connection, in any protocol.
///
/// Each protocol ignores the credentials that it has no use for. Its own settings are options in
/// its URL, and are listed at its `connect`.
///
/// If connections are made with clones of one `Options`, and their devices have the same modules,
/// they share one schema.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options(Settings);

/// What `Options` holds. Each field is described at the method that sets it.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Settings {
    pub user: Option<String>,
    pub password: Option<Secret<String>>,
    pub identities: Vec<PathBuf>,
    pub ssh_agent: Option<PathBuf>,
    pub known_hosts: Option<PathBuf>,
    pub ca: Option<PathBuf>,
    /// The files of the certificate and of its key.
    pub client_certificate: Option<(PathBuf, PathBuf)>,
    pub pre_shared_key: Option<Secret<Vec<u8>>>,
    pub timeout: Duration,
    pub keepalive: Duration,
    pub reply_size: usize,
    pub lenient: bool,
    pub(crate) model: Option<Model>,
    pub(crate) search_dirs: Vec<PathBuf>,
    pub(crate) sid_files: Vec<PathBuf>,
    pub(crate) cache_dir: Option<PathBuf>,
    pub(crate) shared_models: Arc<SharedModels>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            user: None,
            password: None,
            identities: Vec::new(),
            ssh_agent: None,
            known_hosts: None,
            ca: None,
            client_certificate: None,
            pre_shared_key: None,
            timeout: Duration::from_secs(30),
            keepalive: Duration::from_secs(15),
            reply_size: 1 << 30,
            lenient: false,
            model: None,
            search_dirs: Vec::new(),
            sid_files: Vec::new(),
            cache_dir: None,
            shared_models: Arc::default(),
        }
    }
}

/// A value that `Debug` does not show.
#[derive(Clone)]
pub struct Secret<T>(pub T);

impl<T> fmt::Debug for Secret<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(not shown)")
    }
}

impl Options {
    /// Makes options with no credentials. The model is fetched from the device.
    pub fn new() -> Self {
        Self::default()
    }

    /// Logs in as this user, unless the URL names one. For DTLS it is the identity of the key.
    pub fn user(mut self, name: impl Into<String>) -> Self {
        self.0.user = Some(name.into());
        self
    }

    /// Logs in with this password.
    pub fn password(mut self, password: impl Into<String>) -> Self {
        self.0.password = Some(Secret(password.into()));
        self
    }

    /// Logs in over SSH with the private key in this file. Call it again to add keys, which are
    /// tried in turn.
    pub fn identity(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.identities.push(file.into());
        self
    }

    /// Logs in with the keys of the SSH agent at this socket, which is usually `$SSH_AUTH_SOCK`.
    pub fn ssh_agent(mut self, socket: impl Into<PathBuf>) -> Self {
        self.0.ssh_agent = Some(socket.into());
        self
    }

    /// Trusts the SSH host keys in this file, in place of those in `~/.ssh/known_hosts`.
    pub fn known_hosts(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.known_hosts = Some(file.into());
        self
    }

    /// Trusts the certificates in this PEM file, in place of the system's.
    pub fn ca(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.ca = Some(file.into());
        self
    }

    /// Logs in over TLS with the certificate and the private key in these PEM files.
    pub fn client_certificate(
        mut self,
        certificate: impl Into<PathBuf>,
        key: impl Into<PathBuf>,
    ) -> Self {
        self.0.client_certificate = Some((certificate.into(), key.into()));
        self
    }

    /// Logs in over DTLS with this key.
    pub fn pre_shared_key(mut self, key: impl Into<Vec<u8>>) -> Self {
        self.0.pre_shared_key = Some(Secret(key.into()));
        self
    }

    /// Waits this long for a connection, and for each answer. The default is 30 seconds.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.0.timeout = timeout;
        self
    }

    /// Checks this often that a quiet connection still works. The default is 15 seconds.
    pub fn keepalive(mut self, interval: Duration) -> Self {
        self.0.keepalive = interval;
        self
    }

    /// Refuses an answer of more than this many bytes. The default is 1 GiB.
    pub fn reply_size(mut self, bytes: usize) -> Self {
        self.0.reply_size = bytes;
        self
    }

    /// Sets whether to mend or skip what is wrong in the device's data, with a warning for each
    /// flaw.
    ///
    /// The default is `false`. Then only nodes that the model lacks are skipped, and any other flaw
    /// is an error.
    pub fn lenient(mut self, lenient: bool) -> Self {
        self.0.lenient = lenient;
        self
    }

    /// Uses this model, and does not fetch the device's modules.
    pub fn model(mut self, model: impl Into<Model>) -> Self {
        self.0.model = Some(model.into());
        self
    }

    /// Looks in this folder and below for the modules that the device lists but does not hand out.
    /// Call it again to add folders.
    pub fn search_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.0.search_dirs.push(dir.into());
        self
    }

    /// Loads the SIDs in this file into a model that is fetched from the device. Call it again to
    /// add files.
    pub fn sid_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.sid_files.push(file.into());
        self
    }

    /// Keeps the fetched modules in this folder. They then need not be fetched again, and the model
    /// can be loaded while the device is down.
    pub fn cache_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.0.cache_dir = Some(dir.into());
        self
    }

    #[doc(hidden)]
    pub fn settings(&self) -> &Settings {
        &self.0
    }
}

impl Settings {
    /// The decoder for what a device sends. Its result must go through [`accept`](Self::accept).
    pub fn decoder(&self, format: Format) -> Decoder {
        let mut limits = yang_runtime::Limits::default();
        limits.input_size = self.reply_size;
        Decoder::new(format).lenient(true).limits(limits)
    }

    /// Judges what was decoded from `device`. Its own errors pass as they are. Any other error is a
    /// bad reply, so that nobody takes it for a fault in the request.
    pub fn accept<T>(
        &self,
        device: &dyn fmt::Display,
        decoded: Result<Outcome<T>, yang_runtime::Error>,
    ) -> Result<Outcome<T>, Error> {
        let outcome = decoded.map_err(|error| match error.kind() {
            yang_runtime::ErrorKind::Remote => error.into(),
            _ => Error::bad_reply(format_args!("cannot read the answer of {device}: {error}")),
        })?;
        // A warning with no place in the document is one that the device itself gave.
        let mut ours = outcome.warnings.iter().filter(|it| it.position().is_some());
        match ours.find(|warning| !warning.tag().starts_with("unknown-")) {
            Some(flaw) if !self.lenient => Err(Error::bad_reply(format_args!(
                "the answer of {device} has a flaw that only a lenient connection takes: {flaw}"
            ))),
            _ => Ok(outcome),
        }
    }
}
