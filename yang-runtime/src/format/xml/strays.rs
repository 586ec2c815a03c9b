//! What stands among the members of an element, and is not spelt as one of them.

use yang_schema::NodeId;

use super::source::{Classified, Open, XmlSource, member};
use crate::decode::{Fate, Filling, Level, Session};
use crate::error::Fallible;
use crate::error::problem::{Malformed, Misfit, Remedy, Standalone, Unknown};
use crate::syntax::Raw;
use crate::syntax::xml::{Keep, Tag, XmlNode, trim_blanks};

impl<'a> XmlSource<'_, 'a> {
    #[cold]
    pub(super) fn stray_text(
        &self,
        session: &mut Session<'_>,
        parent: &Open<'a>,
        node: NodeId,
        text: &str,
    ) -> Fallible<()> {
        let offset = self
            .cursor
            .offset()
            .saturating_sub(text.trim_ascii_start().len());
        if parent.level == Level::Document {
            return Err(Malformed::XmlText.at(offset));
        }
        let text = trim_blanks(text).to_owned();
        session.skip(node, offset, Misfit::TextAmongElements { text })
    }

    /// An element that names no member: an envelope, a member that lacks its namespace, or
    /// something unknown.
    #[cold]
    pub(super) fn other_element(
        &mut self,
        session: &mut Session<'_>,
        parent: &Open<'a>,
        filling: &mut Filling<'_, '_>,
        tag: Tag<'a>,
    ) -> Classified<'a> {
        if parent.level == Level::Document
            && let Some(envelope) = self.envelope_of(session, &tag)
        {
            return self.envelope(session, envelope, tag, &parent.tag, filling.node);
        }
        if let Some(index) = self.misspelt(session, parent, filling, &tag)? {
            return Ok(Some(member(index, tag)));
        }
        let namespace = self.cursor.namespace(&tag).to_owned();
        let element = self
            .cursor
            .capture(&tag, &parent.tag, Keep::Data, session.depth)?;
        let unknown = Unknown {
            written: tag.name.to_owned(),
            namespace: Some(namespace),
            value: matches!(element.children[..], [XmlNode::Text(_)]).then(|| element.text()),
            lacks_sid_file: false,
            is_in_reply: parent.level == Level::Document && parent.tag.name == "rpc-reply",
        };
        if session.unknown(filling.node, parent.level, unknown, tag.offset)? == Fate::Kept {
            session.keep(
                filling,
                Raw::Xml(vec![XmlNode::Element(Box::new(element))]),
                tag.offset,
            )?;
        }
        Ok(None)
    }

    /// The member that an element can only mean, if it has no namespace, merely its parent's, or one
    /// that no module has.
    fn misspelt(
        &self,
        session: &mut Session<'_>,
        parent: &Open<'a>,
        filling: &mut Filling<'_, '_>,
        tag: &Tag<'a>,
    ) -> Fallible<Option<usize>> {
        let namespace = self.cursor.namespace(tag);
        let is_inherited = namespace == self.cursor.namespace(&parent.tag);
        if parent.level == Level::Content {
            return Ok(None);
        }
        if !namespace.is_empty() && !is_inherited {
            return self.in_foreign_namespace(session, filling, tag);
        }
        let own = filling
            .layout
            .find(tag.name, 0)
            .filter(|_| !self.schema[filling.node].kind.is_root());
        // It follows from the parent's lacking its namespace, which has had its warning.
        if own.is_some() && parent.level == Level::Inner && is_inherited {
            return Ok(own);
        }
        let fits = |node| own.is_none_or(|own| filling.layout.members[own].node == node);
        session.mend_name(filling, tag.name, tag.name, fits, tag.offset)
    }

    fn in_foreign_namespace(
        &self,
        session: &mut Session<'_>,
        filling: &mut Filling<'_, '_>,
        tag: &Tag<'a>,
    ) -> Fallible<Option<usize>> {
        if tag.number.is_some() || !session.mends_foreign_namespace(filling.node) {
            return Ok(None);
        }
        let members = filling.layout.members.iter().enumerate();
        let mut named = members.filter(|(_, member)| self.schema[member.node].name == tag.name);
        let (Some((index, _)), None) = (named.next(), named.next()) else {
            return Ok(None);
        };
        // Beside the real member, it is more likely a vendor's addition of the same name.
        if filling.has_for_certain(index) {
            return Ok(None);
        }
        let member = Unknown {
            written: tag.name.to_owned(),
            namespace: Some(self.cursor.namespace(tag).to_owned()),
            ..Unknown::default()
        };
        let problem = Misfit::UnknownNamespace { member };
        session.flaw(filling.node, tag.offset, problem, Remedy::ReadAsMeant)?;
        filling.note_guess(index, tag.offset);
        Ok(Some(index))
    }
}
