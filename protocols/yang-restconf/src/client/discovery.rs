//! Finding a server's API, and what it can do (RFC 8040 3.1 and 9).

use http::{Method, Uri};
use yang_device::{Error, ErrorKind};
use yang_runtime::__private::Document;
use yang_runtime::Format;

use super::Connection;
use super::answer::Answer;
use super::transport::Request;
use crate::media::{self, Media};
use crate::{CAPABILITY, HOST_META, USUAL_ROOT};

/// An `Accept` for documents that are read with no schema, which CBOR cannot be.
pub const JSON_OR_XML: &str = "application/yang-data+json, application/yang-data+xml;q=0.9";

/// What a server has told of itself.
pub struct Api {
    pub root: String,
    /// The encoding of our requests.
    pub format: Format,
    pub accept: &'static str,
    pub has_yang_patch: bool,
    /// It adds defaults to what it sends unless it is asked not to, and it can be asked.
    pub adds_defaults: bool,
    pub streams: Vec<Stream>,
}

/// An event stream in one encoding.
pub struct Stream {
    pub name: String,
    pub format: Format,
    pub path: String,
}

impl Connection {
    pub(super) async fn discover(&self) -> Result<Api, Error> {
        let root = match self.address().path.as_str() {
            "" => self.ask_for_root().await?,
            path => path.to_owned(),
        };
        let state = format!("{root}/data/ietf-restconf-monitoring:restconf-state");
        let mut answer = self.ask(format!("{state}/capabilities")).await?;
        let capabilities = answer.document().unwrap_or_default();
        let capabilities = capabilities
            .all("capabilities")
            .flat_map(|it| it.all("capability"));
        let capabilities: Vec<_> = capabilities
            .filter_map(|it| it.text.strip_prefix(CAPABILITY))
            .collect();
        if capabilities.is_empty() {
            // Not every server has the monitoring module, but each has its API resource.
            answer = self.ask(root.clone()).await?;
            if answer.document().is_none() {
                return Err(Error::bad_reply(format_args!(
                    "{} has no RESTCONF API at {root:?}: it answered {} with no such document",
                    self.address(),
                    answer.status
                )));
            }
        }
        let streams = self.ask(format!("{state}/streams")).await?.document();
        Ok(Api {
            root,
            format: self.encoding.unwrap_or(answer.format()),
            accept: self
                .encoding
                .map_or(JSON_OR_XML, |it| Media::Data(it).name()),
            has_yang_patch: self
                .yang_patch
                .unwrap_or(capabilities.contains(&"yang-patch:1.0")),
            adds_defaults: capabilities.contains(&"with-defaults:1.0")
                && capabilities.contains(&"defaults:1.0?basic-mode=report-all"),
            streams: streams.iter().flat_map(streams_in).collect(),
        })
    }

    /// Gets a resource that a server may lack. It is an error only if the server cannot be asked.
    pub(super) async fn ask(&self, path: String) -> Result<Answer, Error> {
        let request = Request::new(Method::GET, path, JSON_OR_XML);
        let answer = self.transport.send(&request).await?;
        let error = (!answer.status.is_success()).then(|| answer.error(self.address(), None));
        match error {
            Some(error) if error.kind() == ErrorKind::Unreachable => Err(error),
            _ => Ok(answer),
        }
    }

    async fn ask_for_root(&self) -> Result<String, Error> {
        let request = Request::new(Method::GET, HOST_META, media::XRD);
        let answer = self.transport.send(&request).await?;
        let text = String::from_utf8_lossy(&answer.body);
        let root = restconf_link(&text).filter(|_| answer.status.is_success());
        let root = root.and_then(path_of);
        Ok(root
            .as_deref()
            .unwrap_or(USUAL_ROOT)
            .trim_end_matches('/')
            .to_owned())
    }
}

/// The `href` of the `Link` whose `rel` is `restconf`.
fn restconf_link(xrd: &str) -> Option<&str> {
    let mut tags = xrd.split('<').filter_map(|piece| piece.split('>').next());
    tags.find_map(|tag| {
        attribute(tag, "href").filter(|_| attribute(tag, "rel") == Some("restconf"))
    })
}

fn attribute<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
    // Between the quotes are values, and around them names, each with its `=`.
    let pieces: Vec<_> = tag.split(['"', '\'']).collect();
    pieces.as_chunks().0.iter().find_map(|[before, value]| {
        let own = before
            .trim_end()
            .strip_suffix('=')?
            .split_whitespace()
            .last()?;
        (own == name).then_some(*value)
    })
}

/// The path and query of a URL that a server gave. Its host is dropped: a device often does not know
/// its own address, and must not be able to send our password elsewhere.
pub fn path_of(url: &str) -> Option<String> {
    let url: Uri = url.trim().parse().ok()?;
    let path = url.path_and_query()?.as_str();
    path.starts_with('/').then(|| path.to_owned())
}

fn streams_in(document: &Document) -> impl Iterator<Item = Stream> {
    let streams = document.all("streams").flat_map(|it| it.all("stream"));
    streams.flat_map(|stream| {
        stream.all("access").filter_map(|access| {
            Some(Stream {
                name: stream.text_of("name")?.to_owned(),
                format: match access.text_of("encoding")? {
                    "json" => Format::Json,
                    "xml" => Format::Xml,
                    _ => return None,
                },
                path: path_of(access.text_of("location")?)?,
            })
        })
    })
}
