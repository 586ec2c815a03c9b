//! Gives the leaf types of the runtime and of `std` what the macros give generated ones.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use serde::de;
use yang_schema::InstanceIdentifier;

use super::blanket::restricted_keys;
use crate::net::*;
use crate::types::{Bases, Binary, DateAndTime, Decimal64, Empty, IdentityRef, Unavailable, Uuid};
use crate::{__debug_as_text, __leaf_places, __leaf_text, __serde};

macro_rules! each {
    ($($macro:ident),+: $types:tt) => { $(each!(@$macro $types);)+ };
    (@$macro:ident [$($ty:ty),+ $(,)?]) => { $($macro!([] $ty);)+ };
}

each!(__leaf_places, restricted_keys: [
    i8, i16, i32, i64, u8, u16, u32, u64, bool, String, IpAddr, Ipv4Addr, Ipv6Addr, InstanceIdentifier,
]);
each!(__leaf_places, __leaf_text: [Empty, Unavailable]);
each!(__leaf_places, __leaf_text, __debug_as_text, restricted_keys: [
    Binary, DateAndTime, MacAddress, Uuid,
    IpAddress, Ipv4Address, Ipv6Address,
    IpPrefix, Ipv4Prefix, Ipv6Prefix,
    IpAddressAndPrefix, Ipv4AddressAndPrefix, Ipv6AddressAndPrefix,
]);

__leaf_places!([const DIGITS: u8] Decimal64<DIGITS>);
restricted_keys!([const DIGITS: u8] Decimal64<DIGITS>);
__leaf_text!([const DIGITS: u8] Decimal64<DIGITS>);
__debug_as_text!([const DIGITS: u8] Decimal64<DIGITS>);

__leaf_places!([Base: 'static] IdentityRef<Base>);
__debug_as_text!([Base] IdentityRef<Base>);
__serde!([Base: Bases] IdentityRef<Base>,
    |this, serializer| serializer.serialize_str(this.as_str()),
    |deserializer| String::deserialize(deserializer)?.parse().map_err(de::Error::custom));
