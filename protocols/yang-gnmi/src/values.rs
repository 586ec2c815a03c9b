//! gNMI's values and the tree's.

use yang_runtime::__private::updates::{Datum, Dialect, datum_of, json_of};
use yang_runtime::schema::NodeKind;
use yang_runtime::{Diagnostic, Error, NodeRef};

use crate::paths::NOT_SUPPORTED;
use crate::proto::{Decimal64, Encoding, ScalarArray, TypedValue, Update, Value};

/// The tag and the message for a value that no leaf could take.
pub(crate) type Unreadable = (&'static str, &'static str);

const NO_VALUE: Unreadable = ("invalid-value", "the update has no value");
const OPAQUE: Unreadable = (
    NOT_SUPPORTED,
    "the encoding of this value is not supported; use JSON, JSON_IETF or a scalar",
);

/// The value of an update.
pub(crate) fn read(update: &Update) -> Result<Datum<'_>, Unreadable> {
    match (&update.val, &update.value) {
        (Some(value), _) => read_typed(value),
        (None, Some(old)) => match Encoding::try_from(old.r#type) {
            Ok(Encoding::Json) => Ok(Datum::Json(&old.value, Dialect::Plain)),
            Ok(Encoding::JsonIetf) => Ok(Datum::Json(&old.value, Dialect::Ietf)),
            _ => Err(OPAQUE),
        },
        (None, None) => Err(NO_VALUE),
    }
}

pub(crate) fn read_typed(value: &TypedValue) -> Result<Datum<'_>, Unreadable> {
    Ok(match value.value.as_ref().ok_or(NO_VALUE)? {
        Value::StringVal(text) | Value::AsciiVal(text) => Datum::Text(text.into()),
        Value::IntVal(number) => Datum::Int(*number),
        Value::UintVal(number) => Datum::Uint(*number),
        Value::BoolVal(value) => Datum::Bool(*value),
        Value::BytesVal(bytes) => Datum::Bytes(bytes.into()),
        // By way of its text, as widening 0.1 would give 0.10000000149.
        Value::FloatVal(number) => Datum::Double(number.to_string().parse().unwrap_or(f64::NAN)),
        Value::DoubleVal(number) => Datum::Double(*number),
        &Value::DecimalVal(Decimal64 { digits, precision }) => Datum::Decimal { digits, precision },
        Value::LeaflistVal(array) => Datum::Array(
            array
                .element
                .iter()
                .map(read_typed)
                .collect::<Result<_, _>>()?,
        ),
        Value::JsonVal(bytes) => Datum::Json(bytes, Dialect::Plain),
        Value::JsonIetfVal(bytes) => Datum::Json(bytes, Dialect::Ietf),
        Value::AnyVal(_) | Value::ProtoBytes(_) => return Err(OPAQUE),
    })
}

/// Whether values can be written in this encoding.
pub(crate) fn is_supported(encoding: Encoding) -> bool {
    matches!(
        encoding,
        Encoding::Json | Encoding::JsonIetf | Encoding::Proto
    )
}

/// Writes values, and gathers the warnings.
pub(crate) struct Values {
    pub encoding: Encoding,
    pub warnings: Vec<Diagnostic>,
}

impl Values {
    pub fn new(encoding: Encoding) -> Self {
        Self {
            encoding,
            warnings: Vec::new(),
        }
    }

    /// A leaf, an anydata, a container or one entry of a list.
    pub fn one(&mut self, node: &NodeRef<'_>) -> Result<TypedValue, Error> {
        match self.scalar(node) {
            Some(value) => Ok(value),
            None => self.json(node).map(|text| self.json_value(text)),
        }
    }

    /// A list or a leaf-list with these entries.
    pub fn all(&mut self, entries: &[NodeRef<'_>]) -> Result<TypedValue, Error> {
        if let Some(element) = entries.iter().map(|entry| self.scalar(entry)).collect() {
            return Ok(Value::LeaflistVal(ScalarArray { element }).into());
        }
        let texts = entries.iter().map(|entry| self.json(entry));
        let texts = texts.collect::<Result<Vec<_>, _>>()?;
        Ok(self.json_value(format!("[{}]", texts.join(","))))
    }

    /// A member of a container or entry, given by all its instances.
    pub fn member(&mut self, instances: &[NodeRef<'_>]) -> Result<TypedValue, Error> {
        let is_entry = |node: &NodeRef<'_>| {
            matches!(
                node.schema()[node.node()].kind,
                NodeKind::List | NodeKind::LeafList
            )
        };
        match instances {
            [only] if !is_entry(only) => self.one(only),
            entries => self.all(entries),
        }
    }

    fn scalar(&self, node: &NodeRef<'_>) -> Option<TypedValue> {
        if self.encoding != Encoding::Proto {
            return None;
        }
        let value = match datum_of(node)? {
            Datum::Bool(value) => Value::BoolVal(value),
            Datum::Int(number) => Value::IntVal(number),
            Datum::Uint(number) => Value::UintVal(number),
            Datum::Double(number) => Value::DoubleVal(number),
            Datum::Decimal { digits, precision } => {
                Value::DecimalVal(Decimal64 { digits, precision })
            }
            Datum::Text(text) => Value::StringVal(text.into_owned()),
            Datum::Bytes(bytes) => Value::BytesVal(bytes.into_owned()),
            Datum::Array(_) | Datum::Json(..) => return None,
        };
        Some(value.into())
    }

    fn json(&mut self, node: &NodeRef<'_>) -> Result<String, Error> {
        let dialect = match self.encoding {
            Encoding::Json => Dialect::Plain,
            _ => Dialect::Ietf,
        };
        let written = json_of(node, dialect)?;
        self.warnings.extend(written.warnings);
        Ok(written.value)
    }

    fn json_value(&self, text: String) -> TypedValue {
        match self.encoding {
            Encoding::Json => Value::JsonVal(text.into_bytes()).into(),
            _ => Value::JsonIetfVal(text.into_bytes()).into(),
        }
    }
}
