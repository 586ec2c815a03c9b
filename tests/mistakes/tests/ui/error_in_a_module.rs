#[yang_derive::model(modules = ["misspelt"])]
mod model {}

fn main() {
    let _ = model::Data::default();
}
