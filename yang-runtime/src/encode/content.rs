//! How the driver writes an anydata or anyxml.

use std::borrow::Cow;

use yang_schema::{InstanceIdentifier, NodeId};

use super::driver::NOTHING;
use super::{Brackets, Checked, Contents, Writer};
use crate::error::problem::{Loss, Tag, Uncarriable};
use crate::error::{Fallible, Note};
use crate::format::{Format, untyped};
use crate::prepared::Prepared;
use crate::reflect::{Anydata, DataTree};
use crate::rules::{self, Content};
use crate::syntax::Raw;

impl<S: Brackets> Writer<'_, '_, '_, S> {
    #[cold]
    pub(super) fn content(
        &mut self,
        place: S::Place,
        member: &Prepared,
        content: &Anydata,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        let node = member.node;
        let format = self.sink.format();
        let rules = Content::of(member.kind);
        let raw = self.untyped_part(node, content, rules)?;
        let whole = match (rules, content.tree()) {
            (Content::Modelled, _) => None,
            (Content::Opaque, Some(_)) => content.verbatim().filter(|_| format == Format::Xml),
            (Content::Opaque, None) => Some(raw.as_deref().unwrap_or(untyped::nothing(format))),
        };
        match whole {
            Some(whole) => self
                .sink
                .opaque(self.pass, place, member, content, whole, annotations),
            None => {
                self.members_of_content(place, member, content.tree(), raw.as_deref(), annotations)
            }
        }
    }

    /// The part of `content` that has no schema, in the encoding of the sink.
    fn untyped_part<'c>(
        &mut self,
        node: NodeId,
        content: &'c Anydata,
        rules: Content,
    ) -> Fallible<Option<Cow<'c, Raw>>> {
        let format = self.sink.format();
        if format != Format::Xml || rules == Content::Modelled {
            for (name, _) in content.attributes() {
                self.pass.lose(node, Loss::Attribute { name })?;
            }
        }
        let converted = untyped::convert(content, format, rules);
        let Some(raw) = converted.map_err(|problem| Note::about(node, problem))? else {
            return Ok(None);
        };
        if rules == Content::Modelled && matches!(raw, Cow::Owned(_)) {
            self.pass.lose(node, Loss::UntypedValues)?;
        }
        rules::check_content(&raw, rules).map_err(|problem| Note::about(node, problem))?;
        Ok(Some(raw))
    }

    fn members_of_content(
        &mut self,
        place: S::Place,
        member: &Prepared,
        tree: Option<&DataTree>,
        unknown: Option<&Raw>,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        let contents = Contents {
            schema: tree.map_or(self.pass.schema, DataTree::schema),
            node: tree.map_or(NodeId::ROOT, DataTree::node),
            object: tree.map_or(&*NOTHING, |tree| &tree.root),
            meta: None,
            unknown,
        };
        let mut open = self
            .sink
            .open_content(self.pass, place, member, annotations, &contents)?;
        if let Some(tree) = tree {
            self.typed_part(&mut open, member.node, tree)?;
        }
        if let Some(unknown) = unknown {
            self.sink.unknown(self.pass, &mut open, unknown);
        }
        self.sink.close_object(self.pass, open, Some(member));
        Ok(())
    }

    /// Writes the tree in the anydata `node` with a pass of its own, as it may have another schema.
    fn typed_part(&mut self, open: &mut S::Object, node: NodeId, tree: &DataTree) -> Fallible<()> {
        let mut pass = self.pass.for_content(tree.schema());
        let mut inner = Writer {
            pass: &mut pass,
            sink: std::mem::take(&mut self.sink),
        };
        let written = inner.children(open, tree.node(), &tree.root);
        self.sink = inner.sink;
        let outcome = pass
            .finish(written, &InstanceIdentifier::root())
            .map_err(|error| {
                let inner = Box::new(error.into_first());
                Note::about(node, Uncarriable::Content { inner })
            })?;
        for inner in outcome.warnings.into_iter().map(Box::new) {
            if inner.tag() == Tag::ReinterpretedValue.as_str() {
                self.pass
                    .remark(node, Loss::ReinterpretedInContent { inner });
            } else {
                self.pass.remark(node, Loss::InContent { inner });
            }
        }
        Ok(())
    }
}
