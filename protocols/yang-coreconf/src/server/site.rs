//! Which resource and method a request means.

use std::sync::Arc;

use yang_device::__private::{Address, Endpoint, Session};
use yang_device::{Error, Model, Service, User};
use yang_runtime::{Content, Decoder, Defaults, Diagnostic, Format, Outcome, Schema};

use super::discovery;
use super::reads::View;
use super::stream::Feed;
use crate::coap::{Code, Request, Response};
use crate::dialect::{DATA, Dialect, LINKS, check_has_sids};
use crate::errors;

/// What one listener serves.
pub(super) struct Site {
    pub service: Service,
    pub endpoint: Endpoint,
    pub address: Address,
    pub dialect: Dialect,
}

pub(super) enum Answer {
    Once(Response),
    Observed(Box<Feed>),
}

/// An error, with the code that it is sent with.
pub(super) struct Refusal {
    code: Code,
    error: Error,
}

impl Refusal {
    pub fn new(code: Code, error: Error) -> Self {
        Self { code, error }
    }

    /// One whose code says all that a program needs.
    fn of_coap(code: Code, why: impl std::fmt::Display) -> Self {
        Self::new(code, Error::new(errors::tag_of(code), why))
    }

    pub fn response(&self, schema: &Schema, room: usize) -> Response {
        let body = errors::write(schema, self.error.diagnostics(), room);
        Response::new(self.code, DATA, body)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::new(errors::code_of(&error), error)
    }
}

impl From<yang_runtime::Error> for Refusal {
    fn from(error: yang_runtime::Error) -> Self {
        Error::from(error).into()
    }
}

/// What is needed to answer one request.
pub(super) struct Context {
    pub session: Session,
    pub model: Model,
    pub dialect: Dialect,
    /// The bytes of a body that surely fit one message.
    pub room: usize,
}

impl Site {
    pub async fn answer(&self, user: Arc<User>, request: Request, room: usize) -> Answer {
        let model = self.endpoint.model().await;
        let model = match model.and_then(|it| check_has_sids(&self.address, &it).map(|()| it)) {
            Ok(model) => model,
            Err(error) => {
                let words = error.message();
                let why = &words[..words.floor_char_boundary(room)];
                return Answer::Once(Response::refusal(errors::code_of(&error), why));
            }
        };
        let stand_ins = user.takes_stand_ins().unwrap_or(self.dialect.stand_ins);
        let context = Context {
            session: self.endpoint.session(user, "coreconf"),
            model,
            dialect: Dialect {
                stand_ins,
                ..self.dialect
            },
            room,
        };
        let answer = context.route(&request).await;
        answer.unwrap_or_else(|refusal| Answer::Once(refusal.response(context.schema(), room)))
    }
}

impl Context {
    pub fn schema(&self) -> &Arc<Schema> {
        self.model.schema()
    }

    pub fn decoder(&self) -> Decoder {
        Decoder::new(Format::CborSid)
    }

    /// A response with data, in which CORECONF has no place for warnings.
    pub fn content(&self, code: Code, format: u16, body: Outcome<Vec<u8>>) -> Response {
        self.log(&body.warnings);
        Response::new(code, format, body.value)
    }

    pub fn log(&self, warnings: &[Diagnostic]) {
        for warning in warnings {
            tracing::warn!(user = self.session.user().name(), "{warning}");
        }
    }

    async fn route(&self, request: &Request) -> Result<Answer, Refusal> {
        let path: Vec<_> = request.path.iter().map(String::as_str).collect();
        let Dialect {
            identifiers,
            instances,
            ..
        } = self.dialect;
        let response = match (&path[..], request.method) {
            ([".well-known", "core"], Code::GET) => {
                check_accept(request, LINKS)?;
                discovery::links(self, &request.query).await
            }
            (["c"], Code::GET) => {
                check_accept(request, DATA)?;
                self.get(view(request)?).await?
            }
            (["c"], Code::FETCH) => {
                check_format(request, identifiers)?;
                check_accept(request, instances)?;
                self.fetch(&request.body, view(request)?).await?
            }
            (["c"], Code::IPATCH | Code::PUT | Code::POST | Code::DELETE) => {
                self.write(request).await?
            }
            (["c", name], method) => {
                let target = discovery::data_node(self.schema(), name).ok_or_else(not_found)?;
                if method != Code::GET {
                    return Err(not_allowed(method));
                }
                check_accept(request, DATA)?;
                self.get_node(target, view(request)?).await?
            }
            (["s"], Code::GET | Code::FETCH) => {
                check_no_query(request)?;
                check_accept(request, instances)?;
                if request.method == Code::FETCH {
                    check_format(request, identifiers)?;
                }
                return self.stream(request).await;
            }
            ([".well-known", "core"] | ["c"] | ["s"], method) => return Err(not_allowed(method)),
            _ => return Err(not_found()),
        };
        Ok(Answer::Once(response))
    }

    async fn write(&self, request: &Request) -> Result<Response, Refusal> {
        check_no_query(request)?;
        self.session.check_may_write()?;
        let instances = self.dialect.instances;
        let body = &request.body;
        match request.method {
            Code::DELETE => self.delete().await,
            Code::IPATCH => {
                check_format(request, instances)?;
                self.patch(body).await
            }
            Code::PUT => {
                check_format(request, DATA)?;
                self.put(body).await
            }
            _ if request.content_format == Some(DATA) => self.create(body).await,
            _ => {
                check_format(request, instances)?;
                check_accept(request, instances)?;
                self.call(body).await
            }
        }
    }
}

pub(super) fn not_found() -> Refusal {
    Refusal::of_coap(Code::NOT_FOUND, "there is no such resource")
}

fn not_allowed(method: Code) -> Refusal {
    let why = format_args!("this resource has no method {method}");
    Refusal::of_coap(Code::METHOD_NOT_ALLOWED, why)
}

fn check_format(request: &Request, expected: u16) -> Result<(), Refusal> {
    if request.content_format == Some(expected) {
        return Ok(());
    }
    let why = format_args!("the body must have the content format {expected}");
    Err(Refusal::of_coap(Code::UNSUPPORTED_FORMAT, why))
}

fn check_accept(request: &Request, own: u16) -> Result<(), Refusal> {
    if request.accept.is_none_or(|accept| accept == own) {
        return Ok(());
    }
    let why = format_args!("the response would have the content format {own}");
    Err(Refusal::of_coap(Code::NOT_ACCEPTABLE, why))
}

fn check_no_query(request: &Request) -> Result<(), Refusal> {
    match request.query.is_empty() {
        true => Ok(()),
        false => Err(Refusal::of_coap(
            Code::BAD_OPTION,
            "this request takes no query",
        )),
    }
}

/// Reads the parameters `c` and `d`.
fn view(request: &Request) -> Result<View, Refusal> {
    let mut content = None;
    let mut defaults = None;
    for parameter in &request.query {
        match (parameter.as_str(), content, defaults) {
            ("c=c", None, _) => content = Some(Content::Config),
            ("c=n", None, _) => content = Some(Content::State),
            ("c=a", None, _) => content = Some(Content::All),
            ("d=a", _, None) => defaults = Some(Defaults::ReportAll),
            ("d=t", _, None) => defaults = Some(Defaults::Trim),
            _ => {
                let why = format!("expected c=c, c=n or c=a, and d=a or d=t; found {parameter:?}");
                return Err(Refusal::of_coap(Code::BAD_OPTION, why));
            }
        }
    }
    Ok(View {
        content: content.unwrap_or(Content::All),
        defaults: defaults.unwrap_or(Defaults::Trim),
    })
}
