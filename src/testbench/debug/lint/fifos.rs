//! The rules for EP2 to EP8.

use super::events::{Access, Closing, Event, OutPacket};
use super::has;
use super::registers::{Registers, SLAVE_FIFO};
use crate::chip::registers::reg::{self, EP2CFG, EP2FIFOCFG};
use crate::testbench::debug::Scene;

/// Each array is for EP2, EP4, EP6 and EP8.
#[derive(Default)]
pub struct Rules {
    /// From FIFORESET = 0x80 to FIFORESET = 0. The manual's sequence has bit 7 clear in between.
    naks_all: bool,
    /// The silicon would have a buffer for an OUT packet.
    is_armed: [bool; 4],
    has_had_ep2_packet: bool,
    latest_closing: Option<Closing>,
}

/// The index of an endpoint's number.
fn fifo(endpoint: u8) -> Option<usize> {
    [2, 4, 6, 8].iter().position(|&number| number == endpoint & 0xF)
}

fn number(fifo: usize) -> usize {
    2 * fifo + 2
}

fn is_in(fifo: usize, registers: &Registers) -> bool {
    registers.has(EP2CFG + fifo, EP2CFG::DIR)
}

fn is_automatic(fifo: usize, registers: &Registers) -> bool {
    let bit = if is_in(fifo, registers) { EP2FIFOCFG::AUTOIN } else { EP2FIFOCFG::AUTOOUT };
    registers.has(EP2FIFOCFG + fifo, bit)
}

impl Rules {
    pub fn check(&mut self, event: Event, registers: &Registers, scene: &mut Scene) {
        match event {
            Event::Access(access) if access.is_write => self.write(access, registers, scene),
            Event::OutPacket(packet) => self.out_packet(packet, registers, scene),
            Event::Closing(closing) => self.closing(closing, registers, scene),
            _ => {}
        }
    }

    pub fn finish(&self, registers: &Registers, scene: &mut Scene) {
        (0..4).for_each(|fifo| self.check_armed(fifo, registers, scene));
    }

    fn write(
        &mut self,
        Access { address, data, .. }: Access,
        registers: &Registers,
        scene: &mut Scene,
    ) {
        let armed = match usize::from(address) {
            reg::FIFORESET => return self.reset(data, registers, scene),
            reg::OUTPKTEND => fifo(data),
            address @ (reg::EP2BCL | reg::EP4BCL | reg::EP6BCL | reg::EP8BCL) => {
                Some((address - reg::EP2BCL) / (reg::EP4BCL - reg::EP2BCL))
            }
            address @ EP2FIFOCFG..=reg::EP8FIFOCFG => {
                let rises =
                    has(data, EP2FIFOCFG::AUTOOUT) && !registers.has(address, EP2FIFOCFG::AUTOOUT);
                (rises && !registers.has(reg::REVCTL, reg::REVCTL::DYN_OUT))
                    .then(|| address - EP2FIFOCFG)
            }
            _ => None,
        };
        armed.into_iter().for_each(|fifo| self.is_armed[fifo] = true);
    }

    fn reset(&mut self, data: u8, registers: &Registers, scene: &mut Scene) {
        let sets_nak_all = has(data, reg::FIFORESET::NAKALL);
        let Some(fifo) = fifo(data) else {
            self.naks_all = sets_nak_all;
            return;
        };
        let endpoint = number(fifo);
        if !self.naks_all && !sets_nak_all {
            scene.lint(
                "fiforeset-nakall",
                format_args!("EP{endpoint} is reset without NAKALL; write FIFORESET = 0x80 first"),
            );
        }
        if is_automatic(fifo, registers) {
            scene.lint(
                "fiforeset-auto",
                format_args!("EP{endpoint} is reset in auto mode, where the silicon ignores that"),
            );
        } else {
            self.is_armed[fifo] = false;
        }
    }

    fn check_armed(&self, fifo: usize, registers: &Registers, scene: &mut Scene) {
        let is_out = registers.has(EP2CFG + fifo, EP2CFG::VALID) && !is_in(fifo, registers);
        if is_out && is_automatic(fifo, registers) && !self.is_armed[fifo] {
            scene.lint_at(
                registers.writer(EP2FIFOCFG + fifo),
                "autoout-unarmed",
                format_args!(
                    "with REVCTL.DYN_OUT set, AUTOOUT does not arm EP{} on the silicon; skip each \
                     buffer with OUTPKTEND",
                    number(fifo)
                ),
            );
        }
    }

    fn out_packet(&mut self, packet: OutPacket, registers: &Registers, scene: &mut Scene) {
        let Some(fifo) = fifo(packet.endpoint) else { return };
        self.check_armed(fifo, registers, scene);
        let is_first_on_ep2 = fifo == 0 && !std::mem::replace(&mut self.has_had_ep2_packet, true);
        if is_first_on_ep2
            && (1..=2).contains(&packet.length)
            && registers.interface_mode() == SLAVE_FIFO
            && registers.has(reg::IFCONFIG, reg::IFCONFIG::ASYNC)
            && registers.has(EP2FIFOCFG, EP2FIFOCFG::WORDWIDE)
        {
            scene.lint_at(
                registers.writer(reg::IFCONFIG),
                "ep2-erratum",
                "EP2's first packet is a single word, which in this asynchronous 16-bit mode can \
                 leave the silicon's empty flag wrong",
            );
        }
    }

    fn closing(&mut self, closing: Closing, registers: &Registers, scene: &mut Scene) {
        let fifo = usize::from(closing.fifo);
        let follows_commit = self.latest_closing.replace(closing).is_some_and(|earlier| {
            earlier.stamp + 1 == closing.stamp && earlier.fifo == closing.fifo && !earlier.by_pktend
        });
        let is_one_word = closing.by_pktend && closing.moves && !closing.has_begun;
        if follows_commit && is_one_word && is_automatic(fifo, registers) {
            scene.lint_at(
                registers.writer(EP2FIFOCFG + fifo),
                "one-word-packet",
                format_args!(
                    "the master ends a one-word packet on EP{} in the clock after an automatic \
                     commit, and the silicon would not send it",
                    number(fifo)
                ),
            );
        }
    }
}
