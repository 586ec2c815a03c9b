use yang_derive::tree;
use yang_test_mistakes::device::device::Port;

fn main() {
    let _ = tree!(Port { id: 2 });
}
