use yang_derive::include_data;
use yang_test_mistakes::device;

fn main() {
    let _ = include_data!(device::Data, "yang/jumbo.json", modules = "device");
}
