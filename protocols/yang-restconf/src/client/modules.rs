//! Getting a server's YANG library and its modules (RFC 8040 3.7).

use std::sync::OnceLock;

use http::Method;
use serde_json::json;
use yang_device::__private::ModuleSource;
use yang_device::Error;
use yang_runtime::__private::Document;
use yang_runtime::Format;

use super::Connection;
use super::discovery::{JSON_OR_XML, path_of};
use super::transport::Request;
use crate::media::Media;

/// Where a library may be, below the root of the API.
const LIBRARIES: [&str; 3] = [
    "data/ietf-yang-library:yang-library",
    "data/ietf-yang-library:modules-state",
    "ds/ietf-datastores:operational/ietf-yang-library:yang-library",
];

/// One fetch of a model.
pub struct Modules<'a> {
    connection: &'a Connection,
    library: OnceLock<Document>,
}

impl<'a> Modules<'a> {
    pub fn of(connection: &'a Connection) -> Self {
        Self {
            connection,
            library: OnceLock::new(),
        }
    }

    /// Asks for a module by the operation of RFC 6022, as a server that gives no URLs may have that.
    async fn get_schema(&self, name: &str, revision: Option<&str>) -> Result<String, Error> {
        let connection = self.connection;
        let root = &connection.api().await?.root;
        let mut input = json!({"identifier": name});
        if let Some(revision) = revision {
            input["version"] = revision.into();
        }
        let input = json!({"ietf-netconf-monitoring:input": input}).to_string();
        let path = format!("{root}/operations/ietf-netconf-monitoring:get-schema");
        let request = Request::new(Method::POST, path, JSON_OR_XML);
        let request = request.with_body(Media::Data(Format::Json), input);
        let answer = connection.transport.send(&request).await;
        // This operation changes nothing, so a lost answer is that of a read.
        let answer = answer.map_err(|error| Error::unreachable(error.message()))?;
        let output = answer.checked(connection.address(), None)?.document();
        let text = output
            .as_ref()
            .and_then(|it| it.child("output")?.text_of("data"));
        text.map(str::to_owned)
            .ok_or_else(|| Error::bad_reply("get-schema gave no data"))
    }
}

impl ModuleSource for Modules<'_> {
    async fn library(&self) -> Result<Vec<u8>, Error> {
        let connection = self.connection;
        let root = &connection.api().await?.root;
        for path in LIBRARIES {
            let answer = connection.ask(format!("{root}/{path}")).await?;
            if let Some(library) = answer.document().filter(|it| !files(it).is_empty()) {
                let _ = self.library.set(library);
                return Ok(answer.body);
            }
        }
        Err(Error::bad_reply(format_args!(
            "{} gives no YANG library, so its model must be given",
            connection.address()
        )))
    }

    async fn module(&self, name: &str, revision: Option<&str>) -> Result<String, Error> {
        let connection = self.connection;
        let files = self.library.get().map(files).unwrap_or_default();
        let mut own = files.into_iter().filter(|file| {
            file.text_of("name") == Some(name)
                && (revision.is_none() || file.text_of("revision") == revision)
        });
        let url = own.find_map(|file| file.text_of("location").or(file.text_of("schema")));
        let Some(path) = url.and_then(path_of) else {
            return self.get_schema(name, revision).await;
        };
        let request = Request::new(Method::GET, path, "application/yang, */*;q=0.1");
        let answer = connection.transport.send(&request).await?;
        let text = String::from_utf8(answer.checked(connection.address(), None)?.body);
        text.map_err(|_| Error::bad_reply("its text is not UTF-8"))
    }
}

/// The entries of modules and submodules in either form of the library.
fn files(part: &Document) -> Vec<&Document> {
    let is_file = ["module", "import-only-module", "submodule"].contains(&&*part.name);
    let below = part.children.iter().flat_map(files);
    is_file.then_some(part).into_iter().chain(below).collect()
}
