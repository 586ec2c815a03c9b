#[yang_derive::model(modules = ["device"], path = false)]
mod model {}

fn main() {
    let _ = model::Data::default();
}
