//! The options of reading.

use std::sync::Arc;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Sids};

use super::cbor::CborTokens;
use super::json::JsonTokens;
use super::notes::{Offsets, Setting, Step};
use super::session::{Envelope, Session};
use super::tape::Tape;
use super::{Format, Outcome, input, token_decoder, xml};
use crate::error::{Error, Location, shown};
use crate::limits::Limits;
use crate::reflect::{self, Anchor, DataTree, Field, Object};
use crate::types::Generated;

/// Reads a document into an object. The flags, by node, say which nodes are wanted.
pub type Read<'a> =
    &'a mut dyn FnMut(&Anchor, Option<&[bool]>, &mut dyn Object) -> Result<(), Error>;

/// What a document can be read into: a generated struct, or one with `#[derive(Yang)]`.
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

/// Reads documents, with options.
///
/// Decoding checks what the types promise: names, values and their restrictions, keys, duplicates,
/// and one case for each choice. Rules across nodes are [`validate`](crate::Tree::validate)'s.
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
    /// The document is a subtree, so its top-level names have their module's. If not, it is the
    /// bare value of the node.
    pub is_subtree: bool,
    /// Operations may appear, with this as their body.
    pub body: Option<NodeKind>,
    pub wanted: Option<&'a [bool]>,
}

impl Request<'_> {
    pub fn new(anchor: Anchor) -> Self {
        Self {
            anchor,
            base: InstanceIdentifier::root(),
            is_subtree: false,
            body: None,
            wanted: None,
        }
    }
}

