//! The server's candidate, locks and confirmed commits.

use yang_device::Device;

use crate::support::*;

const VALIDATE: &str = "<validate><source><candidate/></source></validate>";

#[tokio::test]
async fn the_candidate_is_shared_and_lies_over_running() {
    let lab = Lab::new("").await;
    let mut one = lab.raw().await;
    let mut other = lab.raw().await;
    assert_eq!(one.edit("candidate", "<uplink>1</uplink>").await, OK);
    assert_eq!(other.config("candidate").await, net("<uplink>1</uplink>"));
    assert_eq!(tag(&one.call(VALIDATE).await), "data-missing");
    assert_eq!(tag(&one.call("<commit/>").await), "data-missing");
    assert_eq!(lab.config().await, "");

    drop(lab.device.edit(&merge("<name>a</name>")).await.unwrap());
    assert_eq!(other.edit("candidate", &ports(&["1"])).await, OK);
    assert_eq!(one.call(VALIDATE).await, OK);
    assert_eq!(one.call("<commit/>").await, OK);
    let all = net("<name>a</name><uplink>1</uplink><port><id>1</id></port>");
    assert_eq!(lab.config().await, all);

    assert_eq!(one.edit("candidate", "<name>b</name>").await, OK);
    assert_eq!(other.call("<discard-changes/>").await, OK);
    assert_eq!(one.config("candidate").await, all);
}

#[tokio::test]
async fn copy_config_replaces_all_and_validate_takes_a_config() {
    let lab = Lab::new(&format!("<name>a</name>{}", ports(&["1", "2"]))).await;
    let mut raw = lab.raw().await;
    let copy = |target: &str, source: &str| {
        format!("<copy-config><target><{target}/></target><source>{source}</source></copy-config>")
    };
    let inline = |content: &str| format!("<config>{}</config>", net(content));
    let swapped = ports(&["2", "3", "1"]);
    assert_eq!(raw.call(&copy("candidate", &inline(&swapped))).await, OK);
    assert_eq!(raw.config("candidate").await, net(&swapped));
    assert_eq!(raw.call(&copy("running", "<candidate/>")).await, OK);
    assert_eq!(lab.config().await, net(&swapped));
    assert_eq!(
        tag(&raw.call(&copy("running", "<running/>")).await),
        "invalid-value"
    );

    let broken = inline("<uplink>9</uplink>");
    assert_eq!(
        tag(&raw.call(&copy("running", &broken)).await),
        "data-missing"
    );
    let validate = |source: &str| format!("<validate><source>{source}</source></validate>");
    assert_eq!(tag(&raw.call(&validate(&broken)).await), "data-missing");
    assert_eq!(raw.call(&validate(&inline(&swapped))).await, OK);
    assert_eq!(raw.call(&copy("running", "<config/>")).await, OK);
    assert_eq!(lab.config().await, "");
}

#[tokio::test]
async fn locks_keep_others_out_and_end_with_their_session() {
    let lab = Lab::new("").await;
    let mut other = lab.raw().await;
    for target in ["running", "candidate"] {
        let mut one = lab.raw().await;
        assert_eq!(one.locking("lock", target).await, OK);
        let denied = other.locking("lock", target).await;
        assert_eq!(tag(&denied), "lock-denied");
        assert_eq!(between(&denied, "<session-id>", "<"), one.id());
        assert_eq!(tag(&other.edit(target, "<name>x</name>").await), "in-use");
        assert_eq!(tag(&other.call("<commit/>").await), "in-use");
        assert_eq!(
            tag(&other.locking("unlock", target).await),
            "operation-failed"
        );
        drop(one);
        eventually(async || other.locking("lock", target).await == OK).await;
        assert_eq!(other.locking("unlock", target).await, OK);
    }

    let mut one = lab.raw().await;
    assert_eq!(one.edit("candidate", "<name>x</name>").await, OK);
    assert_eq!(
        tag(&other.locking("lock", "candidate").await),
        "lock-denied"
    );
    assert_eq!(one.call("<discard-changes/>").await, OK);
    assert_eq!(one.locking("lock", "candidate").await, OK);
    assert_eq!(one.edit("candidate", "<name>x</name>").await, OK);
    assert_eq!(tag(&other.call("<discard-changes/>").await), "in-use");
    assert_eq!(one.call("<close-session/>").await, OK);
    assert_eq!(other.config("candidate").await, "");
    assert_eq!(one.receive().await, None);
}

