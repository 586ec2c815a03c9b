//! `<get>`, `<get-config>` and `<get-data>`.

use std::num::NonZeroU16;

use yang_device::__private::without_secrets;
use yang_device::{Error, Read};
use yang_runtime::__private::Outline;
use yang_runtime::{
    Content, DataTree, Defaults, Encoder, Filter, Format, InstanceIdentifier, Outcome, Schema, Tree,
};

use super::conversation::Conversation;
use super::reply::Answer;
use super::request::{Datastore, Request, bad_value, standalone};
use crate::names::NMDA;

const MODES: [(&str, Defaults); 4] = [
    ("explicit", Defaults::Explicit),
    ("trim", Defaults::Trim),
    ("report-all", Defaults::ReportAll),
    ("report-all-tagged", Defaults::ReportAllTagged),
];

/// What a request asks for.
struct Retrieval {
    source: Datastore,
    content: Content,
    defaults: Defaults,
    /// A `<filter>` as a document of its own.
    filter: Option<String>,
    depth: Option<u16>,
}

/// A request's filter for one schema.
struct Selection {
    filter: Option<Filter>,
    /// The subtrees that the filter looks at.
    reach: Vec<InstanceIdentifier>,
    depth: Option<u16>,
}

/// A `<filter>` parameter as a document of its own.
pub fn filter_document(filter: &Outline<'_>) -> String {
    let attribute = |name| Some((name, filter.attribute(name)?));
    let attributes: Vec<_> = ["type", "select"]
        .into_iter()
        .filter_map(attribute)
        .collect();
    standalone(filter, "filter", &attributes)
}

pub fn defaults_of(request: &Request<'_>) -> Result<Option<Defaults>, Error> {
    request.word("with-defaults", &MODES)
}

impl Retrieval {
    fn new(request: &Request<'_>, source: Datastore, content: Content) -> Result<Self, Error> {
        Ok(Self {
            source,
            content,
            defaults: defaults_of(request)?.unwrap_or(Defaults::Explicit),
            filter: request.optional("filter").map(filter_document),
            depth: None,
        })
    }

    fn selection(&self, schema: &Schema) -> Result<Selection, Error> {
        let filter = self.filter.as_deref();
        let filter = filter.map(|xml| Filter::netconf(schema, xml)).transpose()?;
        Ok(Selection {
            reach: match &filter {
                Some(filter) => filter.reach(schema)?,
                None => vec![InstanceIdentifier::root()],
            },
            filter,
            depth: self.depth,
        })
    }
}

impl Selection {
    /// Adds what it selects of `tree` to `answer`.
    fn write(&self, tree: DataTree, answer: &mut Answer) -> Result<(), Error> {
        let tree = match (&self.filter, self.depth) {
            (Some(filter), depth) => filter.apply_to_depth(&tree.as_node(), depth)?,
            (None, None) => tree,
            // The top-level nodes are level 1 here, where RESTCONF counts the datastore itself.
            (None, Some(depth)) => {
                let root = InstanceIdentifier::root();
                tree.filtered(&Filter::restconf(root, None, depth.checked_add(1)))?
            }
        };
        let encoded = Encoder::new(Format::Xml).encode_string(&tree)?;
        answer.value += &encoded.value;
        answer.warnings.extend(encoded.warnings);
        Ok(())
    }
}

impl Conversation {
    pub async fn get(&self, request: &Request<'_>) -> Result<Answer, Error> {
        request.allow(&["filter", "with-defaults"])?;
        let retrieval = Retrieval::new(request, Datastore::Running, Content::All)?;
        self.retrieve(&retrieval, "<data>").await
    }

    pub async fn get_config(&self, request: &Request<'_>) -> Result<Answer, Error> {
        request.allow(&["source", "filter", "with-defaults"])?;
        let source = Datastore::writable(request.choice("source")?)?;
        let retrieval = Retrieval::new(request, source, Content::Config)?;
        self.retrieve(&retrieval, "<data>").await
    }

