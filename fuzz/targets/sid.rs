//! SID files. One that is read can be written and read again, and so can its update.
#![no_main]

use yang_fuzz::LAB;
use yang_runtime::sid::{self, SidFile};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(mut file) = SidFile::parse(input) else {
        return;
    };
    let rewritten = |file: &SidFile| SidFile::parse(file.to_json().as_bytes()).unwrap().to_json();
    assert_eq!(rewritten(&file), file.to_json());
    let was_sound = sid::assign(&LAB, [&file]).is_ok();
    if file.update(&LAB, None).is_ok() {
        assert_eq!(rewritten(&file), file.to_json());
        assert!(!was_sound || sid::assign(&LAB, [&file]).is_ok());
    }
});
