//! The I2C controller.

mod master;

use master::I2cMaster;
pub use master::{I2cOrders, I2cStatus, quarter};

use crate::cells::kernel::*;
use crate::chip::boot_result::BootResult;
use crate::chip::registers::{RegisterBus, reg};

/// Lends the master to the boot loader, then gives it to firmware as I2CS, I2DAT and I2CTL (TRM
/// 13.4.2).
#[derive(LogicBlock, Default)]
pub struct I2c {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// What the boot loader has found.
    pub boot: Signal<In, BootResult>,
    /// The boot loader asks for this before and after its work.
    pub reset: Signal<In, Bit>,
    /// Obeyed until `boot.finished`.
    pub boot_orders: Signal<In, I2cOrders>,
    /// For the boot loader.
    pub status: Signal<Out, I2cStatus>,
    /// Sets EXIF.I2CINT.
    pub interrupt: Signal<Out, Bit>,
    /// The pin, unsynchronised.
    pub scl_in: Signal<In, Bit>,
    /// Likewise.
    pub sda_in: Signal<In, Bit>,
    /// Pull SCL low. From a flip-flop.
    pub scl_low: Signal<Out, Bit>,
    /// Pull SDA low. Likewise.
    pub sda_low: Signal<Out, Bit>,

    i2ctl: DFF<Bits<2>>,
    was_done: DFF<Bit>,
    was_stopping: DFF<Bit>,
    master: I2cMaster,
    at_data: Signal<Local, Bit>,
}

impl Logic for I2c {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, i2ctl, was_done, was_stopping);
        clock!(self, clock, master);
        self.status.next = self.master.status.val();
        self.was_done.d.next = self.status.val().done;
        self.was_stopping.d.next = self.status.val().stop;
        self.interrupt.next = (self.status.val().done && !self.was_done.q.val())
            || (self.was_stopping.q.val()
                && !self.status.val().stop
                && self.i2ctl.q.val().get_bit(reg::I2CTL::STOPIE));

        self.at_data.next = self.bus.val().address.index() == reg::I2DAT;
        if self.boot.val().finished {
            self.master.orders.next.control =
                self.bus.val().write && self.bus.val().address.index() == reg::I2CS;
            self.master.orders.next.start = self.bus.val().data.get_bit(reg::I2CS::START);
            self.master.orders.next.stop = self.bus.val().data.get_bit(reg::I2CS::STOP);
            self.master.orders.next.last = self.bus.val().data.get_bit(reg::I2CS::LASTRD);
            self.master.orders.next.write = self.bus.val().write && self.at_data.val();
            self.master.orders.next.read = self.bus.val().read && self.at_data.val();
            self.master.orders.next.data = self.bus.val().data;
            self.master.orders.next.pulse = false;
            if self.bus.val().write && self.bus.val().address.index() == reg::I2CTL {
                self.i2ctl.d.next = bits_of::<2>(self.bus.val().data);
            }
        } else {
            self.master.orders.next = self.boot_orders.val();
            self.i2ctl.d.next = bits::<2>(0).replace_bit(reg::I2CTL::KHZ400, self.boot.val().fast);
        }

        match self.bus.val().address.index() {
            reg::I2CS => {
                self.answer.next = (bits_to_shift::<8>(self.boot.val().address_bytes) << 3)
                    .replace_bit(reg::I2CS::START, self.status.val().start)
                    .replace_bit(reg::I2CS::STOP, self.status.val().stop)
                    .replace_bit(reg::I2CS::LASTRD, self.status.val().last)
                    .replace_bit(reg::I2CS::BERR, self.status.val().error)
                    .replace_bit(reg::I2CS::ACK, self.status.val().acknowledged)
                    .replace_bit(reg::I2CS::DONE, self.status.val().done);
            }
            reg::I2DAT => self.answer.next = self.status.val().data,
            reg::I2CTL => self.answer.next = bits_of::<8>(self.i2ctl.q.val()),
            _ => self.answer.next = 0.into(),
        }

        self.master.reset.next = self.reset.val();
        self.master.fast.next = self.i2ctl.q.val().get_bit(reg::I2CTL::KHZ400);
        self.master.scl_in.next = self.scl_in.val();
        self.master.sda_in.next = self.sda_in.val();
        self.scl_low.next = self.master.scl_low.val();
        self.sda_low.next = self.master.sda_low.val();
    }
}
