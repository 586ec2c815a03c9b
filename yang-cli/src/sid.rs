//! `yang sid`.

use yang_runtime::Limits;
use yang_runtime::sid::SidFile;

use crate::args::Sid;
use crate::io::{Failure, read_input, show_omissions, write_output};

pub fn run(command: &Sid) -> Result<(), Failure> {
    let (file, output) = match command {
        Sid::Generate {
            range,
            output,
            modules,
        } => {
            let compiled = modules.config()?.ignore_if_feature().compile()?;
            show_omissions(&compiled.warnings);
            let [module] = &compiled.modules[..] else {
                return Err(Failure::Usage("a SID file is for one module".to_owned()));
            };
            (
                SidFile::generate(&compiled.schema, module, range.clone())?,
                output,
            )
        }
        Sid::Update {
            file: path,
            range,
            output,
            model,
        } => {
            let mut file = SidFile::parse(&read_input(path, &Limits::default())?)
                .map_err(|error| Failure::in_file(path, error))?;
            let own = if model.names_modules() {
                Vec::new()
            } else {
                vec![file.module().to_owned()]
            };
            let config = model.config(&own)?.module_unless_named(file.module());
            let compiled = config.ignore_if_feature().compile()?;
            show_omissions(&compiled.warnings);
            file.update(&compiled.schema, range.clone())
                .map_err(|error| Failure::in_file(path, error))?;
            (file, output)
        }
    };
    write_output(output.as_deref(), file.to_json().as_bytes())
}
