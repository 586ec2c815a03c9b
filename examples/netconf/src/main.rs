//! Configures a NETCONF server that has the module `example-firewall`.
//!
//! The arguments go to `ssh`: `cargo run -- -p 830 admin@firewall.example`.

mod session;

mod model {
    yang_runtime::include_model!();
}

use model::Data;
use model::example_firewall::firewall::{Rule, Zone, rule::Verdict};
use session::Session;
use yang_runtime::{Content, Edit, Empty, Error, ErrorKind, prelude::*, xml};

fn main() -> Result<(), Error> {
    let mut session = Session::connect(std::env::args_os().skip(1))?;

    configure(&mut session, |data| {
        let firewall = &mut data.firewall;
        firewall.zone.insert(Zone::new("office"));
        for (name, port) in [("web", 443), ("mail", 25)] {
            let verdict = Some(Verdict::Accept(Empty));
            firewall.rule.insert(Rule {
                port: Some(port),
                verdict,
                ..Rule::new(name, "office")
            });
        }
    })?;

    let edit = configure(&mut session, |data| {
        let rules = &mut data.firewall.rule;
        rules.remove("mail");
        if let Some(web) = rules.get_mut("web") {
            web.verdict = Some(Verdict::Reject("Use the <proxy>.".into()));
        }
        rules.insert(Rule {
            port: Some(123),
            ..Rule::new("time", "office")
        });
        rules.move_to("time", 0);
    })?;

    // A mistake is found before anything is sent.
    match configure(&mut session, |data| {
        drop(data.firewall.zone.remove("office"))
    }) {
        Err(error) if error.kind() == ErrorKind::Invalid => println!("Not sent:\n{error}\n"),
        other => drop(other?),
    }

    // An edit fits only the configuration that it was made for.
    match edit_config(&mut session, &edit) {
        Err(error) if error.kind() == ErrorKind::Remote => {
            println!(
                "The server refused the same edit again with {}.",
                error.tag()
            );
            Ok(())
        }
        other => other,
    }
}

/// Reads the configuration, changes it, and sends the difference if the result is valid.
fn configure(session: &mut Session, change: impl FnOnce(&mut Data)) -> Result<Edit, Error> {
    let running = get_config(session)?;
    let mut wanted = running.clone();
    change(&mut wanted);
    wanted.validate(Content::Config)?;

    let edit = running.diff(&wanted)?;
    print!("Sending:\n{edit}");
    edit_config(session, &edit)?;

    match get_config(session)?.diff(&wanted)? {
        rest if rest.is_empty() => println!("The server has what was wanted.\n"),
        rest => println!("The server still lacks:\n{rest}"),
    }
    Ok(edit)
}

fn get_config(session: &mut Session) -> Result<Data, Error> {
    let filter = model::path().firewall().to_subtree_filter()?;
    xml::from_str(&session.call(&format!(
        "<get-config><source><running/></source><filter type='subtree'>{filter}</filter></get-config>"
    ))?)
}

fn edit_config(session: &mut Session, edit: &Edit) -> Result<(), Error> {
    let config = edit.to_edit_config()?;
    let reply = session.call(&format!(
        "<edit-config><target><running/></target>{config}</edit-config>"
    ))?;
    // `<ok/>` reads as no data, and an `<rpc-error>` as an error.
    xml::from_str::<Data>(&reply).map(drop)
}
