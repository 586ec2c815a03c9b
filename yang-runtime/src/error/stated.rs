//! Errors that the protocol crates word themselves. All of this may change in any release.

use yang_schema::{InstanceIdentifier, NodeId, Schema};

use super::{Diagnostic, Error, ErrorKind, Info, Location, PeerPath, Severity};

#[doc(hidden)]
impl Diagnostic {
    /// An error with an `error-type`, an `error-tag` and a message.
    pub fn stated(layer: &'static str, tag: &str, message: String) -> Self {
        Self {
            tag: tag.to_owned().into(),
            app_tag: None,
            layer: layer.into(),
            message,
            model_message: None,
            path: None,
            position: None,
            severity: Severity::Error,
            info: Vec::new(),
            advice: None,
        }
    }

    /// Sets its path, with secret keys hidden.
    pub fn with_path(mut self, schema: &Schema, path: &InstanceIdentifier) -> Self {
        self.path = Some(Location::path(schema, NodeId::ROOT, path));
        self
    }

    pub fn with_app_tag(mut self, app_tag: Option<&str>) -> Self {
        self.app_tag = app_tag.map(str::to_owned);
        self
    }

    /// Adds an item to its `error-info`.
    pub fn with_info(mut self, name: &'static str, text: &str) -> Self {
        self.info.push(Info::text(name, text));
        self
    }

    pub fn without_info(mut self) -> Self {
        self.info.clear();
        self
    }

    pub fn with_message(mut self, message: String) -> Self {
        self.message = message;
        self.model_message = None;
        self
    }

    pub fn into_warning(mut self) -> Self {
        self.severity = Severity::Warning;
        self
    }

    /// Its path, if that is known to be one of the schema.
    pub fn instance(&self) -> Option<&InstanceIdentifier> {
        match &self.path.as_ref()?.for_peers {
            PeerPath::Steps(path, _) => Some(path),
            PeerPath::Verbatim(_) => None,
        }
    }

    /// Reads a path that came as text, so that it can be written in any encoding.
    pub fn resolved(self, schema: &Schema) -> Self {
        let text = self.path().filter(|_| self.instance().is_none());
        match text.and_then(|text| InstanceIdentifier::parse(schema, text).ok()) {
            Some(path) => self.with_path(schema, &path),
            None => self,
        }
    }
}

#[doc(hidden)]
impl Error {
    /// An error to be written for a peer.
    pub fn stated(first: Diagnostic, more: impl IntoIterator<Item = Diagnostic>) -> Self {
        Self::holding(ErrorKind::Remote, [first].into_iter().chain(more).collect())
    }
}
