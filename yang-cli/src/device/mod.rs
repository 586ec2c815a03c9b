//! The command `device`: connecting, `get`, `call` and `pull-models`.

mod apply;
mod args;
mod watch;

use std::path::Path;
use std::sync::Arc;

pub use args::Device as Command;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;
use yang_device::__private::nodes_at;
use yang_device::{AnyDevice, Device, Model, Options, Read};
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{
    Content, DataTree, Decoder, Envelope, Format, InstanceIdentifier, Limits, Message, MessageKind,
    Outcome, Schema, Tree,
};

use self::args::{Call, Get, Printing, PullModels, Selection, Target};
use crate::io::{Failure, read_input, refuse_if, show_omissions, warn, write_output};

impl From<yang_device::Error> for Failure {
    fn from(error: yang_device::Error) -> Self {
        Self::Input(error.to_string())
    }
}

pub fn run(command: &Command) -> Result<(), Failure> {
    // The libraries tell through `tracing` of a module that is left out, or a rollback that is late.
    let lines = tracing_subscriber::fmt::layer()
        .without_time()
        .with_target(false);
    tracing_subscriber::registry()
        .with(lines.with_writer(std::io::stderr))
        .with(Targets::new().with_target("yang", LevelFilter::WARN))
        .init();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    let runtime = runtime.map_err(|error| Failure::Input(error.to_string()))?;
    runtime.block_on(async {
        match command {
            Command::Get(args) => get(args).await,
            Command::Apply(args) => apply::run(args).await,
            Command::Call(args) => call(args).await,
            Command::Watch(args) => watch::run(args).await,
            Command::PullModels(args) => pull_models(args).await,
        }
    })
}

/// A device whose model is known.
struct Connected<'a> {
    url: &'a str,
    device: AnyDevice,
    model: Model,
}

impl Target {
    async fn connect(&self, options: Options) -> Result<Connected<'_>, Failure> {
        let mut options = self.login.apply(options)?;
        options = self.cache_dir.iter().fold(options, Options::cache_dir);
        options = self
            .model
            .search_dirs
            .iter()
            .fold(options, Options::search_dir);
        options = self.model.sid_files.iter().fold(options, Options::sid_file);
        if self.model.names_modules() {
            let compiled = self.model.config(&[])?.compile()?;
            show_omissions(&compiled.warnings);
            options = options.model(Arc::new(compiled.schema));
        } else {
            refuse_if(
                !self.model.features.is_empty() || self.model.ignore_if_feature,
                "features can be chosen only for modules that are named with -m",
            )?;
        }
        let device = yang_proxy::__private::connect(&self.url, &options)
            .map_err(|error| Failure::Usage(error.to_string()))?;
        Ok(Connected {
            url: &self.url,
            model: device.model().await?,
            device,
        })
    }
}

impl Connected<'_> {
    /// Shows the warnings of a result.
    fn report<T>(&self, outcome: Outcome<T>) -> T {
        warn(Path::new(self.url), &outcome.warnings);
        outcome.value
    }

    /// What `read` asks for, and no more.
    async fn read(&self, read: &Read) -> Result<DataTree, Failure> {
        let mut tree = self.report(self.device.read(read).await?);
        if read.content() == Content::State {
            tree = tree.view(Content::State)?;
        }
        match read.paths() {
            [path] => Ok(tree.extract(&nodes_at(&tree, path)?)?),
            _ => Ok(tree),
        }
    }
}

/// Reads a path in whichever syntax it has.
fn parse_path(schema: &Schema, text: &str) -> Result<InstanceIdentifier, Failure> {
    let text = &format!("/{}", text.strip_prefix('/').unwrap_or(text));
    let parsed = match text.find(['[', '=']).map(|at| text.as_bytes()[at]) {
        Some(b'=') => InstanceIdentifier::from_restconf(schema, text),
        Some(_) if text.contains("='") || text.contains("=\"") => {
            InstanceIdentifier::parse(schema, text)
        }
        _ => InstanceIdentifier::from_gnmi(schema, text),
    };
    parsed.map_err(|error| Failure::Usage(error.to_string()))
}

