//! One register for each of the four endpoints.

use super::command::{Command, EndpointRegister};
use crate::cells::kernel::*;
use crate::chip::options::ChipOptions;
use crate::chip::registers::reg;

/// Holds four registers such as EP2CFG to EP8CFG, with the bits and reset values of the register
/// table (TRM 15.6).
#[derive(LogicBlock, Default)]
pub struct RegisterSet {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's access.
    pub command: Signal<In, Command>,
    /// The register bus's data.
    pub data: Signal<In, Bits<8>>,
    /// For each bit of the register, that bit of all four endpoints.
    pub columns: [Signal<Out, Bits<4>>; 8],
    /// The endpoint for `selected`, from any clock domain.
    pub selection: Signal<In, Bits<2>>,
    /// Follows `selection` combinationally.
    pub selected: Signal<Out, Bits<8>>,

    register: Parameter<EndpointRegister>,
    writable: [Parameter<Bits<8>>; 4],
    at_reset: [Parameter<Bits<8>>; 4],
    stored: [DFF<Bits<8>>; 4],

    values: [Signal<Local, Bits<8>>; 4],
}

impl RegisterSet {
    pub fn new(register: EndpointRegister, options: &ChipOptions) -> Self {
        let rows = register.addresses().map(reg::at);
        Self {
            register: Parameter::new(register),
            writable: rows.map(|row| Parameter::new(options.writable_bits(row).to_bits())),
            at_reset: rows.map(|row| Parameter::new(row.reset.to_bits())),
            ..Self::default()
        }
    }
}

impl Logic for RegisterSet {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..4 {
            self.stored[i].clock.next = self.clock.val();
            self.stored[i].d.next = self.stored[i].q.val();
            if self.reset.val() {
                self.stored[i].d.next = self.at_reset[i].val();
            } else if self.command.val().write
                && self.command.val().register == self.register.val()
                && self.command.val().endpoint.index() == i
            {
                self.stored[i].d.next = self.data.val();
            }
            self.values[i].next = (self.stored[i].q.val() & self.writable[i].val())
                | (self.at_reset[i].val() & !self.writable[i].val());
        }
        for i in 0..8 {
            self.columns[i].next = bits::<4>(0)
                .replace_bit(0, self.values[0].val().get_bit(i))
                .replace_bit(1, self.values[1].val().get_bit(i))
                .replace_bit(2, self.values[2].val().get_bit(i))
                .replace_bit(3, self.values[3].val().get_bit(i));
        }
        match self.selection.val().index() {
            0 => self.selected.next = self.values[0].val(),
            1 => self.selected.next = self.values[1].val(),
            2 => self.selected.next = self.values[2].val(),
            _ => self.selected.next = self.values[3].val(),
        }
    }
}
