//! An XSD pattern on the first line, and text for it on the others. The matcher of the runtime
//! and that of `lit!` must agree.
#![no_main]

use yang_runtime::schema::__private::program_matches;
use yang_runtime::schema::Pattern;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut lines = input.split('\n');
    let Some(Ok(pattern)) = lines.next().map(Pattern::new) else {
        return;
    };
    if pattern.check(300).is_ok() {
        let program = pattern.program();
        for text in lines.filter(|text| text.len() < 128) {
            assert_eq!(
                pattern.allows(text),
                program_matches::<2>(&program, text),
                "{text:?}"
            );
        }
    }
});
