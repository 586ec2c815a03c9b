//! The identifiers of a SID file, in both layouts.

use yang_schema::__private::split_prefix;
use yang_schema::{ModuleId, NodeId, Schema, SidItem};

use super::SidFile;
use crate::error::Error;
use crate::error::problem::{BadSids, Standalone};

pub(super) struct Resolved {
    pub module: ModuleId,
    /// What each item of the file stands for.
    pub items: Vec<Option<SidItem>>,
    pub choices: Choices,
}

/// Whether the paths of a file name choices and cases. pyang's do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choices {
    LeftOut,
    Named,
}

impl Choices {
    /// Whether `node` stands in the paths.
    pub fn names(self, schema: &Schema, node: NodeId) -> bool {
        self == Self::Named || !schema[node].kind.is_transparent()
    }
}

pub(super) fn resolve(schema: &Schema, file: &SidFile) -> Result<Resolved, Error> {
    let module = schema.module(&file.module).ok_or_else(|| {
        BadSids::ModuleNotLoaded {
            module: file.module.clone(),
        }
        .error()
    })?;
    // A choice may have the name of its leaf, so the file as a whole must tell which is meant.
    let mut paths = file
        .items
        .iter()
        .filter(|item| item.namespace == "data")
        .map(|item| &item.identifier);
    let has_choices = paths.any(|path| {
        find(schema, path, Choices::LeftOut).is_none()
            && find(schema, path, Choices::Named).is_some()
    });
    let choices = if has_choices {
        Choices::Named
    } else {
        Choices::LeftOut
    };
    let items = file.items.iter().map(|item| match item.namespace.as_str() {
        "data" => find(schema, &item.identifier, choices)
            .or_else(|| find(schema, &item.identifier, Choices::LeftOut))
            .map(SidItem::Node),
        // Early files put the bases in front of an identity's name.
        "identity" => {
            let name = split_prefix(item.identifier.rsplit('/').next()?).1;
            schema
                .identity(&format!("{}:{name}", file.module))
                .map(SidItem::Identity)
        }
        _ => None,
    });
    Ok(Resolved {
        module,
        items: items.collect(),
        choices,
    })
}

fn find(schema: &Schema, path: &str, choices: Choices) -> Option<NodeId> {
    let follow = |root: NodeId, skipped: usize| {
        let mut module = None;
        let steps = path
            .strip_prefix('/')?
            .split('/')
            .map(split_prefix)
            .enumerate();
        steps
            .into_iter()
            .try_fold(root, |parent, (index, (prefix, name))| {
                if let Some(prefix) = prefix {
                    // pyang names a submodule where its module is meant.
                    module = schema.module(prefix).or_else(|| {
                        schema
                            .modules()
                            .find(|&id| schema[id].submodules.iter().any(|sub| *sub == prefix))
                    });
                }
                let is_it =
                    |&id: &NodeId| Some(schema[id].module) == module && schema[id].name == name;
                match choices {
                    _ if index < skipped => Some(parent).filter(is_it),
                    Choices::Named => schema[parent].children.iter().copied().find(is_it),
                    Choices::LeftOut => schema.child(parent, module?, name),
                }
            })
    };
    // The path of a node in a yang-data may start with the name of that.
    let templates = || {
        schema
            .templates()
            .iter()
            .flat_map(|&root| [(root, 0), (root, 1)])
    };
    follow(NodeId::ROOT, 0).or_else(|| {
        templates().find_map(|(root, skipped)| follow(root, skipped).filter(|&node| node != root))
    })
}

pub(super) fn identifier(schema: &Schema, node: NodeId, choices: Choices) -> String {
    let mut nodes: Vec<_> = [node].into_iter().chain(schema.ancestors(node)).collect();
    nodes.retain(|&id| choices.names(schema, id));
    nodes.reverse();
    // The name of a yang-data is left out, unless the path would then be that of another node.
    let short = path_of(schema, &nodes[1..]);
    let is_taken = nodes[0] != NodeId::ROOT && find(schema, &short, choices) != Some(node);
    if is_taken {
        path_of(schema, &nodes)
    } else {
        short
    }
}

fn path_of(schema: &Schema, nodes: &[NodeId]) -> String {
    let mut module = None;
    let name = |id: NodeId| {
        if module.replace(schema[id].module) == Some(schema[id].module) {
            schema[id].name.to_string()
        } else {
            schema.qualified_name(id)
        }
    };
    format!(
        "/{}",
        nodes
            .iter()
            .copied()
            .map(name)
            .collect::<Vec<_>>()
            .join("/")
    )
}
