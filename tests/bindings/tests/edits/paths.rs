//! The three syntaxes of a path, and getting, setting and removing by one.

use serde_json::json;
use yang_runtime::{DataTree, Generated, InstanceIdentifier as Id, Tree};
use yang_test_bindings::router::{Data, router::filter::Rule};
use yang_test_support::{assert_fails, schema_of};

use crate::{path, router, router_schema, to_value};

#[test]
fn keys_stay_data_in_every_syntax() {
    let schema = schema_of(
        "list l { key 'a b'; leaf a { type string; } leaf b { type int8; } leaf v { type int8; } }",
    );
    for (key, quoted, restconf, gnmi) in [
        ("", "''", "", ""),
        ("a/b,c", "'a/b,c'", "a%2Fb%2Cc", "a/b,c"),
        ("it's", "\"it's\"", "it%27s", "it's"),
        ("\"q\"", "'\"q\"'", "%22q%22", "\"q\""),
        ("[x=y]\\", "'[x=y]\\'", "%5Bx%3Dy%5D%5C", "[x=y\\]\\\\"),
        ("a\r\n\\n", "'a\r\n\\n'", "a%0D%0A%5Cn", r"a\r\n\\n"),
        (" 5% é", "' 5% é'", "%205%25%20%C3%A9", " 5% é"),
    ] {
        let restconf = format!("/m:l={restconf},1/v");
        let gnmi = format!("/m:l[a={gnmi}][b=1]/v");
        let id = Id::parse(&schema, &format!("/m:l[b='+1'][a={quoted}]/v")).unwrap();
        assert_eq!(id.steps()[0].keys().next().unwrap().1, key);
        assert_eq!(id.to_json().unwrap(), format!("/m:l[a={quoted}][b='1']/v"));
        assert_eq!(
            (id.to_restconf().unwrap(), id.to_gnmi().unwrap()),
            (restconf.clone(), gnmi.clone())
        );
        assert_eq!(Id::from_restconf(&schema, &restconf).unwrap(), id);
        assert_eq!(Id::from_gnmi(&schema, &gnmi).unwrap(), id);
    }
}

#[test]
fn gnmi_escapes_name_any_character() {
    let read = |key: &str| Id::from_gnmi(Data::schema(), &format!("/filter/rule[name={key}]"));
    for (escaped, key) in [
        (r"\u00e9a", "éa"),
        (r"\U00e9", "é"),
        (r"\U0001F600", "😀"),
        (r"\uD83D\uDE00", "😀"),
        (r"\*", "*"),
    ] {
        assert_eq!(
            read(escaped).unwrap().steps()[1].keys().next().unwrap().1,
            key
        );
    }
    assert_fails(read(r"\u12"), &["four hexadecimal digits"]);
    assert_fails(read(r"\uD83Dx"), &["surrogate"]);
}

#[test]
fn module_names_stand_where_the_module_changes() {
    let id = Id::from_gnmi(Data::schema(), "/interfaces/interface[name=a]/qos/weight").unwrap();
    assert_eq!(
        id.to_restconf().unwrap(),
        "/router:interfaces/interface=a/router-qos:qos/weight"
    );
}

#[test]
fn what_a_syntax_cannot_express_is_an_error() {
    let restconf = |text| Id::from_restconf(Data::schema(), text);
    assert_fails(
        restconf("/router:filter/rule=%27%22").unwrap().to_json(),
        &["quote"],
    );
    assert_fails(
        restconf("/router:filter/rule=*").unwrap().to_gnmi(),
        &["wildcard"],
    );
    assert_fails(
        restconf("/router:filter/order=x").unwrap().to_gnmi(),
        &["leaf-list"],
    );
    assert_fails(path("/router:system/log[1]").to_restconf(), &["position"]);
    assert_fails(path("/router:system/log[1]").to_gnmi(), &["position"]);
}

#[test]
fn a_path_must_fit_the_schema() {
    for text in [
        "/filter",
        "/router:filter/rule=a,b",
        "/router:filter/rule/on",
        "/router:filter=a",
        "/router:filter/rule=%4",
        "/router:filter/rule=%FF",
        "/router:neighbor=nowhere",
        "/router:filter//rule",
    ] {
        assert!(Id::from_restconf(Data::schema(), text).is_err(), "{text}");
    }
    for text in [
        "filter",
        "/filter/rule[name=a",
        "/filter/rule[name=*]",
        "/filter/rule[on=a]",
        "/filter/rule[name=a][name=b]",
        "/filter/rule[name=a\\",
    ] {
        assert!(Id::from_gnmi(Data::schema(), text).is_err(), "{text}");
    }
}

