//! What a struct holds besides its fields: annotations, and members that its schema lacks.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::fmt;

use yang_schema::__private::{Scalar, Value};
use yang_schema::Node;

use crate::syntax::Raw;

/// The annotations (RFC 7952) of one container or list entry and of its leaves, and the unknown
/// members that a decoder was told to keep. It has the size of one pointer.
///
/// An annotation is named `module:name`, and its value is text in the form of RFC 7951. A member,
/// which is a child node, is named as in JSON: with its module only where that differs from its
/// parent's. Nothing is checked against the schema until an encoder writes it.
#[derive(Clone, Default)]
pub struct Meta(Option<Box<Inner>>);

#[derive(Clone, Debug, Default, PartialEq)]
struct Inner {
    annotations: BTreeMap<Target, Vec<Annotation>>,
    unknown: Option<Raw>,
}

/// What an annotation is attached to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Target {
    /// Empty for the object itself.
    pub member: String,
    /// The text of a leaf-list entry, and how many equal entries come before it. Unlike a
    /// position, this stays true when the list changes.
    pub entry: Option<(String, usize)>,
}

impl Target {
    pub const OWN: Self = Self {
        member: String::new(),
        entry: None,
    };

    pub fn member(member: &str) -> Self {
        Self {
            member: member.to_owned(),
            entry: None,
        }
    }

    pub fn entry(member: &str, text: &str, occurrence: usize) -> Self {
        Self {
            member: member.to_owned(),
            entry: Some((text.to_owned(), occurrence)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub name: String,
    /// Text, until a decoder or an encoder has checked it.
    pub value: Scalar<'static>,
}

impl PartialEq for Annotation {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.value.value.text() == other.value.value.text()
    }
}

impl Meta {
    /// Creates a `Meta` with no annotations and no unknown members.
    pub const fn new() -> Self {
        Self(None)
    }

    /// Returns `true` if there are no annotations and no unknown members.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0
            .as_ref()
            .is_none_or(|inner| inner.annotations.is_empty() && inner.unknown.is_none())
    }

    /// Returns the value of `annotation`, written `module:name`, on the container or list entry
    /// itself.
    pub fn get(&self, annotation: &str) -> Option<Cow<'_, str>> {
        self.text(&Target::OWN, annotation)
    }

