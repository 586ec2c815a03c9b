//! The filters of NETCONF, with the cases of RFC 6241 6.4.

use serde_json::{Value, json};
use yang_runtime::{DataTree, Decoder, Error, Filter, Format, Generated, Tree};
use yang_test_bindings::router::{self as model, Data};
use yang_test_support::{assert_fails, schema_of};

use crate::{router, to_value};

fn user(name: &str, kind: &str, full_name: &str, dept: u8, id: u8) -> Value {
    json!({"name": name, "type": kind, "full-name": full_name, "company-info": {"dept": dept, "id": id}})
}

fn users() -> [Value; 3] {
    [
        user("root", "superuser", "Charlie Root", 1, 1),
        user("fred", "admin", "Fred Flintstone", 2, 2),
        user("barney", "admin", "Barney Rubble", 2, 3),
    ]
}

fn datastore() -> DataTree {
    let schema = schema_of(
        "container top {
           container users { list user { key name; leaf name { type string; } leaf type { type string; }
             leaf full-name { type string; }
             container company-info { leaf dept { type uint8; } leaf id { type uint8; } } } }
           leaf motto { type string; } }",
    );
    let text = json!({"m:top": {"users": {"user": users()}, "motto": "m"}}).to_string();
    Decoder::new(Format::Json)
        .decode_tree(&schema, text.as_bytes())
        .unwrap()
        .value
}

fn get(tree: &impl Tree, filter: &str) -> Result<Value, Error> {
    let request = format!(
        "<rpc message-id='101' xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'><get>{filter}</get></rpc>"
    );
    let filter = Filter::netconf(tree.as_node().schema(), &request)?;
    Ok(to_value(&tree.filtered(&filter)?))
}

#[track_caller]
fn get_users(inside: &str) -> Value {
    let filter =
        format!("<filter type='subtree'><top xmlns='urn:m'><users>{inside}</users></top></filter>");
    let reply = get(&datastore(), &filter).unwrap();
    assert_eq!(reply["m:top"]["motto"], Value::Null);
    reply["m:top"]["users"]["user"].clone()
}

#[test]
fn rfc_6241_6_4_1_no_filter() {
    assert_eq!(get(&datastore(), "").unwrap(), to_value(&datastore()));
}

#[test]
fn rfc_6241_6_4_2_empty_filter() {
    assert_eq!(
        get(&datastore(), "<filter type='subtree'>\n</filter>").unwrap(),
        json!({})
    );
}

#[test]
fn rfc_6241_6_4_3_the_entire_subtree() {
    assert_eq!(get_users(""), json!(users()));
    assert_eq!(get_users("<user/>"), json!(users()));
}

#[test]
fn rfc_6241_6_4_4_all_names() {
    assert_eq!(
        get_users("<user><name/></user>"),
        json!([{"name": "root"}, {"name": "fred"}, {"name": "barney"}])
    );
}

#[test]
fn rfc_6241_6_4_5_one_entry() {
    assert_eq!(
        get_users("<user><name>fred</name></user>"),
        json!([users()[1]])
    );
    assert_eq!(get_users("<user><name>wilma</name></user>"), Value::Null);
}

#[test]
fn rfc_6241_6_4_6_elements_of_one_entry() {
    assert_eq!(
        get_users("<user><name>fred</name><type/><full-name/></user>"),
        json!([{"name": "fred", "type": "admin", "full-name": "Fred Flintstone"}])
    );
}

#[test]
fn rfc_6241_6_4_7_multiple_subtrees() {
    let filter = "<user><name>root</name><company-info/></user>
                  <user><name>fred</name><company-info><id/></company-info></user>
                  <user><name>barney</name><type>superuser</type><company-info><dept/></company-info></user>";
    assert_eq!(
        get_users(filter),
        json!([{"name": "root", "company-info": {"dept": 1, "id": 1}}, {"name": "fred", "company-info": {"id": 2}}])
    );
}

/// YANG has no attributes but annotations, so one of those stands for the RFC's `ifName`.
#[test]
fn rfc_6241_6_4_8_attributes() {
    let rule = |name, owner| json!({"name": name, "on": "x", "@": {"router:owner": owner}});
    let data = router(json!({"router:filter": {"rule": [rule("p", "ann"), rule("q", "bob")]}}));
    let filter = "<filter><r:filter xmlns:r='urn:example:router'><r:rule r:owner='bob'/></r:filter></filter>";
    assert_eq!(
        get(&data, filter).unwrap(),
        json!({"router:filter": {"rule": [rule("q", "bob")]}})
    );
}

#[test]
fn rfc_6241_6_2_1_namespaces() {
    let motto = |namespace| {
        get(
            &datastore(),
            &format!("<filter><top xmlns='{namespace}'><motto/></top></filter>"),
        )
        .unwrap()
    };
    assert_eq!(motto(""), json!({"m:top": {"motto": "m"}}));
    assert_eq!(motto("urn:other"), json!({}));
}

#[test]
fn rfc_6241_8_9_xpath() {
    let select = |xpath| {
        get(
            &datastore(),
            &format!("<filter xmlns:t='urn:m' type='xpath' select=\"{xpath}\"/>"),
        )
    };
    assert_eq!(
        select("/t:top/t:users/t:user[t:name='fred']/t:company-info/t:id").unwrap(),
        json!({"m:top": {"users": {"user": [{"name": "fred", "company-info": {"id": 2}}]}}})
    );
    assert_fails(select("count(/t:top)"), &["nodes"]);
    assert_fails(get(&datastore(), "<filter type='other'/>"), &["other"]);
}

#[test]
fn a_typed_path_reads_the_reply_to_its_own_filter() {
    let data = router(
        json!({"router:filter": {"rule": [{"name": "p", "port": [1]}, {"name": "q", "port": [2, 3], "on": "a"}]}}),
    );
    let reply_to = |filter: String| {
        let found = data
            .filtered(&Filter::netconf(Data::schema(), &filter).unwrap())
            .unwrap();
        let found = yang_runtime::xml::to_string(&found).unwrap();
        format!(
            "<rpc-reply message-id='1' xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'><data>{found}</data></rpc-reply>"
        )
    };
    let decoder = Decoder::new(Format::Xml);

    let rule = model::path().filter().rule("q");
    let reply = reply_to(rule.to_subtree_filter().unwrap());
    assert_eq!(
        rule.decode(&decoder, reply.as_bytes()).unwrap().value,
        data.filter.rule["q"]
    );

    let ports = model::path().filter().rule("q").port();
    let reply = reply_to(ports.to_subtree_filter().unwrap());
    assert_eq!(
        ports.decode(&decoder, reply.as_bytes()).unwrap().value,
        [2, 3]
    );

    let absent = model::path().filter().rule("none");
    let reply = reply_to(absent.to_subtree_filter().unwrap());
    assert_fails(absent.decode(&decoder, reply.as_bytes()), &["data-missing"]);
}
