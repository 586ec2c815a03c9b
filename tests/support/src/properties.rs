//! What must hold for any data of any model.

use std::collections::BTreeSet;
use std::sync::Arc;

use yang_runtime::schema::{SidItem, Sids};
use yang_runtime::{
    Content, Decoder, Edit, Encoder, Format, Generated, InstanceIdentifier, Schema, Tree, json,
};

use crate::arbitrary::Arbitrary;

/// A SID for every node and identity, with deltas of both signs.
pub fn numbered(schema: &Schema) -> Arc<Sids> {
    let mut sids = Sids::default();
    let items = schema
        .nodes()
        .map(SidItem::Node)
        .chain(schema.identities().map(SidItem::Identity));
    items
        .zip(1000..)
        .for_each(|(item, sid)| sids.insert(item, sid ^ 5));
    Arc::new(sids)
}

fn encoders(sids: &Arc<Sids>) -> [(Format, Encoder); 6] {
    let plain = |format| (format, Encoder::new(format).sids(sids.clone()));
    let [json, xml, cbor, with_sids] =
        [Format::Json, Format::Xml, Format::Cbor, Format::CborSid].map(plain);
    let pretty = (xml.0, xml.1.clone().pretty(true));
    let stand_ins = (with_sids.0, with_sids.1.clone().stand_ins(true));
    [json, xml, pretty, cbor, with_sids, stand_ins]
}

fn round_trip<T: Generated>(
    data: &T,
    format: Format,
    encoder: &Encoder,
    sids: &Arc<Sids>,
) -> (T, Vec<yang_runtime::Diagnostic>) {
    let written = encoder.encode(data).unwrap();
    let decoder = Decoder::new(format).sids(sids.clone());
    let read = if format.is_text() {
        decoder.decode_str(str::from_utf8(&written.value).unwrap())
    } else {
        decoder.decode(&written.value)
    };
    (read.unwrap().value, written.warnings)
}

/// Arbitrary data goes through one encoding after another and comes out as it went in.
pub fn survives_every_encoding<T: Generated + Default + PartialEq + std::fmt::Debug>(
    seeds: std::ops::Range<u64>,
) {
    let sids = numbered(T::schema());
    let mut bytes = 0;
    for seed in seeds.clone() {
        let mut original = T::default();
        Arbitrary::new(seed).fill(&mut original);
        let text = json::to_string(&original).unwrap();
        let last = encoders(&sids).iter().fold(
            json::from_str::<T>(&text).unwrap(),
            |data, (format, encoder)| {
                let (read, warnings) = round_trip(&data, *format, encoder, &sids);
                assert!(warnings.is_empty(), "seed {seed}, {format:?}: {warnings:?}");
                read
            },
        );
        assert_eq!(json::to_string(&last).unwrap(), text, "seed {seed}");
        assert_eq!(last, original, "seed {seed}");
        bytes += text.len();
    }
    assert!(bytes > 100 * seeds.count(), "the data was next to empty");
}

/// The schema path of each leaf whose value, or the member of its union, differs.
fn changed_leaves(
    before: &dyn yang_runtime::__private::Fields,
    after: &dyn yang_runtime::__private::Fields,
    schema: &Schema,
    node: yang_schema::NodeId,
) -> BTreeSet<String> {
    use yang_runtime::__private::Field;
    let each = schema[node].children.iter().flat_map(|&child| {
        match (
            before.field(schema[child].slot()),
            after.field(schema[child].slot()),
        ) {
            (Field::Leaf(a), Field::Leaf(b)) => {
                (a != b).then(|| schema.path(child)).into_iter().collect()
            }
            (Field::LeafList(a), Field::LeafList(b)) => (0..a.count())
                .filter(|&i| a.value(i) != b.value(i))
                .map(|_| schema.path(child))
                .collect(),
            (Field::Container(a), Field::Container(b)) => changed_leaves(a, b, schema, child),
            (Field::List(a), Field::List(b)) => (0..a.count())
                .flat_map(|i| changed_leaves(a.row(i), b.row(i), schema, child))
                .collect(),
            (Field::Case(case, a), Field::Case(_, b)) => {
                changed_leaves(a, b, schema, schema[child].children[case])
            }
            _ => BTreeSet::new(),
        }
    });
    each.collect()
}

