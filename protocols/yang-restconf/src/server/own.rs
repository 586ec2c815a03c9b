//! What the server says of itself: the API resource, the YANG library, its capabilities and its modules.

use percent_encoding::percent_decode_str;
use serde_json::json;
use yang_device::__private::{Builtins, Catalog, Revision};
use yang_device::Error;
use yang_runtime::{Conflict, DataTree, Decoder, Format, InstanceIdentifier, Tree};

use super::documents::{self, API_MEMBERS};
use super::exchange::Exchange;
use super::reply::{Answer, Refusal, Reply};
use super::route::Store;
use crate::{CAPABILITY, media};

pub static BUILTINS: Builtins =
    Builtins::new(&[include_str!("../../yang/ietf-restconf-monitoring.yang")]);

const CAPABILITIES: [&str; 7] = [
    "defaults:1.0?basic-mode=explicit",
    "depth:1.0",
    "fields:1.0",
    "filter:1.0",
    "with-defaults:1.0",
    "with-operational-defaults:1.0",
    "yang-patch:1.0",
];

impl Exchange<'_> {
    pub fn api(&self) -> Answer {
        let Some(fields) = &self.parameters.fields else {
            let has_members = self.parameters.depth != Some(1);
            return Ok(documents::api(self.format()?, |_| has_members));
        };
        let names = || (fields.split(';')).map(|it| it.trim_start_matches("ietf-restconf:"));
        match names().find(|name| API_MEMBERS.iter().all(|(own, _)| own != name)) {
            Some(name) => Err(Refusal::invalid(format_args!(
                "the API resource has no field {name:?}"
            ))),
            None => Ok(documents::api(self.format()?, |own| {
                names().any(|it| it == own)
            })),
        }
    }

    /// The text of a module or submodule. Its name is only looked up in the model, and is never a path.
    pub async fn module(&self, file: &str) -> Answer {
        let file = percent_decode_str(file).decode_utf8_lossy();
        let stem = file.strip_suffix(".yang").unwrap_or(&file);
        let (name, revision) = stem.split_once('@').unzip();
        let catalog = self.catalog().await?;
        let text = catalog.text(name.unwrap_or(stem), revision);
        let text =
            text.ok_or_else(|| Refusal::not_found(format_args!("there is no module {stem:?}")))?;
        let media = match Format::detect(text.as_bytes()) {
            Format::Xml => "application/yin+xml",
            _ => media::YANG,
        };
        Ok(Reply::of(media, text.to_owned()))
    }

    /// The data of the server's own modules, as a datastore of their schema. It has at least that of
    /// the top-level node of `path`.
    pub async fn own_data(
        &self,
        catalog: &Catalog,
        path: &InstanceIdentifier,
    ) -> Result<DataTree, Error> {
        match path.steps().first().map(|step| step.name()) {
            Some("restconf-state") => self.restconf_state(catalog).await,
            Some(_) => self.library(catalog),
            None => {
                let mut data = self.library(catalog)?;
                data.merge(&self.restconf_state(catalog).await?, Conflict::Fail)?;
                Ok(data)
            }
        }
    }

    fn library(&self, catalog: &Catalog) -> Result<DataTree, Error> {
        let base = self.url_of(self.base);
        let locate = |file: &Revision<'_>| {
            Some(match file.revision {
                Some(revision) => format!("{base}/yang/{}@{revision}.yang", file.name),
                None => format!("{base}/yang/{}.yang", file.name),
            })
        };
        catalog.library(&Store::NAMED.map(|(_, name)| name), locate)
    }

    async fn restconf_state(&self, catalog: &Catalog) -> Result<DataTree, Error> {
        let stream = self.url_of(self.base) + "/streams/NETCONF";
        let access = |name: &str| json!({"encoding": name, "location": format!("{stream}/{name}")});
        let capabilities = CAPABILITIES.map(|name| [CAPABILITY, name].concat());
        let mut state = json!({"capabilities": {"capability": capabilities}});
        // Clients keep this answer, so a device that is down just now still gets its stream listed.
        let abilities = self.session.endpoint().abilities().await;
        if abilities.ok().is_none_or(|abilities| abilities.notifies) {
            state["streams"] = json!({"stream": [{
                "name": "NETCONF",
                "description": "The notifications of the device",
                "replay-support": false,
                "access": [access("xml"), access("json")],
            }]});
        }
        let state = json!({"ietf-restconf-monitoring:restconf-state": state}).to_string();
        let decoder = Decoder::new(Format::Json);
        Ok(decoder
            .decode_tree(catalog.own.schema(), state.as_bytes())?
            .value)
    }
}
