//! The enums `Notification` and `Operation`, with a variant for each message of the model.

use yang_schema::{NodeId, NodeKind};

use super::code::{Code, line};
use super::{ALLOW, Emitter};
use crate::names::{Case, Claim, assign};
use crate::plan::Demand;

struct Variant {
    name: String,
    node: NodeId,
    /// The node at which the type of its body is defined.
    body: NodeId,
    demand: Demand,
}

impl Emitter<'_> {
    pub(super) fn dispatch_enums(&self, root: &mut Code) {
        let mut code = Code::new(&self.gates, ["__dispatch".to_owned()].into(), Vec::new());
        line!(code, "use super::__MODEL;");
        line!(
            code,
            "\n/// Any notification of the model. `Decoder::dispatch` reads one."
        );
        self.dispatch_enum(&mut code, "Notification", &[NodeKind::Notification]);
        line!(
            code,
            "\n/// The input of any rpc or action of the model. `Decoder::dispatch` reads one."
        );
        self.dispatch_enum(&mut code, "Operation", &[NodeKind::Rpc, NodeKind::Action]);

        // Through a glob, they yield to any item that a program has put beside the bindings.
        line!(
            root,
            "\n#[allow(unused_imports)]\npub use self::__dispatch::*;\n{ALLOW}"
        );
        root.open(format_args!("mod __dispatch"));
        line!(root, "{}", code.finish().trim_end());
        root.close();
    }

    fn dispatch_enum(&self, code: &mut Code, name: &str, kinds: &[NodeKind]) {
        let plan = self.plan;
        let mut variants = self.message_variants(kinds);
        let is_partial = variants
            .iter()
            .any(|variant| variant.demand != Demand::ALWAYS);
        variants.retain(|variant| variant.demand != Demand::NEVER);

        line!(code, "#[derive(Clone, Debug, PartialEq)]");
        if is_partial {
            line!(code, "#[non_exhaustive]");
        }
        code.open(format_args!("pub enum {name}"));
        for variant in &variants {
            let body = code.name_of(plan.item(variant.body));
            line!(code, "/// `{}`.", plan.schema.path(variant.node));
            code.gate(variant.demand, Demand::ALWAYS);
            line!(code, "{}(::yang_runtime::Message<{body}>),", variant.name);
        }
        if is_partial {
            line!(
                code,
                "#[doc(hidden)]\n__Untyped(::yang_runtime::Message<::yang_runtime::DataTree>),"
            );
        }
        code.close();

        let kind = if kinds.contains(&NodeKind::Notification) {
            "Notification"
        } else {
            "Input"
        };
        code.blank();
        code.open(format_args!("::yang_runtime::__private::dispatch!"));
        code.open(format_args!(
            "{name} {kind}{}",
            if is_partial { " + __Untyped" } else { "" }
        ));
        for variant in &variants {
            code.gate(variant.demand, Demand::ALWAYS);
            line!(code, "{} {},", variant.node.index(), variant.name);
        }
        code.close();
        code.close();
    }

    /// Variants are named for the whole model, so that no name depends on what is selected.
    fn message_variants(&self, kinds: &[NodeKind]) -> Vec<Variant> {
        let plan = self.plan;
        let schema = plan.schema;
        let nodes: Vec<_> = schema
            .nodes()
            .filter(|&id| kinds.contains(&schema[id].kind) && schema.root_of(id) == NodeId::ROOT)
            .collect();
        let claims: Vec<_> = nodes
            .iter()
            .map(|&id| {
                // In a clash, a nested one puts the names of its ancestors first.
                let mut above = schema.lineage(id);
                above.pop();
                let names: Vec<_> = above
                    .iter()
                    .map(|&node| schema[node].member_name())
                    .collect();
                let claim = plan.claim(NodeId::ROOT, id);
                Claim {
                    rank: (!above.is_empty()).into(),
                    before: if above.is_empty() {
                        claim.before.clone()
                    } else {
                        names.join("-").replace(':', "-")
                    },
                    key: schema.path(id),
                    ..claim
                }
            })
            .collect();
        let variant = |(node, name)| {
            let written = plan.written_route(NodeId::ROOT, node).pop().unwrap_or(node);
            let definition = plan.definition_of(written);
            let body = match schema[node].kind {
                NodeKind::Notification => definition,
                _ => plan.definition_of(schema[definition].children[0]),
            };
            Variant {
                name,
                node,
                body,
                demand: plan.demand_for_place(written),
            }
        };
        nodes
            .iter()
            .copied()
            .zip(assign(&claims, Case::Camel, &[]))
            .map(variant)
            .collect()
    }
}
