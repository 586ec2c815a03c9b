//! The body of version 2, for models with up to millions of nodes. Nodes, types and expressions
//! are read when they are first needed, and the small arenas at once.
//!
//! Most nodes of such a model are repeats, from groupings. So a node is stored as a *record* that
//! does not depend on where the node stands: it has no parent, the ids of the nodes below it count
//! from its own, and it ends with where the records of its children are. Equal subtrees then have
//! one record. A node is found by going down from its root, which works because nodes are numbered
//! in schema order.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use super::wire::{Reader, Wire, Writer};
use crate::generated::{GeneratedTypes, TypeFacts};
use crate::id::NodeId;
use crate::node::Node;
use crate::schema::{Arenas, Schema};
use crate::types::Type;
use crate::xpath::XPath;

const DAMAGED: &str = "the schema image of the generated bindings is damaged; generate them again";

/// How many types or expressions are read at a time, and how many nodes get room at a time.
const PAGE: usize = 32;

/// The arenas of a schema that are read on demand.
pub(crate) struct LazyArenas {
    pub nodes: LazyNodes,
    pub types: Pages<Type>,
    pub xpaths: Pages<XPath>,
}

pub(super) fn write(arenas: &Arenas, generated: &GeneratedTypes, writer: &mut Writer) {
    arenas.modules.write(writer);
    arenas.templates.write(writer);
    arenas.identities.write(writer);
    arenas.annotations.write(writer);
    arenas.scopes.write(writer);
    arenas.sids.write(writer);
    summary(arenas, generated).write(writer);
    LazyNodes::write(arenas, generated, writer);
    Pages::write(&arenas.types, writer);
    Pages::write(&arenas.xpaths, writer);
}

pub(super) fn read(reader: &mut Reader) -> Option<(Arenas, LazyArenas)> {
    let arenas = Arenas {
        modules: Wire::read(reader)?,
        templates: Wire::read(reader)?,
        identities: Wire::read(reader)?,
        annotations: Wire::read(reader)?,
        scopes: Wire::read(reader)?,
        sids: Wire::read(reader)?,
        generated: Wire::read(reader)?,
        ..Arenas::default()
    };
    let lazy = LazyArenas {
        nodes: LazyNodes::read(reader)?,
        types: Pages::read(reader)?,
        xpaths: Pages::read(reader)?,
    };
    Some((arenas, lazy))
}

/// The records have the facts of each node. For questions about the whole model, this keeps one
/// plain mandatory node, and of the other uses of each type one for each name.
fn summary(arenas: &Arenas, generated: &GeneratedTypes) -> GeneratedTypes {
    let mut seen = HashSet::new();
    let shared = generated.shared.iter().filter(|&&(node, type_node)| {
        let node = &arenas.nodes[node.index()];
        node.kind.is_interior() && seen.insert((type_node, node.name.as_str()))
    });
    GeneratedTypes {
        shared: shared.copied().collect(),
        plain_mandatory: generated.plain_mandatory.iter().copied().take(1).collect(),
    }
}

/// Changes each id of a node below `node` that it holds.
fn renumber_descendants(node: &mut Node, renumber: impl Fn(usize) -> usize) {
    let ids = (node.children.iter_mut())
        .chain(&mut node.keys)
        .chain(node.unique.iter_mut().flatten())
        .chain(&mut node.default_case);
    for id in ids {
        *id = NodeId::new(renumber(id.index()));
    }
}

pub(crate) struct LazyNodes {
    count: usize,
    /// The datastore and each template, with the offset of its record. Sorted.
    roots: Vec<(NodeId, usize)>,
    records: Reader,
    pages: Box<[OnceLock<Box<NodePage>>]>,
}

type NodePage = [OnceLock<Box<LoadedNode>>; PAGE];

pub(crate) struct LoadedNode {
    pub node: Node,
    pub facts: TypeFacts,
    /// The offset of each child's record.
    child_records: Vec<usize>,
}

