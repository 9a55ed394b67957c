//! The four [`Fifo`]s behind their registers and flag pins.

use super::fifo::{AUTOOUT, Fifo};

pub const ENDPOINTS: [u8; 4] = [2, 4, 6, 8];

/// Bits of REVCTL.
pub const DYN_OUT: u8 = 2;
pub const ENH_PKT: u8 = 1;

pub struct Model {
    fifos: [Fifo; 4],
    pub is_full_speed: bool,
    pub naks_all: bool,
    pub ifconfig: u8,
    pub polarity: u8,
    pub port_a: u8,
    revctl: u8,
    pin_flags: [u8; 2],
}

/// FIFOADR of an endpoint.
pub fn address_of(endpoint: u8) -> u8 {
    endpoint / 2 - 1
}

impl Model {
    pub fn at_power_on(is_full_speed: bool) -> Self {
        let fifos = [(0xA2, 0x88), (0xA0, 0x88), (0xE2, 0x08), (0xE0, 0x08)].map(|(cfg, pfh)| {
            let mut fifo = Fifo { cfg, is_small: cfg & 2 == 0, ..Fifo::default() };
            (fifo.fifo_cfg, fifo.auto_length, fifo.threshold) = (0x05, [2, 0], [pfh, 0]);
            fifo.reset();
            fifo
        });
        Self {
            fifos,
            is_full_speed,
            naks_all: false,
            ifconfig: 0x80,
            polarity: 0,
            port_a: 0,
            revctl: 0,
            pin_flags: [0; 2],
        }
    }

    pub fn fifo(&self, endpoint: u8) -> &Fifo {
        &self.fifos[usize::from(address_of(endpoint))]
    }

    pub fn fifo_mut(&mut self, endpoint: u8) -> &mut Fifo {
        &mut self.fifos[usize::from(address_of(endpoint))]
    }

    /// The endpoint that a write of `value` to `register` is meant for.
    pub fn target(register: &str, value: u8) -> Option<u8> {
        let number = match register {
            "FIFORESET" | "INPKTEND" | "OUTPKTEND" => value & 0xF,
            _ => register.strip_prefix("EP")?.as_bytes()[0] - b'0',
        };
        ENDPOINTS.contains(&number).then_some(number)
    }

    pub fn write(&mut self, register: &str, value: u8) {
        match register {
            "IFCONFIG" => self.ifconfig = value,
            "REVCTL" => self.revctl = value,
            "FIFOPINPOLAR" => self.polarity = value,
            "PORTACFG" => self.port_a = value,
            "PINFLAGSAB" => self.pin_flags[0] = value,
            "PINFLAGSCD" => self.pin_flags[1] = value,
            "FIFORESET" => self.naks_all = value & 0x80 != 0,
            _ => {}
        }
        if let Some(endpoint) = Self::target(register, value) {
            let name = if register.starts_with("EP") { &register[3..] } else { register };
            let revctl = self.revctl;
            write_to(self.fifo_mut(endpoint), name, value, revctl);
        }
    }

    /// Each status register that tells of `endpoint`, its value, and the bits that are defined.
    pub fn status(&self, endpoint: u8) -> Vec<(String, u8, u8)> {
        let fifo = self.fifo(endpoint);
        if !fifo.is_valid() {
            return Vec::new();
        }
        let packets = fifo.packets();
        let full_empty = u8::from(packets == fifo.depth()) << 1 | u8::from(packets == 0);
        let [programmable, empty, full] = self.flags(endpoint).map(u8::from);
        let flags = programmable << 2 | empty << 1 | full;
        let (pair, nibble) = (2 * address_of(endpoint), 4 * (address_of(endpoint) & 1));
        let flags_sfr = if endpoint < 6 { "EP24FIFOFLGS" } else { "EP68FIFOFLGS" };
        let mut status = vec![
            ("EP2468STAT".into(), full_empty << pair, 3 << pair),
            (flags_sfr.into(), flags << nibble, 0xF << nibble),
            (format!("EP{endpoint}CS"), (packets as u8) << 4 | full_empty << 2, 0xFE),
            (format!("EP{endpoint}FIFOFLGS"), flags, 0xFF),
        ];
        for (name, count) in [("FIFOBC", Some(fifo.byte_count())), ("BC", fifo.packet_length())] {
            if let Some(count) = count {
                status.push((format!("EP{endpoint}{name}H"), (count >> 8) as u8, 0xFF));
                status.push((format!("EP{endpoint}{name}L"), count as u8, 0xFF));
            }
        }
        status
    }

