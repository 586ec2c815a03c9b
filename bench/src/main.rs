//! Measures the toolkit beside its peers. Arguments choose parts; without any, all run.
//!
//! `chart FILE` runs the part `codecs`, and draws its table as an SVG in that file.

mod chart;
mod codecs;
mod documents;
mod memory;
mod parsers;
mod scale;
mod stream;
mod table;
mod timing;
mod yardstick;

const PARTS: [(&str, fn()); 9] = [
    ("codecs", || drop(codecs::run())),
    ("yardstick", yardstick::run),
    ("parsers", parsers::run),
    ("stream", stream::run),
    ("memory", memory::run),
    ("large", scale::large_documents),
    ("threads", scale::threads),
    ("references", scale::references),
    ("compile", compile),
];

fn compile() {
    let ours = || drop(corpus_files::set("openconfig").compile().unwrap());
    let [ours, theirs] =
        timing::medians(3, [&ours, &|| drop(corpus_oracle::context("openconfig"))]);
    println!(
        "Compile the OpenConfig set: ours {ours:.2} s, libyang {theirs:.2} s, {:.1} times as fast.",
        theirs / ours
    );
}

fn main() {
    let args: Vec<_> = std::env::args().skip(1).collect();
    if let [job, what] = &args[..] {
        match job.as_str() {
            "chart" => return std::fs::write(what, chart::draw(&codecs::run())).unwrap(),
            "hold" => return memory::measure(what),
            "stream-one" => return stream::measure(what),
            _ => {}
        }
    }
    let names = PARTS.map(|(name, _)| name);
    if let Some(unknown) = args.iter().find(|arg| !names.contains(&arg.as_str())) {
        eprintln!(
            "there is no part {unknown:?}; the parts are {}",
            names.join(", ")
        );
        std::process::exit(2);
    }
    for (_, run) in PARTS
        .iter()
        .filter(|(name, _)| args.is_empty() || args.iter().any(|arg| arg == name))
    {
        run();
        println!();
    }
}
