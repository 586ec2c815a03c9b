//! Writing XML.

use yang_schema::__private::{Ip, Names, Scalar, Value};
use yang_schema::{IdentityId, ModuleId, NodeId, Schema, Step, TypeId};

use super::values::{first_reading, modules_of, value_text};
use crate::encode::{Brackets, Checked, Contents, Encoder, Pass, Simple, Sink};

use crate::error::Fallible;
use crate::format::annotations::Attribute;
use crate::format::{Format, Framing};
use crate::prepared::Prepared;
use crate::reflect::Anydata;
use crate::syntax::xml::{XmlNode, XmlText, elements, prefixes_in};
use crate::syntax::{Layout, Output, Raw};

#[derive(Default)]
pub(crate) struct XmlSink {
    pub text: XmlText,
    /// Attributes for the next element that starts.
    pub extra: Vec<(Attribute<'static>, Extra)>,
    /// Whether an element with no attributes may be written from its prepared name.
    writes_bare_tags: bool,
}

/// The value of an attribute of `<edit-config>`.
pub(crate) enum Extra {
    /// A word of the protocol.
    Word(&'static str),
    /// An entry of the leaf-list whose element this is.
    Value(Scalar<'static>),
    Predicates(Step),
}

/// An element whose children are being written.
#[derive(Clone, Copy)]
pub(crate) struct XmlObject {
    node: NodeId,
    /// The module of the default namespace inside it, if children can rely on that.
    default: Option<ModuleId>,
    /// How to leave the scope of its declarations. `None` if it has a bare tag.
    scope: Option<usize>,
}

impl XmlObject {
    /// Stands for an element that is not data, such as `<config>`.
    pub fn outside() -> Self {
        Self {
            node: NodeId::ROOT,
            default: None,
            scope: None,
        }
    }
}

impl XmlSink {
    pub fn new(options: &Encoder) -> Self {
        Self {
            writes_bare_tags: options.layout == Layout::Compact && options.takes_shortcuts,
            ..Self::continuing(XmlText::new(options.layout))
        }
    }

    /// A sink that writes on in some text.
    pub fn continuing(text: XmlText) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    /// Opens the element of `node`, for a caller that walks the tree itself and ends it with
    /// `close_object`.
    pub fn open_element(
        &mut self,
        pass: &mut Pass<'_, '_>,
        parent: &XmlObject,
        node: NodeId,
    ) -> Fallible<XmlObject> {
        self.open(pass, parent.default, node, &[])
    }

    #[inline]
    fn is_bare(&self, outer: Option<ModuleId>, member: &Prepared) -> bool {
        self.writes_bare_tags
            && !member.is_qualified
            && outer == Some(member.module)
            && self.extra.is_empty()
    }

    /// Writes the element of an identity, where no prefix is in scope. What follows its name is then
    /// always the same, and is made once.
    #[inline(never)]
    fn bare_identity(&mut self, pass: &Pass<'_, '_>, member: &Prepared, id: IdentityId) -> bool {
        if self.text.scope() > 0 {
            return false;
        }
        let schema = pass.schema;
        let rest = pass.tables.xml_identity(id).get_or_init(|| {
            let mut tag = XmlText::default();
            let value = Value::Identity(schema[id].qualified.clone());
            let text = value_text(&mut tag, &value, &modules_of(schema));
            [&tag.out.into_string(), ">", &text].concat().into()
        });
        self.text.out.extend(["<", member.name.as_str(), rest]);
        self.text.bare_end(&member.name);
        true
    }

    #[inline(never)]
    fn open(
        &mut self,
        pass: &mut Pass<'_, '_>,
        outer: Option<ModuleId>,
        node: NodeId,
        annotations: &[Checked<'_>],
    ) -> Fallible<XmlObject> {
        let scope = Some(self.text.scope());
        self.start(pass, outer, node, annotations)?;
        self.text.open();
        let default = Some(pass.schema[node].module);
        Ok(XmlObject {
            node,
            default,
            scope,
        })
    }

    /// Writes a start tag but for its `>`, where the default namespace is that of `outer`.
    #[inline]
    fn start(
        &mut self,
        pass: &mut Pass<'_, '_>,
        outer: Option<ModuleId>,
        node: NodeId,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        self.start_name(pass.schema, outer, node);
        if self.extra.is_empty() && annotations.is_empty() {
            return Ok(());
        }
        self.attributes(pass, node, annotations)
    }

    #[inline]
    fn start_name(&mut self, schema: &Schema, outer: Option<ModuleId>, node: NodeId) {
        let module = schema[node].module;
        let namespace = (outer != Some(module)).then(|| schema[module].namespace.as_str());
        self.text.start(&schema[node].name, namespace);
    }

    /// Starts the element around kept `nodes`. The prefixes that they had from outside are declared
    /// here once, so that each of them need not declare its own.
    fn start_around(
        &mut self,
        schema: &Schema,
        outer: Option<ModuleId>,
        node: NodeId,
        nodes: &[XmlNode],
    ) {
        self.start_name(schema, outer, node);
        if let Some(first) = elements(nodes).next() {
            self.text
                .declare_from(first.outer_scope(), prefixes_in(nodes));
        }
    }
}

/// The place of a member is the module of the default namespace around it, if that is known.
impl Sink for XmlSink {
    type Object = XmlObject;
    type Place = Option<ModuleId>;

    /// RFC 7950 7.8.5
    const KEYS_FIRST: bool = true;

    #[inline]
    fn format(&self) -> Format {
        Format::Xml
    }

    #[inline]
    fn name(
        &mut self,
        _: &Pass<'_, '_>,
        object: &mut XmlObject,
        _: &Prepared,
    ) -> Fallible<Self::Place> {
        Ok(object.default)
    }

    fn unknown(&mut self, pass: &Pass<'_, '_>, object: &mut XmlObject, members: &Raw) {
        let schema = pass.schema;
        let default = (object.node != NodeId::ROOT)
            .then(|| schema[schema[object.node].module].namespace.as_str());
        self.text.kept(members.nodes(), default);
    }

    #[inline]
    fn value(
        &mut self,
        pass: &mut Pass<'_, '_>,
        outer: Self::Place,
        member: &Prepared,
        ty: TypeId,
        scalar: &Scalar<'_>,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        let schema = pass.schema;
        let node = member.node;
        if let Value::Ip(ip @ Ip { zone: None, .. }) = &scalar.value
            && annotations.is_empty()
        {
            let hex_only = schema.is_hex_only(ty);
            if self.simple(pass, outer, member, Simple::Address { ip, hex_only }) {
                return Ok(());
            }
        }
        let scope = self.text.scope();
        self.start(pass, outer, node, annotations)?;
        let text = self.typed_text(pass, node, schema, ty, &scalar.value);
        self.text.end_with_text(&schema[node].name, &text);
        self.text.leave_scope(scope);
        Ok(())
    }

    fn read_back(
        &self,
        pass: &Pass<'_, '_>,
        node: NodeId,
        scalar: &Scalar<'_>,
    ) -> Option<Scalar<'static>> {
        let schema = pass.schema;
        let ty = schema[node].value_type();
        let mut trial = XmlText::default();
        trial.prefixes.clone_from(&self.text.prefixes);
        let text = match &scalar.value {
            value @ (Value::Identity(_) | Value::Instance(_)) => {
                value_text(&mut trial, value, &modules_of(schema))
            }
            value => schema.text(schema.member_type(ty, scalar.member), value),
        };
        let resolve = |prefix: Option<&str>| match prefix {
            Some(prefix) => schema.module_by_namespace(trial.prefixes.namespace_of(prefix)?),
            None => Some(schema[node].module),
        };
        first_reading(schema, ty, &text, Names::Prefixes(&resolve))
            .ok()
            .map(Scalar::into_owned)
    }

    #[inline(always)]
    fn simple(
        &mut self,
        pass: &Pass<'_, '_>,
        outer: Self::Place,
        member: &Prepared,
        value: Simple<'_>,
    ) -> bool {
        let Some(name) = member.name.short().filter(|_| self.is_bare(outer, member)) else {
            return false;
        };
        if let Simple::Identity { id, .. } = value {
            return self.bare_identity(pass, member, id);
        }
        let mut room = self.text.out.room();
        name.write_xml_tag(&mut room, b'<');
        value.write(&mut room, b"");
        room.byte(b'<');
        name.write_xml_tag(&mut room, b'/');
        true
    }

    #[inline(always)]
    fn simple_leaf(
        &mut self,
        pass: &Pass<'_, '_>,
        object: &mut XmlObject,
        member: &Prepared,
        value: Simple<'_>,
    ) -> bool {
        self.simple(pass, object.default, member, value)
    }

    #[inline]
    fn pending(&mut self) -> Option<&mut Output> {
        Some(&mut self.text.out)
    }
}

impl Brackets for XmlSink {
    fn bare_top(&self, schema: &Schema, node: NodeId, framing: Framing) -> Option<XmlObject> {
        (framing == Framing::Subtree || schema[node].kind.is_root()).then(XmlObject::outside)
    }

    fn open_top(
        &mut self,
        pass: &mut Pass<'_, '_>,
        _: Framing,
        annotations: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<XmlObject> {
        self.open(pass, None, contents.node, annotations)
    }

    #[inline(always)]
    fn open_object(
        &mut self,
        pass: &mut Pass<'_, '_>,
        outer: Self::Place,
        member: &Prepared,
        annotations: &[Checked<'_>],
        _: &Contents<'_>,
    ) -> Fallible<XmlObject> {
        if !(annotations.is_empty() && self.is_bare(outer, member)) {
            return self.open(pass, outer, member.node, annotations);
        }
        self.text.bare_start(&member.name);
        Ok(XmlObject {
            node: member.node,
            default: outer,
            scope: None,
        })
    }

    #[inline(always)]
    fn close_object(&mut self, pass: &Pass<'_, '_>, object: XmlObject, member: Option<&Prepared>) {
        match (object.scope, member) {
            (Some(scope), _) => {
                self.text.close(&pass.schema[object.node].name);
                self.text.leave_scope(scope);
            }
            (None, Some(member)) => self.text.bare_end(&member.name),
            (None, None) => {}
        }
    }

    fn open_content(
        &mut self,
        pass: &mut Pass<'_, '_>,
        outer: Self::Place,
        member: &Prepared,
        annotations: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<XmlObject> {
        let schema = pass.schema;
        let scope = Some(self.text.scope());
        self.start_around(
            schema,
            outer,
            member.node,
            contents.unknown.map_or(&[], Raw::nodes),
        );
        self.attributes(pass, member.node, annotations)?;
        self.text.open();
        // What is inside may be of another schema, whose modules have other numbers.
        Ok(XmlObject {
            node: member.node,
            default: None,
            scope,
        })
    }

    fn opaque(
        &mut self,
        pass: &mut Pass<'_, '_>,
        outer: Self::Place,
        member: &Prepared,
        anyxml: &Anydata,
        raw: &Raw,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        let schema = pass.schema;
        let node = member.node;
        let scope = self.text.scope();
        let (name, default) = match anyxml.own_element() {
            Some(own) => {
                self.check_own_attributes(node, own, annotations)?;
                self.start_as_read(schema, outer, node, own, raw.nodes())
            }
            None => {
                self.start_around(schema, outer, node, raw.nodes());
                (
                    schema[node].name.as_str(),
                    schema[member.module].namespace.as_str(),
                )
            }
        };
        self.attributes(pass, node, annotations)?;
        self.text.open();
        self.text.verbatim(raw.nodes(), Some(default));
        self.text.close(name);
        self.text.leave_scope(scope);
        Ok(())
    }
}
