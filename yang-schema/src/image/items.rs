//! How each item of a schema is stored. Every version of the image has these forms.

use super::wire::{Reader, Wire, Writer};
use crate::disabled::{DisabledNode, Reason};
use crate::error_info::ErrorInfo;
use crate::generated::{GeneratedTypes, TypeFacts};
use crate::id::{IdentityId, ModuleId, NodeId, ScopeId, TypeId, XPathId};
use crate::module::{Annotation, Extension, Identity, Module, Status};
use crate::node::{DefaultValue, Must, Node, NodeKind, When};
use crate::sid::{SidItem, Sids};
use crate::symbol::Symbol;
use crate::syntax::Syntax;
use crate::types::{IntegerKind, Label, Ranges, StringType, Type, TypeKind, Typedef, UnionType};
use crate::xpath::{Scope, XPath};

macro_rules! wire_ids {
    ($($id:ty),*) => {$(
        impl Wire for $id {
            fn write(&self, writer: &mut Writer) {
                self.index().write(writer);
            }

            fn read(reader: &mut Reader) -> Option<Self> {
                usize::read(reader).map(Self::new)
            }
        }
    )*};
}

wire_ids!(NodeId, TypeId, ModuleId, IdentityId, XPathId, ScopeId);

/// Stores the fields listed, in that order. The others come back as their default.
macro_rules! wire_structs {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Wire for $name {
            fn write(&self, writer: &mut Writer) {
                $(self.$field.write(writer);)*
            }

            #[allow(clippy::needless_update)]
            fn read(reader: &mut Reader) -> Option<Self> {
                Some(Self { $($field: Wire::read(reader)?,)* ..Self::default() })
            }
        }
    )*};
}

wire_structs! {
    Module { name, revision, namespace, prefix, implemented, submodules, imports, features, extensions }
    Node {
        name, module, kind, parent, children, config, mandatory, presence, user_ordered, sensitive,
        status, mount_point, keys, unique, min_elements, max_elements, ty, default_case, musts, whens,
        extensions, defaults
    }
    TypeFacts { is_plain_mandatory, type_node }
    GeneratedTypes { shared, plain_mandatory }
    Extension { keyword, argument, children }
    DefaultValue { member, text }
    Must { condition, error }
    When { condition, on_parent }
    ErrorInfo { message, app_tag }
    Type { kind, typedef, base, restricts }
    Typedef { module, name }
    IntegerKind { bits, signed }
    Ranges { parts, error }
    StringType { length, patterns, syntax, implied_patterns, hex_only }
    UnionType { members, flat }
    Label { name, value }
    Identity { qualified, module, ancestors }
    Annotation { qualified, module, ty }
    XPath { source, module, scope }
    Scope { module, prefixes }
}

/// Stores a value as its position in a table that only ever grows at its end.
macro_rules! wire_tables {
    ($($name:ident in $table:expr;)*) => {$(
        impl Wire for $name {
            fn write(&self, writer: &mut Writer) {
                $table.iter().take_while(|other| *other != self).count().write(writer);
            }

            fn read(reader: &mut Reader) -> Option<Self> {
                $table.get(usize::read(reader)?).copied()
            }
        }
    )*};
}

const NODE_KINDS: [NodeKind; 15] = {
    use NodeKind::*;
    [
        Root,
        Container,
        List,
        Leaf,
        LeafList,
        Choice,
        Case,
        Anydata,
        Anyxml,
        Rpc,
        Action,
        Input,
        Output,
        Notification,
        Template,
    ]
};

wire_tables! {
    NodeKind in NODE_KINDS;
    Status in [Status::Current, Status::Deprecated, Status::Obsolete];
    Syntax in Syntax::ALL;
}

/// Stores a variant as its number and its fields.
macro_rules! wire_enums {
    ($($name:ident { $($tag:literal => [$($variant:tt)*] $($field:ident)*,)* })*) => {$(
        impl Wire for $name {
            fn write(&self, writer: &mut Writer) {
                match self {$(
                    Self::$($variant)* => {
                        writer.number($tag);
                        $($field.write(writer);)*
                    }
                )*}
            }

            fn read(reader: &mut Reader) -> Option<Self> {
                match reader.number()? {
                    $($tag => {
                        $(let $field = Wire::read(reader)?;)*
                        Some(Self::$($variant)*)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}

wire_enums! {
    TypeKind {
        0 => [Empty],
        1 => [Boolean],
        2 => [Integer(kind, range)] kind range,
        3 => [Decimal(digits, range)] digits range,
        4 => [String(string)] string,
        5 => [Binary(length)] length,
        6 => [Enumeration(labels)] labels,
        7 => [Bits(labels)] labels,
        8 => [Identityref(bases)] bases,
        9 => [InstanceIdentifier { require_instance }] require_instance,
        10 => [Leafref { path, require_instance, target, target_type }]
            path require_instance target target_type,
        11 => [Union(union)] union,
    }
    SidItem {
        0 => [Node(node)] node,
        1 => [Identity(identity)] identity,
    }
}

impl Wire for Sids {
    fn write(&self, writer: &mut Writer) {
        self.iter().collect::<Vec<_>>().write(writer);
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        let mut sids = Self::default();
        Vec::read(reader)?
            .into_iter()
            .for_each(|(item, sid)| sids.insert(item, sid));
        Some(sids)
    }
}

/// A feature as `module:name`, and whether it is enabled.
type FeatureState = (Symbol, bool);
type StoredDisabled = ((NodeId, ModuleId), (Symbol, Vec<FeatureState>));

/// Writes the nodes that features turn off, or nothing at all if there are none.
pub(super) fn write_disabled(nodes: &[DisabledNode], writer: &mut Writer) {
    let store = |node: &DisabledNode| match &node.reason {
        Reason::Features(features) => Some((
            (node.parent, node.module),
            (node.name.clone(), features.clone()),
        )),
        Reason::Deviation(_) | Reason::Flaw => None,
    };
    let stored: Vec<StoredDisabled> = nodes.iter().filter_map(store).collect();
    if !stored.is_empty() {
        stored.write(writer);
    }
}

pub(super) fn read_disabled(reader: &mut Reader) -> Option<Vec<DisabledNode>> {
    let stored = Vec::<StoredDisabled>::read(reader).filter(|stored| !stored.is_empty())?;
    let restore = |((parent, module), (name, features))| DisabledNode {
        parent,
        module,
        name,
        reason: Reason::Features(features),
    };
    Some(stored.into_iter().map(restore).collect())
}
