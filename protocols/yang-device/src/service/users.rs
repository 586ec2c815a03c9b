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
    /// Only these users.
    Users(Vec<User>),
}

/// What a [`User`] may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Read and subscribe. Nodes that the model marks as secret are left out.
    ReadOnly,
    /// That with the secrets, and also edit, lock and invoke operations.
    ReadWrite,
}

/// Someone who may log in, in each of the ways that are given.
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
    /// A user with no way to log in yet.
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

    /// Takes the password with this argon2 hash, as [`hash_password`] gives it.
    pub fn password_hash(mut self, hash: impl Into<String>) -> Self {
        self.password_hash = Some(Secret(hash.into()));
        self
    }

    /// Takes this SSH key, given as the line of its `.pub` file. Calls add up.
    pub fn ssh_key(mut self, line: impl Into<String>) -> Self {
        self.ssh_keys.push(line.into());
        self
    }

    /// Takes a TLS client certificate whose common name is the user's name, if it is from the
    /// service's [authority](crate::ServiceBuilder::client_ca).
    pub fn certificate(mut self) -> Self {
        self.has_certificate = true;
        self
    }

    /// Takes this DTLS key, with the user's name as its identity.
    pub fn pre_shared_key(mut self, key: impl Into<Vec<u8>>) -> Self {
        self.pre_shared_key = Some(Secret(key.into()));
        self
    }

    /// Whether the user's CORECONF client is sent stand-in tags, whatever the listener's option says.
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

/// The hash of a password for [`User::password_hash`]: argon2id with a new salt.
pub fn hash_password(password: &str) -> Result<String, Error> {
    let hash = Argon2::default().hash_password(password.as_bytes());
    Ok(hash.map_err(Error::setup)?.to_string())
}
