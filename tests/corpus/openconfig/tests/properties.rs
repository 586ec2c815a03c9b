//! Arbitrary data in the generated types of the set `openconfig`.

use corpus_openconfig::Data;
use yang_test_support::properties;

#[test]
fn survives_every_encoding() {
    properties::survives_every_encoding::<Data>(0..40);
}

#[test]
fn libyang_parses_what_we_write() {
    corpus_oracle::parses_arbitrary::<Data>("openconfig", 0..50);
}