fn gets_sets_and_removes(mut data: impl Tree) {
    let a = |below| path(&format!("/router:interfaces/interface[name='a']{below}"));
    data.set(&a("/mtu"), "+100").unwrap();
    data.set(&a("/metric"), "2").unwrap();
    data.set(&a("/tunnel/ttl"), "3").unwrap();
    for address in ["2001:DB8::1", "192.0.2.1", "2001:db8::1"] {
        data.set(&a("/address"), address).unwrap();
    }
    data.set(&path("/router:system/login"), "").unwrap();
    let entry = json!({"name": "a", "mtu": 100, "address": ["2001:db8::1", "192.0.2.1"], "tunnel": {"ttl": 3}});
    let expected =
        json!({"router:interfaces": {"interface": [entry]}, "router:system": {"login": {}}});
    assert_eq!(to_value(&data), expected);

    assert_eq!(
        data.get(&a("/mtu")).unwrap().unwrap().text().unwrap(),
        "100"
    );
    assert_eq!(to_value(&data.get(&a("")).unwrap().unwrap()), entry);
    assert!(data.get(&a("/enabled")).unwrap().is_none());

    assert_fails(data.get(&a("/address")), &["one entry"]);
    assert_fails(
        data.set(&path("/router:filter/rule[name='n']/port"), "big"),
        &["\"big\"", "rule[name='n']/port"],
    );
    assert_fails(data.set(&a("/name"), "b"), &["the one that the path has"]);
    assert_fails(
        data.set(&a("/timers"), "1"),
        &["expected the path of a leaf"],
    );
    assert_fails(
        data.set(&path("/router:system/log[1]/line"), "x"),
        &["data-missing"],
    );
    assert_fails(data.set(&path("/router:reboot"), ""), &["is not data"]);
    assert_fails(data.remove(&a("/name")), &["a key cannot be removed"]);
    assert_eq!(to_value(&data), expected);

    for (below, was_there) in [
        ("/address[.='192.0.2.1']", true),
        ("/address", true),
        ("/tunnel/ttl", true),
        ("/tunnel", false),
    ] {
        assert_eq!(data.remove(&a(below)).unwrap(), was_there, "{below}");
    }
    assert_eq!(
        to_value(&data)["router:interfaces"]["interface"],
        json!([{"name": "a", "mtu": 100}])
    );
    assert!(data.remove(&a("")).unwrap() && data.remove(&path("/router:system/login")).unwrap());
    assert_eq!(to_value(&data), json!({}));
}

#[test]
fn a_generated_tree_gets_sets_and_removes() {
    gets_sets_and_removes(Data::default());
}

#[test]
fn a_dynamic_tree_gets_sets_and_removes() {
    gets_sets_and_removes(DataTree::new(router_schema()));
}

#[test]
fn a_subtree_takes_the_place_of_its_entry() {
    let mut data =
        router(json!({"router:filter": {"rule": [{"name": "p", "on": "a"}, {"name": "q"}]}}));
    let p = path("/router:filter/rule[name='p']");
    let rule = Rule {
        port: vec![1],
        ..Rule::new("p")
    };
    data.set_subtree(&p, &rule).unwrap();
    assert_eq!(
        to_value(&data)["router:filter"]["rule"],
        json!([{"name": "p", "port": [1]}, {"name": "q"}])
    );
    assert_eq!(data.get(&p).unwrap().unwrap().to::<Rule>().unwrap(), rule);
    assert_fails(
        data.set_subtree(&p, &Rule::new("n")),
        &["the keys that the path has"],
    );
    assert_fails(
        data.set_subtree(&path("/router:system"), &rule),
        &["expected an instance of /router:system"],
    );
}

#[test]
fn a_path_must_pass_through_an_inner_struct() {
    let mut rule = Rule::new("p");
    rule.set(&path("/router:filter/rule[name='p']/on"), "a")
        .unwrap();
    assert_eq!(rule.on.as_deref(), Some("a"));
    assert!(rule.set(&path("/router:system/load"), "1").is_err());
    assert_fails(
        rule.set(&path("/router:filter/rule[name='q']/on"), "b"),
        &["another entry"],
    );
    assert_fails(
        rule.get(&path("/router:filter/rule[name='q']/on")),
        &["another entry"],
    );
}

#[test]
fn set_fills_the_target_of_a_key_as_new_does() {
    let mut data = Data::default();
    data.set(
        &path("/router:neighbor[address='192.0.2.1']/config/timers/hello"),
        "5",
    )
    .unwrap();
    data.set(&path("/router:neighbor[address='192.0.2.2']"), "")
        .unwrap();
    assert_eq!(
        to_value(&data)["router:neighbor"],
        json!([
            {"address": "192.0.2.1", "config": {"address": "192.0.2.1", "timers": {"hello": 5}}},
            {"address": "192.0.2.2", "config": {"address": "192.0.2.2"}},
        ])
    );
    data.validate(yang_runtime::Content::Config).unwrap();
}
