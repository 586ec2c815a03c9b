use yang_runtime::lit;
use yang_test_mistakes::model::example_switch::switch::Vlan;

fn main() {
    let vlan = Vlan::new(lit!(5000));
    println!("{vlan:?}");
}
