//! A device's model and documents, as its vendor ships them.

use serde_json::{Value, json};

use crate::Desk;

const NETCONF: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";

const BOX: &str = "feature tiny; feature radio; identity kind;
    container system {
      leaf name { type string; }
      leaf kind { type identityref { base kind; } }
      leaf channel { if-feature radio; type uint8; }
      leaf-list tag { type string; }
      list rule { key id; leaf id { type uint8; } action test { output { leaf hits { type uint8; } } } }
      container inner { leaf-list tag { type string; } leaf a { type uint8; } leaf b { type uint8; } }
      container clock { if-feature 'not tiny'; leaf server { type string; } }
    }
    rpc get-peers { output { container peers { leaf count { type uint8; } } } }
    notification alarm { leaf text { type string; } }";

impl Desk {
    /// With a module in the folder `y`. Its prefix is its name.
    fn shipping(self, name: &str, body: &str) -> Self {
        std::fs::create_dir_all(self.path("y")).unwrap();
        let text = format!(
            "module {name} {{ yang-version 1.1; namespace urn:{name}; prefix {name}; {body} }}"
        );
        self.with(&format!("y/{name}.yang"), text)
    }
}

fn device() -> Desk {
    let import = "import box { prefix b; }";
    Desk::new()
        .shipping("box", BOX)
        .shipping("extra", &format!("{import} augment /b:system {{ leaf site {{ type string; }} }}"))
        .shipping("kinds", &format!("{import} identity edge {{ base b:kind; }} leaf must-have {{ type empty; mandatory true; }}"))
        .shipping("broken", "leaf a { type nonesuch; }")
}

fn parsed(output: String) -> Value {
    serde_json::from_str(&output).unwrap()
}

