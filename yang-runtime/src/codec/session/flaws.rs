//! Noting what is wrong with a document, and what a lenient decoder does about it.

use std::hash::Hash;

use yang_schema::__private::{Fault, Member, Names, Scalar, Value, nearest, quoted, split_prefix};
use yang_schema::NodeId;

use super::{Filling, Session};
use crate::codec::Format;
use crate::codec::mend::{Mended, mend};
use crate::codec::notes::{Note, Step};
use crate::error::{ErrorKind, refusal, shown};
use crate::reflect::raw::Item;

impl<'s> Session<'s> {
    /// Notes something that only a lenient decoder lets pass, and what that does about it.
    #[cold]
    pub fn flaw(
        &mut self,
        node: NodeId,
        kind: impl Hash,
        remedy: &str,
        note: impl FnOnce() -> Box<Note>,
    ) -> Step<()> {
        if self.options.lenient {
            return self.warn(node, kind, || {
                let mut note = note();
                note.diagnostic.message += &format!("; {remedy}");
                note
            });
        }
        if self.first_flaw.is_none() {
            self.first_flaw = Some(self.notes.len());
            self.notes.add(node, "the first flaw", note);
        }
        Ok(())
    }

    /// A flaw that is skipped.
    #[cold]
    pub fn skip(
        &mut self,
        tag: &'static str,
        node: NodeId,
        offset: usize,
        message: impl FnOnce() -> String,
    ) -> Step<()> {
        self.flaw(node, tag, "skipped", || {
            Note::data(tag, node, message()).at(offset)
        })
    }

    #[cold]
    pub fn warn(
        &mut self,
        node: NodeId,
        kind: impl Hash,
        note: impl FnOnce() -> Box<Note>,
    ) -> Step<()> {
        self.notes.add(node, kind, note);
        match self.options.limits.warnings {
            limit if self.notes.len() > limit => Err(Note::new(
                ErrorKind::Limit,
                "too-big",
                format!("the document has more warnings than the limit of {limit}"),
            )),
            _ => Ok(()),
        }
    }

