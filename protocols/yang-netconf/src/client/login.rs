//! Logging in over SSH: by the keys in files, then by those of an agent, then by password.

use std::path::Path;
use std::sync::Arc;

use russh::client::{AuthResult, Handle, KeyboardInteractiveAuthResponse as Dialogue};
use russh::keys::{self, HashAlg, PrivateKey, PrivateKeyWithHashAlg, PublicKey};
use russh::{MethodKind, MethodSet};
use yang_device::Error;

use super::remote::Remote;
use super::ssh::KeyCheck;

struct Login<'a> {
    handle: &'a mut Handle<KeyCheck>,
    remote: &'a Remote,
}

pub async fn log_in(handle: &mut Handle<KeyCheck>, remote: &Remote) -> Result<(), Error> {
    let settings = &remote.settings;
    let keys = settings.identities.iter().map(|file| load_key(file));
    let keys = keys.collect::<Result<Vec<_>, _>>()?;
    let probe = handle.authenticate_none(&remote.user).await;
    let methods = match probe.map_err(|why| remote.cannot_connect(why))? {
        AuthResult::Success => return Ok(()),
        AuthResult::Failure {
            remaining_methods, ..
        } => remaining_methods,
    };
    let mut login = Login { handle, remote };
    for key in keys {
        let worked = login.by_key(key).await;
        if worked.map_err(|why| remote.cannot_connect(why))? {
            return Ok(());
        }
    }
    let mut why = match (&settings.identities[..], &settings.password) {
        ([], None) if settings.ssh_agent.is_none() => "no key, agent or password was given".into(),
        _ => "it refused every key or password that was given".to_owned(),
    };
    if let Some(socket) = &settings.ssh_agent {
        match login.by_agent(socket).await {
            Ok(true) => return Ok(()),
            Ok(false) => {}
            Err(cause) => why = format!("the SSH agent at {}: {cause}", socket.display()),
        }
    }
    if let Some(password) = &settings.password {
        let worked = login.by_password(&password.0, &methods).await;
        if worked.map_err(|why| remote.cannot_connect(why))? {
            return Ok(());
        }
    }
    Err(Error::unreachable(format_args!(
        "cannot log in to {remote} as {:?}: {why}",
        remote.user
    )))
}

pub fn load_key(file: &Path) -> Result<PrivateKey, Error> {
    keys::load_secret_key(file, None).map_err(|why| {
        let advice = match why {
            keys::Error::KeyIsEncrypted => "; give a key with a passphrase to an SSH agent",
            _ if keys::load_public_key(file).is_ok() => {
                "; this is a public key, and a login needs the private one"
            }
            _ => "",
        };
        let file = file.display();
        Error::setup(format_args!(
            "cannot load the SSH key {file}: {why}{advice}"
        ))
    })
}

type AgentError = Box<dyn std::error::Error + Send + Sync>;

impl Login<'_> {
    /// The hashes to sign with, in turn. `None` is SHA-1 for RSA, and the key's own for any other.
    async fn hashes(&self, key: &PublicKey) -> Result<Vec<Option<HashAlg>>, russh::Error> {
        if !key.algorithm().is_rsa() {
            return Ok(vec![None]);
        }
        // An old device does not tell which it takes, and OpenSSH names some that it then refuses.
        let mut hashes = vec![Some(HashAlg::Sha256), None];
        if let Some(best) = self.handle.best_supported_rsa_hash().await? {
            hashes.retain(|hash| *hash != best);
            hashes.insert(0, best);
        }
        hashes.retain(|hash| hash.is_some() || !self.remote.is_modern);
        Ok(hashes)
    }

    async fn by_key(&mut self, key: PrivateKey) -> Result<bool, russh::Error> {
        let key = Arc::new(key);
        let user = &self.remote.user;
        for hash in self.hashes(key.public_key()).await? {
            let key = PrivateKeyWithHashAlg::new(key.clone(), hash);
            let result = self.handle.authenticate_publickey(user, key).await?;
            if result.success() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    async fn by_agent(&mut self, socket: &Path) -> Result<bool, AgentError> {
        use keys::agent::{AgentIdentity, client::AgentClient};
        #[cfg(unix)]
        let mut agent = AgentClient::connect_uds(socket).await?;
        #[cfg(windows)]
        let mut agent = AgentClient::connect_named_pipe(socket).await?;
        let user = &self.remote.user;
        for identity in agent.request_identities().await? {
            let AgentIdentity::PublicKey { key, .. } = identity else {
                continue;
            };
            for hash in self.hashes(&key).await? {
                let handle = &mut *self.handle;
                let tried = handle.authenticate_publickey_with(user, key.clone(), hash, &mut agent);
                if tried.await?.success() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The password is sent once, as devices lock a user out after a few wrong ones.
    async fn by_password(
        &mut self,
        password: &str,
        methods: &MethodSet,
    ) -> Result<bool, russh::Error> {
        let Self { handle, remote } = self;
        if methods.contains(&MethodKind::Password)
            || !methods.contains(&MethodKind::KeyboardInteractive)
        {
            let result = handle.authenticate_password(&remote.user, password).await?;
            return Ok(result.success());
        }
        let start = handle.authenticate_keyboard_interactive_start(&remote.user, None);
        let mut dialogue = start.await?;
        let mut unsent = Some(password.to_owned());
        while let Dialogue::InfoRequest { prompts, .. } = dialogue {
            let answers: Option<Vec<_>> = prompts.iter().map(|_| unsent.take()).collect();
            let Some(answers) = answers else {
                return Ok(false);
            };
            let reply = handle.authenticate_keyboard_interactive_respond(answers);
            dialogue = reply.await?;
        }
        Ok(matches!(dialogue, Dialogue::Success))
    }
}
