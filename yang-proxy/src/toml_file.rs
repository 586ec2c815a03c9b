//! Reading the proxy's TOML files.

use std::path::Path;

use serde::de::DeserializeOwned;
use yang_device::Error;
use yang_proxy::__private::read_file;

/// An error names the line and does not show it, as it may hold a secret.
pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    let name = path.display();
    let text = String::from_utf8(read_file(path)?);
    let text = text.map_err(|_| Error::setup(format_args!("{name} is not UTF-8")))?;
    toml::from_str(&text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start));
        let line = before.unwrap_or_default().matches('\n').count() + 1;
        let hint = match error.message() {
            "invalid type: map, expected a sequence" => {
                "; a table that may be repeated has two brackets, as in [[device]] or [[user]]"
            }
            _ => "",
        };
        Error::setup(format_args!("{name}:{line}: {}{hint}", error.message()))
    })
}
