//! The boot loader, which runs once after each RESET#.

mod image;
mod reader;

use image::ImageLoader;
use reader::EepromReader;

use super::boot_result::BootResult;
use super::memory::DirectAccess;
use super::options::{ChipOptions, OptionalPart};
use super::peripherals::{I2cOrders, I2cStatus};
use crate::cells::kernel::*;

constants! {
    /// Bits of an EEPROM's configuration byte.
    pub mod configuration {
        KHZ400 = 0,
        DISCON = 6,
        NO_CHIRP = 7,
    }
}

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] =
    &[configuration::ALL, image::header::ALL, reader::eeprom::ALL];

/// Reads the EEPROM, if there is one, and decides what runs (TRM 3.2, 13.5).
///
/// A C2 image that never releases the CPU counts as no image, and a C0 image's configuration byte
/// does not count while it is erased. So the host can still reach a chip whose image is cut short.
#[derive(LogicBlock, Default)]
pub struct BootLoader {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The EA pin, synchronised.
    pub all_code_external: Signal<In, Bit>,
    /// Resets the I2C controller, before the loader's work and after it.
    pub i2c_reset: Signal<Out, Bit>,
    /// To that controller.
    pub i2c_orders: Signal<Out, I2cOrders>,
    /// From it.
    pub i2c_status: Signal<In, I2cStatus>,
    /// Writes to RAM, until `result.finished`.
    pub direct: Signal<Out, DirectAccess>,
    /// For the rest of the chip.
    pub result: Signal<Out, BootResult>,
    /// One clock, to release the CPU.
    pub run_cpu: Signal<Out, Bit>,

    finished: DFF<Bit>,

    has_built_in_firmware: Parameter<Bit>,
    reader: Part<EepromReader>,
    image: Part<ImageLoader>,
    finishes: Signal<Local, Bit>,
    loaded: Signal<Local, Bit>,
    is_configured: Signal<Local, Bit>,
}

parts!(EepromReader, ImageLoader);

impl BootLoader {
    pub fn new(options: &ChipOptions) -> Self {
        let has_loader = options.has(OptionalPart::Boot);
        Self {
            has_built_in_firmware: Parameter::new(options.firmware.is_some()),
            reader: Part::only_if(has_loader, EepromReader::new()),
            image: Part::only_if(has_loader, ImageLoader::default()),
            ..Self::default()
        }
    }
}

impl Logic for BootLoader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, finished);
        clock!(self, clock, reader, image);
        self.finished.d.next = self.reader.finished.val() && !self.reset.val();
        self.finishes.next = self.reader.finished.val() && !self.finished.q.val();
        self.i2c_reset.next = self.reset.val() || self.finishes.val();
        self.i2c_orders.next = self.reader.orders.val();
        self.direct.next = self.image.direct.val();

        self.loaded.next = self.image.content.val().releases_cpu && self.image.enough.val();
        self.is_configured.next = self.loaded.val()
            || (!self.image.content.val().is_c2 && !self.image.content.val().configuration.all());
        self.result.next.finished = self.finished.q.val();
        self.result.next.ids = self.loaded.val()
            || (self.image.content.val().has_header && !self.image.content.val().is_c2);
        self.result.next.firmware = self.loaded.val()
            || (self.has_built_in_firmware.val() && !self.image.content.val().is_c2)
            || (self.all_code_external.val() && !self.image.content.val().has_header);
        self.result.next.disconnected = self.is_configured.val()
            && self.image.content.val().configuration.get_bit(configuration::DISCON);
        self.result.next.no_chirp = self.is_configured.val()
            && self.image.content.val().configuration.get_bit(configuration::NO_CHIRP);
        self.result.next.fast =
            self.image.content.val().configuration.get_bit(configuration::KHZ400);
        self.result.next.address_bytes = self.reader.address_bytes.val();
        self.run_cpu.next = self.finishes.val() && self.result.val().firmware;

        self.reader.reset.next = self.reset.val();
        self.reader.status.next = self.i2c_status.val();
        self.reader.enough.next = self.image.enough.val();
        self.image.reset.next = self.reset.val();
        self.image.valid.next = self.reader.valid.val();
        self.image.data.next = self.i2c_status.val().data;
    }
}
