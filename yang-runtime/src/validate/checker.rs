//! Checking each node of a tree against its constraints.

use std::collections::HashMap;
use std::ops::Range;

use yang_schema::__private::{Scalar, Value};
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, TypeKind, When};

use super::{Content, hidden_state};
use crate::error::problem::{Misfit, Problem, Violation};
use crate::error::{Diagnostic, Error, ErrorKind, Location};
use crate::limits::Limits;
use crate::reflect::{self, Anchor, Field, Fields, Object};
use crate::rules;
use crate::xpath::{Accessible, Eval, Id, Visibility, WhenVerdict, chosen_case, unless_outside};

pub(crate) fn validate(
    anchor: &Anchor,
    object: &dyn Object,
    path: Option<&InstanceIdentifier>,
    content: Content,
    limits: &Limits,
) -> Result<(), Error> {
    let schema = &*anchor.schema;
    let content = if schema.is_in_datastore(anchor.node) {
        content
    } else {
        Content::All
    };
    let tree = Accessible::new(schema, anchor.node, object, path, limits);
    let start = tree.start;
    Checker::new(tree, content).run(start)
}

/// Validates the `body` of an operation that is invoked on the node at `parent` of a datastore.
pub(crate) fn validate_message(
    schema: &Schema,
    datastore: &dyn Object,
    parent: &InstanceIdentifier,
    (node, body): (NodeId, &dyn Object),
    limits: &Limits,
) -> Result<(), Error> {
    let mut tree = Accessible::new(schema, NodeId::ROOT, datastore, None, limits);
    let Some(above) = tree.resolve(parent)? else {
        let error = Error::about(schema, node, Violation::NoParentForMessage);
        return Err(error.at(Location::path(schema, NodeId::ROOT, parent)));
    };
    let body = tree.graft(above, node, body);
    Checker::new(tree, Content::All).run(body)
}

struct Checker<'t> {
    schema: &'t Schema,
    tree: Accessible<'t>,
    content: Content,
    violations: Vec<Diagnostic>,
}

impl<'t> Checker<'t> {
    fn new(tree: Accessible<'t>, content: Content) -> Self {
        Self {
            schema: tree.schema,
            tree,
            content,
            violations: Vec::new(),
        }
    }

    fn run(mut self, top: Id) -> Result<(), Error> {
        if self.may_exist(top)? {
            self.instance(top)?;
        }
        Error::all(ErrorKind::Invalid, self.violations)
    }

    /// Checks the `when` of `top` and of each node above it. No other check reaches those, as they
    /// are not fields of the data at hand.
    fn may_exist(&mut self, top: Id) -> Eval<bool> {
        let schema = self.schema;
        let mut at = top;
        while let Some(parent) = self.tree.occurrence(at).parent {
            let node = self.tree.named_node(at);
            let choices_and_cases = schema
                .ancestors(node)
                .take_while(|&above| schema[above].kind.is_transparent());
            for conditioned in choices_and_cases.chain([node]) {
                if let WhenVerdict::Forbidden(when) = self.tree.when_verdict(parent, conditioned)? {
                    self.report_forbidden(parent, node, when);
                    return Ok(false);
                }
            }
            at = parent;
        }
        Ok(true)
    }

    /// Reports a problem with the instance `at`, or with its child `below`.
    #[cold]
    fn report(&mut self, at: Id, below: Option<NodeId>, problem: impl Into<Problem>) {
        let node = below.unwrap_or(self.tree.occurrence(at).node);
        // A choice has no path, so its problem is at its parent.
        let below = below.filter(|&node| !self.schema[node].kind.is_transparent());
        let diagnostic = Diagnostic::about(self.schema, node, problem);
        self.violations
            .push(diagnostic.at(self.tree.location(at, below)));
    }

    /// Whether the rules of `node` itself are to be checked.
    fn applies(&self, node: NodeId) -> bool {
        self.content == Content::All
            || self.schema[node].config == (self.content == Content::Config)
    }

    fn instance(&mut self, id: Id) -> Eval<()> {
        let node_id = self.tree.occurrence(id).node;
        let node = &self.schema[node_id];
        if self.applies(node_id) {
            for must in &node.musts {
                // An expression that cannot be decided breaks no rule.
                if !unless_outside(
                    self.tree.test(must.condition, id, Visibility::of(node)),
                    true,
                )? {
                    let note = hidden_state::note(self.schema, node_id, node_id, must.condition);
                    self.report(
                        id,
                        None,
                        Violation::Must {
                            must: must.clone(),
                            note,
                        },
                    );
                }
            }
            if node.ty.is_some() {
                self.reference(id)?;
            }
        }
        match node.kind.is_interior() {
            true => self.children(
                id,
                node_id,
                self.tree.object(id).map(|object| object as &dyn Fields),
            ),
            false => Ok(()),
        }
    }

