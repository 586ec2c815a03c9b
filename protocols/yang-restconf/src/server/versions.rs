//! Entity-tags, timestamps and conditional requests (RFC 8040 3.4.1, RFC 9110 13).
//!
//! Others change a device without telling us, so no counter can give its version. An entity-tag is a
//! hash of the resource's configuration, and its timestamp is when this server first saw that hash.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use foldhash::quality::FixedState;
use http::header::{
    ETAG, IF_MATCH, IF_MODIFIED_SINCE, IF_NONE_MATCH, IF_UNMODIFIED_SINCE, LAST_MODIFIED,
};
use http::{HeaderName, StatusCode};
use yang_device::__private::nodes_at;
use yang_device::{Error, Read};
use yang_runtime::__private::ConfigDigest;
use yang_runtime::{Content, DataTree, Defaults, Format, InstanceIdentifier};

use super::exchange::{Exchange, entries};
use super::reply::{Answer, Refusal, Reply};

/// It has no random seed, so entity-tags outlive a restart.
const HASHER: FixedState = FixedState::with_seed(0);

/// Past this many resources, all are forgotten. They then seem to have just changed, which is safe.
const MAX_SIGHTINGS: usize = 1 << 14;

pub fn digest_of(tree: &DataTree) -> ConfigDigest {
    tree.config_digest(&HASHER)
}

/// The configuration of a resource at one time.
#[derive(Clone, Copy)]
pub struct Version {
    hash: u64,
    /// In whole seconds, as HTTP has it.
    since: SystemTime,
}

/// The version in which each resource was last seen.
#[derive(Default)]
pub struct Sightings(Mutex<HashMap<u64, Version>>);

impl Sightings {
    fn note(&self, resource: u64, hash: u64) -> Version {
        let mut seen = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(version) = seen.get(&resource).filter(|it| it.hash == hash) {
            return *version;
        }
        if seen.len() >= MAX_SIGHTINGS {
            seen.clear();
        }
        let seconds = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let since = UNIX_EPOCH + Duration::from_secs(seconds);
        seen.insert(resource, Version { hash, since });
        Version { hash, since }
    }
}

impl Version {
    /// Each encoding has a tag of its own.
    fn entity_tag(self, format: Format) -> String {
        let encoding = match format {
            Format::Json => "json",
            Format::Xml => "xml",
            Format::CborSid => "sid",
            _ => "cbor",
        };
        format!("\"{:016x}-{encoding}\"", self.hash)
    }

    /// Whether `tag` is that of this version in any encoding.
    fn has_tag(self, tag: &str) -> bool {
        let parts = tag.strip_prefix('"').and_then(|it| it.split_once('-'));
        parts.is_some_and(|(hash, _)| u64::from_str_radix(hash, 16) == Ok(self.hash))
    }

    pub fn headers(self, format: Format) -> [(HeaderName, String); 2] {
        let time = httpdate::fmt_http_date(self.since);
        [(ETAG, self.entity_tag(format)), (LAST_MODIFIED, time)]
    }
}

fn failed(header: &str) -> Refusal {
    let message = format_args!("the resource is not as {header} asks; read it again");
    Refusal::new(StatusCode::PRECONDITION_FAILED, "operation-failed", message)
}

