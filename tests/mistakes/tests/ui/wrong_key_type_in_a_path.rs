use yang_test_mistakes::device;

fn main() {
    let _ = device::path().port("eth0").medium();
}
