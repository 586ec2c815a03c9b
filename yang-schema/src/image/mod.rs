//! A schema as bytes, which generated code embeds.
//!
//! Committed generated crates hold images, so every version must stay readable. To store more,
//! add a version and branch on it in `Wire::read`; never change what version 1 means.
//!
//! An image is `YANG`, a zero byte, the version, the length of its text, the text of all strings,
//! the patterns, and the arenas. Numbers are LEB128, lists have their length first, and a string
//! is its offset and length in the text. Descriptions are left out.

mod wire;

use wire::{Reader, Wire, Writer};

use crate::error_info::ErrorInfo;
use crate::generated::{GeneratedTypes, TypeFacts};
use crate::id::{IdentityId, ModuleId, NodeId, ScopeId, TypeId, XPathId};
use crate::module::{Annotation, Extension, Identity, Module, Status};
use crate::node::{DefaultValue, Must, Node, NodeKind, When};
use crate::pattern::{Dialect, Pattern};
use crate::schema::{Arenas, Schema};
use crate::sid::{SidItem, Sids};
use crate::syntax::Syntax;
use crate::types::{IntegerKind, Label, Ranges, StringType, Type, TypeKind, Typedef, UnionType};
use crate::xpath::{Scope, XPath};

/// The zero byte makes git treat the file as binary, and so leave its line ends alone.
const HEADER: &[u8] = b"YANG\0\x01";

#[doc(hidden)]
impl Schema {
    pub fn to_image(&self) -> Vec<u8> {
        let mut writer = Writer::default();
        self.arenas.write(&mut writer);
        let arenas = std::mem::take(&mut writer.bytes);

        let patterns = std::mem::take(&mut writer.patterns);
        writer.number(patterns.len() as u128);
        for pattern in patterns {
            writer.text(pattern.source());
            (pattern.dialect() == Dialect::Posix, pattern.is_inverted()).write(&mut writer);
            pattern.error().write(&mut writer);
        }
        let patterns = std::mem::take(&mut writer.bytes);

        writer.number(writer.all_text.len() as u128);
        [
            HEADER,
            &writer.bytes,
            writer.all_text.as_bytes(),
            &patterns,
            &arenas,
        ]
        .concat()
    }

    /// `None` if the bytes are not an image of a version that this release knows.
    pub fn from_image(image: &'static [u8]) -> Option<Self> {
        let mut reader = Reader::new(image.strip_prefix(HEADER)?)?;
        for _ in 0..usize::read(&mut reader)? {
            let (source, (posix, inverted)) = Wire::read(&mut reader)?;
            let dialect = if posix { Dialect::Posix } else { Dialect::Xsd };
            let error = Wire::read(&mut reader)?;
            reader
                .patterns
                .push(Pattern::unchecked(source, dialect, inverted, error));
        }
        Arenas::read(&mut reader)
            .filter(|_| reader.remaining() == 0)
            .map(Self::new)
    }
}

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
    TypeFacts { is_plain_mandatory, shares_with }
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

impl Wire for Arenas {
    fn write(&self, writer: &mut Writer) {
        self.modules.write(writer);
        self.nodes.len().write(writer);
        for (index, node) in self.nodes.iter().enumerate() {
            node.write(writer);
            self.generated.facts(NodeId::new(index)).write(writer);
        }
        self.templates.write(writer);
        self.types.write(writer);
        self.identities.write(writer);
        self.annotations.write(writer);
        self.xpaths.write(writer);
        self.scopes.write(writer);
        self.sids.write(writer);
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        let modules = Wire::read(reader)?;
        let count = usize::read(reader)?;
        let mut nodes = Vec::with_capacity(count.min(reader.remaining()));
        let mut generated = GeneratedTypes::default();
        for index in 0..count {
            nodes.push(Node::read(reader)?);
            generated.record(NodeId::new(index), Wire::read(reader)?);
        }
        Some(Self {
            modules,
            nodes,
            generated,
            templates: Wire::read(reader)?,
            types: Wire::read(reader)?,
            identities: Wire::read(reader)?,
            annotations: Wire::read(reader)?,
            xpaths: Wire::read(reader)?,
            scopes: Wire::read(reader)?,
            sids: Wire::read(reader)?,
        })
    }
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
