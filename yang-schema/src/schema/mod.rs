//! The schema: its arenas, and looking things up in them.

mod layouts;

use std::any::Any;
use std::fmt;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use crate::disabled::DisabledNode;
use crate::generated::{Generated, GeneratedTypes};
use crate::id::{IdentityId, ModuleId, NodeId, ScopeId, TypeId, XPathId};
use crate::image::LazyArenas;
use crate::layout::Layout;
use crate::module::{Annotation, Identity, Module};
use crate::node::{Derived, Node, NodeKind};
use crate::sid::Sids;
use crate::symbol::Symbol;
use crate::text::split_prefix;
use crate::types::{Type, TypeKind};
use crate::xpath::ast::Expr;
use crate::xpath::{Scope, XPath, parse_xpath};

/// Everything that a schema is made from.
#[derive(Clone, Default)]
#[allow(missing_docs)]
pub struct Arenas {
    pub modules: Vec<Module>,
    /// In schema order, each parent before its children, the root first.
    pub nodes: Vec<Node>,
    pub templates: Vec<NodeId>,
    pub types: Vec<Type>,
    pub identities: Vec<Identity>,
    pub annotations: Vec<Annotation>,
    pub xpaths: Vec<XPath>,
    pub scopes: Vec<Scope>,
    pub sids: Sids,
    pub generated: GeneratedTypes,
    pub disabled: Vec<DisabledNode>,
}

/// A set of YANG modules, compiled into one tree.
///
/// Index it with an id to get a node, type, module or identity: `schema[NodeId::ROOT].children`.
/// Indexing with an id of another schema may panic.
#[derive(Clone)]
pub struct Schema {
    pub(crate) arenas: Arenas,
    /// If it is there, it has the nodes, types and expressions, and `arenas` has none.
    pub(crate) lazy: Option<Arc<LazyArenas>>,
    modules_by_name: HashMap<Symbol, ModuleId>,
    modules_by_namespace: HashMap<Symbol, ModuleId>,
    /// By node. Apart from the nodes, so that a codec touches few cache lines.
    layouts: Vec<OnceLock<Box<Layout>>>,
    identities_by_name: OnceLock<HashMap<Symbol, IdentityId>>,
    attachment: OnceLock<Arc<dyn Any + Send + Sync>>,
}

impl Schema {
    #[doc(hidden)]
    pub fn new(arenas: Arenas) -> Self {
        Self::with_lazy(arenas, None)
    }

    pub(crate) fn with_lazy(arenas: Arenas, lazy: Option<Arc<LazyArenas>>) -> Self {
        let node_count = (lazy.as_ref()).map_or(arenas.nodes.len(), |lazy| lazy.nodes.len());
        let modules = || arenas.modules.iter().zip((0..).map(ModuleId::new));
        let mut schema = Self {
            modules_by_name: modules()
                .map(|(module, id)| (module.name.clone(), id))
                .collect(),
            modules_by_namespace: modules().map(|(m, id)| (m.namespace.clone(), id)).collect(),
            layouts: vec![OnceLock::new(); node_count],
            identities_by_name: OnceLock::new(),
            attachment: OnceLock::new(),
            arenas,
            lazy,
        };
        for index in 0..schema.arenas.nodes.len() {
            let derived = schema.derive(NodeId::new(index), &schema.arenas.nodes[index]);
            schema.arenas.nodes[index].derived = derived;
        }
        schema
    }

    pub(crate) fn derive(&self, id: NodeId, node: &Node) -> Derived {
        let mut ancestors = std::iter::successors(node.parent, |&above| self[above].parent);
        let data_parent = ancestors.find(|&above| !self[above].kind.is_transparent());
        let qualified = data_parent
            .is_some_and(|above| self[above].kind.is_root() || self[above].module != node.module);
        let slot = node
            .parent
            .and_then(|parent| self[parent].children.binary_search(&id).ok());
        Derived {
            slot: slot.unwrap_or(0) as u32,
            member_name: if qualified {
                self.qualify(node).into()
            } else {
                node.name.clone()
            },
            data_parent,
            value_type: node.ty.map(|ty| self.resolve(ty)).unwrap_or_default(),
            ..Derived::default()
        }
    }

    /// The arenas of a schema that is not from a lazy image.
    #[doc(hidden)]
    pub fn arenas(&self) -> &Arenas {
        assert!(self.lazy.is_none(), "a lazy schema has only `into_arenas`");
        &self.arenas
    }

