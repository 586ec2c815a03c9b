//! The schema image that bindings embed.

use yang_build::Config;
use yang_schema::__private::{GeneratedTypes, ImageVersion};
use yang_schema::Schema;

use crate::folder;

fn model(module: &str) -> Config {
    let tests = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests");
    let config = Config::new().search_dir(format!("{tests}/bindings/yang"));
    config
        .search_dir(format!("{tests}/stand-ins"))
        .module(module)
}

fn embedded(config: &Config) -> &'static [u8] {
    let bindings = config.bindings().unwrap();
    let image = bindings.files().find(|file| file.0 == "schema.bin");
    image.unwrap().1.to_vec().leak()
}

#[test]
fn a_lazy_image_holds_the_same_schema_in_whatever_order_it_is_read() {
    for module in ["router", "awkward"] {
        let whole = model(module).compile().unwrap().schema;
        let image = whole.image(ImageVersion::Lazy, &GeneratedTypes::default());
        let lazy = Schema::from_image(image.leak()).unwrap();
        for id in whole.nodes().collect::<Vec<_>>().into_iter().rev() {
            assert_eq!(lazy.path(id), whole.path(id));
            assert_eq!(lazy[id].slot(), whole[id].slot());
            assert_eq!(lazy[id].value_type(), whole[id].value_type());
        }
        assert!(lazy.to_image() == whole.to_image(), "{module}");
    }
}

#[test]
fn a_lazy_image_knows_which_types_are_shared_and_which_fields_plain() {
    let config = model("vast").module("router").plain_mandatory(true);
    let schema = Schema::from_image(embedded(&config)).unwrap();
    let node = |path| schema.node(path).unwrap();
    let generated = schema.generated();
    let first = node("/vast:top/a/a/a");
    assert_eq!(generated.type_node(node("/vast:top/l/k/j")), first);
    assert_eq!(generated.type_node(first), first);
    let mut names: Vec<_> = generated
        .other_uses(first)
        .map(|id| &*schema[id].name)
        .collect();
    names.sort();
    assert_eq!(names.concat(), "abcdefghijkl");
    assert_eq!(generated.other_uses(node("/vast:top")).count(), 0);
    assert!(generated.is_plain_mandatory(node("/router:system/login/banner/text")));
    assert!(!generated.is_plain_mandatory(node("/router:system/load")));
}

#[test]
fn equal_subtrees_are_stored_once() {
    let levels = (1..=5).map(|level| {
        let uses = (0..8).map(|n| format!("container c{n} {{ uses g{}; }}", level - 1));
        format!("grouping g{level} {{ {} }}", uses.collect::<String>())
    });
    let levels: String = levels.collect();
    let body = format!("grouping g0 {{ leaf a {{ type string; }} }} {levels} uses g5;");
    let (_dir, config) = folder(&[("m", &body)]);
    let image = embedded(&config.module("m"));
    assert!(Schema::from_image(image).unwrap().nodes().len() > 70_000);
    assert!(image.len() < 4_000, "{}", image.len());
}

#[test]
fn an_image_that_is_cut_short_is_refused() {
    let schema = model("router").compile().unwrap().schema;
    let image = &*schema
        .image(ImageVersion::Lazy, &GeneratedTypes::default())
        .leak();
    assert!((0..image.len()).all(|length| Schema::from_image(&image[..length]).is_none()));
}

#[test]
fn an_image_in_source_has_short_lines() {
    let config = model("router");
    let source = config
        .inline_source(&config.compile().unwrap().schema)
        .unwrap();
    let image = source
        .split("Model::v1(")
        .nth(1)
        .unwrap()
        .split("\");\n")
        .next()
        .unwrap();
    assert!(image.lines().count() > 100 && image.lines().all(|line| line.len() <= 100));
}
