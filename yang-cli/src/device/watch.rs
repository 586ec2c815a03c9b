//! The command `device watch`.

use std::io::{self, Write};
use std::ops::ControlFlow;

use yang_device::{Device, Events, Read, Subscription};
use yang_runtime::{Format, Outcome};

use super::Connected;
use super::args::Watch;
use crate::io::{Failure, refuse_if, warn};

pub async fn run(args: &Watch) -> Result<(), Failure> {
    let writing = &args.printing.writing;
    refuse_if(
        writing.output.is_some(),
        "watch prints as events come; use > in place of -o",
    )?;
    writing.refuse_binary_to_terminal(args.printing.to.into())?;
    let connected = args.target.connect(args.printing.options()).await?;
    let mut printer = Printer {
        connected: &connected,
        format: args.printing.to.into(),
        left: args.count,
    };
    if args.count == Some(0) {
        Ok(())
    } else if args.selection.path.is_some() {
        let read = args.selection.to_read(connected.model.schema())?;
        data(args, &read, &mut printer).await
    } else {
        notifications(args, &mut printer).await
    }
}

async fn notifications(args: &Watch, printer: &mut Printer<'_>) -> Result<(), Failure> {
    let subscription = args
        .stream
        .as_ref()
        .map(Subscription::for_stream)
        .unwrap_or_default();
    let mut events = printer
        .connected
        .device
        .notifications(&subscription)
        .await?;
    loop {
        let message = next(printer.connected, &mut events).await?;
        if printer
            .print(args.printing.encode_message(&message)?)?
            .is_break()
        {
            return Ok(());
        }
    }
}

async fn data(args: &Watch, read: &Read, printer: &mut Printer<'_>) -> Result<(), Failure> {
    let connected = printer.connected;
    let encoder = args.printing.writing.encoder(printer.format);
    let mut changes = connected.device.changes(read).await?;
    let mut shown = None;
    loop {
        let tree = connected.read(read).await?;
        if shown.as_ref() != Some(&tree) && printer.print(encoder.encode(&tree)?)?.is_break() {
            return Ok(());
        }
        shown = Some(tree);
        next(connected, &mut changes).await?;
    }
}

/// An event that cannot be read is a warning. The end of the events is an error.
async fn next<T>(connected: &Connected<'_>, events: &mut Events<T>) -> Result<T, Failure> {
    loop {
        match events.next().await {
            Some(Ok(event)) => return Ok(event),
            Some(Err(error)) => warn(connected.url.as_ref(), &[error]),
            None => return Err(Failure::Input("the subscription has ended".to_owned())),
        }
    }
}

struct Printer<'a> {
    connected: &'a Connected<'a>,
    format: Format,
    left: Option<usize>,
}

impl Printer<'_> {
    /// Breaks when enough has been printed, or the reader has gone away.
    fn print(&mut self, document: Outcome<Vec<u8>>) -> Result<ControlFlow<()>, Failure> {
        let mut bytes = self.connected.report(document);
        if self.format.is_text() && !bytes.ends_with(b"\n") {
            bytes.push(b'\n');
        }
        self.left = self.left.map(|left| left - 1);
        match io::stdout()
            .write_all(&bytes)
            .and_then(|()| io::stdout().flush())
        {
            Ok(()) if self.left != Some(0) => Ok(ControlFlow::Continue(())),
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::Input(format!("standard output: {error}")))
            }
            _ => Ok(ControlFlow::Break(())),
        }
    }
}
