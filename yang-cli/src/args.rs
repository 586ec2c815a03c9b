//! The command line.

use std::ops::Range;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

pub use crate::choices::{
    Content, Defaults, EditForm, Envelope, ErrorForm, InputFormat, Kind, OutputFormat,
};

/// Check YANG modules, draw them and generate Rust from them; convert, validate and compare their
/// data
#[derive(Parser)]
#[command(
    name = "yang",
    version,
    after_help = "\
Examples:
  yang check -p yang ietf-interfaces
  yang convert -p yang -m ietf-interfaces --to json reply.xml
  yang validate -p yang -m ietf-interfaces config.json

The exit status is 1 for bad input and 2 for bad usage."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile modules, and report every error and warning
    #[command(
        after_help = "Examples:\n  yang check -p yang ietf-interfaces ietf-ip\n  yang check yang/my-module.yang\n  yang check --deny-warnings yang"
    )]
    Check(Modules),
    /// Draw the tree diagram of modules (RFC 8340)
    #[command(after_help = "Example:\n  yang tree -p yang ietf-interfaces ietf-ip")]
    Tree(Modules),
    /// Generate Rust bindings, or a whole crate
    #[command(
        after_help = "Examples:\n  yang generate -p yang -m ietf-interfaces --out src/model\n  yang generate -p yang -m ietf-interfaces --crate if-model --out if-model --check"
    )]
    Generate(Generate),
    /// Convert data from one encoding to another
    #[command(
        after_help = "Examples:\n  yang convert -p yang -m ietf-system --to json reply.xml\n  yang convert -p yang -m ietf-system --sid ietf-system.sid --to cbor-sid -o out.cbor in.json"
    )]
    Convert(Convert),
    /// Check data against all the rules of its model
    #[command(
        after_help = "Examples:\n  yang validate -p yang -m ietf-interfaces config.json\n  yang validate -p yang --baseline running.json wanted.json\n  yang validate -p yang -m ietf-system --type rpc --datastore running.json request.xml"
    )]
    Validate(Validate),
    /// Print the edit that turns one configuration into another
    #[command(
        after_help = "Example:\n  yang diff -p yang -m ietf-interfaces running.json wanted.json --to edit-config"
    )]
    Diff(Diff),
    /// Apply an edit-config or a YANG Patch to a document, and validate the result
    #[command(
        after_help = "Example:\n  yang patch -p yang -m ietf-interfaces running.json edit.xml -o running.json"
    )]
    Patch(Patch),
    /// Evaluate an XPath expression on a document, and print the result
    #[command(
        after_help = "Examples:\n  yang select -p yang 'count(//interface)' state.json\n  yang select -p yang \"//interface[oper-status != 'up']/name\" state.json"
    )]
    Select(Select),
    /// Read, configure, call and watch a device over NETCONF, RESTCONF, CORECONF or gNMI
    #[cfg(feature = "device")]
    #[command(subcommand)]
    Device(Box<crate::device::Command>),
    #[cfg(not(feature = "device"))]
    #[command(hide = true, disable_help_flag = true)]
    Device {
        #[arg(allow_hyphen_values = true)]
        _arguments: Vec<std::ffi::OsString>,
    },
    /// Generate and update SID files (RFC 9595)
    #[command(subcommand)]
    Sid(Sid),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  yang completions bash > ~/.local/share/bash-completion/completions/yang"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct Model {
    /// Search this folder and below for modules
    #[arg(short = 'p', long = "path", value_name = "DIR")]
    pub search_dirs: Vec<PathBuf>,
    /// Load a module: NAME, NAME@REVISION, a file, or all in a folder [default: the modules that
    /// the documents name]
    #[arg(short, long = "module", value_name = "MODULE")]
    pub modules: Vec<String>,
    /// Enable only these features of a module; `MODULE:` for none; `MODULE:-a,-b` for all but these
    #[arg(short = 'F', long, value_name = "MODULE:A,B")]
    pub features: Vec<String>,
    /// Keep every node, whatever its if-feature says
    #[arg(long)]
    pub ignore_if_feature: bool,
    /// Load faulty modules, with warnings: leave out faulty statements, and take the nearest
    /// revision if one is missing
    #[arg(long)]
    pub lenient_modules: bool,
    /// Take modules, revisions, features and deviations from a YANG library or a NETCONF hello
    #[arg(long, value_name = "FILE")]
    pub yang_library: Option<PathBuf>,
    /// Load a SID file (RFC 9595), which numbers a module's nodes for CBOR
    #[arg(long = "sid", value_name = "FILE")]
    pub sid_files: Vec<PathBuf>,
    /// Read ^ and $ in a module's patterns as anchors; `*` for all modules
    #[arg(long, value_name = "MODULE")]
    pub posix_patterns: Vec<String>,
    /// The largest size of one module's file, in bytes [default: 256 MiB]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_file_size: Option<u32>,
    /// The most nodes that the modules may expand to [default: 5000000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_schema_size: Option<usize>,
    /// The most characters in a pattern, where a repeat such as a{100} counts as 100 [default:
    /// 1000000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_pattern_size: Option<usize>,
    /// How deep an XPath expression may nest; it can only be lowered [default: 64]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_xpath_depth: Option<usize>,
}

