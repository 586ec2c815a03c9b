//! The requests and responses of the four calls.

use super::{Encoding, Notification, Path, Update};

messages! {
    /// Asks what a device has.
    pub struct CapabilityRequest {
        /// Additions to this message that gNMI itself does not define.
        #[prost(message, repeated, tag = "1")]
        pub extension: Vec<Extension>,
    }

    /// What a device has.
    pub struct CapabilityResponse {
        /// The modules that the device implements.
        #[prost(message, repeated, tag = "1")]
        pub supported_models: Vec<ModelData>,
        /// The encodings in which the device can write values.
        #[prost(enumeration = "Encoding", repeated, tag = "2")]
        pub supported_encodings: Vec<i32>,
        /// The version of gNMI that the device speaks.
        #[prost(string, tag = "3")]
        pub gnmi_version: String,
        /// Additions to this message that gNMI itself does not define.
        #[prost(message, repeated, tag = "4")]
        pub extension: Vec<Extension>,
    }

    /// A module.
    pub struct ModelData {
        /// The name of the module.
        #[prost(string, tag = "1")]
        pub name: String,
        /// Who publishes the module.
        #[prost(string, tag = "2")]
        pub organization: String,
        /// The module's OpenConfig version, or else its revision.
        #[prost(string, tag = "3")]
        pub version: String,
    }

    /// Asks for some subtrees.
    pub struct GetRequest {
        /// What each path starts with.
        #[prost(message, optional, tag = "1")]
        pub prefix: Option<Path>,
        /// The subtrees. They may have wildcards.
        #[prost(message, repeated, tag = "2")]
        pub path: Vec<Path>,
        /// Whether configuration, state or both are wanted.
        #[prost(enumeration = "DataType", tag = "3")]
        pub r#type: i32,
        /// How values are to be written.
        #[prost(enumeration = "Encoding", tag = "5")]
        pub encoding: i32,
        /// The modules whose nodes are wanted. If it is empty, all are.
        #[prost(message, repeated, tag = "6")]
        pub use_models: Vec<ModelData>,
        /// Additions to this message that gNMI itself does not define.
        #[prost(message, repeated, tag = "7")]
        pub extension: Vec<Extension>,
    }

    /// The subtrees that were asked for.
    pub struct GetResponse {
        /// A notification for each path of the request.
        #[prost(message, repeated, tag = "1")]
        pub notification: Vec<Notification>,
        /// An error, as versions before 0.4.0 send it.
        #[prost(message, optional, tag = "2")]
        pub error: Option<OldError>,
        /// Additions to this message that gNMI itself does not define.
        #[prost(message, repeated, tag = "3")]
        pub extension: Vec<Extension>,
    }

    /// Changes that are made all together or not at all: deletes, then replaces, then updates.
    pub struct SetRequest {
        /// What each path starts with.
        #[prost(message, optional, tag = "1")]
        pub prefix: Option<Path>,
        /// The nodes to remove if they exist.
        #[prost(message, repeated, tag = "2")]
        pub delete: Vec<Path>,
        /// The nodes to set, whatever they held.
        #[prost(message, repeated, tag = "3")]
        pub replace: Vec<Update>,
        /// The nodes to add to.
        #[prost(message, repeated, tag = "4")]
        pub update: Vec<Update>,
        /// Additions to this message that gNMI itself does not define.
        #[prost(message, repeated, tag = "5")]
        pub extension: Vec<Extension>,
        /// Configurations of several origins, which are to replace all. This is refused.
        #[prost(message, repeated, tag = "6")]
        pub union_replace: Vec<Update>,
    }

    /// The answer to a [`SetRequest`] that was carried out.
    pub struct SetResponse {
        /// What each path starts with.
        #[prost(message, optional, tag = "1")]
        pub prefix: Option<Path>,
        /// A result for each change, in the order that they were made.
        #[prost(message, repeated, tag = "2")]
        pub response: Vec<UpdateResult>,
        /// An error, as versions before 0.4.0 send it.
        #[prost(message, optional, tag = "3")]
        pub message: Option<OldError>,
        /// Nanoseconds since 1970.
        #[prost(int64, tag = "4")]
        pub timestamp: i64,
        /// Additions to this message that gNMI itself does not define.
        #[prost(message, repeated, tag = "5")]
        pub extension: Vec<Extension>,
    }

    /// One change that was made.
    pub struct UpdateResult {
        /// The path of the change in the request.
        #[prost(message, optional, tag = "2")]
        pub path: Option<Path>,
        /// An error, as versions before 0.4.0 send it.
        #[prost(message, optional, tag = "3")]
        pub message: Option<OldError>,
        /// What was done.
        #[prost(enumeration = "Operation", tag = "4")]
        pub op: i32,
    }

    /// Starts a subscription, or polls it.
    pub struct SubscribeRequest {
        /// The subscription to start, or a poll.
        #[prost(oneof = "Request", tags = "1, 3")]
        pub request: Option<Request>,
        /// Additions to this message that gNMI itself does not define.
        #[prost(message, repeated, tag = "5")]
        pub extension: Vec<Extension>,
    }

    /// Asks for the values of a subscription again.
    pub struct Poll {}

    /// What a client subscribes to.
    pub struct SubscriptionList {
        /// What each path starts with.
        #[prost(message, optional, tag = "1")]
        pub prefix: Option<Path>,
        /// Each path, and when it is to be sent.
        #[prost(message, repeated, tag = "2")]
        pub subscription: Vec<Subscription>,
        /// Whether the values are streamed, sent once, or polled.
        #[prost(enumeration = "ListMode", tag = "5")]
        pub mode: i32,
        /// Whether an update may hold more than one leaf.
        #[prost(bool, tag = "6")]
        pub allow_aggregation: bool,
        /// The modules whose nodes are wanted. If it is empty, all are.
        #[prost(message, repeated, tag = "7")]
        pub use_models: Vec<ModelData>,
        /// How values are to be written.
        #[prost(enumeration = "Encoding", tag = "8")]
        pub encoding: i32,
        /// Whether to leave out the values that the nodes have at the start.
        #[prost(bool, tag = "9")]
        pub updates_only: bool,
    }

    /// One path of a [`SubscriptionList`].
    pub struct Subscription {
        /// The subtree. It may have wildcards.
        #[prost(message, optional, tag = "1")]
        pub path: Option<Path>,
        /// When a stream sends the subtree.
        #[prost(enumeration = "SubscriptionMode", tag = "2")]
        pub mode: i32,
        /// Nanoseconds between samples, or 0 for as few as the device allows.
        #[prost(uint64, tag = "3")]
        pub sample_interval: u64,
        /// Whether a sample leaves out what has not changed.
        #[prost(bool, tag = "4")]
        pub suppress_redundant: bool,
        /// Nanoseconds after which a value that has not changed is sent again, or 0 for never.
        #[prost(uint64, tag = "5")]
        pub heartbeat_interval: u64,
    }

    /// One message of a subscription.
    pub struct SubscribeResponse {
        /// Some values, or the word that all have been sent.
        #[prost(oneof = "Response", tags = "1, 3, 4")]
        pub response: Option<Response>,
        /// Additions to this message that gNMI itself does not define.
        #[prost(message, repeated, tag = "5")]
        pub extension: Vec<Extension>,
    }

    /// The message `Error`, which gRPC's status has replaced.
    pub struct OldError {
        /// A code of gRPC.
        #[prost(uint32, tag = "1")]
        pub code: u32,
        /// What went wrong.
        #[prost(string, tag = "2")]
        pub message: String,
    }

    /// An addition to a request or a response.
    pub struct Extension {
        /// A vendor's extension, or `None` for the well-known extensions, such as confirmed commits.
        #[prost(message, optional, tag = "1")]
        pub registered_ext: Option<RegisteredExtension>,
    }

    /// A vendor's extension.
    pub struct RegisteredExtension {
        /// The number that it is registered under.
        #[prost(int32, tag = "1")]
        pub id: i32,
        /// Its encoded message.
        #[prost(bytes, tag = "2")]
        pub msg: Vec<u8>,
    }
}

