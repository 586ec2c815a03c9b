//! Our messages agree with `gnmi.proto`, which is in the folder `specs` beside the corpus.
//!
//! For each field of the definition, a message with only that field is made by reflection. Ours must
//! show it under the same name and with the same value, and write the same bytes again. A field of ours
//! that the definition lacks shows in `Debug`, and fails too.

use std::collections::BTreeSet;
use std::fmt::Debug;

use protox::file::{File, FileResolver, GoogleFileResolver};
use protox::prost_reflect::{
    DescriptorPool, DynamicMessage, FieldDescriptor, Kind, MapKey, Value as Dynamic,
};
use yang_gnmi::proto::*;

/// What we leave out on purpose.
const LEFT_OUT: [&str; 8] = [
    "gnmi.Error.data",
    "gnmi.SubscriptionList.qos",
    "gnmi.UpdateResult.timestamp",
    "gnmi_ext.Extension.master_arbitration",
    "gnmi_ext.Extension.history",
    "gnmi_ext.Extension.commit",
    "gnmi_ext.Extension.depth",
    "gnmi_ext.Extension.config_subscription",
];

struct Specs;

impl FileResolver for Specs {
    fn open_file(&self, name: &str) -> Result<File, protox::Error> {
        match name.rsplit('/').next() {
            Some(file) if file.starts_with("gnmi") => {
                File::open(name, &corpus_files::path("../specs").join(file))
            }
            _ => GoogleFileResolver::new().open_file(name),
        }
    }
}

fn definition() -> DescriptorPool {
    let mut compiler = protox::Compiler::with_file_resolver(Specs);
    compiler.open_file("gnmi.proto").unwrap().descriptor_pool()
}

/// A value that no other type of protobuf reads in the same way, and how `Debug` shows it.
fn sample(field: &FieldDescriptor) -> (Dynamic, String) {
    if field.is_map() {
        let entry = (MapKey::String("k".into()), Dynamic::String("v".into()));
        return (Dynamic::Map([entry].into()), r#"{"k": "v"}"#.into());
    }
    let (value, shown) = match field.kind() {
        Kind::Bool => (Dynamic::Bool(true), "true".into()),
        Kind::Int64 => (Dynamic::I64(i64::MIN + 1), (i64::MIN + 1).to_string()),
        Kind::Uint64 => (Dynamic::U64(u64::MAX), u64::MAX.to_string()),
        Kind::Uint32 => (Dynamic::U32(u32::MAX), u32::MAX.to_string()),
        Kind::Float => (Dynamic::F32(1.5), "1.5".into()),
        Kind::Double => (Dynamic::F64(2.5), "2.5".into()),
        Kind::String => (Dynamic::String("é".into()), r#""é""#.into()),
        Kind::Bytes => (Dynamic::Bytes(vec![255].into()), "[255]".into()),
        Kind::Enum(names) => {
            let last = names.values().max_by_key(|it| it.number()).unwrap();
            let shown = match names.name() {
                "ExtensionID" => last.number().to_string(),
                _ => last.name().to_owned(),
            };
            (Dynamic::EnumNumber(last.number()), shown)
        }
        Kind::Message(message) => {
            let name = our_name(message.name()).to_owned();
            (Dynamic::Message(DynamicMessage::new(message)), name)
        }
        other => panic!("{} has the new type {other:?}", field.full_name()),
    };
    match field.is_list() {
        true => (Dynamic::List(vec![value; 2]), shown),
        false => (value, shown),
    }
}

fn our_name(message: &str) -> &str {
    match message {
        "Value" => "OldValue",
        "Error" => "OldError",
        other => other,
    }
}

/// Text without what differs between the spellings of Rust and of protobuf.
fn plain(text: &str) -> String {
    text.replace("r#", "")
        .replace("Some(", "")
        .replace(['_', '[', ']'], "")
        .to_lowercase()
}

fn check<T: Message + Default + Debug>(pool: &DescriptorPool, name: &str) {
    let message = pool.get_message_by_name(name).unwrap();
    let mut expected = BTreeSet::new();
    for field in message.fields() {
        let (value, shown) = sample(&field);
        let mut theirs = DynamicMessage::new(message.clone());
        theirs.set_field(&field, value);
        let bytes = theirs.encode_to_vec();
        let ours = T::decode(&bytes[..]).unwrap();
        let full_name = field.full_name();
        if LEFT_OUT.contains(&full_name) {
            assert_eq!(ours.encoded_len(), 0, "{full_name}");
            continue;
        }
        assert_eq!(ours.encode_to_vec(), bytes, "{full_name}");
        // An extension has only one of the choices, which is then a plain field.
        let oneof = field.containing_oneof().filter(|it| it.name() != "ext");
        let wanted = match &oneof {
            Some(oneof) => format!("{}: {}({shown}", oneof.name(), field.name()),
            None => format!("{}: {shown}", field.name()),
        };
        let found = plain(&format!("{ours:?}"));
        assert!(found.contains(&plain(&wanted)), "{found} lacks {wanted}");
        expected.insert(plain(oneof.as_ref().map_or(field.name(), |it| it.name())));
    }
    let blank = format!("{:#?}", T::default());
    let own = blank
        .lines()
        .filter_map(|line| Some(plain(line.trim().split_once(':')?.0)));
    assert_eq!(BTreeSet::from_iter(own), expected, "{name}");
}

#[test]
fn each_field_has_the_name_number_and_type_of_the_definition() {
    let pool = definition();
    let mut checked = BTreeSet::new();
    macro_rules! check {
        ($($message:ident)*) => {$(
            check::<$message>(&pool, concat!("gnmi.", stringify!($message)));
            checked.insert(stringify!($message));
        )*};
    }
    check!(
        Notification Update TypedValue Path PathElem Decimal64 ScalarArray SubscribeRequest Poll
        SubscribeResponse SubscriptionList Subscription SetRequest SetResponse UpdateResult GetRequest
        GetResponse CapabilityRequest CapabilityResponse ModelData
    );
    check::<OldValue>(&pool, "gnmi.Value");
    check::<OldError>(&pool, "gnmi.Error");
    check::<Any>(&pool, "google.protobuf.Any");
    check::<Extension>(&pool, "gnmi_ext.Extension");
    check::<RegisteredExtension>(&pool, "gnmi_ext.RegisteredExtension");

    let messages = pool
        .get_file_by_name("gnmi.proto")
        .unwrap()
        .messages()
        .collect::<Vec<_>>();
    let others = messages
        .iter()
        .map(|it| it.name())
        .filter(|it| !checked.contains(it));
    assert_eq!(Vec::from_iter(others), ["Value", "Error", "QOSMarking"]);
}

#[test]
fn each_enumeration_has_the_names_and_numbers_of_the_definition() {
    fn check<T: TryFrom<i32> + Debug>(pool: &DescriptorPool, name: &str) {
        let theirs = pool.get_enum_by_name(name).unwrap();
        for number in -1..10 {
            let ours = T::try_from(number).ok().map(|it| plain(&format!("{it:?}")));
            assert_eq!(
                ours,
                theirs.get_value(number).map(|it| plain(it.name())),
                "{name}"
            );
        }
    }
    let pool = definition();
    check::<Encoding>(&pool, "gnmi.Encoding");
    check::<SubscriptionMode>(&pool, "gnmi.SubscriptionMode");
    check::<ListMode>(&pool, "gnmi.SubscriptionList.Mode");
    check::<Operation>(&pool, "gnmi.UpdateResult.Operation");
    check::<DataType>(&pool, "gnmi.GetRequest.DataType");
}