impl Exchange<'_> {
    pub async fn config_at(&self, path: &InstanceIdentifier) -> Result<DataTree, Error> {
        let read = Read::new(Content::Config).at(path.clone());
        Ok(self.session.read(&read, Defaults::Explicit).await?.value)
    }

    fn sight(&self, path: &InstanceIdentifier, hash: u64) -> Version {
        // A read-only user sees no secrets, and so has other versions.
        let resource = HASHER.hash_one((self.base, self.session.user().may_write(), path));
        self.server.sightings.note(resource, hash)
    }

    pub async fn version_of(&self, path: &InstanceIdentifier) -> Result<Version, Error> {
        Ok(self.sight(path, digest_of(&self.config_at(path).await?).hash))
    }

    fn has(&self, name: HeaderName) -> bool {
        self.request.headers.contains_key(name)
    }

    /// Whether a write asks something of the version of its resource.
    pub fn is_conditional(&self) -> bool {
        self.has(IF_MATCH) || self.has(IF_NONE_MATCH) || self.has(IF_UNMODIFIED_SINCE)
    }

    /// A date that cannot be read is ignored (RFC 9110 13.1.3).
    fn date(&self, name: HeaderName) -> Option<SystemTime> {
        httpdate::parse_http_date(self.request.headers.get(name)?.to_str().ok()?).ok()
    }

    /// Gives the answer to a read its version, or makes it `304 Not Modified`.
    pub fn with_version(
        &self,
        reply: Reply,
        path: &InstanceIdentifier,
        digest: Option<ConfigDigest>,
        format: Format,
    ) -> Answer {
        let Some(digest) = digest else {
            return Ok(reply);
        };
        let version = self.sight(path, digest.hash);
        let fits = |tag: &str| tag == "*" || version.has_tag(tag);
        if self.has(IF_MATCH) && !entries(self.request, IF_MATCH).any(fits) {
            return Err(failed("If-Match"));
        }
        let has_changed = (self.date(IF_UNMODIFIED_SINCE)).is_some_and(|date| version.since > date);
        if has_changed && !self.has(IF_MATCH) {
            return Err(failed("If-Unmodified-Since"));
        }
        let is_its = |tag: &str| {
            tag == "*" || tag.strip_prefix("W/").unwrap_or(tag) == version.entity_tag(format)
        };
        let is_known = match self.has(IF_NONE_MATCH) {
            true => entries(self.request, IF_NONE_MATCH).any(is_its),
            false => (self.date(IF_MODIFIED_SINCE)).is_some_and(|date| version.since <= date),
        };
        // State changes under the same tag, so an answer that has some is always sent.
        let reply = match is_known && !digest.has_state() {
            true => Reply::empty(StatusCode::NOT_MODIFIED),
            false => reply,
        };
        Ok(reply.with_all(version.headers(format)))
    }

    /// Checks what a write asks of the resource at `path`. The caller must have the turn to write.
    pub async fn check_preconditions(&self, path: &InstanceIdentifier) -> Result<(), Refusal> {
        if !self.is_conditional() {
            return Ok(());
        }
        let config = self.config_at(path).await?;
        let exists = !nodes_at(&config, path)?.is_empty();
        let version = self.sight(path, digest_of(&config).hash);
        let lists = |header, version: Version| {
            entries(self.request, header).any(|tag| (tag == "*" && exists) || version.has_tag(tag))
        };
        let refusal = if self.has(IF_MATCH) {
            let holds = self.holds_here_or_above(path, version, |it| lists(IF_MATCH, it));
            (!holds.await?).then(|| failed("If-Match"))
        } else if let Some(date) = self.date(IF_UNMODIFIED_SINCE) {
            let holds = self.holds_here_or_above(path, version, |it| it.since <= date);
            (!holds.await?).then(|| failed("If-Unmodified-Since"))
        } else {
            None
        };
        let unwanted = || lists(IF_NONE_MATCH, version).then(|| failed("If-None-Match"));
        let Some(refusal) = refusal.or_else(unwanted) else {
            return Ok(());
        };
        let headers = version.headers(self.format().unwrap_or(Format::Json));
        let headers = headers.into_iter().filter(|_| exists);
        Err(headers.fold(refusal, |refusal, (name, value)| refusal.with(name, value)))
    }

    /// A client may send the version of an ancestor or of the datastore. If that has not changed, the
    /// resource has not either.
    async fn holds_here_or_above(
        &self,
        path: &InstanceIdentifier,
        own: Version,
        holds: impl Fn(Version) -> bool,
    ) -> Result<bool, Error> {
        let mut version = own;
        let mut path = path.clone();
        while !holds(version) {
            let Some(parent) = path.parent() else {
                return Ok(false);
            };
            path = parent;
            version = self.version_of(&path).await?;
        }
        Ok(true)
    }
}
