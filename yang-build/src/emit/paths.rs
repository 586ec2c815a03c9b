//! Typed paths: for each struct of the datastore, a type with a method for each of its members.

use std::collections::{HashMap, HashSet};

use yang_schema::NodeId;

use super::code::{Code, line};
use super::{Emitter, docs};
use crate::names::{Case, RESERVED_STEPS, assign};
use crate::plan::{Demand, FieldKind, Item};

/// For the definition of each struct, the first node where a path can reach it.
type Reached = HashMap<NodeId, NodeId>;

impl Emitter<'_> {
    /// A path has no way to name an entry of a list without keys, so it ends at such a list.
    fn leads_further(&self, node: NodeId) -> bool {
        matches!(
            self.plan.kind(node),
            FieldKind::Container
                | FieldKind::Presence
                | FieldKind::PlainContainer
                | FieldKind::List
        )
    }

    fn reach(&self, node: NodeId, reached: &mut Reached) {
        for member in self
            .plan
            .schema
            .layout(node)
            .members
            .iter()
            .filter(|member| self.leads_further(member.node))
        {
            if *reached
                .entry(self.plan.definitions[member.node.index()])
                .or_insert(member.node)
                == member.node
            {
                self.reach(member.node, reached);
            }
        }
    }

    pub(super) fn paths(&self) -> Code {
        let plan = self.plan;
        let mut reached = Reached::new();
        self.reach(NodeId::ROOT, &mut reached);
        let mut code = Code::new(&self.gates, ["paths".to_owned()].into(), Vec::new());
        self.path_type(&mut code, NodeId::ROOT, &reached);
        for (module, _, name) in plan
            .modules
            .iter()
            .filter(|(_, revision, _)| revision.is_none())
        {
            let item = Item {
                module: name.clone(),
                ..Item::default()
            };
            let docs = format!("The paths into the module `{}`.", plan.schema[*module].name);
            self.path_module(
                &mut code,
                &item,
                &docs,
                &plan.top_nodes(*module).collect::<Vec<_>>(),
                &reached,
            );
        }
        code
    }

    fn path_module(
        &self,
        code: &mut Code,
        item: &Item,
        docs: &str,
        children: &[NodeId],
        reached: &Reached,
    ) {
        let taken = children
            .iter()
            .map(|&child| self.plan.item(child).name.clone())
            .collect();
        code.module(item, Demand::NEVER, docs, taken, |inner| {
            children
                .iter()
                .for_each(|&child| self.path_items(inner, child, reached))
        });
    }

    fn path_items(&self, code: &mut Code, node: NodeId, reached: &Reached) {
        let plan = self.plan;
        let children = &self.plan.schema[node].children;
        match plan.kind(node) {
            FieldKind::DirectCase => return self.path_items(code, children[0], reached),
            FieldKind::Choice | FieldKind::PlainChoice | FieldKind::Case => {}
            _ if reached.get(&plan.definitions[node.index()]) == Some(&node) => {
                let demand = plan.demand_for_definition(plan.definition_of(node));
                code.items(demand, |code| self.path_type(code, node, reached));
            }
            _ => return,
        }
        self.path_module(
            code,
            plan.item(node),
            &format!("The paths into {}.", docs::title(plan.schema, node)),
            children,
            reached,
        );
    }

    fn path_type(&self, code: &mut Code, node: NodeId, reached: &Reached) {
        let plan = self.plan;
        let schema = self.plan.schema;
        let name = &self.plan.item(node).name;
        // Types are named where they are defined, as `node` itself may not be selected.
        let definition = plan.definition_of(node);
        let target = code.name_of(plan.item(definition));
        code.blank();
        line!(
            code,
            "/// The path to {}.",
            if node == NodeId::ROOT {
                "the datastore".to_owned()
            } else {
                docs::title(schema, node)
            }
        );
        line!(
            code,
            "#[derive(Clone, Debug)]\npub struct {name}(#[doc(hidden)] pub ::yang_runtime::Path<{target}>);\n"
        );
        line!(
            code,
            "::yang_runtime::__private::path!({name} => {target});\n"
        );

        let members: Vec<_> = schema
            .layout(node)
            .members
            .iter()
            .map(|member| member.node)
            .collect();
        let (data, operations) =
            members.split_at(members.partition_point(|&id| !schema[id].kind.is_operation()));
        let name_all = |nodes: &[NodeId]| {
            let claims: Vec<_> = nodes
                .iter()
                .map(|&member| plan.claim(node, member))
                .collect();
            assign(&claims, Case::Snake, RESERVED_STEPS)
        };
        // The methods of data nodes have their names from the first release. All others yield to those.
        let mut methods = name_all(data);
        let mut taken: HashSet<_> = methods.iter().cloned().collect();
        methods.extend(
            name_all(operations)
                .into_iter()
                .map(|name| unused_name(name, &mut taken)),
        );

        code.open(format_args!("impl {name}"));
        let defined_members = schema.layout(definition).members.iter();
        for (index, (member, name)) in defined_members.zip(methods).enumerate() {
            let member = member.node;
            let mut own = vec![self.step_method(code, index, member, name.clone(), reached)];
            if plan.kind(member) == FieldKind::List {
                own.push(Method {
                    name: unused_name(format!("{}_list", name.trim_end_matches('_')), &mut taken),
                    target: format!("all entries of {}", docs::title(schema, member)),
                    parameters: String::new(),
                    returned: format!("::yang_runtime::Path<{}>", self.field_type(code, member)),
                    body: format!("self.0.child({index}, &[])"),
                });
            }
            let route = plan.written_route(definition, member);
            let mut demands: Vec<_> = route.iter().map(|&id| plan.demand_for_place(id)).collect();
            demands.dedup();
            for method in own.iter().filter(|_| !demands.contains(&Demand::NEVER)) {
                let Method {
                    name,
                    target,
                    parameters,
                    returned,
                    body,
                } = method;
                code.blank();
                for &demand in &demands {
                    code.gate(demand, plan.demand_for_definition(definition));
                }
                line!(code, "/// The path to {target}.\n#[inline]");
                line!(
                    code,
                    "pub fn {name}(&self{parameters}) -> {returned} {{\n    {body}\n}}"
                );
            }
        }
        code.close();
    }

    /// The method that leads to `member`, which is at `index` among the members of its parent.
    fn step_method(
        &self,
        code: &Code,
        index: usize,
        member: NodeId,
        name: String,
        reached: &Reached,
    ) -> Method {
        let plan = self.plan;
        let schema = plan.schema;
        let (parameters, keys): (Vec<_>, Vec<_>) = schema[member]
            .keys
            .iter()
            .map(|&key| {
                let (parameter, value) = self.parameter(code, key);
                let ty = self.instance_type(code, key);
                (
                    format!(", {parameter}"),
                    format!("<{ty} as ::yang_runtime::__private::Stored>::scalar(&{value})"),
                )
            })
            .unzip();
        let step = format!("self.0.child({index}, &[{}])", keys.join(", "));
        let (returned, body) = match plan.kind(member) {
            _ if self.leads_further(member) => {
                let item = plan.item(reached[&plan.definitions[member.index()]]);
                let name =
                    code.path_to(&[&["paths".to_owned()], &item.dir[..]].concat(), &item.name);
                (name.clone(), format!("{name}({step})"))
            }
            FieldKind::LeafList | FieldKind::KeylessList => (
                format!("::yang_runtime::Path<{}>", self.field_type(code, member)),
                step,
            ),
            _ => (
                format!("::yang_runtime::Path<{}>", self.instance_type(code, member)),
                step,
            ),
        };
        Method {
            name,
            target: docs::title(schema, member),
            parameters: parameters.concat(),
            returned,
            body,
        }
    }
}

/// A method of a path type, as text.
struct Method {
    name: String,
    /// What it leads to, for its docs.
    target: String,
    parameters: String,
    returned: String,
    body: String,
}

/// Takes `name`, with as many `_` after it as it needs to be new.
fn unused_name(mut name: String, taken: &mut HashSet<String>) -> String {
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}
