//! The options of writing.

use std::io;
use std::sync::Arc;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, SidItem, Sids};

use super::{Pass, write_document};
use crate::decode::{depth_of, resolve};
use crate::error::problem::{Misuse, Standalone};
use crate::error::{Error, Fallible};
use crate::format::{Format, Framing, Outcome};
use crate::reflect::{self, Anchor, DataTree, Dynamic, Instance, Object};
use crate::syntax::Layout;
use crate::types::{Container, Generated};
use crate::validate::{self, Content, Defaults};

/// A value that can be written as a document: a generated struct, a [`DataTree`], a
/// [`NodeRef`](crate::NodeRef), or a struct with `#[derive(Yang)]`.
pub trait Encode {
    #[doc(hidden)]
    fn source(&self) -> Result<Source<'_>, Error>;
}

#[doc(hidden)]
pub enum Source<'a> {
    Borrowed(Anchor, &'a dyn Object),
    Owned(DataTree),
}

impl Source<'_> {
    pub(crate) fn parts(&self) -> (&Anchor, &dyn Object) {
        match self {
            Self::Borrowed(anchor, object) => (anchor, *object),
            Self::Owned(tree) => (&tree.anchor, &tree.root),
        }
    }
}

impl<T: Generated> Encode for T {
    fn source(&self) -> Result<Source<'_>, Error> {
        Ok(Source::Borrowed(T::type_anchor(), self))
    }
}

impl<T: Generated + Default> Encode for Container<T> {
    fn source(&self) -> Result<Source<'_>, Error> {
        T::source(self)
    }
}

impl Encode for DataTree {
    fn source(&self) -> Result<Source<'_>, Error> {
        Ok(Source::Borrowed(self.anchor.clone(), &self.root))
    }
}

/// Writes JSON, XML or CBOR documents, and returns warnings beside the result.
///
/// It writes values in their canonical form, members in schema order, list entries in the order
/// that the list has, and identities with the name of their module.
#[derive(Clone, Debug)]
#[must_use]
pub struct Encoder {
    pub(crate) format: Format,
    pub(crate) layout: Layout,
    pub(crate) stand_ins: bool,
    pub(crate) annotate_unions: bool,
    pub(crate) sids: Option<Arc<Sids>>,
    pub(crate) parent: Option<InstanceIdentifier>,
    pub(super) defaults: Defaults,
    pub(super) content: Content,
    /// Its caller drops warnings, so what would be one must be an error.
    pub(crate) is_lossless: bool,
    pub(crate) takes_shortcuts: bool,
}

impl Encoder {
    /// Creates an encoder for `format` that writes everything that is set, without indentation.
    pub const fn new(format: Format) -> Self {
        Self {
            format,
            layout: Layout::Compact,
            stand_ins: false,
            annotate_unions: false,
            sids: None,
            parent: None,
            defaults: Defaults::Explicit,
            content: Content::All,
            is_lossless: false,
            takes_shortcuts: true,
        }
    }

    pub(crate) fn lossless(format: Format) -> Self {
        Self {
            is_lossless: true,
            ..Self::new(format)
        }
    }

    /// Sets whether to indent JSON and XML.
    pub fn pretty(self, pretty: bool) -> Self {
        let layout = if pretty {
            Layout::Indented
        } else {
            Layout::Compact
        };
        Self { layout, ..self }
    }

    /// Sets whether CBOR gets stand-in tags (draft-bormann-cbor-yang-standin) in place of text.
    ///
    /// Times, dates, UUIDs, addresses and prefixes are then written with the tags 1, 100, 37, 52
    /// and 54, if a decoder would get exactly the same text back. Other values stay text.
    pub fn stand_ins(self, stand_ins: bool) -> Self {
        Self { stand_ins, ..self }
    }

    /// Sets whether to annotate the value of a union with its member type, where a reader would
    /// take it for another member.
    ///
    /// In XML, the string `"3"` of `union { int32; string; }` would be read back as a number, and
    /// the encoder warns with `reinterpreted-value`. With this option it writes the annotation
    /// `original-type` instead. CBOR has no annotations.
    pub fn annotate_unions(self, annotate_unions: bool) -> Self {
        Self {
            annotate_unions,
            ..self
        }
    }

    /// Makes the encoder use `sids` for CBOR, in place of the SIDs that are built into the schema.
    /// They must have been assigned for the schema that is written.
    pub fn sids(self, sids: impl Into<Arc<Sids>>) -> Self {
        Self {
            sids: Some(sids.into()),
            ..self
        }
    }

    /// Makes the encoder write a subtree: the children of the node at `path` become the document's
    /// top-level members.
    ///
    /// The value that you encode may be of that node's type, or of the type of a node above it,
    /// such as `Data`.
    pub fn parent(self, path: InstanceIdentifier) -> Self {
        Self {
            parent: Some(path),
            ..self
        }
    }

    /// Sets whether default values are added or left out. Without this call, the encoder writes
    /// exactly what is set.
    pub fn defaults(self, defaults: Defaults) -> Self {
        Self { defaults, ..self }
    }

    /// Sets whether to write only configuration, only state, or both. Without this call, the
    /// encoder writes both.
    pub fn content(self, content: Content) -> Self {
        Self { content, ..self }
    }

