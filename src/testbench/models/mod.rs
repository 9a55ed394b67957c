//! Ready-made things to put on the chip's pins.

mod closure;
mod counter;
mod eeprom;
mod fifo_loopback;
mod i2c_registers;
mod i2c_target;
mod ram;
mod shift_register;
mod sram;
mod uart;
mod wiring;

use anyhow::{Context, Result, bail, ensure};

use super::PinModel;
pub use closure::Closure;
pub use counter::Counter;
pub use eeprom::{Eeprom, EepromPart};
pub use fifo_loopback::FifoLoopback;
pub use i2c_registers::I2cRegisters;
pub use ram::Ram;
pub use shift_register::ShiftRegister;
pub use sram::Sram;
pub use uart::Uart;
pub use wiring::{Jumper, Level};

/// Makes a model from what follows the colon in its description.
type Constructor = fn(&str) -> Result<Box<dyn PinModel>>;

/// The models that have a name: an example of each one's description, and its constructor.
const NAMED: &[(&str, Constructor)] = &[
    ("counter", |_| Ok(Box::new(Counter::default()))),
    ("fifo-loopback", |_| Ok(Box::new(FifoLoopback::default()))),
    ("sram", |_| Ok(Box::new(Sram::default()))),
    ("ram", |_| Ok(Box::new(Ram::default()))),
    ("i2c:0x48,0F=33", |setting| Ok(Box::new(setting.parse::<I2cRegisters>()?))),
    ("spi:SCK=PA0,MOSI=PA1,MISO=PA2,CS=PA3", |pins| Ok(Box::new(pins.parse::<ShiftRegister>()?))),
    ("jumper:PC0=PC1", |pins| Ok(Box::new(pins.parse::<Jumper>()?))),
    ("level:PA3=0", |setting| Ok(Box::new(setting.parse::<Level>()?))),
];

/// The model that `--attach` makes of `description`, such as `level:PA3=0`.
///
/// # Errors
///
/// If there is no such model, or its argument is wrong.
pub fn from_description(description: &str) -> Result<Box<dyn PinModel>> {
    let (name, argument) = split(description);
    let Some((example, construct)) = NAMED.iter().find(|(example, _)| split(example).0 == name)
    else {
        bail!("no pin model is called `{name}`; there are {}", examples());
    };
    ensure!(argument.is_empty() || example.contains(':'), "`{name}` takes no argument");
    construct(argument).with_context(|| format!("`{description}` should be like `{example}`"))
}

/// A description of each named model, as a list for people.
pub(crate) fn examples() -> String {
    NAMED.iter().map(|(example, _)| *example).collect::<Vec<_>>().join("; ")
}

fn split(description: &str) -> (&str, &str) {
    description.split_once(':').unwrap_or((description, ""))
}
