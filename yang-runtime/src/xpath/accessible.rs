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

use super::context::{Eval, Id, Stop, Visibility, unless_outside};
use super::indexes::Indexes;
use crate::error::Location;
use crate::limits::Limits;
use crate::reflect::{self, Field, Fields, Instance, Object};

/// The work that each node of the tree adds to the limit.
const WORK_PER_NODE: u64 = 200;

/// One node of the accessible tree.
pub(crate) struct Occurrence<'t> {
    pub node: NodeId,
    pub parent: Option<Id>,
    /// Its position among the entries of its list or leaf-list.
    pub position: u32,
    /// `None` for an implied container or a dummy.
    pub instance: Option<Instance<'t>>,
    origin: Origin,
    /// Where its part of `Accessible::spans` starts, once a child has been asked for.
    spans: Option<u32>,
}

impl Occurrence<'_> {
    /// Whether it exists although the data does not hold it.
    pub fn is_implied(&self) -> bool {
        self.origin != Origin::Data
    }
}

/// Why a node is in the accessible tree.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Data,
    /// It is a default in use, or an absent container without presence.
    Implied,
    /// It takes the place of a node while that node's own `when` is evaluated, and has no value
    /// and no children (RFC 7950 7.21.5).
    Dummy,
}

/// What the `when` statements of a node say about it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WhenVerdict {
    /// All are true, or it has none.
    Allowed,
    /// This one is the first that is false.
    Forbidden(When),
    /// One looks outside the subtree at hand.
    Undecided,
}

/// An input, output or notification, which no datastore holds, and the node that it hangs from.
#[derive(Clone, Copy)]
struct Graft {
    parent: Id,
    body: Id,
}

/// What a `when` under evaluation takes out of the tree (RFC 7950 7.21.5).
#[derive(Clone, Copy)]
struct Hidden {
    parent: Id,
    when: When,
    dummy: Option<Id>,
}

/// A data tree as XPath sees it, and the state of the evaluations on it.
pub(crate) struct Accessible<'t> {
    pub schema: &'t Schema,
    /// The nodes that have been visited so far, by `Id`.
    occurrences: Vec<Occurrence<'t>>,
    /// For each member of a visited node, the range of its instances, once they are known.
    spans: Vec<Option<(Id, Id)>>,
    graft: Option<Graft>,
    hidden: Option<Hidden>,
    /// The parent, condition and result of the last `when`. Siblings from one `augment` or `uses`
    /// share theirs, so it is evaluated once for them all.
    last_when: Option<(Id, When, bool)>,
    /// The work that XPath has done, and the most that it may do.
    pub(super) spent: u64,
    allowed: u64,
    pub(super) depth: usize,
    pub(super) indexes: Indexes,
    pub(super) patterns: HashMap<String, Option<Pattern>>,
}

impl<'t> Accessible<'t> {
    pub const TOP: Id = 0;

    pub fn new(schema: &'t Schema, node: NodeId, object: &'t dyn Object, limits: &Limits) -> Self {
        let mut tree = Self {
            schema,
            occurrences: Vec::with_capacity(64),
            spans: Vec::with_capacity(256),
            graft: None,
            hidden: None,
            last_when: None,
            spent: 0,
            allowed: limits.xpath_work,
            depth: 0,
            indexes: Indexes::default(),
            patterns: HashMap::new(),
        };
        tree.add(node, None, 0, Some(Instance::Object(object)), Origin::Data);
        tree
    }

    fn add(
        &mut self,
        node: NodeId,
        parent: Option<Id>,
        position: usize,
        instance: Option<Instance<'t>>,
        origin: Origin,
    ) -> Id {
        self.occurrences.push(Occurrence {
            node,
            parent,
            position: position as u32,
            instance,
            origin,
            spans: None,
        });
        self.allowed = self.allowed.saturating_add(WORK_PER_NODE);
        self.occurrences.len() as Id - 1
    }

    /// Adds the input, output or notification `body` below `parent`.
    pub fn graft(&mut self, parent: Id, body: NodeId, object: &'t dyn Object) -> Id {
        let id = self.add(
            body,
            Some(parent),
            0,
            Some(Instance::Object(object)),
            Origin::Data,
        );
        self.graft = Some(Graft { parent, body: id });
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
    pub fn occurrence(&self, id: Id) -> &Occurrence<'t> {
        &self.occurrences[id as usize]
    }

