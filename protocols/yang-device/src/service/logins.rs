//! Checking who a client is.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use argon2::{Argon2, PasswordHash, PasswordVerifier};
use tokio::sync::Semaphore;
use tokio::time::Instant;

use super::users::{Access, Role, User, key_data};
use crate::model::cache::digest;
use crate::{Error, Service, files};

const FAILURE_WINDOW: Duration = Duration::from_secs(60);

/// Each check of a password takes a core and 19 MiB, so only this many run at once.
const PARALLEL_CHECKS: usize = 2;

pub(super) struct Logins {
    /// The one user of a service that lets anyone in.
    anyone: Option<Arc<User>>,
    users: HashMap<String, Arc<User>>,
    /// A salted digest of each user's right password, once that has been checked. HTTP sends the
    /// password with every request, and argon2 is far too slow for that.
    checked: Mutex<HashMap<String, String>>,
    checks: Semaphore,
    /// When each address began to fail, and how often it has since.
    failures: Mutex<HashMap<IpAddr, (Instant, u32)>>,
    allowed_failures: u32,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Logins {
    pub fn new(access: Access, allowed_failures: u32) -> Result<Self, Error> {
        let (anyone, listed) = match access {
            Access::Anyone => (Some(User::new("anonymous", Role::ReadWrite)), Vec::new()),
            Access::Users(users) if users.is_empty() => {
                return Err(Error::setup("there are no users"));
            }
            Access::Users(users) => (None, users),
        };
        let mut users = HashMap::new();
        for user in listed {
            user.check()?;
            if let Some(twin) = users.insert(user.name.clone(), Arc::new(user)) {
                return Err(Error::setup(format_args!(
                    "two users are called {:?}",
                    twin.name
                )));
            }
        }
        Ok(Self {
            anyone: anyone.map(Arc::new),
            users,
            checked: Mutex::default(),
            checks: Semaphore::new(PARALLEL_CHECKS),
            failures: Mutex::default(),
            allowed_failures,
        })
    }

    async fn check_password(
        &self,
        peer: IpAddr,
        name: &str,
        password: &str,
    ) -> Result<bool, Error> {
        let hash_of = |user: &Arc<User>| user.password_hash.as_ref().map(|it| it.0.clone());
        let own = self.users.get(name).and_then(hash_of);
        // An unknown user takes as long as a wrong password, so the time does not tell them apart.
        let Some(hash) = own
            .clone()
            .or_else(|| self.users.values().find_map(hash_of))
        else {
            return Ok(false);
        };
        let proof = digest(&format!("{hash}\n{password}"));
        let was_checked = || locked(&self.checked).get(name) == Some(&proof);
        if was_checked() {
            return Ok(true);
        }
        let _permit = self.checks.acquire().await;
        // Others have had their turn meanwhile, and may have settled this one too.
        self.check_not_barred(peer)?;
        if was_checked() {
            return Ok(true);
        }
        let password = password.to_owned();
        let fits = files::blocking(move || {
            let hash = PasswordHash::new(&hash).map_err(Error::setup)?;
            Ok(Argon2::default()
                .verify_password(password.as_bytes(), &hash)
                .is_ok())
        });
        let is_right = fits.await? && own.is_some();
        if is_right {
            locked(&self.checked).insert(name.to_owned(), proof);
        }
        Ok(is_right)
    }

    fn check_not_barred(&self, peer: IpAddr) -> Result<(), Error> {
        match locked(&self.failures).get(&peer) {
            Some(&(since, count))
                if count >= self.allowed_failures && since.elapsed() < FAILURE_WINDOW =>
            {
                let message = "too many failed logins; try again in a minute";
                Err(Error::stated("protocol", "resource-denied", message))
            }
            _ => Ok(()),
        }
    }
}

/// A login that is wrong has the tag `access-denied`. One from an address that has failed too often
/// has `resource-denied`.
#[doc(hidden)]
impl Service {
    /// The user that every client is, if the service lets anyone in.
    pub fn anyone(&self) -> Option<Arc<User>> {
        self.0.logins.anyone.clone()
    }

    pub fn check_not_barred(&self, peer: IpAddr) -> Result<(), Error> {
        self.0.logins.check_not_barred(peer)
    }

    /// Counts and logs a failed login, and gives its error.
    pub fn refuse_login(&self, peer: IpAddr, name: &str) -> Error {
        // A name that is no user's may be a password in the wrong field.
        let known = self.0.logins.users.get(name).map(|user| user.name());
        tracing::warn!(user = known.unwrap_or("(unknown)"), %peer, "login failed");
        let mut failures = locked(&self.0.logins.failures);
        failures.retain(|_, (since, _)| since.elapsed() < FAILURE_WINDOW);
        failures.entry(peer).or_insert((Instant::now(), 0)).1 += 1;
        Error::stated(
            "protocol",
            "access-denied",
            "wrong user name or credentials",
        )
    }

    pub async fn log_in(
        &self,
        peer: IpAddr,
        name: &str,
        password: &str,
    ) -> Result<Arc<User>, Error> {
        let logins = &self.0.logins;
        if let Some(anyone) = self.anyone() {
            return Ok(anyone);
        }
        logins.check_not_barred(peer)?;
        let is_right = logins.check_password(peer, name, password).await?;
        let user = logins.users.get(name).filter(|_| is_right);
        user.cloned().ok_or_else(|| self.refuse_login(peer, name))
    }

    /// The user, if `key`, a line in OpenSSH's format, is one of theirs. The caller checks that the
    /// client holds that key. A client tries several keys, so one that does not fit is not counted.
    pub fn user_with_ssh_key(&self, name: &str, key: &str) -> Option<Arc<User>> {
        let has_key =
            |user: &&Arc<User>| user.ssh_keys.iter().any(|it| key_data(it) == key_data(key));
        self.anyone()
            .or_else(|| self.0.logins.users.get(name).filter(has_key).cloned())
    }

    /// Whether anyone can log in over DTLS.
    pub fn has_pre_shared_keys(&self) -> bool {
        let mut users = self.0.logins.users.values();
        users.any(|user| user.pre_shared_key.is_some())
    }

    /// The user with this DTLS identity, and their key.
    pub fn user_with_pre_shared_key(&self, identity: &str) -> Option<(Arc<User>, Vec<u8>)> {
        let user = self.0.logins.users.get(identity)?;
        Some((user.clone(), user.pre_shared_key.clone()?.0))
    }

    /// The user whom a certificate with this common name is for.
    pub fn user_with_certificate(&self, name: &str) -> Option<Arc<User>> {
        self.0
            .logins
            .users
            .get(name)
            .filter(|user| user.has_certificate)
            .cloned()
    }
}
