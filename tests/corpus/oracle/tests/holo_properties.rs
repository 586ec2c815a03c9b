//! Arbitrary data in the generated types of the set `holo`.

use corpus_models::holo::Data;
use yang_test_support::properties;

#[test]
fn survives_every_encoding() {
    properties::survives_every_encoding::<Data>(0..40);
}

#[test]
fn libyang_parses_what_we_write() {
    corpus_oracle::parses_arbitrary::<Data>("holo", 0..50);
}
