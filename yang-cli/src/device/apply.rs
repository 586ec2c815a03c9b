//! The command `device apply`.

use std::collections::HashSet;

use yang_device::__private::{Guarded, top_level_paths};
use yang_device::{Options, Read, Safeguards};
use yang_runtime::{Conflict, Content, DataTree, Tree};

use super::args::Apply;
use crate::io::{Failure, read_input, warn, write_output};

pub async fn run(args: &Apply) -> Result<(), Failure> {
    let bytes = read_input(&args.file, &args.reading.limits())?;
    let options = Options::new().lenient(args.reading.lenient);
    let connected = args.target.connect(options).await?;
    let in_file = |error| Failure::in_file(&args.file, error);
    let read = args
        .reading
        .decoder(&bytes)
        .decode_tree(connected.model.schema(), &bytes);
    let read = read.map_err(in_file)?;
    warn(&args.file, &read.warnings);

    let running = connected.read(&Read::new(Content::Config)).await?;
    let wanted = wanted(args, &running, &read.value).map_err(in_file)?;
    wanted
        .validate_against(&running, Content::Config)
        .map_err(in_file)?;
    let edit = running.diff(&wanted)?;
    if !args.dry_run && !edit.is_empty() {
        let safeguards = Safeguards::new().read_back(args.read_back);
        let device = Guarded::open(connected.device.clone(), &safeguards, "")?;
        let sending = device.edit_from(edit.clone(), Some(running));
        connected.report(despite_interrupt(sending).await?);
    }
    write_output(None, edit.to_string().as_bytes())
}

/// The configuration that the device is to have.
fn wanted(
    args: &Apply,
    running: &DataTree,
    file: &DataTree,
) -> Result<DataTree, yang_runtime::Error> {
    let schema = running.schema();
    let tops = file.as_node().children();
    let modules: HashSet<_> = tops.map(|top| schema[top.node()].module).collect();
    let mut wanted = running.clone();
    for (node, path) in top_level_paths(schema) {
        if args.whole || (!args.merge && modules.contains(&schema[node].module)) {
            wanted.remove(&path)?;
        }
    }
    wanted.merge(file, Conflict::Overwrite)?;
    Ok(wanted)
}

/// The command has no journal, so stopping in the middle of an edit could leave half of it. The first
/// Ctrl-C therefore only says so.
async fn despite_interrupt<T>(
    edit: impl Future<Output = Result<T, yang_device::Error>>,
) -> Result<T, Failure> {
    let interrupted_twice = async {
        tokio::signal::ctrl_c().await?;
        eprintln!("finishing the edit; press Ctrl-C again to leave it as it is");
        tokio::signal::ctrl_c().await
    };
    tokio::select! {
        result = edit => Ok(result?),
        Ok(()) = interrupted_twice => {
            Err(Failure::Input("interrupted; the device may hold part of the edit".to_owned()))
        }
    }
}
