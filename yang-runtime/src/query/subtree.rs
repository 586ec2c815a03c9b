//! NETCONF's subtree filter (RFC 6241 6).

use std::sync::Arc;

use yang_schema::__private::{Names, Scalar};
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use super::extract::{Extent, Picks};
use super::wildcards::selector_of;
use crate::error::Error;
use crate::error::problem::{BadQuery, Standalone};
use crate::node_ref::NodeRef;
use crate::reflect::{self, Instance, Meta};
use crate::syntax::xml::{Element, XmlNode, elements, trim_blanks};

/// The elements of a filter that have one parent, for one node of the schema.
pub(super) struct SiblingSet {
    /// For each content match node, the leaves that it may mean. One of each must match.
    content_matches: Vec<Vec<Test>>,
    /// The selection and containment nodes that the schema has.
    selections: Vec<Test>,
    /// It has nothing but content match nodes, and so selects all siblings.
    selects_all: bool,
}

/// What one element of a filter asks of the instances of one node.
struct Test {
    node: NodeId,
    /// The name and text of each annotation that it must have.
    annotations: Vec<(String, String)>,
    content: Content,
}

enum Content {
    Any,
    Value(Scalar<'static>),
    Children(SiblingSet),
}

impl SiblingSet {
    pub fn new(schema: &Schema, parent: NodeId, nodes: &[XmlNode]) -> Result<Self, Error> {
        if nodes
            .iter()
            .any(|node| matches!(node, XmlNode::Text(text) if !trim_blanks(text).is_empty()))
        {
            return Err(BadQuery::TextInFilter.error());
        }
        let mut set = Self {
            content_matches: Vec::new(),
            selections: Vec::new(),
            selects_all: elements(nodes).next().is_some(),
        };
        for element in elements(nodes) {
            // An element with no namespace stands for its name in every module.
            let is_meant = |&node: &NodeId| {
                schema[node].name == element.name()
                    && ["", &schema[schema[node].module].namespace].contains(&element.namespace())
            };
            let meant = schema
                .layout(parent)
                .members
                .iter()
                .map(|member| member.node)
                .filter(is_meant);
            let tests = meant
                .filter_map(|node| Test::new(schema, node, element).transpose())
                .collect::<Result<Vec<_>, _>>()?;
            if content_to_match(element).is_some() {
                set.content_matches.push(tests);
            } else {
                set.selects_all = false;
                set.selections.extend(tests);
            }
        }
        Ok(set)
    }

    /// Picks what it selects among the children of `parent`.
    pub fn pick<'a>(&self, parent: &NodeRef<'a>, picks: &mut Picks<'a>) {
        let shared = Arc::new(parent.clone());
        let mut matched = Vec::new();
        for tests in &self.content_matches {
            let count = matched.len();
            matched.extend(tests.iter().flat_map(|test| test.instances(&shared)));
            if matched.len() == count {
                return;
            }
        }
        if self.selects_all {
            return picks.add(parent, Extent::Whole);
        }
        matched
            .iter()
            .for_each(|leaf| picks.add(leaf, Extent::Whole));
        for test in &self.selections {
            for child in test.instances(&shared) {
                match &test.content {
                    Content::Children(set) => set.pick(&child, picks),
                    Content::Any | Content::Value(_) => picks.add(&child, Extent::Whole),
                }
            }
        }
    }

    /// Adds the subtrees that it looks at, among the children of the instance at `parent`.
    pub fn add_reach(&self, schema: &Schema, parent: &[Step], paths: &mut Vec<InstanceIdentifier>) {
        if self.content_matches.iter().any(Vec::is_empty) {
            return;
        }
        if self.selects_all {
            return paths.push(InstanceIdentifier::from_steps(parent.to_vec()));
        }
        let tests = self.content_matches.iter().flatten();
        for test in tests.chain(&self.selections) {
            let node = &schema[test.node];
            let keys = test.keys(schema);
            let is_one = keys.is_some() || node.kind == NodeKind::Container;
            let steps = [parent, &[schema.step(test.node, keys.unwrap_or_default())]].concat();
            match &test.content {
                _ if node.kind.is_operation() => {}
                Content::Children(set) if is_one => set.add_reach(schema, &steps, paths),
                _ => paths.push(InstanceIdentifier::from_steps(steps)),
            }
        }
    }

