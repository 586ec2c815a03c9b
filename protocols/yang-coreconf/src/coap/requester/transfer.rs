//! One request and its response, block by block (RFC 7959).

use super::Failure;
use crate::coap::{Block, Code, Message, Options, Request, Response};

/// How often a request is sent anew because the server wants an Echo, or smaller blocks.
const RESTARTS: u8 = 3;

pub(super) struct Transfer {
    request: Request,
    /// Keeps the server from mixing its blocks with those of another request (RFC 9175 3).
    tag: Vec<u8>,
    block_size: usize,
    /// The bytes of the request's body that the server has taken.
    offset: usize,
    /// The blocks of the response so far, with the ETag of the first.
    received: Option<(Response, Option<Vec<u8>>)>,
    /// The size of the blocks that the server sends.
    reply_block_size: usize,
    restarts_left: u8,
    /// Whether the server may have the whole request.
    pub is_delivered: bool,
}

impl Transfer {
    pub fn new(request: Request, tag: Vec<u8>, block_size: usize) -> Self {
        Self {
            request,
            tag,
            block_size,
            offset: 0,
            received: None,
            reply_block_size: block_size,
            restarts_left: RESTARTS,
            is_delivered: false,
        }
    }

    /// Whether the next message asks for more of the response.
    pub fn is_receiving(&self) -> bool {
        self.received.is_some()
    }

    pub fn next_message(&mut self, token: &[u8]) -> Message {
        let request = &self.request;
        let mut message = Message::new(request.method, token);
        if request.method == Code::EMPTY {
            return message;
        }
        message.options = Options {
            path: request.path.clone(),
            query: request.query.clone(),
            content_format: request.content_format,
            accept: request.accept,
            request_tags: vec![self.tag.clone()],
            ..Options::default()
        };
        let wanted = |offset| Block {
            offset,
            size: self.reply_block_size,
            has_more: false,
        };
        let fits_one_block = request.body.len() <= self.block_size;
        if let Some((response, _)) = &self.received {
            message.options.block2 = Some(wanted(response.body.len()));
            // A server that keeps no state needs the question again. It must not get a write again.
            if request.method.is_safe() && fits_one_block {
                message.payload.clone_from(&request.body);
            }
            return message;
        }
        let (block, bytes) = Block::of(&request.body, self.offset, self.block_size);
        message.payload = bytes.to_vec();
        message.options.observe = request.observes.then_some(0);
        if !fits_one_block {
            message.options.block1 = Some(block);
            let size = u32::try_from(request.body.len()).ok();
            message.options.size1 = size.filter(|_| self.offset == 0);
        }
        if !block.has_more {
            self.is_delivered = true;
            message.options.block2 = (self.reply_block_size < Block::LARGEST).then(|| wanted(0));
        }
        message
    }

    /// Takes the answer to the last message. `None` if another message is to be sent.
    pub fn take(&mut self, answer: Message, limit: usize) -> Result<Option<Response>, Failure> {
        if let Some(option) = answer.options.not_understood {
            return Err(broken(format!(
                "it has the option {option}, which is not understood"
            )));
        }
        if !self.is_receiving() && self.take_for_request(&answer)? {
            return Ok(None);
        }
        if self.is_receiving() && answer.options.block2.is_none() {
            return Err(broken(format!("{} came in place of a block", answer.code)));
        }
        self.take_block(answer, limit)
    }

    /// Takes the first block of a notification, which no message has asked for.
    pub fn take_block(
        &mut self,
        answer: Message,
        limit: usize,
    ) -> Result<Option<Response>, Failure> {
        let (mut response, etag) = self.received.take().unwrap_or_else(|| {
            let mut response = Response::empty(answer.code);
            response.content_format = answer.options.content_format;
            (response, answer.options.etag.clone())
        });
        if answer.options.etag != etag || answer.code != response.code {
            return Err(broken("it changed between two blocks"));
        }
        let block = answer.options.block2;
        if block.is_some_and(|it| it.offset != response.body.len() || !it.fits(&answer.payload)) {
            return Err(broken("a block has the wrong number or length"));
        }
        response.body.extend(answer.payload);
        let announced = answer.options.size2.unwrap_or(0) as usize;
        if response.body.len().max(announced) > limit {
            return Err(broken(format!("it is over the limit of {limit} bytes")));
        }
        let Some(block) = block.filter(|block| block.has_more) else {
            return Ok(Some(response));
        };
        if response.body.len() / block.size >= Block::MOST {
            return Err(broken("it has more blocks than can be numbered"));
        }
        self.reply_block_size = block.size;
        self.received = Some((response, etag));
        Ok(None)
    }

    /// Whether `answer` asks for more of the request, or for the request again.
    fn take_for_request(&mut self, answer: &Message) -> Result<bool, Failure> {
        let options = &answer.options;
        let smaller = options.block1.filter(|it| it.size < self.block_size);
        let has_more = self.offset + self.block_size < self.request.body.len();
        // Until it has its Echo back a server sends small blocks, so asking again is quicker.
        let is_cramped = options.echo.is_some()
            && self.request.method.is_safe()
            && !self.request.observes
            && (options.block2).is_some_and(|it| it.has_more && it.size < self.reply_block_size);
        let is_asked_again = match answer.code {
            Code::UNAUTHORIZED => options.echo.is_some(),
            Code::TOO_LARGE => smaller.is_some(),
            _ => is_cramped,
        };
        if is_asked_again && self.restarts_left > 0 {
            self.restarts_left -= 1;
            self.offset = 0;
            self.is_delivered = false;
        } else if has_more && answer.code.is_success() {
            if options.block1.is_none() {
                // It took the first part for the whole.
                self.is_delivered = true;
                return Err(broken("it does not acknowledge a block of the request"));
            }
            self.is_delivered |= answer.code != Code::CONTINUE;
            self.offset += self.block_size;
        } else if answer.code == Code::CONTINUE {
            return Err(broken("it asks for more after the last block"));
        } else {
            return Ok(false);
        }
        self.block_size = smaller.map_or(self.block_size, |block| block.size);
        Ok(true)
    }
}

fn broken(why: impl Into<String>) -> Failure {
    Failure::BadResponse(why.into())
}