    /// The schema node that gives `id` its name. An input or output has the name of its operation.
    pub fn named_node(&self, id: Id) -> NodeId {
        let node = self.occurrence(id).node;
        let is_body = matches!(self.schema[node].kind, NodeKind::Input | NodeKind::Output);
        self.schema[node].parent.filter(|_| is_body).unwrap_or(node)
    }

    #[inline]
    pub fn object(&self, id: Id) -> Option<&'t dyn Object> {
        match self.occurrence(id).instance {
            Some(Instance::Object(object)) => Some(object),
            _ => None,
        }
    }

    #[inline]
    pub fn value(&self, id: Id) -> Option<&Scalar<'t>> {
        match &self.occurrence(id).instance {
            Some(Instance::Value(value)) => Some(value),
            _ => None,
        }
    }

    /// The members that an instance can have.
    pub fn members(&self, id: Id) -> &'t [Member] {
        let occurrence = self.occurrence(id);
        if occurrence.origin == Origin::Dummy || !self.schema[occurrence.node].kind.is_interior() {
            &[]
        } else {
            &self.schema.layout(occurrence.node).members
        }
    }

    /// The instances of one member, as an expression sees them.
    #[inline]
    pub fn visible(&mut self, parent: Id, index: usize) -> Eval<Range<Id>> {
        let schema = self.schema;
        let Some(member) = self.members(parent).get(index) else {
            return Ok(0..0);
        };
        if schema[member.node].kind.is_operation() {
            let graft = self.graft.filter(|graft| {
                graft.parent == parent && self.named_node(graft.body) == member.node
            });
            return Ok(graft.map_or(0..0, |graft| graft.body..graft.body + 1));
        }
        match self.hidden.filter(|hidden| hidden.parent == parent) {
            Some(Hidden {
                dummy: Some(id), ..
            }) if self.occurrence(id).node == member.node => Ok(id..id + 1),
            Some(Hidden {
                dummy: None, when, ..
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
        let first = *self.occurrences[parent as usize]
            .spans
            .get_or_insert_with(|| {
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
        let start = self.occurrences.len() as Id;
        if !is_implied {
            for (position, instance) in field.instances().enumerate() {
                self.add(
                    member.node,
                    Some(parent),
                    position,
                    Some(instance),
                    Origin::Data,
                );
            }
        } else if schema[member.node].is_plain_container() {
            self.add(member.node, Some(parent), 0, None, Origin::Implied);
        } else {
            for (position, default) in schema.defaults(member.node).iter().enumerate() {
                self.add(
                    member.node,
                    Some(parent),
                    position,
                    Some(Instance::Value(default.reborrow())),
                    Origin::Implied,
                );
            }
        }
        self.spans[span] = Some((start, self.occurrences.len() as Id));
        Ok(start..self.occurrences.len() as Id)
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
            match self.when_verdict(parent, node)? {
                WhenVerdict::Allowed => {}
                WhenVerdict::Forbidden(_) => return Ok(false),
                WhenVerdict::Undecided => return Err(Stop::Outside),
            }
        }
        Ok(true)
    }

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
    pub fn hides_any(&self, steps: &[Step]) -> bool {
        let Some(Hidden { parent, when, .. }) = self.hidden else {
            return false;
        };
        let schema = self.schema;
        let node = self.occurrence(parent).node;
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
        if self.occurrence(Self::TOP).node != NodeId::ROOT {
            return Err(Stop::Outside);
        }
        let schema = self.schema;
        let mut at = Self::TOP;
        let Ok(path) = schema.check_path(NodeId::ROOT, path) else {
            return Ok(None);
        };
        for step in path.steps() {
            let node = self.occurrence(at).node;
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
        let chain: Vec<_> = std::iter::successors(Some(id), |&id| self.occurrence(id).parent)
            .map(|id| self.occurrence(id))
            .collect();
        let node = below.unwrap_or(self.occurrence(id).node);
        let steps = schema.lineage(node).into_iter().map(|node| {
            let occurrence = chain.iter().find(|occurrence| occurrence.node == node);
            let selector = occurrence.and_then(|occurrence| {
                Some(reflect::selector_of(
                    schema,
                    node,
                    occurrence.instance.as_ref()?,
                    occurrence.position as usize,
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

/// The case of `choice` that holds data. Empty containers without presence do not count.
pub(crate) fn chosen_case<'t>(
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