impl Decoder {
    /// A strict decoder.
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
        }
    }

    /// Mends what has one meaning, and skips what cannot be mended, each with a warning.
    pub fn lenient(self, lenient: bool) -> Self {
        Self { lenient, ..self }
    }

    /// Keeps members that the schema lacks, with a warning, in the `meta` of their parent.
    /// Encoders write them back in the same encoding.
    pub fn keep_unknown(self, keep_unknown: bool) -> Self {
        Self {
            keep_unknown,
            ..self
        }
    }

    /// Warns of each valid value that is not in its canonical form, such as `+3`.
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

    /// Takes these SIDs, which must be of the schema that is read, in place of its own.
    pub fn sids(self, sids: impl Into<Arc<Sids>>) -> Self {
        Self {
            sids: Some(sids.into()),
            ..self
        }
    }

    /// Reads a subtree: the document's top-level members are children of the node at `path`.
    ///
    /// The result may be that node's type, or one above it, such as `Data`.
    pub fn parent(self, path: InstanceIdentifier) -> Self {
        Self {
            parent: Some(path),
            ..self
        }
    }

    /// Names the rpc or action of a [`Message`](crate::Message) whose document does not: a
    /// NETCONF reply, or RESTCONF's input or output.
    pub fn operation(self, path: InstanceIdentifier) -> Self {
        Self {
            operation: Some(path),
            ..self
        }
    }

    /// Reads a file's bytes. Text may be UTF-8 or UTF-16, with or without a byte-order mark.
    pub fn decode<T: Decode>(&self, bytes: &[u8]) -> Result<Outcome<T>, Error> {
        self.with_input(bytes, |input| self.decode_input(input))
    }

    /// Reads JSON or XML that is already text.
    pub fn decode_str<T: Decode>(&self, text: &str) -> Result<Outcome<T>, Error> {
        self.limits.check_size(text.len())?;
        self.decode_input(Input::Text(input::document(text)))
    }

    /// Reads a file's bytes into a tree of any schema. With a [`parent`](Self::parent), the tree
    /// is an instance of that node.
    pub fn decode_tree(
        &self,
        schema: &Arc<Schema>,
        bytes: &[u8],
    ) -> Result<Outcome<DataTree>, Error> {
        let node = match &self.parent {
            Some(path) => resolve(schema, NodeId::ROOT, path)?
                .1
                .pop()
                .unwrap_or(NodeId::ROOT),
            None => NodeId::ROOT,
        };
        self.decode_node(schema, node, bytes)
    }

    /// Reads an instance of `node`, such as one of [`Schema::templates`].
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
    ) -> Result<Outcome<Envelope>, Error> {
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
        let inner = inner.ok_or_else(|| {
            Error::data(
                "missing-element",
                format!("{base} lacks the keys or mandatory leaves to make the nodes above it"),
            )
        })?;
        // A generated entry cannot be without its keys, which a subtree may leave to its path.
        let selector = base
            .steps()
            .last()
            .map_or(&Selector::None, |step| &step.selector);
        if !(&*inner as &dyn std::any::Any).is::<reflect::Dynamic>() {
            if !schema[node].keys.is_empty() && matches!(selector, Selector::None) {
                return Err(Error::data(
                    "missing-element",
                    format!("the parent {base} needs its keys"),
                ));
            }
            reflect::set_keys(schema, node, inner, selector);
        }
        (request.anchor.node, request.base, request.is_subtree) = (node, base, true);
        let outcome = self.run(input, &request, inner)?;
        check_keys(schema, node, inner, &request.base).map(|()| outcome)
    }

    pub(crate) fn run(
        &self,
        input: Input<'_>,
        request: &Request<'_>,
        object: &mut dyn Object,
    ) -> Result<Outcome<Envelope>, Error> {
        self.drive(input, request, |session| match input {
            Input::Text(text) if self.format == Format::Xml => {
                xml::read_document(session, text, object)
            }
            Input::Text(text) => {
                token_decoder::read_document(session, JsonTokens::new(text), object)
            }
            Input::Cbor(bytes) => {
                token_decoder::read_document(session, CborTokens::new(bytes), object)
            }
            Input::Tape(tape) => token_decoder::read_document(session, tape.tokens(), object),
        })
    }

    /// Runs `read` in a new session, and turns its notes into warnings or an error.
    pub(crate) fn drive(
        &self,
        input: Input<'_>,
        request: &Request<'_>,
        read: impl FnOnce(&mut Session<'_>) -> Step<()>,
    ) -> Result<Outcome<Envelope>, Error> {
        let offsets = match input {
            Input::Text(_) if self.format.is_cbor() => {
                return Err(Error::syntax("CBOR is read from bytes, not from text"));
            }
            Input::Text(text) => input::refuse_lookalikes(text).map(|()| Offsets::Text(text))?,
            Input::Cbor(_) => Offsets::Bytes,
            Input::Tape(_) => Offsets::Nothing,
        };
        let mut session = Session::new(self, request);
        let result = read(&mut session);
        session.finish(
            result,
            &Setting {
                schema: &request.anchor.schema,
                base: &request.base,
                offsets,
            },
        )
    }
}

/// A subtree may repeat the keys of its parent at `path`, but not change them (RFC 8040 4.5).
fn check_keys(
    schema: &Schema,
    node: NodeId,
    parent: &dyn Object,
    path: &InstanceIdentifier,
) -> Result<(), Error> {
    let Some(Selector::Keys(keys)) = path.steps().last().map(|step| &step.selector) else {
        return Ok(());
    };
    for (&key, (name, wanted)) in schema[node].keys.iter().zip(keys) {
        if let Field::Leaf(found) = parent.field(schema[key].slot())
            && found.value.text() != wanted.value.text()
        {
            let found = shown(schema, key, &found.value.text());
            let message = format!("the document gives the key \"{name}\" another value, {found}");
            let at = Location::path(schema, schema.root_of(node), path);
            return Err(Error::data("invalid-value", message).at(at));
        }
    }
    Ok(())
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
        Some(&node) if !schema[node].kind.is_interior() => Err(Error::data(
            "invalid-value",
            format!(
                "{path} is a {}, which has no children",
                schema[node].kind.keyword()
            ),
        )),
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
        Error::data(
            "invalid-value",
            format!(
                "{path} is not at or below {}",
                anchor.schema.path(anchor.node)
            ),
        )
    })
}
