//! Which crate speaks the protocol of a URL.

use yang_device::{AnyDevice, Error, Listener, Options, Service};

const SCHEMES: &str = "netconf://, https://, http://, coaps://, coap:// or gnmi://";

fn scheme(url: &str) -> &str {
    url.split_once("://").map_or("", |(scheme, _)| scheme)
}

/// A connection that is made when it is first used, so a device that is down is no error here.
pub fn connect(url: &str, options: &Options) -> Result<AnyDevice, Error> {
    match scheme(url) {
        "netconf" => yang_netconf::Connection::new(url, options).map(AnyDevice::new),
        "http" | "https" => yang_restconf::Connection::new(url, options).map(AnyDevice::new),
        "coap" | "coaps" => yang_coreconf::Connection::new(url, options).map(AnyDevice::new),
        "gnmi" => yang_gnmi::Connection::new(url, options).map(AnyDevice::new),
        // The URL is not repeated, as it may hold a password.
        _ => Err(Error::setup(format_args!(
            "the URL of a device must start with {SCHEMES}"
        ))),
    }
}

/// Starts a server.
pub async fn listen(url: &str, service: &Service) -> Result<Listener, Error> {
    match scheme(url) {
        "netconf" => yang_netconf::listen(url, service).await,
        "http" | "https" => yang_restconf::listen(url, service).await,
        "coap" | "coaps" => yang_coreconf::listen(url, service).await,
        "gnmi" => yang_gnmi::listen(url, service).await,
        _ => Err(Error::setup(format_args!(
            "cannot listen on {url}: it must start with {SCHEMES}"
        ))),
    }
}
