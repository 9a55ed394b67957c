//! What a board file holds.

mod schema;
mod values;

pub use schema::{
    Active, Board, ClockSource, Connector, Oscillator, Phy, PhyTiming, Pull, Regulators,
};
pub use values::{IoStandard, Pin};
