#[yang_derive::model(modules = ["devise"])]
mod model {}

fn main() {
    let _ = model::Data::default();
}
