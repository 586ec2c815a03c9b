//! The rules of RFC 7950 8.1, and how their violations are reported.

use serde_json::{Value, json};
use yang_runtime::{Content, Decoder, Error, ErrorKind, Format, Tree, json, xml};
use yang_test_bindings::router::{Data, router::interfaces::Interface, router_types::Ethernet};
use yang_test_support::schema_of;

use crate::{faults, router, tree_in_c, unindented};

#[track_caller]
fn check_as(content: Content, body: &str, cases: &[(Value, &[&str])]) {
    let schema = schema_of(&format!("container c {{ {body} }}"));
    for (members, expected) in cases {
        assert_eq!(
            faults(tree_in_c(&schema, members).validate(content)),
            *expected,
            "{members}"
        );
    }
}

#[track_caller]
fn check(body: &str, cases: &[(Value, &[&str])]) {
    check_as(Content::Config, body, cases);
}

#[test]
fn mandatory_nodes_hang_on_their_closest_ancestor_with_a_meaning() {
    check(
        "container plain { leaf a { type int8; mandatory true; } }
         container p { presence p; anydata b { mandatory true; } }
         choice k { case x { leaf x1 { type int8; } leaf x2 { type int8; mandatory true; } }
                    leaf y { type int8; } }",
        &[
            (json!({}), &["missing-element /m:c/plain/a"]),
            (json!({"plain": {"a": 1}, "y": 1}), &[]),
            (
                json!({"plain": {"a": 1}, "p": {}, "x1": 1}),
                &["missing-element /m:c/p/b", "missing-element /m:c/x2"],
            ),
        ],
    );
}

#[test]
fn mandatory_choices() {
    check(
        "choice outer { mandatory true; leaf a { type empty; }
           case b { leaf b { type int8; } choice inner { mandatory true; leaf-list d { type int8; } } } }",
        &[
            (json!({}), &["missing-choice /m:c"]),
            (json!({"d": []}), &["missing-choice /m:c"]),
            (json!({"a": [null]}), &[]),
            (json!({"b": 1}), &["missing-choice /m:c"]),
            (json!({"d": [1]}), &[]),
        ],
    );
}

#[test]
fn an_empty_container_is_the_same_as_none() {
    check(
        "must 'not(off)'; container off { when 'false()'; leaf v { type int8; default 1; } }
         choice k { mandatory true; container a { leaf v { type int8; mandatory true; } } }",
        &[
            (json!({"a": {}}), &["missing-choice /m:c"]),
            (json!({"off": {}, "a": {"v": 1}}), &[]),
        ],
    );
}

#[test]
fn counts() {
    check(
        "leaf-list v { type int8; min-elements 2; max-elements 3; }
         list l { key k; max-elements 1; leaf k { type int8; } }",
        &[
            (json!({}), &["too-few-elements /m:c/v"]),
            (json!({"v": [1]}), &["too-few-elements /m:c/v"]),
            (json!({"v": [1, 2, 3], "l": [{"k": 1}]}), &[]),
            (
                json!({"v": [1, 2, 3, 4], "l": [{"k": 1}, {"k": 2}]}),
                &["too-many-elements /m:c/v", "too-many-elements /m:c/l"],
            ),
        ],
    );
}

#[test]
fn unique_counts_defaults_and_skips_entries_that_lack_a_leaf() {
    check(
        "list l { key k; unique 'a in/b'; leaf k { type int8; } leaf a { type int8; }
                  container in { leaf b { type int8; default 7; } } }",
        &[
            (json!({"l": [{"k": 1}, {"k": 2}]}), &[]),
            (
                json!({"l": [{"k": 1, "a": 1}, {"k": 2, "a": 1, "in": {"b": 8}}]}),
                &[],
            ),
            (
                json!({"l": [{"k": 1, "a": 1}, {"k": 2, "a": 1, "in": {"b": 7}}]}),
                &["data-not-unique /m:c/l[k='2']"],
            ),
        ],
    );
}

