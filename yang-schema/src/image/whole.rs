//! The body of version 1: the arenas, one after another.

use super::wire::{Reader, Wire, Writer};
use crate::generated::GeneratedTypes;
use crate::id::NodeId;
use crate::node::Node;
use crate::schema::Arenas;

pub(super) fn write(arenas: &Arenas, generated: &GeneratedTypes, writer: &mut Writer) {
    arenas.modules.write(writer);
    arenas.nodes.len().write(writer);
    for (index, node) in arenas.nodes.iter().enumerate() {
        node.write(writer);
        generated.facts(NodeId::new(index)).write(writer);
    }
    arenas.templates.write(writer);
    arenas.types.write(writer);
    arenas.identities.write(writer);
    arenas.annotations.write(writer);
    arenas.xpaths.write(writer);
    arenas.scopes.write(writer);
    arenas.sids.write(writer);
}

pub(super) fn read(reader: &mut Reader) -> Option<Arenas> {
    let modules = Wire::read(reader)?;
    let count = usize::read(reader)?;
    let mut nodes = Vec::with_capacity(count.min(reader.remaining()));
    let mut generated = GeneratedTypes::default();
    for index in 0..count {
        nodes.push(Node::read(reader)?);
        generated.record(NodeId::new(index), Wire::read(reader)?);
    }
    Some(Arenas {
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
        disabled: Vec::new(),
    })
}
