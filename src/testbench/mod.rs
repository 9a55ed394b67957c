//! A simulated chip on a simulated USB port.
//!
//! A [`Bench`] is the chip on one of two engines, a strict ULPI PHY, a USB 2.0 [`Host`] and any
//! number of [`PinModel`]s. All of them see only the chip's pins.
//!
//! ```
//! use softfx2::{firmware::Firmware, testbench::Bench};
//!
//! let mut bench = Bench::new()?;
//! let device = bench.boot(&Firmware::example())?;
//! assert_eq!(device.product.as_deref(), Some("EP1 echo"));
//! bench.bulk_out(1, b"hello")?;
//! assert_eq!(bench.bulk_in(1, 64)?, b"hello");
//! # anyhow::Ok(())
//! ```

#![warn(missing_docs)]

mod bench;
mod capture;
mod circuit;
#[doc(hidden)]
pub mod engine;
mod host;
mod model;
pub mod models;
mod packet;
#[doc(hidden)]
pub mod phy;
mod pins;
mod time;
mod wave;

pub use bench::{Bench, Builder};
pub use engine::EngineKind;
pub use host::{
    Completion, Device, Endpoint, Event, Exchange, Host, Request, Setup, Status, Timers,
    TransferId, TransferType,
};
pub use model::{Handle, PinModel, Pins};
pub use packet::{Packet, Pid, Reply, Speed};
pub use pins::{Bus, Levels, Pin};
pub use time::ExternalClock;
