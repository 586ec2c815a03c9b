//! Tree diagrams (RFC 8340).

use std::fmt::Write;

use yang_schema::__private::{shortened, split_prefix};
use yang_schema::{ModuleId, NodeId, NodeKind, Schema, Status, TypeKind};

/// The diagram of each module. What one adds to a module that is drawn too shows in that one's
/// tree; what it adds to any other has a section of its own.
pub fn draw(schema: &Schema, modules: &[ModuleId]) -> String {
    let diagrams = modules.iter().map(|&module| {
        let mut diagram = Diagram {
            schema,
            drawn: modules,
            module,
            out: format!("module: {}\n", schema[module].name),
        };
        diagram.sections();
        diagram.out
    });
    diagrams.collect::<Vec<_>>().join("\n")
}

/// The place of a node among its module's, in the order of the text.
fn written_at(schema: &Schema, node: NodeId) -> u32 {
    schema[node].docs.as_ref().map_or(0, |docs| docs.rank)
}

/// What sets a section apart from the one above it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    BlankLine,
    None,
}

impl Gap {
    /// Sections of one kind stand together.
    fn before(index: usize) -> Self {
        if index == 0 {
            Self::BlankLine
        } else {
            Self::None
        }
    }
}

struct Diagram<'a> {
    schema: &'a Schema,
    drawn: &'a [ModuleId],
    module: ModuleId,
    out: String,
}

