//! Evaluating `when` (RFC 7950 7.21.5).

use yang_schema::__private::ast::{LocationStep, Test};
use yang_schema::{NodeId, When};

use super::accessible::{Accessible, Hidden, Origin, WhenVerdict, conditioned};
use super::context::{Eval, Id, Stop, Visibility};

impl Accessible<'_> {
    /// Whether the `when` statements of `node` let it exist in `parent`.
    #[inline]
    pub fn when_verdict(&mut self, parent: Id, node: NodeId) -> Eval<WhenVerdict> {
        for &when in &self.schema[node].whens {
            match self.holds(parent, node, when) {
                Ok(true) => {}
                Ok(false) => return Ok(WhenVerdict::Forbidden(when)),
                Err(Stop::Outside) => return Ok(WhenVerdict::Undecided),
                Err(limit) => return Err(limit),
            }
        }
        Ok(WhenVerdict::Allowed)
    }

    fn holds(&mut self, parent: Id, node: NodeId, when: When) -> Eval<bool> {
        if let Some((.., known)) = self
            .last_when
            .filter(|last| when.on_parent && (last.0, last.1) == (parent, when))
        {
            return Ok(known);
        }
        let dummy = (!when.on_parent).then(|| self.add(node, Some(parent), 0, None, Origin::Dummy));
        let outer = self.hidden.replace(Hidden {
            parent,
            when,
            dummy,
        });
        let result = self.test(
            when.condition,
            dummy.unwrap_or(parent),
            Visibility::of(&self.schema[node]),
        );
        self.hidden = outer;
        self.last_when = result.as_ref().ok().map(|&holds| (parent, when, holds));
        result
    }

    /// Whether `steps` may pass a node that the `when` under evaluation hides. If so, their result
    /// must not be kept for other expressions, nor taken from what those have kept.
    pub fn hides_any(&self, steps: &[LocationStep]) -> bool {
        let Some(Hidden { parent, when, .. }) = self.hidden else {
            return false;
        };
        let schema = self.schema;
        let node = self.occurrence(parent).node;
        steps.iter().any(|step| {
            let Test::Name(module, name) = &step.test else {
                return false;
            };
            self.member_named(node, *module, name).is_some_and(|index| {
                let member = &schema.layout(node).members[index];
                conditioned(member).any(|node| schema[node].whens.contains(&when))
            })
        })
    }
}
