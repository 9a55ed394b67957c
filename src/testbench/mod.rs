//! A simulated chip on a simulated USB port.
//!
#![doc = include_str!("../../docs/testbench.md")]
#![warn(missing_docs)]

mod bench;
mod capture;
mod circuit;
pub(crate) mod debug;
#[doc(hidden)]
pub mod engine;
mod host;
mod logic;
mod model;
pub mod models;
mod packet;
#[doc(hidden)]
pub mod phy;
mod pins;
mod time;
mod warning;
mod wave;

pub(crate) use bench::LimitReached;
pub use bench::{Bench, Builder};
pub use engine::EngineKind;
pub use host::{
    Completion, Device, Endpoint, Event, Exchange, Host, Request, Setup, Status, Timers,
    TransferId, TransferType,
};
pub use model::{Handle, Needs, PinModel, Pins};
pub use packet::{Packet, Pid, Reply, Speed};
pub use pins::{Bus, Levels, Pin};
pub use time::ExternalClock;
pub use warning::Warning;
pub(crate) use wave::WaveOptions;
