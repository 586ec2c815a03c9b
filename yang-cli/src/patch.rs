//! The command `patch`.

use std::cell::Cell;

use yang_runtime::{Content, DataTree, Edit, Format, InstanceIdentifier, Tree};

use crate::args::Patch;
use crate::data::refuse_two_pipes;
use crate::io::{Failure, refuse_if, with_progress};
use crate::reader::{Inputs, Reader};

pub fn run(args: &Patch) -> Result<(), Failure> {
    let content = Content::from(args.content);
    let inputs = Inputs {
        files: vec![&args.file, &args.edit],
        datastore: (content == Content::Config).then_some("running"),
        ..Inputs::default()
    };
    refuse_two_pipes(&inputs.files)?;
    let mut reader = Reader::new(&args.model, &args.reading, inputs)?;
    reader.limits.xpath_work = args.max_xpath_work.unwrap_or(reader.limits.xpath_work);
    let resource = reader
        .path(&args.resource)?
        .unwrap_or_else(InstanceIdentifier::root);

    let own_format = Cell::new(Format::Json);
    let mut tree: DataTree = reader.read(&args.file, |decoder, schema, bytes| {
        own_format.set(args.reading.format(bytes));
        decoder.decode_tree(schema, bytes)
    })?;
    refuse_if(
        args.to.is_none() && !own_format.get().is_text(),
        "the document is CBOR, which has several forms; choose one with --to",
    )?;

    Edit::from_document(&tree, &resource, &reader.bytes(&args.edit)?)
        .and_then(|edit| tree.apply(&edit))
        .map_err(|error| reader.failure(&args.edit, &error))?;
    with_progress("validating", || {
        tree.validate_within(content, &reader.limits)
    })
    .map_err(|error| reader.failure(&args.edit, &error))?;
    args.writing.write_tree(
        &tree,
        args.to.map_or(own_format.get(), Into::into),
        &args.file,
    )
}
