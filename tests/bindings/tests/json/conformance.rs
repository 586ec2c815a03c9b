use yang_test_bindings::lab::Data;
use yang_test_support::conformance::{assert_all, cases};
use yang_test_support::tests_dir;

#[test]
fn every_case_passes_through_generated_types() {
    assert_all(&cases(&tests_dir().join("conformance/cases")), |case| {
        case.run_typed::<Data>()
    });
}