/// `reinterpreted-value` names exactly the leaves that come back as another member. Returns how
/// many there were.
pub fn warns_exactly_when_a_member_changes<T: Generated + Default>(
    seeds: std::ops::Range<u64>,
) -> usize {
    let schema = T::schema();
    let sids = numbered(T::schema());
    let mut count = 0;
    for seed in seeds {
        let mut data = T::default();
        let mut arbitrary = Arbitrary::new(seed);
        arbitrary.with_ambiguous_unions = true;
        arbitrary.fill(&mut data);
        for (format, encoder) in encoders(&sids).into_iter().flat_map(|(format, encoder)| {
            [false, true].map(|on| (format, encoder.clone().annotate_unions(on)))
        }) {
            // Two keys may turn into one, which no decoder takes.
            let written = encoder.encode(&data).unwrap();
            let Ok(read) = Decoder::new(format)
                .sids(sids.clone())
                .decode::<T>(&written.value)
            else {
                assert!(
                    !written.warnings.is_empty() || written.value.is_empty(),
                    "seed {seed}, {format:?}"
                );
                continue;
            };
            let warned = written.warnings.iter().map(|warning| {
                assert_eq!(warning.tag(), "reinterpreted-value");
                without_predicates(warning.path().unwrap())
            });
            let changed = changed_leaves(&data, &read.value, schema, T::schema_node());
            assert_eq!(
                warned.collect::<BTreeSet<_>>(),
                changed,
                "seed {seed}, {encoder:?}"
            );
            count += changed.len();
        }
    }
    count
}

fn without_predicates(path: &str) -> String {
    let path: InstanceIdentifier = path.parse().unwrap();
    let names = path
        .steps()
        .iter()
        .map(|step| format!("/{}:{}", step.module(), step.name()));
    names
        .collect::<String>()
        .parse::<InstanceIdentifier>()
        .unwrap()
        .to_string()
}

/// `apply(old, diff(old, new)) == new`, directly and through every rendered form, and the inverse
/// leads back. Returns the edit.
pub fn edit_leads_to<T: Tree + Clone + PartialEq + std::fmt::Debug>(
    old: &T,
    new: &T,
    label: &str,
) -> Edit {
    let edit = old.diff(new).unwrap();
    leads_to_in_every_form(&edit, old, new, label);
    let inverse = edit.inverse().unwrap();
    leads_to_in_every_form(&inverse, new, old, &format!("{label}, inverse"));
    assert_eq!(inverse.inverse().unwrap(), edit, "{label}");

    // Applied directly, it also gives back the order of the lists that the system orders.
    let mut there_and_back = old.clone();
    there_and_back.apply(&edit).unwrap();
    there_and_back.apply(&inverse).unwrap();
    assert_eq!(
        leaves_in_order(&there_and_back),
        leaves_in_order(old),
        "{label}"
    );
    edit
}

fn leaves_in_order(tree: &impl Tree) -> Vec<(InstanceIdentifier, String)> {
    tree.walk()
        .filter_map(|(path, node)| Some((path, node.text()?)))
        .collect()
}

fn leads_to_in_every_form<T: Tree + Clone + PartialEq + std::fmt::Debug>(
    edit: &Edit,
    old: &T,
    new: &T,
    label: &str,
) {
    let patch = |format| {
        let text = edit.to_yang_patch(format, "p")?;
        Edit::from_yang_patch(old, &InstanceIdentifier::root(), text.as_bytes())
    };
    let config = edit
        .to_edit_config()
        .and_then(|text| Edit::from_edit_config(old, text.as_bytes()));
    for (form, read) in [
        ("itself", Ok(edit.clone())),
        ("edit-config", config),
        ("JSON", patch(Format::Json)),
        ("XML", patch(Format::Xml)),
    ] {
        let mut applied = old.clone();
        read.and_then(|read| applied.apply(&read))
            .unwrap_or_else(|error| panic!("{label}, {form}: {error}\n{edit}"));
        assert_eq!(applied, *new, "{label}, {form}:\n{edit}");
        assert!(applied.diff(new).unwrap().is_empty(), "{label}, {form}");
    }
}

/// [`edit_leads_to`] holds for arbitrary pairs of configurations. Returns the edits.
pub fn edits_lead_from_old_to_new<T: Generated + Default + Clone + PartialEq + std::fmt::Debug>(
    seeds: std::ops::Range<u64>,
) -> Vec<Edit> {
    let edit_of = |seed| {
        let mut old = T::default();
        let mut arbitrary = Arbitrary::new(seed);
        arbitrary.with_state = false;
        arbitrary.fill(&mut old);
        let mut new = if seed % 4 == 0 {
            T::default()
        } else {
            old.clone()
        };
        arbitrary.fill(&mut new);
        let [old, new] = (if seed % 2 == 0 {
            [old, new]
        } else {
            [new, old]
        })
        .map(|data| data.view(Content::Config).unwrap());
        edit_leads_to(&old, &new, &format!("seed {seed}"))
    };
    seeds.map(edit_of).collect()
}
