//! The commands on data: `convert`, `validate` and `diff`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use yang_runtime::{Content, DataTree, Encoder, Envelope, Format, Message, MessageKind, Tree};

use crate::args::{Convert, Diff, EditForm, Kind, Validate, Writing};
use crate::identities;
use crate::io::{Failure, refuse_if, warn, with_progress, write_output};
use crate::reader::{Document, Inputs, Reader};

pub fn refuse_two_pipes(files: &[&Path]) -> Result<(), Failure> {
    let pipes = files.iter().filter(|path| **path == "-");
    refuse_if(
        pipes.count() > 1,
        "only one of the files can be standard input",
    )
}

impl Writing {
    pub fn encoder(&self, format: Format) -> Encoder {
        Encoder::new(format)
            .pretty(!self.compact)
            .annotate_unions(self.annotate_unions)
    }

    pub fn refuse_binary_to_terminal(&self, format: Format) -> Result<(), Failure> {
        refuse_if(
            !format.is_text() && self.output.is_none() && std::io::stdout().is_terminal(),
            "CBOR is not for a terminal; give -o FILE, or --to cbor-diag to read it",
        )
    }

    /// Writes a tree that was made from the file `source`.
    pub fn write_tree(
        &self,
        tree: &DataTree,
        format: Format,
        source: &Path,
    ) -> Result<(), Failure> {
        self.refuse_binary_to_terminal(format)?;
        let outcome = with_progress("writing", || self.encoder(format).encode(tree))
            .map_err(|error| Failure::in_file(source, error))?;
        warn(source, &outcome.warnings);
        self.write(outcome.value, format)
    }

    /// Writes text so that its last line is ended.
    pub fn write_text(&self, text: impl Into<Vec<u8>>) -> Result<(), Failure> {
        let mut bytes = text.into();
        if bytes.last().is_some_and(|&last| last != b'\n') {
            bytes.push(b'\n');
        }
        write_output(self.output.as_deref(), &bytes)
    }

    pub fn write(&self, bytes: Vec<u8>, format: Format) -> Result<(), Failure> {
        match format.is_text() {
            true => self.write_text(bytes),
            false => write_output(self.output.as_deref(), &bytes),
        }
    }
}

pub fn convert(args: &Convert) -> Result<(), Failure> {
    let format = Format::from(args.to);
    refuse_if(
        args.envelope.is_some() && args.subject.kind == Kind::Data,
        "--envelope is for --type rpc, reply or notification",
    )?;
    refuse_if(
        args.stand_ins && matches!(format, Format::Json | Format::Xml),
        "--stand-ins is for CBOR",
    )?;
    args.writing.refuse_binary_to_terminal(format)?;
    let inputs = Inputs {
        files: vec![&args.file],
        subject: Some(&args.subject),
        ..Inputs::default()
    };
    let reader = Reader::new(&args.model, &args.reading, inputs)?;
    let document = reader.document(&args.file, &args.subject)?;
    let encoder = args
        .writing
        .encoder(format)
        .stand_ins(args.stand_ins)
        .defaults(args.defaults.into())
        .content(args.content.into());
    let encoder = reader
        .path(&args.subject.parent)?
        .into_iter()
        .fold(encoder, Encoder::parent);
    let encoded = with_progress("writing", || match document {
        Document::Tree(tree) => encoder.encode(&tree),
        Document::Message(mut message, kind) => {
            let usual = match (format, kind, &message.event_time) {
                (Format::Xml | Format::Json, MessageKind::Notification, None) => Envelope::Bare,
                (Format::Xml, ..) => Envelope::Netconf,
                (Format::Json, MessageKind::Notification, _) => Envelope::Restconf,
                _ => Envelope::Bare,
            };
            message.message_id.get_or_insert_with(|| "1".to_owned());
            encoder.encode_message(&message, args.envelope.map_or(usual, Into::into))
        }
    });
    let outcome = encoded.map_err(|error| Failure::in_file(&args.file, error))?;
    warn(&args.file, &outcome.warnings);
    args.writing.write(outcome.value, format)
}

pub fn validate(args: &Validate) -> Result<(), Failure> {
    refuse_if(
        args.datastore.is_some() && args.subject.kind == Kind::Data,
        "--datastore is for --type rpc, reply or notification",
    )?;
    let is_data = args.subject.kind == Kind::Data;
    refuse_if(
        args.baseline.is_some() && !is_data,
        "--baseline is for --type data",
    )?;
    let content = Content::from(args.content);
    let others = args.datastore.iter().chain(&args.baseline);
    let inputs = Inputs {
        files: [&args.file]
            .into_iter()
            .chain(others)
            .map(PathBuf::as_path)
            .collect(),
        subject: Some(&args.subject),
        datastore: (is_data && content == Content::Config).then_some("running"),
        errors: Some(args.errors),
    };
    refuse_two_pipes(&inputs.files)?;
    let mut reader = Reader::new(&args.model, &args.reading, inputs)?;
    reader.limits.xpath_work = args.max_xpath_work.unwrap_or(reader.limits.xpath_work);
    let document = reader.document(&args.file, &args.subject)?;
    if args.model.yang_library.is_some() {
        let (Document::Tree(tree) | Document::Message(Message { body: tree, .. }, _)) = &document;
        warn(&args.file, &identities::of_imported_modules(tree));
    }
    let datastore = args
        .datastore
        .as_deref()
        .map(|path| reader.datastore(path))
        .transpose()?;
    let baseline = args
        .baseline
        .as_deref()
        .map(|path| reader.document(path, &args.subject))
        .transpose()?;
    let limits = &reader.limits;
    let verdict = with_progress("validating", || match (&document, &datastore, &baseline) {
        (Document::Message(message, _), Some(data), _) => message.validate_within(data, limits),
        (Document::Tree(tree), _, Some(Document::Tree(baseline))) => {
            tree.validate_against_within(baseline, content, limits)
        }
        (Document::Tree(tree) | Document::Message(Message { body: tree, .. }, _), ..) => {
            tree.validate_within(content, limits)
        }
    });
    verdict.map_err(|error| reader.failure(&args.file, &error))
}

pub fn diff(args: &Diff) -> Result<(), Failure> {
    let inputs = Inputs {
        files: vec![&args.old, &args.new],
        ..Inputs::default()
    };
    refuse_two_pipes(&inputs.files)?;
    // A server edits configuration only.
    let is_for_a_server = !matches!(args.to, EditForm::Text);
    let usual = if is_for_a_server {
        Content::Config
    } else {
        Content::All
    };
    let content = args.content.map_or(usual, Into::into);
    refuse_if(
        is_for_a_server && content == Content::State,
        "--content state is for --to text: as an edit, it would delete configuration",
    )?;
    let reader = Reader::new(&args.model, &args.reading, inputs)?;
    let read = |path| match content {
        Content::All => reader.datastore(path),
        part => Ok(reader.datastore(path)?.view(part)?),
    };
    let edit = read(&args.old)?.diff(&read(&args.new)?)?;
    let outcome = match args.to {
        EditForm::Text => return args.writing.write_text(edit.to_string()),
        EditForm::EditConfig => args
            .writing
            .encoder(Format::Xml)
            .encode_edit_config(&edit)?,
        EditForm::YangPatch => args
            .writing
            .encoder(Format::Json)
            .encode_yang_patch(&edit, &args.patch_id)?,
        EditForm::YangPatchXml => args
            .writing
            .encoder(Format::Xml)
            .encode_yang_patch(&edit, &args.patch_id)?,
    };
    warn(&args.new, &outcome.warnings);
    args.writing.write_text(outcome.value)
}
