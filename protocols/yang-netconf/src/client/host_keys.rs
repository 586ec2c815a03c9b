//! Deciding whether a host key is the device's.

use std::path::PathBuf;
use std::str::FromStr;

use russh::keys::known_hosts::known_host_keys_path;
use russh::keys::ssh_key::Fingerprint;
use russh::keys::{Algorithm, HashAlg, PublicKey, parse_public_key_base64};
use yang_device::Error;

use super::remote::Remote;

/// The port of a host that `known_hosts` names with none.
const SSH_PORT: u16 = 22;

/// Which host keys are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    KnownHosts,
    Only(Fingerprint),
    /// Any key of a device on this machine.
    Loopback,
}

impl FromStr for Trust {
    type Err = russh::keys::ssh_key::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "any" => Ok(Self::Loopback),
            _ => text.parse().map(Self::Only),
        }
    }
}

/// The keys that one device may have.
pub struct HostKeys {
    trust: Trust,
    file: PathBuf,
    known: Vec<PublicKey>,
    revoked: Vec<PublicKey>,
}

impl HostKeys {
    pub fn load(remote: &Remote) -> Result<Self, Error> {
        let given = remote.settings.known_hosts.clone();
        let usual = || Some(std::env::home_dir()?.join(".ssh").join("known_hosts"));
        let mut keys = Self {
            trust: remote.trust,
            file: given.clone().or_else(usual).unwrap_or_default(),
            known: Vec::new(),
            revoked: Vec::new(),
        };
        if keys.trust != Trust::KnownHosts || (given.is_none() && !keys.file.exists()) {
            return Ok(keys);
        }
        let unreadable = |why: &dyn std::fmt::Display| {
            Error::setup(format_args!("cannot read {}: {why}", keys.file.display()))
        };
        let text = std::fs::read_to_string(&keys.file).map_err(|why| unreadable(&why))?;
        keys.revoked = text.lines().filter_map(revoked_key).collect();
        // Like OpenSSH, it falls back on the keys of the host's usual port.
        for port in [remote.address.port, SSH_PORT] {
            if keys.known.is_empty() {
                let found = known_host_keys_path(&remote.address.host, port, &keys.file);
                let found = found.map_err(|why| unreadable(&why))?;
                keys.known = found.into_iter().map(|(_, key)| key).collect();
            }
        }
        Ok(keys)
    }

    /// Whether a key of this kind is known. A device with several keys must be asked for that one.
    pub fn has_one_for(&self, algorithm: &Algorithm) -> bool {
        let fits = |key: &PublicKey| match (key.algorithm(), algorithm) {
            (Algorithm::Rsa { .. }, Algorithm::Rsa { .. }) => true,
            (own, _) => own == *algorithm,
        };
        self.known.iter().any(fits)
    }

    /// The error says why `key` is not taken.
    pub fn check(&self, key: &PublicKey) -> Result<(), String> {
        let is_among = |keys: &[PublicKey]| keys.iter().any(|it| it.key_data() == key.key_data());
        let file = self.file.display();
        let why = match self.trust {
            Trust::Loopback => return Ok(()),
            Trust::Only(own) if own == key.fingerprint(own.algorithm()) => return Ok(()),
            Trust::Only(_) => "is not the one in the URL".to_owned(),
            Trust::KnownHosts if is_among(&self.revoked) => format!("is revoked in {file}"),
            Trust::KnownHosts if is_among(&self.known) => return Ok(()),
            Trust::KnownHosts if self.known.is_empty() => format!(
                "is not in {file}; if it is the right one, add it there, or give its fingerprint \
                 as the option host-key of the URL"
            ),
            Trust::KnownHosts => {
                format!("differs from that in {file}; someone may be posing as the device")
            }
        };
        let fingerprint = key.fingerprint(HashAlg::Sha256);
        Err(format!("its host key {fingerprint} {why}"))
    }
}

/// The key in a line `@revoked HOSTS TYPE KEY`. It is refused for every host.
fn revoked_key(line: &str) -> Option<PublicKey> {
    let mut words = line.split_whitespace();
    words.next().filter(|marker| *marker == "@revoked")?;
    parse_public_key_base64(words.nth(2)?).ok()
}
