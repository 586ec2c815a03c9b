//! The options of reading.

use std::sync::Arc;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Sids};

use super::Session;
use super::session::Surroundings;
use crate::error::problem::{Malformed, Misuse, Standalone};
use crate::error::{Error, Fallible, Location, Offsets};
use crate::format::serde::Tape;
use crate::format::{Format, Framing, Outcome, maps, xml};
use crate::limits::Limits;
use crate::reflect::{self, Anchor, DataTree, Object};
use crate::rules;
use crate::syntax::cbor::CborTokens;
use crate::syntax::json::JsonTokens;
use crate::syntax::{Tokens, input};
use crate::types::Generated;

/// Reads a document into an object. The flags, by node, say which nodes are wanted.
pub type Read<'a> =
    &'a mut dyn FnMut(&Anchor, Option<&[bool]>, &mut dyn Object) -> Result<(), Error>;

/// A type that a document can be read into: a generated struct, or a struct with `#[derive(Yang)]`.
pub trait Decode: Sized {
    #[doc(hidden)]
    fn decode_with(read: Read<'_>) -> Result<Self, Error>;
}

impl<T: Generated> Decode for T {
    fn decode_with(read: Read<'_>) -> Result<Self, Error> {
        let mut value = T::new_blank();
        read(&T::type_anchor(), None, &mut value)?;
        Ok(value)
    }
}

/// Reads JSON, XML or CBOR documents, and returns warnings beside the result.
///
/// Decoding checks what the generated types promise: names, values and their restrictions, keys,
/// duplicates, and that each choice has at most one case. To check the rules across nodes, call
/// [`validate`](crate::Tree::validate) on the result.
#[derive(Clone, Debug)]
#[must_use]
pub struct Decoder {
    pub(crate) format: Format,
    pub(crate) lenient: bool,
    pub(crate) keep_unknown: bool,
    pub(crate) warn_non_canonical: bool,
    pub(crate) limits: Limits,
    pub(crate) sids: Option<Arc<Sids>>,
    pub(crate) parent: Option<InstanceIdentifier>,
    pub(crate) operation: Option<InstanceIdentifier>,
    pub(super) takes_shortcuts: bool,
}

/// A document in the form that a decoder reads.
#[derive(Clone, Copy)]
pub(crate) enum Input<'a> {
    Text(&'a str),
    Cbor(&'a [u8]),
    Tape(&'a Tape<'a>),
}

/// What one run of a decoder is to read.
pub(crate) struct Request<'a> {
    /// The node whose members are at the top of the document.
    pub anchor: Anchor,
    /// The path to it, as far as that is known.
    pub base: InstanceIdentifier,
    pub framing: Framing,
    /// Operations may appear, with this as their body.
    pub body: Option<NodeKind>,
    pub wanted: Option<&'a [bool]>,
}

impl Request<'_> {
    pub fn new(anchor: Anchor) -> Self {
        Self {
            anchor,
            base: InstanceIdentifier::root(),
            framing: Framing::Value,
            body: None,
            wanted: None,
        }
    }
}

impl Decoder {
    /// Creates a strict decoder for `format`, with the default limits.
    pub const fn new(format: Format) -> Self {
        Self {
            format,
            lenient: false,
            keep_unknown: false,
            warn_non_canonical: false,
            limits: Limits::DEFAULT,
            sids: None,
            parent: None,
            operation: None,
            takes_shortcuts: true,
        }
    }

    /// Sets whether to accept flawed data, with a warning for each flaw. The decoder mends a flaw
    /// if its meaning is clear, as with a number in quotes, and otherwise skips that part.
    pub fn lenient(self, lenient: bool) -> Self {
        Self { lenient, ..self }
    }

    /// Sets whether to keep members that the schema lacks. Each gives a warning, and is stored in
    /// the `meta` of its parent. An encoder writes them back only in the encoding that they were
    /// read from.
    pub fn keep_unknown(self, keep_unknown: bool) -> Self {
        Self {
            keep_unknown,
            ..self
        }
    }

    /// Sets whether to warn of each valid value that is not in its canonical form, such as `+3`.
    pub fn warn_non_canonical(self, warn_non_canonical: bool) -> Self {
        Self {
            warn_non_canonical,
            ..self
        }
    }

    /// Replaces the default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Makes the decoder use `sids` for CBOR, in place of the SIDs that are built into the schema.
    /// They must have been assigned for the schema that is read.
    pub fn sids(self, sids: impl Into<Arc<Sids>>) -> Self {
        Self {
            sids: Some(sids.into()),
            ..self
        }
    }

