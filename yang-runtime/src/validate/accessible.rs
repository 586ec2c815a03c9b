//! The accessible tree of RFC 7950 6.4.1: the data, with the defaults in use and the containers
//! that exist by implication.
//!
//! It grows as it is walked. Whether a default exists can hang on a `when` that looks at other
//! defaults, and asking on demand puts those in the right order.

use std::collections::HashMap;
use std::ops::Range;

use yang_schema::__private::ast::{Step, Test};
use yang_schema::__private::{Member, Scalar};
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Pattern, Schema, When};

use super::lookup::Indexes;
use crate::error::{Error, Location};
use crate::limits::Limits;
use crate::reflect::{self, Field, Fields, Instance, Object};

/// The work that each node of the tree adds to the limit.
const WORK_PER_NODE: u64 = 200;

pub(super) type Id = u32;

/// Why an expression has no result.
pub(super) enum Stop {
    /// It looks outside the subtree at hand, so nothing can be said.
    Outside,
    Limit(&'static str),
}

pub(super) type Eval<T> = Result<T, Stop>;

/// `result`, or `otherwise` if it cannot be decided.
pub(super) fn unless_outside<T>(result: Eval<T>, otherwise: T) -> Eval<T> {
    result.or_else(|stop| {
        if matches!(stop, Stop::Outside) {
            Ok(otherwise)
        } else {
            Err(stop)
        }
    })
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Limit(what) => {
                Self::limit(format!("XPath evaluation is past the limit on its {what}"))
            }
            Stop::Outside => Self::data(
                "operation-failed",
                "an expression needs data outside this subtree",
            ),
        }
    }
}

pub(super) struct Place<'t> {
    pub node: NodeId,
    pub parent: Option<Id>,
    pub position: u32,
    /// `None` for an implied container, or the stand-in that a `when` is evaluated on.
    pub instance: Option<Instance<'t>>,
    /// It is not in the data.
    pub is_implied: bool,
    is_stand_in: bool,
    /// Where the spans of its members start, once any is asked for.
    spans: Option<u32>,
}

/// What a `when` under evaluation takes out of the tree (RFC 7950 7.21.5).
#[derive(Clone, Copy)]
struct Hidden {
    parent: Id,
    when: When,
    stand_in: Option<Id>,
}

pub(super) struct Accessible<'t> {
    pub schema: &'t Schema,
    pub places: Vec<Place<'t>>,
    spans: Vec<Option<(Id, Id)>>,
    /// An operation that is not in the data: its parent, and its body.
    graft: Option<(Id, Id)>,
    hidden: Option<Hidden>,
    /// Siblings from one `augment` or `uses` share their `when`.
    last_when: Option<(Id, When, bool)>,
    /// The work that XPath has done, and the most that it may do.
    pub spent: u64,
    allowed: u64,
    pub depth: usize,
    pub indexes: Indexes,
    pub patterns: HashMap<String, Option<Pattern>>,
}

impl<'t> Accessible<'t> {
    pub const TOP: Id = 0;

    pub fn new(schema: &'t Schema, node: NodeId, object: &'t dyn Object, limits: &Limits) -> Self {
        let places = Vec::with_capacity(64);
        let spans = Vec::with_capacity(256);
        let (indexes, patterns) = Default::default();
        let mut tree = Self {
            schema,
            places,
            spans,
            graft: None,
            hidden: None,
            last_when: None,
            spent: 0,
            allowed: limits.xpath_work,
            depth: 0,
            indexes,
            patterns,
        };
        tree.add(node, None, 0, Some(Instance::Object(object)), false);
        tree
    }

    fn add(
        &mut self,
        node: NodeId,
        parent: Option<Id>,
        position: usize,
        instance: Option<Instance<'t>>,
        is_implied: bool,
    ) -> Id {
        self.places.push(Place {
            node,
            parent,
            position: position as u32,
            instance,
            is_implied,
            is_stand_in: false,
            spans: None,
        });
        self.allowed = self.allowed.saturating_add(WORK_PER_NODE);
        self.places.len() as Id - 1
    }

    /// Adds the input, output or notification `body` below `parent`.
    pub fn graft(&mut self, parent: Id, body: NodeId, object: &'t dyn Object) -> Id {
        let id = self.add(body, Some(parent), 0, Some(Instance::Object(object)), false);
        self.graft = Some((parent, id));
        id
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Eval<()> {
        self.spent = self.spent.saturating_add(work as u64);
        if self.spent > self.allowed {
            Err(Stop::Limit("work"))
        } else {
            Ok(())
        }
    }

    #[inline]
    pub fn place(&self, id: Id) -> &Place<'t> {
        &self.places[id as usize]
    }

    /// The node whose name it has. An input or output has that of its operation.
    pub fn named_node(&self, id: Id) -> NodeId {
        let node = self.place(id).node;
        let is_body = matches!(self.schema[node].kind, NodeKind::Input | NodeKind::Output);
        self.schema[node].parent.filter(|_| is_body).unwrap_or(node)
    }

