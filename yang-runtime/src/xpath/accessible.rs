//! The accessible tree of RFC 7950 6.4.1: the data, with the defaults in use and the containers
//! that exist by implication.
//!
//! It grows as it is walked. Whether a default exists can hang on a `when` that looks at other
//! defaults, and asking on demand puts those in the right order.

use std::collections::HashMap;
use std::ops::Range;

use yang_schema::__private::{Member, Scalar};
use yang_schema::{
    InstanceIdentifier, ModuleId, NodeId, NodeKind, Pattern, Schema, Selector, When,
};

use super::context::{ANY_MODULE, Eval, Id, Implied, Stop, unless_outside};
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
pub(super) enum Origin {
    Data,
    /// It is a default in use, or an absent container without presence.
    Implied,
    /// It takes the place of a node while that node's own `when` is evaluated, and has no value
    /// and no children (RFC 7950 7.21.5).
    Dummy,
    /// It is above the subtree at hand. Nothing of it is known but its keys.
    Ancestor,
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
pub(super) struct Hidden {
    pub parent: Id,
    pub when: When,
    pub dummy: Option<Id>,
}

/// A data tree as XPath sees it, and the state of the evaluations on it.
pub(crate) struct Accessible<'t> {
    pub schema: &'t Schema,
    /// The nodes that have been visited so far, by `Id`.
    occurrences: Vec<Occurrence<'t>>,
    /// For each member of a visited node, the range of its instances, once they are known.
    spans: Vec<Option<(Id, Id)>>,
    /// The node whose data is at hand. It is `TOP` unless the path to it is known.
    pub start: Id,
    /// That path. The node of its first step has the `Id` 1, and so on.
    path: &'t [yang_schema::Step],
    pub implied: Implied,
    /// For a query, the module of each identity that it names without one.
    pub bare_identities: &'t [(String, ModuleId)],
    graft: Option<Graft>,
    pub(super) hidden: Option<Hidden>,
    /// The parent, condition and result of the last `when`. Siblings from one `augment` or `uses`
    /// share theirs, so it is evaluated once for them all.
    pub(super) last_when: Option<(Id, When, bool)>,
    /// The work that XPath has done, and the most that it may do.
    pub(super) spent: u64,
    allowed: u64,
    pub(super) depth: usize,
    pub(super) indexes: Indexes,
    pub(super) patterns: HashMap<String, Option<Pattern>>,
}

impl<'t> Accessible<'t> {
    pub const TOP: Id = 0;

