//! A served jukebox, and a plain HTTP client that shares no code with ours.

use std::net::SocketAddr;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use yang_device::{Access, Datastore, Device, Listener, Model, Read, Service, ServiceBuilder};
use yang_runtime::{
    Content, DataTree, Decoder, Encoder, Format, InstanceIdentifier, Message, MessageKind, Tree,
};

pub const JSON: &str = "application/yang-data+json";
pub const XML: &str = "application/yang-data+xml";
pub const CBOR: &str = "application/yang-data+cbor";
pub const JSON_PATCH: &str = "application/yang-patch+json";

pub const DATA: &str = "/restconf/data";
pub const JUKEBOX: &str = "/restconf/data/example-jukebox:jukebox";
pub const ARTIST: &str = "/restconf/data/example-jukebox:jukebox/library/artist=Foo%20Fighters";
pub const ALBUM: &str =
    "/restconf/data/example-jukebox:jukebox/library/artist=Foo%20Fighters/album=Wasting%20Light";
pub const PLAYLIST: &str = "/restconf/data/example-jukebox:jukebox/playlist=Foo-One";
pub const SYSTEM: &str = "/restconf/data/example:system";
pub const JUKEBOX_XMLNS: &str = r#"xmlns="http://example.com/ns/example-jukebox""#;

pub const JUKEBOX_MODULE: &str = include_str!("yang/example-jukebox.yang");

pub static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Model::from_texts(&[
        JUKEBOX_MODULE,
        include_str!("yang/example.yang"),
        "module foo { namespace urn:foo; prefix foo; leaf X { type int32; } }",
        "module bar { namespace urn:bar; prefix bar;
           container Y { leaf A { type string; } leaf B { type int32; } } }",
        "module baz { namespace urn:baz; prefix baz;
           list Z { key C; leaf C { type int32; } leaf D { type int32; } leaf E { type boolean; } } }",
    ])
    .unwrap()
});

/// The path of a song of the album, as a playlist has it.
pub fn song_id(name: &str) -> String {
    let album =
        "/example-jukebox:jukebox/library/artist[name='Foo Fighters']/album[name='Wasting Light']";
    format!("{album}/song[name='{name}']")
}

pub fn song(name: &str, length: u32) -> Value {
    json!({"name": name, "location": format!("/media/{length}.mp3"), "format": "MP3", "length": length})
}

/// A jukebox with one album that has these songs, and a playlist with these indexes.
pub fn jukebox(songs: &[Value], indexes: &[u32]) -> Value {
    let id = song_id(songs[0]["name"].as_str().unwrap());
    let entries = indexes
        .iter()
        .map(|index| json!({"index": index, "id": id}));
    let mut playlist = json!({"name": "Foo-One", "description": "example playlist 1"});
    if !indexes.is_empty() {
        playlist["song"] = entries.collect();
    }
    json!({"example-jukebox:jukebox": {
        "library": {"artist": [{"name": "Foo Fighters", "album": [{
            "name": "Wasting Light", "genre": "example-jukebox:alternative", "year": 2011, "song": songs,
        }]}]},
        "playlist": [playlist],
        "player": {"gap": "0.5"},
    }})
}

pub fn usual_jukebox() -> Value {
    jukebox(&[song("Rope", 259), song("Bridge Burning", 288)], &[1, 2])
}

pub fn tree(data: &Value) -> DataTree {
    let decoded =
        Decoder::new(Format::Json).decode_tree(MODEL.schema(), data.to_string().as_bytes());
    decoded.unwrap().value
}

pub fn as_json(tree: &DataTree) -> Value {
    serde_json::from_slice(&Encoder::new(Format::Json).encode(tree).unwrap().value).unwrap()
}

/// A path as a URL has it, with or without `/restconf/data`.
pub fn path(url: &str) -> InstanceIdentifier {
    InstanceIdentifier::from_restconf(MODEL.schema(), url.trim_start_matches(DATA)).unwrap()
}

pub fn message(kind: MessageKind, document: &Value) -> Message<DataTree> {
    let bytes = document.to_string().into_bytes();
    let decoded = Decoder::new(Format::Json).decode_message_tree(MODEL.schema(), kind, &bytes);
    decoded.unwrap().value
}

/// Fails a test that would hang. The time is long, as the machine may be loaded.
pub async fn soon<T>(future: impl Future<Output = T>) -> T {
    let limit = Duration::from_secs(20);
    tokio::time::timeout(limit, future).await.expect("it hangs")
}

/// The action `reset` tells what it was given, and the rpc `play` has no output.
fn carry_out(input: &Message<DataTree>) -> Result<DataTree, yang_device::Error> {
    let schema = MODEL.schema();
    let operation = schema[input.body.node()].parent.unwrap();
    let output = schema[operation].children[1];
    let document = match input.body.as_node().child("delay") {
        Some(delay) => json!({"done": format!("{} after {}", input.target, delay.text().unwrap())}),
        None => json!({}),
    };
    let bytes = document.to_string().into_bytes();
    Ok(Decoder::new(Format::Json)
        .decode_node(schema, output, &bytes)?
        .value)
}

