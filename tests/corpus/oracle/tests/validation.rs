//! Our verdict on holo's configurations, and on damaged copies of them, beside that of libyang.

use std::collections::BTreeMap;

use corpus_models::holo::Data;
use serde_json::{Value, json};
use yang_runtime::schema::TypeKind;
use yang_runtime::{Content, DataTree, Error, ErrorKind, InstanceIdentifier, NodeRef, Tree, json};
use yang_test_support::arbitrary::Arbitrary;
use yang_test_support::properties::{edit_leads_to, edits_lead_from_old_to_new};
use yang5::context::Context;
use yang5::data::{DataFormat, DataParserFlags, DataValidationFlags};

const MUTATIONS_OF_EACH: usize = 36;

/// Six of the files have a stray `^D` after their JSON, which libyang does not read.
fn configurations() -> Vec<(String, String)> {
    let trim =
        |(name, text): (_, String)| (name, text.trim_end().trim_end_matches("^D").to_owned());
    corpus_files::holo_documents("config")
        .into_iter()
        .map(trim)
        .collect()
}

fn ours(text: &str) -> Result<(), Error> {
    json::from_str::<Data>(text)?.validate(Content::Config)
}

fn libyangs(context: &Context, text: &str) -> Result<(), yang5::Error> {
    let parsing = DataParserFlags::STRICT | DataParserFlags::NO_STATE;
    let validation = DataValidationFlags::NO_STATE;
    yang5::data::DataTree::parse_string(context, text, DataFormat::JSON, parsing, validation)
        .map(drop)
}

/// The tag, or else the app-tag, that we give to the fault of each message of libyang.
const CAUSES: &[(&str, &[&str])] = &[
    ("Mandatory node", &["missing-element"]),
    ("Mandatory choice", &["missing-choice"]),
    ("When condition", &["unknown-element"]),
    (
        "Invalid leafref value",
        &["instance-required", "invalid-value"],
    ),
    ("Duplicate instance", &["data-exists"]),
    ("List instance is missing its key", &["missing-element"]),
    ("Data for both cases", &["bad-element"]),
    ("Invalid", &["invalid-value"]),
    ("Unsatisfied", &["invalid-value"]),
    ("Value", &["invalid-value"]),
    ("Failed to", &["invalid-value"]),
];

/// An identity of a module that is only imported, and a node under a feature of one.
const ONLY_IMPORTED: &[&str] = &[
    "\"ietf-tcp:aes-128\" value - unable to map prefix",
    "Node \"send-community\" not found",
];

/// The cause of libyang's error, if one of ours has that cause at the same node. It stops at its
/// first fault, which need not be the first that we find.
fn shared_cause(ours: &Error, theirs: &yang5::Error) -> Option<String> {
    let message = theirs.to_string();
    let by_message = CAUSES.iter().find(|(start, _)| message.starts_with(start));
    let their_names = names_in(theirs.path.as_deref().unwrap_or(""));
    ours.diagnostics().iter().find_map(|fault| {
        let cause = fault.app_tag().unwrap_or(fault.tag());
        let is_same = theirs.apptag.as_deref() == Some(cause)
            || by_message.is_some_and(|(_, causes)| causes.contains(&cause));
        // While it parses, libyang gives only the end of a path. Where a node is missing, it names
        // the parent.
        let our_names = names_in(fault.path().unwrap_or(""));
        let parent = &our_names[..our_names.len().saturating_sub(1)];
        let is_there = our_names.ends_with(&their_names) || parent.ends_with(&their_names);
        (is_same && is_there).then(|| cause.to_owned())
    })
}

/// The name of each node on a path.
fn names_in(path: &str) -> Vec<String> {
    let path = path.parse::<InstanceIdentifier>().unwrap_or_default();
    path.steps()
        .iter()
        .map(|step| step.name().to_owned())
        .collect()
}

/// Every node below `parent`, with its JSON pointer. Children come before their parent.
fn collect<'a>(
    parent: &NodeRef<'a>,
    pointer: &str,
    document: &Value,
    out: &mut Vec<(String, NodeRef<'a>)>,
) {
    let mut counts = BTreeMap::new();
    for child in parent.children() {
        let mut own = format!("{pointer}/{}", child.name());
        if document
            .pointer(&own)
            .unwrap()
            .as_array()
            .is_some_and(|items| !items[0].is_null())
        {
            let position = counts
                .entry(child.node())
                .and_modify(|count| *count += 1)
                .or_insert(0);
            own += &format!("/{position}");
        }
        collect(&child, &own, document, out);
        out.push((own, child));
    }
}

