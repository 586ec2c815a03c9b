//! Asking a device for its modules.

use yang_device::__private::ModuleSource;
use yang_device::Error;
use yang_runtime::__private::{Outline, text_element};

use super::Connection;
use crate::names::{LIBRARY, MONITORING};

/// Each version of the library's capability, its container, and a list that this must have.
const LIBRARIES: [(&str, &str, &str); 3] = [
    ("yang-library:1.1", "yang-library", "module-set"),
    ("yang-library:1.1", "modules-state", "module"),
    ("yang-library:1.0", "modules-state", "module"),
];

impl ModuleSource for Connection {
    async fn library(&self) -> Result<Vec<u8>, Error> {
        let session = self.session().await?;
        let hello = session.hello();
        // A device of YANG 1.0 may list the library's module, and lack its capability.
        let lists_module = hello.capabilities.iter().any(|it| it.starts_with(LIBRARY));
        for (capability, container, list) in LIBRARIES {
            if !(hello.has(capability) || (lists_module && capability.ends_with("1.0"))) {
                continue;
            }
            let filter = text_element(container, Some(LIBRARY), "");
            let request = format!("<get><filter type=\"subtree\">{filter}</filter></get>");
            let reply = self.ask(|_| request.clone()).await?;
            let text = String::from_utf8_lossy(&reply);
            let replies = Outline::parse(&text, 3).unwrap_or_default();
            let data = replies.first().and_then(|reply| reply.child("data"));
            if data.is_some_and(|it| it.child(container).and_then(|it| it.child(list)).is_some()) {
                return Ok(reply);
            }
        }
        Ok(session.hello_message().to_vec())
    }

    async fn module(&self, name: &str, revision: Option<&str>) -> Result<String, Error> {
        let identifier = text_element("identifier", None, name);
        let version = revision.map(|revision| text_element("version", None, revision));
        let version = version.unwrap_or_default();
        let request =
            format!("<get-schema xmlns=\"{MONITORING}\">{identifier}{version}</get-schema>");
        let reply = self.ask(|_| request.clone()).await?;
        let text = String::from_utf8_lossy(&reply);
        let replies = Outline::parse(&text, 2).map_err(Error::bad_reply)?;
        let child = |name| replies.first()?.child(name);
        if let Some(data) = child("data") {
            return Ok(data.text.clone());
        }
        let field = |name| Some(child("rpc-error")?.child(name)?.text.trim());
        Err(match field("error-tag") {
            Some(tag) => Error::new(tag, field("error-message").unwrap_or("it was refused")),
            None => Error::bad_reply("the answer to <get-schema> has no <data>"),
        })
    }
}
