//! Instance-identifiers, RESTCONF paths and gNMI paths. Each form of a path reads back as it.
#![no_main]

use yang_fuzz::LAB;
use yang_runtime::InstanceIdentifier as Path;

libfuzzer_sys::fuzz_target!(|text: &str| {
    drop(text.parse::<Path>().map(|path| path.to_string()));
    let readers = [Path::parse, Path::from_restconf, Path::from_gnmi];
    for path in readers.iter().filter_map(|read| read(&LAB, text).ok()) {
        for (written, read) in [path.to_json(), path.to_restconf(), path.to_gnmi()]
            .iter()
            .zip(readers)
        {
            if let Ok(written) = written {
                assert_eq!(read(&LAB, written).unwrap(), path, "{written}");
            }
        }
    }
});
