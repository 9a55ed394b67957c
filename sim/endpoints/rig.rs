//! The chip and its [`Model`] side by side.
//!
//! Each action of the CPU, the host or the master is done to both. The rig then compares the reply,
//! the pins in every cycle, and all of the endpoint's status registers, so a test asserts far more
//! than it spells out.

use std::time::Duration;

use softfx2::testbench::{Builder, Endpoint, Handle, Pid, Reply, Speed, TransferType};

use super::fifo::{Fifo, INFM1, OEP1};
use super::model::{ENDPOINTS, Model};
use crate::slave_fifo::master::Master;
use crate::support::engine::chip_builder;
use crate::support::puppet::{Puppet, report_of, write_of};
use crate::support::reference::register;

/// IFCONFIG: synchronous slave FIFOs on the internal 48 MHz, which is also on the pin.
pub const SLAVE_48_MHZ: u8 = 0xE3;
/// Longer than news takes from one side to the other, with IFCLK at 5 MHz.
const CROSSING: Duration = Duration::from_micros(4);

pub struct Rig {
    pub chip: Puppet,
    pub model: Model,
    pub master: Handle<Master>,
    /// Counts writes, so that each status register has its turn at being read first.
    turn: usize,
}

impl Rig {
    /// At high speed, with the endpoints as after power-on and the master connected.
    #[track_caller]
    pub fn start() -> Self {
        Self::on(chip_builder())
    }

    #[track_caller]
    pub fn on(builder: Builder) -> Self {
        let mut rig = Self::in_ports_mode(Puppet::on(builder));
        rig.poke("IFCONFIG", SLAVE_48_MHZ);
        rig
    }

    pub fn in_ports_mode(mut chip: Puppet) -> Self {
        let model = Model::at_power_on(chip.host().speed() == Some(Speed::Full));
        let master = chip.attach(Master::default()).unwrap();
        chip.poke("MPAGE", 0xE6);
        Self { chip, model, master, turn: 0 }
    }

    pub fn fifo(&self, endpoint: u8) -> &Fifo {
        self.model.fifo(endpoint)
    }

    /// Writes a register, and reads a status register in the very next instruction.
    #[track_caller]
    pub fn poke(&mut self, name: &str, value: u8) {
        println!("{name} = {value:#04x}");
        self.note_write(name, value);
        let Some(endpoint) = Model::target(name, value).filter(|it| self.fifo(*it).is_valid())
        else {
            return self.chip.poke(name, value);
        };
        let status = self.model.status(endpoint);
        self.turn += 1;
        let (first, expected, mask) = &status[self.turn % status.len()];
        let read =
            if register(first).is_sfr { format!("mov a,{first}") } else { "movx a,@r0".into() };
        let script = format!("mov r0,#low({first})\n{}{read}\nreport", write_of(name, value));
        let found = self.chip.run(&script)[0] & mask;
        // An early flag is a copy of the interface's, which takes some of its clocks to follow.
        if self.fifo(endpoint).has(INFM1 | OEP1) {
            self.pause();
        }
        let may_lag = self.fifo(endpoint).has(INFM1 | OEP1) && first.ends_with("FIFOFLGS");
        assert!(
            may_lag || found == *expected,
            "{first} is {found:#04x} at once, not {expected:#04x}"
        );
        self.check(endpoint);
    }

    /// Several writes in a row. The comparison comes only after the last.
    #[track_caller]
    pub fn poke_all(&mut self, writes: &[(&str, u8)]) {
        println!("{writes:02x?}");
        for (name, value) in writes {
            self.note_write(name, *value);
        }
        self.chip.poke_all(writes);
        self.pause();
        self.check_all();
    }

    /// [`Rig::poke`] of the register EPx`suffix`.
    #[track_caller]
    pub fn set(&mut self, endpoint: u8, suffix: &str, value: u8) {
        self.poke(&format!("EP{endpoint}{suffix}"), value);
    }

    /// Sets EPx`suffix`H, then EPx`suffix`L.
    #[track_caller]
    pub fn set_pair(&mut self, endpoint: u8, suffix: &str, value: usize) {
        self.set(endpoint, &format!("{suffix}H"), (value >> 8) as u8);
        self.set(endpoint, &format!("{suffix}L"), value as u8);
    }

    /// Gives the four endpoints these EPxCFG values, and resets them and their toggles.
    #[track_caller]
    pub fn configure(&mut self, [ep2, ep4, ep6, ep8]: [u8; 4]) {
        let cfg = [("EP2CFG", ep2), ("EP4CFG", ep4), ("EP6CFG", ep6), ("EP8CFG", ep8)];
        self.poke_all(&[cfg, ENDPOINTS.map(|endpoint| ("FIFORESET", endpoint))].concat());
        for endpoint in ENDPOINTS {
            let selection = endpoint | u8::from(self.fifo(endpoint).is_in()) << 4;
            self.chip.poke_all(&[("TOGCTL", selection), ("TOGCTL", selection | 0x20)]);
            self.chip.host().set_toggle(endpoint, false);
            self.chip.host().set_toggle(endpoint | 0x80, false);
        }
    }