impl Diagram<'_> {
    fn sections(&mut self) {
        let schema = self.schema;
        let module = self.module;
        let own = |parent: NodeId| {
            schema[parent]
                .children
                .iter()
                .copied()
                .filter(move |&child| schema[child].module == module)
        };
        self.siblings(
            &own(NodeId::ROOT)
                .filter(|&node| !schema[node].kind.is_operation())
                .collect::<Vec<_>>(),
            "  ",
            None,
        );

        let is_augmented = |&id: &NodeId| {
            id != NodeId::ROOT
                && !self.drawn.contains(&schema[id].module)
                && own(id).next().is_some()
        };
        let mut augmented: Vec<_> = schema.nodes().filter(is_augmented).collect();
        augmented.sort_by_key(|&target| own(target).map(|child| written_at(schema, child)).min());
        let (in_data, in_structures): (Vec<_>, Vec<_>) = augmented
            .into_iter()
            .partition(|&id| schema.root_of(id) == NodeId::ROOT);
        for (index, &target) in in_data.iter().enumerate() {
            self.section(
                Gap::before(index),
                &format!("augment {}", self.path(target)),
                &own(target).collect::<Vec<_>>(),
            );
        }
        for (title, kind) in [
            ("rpcs", NodeKind::Rpc),
            ("notifications", NodeKind::Notification),
        ] {
            self.section(
                Gap::BlankLine,
                title,
                &own(NodeId::ROOT)
                    .filter(|&node| schema[node].kind == kind)
                    .collect::<Vec<_>>(),
            );
        }
        for (index, &root) in schema
            .templates()
            .iter()
            .filter(|&&root| schema[root].module == module)
            .enumerate()
        {
            // A structure is its own one container.
            let source = |node: NodeId| schema[node].docs.as_ref().map(|docs| &docs.source);
            let (keyword, holder) = match schema[root].children[..] {
                [only] if source(only) == source(root) => ("structure", only),
                _ => ("yang-data", root),
            };
            self.section(
                Gap::before(index),
                &format!("{keyword} {}", shortened(&schema[root].name, 200)),
                &schema[holder].children,
            );
        }
        for (index, &target) in in_structures.iter().enumerate() {
            self.section(
                Gap::before(index),
                &format!("augment-structure {}", self.path(target)),
                &own(target).collect::<Vec<_>>(),
            );
        }
    }

    fn section(&mut self, gap: Gap, title: &str, nodes: &[NodeId]) {
        if !nodes.is_empty() {
            _ = writeln!(
                self.out,
                "{}  {title}:",
                if gap == Gap::BlankLine { "\n" } else { "" }
            );
            self.siblings(nodes, "    ", None);
        }
    }

    fn path(&self, node: NodeId) -> String {
        let schema = self.schema;
        let steps = [node]
            .into_iter()
            .chain(schema.ancestors(node))
            .filter(|&id| !schema[id].kind.is_root());
        steps.fold(String::new(), |below, id| {
            format!(
                "/{}:{}{below}",
                schema[schema[id].module].prefix, schema[id].name
            )
        })
    }

    fn name(&self, id: NodeId) -> String {
        let node = &self.schema[id];
        if node.module == self.module {
            node.name.to_string()
        } else {
            format!("{}:{}", self.schema[node.module].prefix, node.name)
        }
    }

    fn is_shown(&self, id: NodeId) -> bool {
        let node = &self.schema[id];
        match node.kind {
            NodeKind::Input | NodeKind::Output => {
                node.children.iter().any(|&child| self.is_shown(child))
            }
            _ => self.drawn.contains(&node.module),
        }
    }

    /// The width of the names, so that types line up, through choices and cases too.
    fn width(&self, nodes: &[NodeId]) -> usize {
        let width = |&id: &NodeId| match &self.schema[id] {
            node if node.kind.is_transparent() => 3 + self.width(&node.children),
            _ => self.name(id).len(),
        };
        nodes
            .iter()
            .filter(|&&id| self.is_shown(id))
            .map(width)
            .max()
            .unwrap_or(0)
    }

    fn siblings(&mut self, nodes: &[NodeId], indent: &str, width: Option<usize>) {
        let width = width.unwrap_or_else(|| self.width(nodes));
        let schema = self.schema;
        let (operations, mut shown): (Vec<_>, Vec<_>) = (nodes.iter().copied())
            .filter(|&id| self.is_shown(id))
            .partition(|&id| schema[id].kind.is_operation());
        // The schema has operations last. Each goes back before what is written after it.
        for operation in operations {
            let is_later = |&other: &NodeId| {
                schema[other].module == schema[operation].module
                    && written_at(schema, other) > written_at(schema, operation)
            };
            shown.insert(
                shown.iter().position(is_later).unwrap_or(shown.len()),
                operation,
            );
        }
        for (index, &id) in shown.iter().enumerate() {
            let node = &self.schema[id];
            _ = writeln!(self.out, "{indent}{}", self.line(id, width).trim_end());
            let below = format!(
                "{indent}{}  ",
                if index + 1 < shown.len() { '|' } else { ' ' }
            );
            self.siblings(
                &node.children,
                &below,
                node.kind.is_transparent().then(|| width.saturating_sub(3)),
            );
        }
    }

    fn flags(&self, id: NodeId) -> &'static str {
        let schema = self.schema;
        let node = &self.schema[id];
        let mut around = [id]
            .into_iter()
            .chain(schema.ancestors(id))
            .map(|id| schema[id].kind);
        match (
            node.kind,
            around.find(|kind| matches!(kind, NodeKind::Input | NodeKind::Template)),
        ) {
            (NodeKind::Rpc | NodeKind::Action, _) => "-x",
            (NodeKind::Notification, _) => "-n",
            _ if node.mount_point => "mp",
            (_, Some(NodeKind::Input)) => "-w",
            (_, Some(_)) => "",
            _ if node.config => "rw",
            _ => "ro",
        }
    }

    fn line(&self, id: NodeId, width: usize) -> String {
        let schema = self.schema;
        let node = &self.schema[id];
        let name = self.name(id);
        let flags = self.flags(id);
        // An implied case has no statement but that of its one node.
        let source = |id: NodeId| schema[id].docs.as_ref().map(|docs| &docs.source);
        let defining = match node.children.first() {
            Some(&child) if node.kind == NodeKind::Case && source(child) == source(id) => {
                &schema[child]
            }
            _ => node,
        };
        let status = match defining.docs.as_ref().map(|docs| docs.status) {
            Some(Status::Deprecated) => 'x',
            Some(Status::Obsolete) => 'o',
            _ => '+',
        };
        let optional = if node.mandatory || schema.is_key(id) {
            ""
        } else {
            "?"
        };
        let typed = |mark: &str, ty: &str| {
            format!(
                "{flags} {:width$}   {ty}",
                format!("{name}{mark}"),
                width = width + 1
            )
        };
        let body = match node.kind {
            NodeKind::Case => format!(":({name})"),
            NodeKind::Choice => format!("{flags} ({name}){optional}"),
            NodeKind::List => format!(
                "{flags} {name}* [{}]",
                node.keys
                    .iter()
                    .map(|&key| schema[key].name.as_str())
                    .collect::<Vec<_>>()
                    .join(" ")
            ),
            NodeKind::Leaf => typed(optional, &self.type_name(id)),
            NodeKind::LeafList => typed("*", &self.type_name(id)),
            NodeKind::Anydata | NodeKind::Anyxml if !node.mount_point => {
                typed(optional, &format!("<{}>", node.kind.keyword()))
            }
            _ => format!("{flags} {name}{}", if node.presence { "!" } else { "" }),
        };
        let features = node
            .docs
            .iter()
            .flat_map(|docs| &docs.if_features)
            .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
        let features: Vec<_> = features.collect();
        format!(
            "{status}--{body}{}",
            if features.is_empty() {
                String::new()
            } else {
                format!(" {{{}}}?", features.join(","))
            }
        )
    }

    fn type_name(&self, id: NodeId) -> String {
        let schema = self.schema;
        let node = &self.schema[id];
        let written = node
            .docs
            .as_ref()
            .and_then(|docs| docs.type_name.as_deref())
            .unwrap_or("");
        let Some(TypeKind::Leafref { path, .. }) = node
            .ty
            .map(|ty| &schema[ty].kind)
            .filter(|_| written == "leafref")
        else {
            return written.to_owned();
        };
        // Prefixes are shown only where the module changes.
        let mut current = Some(schema[node.module].prefix.as_str());
        let source = schema[*path]
            .source
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let steps = source.split('/').map(|step| match split_prefix(step) {
            (prefix @ Some(_), name) if std::mem::replace(&mut current, prefix) == prefix => name,
            _ => step,
        });
        format!(
            "-> {}",
            shortened(&steps.collect::<Vec<_>>().join("/"), usize::MAX)
        )
    }
}
