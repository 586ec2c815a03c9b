//! `yang tree` draws the diagrams of RFC 8340.

use std::process::Command;

fn tree(modules: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_yang"))
        .args([
            "tree",
            "-p",
            "../tests/bindings/yang",
            "-p",
            "../tests/stand-ins",
        ])
        .args(modules)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn each_kind_of_node_has_its_marks() {
    let drawn = tree(&["router", "router-qos"]);
    for part in [
        "module: router\n  +--rw interfaces\n  |  +--rw interface* [name]\n  |     +--rw name              string\n",
        "+--rw vlan?             rt:vlan-id {vlans}?\n",
        "+--rw address*          inet:ip-address\n",
        "+--rw (addressing)?\n  |     |  +--:(learned)\n  |     |  |  +--rw retries?    uint8\n",
        "+--rw borrowed?   -> ../../interface/name\n",
        "+--ro counters\n",
        "+--rw q:qos\n",
        "+---x reset\n  |     |  +---w input\n  |     |  |  +---w delay?   uint8\n  |     |  +--ro output\n",
        "+--rw login!\n",
        "+--rw (method)\n",
        "+--mp guest\n",
        "+--rw saved?        <anydata>\n",
        "\n\n  rpcs:\n    +---x ping\n",
        "\n\n  notifications:\n    +---n overheated\n       +--ro degrees?   int8\n",
        "\n\n  yang-data ticket:\n",
        "  structure inventory:\n    +-- part* [id]\n",
    ] {
        assert!(drawn.contains(part), "expected {part:?} in\n{drawn}");
    }
}

#[test]
fn what_is_added_to_another_module_has_its_own_sections() {
    let expected = "\
module: router-qos

  augment /r:interfaces/r:interface:
    +--rw qos
       +--rw weight?   uint8
  augment /r:ping/r:input:
    +---w class?   uint8

  augment-structure /r:inventory/r:part:
    +-- queues?   uint8
";
    assert_eq!(tree(&["router-qos"]), expected);
}