    /// Tells the model, the host and the master of a write.
    pub fn note_write(&mut self, name: &str, value: u8) {
        self.model.write(name, value);
        let master = self.chip.model_mut(self.master);
        master.polarity = self.model.polarity;
        master.uses_falling_edge = self.model.ifconfig & 0x10 != 0;
        for endpoint in ENDPOINTS {
            let fifo = self.model.fifo(endpoint);
            let address = endpoint | u8::from(fifo.is_in()) << 7;
            let size = fifo.size() as u16;
            self.chip.host().declare_endpoint(Endpoint::new(address, TransferType::Bulk, size));
        }
    }

    #[track_caller]
    pub fn check(&mut self, endpoint: u8) {
        let status = self.model.status(endpoint);
        let script: String = status.iter().map(|(name, ..)| report_of(name)).collect();
        let wrong: Vec<String> = (status.iter().zip(self.chip.run(&script)))
            .filter(|((_, expected, mask), found)| found & mask != *expected)
            .map(|((name, expected, mask), found)| {
                format!("{name} is {:#04x}, not {expected:#04x}", found & mask)
            })
            .collect();
        assert!(wrong.is_empty(), "{}", wrong.join("; "));
    }

    #[track_caller]
    pub fn check_all(&mut self) {
        for endpoint in ENDPOINTS {
            self.check(endpoint);
        }
    }

    pub fn pause(&mut self) {
        self.chip.run_for(CROSSING).unwrap();
    }

    /// One OUT transaction. Returns whether the endpoint took the packet.
    #[track_caller]
    pub fn host_sends(&mut self, endpoint: u8, payload: &[u8]) -> bool {
        println!("OUT {endpoint}, {} bytes", payload.len());
        self.pause();
        let reply = self.chip.out_once(endpoint, payload).unwrap();
        let fifo = self.model.fifo(endpoint);
        let expected = match fifo.free() {
            _ if !fifo.is_valid() || fifo.is_in() => Reply::Silence,
            _ if self.model.naks_all => Reply::Nak,
            0 => Reply::Nak,
            1 if fifo.is_bulk() && !self.model.is_full_speed => Reply::Nyet,
            _ => Reply::Ack,
        };
        assert_eq!(reply, expected);
        let is_taken = matches!(reply, Reply::Ack | Reply::Nyet);
        if is_taken {
            self.model.fifo_mut(endpoint).receive(payload);
        }
        self.pause();
        self.check(endpoint);
        is_taken
    }

    /// One IN transaction. Returns the packet, unless the answer is NAK.
    #[track_caller]
    pub fn host_takes(&mut self, endpoint: u8) -> Option<Vec<u8>> {
        println!("IN {endpoint}");
        self.pause();
        let due = Pid::data(self.chip.host().toggle(endpoint | 0x80));
        let expected =
            if self.model.naks_all { None } else { self.model.fifo_mut(endpoint).send() };
        let packet = match (self.chip.in_once(endpoint).unwrap(), expected) {
            (Reply::Nak, None) => None,
            (Reply::Data(pid, payload), Some(expected)) if pid == due => {
                assert_matches(&payload, &expected);
                Some(payload)
            }
            (reply, expected) => panic!("{reply:?} for {:?} bytes", expected.map(|it| it.len())),
        };
        self.pause();
        self.check(endpoint);
        packet
    }

    /// Writes to the window, in which the CPU must have a buffer.
    #[track_caller]
    pub fn cpu_writes(&mut self, endpoint: u8, offset: usize, bytes: &[u8]) {
        println!("window {endpoint} + {offset} = {} bytes", bytes.len());
        self.chip.poke_bytes(&format!("EP{endpoint}FIFOBUF+{offset}"), bytes);
        let buffer = &mut self.model.fifo_mut(endpoint).uncommitted[0].bytes;
        buffer.splice(offset..offset + bytes.len(), bytes.iter().copied().map(Some));
    }

    #[track_caller]
    pub fn cpu_reads(&mut self, endpoint: u8, offset: usize, count: usize) -> Vec<u8> {
        let bytes = self.chip.peek_bytes(&format!("EP{endpoint}FIFOBUF+{offset}"), count);
        assert_matches(&bytes, &self.fifo(endpoint).uncommitted[0].bytes[offset..][..count]);
        bytes
    }
}

#[track_caller]
pub fn assert_matches(found: &[u8], expected: &[Option<u8>]) {
    assert_eq!(found.len(), expected.len(), "the length");
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert_eq!(*found, expected.unwrap_or(*found), "byte {index}");
    }
}