    /// Notes a value that its type refused, and mends it if it has one meaning.
    #[cold]
    pub fn refuse(
        &mut self,
        node: NodeId,
        item: &Item<'_>,
        names: Names<'_>,
        fault: Fault,
        offset: usize,
    ) -> Step<Option<Scalar<'static>>> {
        if self.first_flaw.is_some() {
            return Ok(None);
        }
        let schema = self.schema;
        let ty = self.schema[node].value_type();
        let mended = mend(schema, ty, item, names);
        let remedy = match &mended {
            Mended::Value(value) => format!("read as {}", shown(schema, node, &value.value.text())),
            Mended::Absent => "read as absent".to_owned(),
            Mended::Ambiguous(meanings) => {
                format!("skipped, as it could mean {}", meanings.join(" or "))
            }
            Mended::No => "skipped".to_owned(),
        };
        let is_strict = !self.options.lenient;
        self.flaw(node, std::mem::discriminant(&mended), &remedy, || {
            let error = schema.explain(ty, &item.brief(), fault);
            let mut note =
                Note::data("invalid-value", node, refusal(schema, node, &error)).at(offset);
            note.diagnostic.app_tag = error.app_tag().map(str::to_owned);
            // A warning must go on to say what was done.
            note.diagnostic.model_message = error
                .model_message()
                .filter(|_| is_strict)
                .map(str::to_owned);
            note
        })?;
        Ok(if let Mended::Value(value) = mended {
            Some(value)
        } else {
            None
        })
    }

    #[cold]
    pub fn check_canonical(
        &mut self,
        node: NodeId,
        written: &str,
        scalar: &Scalar<'_>,
        offset: usize,
    ) -> Step<()> {
        let schema = self.schema;
        let canonical = schema.text(
            schema.member_type(schema[node].value_type(), scalar.member),
            &scalar.value,
        );
        // Names have no canonical form.
        if canonical == written || matches!(scalar.value, Value::Identity(_) | Value::Instance(_)) {
            return Ok(());
        }
        self.warn(node, "non-canonical", || {
            let message = format!(
                "{} is not canonical; read as {}",
                shown(schema, node, written),
                shown(schema, node, &canonical)
            );
            Note::data("non-canonical-value", node, message).at(offset)
        })
    }

    /// The member that a wrongly qualified name can only mean. `fits` narrows them down by module.
    #[cold]
    pub fn mend_name(
        &mut self,
        filling: &Filling<'s, '_>,
        written: &str,
        name: &str,
        fits: impl Fn(NodeId) -> bool,
        offset: usize,
    ) -> Step<Option<usize>> {
        let schema = self.schema;
        let members = &filling.layout.members;
        let mut found = (0..members.len())
            .filter(|&index| schema[members[index].node].name == name && fits(members[index].node));
        let (Some(index), None) = (found.next(), found.next()) else {
            return Ok(None);
        };
        let node = members[index].node;
        let wanted = match self.options.format {
            Format::Xml => {
                format!("in the namespace {}", schema[schema[node].module].namespace)
            }
            _ if written.contains(':')
                && !members[index].name().contains(':')
                && (self.depth + 1 < self.options.limits.max_depth()
                    || !self.request.is_subtree) =>
            {
                format!("written \"{name}\"")
            }
            _ => format!("written \"{}\"", schema.qualified_name(node)),
        };
        self.flaw(node, "name", "read as such", || {
            Note::data(
                "unknown-element",
                node,
                format!("{} must be {wanted}", quoted(written)),
            )
            .at(offset)
        })?;
        Ok(Some(index))
    }

    /// Notes a member that the schema lacks, and tells whether to keep it. `detail` gets the node
    /// that decides whether its value is secret.
    #[cold]
    pub fn unknown(
        &mut self,
        parent: NodeId,
        written: &str,
        detail: impl FnOnce(NodeId) -> String,
        offset: usize,
    ) -> Step<bool> {
        let schema = self.schema;
        let format = self.options.format;
        // A derived struct skips what it does not know, but must not skip its own data.
        let is_around = |&node: &NodeId| schema.qualified_name(node) == written;
        if parent == self.request.anchor.node
            && !self.request.is_subtree
            && written.contains(':')
            && schema.lineage(parent).iter().any(is_around)
        {
            let message = format!(
                "expected the members of this node, found {} around them; read that as a type further up, with a parent if it has one",
                quoted(written)
            );
            return Err(Note::data("unknown-element", parent, message).at(offset));
        }
        if self.request.wanted.is_some() || schema[parent].mount_point {
            return Ok(self.request.wanted.is_none());
        }
        let note = |end: &str| {
            let members = &schema.layout(parent).members;
            let local = split_prefix(written).1;
            let near = nearest(
                local,
                members
                    .iter()
                    .map(|member| schema[member.node].name.as_str()),
            );
            let alike = members
                .iter()
                .filter(|member| Some(schema[member.node].name.as_str()) == near);
            let secret = alike
                .clone()
                .map(|member| member.node)
                .find(|&id| schema[id].sensitive);
            let spelling = |member: &Member| match &schema[member.node] {
                node if format == Format::Xml && (member.is_qualified || node.name == local) => {
                    format!(
                        "{} in {}",
                        quoted(&node.name),
                        schema[node.module].namespace
                    )
                }
                _ => quoted(member.name()),
            };
            let alike: Vec<_> = alike.map(spelling).collect();
            let hint = if alike.is_empty() {
                String::new()
            } else {
                format!("; did you mean {}?", alike.join(" or "))
            };
            let detail = detail(secret.unwrap_or(parent));
            let message = format!("unknown member {}{detail}{hint}{end}", quoted(written));
            Note::data("unknown-element", parent, message)
                .about("bad-element", local)
                .at(offset)
        };
        match self.options.keep_unknown {
            true => self.warn(parent, written, || note("; kept")).map(|()| true),
            false => self
                .flaw(parent, written, "skipped", || note(""))
                .map(|()| false),
        }
    }
}
