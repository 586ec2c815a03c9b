//! Noting what is wrong with a document, and what a lenient decoder does about it.

use yang_schema::__private::{Fault, Names, Scalar, Value};
use yang_schema::NodeId;

use super::mend::{Mended, mend};
use super::{Filling, Level, Session};
use crate::error::problem::{BadContent, Excess, Misfit, Problem, Remedy, Spelling, Unknown};
use crate::error::{Advice, Fallible, Note};
use crate::format::{Format, Framing};
use crate::rules::{self, Content};
use crate::syntax::{Item, Raw};

/// What becomes of a member that the schema lacks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    Kept,
    Skipped,
}

/// The flaw that will be a strict decoder's error.
pub(super) struct FirstFlaw {
    /// Its position among the notes.
    pub note: usize,
    /// Lenient mode, if that mends it.
    pub advice: Option<Advice>,
}

impl Session<'_> {
    /// Notes something that only a lenient decoder lets pass, and what that does about it.
    #[cold]
    pub fn flaw(
        &mut self,
        node: NodeId,
        offset: usize,
        problem: impl Into<Problem>,
        remedy: Remedy,
    ) -> Fallible<()> {
        if self.is_lenient {
            return self.warn(Note::about(node, problem).at(offset).with_remedy(remedy));
        }
        match &mut self.first_flaw {
            Some(FirstFlaw {
                advice: Some(advice),
                ..
            }) if remedy.loses_data() => *advice = Advice::LenientInPart,
            Some(_) => {}
            None => {
                self.first_flaw = Some(FirstFlaw {
                    note: self.notes.len(),
                    advice: (!remedy.loses_data()).then_some(Advice::Lenient),
                });
                self.notes.push(Note::about(node, problem).at(offset));
            }
        }
        Ok(())
    }

    /// A flaw that is skipped.
    #[cold]
    pub fn skip(
        &mut self,
        node: NodeId,
        offset: usize,
        problem: impl Into<Problem>,
    ) -> Fallible<()> {
        self.flaw(node, offset, problem, Remedy::Skipped)
    }

    /// Notes something that is a warning to any decoder.
    #[cold]
    pub fn warn(&mut self, note: Box<Note>) -> Fallible<()> {
        self.notes.add(note);
        match self.limits.warnings {
            limit if self.notes.len() > limit => Err(Note::new(Excess::Warnings { limit })),
            _ => Ok(()),
        }
    }

    /// Notes a value that its type refused, and gives its meaning if it has just one.
    #[cold]
    pub(super) fn mend(
        &mut self,
        node: NodeId,
        written: &Item<'_>,
        names: Names<'_>,
        fault: Fault,
        offset: usize,
    ) -> Fallible<Option<Scalar<'static>>> {
        // The tree will be thrown away, and it is settled what lenient mode would make of it.
        if self
            .first_flaw
            .as_ref()
            .is_some_and(|first| first.advice != Some(Advice::Lenient))
        {
            return Ok(None);
        }
        let (remedy, value) =
            match mend(self.schema, self.schema[node].value_type(), written, names) {
                Mended::Value(value) => (Remedy::ReadAs(value.value.to_string()), Some(value)),
                Mended::Absent => (Remedy::ReadAsAbsent, None),
                Mended::Ambiguous(meanings) => (Remedy::SkippedAsAmbiguous(meanings), None),
                Mended::No => (Remedy::Skipped, None),
            };
        let text = written.brief().into_owned();
        self.flaw(node, offset, Misfit::BadText { text, fault }, remedy)?;
        Ok(value)
    }

    /// Hands `scalar` back, after a warning if one is wanted for how it was written.
    #[inline]
    pub(super) fn note_if_not_canonical<'v>(
        &mut self,
        node: NodeId,
        written: &Item<'_>,
        scalar: Scalar<'v>,
        offset: usize,
    ) -> Fallible<Scalar<'v>> {
        if self.warns_non_canonical
            && let Item::Text(written) | Item::Number(written) = written
        {
            self.compare_with_canonical(node, written, &scalar, offset)?;
        }
        Ok(scalar)
    }

    #[cold]
    fn compare_with_canonical(
        &mut self,
        node: NodeId,
        written: &str,
        scalar: &Scalar<'_>,
        offset: usize,
    ) -> Fallible<()> {
        let ty = self
            .schema
            .member_type(self.schema[node].value_type(), scalar.member);
        let canonical = self.schema.text(ty, &scalar.value);
        // Names have no canonical form.
        if canonical == written || matches!(scalar.value, Value::Identity(_) | Value::Instance(_)) {
            return Ok(());
        }
        let problem = Misfit::NonCanonical {
            written: written.to_owned(),
            canonical: canonical.into_owned(),
        };
        self.warn(Note::about(node, problem).at(offset))
    }

    /// The member that a wrongly qualified name can only mean. `name` is `written` without its
    /// module, and `fits` narrows the members of that name down.
    #[cold]
    pub fn mend_name(
        &mut self,
        filling: &Filling<'_, '_>,
        written: &str,
        name: &str,
        fits: impl Fn(NodeId) -> bool,
        offset: usize,
    ) -> Fallible<Option<usize>> {
        let members = filling.layout.members.iter().enumerate();
        let mut found = members
            .filter(|(_, member)| self.schema[member.node].name == name && fits(member.node));
        let (Some((index, member)), None) = (found.next(), found.next()) else {
            return Ok(None);
        };
        let is_top_of_subtree =
            self.framing == Framing::Subtree && filling.node == self.anchor.node;
        let right = match self.format {
            Format::Xml => Spelling::InNamespace,
            _ if member.is_qualified || is_top_of_subtree => Spelling::WithModule,
            _ => Spelling::WithoutModule,
        };
        let written = written.to_owned();
        self.flaw(
            member.node,
            offset,
            Misfit::Misspelt { written, right },
            Remedy::ReadAsMeant,
        )?;
        Ok(Some(index))
    }

    /// Whether an element in a namespace that no module has may be taken for a member of `parent`.
    /// It is not where unknown members are expected.
    pub fn mends_foreign_namespace(&self, parent: NodeId) -> bool {
        !self.keeps_unknown
            && !self.schema[parent].mount_point
            && (self.is_lenient || self.wanted.is_none())
    }

    /// Notes a member that the schema of `parent` lacks, and decides what becomes of it.
    #[cold]
    pub fn unknown(
        &mut self,
        parent: NodeId,
        level: Level,
        member: Unknown,
        offset: usize,
    ) -> Fallible<Fate> {
        let schema = self.schema;
        // A derived struct skips what it does not know, but must not skip its own data.
        if parent == self.anchor.node
            && self.framing == Framing::Value
            && member.written.contains(':')
            && (schema.lineage(parent).iter())
                .any(|&node| schema.qualified_name(node) == member.written)
        {
            let written = member.written;
            return Err(Note::about(parent, Misfit::OwnAncestor { written }).at(offset));
        }
        if self.wanted.is_some() {
            return Ok(Fate::Skipped);
        }
        if level == Level::Content || schema[parent].mount_point {
            return Ok(Fate::Kept);
        }
        let is_foreign = |namespace: &str| {
            !namespace.is_empty() && schema.module_by_namespace(namespace).is_none()
        };
        let problem = match member.namespace.as_deref() {
            Some(namespace) if is_foreign(namespace) => Misfit::UnknownNamespace { member },
            _ => Misfit::UnknownMember { member },
        };
        if self.keeps_unknown {
            let note = Note::about(parent, problem)
                .at(offset)
                .with_remedy(Remedy::Kept);
            self.warn(note).map(|()| Fate::Kept)
        } else {
            self.skip(parent, offset, problem).map(|()| Fate::Skipped)
        }
    }

    /// Keeps a member that the schema lacks, if it could be written back.
    #[cold]
    pub fn keep(
        &mut self,
        filling: &mut Filling<'_, '_>,
        member: Raw,
        offset: usize,
    ) -> Fallible<()> {
        if let Err(problem) = rules::check_content(&member, Content::Opaque) {
            return self.skip(filling.node, offset, problem);
        }
        for (key, _) in member.pairs().unwrap_or_default() {
            let name = key.brief().into_owned();
            if !filling
                .rare
                .get_or_insert_default()
                .kept
                .insert(name.clone())
            {
                return self.skip(filling.node, offset, BadContent::RepeatedMember { name });
            }
        }
        match filling.object.meta_mut().raw_mut() {
            Some(others) => others.extend(member),
            none => *none = Some(member),
        }
        Ok(())
    }
}
