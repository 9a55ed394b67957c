//! The PID sequence of an isochronous endpoint.

use super::receiver::pid;
use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};

/// Counts one endpoint's packets through a microframe (USB 2.0, 5.9.2), and holds its
/// EPxISOINPKTS.
#[derive(LogicBlock, Default)]
pub struct IsochronousSequence {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The bus's speed.
    pub high_speed: Signal<In, Bit>,
    /// A real or a synthesized SOF.
    pub sof: Signal<In, Bit>,
    /// The packets that were ready at the token, up to 3.
    pub committed: Signal<In, Bits<2>>,
    /// 0, 1 or 2: the DATAx to send.
    pub number: Signal<Out, Bits<2>>,
    /// One clock, as an IN packet is begun.
    pub sent: Signal<In, Bit>,
    /// One clock, as an OUT packet has arrived intact.
    pub received: Signal<In, Bit>,
    /// Its PID.
    pub received_pid: Signal<In, Bits<4>>,
    /// An OUT packet is missing or out of sequence.
    pub broken: Signal<Out, Bit>,

    aadj: DFF<Bit>,
    inppf: DFF<Bits<2>>,
    /// IN: the packets still due after the first.
    to_send: DFF<Bits<2>>,
    /// OUT: the MDATA packets so far.
    so_far: DFF<Bits<2>>,

    address: Parameter<Bits<16>>,
    high_bandwidth: Parameter<Bit>,
    due: Signal<Local, Bits<2>>,
}

impl IsochronousSequence {
    /// The sequence for EP2, EP4, EP6 or EP8, as `index` is 0 to 3.
    pub fn new(index: usize) -> Self {
        let register = reg::at(reg::EP2ISOINPKTS + index);
        Self {
            address: Parameter::new(register.address.to_bits()),
            high_bandwidth: Parameter::new(register.bits_with(b'b') & 0x03 != 0),
            ..Self::default()
        }
    }
}

impl Logic for IsochronousSequence {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, aadj, inppf, to_send, so_far);
        if self.to_send.q.val().any() {
            self.due.next = self.to_send.q.val();
        } else if self.aadj.q.val() && self.committed.val() < self.inppf.q.val() {
            self.due.next = self.committed.val();
        } else {
            self.due.next = self.inppf.q.val();
        }
        // The PID tells how many packets are still to come in this microframe.
        self.number.next = 0.into();
        if self.due.val().any() && self.high_speed.val() && self.high_bandwidth.val() {
            self.number.next = self.due.val() - 1;
        }
        if self.sent.val() {
            self.to_send.d.next = self.number.val();
        }

        self.broken.next = self.sof.val() && self.so_far.q.val().any();
        if self.received.val() {
            self.so_far.d.next = 0.into();
            match self.received_pid.val().index() {
                pid::DATA0 => self.broken.next = self.so_far.q.val() != 0,
                pid::DATA1 => self.broken.next = self.so_far.q.val() != 1,
                pid::DATA2 => self.broken.next = self.so_far.q.val() != 2,
                _ => {
                    self.broken.next = self.so_far.q.val() == 2;
                    if self.so_far.q.val() != 2 {
                        self.so_far.d.next = self.so_far.q.val() + 1;
                    }
                }
            }
        }
        if self.sof.val() || self.reset.val() {
            self.to_send.d.next = 0.into();
            self.so_far.d.next = 0.into();
        }

        if self.bus.val().write && self.bus.val().address == self.address.val() {
            self.aadj.d.next = self.bus.val().data.get_bit(reg::EP2ISOINPKTS::AADJ);
            self.inppf.d.next = self.bus.val().data.get_bits::<2>(reg::EP2ISOINPKTS::INPPF);
        }
        if self.reset.val() {
            self.aadj.d.next = false;
            self.inppf.d.next = 1.into();
        }
    }
}
