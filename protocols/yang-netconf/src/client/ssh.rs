//! An SSH connection with a channel to the subsystem `netconf`.

use std::net::Shutdown;
use std::sync::Arc;

use russh::client::{self, Config, GexParams, Handle, Msg};
use russh::keys::{Algorithm, PublicKeyOrCertificate};
use russh::{ChannelMsg, Preferred, cipher, kex, mac};
use tokio::net::TcpStream;
use yang_device::Error;

use super::host_keys::{HostKeys, Trust};
use super::login::log_in;
use super::remote::Remote;
use crate::link::Link;
use crate::names::SUBSYSTEM;

/// Dropping it cuts the connection, and the device then releases its locks.
pub struct Transport {
    pub link: Link<Msg>,
    _handle: Handle<KeyCheck>,
    _socket: Socket,
}

/// A second handle of the socket. russh has the first in a task that it gives no way to stop.
struct Socket(std::net::TcpStream);

impl Drop for Socket {
    fn drop(&mut self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}

pub struct KeyCheck(HostKeys);

/// Why the handshake failed, in words.
#[derive(Debug)]
pub struct Refusal(String);

impl From<russh::Error> for Refusal {
    fn from(error: russh::Error) -> Self {
        Self(error.to_string())
    }
}

impl client::Handler for KeyCheck {
    type Error = Refusal;

    async fn check_server_key(&mut self, key: &PublicKeyOrCertificate) -> Result<bool, Refusal> {
        match key {
            PublicKeyOrCertificate::PublicKey { key, .. } => self.0.check(key).map_err(Refusal)?,
            PublicKeyOrCertificate::Certificate(_) => return Ok(false),
        }
        Ok(true)
    }
}

impl Transport {
    pub async fn open(remote: &Remote) -> Result<Self, Error> {
        let failed = |why: russh::Error| remote.cannot_connect(why);
        let host_keys = HostKeys::load(remote)?;
        let (stream, socket) = dial(remote).await.map_err(|it| remote.cannot_connect(it))?;
        let is_loopback = stream.peer_addr().is_ok_and(|it| it.ip().is_loopback());
        if remote.trust == Trust::Loopback && !is_loopback {
            return Err(Error::setup(format_args!(
                "{remote}: host-key=any is only for a device on a loopback address"
            )));
        }
        let config = Config {
            preferred: algorithms(remote, &host_keys),
            keepalive_interval: Some(remote.settings.keepalive).filter(|it| !it.is_zero()),
            // russh's own least size is 3,072 bits, which many devices do not have.
            gex: GexParams::new(2048, 3072, 8192).map_err(failed)?,
            ..Config::default()
        };
        let handle = client::connect_stream(Arc::new(config), stream, KeyCheck(host_keys)).await;
        let mut handle = handle.map_err(|why| remote.cannot_connect(why.0))?;
        log_in(&mut handle, remote).await?;

        let mut channel = handle.channel_open_session().await.map_err(failed)?;
        let requested = channel.request_subsystem(true, SUBSYSTEM).await;
        requested.map_err(failed)?;
        loop {
            match channel.wait().await {
                Some(ChannelMsg::Success) => break,
                Some(ChannelMsg::WindowAdjusted { .. } | ChannelMsg::ExtendedData { .. }) => {}
                _ => return Err(remote.cannot_connect("it refused the SSH subsystem \"netconf\"")),
            }
        }
        Ok(Self {
            link: Link::new(channel, remote.settings.reply_size),
            _handle: handle,
            _socket: socket,
        })
    }
}

async fn dial(remote: &Remote) -> std::io::Result<(TcpStream, Socket)> {
    let stream = TcpStream::connect((remote.address.host.as_str(), remote.address.port)).await?;
    // Without this, a small request can wait 40 ms for an acknowledgement.
    stream.set_nodelay(true)?;
    let stream = stream.into_std()?;
    let socket = Socket(stream.try_clone()?);
    Ok((TcpStream::from_std(stream)?, socket))
}

/// The client's order decides, and the handshake signs both lists. So the old algorithms at the end
/// are used only with a device that has no others.
fn algorithms(remote: &Remote, host_keys: &HostKeys) -> Preferred {
    let mut all = Preferred::DEFAULT;
    // After the two names of Curve25519, and before the far slower groups of Diffie-Hellman.
    let curves = [
        kex::ECDH_SHA2_NISTP256,
        kex::ECDH_SHA2_NISTP384,
        kex::ECDH_SHA2_NISTP521,
    ];
    all.kex.to_mut().splice(2..2, curves);
    let gcm = [cipher::AES_128_GCM];
    all.cipher.to_mut().splice(0..0, gcm);
    let keys = all.key.to_mut();
    keys.sort_by_key(|algorithm| !host_keys.has_one_for(algorithm));
    if remote.is_modern {
        keys.retain(|algorithm| *algorithm != Algorithm::Rsa { hash: None });
        return all;
    }
    let old_exchanges = [kex::DH_G14_SHA1, kex::DH_GEX_SHA1, kex::DH_G1_SHA1];
    all.kex.to_mut().extend(old_exchanges);
    all.cipher.to_mut().extend([
        cipher::AES_256_CBC,
        cipher::AES_192_CBC,
        cipher::AES_128_CBC,
        cipher::TRIPLE_DES_CBC,
    ]);
    let old_macs = [mac::HMAC_SHA1_ETM, mac::HMAC_SHA1];
    all.mac.to_mut().extend(old_macs);
    all
}
