//! What the schema does not describe: the content of anydata, unknown elements and envelopes.

use yang_schema::__private::quoted;
use yang_schema::{NodeId, NodeKind};

use super::attributes::store;
use super::{Top, XmlReader};
use crate::codec::notes::{Note, Step};
use crate::codec::remote;
use crate::codec::session::Filling;
use crate::codec::xml::cursor::{Attribute, Tag};
use crate::codec::xml::{NETCONF, NMDA, NOTIFICATION, RESTCONF, YANG};
use crate::error::shown;
use crate::reflect::raw::{Raw, XmlNode};
use crate::reflect::{Anydata, Target};

impl<'s, 'a> XmlReader<'_, 's, 'a> {
    /// Reads an anydata or anyxml: typed if its content fits the schema, and else as it is.
    #[cold]
    pub(super) fn content(
        &mut self,
        tag: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        index: usize,
    ) -> Step<()> {
        let member = &filling.layout.members[index];
        let own = self.annotations(tag, member.node)?;
        let is_anydata = self.session.schema[member.node].kind == NodeKind::Anydata;
        let content = self.read_content(tag, is_anydata)?;
        if is_anydata
            && matches!(content.raw(), Some(Raw::Xml(nodes)) if nodes.iter().any(|node| matches!(node, XmlNode::Text(_))))
        {
            return self
                .session
                .skip("bad-element", member.node, tag.offset, || {
                    "anydata holds elements, not text".to_owned()
                });
        }
        let attributes = if is_anydata {
            Vec::new()
        } else {
            self.kept_attributes(tag, &content)?
        };
        self.session
            .store_any(filling, index, content.with_attributes(attributes));
        store(filling.object, &Target::member(member.name()), own);
        Ok(())
    }

    fn read_content(&mut self, tag: &Tag<'a>, is_anydata: bool) -> Step<Anydata> {
        let mut ahead = None;
        let typed = self.session.attempt(|session, object| {
            let mut reader = XmlReader {
                session,
                cursor: self.cursor.clone(),
                edit_attributes: false,
            };
            let mut filling = reader.session.enter(NodeId::ROOT, object, tag.offset)?;
            let read = reader.children(tag, &mut filling, Top::Content);
            reader.session.leave(&mut filling, read, tag.offset, None)?;
            ahead = Some(reader.cursor);
            Ok(())
        });
        let misfit = typed.as_ref().err().cloned();
        let content = typed
            .ok()
            .map(Anydata::from)
            .filter(|content| is_anydata || (content.raw().is_none() && !content.is_empty()));
        if let Some((content, ahead)) = content.zip(ahead) {
            self.cursor = ahead;
            return Ok(content);
        }
        let nodes = self.cursor.capture_content(tag, self.session.depth)?;
        Ok(Anydata::new(None, (!nodes.is_empty()).then_some(Raw::Xml(nodes))).with_misfit(misfit))
    }

    /// An element that names no member: an envelope, a member that lacks its namespace, or
    /// something unknown. Only the second is left to be read, as the member returned.
    #[cold]
    pub(super) fn other_element(
        &mut self,
        tag: &Tag<'a>,
        parent: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        top: Top,
    ) -> Step<Option<usize>> {
        if top == Top::Document && self.envelope(tag, filling)? {
            return Ok(None);
        }
        let schema = self.session.schema;
        let namespace = self.cursor.namespace(tag).shared();
        if top != Top::Content
            && (namespace.is_empty() || namespace == self.cursor.namespace(parent).shared())
        {
            let own = filling
                .layout
                .find(tag.name, 0)
                .filter(|_| !schema[filling.node].kind.is_root());
            // It follows from the parent's lacking its namespace, which has had its warning.
            if own.is_some()
                && top == Top::No
                && namespace == self.cursor.namespace(parent).shared()
            {
                return Ok(own);
            }
            let fits = |node| own.is_none_or(|own| filling.layout.members[own].node == node);
            if let Some(index) = self
                .session
                .mend_name(filling, tag.name, tag.name, fits, tag.offset)?
            {
                return Ok(Some(index));
            }
        }
        let element = self.cursor.capture(tag, self.session.depth)?;
        let detail = |like| {
            let place = if namespace.is_empty() {
                " with no namespace".to_owned()
            } else {
                format!(" in the namespace {}", quoted(&namespace))
            };
            match &element.children[..] {
                [XmlNode::Text(text)] => {
                    format!("{place}, with the value {}", shown(schema, like, text))
                }
                _ => place,
            }
        };
        if (top == Top::Content
            || self
                .session
                .unknown(filling.node, tag.name, detail, tag.offset)?)
            && let Raw::Xml(nodes) = filling
                .object
                .meta_mut()
                .raw_mut()
                .get_or_insert(Raw::Xml(Vec::new()))
        {
            nodes.push(XmlNode::Element(Box::new(element)));
        }
        Ok(None)
    }

    /// Reads an element of what NETCONF and RESTCONF put around data, if `tag` starts one.
    pub(super) fn envelope(&mut self, tag: &Tag<'a>, filling: &mut Filling<'s, '_>) -> Step<bool> {
        let depth = self.session.depth;
        let is_message = self.session.request.body.is_some();
        match (&*self.cursor.namespace(tag).namespace, tag.name) {
            (NETCONF | "", "rpc-error") | (RESTCONF, "errors") => {
                let element = self.cursor.capture(tag, depth)?;
                self.session
                    .envelope
                    .remote
                    .extend(remote::from_xml(self.session.schema, &element));
                return Ok(true);
            }
            (NETCONF | "", "ok") => return self.cursor.skip(tag, depth).map(|()| true),
            (NOTIFICATION, "eventTime") if is_message => {
                self.session.envelope.event_time = self
                    .cursor
                    .text(tag, depth)?
                    .map(|text| text.trim_ascii().to_owned());
                return Ok(true);
            }
            (NETCONF | "", "rpc-reply" | "data" | "config") | (NMDA | RESTCONF, "data") => {}
            (NETCONF, "rpc") | (YANG, "action") | (NOTIFICATION, "notification") if is_message => {}
            (NETCONF, "rpc") | (NOTIFICATION, "notification") => {
                return Err(Note::data(
                    "unknown-element",
                    filling.node,
                    format!("<{}> is not data; read the document as a message", tag.name),
                )
                .at(tag.offset));
            }
            _ => return Ok(false),
        }
        for Attribute { qualified, value } in self.cursor.attributes(tag)? {
            if qualified == "message-id" {
                self.session.envelope.message_id = Some(value.into_owned());
            } else if tag.name == "rpc" {
                // A server is to send these back (RFC 6241 4.1).
                let message = format!("the attribute {} of <rpc> is not kept", quoted(qualified));
                let note = || Note::data("unknown-attribute", filling.node, message).at(tag.offset);
                self.session.warn(filling.node, "attribute", note)?;
            }
        }
        self.session.depth = depth
            .checked_sub(1)
            .ok_or_else(|| Note::too_deep(tag.offset))?;
        let read = self.children(tag, filling, Top::Document);
        self.session.depth = depth;
        read.map(|()| true)
    }
}
