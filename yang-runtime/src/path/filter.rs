//! Paths as a NETCONF subtree filter (RFC 6241 6).

use yang_schema::{InstanceIdentifier, NodeId, Schema, Step};

use crate::encode::{Brackets, Encoder, Pass, Writer};
use crate::error::Error;
use crate::format::Format;
use crate::format::xml::{XmlObject, XmlSink};
use crate::reflect::Field;

/// The content of a filter that selects `paths`, which must be of `schema`. Neighbours that start
/// alike share those elements, so the paths should be sorted, and none should be inside another.
pub fn subtree_filter(schema: &Schema, paths: &[InstanceIdentifier]) -> Result<String, Error> {
    let encoder = Encoder::lossless(Format::Xml);
    let mut pass = Pass::new(schema, &encoder, None);
    let mut writer = Writer {
        pass: &mut pass,
        sink: XmlSink::new(&encoder),
    };
    let mut open: Vec<(XmlObject, &Step)> = Vec::new();
    let mut last = &InstanceIdentifier::root();
    let written = paths.iter().try_for_each(|path| {
        last = path;
        let mut nodes = schema.path_nodes(NodeId::ROOT, path).unwrap_or_default();
        // A key is selected by the content match that it already is.
        nodes.pop_if(|last| schema.is_key(*last));
        let pairs = open.iter().zip(path.steps());
        let shared = pairs.take_while(|(open, step)| open.1 == *step).count();
        for (element, _) in open.drain(shared..).rev() {
            writer.sink.close_object(writer.pass, element, None);
        }
        let mut rest = nodes.iter().zip(path.steps()).skip(shared);
        rest.try_for_each(|(&node, step)| {
            let parent = open.last().map_or(XmlObject::outside(), |open| open.0);
            let element = writer.sink.open_element(writer.pass, &parent, node)?;
            let (element, _) = open.push_mut((element, step));
            let mut keys = schema[node].keys.iter().zip(step.selector.values());
            keys.try_for_each(|(&key, value)| {
                writer.child(element, key, &Field::Leaf(value.reborrow()), None)
            })
        })
    });
    for (element, _) in open.into_iter().rev() {
        writer.sink.close_object(writer.pass, element, None);
    }
    let written = written.map(|()| writer.sink.text.out.into_string());
    Ok(pass.finish(written, last)?.value)
}
