//! Parsers for the text of numbers, addresses and dates.
//!
//! They are `const`, so that a literal is checked at compile time by the code that reads it at
//! run time.

pub mod address;
pub mod calendar;
pub mod number;

/// A standard typedef of `string` whose values are parsed, or have a canonical form of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Syntax {
    Ipv4Address,
    Ipv6Address,
    Ipv4AddressNoZone,
    Ipv6AddressNoZone,
    Ipv4Prefix,
    Ipv6Prefix,
    Ipv4AddressAndPrefix,
    Ipv6AddressAndPrefix,
    DottedQuad,
    MacAddress,
    Uuid,
    DateAndTime,
    DateNoZone,
    HexString,
    DomainName,
}

impl Syntax {
    /// In the order of their numbers in a schema image.
    pub(crate) const ALL: [Self; 15] = [
        Self::Ipv4Address,
        Self::Ipv6Address,
        Self::Ipv4AddressNoZone,
        Self::Ipv6AddressNoZone,
        Self::Ipv4Prefix,
        Self::Ipv6Prefix,
        Self::Ipv4AddressAndPrefix,
        Self::Ipv6AddressAndPrefix,
        Self::DottedQuad,
        Self::MacAddress,
        Self::Uuid,
        Self::DateAndTime,
        Self::DateNoZone,
        Self::HexString,
        Self::DomainName,
    ];

    /// The syntax of the typedef `name` in `module`.
    pub fn of_typedef(module: &str, name: &str) -> Option<Self> {
        Some(match (module, name) {
            ("ietf-inet-types", "ipv4-address") => Self::Ipv4Address,
            ("ietf-inet-types", "ipv6-address") => Self::Ipv6Address,
            ("ietf-inet-types", "ipv4-address-no-zone") => Self::Ipv4AddressNoZone,
            ("ietf-inet-types", "ipv6-address-no-zone") => Self::Ipv6AddressNoZone,
            ("ietf-inet-types", "ipv4-prefix") => Self::Ipv4Prefix,
            ("ietf-inet-types", "ipv6-prefix") => Self::Ipv6Prefix,
            ("ietf-inet-types", "ipv4-address-and-prefix") => Self::Ipv4AddressAndPrefix,
            ("ietf-inet-types", "ipv6-address-and-prefix") => Self::Ipv6AddressAndPrefix,
            ("openconfig-inet-types", "ipv4-address") => Self::Ipv4AddressNoZone,
            ("openconfig-inet-types", "ipv6-address") => Self::Ipv6AddressNoZone,
            ("openconfig-inet-types", "ipv4-address-zoned") => Self::Ipv4Address,
            ("openconfig-inet-types", "ipv6-address-zoned") => Self::Ipv6Address,
            // OpenConfig gives prefixes no canonical form, so clearing host bits would lose data.
            ("openconfig-inet-types", "ipv4-prefix") => Self::Ipv4AddressAndPrefix,
            ("openconfig-inet-types", "ipv6-prefix") => Self::Ipv6AddressAndPrefix,
            ("ietf-yang-types" | "openconfig-yang-types", "dotted-quad") => Self::DottedQuad,
            ("ietf-yang-types" | "openconfig-yang-types", "mac-address") => Self::MacAddress,
            ("ietf-yang-types" | "openconfig-yang-types", "date-and-time") => Self::DateAndTime,
            ("ietf-yang-types", "uuid") => Self::Uuid,
            ("ietf-yang-types", "date-no-zone") => Self::DateNoZone,
            ("ietf-yang-types", "hex-string" | "phys-address") => Self::HexString,
            ("ietf-inet-types", "domain-name") => Self::DomainName,
            _ => return None,
        })
    }

    /// Whether values are held as an IP address.
    pub const fn is_ip(self) -> bool {
        use Syntax::*;
        !matches!(
            self,
            MacAddress | Uuid | DateAndTime | DateNoZone | HexString | DomainName
        )
    }

    /// Whether values are held as an IPv6 address.
    pub const fn is_ipv6(self) -> bool {
        use Syntax::*;
        matches!(
            self,
            Ipv6Address | Ipv6AddressNoZone | Ipv6Prefix | Ipv6AddressAndPrefix
        )
    }

    /// Whether values have a prefix length.
    pub const fn has_length(self) -> bool {
        use Syntax::*;
        matches!(
            self,
            Ipv4Prefix | Ipv6Prefix | Ipv4AddressAndPrefix | Ipv6AddressAndPrefix
        )
    }

    /// Whether the canonical form has no bits set past the prefix length.
    pub const fn clears_host_bits(self) -> bool {
        matches!(self, Self::Ipv4Prefix | Self::Ipv6Prefix)
    }

    /// Whether values may name a zone.
    pub const fn has_zone(self) -> bool {
        matches!(self, Self::Ipv4Address | Self::Ipv6Address)
    }

    /// What a value is, for messages.
    pub const fn expectation(self) -> &'static str {
        match self {
            Self::Ipv4Address => "an IPv4 address",
            Self::Ipv6Address => "an IPv6 address",
            Self::Ipv4AddressNoZone => "an IPv4 address without a zone",
            Self::Ipv6AddressNoZone => "an IPv6 address without a zone",
            Self::Ipv4Prefix | Self::Ipv4AddressAndPrefix => "an IPv4 prefix such as 192.0.2.0/24",
            Self::Ipv6Prefix | Self::Ipv6AddressAndPrefix => "an IPv6 prefix such as 2001:db8::/32",
            Self::DottedQuad => "a dotted quad such as 192.0.2.1",
            Self::MacAddress => "a MAC address such as 00:00:5e:00:53:01",
            Self::Uuid => "a UUID",
            Self::DateAndTime => "a date and time such as 2024-05-01T12:00:00Z",
            Self::DateNoZone => "a date such as 2024-05-01",
            Self::HexString => "pairs of hexadecimal digits with colons between them",
            Self::DomainName => "a domain name such as example.com",
        }
    }

    /// Whether `text` has this form. The patterns of a type may ask for more.
    pub const fn accepts(self, text: &str) -> bool {
        match self {
            Self::MacAddress => address::parse_mac(text).is_some(),
            Self::Uuid => address::parse_uuid(text).is_some(),
            Self::DateAndTime => calendar::is_date_and_time(text),
            Self::DateNoZone | Self::HexString | Self::DomainName => true,
            _ => address::parse_ip(text, self).is_some(),
        }
    }
}
