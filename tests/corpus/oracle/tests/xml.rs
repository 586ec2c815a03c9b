//! libyang reads our XML, and we read its XML, to the same tree.

use corpus_files::holo_documents;
use corpus_models::holo::Data;
use yang_runtime::{json, xml};
use yang5::data::{
    Data as _, DataFormat, DataParserFlags, DataPrinterFlags, DataTree, DataValidationFlags,
};

#[test]
fn each_reads_what_the_other_writes() {
    let context = corpus_oracle::context("holo");
    let reprint = |text: &str, from, to| {
        let flags = DataParserFlags::NO_VALIDATION | DataParserFlags::STRICT;
        let tree =
            DataTree::parse_string(&context, text, from, flags, DataValidationFlags::empty());
        tree.unwrap()
            .print_string(to, DataPrinterFlags::WITH_SIBLINGS)
            .unwrap()
    };
    // libyang sorts entries, so each comparison is between two of its own printouts.
    let documents: Vec<_> = ["config", "state"]
        .into_iter()
        .flat_map(holo_documents)
        .collect();
    assert_eq!(documents.len(), 364);
    for (name, text) in documents {
        let its_json = reprint(&text, DataFormat::JSON, DataFormat::JSON);
        let our_xml = xml::to_string(&json::from_str::<Data>(&text).unwrap()).unwrap();
        assert_eq!(
            reprint(&our_xml, DataFormat::XML, DataFormat::JSON),
            its_json,
            "{name}"
        );

        let its_xml = reprint(&text, DataFormat::JSON, DataFormat::XML);
        let read: Data = xml::from_str(&its_xml).unwrap();
        assert!(read == json::from_str(&its_json).unwrap(), "{name}");
    }
}
