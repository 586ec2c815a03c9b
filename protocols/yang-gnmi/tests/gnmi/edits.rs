//! Edits to `SetRequest`s and back.

use yang_gnmi::Writer;
use yang_gnmi::proto::Encoding;
use yang_runtime::{Edit, Insert};

use crate::*;

/// What a request makes of a configuration.
pub fn after(config: &DataTree, request: &SetRequest) -> Result<DataTree, yang_runtime::Error> {
    let mut config = config.clone();
    config.apply(&Reader::new().edit(&config, request)?.value)?;
    Ok(config)
}

/// Configurations whose differences have every kind of change.
pub fn configurations() -> Vec<DataTree> {
    let others = [
        r#""dns": ["a", "q", "z"], "gateway": "g", "watchdog": {"seconds": 1},
           "rule": [{"table": "t", "seq": 1}, {"table": "u", "seq": 1}, {"table": "t", "seq": 2, "action": "x"}]"#,
        r#""port": [{"id": "*", "mtu": 99}, {"id": "", "vlan": [1]}], "rule": [{"table": "*", "seq": 1}]"#,
        r#""port": [{"id": "*", "mtu": 100}, {"id": "b"}]"#,
    ];
    [tree("{}"), tree(EVERYTHING)]
        .into_iter()
        .chain(others.map(net))
        .collect()
}

#[test]
fn any_diff_comes_back_with_the_same_effect() {
    let all = configurations();
    for encoding in [Encoding::Proto, Encoding::Json, Encoding::JsonIetf] {
        for (old, new) in all
            .iter()
            .flat_map(|old| all.iter().map(move |new| (old, new)))
        {
            let request = Writer::new(encoding)
                .set_request(&old.diff(new).unwrap(), old)
                .unwrap();
            assert_eq!(request.warnings, []);
            assert_eq!(
                after(old, &request.value).unwrap(),
                *new,
                "{:?}",
                request.value
            );
        }
    }
}

#[test]
fn an_edit_in_the_order_of_gnmi_comes_back_as_it_was() {
    let empty = MODEL.empty_tree();
    let data = net(r#""port": [{"id": "1", "mtu": 99}]"#);
    let port = instance("/lab:net/port[id='1']");
    let mut edit = Edit::new(&empty);
    edit.remove(&instance("/lab:net/name")).unwrap();
    edit.replace(&port, &data.get(&port).unwrap().unwrap())
        .unwrap();
    edit.set(&instance("/lab:net/port[id='2']/vendor:colour"), "red")
        .unwrap();

    let request = Writer::new(Encoding::Proto)
        .set_request(&edit, &empty)
        .unwrap()
        .value;
    let expected = set(
        &["/lab:net/name"],
        &[(
            "/lab:net/port[id=1]",
            ietf(r#"{"lab:id":"1","lab:mtu":99}"#),
        )],
        &[("/lab:net/port[id=2]/vendor:colour", text("red"))],
    );
    assert_eq!(request, expected);
    assert_eq!(Reader::new().edit(&empty, &request).unwrap().value, edit);
}

#[test]
fn other_edits_keep_their_meaning() {
    let base = net(r#""name": "n", "dns": ["a", "b"]"#);
    let write = |edit: &Edit| Writer::new(Encoding::JsonIetf).set_request(edit, &base);
    let name = instance("/lab:net/name");

    let mut edit = Edit::new(&base);
    edit.set(&name, "new").unwrap().remove(&name).unwrap();
    assert_eq!(
        write(&edit).unwrap().value,
        set(&["/lab:net/name"], &[], &[])
    );

    let mut edit = Edit::new(&base);
    edit.move_to(&instance("/lab:net/dns[.='b']"), Insert::First)
        .unwrap();
    assert_eq!(
        write(&edit).unwrap().value,
        set(&[], &[("/lab:net/dns", ietf(r#"["b","a"]"#))], &[])
    );

    let mut edit = Edit::new(&base);
    edit.delete(&instance("/lab:net/hops")).unwrap();
    assert_eq!(write(&edit).unwrap_err().tag(), "data-missing");

    let top = instance("/lab:net");
    let mut edit = Edit::new(&base);
    edit.create(&top, &base.get(&top).unwrap().unwrap())
        .unwrap();
    assert_eq!(write(&edit).unwrap_err().tag(), "data-exists");
}

#[test]
fn the_root_is_replaced_only_within_its_origin() {
    let mut request = set(&[], &[("/", ietf("{}"))], &[]);
    assert_eq!(after(&tree(EVERYTHING), &request).unwrap(), tree("{}"));

    let both = tree(r#"{"vendor:system": {"name": "v"}, "openconfig-lab:system": {"name": "o"}}"#);
    let mut in_origin = |origin: &str| {
        request.replace[0].path.as_mut().unwrap().origin = origin.to_owned();
        after(&both, &request)
    };
    assert_eq!(
        in_origin("openconfig").unwrap(),
        tree(r#"{"vendor:system": {"name": "v"}}"#)
    );
    assert_eq!(
        in_origin("vendor").unwrap(),
        tree(r#"{"openconfig-lab:system": {"name": "o"}}"#)
    );
    assert_eq!(in_origin("kinds").unwrap(), both);
    for origin in ["cli", "native"] {
        assert_eq!(
            in_origin(origin).unwrap_err().tag(),
            "operation-not-supported"
        );
    }
}

#[test]
fn a_lenient_reader_mends_an_edit_but_never_skips_or_rounds() {
    let empty = MODEL.empty_tree();
    let read = |at, value| {
        Reader::new()
            .lenient(true)
            .edit(&empty, &set(&[], &[], &[(at, value)]))
    };
    let mut config = empty.clone();
    config
        .apply(&read("/net/name", ietf("core")).unwrap().value)
        .unwrap();
    config
        .apply(&read("/all", ietf(r#"{"u64": 5}"#)).unwrap().value)
        .unwrap();
    assert_eq!(
        config,
        tree(r#"{"lab:net": {"name": "core"}, "lab:all": {"u64": "5"}}"#)
    );

    for (at, value) in [
        ("/net/odd", text("x")),
        ("/net", ietf(r#"{"odd": 1}"#)),
        ("/net", ietf(r#"{"hops": 999}"#)),
        ("/net/name", ietf("null")),
        ("/all/power", Value::DoubleVal(1.256)),
        ("/net/port[id=*]/mtu", Value::UintVal(99)),
    ] {
        assert!(read(at, value).is_err(), "{at}");
    }
}
