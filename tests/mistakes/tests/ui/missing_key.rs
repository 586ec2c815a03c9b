use yang_derive::tree;
use yang_test_mistakes::device::device::{Copper, Port};

fn main() {
    let _ = tree!(Port { medium: Copper });
}
