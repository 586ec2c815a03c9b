//! The commands on data: `convert`, `validate` and `diff`.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;

use yang_build::Config;
use yang_runtime::{
    Content, DataTree, Decoder, Encoder, Envelope, Error, Format, InstanceIdentifier, Limits,
    Message, MessageKind, Outcome, Schema, Tree,
};

use crate::args::{Convert, Diff, EditForm, ErrorForm, Kind, Reading, Subject, Validate, Writing};
use crate::identities;
use crate::io::{Failure, read_input, show_omissions, warn, with_progress, write_output};

enum Document {
    Tree(DataTree),
    Message(Message<DataTree>, MessageKind),
}

/// Reads files for one schema. The modules' own warnings are left to `yang check`.
struct Reader<'a> {
    schema: Arc<Schema>,
    reading: &'a Reading,
    limits: Limits,
    errors: ErrorForm,
}

impl<'a> Reader<'a> {
    fn new(config: &Config, reading: &'a Reading) -> Result<Self, Failure> {
        let mut limits = Limits::default();
        limits.input_size = reading.max_input_size.unwrap_or(limits.input_size);
        limits.depth = reading.max_depth.unwrap_or(limits.depth);
        limits.warnings = reading.max_warnings.unwrap_or(limits.warnings);
        let compiled = config.compile()?;
        show_omissions(&compiled.warnings);
        Ok(Self {
            schema: Arc::new(compiled.schema),
            reading,
            limits,
            errors: ErrorForm::Text,
        })
    }

    fn failure(&self, path: &Path, error: &Error) -> Failure {
        match self.errors {
            ErrorForm::Text if error.lenient_would_pass() => {
                Failure::in_file(path, format_args!("{error} (--lenient)"))
            }
            ErrorForm::Text => Failure::in_file(path, error),
            ErrorForm::Netconf => Failure::Rendered(error.to_rpc_errors()),
            ErrorForm::RestconfJson => Failure::Rendered(error.to_restconf_json()),
            ErrorForm::RestconfXml => Failure::Rendered(error.to_restconf_xml()),
        }
    }

    fn read<T>(
        &self,
        path: &Path,
        decode: impl FnOnce(Decoder, &[u8]) -> Result<Outcome<T>, Error>,
    ) -> Result<T, Failure> {
        let bytes = read_input(path, &self.limits)?;
        let reading = self.reading;
        let decoder = Decoder::new(
            reading
                .from
                .map_or_else(|| Format::detect(&bytes), Into::into),
        )
        .lenient(reading.lenient)
        .keep_unknown(reading.keep_unknown)
        .warn_non_canonical(reading.warn_non_canonical)
        .limits(self.limits);
        let outcome = with_progress(format!("decoding {} MB", bytes.len() / 1_000_000), || {
            decode(decoder, &bytes)
        })
        .map_err(|error| self.failure(path, &error))?;
        warn(path, &outcome.warnings);
        Ok(outcome.value)
    }

    fn datastore(&self, path: &Path) -> Result<DataTree, Failure> {
        self.read(path, |decoder, bytes| {
            decoder.decode_tree(&self.schema, bytes)
        })
    }

    /// Reads the path of a flag, with its keys in predicates or as RESTCONF has them.
    fn path(&self, text: &Option<String>) -> Result<Option<InstanceIdentifier>, Failure> {
        let read = |text: &str| match text.split_once('=') {
            Some((before, _)) if !before.contains('[') => {
                InstanceIdentifier::from_restconf(&self.schema, text)
            }
            _ => text.parse(),
        };
        text.as_deref()
            .map(read)
            .transpose()
            .map_err(|error| Failure::Usage(error.to_string()))
    }

