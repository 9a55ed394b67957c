//! Ports, timers, serial ports, I2C and power states, seen from the pins.

pub mod breakpoint;
pub mod clock_output;
mod eeprom_model;
mod empty_socket;
pub mod i2c;
mod i2c_faults;
pub mod interrupt_pins;
mod models;
mod options;
pub mod ports;
pub mod power;
mod power_up;
pub mod probe;
pub mod timer2;
pub mod timers;
mod uart_model;
pub mod usart;
mod usart_rates;

use softfx2::testbench::{Bench, Pin};

use crate::support::puppet::Puppet;
pub use crate::usb::micros;

/// Core clocks in an instruction cycle at 48 MHz, where a [`Puppet`] starts.
const CYCLE: u64 = 5;

/// CPUCS for 12, 24 and 48 MHz, each with the core clocks in an instruction cycle.
const SPEEDS: [(u8, u64); 3] = [(0x00, 20), (0x08, 10), (0x10, CYCLE)];

fn chip() -> Puppet {
    Puppet::start()
}

/// Whether `time` is `clocks` periods of CLKOUT, to the nearest of the five steps of a `cycle`.
fn lasts(time: u64, clocks: u64, cycle: u64) -> bool {
    (4 * time).abs_diff(clocks * cycle) <= 2 * cycle / 5
}

/// Lines that take `cycles` instruction cycles.
fn nops(cycles: usize) -> String {
    "nop\n".repeat(cycles)
}

/// Puts `pin` at `level` for `clocks`, and then at the other level for as long.
fn pulse(bench: &mut Bench, pin: Pin, level: bool, clocks: u64) {
    for level in [level, !level] {
        bench.set(pin, level).unwrap();
        bench.run_clocks(clocks).unwrap();
    }
}
