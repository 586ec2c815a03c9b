//! The devices behind the proxy, and their models.

use std::collections::HashMap;

use tokio::sync::Semaphore;
use yang_device::{
    AnyDevice, Composite, Datastore, Device, Error, ErrorKind, Model, Options, ServiceBuilder,
};
use yang_proxy::__private::connect;

use crate::config::{Config, DeviceConfig, ModelConfig};
use crate::monitored::Monitored;

/// The connections to the devices, each with the name of its device.
pub struct Connections(Vec<(AnyDevice, Option<String>)>);

impl Connections {
    /// Connects and fetches the models before a client waits for that, and shows a wrong login at once.
    pub fn greet_in_background(self) {
        for (device, name) in self.0 {
            tokio::spawn(greet(device, name));
        }
    }
}

/// Adds every device of `config` to `service`.
pub async fn add_all(
    config: &Config,
    mut service: ServiceBuilder,
) -> Result<(ServiceBuilder, Connections), Error> {
    let mut back_ends = BackEnds::new(config);
    let (parts, whole): (Vec<_>, Vec<_>) = config.devices.iter().partition(|it| it.owns.is_some());
    let unnamed = whole.iter().filter(|device| device.name.is_none()).count();
    if unnamed + usize::from(!parts.is_empty()) > 1 {
        return Err(Error::setup(
            "a [[device]] with no name cannot be beside another such, or beside devices that are joined",
        ));
    }
    if !parts.is_empty() {
        service = service.device(back_ends.join(&parts).await?);
    }
    for device in whole {
        let model = back_ends.given_model(device)?;
        let opened = back_ends
            .open(device, model)
            .map_err(|it| about(device, &it))?;
        service = match &device.name {
            Some(name) => service.named_device(name, opened),
            None => service.device(opened),
        };
    }
    Ok((service, back_ends.connections))
}

struct BackEnds<'a> {
    config: &'a Config,
    /// What all connections start from. They share the schemas that they fetch through it.
    options: Options,
    /// Devices with the same table share one schema.
    models: HashMap<&'a ModelConfig, Option<Model>>,
    connections: Connections,
}

impl<'a> BackEnds<'a> {
    fn new(config: &'a Config) -> Self {
        let options = Options::new().lenient(!config.server.strict);
        let cache = config.server.in_state_dir("cache");
        Self {
            config,
            options: cache.into_iter().fold(options, Options::cache_dir),
            models: HashMap::new(),
            connections: Connections(Vec::new()),
        }
    }

    fn model_config(&self, device: &'a DeviceConfig) -> &'a ModelConfig {
        device.model.as_ref().unwrap_or(&self.config.model)
    }

    /// The model of a device, unless it is to come from the device.
    fn given_model(&mut self, device: &'a DeviceConfig) -> Result<Option<Model>, Error> {
        self.load(self.model_config(device))
    }

    fn load(&mut self, config: &'a ModelConfig) -> Result<Option<Model>, Error> {
        if let Some(model) = self.models.get(config) {
            return Ok(model.clone());
        }
        let model = config.to_build()?.as_ref().map(Model::load).transpose()?;
        Ok(self.models.entry(config).or_insert(model).clone())
    }

    fn open(&mut self, device: &'a DeviceConfig, model: Option<Model>) -> Result<AnyDevice, Error> {
        if device.is_simulated() {
            return self.simulate(device, model);
        }
        let connection = Monitored::new(self.connect(device, model)?, device.name.clone());
        let connection = AnyDevice::new(connection);
        self.connections
            .0
            .push((connection.clone(), device.name.clone()));
        Ok(connection)
    }

    fn simulate(&self, device: &DeviceConfig, model: Option<Model>) -> Result<AnyDevice, Error> {
        let no_model = "a simulated device needs a model; name its modules with -m";
        let model = model.ok_or_else(|| Error::setup(no_model))?;
        let datastore = match device.url.strip_prefix("file:") {
            Some("") => return Err(Error::setup("file: needs a path, such as file:config.json")),
            Some(path) => Datastore::open(model, path.strip_prefix("//").unwrap_or(path))?,
            None => Datastore::new(model),
        };
        // The references of a part may lead to other parts, so only the whole can be validated.
        let validates = device.owns.is_none() && !self.config.server.no_validate;
        Ok(AnyDevice::new(datastore.validate(validates)))
    }

    fn connect(&self, device: &'a DeviceConfig, model: Option<Model>) -> Result<AnyDevice, Error> {
        let files = self.model_config(device);
        let mut options = self.options.clone();
        options = files.path.iter().fold(options, Options::search_dir);
        options = files.sid.iter().fold(options, Options::sid_file);
        options = model.into_iter().fold(options, Options::model);
        let login = device.login.as_ref().unwrap_or(&self.config.login);
        connect(&device.url, &login.apply(options)?)
    }

    async fn join(&mut self, parts: &[&'a DeviceConfig]) -> Result<Composite, Error> {
        let model = match self.load(&self.config.model)? {
            Some(model) => model,
            None => self.joined_model(parts).await?,
        };
        let mut composite = Composite::builder(model.clone());
        for &part in parts {
            let no_name = || Error::setup("a [[device]] that has \"owns\" needs a name");
            let name = part.name.as_ref().ok_or_else(no_name)?;
            let device = self
                .open(part, Some(model.clone()))
                .map_err(|it| about(part, &it))?;
            composite = composite.device(name, device, part.owns.iter().flatten());
        }
        composite
            .safeguards(self.config.server.safeguards())
            .build()
    }

    /// The modules of all of `parts`: those that are given, or else those of the device or the cache.
    async fn joined_model(&mut self, parts: &[&'a DeviceConfig]) -> Result<Model, Error> {
        let mut models = Vec::new();
        let mut sid_files = self.config.model.sid.clone();
        for &part in parts {
            let fetch = async |this: &Self| match part.is_simulated() {
                true => this.simulate(part, None)?.model().await,
                false => this.connect(part, None)?.model().await,
            };
            models.push(match self.given_model(part)? {
                Some(model) => model,
                None => fetch(self).await.map_err(|it| about(part, &it))?,
            });
            sid_files.extend(part.model.iter().flat_map(|model| model.sid.clone()));
        }
        sid_files.sort();
        sid_files.dedup();
        Model::join(&models, &sid_files)
    }
}

async fn greet(device: AnyDevice, name: Option<String>) {
    // Each holds its device's whole library while it waits for the model, so only a few go at once.
    static TURNS: Semaphore = Semaphore::const_new(8);
    let _turn = TURNS.acquire().await;
    let greeting = async {
        device.model().await?;
        device.abilities().await
    };
    // `Monitored` has logged a device that is unreachable.
    if let Err(error) = greeting.await
        && error.kind() != ErrorKind::Unreachable
    {
        tracing::warn!(device = name, "the device is not ready: {error}");
    }
}

fn about(device: &DeviceConfig, error: &Error) -> Error {
    match &device.name {
        Some(name) => Error::setup(format_args!("device {name}: {error}")),
        None => error.clone(),
    }
}