    /// Returns the value of `annotation`, written `module:name`, on the leaf, anydata or anyxml
    /// called `member`.
    pub fn get_on(&self, member: &str, annotation: &str) -> Option<Cow<'_, str>> {
        self.text(&Target::member(member), annotation)
    }

    /// Returns the value of `annotation`, written `module:name`, on the entry of the leaf-list
    /// `member` that has this `value`.
    pub fn get_on_entry(
        &self,
        member: &str,
        value: &str,
        annotation: &str,
    ) -> Option<Cow<'_, str>> {
        self.text(&Target::entry(member, value, 0), annotation)
    }

    /// Sets `annotation`, written `module:name`, on the container or list entry itself.
    pub fn set(&mut self, annotation: &str, text: impl Into<String>) {
        self.set_text(Target::OWN, annotation, text.into());
    }

    /// Sets `annotation`, written `module:name`, on the leaf, anydata or anyxml called `member`. An
    /// encoder writes the annotation only if that member is set.
    pub fn set_on(&mut self, member: &str, annotation: &str, text: impl Into<String>) {
        self.set_text(Target::member(member), annotation, text.into());
    }

    /// Sets `annotation`, written `module:name`, on the entry of the leaf-list `member` that has
    /// this `value`.
    pub fn set_on_entry(
        &mut self,
        member: &str,
        value: &str,
        annotation: &str,
        text: impl Into<String>,
    ) {
        self.set_text(Target::entry(member, value, 0), annotation, text.into());
    }

    /// Removes `annotation` from the container or list entry itself, and from each of its members
    /// whose annotations are held here.
    pub fn remove(&mut self, annotation: &str) {
        if let Some(inner) = &mut self.0 {
            inner.annotations.retain(|_, all| {
                all.retain(|other| other.name != annotation);
                !all.is_empty()
            });
        }
    }

    /// Returns an iterator over the annotations, as `(member, name, value)`. The member is `None`
    /// for an annotation on the container or list entry itself.
    pub fn iter(&self) -> impl Iterator<Item = (Option<&str>, &str, Cow<'_, str>)> {
        self.targets().flat_map(|(target, all)| {
            let member = Some(target.member.as_str()).filter(|member| !member.is_empty());
            all.iter().map(move |annotation| {
                (
                    member,
                    annotation.name.as_str(),
                    annotation.value.value.text(),
                )
            })
        })
    }

    /// Returns a copy of the members that the schema lacks: those kept by
    /// [`keep_unknown`](crate::Decoder::keep_unknown), and data that is mounted here (RFC 8528).
    pub fn unknown(&self) -> Option<crate::Anydata> {
        self.raw()
            .map(|raw| crate::Anydata::new(None, Some(raw.clone())))
    }

    /// Removes the members that the schema lacks, which [`unknown`](Self::unknown) returns.
    pub fn clear_unknown(&mut self) {
        self.take_raw();
    }

    fn text(&self, target: &Target, annotation: &str) -> Option<Cow<'_, str>> {
        self.of(target)
            .iter()
            .find(|found| found.name == annotation)
            .map(|found| found.value.value.text())
    }

    fn set_text(&mut self, target: Target, name: &str, text: String) {
        self.insert(
            target,
            Annotation {
                name: name.to_owned(),
                value: Value::String(text.into()).into(),
            },
        );
    }

    pub(crate) fn of(&self, target: &Target) -> &[Annotation] {
        self.0
            .as_ref()
            .and_then(|inner| inner.annotations.get(target))
            .map_or(&[], Vec::as_slice)
    }

    pub(crate) fn targets(&self) -> impl Iterator<Item = (&Target, &Vec<Annotation>)> {
        self.0.iter().flat_map(|inner| &inner.annotations)
    }

    pub(crate) fn insert(&mut self, target: Target, annotation: Annotation) {
        let all = self
            .0
            .get_or_insert_default()
            .annotations
            .entry(target)
            .or_default();
        match all.binary_search_by(|other| other.name.cmp(&annotation.name)) {
            Ok(index) => all[index] = annotation,
            Err(index) => all.insert(index, annotation),
        }
    }

    /// Adds those annotations of `other` whose target `wanted` accepts.
    pub(crate) fn adopt(&mut self, other: &Self, mut wanted: impl FnMut(&Target) -> bool) {
        for (target, all) in other.targets().filter(|(target, _)| wanted(target)) {
            all.iter()
                .for_each(|annotation| self.insert(target.clone(), annotation.clone()));
        }
    }

    /// The targets that are a member or any of its entries, or only its entries with this value.
    fn targets_of(
        &self,
        member: &str,
        value: Option<&str>,
    ) -> impl Iterator<Item = (&Target, &Vec<Annotation>)> {
        let from_first = self.0.iter().flat_map(move |inner| {
            let first = value.map_or_else(
                || Target::member(member),
                |value| Target::entry(member, value, 0),
            );
            inner.annotations.range(first..)
        });
        from_first.take_while(move |(target, _)| {
            let own = target.entry.as_ref().map(|entry| entry.0.as_str());
            target.member == member && (value.is_none() || own == value)
        })
    }

    /// Adds the annotations that `other` has on a member, or on its entries with this value.
    pub(crate) fn adopt_member(&mut self, other: &Self, member: &str, value: Option<&str>) {
        for (target, all) in other.targets_of(member, value) {
            for annotation in all {
                self.insert(target.clone(), annotation.clone());
            }
        }
    }

    /// Drops the annotations of a member, or of its entries with this value.
    pub(crate) fn forget(&mut self, member: &str, value: Option<&str>) {
        let targets: Vec<_> = self
            .targets_of(member, value)
            .map(|(target, _)| target.clone())
            .collect();
        if let Some(inner) = &mut self.0 {
            for target in &targets {
                inner.annotations.remove(target);
            }
        }
    }

    /// Marks a container that was made only because it was borrowed mutably. The mark is an
    /// allocation with nothing in it, so that a `Meta` stays one pointer.
    pub(crate) fn mark_only_borrowed(&mut self) {
        self.0.get_or_insert_default();
    }

    /// Whether it holds nothing, and lacks that mark too.
    #[inline]
    pub(crate) fn is_unset(&self) -> bool {
        self.0.is_none()
    }

    /// Whether it has that mark, and nothing else.
    #[inline]
    pub(crate) fn is_only_borrowed(&self) -> bool {
        self.0.is_some() && self.is_empty()
    }

    #[inline]
    pub(crate) fn raw(&self) -> Option<&Raw> {
        self.0.as_ref()?.unknown.as_ref()
    }

    pub(crate) fn raw_mut(&mut self) -> &mut Option<Raw> {
        &mut self.0.get_or_insert_default().unknown
    }

    pub(crate) fn take_raw(&mut self) -> Option<Raw> {
        self.0.as_mut()?.unknown.take()
    }
}

impl PartialEq for Meta {
    fn eq(&self, other: &Self) -> bool {
        (self.is_empty() && other.is_empty()) || self.0 == other.0
    }
}

impl Eq for Meta {}

impl fmt::Debug for Meta {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.iter())
            .entries(self.raw())
            .finish()
    }
}

/// That a value is the default (RFC 6243 6, RFC 8040 4.8.9).
pub(crate) const DEFAULT: &str = "ietf-netconf-with-defaults:default";

/// Names the entries of a leaf-list, one after another, as their annotations do.
#[derive(Default)]
pub(crate) struct EntryTargets(Option<HashMap<String, usize>>);

impl EntryTargets {
    pub fn next(&mut self, node: &Node, entry: &Scalar<'_>) -> Target {
        let text = entry.value.text();
        let occurrence = self
            .0
            .get_or_insert_default()
            .entry(text.to_string())
            .and_modify(|count| *count += 1)
            .or_insert(0);
        Target::entry(node.member_name(), &text, *occurrence)
    }
}