pub async fn datastore(config: &Value) -> Arc<Datastore> {
    let store = Datastore::new(MODEL.clone()).on_call(carry_out);
    let edit = MODEL.empty_tree().diff(&tree(config)).unwrap();
    let _ = store.edit(&edit).await.unwrap();
    Arc::new(store)
}

pub struct Lab {
    pub store: Arc<Datastore>,
    pub service: Service,
    pub listener: Listener,
}

impl Lab {
    pub async fn holding(config: Value) -> Self {
        Self::start(config, Service::builder(Access::Anyone), "http").await
    }

    pub async fn start(config: Value, builder: ServiceBuilder, scheme: &str) -> Self {
        let store = datastore(&config).await;
        let service = builder.device(store.clone()).build().unwrap();
        let listener = yang_restconf::listen(&format!("{scheme}://127.0.0.1:0"), &service).await;
        Self {
            store,
            service,
            listener: listener.unwrap(),
        }
    }

    pub async fn config(&self) -> Value {
        as_json(
            &self
                .store
                .read(&Read::new(Content::Config))
                .await
                .unwrap()
                .value,
        )
    }

    /// The indexes of the playlist, in order.
    pub async fn order(&self) -> Vec<u64> {
        let config = self.config().await;
        let songs = config["example-jukebox:jukebox"]["playlist"][0]["song"]
            .as_array()
            .unwrap();
        songs
            .iter()
            .map(|song| song["index"].as_u64().unwrap())
            .collect()
    }

    pub fn request(&self, method: &str, path: &str) -> Request {
        Request::to(self.listener.local_addr(), method, path)
    }

    pub async fn get(&self, path: &str) -> Response {
        self.request("GET", path).send().await
    }

    pub async fn write(&self, method: &str, path: &str, body: Value) -> Response {
        self.request(method, path).json(body).send().await
    }
}

pub struct Request {
    address: SocketAddr,
    head: String,
    body: Vec<u8>,
}

impl Request {
    pub fn to(address: SocketAddr, method: &str, path: &str) -> Self {
        Self {
            address,
            head: format!("{method} {path} HTTP/1.1\r\nConnection: close\r\n"),
            body: Vec::new(),
        }
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.head += &format!("{name}: {value}\r\n");
        self
    }

    pub fn accept(self, media: &str) -> Self {
        self.header("Accept", media)
    }

    pub fn body(mut self, media: &str, body: impl Into<Vec<u8>>) -> Self {
        self.body = body.into();
        let length = self.body.len().to_string();
        self.header("Content-Type", media)
            .header("Content-Length", &length)
    }

    pub fn json(self, body: Value) -> Self {
        self.body(JSON, body.to_string())
    }

    /// Sends it, and reads nothing.
    pub async fn open(mut self) -> TcpStream {
        if !self.head.contains("\nHost: ") {
            let host = self.address.to_string();
            self = self.header("Host", &host);
        }
        let mut stream = TcpStream::connect(self.address).await.unwrap();
        let bytes = [self.head.as_bytes(), b"\r\n", &self.body].concat();
        stream.write_all(&bytes).await.unwrap();
        stream
    }

    pub async fn send(self) -> Response {
        let mut bytes = Vec::new();
        soon(self.open().await.read_to_end(&mut bytes))
            .await
            .unwrap();
        let end = bytes.windows(4).position(|it| it == b"\r\n\r\n").unwrap();
        let head = String::from_utf8(bytes[..end].to_vec()).unwrap();
        Response {
            status: head[9..12].parse().unwrap(),
            head,
            body: bytes.split_off(end + 4),
        }
    }
}

/// Reads until `end` has come, and gives all that was read.
pub async fn read_until(stream: &mut TcpStream, end: &str) -> String {
    let mut bytes = Vec::new();
    soon(async {
        while !bytes.ends_with(end.as_bytes()) {
            bytes.push(stream.read_u8().await.unwrap());
        }
    })
    .await;
    String::from_utf8(bytes).unwrap()
}

pub struct Response {
    pub status: u16,
    head: String,
    pub body: Vec<u8>,
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(": "));
        Some(headers.find(|(own, _)| own.eq_ignore_ascii_case(name))?.1)
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn with_status(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    #[track_caller]
    pub fn is(self, status: u16) {
        self.with_status(status);
    }

    #[track_caller]
    pub fn json(self, status: u16) -> Value {
        let response = self.with_status(status);
        assert_eq!(response.header("content-type"), Some(JSON));
        serde_json::from_slice(&response.body).unwrap()
    }

    /// The XML with no space between its elements.
    #[track_caller]
    pub fn xml(self, status: u16) -> String {
        let response = self.with_status(status);
        assert_eq!(response.header("content-type"), Some(XML));
        response.text().lines().map(str::trim).collect()
    }

    /// Checks the status and the tag of an error, and gives that error.
    #[track_caller]
    pub fn error(self, status: u16, tag: &str) -> Value {
        let error = self.json(status)["ietf-restconf:errors"]["error"][0].take();
        assert_eq!(error["error-tag"], tag, "{error}");
        error
    }
}
