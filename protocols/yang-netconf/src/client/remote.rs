//! The URL and the options of a device.

use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;
use std::time::Duration;

use yang_device::__private::{Address, Settings};
use yang_device::{Error, Options};

use super::host_keys::Trust;
use crate::names::SCHEMES;

const OPTIONS: [&str; 6] = [
    "target",
    "validate",
    "save",
    "confirm-timeout",
    "host-key",
    "modern",
];

const CONFIRM_SECONDS: u32 = 300;

/// The datastore that edits go to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Running,
    Candidate,
}

impl FromStr for Target {
    type Err = ();

    fn from_str(name: &str) -> Result<Self, ()> {
        match name {
            "running" => Ok(Self::Running),
            "candidate" => Ok(Self::Candidate),
            _ => Err(()),
        }
    }
}

/// It displays as its element.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Running => "<running/>",
            Self::Candidate => "<candidate/>",
        })
    }
}

/// The fields that the URL's options set are described at [`connect`](super::connect).
pub struct Remote {
    pub address: Address,
    pub settings: Settings,
    pub user: String,
    pub target: Option<Target>,
    pub validates: bool,
    pub saves: bool,
    pub confirm_timeout: Duration,
    pub trust: Trust,
    pub is_modern: bool,
}

impl Remote {
    pub fn new(url: &str, options: &Options) -> Result<Self, Error> {
        let address = Address::parse(url, &SCHEMES, &OPTIONS)?.without_path()?;
        let settings = options.settings().clone();
        let bad = |why: &str| Error::setup(format_args!("{address}: {why}"));

        let user = address.user.clone().or_else(|| settings.user.clone());
        let seconds = address.option::<NonZeroU32>("confirm-timeout")?;
        let seconds = seconds.map_or(CONFIRM_SECONDS, NonZeroU32::get);
        Ok(Self {
            user: user.ok_or_else(|| bad("SSH needs a user, as in netconf://admin@host"))?,
            target: address.option("target")?,
            validates: address.option("validate")?.unwrap_or(false),
            saves: address.option("save")?.unwrap_or(false),
            confirm_timeout: Duration::from_secs(seconds.into()),
            trust: address.option("host-key")?.unwrap_or(Trust::KnownHosts),
            is_modern: address.option("modern")?.unwrap_or(false),
            address,
            settings,
        })
    }

    pub fn cannot_connect(&self, why: impl fmt::Display) -> Error {
        Error::unreachable(format_args!("cannot connect to {self}: {why}"))
    }

    /// Bounds the opening of a session by the timeout.
    pub async fn in_time<T>(
        &self,
        opening: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        let timeout = self.settings.timeout;
        let late = |_| self.cannot_connect(format_args!("no answer within {timeout:?}"));
        tokio::time::timeout(timeout, opening).await.map_err(late)?
    }
}

impl fmt::Display for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.address.fmt(f)
    }
}
