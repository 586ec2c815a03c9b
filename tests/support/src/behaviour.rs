//! All that can be seen of what a type does with documents, to compare two bindings of one model.

use std::fmt::{Debug, Display};
use std::sync::Arc;

use fastrand::Rng;
use serde_json::Value;
use yang_runtime::schema::Sids;
use yang_runtime::{
    Conflict, Content, Decoder, Defaults, Encoder, Error, Format, Generated, Tree, json,
};

use crate::arbitrary::Arbitrary;
use crate::properties::numbered;

/// The datastore of some bindings.
pub trait Datastore: Generated + Default + Clone + PartialEq + Debug {}

impl<T: Generated + Default + Clone + PartialEq + Debug> Datastore for T {}

/// What was done, and what came of it.
#[derive(Default)]
pub struct Behaviour(Vec<(String, Result<String, String>)>);

impl Behaviour {
    /// Reads each JSON document, and writes, validates and edits what it has read.
    pub fn of<T: Datastore>(documents: &[String]) -> Self {
        let sids = numbered(T::schema());
        let mut seen = Self::default();
        let mut previous = T::default();
        for document in documents {
            let decoded = json::from_str::<T>(document);
            seen.note("decode", decoded.as_ref().map(|data| format!("{data:?}")));
            let Ok(data) = decoded else { continue };
            seen.encodings(&data, &sids);
            for content in [Content::Config, Content::All] {
                seen.note("validate", data.validate(content).map(|()| "valid"));
            }
            seen.note_tree("clone", Ok(data.clone()));
            seen.note("compare", Ok::<_, Error>(data == previous));
            seen.edits(&previous, &data);
            previous = data;
        }
        seen
    }

    /// How often `what` succeeded, and how often it failed.
    pub fn counts(&self, what: &str) -> [usize; 2] {
        let all = self.0.iter().filter(|(name, _)| name == what);
        let failures = all.clone().filter(|(_, result)| result.is_err()).count();
        [all.count() - failures, failures]
    }

    /// Fails at the first thing that `other` did otherwise.
    #[track_caller]
    pub fn assert_same(&self, other: &Self, label: &str) {
        for (own, other) in self.0.iter().zip(&other.0) {
            assert_eq!(own, other, "{label}");
        }
        assert_eq!(self.0.len(), other.0.len(), "{label}");
    }

    fn note(&mut self, what: &str, result: Result<impl Display, impl Display>) {
        let result = result.map(|value| value.to_string());
        self.0
            .push((what.to_owned(), result.map_err(|error| error.to_string())));
    }

    fn note_tree<T: Datastore>(&mut self, what: &str, tree: Result<T, Error>) {
        self.note(what, tree.and_then(|tree| json::to_string(&tree)));
    }

    fn encodings<T: Datastore>(&mut self, data: &T, sids: &Arc<Sids>) {
        for format in [Format::Json, Format::Xml, Format::Cbor, Format::CborSid] {
            let written = Encoder::new(format).sids(sids.clone()).encode(data);
            let bytes = written.as_ref().map(|written| &written.value[..]);
            self.note("encode", bytes.map(<[u8]>::escape_ascii));
            if let Ok(bytes) = bytes {
                let read = Decoder::new(format).sids(sids.clone()).decode::<T>(bytes);
                self.note("read back", read.map(|read| read.value == *data));
            }
        }
        let encoder = Encoder::new(Format::Json).defaults(Defaults::ReportAll);
        self.note(
            "defaults",
            encoder.encode_string(data).map(|text| text.value),
        );
    }

    fn edits<T: Datastore>(&mut self, old: &T, new: &T) {
        let mut merged = old.clone();
        let outcome = merged.merge(new, Conflict::Overwrite);
        self.note_tree("merge", outcome.map(|()| merged));

        let edit = old.diff(new);
        self.note("diff", edit.as_ref());
        let Ok(edit) = edit else { return };
        self.note("edit-config", edit.to_edit_config());
        self.note("patch", edit.to_yang_patch(Format::Json, "p"));
        let mut applied = old.clone();
        let outcome = applied.apply(&edit);
        self.note_tree("apply", outcome.map(|()| applied));

        let mut changed = old.clone();
        for path in edit.changes().iter().map(|change| change.target()).take(8) {
            self.note("remove", changed.remove(path));
            let found = new.get(path);
            self.note("get", found.as_ref().map(|node| format!("{node:?}")));
            if let Ok(Some(node)) = found {
                let outcome = match node.text() {
                    Some(text) => changed.set(path, &text),
                    None => changed.set_subtree(path, &node),
                };
                self.note("set", outcome.map(|()| "set"));
            }
        }
        self.note_tree("change by path", Ok(changed));
    }
}

/// Arbitrary documents of the model of `T`. Every other one has only configuration.
pub fn arbitrary_documents<T: Datastore>(seeds: std::ops::Range<u64>) -> Vec<String> {
    let document = |seed| {
        let mut data = T::default().to_tree();
        let mut arbitrary = Arbitrary::new(seed);
        arbitrary.with_state = seed % 2 == 0;
        arbitrary.fill(&mut data);
        json::to_string(&data).unwrap()
    };
    seeds.map(document).collect()
}

/// Each document, followed by a copy in which one member is gone or has a value of the wrong type.
pub fn with_damaged_copies(documents: &[String], seed: u64) -> Vec<String> {
    let mut rng = Rng::with_seed(seed);
    let pairs = documents.iter().flat_map(|document| {
        let mut value = serde_json::from_str(document).unwrap();
        damage(&mut value, &mut rng);
        [document.clone(), value.to_string()]
    });
    pairs.collect()
}

fn damage(value: &mut Value, rng: &mut Rng) {
    match value {
        Value::Array(items) if !items.is_empty() => {
            let index = rng.usize(..items.len());
            damage(&mut items[index], rng);
        }
        Value::Object(members) if !members.is_empty() => {
            let name = members
                .keys()
                .nth(rng.usize(..members.len()))
                .unwrap()
                .clone();
            if rng.usize(..6) == 0 {
                members.remove(&name);
            } else {
                damage(&mut members[&name], rng);
            }
        }
        other => *other = Value::from(0.5),
    }
}