    #[inline]
    pub fn object(&self, id: Id) -> Option<&'t dyn Object> {
        match self.place(id).instance {
            Some(Instance::Object(object)) => Some(object),
            _ => None,
        }
    }

    #[inline]
    pub fn value(&self, id: Id) -> Option<&Scalar<'t>> {
        match &self.place(id).instance {
            Some(Instance::Value(value)) => Some(value),
            _ => None,
        }
    }

    /// The members that an instance can have.
    pub fn members(&self, id: Id) -> &'t [Member] {
        let place = self.place(id);
        if place.is_stand_in || !self.schema[place.node].kind.is_interior() {
            &[]
        } else {
            &self.schema.layout(place.node).members
        }
    }

    /// The instances of one member, as an expression sees them.
    #[inline]
    pub fn visible(&mut self, parent: Id, index: usize) -> Eval<Range<Id>> {
        let (schema, Some(member)) = (self.schema, self.members(parent).get(index)) else {
            return Ok(0..0);
        };
        if schema[member.node].kind.is_operation() {
            let graft = self
                .graft
                .filter(|&(above, body)| above == parent && self.named_node(body) == member.node);
            return Ok(graft.map_or(0..0, |(_, body)| body..body + 1));
        }
        match self.hidden.filter(|hidden| hidden.parent == parent) {
            Some(Hidden {
                stand_in: Some(id), ..
            }) if self.place(id).node == member.node => Ok(id..id + 1),
            Some(Hidden {
                stand_in: None,
                when,
                ..
            }) if conditioned(member).any(|node| schema[node].whens.contains(&when)) => Ok(0..0),
            _ => self.instances(parent, index),
        }
    }

    /// The instances of one member, less a default whose `when` cannot be decided.
    pub fn sure_instances(&mut self, parent: Id, index: usize) -> Eval<Range<Id>> {
        unless_outside(self.instances(parent, index), 0..0)
    }

    /// The instances of one member.
    pub fn instances(&mut self, parent: Id, index: usize) -> Eval<Range<Id>> {
        let members = self.members(parent);
        let first = *self.places[parent as usize].spans.get_or_insert_with(|| {
            self.spans.resize(self.spans.len() + members.len(), None);
            (self.spans.len() - members.len()) as u32
        });
        let span = first as usize + index;
        if let Some((start, end)) = self.spans[span] {
            return Ok(start..end);
        }
        // While its own existence is being decided, a node does not exist.
        self.spans[span] = Some((0, 0));
        let schema = self.schema;
        let member = &members[index];
        let mut field = self.object(parent).map_or(Field::Absent, |object| {
            reflect::read_member(schema, object, member)
        });
        // An empty container exists only where an absent one would (RFC 7950 7.5.1).
        let may_exist = reflect::is_vacant(schema, member.node, &field)
            .then(|| self.is_implied(parent, member))
            .transpose()
            .inspect_err(|_| self.spans[span] = None)?;
        if may_exist == Some(false) {
            field = Field::Absent;
        }
        let is_implied = field.is_absent() && may_exist == Some(true);
        let start = self.places.len() as Id;
        if !is_implied {
            for (position, instance) in field.instances().enumerate() {
                self.add(member.node, Some(parent), position, Some(instance), false);
            }
        } else if schema[member.node].is_plain_container() {
            self.add(member.node, Some(parent), 0, None, true);
        } else {
            for (position, default) in schema.defaults(member.node).iter().enumerate() {
                self.add(
                    member.node,
                    Some(parent),
                    position,
                    Some(Instance::Value(default.reborrow())),
                    true,
                );
            }
        }
        self.spans[span] = Some((start, self.places.len() as Id));
        Ok(start..self.places.len() as Id)
    }

    /// Whether an absent member exists all the same (RFC 7950 7.6.1).
    fn is_implied(&mut self, parent: Id, member: &Member) -> Eval<bool> {
        let schema = self.schema;
        let node = &self.schema[member.node];
        if !node.is_plain_container() && node.defaults.is_empty() {
            return Ok(false);
        }
        let mut fields = self.object(parent).map(|object| object as &dyn Fields);
        for turn in member.route() {
            let chosen = chosen_case(schema, turn.choice, fields);
            if chosen
                .map(|(case, _)| case)
                .or(schema[turn.choice].default_case)
                != Some(turn.case)
            {
                return Ok(false);
            }
            fields = chosen.map(|(_, inner)| inner);
        }
        for node in conditioned(member) {
            if self
                .failing_when(parent, node)?
                .ok_or(Stop::Outside)?
                .is_some()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The first `when` of `node` that is false in `parent`. The outer `None` is "cannot say".
    #[inline]
    pub fn failing_when(&mut self, parent: Id, node: NodeId) -> Eval<Option<Option<When>>> {
        for &when in &self.schema[node].whens {
            match self.holds(parent, node, when) {
                Ok(true) => {}
                Ok(false) => return Ok(Some(Some(when))),
                Err(Stop::Outside) => return Ok(None),
                Err(limit) => return Err(limit),
            }
        }
        Ok(Some(None))
    }

    fn holds(&mut self, parent: Id, node: NodeId, when: When) -> Eval<bool> {
        if let Some((.., known)) = self
            .last_when
            .filter(|last| when.on_parent && (last.0, last.1) == (parent, when))
        {
            return Ok(known);
        }
        let stand_in = (!when.on_parent).then(|| {
            let id = self.add(node, Some(parent), 0, None, true);
            self.places[id as usize].is_stand_in = true;
            id
        });
        let outer = self.hidden.replace(Hidden {
            parent,
            when,
            stand_in,
        });
        let result = self.test(
            when.condition,
            stand_in.unwrap_or(parent),
            self.schema[node].config,
        );
        self.hidden = outer;
        self.last_when = result.as_ref().ok().map(|&holds| (parent, when, holds));
        result
    }

    /// Whether `steps` may lead through what the `when` under evaluation hides. What they find
    /// then holds for no other expression.
    pub fn hides_any(&self, steps: &[Step]) -> bool {
        let Some(Hidden { parent, when, .. }) = self.hidden else {
            return false;
        };
        let schema = self.schema;
        let node = self.place(parent).node;
        steps.iter().any(|step| {
            let Test::Name(module, name) = &step.test else {
                return false;
            };
            schema
                .member_index(node, *module, name, 0)
                .is_some_and(|index| {
                    let member = &schema.layout(node).members[index];
                    conditioned(member).any(|node| schema[node].whens.contains(&when))
                })
        })
    }

    /// The instance that a path names.
    pub fn resolve(&mut self, path: &InstanceIdentifier) -> Eval<Option<Id>> {
        if self.place(Self::TOP).node != NodeId::ROOT {
            return Err(Stop::Outside);
        }
        let schema = self.schema;
        let mut at = Self::TOP;
        let Ok(path) = schema.check_path(NodeId::ROOT, path) else {
            return Ok(None);
        };
        for step in path.steps() {
            let node = self.place(at).node;
            let Some(index) = schema
                .step_node(node, step)
                .and_then(|child| schema.layout(node).position(child))
            else {
                return Ok(None);
            };
            let member = &schema.layout(node).members[index];
            let mut instances = self.instances(at, index)?;
            let found = match self
                .object(at)
                .map(|object| reflect::read_member(schema, object, member))
            {
                Some(field) if !field.is_absent() => {
                    reflect::locate(schema, member.node, &field, &step.selector)
                        .and_then(|position| instances.nth(position))
                }
                _ => instances.find(|&id| {
                    step.keys()
                        .all(|(_, text)| self.value(id).is_some_and(|own| own.value.text() == text))
                }),
            };
            let Some(found) = found else { return Ok(None) };
            at = found;
        }
        Ok(Some(at))
    }

    /// The path of an instance, or of its member `below`.
    pub fn location(&self, id: Id, below: Option<NodeId>) -> Location {
        let schema = self.schema;
        let chain: Vec<_> = std::iter::successors(Some(id), |&id| self.place(id).parent)
            .map(|id| self.place(id))
            .collect();
        let node = below.unwrap_or(self.place(id).node);
        let steps = schema.lineage(node).into_iter().map(|node| {
            let place = chain.iter().find(|place| place.node == node);
            let selector = place.and_then(|place| {
                Some(reflect::selector_of(
                    schema,
                    node,
                    place.instance.as_ref()?,
                    place.position as usize,
                ))
            });
            schema.step(node, selector.unwrap_or_default())
        });
        Location::path(
            schema,
            schema.root_of(node),
            &InstanceIdentifier::from_steps(steps.collect()),
        )
    }
}

/// A member and the choices and cases above it, any of which may have a `when`.
fn conditioned(member: &Member) -> impl Iterator<Item = NodeId> {
    member
        .route()
        .iter()
        .flat_map(|turn| [turn.choice, turn.case])
        .chain([member.node])
}

/// The case of `choice` that has any node but empty containers.
pub(super) fn chosen_case<'t>(
    schema: &Schema,
    choice: NodeId,
    fields: Option<&'t dyn Fields>,
) -> Option<(NodeId, &'t dyn Fields)> {
    let Field::Case(slot, inner) = fields?.field(schema[choice].slot()) else {
        return None;
    };
    let case = schema[choice].children[slot];
    let stopped_at_content = reflect::each_member(schema, case, inner, |member, field| {
        reflect::is_vacant(schema, member.node, field)
            .then_some(())
            .ok_or(())
    });
    stopped_at_content.is_err().then_some((case, inner))
}
