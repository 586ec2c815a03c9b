use yang_derive::Yang;
use yang_runtime::json;

#[derive(Yang)]
#[yang(path = "/device:settings")]
struct Link {
    lable: Option<String>,
}

fn main() {
    let _ = json::from_str::<Link>("{}");
}
