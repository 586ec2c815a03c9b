//! How `tree!` and `try_tree!` put a Rust expression into a field.
//!
//! One trait cannot take both a `T` and an `Option<T>` and still let the compiler infer what
//! `text.parse()?` is. So each way to take a value is a method `put` on its own level of an
//! [`Offer`], and each level derefs to the next. The compiler calls the first that fits.

use std::any::Any;
use std::fmt::Display;
use std::marker::PhantomData;
use std::ops::Deref;
use std::str::FromStr;

use yang_schema::ValueError;

use super::construct::{Collection, Place};
use crate::types::{Container, DerivedFrom, Identity, IdentityRef, Leaf};

/// The mode of `tree!`.
pub struct Converting;

/// The mode of `try_tree!`, which also takes what has to be checked.
pub struct Checking;

/// A value of type `V` for a field of type `P`, which holds a `T`.
pub struct Offer<const LEVEL: u8, Mode, P, T, V>(PhantomData<(Mode, P, T, V)>);

pub fn offer<Mode, P: Place, V>(_: Mode, _: &P, _: &V) -> Offer<0, Mode, P, P::Value, V> {
    Offer(PhantomData)
}

macro_rules! levels {
    ($last:literal) => {};
    ($level:literal $next:literal $($rest:literal)*) => {
        impl<Mode, P, T, V> Deref for Offer<$level, Mode, P, T, V> {
            type Target = Offer<$next, Mode, P, T, V>;

            fn deref(&self) -> &Self::Target {
                &Offer(PhantomData)
            }
        }

        levels!($next $($rest)*);
    };
}

levels!(0 1 2 3 4 5 6 7);

/// The very type. An expression whose type is still open gets this one.
impl<Mode, P: Place<Value = T>, T> Offer<0, Mode, P, T, T> {
    pub fn put(&self, place: &mut P, value: T) {
        place.put(value);
    }
}

impl<Mode, T> Offer<1, Mode, Option<T>, T, Option<T>> {
    pub fn put(&self, place: &mut Option<T>, value: Option<T>) {
        *place = value;
    }
}

/// For the types that take more than themselves: one value, an `Option`, and entries of a leaf-list.
macro_rules! converting {
    ($([$($generics:tt)*] $ty:ty: $source:path,)*) => {$(
        impl<Mode, U, $($generics)*> Offer<2, Mode, Option<$ty>, $ty, Option<U>> {
            pub fn put(&self, place: &mut Option<$ty>, value: Option<impl $source>) {
                *place = value.map(Into::into);
            }
        }

        impl<Mode, P: Place<Value = Vec<$ty>>, V: IntoIterator<Item: $source>, $($generics)*> Offer<2, Mode, P, Vec<$ty>, V> {
            pub fn put(&self, place: &mut P, entries: V) {
                place.put(entries.into_iter().map(Into::into).collect());
            }
        }

        impl<Mode, P: Place<Value = $ty>, V, $($generics)*> Offer<6, Mode, P, $ty, V> {
            pub fn put(&self, place: &mut P, value: impl $source) {
                place.put(value.into());
            }
        }
    )*};
}

converting! {
    [] String: Into<String>,
    [T] Box<T>: Into<Box<T>>,
    [Base] IdentityRef<Base>: OfBase<Base>,
}

impl<Mode, T, U> Offer<2, Mode, Container<T>, Container<T>, Option<U>> {
    pub fn put(&self, place: &mut Container<T>, value: Option<impl Into<Container<T>>>) {
        *place = value.map_or_else(Container::new, Into::into);
    }
}

impl<Mode, P: Place<Value = C>, C: Collection, V: IntoIterator<Item = C::Entry>>
    Offer<3, Mode, P, C, V>
{
    pub fn put(&self, place: &mut P, entries: V) {
        let mut list = C::default();
        entries.into_iter().for_each(|entry| list.add(entry));
        place.put(list);
    }
}

