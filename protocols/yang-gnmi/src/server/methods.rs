//! Capabilities, Get and Set.

use tonic::{Code, Status};
use yang_device::__private::{Builtins, Session};
use yang_device::{Error, Model, Read};
use yang_runtime::schema::Module;
use yang_runtime::{Content, DataTree, Defaults, Diagnostic, Encoder, Format, Outcome};

use super::calls::{Caller, MOST_PATHS, check_extensions};
use super::selection::{Selection, Terms, now};
use super::status::{status_of, status_of_request, status_with};
use crate::Reader;
use crate::grpc::MODULES;
use crate::leaves::Leaves;
use crate::paths::{FullPath, child_path};
use crate::pattern::Pattern;
use crate::proto::{
    CapabilityRequest, CapabilityResponse, DataType, Encoding, GetRequest, GetResponse, ModelData,
    Notification, Operation, Path, SetRequest, SetResponse, Update, UpdateResult, Value,
};

const VERSION: &str = "0.10.0";

static BUILTINS: Builtins = Builtins::new(&[]);

/// The request has no target, so with only named devices it lists no models.
pub(super) async fn capabilities(
    caller: &Caller,
    request: CapabilityRequest,
) -> Result<Outcome<CapabilityResponse>, Status> {
    check_extensions(&request.extension)?;
    let mut supported_models = Vec::new();
    if let Ok(endpoint) = caller.service.main_endpoint() {
        let model = endpoint.model().await.map_err(status_of)?;
        let schema = model.schema();
        let implemented = schema
            .modules()
            .map(|id| &schema[id])
            .filter(|it| it.implemented);
        supported_models.extend(implemented.map(model_data));
    }
    let encodings = [Encoding::Json, Encoding::JsonIetf, Encoding::Proto];
    Ok(Outcome::new(CapabilityResponse {
        supported_models,
        supported_encodings: encodings.map(i32::from).into(),
        gnmi_version: VERSION.to_owned(),
        ..CapabilityResponse::default()
    }))
}

fn model_data(module: &Module) -> ModelData {
    let mut extensions = module.extensions.iter();
    let own = extensions.find(|it| it.keyword == "openconfig-extensions:openconfig-version");
    let version = own
        .and_then(|it| it.argument.as_deref())
        .or(module.revision.as_deref());
    ModelData {
        name: module.name.to_string(),
        version: version.unwrap_or_default().to_owned(),
        ..ModelData::default()
    }
}

pub(super) async fn get(
    caller: &Caller,
    request: GetRequest,
) -> Result<Outcome<GetResponse>, Status> {
    check_extensions(&request.extension)?;
    let session = caller.session(request.prefix.as_ref())?;
    let model = session.endpoint().model().await.map_err(status_of)?;
    let mut outcome = Outcome::new(GetResponse::default());
    if let [path] = &request.path[..]
        && path.origin == MODULES
    {
        outcome
            .value
            .notification
            .push(module_file(model, path).map_err(status_of)?);
        return Ok(outcome);
    }
    if request.path.len() > MOST_PATHS {
        let message = format!("a Get may have up to {MOST_PATHS} paths");
        return Err(Status::invalid_argument(message));
    }
    let content = match DataType::try_from(request.r#type) {
        Ok(DataType::All) => Content::All,
        Ok(DataType::Config) => Content::Config,
        Ok(DataType::State | DataType::Operational) => Content::State,
        Err(_) => return Err(Status::invalid_argument("the type of data is unknown")),
    };
    let terms = Terms::new(model, request.prefix, request.encoding, &request.use_models)?;
    // With no paths, the prefix alone says what is wanted.
    let no_path = request.path.is_empty().then_some(None);
    let paths = request.path.iter().map(Some).chain(no_path);
    let selections: Vec<_> = paths
        .map(|path| terms.select(path))
        .collect::<Result<_, _>>()?;
    for selection in &selections {
        let snapshot = snapshot(&session, selection, content, Defaults::Explicit);
        let mut found = snapshot.await.map_err(status_of)?;
        if found.value.update.is_empty() && !caller.is_explicit {
            let defaults = self::snapshot(&session, selection, content, Defaults::ReportAll);
            found = defaults.await.map_err(status_of)?;
        }
        if found.value.update.is_empty() {
            let error = Error::new("data-missing", "there is nothing at this path");
            let error = error.at(selection.schema(), &selection.pattern.fixed.path());
            return Err(status_with(Code::NotFound, &error));
        }
        outcome.value.notification.push(found.value);
        outcome.warnings.extend(found.warnings);
    }
    Ok(outcome)
}

