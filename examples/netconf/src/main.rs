//! Configures a NETCONF server that has the module `example-firewall`.
//!
//! `cargo run -p netconf -- netconf://admin@firewall.example KEY_FILE KNOWN_HOSTS_FILE`

mod model {
    yang_runtime::include_model!();
}

use model::Data;
use model::example_firewall::firewall::{Rule, Zone, rule::Verdict};
use yang_device::{Client, Options};
use yang_runtime::Empty;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [url, key, known_hosts] = &arguments[..] else {
        return Err("usage: netconf URL KEY_FILE KNOWN_HOSTS_FILE".into());
    };
    let options = Options::new().identity(key).known_hosts(known_hosts);
    let device: Client<Data> = Client::new(yang_netconf::connect(url, &options).await?);

    // `update` reads the configuration, changes it, validates it and sends the difference.
    let first = device.update(|data| {
        let firewall = &mut data.firewall;
        firewall.zone.insert(Zone::new("office"));
        for (name, port) in [("web", 443), ("mail", 25)] {
            firewall.rule.insert(Rule {
                port: Some(port),
                verdict: Some(Verdict::Accept(Empty)),
                ..Rule::new(name, "office")
            });
        }
    });
    println!("Sent:\n{}", first.await?);

    let second = device.update(|data| {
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
    });
    println!("Sent:\n{}", second.await?);

    // A mistake is found before anything is sent.
    let mistake = device.update(|data| drop(data.firewall.zone.remove("office")));
    if let Err(error) = mistake.await {
        println!("Not sent:\n{error}\n");
    }

    let firewall = device.get(&model::path().firewall()).await?;
    for rule in firewall.unwrap_or_default().rule.iter() {
        println!("{}: port {:?}, {:?}", rule.name, rule.port, rule.verdict);
    }
    Ok(())
}