#[test]
fn leafrefs() {
    let l = json!([{"k": "a", "v": [1]}, {"k": "b", "v": [2]}]);
    check(
        "list l { key k; leaf k { type string; } leaf-list v { type int8; } }
         leaf key { type leafref { path '../l/k'; } }
         leaf-list value { type leafref { path '/c/l[k = current()/../key]/v'; } }
         leaf loose { type leafref { path '../l/k'; require-instance false; } }
         leaf d { type int8; default 5; }
         leaf to-default { type leafref { path '../d'; } }",
        &[
            (
                json!({"l": l, "key": "b", "value": [2], "loose": "z", "to-default": 5}),
                &[],
            ),
            (json!({"l": l, "key": "z"}), &["instance-required /m:c/key"]),
            (
                json!({"l": l, "key": "a", "value": [1, 2]}),
                &["instance-required /m:c/value[.='2']"],
            ),
            (
                json!({"d": 6, "to-default": 5}),
                &["instance-required /m:c/to-default"],
            ),
        ],
    );
    check(
        "leaf-list t { type int8; } leaf r { type leafref { path '../t'; } default 1; }",
        &[
            (json!({"t": [1]}), &[]),
            (json!({"t": [2]}), &["instance-required /m:c/r"]),
        ],
    );
}

#[test]
fn instance_identifiers() {
    let missing: &[_] = &["instance-required /m:c/i"];
    check_as(
        Content::All,
        "list l { key k; leaf k { type int8; } leaf d { type int8; default 1; } leaf e { type int8; } }
         leaf-list v { type int8; default 3; } leaf s { config false; type int8; }
         leaf i { type instance-identifier; }
         leaf loose { type instance-identifier { require-instance false; } }",
        &[
            (json!({"l": [{"k": 1}], "i": "/m:c/l[k='1']/d", "loose": "/m:c/l[k='2']"}), &[]),
            (json!({"l": [{"k": 1}], "i": "/m:c/l[k='1']/e"}), missing),
            (json!({"l": [{"k": 1}], "i": "/m:c/l[k='2']"}), missing),
            (json!({"i": "/m:c/v[.='3']"}), &[]),
            (json!({"v": [4], "i": "/m:c/v[.='3']"}), missing),
            (json!({"s": 1, "i": "/m:c/s"}), missing),
        ],
    );
}

#[test]
fn any_member_of_a_union_may_take_the_value() {
    check(
        "leaf-list t { type string; }
         leaf u { type union { type leafref { path '../t'; } type enumeration { enum none; }
                               type instance-identifier; } }",
        &[
            (json!({"t": ["a"], "u": "a"}), &[]),
            (json!({"u": "none"}), &[]),
            (json!({"t": ["a"], "u": "/m:c/t[.='a']"}), &[]),
            (json!({"u": "/m:c/t[.='a']"}), &["instance-required /m:c/u"]),
            (json!({"u": "a"}), &["instance-required /m:c/u"]),
        ],
    );
}

#[test]
fn content_picks_the_rules() {
    let body = "leaf a { type int8; mandatory true; must 'not(../s)'; }
                leaf s { config false; type int8; mandatory true; must '. = ../a'; }";
    let config = json!({"a": 1});
    let both = json!({"a": 1, "s": 1});
    check(
        body,
        &[
            (config.clone(), &[]),
            (both.clone(), &["invalid-value /m:c/s"]),
        ],
    );
    check_as(
        Content::All,
        body,
        &[(config, &["missing-element /m:c/s"]), (both, &[])],
    );
    check_as(
        Content::State,
        body,
        &[(json!({"s": 1}), &["must-violation /m:c/s"])],
    );
}

#[test]
fn must_holds_for_defaults_and_implied_containers() {
    check(
        "leaf top { type int8; default 9; }
         container in { must '../top != 0'; leaf low { type int8; default 5; must '. < ../../top'; } }
         container p { presence p; must 'false()'; }",
        &[
            (json!({}), &[]),
            (json!({"top": 0}), &["must-violation /m:c/in", "must-violation /m:c/in/low"]),
            (json!({"top": 3, "in": {"low": 2}, "p": {}}), &["must-violation /m:c/p"]),
        ],
    );
}

