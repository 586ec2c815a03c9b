use std::net::{IpAddr, Ipv4Addr};

use yang_runtime::net::{IpAddress, IpPrefix, Ipv6Address, MacAddress};
use yang_runtime::{DateAndTime, Decimal64, IdentityRef, List, json, lit};
use yang_test_bindings::router::Data;
use yang_test_bindings::router::router::interfaces::{Interface, interface::Mtu};
use yang_test_bindings::router::router::{Neighbor, filter::Rule};
use yang_test_bindings::router::router_types::{Duplex, Ethernet, Gigabit, Kind, Loopback};
use yang_test_support::assert_fails;

#[test]
fn generated_types_cross_threads() {
    fn shared<T: Send + Sync + Default + 'static>() -> T {
        std::thread::spawn(T::default).join().unwrap()
    }
    assert_eq!(shared::<Data>(), Data::default());
}

#[test]
fn a_restricted_type_holds_no_bad_value() {
    assert_eq!(*Mtu::try_from(68).unwrap(), 68);
    assert_fails(Mtu::try_from(67), &["67", "68..9216"]);
    assert_fails("9217".parse::<Mtu>(), &["68..9216"]);
}

#[test]
fn a_getter_falls_back_on_the_default_and_the_field_stays_unset() {
    let mut port = Interface::new("eth0", Ethernet);
    assert_eq!(
        (
            port.enabled(),
            *port.mtu(),
            port.duplex(),
            port.timers.hello()
        ),
        (true, 1500, Duplex::Full, 10)
    );
    assert!(port.enabled.is_none() && !port.timers.is_present());
    port.timers.hello = Some(3);
    assert!(port.timers.is_present() && port.timers.hello() == 3);
}

#[test]
fn a_list_keeps_its_order_and_follows_a_changed_key() {
    for count in [3, 300] {
        let mut rules: List<Rule> = (0..count).rev().map(|n| Rule::new(n.to_string())).collect();
        assert_eq!(rules.position("0"), Some(count - 1));
        rules.get_mut("1").unwrap().name = "one".into();
        assert!(rules.contains_key("one") && !rules.contains_key("1"));
        assert!(
            rules
                .insert(Rule {
                    port: vec![22],
                    ..Rule::new("one")
                })
                .is_some()
        );
        assert!(rules.move_to("one", 0) && rules.remove("2").is_some());
        assert_eq!(
            (rules.len(), &rules.get_index(0).unwrap().port[..]),
            (count - 1, &[22][..])
        );

        rules.get_mut("one").unwrap().name = "0".into();
        let mut data = Data::default();
        data.filter.rule = rules;
        assert_fails(
            json::to_string(&data),
            &["rule[name='0']", "two entries have this key"],
        );
    }
}

#[test]
fn new_fills_the_target_of_a_key() {
    let address: IpAddr = Ipv4Addr::LOCALHOST.into();
    assert_eq!(Neighbor::new(address).config.address, Some(address));
}

#[test]
fn an_identity_knows_its_ancestors() {
    let kind: IdentityRef<Kind> = "router-types:gigabit".parse().unwrap();
    assert!(
        kind == Gigabit
            && kind.is_derived_from_or_self(Ethernet)
            && !kind.is_derived_from_or_self(Loopback)
    );
    assert_fails(
        "router-types:kind".parse::<IdentityRef<Kind>>(),
        &["router-types:kind"],
    );
}

#[test]
fn a_decimal_is_exact() {
    let largest: Decimal64<18> = "9.223372036854775807".parse().unwrap();
    assert_eq!(
        (
            largest.units(),
            largest.checked_add(Decimal64::from_units(1))
        ),
        (i64::MAX, None)
    );
    assert_eq!(
        "-00.50".parse::<Decimal64<3>>().unwrap().to_string(),
        "-0.5"
    );
    assert_fails("0.001".parse::<Decimal64<2>>(), &["0.001"]);
}

#[test]
fn addresses_are_parsed_and_written_canonically() {
    let address: Ipv6Address = "FE80:0::1%eth0".parse().unwrap();
    assert_eq!(
        (address.to_string().as_str(), address.zone()),
        ("fe80::1%eth0", Some("eth0"))
    );
    assert_eq!(
        IpAddress::from(IpAddr::from([192, 0, 2, 1])),
        lit!("192.0.2.1")
    );
    let prefix: IpPrefix = "192.0.2.77/24".parse().unwrap();
    assert_eq!(ipnet::IpNet::from(prefix).to_string(), "192.0.2.0/24");
    assert_eq!(
        MacAddress([0, 0, 0x5E, 0, 0x53, 1]).to_string(),
        "00:00:5e:00:53:01"
    );
}

#[test]
fn a_time_keeps_its_text_and_converts() {
    let time: DateAndTime = "2024-05-01T14:00:00.50+02:00".parse().unwrap();
    assert_eq!(time.as_str(), "2024-05-01T14:00:00.50+02:00");
    assert_eq!(
        jiff::Timestamp::try_from(&time).unwrap().as_millisecond(),
        1_714_564_800_500
    );
    assert_eq!(
        chrono::DateTime::try_from(&time)
            .unwrap()
            .timestamp_millis(),
        1_714_564_800_500
    );
}

#[test]
fn restricted_hexadecimal_text_is_in_lower_case_unless_its_pattern_forbids_that() {
    let schema = yang_test_support::schema_of(
        "import ietf-yang-types { prefix yang; }
         leaf short { type yang:hex-string { length 5; } }
         leaf local { type yang:mac-address { pattern '02:.*'; } }
         leaf upper { type yang:hex-string { pattern '[0-9A-F:]*'; } }",
    );
    let text = r#"{"m:short":"0A:Bc","m:local":"02:00:5E:00:53:FF","m:upper":"0A:BC"}"#;
    let decoded = yang_runtime::Decoder::new(yang_runtime::Format::Json)
        .decode_tree(&schema, text.as_bytes());
    assert_eq!(
        json::to_string(&decoded.unwrap().value).unwrap(),
        r#"{"m:short":"0a:bc","m:local":"02:00:5e:00:53:ff","m:upper":"0A:BC"}"#
    );
}