impl LazyNodes {
    fn write(arenas: &Arenas, generated: &GeneratedTypes, writer: &mut Writer) {
        let mut offsets = vec![0; arenas.nodes.len()];
        let records = writer.apart(|writer| {
            // A node that has its own type says so too, to match the other uses of that type.
            let shared: HashSet<_> = generated.shared.iter().map(|pair| pair.1).collect();
            let mut known = HashMap::new();
            // Backwards, so that each child has its record before its parent.
            for (index, node) in arenas.nodes.iter().enumerate().rev() {
                let id = NodeId::new(index);
                let mut facts = generated.facts(id);
                facts.type_node = (facts.type_node.or(shared.get(&id).copied()))
                    .filter(|_| node.kind.is_interior());
                let mut relative = node.clone();
                relative.parent = None;
                renumber_descendants(&mut relative, |below| below - index);
                let own = writer.apart(|writer| (relative, facts).write(writer));
                let children = node.children.iter().map(|child| offsets[child.index()]);
                let key = (own, children.collect::<Vec<usize>>());
                offsets[index] = *known.entry(key).or_insert_with_key(|(own, children)| {
                    let offset = writer.bytes.len();
                    writer.bytes.extend(own);
                    for child in children {
                        (offset - child).write(writer);
                    }
                    offset
                });
            }
        });
        let roots = [NodeId::ROOT].iter().chain(&arenas.templates);
        let mut roots: Vec<_> = roots.map(|&root| (root, offsets[root.index()])).collect();
        roots.sort();
        (arenas.nodes.len(), roots).write(writer);
        writer.section(&records);
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        let (count, roots): (u32, _) = Wire::read(reader)?;
        let count = count as usize;
        Some(Self {
            count,
            roots,
            records: reader.section()?,
            pages: (0..count.div_ceil(PAGE)).map(|_| OnceLock::new()).collect(),
        })
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// The node `id` of `schema`, whose nodes these are.
    #[inline]
    pub fn get(&self, schema: &Schema, id: NodeId) -> &LoadedNode {
        let page = self.pages[id.index() / PAGE].get();
        match page.and_then(|page| page[id.index() % PAGE].get()) {
            Some(loaded) => loaded,
            None => self.load_down_to(schema, id).expect(DAMAGED),
        }
    }

    /// Reads whatever nodes are missing on the way from its root to `wanted`.
    #[cold]
    fn load_down_to(&self, schema: &Schema, wanted: NodeId) -> Option<&LoadedNode> {
        assert!(wanted.index() < self.count, "the id is of another schema");
        let &(mut id, mut offset) = self.roots.iter().rfind(|root| root.0 <= wanted)?;
        let mut parent = None;
        loop {
            let page = self.pages.get(id.index() / PAGE)?.get_or_init(Box::default);
            let loaded = page[id.index() % PAGE]
                .get_or_init(|| Box::new(self.load(schema, id, parent, offset).expect(DAMAGED)));
            if id == wanted {
                return Some(loaded);
            }
            let children = &loaded.node.children;
            let slot = children
                .partition_point(|&child| child <= wanted)
                .checked_sub(1)?;
            parent = Some(id);
            id = children[slot];
            offset = loaded.child_records[slot];
        }
    }

    fn load(
        &self,
        schema: &Schema,
        id: NodeId,
        parent: Option<NodeId>,
        offset: usize,
    ) -> Option<LoadedNode> {
        let mut reader = self.records.at(offset)?;
        let (mut node, mut facts): (Node, TypeFacts) = Wire::read(&mut reader)?;
        let child_records = (node.children.iter())
            .map(|_| offset.checked_sub(usize::read(&mut reader)?))
            .collect::<Option<_>>()?;
        facts.type_node = facts.type_node.filter(|&other| other != id);
        renumber_descendants(&mut node, |below| below + id.index());
        node.parent = parent;
        // This looks only at the node's ancestors, which have been read.
        node.derived = schema.derive(id, &node);
        Some(LoadedNode {
            node,
            facts,
            child_records,
        })
    }
}

/// An arena that is stored and read in pages of [`PAGE`] items.
pub(crate) struct Pages<T> {
    count: usize,
    /// Where each page starts in `bytes`.
    offsets: Vec<usize>,
    bytes: Reader,
    pages: Box<[OnceLock<Box<[T]>>]>,
}

impl<T: Wire> Pages<T> {
    fn write(items: &[T], writer: &mut Writer) {
        let mut offsets = Vec::new();
        let bytes = writer.apart(|writer| {
            for page in items.chunks(PAGE) {
                offsets.push(writer.bytes.len());
                page.iter().for_each(|item| item.write(writer));
            }
        });
        (items.len(), offsets).write(writer);
        writer.section(&bytes);
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        let (count, offsets): (usize, Vec<usize>) = Wire::read(reader)?;
        (offsets.len() == count.div_ceil(PAGE)).then_some(Self {
            count,
            pages: offsets.iter().map(|_| OnceLock::new()).collect(),
            offsets,
            bytes: reader.section()?,
        })
    }

    #[inline]
    pub fn get(&self, index: usize) -> &T {
        let number = index / PAGE;
        &self.pages[number].get_or_init(|| self.load(number).expect(DAMAGED))[index % PAGE]
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        (0..self.count).map(|index| self.get(index))
    }

    fn load(&self, number: usize) -> Option<Box<[T]>> {
        let mut reader = self.bytes.at(self.offsets[number])?;
        let length = PAGE.min(self.count - number * PAGE);
        (0..length).map(|_| T::read(&mut reader)).collect()
    }
}
