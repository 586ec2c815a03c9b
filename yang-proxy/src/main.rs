//! The program `yang-proxy`.

mod args;
mod back_ends;
mod config;
mod monitored;
mod toml_file;
mod users;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;
use yang_device::{Access, Error, Service, ServiceBuilder};
use yang_proxy::__private::listen;

use args::{Cli, Command};
use config::{Config, DeviceConfig};

/// Our own crates say what they do. Those below them speak only of trouble.
const DEFAULT_LOG: &str = "warn,yang=info";

const BAD_USAGE: u8 = 2;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let result = match cli.command {
        Some(Command::HashPassword) => users::hash_password()
            .and_then(|hash| writeln!(io::stdout(), "{hash}").map_err(Error::setup)),
        None => match cli.into_config() {
            Ok(config) => match config.server.check() {
                Ok(()) => run(&config),
                Err(misuse) => return fail(misuse, BAD_USAGE.into()),
            },
            Err(error) => Err(error),
        },
    };
    result.map_or_else(
        |error| fail(error, ExitCode::FAILURE),
        |()| ExitCode::SUCCESS,
    )
}

fn fail(error: impl std::fmt::Display, status: ExitCode) -> ExitCode {
    // The compiler's errors have the word already.
    let text = error.to_string();
    let label = if text.starts_with("error") {
        ""
    } else {
        "error: "
    };
    let _ = writeln!(io::stderr(), "{label}{text}");
    status
}

fn run(config: &Config) -> Result<(), Error> {
    start_logging()?;
    let runtime = tokio::runtime::Runtime::new().map_err(Error::setup)?;
    runtime.block_on(async {
        // A signal that comes right after the last "listening on" must not be missed.
        let stop = stop_signal().map_err(Error::setup)?;
        let (service, connections) = back_ends::add_all(config, service(config)?).await?;
        let service = service.build()?;
        let mut listeners = Vec::new();
        for url in &config.server.listen {
            listeners.push(listen(url, &service).await?);
        }
        for listener in &listeners {
            let _ = io::stderr().write_all(format!("listening on {}\n", listener.url()).as_bytes());
        }
        warn_of_risks(config);
        connections.greet_in_background();
        stop.await;
        tracing::info!("stopping, after the edits under way");
        service.shut_down().await;
        Ok(())
    })
}

fn start_logging() -> Result<(), Error> {
    let wanted = std::env::var("RUST_LOG").ok().filter(|it| !it.is_empty());
    let targets = wanted.as_deref().unwrap_or(DEFAULT_LOG).parse::<Targets>();
    let targets = targets.map_err(|why| Error::setup(format_args!("bad RUST_LOG: {why}")))?;
    let lines = tracing_subscriber::fmt::layer()
        .with_target(false)
        .with_writer(io::stderr);
    // With standard error closed there is nobody to tell, and saying so would panic.
    let lines = lines.log_internal_errors(false);
    tracing_subscriber::registry()
        .with(lines)
        .with(targets)
        .init();
    Ok(())
}

/// The service with everything but its devices.
fn service(config: &Config) -> Result<ServiceBuilder, Error> {
    let server = &config.server;
    let access = match &server.users {
        Some(file) => Access::Users(users::read(file)?),
        None => Access::Anyone,
    };
    let mut service = Service::builder(access)
        .limits(config.limits.to_limits()?)
        .safeguards(server.safeguards());
    let host_key = server
        .host_key
        .clone()
        .or_else(|| server.in_state_dir("host_key"));
    service = host_key.into_iter().fold(service, ServiceBuilder::host_key);
    service = server
        .tls_client_ca
        .iter()
        .fold(service, ServiceBuilder::client_ca);
    if let Some((certificate, key)) = server.tls_cert.as_ref().zip(server.tls_key.as_ref()) {
        service = service.tls(certificate, key);
    }
    Ok(service)
}

fn warn_of_risks(config: &Config) {
    let server = &config.server;
    if server.state_dir.is_some() {
        return;
    }
    if !config.devices.iter().all(DeviceConfig::is_simulated) {
        tracing::warn!("with no state folder, an edit that a kill cuts short is not rolled back");
    }
    let has_ssh = server.listen.iter().any(|url| url.starts_with("netconf:"));
    if has_ssh && server.host_key.is_none() && !server.no_auth {
        tracing::warn!("with no state folder and no host key, each start has a new SSH host key");
    }
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
