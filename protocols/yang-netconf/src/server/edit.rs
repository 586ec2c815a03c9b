//! `<edit-config>`, `<edit-data>`, `<copy-config>` and `<validate>`.

use yang_device::__private::{Standard, judge};
use yang_device::Error;
use yang_runtime::__private::{Outline, text_element};
use yang_runtime::{Content, DataTree, Decoder, Edit, Format, Outcome, Tree};

use super::conversation::Conversation;
use super::datastores::running;
use super::refusal;
use super::request::{Datastore, Request, bad_value, standalone};
use super::retrieve::defaults_of;
use crate::names::BASE;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Test {
    AndSet,
    Only,
}

impl Conversation {
    pub async fn edit_config(&self, request: &Request<'_>) -> Result<Outcome<()>, Error> {
        request.allow(&[
            "target",
            "default-operation",
            "test-option",
            "error-option",
            "config",
        ])?;
        let target = Datastore::writable(request.choice("target")?)?;
        let tests = [
            ("test-then-set", Test::AndSet),
            // The running configuration is always valid, and the candidate is validated later.
            ("set", Test::AndSet),
            ("test-only", Test::Only),
        ];
        let test = request.word("test-option", &tests)?;
        let goes_on = [
            ("stop-on-error", false),
            ("rollback-on-error", false),
            ("continue-on-error", true),
        ];
        if request.word("error-option", &goes_on)? == Some(true) {
            let message = "an edit is made whole or not at all, so it cannot continue on an error";
            return Err(refusal("operation-not-supported", message));
        }
        self.edit(request, target, test.unwrap_or(Test::AndSet))
            .await
    }

    pub async fn edit_data(&self, request: &Request<'_>) -> Result<Outcome<()>, Error> {
        request.allow(&["datastore", "default-operation", "config"])?;
        let target = Datastore::writable(request.required("datastore")?)?;
        self.edit(request, target, Test::AndSet).await
    }

    async fn edit(
        &self,
        request: &Request<'_>,
        target: Datastore,
        test: Test,
    ) -> Result<Outcome<()>, Error> {
        self.session.check_may_write()?;
        let default = request.text("default-operation").unwrap_or("merge");
        let default = text_element("default-operation", None, default);
        let config = standalone(request.required("config")?, "config", &[]);
        let document = format!("<edit-config xmlns=\"{BASE}\">{default}{config}</edit-config>");
        let empty = self.modules.catalog.device.empty_tree();
        let edit = Edit::from_edit_config(&empty, document.as_bytes())?;
        match (target, test) {
            (Datastore::Candidate, _) => {
                let mut datastores = self.server.datastores.lock().await;
                let mut candidate = datastores.candidate(&self.session).await?;
                candidate.tree.apply(&edit)?;
                match test {
                    Test::AndSet => datastores.set_candidate(&self.session, &candidate)?,
                    Test::Only => candidate.validate()?,
                }
            }
            (_, Test::AndSet) => return self.session.edit(edit).await,
            (_, Test::Only) => {
                judge(&running(&self.session).await?, &edit, Standard::NoWorse)?;
            }
        }
        Ok(Outcome::new(()))
    }

    pub async fn copy_config(&self, request: &Request<'_>) -> Result<Outcome<()>, Error> {
        request.allow(&["target", "source", "with-defaults"])?;
        self.session.check_may_write()?;
        let target = Datastore::writable(request.choice("target")?)?;
        let source = request.choice("source")?;
        let mut datastores = self.server.datastores.lock().await;
        let mut new = match source.name() {
            "config" => self.inline_config(source)?,
            _ => match Datastore::writable(source)? {
                same if same == target => {
                    return Err(bad_value("source", "another datastore than the target"));
                }
                Datastore::Candidate => datastores.candidate(&self.session).await?.tree,
                _ => running(&self.session).await?,
            },
        };
        if let Some(defaults) = defaults_of(request)? {
            new = new.with_defaults(defaults)?.view(Content::Config)?;
        }
        if target == Datastore::Candidate {
            datastores.replace_candidate(&self.session, new).await?;
            return Ok(Outcome::new(()));
        }
        let turn = self.session.turn().await?;
        turn.edit(running(&self.session).await?.diff(&new)?).await
    }

    pub async fn validate(&self, request: &Request<'_>) -> Result<(), Error> {
        request.allow(&["source"])?;
        // Errors may tell about secrets, and a configuration without its secrets may not be valid.
        self.session.check_may_write()?;
        let source = request.choice("source")?;
        let config = match source.name() {
            "config" => self.inline_config(source)?,
            _ => match Datastore::named_by(source)? {
                Datastore::Candidate => {
                    let datastores = self.server.datastores.lock().await;
                    return datastores.candidate(&self.session).await?.validate();
                }
                Datastore::Running | Datastore::Intended => running(&self.session).await?,
                Datastore::Operational => return Err(bad_value("source", "a configuration")),
            },
        };
        Ok(config.validate(Content::Config)?)
    }

    fn inline_config(&self, config: &Outline<'_>) -> Result<DataTree, Error> {
        let schema = self.modules.catalog.device.schema();
        let document = standalone(config, "config", &[]);
        let decoded = Decoder::new(Format::Xml).decode_tree(schema, document.as_bytes())?;
        Ok(decoded.value)
    }
}
