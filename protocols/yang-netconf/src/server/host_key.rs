//! The key by which the server proves who it is.

use std::path::Path;

use russh::keys::key::safe_rng;
use russh::keys::ssh_key::LineEnding;
use russh::keys::{Algorithm, HashAlg, PrivateKey, load_secret_key};
use yang_device::__private::write_atomically;
use yang_device::Error;

/// The key in `file`, or a new one. A new one is saved there, with its public half in `FILE.pub`.
pub fn load(file: Option<&Path>) -> Result<PrivateKey, Error> {
    let key = match file {
        Some(file) if file.exists() => load_secret_key(file, None).map_err(|why| {
            let file = file.display();
            Error::setup(format_args!("cannot load the host key {file}: {why}"))
        })?,
        _ => {
            let key = PrivateKey::random(&mut safe_rng(), Algorithm::Ed25519);
            let key = key.map_err(Error::setup)?;
            file.map(|file| save(&key, file)).transpose()?;
            key
        }
    };
    tracing::info!("the SSH host key is {}", key.fingerprint(HashAlg::Sha256));
    Ok(key)
}

fn save(key: &PrivateKey, file: &Path) -> Result<(), Error> {
    let public = key.public_key().to_openssh().map_err(Error::setup)?;
    write_atomically(
        &file.with_added_extension("pub"),
        (public + "\n").as_bytes(),
    )?;
    let private = key.to_openssh(LineEnding::LF).map_err(Error::setup)?;
    write_atomically(file, private.as_bytes())
}
