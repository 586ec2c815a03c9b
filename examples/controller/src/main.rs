//! What a controller does all day: audit a device's state, change its configuration, and follow its
//! notifications.

mod model {
    yang_runtime::include_model!();
}

use model::example_ports::ports::Port;
use model::{Data, Notification};
use yang_runtime::{Content, Decoder, Edit, Error, Format, json, prelude::*};

const STATE: &str = include_str!("../state.json");

const EVENTS: [&str; 2] = [
    r#"{"example-ports:ports": {"port": [{"name": "eth1", "link-down": {"reason": "disabled"}}]}}"#,
    r#"{"example-ports:overheated": {"degrees": 71}}"#,
];

/// The edit that disables each port which loses more than one frame in a hundred.
fn audit(state: &Data) -> Result<Edit, Error> {
    // `enabled` is not set on most ports, and the query sees its default.
    let faulty =
        state.select("/ports/port[enabled = 'true'][counters/errors > counters/frames div 100]")?;
    let mut edit = Edit::new(state);
    for node in faulty {
        let port: Port = node.to()?;
        edit.put(&model::path().ports().port(port.name).enabled(), false)?;
    }
    Ok(edit)
}

fn describe(event: &str) -> Result<String, Error> {
    Ok(
        match Decoder::new(Format::Json).dispatch(event.as_bytes())?.value {
            Notification::LinkDown(down) => {
                format!("{}: {}", down.target, down.body.reason.unwrap_or_default())
            }
            Notification::Overheated(heat) => {
                format!("{} degrees", heat.body.degrees.unwrap_or_default())
            }
        },
    )
}

fn main() -> Result<(), Error> {
    let state: Data = json::from_str(STATE)?;
    println!("{} errors in all", state.select("sum(//errors)")?.number());

    let edit = audit(&state)?;
    println!("{}", edit.to_edit_config()?);
    let undo = edit.against(&state.view(Content::Config)?)?.inverse()?;
    print!("To undo that:\n{undo}");

    for event in EVENTS {
        println!("{}", describe(event)?);
    }
    Ok(())
}

#[test]
fn only_the_faulty_port_that_is_enabled_is_disabled() -> Result<(), Error> {
    let edit = audit(&json::from_str(STATE)?)?;
    assert_eq!(
        edit.to_string(),
        "merge   /example-ports:ports/port[name='eth1']/enabled = \"false\"\n"
    );
    assert_eq!(describe(EVENTS[1])?, "71 degrees");
    main()
}
