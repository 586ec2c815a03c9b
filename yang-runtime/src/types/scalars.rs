//! The built-in types that Rust has no type for.

use std::ops::{Deref, DerefMut};

use yang_schema::__private::{Syntax, Value};

use super::{BuiltIn, built_in_leaf};
use crate::types::literal::Rules;

/// The value of a leaf of type `empty`. Such a leaf is `Some(Empty)` when it is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Empty;

built_in_leaf! {
    Empty = BuiltIn::Empty, Rules::none("a leaf of type empty has no literal; write `Empty`"), Empty;
    _this => Value::Empty;
    Value::Empty => Empty
}

/// The type of an enumeration all of whose enums are turned off by features. No program can make a
/// value of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unavailable(());

built_in_leaf! {
    Unavailable = BuiltIn::Empty, Rules::none("features turn off every value of this type"), Self(());
    _this => Value::Empty;
    Value::Enum { .. } => None?
}

/// A `decimal64` with `DIGITS` fraction digits, from 1 to 18. It is held as an integer, so it is
/// exact.
///
/// ```
/// use yang_runtime::{Decimal64, lit};
///
/// let price: Decimal64<2> = lit!(2.57);
/// assert_eq!(price.units(), 257);
/// assert_eq!("2.570".parse(), Ok(price));
/// assert!("2.571".parse::<Decimal64<2>>().is_err());
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal64<const DIGITS: u8>(i64);

impl<const DIGITS: u8> Decimal64<DIGITS> {
    /// The smallest value.
    pub const MIN: Self = Self::from_units(i64::MIN);
    /// The largest value.
    pub const MAX: Self = Self::from_units(i64::MAX);

    /// Creates a value from a count of units of its last digit: `Decimal64::<2>::from_units(257)`
    /// is 2.57.
    pub const fn from_units(units: i64) -> Self {
        const {
            assert!(
                matches!(DIGITS, 1..=18),
                "a decimal64 has 1 to 18 fraction digits"
            )
        };
        Self(units)
    }

    /// Returns the value in units of its last digit: 257 for 2.57 with two fraction digits.
    pub const fn units(self) -> i64 {
        self.0
    }

    /// Converts the value to a float, which may lose precision.
    pub fn to_f64(self) -> f64 {
        self.0 as f64 / 10f64.powi(DIGITS.into())
    }

    /// Returns `self + other`, or `None` if that overflows.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.0.checked_add(other.0).map(Self)
    }

    /// Returns `self - other`, or `None` if that overflows.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.0.checked_sub(other.0).map(Self)
    }
}

built_in_leaf! {
    const DIGITS: u8; Decimal64<DIGITS> = BuiltIn::Decimal(DIGITS),
        Rules::number(DIGITS, &[(i64::MIN as i128, i64::MAX as i128)]), Self(0);
    this => Value::Decimal { units: this.0, fraction_digits: DIGITS };
    Value::Decimal { units, fraction_digits } => (fraction_digits == DIGITS).then_some(Self(units))?
}

/// The bytes of a `binary`. Its text, for `Display` and `FromStr`, is base64.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binary(pub Vec<u8>);

built_in_leaf! {
    Binary = BuiltIn::Binary, Rules::binary(Rules::ANY_LENGTH), Self(Vec::new());
    this => Value::Binary(this.0.as_slice().into());
    Value::Binary(bytes) => Self(bytes.into_owned())
}

impl Deref for Binary {
    type Target = Vec<u8>;

    fn deref(&self) -> &Vec<u8> {
        &self.0
    }
}

impl DerefMut for Binary {
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        &mut self.0
    }
}

impl AsRef<[u8]> for Binary {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl From<Vec<u8>> for Binary {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl From<&[u8]> for Binary {
    fn from(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }
}

impl<const N: usize> From<[u8; N]> for Binary {
    fn from(bytes: [u8; N]) -> Self {
        Self(bytes.into())
    }
}

impl From<Binary> for Vec<u8> {
    fn from(binary: Binary) -> Self {
        binary.0
    }
}

/// A `yang:uuid`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uuid(pub [u8; 16]);

built_in_leaf! {
    Uuid = BuiltIn::Parsed(Syntax::Uuid), Rules::parsed(Syntax::Uuid), Self([0; 16]);
    this => Value::Uuid(this.0);
    Value::Uuid(bytes) => Self(bytes)
}

impl From<[u8; 16]> for Uuid {
    fn from(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }
}

impl From<Uuid> for [u8; 16] {
    fn from(uuid: Uuid) -> Self {
        uuid.0
    }
}
