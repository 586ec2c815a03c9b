//! libyang, loaded with the corpus, for the tests that compare us with it.

use yang5::context::{Context, ContextFlags};

/// A libyang context with the set `holo` or `openconfig`.
pub fn context(set: &str) -> Context {
    let mut context =
        Context::new(ContextFlags::NO_YANGLIBRARY | ContextFlags::PREFER_SEARCHDIRS).unwrap();
    context.set_searchdir(corpus_files::path(&format!("modules/{set}"))).unwrap();
    for (module, features) in corpus_files::set_modules(set) {
        let features: Vec<_> = features.iter().map(String::as_str).collect();
        context.load_module(&module, None, &features).unwrap();
    }
    context
}