    /// Checks the children of `holder`: the node of `parent`, or a case in it.
    fn children(&mut self, parent: Id, holder: NodeId, fields: Option<&'t dyn Fields>) -> Eval<()> {
        let schema = self.schema;
        let children = &schema[holder].children;

        // Only what is present, or has a rule about its absence, needs a look.
        let mut demanding = schema
            .demanding_children(holder)
            .iter()
            .map(|&slot| slot as usize)
            .peekable();
        if let Some(fields) = fields {
            reflect::each_field(schema, holder, fields, |present, field| {
                while let Some(slot) = demanding.next_if(|&slot| slot <= present) {
                    if slot < present {
                        self.absent(parent, children[slot])?;
                    }
                }
                let child = children[present];
                match field {
                    _ if schema[child].kind.is_operation() => Ok(()),
                    Field::Case(..) => match chosen_case(schema, child, Some(fields)) {
                        Some((case, inner)) => self.case(parent, case, inner),
                        None => self.absent(parent, child),
                    },
                    _ => self.present(parent, child, field),
                }
            })?;
        }
        demanding.try_for_each(|slot| self.absent(parent, children[slot]))
    }

    fn case(&mut self, parent: Id, case: NodeId, fields: &'t dyn Fields) -> Eval<()> {
        let schema = self.schema;
        for node in schema[case].parent.into_iter().chain([case]) {
            if let WhenVerdict::Forbidden(when) = self.tree.when_verdict(parent, node)? {
                for (member, field) in reflect::members(schema, case, fields) {
                    self.forbidden(parent, member, &field, when);
                }
                return Ok(());
            }
        }
        self.children(parent, case, Some(fields))
    }

    fn forbidden(&mut self, parent: Id, node: NodeId, field: &Field<'_>, when: When) {
        if !reflect::is_vacant(self.schema, node, field) {
            self.report_forbidden(parent, node, when);
        }
    }

    fn report_forbidden(&mut self, parent: Id, node: NodeId, when: When) {
        let context = if when.on_parent {
            self.tree.occurrence(parent).node
        } else {
            node
        };
        let note = hidden_state::note(self.schema, node, context, when.condition);
        self.report(
            parent,
            Some(node),
            Violation::When {
                condition: when.condition,
                note,
            },
        );
    }

    fn present(&mut self, parent: Id, id: NodeId, field: &Field<'t>) -> Eval<()> {
        let schema = self.schema;
        let node = &self.schema[id];
        if self.content == Content::Config && !node.config {
            if !reflect::is_vacant(schema, id, field) {
                self.report(parent, Some(id), Violation::StateInConfig);
            }
            return Ok(());
        }
        if let WhenVerdict::Forbidden(when) = self.tree.when_verdict(parent, id)?
            && self.applies(id)
        {
            self.forbidden(parent, id, field, when);
            return Ok(());
        }
        self.check_encodable(parent, id, field);
        self.check_count(parent, id, field.count());
        if node.ty.is_some() && !schema.has_value_rules(id) {
            return Ok(());
        }
        let instances = self.tree.instances_of(parent, id)?;
        if let Field::List(rows) = field {
            if let Some((position, problem)) =
                rules::repeated_key(&schema.layout(id).key_slots, *rows)
            {
                self.report(instances.start + position as Id, None, problem);
            }
            for leaves in &node.unique {
                self.check_unique(id, instances.clone(), leaves)?;
            }
        }
        instances
            .into_iter()
            .try_for_each(|instance| self.instance(instance))
    }

    /// What a generated type can hold but no decoder would have let in.
    #[inline(always)]
    fn check_encodable(&mut self, parent: Id, node: NodeId, field: &Field<'t>) {
        match field {
            Field::Leaf(scalar) if rules::is_always_valid(&scalar.value) => {}
            Field::Leaf(scalar) => self.check_value(parent, node, scalar),
            Field::LeafList(values) => {
                for position in 0..values.count() {
                    self.check_value(parent, node, &values.value(position));
                }
                for (_, problem) in rules::repeated_values(self.schema, node, *values) {
                    self.report(parent, Some(node), problem);
                }
            }
            _ => {}
        }
    }

