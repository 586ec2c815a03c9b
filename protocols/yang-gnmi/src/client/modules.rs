//! Where a model comes from if none is given.
//!
//! gNMI only names a device's modules, so they must be in a search folder. Our own server also hands
//! them out.

use std::sync::atomic::{AtomicBool, Ordering};

use yang_device::__private::ModuleSource;
use yang_device::{Error, ErrorKind};
use yang_runtime::schema::__private::is_identifier;

use super::Connection;
use super::status::Effect;
use crate::grpc::{CAPABILITIES, GET, MODULES};
use crate::proto::{
    CapabilityRequest, CapabilityResponse, GetRequest, GetResponse, ModelData, Path, PathElem,
    Value,
};

pub(super) struct Modules<'a> {
    connection: &'a Connection,
    are_handed_out: AtomicBool,
}

impl<'a> Modules<'a> {
    pub fn of(connection: &'a Connection) -> Self {
        Self {
            connection,
            are_handed_out: AtomicBool::new(false),
        }
    }

    /// Says what to do if the model could not be loaded for want of its modules.
    pub fn explain(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::BadReply || self.are_handed_out.load(Ordering::Relaxed) {
            return error;
        }
        Error::setup(format_args!(
            "{}; gNMI cannot fetch modules, so give a model or a folder to search",
            error.message()
        ))
    }

    async fn file(&self, name: &str, keys: &[(&str, &str)]) -> Result<Vec<u8>, Error> {
        let channel = &self.connection.0.channel;
        let elem = PathElem {
            name: name.to_owned(),
            key: keys
                .iter()
                .map(|&(name, text)| (name.into(), text.into()))
                .collect(),
        };
        let request = GetRequest {
            prefix: self.connection.prefix(),
            path: vec![Path {
                origin: MODULES.to_owned(),
                ..vec![elem].into()
            }],
            ..GetRequest::default()
        };
        let link = channel.link().await?;
        let reply = channel.call::<GetResponse>(&link, GET, &request, Effect::Reads);
        let notifications = reply.await?.message.notification.into_iter();
        let mut values = notifications
            .flat_map(|it| it.update)
            .map(|it| it.val?.value);
        match values.next().flatten() {
            Some(Value::BytesVal(bytes)) => Ok(bytes),
            _ => Err(not_handed_out()),
        }
    }
}

fn not_handed_out() -> Error {
    Error::unsupported("gNMI has no way to fetch one, so it must be in a search folder")
}

impl ModuleSource for Modules<'_> {
    async fn library(&self) -> Result<Vec<u8>, Error> {
        match self.file("library", &[]).await {
            Ok(library) => {
                self.are_handed_out.store(true, Ordering::Relaxed);
                return Ok(library);
            }
            Err(error) if error.kind() == ErrorKind::Unreachable => return Err(error),
            Err(_) => {}
        }
        let channel = &self.connection.0.channel;
        let link = channel.link().await?;
        let request = CapabilityRequest::default();
        let reply =
            channel.call::<CapabilityResponse>(&link, CAPABILITIES, &request, Effect::Reads);
        Ok(library_of(&reply.await?.message.supported_models).into_bytes())
    }

    async fn module(&self, name: &str, revision: Option<&str>) -> Result<String, Error> {
        if !self.are_handed_out.load(Ordering::Relaxed) {
            return Err(not_handed_out());
        }
        let keys = [("name", name), ("revision", revision.unwrap_or(""))];
        String::from_utf8(self.file("module", &keys).await?).map_err(Error::bad_reply)
    }
}

/// gNMI does not say which features a device has, so all count as enabled. Nor is a version always a
/// revision, so the newest file of each module is taken.
fn library_of(models: &[ModelData]) -> String {
    // Some devices put the namespace before the name.
    let names = models
        .iter()
        .filter_map(|it| it.name.rsplit([':', '/']).next());
    let modules = names.filter(|name| is_identifier(name)).map(|name| {
        format!(
            r#"{{"name":"{name}","revision":"","feature":["*"],"conformance-type":"implement"}}"#
        )
    });
    let modules = Vec::from_iter(modules).join(",");
    format!(r#"{{"ietf-yang-library:modules-state":{{"module":[{modules}]}}}}"#)
}