impl<P: Place<Value = T>, T: Leaf + FromStr<Err: Display + Any>, V: Unchecked>
    Offer<4, Checking, P, T, V>
{
    pub fn put(&self, place: &mut P, value: V) -> Result<(), Refusal> {
        check(&value).map(|value| place.put(value))
    }
}

impl<T: Leaf + FromStr<Err: Display + Any>, U: Unchecked>
    Offer<5, Checking, Option<T>, T, Option<U>>
{
    pub fn put(&self, place: &mut Option<T>, value: Option<U>) -> Result<(), Refusal> {
        *place = value.as_ref().map(check).transpose()?;
        Ok(())
    }
}

impl<T: Leaf + FromStr<Err: Display + Any>, V: IntoIterator<Item: Unchecked>>
    Offer<5, Checking, Vec<T>, Vec<T>, V>
{
    pub fn put(&self, place: &mut Vec<T>, entries: V) -> Result<(), Refusal> {
        *place = entries
            .into_iter()
            .map(|entry| check(&entry))
            .collect::<Result<_, _>>()?;
        Ok(())
    }
}

impl<Mode, P: Place<Value = Container<T>>, T, V> Offer<6, Mode, P, Container<T>, V> {
    pub fn put(&self, place: &mut P, value: impl Into<Container<T>>) {
        place.put(value.into());
    }
}

/// Nothing fits, and this has the compiler say which type it expected.
impl<Mode, P: Place<Value = T>, T, V> Offer<7, Mode, P, T, V> {
    pub fn put(&self, place: &mut P, value: T) {
        place.put(value);
    }
}

/// As `Into<IdentityRef<Base>>`, with an error in the model's terms.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an identity derived from `{Base}`",
    label = "the model allows only identities of that base here"
)]
pub trait OfBase<Base>: Into<IdentityRef<Base>> {}

#[diagnostic::do_not_recommend]
impl<Base, I: Identity + DerivedFrom<Base>> OfBase<Base> for I {}

#[diagnostic::do_not_recommend]
impl<Base> OfBase<Base> for IdentityRef<Base> {}

/// A place for a value that is no field: an entry in brackets, or what a case holds.
pub struct Slot<T>(Option<T>);

impl<T> Slot<T> {
    pub fn new(_: PhantomData<T>) -> Self {
        Self(None)
    }

    pub fn into_value(self) -> T {
        self.0.expect("the macro has just put a value here")
    }
}

impl<T> Place for Slot<T> {
    type Value = T;

    fn put(&mut self, value: T) {
        self.0 = Some(value);
    }
}

/// A number or text that `try_tree!` checks against the type of a leaf.
pub trait Unchecked: Display {}

macro_rules! unchecked {
    ($($ty:ty)*) => { $(impl Unchecked for $ty {})* };
}

unchecked!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f32 f64 str String std::borrow::Cow<'_, str>);

impl<T: Unchecked + ?Sized> Unchecked for &T {}

/// A text, and why the type of its leaf refuses it.
pub struct Refusal {
    text: String,
    reason: String,
}

fn check<T: FromStr<Err: Display + Any>>(value: &impl Unchecked) -> Result<T, Refusal> {
    let text = value.to_string();
    text.parse().map_err(|error: T::Err| {
        let own: Option<&ValueError> = (&error as &dyn Any).downcast_ref();
        let reason = own.map_or_else(|| error.to_string(), |own| own.reason().to_owned());
        Refusal { text, reason }
    })
}

/// What a `put` returns.
pub trait Outcome {
    /// `field` is the way to the field in the macro, such as `interfaces.interface.mtu`.
    fn at(self, field: &str) -> Result<(), ValueError>;
}

impl Outcome for () {
    fn at(self, _: &str) -> Result<(), ValueError> {
        Ok(())
    }
}

impl Outcome for Result<(), Refusal> {
    fn at(self, field: &str) -> Result<(), ValueError> {
        self.map_err(|Refusal { text, reason }| {
            ValueError::new(&text, format!("for `{field}`, {reason}"))
        })
    }
}
