//! Bindings with random subtrees of the holo model typed do what its full bindings do.

use corpus_files::holo_documents;
use corpus_models::holo;
use yang_test_support::behaviour::{Behaviour, with_damaged_copies};

include!(concat!(env!("OUT_DIR"), "/holo_selections.rs"));

#[test]
fn they_give_the_same_documents_violations_and_edits() {
    let documents = [holo_documents("config"), holo_documents("state")].concat();
    let documents: Vec<_> = documents.into_iter().map(|(_, text)| text).collect();
    let damaged = with_damaged_copies(&documents[..170], 1);
    let documents = [&damaged, &documents[170..]].concat();

    let full = Behaviour::of::<holo::Data>(&documents);
    for what in ["decode", "validate"] {
        assert!(full.counts(what).iter().all(|&count| count > 20), "{what}");
    }
    assert!(full.counts("apply")[0] > 100 && full.counts("set")[0] > 100);
    macro_rules! check {
        ($data:ty) => {
            full.assert_same(&Behaviour::of::<$data>(&documents), stringify!($data))
        };
    }
    each_selection!(check);
}
