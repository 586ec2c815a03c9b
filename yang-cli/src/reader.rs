//! Reading documents, and choosing the model for them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use yang_build::Config;
use yang_runtime::__private::module_hints;
use yang_runtime::{
    DataTree, Decoder, Diagnostic, Error, Format, InstanceIdentifier, Limits, Message, MessageKind,
    Outcome, Schema,
};
use yang_schema::__private::{Hint, ModuleRef};

use crate::advice;
use crate::args::{ErrorForm, Kind, Model, Reading, Subject};
use crate::io::{Failure, read_input, refuse_if, show_omissions, warn, with_progress};

pub enum Document {
    Tree(DataTree),
    Message(Message<DataTree>, MessageKind),
}

/// What a command is going to read. With no `-m`, the modules come from here.
#[derive(Default)]
pub struct Inputs<'a> {
    pub files: Vec<&'a Path>,
    pub subject: Option<&'a Subject>,
    /// The datastore whose schema a YANG library should give, if not the usual one.
    pub datastore: Option<&'a str>,
    pub errors: Option<ErrorForm>,
}

/// Reads files for one schema.
pub struct Reader<'a> {
    pub schema: Arc<Schema>,
    pub limits: Limits,
    config: Config,
    reading: &'a Reading,
    errors: ErrorForm,
    /// The files that were read to find their modules. Standard input cannot be read again.
    unread: RefCell<HashMap<PathBuf, Vec<u8>>>,
}

impl Reading {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.input_size = self.max_input_size.unwrap_or(limits.input_size);
        limits.depth = self.max_depth.unwrap_or(limits.depth);
        limits.warnings = self.max_warnings.unwrap_or(limits.warnings);
        limits
    }

    /// The decoder that the flags ask for, for this document.
    pub fn decoder(&self, bytes: &[u8]) -> Decoder {
        Decoder::new(self.format(bytes))
            .lenient(self.lenient)
            .keep_unknown(self.keep_unknown)
            .warn_non_canonical(self.warn_non_canonical)
            .limits(self.limits())
    }

    pub fn format(&self, bytes: &[u8]) -> Format {
        self.from.map_or_else(|| Format::detect(bytes), Into::into)
    }
}

impl Subject {
    /// The modules that the flags name.
    fn hints(&self) -> Vec<Hint> {
        let structure = self.structure.iter().map(|name| format!("/{name}"));
        let paths = self
            .parent
            .iter()
            .chain(&self.operation)
            .cloned()
            .chain(structure);
        let by_name = |name: &str| Some(ModuleRef::Name(name.to_owned()));
        paths
            .flat_map(|path| Hint::in_value(&path, by_name))
            .collect()
    }
}

impl<'a> Reader<'a> {
    pub fn new(model: &Model, reading: &'a Reading, inputs: Inputs<'_>) -> Result<Self, Failure> {
        let limits = reading.limits();
        let errors = inputs.errors.unwrap_or(ErrorForm::Text);
        let mut unread = HashMap::new();
        let mut config;
        if model.names_modules() || model.search_dirs.is_empty() {
            config = model.config(&[])?;
        } else {
            config = model
                .options()?
                .hints(inputs.subject.map(Subject::hints).unwrap_or_default());
            for path in inputs.files {
                let bytes = read_input(path, &limits)?;
                let hints = module_hints(&bytes, reading.format(&bytes), &limits);
                config = config.hints(hints.map_err(|error| failure(errors, path, &error))?);
                unread.insert(path.to_owned(), bytes);
            }
        }
        config = inputs.datastore.into_iter().fold(config, Config::datastore);
        let compiled = config.compile()?;
        show_omissions(&compiled.warnings);
        Ok(Self {
            schema: Arc::new(compiled.schema),
            limits,
            config,
            reading,
            errors,
            unread: RefCell::new(unread),
        })
    }

    pub fn failure(&self, path: &Path, error: &Error) -> Failure {
        failure(self.errors, path, error)
    }

    pub fn bytes(&self, path: &Path) -> Result<Vec<u8>, Failure> {
        let unread = self.unread.borrow_mut().remove(path);
        unread.map_or_else(|| read_input(path, &self.limits), Ok)
    }

    /// Reads a file with `decode`, and shows its warnings.
    pub fn read<T>(
        &self,
        path: &Path,
        decode: impl Fn(Decoder, &Arc<Schema>, &[u8]) -> Result<Outcome<T>, Error>,
    ) -> Result<T, Failure> {
        let bytes = self.bytes(path)?;
        let decoder = self.reading.decoder(&bytes).limits(self.limits);
        let with_schema = |schema: &Arc<Schema>| decode(decoder.clone(), schema, &bytes);
        let progress = format!("decoding {} MB", bytes.len() / 1_000_000);
        let result = with_progress(progress, || with_schema(&self.schema));

        let lacking = self.lacking_modules(&bytes, diagnostics_of(&result), |schema| {
            diagnostics_of(&with_schema(schema)).to_vec()
        });
        match (result, lacking) {
            (Ok(outcome), lacking) => {
                let lines = outcome
                    .warnings
                    .iter()
                    .map(advice::with_flags)
                    .chain(lacking);
                warn(path, &Vec::from_iter(lines));
                Ok(outcome.value)
            }
            (Err(error), Some(lacking)) if matches!(self.errors, ErrorForm::Text) => {
                let problem = error.diagnostics()[0].clone().without_advice();
                Err(Failure::in_file(path, format_args!("{problem}; {lacking}")))
            }
            (Err(error), _) => Err(self.failure(path, &error)),
        }
    }

