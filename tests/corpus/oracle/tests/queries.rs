//! `select` beside libyang's XPath, for seeded expressions on holo's documents.

use corpus_models::holo::Data;
use fastrand::Rng;
use yang_runtime::{Generated, InstanceIdentifier, NodeRef, Query, Tree, json};
use yang5::data::{
    Data as _, DataFormat, DataImplicitFlags, DataNodeRef, DataParserFlags, DataTree,
    DataValidationFlags,
};
use yang5::schema::SchemaNodeKind;

const EXPRESSIONS_OF_EACH: usize = 12;

/// libyang implements these, though the set does not name them.
const ITS_OWN_MODULES: &[&str] = &["/ietf-access-control-list:", "/ietf-yang-schema-mount:"];

/// What may follow the path to a node.
const DOWNWARD: &[&str] = &["", "", "", "/*", "//*", "/descendant-or-self::*[not(*)]"];
/// On these, libyang 5.4.9 crashes in some trees to which it has added defaults.
const UPWARD: &[&str] = &["/../*", "/ancestor::*"];

/// A test that holds for some instances of `node`. Positions are left out, as libyang sorts entries.
fn predicate(rng: &mut Rng, node: &NodeRef<'_>) -> Option<String> {
    let leaves: Vec<_> = node
        .children()
        .filter(|child| child.text().is_some())
        .collect();
    let leaf = rng.choice(leaves)?;
    let name = leaf.name();
    let text = leaf.text().filter(|text| !text.contains('\''))?;
    let number = text.parse::<u32>().unwrap_or(1);
    let schema = leaf.schema();
    Some(match rng.u8(..11) {
        0 if schema.identity(&text).is_some() => format!("derived-from-or-self({name}, '{text}')"),
        0 | 1 => format!("{name} = '{text}'"),
        2 => format!("{name} != '{text}'"),
        3 => format!("not({name})"),
        4 => format!("{name} >= {number} or count(*) > 4"),
        5 => format!(
            "starts-with({name}, '{}')",
            text.chars().take(2).collect::<String>()
        ),
        6 => format!("string-length({name}) mod 2 = {}", text.len() % 2),
        7 => format!("{name} and count(../*) < 4"),
        8 => format!("{name} = ../*/{name}"),
        9 => format!("contains(concat('/', {name}), substring('{text}', 2, 3))"),
        _ => format!("re-match({name}, '[0-9a-f.:]+')"),
    })
}

/// An expression that goes to `target` or near it.
fn expression(rng: &mut Rng, target: &NodeRef<'_>) -> String {
    let mut lineage: Vec<_> =
        std::iter::successors(Some(target.clone()), NodeRef::parent).collect();
    lineage.pop();
    let mut text = String::new();
    let mut needs_module = true;
    for (above_target, node) in lineage.iter().enumerate().rev() {
        let qualified = node.schema().qualified_name(node.node());
        match rng.u8(..10) {
            0 if above_target > 0 => {
                text += if text.ends_with('/') { "" } else { "/" };
                needs_module = true;
                continue;
            }
            1 => text += "/*",
            _ => {
                text += &format!(
                    "/{}",
                    if needs_module {
                        &qualified
                    } else {
                        node.name()
                    }
                )
            }
        }
        needs_module = text.ends_with('*');
        if let Some(predicate) = predicate(rng, node).filter(|_| !needs_module && rng.bool()) {
            text += &format!("[{predicate}]");
        }
    }
    text
}

/// The path of libyang's node as we write it. It names an entry of a state leaf-list by position.
fn our_path(node: &DataNodeRef<'_>) -> String {
    let path = node.path();
    let path = match (node.schema().kind(), path.rsplit_once('[')) {
        (SchemaNodeKind::LeafList, Some((leaf_list, _))) => {
            format!("{leaf_list}[.='{}']", node.value_canonical().unwrap())
        }
        _ => path,
    };
    InstanceIdentifier::parse(Data::schema(), &path).map_or(path, |path| path.to_string())
}

/// How many expressions selected something, and how many nothing.
fn agree_on(folder: &str) -> [usize; 2] {
    let context = corpus_oracle::context("holo");
    let mut counts = [0, 0];
    let mut differences = Vec::new();
    for ((name, text), seed) in corpus_files::holo_documents(folder).into_iter().zip(0..) {
        let data: Data = json::from_str(text.trim_end().trim_end_matches("^D")).unwrap();
        // A state document has all that is in use, so it gets no defaults.
        let sees_defaults = folder == "config";
        let text = json::to_string(&data).unwrap();
        let mut theirs = DataTree::parse_string(
            &context,
            &text,
            DataFormat::JSON,
            DataParserFlags::NO_VALIDATION,
            DataValidationFlags::empty(),
        )
        .unwrap();
        if sees_defaults {
            theirs.add_implicit(DataImplicitFlags::empty()).unwrap();
        }
        let tails = [DOWNWARD, if sees_defaults { &[] } else { UPWARD }].concat();
        let nodes: Vec<_> = data.walk().map(|(_, node)| node).collect();
        let mut rng = Rng::with_seed(seed);
        for _ in 0..EXPRESSIONS_OF_EACH {
            let Some(target) = rng.choice(&nodes) else {
                break;
            };
            let xpath = expression(&mut rng, target) + tails[rng.usize(..tails.len())];

            let query = Query::new(Data::schema(), &xpath).unwrap();
            let query = query.explicit(!sees_defaults);
            let mut found: Vec<_> = query
                .select(&data)
                .unwrap()
                .into_iter()
                .map(|node| node.path().to_string())
                .collect();
            let mut expected: Vec<_> = theirs
                .find_xpath(&xpath)
                .unwrap()
                .map(|node| (our_path(&node), node.path()))
                .collect();
            found.sort();
            expected.retain(|(_, path)| {
                !ITS_OWN_MODULES
                    .iter()
                    .any(|module| path.starts_with(module))
            });
            expected.sort();
            // After a second `//`, libyang has some nodes twice.
            expected.dedup_by(|a, b| a.1 == b.1);
            let expected: Vec<_> = expected.into_iter().map(|(ours, _)| ours).collect();
            counts[usize::from(found.is_empty())] += 1;
            if found != expected {
                let only =
                    |a: &[String], b: &[String]| a.iter().find(|path| !b.contains(path)).cloned();
                differences.push(format!(
                    "{name}: {xpath}\n  only here: {:?}\n  only libyang: {:?}",
                    only(&found, &expected),
                    only(&expected, &found)
                ));
            }
        }
    }
    println!("{folder}: {counts:?}");
    assert!(
        differences.is_empty(),
        "{} differences:\n{}",
        differences.len(),
        differences.join("\n")
    );
    counts
}

#[test]
fn queries_on_configurations_select_what_libyang_does() {
    let [some, none] = agree_on("config");
    assert!(some > 800 && none > 100);
}

#[test]
fn queries_on_state_select_what_libyang_does() {
    let [some, none] = agree_on("state");
    assert!(some > 800 && none > 100);
}