#[derive(Args)]
pub struct Modules {
    /// Modules to load, in any form that -m takes
    #[arg(value_name = "MODULE")]
    pub named: Vec<String>,
    /// Fail on any warning
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Args)]
pub struct Generate {
    /// The folder to write to; without it, one Rust module goes to standard output
    #[arg(short, long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Generate a whole crate of this name
    #[arg(long = "crate", value_name = "NAME", requires = "out")]
    pub crate_name: Option<String>,
    /// Write nothing, and fail if the folder is out of date
    #[arg(long, requires = "out")]
    pub check: bool,
    /// Generate Rust types only for this subtree; the rest is still read and checked, without types
    #[arg(long, value_name = "PATH")]
    pub typed: Vec<String>,
    /// Cut the crate into subtrees, each with a Cargo feature that gives it Rust types
    #[arg(long, requires = "crate_name")]
    pub cargo_features: bool,
    /// Keep only this subtree and the nodes above it, and drop the rest from the schema
    #[arg(long, value_name = "PATH")]
    pub only: Vec<String>,
    /// Leave out this subtree
    #[arg(long, value_name = "PATH")]
    pub exclude: Vec<String>,
    /// Leave out state data, operations, notifications and structures
    #[arg(long)]
    pub config_only: bool,
    /// Make mandatory fields plain `T` rather than `Option<T>`
    #[arg(long)]
    pub plain_mandatory: bool,
    /// Whether to generate typed paths [default: true, unless the model has over 2000 structs]
    #[arg(long, value_name = "BOOL")]
    pub paths: Option<bool>,
    /// Take a module's typedefs and identities from another generated model
    #[arg(long = "extern", value_name = "MODULE=RUST_PATH")]
    pub extern_modules: Vec<String>,
    /// Derive one more trait for the types at and below a schema path
    #[arg(long, value_name = "PATH=TRAIT")]
    pub derive: Vec<String>,
    /// Put a Rust attribute on the types at and below a schema path
    #[arg(long, value_name = "PATH=#[ATTRIBUTE]")]
    pub attribute: Vec<String>,
    /// Give a node another name in Rust
    #[arg(long, value_name = "PATH=NAME")]
    pub rename: Vec<String>,
    #[command(flatten)]
    pub modules: Modules,
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// The encoding of the input; guessed if left out
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<InputFormat>,
    /// Accept flawed data, with warnings: mend a flaw if its meaning is clear, or else skip it
    #[arg(long)]
    pub lenient: bool,
    /// Keep members that the schema lacks, and write them back in the same encoding
    #[arg(long)]
    pub keep_unknown: bool,
    /// Warn of values that are not in their canonical form
    #[arg(long)]
    pub warn_non_canonical: bool,
    /// The largest size of a document, in bytes [default: 1 GiB]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_input_size: Option<usize>,
    /// How deep a document may nest, up to 256 [default: 128]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_depth: Option<usize>,
    /// Fail if a document gives more warnings than this [default: 10000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_warnings: Option<usize>,
}

#[derive(Args)]
#[command(next_help_heading = "What the document is")]
pub struct Subject {
    /// What the document holds: data, an operation's input (rpc) or output (reply), or a
    /// notification
    #[arg(
        short = 't',
        long = "type",
        value_name = "TYPE",
        default_value = "data"
    )]
    pub kind: Kind,
    /// The document holds the children of the node at this path
    #[arg(long, value_name = "PATH")]
    pub parent: Option<String>,
    /// The path of the rpc or action, for a reply or a RESTCONF body that does not name it
    #[arg(long, value_name = "PATH")]
    pub operation: Option<String>,
    /// The document is an instance of this rc:yang-data or sx:structure
    #[arg(long, value_name = "MODULE:NAME", conflicts_with_all = ["kind", "parent", "operation"])]
    pub structure: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Writing")]
pub struct Writing {
    /// Write to this file, not to standard output; it is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write JSON and XML without indentation
    #[arg(long)]
    pub compact: bool,
    /// Annotate a union's value with its member type, if a reader would take it for another member
    #[arg(long)]
    pub annotate_unions: bool,
}

