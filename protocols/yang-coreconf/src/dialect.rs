//! What a URL says about a peer, and what CORECONF needs of a model.

use yang_device::__private::Address;
use yang_device::{Error, Model};
use yang_runtime::{Encoder, Format};

use crate::coap::Block;

/// The content format `application/link-format`.
pub const LINKS: u16 = 40;

/// The content format `application/yang-data+cbor; id=sid`.
pub const DATA: u16 = 140;

pub const DISCOVERY: &str = "/.well-known/core";

/// The paths that the draft suggests.
pub const DATASTORE: &str = "/c";
pub const STREAM: &str = "/s";

/// The choices that the two sides must agree on.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub is_secure: bool,
    /// The content format of a sequence of instance-identifiers.
    pub identifiers: u16,
    /// The content format of a sequence of identifiers with values.
    pub instances: u16,
    pub stand_ins: bool,
    pub block_size: usize,
}

impl Dialect {
    pub fn of_url(url: &str) -> Result<(Address, Self), Error> {
        let options = [
            "stand-ins",
            "identifiers-format",
            "instances-format",
            "block-size",
        ];
        let address = Address::parse(url, &[("coaps", 5684), ("coap", 5683)], &options)?;
        let dialect = Self {
            is_secure: address.scheme == "coaps",
            identifiers: address.option("identifiers-format")?.unwrap_or(141),
            instances: address.option("instances-format")?.unwrap_or(142),
            stand_ins: address.option("stand-ins")?.unwrap_or(false),
            block_size: address.option("block-size")?.unwrap_or(Block::LARGEST),
        };
        let sizes = Block::SMALLEST..=Block::LARGEST;
        let why = if !dialect.block_size.is_power_of_two() || !sizes.contains(&dialect.block_size) {
            "block-size must be a power of two from 16 to 1024"
        } else if dialect.instances == DATA {
            "instances-format cannot be 140, which is that of a whole datastore"
        } else {
            return Ok((address, dialect));
        };
        Err(Error::setup(format_args!("{address}: {why}")))
    }

    pub fn encoder(&self) -> Encoder {
        Encoder::new(Format::CborSid).stand_ins(self.stand_ins)
    }
}

pub fn check_has_sids(address: &Address, model: &Model) -> Result<(), Error> {
    if !model.schema().sids().is_empty() {
        return Ok(());
    }
    Err(Error::setup(format_args!(
        "{address}: CORECONF names nodes by their SIDs, and the model has no SID files. Take those \
         that are published with the modules, or make one for each module with `yang sid generate \
         -p DIR --range 60000:1000 MODULE -o MODULE.sid`; then load each with `--sid FILE`, or in \
         Rust with `Config::sid_file`"
    )))
}