    /// Makes the decoder read a subtree: the document's top-level members are children of the node
    /// at `path`, as in the body of a RESTCONF resource.
    ///
    /// You can decode into that node's type, or into the type of a node above it, such as `Data`.
    pub fn parent(self, path: InstanceIdentifier) -> Self {
        Self {
            parent: Some(path),
            ..self
        }
    }

    /// Tells the decoder which rpc or action a [`Message`](crate::Message) belongs to. A NETCONF
    /// reply and RESTCONF's `input` and `output` do not name their operation.
    pub fn operation(self, path: InstanceIdentifier) -> Self {
        Self {
            operation: Some(path),
            ..self
        }
    }

    /// For the tests that show that shortcuts change nothing. It may go in any release.
    #[doc(hidden)]
    pub fn without_shortcuts(self) -> Self {
        Self {
            takes_shortcuts: false,
            ..self
        }
    }

    /// For the benchmark that puts another crate's parser under the driver. It may go in any release.
    #[doc(hidden)]
    pub fn decode_tokens<'a, T: Generated>(
        &self,
        tokens: impl Tokens<'a>,
    ) -> Result<Outcome<T>, Error> {
        let mut value = T::new_blank();
        let read = |session: &mut Session<'_>| maps::read_document(session, tokens, &mut value);
        let outcome = self.session(&Request::new(T::type_anchor()), Offsets::Bytes, read)?;
        Ok(outcome.map(|_| value))
    }

    /// Reads a document from bytes into a `T`. JSON and XML may be UTF-8 or UTF-16, with or without
    /// a byte-order mark.
    pub fn decode<T: Decode>(&self, bytes: &[u8]) -> Result<Outcome<T>, Error> {
        self.with_input(bytes, |input| self.decode_input(input))
    }

    /// Reads a JSON or XML document from a string into a `T`.
    pub fn decode_str<T: Decode>(&self, text: &str) -> Result<Outcome<T>, Error> {
        self.limits.check_size(text.len())?;
        self.decode_input(Input::Text(input::document(text)))
    }

    /// Reads a document into a `DataTree`, for a schema that was loaded at run time.
    ///
    /// The tree is a whole datastore or, if you set a [`parent`](Self::parent), an instance of that
    /// node.
    pub fn decode_tree(
        &self,
        schema: &Arc<Schema>,
        bytes: &[u8],
    ) -> Result<Outcome<DataTree>, Error> {
        let Some(parent) = &self.parent else {
            return self.decode_node(schema, NodeId::ROOT, bytes);
        };
        let (path, nodes) = resolve(schema, NodeId::ROOT, parent)?;
        let node = nodes.last().copied().unwrap_or(NodeId::ROOT);
        let mut outcome = self.decode_node(schema, node, bytes)?;
        outcome.value.path = Some(path);
        Ok(outcome)
    }

    /// Reads a document into a `DataTree` that is an instance of the schema node `node`, such as
    /// one of [`Schema::templates`].
    pub fn decode_node(
        &self,
        schema: &Arc<Schema>,
        node: NodeId,
        bytes: &[u8],
    ) -> Result<Outcome<DataTree>, Error> {
        let mut tree = DataTree::at(schema.clone(), node);
        let warnings = self
            .with_input(bytes, |input| {
                self.fill(input, &tree.anchor, None, &mut tree.root)
            })?
            .warnings;
        Ok(Outcome {
            value: tree,
            warnings,
        })
    }

    pub(crate) fn with_input<T>(
        &self,
        bytes: &[u8],
        read: impl FnOnce(Input<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.limits.check_size(bytes.len())?;
        if self.format.is_cbor() {
            read(Input::Cbor(bytes))
        } else {
            read(Input::Text(input::document(&input::text(bytes)?)))
        }
    }

    pub(crate) fn decode_input<T: Decode>(&self, input: Input<'_>) -> Result<Outcome<T>, Error> {
        let mut warnings = Vec::new();
        let value = T::decode_with(&mut |anchor, wanted, object| {
            warnings = self.fill(input, anchor, wanted, object)?.warnings;
            Ok(())
        })?;
        Ok(Outcome { value, warnings })
    }

    fn fill(
        &self,
        input: Input<'_>,
        anchor: &Anchor,
        wanted: Option<&[bool]>,
        object: &mut dyn Object,
    ) -> Result<Outcome<Surroundings>, Error> {
        let mut request = Request {
            wanted,
            ..Request::new(anchor.clone())
        };
        let Some(parent) = &self.parent else {
            return self.run(input, &request, object);
        };

        let schema = &*anchor.schema;
        let (base, nodes) = resolve(schema, schema.root_of(anchor.node), parent)?;
        let depth = depth_of(anchor, &nodes, &base)?;
        if let Some(own) = depth.checked_sub(1).filter(|_| depth < nodes.len()) {
            reflect::set_keys(schema, nodes[own], object, &base.steps()[own].selector);
        }
        let node = nodes.last().copied().unwrap_or(anchor.node);
        let below = &nodes[depth..];
        let inner = if anchor.has_plain_mandatory && !below.is_empty() {
            None
        } else {
            reflect::descend_mut(schema, object, below, &base.steps()[depth..])
        };
        let inner =
            inner.ok_or_else(|| Misuse::AncestorsIncomplete { path: base.clone() }.error())?;
        // A generated entry cannot be without its keys, which a subtree may leave to its path.
        let selector = base
            .steps()
            .last()
            .map_or(&Selector::None, |step| &step.selector);
        if !(&*inner as &dyn std::any::Any).is::<reflect::Dynamic>() {
            if !schema[node].keys.is_empty() && matches!(selector, Selector::None) {
                return Err(Misuse::ParentWithoutKeys { path: base }.error());
            }
            reflect::set_keys(schema, node, inner, selector);
        }
        request.anchor.node = node;
        request.base = base.clone();
        request.framing = Framing::Subtree;
        let outcome = self.run(input, &request, inner)?;
        rules::check_keys_against_path(schema, node, inner, selector).map_err(|problem| {
            Error::about(schema, node, *problem).at(Location::path(
                schema,
                schema.root_of(node),
                &base,
            ))
        })?;
        Ok(outcome)
    }

    pub(crate) fn run(
        &self,
        input: Input<'_>,
        request: &Request<'_>,
        object: &mut dyn Object,
    ) -> Result<Outcome<Surroundings>, Error> {
        self.drive(input, request, |session| match input {
            Input::Text(text) if self.format == Format::Xml => {
                xml::read_document(session, text, object)
            }
            Input::Text(text) => maps::read_document(session, JsonTokens::new(text), object),
            Input::Cbor(bytes) => maps::read_document(session, CborTokens::new(bytes), object),
            Input::Tape(tape) => maps::read_document(session, tape.tokens(), object),
        })
    }

    /// Runs `read` in a new session, and turns its notes into warnings or an error.
    pub(crate) fn drive(
        &self,
        input: Input<'_>,
        request: &Request<'_>,
        read: impl FnOnce(&mut Session<'_>) -> Fallible<()>,
    ) -> Result<Outcome<Surroundings>, Error> {
        let offsets = match input {
            Input::Text(_) if self.format.is_cbor() => {
                return Err(Malformed::CborFromStr.error());
            }
            Input::Text(text) => input::refuse_lookalikes(text).map(|()| Offsets::Text(text))?,
            Input::Cbor(_) => Offsets::Bytes,
            Input::Tape(_) => Offsets::Nothing,
        };
        self.session(request, offsets, read)
    }

    /// The same for input that needs no first look.
    pub(crate) fn session(
        &self,
        request: &Request<'_>,
        offsets: Offsets<'_>,
        read: impl FnOnce(&mut Session<'_>) -> Fallible<()>,
    ) -> Result<Outcome<Surroundings>, Error> {
        let mut session = Session::new(self, request);
        let result = read(&mut session);
        session.finish(result, &request.base, offsets)
    }
}

/// Checks the path of a parent or an operation, which may leave out all its keys.
pub(crate) fn resolve(
    schema: &Schema,
    root: NodeId,
    path: &InstanceIdentifier,
) -> Result<(InstanceIdentifier, Vec<NodeId>), Error> {
    let has_keys = path
        .steps()
        .iter()
        .any(|step| !matches!(step.selector, Selector::None));
    let (path, nodes) = match schema.path_nodes(root, path) {
        Some(nodes) if !has_keys => (path.clone(), nodes),
        _ => {
            let checked = schema.check_path(root, path)?;
            let nodes = schema.path_nodes(root, &checked).unwrap_or_default();
            (checked, nodes)
        }
    };
    match nodes.last() {
        Some(&node) if !schema[node].kind.is_interior() => {
            let keyword = schema[node].kind.keyword();
            Err(Misuse::ParentWithoutChildren { path, keyword }.error())
        }
        _ => Ok((path, nodes)),
    }
}

/// How many steps of a path lead to the node of `anchor`.
pub(crate) fn depth_of(
    anchor: &Anchor,
    nodes: &[NodeId],
    path: &InstanceIdentifier,
) -> Result<usize, Error> {
    if anchor.schema[anchor.node].kind.is_root() {
        return Ok(0);
    }
    let found = nodes
        .iter()
        .rposition(|&node| anchor.fits(node))
        .map(|index| index + 1);
    found.ok_or_else(|| {
        let top = anchor.schema.path(anchor.node);
        Misuse::PathOutsideTree {
            path: path.clone(),
            top,
        }
        .error()
    })
}
