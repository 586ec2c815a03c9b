//! Identities, as unit structs or as aliases of one generic struct.

use yang_schema::IdentityId;

use super::code::{Code, line};
use super::nodes::Export;
use super::{Emitter, docs};
use crate::plan::{Demand, Plan};

/// With more identities than this, the unit structs take the compiler several seconds.
const MOST_UNIT_STRUCTS: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IdentityStyle {
    UnitStruct,
    Alias,
}

impl IdentityStyle {
    pub fn of(plan: &Plan<'_>) -> Self {
        let is_always_defined = |&id: &IdentityId| {
            plan.demand_for_identity(id) == Demand::ALWAYS
                && !plan.externs.contains_key(&plan.schema[id].module)
        };
        if plan.schema.identities().filter(is_always_defined).count() <= MOST_UNIT_STRUCTS {
            Self::UnitStruct
        } else {
            Self::Alias
        }
    }
}

impl Emitter<'_> {
    pub(super) fn identity(&self, code: &mut Code, id: IdentityId) {
        let plan = self.plan;
        let item = &plan.identities[id.index()];
        code.items(plan.demand_for_identity(id), |code| {
            match plan.externs.get(&plan.schema[id].module) {
                Some(model) => self.take_from_extern(code, model, item, Export::Type),
                None => self.define_identity(code, id),
            }
        });
    }

    fn define_identity(&self, code: &mut Code, id: IdentityId) {
        let plan = self.plan;
        let identity = &plan.schema[id];
        let name = &plan.identities[id.index()].name;
        let ancestors: Vec<_> = (identity.ancestors.iter())
            .map(|base| format!(" {}", code.name_of(&plan.identities[base.index()])))
            .collect();
        let facts = format!("{:?}{}", identity.qualified, ancestors.join(","));
        let fallback = format!("The identity `{}`.", identity.name());
        code.blank();
        code.docs(&docs::describe(
            identity.docs.as_deref(),
            &fallback,
            Vec::new(),
        ));
        match self.identity_style {
            IdentityStyle::UnitStruct => {
                line!(code, "pub struct {name};\n");
                line!(
                    code,
                    "::yang_runtime::__private::identity!({name} {facts});"
                );
            }
            IdentityStyle::Alias => {
                line!(code, "pub type {name} = super::__Identity<fn(__{name})>;\n");
                line!(
                    code,
                    "::yang_runtime::__private::identity_alias!({name} __{name} {facts});"
                );
            }
        }
    }
}
