//! YANG Patch (RFC 8072).

use http::StatusCode;
use yang_device::{Error, ErrorKind, Model};
use yang_runtime::__private::PatchEdits;
use yang_runtime::{Edit, InstanceIdentifier, Tree};

use super::documents::{PatchStatus, patch_status};
use super::exchange::Exchange;
use super::reply::{Answer, Refusal, status_of};
use super::route::Target;

impl Exchange<'_> {
    pub async fn yang_patch(&self, model: &Model, target: &Target) -> Answer {
        let format = self.format()?;
        let patch = PatchEdits::read(&model.empty_tree(), &target.path, &self.body);
        let PatchEdits { id, edit_ids, edit } = patch.map_err(Refusal::of_input)?;
        let failure = |error: &Error, edit_id: Option<&String>| {
            let status = match edit_id {
                Some(id) => PatchStatus::EditFailed { id, error },
                None => PatchStatus::Failed(error),
            };
            patch_status(format, &id, &status)
        };
        let edit = match edit {
            Ok(edit) => edit,
            Err(error) => {
                let reply = failure(&error.into(), edit_ids.last());
                return Ok(reply.with_status(StatusCode::BAD_REQUEST));
            }
        };
        let turn = self.begin(&target.path).await?;
        self.check_exists(model.schema(), target).await?;
        let error = match turn.edit(edit.clone()).await {
            Ok(outcome) => {
                let reply = patch_status(format, &id, &PatchStatus::Ok);
                let reply = reply.with_warnings(&outcome.warnings);
                return Ok(self.with_new_version(reply, &target.path).await);
            }
            Err(error) => error,
        };
        let position = self.change_that_gave(&error, &edit).await;
        let status = match position {
            // An edit that needs its target, and has none (RFC 8072 2.2).
            Some(_) if error.tag() == "data-missing" => StatusCode::NOT_FOUND,
            _ => status_of(&error),
        };
        Ok(failure(&error, position.and_then(|it| edit_ids.get(it))).with_status(status))
    }

    /// A device tells only that the whole edit failed, so its changes are tried one by one on a copy of
    /// the configuration. `None` if each can be made, and it is their result that is wrong.
    async fn change_that_gave(&self, error: &Error, edit: &Edit) -> Option<usize> {
        if error.kind() != ErrorKind::Refused {
            return None;
        }
        let mut config = self.config_at(&InstanceIdentifier::root()).await.ok()?;
        let mut results = edit.steps().map(|step| config.apply(&step)).enumerate();
        let (position, own) =
            results.find_map(|(position, result)| Some((position, result.err()?)))?;
        (own.tag() == error.tag()).then_some(position)
    }
}