#[derive(Args)]
pub struct Convert {
    /// The document; `-` is standard input
    pub file: PathBuf,
    /// The encoding of the output
    #[arg(long, value_name = "FORMAT", default_value = "json")]
    pub to: OutputFormat,
    /// Write CBOR tags that stand in for times, dates, UUIDs and addresses
    #[arg(long)]
    pub stand_ins: bool,
    /// Whether to add or leave out default values, as in the modes of RFC 6243
    #[arg(long, value_name = "MODE", default_value = "explicit")]
    pub defaults: Defaults,
    /// Write only configuration, only state, or both
    #[arg(long, default_value = "all")]
    pub content: Content,
    /// The wrapper around an operation or notification [default: netconf for XML, restconf for a
    /// JSON notification, else bare; always bare for a notification with no event time]
    #[arg(long)]
    pub envelope: Option<Envelope>,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub subject: Subject,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Args)]
pub struct Validate {
    /// The document; `-` is standard input
    pub file: PathBuf,
    /// Validate the document as configuration, as state, or as both
    #[arg(long, default_value = "config")]
    pub content: Content,
    /// The datastore that the leafrefs, must and when of an operation or notification refer to
    #[arg(long, value_name = "FILE")]
    pub datastore: Option<PathBuf>,
    /// Report only the violations that FILE does not also have; FILE may be a device's current
    /// configuration
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// How to print the violations, on standard error
    #[arg(long, value_name = "FORM", default_value = "text")]
    pub errors: ErrorForm,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub subject: Subject,
    #[command(flatten)]
    pub reading: Reading,
    /// The most steps that evaluating XPath may take, on top of 200 for each node [default:
    /// 50000000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_xpath_work: Option<u64>,
}

#[derive(Args)]
pub struct Diff {
    /// The configuration as it is
    pub old: PathBuf,
    /// The configuration as it should be
    pub new: PathBuf,
    /// The form of the edit
    #[arg(long, value_name = "FORM", default_value = "text")]
    pub to: EditForm,
    /// The patch-id of a YANG Patch
    #[arg(long, value_name = "ID", default_value = "diff")]
    pub patch_id: String,
    /// Compare only configuration, only state, or both [default: all for --to text, and otherwise
    /// config]
    #[arg(long)]
    pub content: Option<Content>,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Args)]
pub struct Patch {
    /// The document; `-` is standard input
    pub file: PathBuf,
    /// The file with the edit: a NETCONF edit-config, or a YANG Patch in JSON or XML
    pub edit: PathBuf,
    /// The path that the targets of a YANG Patch are relative to [default: the datastore]
    #[arg(long, value_name = "PATH")]
    pub resource: Option<String>,
    /// The encoding of the output [default: that of the document, if it is JSON or XML]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<OutputFormat>,
    /// Validate the result as configuration, as state, or as both
    #[arg(long, default_value = "config")]
    pub content: Content,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
    /// The most steps that evaluating XPath may take, on top of 200 for each node [default:
    /// 50000000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_xpath_work: Option<u64>,
}

#[derive(Args)]
pub struct Select {
    /// The expression: XPath 1.0 with YANG's functions, and module names as prefixes
    pub expression: String,
    /// The document; `-` is standard input
    pub file: PathBuf,
    /// Let the expression see only the nodes that are set, and no default values
    #[arg(long)]
    pub explicit: bool,
    /// The encoding in which nodes are printed
    #[arg(long, value_name = "FORMAT", default_value = "json")]
    pub to: OutputFormat,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
    /// The most steps that evaluating XPath may take, on top of 200 for each node [default:
    /// 50000000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_xpath_work: Option<u64>,
}

#[derive(Subcommand)]
pub enum Sid {
    /// Give a SID to everything that a module defines
    #[command(
        after_help = "Example:\n  yang sid generate -p yang --range 60000:100 my-module -o my-module.sid"
    )]
    Generate {
        /// The range of SIDs to assign: the first one, and how many there are
        #[arg(long, value_name = "FIRST:SIZE", value_parser = range)]
        range: Range<u64>,
        /// Write to this file, not to standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        modules: Modules,
    },
    /// Give SIDs to what is new in a module, and keep the existing SIDs
    #[command(after_help = "Example:\n  yang sid update -p yang my-module.sid -o my-module.sid")]
    Update {
        /// The SID file; its module is loaded unless -m names one
        file: PathBuf,
        /// Add this range of SIDs, for when the file's own ranges are used up
        #[arg(long, value_name = "FIRST:SIZE", value_parser = range)]
        range: Option<Range<u64>>,
        /// Write to this file, not to standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        model: Model,
    },
}

fn range(text: &str) -> Result<Range<u64>, &'static str> {
    let numbers = text
        .split_once(':')
        .and_then(|(first, size)| first.parse::<u64>().ok().zip(size.parse().ok()));
    numbers
        .and_then(|(first, size)| Some(first..first.checked_add(size)?))
        .ok_or("expected two numbers, such as 60000:100")
}