    #[doc(hidden)]
    pub fn into_arenas(self) -> Arenas {
        let Some(lazy) = &self.lazy else {
            return self.arenas;
        };
        let mut arenas = Arenas {
            types: lazy.types.iter().cloned().collect(),
            xpaths: lazy.xpaths.iter().cloned().collect(),
            generated: GeneratedTypes::default(),
            ..self.arenas.clone()
        };
        for id in self.nodes() {
            let loaded = lazy.nodes.get(&self, id);
            arenas.nodes.push(loaded.node.clone());
            arenas.generated.record(id, loaded.facts);
        }
        arenas
    }

    /// What is known of the Rust types that were generated for it.
    #[doc(hidden)]
    #[inline]
    pub fn generated(&self) -> Generated<'_> {
        Generated(self)
    }

    /// Returns the id of every module, implemented or only imported, in the order of their names.
    pub fn modules(&self) -> impl ExactSizeIterator<Item = ModuleId> + Clone + use<> {
        (0..self.arenas.modules.len()).map(ModuleId::new)
    }

    /// Returns the id of every node, each parent before its children.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.layouts.len()).map(NodeId::new)
    }

    /// Returns the id of every identity.
    pub fn identities(&self) -> impl ExactSizeIterator<Item = IdentityId> + Clone + use<> {
        (0..self.arenas.identities.len()).map(IdentityId::new)
    }

    /// Returns the templates: the root node of each document that an `rc:yang-data` or
    /// `sx:structure` defines.
    pub fn templates(&self) -> &[NodeId] {
        &self.arenas.templates
    }

    /// Returns the definition of every annotation (RFC 7952).
    pub fn annotations(&self) -> &[Annotation] {
        &self.arenas.annotations
    }

    /// Returns the schema's SIDs, which CBOR uses unless an encoder or decoder is given others.
    pub fn sids(&self) -> &Sids {
        &self.arenas.sids
    }

    /// Replaces the schema's SIDs.
    pub fn set_sids(&mut self, sids: Sids) {
        self.arenas.sids = sids;
    }

    /// Finds the module called `name`.
    #[inline]
    pub fn module(&self, name: &str) -> Option<ModuleId> {
        self.modules_by_name.get(name).copied()
    }

    /// Finds the module that has this XML namespace.
    #[inline]
    pub fn module_by_namespace(&self, namespace: &str) -> Option<ModuleId> {
        self.modules_by_namespace.get(namespace).copied()
    }

    /// Finds an identity by its name, written `module:name`.
    #[inline]
    pub fn identity(&self, qualified: &str) -> Option<IdentityId> {
        let by_name = self.identities_by_name.get_or_init(|| {
            self.identities()
                .map(|id| (self[id].qualified.clone(), id))
                .collect()
        });
        by_name.get(qualified).copied()
    }

    /// Finds the definition of an annotation by its name, written `module:name`.
    pub fn annotation(&self, qualified: &str) -> Option<&Annotation> {
        self.annotations()
            .iter()
            .find(|annotation| annotation.qualified == qualified)
    }

    /// Finds the root node of an `rc:yang-data` or `sx:structure` by its name, written
    /// `module:name`.
    pub fn template(&self, qualified: &str) -> Option<NodeId> {
        self.templates()
            .iter()
            .copied()
            .find(|&id| self.qualified_name(id) == qualified)
    }

    /// Finds the child of `parent` that has this module and name. It looks through choices and
    /// cases.
    #[inline]
    pub fn child(&self, parent: NodeId, module: ModuleId, name: &str) -> Option<NodeId> {
        let layout = self.layout(parent);
        self.member_index(parent, module, name, 0)
            .map(|index| layout.members[index].node)
    }

    /// Finds the node at a path without keys, such as `/ietf-interfaces:interfaces/interface/name`.
    pub fn node(&self, path: &str) -> Option<NodeId> {
        let mut steps = path
            .strip_prefix('/')?
            .split('/')
            .filter(|step| !step.is_empty());
        steps.try_fold(NodeId::ROOT, |parent, step| {
            let (module, name) = split_prefix(step);
            let inherited = (parent != NodeId::ROOT).then(|| self[parent].module);
            self.child(
                parent,
                module.map_or(inherited, |module| self.module(module))?,
                name,
            )
        })
    }

    /// Returns the path of `node` without keys, in the form that [`node`](Self::node) takes.
    /// Choices and cases above the node are left out.
    pub fn path(&self, node: NodeId) -> String {
        let steps = self
            .lineage(node)
            .into_iter()
            .map(|step| self[step].member_name());
        format!("/{}", steps.collect::<Vec<_>>().join("/"))
    }

    /// Returns the name of `node`, as `module:name`.
    pub fn qualified_name(&self, node: NodeId) -> String {
        self.qualify(&self[node])
    }

    fn qualify(&self, node: &Node) -> String {
        [&self[node.module].name, ":", &node.name].concat()
    }

    /// Returns the parent of `node`, then its parent, and so on up to the root. Choices and cases
    /// are included.
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self[node].parent, |&id| self[id].parent)
    }

    /// Follows leafrefs from `ty`, and returns the first type that is not a leafref.
    pub fn resolve(&self, mut ty: TypeId) -> TypeId {
        while let TypeKind::Leafref { target_type, .. } = self[ty].kind {
            ty = target_type;
        }
        ty
    }

    /// The types that a value of `ty` can have: the members of a union, with nested unions and
    /// leafrefs resolved, or else the type itself.
    #[doc(hidden)]
    pub fn members(&self, ty: TypeId) -> impl Iterator<Item = (u16, TypeId)> + Clone {
        let ty = self.resolve(ty);
        let (single, flat) = match &self[ty].kind {
            TypeKind::Union(union) => (None, &union.flat[..]),
            _ => (Some(ty), &[][..]),
        };
        (0..).zip(single.into_iter().chain(flat.iter().copied()))
    }

    /// The type at one position of [`members`](Self::members).
    #[doc(hidden)]
    #[inline]
    pub fn member_type(&self, ty: TypeId, member: u16) -> TypeId {
        match &self[ty].kind {
            TypeKind::Union(union) => union.flat.get(usize::from(member)).copied().unwrap_or(ty),
            TypeKind::Leafref { target_type, .. } => self.member_type(*target_type, member),
            _ => ty,
        }
    }

    /// The data nodes from the top of the tree down to `node`.
    #[doc(hidden)]
    pub fn lineage(&self, node: NodeId) -> Vec<NodeId> {
        let upward = std::iter::successors(Some(node), |&id| self[id].data_parent());
        let mut nodes: Vec<_> = upward.filter(|&id| !self[id].kind.is_root()).collect();
        nodes.reverse();
        nodes
    }

    /// The root of the tree that `node` is in: the datastore or a template.
    #[doc(hidden)]
    pub fn root_of(&self, node: NodeId) -> NodeId {
        self.ancestors(node).last().unwrap_or(node)
    }

    /// Whether `ty` is `yang:xpath1.0`, or derived from it.
    #[doc(hidden)]
    #[inline]
    pub fn is_xpath(&self, ty: TypeId) -> bool {
        let chain = std::iter::successors(Some(ty), |&ty| self[ty].base);
        chain
            .filter_map(|ty| self[ty].typedef.as_ref())
            .any(|typedef| {
                typedef.name == "xpath1.0" && self[typedef.module].name == "ietf-yang-types"
            })
    }

    /// Returns `true` if `node` is a key leaf of its list.
    pub fn is_key(&self, node: NodeId) -> bool {
        self[node]
            .parent
            .is_some_and(|parent| self[parent].keys.contains(&node))
    }

    /// If `key` is a leafref to a leaf of its own entry, as in OpenConfig: the containers on
    /// the way there, and the leaf.
    #[doc(hidden)]
    pub fn key_target(&self, key: NodeId) -> Option<Vec<NodeId>> {
        let list = self[key].parent?;
        let TypeKind::Leafref {
            target: Some(target),
            path,
            ..
        } = self[self[key].ty?].kind
        else {
            return None;
        };
        let mut route: Vec<_> = self
            .ancestors(target)
            .take_while(|&above| above != list)
            .collect();
        let stays_inside =
            self[path].source.matches("..").count() == 1 && self[target].kind == NodeKind::Leaf;
        if !stays_inside || !route.iter().all(|&above| self[above].is_plain_container()) {
            return None;
        }
        route.reverse();
        route.push(target);
        Some(route)
    }

    /// The parsed form of an expression. `None` only for one that the compiler would refuse.
    #[doc(hidden)]
    #[inline]
    pub fn expression(&self, id: XPathId) -> Option<&Expr> {
        let xpath = &self[id];
        let parse = || {
            let scope = &self[xpath.scope];
            let mut resolve = |prefix: Option<&str>| match prefix {
                Some(prefix) => scope.module(prefix),
                None => Some(xpath.module),
            };
            parse_xpath(&xpath.source, usize::MAX, &mut resolve).ok()
        };
        xpath.parsed.get_or_init(parse).as_ref()
    }

    /// Where the child with this module and name is among the members of `parent`.
    #[doc(hidden)]
    #[inline]
    pub fn member_index(
        &self,
        parent: NodeId,
        module: ModuleId,
        name: &str,
        expected: usize,
    ) -> Option<usize> {
        let node = &self[parent];
        let layout = self.layout(parent);
        if module == node.module && !node.kind.is_root() {
            // A name with a colon in it must not pass for another module's member.
            let is_own = |&index: &usize| layout.members[index].module == module;
            return layout.find(name, expected).filter(is_own);
        }
        with_qualified(&self[module].name, name, |qualified| {
            layout.find(qualified, expected)
        })
    }

    /// What the runtime keeps with this schema. `make` gives it when it is first needed, and there
    /// can be only one type of it.
    #[doc(hidden)]
    pub fn attachment<T: Any + Send + Sync>(&self, make: impl FnOnce() -> T) -> &T {
        let attachment = self.attachment.get_or_init(|| Arc::new(make()));
        attachment
            .downcast_ref()
            .expect("only the runtime attaches anything")
    }

    /// The members of an interior node.
    #[doc(hidden)]
    #[inline]
    pub fn layout(&self, id: NodeId) -> &Layout {
        self.layouts[id.index()].get_or_init(|| Box::new(Layout::of(self, id)))
    }
}

