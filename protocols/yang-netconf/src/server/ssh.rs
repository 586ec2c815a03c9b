//! One SSH connection: its login, and the one channel on which it may speak NETCONF.

use std::net::{IpAddr, SocketAddr};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use russh::keys::{PrivateKey, PublicKey};
use russh::server::{
    Auth, ChannelOpenHandle, Config, Handler, Msg, PublicKeyOffer, Session, VerifiedPublicKey,
    start_stream,
};
use russh::{Channel, ChannelId, MethodKind, MethodSet, Preferred, cipher, kex};
use tokio::net::TcpStream;
use tokio::sync::oneshot;
use tokio::time::{Instant, timeout};
use yang_device::{Service, User};

use super::{Server, conversation};
use crate::link::Link;
use crate::names::SUBSYSTEM;

/// A client that misses three of these is gone, and loses its locks.
const KEEPALIVE: Duration = Duration::from_secs(30);

/// How long a client has to take the last bytes and hang up, once its session has ended.
const HANG_UP: Duration = Duration::from_secs(2);

/// An agent may offer many keys before the one that fits.
const LOGIN_ATTEMPTS: usize = 20;

pub fn config(host_key: PrivateKey) -> Config {
    let mut preferred = Preferred::DEFAULT;
    let curves = [kex::ECDH_SHA2_NISTP256, kex::ECDH_SHA2_NISTP384];
    preferred.kex.to_mut().extend(curves);
    preferred.cipher.to_mut().push(cipher::AES_128_GCM);
    Config {
        keys: vec![host_key],
        methods: methods(),
        preferred,
        // The service limits failed logins, and takes as long for an unknown user as for a known one.
        auth_rejection_time: Duration::ZERO,
        max_auth_attempts: LOGIN_ATTEMPTS,
        inactivity_timeout: None,
        keepalive_interval: Some(KEEPALIVE),
        ..Config::default()
    }
}

fn methods() -> MethodSet {
    [MethodKind::PublicKey, MethodKind::Password][..].into()
}

pub async fn serve(server: Arc<Server>, config: Arc<Config>, stream: TcpStream, peer: SocketAddr) {
    let service = &server.service;
    if service.check_not_barred(peer.ip()).is_err() {
        return;
    }
    let login_time = service.limits().login_time;
    let start = Instant::now();
    let (admit, admitted) = oneshot::channel();
    let door = Door {
        service: service.clone(),
        peer: peer.ip(),
        user: None,
        name_with_wrong_key: None,
        channel: None,
        admit: Some(admit),
    };
    let ssh = async {
        let result = async { start_stream(config, stream, door).await?.1.await };
        if let Err(why) = result.await {
            tracing::debug!(%peer, "SSH: {why}");
        }
    };
    let netconf = async {
        let admitted = tokio::select! {
            () = service.stopping() => None,
            admitted = timeout(login_time, admitted) => admitted.ok(),
        };
        let (user, channel) = admitted?.ok()?;
        let link = Link::new(channel, service.limits().body_size);
        let hello_time = login_time.saturating_sub(start.elapsed());
        Some(conversation::run(&server, user, peer.ip(), link, hello_time).await)
    };
    // The session always runs to its end, so that it releases what it holds.
    let mut ssh = Box::pin(ssh);
    let mut netconf = pin!(netconf);
    tokio::select! {
        () = &mut ssh => drop(netconf.await),
        ended = &mut netconf => if let Some((link, complaint)) = ended {
            let farewell = async { tokio::join!(link.close(complaint), ssh) };
            let _ = timeout(HANG_UP, farewell).await;
        }
    }
}

/// Lets a user in, and hands over their channel once they ask for the subsystem.
struct Door {
    service: Service,
    peer: IpAddr,
    user: Option<Arc<User>>,
    /// A client tries one key after another, so its wrong keys count as one failure at the end.
    name_with_wrong_key: Option<String>,
    channel: Option<Channel<Msg>>,
    admit: Option<oneshot::Sender<(Arc<User>, Channel<Msg>)>>,
}

impl Door {
    fn verdict(is_accepted: bool) -> Auth {
        match is_accepted {
            true => Auth::Accept,
            false => Auth::Reject {
                proceed_with_methods: Some(methods()),
                partial_success: false,
            },
        }
    }

    fn let_in(&mut self, user: Option<Arc<User>>) -> Auth {
        self.user = user;
        Self::verdict(self.user.is_some())
    }

    fn owner_of(&mut self, name: &str, key: &PublicKey) -> Option<Arc<User>> {
        self.service.check_not_barred(self.peer).ok()?;
        let user = self
            .service
            .user_with_ssh_key(name, &key.to_openssh().ok()?);
        self.name_with_wrong_key = user.is_none().then(|| name.to_owned());
        user
    }
}

impl Drop for Door {
    fn drop(&mut self) {
        if let (None, Some(name)) = (&self.user, &self.name_with_wrong_key) {
            self.service.refuse_login(self.peer, name);
        }
    }
}

type Handled<T = ()> = Result<T, russh::Error>;

impl Handler for Door {
    type Error = russh::Error;

    async fn auth_none(&mut self, _: &str) -> Handled<Auth> {
        Ok(self.let_in(self.service.anyone()))
    }

    async fn auth_password(&mut self, name: &str, password: &str) -> Handled<Auth> {
        // The service counts a wrong password by itself.
        self.name_with_wrong_key = None;
        let user = self.service.log_in(self.peer, name, password).await;
        Ok(self.let_in(user.ok()))
    }

    async fn auth_publickey_offered(
        &mut self,
        name: &str,
        offer: PublicKeyOffer<'_>,
    ) -> Handled<Auth> {
        Ok(Self::verdict(
            self.owner_of(name, offer.public_key).is_some(),
        ))
    }

    async fn auth_publickey(&mut self, name: &str, key: VerifiedPublicKey<'_>) -> Handled<Auth> {
        let user = self.owner_of(name, key.public_key);
        Ok(self.let_in(user))
    }

    /// A connection has one seat, and so one session. Dropping `reply` refuses a channel.
    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Handled {
        if self.admit.is_some() && self.channel.is_none() {
            self.channel = Some(channel);
            reply.accept().await;
        }
        Ok(())
    }

    async fn channel_close(&mut self, id: ChannelId, _: &mut Session) -> Handled {
        self.channel.take_if(|channel| channel.id() == id);
        Ok(())
    }

    async fn subsystem_request(&mut self, id: ChannelId, name: &str, ssh: &mut Session) -> Handled {
        let channel = self
            .channel
            .take_if(|it| it.id() == id && name == SUBSYSTEM);
        let Some(admitted) = self.user.clone().zip(channel) else {
            return ssh.channel_failure(id);
        };
        match self.admit.take().map(|admit| admit.send(admitted)) {
            Some(Ok(())) => ssh.channel_success(id),
            _ => ssh.channel_failure(id),
        }
    }

    async fn shell_request(&mut self, id: ChannelId, ssh: &mut Session) -> Handled {
        ssh.channel_failure(id)
    }

    async fn exec_request(&mut self, id: ChannelId, _: &[u8], ssh: &mut Session) -> Handled {
        ssh.channel_failure(id)
    }
}
