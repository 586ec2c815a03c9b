//! The `yang` command.

mod advice;
mod args;
mod choices;
mod data;
#[cfg(feature = "device")]
mod device;
mod diagram;
mod identities;
mod io;
mod modules;
mod patch;
mod reader;
mod select;
mod sid;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};
use io::Failure;

fn main() -> ExitCode {
    run(Cli::parse().command).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Check(modules) => modules::check(&modules),
        Command::Tree(modules) => modules::tree(&modules),
        Command::Generate(args) => modules::generate(&args),
        Command::Convert(args) => data::convert(&args),
        Command::Validate(args) => data::validate(&args),
        Command::Diff(args) => data::diff(&args),
        Command::Patch(args) => patch::run(&args),
        Command::Select(args) => select::run(&args),
        #[cfg(feature = "device")]
        Command::Device(command) => device::run(&command),
        #[cfg(not(feature = "device"))]
        Command::Device { .. } => Err(Failure::Usage(
            "this program was built without `yang device`; install it with its default features"
                .to_owned(),
        )),
        Command::Sid(command) => sid::run(&command),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "yang", &mut script);
            io::write_output(None, &script)
        }
    }
}
