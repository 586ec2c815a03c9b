//! What the client and the server share: the methods, the metadata and the codec.

use prost::bytes::{Buf, BufMut, Bytes};
use tokio::io::{AsyncRead, AsyncWrite};
use tonic::Status;
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};

pub(crate) const SCHEMES: &[(&str, u16)] = &[("gnmi", 9339)];
pub(crate) const HTTP_2: &[&str] = &["h2"];

pub(crate) const CAPABILITIES: &str = "/gnmi.gNMI/Capabilities";
pub(crate) const GET: &str = "/gnmi.gNMI/Get";
pub(crate) const SET: &str = "/gnmi.gNMI/Set";
pub(crate) const SUBSCRIBE: &str = "/gnmi.gNMI/Subscribe";

// gNMI has no words for the following. Other clients and servers pass over metadata that they do not
// know.

/// In a request: the client wants only the values that are set, and no defaults.
pub(crate) const EXPLICIT: &str = "yang-explicit";
/// Beside a status: the errors with their tags and paths, as RESTCONF's JSON.
pub(crate) const ERRORS: &str = "yang-errors-bin";
/// In a response, once for each warning: its tag, its path and its message, with a line feed between.
pub(crate) const WARNING: &str = "yang-warning-bin";
/// The origin at which a `Get` finds `/library`, and each `/module[name=…][revision=…]`.
pub(crate) const MODULES: &str = "yang-modules";

/// A socket, with or without TLS.
pub(crate) trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

/// Leaves messages as bytes, so that tonic's generic code is compiled once for all methods.
#[derive(Clone, Copy)]
pub(crate) struct Opaque;

impl Codec for Opaque {
    type Encode = Vec<u8>;
    type Decode = Bytes;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        Self
    }

    fn decoder(&mut self) -> Self {
        Self
    }
}

impl Encoder for Opaque {
    type Item = Vec<u8>;
    type Error = Status;

    fn encode(&mut self, message: Vec<u8>, buffer: &mut EncodeBuf<'_>) -> Result<(), Status> {
        buffer.put_slice(&message);
        Ok(())
    }
}

impl Decoder for Opaque {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf<'_>) -> Result<Option<Bytes>, Status> {
        Ok(Some(buffer.copy_to_bytes(buffer.remaining())))
    }
}