    fn document(&self, path: &Path, subject: &Subject) -> Result<Document, Failure> {
        let parent = self.path(&subject.parent)?;
        let operation = self.path(&subject.operation)?;
        refuse_if(
            if subject.kind == Kind::Data {
                operation.is_some()
            } else {
                parent.is_some()
            },
            "--parent is for data, and --operation for --type rpc or reply",
        )?;
        let kind = match (subject.kind, &subject.structure) {
            (Kind::Rpc, _) => MessageKind::Input,
            (Kind::Reply, _) => MessageKind::Output,
            (Kind::Notification, _) => MessageKind::Notification,
            (Kind::Data, Some(name)) => {
                let node = self.schema.template(name).ok_or_else(|| {
                    Failure::Input(format!(
                        "the model has no yang-data or structure \"{name}\""
                    ))
                })?;
                return self
                    .read(path, |decoder, bytes| {
                        decoder.decode_node(&self.schema, node, bytes)
                    })
                    .map(Document::Tree);
            }
            (Kind::Data, None) => {
                let decode = |decoder, bytes: &[u8]| {
                    parent
                        .into_iter()
                        .fold(decoder, Decoder::parent)
                        .decode_tree(&self.schema, bytes)
                };
                return self.read(path, decode).map(Document::Tree);
            }
        };
        let decode = |decoder, bytes: &[u8]| {
            operation
                .into_iter()
                .fold(decoder, Decoder::operation)
                .decode_message_tree(&self.schema, kind, bytes)
        };
        self.read(path, decode)
            .map(|message| Document::Message(message, kind))
    }
}

fn refuse_if(is_misused: bool, usage: &str) -> Result<(), Failure> {
    if is_misused {
        Err(Failure::Usage(usage.to_owned()))
    } else {
        Ok(())
    }
}

impl Writing {
    fn encoder(&self, format: Format) -> Encoder {
        Encoder::new(format)
            .pretty(!self.compact)
            .annotate_unions(self.annotate_unions)
    }

    fn finish(&self, mut bytes: Vec<u8>, is_text: bool) -> Result<(), Failure> {
        if is_text && bytes.last().is_some_and(|&last| last != b'\n') {
            bytes.push(b'\n');
        }
        write_output(self.output.as_deref(), &bytes)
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
    refuse_if(
        !format.is_text() && args.writing.output.is_none() && std::io::stdout().is_terminal(),
        "CBOR is not for a terminal; give -o FILE, or --to cbor-diag to read it",
    )?;
    let reader = Reader::new(&args.model.config(&[])?, &args.reading)?;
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
    args.writing.finish(outcome.value, format.is_text())
}

pub fn validate(args: &Validate) -> Result<(), Failure> {
    refuse_if(
        args.datastore.is_some() && args.subject.kind == Kind::Data,
        "--datastore is for --type rpc, reply or notification",
    )?;
    let mut config = args.model.config(&[])?;
    if args.subject.kind == Kind::Data && Content::from(args.content) == Content::Config {
        config = config.datastore("running");
    }
    let mut reader = Reader {
        errors: args.errors,
        ..Reader::new(&config, &args.reading)?
    };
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
    let verdict = with_progress("validating", || match (&document, &datastore) {
        (Document::Message(message, _), Some(data)) => {
            message.validate_within(data, &reader.limits)
        }
        (Document::Tree(tree) | Document::Message(Message { body: tree, .. }, _), _) => {
            tree.validate_within(args.content.into(), &reader.limits)
        }
    });
    verdict.map_err(|error| reader.failure(&args.file, &error))
}

pub fn diff(args: &Diff) -> Result<(), Failure> {
    refuse_if(
        [&args.old, &args.new]
            .iter()
            .all(|path| path.as_path() == "-"),
        "only one of the files can be standard input",
    )?;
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
    let reader = Reader::new(&args.model.config(&[])?, &args.reading)?;
    let read = |path| match content {
        Content::All => reader.datastore(path),
        part => Ok(reader.datastore(path)?.view(part)?),
    };
    let edit = read(&args.old)?.diff(&read(&args.new)?)?;
    let outcome = match args.to {
        EditForm::Text => return args.writing.finish(edit.to_string().into_bytes(), true),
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
    args.writing.finish(outcome.value.into_bytes(), true)
}