#[derive(Clone, Copy, Debug)]
enum Mutation {
    DropNode,
    ChangeValue,
    RepeatEntry,
    /// The copy of the entry gets another key.
    CopyEntry,
    Retarget,
    AddNodes,
}

impl Mutation {
    const ALL: [Self; 6] = [
        Self::DropNode,
        Self::ChangeValue,
        Self::RepeatEntry,
        Self::CopyEntry,
        Self::Retarget,
        Self::AddNodes,
    ];

    fn suits(self, pointer: &str, node: &NodeRef<'_>) -> bool {
        let schema = node.schema();
        let definition = &node.schema()[node.node()];
        match self {
            Self::DropNode => true,
            Self::ChangeValue => node.text().is_some(),
            Self::RepeatEntry => split(pointer).1.parse::<usize>().is_ok(),
            Self::CopyEntry => !definition.keys.is_empty(),
            Self::Retarget => definition
                .ty
                .is_some_and(|ty| matches!(schema[ty].kind, TypeKind::Leafref { .. })),
            Self::AddNodes => node.text().is_none(),
        }
    }

    /// Changes one of the `nodes` of `document`, and gives its pointer, unless none suits.
    fn apply<'a>(
        self,
        document: &mut Value,
        nodes: &'a [(String, NodeRef<'_>)],
        source: &mut Arbitrary,
    ) -> Option<&'a str> {
        let suited: Vec<_> = nodes
            .iter()
            .filter(|(pointer, node)| self.suits(pointer, node))
            .collect();
        let (pointer, node) = source.rng.choice(suited)?;
        let parent = split(pointer).0;
        let schema = node.schema();
        let mut value = document.pointer(pointer)?.clone();
        match self {
            Self::DropNode => remove(document, pointer),
            Self::RepeatEntry => document.pointer_mut(parent)?.as_array_mut()?.push(value),
            Self::CopyEntry => {
                let key = *source.rng.choice(&schema[node.node()].keys)?;
                set_text(
                    &mut value[schema[key].name.as_str()],
                    &source.value(schema, key)?.value.text(),
                );
                document.pointer_mut(parent)?.as_array_mut()?.push(value);
            }
            Self::ChangeValue | Self::Retarget => {
                // A value of the type, or that of another leaf: for a reference, one of its name.
                let is_source = |other: &&NodeRef<'_>| {
                    matches!(self, Self::ChangeValue)
                        || ["name", node.name()].contains(&other.name())
                };
                let others: Vec<_> = nodes
                    .iter()
                    .map(|other| &other.1)
                    .filter(is_source)
                    .filter_map(NodeRef::text)
                    .collect();
                let text = match source.rng.u8(..3) {
                    0 => source.rng.choice(others)?,
                    _ => source.value(schema, node.node())?.value.to_string(),
                };
                set_text(document.pointer_mut(pointer)?, &text);
            }
            Self::AddNodes => {
                let mut subtree: DataTree = node.to().unwrap();
                source.size = source.rng.usize(1..8);
                source.fill(&mut subtree);
                *document.pointer_mut(pointer)? =
                    serde_json::from_str(&json::to_string(&subtree).unwrap()).unwrap();
            }
        }
        Some(pointer)
    }
}

fn without_empty_containers(text: &str) -> String {
    let data = json::from_str::<Data>(text).unwrap();
    let mut nodes = Vec::new();
    let mut document = serde_json::from_str(&json::to_string(&data).unwrap()).unwrap();
    collect(&data.as_node(), "", &document, &mut nodes);
    for (pointer, node) in &nodes {
        if node.schema()[node.node()].is_plain_container()
            && document.pointer(pointer) == Some(&json!({}))
        {
            remove(&mut document, pointer);
        }
    }
    document.to_string()
}

fn remove(document: &mut Value, pointer: &str) {
    let (parent, last) = split(pointer);
    match document.pointer_mut(parent).unwrap() {
        Value::Array(entries) => drop(entries.remove(last.parse().unwrap())),
        members => drop(members.as_object_mut().unwrap().remove(last)),
    }
}

