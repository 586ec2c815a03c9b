use yang_derive::Yang;

#[derive(Yang)]
#[yang(path = "/device:settings")]
struct Clock {
    offset: i8,
}

fn main() {}