    /// Advice to add the modules that a document names and the model lacks, if that would rid it
    /// of one of its `complaints`. `retry` gives those that it has under another schema.
    fn lacking_modules(
        &self,
        bytes: &[u8],
        complaints: &[Diagnostic],
        retry: impl FnOnce(&Arc<Schema>) -> Vec<Diagnostic>,
    ) -> Option<String> {
        let may_be_cured = |complaint: &&Diagnostic| {
            matches!(
                complaint.tag(),
                "unknown-element" | "unknown-namespace" | "unknown-attribute" | "invalid-value"
            )
        };
        let mut complaints = complaints.iter().filter(may_be_cured).peekable();
        complaints.peek()?;
        let mut hints = module_hints(bytes, self.reading.format(bytes), &self.limits).ok()?;
        hints.retain(|hint| !advice::is_met(&self.schema, hint));
        hints.first()?;
        let larger = Arc::new(self.config.clone().hints(hints).compile().ok()?.schema);
        let flags = advice::module_flags(&self.schema, &larger)?;
        let remaining = retry(&larger);
        let stays = |old: &Diagnostic| remaining.iter().any(|new| new.position() == old.position());
        complaints
            .any(|complaint| !stays(complaint))
            .then(|| format!("the document needs more of the modules in the folders ({flags})"))
    }

    pub fn datastore(&self, path: &Path) -> Result<DataTree, Failure> {
        self.read(path, |decoder, schema, bytes| {
            decoder.decode_tree(schema, bytes)
        })
    }

    /// Reads the path of a flag, with its keys in predicates or as RESTCONF has them.
    pub fn path(&self, text: &Option<String>) -> Result<Option<InstanceIdentifier>, Failure> {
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

    pub fn document(&self, path: &Path, subject: &Subject) -> Result<Document, Failure> {
        let parent = self.path(&subject.parent)?;
        let operation = self.path(&subject.operation)?;
        let misplaced = if subject.kind == Kind::Data {
            &operation
        } else {
            &parent
        };
        refuse_if(
            misplaced.is_some(),
            "--parent is for data, and --operation for --type rpc or reply",
        )?;
        let kind = match (subject.kind, &subject.structure) {
            (Kind::Rpc, _) => MessageKind::Input,
            (Kind::Reply, _) => MessageKind::Output,
            (Kind::Notification, _) => MessageKind::Notification,
            (Kind::Data, Some(name)) => return self.structure(path, name).map(Document::Tree),
            (Kind::Data, None) => {
                let tree = self.read(path, |decoder, schema, bytes| {
                    let decoder = parent.iter().cloned().fold(decoder, Decoder::parent);
                    decoder.decode_tree(schema, bytes)
                });
                return tree.map(Document::Tree);
            }
        };
        let message = self.read(path, |decoder, schema, bytes| {
            let decoder = operation.iter().cloned().fold(decoder, Decoder::operation);
            decoder.decode_message_tree(schema, kind, bytes)
        })?;
        Ok(Document::Message(message, kind))
    }

    fn structure(&self, path: &Path, name: &str) -> Result<DataTree, Failure> {
        let node = self.schema.template(name).ok_or_else(|| {
            Failure::Input(format!(
                "the model has no yang-data or structure \"{name}\""
            ))
        })?;
        self.read(path, |decoder, schema, bytes| {
            // A schema with more modules has it too, under another id.
            decoder.decode_node(schema, schema.template(name).unwrap_or(node), bytes)
        })
    }
}

fn diagnostics_of<T>(result: &Result<Outcome<T>, Error>) -> &[Diagnostic] {
    match result {
        Ok(outcome) => &outcome.warnings,
        Err(error) => error.diagnostics(),
    }
}

fn failure(form: ErrorForm, path: &Path, error: &Error) -> Failure {
    match form {
        ErrorForm::Text => {
            let lines: Vec<_> = error.diagnostics().iter().map(advice::with_flags).collect();
            Failure::in_file(path, lines.join("\n"))
        }
        ErrorForm::Netconf => Failure::Rendered(error.to_rpc_errors()),
        ErrorForm::RestconfJson => Failure::Rendered(error.to_restconf_json()),
        ErrorForm::RestconfXml => Failure::Rendered(error.to_restconf_xml()),
    }
}