/// All that is at one path.
async fn snapshot(
    session: &Session,
    selection: &Selection,
    content: Content,
    defaults: Defaults,
) -> Result<Outcome<Notification>, Error> {
    let mut read = selection.read(session, content, defaults).await?;
    let notification = Notification {
        timestamp: now(),
        prefix: Some(selection.prefix.clone()).filter(|it| *it != Path::default()),
        update: updates(selection, &read.value, &mut read.warnings)?,
        ..Notification::default()
    };
    Ok(read.map(|_| notification))
}

/// One update for each match in JSON, and for each leaf otherwise.
fn updates(
    selection: &Selection,
    tree: &DataTree,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Update>, Error> {
    let schema = selection.schema();
    let mut leaves = Leaves::new(selection.encoding);
    let mut updates = Vec::new();
    let mut add =
        |path: &_, value| updates.push(Update::new(selection.naming.path(schema, path), value));
    for found in selection.matches(tree)? {
        match &found.nodes[..] {
            nodes if selection.encoding == Encoding::Proto => leaves.add(nodes)?,
            [node] if !found.is_collection => add(&found.path, leaves.values.one(node)?),
            entries => add(&found.path, leaves.values.all(entries)?),
        }
    }
    for bundle in leaves.bundles {
        for (node, value) in bundle.members {
            add(&child_path(schema, &bundle.parent, node), value);
        }
    }
    warnings.extend(leaves.values.warnings);
    Ok(updates)
}

/// The YANG library, or the text of a module.
fn module_file(model: Model, path: &Path) -> Result<Notification, Error> {
    let catalog = BUILTINS.beside(model)?;
    let bytes = match &path.elem[..] {
        [only] if only.name == "library" => {
            let library = catalog.library(&["running", "operational"], |_| None)?;
            Encoder::new(Format::Json).encode(&library)?.value
        }
        [only] if only.name == "module" => {
            let key = |name| {
                only.key
                    .get(name)
                    .map(String::as_str)
                    .filter(|it| !it.is_empty())
            };
            let text = key("name").and_then(|name| catalog.text(name, key("revision")));
            let missing = || Error::new("invalid-value", "the server has no text of this module");
            text.ok_or_else(missing)?.into()
        }
        _ => {
            return Err(Error::unsupported(
                "this origin has only /library and /module",
            ));
        }
    };
    Ok(Notification {
        timestamp: now(),
        update: vec![Update::new(path.clone(), Value::BytesVal(bytes))],
        ..Notification::default()
    })
}

pub(super) async fn set(
    caller: &Caller,
    request: SetRequest,
) -> Result<Outcome<SetResponse>, Status> {
    check_extensions(&request.extension)?;
    let session = caller.session(request.prefix.as_ref())?;
    session.check_may_write().map_err(status_of)?;
    let model = session.endpoint().model().await.map_err(status_of)?;
    // Common clients send strings without their quotes.
    let read_edit = |config: &DataTree| {
        let edit = Reader::new().lenient(true).edit(config, &request);
        edit.map(|edit| edit.value)
            .map_err(|error| status_of_request(error, Code::NotFound))
    };
    let outcome = if deletes_by_wildcard(&model, &request) {
        let turn = session.turn().await.map_err(status_of)?;
        let config = session
            .read(&Read::new(Content::Config), Defaults::Explicit)
            .await;
        turn.edit(read_edit(&config.map_err(status_of)?.value)?)
            .await
    } else {
        session.edit(read_edit(&model.empty_tree())?).await
    };
    Ok(outcome.map_err(status_of)?.map(|()| response_to(request)))
}

fn deletes_by_wildcard(model: &Model, request: &SetRequest) -> bool {
    let schema = model.schema();
    request.delete.iter().any(|path| {
        let path = FullPath::new(schema, request.prefix.as_ref(), Some(path));
        path.and_then(|path| Pattern::new(schema, path))
            .is_ok_and(|it| it.has_wildcards())
    })
}

fn response_to(request: SetRequest) -> SetResponse {
    let deletes = request
        .delete
        .into_iter()
        .map(|it| (Operation::Delete, Some(it)));
    let replaces = request
        .replace
        .into_iter()
        .map(|it| (Operation::Replace, it.path));
    let updates = request
        .update
        .into_iter()
        .map(|it| (Operation::Update, it.path));
    let results = deletes
        .chain(replaces)
        .chain(updates)
        .map(|(operation, path)| UpdateResult {
            path,
            op: operation.into(),
            ..UpdateResult::default()
        });
    SetResponse {
        prefix: request.prefix,
        response: results.collect(),
        timestamp: now(),
        ..SetResponse::default()
    }
}