oneofs! {
    /// What a [`SubscribeRequest`] holds.
    pub enum Request {
        /// Starts the subscription. This is the first message.
        #[prost(message, tag = "1")]
        Subscribe(SubscriptionList),
        /// Asks for the values again. Every later message is one of these.
        #[prost(message, tag = "3")]
        Poll(Poll),
    }

    /// What a [`SubscribeResponse`] holds.
    pub enum Response {
        /// Some values.
        #[prost(message, tag = "1")]
        Update(Notification),
        /// Each value has now been sent at least once.
        #[prost(bool, tag = "3")]
        SyncResponse(bool),
        /// An error, as versions before 0.4.0 send it.
        #[prost(message, tag = "4")]
        Error(OldError),
    }
}

enumerations! {
    /// What a [`GetRequest`] asks for.
    pub enum DataType {
        /// Configuration and state.
        All = 0,
        /// Configuration.
        Config = 1,
        /// State.
        State = 2,
        /// State that is not a copy of the configuration. YANG does not tell it from other state.
        Operational = 3,
    }

    /// What an [`UpdateResult`] is about.
    pub enum Operation {
        /// It does not say.
        Invalid = 0,
        /// A delete.
        Delete = 1,
        /// A replace.
        Replace = 2,
        /// An update.
        Update = 3,
        /// A union replace.
        UnionReplace = 4,
    }

    /// How long a [`SubscriptionList`] lasts.
    pub enum ListMode {
        /// The device sends values until the client ends it.
        Stream = 0,
        /// The device sends each value once.
        Once = 1,
        /// The device sends the values each time that it is asked.
        Poll = 2,
    }

    /// When a stream sends a [`Subscription`].
    pub enum SubscriptionMode {
        /// The device chooses.
        TargetDefined = 0,
        /// When a value changes.
        OnChange = 1,
        /// At an interval.
        Sample = 2,
    }
}
