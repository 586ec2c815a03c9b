use yang_derive::Yang;
use yang_runtime::json;

#[derive(Yang)]
#[yang(path = "/device:settings")]
struct Link {
    load: Option<f64>,
}

fn main() {
    let _ = json::from_str::<Link>("{}");
}
