//! Whole messages over an SSH channel.

use std::fmt;
use std::pin::pin;

use futures_util::FutureExt;
use russh::{Channel, ChannelId, ChannelMsg, ChannelReadHalf, ChannelWriteHalf};

use crate::framing::{Deframer, Framing, FramingError};

/// Why a link has ended.
#[derive(Clone, Copy, Debug)]
pub enum Broken {
    Closed,
    Framing(FramingError),
}

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Closed => f.write_str("the session was closed"),
            Self::Framing(why) => why.fmt(f),
        }
    }
}

/// `Side` is russh's type of message for a client or for a server.
pub struct Link<Side: From<(ChannelId, ChannelMsg)>> {
    input: Input,
    output: ChannelWriteHalf<Side>,
}

struct Input {
    channel: ChannelReadHalf,
    deframer: Deframer,
    has_ended: bool,
}

impl Input {
    /// Waits for one event of the channel. Nothing is lost if the future is dropped.
    async fn take_event(&mut self) {
        match self.channel.wait().await {
            Some(ChannelMsg::Data { data }) => self.deframer.push(&data),
            None | Some(ChannelMsg::Eof | ChannelMsg::Close | ChannelMsg::Failure) => {
                self.has_ended = true;
            }
            Some(_) => {}
        }
    }

    fn wants_more(&self) -> bool {
        !self.has_ended && self.deframer.has_room()
    }
}

impl<Side: From<(ChannelId, ChannelMsg)> + Send + Sync + 'static> Link<Side> {
    /// One that takes messages of up to `limit` bytes.
    pub fn new(channel: Channel<Side>, limit: usize) -> Self {
        let (channel, output) = channel.split();
        let input = Input {
            channel,
            deframer: Deframer::new(limit),
            has_ended: false,
        };
        Self { input, output }
    }

    pub fn framing(&self) -> Framing {
        self.input.deframer.framing
    }

    pub fn set_framing(&mut self, framing: Framing) {
        self.input.deframer.framing = framing;
    }

    /// The next message. Nothing is lost if the future is dropped.
    pub async fn receive(&mut self) -> Result<Vec<u8>, Broken> {
        loop {
            let message = self.input.deframer.next_message();
            if let Some(mut message) = message.map_err(Broken::Framing)? {
                // XML allows no blanks before its declaration, but peers put some between messages.
                message.drain(..message.len() - message.trim_ascii_start().len());
                return Ok(message);
            }
            if self.input.has_ended {
                return Err(Broken::Closed);
            }
            self.input.take_event().await;
        }
    }

    /// After a [`Broken::Framing`], nothing has been sent.
    pub async fn send(&mut self, message: &str) -> Result<(), Broken> {
        let framed = self.framing().frame(message.as_bytes());
        let mut sending = pin!(self.output.data_bytes(framed.map_err(Broken::Framing)?));
        // russh stops the whole connection while its queue of input is full, and then misses that
        // the peer has made room for more output. So input is taken meanwhile.
        loop {
            tokio::select! {
                biased;
                sent = &mut sending => return sent.map_err(|_| Broken::Closed),
                () = self.input.take_event(), if self.input.wants_more() => {}
            }
        }
    }

    /// Whether the peer is known to have closed it.
    pub fn has_ended(&mut self) -> bool {
        while self.input.wants_more() && self.input.take_event().now_or_never().is_some() {}
        self.input.has_ended
    }

    /// Ends the channel as a program does that exits. `complaint` is its standard error.
    pub async fn close(&self, complaint: Option<String>) -> Result<(), russh::Error> {
        const STANDARD_ERROR: u32 = 1;
        if let Some(complaint) = &complaint {
            let line = format!("{complaint}\n");
            let output = &self.output;
            output
                .extended_data(STANDARD_ERROR, line.as_bytes())
                .await?;
        }
        self.output.exit_status(complaint.is_some().into()).await?;
        self.output.eof().await?;
        self.output.close().await
    }
}
