#[yang_derive::model(modules = ["device"], paths = false)]
mod model {}

fn main() {
    let _ = model::path();
}
