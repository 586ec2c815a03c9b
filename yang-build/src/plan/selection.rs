//! Which items are generated, when only some subtrees are to have Rust types.
//!
//! Names and shared types are planned for the whole model first, so they are the same whatever is
//! selected. A shared type is defined once, at its first use, even if only a later use is selected.
//! So demands are kept for the nodes that are [written out](Plan::is_written_out), and a shared
//! struct has every field that any of its uses needs.

use std::collections::HashMap;

use yang_schema::{IdentityId, NodeId, NodeKind, TypeId, TypeKind};

use super::{Demand, FieldKind, Form, Plan};

/// The demand for each item. What has no entry is never needed.
#[derive(Default)]
pub struct Selection {
    /// For the field or variant of a node, and the name of its type beside it.
    places: HashMap<NodeId, Demand>,
    /// For the struct or enum that is defined at a node.
    definitions: HashMap<NodeId, Demand>,
    /// For a type that has a home.
    types: HashMap<TypeId, Demand>,
    identities: HashMap<IdentityId, Demand>,
}

impl Plan<'_> {
    fn demand(&self, find: impl FnOnce(&Selection) -> Option<&Demand>) -> Demand {
        match &self.selection {
            None => Demand::ALWAYS,
            Some(selection) => find(selection).copied().unwrap_or(Demand::NEVER),
        }
    }

    /// When the parent of `node` has a field or variant for it.
    pub fn demand_for_place(&self, node: NodeId) -> Demand {
        self.demand(|selection| selection.places.get(&node))
    }

    /// When the struct or enum that is defined at `node` exists.
    pub fn demand_for_definition(&self, node: NodeId) -> Demand {
        self.demand(|selection| selection.definitions.get(&node))
    }

    pub fn demand_for_type(&self, ty: TypeId) -> Demand {
        self.demand(|selection| selection.types.get(&ty))
    }

    pub fn demand_for_identity(&self, identity: IdentityId) -> Demand {
        self.demand(|selection| selection.identities.get(&identity))
    }

    /// The node whose children are written out for those of `node`.
    pub fn definition_of(&self, node: NodeId) -> NodeId {
        if self.is_shared_whole(node) {
            self.definitions[node.index()]
        } else {
            node
        }
    }

    /// For each node below `top` on the way down to `node`, the one that is written out for it.
    pub fn written_route(&self, top: NodeId, node: NodeId) -> Vec<NodeId> {
        let upward = [node].into_iter().chain(self.schema.ancestors(node));
        let mut route: Vec<_> = upward.take_while(|&step| step != top).collect();
        route.reverse();
        let mut parent = top;
        for step in &mut route {
            *step = self.schema[self.definition_of(parent)].children[self.schema[*step].slot()];
            parent = *step;
        }
        route
    }
}

/// Builds a [`Selection`] from subtrees.
pub struct Selector<'a> {
    plan: &'a Plan<'a>,
    selection: Selection,
    /// The demands that have been passed to all that is below a definition.
    subtrees: HashMap<NodeId, Demand>,
    /// The same for all that is derived from the bases of an identityref.
    families: HashMap<Vec<IdentityId>, Demand>,
}

impl<'a> Selector<'a> {
    /// Selects only `Data`.
    pub fn new(plan: &'a Plan<'a>) -> Self {
        let mut selector = Self {
            plan,
            selection: Selection::default(),
            subtrees: HashMap::new(),
            families: HashMap::new(),
        };
        selector.place(NodeId::ROOT, Demand::ALWAYS);
        selector
    }

    pub fn finish(self) -> Selection {
        self.selection
    }

    /// Selects `node`, all that is below it, and the way to it.
    pub fn select(&mut self, node: NodeId, demand: Demand) {
        let root = self.plan.schema.root_of(node);
        let mut written = root;
        for step in self.plan.written_route(root, node) {
            self.place(written, demand);
            written = step;
        }
        self.subtree(written, demand);
    }

    fn subtree(&mut self, node: NodeId, demand: Demand) {
        let plan = self.plan;
        self.place(node, demand);
        let definition = plan.definition_of(node);
        let children = &plan.schema[definition].children;
        if !children.is_empty() && self.subtrees.entry(definition).or_default().add(demand) {
            for &child in children {
                self.subtree(child, demand);
            }
        }
    }

    /// Selects the field of `node`, and the least that its type can be.
    fn place(&mut self, node: NodeId, demand: Demand) {
        if !self.selection.places.entry(node).or_default().add(demand) {
            return;
        }
        match self.plan.schema[node].ty {
            Some(ty) => self.leaf_type(ty, demand),
            None => self.definition(self.plan.definition_of(node), demand),
        }
    }

    /// An enum keeps all its variants, and a struct all that its `new` takes. So a program that
    /// compiles with one selection compiles with any wider one.
    fn definition(&mut self, node: NodeId, demand: Demand) {
        let plan = self.plan;
        let definitions = &mut self.selection.definitions;
        if !definitions.entry(node).or_default().add(demand) {
            return;
        }
        let essentials = match (plan.schema[node].kind, plan.kind(node)) {
            (NodeKind::Choice | NodeKind::Rpc | NodeKind::Action, _)
            | (_, FieldKind::DirectCase) => plan.schema[node].children.clone(),
            _ => plan.arguments(node),
        };
        for child in essentials {
            self.place(child, demand);
        }
    }

    fn leaf_type(&mut self, ty: TypeId, demand: Demand) {
        let plan = self.plan;
        // A leafref has the Rust type of its target, but a program may name it by its own typedef.
        if matches!(plan.schema[ty].kind, TypeKind::Leafref { .. }) {
            let chain = std::iter::successors(Some(ty), |&ty| plan.schema[ty].base);
            for typedef in chain.filter(|ty| plan.homes.contains_key(ty)) {
                self.named_type(typedef, demand);
            }
        }
        match plan.named_type(ty) {
            Some(named) => self.named_type(named, demand),
            None => self.form(plan.form(ty), demand),
        }
    }

    fn named_type(&mut self, ty: TypeId, demand: Demand) {
        let plan = self.plan;
        if !self.selection.types.entry(ty).or_default().add(demand) {
            return;
        }
        match (plan.form(ty), &plan.schema[ty].kind) {
            (Form::Defined(defined), TypeKind::Union(union)) if defined == ty => {
                for &member in &union.members {
                    self.leaf_type(member, demand);
                }
            }
            (Form::Defined(defined), _) if defined == ty => {}
            (form, _) => match plan.aliased_base(ty) {
                Some(base) => self.leaf_type(base, demand),
                None => self.form(form, demand),
            },
        }
    }

    fn form(&mut self, form: Form, demand: Demand) {
        match form {
            Form::BuiltIn(_) => {}
            Form::Defined(ty) => self.named_type(ty, demand),
            Form::IdentityRef(bases) => self.family(&bases, demand),
        }
    }

    /// Selects the bases of an identityref and each identity that it can hold.
    fn family(&mut self, bases: &[IdentityId], demand: Demand) {
        let schema = self.plan.schema;
        if !self.families.entry(bases.to_vec()).or_default().add(demand) {
            return;
        }
        let values = schema
            .identities()
            .filter(|&id| bases.iter().all(|&base| schema[id].is_derived_from(base)));
        for id in values.chain(bases.iter().copied()) {
            // An identity's `DerivedFrom` impls name all its ancestors.
            for &needed in schema[id].ancestors.iter().chain([&id]) {
                let identities = &mut self.selection.identities;
                identities.entry(needed).or_default().add(demand);
            }
        }
    }
}