    pub async fn get_data(&self, request: &Request<'_>) -> Result<Answer, Error> {
        request.allow(&[
            "datastore",
            "subtree-filter",
            "xpath-filter",
            "config-filter",
            "max-depth",
            "with-defaults",
        ])?;
        let source = Datastore::named_by(request.required("datastore")?)?;
        let start = format!("<data xmlns=\"{NMDA}\">");
        let wanted = [("true", Content::Config), ("false", Content::State)];
        let content = match (source, request.word("config-filter", &wanted)?) {
            (Datastore::Operational, content) => content.unwrap_or(Content::All),
            (_, Some(Content::State)) => return Ok(Outcome::new(start + "</data>")),
            _ => Content::Config,
        };
        let mut retrieval = Retrieval::new(request, source, content)?;
        // This datastore has the defaults that are in use (RFC 8342 5.3).
        if source == Datastore::Operational && request.optional("with-defaults").is_none() {
            retrieval.defaults = Defaults::ReportAll;
        }
        let filters = ["subtree-filter", "xpath-filter"].map(|name| request.optional(name));
        retrieval.filter = match filters {
            [None, None] => None,
            [Some(subtree), None] => Some(standalone(subtree, "filter", &[])),
            [None, Some(xpath)] => {
                let attributes = [("type", "xpath"), ("select", xpath.text.trim())];
                Some(standalone(xpath, "filter", &attributes))
            }
            [Some(_), Some(_)] => return Err(bad_value("xpath-filter", "only one filter")),
        };
        if request.text("max-depth") != Some("unbounded") {
            let depth = request.value("max-depth", "1..65535 or unbounded")?;
            retrieval.depth = depth.map(NonZeroU16::get);
        }
        self.retrieve(&retrieval, &start).await
    }

    /// `start` is the start tag of the `<data>`.
    async fn retrieve(&self, retrieval: &Retrieval, start: &str) -> Result<Answer, Error> {
        let catalog = &self.modules.catalog;
        let mut answer = Outcome::new(start.to_owned());
        // An expression compiles only for the schema that has its modules.
        let own = retrieval.selection(catalog.own.schema());
        let device = match retrieval.selection(catalog.device.schema()) {
            Err(error) if own.is_err() => return Err(error),
            selection => selection.ok(),
        };
        if let Some(selection) = device {
            let is_of_device = |path: &&InstanceIdentifier| {
                let top = path.steps().first();
                top.is_none_or(|top| !catalog.is_own(top.module()))
            };
            let paths: Vec<_> = selection.reach.iter().filter(is_of_device).collect();
            if !paths.is_empty() {
                let read = paths.into_iter().cloned();
                let read = read.fold(Read::new(retrieval.content), Read::at);
                let mut outcome = self.read(retrieval, &read).await?;
                catalog.remove_shadowed(&mut outcome.value)?;
                // Nodes that the device has beyond its model are no part of what is served, and
                // many clients take any warning for an error.
                outcome
                    .warnings
                    .retain(|it| !it.tag().starts_with("unknown-"));
                answer.warnings = outcome.warnings;
                selection.write(outcome.value, &mut answer)?;
            }
        }
        let has_state = retrieval.content != Content::Config;
        if let Some(selection) = own.ok().filter(|it| has_state && !it.reach.is_empty()) {
            selection.write(self.own_state().await?, &mut answer)?;
        }
        answer.value += "</data>";
        Ok(answer)
    }

    async fn read(&self, retrieval: &Retrieval, read: &Read) -> Result<Outcome<DataTree>, Error> {
        if retrieval.source != Datastore::Candidate {
            return self.session.read(read, retrieval.defaults).await;
        }
        let datastores = self.server.datastores.lock().await;
        let mut tree = datastores.candidate(&self.session).await?.tree;
        drop(datastores);
        if retrieval.defaults != Defaults::Explicit {
            tree = tree
                .with_defaults(retrieval.defaults)?
                .view(Content::Config)?;
        }
        if !self.session.user().may_write() {
            tree = without_secrets(&self.modules.catalog.device, tree)?;
        }
        Ok(Outcome::new(tree))
    }
}
