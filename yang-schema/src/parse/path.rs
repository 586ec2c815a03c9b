//! Paths checked against a schema.

use std::borrow::Cow;
use std::net::IpAddr;

use super::path_syntax::{self, Predicate, WrittenStep};
use super::{Fault, Names, ValueError};
use crate::id::{ModuleId, NodeId};
use crate::node::NodeKind;
use crate::schema::Schema;
use crate::text::{quoted, split_prefix, suggestion};
use crate::value::{InstanceIdentifier, Ip, Scalar, Selector, Step, Value};

/// How names may be qualified in one syntax.
#[derive(Clone, Copy)]
pub(super) enum Qualifier<'a> {
    /// A module's name exactly where the module changes (RFC 7951 6.11).
    Exact,
    /// A module's name wherever it changes, and anywhere else.
    Loose,
    /// A module's name only where two nodes would share a name.
    Optional,
    /// A prefix on every name (RFC 7950 9.13.2).
    Prefixes(&'a dyn Fn(Option<&str>) -> Option<ModuleId>),
}

#[doc(hidden)]
impl Schema {
    /// The step to `node`.
    pub fn step(&self, node: NodeId, selector: Selector) -> Step {
        Step {
            module: self[self[node].module].name.clone(),
            name: self[node].name.clone(),
            selector: self.in_own_notation(node, selector),
        }
    }