#[test]
fn when_forbids_a_node_and_lifts_its_rules() {
    check(
        "grouping g { leaf used { type int8; mandatory true; } }
         leaf on { type boolean; default false; }
         leaf own { when '../on = \"true\"'; type int8; mandatory true; }
         uses g { when 'on = \"true\"'; }
         container in { when '../on = \"true\"'; leaf-list v { type int8; min-elements 1; } }
         choice k { when 'on = \"true\"'; mandatory true;
                    case x { when 'own = 1'; leaf x { type int8; } } }",
        &[
            (json!({"in": {}}), &[]),
            (
                json!({"own": 1, "used": 1, "in": {"v": [1]}, "x": 1}),
                &[
                    "unknown-element /m:c/own",
                    "unknown-element /m:c/used",
                    "unknown-element /m:c/in",
                    "unknown-element /m:c/x",
                ],
            ),
            (
                json!({"on": true}),
                &[
                    "missing-element /m:c/own",
                    "missing-element /m:c/used",
                    "too-few-elements /m:c/in/v",
                    "missing-choice /m:c",
                ],
            ),
            (
                json!({"on": true, "own": 1, "used": 1, "in": {"v": [1]}, "x": 1}),
                &[],
            ),
            (
                json!({"on": true, "own": 2, "used": 1, "in": {"v": [1]}, "x": 1}),
                &["unknown-element /m:c/x"],
            ),
        ],
    );
}

#[test]
fn when_does_not_see_what_it_decides() {
    check(
        "grouping g { leaf used { type int8; } } uses g { when 'not(used)'; }
         leaf-list own { when 'count(../own) = 1 and . = \"\"'; type int8; }",
        &[(json!({"used": 1, "own": [1, 2]}), &[])],
    );
}

#[test]
fn a_default_may_hang_on_a_later_default() {
    check(
        "must 'a'; leaf a { when '../b = 2'; type int8; default 1; }
         leaf b { when 'not(../off)'; type int8; default 2; } leaf off { type empty; }",
        &[
            (json!({}), &[]),
            (json!({"off": [null]}), &["must-violation /m:c"]),
        ],
    );
}

#[test]
fn an_inner_struct_skips_the_rules_that_look_outside() {
    let mut data = router(json!({"router:interfaces": {"interface": [
        {"name": "a", "type": "router-types:ethernet", "mtu": 2000, "borrowed": "b"}]}}));
    let mtu = "must-violation /router:interfaces/interface[name='a']/mtu";
    let borrowed = "instance-required /router:interfaces/interface[name='a']/borrowed";
    assert_eq!(faults(data.validate(Content::Config)), [mtu, borrowed]);
    assert_eq!(
        faults(
            data.interfaces
                .interface
                .remove("a")
                .unwrap()
                .validate(Content::Config)
        ),
        [mtu]
    );
}

#[test]
fn what_no_decoder_takes_is_a_violation() {
    let mut data = Data::default();
    data.filter.order = vec!["a".into(), "\u{1}".into(), "a".into()];
    data.interfaces
        .interface
        .insert(Interface::new("a", Ethernet));
    data.interfaces
        .interface
        .insert(Interface::new("b", Ethernet));
    data.interfaces.interface.get_mut("b").unwrap().name = "a".into();
    assert_eq!(
        faults(data.validate(Content::Config)),
        [
            "data-exists /router:interfaces/interface[name='a']",
            "invalid-value /router:filter/order",
            "data-exists /router:filter/order"
        ]
    );
}

fn two_violations() -> Error {
    let schema = schema_of(
        "container c { list l { key k; unique v; leaf k { type string; } leaf v { type int8; } }
           leaf a { type int8; must '. > 1' { error-message 'Too <low>.'; error-app-tag low; } } }",
    );
    let members = json!({"l": [{"k": "x", "v": 1}, {"k": "y", "v": 1}], "a": 1});
    tree_in_c(&schema, &members)
        .validate(Content::Config)
        .unwrap_err()
}

#[test]
fn violations_render_as_text() {
    assert_eq!(two_violations().kind(), ErrorKind::Invalid);
    assert_eq!(
        two_violations().to_string(),
        "/m:c/l[k='y']: it has the same \"v\" as /m:c/l[k='x'] [operation-failed, data-not-unique]\n\
         /m:c/a: Too <low>.; the condition \". > 1\" is false [operation-failed, low]"
    );
}

#[test]
fn violations_render_for_netconf() {
    let expected = r#"<rpc-error xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
        <error-type>application</error-type><error-tag>operation-failed</error-tag>
        <error-severity>error</error-severity><error-app-tag>data-not-unique</error-app-tag>
        <error-path xmlns:m="urn:m">/m:c/m:l[m:k='y']</error-path>
        <error-message>it has the same "v" as /m:c/l[k='x']</error-message>
        <error-info>
        <non-unique xmlns="urn:ietf:params:xml:ns:yang:1" xmlns:m="urn:m">/m:c/m:l[m:k='y']/m:v</non-unique>
        </error-info></rpc-error>
        <rpc-error xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
        <error-type>application</error-type><error-tag>operation-failed</error-tag>
        <error-severity>error</error-severity><error-app-tag>low</error-app-tag>
        <error-path xmlns:m="urn:m">/m:c/m:a</error-path>
        <error-message>Too &lt;low&gt;.</error-message></rpc-error>"#;
    assert_eq!(
        unindented(&two_violations().to_rpc_errors()),
        unindented(expected)
    );
}

