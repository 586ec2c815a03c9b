//! Bindings with no build script, and a configuration that is checked as it is compiled.

use yang_derive::tree;
use yang_runtime::{Empty, Error, json};

#[yang_derive::model(search_dir = "yang", modules = ["example-dhcp"])]
mod model {}

use model::Data;
use model::example_dhcp::{Phone, Printer};

// Try 200 hours, a capital in the domain, or a pool that serves nothing.
fn configuration(renew: bool) -> Data {
    tree!(Data {
        server: {
            domain: "example.com",
            pool: [
                { name: "voice", serves: Phone, vlan: [10, 11], lease.timed: { hours: 24, renew } },
                { name: "print", serves: Printer, lease.forever: Empty },
            ],
        },
    })
}

fn main() -> Result<(), Error> {
    println!("{}", json::to_string_pretty(&configuration(true))?);
    println!(
        "{}",
        model::path()
            .server()
            .pool(yang_runtime::lit!("voice"))
            .hours()
    );
    Ok(())
}

#[test]
fn the_configuration_is_valid() -> Result<(), Error> {
    use yang_runtime::{Content, Tree};

    let data = configuration(false);
    data.validate(Content::Config)?;
    assert!(json::to_string(&data)?.contains(r#""vlan":[10,11],"hours":24,"renew":false"#));
    Ok(())
}
