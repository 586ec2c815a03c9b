//! Builds a configuration, validates it, writes it in three encodings, and works out an edit.

mod model {
    yang_runtime::include_model!();
}

use model::Data;
use model::example_switch::Copper;
use model::example_switch::switch::{Port, Vlan, port::Mode};
use yang_runtime::{Content, Error, cbor, json, prelude::*, xml};

fn main() -> Result<(), Error> {
    let mut running = Data::default();
    running.switch.vlan.insert(Vlan {
        name: Some(lit!("office")),
        ..Vlan::new(lit!(100))
    });
    running.switch.port.insert(Port {
        mode: Some(Mode::Access(lit!(100))),
        ..Port::new("eth0", Copper)
    });
    running.validate(Content::Config)?;

    let text = json::to_string_pretty(&running)?;
    println!("{text}\n\n{}\n", xml::to_string_pretty(&running)?);
    println!(
        "As CBOR it takes {} bytes.\n",
        cbor::to_vec(&running)?.len()
    );

    let mut wanted: Data = json::from_str(&text)?;
    wanted.switch.vlan.remove(100);
    println!(
        "Removing the VLAN is this edit:\n{}",
        running.diff(&wanted)?
    );
    if let Err(violations) = wanted.validate(Content::Config) {
        println!("A switch would refuse it:\n{violations}");
    }
    Ok(())
}
