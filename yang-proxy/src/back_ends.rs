//! The devices behind the proxy, and their models.

use std::collections::HashMap;

use tokio::sync::Semaphore;
use yang_device::{AnyDevice, Composite, Datastore, Device, Error, Model, Options, ServiceBuilder};
use yang_proxy::__private::connect;

use crate::config::{Config, DeviceConfig, ModelConfig};

/// Adds every device of `config` to `service`.
pub async fn add_all(
    config: &Config,
    mut service: ServiceBuilder,
) -> Result<ServiceBuilder, Error> {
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
    Ok(service)
}

struct BackEnds<'a> {
    config: &'a Config,
    /// What all connections start from. They share the schemas that they fetch through it.
    options: Options,
    /// Devices with the same table share one schema.
    models: HashMap<&'a ModelConfig, Option<Model>>,
}

impl<'a> BackEnds<'a> {
    fn new(config: &'a Config) -> Self {
        let options = Options::new().lenient(!config.server.strict);
        let cache = config.server.in_state_dir("cache");
        Self {
            config,
            options: cache.into_iter().fold(options, Options::cache_dir),
            models: HashMap::new(),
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

    fn open(&self, device: &'a DeviceConfig, model: Option<Model>) -> Result<AnyDevice, Error> {
        let file = device.url.strip_prefix("file:");
        if file.is_none() && device.url != "memory:" {
            let connection = self.connect(device, model)?;
            tokio::spawn(greet(connection.clone(), device.name.clone()));
            return Ok(connection);
        }
        let no_model = "a simulated device needs a model; name its modules with -m";
        let model = model.ok_or_else(|| Error::setup(no_model))?;
        let datastore = match file {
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
            let fetch = async |this: &Self| this.open(part, None)?.model().await;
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

/// Connects and fetches the model before a client waits for that, and shows a wrong login at once.
async fn greet(device: AnyDevice, name: Option<String>) {
    // Each holds its device's whole library while it waits for the model, so only a few go at once.
    static TURNS: Semaphore = Semaphore::const_new(8);
    let _turn = TURNS.acquire().await;
    let greeting = async {
        device.model().await?;
        device.abilities().await
    };
    if let Err(error) = greeting.await {
        tracing::warn!(device = name, "the device is not ready: {error}");
    }
}

fn about(device: &DeviceConfig, error: &Error) -> Error {
    match &device.name {
        Some(name) => Error::setup(format_args!("device {name}: {error}")),
        None => error.clone(),
    }
}