    /// The value that it asks of each leaf, where it can mean only one.
    fn values(&self) -> Vec<(NodeId, Scalar<'static>)> {
        let value = |tests: &Vec<Test>| match &tests[..] {
            [
                Test {
                    node,
                    content: Content::Value(value),
                    ..
                },
            ] => Some((*node, value.clone())),
            _ => None,
        };
        self.content_matches.iter().filter_map(value).collect()
    }
}

fn content_to_match(element: &Element) -> Option<String> {
    let text = trim_blanks(&element.text()).to_owned();
    (!text.is_empty() && elements(&element.children).next().is_none()).then_some(text)
}

impl Test {
    /// `None` if no instance of `node` can pass.
    fn new(schema: &Schema, node: NodeId, element: &Element) -> Result<Option<Self>, Error> {
        let resolve = |prefix: Option<&str>| match element.scope.lookup(prefix.unwrap_or("")) {
            Some("") | None if prefix.is_none() => Some(schema[node].module),
            namespace => schema.module_by_namespace(namespace?),
        };
        let parse = |ty, text: &str| {
            schema
                .parse(ty, text, Names::Prefixes(&resolve))
                .ok()
                .map(Scalar::into_owned)
        };
        let annotations = element.attributes.iter().map(|attribute| {
            let (namespace, name) = element.expand(attribute);
            let name = format!(
                "{}:{name}",
                schema[schema.module_by_namespace(namespace)?].name
            );
            let value = parse(schema.annotation(&name)?.ty, &attribute.value)?;
            Some((name, value.value.to_string()))
        });
        let has_children = elements(&element.children).next().is_some();
        let content = match (content_to_match(element), schema[node].kind) {
            (Some(text), NodeKind::Leaf | NodeKind::LeafList) => {
                parse(schema[node].value_type(), &text).map(Content::Value)
            }
            (Some(_), _) => None,
            (None, NodeKind::Container | NodeKind::List | NodeKind::Notification)
                if has_children =>
            {
                Some(Content::Children(SiblingSet::new(
                    schema,
                    node,
                    &element.children,
                )?))
            }
            (None, NodeKind::Leaf | NodeKind::LeafList) if has_children => None,
            (None, _) => Some(Content::Any),
        };
        let both = annotations.collect::<Option<_>>().zip(content);
        Ok(both.map(|(annotations, content)| Self {
            node,
            annotations,
            content,
        }))
    }

    /// The one list entry that it can mean, if it gives every key.
    fn keys(&self, schema: &Schema) -> Option<Selector> {
        match &self.content {
            Content::Children(set) => selector_of(schema, self.node, &set.values()),
            Content::Any | Content::Value(_) => None,
        }
    }

    /// The instances in `parent` that have its annotations and its value.
    fn instances<'a>(&self, parent: &Arc<NodeRef<'a>>) -> Vec<NodeRef<'a>> {
        let schema = parent.schema();
        let Instance::Object(object) = parent.instance else {
            return Vec::new();
        };
        let field = reflect::read(schema, object, self.node);
        let positions = match self.keys(schema) {
            Some(keys) => reflect::locate(schema, self.node, &field, &keys)
                .map_or(0..0, |position| position..position + 1),
            None => 0..field.count(),
        };
        let passing = positions.filter_map(|position| {
            let instance = field
                .instance(position)
                .filter(|instance| self.accepts(schema, instance, object.meta()))?;
            Some(NodeRef::below(parent, self.node, position, instance))
        });
        passing.collect()
    }

    fn accepts(&self, schema: &Schema, instance: &Instance<'_>, parent: &Meta) -> bool {
        let node = &schema[self.node];
        let annotation = |name: &str| match instance {
            Instance::Object(object) => object.meta().get(name),
            Instance::Value(entry) if node.kind == NodeKind::LeafList => {
                parent.get_on_entry(node.member_name(), &entry.value.text(), name)
            }
            Instance::Value(_) | Instance::Any(_) => parent.get_on(node.member_name(), name),
        };
        let has_value = match (&self.content, instance) {
            // Like a path, XML cannot say which member of a union it means.
            (Content::Value(wanted), Instance::Value(own)) => {
                own.value.text() == wanted.value.text()
            }
            _ => true,
        };
        has_value
            && self
                .annotations
                .iter()
                .all(|(name, text)| annotation(name).is_some_and(|own| own == *text))
    }
}
