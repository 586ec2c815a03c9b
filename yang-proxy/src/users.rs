//! The file of users.

use std::io::{BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use yang_device::{Error, Role, User};
use yang_proxy::__private::read_secret;

use crate::toml_file;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UsersFile {
    user: Vec<UserConfig>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct UserConfig {
    name: String,
    role: RoleName,
    password_hash: Option<String>,
    #[serde(default)]
    ssh_keys: Vec<String>,
    #[serde(default)]
    certificate: bool,
    psk_file: Option<PathBuf>,
    stand_ins: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum RoleName {
    ReadOnly,
    ReadWrite,
}

pub fn read(path: &Path) -> Result<Vec<User>, Error> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let file: UsersFile = toml_file::read(path)?;
    file.user
        .into_iter()
        .map(|user| user.into_user(folder))
        .collect()
}

impl UserConfig {
    /// Relative paths start at `folder`.
    fn into_user(self, folder: &Path) -> Result<User, Error> {
        let role = match self.role {
            RoleName::ReadOnly => Role::ReadOnly,
            RoleName::ReadWrite => Role::ReadWrite,
        };
        let mut user = User::new(self.name, role).certificate(self.certificate);
        user = self
            .password_hash
            .into_iter()
            .fold(user, User::password_hash);
        user = self.ssh_keys.into_iter().fold(user, User::ssh_key);
        user = self.stand_ins.into_iter().fold(user, User::stand_ins);

        if let Some(file) = self.psk_file {
            user = user.pre_shared_key(read_secret(&folder.join(file))?);
        }
        Ok(user)
    }
}

/// The hash of the first line of standard input.
pub fn hash_password() -> Result<String, Error> {
    let input = std::io::stdin().lock();
    if input.is_terminal() {
        eprint!("Password (it shows as you type): ");
    }
    match input.lines().next().transpose().map_err(Error::setup)? {
        Some(password) if !password.is_empty() => yang_device::hash_password(&password),
        _ => Err(Error::setup("standard input has no password")),
    }
}
