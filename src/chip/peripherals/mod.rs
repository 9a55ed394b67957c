//! What surrounds the CPU: ports, timers, USARTs, I2C, power control and the breakpoint.

mod breakpoint;
mod clock_output;
mod cpu_control;
mod event_pins;
mod i2c;
mod port;
mod port_strobes;
mod ports;
mod power;
mod standard;
mod timers;
mod usart;

pub use breakpoint::Breakpoint;
pub use clock_output::ClockOutput;
pub use cpu_control::CpuControl;
pub use event_pins::event_pin;
pub use i2c::{I2c, I2cOrders, I2cStatus};
pub use port_strobes::PortStrobes;
pub use ports::Ports;
pub use power::Power;
pub use standard::StandardPeripherals;

use crate::cells::kernel::NamedConstant;

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] =
    &[event_pin::ALL, i2c::quarter::ALL, timers::timer_mode::ALL, usart::serial_mode::ALL];
