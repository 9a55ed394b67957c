//! The one table of addresses, bits and reset values, and the two buses that reach the registers.

mod bus;
pub mod reg;
mod requests;
pub mod sfr;
mod table;

pub use bus::{RegisterBus, SfrBus};
pub use requests::RequestRegister;
pub use table::{Field, Kind, Register};
