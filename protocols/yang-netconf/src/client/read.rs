//! Reading data.

use yang_device::{Device, Error, Model, Read};
use yang_runtime::__private::{subtree_filter, text_element};
use yang_runtime::schema::{NodeId, NodeKind, Selector};
use yang_runtime::{Content, DataTree, Format, InstanceIdentifier, Outcome, Schema, Tree};

use super::Connection;
use super::netconfd;
use super::remote::{Remote, Target};
use super::session::{Session, expect_child};
use crate::names::{DATASTORES, NMDA, WITH_DEFAULTS};

impl Connection {
    pub(super) async fn read_data(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        let model = self.model().await?;
        let filter = filter_for(&self.session().await?, model.schema(), read.paths())?;
        let filter = filter.as_deref();
        let request = |session: &Session| match read.content() {
            Content::Config => get_config(session, Target::Running, filter),
            Content::State if has_get_data(session) => get_state(filter),
            _ => format!("<get>{}</get>", parameters(session, filter)),
        };
        decode(&self.remote, &model, &self.ask(request).await?)
    }
}

/// All of a datastore, through this very session, which may hold its lock.
pub async fn read_config(
    session: &Session,
    model: &Model,
    source: Target,
) -> Result<Outcome<DataTree>, Error> {
    let reply = session.request(&get_config(session, source, None)).await;
    let reply = reply.map_err(|it| it.of_harmless_request(session.remote()))?;
    decode(session.remote(), model, &reply)
}

/// RFC 8526 2 has a server say so by the version of its library.
fn has_get_data(session: &Session) -> bool {
    session.hello().has("yang-library:1.1")
}

fn get_config(session: &Session, source: Target, filter: Option<&str>) -> String {
    let parameters = parameters(session, filter);
    format!("<get-config><source>{source}</source>{parameters}</get-config>")
}

fn get_state(filter: Option<&str>) -> String {
    let filter = filter.map(|it| format!("<subtree-filter>{it}</subtree-filter>"));
    format!(
        "<get-data xmlns=\"{NMDA}\"><datastore xmlns:ds=\"{DATASTORES}\">ds:operational</datastore>\
         {}<config-filter>false</config-filter></get-data>",
        filter.unwrap_or_default()
    )
}

/// The filter, and what makes the device report only the values that are set.
fn parameters(session: &Session, filter: Option<&str>) -> String {
    let filter = filter.map(|it| format!("<filter type=\"subtree\">{it}</filter>"));
    let mut parameters = filter.unwrap_or_default();
    let hello = session.hello();
    let other_modes = hello.parameter("with-defaults:1.0", "also-supported");
    if other_modes.is_some_and(|modes| modes.split(',').any(|mode| mode == "explicit")) {
        parameters += &text_element("with-defaults", Some(WITH_DEFAULTS), "explicit");
    }
    parameters
}

fn decode(remote: &Remote, model: &Model, reply: &[u8]) -> Result<Outcome<DataTree>, Error> {
    let decoder = remote.settings.decoder(Format::Xml);
    let decoded = decoder.decode_tree(model.schema(), reply);
    let outcome = remote.settings.accept(remote, decoded)?;
    // Any other reply must not pass for an empty datastore.
    if outcome.value.as_node().children().next().is_none() {
        expect_child(remote, reply, &["data"])?;
    }
    Ok(outcome)
}

/// A subtree filter that selects at least `paths`. `None` for the whole datastore.
fn filter_for(
    session: &Session,
    schema: &Schema,
    paths: &[InstanceIdentifier],
) -> Result<Option<String>, Error> {
    if paths.is_empty() {
        return Ok(None);
    }
    let widened = paths.iter().map(|path| widen(session, schema, path));
    let mut paths = widened.collect::<Result<Vec<_>, _>>()?;
    // Devices repeat what a filter selects twice.
    paths.sort();
    paths.dedup_by(|inner, outer| inner.is_within(outer));
    Ok(Some(subtree_filter(schema, &paths)?))
}

/// The nearest path at or above `path` that a subtree filter can say to this device.
fn widen(
    session: &Session,
    schema: &Schema,
    path: &InstanceIdentifier,
) -> Result<InstanceIdentifier, Error> {
    let nodes = schema.path_nodes(NodeId::ROOT, path);
    let unknown = || Error::new("unknown-element", format_args!("the model has no {path}"));
    let mut steps = Vec::new();
    for (node, step) in nodes.ok_or_else(unknown)?.into_iter().zip(path.steps()) {
        if schema.is_key(node) {
            break;
        }
        // A content match ignores the blanks around its text, and one with no text is none.
        let names_entry = matches!(step.selector, Selector::Keys(_))
            && step.keys().all(|(_, it)| !it.is_empty() && it.trim() == it)
            && (!session.is_netconfd() || netconfd::can_match_keys(step));
        if !names_entry && schema[node].kind != NodeKind::Container {
            steps.push(schema.step(node, Selector::None));
            break;
        }
        steps.push(step.clone());
    }
    Ok(InstanceIdentifier::from_steps(steps))
}
