//! An edit over netconfd, alone or with two unlike devices, is interrupted at each of its steps.

use yang_proxy::__private::connect;

use crate::netconfd::{Netconfd, Target};
use crate::support::{BackEnd, Mishap, Protocol, Rig, lab};

async fn behind_relay(server: &Netconfd, modules: &[&'static str]) -> BackEnd {
    let direct = connect(&server.url(), &server.options().model(lab::model())).unwrap();
    let url = |port| format!("netconf://{}@127.0.0.1:{port}", server.user);
    let mut back_end = BackEnd::at(server.port, url, direct, modules).await;
    server.trust_at(back_end.relay_port());
    back_end.login = format!(
        "identity = {:?}\nknown-hosts = {:?}",
        server.identity(),
        server.known_hosts()
    );
    back_end
}

async fn alone(target: Target, mishaps: &[Mishap]) {
    let server = Netconfd::start(target, &[lab::VLANS, lab::SYSTEM]);
    let rig = Rig::new(vec![
        behind_relay(&server, &["lab-system", "lab-vlans"]).await,
    ]);
    for &mishap in mishaps {
        rig.at_each_step(mishap).await;
    }
}

async fn among_three(target: Target, restconf: Protocol, mishap: Mishap) {
    let server = Netconfd::start(target, &[lab::SYSTEM]);
    let devices = vec![
        behind_relay(&server, &["lab-system"]).await,
        BackEnd::serving(restconf, &["lab-ports"]).await,
        BackEnd::serving(Protocol::Coreconf, &["lab-vlans"]).await,
    ];
    Rig::new(devices).at_each_step(mishap).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn netconfd_alone_ends_old_or_new() {
    alone(Target::Candidate, &[Mishap::Cut, Mishap::Kill]).await;
    alone(Target::Running, &[Mishap::Cut, Mishap::Kill]).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn three_devices_end_old_or_new_when_a_message_is_lost() {
    among_three(Target::Candidate, Protocol::PlainRestconf, Mishap::Cut).await;
    among_three(Target::Running, Protocol::Restconf, Mishap::Cut).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn three_devices_end_old_or_new_when_a_message_is_late() {
    among_three(Target::Candidate, Protocol::PlainRestconf, Mishap::Delay).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn three_devices_end_old_or_new_when_the_proxy_is_killed() {
    among_three(Target::Candidate, Protocol::PlainRestconf, Mishap::Kill).await;
    among_three(Target::Running, Protocol::Restconf, Mishap::Kill).await;
}
