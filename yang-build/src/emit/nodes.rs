//! The items of each kind of node.

use yang_schema::{NodeId, NodeKind};

use super::code::{Code, line};
use super::{Emitter, docs};
use crate::plan::{Demand, FieldKind, Item};

/// What of an item a `pub use` brings along.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Export {
    Type,
    TypeAndModule,
}

impl Export {
    pub fn names(self, item: &Item) -> Vec<&str> {
        match self {
            Self::Type => vec![&item.name],
            Self::TypeAndModule => vec![&item.name, &item.module],
        }
    }
}

impl Emitter<'_> {
    /// Writes the type of `node` and the module of what is inside it, or re-exports both.
    pub(super) fn node(&mut self, code: &mut Code, id: NodeId) {
        let plan = self.plan;
        let node = &self.plan.schema[id];
        let item = plan.item(id);
        let definition = plan.definition_of(id);
        if let Some(ty) = node.ty {
            let docs = || docs::of_node(plan.schema, id);
            let demand = plan.demand_for_place(id);
            return self.anonymous_type(code, ty, item, demand, &docs, &plan.attributes_of(id));
        }
        match (node.kind, plan.kind(id)) {
            (_, FieldKind::Any) | (NodeKind::Choice | NodeKind::Case, FieldKind::None) => return,
            (_, FieldKind::DirectCase) => return self.node(code, node.children[0]),
            _ => {}
        }
        if definition != id {
            return code.items(plan.demand_for_place(id), |code| {
                let export = self.export_of_node(definition);
                self.re_export(code, plan.item(definition), item, export);
            });
        }
        let demand = plan.demand_for_definition(id);
        code.items(demand, |code| self.node_type(code, id));
        // A later use re-exports the module with the type, so it must be there even if empty.
        let module_demand = match demand {
            Demand::NEVER => Demand::NEVER,
            _ if self.export_of_node(id) == Export::Type => Demand::NEVER,
            _ => demand,
        };
        let docs = format!("What is inside {}.", docs::title(plan.schema, id));
        let children = node.children.iter();
        let taken = children.map(|&child| plan.item(child).name.clone());
        code.module(item, module_demand, &docs, taken.collect(), |inner| {
            for &child in &node.children {
                self.node(inner, child);
            }
        });
    }

    /// The struct or enum of an interior node, with its traits.
    fn node_type(&self, code: &mut Code, id: NodeId) {
        let plan = self.plan;
        let node = &plan.schema[id];
        let item = plan.item(id);
        match node.kind {
            NodeKind::Choice => self.choice(code, id),
            NodeKind::Rpc | NodeKind::Action => self.operation(code, id),
            _ => self.object(code, id),
        }
        let name = &item.name;
        if matches!(
            node.kind,
            NodeKind::Input | NodeKind::Output | NodeKind::Notification
        ) {
            line!(code, "\nimpl ::yang_runtime::Body for {name} {{}}");
        }
        if let (NodeKind::Action | NodeKind::Notification, Some(parent)) = (node.kind, node.parent)
        {
            let kind = if node.kind == NodeKind::Action {
                "Action"
            } else {
                "Notification"
            };
            let parent = code.name_of(plan.item(parent));
            line!(
                code,
                "\nimpl ::yang_runtime::{kind} for {name} {{\n    type Parent = {parent};\n}}"
            );
        }
    }

    fn export_of_node(&self, node: NodeId) -> Export {
        if self.has_items(node) {
            Export::TypeAndModule
        } else {
            Export::Type
        }
    }

    /// Whether the module of `node` has anything in it in full bindings.
    fn has_items(&self, node: NodeId) -> bool {
        let plan = self.plan;
        let schema = self.plan.schema;
        schema[node]
            .children
            .iter()
            .any(|&child| match (schema[child].ty, plan.kind(child)) {
                (Some(ty), _) => plan.anonymous_type(ty).is_some(),
                (_, FieldKind::Any) => false,
                (_, FieldKind::DirectCase) => self.has_items(child),
                (_, kind) => kind != FieldKind::None || !schema[child].kind.is_transparent(),
            })
    }

    pub(super) fn re_export(&self, code: &mut Code, original: &Item, item: &Item, export: Export) {
        code.blank();
        for (from, to) in export.names(original).into_iter().zip(export.names(item)) {
            let path = code.use_path(&original.dir, from);
            if from == to {
                line!(code, "pub use {path};")
            } else {
                line!(code, "pub use {path} as {to};")
            }
        }
    }

    fn operation(&self, code: &mut Code, id: NodeId) {
        let plan = self.plan;
        let Item { name, .. } = self.plan.item(id);
        code.blank();
        self.document_type(code, id);
        line!(code, "#[derive(Clone, Copy, Debug)]\npub struct {name};\n");
        code.open(format_args!("impl ::yang_runtime::Operation for {name}"));
        for (&body, role) in plan.schema[id].children.iter().zip(["Input", "Output"]) {
            let body = code.name_of(plan.item(body));
            line!(code, "type {role} = {body};");
        }
        code.close();
        if let [input, output] = plan.schema[id].children[..] {
            let input = code.name_of(plan.item(input));
            let output = code.name_of(plan.item(output));
            code.blank();
            code.open(format_args!("impl ::yang_runtime::Request for {input}"));
            line!(code, "type Reply = {output};");
            code.close();
        }
        if plan.schema[id].kind == NodeKind::Rpc {
            line!(code, "\nimpl ::yang_runtime::Rpc for {name} {{}}");
        }
    }

    fn choice(&self, code: &mut Code, id: NodeId) {
        let plan = self.plan;
        let schema = self.plan.schema;
        let name = &self.plan.item(id).name;
        let payload = |case: NodeId| {
            if plan.kind(case) == FieldKind::DirectCase {
                schema[case].children[0]
            } else {
                case
            }
        };
        let variants: Vec<_> = plan
            .fields(id)
            .map(|case| {
                (
                    case,
                    &plan.names[case.index()],
                    self.field_type(code, payload(case)),
                )
            })
            .collect();
        code.blank();
        self.document_type(code, id);
        line!(code, "#[derive(Clone, Debug, PartialEq, Eq)]");
        plan.attributes_of(id)
            .into_iter()
            .for_each(|attribute| line!(code, "{attribute}"));
        code.open(format_args!("pub enum {name}"));
        for (case, names, ty) in &variants {
            let has_own_text = schema[*case]
                .docs
                .as_ref()
                .is_some_and(|docs| docs.description.is_some());
            self.document(
                code,
                id,
                if has_own_text { *case } else { payload(*case) },
                &names.item.name,
            );
            line!(code, "{}({ty}),", names.item.name);
        }
        code.close();
        code.blank();
        code.open(format_args!("::yang_runtime::__private::choice!"));
        code.open(format_args!("{name} @ {}", plan.twins[id.index()].index()));
        for (case, names, ty) in &variants {
            line!(
                code,
                "{} {}: {}({ty}) {},",
                schema[*case].slot(),
                names.field,
                names.item.name,
                plan.kind(payload(*case)).name()
            );
        }
        code.close();
        code.close();
        let cases = variants
            .iter()
            .map(|(case, names, _)| (names.item.name.as_str(), payload(*case)));
        self.case_conversions(code, name, &cases.collect::<Vec<_>>());
    }
}
