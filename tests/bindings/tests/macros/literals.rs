//! `lit!`.

use std::net::Ipv4Addr;

use serde_json::json;
use yang_runtime::net::{IpAddress, IpPrefix, MacAddress};
use yang_runtime::{DateAndTime, Decimal64, Uuid, lit};

use crate::model::values::values::{Flags, Key, Mixed, Mode, Offset, Prose, Ratio, Word};

/// Each literal has this text, and is the value that parsing it gives.
macro_rules! assert_literals {
    ($($ty:ty: $($literal:literal => $text:expr),+;)*) => {$($(
        let value: $ty = lit!($literal);
        assert_eq!(value.to_string(), $text);
        assert_eq!(value, concat!($literal).parse::<$ty>().unwrap());
    )+)*};
}

#[test]
fn a_literal_is_the_value_that_parsing_gives() {
    assert_literals! {
        u64: 18_446_744_073_709_551_615 => u64::MAX.to_string();
        bool: true => "true";
        String: "a\tb" => "a\tb", r#"""# => "\"", 'x' => "x", "" => "";
        Offset: -9223372036854775808 => i64::MIN.to_string(), -1 => "-1", 0x10 => "16";
        Ratio: -1.5 => "-1.5", 1_000 => "1000.0", 0.10 => "0.1";
        Decimal64<18>: 9.223372036854775807 => "9.223372036854775807";
        Word: "éλ" => "éλ";
        Key: "AAE=" => "AAE=";
        Flags: "running up" => "up running", "" => "";
        Mode: "auto" => "auto", "10" => "10";
        Ipv4Addr: "192.0.2.1" => "192.0.2.1";
        IpAddress: "FE80:0::1%eth0" => "fe80::1%eth0";
        IpPrefix: "192.0.2.0/24" => "192.0.2.0/24";
        MacAddress: "00:00:5E:00:53:01" => "00:00:5e:00:53:01";
        Uuid: "F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6" => "f81d4fae-7dec-11d0-a765-00a0c91e6bf6";
        DateAndTime: "2024-02-29T12:00:00+01:00" => "2024-02-29T12:00:00+01:00",
            "2024-02-29T12:00:00.5-14:00" => "2024-02-29T12:00:00.5-14:00";
    }
}

#[test]
fn quotes_choose_the_member_of_a_union() {
    let values: [Mixed; 6] = [
        lit!(10),
        lit!("10"),
        lit!(true),
        lit!("true"),
        lit!("::0:1"),
        lit!("300"),
    ];
    assert_eq!(
        serde_json::to_value(values).unwrap(),
        json!([10, "10", true, "true", "::1", "300"])
    );
}

#[test]
fn a_long_literal_is_checked() {
    let prose: Prose = lit!(
        "the offsets of a text take more than one word once it is longer than sixty four bytes \
         and so this one goes on until it needs a third word"
    );
    assert!(prose.len() > 128);
}

#[test]
fn it_works_in_generic_code_and_beside_any_name() {
    struct Model;
    fn beside<T>(other: T) -> (T, Offset) {
        let proof = other;
        (proof, lit!(16))
    }
    assert_eq!(*beside(Model).1, 16);
}