async fn commit_name(raw: &mut Raw, name: &str, parameters: &str) -> String {
    assert_eq!(
        raw.edit("candidate", &format!("<name>{name}</name>")).await,
        OK
    );
    raw.call(&format!("<commit>{parameters}</commit>")).await
}

#[tokio::test]
async fn a_confirmed_commit_is_undone_unless_its_session_confirms_it() {
    let lab = Lab::new("<name>old</name>").await;
    let named = |name: &str| net(&format!("<name>{name}</name>"));
    let mut one = lab.raw().await;
    let mut other = lab.raw().await;

    assert_eq!(commit_name(&mut one, "a", "<confirmed/>").await, OK);
    assert_eq!(commit_name(&mut one, "b", "<confirmed/>").await, OK);
    assert_eq!(lab.config().await, named("b"));
    for request in ["<commit/>", "<cancel-commit/>"] {
        assert_eq!(tag(&other.call(request).await), "in-use");
    }
    assert_eq!(
        tag(&other.edit("running", "<name>x</name>").await),
        "in-use"
    );
    assert_eq!(tag(&other.locking("lock", "running").await), "lock-denied");
    assert_eq!(one.call("<cancel-commit/>").await, OK);
    assert_eq!(lab.config().await, named("old"));
    assert_eq!(tag(&one.call("<cancel-commit/>").await), "operation-failed");

    let soon = "<confirmed/><confirm-timeout>1</confirm-timeout>";
    assert_eq!(commit_name(&mut one, "c", soon).await, OK);
    eventually(async || other.edit("running", "").await == OK).await;
    assert_eq!(lab.config().await, named("old"));

    assert_eq!(commit_name(&mut one, "d", "<confirmed/>").await, OK);
    assert_eq!(commit_name(&mut one, "kept", "").await, OK);
    assert_eq!(one.locking("lock", "running").await, OK);
    assert_eq!(commit_name(&mut one, "e", "<confirmed/>").await, OK);
    let kill = |id: &str| format!("<kill-session><session-id>{id}</session-id></kill-session>");
    assert_eq!(tag(&other.call(&kill(other.id())).await), "invalid-value");
    assert_eq!(other.call(&kill(one.id())).await, OK);
    assert_eq!(lab.config().await, named("kept"));
    assert_eq!(other.locking("lock", "running").await, OK);
    assert_eq!(one.receive().await, None);
}

#[tokio::test]
async fn a_persistent_commit_outlives_its_session_and_needs_its_token() {
    let lab = Lab::new("").await;
    let mut other = lab.raw().await;
    for (name, verb) in [("kept", "commit"), ("undone", "cancel-commit")] {
        let mut one = lab.raw().await;
        let persist = "<confirmed/><persist>token</persist>";
        assert_eq!(commit_name(&mut one, name, persist).await, OK);
        assert_eq!(one.call("<close-session/>").await, OK);
        assert_eq!(lab.config().await, net(&format!("<name>{name}</name>")));
        let with = |id: &str| format!("<{verb}><persist-id>{id}</persist-id></{verb}>");
        assert_eq!(
            tag(&other.call(&format!("<{verb}/>")).await),
            "missing-element"
        );
        assert_eq!(tag(&other.call(&with("wrong")).await), "invalid-value");
        assert_eq!(other.call(&with("token")).await, OK);
        assert_eq!(lab.config().await, net("<name>kept</name>"));
    }

    // A confirmed commit that fails leaves nothing waiting.
    assert_eq!(other.edit("candidate", "<uplink>9</uplink>").await, OK);
    assert_eq!(
        tag(&other.call("<commit><confirmed/></commit>").await),
        "data-missing"
    );
    assert_eq!(other.edit("running", "<name>free</name>").await, OK);
}
