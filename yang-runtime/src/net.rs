//! The address and prefix types of `ietf-inet-types`, `ietf-yang-types` and their counterparts in
//! OpenConfig.
//!
//! An address that can have no zone is the `std::net` type itself, and so is a `dotted-quad`.
//!
//! ```
//! use std::net::Ipv6Addr;
//! use yang_runtime::lit;
//! use yang_runtime::net::{Ipv4Prefix, Ipv6Address};
//!
//! let router: Ipv6Address = lit!("FE80:0::1%eth0");
//! assert_eq!(router.to_string(), "fe80::1%eth0");
//! assert_eq!(router.zone(), Some("eth0"));
//! assert!(Ipv6Addr::try_from(router).is_err(), "the zone would be lost");
//!
//! let prefix: Ipv4Prefix = "192.0.2.77/24".parse()?;
//! assert_eq!(prefix.to_string(), "192.0.2.0/24");
//! # Ok::<(), yang_runtime::ValueError>(())
//! ```

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use yang_schema::__private::{Ip, Notation, Scalar, Syntax, Value, Zone, address};
use yang_schema::ValueError;

use crate::reflect::Stored;
use crate::types::literal::Rules;
use crate::types::{BuiltIn, KeyPart, built_in_leaf};

#[inline]
fn ip(address: impl Into<IpAddr>, length: Option<u8>, zone: Option<Zone>) -> Value<'static> {
    Value::Ip(Ip {
        address: address.into(),
        length,
        zone,
        notation: Notation::USUAL,
    })
}

macro_rules! family {
    ($std:ident, $variant:ident, $no_zone:ident, $address:ident, $prefix:ident, $with_prefix:ident, $net:ident) => {
        built_in_leaf! {
            $std = BuiltIn::Parsed(Syntax::$no_zone), Rules::parsed(Syntax::$no_zone), $std::UNSPECIFIED;
            this => ip(*this, None, None);
            Value::Ip(Ip { address: IpAddr::$variant(address), length: None, zone: None, .. }) => address; copied
        }

        #[doc = concat!("An [`", stringify!($std), "`] and, perhaps, its zone. Parse one to give it a zone.")]
        #[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $address {
            address: $std,
            zone: Option<Zone>,
        }

        impl $address {
            /// Returns the address without its zone.
            pub const fn address(&self) -> $std {
                self.address
            }

            /// Returns the zone without its `%`, if there is one.
            pub fn zone(&self) -> Option<&str> {
                self.zone.as_ref().map(|zone| zone.0.as_str())
            }
        }

        impl From<$std> for $address {
            fn from(address: $std) -> Self {
                Self { address, zone: None }
            }
        }

        without_zone!($address => $std);

        built_in_leaf! {
            $address = BuiltIn::Parsed(Syntax::$address), Rules::parsed(Syntax::$address), $std::UNSPECIFIED.into();
            this => ip(this.address, None, this.zone.clone());
            Value::Ip(Ip { address: IpAddr::$variant(address), length: None, zone, .. }) => Self { address, zone }
        }

        with_length!($prefix, $std, $variant, $net, "A prefix. Its bits past the length are zero.");
        with_length!(
            $with_prefix, $std, $variant, $net,
            "An address with the length of its prefix. OpenConfig's prefixes are this, as they may have host bits."
        );

        impl From<$prefix> for $with_prefix {
            fn from(prefix: $prefix) -> Self {
                Self { address: prefix.address, length: prefix.length }
            }
        }

        impl $with_prefix {
            /// Returns the prefix that the address is in: `192.0.2.0/24` for `192.0.2.77/24`.
            pub fn prefix(&self) -> $prefix {
                $prefix::normalized(self.address, self.length)
            }
        }
    };
}

macro_rules! without_zone {
    ($address:ident => $std:ident) => {
        /// The conversion fails if the address has a zone, which would be lost.
        impl TryFrom<$address> for $std {
            type Error = ValueError;

            fn try_from(address: $address) -> Result<Self, ValueError> {
                match address.zone() {
                    None => Ok(address.address()),
                    Some(_) => Err(ValueError::new(
                        &address.to_string(),
                        "expected an address without a zone",
                    )),
                }
            }
        }
    };
}