    /// For the tests that show that shortcuts change nothing. It may go in any release.
    #[doc(hidden)]
    pub fn without_shortcuts(self) -> Self {
        Self {
            takes_shortcuts: false,
            ..self
        }
    }

    /// Writes `value` as a document, and returns its bytes.
    pub fn encode(&self, value: &impl Encode) -> Result<Outcome<Vec<u8>>, Error> {
        self.run(&value.source()?, None)
    }

    /// Writes `value` as a document, and returns it as a string. This fails unless the format [is
    /// text](Format::is_text).
    pub fn encode_string(&self, value: &impl Encode) -> Result<Outcome<String>, Error> {
        if !self.format.is_text() {
            return Err(Misuse::CborAsText.error());
        }
        let as_text = |bytes| String::from_utf8(bytes).expect("this format is text");
        Ok(self.encode(value)?.map(as_text))
    }

    /// Writes `value` as a document to `writer`, piece by piece, and flushes it. After an error,
    /// part of the document may have been written.
    pub fn write(
        &self,
        mut writer: impl io::Write,
        value: &impl Encode,
    ) -> Result<Outcome<()>, Error> {
        let Outcome {
            value: rest,
            warnings,
        } = self.run(&value.source()?, Some(&mut writer))?;
        writer.write_all(&rest)?;
        writer.flush()?;
        Ok(Outcome {
            value: (),
            warnings,
        })
    }

    /// The tree with its defaults and content as asked, if that is not the tree itself.
    pub(crate) fn reshaped(
        &self,
        anchor: &Anchor,
        object: &dyn Object,
    ) -> Result<Option<DataTree>, Error> {
        let unchanged = self.defaults == Defaults::Explicit && self.content == Content::All;
        if unchanged {
            Ok(None)
        } else {
            validate::reshape(
                anchor,
                object,
                self.parent.as_ref(),
                self.defaults,
                self.content,
            )
            .map(Some)
        }
    }

    /// Refuses to write a value under the name or the SIDs of one node if its type is also that of
    /// a node with another name. `Egress` and `Ingress` are then one type, so nothing tells which
    /// is meant.
    fn check_name_is_known(&self, anchor: &Anchor) -> Result<(), Error> {
        let schema = &*anchor.schema;
        let sids = self.sids.as_deref().unwrap_or(schema.sids());
        let tells_the_node = match self.format {
            Format::Json | Format::Cbor => false,
            Format::Xml => true,
            #[cfg(feature = "cbor-draft01")]
            Format::CborHash => true,
            _ => sids.sid(SidItem::Node(anchor.node)).is_some(),
        };
        if !tells_the_node || schema[anchor.node].kind.is_root() {
            return Ok(());
        }
        let has_other_name = |other: &NodeId| schema[*other].name != schema[anchor.node].name;
        match anchor.alternatives().find(has_other_name) {
            Some(other) => Err(Misuse::SharedType {
                one: schema.path(anchor.node),
                other: schema.path(other),
            }
            .error()),
            None => Ok(()),
        }
    }

    fn run(
        &self,
        source: &Source<'_>,
        writer: Option<&mut dyn io::Write>,
    ) -> Result<Outcome<Vec<u8>>, Error> {
        self.drive(source, writer, write_document)
    }

    /// Finds the top of the document in `source`, and has `write` write it in a new pass.
    pub(crate) fn drive<T>(
        &self,
        source: &Source<'_>,
        writer: Option<&mut dyn io::Write>,
        write: impl for<'s> FnOnce(&mut Pass<'s, '_>, NodeId, &'s dyn Object, Framing) -> Fallible<T>,
    ) -> Result<Outcome<T>, Error> {
        let (anchor, object) = source.parts();
        let reshaped = self.reshaped(anchor, object)?;
        let object = reshaped.as_ref().map_or(object, |tree| &tree.root);
        let schema = &*anchor.schema;
        let nothing = Dynamic::default();
        let (base, node, object) = match &self.parent {
            None => {
                self.check_name_is_known(anchor)?;
                (InstanceIdentifier::root(), anchor.node, object)
            }
            Some(parent) => {
                let (base, nodes) = resolve(schema, schema.root_of(anchor.node), parent)?;
                let depth = depth_of(anchor, &nodes, &base)?;
                let node = nodes.last().copied().unwrap_or(anchor.node);
                match reflect::descend(schema, object, &nodes[depth..], &base.steps()[depth..]) {
                    Some(Instance::Object(inner)) => (base, node, inner),
                    _ if schema[node].is_plain_container() => (base, node, &nothing as &dyn Object),
                    _ => {
                        return Err(Misuse::NothingAtParent { path: base }.error());
                    }
                }
            }
        };
        let mut pass = Pass::new(schema, self, writer);
        let framing = if self.parent.is_some() {
            Framing::Subtree
        } else {
            Framing::Value
        };
        let mut written = write(&mut pass, node, object, framing);
        if schema[node].kind == NodeKind::List {
            pass.notes.leave_entry(0, &mut written, node, || {
                reflect::selector_of(schema, node, &Instance::Object(object), 0)
            });
        }
        pass.finish(written, &base)
    }
}