    /// `selector`, which picks an instance of `node`, with each value set to be written as its
    /// leaf would write it (RFC 8040 3.5.3).
    pub fn in_own_notation(&self, node: NodeId, mut selector: Selector) -> Selector {
        let mark = |leaf: NodeId, scalar: &mut Scalar<'_>| {
            if let Value::Ip(ip) = &mut scalar.value {
                ip.notation.hex_only =
                    self.is_hex_only(self.member_type(self[leaf].value_type(), scalar.member));
            }
        };
        // Only an IPv4 address that is mapped into IPv6 has two notations.
        let is_mapped = |scalar: &Scalar<'_>| matches!(scalar.value, Value::Ip(Ip { address: IpAddr::V6(address), .. }) if address.to_ipv4_mapped().is_some());
        if selector.values().any(is_mapped) {
            match &mut selector {
                Selector::Value(value) => mark(node, value),
                Selector::Keys(keys) => {
                    keys.iter_mut()
                        .zip(&self[node].keys)
                        .for_each(|((_, key), &leaf)| mark(leaf, key));
                }
                Selector::None | Selector::Position(_) => {}
            }
        }
        selector
    }

    /// The node that `step` leads to from `parent`.
    pub fn step_node(&self, parent: NodeId, step: &Step) -> Option<NodeId> {
        self.child(parent, self.module(&step.module)?, &step.name)
    }

    /// The node of each step of `path`, which starts at `root`.
    pub fn path_nodes(&self, root: NodeId, path: &InstanceIdentifier) -> Option<Vec<NodeId>> {
        let mut nodes = Vec::with_capacity(path.steps.len());
        self.push_nodes(root, &path.steps, &mut nodes)
            .map(|()| nodes)
    }

    fn push_nodes(&self, mut node: NodeId, steps: &[Step], nodes: &mut Vec<NodeId>) -> Option<()> {
        for (index, step) in steps.iter().enumerate() {
            let Some(child) = self.step_node(node, step) else {
                let depth = nodes.len();
                return self.bodies(node).iter().find_map(|&body| {
                    nodes.truncate(depth);
                    self.push_nodes(body, &steps[index..], nodes)
                });
            };
            nodes.push(child);
            node = child;
        }
        Some(())
    }

    /// The input and the output of an rpc or action. A path may leave their step out, as XPath
    /// has the parameters as children of the operation itself (RFC 7950 6.4.1).
    fn bodies(&self, node: NodeId) -> &[NodeId] {
        match self[node].kind {
            NodeKind::Rpc | NodeKind::Action => &self[node].children,
            _ => &[],
        }
    }

    /// Checks a path that may have been made without this schema, or with none.
    pub fn check_path(
        &self,
        root: NodeId,
        path: &InstanceIdentifier,
    ) -> Result<InstanceIdentifier, ValueError> {
        let written = path.steps.iter().map(|step| {
            let named = step.keys().map(|(name, text)| Predicate::Named(name, text));
            WrittenStep {
                name: format!("{}:{}", step.module, step.name).into(),
                predicates: named
                    .chain(step.position().map(Predicate::Position))
                    .collect(),
            }
        });
        let resolved = self.resolve_steps(root, &written.collect::<Vec<_>>(), Qualifier::Loose);
        let mut checked = resolved.map_err(|reason| ValueError::new(&path.to_string(), reason))?;
        // Text alone cannot tell a union's members apart, so keep the member that a key had.
        let nodes = self.path_nodes(root, &checked).unwrap_or_default();
        for ((step, original), node) in checked.steps.iter_mut().zip(&path.steps).zip(nodes) {
            match (&mut step.selector, &original.selector) {
                (Selector::Value(value), Selector::Value(had)) => {
                    self.keep_member(node, value, had)
                }
                (Selector::Keys(keys), Selector::Keys(had)) => {
                    for ((name, value), &leaf) in keys.iter_mut().zip(&self[node].keys) {
                        if let Some((_, had)) = had.iter().find(|had| had.0 == *name) {
                            self.keep_member(leaf, value, had);
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(checked)
    }

    fn keep_member(&self, leaf: NodeId, value: &mut Scalar<'static>, had: &Scalar<'static>) {
        let ty = self.member_type(self[leaf].value_type(), had.member);
        if had.member > value.member && self.conform(ty, &had.value).is_ok() {
            *value = had.clone();
        }
    }

    /// Checks a path that is to be the value of an instance-identifier.
    pub fn check_instance(
        &self,
        path: &InstanceIdentifier,
    ) -> Result<InstanceIdentifier, ValueError> {
        let checked = self.check_path(NodeId::ROOT, path)?;
        self.names_one_instance(&checked)
            .map_err(|why| ValueError::new(&path.to_string(), why))?;
        Ok(checked)
    }

    pub fn parse_instance(&self, text: &str, names: Names<'_>) -> Result<Value<'static>, Fault> {
        let qualifier = match names {
            Names::Modules(_) => Qualifier::Exact,
            Names::Prefixes(resolve) => Qualifier::Prefixes(resolve),
        };
        let path = self.read_path(text, path_syntax::instance_identifier(text), qualifier)?;
        self.names_one_instance(&path).map_err(Fault::other)?;
        Ok(Value::Instance(path))
    }

    /// Reads a key as a gNMI path has it.
    pub fn parse_gnmi_key(&self, leaf: NodeId, text: &str) -> Result<Scalar<'static>, String> {
        self.key_value(leaf, text, Qualifier::Optional)
    }

    /// Reads the predicates of one entry of `list`, as the attribute `key` of NETCONF has them.
    pub fn parse_predicates(
        &self,
        list: NodeId,
        text: &str,
        resolve: &dyn Fn(Option<&str>) -> Option<ModuleId>,
    ) -> Result<Selector, String> {
        let path = format!("/entry{}", text.trim_ascii());
        let mut steps = path_syntax::instance_identifier(&path)?;
        let mut step = steps
            .pop()
            .filter(|step| steps.is_empty() && step.name == "entry")
            .ok_or("expected predicates")?;
        // Clients often leave the prefix off a key.
        for predicate in &mut step.predicates {
            if let Predicate::Named(name, _) = predicate {
                *name = split_prefix(name).1;
            }
        }
        self.resolve_selector(
            list,
            step.predicates,
            Qualifier::Loose,
            Qualifier::Prefixes(resolve),
        )
    }

    fn names_one_instance(&self, path: &InstanceIdentifier) -> Result<(), String> {
        let nodes = self.path_nodes(NodeId::ROOT, path).unwrap_or_default();
        match nodes.last().zip(path.steps.last()) {
            Some((&node, step)) => self.check_selected(node, step),
            None => Err("an instance-identifier names at least one node".to_owned()),
        }
    }

    fn check_selected(&self, node: NodeId, step: &Step) -> Result<(), String> {
        let needed = match (self[node].kind, &step.selector) {
            (NodeKind::List, Selector::None) if self[node].keys.is_empty() => "a position",
            (NodeKind::List, Selector::None) => "its keys",
            (NodeKind::LeafList, Selector::None) => "a value",
            _ => return Ok(()),
        };
        Err(format!(
            "the {} \"{}\" needs {needed}",
            self[node].kind.keyword(),
            step.name
        ))
    }

    pub(super) fn read_path(
        &self,
        text: &str,
        written: Result<Vec<WrittenStep<'_>>, String>,
        qualifier: Qualifier<'_>,
    ) -> Result<InstanceIdentifier, ValueError> {
        written
            .and_then(|written| self.resolve_steps(NodeId::ROOT, &written, qualifier))
            .map_err(|reason| ValueError::new(text, reason))
    }

    fn resolve_steps(
        &self,
        mut node: NodeId,
        written: &[WrittenStep<'_>],
        qualifier: Qualifier<'_>,
    ) -> Result<InstanceIdentifier, String> {
        let mut steps = Vec::new();
        for (index, step) in written.iter().enumerate() {
            if let Some(above) = steps.last() {
                self.check_selected(node, above)?;
            }
            node = match (
                self.resolve_name(node, &step.name, qualifier),
                self.bodies(node),
            ) {
                (Err(_), &[input, output]) => {
                    let inside = |body| self.resolve_steps(body, &written[index..], qualifier);
                    let rest = inside(input).or_else(|why| inside(output).map_err(|_| why))?;
                    steps.extend(rest.steps);
                    break;
                }
                (child, _) => child?,
            };
            steps.push(self.step(
                node,
                self.resolve_selector(node, step.predicates.clone(), qualifier, qualifier)?,
            ));
        }
        Ok(InstanceIdentifier { steps })
    }

    fn resolve_name(
        &self,
        parent: NodeId,
        written: &str,
        qualifier: Qualifier<'_>,
    ) -> Result<NodeId, String> {
        let (prefix, name) = split_prefix(written);
        let members = &self.layout(parent).members;
        let named = || {
            members
                .iter()
                .filter(|member| self[member.node].name == name)
        };
        let inherited = (!self[parent].kind.is_root()).then(|| self[parent].module);
        let module = match (qualifier, prefix) {
            (Qualifier::Prefixes(_), None) => return Err(format!("\"{name}\" needs a prefix")),
            (Qualifier::Prefixes(resolve), Some(prefix)) => {
                Some(resolve(Some(prefix)).ok_or_else(|| {
                    format!("the prefix {} is not bound to a module", quoted(prefix))
                })?)
            }
            (_, Some(module)) => self.module(module),
            (Qualifier::Optional, None) if named().count() == 1 => {
                named().next().map(|member| self[member.node].module)
            }
            (_, None) => inherited,
        };
        match module.and_then(|module| self.child(parent, module, name)) {
            Some(_)
                if matches!(qualifier, Qualifier::Exact)
                    && prefix.is_some()
                    && module == inherited =>
            {
                Err(format!(
                    "\"{written}\" must be written \"{name}\", as its module is its parent's"
                ))
            }
            Some(child) => Ok(child),
            None => {
                let alike: Vec<_> = named().map(|member| quoted(member.name())).collect();
                let hint = match alike.is_empty() {
                    true => suggestion(written, members.iter().map(|member| member.name())),
                    false => format!("; did you mean {}?", alike.join(" or ")),
                };
                Err(format!(
                    "{} has no node {}{hint}",
                    self.path(parent),
                    quoted(written)
                ))
            }
        }
    }

    fn resolve_selector(
        &self,
        id: NodeId,
        predicates: Vec<Predicate<'_>>,
        of_names: Qualifier<'_>,
        qualifier: Qualifier<'_>,
    ) -> Result<Selector, String> {
        let node = &self[id];
        match (node.kind, &predicates[..]) {
            (_, []) => return Ok(Selector::None),
            (NodeKind::List | NodeKind::LeafList, [Predicate::Position(position)])
                if node.keys.is_empty() && !node.config =>
            {
                return Ok(Selector::Position(*position));
            }
            (NodeKind::LeafList, [Predicate::Named(".", text) | Predicate::Unnamed(text)]) => {
                return self.key_value(id, text, qualifier).map(Selector::Value);
            }
            _ if node.keys.is_empty() => {
                return Err(format!(
                    "the {} \"{}\" takes no such predicate",
                    node.kind.keyword(),
                    node.name
                ));
            }
            _ => {}
        }
        let wrong_keys = || {
            let names: Vec<_> = node.keys.iter().map(|&key| &*self[key].name).collect();
            format!(
                "the list \"{}\" needs each of its keys once: {}",
                node.name,
                names.join(", ")
            )
        };
        let mut texts: Vec<Option<Cow<'_, str>>> = vec![None; node.keys.len()];
        for (place, predicate) in predicates.into_iter().enumerate() {
            let (place, text) = match predicate {
                Predicate::Unnamed(text) => (Some(place), text),
                Predicate::Named(name, text) if name != "." => {
                    let key = self.resolve_name(id, name, of_names)?;
                    (node.keys.iter().position(|&other| other == key), text)
                }
                _ => return Err(wrong_keys()),
            };
            match place.and_then(|place| texts.get_mut(place)) {
                Some(slot @ None) => *slot = Some(text),
                _ => return Err(wrong_keys()),
            }
        }
        let keys = node.keys.iter().zip(texts).map(|(&key, text)| {
            let value = self.key_value(key, &text.ok_or_else(wrong_keys)?, qualifier)?;
            Ok((self[key].name.clone(), value))
        });
        keys.collect::<Result<_, String>>().map(Selector::Keys)
    }

    fn key_value(
        &self,
        leaf: NodeId,
        text: &str,
        qualifier: Qualifier<'_>,
    ) -> Result<Scalar<'static>, String> {
        let node = &self[leaf];
        let ty = self[leaf].value_type();
        let names = match qualifier {
            Qualifier::Prefixes(resolve) => Names::Prefixes(resolve),
            _ => Names::Modules(node.module),
        };
        let parsed = self
            .parse(ty, text, names)
            .map(Scalar::into_owned)
            .or_else(|fault| {
                // gNMI clients leave an identity's module out as they do a node's.
                let mut found = self
                    .identities()
                    .filter(|&id| self[id].name() == text)
                    .filter_map(|id| {
                        self.first_member(ty, |_, member| self.identity_value(member, id))
                            .ok()
                    });
                match (qualifier, found.next(), found.next()) {
                    (Qualifier::Optional, Some(only), None) => Ok(only),
                    _ => Err(fault),
                }
            });
        parsed.map_err(|fault| {
            format!(
                "bad value for \"{}\": {}",
                node.name,
                self.explain(ty, text, fault).reason()
            )
        })
    }
}
