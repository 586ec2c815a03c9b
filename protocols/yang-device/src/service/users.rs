//! Who may use a service, and how they prove it.

use argon2::{Argon2, PasswordHash, PasswordHasher};

use crate::Error;
use crate::options::Secret;

/// Who may use a [`Service`](crate::Service).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Access {
    /// Anyone may read and write, with no login. Such a service listens only on loopback addresses.
    Anyone,
    /// Only these users may log in.
    Users(Vec<User>),
}

/// What a [`User`] may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The user may read and subscribe. Nodes that the model marks as secret are left out.
    ReadOnly,
    /// The user may read everything, subscribe, edit, lock, and invoke rpcs and actions.
    ReadWrite,
}

/// Someone who may log in to a [`Service`](crate::Service), in any of the ways that are set for
/// them.
#[derive(Clone, Debug)]
#[must_use]
pub struct User {
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) password_hash: Option<Secret<String>>,
    pub(super) ssh_keys: Vec<String>,
    pub(super) pre_shared_key: Option<Secret<Vec<u8>>>,
    pub(super) has_certificate: bool,
    takes_stand_ins: Option<bool>,
}

impl User {
    /// Makes a user who has no way to log in yet.
    pub fn new(name: impl Into<String>, role: Role) -> Self {
        Self {
            name: name.into(),
            role,
            password_hash: None,
            ssh_keys: Vec::new(),
            pre_shared_key: None,
            has_certificate: false,
            takes_stand_ins: None,
        }
    }

    /// Lets the user log in with the password that has this argon2 hash. [`hash_password`] makes
    /// one.
    pub fn password_hash(mut self, hash: impl Into<String>) -> Self {
        self.password_hash = Some(Secret(hash.into()));
        self
    }

    /// Lets the user log in with this SSH key, given as the line of its `.pub` file. Call it again
    /// to add keys.
    pub fn ssh_key(mut self, line: impl Into<String>) -> Self {
        self.ssh_keys.push(line.into());
        self
    }

    /// Sets whether the user may log in with a TLS client certificate. Its common name must be the
    /// user's name, and it must come from the service's
    /// [authority](crate::ServiceBuilder::client_ca).
    pub fn certificate(mut self, certificate: bool) -> Self {
        self.has_certificate = certificate;
        self
    }

    /// Lets the user log in over DTLS with this key. The key's identity is the user's name.
    pub fn pre_shared_key(mut self, key: impl Into<Vec<u8>>) -> Self {
        self.pre_shared_key = Some(Secret(key.into()));
        self
    }

    /// Sets whether CORECONF writes times, addresses and UUIDs as CBOR tags for this user. It
    /// overrides the option `stand-ins` in the listener's URL.
    pub fn stand_ins(mut self, stand_ins: bool) -> Self {
        self.takes_stand_ins = Some(stand_ins);
        self
    }

    /// Finds the mistakes that would otherwise show only as a login that fails.
    pub(super) fn check(&self) -> Result<(), Error> {
        let is_argon2 = |hash: &str| {
            PasswordHash::new(hash).is_ok_and(|it| it.algorithm.as_str().starts_with("argon2"))
        };
        let why = if self.name.is_empty() {
            "has no name"
        } else if self
            .password_hash
            .as_ref()
            .is_some_and(|it| !is_argon2(&it.0))
        {
            "has a password hash that is not of argon2, which starts with \"$argon2id$\""
        } else if self.ssh_keys.iter().any(|line| key_data(line).is_none()) {
            "has an SSH key that is not a line such as \"ssh-ed25519 AAAA…\""
        } else if self
            .pre_shared_key
            .as_ref()
            .is_some_and(|it| it.0.is_empty())
        {
            "has an empty pre-shared key"
        } else if self.password_hash.is_none()
            && self.ssh_keys.is_empty()
            && self.pre_shared_key.is_none()
            && !self.has_certificate
        {
            "has no way to log in"
        } else {
            return Ok(());
        };
        Err(Error::setup(format_args!("the user {:?} {why}", self.name)))
    }
}

#[doc(hidden)]
impl User {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn may_write(&self) -> bool {
        self.role == Role::ReadWrite
    }

    pub fn takes_stand_ins(&self) -> Option<bool> {
        self.takes_stand_ins
    }
}

/// The part of a public key's line that is the key. It also holds the key's type, and starts with
/// the length of that in four bytes, which is `AAAA` in base64.
pub(super) fn key_data(line: &str) -> Option<&str> {
    line.split_whitespace()
        .nth(1)
        .filter(|data| data.starts_with("AAAA"))
}

/// Hashes a password for [`User::password_hash`], with argon2id and a new salt.
pub fn hash_password(password: &str) -> Result<String, Error> {
    let hash = Argon2::default().hash_password(password.as_bytes());
    Ok(hash.map_err(Error::setup)?.to_string())
}
