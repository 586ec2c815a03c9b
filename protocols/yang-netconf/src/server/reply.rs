//! Writing an `<rpc-reply>` (RFC 6241 4.2).

use yang_device::Error;
use yang_runtime::__private::{Outline, start_tag};
use yang_runtime::Outcome;

use super::request::declaration;
use crate::names::BASE;
use crate::xml::document;

/// The content of a reply, and the warnings that go before it.
pub type Answer = Outcome<String>;

pub fn ok(outcome: Outcome<()>) -> Answer {
    outcome.map(|()| "<ok/>".to_owned())
}

/// The reply has all the attributes of `rpc`.
pub fn write(rpc: Option<&Outline<'_>>, result: Result<Answer, Error>) -> String {
    let namespaces = rpc.into_iter().flat_map(Outline::namespaces);
    let prefixed = namespaces.filter(|(prefix, _)| !prefix.is_empty());
    let declarations: Vec<_> = prefixed.chain([("", BASE)]).map(declaration).collect();
    let declarations = declarations.iter().map(|(name, uri)| (name.as_str(), *uri));
    let attributes = rpc.into_iter().flat_map(Outline::attributes);
    let start = start_tag("rpc-reply", attributes.chain(declarations));
    let (problems, content) = match result {
        Ok(answer) => {
            let warnings = answer.warnings.into_iter();
            let warnings = warnings.map(|it| it.into_warning().to_rpc_error());
            (warnings.collect(), answer.value)
        }
        Err(error) => (error.for_peer().to_rpc_errors(), String::new()),
    };
    document(format_args!("{start}{problems}{content}</rpc-reply>"))
}