macro_rules! with_length {
    ($name:ident, $std:ident, $variant:ident, $net:ident, $doc:literal) => {
        #[doc = $doc]
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name {
            address: $std,
            length: u8,
        }

        impl $name {
            /// Creates a value from an address and a prefix length. A prefix type clears the bits
            /// past the length, and an address-and-prefix type keeps them.
            ///
            /// This fails if `length` is more than the number of bits in the address.
            pub fn new(address: $std, length: u8) -> Result<Self, ValueError> {
                if u32::from(length) > $std::BITS {
                    let reason = format!("expected a prefix length of at most {}", $std::BITS);
                    return Err(ValueError::new(&format!("{address}/{length}"), reason));
                }
                Ok(Self::normalized(address, length))
            }

            fn normalized(address: $std, length: u8) -> Self {
                match address::network(address.into(), length) {
                    IpAddr::$variant(address) if Syntax::$name.clears_host_bits() => Self { address, length },
                    _ => Self { address, length },
                }
            }

            /// Returns the address, without the prefix length.
            pub const fn address(&self) -> $std {
                self.address
            }

            /// Returns the prefix length, in bits.
            pub const fn length(&self) -> u8 {
                self.length
            }

            /// Returns `true` if `address` is in the prefix.
            pub fn contains(&self, address: $std) -> bool {
                address::network(address.into(), self.length) == address::network(self.address.into(), self.length)
            }
        }

        built_in_leaf! {
            $name = BuiltIn::Parsed(Syntax::$name), Rules::parsed(Syntax::$name), Self::normalized($std::UNSPECIFIED, 0);
            this => ip(this.address, Some(this.length), None);
            Value::Ip(Ip { address: IpAddr::$variant(address), length: Some(length), zone: None, .. }) => Self { address, length }; copied
        }

        #[cfg(feature = "ipnet")]
        impl From<ipnet::$net> for $name {
            fn from(net: ipnet::$net) -> Self {
                Self::normalized(net.addr(), net.prefix_len())
            }
        }

        #[cfg(feature = "ipnet")]
        impl From<$name> for ipnet::$net {
            fn from(prefix: $name) -> Self {
                Self::new_assert(prefix.address, prefix.length)
            }
        }
    };
}

family!(
    Ipv4Addr,
    V4,
    Ipv4AddressNoZone,
    Ipv4Address,
    Ipv4Prefix,
    Ipv4AddressAndPrefix,
    Ipv4Net
);
family!(
    Ipv6Addr,
    V6,
    Ipv6AddressNoZone,
    Ipv6Address,
    Ipv6Prefix,
    Ipv6AddressAndPrefix,
    Ipv6Net
);

/// Makes an enum with the variants `V4` and `V6` the leaf type of the union of the two.
macro_rules! either_leaf {
    ($name:ident, $v4:ident, $v6:ident) => {
        built_in_leaf! {
            $name = BuiltIn::Either(Syntax::$v4, Syntax::$v6),
                Rules::union(&[Rules::parsed(Syntax::$v4), Rules::parsed(Syntax::$v6)]),
                Self::V4(crate::reflect::Blank::blank());
            this => match this {
                Self::V4(v4) => v4.scalar(),
                Self::V6(v6) => Scalar { member: 1, ..v6.scalar() },
            };
            value @ Value::Ip(Ip { address: IpAddr::V4(_), .. }) => Self::V4(Stored::from_scalar(value.into())?),
            value @ Value::Ip(_) => Self::V6(Stored::from_scalar(value.into())?)
        }
    };
}

either_leaf!(IpAddr, Ipv4AddressNoZone, Ipv6AddressNoZone);

