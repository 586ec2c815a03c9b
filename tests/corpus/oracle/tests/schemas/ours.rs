//! The facts of our tree, spelled as libyang prints them.

use yang_schema::{Label, NodeId, NodeKind, Ranges, Schema, Status, TypeId, TypeKind};

use crate::Facts;

pub fn facts(schema: &Schema) -> Facts {
    let mut facts = Facts::new();
    // libyang compiles neither what is obsolete, nor templates into its tree.
    let is_compared =
        |&id: &NodeId| schema.root_of(id) == NodeId::ROOT && schema[id].status != Status::Obsolete;
    for id in schema.nodes().skip(1).filter(is_compared) {
        let mut lineage: Vec<_> = [id].into_iter().chain(schema.ancestors(id)).collect();
        lineage.pop();
        let path: String = lineage
            .iter()
            .rev()
            .map(|&id| format!("/{}", schema[id].name))
            .collect();
        facts.insert(format!("{path} module {}", schema[schema[id].module].name));
        facts.extend(
            of_node(schema, id)
                .iter()
                .map(|fact| format!("{path} {fact}")),
        );
    }
    facts
}

fn of_node(schema: &Schema, id: NodeId) -> Vec<String> {
    let node = &schema[id];
    if matches!(node.kind, NodeKind::Input | NodeKind::Output) && node.children.is_empty() {
        return Vec::new();
    }
    let is_mount = node.mount_point && node.kind == NodeKind::Anydata;
    let flags = [
        (
            true,
            if is_mount {
                "container"
            } else {
                node.kind.keyword()
            },
        ),
        (node.config, "config"),
        (node.mandatory, "mandatory"),
        (node.presence, "presence"),
        (node.user_ordered && node.config, "ordered-by user"),
    ];
    let names = |ids: &[NodeId]| {
        ids.iter()
            .map(|&id| &*schema[id].name)
            .collect::<Vec<_>>()
            .join(" ")
    };
    let mut facts: Vec<_> = flags
        .iter()
        .filter(|flag| flag.0)
        .map(|flag| flag.1.to_owned())
        .collect();
    facts.extend((!node.keys.is_empty()).then(|| format!("key {}", names(&node.keys))));
    facts.extend(
        node.unique
            .iter()
            .map(|leaves| format!("unique {}", names(leaves))),
    );
    facts.extend((node.min_elements > 0).then(|| format!("min-elements {}", node.min_elements)));
    facts.extend(node.max_elements.map(|most| format!("max-elements {most}")));
    facts.extend(
        node.default_case
            .map(|case| format!("default {}", schema[case].name)),
    );
    facts.extend(node.default_texts().map(|text| match node.kind {
        NodeKind::Leaf => format!("default {text}"),
        _ => format!("default {}", crate::without_prefix(text)),
    }));
    facts.extend(
        node.musts
            .iter()
            .map(|must| format!("must {}", schema[must.condition].source)),
    );
    facts.extend(
        node.whens
            .iter()
            .filter(|_| !node.kind.is_operation())
            .map(|when| format!("when {}", schema[when.condition].source)),
    );
    facts.extend(node.ty.map(|ty| format!("type {}", of_type(schema, ty))));
    facts
}

fn of_type(schema: &Schema, ty: TypeId) -> String {
    let ranges = |keyword: &str, ranges: &Ranges, whole: (i128, i128)| {
        (ranges.parts != [whole]).then(|| format!("{keyword} {}", ranges.describe(0)))
    };
    let length = |length| ranges("length", length, (0, u64::MAX.into()));
    let labels = |keyword: &str, labels: &[Label]| {
        labels
            .iter()
            .map(|label| format!("{keyword} {}={}", label.name, label.value))
            .collect()
    };
    let kind = &schema[ty].kind;
    let parts: Vec<String> = match kind {
        TypeKind::Integer(kind, range) => {
            ranges("range", range, kind.bounds()).into_iter().collect()
        }
        TypeKind::Decimal(digits, range) => [format!("fraction-digits {digits}")]
            .into_iter()
            .chain(ranges("range", range, (i64::MIN.into(), i64::MAX.into())))
            .collect(),
        TypeKind::Binary(bytes) => length(bytes).into_iter().collect(),
        TypeKind::String(string) => {
            let patterns = string.patterns.iter().map(|pattern| {
                format!(
                    "pattern {}{}",
                    if pattern.is_inverted() { "!" } else { "" },
                    pattern.source()
                )
            });
            length(&string.length).into_iter().chain(patterns).collect()
        }
        TypeKind::Enumeration(enums) => labels("enum", enums),
        TypeKind::Bits(bits) => labels("bit", bits),
        TypeKind::Identityref(bases) => bases
            .iter()
            .map(|&base| format!("base {}", schema[base].name()))
            .collect(),
        TypeKind::InstanceIdentifier { require_instance } => {
            vec![format!("require-instance {require_instance}")]
        }
        TypeKind::Leafref {
            path,
            require_instance,
            target_type,
            ..
        } => vec![
            format!("path {}", schema[*path].source),
            format!("require-instance {require_instance}"),
            of_type(schema, schema.resolve(*target_type)),
        ],
        TypeKind::Union(_) => members(schema, ty),
        _ => Vec::new(),
    };
    format!("{}({})", kind.name(), parts.join(", "))
}

/// libyang writes nested unions out, and leaves their leafrefs as they are.
fn members(schema: &Schema, ty: TypeId) -> Vec<String> {
    match &schema[ty].kind {
        TypeKind::Union(union) => union
            .members
            .iter()
            .flat_map(|&ty| members(schema, ty))
            .collect(),
        _ => vec![of_type(schema, ty)],
    }
}