    /// PF, EF and FF.
    pub fn flags(&self, endpoint: u8) -> [bool; 3] {
        let fifo = self.fifo(endpoint);
        [fifo.programmable_flag(self.is_full_speed), fifo.empty_flag(), fifo.full_flag()]
    }

    /// The levels of FLAGA to FLAGD while FIFOADR selects `addressed`, where they are defined.
    pub fn flag_pins(&self, addressed: u8) -> [Option<bool>; 4] {
        let indexed = [(0, addressed), (2, addressed), (1, addressed), (0, 2)];
        std::array::from_fn(|pin| {
            let (flag, endpoint) = match self.pin_flags[pin / 2] >> (pin % 2 * 4) & 0xF {
                0..4 => indexed[pin],
                code => (usize::from(code >> 2) - 1, ENDPOINTS[usize::from(code & 3)]),
            };
            let is_active_high = [true, self.polarity & 2 != 0, self.polarity & 1 != 0][flag];
            let fifo = self.fifo(endpoint);
            // The master is never told of an empty OUT buffer, so the FF pin may leave it out.
            let is_unsure = flag == 2 && fifo.transfers_before_gap().is_some();
            let is_defined = fifo.is_valid() && !is_unsure && (pin < 3 || self.port_a & 0x80 != 0);
            is_defined.then(|| self.flags(endpoint)[flag] == is_active_high)
        })
    }
}

fn write_to(fifo: &mut Fifo, register: &str, value: u8, revctl: u8) {
    let is_enhanced = revctl & ENH_PKT != 0;
    let skips = value & 0x80 != 0;
    match register {
        "CFG" => {
            let changed = std::mem::replace(&mut fifo.cfg, value) ^ value;
            if changed & if fifo.is_small { 0x40 } else { 0x4B } != 0 {
                fifo.reset();
            }
        }
        "FIFOCFG" => {
            let arms = value & !fifo.fifo_cfg & AUTOOUT != 0 && revctl & DYN_OUT == 0;
            while arms && !fifo.is_in() && !fifo.uncommitted.is_empty() {
                fifo.commit(Some(0));
            }
            fifo.fifo_cfg = value;
        }
        "AUTOINLENH" => fifo.auto_length[0] = value,
        "AUTOINLENL" => fifo.auto_length[1] = value,
        "FIFOPFH" => fifo.threshold[0] = value,
        "FIFOPFL" => fifo.threshold[1] = value,
        "BCH" => (fifo.bch, fifo.bch_is_fresh) = (value, true),
        "BCL" => {
            let is_fresh = std::mem::take(&mut fifo.bch_is_fresh);
            let written = usize::from(u16::from_be_bytes([fifo.bch, value]));
            fifo.commit(match (fifo.is_in(), is_enhanced) {
                (false, false) => skips.then_some(0),
                (false, true) if value == 0x80 && !is_fresh => Some(0),
                _ => Some(written),
            });
        }
        "OUTPKTEND" if is_enhanced && !fifo.is_in() => {
            fifo.bch_is_fresh = false;
            fifo.commit(skips.then_some(0));
        }
        "INPKTEND" if fifo.is_in() && is_enhanced && skips => fifo.discard(),
        "INPKTEND" if fifo.is_in() => fifo.end_packet(),
        "FIFORESET" => fifo.reset(),
        _ => {}
    }
    fifo.settle();
}
