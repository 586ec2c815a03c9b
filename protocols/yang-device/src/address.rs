//! The URL of a device or of a listener.

use std::fmt;

use http::Uri;
use percent_encoding::percent_decode_str;

use crate::Error;

/// `scheme://user@host:port/path?option=value`. It displays without its options.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Address {
    pub scheme: String,
    pub user: Option<String>,
    /// An IPv6 address has no brackets here.
    pub host: String,
    pub port: u16,
    /// It has no slash at its end, so it is empty for the root.
    pub path: String,
    options: Vec<(String, String)>,
}

impl Address {
    /// Reads a URL with one of `schemes`, each given with its usual port, and with no other options
    /// than `known_options`.
    pub fn parse(
        url: &str,
        schemes: &[(&str, u16)],
        known_options: &[&str],
    ) -> Result<Self, Error> {
        // The URL may hold a password, so no message repeats it until that is ruled out.
        let before_host = url
            .split_once("://")
            .and_then(|(_, rest)| rest.rsplit_once('@'));
        if before_host.is_some_and(|(user, _)| user.contains(':')) {
            return Err(Error::setup(
                "a URL may not hold a password, as others can see it; give the password in a file",
            ));
        }
        let bad = |why: fmt::Arguments<'_>| Error::setup(format_args!("bad URL \"{url}\": {why}"));
        // `Uri` would drop it, and with it the rest of an option's value.
        if url.contains('#') {
            return Err(bad(format_args!("it may not have a fragment (#)")));
        }
        let uri: Uri = url.parse().map_err(|why| bad(format_args!("{why}")))?;
        let decode = |text: &str| match percent_decode_str(text).decode_utf8() {
            Ok(decoded) => Ok(decoded.into_owned()),
            Err(_) => Err(bad(format_args!("{text} does not stand for UTF-8"))),
        };
        let known = schemes
            .iter()
            .find(|(name, _)| uri.scheme_str() == Some(name));
        let (Some(&(scheme, usual_port)), Some(authority)) = (known, uri.authority()) else {
            let starts: Vec<_> = schemes
                .iter()
                .map(|(name, _)| format!("{name}://"))
                .collect();
            return Err(bad(format_args!(
                "it must start with {}",
                starts.join(" or ")
            )));
        };
        let (user, host_and_port) = match authority.as_str().rsplit_once('@') {
            Some((user, rest)) => (Some(decode(user)?), rest),
            None => (None, authority.as_str()),
        };
        let host = authority.host();
        let port = match host_and_port
            .strip_prefix(host)
            .and_then(|it| it.strip_prefix(':'))
        {
            Some(port) => port
                .parse()
                .map_err(|_| bad(format_args!("{port} is no port")))?,
            None => usual_port,
        };
        if host.is_empty() {
            return Err(bad(format_args!("it has no host")));
        }
        let mut options = Vec::new();
        for option in uri.query().unwrap_or("").split_terminator('&') {
            let (name, value) = option.split_once('=').unwrap_or((option, "true"));
            if !known_options.contains(&name) {
                let known = match known_options {
                    [] => "it takes none".to_owned(),
                    _ => format!("it takes {}", known_options.join(", ")),
                };
                return Err(bad(format_args!("there is no option \"{name}\"; {known}")));
            }
            options.push((name.to_owned(), decode(value)?));
        }
        Ok(Self {
            scheme: scheme.to_owned(),
            user,
            host: host.trim_matches(['[', ']']).to_owned(),
            port,
            path: uri.path().trim_end_matches('/').to_owned(),
            options,
        })
    }

    /// Refuses a URL with a path, for a protocol in which that would mean nothing.
    pub fn without_path(self) -> Result<Self, Error> {
        match self.path.is_empty() {
            true => Ok(self),
            false => Err(Error::setup(format_args!(
                "bad URL \"{self}\": {}:// takes no path",
                self.scheme
            ))),
        }
    }

    /// The value of an option. One that is given with no value is `true`.
    pub fn option<T: std::str::FromStr>(&self, name: &str) -> Result<Option<T>, Error> {
        let found = self.options.iter().rfind(|(own, _)| own == name);
        let parse = |(_, value): &(String, String)| {
            let bad = || format!("{self}: \"{value}\" is no value of the option {name}");
            value.parse().map_err(|_| Error::setup(bad()))
        };
        found.map(parse).transpose()
    }

    /// `host:port`, as a URL or a `Host` header has it.
    pub fn authority(&self) -> String {
        match self.host.contains(':') {
            true => format!("[{}]:{}", self.host, self.port),
            false => format!("{}:{}", self.host, self.port),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}{}", self.scheme, self.authority(), self.path)
    }
}