    /// The tree of `object`, an instance of `node`. `path` is the checked path to it, if known.
    pub fn new(
        schema: &'t Schema,
        node: NodeId,
        object: &'t dyn Object,
        path: Option<&'t InstanceIdentifier>,
        limits: &Limits,
    ) -> Self {
        let nodes = path
            .and_then(|path| schema.path_nodes(schema.root_of(node), path))
            .unwrap_or_default();
        let mut tree = Self {
            schema,
            start: nodes.len() as Id,
            path: path.map_or(&[], |path| &path.steps()[..nodes.len()]),
            implied: Implied::All,
            bare_identities: &[],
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
        let mut parent = None;
        let mut own = node;
        for &below in &nodes {
            let above = schema[below].data_parent().unwrap_or(NodeId::ROOT);
            parent = Some(tree.add(above, parent, 0, None, Origin::Ancestor));
            own = below;
        }
        tree.add(own, parent, 0, Some(Instance::Object(object)), Origin::Data);
        tree
    }

    pub(super) fn add(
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

    /// The input, output or notification that is being validated, if it hangs from `parent`.
    pub(super) fn graft_below(&self, parent: Id) -> Option<Id> {
        self.graft
            .filter(|graft| graft.parent == parent)
            .map(|graft| graft.body)
    }

    /// What the path to the subtree at hand says about `id`, if that is on the path.
    fn given_selector(&self, id: Id) -> Option<&'t Selector> {
        Some(&self.path.get((id as usize).checked_sub(1)?)?.selector)
    }

    /// The value that this path gives to the leaf `key` of the entry `id`.
    pub fn given_key(&self, id: Id, key: NodeId) -> Option<&'t Scalar<'static>> {
        let Selector::Keys(keys) = self.given_selector(id)? else {
            return None;
        };
        let leaves = &self.schema[self.occurrence(id).node].keys;
        Some(&keys.get(leaves.iter().position(|&leaf| leaf == key)?)?.1)
    }

    /// Where the one child with this name is among the members of `parent`.
    #[inline]
    pub(super) fn member_named(
        &self,
        parent: NodeId,
        module: ModuleId,
        name: &str,
    ) -> Option<usize> {
        let module = match module {
            ANY_MODULE if self.schema[parent].kind.is_root() => return None,
            ANY_MODULE => self.schema[parent].module,
            named => named,
        };
        self.schema.member_index(parent, module, name, 0)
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
            let body = self
                .graft_below(parent)
                .filter(|&body| self.named_node(body) == member.node);
            return Ok(body.map_or(0..0, |body| body..body + 1));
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

    /// The instances of the child `node`, less a default whose `when` cannot be decided.
    #[inline]
    pub fn instances_of(&mut self, parent: Id, node: NodeId) -> Eval<Range<Id>> {
        let index = self
            .schema
            .layout(self.occurrence(parent).node)
            .position(node);
        index.map_or(Ok(0..0), |index| {
            unless_outside(self.instances(parent, index), 0..0)
        })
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
        if field.is_absent() && parent <= self.start {
            match self.given_key(parent, member.node) {
                Some(key) => field = Field::Leaf(key.reborrow()),
                None if parent < self.start => {
                    self.spans[span] = None;
                    return Err(Stop::Outside);
                }
                None => {}
            }
        }
        // An empty container exists only where an absent one would (RFC 7950 7.5.1).
        let may_exist = reflect::is_vacant(schema, member.node, &field)
            .then(|| match self.implied {
                Implied::Nothing => Ok(is_written(&field)),
                Implied::All | Implied::Certain => self.is_implied(parent, member),
            })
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
                WhenVerdict::Undecided if self.implied == Implied::Certain => return Ok(false),
                WhenVerdict::Undecided => return Err(Stop::Outside),
            }
        }
        Ok(true)
    }

    fn selector(&self, id: Id) -> Selector {
        let Occurrence {
            node,
            position,
            instance,
            ..
        } = self.occurrence(id);
        match (self.given_selector(id), instance) {
            (Some(given), _) => given.clone(),
            (None, Some(instance)) => {
                reflect::selector_of(self.schema, *node, instance, *position as usize)
            }
            (None, None) => Selector::None,
        }
    }

    /// The path of an instance, or of its member `below`.
    pub fn location(&self, id: Id, below: Option<NodeId>) -> Location {
        let schema = self.schema;
        let chain: Vec<_> =
            std::iter::successors(Some(id), |&id| self.occurrence(id).parent).collect();
        let node = below.unwrap_or(self.occurrence(id).node);
        let steps = schema.lineage(node).into_iter().map(|node| {
            let id = chain.iter().find(|&&id| self.occurrence(id).node == node);
            schema.step(node, id.map(|&id| self.selector(id)).unwrap_or_default())
        });
        Location::path(
            schema,
            schema.root_of(node),
            &InstanceIdentifier::from_steps(steps.collect()),
        )
    }
}

/// Whether an encoder would write a field that holds no data.
fn is_written(vacant: &Field<'_>) -> bool {
    matches!(vacant, Field::Container(object) if !object.meta().is_only_borrowed())
}

/// A member and the choices and cases above it, any of which may have a `when`.
pub(super) fn conditioned(member: &Member) -> impl Iterator<Item = NodeId> {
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
