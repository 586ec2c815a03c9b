//! A path in serde is its text in RFC 7951.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::InstanceIdentifier;

impl Serialize for InstanceIdentifier {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_json().map_err(ser::Error::custom)?)
    }
}

/// Deserializes a path from its text in RFC 7951. This checks only the syntax, as `str::parse`
/// does.
impl<'de> Deserialize<'de> for InstanceIdentifier {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(de::Error::custom)
    }
}
