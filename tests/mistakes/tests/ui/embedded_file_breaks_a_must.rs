use yang_derive::include_data;
use yang_test_mistakes::full;

fn main() {
    let _ = include_data!(full::Data, "yang/not-jumbo.json", modules = "device");
}
