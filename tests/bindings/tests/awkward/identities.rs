//! In a model with very many identities each is an alias, which does all that a unit struct does.

use yang_derive::tree;
use yang_runtime::{Identity, IdentityRef, json};

pub mod first {
    yang_runtime::include_model!("many");
}

mod second {
    yang_runtime::include_model!("more");
}

use first::many::{Blue, Colour, Pot, Red};

trait Warmth {
    const IS_WARM: bool;
}

impl Warmth for Red {
    const IS_WARM: bool = true;
}

impl Warmth for Blue {
    const IS_WARM: bool = false;
}

#[test]
fn an_alias_is_a_type_a_value_and_a_pattern() {
    assert!(include_str!(concat!(env!("OUT_DIR"), "/many/many.rs")).contains("pub type Red ="));
    assert_eq!([Red::IS_WARM, Blue::IS_WARM], [true, false]);
    assert_eq!((Red::NAME, size_of::<Red>()), ("many:red", 0));
    assert_eq!(format!("{Blue:?}"), "many:blue");
    let text = serde_json::to_string(&Red).unwrap();
    assert_eq!(text, r#""many:red""#);
    #[allow(non_upper_case_globals)]
    let is_read = matches!(serde_json::from_str(&text), Ok(Red));
    assert!(is_read && serde_json::from_str::<Blue>(&text).is_err());
}

#[test]
fn it_is_the_value_of_a_leaf_and_a_key() {
    const RED: IdentityRef<Colour> = IdentityRef::new(Red);
    let mut data = tree!(first::Data { lid: Blue });
    data.pot.insert(Pot::new(Red));
    assert!(data.lid == Blue && data.lid != Red && Red == RED);
    assert_eq!(data.pot.get(Red).unwrap().colour, RED);
    let expected = r#"{"many:pot":[{"colour":"many:red"}],"many:lid":"many:blue"}"#;
    assert_eq!(json::to_string(&data).unwrap(), expected);
}

#[test]
fn another_model_can_derive_from_it() {
    let pink: IdentityRef<Colour> = second::more::Pink.into();
    let data = second::Data {
        lid: Some(pink),
        ..Default::default()
    };
    assert_eq!(
        json::to_string(&data).unwrap(),
        r#"{"many:lid":"more:pink"}"#
    );
    let red = IdentityRef::<Colour>::from(second::many::Red);
    assert!(red == Red);
}