macro_rules! either {
    ($(#[$attribute:meta])* $name:ident, $v4:ident, $v6:ident) => {
        $(#[$attribute])*
        #[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            /// IPv4.
            V4($v4),
            /// IPv6.
            V6($v6),
        }

        impl $name {
            /// Returns only the address, with no zone or prefix length.
            pub const fn address(&self) -> IpAddr {
                match self {
                    Self::V4(v4) => IpAddr::V4(v4.address),
                    Self::V6(v6) => IpAddr::V6(v6.address),
                }
            }
        }

        impl From<$v4> for $name {
            fn from(v4: $v4) -> Self {
                Self::V4(v4)
            }
        }

        impl From<$v6> for $name {
            fn from(v6: $v6) -> Self {
                Self::V6(v6)
            }
        }

        either_leaf!($name, $v4, $v6);
    };
}

either! {
    /// An `inet:ip-address`: an IPv4 or IPv6 address, which may have a zone.
    IpAddress, Ipv4Address, Ipv6Address
}

impl IpAddress {
    /// Returns the zone without its `%`, if there is one.
    pub fn zone(&self) -> Option<&str> {
        match self {
            Self::V4(v4) => v4.zone(),
            Self::V6(v6) => v6.zone(),
        }
    }
}

impl From<IpAddr> for IpAddress {
    fn from(address: IpAddr) -> Self {
        match address {
            IpAddr::V4(v4) => v4.into(),
            IpAddr::V6(v6) => v6.into(),
        }
    }
}

impl From<Ipv4Addr> for IpAddress {
    fn from(address: Ipv4Addr) -> Self {
        Self::V4(address.into())
    }
}

impl From<Ipv6Addr> for IpAddress {
    fn from(address: Ipv6Addr) -> Self {
        Self::V6(address.into())
    }
}

without_zone!(IpAddress => IpAddr);

macro_rules! either_with_length {
    ($(#[$doc:meta])* $name:ident, $v4:ident, $v6:ident) => {
        either!($(#[$doc])* #[derive(Copy)] $name, $v4, $v6);

        impl $name {
            /// Creates a value from an address and a prefix length. `IpPrefix` clears the bits past
            /// the length, and `IpAddressAndPrefix` keeps them.
            ///
            /// This fails if `length` is more than the number of bits in the address.
            pub fn new(address: IpAddr, length: u8) -> Result<Self, ValueError> {
                match address {
                    IpAddr::V4(v4) => $v4::new(v4, length).map(Self::V4),
                    IpAddr::V6(v6) => $v6::new(v6, length).map(Self::V6),
                }
            }

            /// Returns the prefix length, in bits.
            pub const fn length(&self) -> u8 {
                match self {
                    Self::V4(v4) => v4.length,
                    Self::V6(v6) => v6.length,
                }
            }
        }

        #[cfg(feature = "ipnet")]
        impl From<ipnet::IpNet> for $name {
            fn from(net: ipnet::IpNet) -> Self {
                match net {
                    ipnet::IpNet::V4(v4) => Self::V4(v4.into()),
                    ipnet::IpNet::V6(v6) => Self::V6(v6.into()),
                }
            }
        }

        #[cfg(feature = "ipnet")]
        impl From<$name> for ipnet::IpNet {
            fn from(prefix: $name) -> Self {
                Self::new_assert(prefix.address(), prefix.length())
            }
        }
    };
}

either_with_length! {
    /// An `inet:ip-prefix`: an IPv4 or IPv6 prefix, whose bits past the length are zero.
    IpPrefix, Ipv4Prefix, Ipv6Prefix
}

either_with_length! {
    /// An `inet:ip-address-and-prefix`, or OpenConfig's `ip-prefix`: an IPv4 or IPv6 address with
    /// the length of its prefix.
    IpAddressAndPrefix, Ipv4AddressAndPrefix, Ipv6AddressAndPrefix
}

impl From<IpPrefix> for IpAddressAndPrefix {
    fn from(prefix: IpPrefix) -> Self {
        match prefix {
            IpPrefix::V4(v4) => Self::V4(v4.into()),
            IpPrefix::V6(v6) => Self::V6(v6.into()),
        }
    }
}

/// A `yang:mac-address`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MacAddress(pub [u8; 6]);

built_in_leaf! {
    MacAddress = BuiltIn::Parsed(Syntax::MacAddress), Rules::parsed(Syntax::MacAddress), Self([0; 6]);
    this => Value::Mac(this.0);
    Value::Mac(bytes) => Self(bytes)
}

impl From<[u8; 6]> for MacAddress {
    fn from(bytes: [u8; 6]) -> Self {
        Self(bytes)
    }
}

impl From<MacAddress> for [u8; 6] {
    fn from(address: MacAddress) -> Self {
        address.0
    }
}

macro_rules! address_parts {
    ($($std:ty => $key:ty),*) => {$(
        impl KeyPart<$key> for $std {
            fn part(&self) -> Scalar<'_> {
                self.scalar()
            }
        }
    )*};
}

address_parts!(Ipv4Addr => Ipv4Address, Ipv6Addr => Ipv6Address, IpAddr => IpAddress, Ipv4Addr => IpAddress, Ipv6Addr => IpAddress);
