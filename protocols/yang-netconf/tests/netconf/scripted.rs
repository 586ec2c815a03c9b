//! A device that answers as a test tells it to.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use russh::server::{self, Auth, ChannelOpenHandle, Msg, Response, Session};
use russh::{Channel, ChannelId, MethodKind, Preferred};
use tokio::net::TcpListener;
use yang_device::{Error, Options};
use yang_netconf::__private::{Deframer, Framing};
use yang_netconf::Connection;

use crate::logins::new_key;
use crate::support::{BASE, MODEL, between};

pub enum Act {
    /// Sends a reply with this content.
    Reply(String),
    /// Sends this as it is.
    Send(&'static str),
    HangUp,
    KeepSilent,
}

pub fn reply(content: &str) -> Act {
    Act::Reply(content.to_owned())
}

pub fn refuse(tag: &str) -> Act {
    Act::Reply(format!(
        "<rpc-error><error-type>application</error-type><error-tag>{tag}</error-tag>\
         <error-severity>error</error-severity></rpc-error>"
    ))
}

type Script = Box<dyn FnMut(&str, &str) -> Act + Send>;

struct Shared {
    hello: String,
    /// It is given the name of each operation, and all of it.
    script: Script,
    seen: Vec<String>,
}

/// It speaks base 1.0, and takes the password "word" by keyboard-interactive only.
pub struct Scripted {
    shared: Arc<Mutex<Shared>>,
    port: u16,
}

impl Scripted {
    pub async fn start(
        capabilities: &[&str],
        script: impl FnMut(&str, &str) -> Act + Send + 'static,
    ) -> Self {
        Self::with_algorithms(Preferred::DEFAULT, capabilities, script).await
    }

    pub async fn with_algorithms(
        preferred: Preferred,
        capabilities: &[&str],
        script: impl FnMut(&str, &str) -> Act + Send + 'static,
    ) -> Self {
        let element =
            |it| format!("<capability>urn:ietf:params:netconf:capability:{it}</capability>");
        let capabilities: String = capabilities.iter().map(element).collect();
        let hello = crate::support::hello("1.0", "<session-id>1</session-id>");
        let shared = Arc::new(Mutex::new(Shared {
            hello: hello.replace("</capabilities>", &(capabilities + "</capabilities>")) + "]]>]]>",
            script: Box::new(script),
            seen: Vec::new(),
        }));
        let config = Arc::new(server::Config {
            keys: vec![new_key()],
            methods: [MethodKind::KeyboardInteractive][..].into(),
            auth_rejection_time: Duration::ZERO,
            preferred,
            ..Default::default()
        });
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let port = listener.local_addr().unwrap().port();
        let own = shared.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                stream.set_nodelay(true).unwrap();
                let peer = Peer(own.clone(), Deframer::new(usize::MAX));
                tokio::spawn(server::run_stream(config.clone(), stream, peer));
            }
        });
        Self { shared, port }
    }

    pub async fn try_connect(&self, query: &str, options: Options) -> Result<Connection, Error> {
        let url = format!("netconf://me@127.0.0.1:{}?host-key=any&{query}", self.port);
        yang_netconf::connect(&url, &options.password("word").model(MODEL.clone())).await
    }

    pub async fn connect(&self, query: &str) -> Connection {
        self.try_connect(query, Options::new()).await.unwrap()
    }

    /// The names of the operations since the last call.
    pub fn seen(&self) -> String {
        std::mem::take(&mut self.shared.lock().unwrap().seen).join(" ")
    }
}

struct Peer(Arc<Mutex<Shared>>, Deframer);

type Handled<T = ()> = Result<T, russh::Error>;

impl server::Handler for Peer {
    type Error = russh::Error;

    async fn auth_keyboard_interactive<'a>(
        &'a mut self,
        _: &str,
        _: &str,
        response: Option<Response<'a>>,
    ) -> Handled<Auth> {
        Ok(match response.and_then(|mut it| it.next()) {
            Some(answer) if answer == "word" => Auth::Accept,
            Some(_) => Auth::reject(),
            None => Auth::Partial {
                name: "".into(),
                instructions: "".into(),
                prompts: vec![("Password:".into(), false)].into(),
            },
        })
    }

    async fn channel_open_session(
        &mut self,
        _: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Handled {
        reply.accept().await;
        Ok(())
    }

    async fn subsystem_request(&mut self, id: ChannelId, _: &str, ssh: &mut Session) -> Handled {
        ssh.channel_success(id)?;
        ssh.data(id, self.0.lock().unwrap().hello.clone())
    }

    async fn data(&mut self, id: ChannelId, data: &[u8], ssh: &mut Session) -> Handled {
        self.1.push(data);
        while let Some(message) = self.1.next_message().unwrap() {
            let message = String::from_utf8(message).unwrap();
            if message.contains("<hello") {
                continue;
            }
            let number = between(&message, "message-id=\"", "\"");
            let operation = between(&message, &format!("\"{number}\">"), "</rpc>");
            let name = operation[1..].split([' ', '/', '>']).next().unwrap();
            let mut shared = self.0.lock().unwrap();
            shared.seen.push(name.to_owned());
            let answer = match (shared.script)(name, operation) {
                Act::Reply(content) => {
                    format!(
                        r#"<rpc-reply xmlns="{BASE}" message-id="{number}">{content}</rpc-reply>"#
                    )
                }
                Act::Send(message) => message.to_owned(),
                Act::HangUp => return Err(russh::Error::Disconnect),
                Act::KeepSilent => continue,
            };
            ssh.data(id, Framing::EndMark.frame(answer.as_bytes()).unwrap())?;
        }
        Ok(())
    }
}