fn split(pointer: &str) -> (&str, &str) {
    pointer.rsplit_once('/').unwrap()
}

/// Keeps a number or a boolean one, if the text allows.
fn set_text(value: &mut Value, text: &str) {
    let bare = serde_json::from_str(text)
        .ok()
        .filter(|_| !value.is_string());
    *value = bare.unwrap_or_else(|| text.into());
}

#[test]
fn every_configuration_is_valid() {
    let context = corpus_oracle::context("holo");
    let documents = configurations();
    assert_eq!(documents.len(), 170);
    for (name, text) in documents {
        ours(&text).unwrap_or_else(|error| panic!("{name}: {error}"));
        libyangs(&context, &text).unwrap_or_else(|error| panic!("{name}: {error}"));
    }
}

#[test]
fn mutations_get_the_verdict_of_libyang() {
    let context = corpus_oracle::context("holo");
    let mut verdicts = BTreeMap::<String, usize>::new();
    let mut differences = Vec::new();
    for ((name, text), index) in configurations().into_iter().zip(0..) {
        let data: Data = json::from_str(&text).unwrap();
        let original: Value = serde_json::from_str(&json::to_string(&data).unwrap()).unwrap();
        let mut nodes = Vec::new();
        collect(&data.as_node(), "", &original, &mut nodes);
        let mut source = Arbitrary::new(index);
        source.with_state = false;
        let mutants = Mutation::ALL.into_iter().cycle().filter_map(|mutation| {
            let mut document = original.clone();
            let pointer = mutation.apply(&mut document, &nodes, &mut source)?;
            (document != original).then(|| (mutation, pointer, document.to_string()))
        });
        for (mutation, pointer, text) in mutants.take(MUTATIONS_OF_EACH) {
            let verdict = match (ours(&text), libyangs(&context, &text)) {
                (Ok(()), Ok(())) => "valid".to_owned(),
                (Err(ours), Err(theirs)) if let Some(cause) = shared_cause(&ours, &theirs) => {
                    match ours.kind() {
                        ErrorKind::Invalid => cause,
                        _ => format!("{cause} on decoding"),
                    }
                }
                // libyang stopped at an empty container, as below, and has our fault next.
                (Err(ours), Err(theirs))
                    if theirs.to_string().starts_with("When condition")
                        && let Err(next) = libyangs(&context, &without_empty_containers(&text))
                        && let Some(cause) = shared_cause(&ours, &next) =>
                {
                    cause
                }
                (_, Err(theirs))
                    if ONLY_IMPORTED
                        .iter()
                        .any(|name| theirs.to_string().contains(name)) =>
                {
                    "differs: it comes from a module that is only imported".to_owned()
                }
                // RFC 7950 7.5.1 makes such a container the same as none.
                (Ok(()), Err(error))
                    if error.to_string().starts_with("When condition")
                        && libyangs(&context, &without_empty_containers(&text)).is_ok() =>
                {
                    "differs: an empty container under a false when".to_owned()
                }
                (ours, theirs) => {
                    differences.push(format!(
                        "{name}, {mutation:?} at {pointer}:\n  {ours:?}\n  {theirs:?}"
                    ));
                    continue;
                }
            };
            *verdicts.entry(verdict).or_default() += 1;
        }
    }
    println!("{verdicts:#?}");
    assert!(
        differences.is_empty(),
        "{} differences:\n{}",
        differences.len(),
        differences.join("\n")
    );
    assert!(verdicts.values().sum::<usize>() >= 5000);
    for verdict in [
        "valid",
        "invalid-value on decoding",
        "data-exists on decoding",
        "missing-element on decoding",
        "instance-required",
        "must-violation",
        "missing-element",
        "unknown-element",
    ] {
        assert!(verdicts.contains_key(verdict), "no mutation gave {verdict}");
    }
}

#[test]
fn an_edit_leads_from_each_configuration_to_the_next() {
    let documents = configurations();
    for [(_, old), (name, new)] in documents.array_windows() {
        edit_leads_to::<Data>(
            &json::from_str(old).unwrap(),
            &json::from_str(new).unwrap(),
            name,
        );
    }
}

#[test]
fn arbitrary_edits_lead_from_old_to_new() {
    assert!(
        edits_lead_from_old_to_new::<Data>(0..40)
            .iter()
            .filter(|edit| !edit.is_empty())
            .count()
            > 30
    );
}