/// Calls `f` with `module:name`, without allocating for names of usual length.
pub(crate) fn with_qualified<T>(module: &str, name: &str, f: impl FnOnce(&str) -> T) -> T {
    let mut buffer = [b':'; 128];
    if let Some(bytes) = buffer.get_mut(..module.len() + 1 + name.len()) {
        bytes[..module.len()].copy_from_slice(module.as_bytes());
        bytes[module.len() + 1..].copy_from_slice(name.as_bytes());
        if let Ok(qualified) = str::from_utf8(bytes) {
            return f(qualified);
        }
    }
    f(&[module, ":", name].concat())
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let modules = self
            .arenas
            .modules
            .iter()
            .filter(|module| module.implemented);
        let names: Vec<_> = modules.map(|module| &module.name).collect();
        f.debug_struct("Schema")
            .field("modules", &names)
            .finish_non_exhaustive()
    }
}

macro_rules! index {
    ($($id:ty => $arena:ident: $item:ty,)*) => {$(
        impl Index<$id> for Schema {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.arenas.$arena[id.index()]
            }
        }
    )*};
}

index! {
    ModuleId => modules: Module,
    IdentityId => identities: Identity,
    ScopeId => scopes: Scope,
}

/// The same for an arena that may be lazy. It is empty then, so the check of its bounds is all that
/// tells the two kinds of schema apart, and one that is whole pays nothing more.
macro_rules! lazy_index {
    ($($id:ty => $arena:ident: $item:ty = $load:ident,)*) => {$(
        impl Index<$id> for Schema {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                match self.arenas.$arena.get(id.index()) {
                    Some(item) => item,
                    None => self.$load(id),
                }
            }
        }
    )*};
}

lazy_index! {
    NodeId => nodes: Node = lazy_node,
    TypeId => types: Type = lazy_type,
    XPathId => xpaths: XPath = lazy_xpath,
}

// These are `cold` so that a caller's code is laid out for a schema that is whole.
impl Schema {
    fn lazy_arenas(&self) -> &LazyArenas {
        self.lazy.as_ref().expect("the id is of another schema")
    }

    #[cold]
    fn lazy_node(&self, id: NodeId) -> &Node {
        &self.lazy_arenas().nodes.get(self, id).node
    }

    #[cold]
    fn lazy_type(&self, id: TypeId) -> &Type {
        self.lazy_arenas().types.get(id.index())
    }

    #[cold]
    fn lazy_xpath(&self, id: XPathId) -> &XPath {
        self.lazy_arenas().xpaths.get(id.index())
    }
}
