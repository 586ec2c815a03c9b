use yang_derive::tree;
use yang_test_mistakes::device::device::Settings;

fn main() {
    let _ = tree!(Settings { duplex: "auto" });
}
