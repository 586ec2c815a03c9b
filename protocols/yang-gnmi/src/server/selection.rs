//! Reading what one path of a request asks for.

use std::collections::HashSet;
use std::time::SystemTime;

use tonic::{Code, Status};
use yang_device::__private::Session;
use yang_device::{Error, Model, Read};
use yang_runtime::__private::updates::{instances_at, nameable};
use yang_runtime::schema::__private::quoted;
use yang_runtime::schema::{ModuleId, NodeId};
use yang_runtime::{
    Content, DataTree, Defaults, InstanceIdentifier, NodeRef, Outcome, Schema, Tree,
};

use super::status::status_of_request;
use crate::paths::{FullPath, Naming, child_path};
use crate::pattern::Pattern;
use crate::proto::{Encoding, ModelData, Path};
use crate::values::is_supported;

/// Nanoseconds since 1970.
pub(super) fn now() -> i64 {
    let since = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    since.as_nanos().try_into().unwrap_or(i64::MAX)
}

/// What holds for all paths of a request.
pub(super) struct Terms {
    model: Model,
    prefix: Option<Path>,
    encoding: Encoding,
    /// The only modules whose nodes are wanted, unless it is empty.
    modules: HashSet<ModuleId>,
}

impl Terms {
    pub fn new(
        model: Model,
        prefix: Option<Path>,
        encoding: i32,
        use_models: &[ModelData],
    ) -> Result<Self, Status> {
        let known = Encoding::try_from(encoding).ok();
        let encoding = known.filter(|&it| is_supported(it)).ok_or_else(|| {
            Status::unimplemented("the encoding is unsupported; use JSON, JSON_IETF or PROTO")
        })?;
        let module = |wanted: &ModelData| {
            let missing = || format!("there is no model {}", quoted(&wanted.name));
            let found = model.schema().module(&wanted.name);
            found.ok_or_else(|| Status::unimplemented(missing()))
        };
        Ok(Self {
            modules: use_models.iter().map(module).collect::<Result<_, _>>()?,
            model,
            prefix,
            encoding,
        })
    }

    pub fn select(&self, path: Option<&Path>) -> Result<Selection, Status> {
        let selection = self.selection(path);
        selection.map_err(|error| status_of_request(error, Code::Unimplemented))
    }

    fn selection(&self, path: Option<&Path>) -> Result<Selection, yang_runtime::Error> {
        let schema = self.model.schema();
        let path = FullPath::new(schema, self.prefix.as_ref(), path)?.with_known_origin(schema)?;
        let pattern = Pattern::new(schema, path)?;
        // This checks the steps after a wildcard.
        pattern.find(&self.model.empty_tree())?;
        let prefix = Path {
            origin: path.origin.to_owned(),
            target: self
                .prefix
                .as_ref()
                .map(|it| it.target.clone())
                .unwrap_or_default(),
            ..Path::default()
        };
        Ok(Selection {
            model: self.model.clone(),
            pattern,
            prefix,
            encoding: self.encoding,
            naming: match path.elems().any(|elem| elem.name.contains(':')) {
                true => Naming::Qualified,
                false => Naming::Bare,
            },
            top_level: path.top_level(schema),
            modules: self.modules.clone(),
        })
    }
}

/// One path of a request.
pub(super) struct Selection {
    pub model: Model,
    pub pattern: Pattern,
    /// The origin and the target, which each answer repeats.
    pub prefix: Path,
    pub encoding: Encoding,
    /// Answers name modules if the request does.
    pub naming: Naming,
    /// The nodes of its origin.
    top_level: Vec<NodeId>,
    modules: HashSet<ModuleId>,
}

/// What one update is about: a node, or a whole list or leaf-list.
pub(super) struct Match<'a> {
    pub path: InstanceIdentifier,
    pub nodes: Vec<NodeRef<'a>>,
    pub is_collection: bool,
}

impl Selection {
    pub fn schema(&self) -> &Schema {
        self.model.schema()
    }

    /// What to ask the device for.
    pub fn request(&self, content: Content) -> Read {
        Read::new(content).at(self.pattern.fixed.path())
    }

    pub async fn read(
        &self,
        session: &Session,
        content: Content,
        defaults: Defaults,
    ) -> Result<Outcome<DataTree>, Error> {
        let mut read = session.read(&self.request(content), defaults).await?;
        for path in self.unwanted(&read.value) {
            read.value.remove(&path)?;
        }
        Ok(read)
    }

    /// The nodes of other origins and of other modules, each before its parent.
    fn unwanted(&self, tree: &DataTree) -> Vec<InstanceIdentifier> {
        let schema = self.schema();
        let mut paths = Vec::new();
        if self.pattern.fixed.node() == NodeId::ROOT {
            let present = tree.as_node().children().map(|child| child.node());
            let others = present.filter(|node| !self.top_level.contains(node));
            paths.extend(others.map(|node| child_path(schema, &InstanceIdentifier::root(), node)));
        }
        if !self.modules.is_empty() {
            let is_unwanted =
                |node: NodeId| !self.modules.contains(&schema[node].module) && !schema.is_key(node);
            let others = tree.walk().filter(|(_, node)| is_unwanted(node.node()));
            paths.extend(others.map(|(path, _)| path));
        }
        paths.reverse();
        paths
    }

    /// What it selects in `tree`. An entry that gNMI cannot name brings its whole list.
    pub fn matches<'a>(&self, tree: &'a DataTree) -> Result<Vec<Match<'a>>, yang_runtime::Error> {
        let mut matches: Vec<Match<'a>> = Vec::new();
        for node in self.pattern.find(tree)? {
            let own = node.path();
            if matches.last().is_some_and(|last| own.is_within(&last.path)) {
                continue;
            }
            let path = nameable(self.schema(), &own);
            let is_collection = path != own;
            let mut nodes = vec![node];
            if is_collection {
                while matches.pop_if(|last| last.path.is_within(&path)).is_some() {}
                nodes = instances_at(&tree.as_node(), &path)?;
            }
            matches.push(Match {
                path,
                nodes,
                is_collection,
            });
        }
        Ok(matches)
    }
}