#[test]
fn violations_render_for_restconf() {
    let errors: Value = serde_json::from_str(&two_violations().to_restconf_json()).unwrap();
    assert_eq!(
        errors["ietf-restconf:errors"]["error"][1],
        json!({"error-type": "application", "error-tag": "operation-failed", "error-app-tag": "low",
               "error-path": "/m:c/a", "error-message": "Too <low>."})
    );
}

#[test]
fn rendered_violations_read_back_as_a_peers_errors() {
    let data = router(
        json!({"router:filter": {"rule": [{"name": "it's", "on": "a"}]}, "router:system": {"login": {}}}),
    );
    let error = || data.validate(Content::Config).unwrap_err();
    let reply = format!(
        "<rpc-reply xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'>{}</rpc-reply>",
        error().to_rpc_errors()
    );
    assert_eq!(error().diagnostics().len(), 3);
    for read in [
        xml::from_str::<Data>(&reply),
        xml::from_str(&error().to_restconf_xml()),
        json::from_str(&error().to_restconf_json()),
    ] {
        assert_eq!(read.as_ref().unwrap_err().kind(), ErrorKind::Remote);
        assert_eq!(faults(read), faults::<()>(Err(error())));
    }
}

#[test]
fn an_absolute_path_in_a_structure() {
    let schema = schema_of(
        "import ietf-yang-structure-ext { prefix sx; }
         leaf stored { type int8; }
         sx:structure s {
           leaf-list known { type int8; }
           leaf named { type leafref { path /s/known; } }
           leaf bare { type leafref { path /known; } }
           leaf outside { type leafref { path /stored; } }
         }",
    );
    let template = schema.template("m:s").unwrap();
    for (number, expected) in [
        (1, &[][..]),
        (
            2,
            &[
                "instance-required /m:s/named",
                "instance-required /m:s/bare",
            ],
        ),
    ] {
        let text = json!({"m:s": {"known": [1], "named": number, "bare": number, "outside": 9}});
        let text = text.to_string();
        let tree = Decoder::new(Format::Json).decode_node(&schema, template, text.as_bytes());
        assert_eq!(faults(tree.unwrap().value.validate(Content::All)), expected);
    }
}

#[test]
fn functions_see_the_member_that_a_dangling_reference_falls_to() {
    let union = |other: &str| format!("type union {{ type leafref {{ path ../names; }} {other} }}");
    let schema = schema_of(&format!(
        "identity base; identity own {{ base base; }} container c {{ leaf-list names {{ type string; }}
           leaf e {{ {} must 'enum-value(.) = 9'; }} leaf i {{ {} must \"derived-from(., 'base')\"; }} }}",
        union("type enumeration { enum all { value 9; } }"),
        union("type identityref { base base; }"),
    ));
    let faults_with = |names: Value| {
        let members = json!({"names": names, "e": "all", "i": "m:own"});
        faults(tree_in_c(&schema, &members).validate(Content::Config))
    };
    assert_eq!(faults_with(json!([])), [""; 0]);
    assert_eq!(
        faults_with(json!(["all", "m:own"])),
        ["must-violation /m:c/e", "must-violation /m:c/i"]
    );
}

#[test]
fn a_default_that_hangs_on_what_is_outside_decides_nothing() {
    let schema = schema_of(
        "leaf on { type empty; } container c { leaf d { when /on; type int8; default 1; }
           leaf a { type int8; must '../d = 1'; } leaf b { type leafref { path ../d; } } }",
    );
    let inner = Decoder::new(Format::Json).parent("/m:c".parse().unwrap());
    let inner = inner
        .decode_tree(&schema, br#"{"m:a": 1, "m:b": 1}"#)
        .unwrap()
        .value;
    inner.validate(Content::Config).unwrap();
    assert_eq!(
        faults(tree_in_c(&schema, &json!({"a": 1, "b": 1})).validate(Content::Config)),
        ["must-violation /m:c/a", "instance-required /m:c/b"]
    );
}
