//! What the server says about its modules: its capabilities, its library and their texts.

use serde_json::{Value, json};
use yang_device::__private::{Builtins, Catalog, Endpoint, ModuleEntry, Revision};
use yang_device::Error;
use yang_runtime::{Conflict, DataTree, Decoder, Format, Tree};

use super::request::bad_value;
use super::subscription::STREAM;
use crate::hello::{BASE_1_0, BASE_1_1};
use crate::names::CAPABILITY;

static BUILTINS: Builtins = Builtins::new(&[
    include_str!("../../yang/ietf-netconf.yang"),
    include_str!("../../yang/ietf-netconf-monitoring.yang"),
    include_str!("../../yang/ietf-netconf-nmda.yang"),
    include_str!("../../yang/ietf-netconf-with-defaults.yang"),
    include_str!("../../yang/nc-notifications.yang"),
]);

/// What the server can keep, whatever the device.
const ALWAYS: [&str; 10] = [
    "writable-running:1.0",
    "candidate:1.0",
    "confirmed-commit:1.0",
    "confirmed-commit:1.1",
    "rollback-on-error:1.0",
    "validate:1.0",
    "validate:1.1",
    "xpath:1.0",
    "with-defaults:1.0?basic-mode=explicit&also-supported=trim,report-all,report-all-tagged",
    "with-operational-defaults:1.0",
];

const DATASTORES: [&str; 4] = ["running", "candidate", "intended", "operational"];

pub struct Modules {
    pub catalog: Catalog,
    pub capabilities: Vec<String>,
    /// The part of the server's own state that never changes.
    pub fixed_state: DataTree,
}

impl Modules {
    pub async fn load(endpoint: &Endpoint) -> Result<Self, Error> {
        let catalog = BUILTINS.beside(endpoint.model().await?)?;
        let notifies = endpoint.abilities().await?.notifies;
        let entries = catalog.modules();

        let id = catalog.content_id();
        let libraries = [
            format!("yang-library:1.0?revision=2019-01-04&module-set-id={id}"),
            format!("yang-library:1.1?revision=2019-01-04&content-id={id}"),
        ];
        let events = ["notification:1.0", "interleave:1.0"];
        let standard = ALWAYS
            .into_iter()
            .chain(libraries.iter().map(String::as_str));
        let standard = standard.chain(events.into_iter().filter(|_| notifies));
        let mut capabilities = vec![BASE_1_0.to_owned(), BASE_1_1.to_owned()];
        capabilities.extend(standard.map(|name| format!("{CAPABILITY}{name}")));
        capabilities.extend(
            entries
                .iter()
                .filter(|it| it.is_implemented)
                .map(capability),
        );

        let schemas = entries.iter().flat_map(|entry| {
            files_of(entry).filter_map(|file| {
                Some(json!({
                    "identifier": file.name,
                    "version": file.revision.unwrap_or(""),
                    "format": format!("ietf-netconf-monitoring:{}", format_of(file.text?)),
                    "namespace": entry.namespace,
                    "location": ["NETCONF"],
                }))
            })
        });
        let mut schemas: Vec<_> = schemas.collect();
        // Two revisions of a module may include one submodule.
        schemas.sort_by_cached_key(Value::to_string);
        schemas.dedup();
        let stream = json!({
            "name": STREAM,
            "description": "All notifications of the device",
            "replaySupport": false,
        });
        let state = json!({
            "ietf-netconf-monitoring:netconf-state": {
                "capabilities": {"capability": capabilities},
                "schemas": {"schema": schemas},
            },
            "nc-notifications:netconf": {
                "streams": {"stream": Vec::from_iter(notifies.then_some(stream))},
            },
        });
        let mut fixed_state = catalog.library(&DATASTORES, |_| None)?;
        add_state(&catalog, &mut fixed_state, &state)?;
        Ok(Self {
            catalog,
            capabilities,
            fixed_state,
        })
    }

    /// The text for a `<get-schema>` (RFC 6022 3.1).
    pub fn text(
        &self,
        name: &str,
        version: Option<&str>,
        format: Option<&str>,
    ) -> Result<&str, Error> {
        let entries = self.catalog.modules();
        let files = entries.iter().flat_map(files_of).filter(|file| {
            file.name == name
                && version.is_none_or(|version| version == file.revision.unwrap_or(""))
                && file
                    .text
                    .is_some_and(|text| Some(format_of(text)) == format)
        });
        let mut texts = files.filter_map(|file| file.text);
        let unknown = || bad_value("identifier", "a schema in netconf-state/schemas");
        let text = texts.next().ok_or_else(unknown)?;
        if texts.any(|other| other != text) {
            let error = Error::new("operation-failed", "the schema has several versions");
            return Err(error.map_first(|it| it.with_app_tag(Some("data-not-unique"))));
        }
        Ok(text)
    }
}

/// Adds the data in `json` to a tree of the server's own model.
pub fn add_state(catalog: &Catalog, tree: &mut DataTree, json: &Value) -> Result<(), Error> {
    let decoder = Decoder::new(Format::Json);
    let more = decoder.decode_tree(catalog.own.schema(), json.to_string().as_bytes())?;
    Ok(tree.merge(&more.value, Conflict::Overwrite)?)
}

fn files_of<'a, 'e>(entry: &'e ModuleEntry<'a>) -> impl Iterator<Item = &'e Revision<'a>> {
    [&entry.module].into_iter().chain(&entry.submodules)
}

fn format_of(text: &str) -> &'static str {
    match text.trim_start().starts_with('<') {
        true => "yin",
        false => "yang",
    }
}

/// RFC 6020 5.6.4. Modules of YANG 1.1 get one too, for clients that do not read the library.
fn capability(entry: &ModuleEntry<'_>) -> String {
    let deviations: Vec<_> = entry.deviations.iter().map(|it| it.name).collect();
    let parameters = [
        ("revision", entry.module.revision.unwrap_or("").to_owned()),
        ("features", entry.features.join(",")),
        ("deviations", deviations.join(",")),
    ];
    let given = parameters.iter().filter(|(_, value)| !value.is_empty());
    let start = format!("{}?module={}", entry.namespace, entry.module.name);
    given.fold(start, |uri, (name, value)| format!("{uri}&{name}={value}"))
}
