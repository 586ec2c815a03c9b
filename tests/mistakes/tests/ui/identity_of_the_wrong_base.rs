use yang_derive::tree;
use yang_test_mistakes::device::device::{Port, Red};

fn main() {
    let _ = tree!(Port { id: 1, medium: Red });
}