#[test]
fn check_takes_a_folder_and_can_be_lenient_or_deny_warnings() {
    let desk = device();
    desk.run("check y", "")
        .fails(&["nonesuch", "--lenient-modules"]);
    desk.run("check --lenient-modules y", "")
        .warns(&["the leaf \"a\" is left out"]);
    desk.run("check --lenient-modules --deny-warnings y", "")
        .fails(&["nonesuch"]);
    desk.run("check --deny-warnings -F box:-tiny -p y box", "")
        .bytes();
    desk.run("convert --lenient-modules -m y -", "{}")
        .warns(&["is left out"]);
    desk.run("convert --lenient-modules -m y -", r#"{"broken:a": 1}"#)
        .fails(&["its definition is faulty"]);
}

#[test]
fn hidden_nodes_are_named_and_two_flags_bring_them_back() {
    let desk = device();
    for command in ["check", "tree", "generate"] {
        desk.run(&format!("{command} -p y box"), "")
            .warns(&["hides /box:system/clock"]);
    }
    let clock = json!({"box:system": {"channel": 6, "clock": {"server": "t"}}});
    let convert = |flags| desk.run(&format!("convert -p y -m box {flags} -"), clock.to_string());
    convert("").fails(&[
        "the feature tiny of box is on",
        "(-F box:-tiny, or --ignore-if-feature)",
    ]);
    convert("-F box:").fails(&["the feature radio of box is off", "(-F box:radio,"]);
    assert_eq!(convert("-F box:-tiny").json(), clock);
    assert_eq!(convert("--ignore-if-feature").json(), clock);
    assert!(
        desk.run("generate -p y box --ignore-if-feature", "")
            .text()
            .contains("pub clock")
    );
}

#[test]
fn with_no_module_named_the_documents_name_them() {
    let expected =
        json!({"box:system": {"kind": "kinds:edge", "name": "broken:x", "extra:site": "x"}});
    let xml = format!(
        "<rpc-reply xmlns='{NETCONF}'><data><system xmlns='urn:box'><name>broken:x</name>
         <kind xmlns:k='urn:kinds'>k:edge</kind><site xmlns='urn:extra'>x</site></system></data></rpc-reply>"
    );
    let desk = device().with("new.xml", &xml).with("old.json", "{}");
    let cbor = desk.run("convert -p y --to cbor new.xml", "").bytes();
    for input in [xml.into_bytes(), expected.to_string().into_bytes(), cbor] {
        assert_eq!(desk.run("convert -p y -", &input).json(), expected);
        // An identity does not bring the mandatory leaf of its module.
        desk.run("validate -p y -", &input).bytes();
    }
    assert!(
        desk.run("diff -p y old.json new.xml", "")
            .text()
            .contains("site")
    );
    assert_eq!(desk.run("convert -p y old.json", "").json(), json!({}));
    let site = desk.run(
        "convert -p y --parent /box:system -",
        r#"{"extra:site": "x"}"#,
    );
    assert_eq!(site.json(), json!({"extra:site": "x"}));

    desk.run("convert -p y -", r#"{"bax:system": {}}"#)
        .fails(&["cannot find the module \"bax\" in y"]);
    desk.run("convert -p y -", "<a xmlns='urn:gone'/>")
        .fails(&["namespace \"urn:gone\" in y"]);
    desk.run("convert -p y -", "{\"box:system\": ")
        .fails(&["standard input", "line 1"]);
    let refusal = format!(
        "<rpc-reply xmlns='{NETCONF}'><rpc-error><error-tag>in-use</error-tag></rpc-error></rpc-reply>"
    );
    desk.run("convert -p y -", refusal).fails(&["in-use"]);
    for bare in [r#"{"system": {}}"#, "<data><system/></data>"] {
        desk.run("convert -p y --lenient -", bare)
            .fails(&["does not say which modules", "-m"]);
    }
    desk.run("convert -", "{}").says(2, &["-m"]);
}

#[test]
fn an_error_advises_the_fix_that_keeps_the_data() {
    let desk = device()
        .shipping("spans", "typedef span { type union { type uint8; type string { pattern '^[0-9]+-[0-9]+$'; } } }")
        .shipping("user", "import spans { prefix s; } import box { prefix b; } leaf span { type s:span; }");
    let reply =
        |inside| format!("<rpc-reply xmlns='{NETCONF}' message-id='1'>{inside}</rpc-reply>");
    let peers = "<peers xmlns='urn:box'><count>2</count></peers>";
    for (model, input, fix) in [
        (
            "box",
            r#"{"box:system": {"extra:site": "x"}}"#.to_owned(),
            "-m extra",
        ),
        (
            "box",
            "<system xmlns='urn:box'><site xmlns='urn:extra'>x</site></system>".to_owned(),
            "-m extra",
        ),
        (
            "box",
            r#"{"box:system": {"kind": "kinds:edge"}}"#.to_owned(),
            "-m kinds",
        ),
        (
            "user",
            r#"{"box:system": {"name": "a"}}"#.to_owned(),
            "-m box",
        ),
        (
            "user",
            r#"{"user:span": "1-5"}"#.to_owned(),
            "--posix-patterns spans",
        ),
        (
            "box",
            reply(peers),
            "--type reply --operation /box:get-peers",
        ),
        (
            "box",
            peers.to_owned(),
            "--type reply --operation /box:get-peers",
        ),
        (
            "box",
            r#"{"box:alarm": {"text": "a"}}"#.to_owned(),
            "--type notification",
        ),
        (
            "box",
            format!("<rpc xmlns='{NETCONF}' message-id='1'><get-peers xmlns='urn:box'/></rpc>"),
            "--type rpc",
        ),
        (
            "box",
            r#"{"box:system": {"channel": "6"}}"#.to_owned(),
            "--lenient",
        ),
    ] {
        let line = format!("convert -p y -m {model}");
        let messages = desk
            .run(&format!("{line} -"), &input)
            .fails(&[&format!("({fix})")]);
        assert!(
            fix == "--lenient" || !messages.contains("lenient"),
            "{messages}"
        );
        let fixed = desk.run(&format!("{line} {fix} -"), &input);
        assert!(
            fixed.status == Some(0) && !fixed.messages.contains("skipped"),
            "{fixed:?}"
        );
    }
    let convert =
        |flags, input: &str| desk.run(&format!("convert -p y -m user -m box {flags} -"), input);
    convert("", &reply("<hits xmlns='urn:box'>1</hits>")).fails(&["--type reply --operation PATH"]);
    convert("--type reply", &reply(peers)).fails(&["--operation PATH"]);
    convert("--lenient", &reply(peers)).warns(&["--type reply"]);
    convert("--lenient", r#"{"box:system": {"extra:site": "x"}}"#).warns(&["-m extra"]);
    convert("", r#"{"box:system": {"channel": "6", "x": 1}}"#).fails(&["but skip other parts"]);
    for hopeless in [
        r#"{"box:system": {"channel": 600}}"#,
        r#"{"user:span": "1+5"}"#,
        r#"{"box:system": {"x": 1}}"#,
    ] {
        let messages = convert("", hopeless).fails(&[]);
        assert!(!messages.contains("--"), "{messages}");
    }
}

#[test]
fn lenient_mode_merges_the_parts_of_a_container() {
    let desk = device();
    let expected = json!({"box:system": {
        "name": "a", "tag": ["x", "y"], "rule": [{"id": 1}, {"id": 2}], "inner": {"tag": ["x", "y", "z"], "a": 1, "b": 2}
    }});
    let xml = "<system xmlns='urn:box'><name>a</name><tag>x</tag><rule><id>1</id></rule>
          <inner><tag>x</tag><tag>y</tag><a>1</a></inner></system>
        <system xmlns='urn:box'><name>b</name><tag>y</tag><rule><id>2</id></rule><rule><id>1</id></rule>
          <inner><tag>z</tag><tag>x</tag><b>2</b></inner></system>";
    let json = r#"{"box:system": {"name": "a", "tag": ["x"], "rule": [{"id": 1}], "inner": {"tag": ["x", "y"], "a": 1}},
        "box:system": {"name": "b", "tag": ["y"], "rule": [{"id": 2}, {"id": 1}], "inner": {"tag": ["z", "x"], "b": 2}}}"#;
    for input in [xml, json] {
        desk.run("convert -p y -", input).fails(&["given twice"]);
        let warnings = [
            "merged",
            "/name: it is given twice; skipped",
            "another entry has this key",
            "\"x\" is given twice",
        ];
        assert_eq!(
            parsed(desk.run("convert -p y --lenient -", input).warns(&warnings)),
            expected
        );
    }
}

#[test]
fn lenient_mode_reads_a_foreign_namespace_as_the_one_node_of_that_name() {
    let desk = device();
    let convert = |flags, input: &str| desk.run(&format!("convert -p y -m box {flags} -"), input);
    let legacy = format!(
        "<data xmlns='{NETCONF}'><system xmlns='urn:old'><name>a</name>
         <rule xmlns='urn:older'><id>1</id></rule><rule xmlns='urn:older'><id>2</id></rule></system></data>"
    );
    convert("", &legacy).fails(&["urn:old", "--lenient"]);
    let read = convert("--lenient", &legacy).warns(&["urn:old", "read as such"]);
    assert_eq!(
        parsed(read),
        json!({"box:system": {"name": "a", "rule": [{"id": 1}, {"id": 2}]}})
    );

    // The real member wins, wherever it stands.
    let real = "<name>real</name>";
    let added = "<name xmlns='urn:vendor'>added</name>";
    for inside in [[real, added], [added, real]] {
        let input = format!("<system xmlns='urn:box'>{}</system>", inside.concat());
        let read = convert("--lenient", &input).warns(&["skipped"]);
        assert_eq!(parsed(read), json!({"box:system": {"name": "real"}}));
    }
    let kept = format!("<system xmlns='urn:box'>{added}</system>");
    assert!(
        convert("--keep-unknown --to xml", &kept)
            .warns(&["kept"])
            .contains("urn:vendor")
    );
}

#[test]
fn the_operation_of_an_edit_is_never_dropped() {
    let desk = device();
    let nc = format!("xmlns:nc='{NETCONF}' nc:operation='delete'");
    for input in [
        format!("<system xmlns='urn:box'><name {nc}>a</name></system>"),
        format!("<system xmlns='urn:box' {nc}/>"),
        format!("<config {nc}><system xmlns='urn:box'/></config>"),
        "<system xmlns='urn:box'><rule operation='delete'><id>1</id></rule></system>".to_owned(),
        r#"{"box:system": {"name": "a", "@name": {"ietf-netconf:operation": "delete"}}}"#
            .to_owned(),
    ] {
        for flags in ["", "--lenient", "--lenient --keep-unknown"] {
            let ended = desk.run(&format!("convert -p y -m box {flags} -"), &input);
            assert!(
                !ended
                    .fails(&["\"delete\" makes this an edit"])
                    .contains("lenient")
            );
        }
    }
}

#[test]
fn a_baseline_hides_only_the_violations_that_it_has() {
    let body =
        "list port { key id; leaf id { type uint8; } leaf mtu { type uint16; must '. >= 68'; }
        leaf peer { type leafref { path /port/id; } } }";
    let ports = |ports: Value| json!({"m:port": ports}).to_string();
    let desk = Desk::new()
        .with_module(body)
        .with("old.json", ports(json!([{"id": 1, "mtu": 20, "peer": 8}])));
    let validate = |input| desk.run("validate -p . --baseline old.json -", ports(input));
    validate(json!([{"id": 2, "mtu": 1500}, {"id": 1, "mtu": 20, "peer": 8}])).bytes();
    let messages = validate(json!([{"id": 1, "mtu": 20, "peer": 9}, {"id": 2, "mtu": 20}]))
        .fails(&["[id='1']/peer", "[id='2']/mtu"]);
    assert_eq!(messages.lines().count(), 2, "{messages}");
    desk.run("validate -p . old.json", "")
        .fails(&["mtu", "peer"]);
    desk.run("validate -p . --baseline - -", "")
        .says(2, &["standard input"]);
}

#[test]
fn a_violation_says_when_its_condition_names_state() {
    let body = "leaf role { config false; type string; } container mesh { presence p; when \"../role = 'hub'\"; }
        leaf hub { type empty; must /role; }";
    let input = r#"{"m:role": "hub", "m:mesh": {}, "m:hub": [null]}"#;
    let ended = Desk::new()
        .with_module(body)
        .run("validate -p . --content all -", input);
    assert_eq!(ended.fails(&[]).matches("/m:role is state").count(), 2);
}

#[test]
fn validate_follows_the_library() {
    let library = json!({"ietf-yang-library:yang-library": {
        "module-set": [
            {"name": "c", "module": [{"name": "box"}, {"name": "user"}], "import-only-module": [{"name": "kinds", "revision": ""}]},
            {"name": "s", "module": [{"name": "box", "feature": ["radio"]}]}],
        "schema": [{"name": "config", "module-set": ["c"]}, {"name": "all", "module-set": ["c", "s"]}],
        "datastore": [
            {"name": "ietf-datastores:running", "schema": "config"},
            {"name": "ietf-datastores:operational", "schema": "all"}]}});
    let desk = device()
        .shipping("user", "import kinds { prefix k; }")
        .with("library.json", library.to_string());
    let validate = |flags, input| {
        desk.run(
            &format!("validate -p y --yang-library library.json {flags} -"),
            input,
        )
    };
    let channel = r#"{"box:system": {"channel": 1}}"#;
    validate("", channel).fails(&["radio"]);
    validate("--content all", channel).bytes();
    validate("", r#"{"box:system": {"kind": "kinds:edge"}}"#).warns(&["may refuse kinds:edge"]);
}

#[test]
fn a_path_flag_takes_the_syntax_of_restconf_too() {
    let desk = Desk::new().with_module("list port { key name; leaf name { type string; } leaf mtu { type uint16; } action reset; }");
    let same_key = r#"{"m:name": "1/1", "m:mtu": 9}"#;
    for path in ["/m:port[name='1/1']", "/m:port=1%2F1"] {
        let line = format!("convert -p . --parent {path} -");
        assert_eq!(desk.run(&line, same_key).json()["m:mtu"], 9);
        desk.run(&line, r#"{"m:name": "2"}"#)
            .fails(&["keys in its path"]);
    }
    let line = "convert -p . --type rpc --operation /m:port=New%20York/reset --to xml -";
    assert!(
        desk.run(line, r#"{"m:input": {}}"#)
            .text()
            .contains(">New York<")
    );
    desk.run("convert -p . --parent /m:port=a,b -", "{}")
        .says(2, &[]);
}

#[test]
fn a_tree_keeps_the_order_of_its_module() {
    let body = "import base { prefix b; }
        augment /b:two { container a { action reset; leaf width { type string; } } }
        augment /b:one { choice c { leaf old { status deprecated; type string; } } }";
    let desk = Desk::new()
        .shipping("base", "container one; container two;")
        .shipping("m", body);
    let tree = desk.run("tree -p y m", "").text();
    let places =
        [":two:", "reset", "width", ":one:", "x--:(old)"].map(|part| tree.find(part).unwrap());
    assert!(places.is_sorted(), "{tree}");
}
