//! The command `select`.

use yang_runtime::{Query, Selection, Tree};

use crate::args::Select;
use crate::io::Failure;
use crate::reader::{Inputs, Reader};

pub fn run(args: &Select) -> Result<(), Failure> {
    let inputs = Inputs {
        files: vec![&args.file],
        ..Inputs::default()
    };
    let reader = Reader::new(&args.model, &args.reading, inputs)?;
    let mut limits = reader.limits;
    limits.xpath_work = args.max_xpath_work.unwrap_or(limits.xpath_work);
    let query = Query::new(&reader.schema, &args.expression)?
        .limits(limits)
        .explicit(args.explicit);
    let tree = reader.datastore(&args.file)?;
    match query
        .select(&tree)
        .map_err(|error| reader.failure(&args.file, &error))?
    {
        Selection::Nodes(nodes) => {
            args.writing
                .write_tree(&tree.extract(&nodes)?, args.to.into(), &args.file)
        }
        value => args.writing.write_text(value.text() + "\n"),
    }
}
