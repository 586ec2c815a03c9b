//! Paths, values and notifications.

use std::collections::BTreeMap;

messages! {
    /// What some nodes were at one time. Deletes come before updates.
    pub struct Notification {
        /// Nanoseconds since 1970.
        #[prost(int64, tag = "1")]
        pub timestamp: i64,
        /// What each path starts with.
        #[prost(message, optional, tag = "2")]
        pub prefix: Option<Path>,
        /// The nodes that are set.
        #[prost(message, repeated, tag = "4")]
        pub update: Vec<Update>,
        /// The nodes that are gone.
        #[prost(message, repeated, tag = "5")]
        pub delete: Vec<Path>,
        /// Whether the updates are all that there is below the prefix.
        #[prost(bool, tag = "6")]
        pub atomic: bool,
    }

    /// A node and its value.
    pub struct Update {
        /// The node.
        #[prost(message, optional, tag = "1")]
        pub path: Option<Path>,
        /// The value, as versions before 0.4.0 send it.
        #[prost(message, optional, tag = "2")]
        pub value: Option<OldValue>,
        /// The value of the node.
        #[prost(message, optional, tag = "3")]
        pub val: Option<TypedValue>,
        /// How many earlier values were dropped in favour of this one.
        #[prost(uint32, tag = "4")]
        pub duplicates: u32,
    }

    /// The way to a node. It parses from and displays as text such as `/ports/port[id=1]/mtu`.
    pub struct Path {
        /// The steps, as versions before 0.4.0 send them. A path that has only these is refused.
        #[prost(string, repeated, tag = "1")]
        pub element: Vec<String>,
        /// The schema that the path is in. The default is `openconfig`.
        #[prost(string, tag = "2")]
        pub origin: String,
        /// The steps.
        #[prost(message, repeated, tag = "3")]
        pub elem: Vec<PathElem>,
        /// The name of the device. Only a prefix has one.
        #[prost(string, tag = "4")]
        pub target: String,
    }

    /// One step of a path.
    pub struct PathElem {
        /// The name of a node, with or without its module.
        #[prost(string, tag = "1")]
        pub name: String,
        /// The name and text of each key.
        #[prost(btree_map = "string, string", tag = "2")]
        pub key: BTreeMap<String, String>,
    }

    /// The value of a node.
    pub struct TypedValue {
        /// The value, or `None` for a kind that this version does not know.
        #[prost(oneof = "Value", tags = "1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14")]
        pub value: Option<Value>,
    }

    /// The entries of a leaf-list.
    pub struct ScalarArray {
        /// Each entry.
        #[prost(message, repeated, tag = "1")]
        pub element: Vec<TypedValue>,
    }

    /// An exact decimal number.
    pub struct Decimal64 {
        /// The number without its point.
        #[prost(int64, tag = "1")]
        pub digits: i64,
        /// How many of the digits are after the point.
        #[prost(uint32, tag = "2")]
        pub precision: u32,
    }

    /// The message `Value`, which [`TypedValue`] has replaced.
    pub struct OldValue {
        /// The encoded value.
        #[prost(bytes, tag = "1")]
        pub value: Vec<u8>,
        /// Its encoding.
        #[prost(enumeration = "Encoding", tag = "2")]
        pub r#type: i32,
    }

    /// A protobuf message of any type.
    pub struct Any {
        /// The type.
        #[prost(string, tag = "1")]
        pub type_url: String,
        /// The encoded message.
        #[prost(bytes, tag = "2")]
        pub value: Vec<u8>,
    }
}

oneofs! {
    /// What a [`TypedValue`] holds.
    pub enum Value {
        /// Text, which includes enums, identities and bits.
        #[prost(string, tag = "1")]
        StringVal(String),
        /// A signed integer.
        #[prost(int64, tag = "2")]
        IntVal(i64),
        /// An unsigned integer.
        #[prost(uint64, tag = "3")]
        UintVal(u64),
        /// A boolean. For a leaf of the type `empty` it is true.
        #[prost(bool, tag = "4")]
        BoolVal(bool),
        /// Binary data.
        #[prost(bytes, tag = "5")]
        BytesVal(Vec<u8>),
        /// A decimal number, as older devices send it.
        #[prost(float, tag = "6")]
        FloatVal(f32),
        /// A decimal number that is exact.
        #[prost(message, tag = "7")]
        DecimalVal(Decimal64),
        /// A leaf-list.
        #[prost(message, tag = "8")]
        LeaflistVal(ScalarArray),
        /// A protobuf message with its type. No tree takes this.
        #[prost(message, tag = "9")]
        AnyVal(Any),
        /// Any JSON.
        #[prost(bytes, tag = "10")]
        JsonVal(Vec<u8>),
        /// The JSON of RFC 7951.
        #[prost(bytes, tag = "11")]
        JsonIetfVal(Vec<u8>),
        /// Text in a form that the device chooses.
        #[prost(string, tag = "12")]
        AsciiVal(String),
        /// A protobuf message. No tree takes this.
        #[prost(bytes, tag = "13")]
        ProtoBytes(Vec<u8>),
        /// A decimal number.
        #[prost(double, tag = "14")]
        DoubleVal(f64),
    }
}

enumerations! {
    /// How values are written.
    pub enum Encoding {
        /// As any JSON.
        Json = 0,
        /// As bytes that mean nothing to gNMI.
        Bytes = 1,
        /// Each leaf as a scalar.
        Proto = 2,
        /// As text in a form that the device chooses.
        Ascii = 3,
        /// As the JSON of RFC 7951.
        JsonIetf = 4,
    }
}

impl Update {
    /// Sets the node at `path` to `value`.
    pub fn new(path: Path, value: impl Into<TypedValue>) -> Self {
        Self {
            path: Some(path),
            val: Some(value.into()),
            ..Self::default()
        }
    }
}

impl From<Value> for TypedValue {
    fn from(value: Value) -> Self {
        Self { value: Some(value) }
    }
}

impl From<Vec<PathElem>> for Path {
    fn from(elem: Vec<PathElem>) -> Self {
        Self {
            elem,
            ..Self::default()
        }
    }
}