    fn check_value(&mut self, parent: Id, node: NodeId, scalar: &Scalar<'_>) {
        let ty = self
            .schema
            .member_type(self.schema[node].value_type(), scalar.member);
        if let Err(error) = rules::check_value(self.schema, ty, scalar) {
            self.report(parent, Some(node), Misfit::BadValue { error: *error });
        }
    }

    fn check_count(&mut self, parent: Id, id: NodeId, count: usize) {
        let node = &self.schema[id];
        let violation = match (node.min_elements, node.max_elements) {
            (_, Some(most)) if count > most as usize => Violation::TooMany { count, most },
            (least, _) if count < least as usize => Violation::TooFew { count, least },
            _ => return,
        };
        if self.applies(id) {
            self.report(parent, Some(id), violation);
        }
    }

    fn absent(&mut self, parent: Id, id: NodeId) -> Eval<()> {
        let node = &self.schema[id];
        if (self.content == Content::Config && !node.config)
            || self.tree.given_key(parent, id).is_some()
        {
            return Ok(());
        }
        if node.mandatory || node.min_elements > 0 {
            if self.applies(id) && self.tree.when_verdict(parent, id)? == WhenVerdict::Allowed {
                self.report_missing(parent, id);
            }
        } else if let Some(case) = node.default_case {
            if self.tree.when_verdict(parent, id)? == WhenVerdict::Allowed
                && self.tree.when_verdict(parent, case)? == WhenVerdict::Allowed
            {
                self.children(parent, case, None)?;
            }
        } else {
            self.tree
                .instances_of(parent, id)?
                .try_for_each(|implied| self.instance(implied))?;
        }
        Ok(())
    }

    #[cold]
    fn report_missing(&mut self, parent: Id, id: NodeId) {
        match self.schema[id].kind {
            NodeKind::List | NodeKind::LeafList => self.check_count(parent, id, 0),
            NodeKind::Choice => self.report(parent, Some(id), Violation::MissingChoice),
            _ => self.report(parent, Some(id), Violation::Missing),
        }
    }

    fn check_unique(&mut self, list: NodeId, entries: Range<Id>, leaves: &[NodeId]) -> Eval<()> {
        if entries.len() < 2 || leaves.first().is_none_or(|&leaf| !self.applies(leaf)) {
            return Ok(());
        }
        let depth = self.schema.lineage(list).len();
        let routes: Vec<_> = leaves
            .iter()
            .map(|&leaf| self.schema.lineage(leaf).split_off(depth))
            .collect();
        let mut seen: HashMap<Vec<Value<'t>>, Id> = HashMap::with_capacity(entries.len());
        for entry in entries {
            let mut found = Vec::new();
            for route in &routes {
                let mut at = Some(entry);
                for &node in route {
                    at = at.map_or(Ok(None), |at| {
                        self.tree
                            .instances_of(at, node)
                            .map(|mut instances| instances.next())
                    })?;
                }
                found.extend(at);
            }
            let values: Vec<_> = found
                .iter()
                .filter_map(|&id| self.tree.value(id))
                .map(|scalar| scalar.value.clone())
                .collect();
            let first = if values.len() == leaves.len() {
                *seen.entry(values).or_insert(entry)
            } else {
                entry
            };
            if first != entry {
                let violation = Violation::NotUnique {
                    leaves: leaves.to_vec(),
                    first: self.tree.location(first, None).text,
                    places: found
                        .iter()
                        .map(|&leaf| self.tree.location(leaf, None))
                        .collect(),
                };
                self.report(entry, None, violation);
            }
        }
        Ok(())
    }

    /// Checks that a leafref or instance-identifier has its target.
    fn reference(&mut self, id: Id) -> Eval<()> {
        if unless_outside(
            self.tree.settled_value(id).map(|value| value.is_some()),
            true,
        )? {
            return Ok(());
        }
        let Some(scalar) = self.tree.value(id).cloned() else {
            return Ok(());
        };
        let target = match &scalar.value {
            Value::Instance(path) => unless_outside(self.tree.resolve(path), None)?,
            _ => None,
        };
        let text = scalar.value.to_string();
        let violation = match self.tree.declared_type(id, scalar.member) {
            Some(&TypeKind::Leafref { path, .. }) => Violation::NoLeafrefTarget { path, text },
            _ if target.is_some() => Violation::StateInstance { text },
            _ => Violation::NoInstance { text },
        };
        self.report(id, None, violation);
        Ok(())
    }
}
