//! A client and a server that know gRPC but not gNMI, so that each half of the crate is also tested
//! without the other.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use http::{HeaderMap, Request};
use http_body_util::channel::{Channel, Sender};
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::client::conn::http2::{SendRequest, handshake};
use hyper_util::rt::{TokioExecutor, TokioIo};
use tokio::net::{TcpListener, TcpStream};
use tonic::{Code, Status};
use yang_gnmi::proto::Message;

use crate::within_time;

fn framed(message: &[u8]) -> Bytes {
    let length = u32::try_from(message.len()).unwrap().to_be_bytes();
    [&[0], &length[..], message].concat().into()
}

pub struct Client {
    sender: SendRequest<Channel<Bytes>>,
    pub metadata: HeaderMap,
}

pub struct Call {
    requests: Sender<Bytes>,
    body: Incoming,
    buffer: Vec<u8>,
    status: Option<Status>,
}

impl Client {
    pub async fn connect(address: SocketAddr) -> Self {
        let socket = TokioIo::new(TcpStream::connect(address).await.unwrap());
        let (sender, connection) = handshake(TokioExecutor::new(), socket).await.unwrap();
        tokio::spawn(connection);
        Self {
            sender,
            metadata: HeaderMap::new(),
        }
    }

    pub async fn start(&mut self, method: &str, message: &[u8]) -> Call {
        let (mut requests, body) = Channel::new(1);
        requests.send_data(framed(message)).await.unwrap();
        let request = Request::post(format!("http://localhost/gnmi.gNMI/{method}"));
        let mut request = request
            .header("content-type", "application/grpc")
            .body(body)
            .unwrap();
        request.headers_mut().extend(self.metadata.clone());
        let response = within_time(self.sender.send_request(request))
            .await
            .unwrap();
        Call {
            requests,
            status: Status::from_header_map(response.headers()),
            body: response.into_body(),
            buffer: Vec::new(),
        }
    }

    pub async fn call<T: Message + Default>(
        &mut self,
        method: &str,
        request: &impl Message,
    ) -> Result<T, Status> {
        self.start(method, &request.encode_to_vec())
            .await
            .next()
            .await
    }

    /// The code that a request gets.
    pub async fn code(&mut self, method: &str, request: &impl Message) -> Code {
        let answer = self.call::<()>(method, request).await;
        answer.map_or_else(|status| status.code(), |()| Code::Ok)
    }

    pub async fn closed(&self) {
        while !self.sender.is_closed() {
            tokio::time::sleep(std::time::Duration::from_millis(10)).await;
        }
    }
}

impl Call {
    pub async fn send(&mut self, message: &impl Message) {
        self.requests
            .send_data(framed(&message.encode_to_vec()))
            .await
            .unwrap();
    }

    /// The next message, or after the last one the status, even if that is `Ok`.
    pub async fn next<T: Message + Default>(&mut self) -> Result<T, Status> {
        loop {
            if let [_, a, b, c, d, rest @ ..] = &self.buffer[..]
                && let Some(message) = rest.get(..u32::from_be_bytes([*a, *b, *c, *d]) as usize)
            {
                let decoded = T::decode(message).unwrap();
                self.buffer.drain(..5 + message.len());
                return Ok(decoded);
            }
            if let Some(status) = &self.status {
                return Err(status.clone());
            }
            let frame = within_time(self.body.frame()).await.unwrap().unwrap();
            self.buffer.extend(frame.data_ref().into_iter().flatten());
            self.status = frame.trailers_ref().and_then(Status::from_header_map);
        }
    }
}

/// What a scripted server does with a request.
#[derive(Clone)]
pub enum Answer {
    Message(Vec<u8>),
    Status(Code),
    Silence,
}

impl Answer {
    pub fn with(message: &impl Message) -> Self {
        Self::Message(message.encode_to_vec())
    }
}

/// Answers by the name of the method, and keeps the requests.
pub struct Scripted {
    pub url: String,
    requests: Arc<Mutex<Vec<(String, Bytes)>>>,
}

impl Scripted {
    pub async fn start(script: impl Fn(&str) -> Answer + Copy + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("gnmi://{}?tls=false", listener.local_addr().unwrap());
        let requests = Arc::<Mutex<Vec<_>>>::default();
        let seen = requests.clone();
        let service = hyper::service::service_fn(move |request: Request<Incoming>| {
            let seen = seen.clone();
            async move {
                let method = request.uri().path().replace("/gnmi.gNMI/", "");
                let body = request.into_body().collect().await.unwrap().to_bytes();
                seen.lock().unwrap().push((method.clone(), body.slice(5..)));
                let (message, code) = match script(&method) {
                    Answer::Message(message) => (framed(&message), Code::Ok),
                    Answer::Status(code) => (Bytes::new(), code),
                    Answer::Silence => std::future::pending().await,
                };
                let mut trailers = HeaderMap::new();
                Status::new(code, "scripted")
                    .add_header(&mut trailers)
                    .unwrap();
                let body = Full::new(message).with_trailers(async { Some(Ok(trailers)) });
                Ok::<_, Infallible>(http::Response::new(body))
            }
        });
        tokio::spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                let builder = hyper::server::conn::http2::Builder::new(TokioExecutor::new());
                tokio::spawn(builder.serve_connection(TokioIo::new(socket), service.clone()));
            }
        });
        Self { url, requests }
    }

    pub fn requests<T: Message + Default>(&self, method: &str) -> Vec<T> {
        let all = self.requests.lock().unwrap();
        let own = all.iter().filter(|(name, _)| name == method);
        own.map(|(_, bytes)| T::decode(bytes.clone()).unwrap())
            .collect()
    }
}
