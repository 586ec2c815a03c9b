//! What a configuration holds at the places that an edit changes.
//!
//! A snapshot is the inverse of the edit, in a form that holds however much of the edit was made: put
//! back what these paths held.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use yang_runtime::schema::Selector;
use yang_runtime::{Conflict, DataTree, Decoder, Edit, Encoder, Format, InstanceIdentifier, Tree};

use crate::{Error, Model, trees};

#[derive(Clone)]
pub(crate) struct Snapshot {
    paths: Vec<InstanceIdentifier>,
    /// What is at the paths. A path with nothing at it was not set.
    content: DataTree,
}

/// A snapshot as the journal has it. It can be read before the device's model is known.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StoredSnapshot {
    /// In the syntax of RESTCONF, which can hold any key.
    paths: Vec<String>,
    content: Box<RawValue>,
}

impl Snapshot {
    /// What `config` holds wherever `diff` changes something.
    pub fn of(config: &DataTree, diff: &Edit) -> Result<Self, Error> {
        let schema = config.schema();
        let paths = diff.iter().map(|change| {
            let mut steps = change.target().steps().to_vec();
            // The place of an entry depends on all the others, so the whole list is kept.
            let node = trees::node_at(schema, change.target());
            if let Some(last) = steps.last_mut()
                && node.is_some_and(|node| schema[node].user_ordered)
            {
                last.selector = Selector::None;
            }
            InstanceIdentifier::from_steps(steps)
        });
        let paths = Vec::from_iter(paths.collect::<BTreeSet<_>>());
        let content = trees::copy_at(config, &paths)?;
        Ok(Self { paths, content })
    }

    /// Takes what `config` holds at the same paths.
    pub fn retake(&mut self, config: &DataTree) -> Result<(), Error> {
        self.content = trees::copy_at(config, &self.paths)?;
        Ok(())
    }

    /// All of `config`.
    pub fn whole(config: DataTree) -> Self {
        Self {
            paths: vec![InstanceIdentifier::root()],
            content: config,
        }
    }

    /// The edit that makes `current` hold this snapshot. It is empty if that already does.
    pub fn edit_from(&self, current: &DataTree) -> Result<Edit, Error> {
        if self.paths.iter().any(|path| path.steps().is_empty()) {
            return Ok(current.diff(&self.content)?);
        }
        let mut wanted = current.clone();
        for path in &self.paths {
            wanted.remove(path)?;
        }
        wanted.merge(&self.content, Conflict::Overwrite)?;
        Ok(current.diff(&wanted)?)
    }

    pub fn store(&self) -> Result<StoredSnapshot, Error> {
        let paths = self.paths.iter().map(InstanceIdentifier::to_restconf);
        let encoder = Encoder::new(Format::Json).annotate_unions(true);
        let content = encoder.encode_string(&self.content)?.value;
        Ok(StoredSnapshot {
            paths: paths.collect::<Result<_, _>>()?,
            content: RawValue::from_string(content).map_err(Error::setup)?,
        })
    }
}

impl StoredSnapshot {
    pub fn load(&self, model: &Model) -> Result<Snapshot, Error> {
        let schema = model.schema();
        let paths = self.paths.iter();
        let paths = paths.map(|path| InstanceIdentifier::from_restconf(schema, path));
        let content = self.content.get().as_bytes();
        Ok(Snapshot {
            paths: paths.collect::<Result<_, _>>()?,
            content: Decoder::new(Format::Json)
                .decode_tree(schema, content)?
                .value,
        })
    }
}
