//! The server's side of TLS.

use std::sync::Arc;

use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{ServerConfig, ServerConnection};
use x509_cert::Certificate;
use x509_cert::der::Decode;

use crate::tls::{alpn, certificates, private_key, provider, roots};
use crate::{Error, Service, User, files};

#[doc(hidden)]
impl Service {
    pub fn has_tls(&self) -> bool {
        self.0.keys.tls.is_some()
    }

    /// A TLS server that offers `protocols`, such as `h2`.
    pub fn tls_acceptor(&self, protocols: &[&str]) -> Result<TlsAcceptor, Error> {
        let keys = &self.0.keys;
        let Some((certificate, key)) = &keys.tls else {
            return Err(Error::setup(
                "listening with TLS needs a certificate and its key",
            ));
        };
        let verifier = match &keys.client_ca {
            // A client with no certificate may still have a password.
            Some(path) => {
                WebPkiClientVerifier::builder_with_provider(roots(path)?.into(), provider())
                    .allow_unauthenticated()
                    .build()
                    .map_err(|why| files::failure("use", path, why))?
            }
            None => WebPkiClientVerifier::no_client_auth(),
        };
        let mut config = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()
            .map_err(Error::setup)?
            .with_client_cert_verifier(verifier)
            .with_single_cert(certificates(certificate)?, private_key(key)?)
            .map_err(|why| files::failure("use", key, why))?;
        config.alpn_protocols = alpn(protocols);
        Ok(Arc::new(config).into())
    }

    /// The user whose certificate the client showed in the handshake.
    pub fn user_of_connection(&self, connection: &ServerConnection) -> Option<Arc<User>> {
        let certificate = Certificate::from_der(connection.peer_certificates()?.first()?).ok()?;
        let name = certificate
            .tbs_certificate()
            .subject()
            .common_name()
            .ok()??;
        self.user_with_certificate(&String::from(name))
    }
}
