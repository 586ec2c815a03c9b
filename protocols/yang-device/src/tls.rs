//! Setting up rustls from files, for every protocol that runs over TLS.

use std::path::Path;
use std::sync::Arc;

use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{CertificateError, ClientConfig, Error as TlsError, RootCertStore};

use crate::options::Settings;
use crate::{Error, files};

/// Named here, so that it does not matter which other providers a program has.
#[allow(deprecated, reason = "the other provider needs CMake on some systems")]
pub(crate) fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

pub(crate) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(&files::read(path)?).collect();
    match found {
        Ok(found) if found.is_empty() => {
            Err(files::failure("load", path, "it has no PEM certificate"))
        }
        found => found.map_err(|why| files::failure("load", path, why)),
    }
}

pub(crate) fn private_key(path: &Path) -> Result<PrivateKeyDer<'static>, Error> {
    PrivateKeyDer::from_pem_slice(&files::read(path)?).map_err(|_| {
        files::failure(
            "load",
            path,
            "it has no PEM private key without a passphrase",
        )
    })
}

pub(crate) fn roots(path: &Path) -> Result<RootCertStore, Error> {
    let mut roots = RootCertStore::empty();
    for certificate in certificates(path)? {
        roots
            .add(certificate)
            .map_err(|why| files::failure("load", path, why))?;
    }
    Ok(roots)
}

pub(crate) fn alpn(protocols: &[&str]) -> Vec<Vec<u8>> {
    protocols.iter().map(|it| it.as_bytes().to_vec()).collect()
}

/// Why a client's handshake failed, and what to do. `if_plain` is the advice for a server with no TLS.
pub fn explain_handshake(failure: &std::io::Error, if_plain: &str) -> String {
    let cause = failure.get_ref().and_then(|it| it.downcast_ref());
    match cause {
        Some(TlsError::InvalidCertificate(CertificateError::UnknownIssuer)) => format!(
            "TLS: {failure}; to trust it, give its authority's certificate with --ca or `Options::ca`"
        ),
        None | Some(TlsError::InvalidMessage(_)) => {
            format!("TLS: {failure}; if the server has no TLS, {if_plain}")
        }
        Some(_) => format!("TLS: {failure}"),
    }
}

impl Settings {
    /// A TLS client that offers `protocols`, such as `h2`.
    pub fn tls_connector(&self, protocols: &[&str]) -> Result<TlsConnector, Error> {
        let roots = match &self.ca {
            Some(path) => roots(path)?,
            None => {
                let mut roots = RootCertStore::empty();
                roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
                roots
            }
        };
        let builder = ClientConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()
            .map_err(Error::setup)?
            .with_root_certificates(roots);
        let mut config = match &self.client_certificate {
            Some((certificate, key)) => builder
                .with_client_auth_cert(certificates(certificate)?, private_key(key)?)
                .map_err(|why| files::failure("use", key, why))?,
            None => builder.with_no_client_auth(),
        };
        config.alpn_protocols = alpn(protocols);
        Ok(Arc::new(config).into())
    }
}
