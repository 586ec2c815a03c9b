//! Who may send a request.

use std::net::IpAddr;
use std::sync::Arc;

use base64ct::{Base64, Encoding};
use http::header::{AUTHORIZATION, HOST, ORIGIN, RETRY_AFTER, WWW_AUTHENTICATE};
use http::request::Parts;
use http::uri::Authority;
use http::{HeaderValue, StatusCode};
use yang_device::{Error, User};

use super::Server;
use super::connection::Peer;
use super::reply::Refusal;

/// The host and port that a request is for. Only HTTP/1.0 may leave them out.
pub fn authority(request: &Parts) -> Option<&str> {
    let in_header = || Some(request.headers.get(HOST)?.to_str().unwrap_or(""));
    let in_url = request.uri.authority().map(Authority::as_str);
    in_url.or_else(in_header)
}

/// With no logins, only the loopback address keeps strangers out. A web page can still make the user's
/// browser send a request there: straight, which `Origin` shows, or under a name of the page's own that
/// it has made resolve to loopback, which `Host` shows.
pub fn check_host(server: &Server, request: &Parts) -> Result<(), Refusal> {
    if server.service.anyone().is_none() {
        return Ok(());
    }
    let is_local = |authority: &str| {
        let host = match authority.rsplit_once(':') {
            Some((host, port)) if port.bytes().all(|it| it.is_ascii_digit()) => host,
            _ => authority,
        };
        let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
        address.is_ok_and(|address| address.is_loopback())
            || host.eq_ignore_ascii_case("localhost")
            || host.eq_ignore_ascii_case(&server.address.host)
    };
    let is_local_page = |origin: &HeaderValue| {
        let parts = origin.to_str().ok().and_then(|it| it.split_once("://"));
        parts.is_some_and(|(_, authority)| is_local(authority))
    };
    let header = match (authority(request), request.headers.get(ORIGIN)) {
        (Some(authority), _) if !is_local(authority) => "Host",
        (_, Some(origin)) if !is_local_page(origin) => "Origin",
        _ => return Ok(()),
    };
    Err(Refusal::new(
        StatusCode::FORBIDDEN,
        "access-denied",
        format_args!("with no authentication, {header} must be localhost or a loopback address"),
    ))
}

/// The user of a request: that of its password, or else that of the connection's certificate.
pub async fn log_in(peer: &Peer, request: &Parts) -> Result<Arc<User>, Refusal> {
    let service = &peer.server.service;
    let user = match (service.anyone(), request.headers.get(AUTHORIZATION)) {
        (Some(anyone), _) => Ok(anyone),
        (None, Some(header)) => match credentials(header) {
            Some((name, password)) => service.log_in(peer.address, &name, &password).await,
            None => Err(denied("the only scheme of authentication here is Basic")),
        },
        // Many clients first ask with no password, so this is not counted as a failed login.
        (None, None) => (peer.certified.clone())
            .ok_or_else(|| denied("this needs a user name and a password, or a certificate")),
    };
    let user = user.map_err(|error| match error.tag() {
        "access-denied" => Refusal::of(StatusCode::UNAUTHORIZED, error).with(
            WWW_AUTHENTICATE,
            "Basic realm=\"restconf\", charset=\"UTF-8\"",
        ),
        "resource-denied" => {
            Refusal::of(StatusCode::TOO_MANY_REQUESTS, error).with(RETRY_AFTER, "60")
        }
        _ => error.into(),
    })?;
    peer.activity.note_login();
    Ok(user)
}

fn denied(message: &str) -> Error {
    Error::stated("protocol", "access-denied", message)
}

/// The user name and the password of Basic authentication (RFC 7617).
fn credentials(header: &HeaderValue) -> Option<(String, String)> {
    let (scheme, encoded) = header.to_str().ok()?.split_once(' ')?;
    let text = String::from_utf8(Base64::decode_vec(encoded.trim()).ok()?).ok()?;
    let (name, password) = text.split_once(':')?;
    let is_basic = scheme.eq_ignore_ascii_case("basic");
    is_basic.then(|| (name.to_owned(), password.to_owned()))
}
