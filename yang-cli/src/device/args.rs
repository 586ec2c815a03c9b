//! The command line of `yang device`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use yang_proxy::__private::Login;

use crate::args::{Content, Model, OutputFormat, Reading, Writing};

const MODULE_HELP: &str = "Load a module: NAME, NAME@REVISION, a file, or all in a folder. CORECONF needs \
    this and --sid [default: the device's own modules]";

#[derive(Subcommand)]
pub enum Device {
    /// Print a device's data, or the part of it at a path
    #[command(
        after_help = "Examples:\n  yang device get netconf://admin@192.0.2.1 -i id_ed25519 --content config\n  yang device get http://127.0.0.1:8080 /example-switch:switch/vlan=100"
    )]
    Get(Get),
    /// Make a device's configuration match a file: show the difference, and send only that
    #[command(
        after_help = "The file stands for the whole configuration of each module whose top-level nodes it has. What it lacks\nof those modules is deleted. Other modules are left alone.\n\nExample:\n  yang device apply netconf://admin@192.0.2.1 wanted.json -i id_ed25519 --dry-run"
    )]
    Apply(Apply),
    /// Invoke an rpc or action, and print its output
    #[command(
        after_help = "Example:\n  echo '{\"target\": \"192.0.2.7\"}' | yang device call https://192.0.2.1 /router:ping -"
    )]
    Call(Call),
    /// Print a device's notifications as they come, or (gNMI only) the data at a path whenever it changes
    #[command(
        after_help = "Examples:\n  yang device watch netconf://admin@192.0.2.1 -i id_ed25519\n  yang device watch gnmi://192.0.2.1 /interfaces -p yang -m openconfig-interfaces"
    )]
    Watch(Watch),
    /// Save the modules that a device has into a folder
    #[command(
        after_help = "Example:\n  yang device pull-models netconf://admin@192.0.2.1 yang -i id_ed25519"
    )]
    PullModels(PullModels),
}

/// A device, and how to reach it.
#[derive(Args)]
#[command(mut_arg("modules", |flag| flag.help(MODULE_HELP)))]
pub struct Target {
    /// The device: a URL with netconf://, https://, http://, coaps://, coap:// or gnmi://
    pub url: String,
    /// Cache the modules that are fetched from the device in this folder, for later runs
    #[arg(long, value_name = "DIR")]
    pub cache_dir: Option<PathBuf>,
    #[command(flatten)]
    pub login: Login,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Args)]
pub struct Get {
    #[command(flatten)]
    pub target: Target,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
#[command(next_help_heading = None::<&str>)]
pub struct Selection {
    /// The path of the data, in the syntax of RFC 7951, RESTCONF or gNMI
    pub path: Option<String>,
    /// Read only configuration, only state, or both
    #[arg(long, default_value = "all")]
    pub content: Content,
}

#[derive(Args)]
#[command(next_help_heading = None::<&str>)]
pub struct Printing {
    /// The encoding of the output
    #[arg(long, value_name = "FORMAT", default_value = "json")]
    pub to: OutputFormat,
    /// Mend or skip what is wrong in the device's data, with warnings
    #[arg(long)]
    pub lenient: bool,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Args)]
pub struct Apply {
    #[command(flatten)]
    pub target: Target,
    /// The configuration, as JSON, XML or CBOR; `-` is standard input
    #[arg(help_heading = None::<&str>)]
    pub file: PathBuf,
    /// Show and validate the difference, and send nothing
    #[arg(long, help_heading = "Applying")]
    pub dry_run: bool,
    /// Only add and change, and delete nothing
    #[arg(long, help_heading = "Applying")]
    pub merge: bool,
    /// Also delete the configuration of modules that have no nodes in the file
    #[arg(long, conflicts_with = "merge", help_heading = "Applying")]
    pub whole: bool,
    /// Read the configuration back afterwards, and roll back if it does not show the edit
    #[arg(long, help_heading = "Applying")]
    pub read_back: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Call {
    #[command(flatten)]
    pub target: Target,
    /// The path of the rpc or action, such as /router:ping
    #[arg(help_heading = None::<&str>)]
    pub operation: String,
    /// The file with the input: its parameters alone, or a NETCONF or RESTCONF request; `-` is
    /// standard input
    #[arg(help_heading = None::<&str>)]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Watch {
    #[command(flatten)]
    pub target: Target,
    #[command(flatten)]
    pub selection: Selection,
    /// The notification stream to subscribe to [default: NETCONF]
    #[arg(long, value_name = "NAME", conflicts_with = "path")]
    pub stream: Option<String>,
    /// Stop after printing this many notifications, or versions of the data
    #[arg(long, value_name = "N")]
    pub count: Option<usize>,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct PullModels {
    #[command(flatten)]
    pub target: Target,
    /// The folder to write to
    #[arg(default_value = "yang", help_heading = None::<&str>)]
    pub dir: PathBuf,
}