impl Selection {
    fn to_read(&self, schema: &Schema) -> Result<Read, Failure> {
        let read = Read::new(self.content.into());
        match &self.path {
            Some(path) => Ok(read.at(parse_path(schema, path)?)),
            None => Ok(read),
        }
    }
}

impl Printing {
    fn options(&self) -> Options {
        Options::new().lenient(self.lenient)
    }

    fn encode_message(&self, message: &Message<DataTree>) -> Result<Outcome<Vec<u8>>, Failure> {
        let format = Format::from(self.to);
        self.writing.refuse_binary_to_terminal(format)?;
        let is_notification =
            message.body.schema()[message.body.node()].kind == NodeKind::Notification;
        let envelope = match format {
            Format::Json | Format::Xml if !is_notification || message.event_time.is_some() => {
                Envelope::Restconf
            }
            _ => Envelope::Bare,
        };
        Ok(self
            .writing
            .encoder(format)
            .encode_message(message, envelope)?)
    }
}

async fn get(args: &Get) -> Result<(), Failure> {
    let connected = args.target.connect(args.printing.options()).await?;
    let read = args.selection.to_read(connected.model.schema())?;
    let tree = connected.read(&read).await?;
    if let [path] = read.paths()
        && tree.as_node().children().next().is_none()
    {
        return Err(Failure::Input(format!("the device has nothing at {path}")));
    }
    let writing = &args.printing.writing;
    writing.write_tree(&tree, args.printing.to.into(), Path::new(connected.url))
}

async fn call(args: &Call) -> Result<(), Failure> {
    // An output that could not be printed must be refused before the operation is carried out.
    args.printing
        .writing
        .refuse_binary_to_terminal(args.printing.to.into())?;
    let connected = args.target.connect(args.printing.options()).await?;
    let mut message = input(connected.model.schema(), args)?;
    message.body = connected.report(connected.device.call(&message).await?);
    if message.body.as_node().children().next().is_none() {
        return Ok(());
    }
    let bytes = connected.report(args.printing.encode_message(&message)?);
    args.printing.writing.write(bytes, args.printing.to.into())
}

fn input(schema: &Arc<Schema>, args: &Call) -> Result<Message<DataTree>, Failure> {
    let path = parse_path(schema, &args.operation)?;
    let operation = schema
        .path_nodes(NodeId::ROOT, &path)
        .and_then(|mut nodes| nodes.pop());
    let mut bodies = operation.iter().flat_map(|&node| &schema[node].children);
    let Some(&node) = bodies.find(|&&body| schema[body].kind == NodeKind::Input) else {
        return Err(Failure::Usage(format!("{path} is no rpc or action")));
    };
    let body = match &args.file {
        Some(file) => {
            let bytes = read_input(file, &Limits::default())?;
            let decoder = Decoder::new(Format::detect(&bytes));
            let in_envelope = decoder.clone().operation(path.clone());
            let in_envelope = in_envelope.decode_message_tree(schema, MessageKind::Input, &bytes);
            let read = in_envelope
                .map(|it| it.map(|message| message.body))
                .or_else(|error| {
                    // Without an envelope, the first error is only about the missing envelope.
                    let alone = decoder.decode_node(schema, node, &bytes);
                    alone.map_err(|own| {
                        if own.tag().starts_with("unknown-") {
                            error
                        } else {
                            own
                        }
                    })
                });
            let read = read.map_err(|error| Failure::in_file(file, error))?;
            warn(file, &read.warnings);
            read.value
        }
        None => DataTree::at(schema.clone(), node),
    };
    body.validate(Content::All)?;
    let mut message = Message::new(body);
    message.target = path;
    Ok(message)
}

async fn pull_models(args: &PullModels) -> Result<(), Failure> {
    refuse_if(
        args.target.model.names_modules(),
        "pull-models takes the modules that the device lists, and no -m or --yang-library",
    )?;
    let connected = args.target.connect(Options::new().lenient(true)).await?;
    let files = connected.model.write_modules(&args.dir)?;
    let lines: String = files
        .iter()
        .map(|it| format!("{}\n", it.display()))
        .collect();
    write_output(None, lines.as_bytes())
}
