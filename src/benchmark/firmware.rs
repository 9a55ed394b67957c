//! The firmware of a measurement: a list of register writes, after which the CPU has no more to do.

use anyhow::Result;

use super::{ENDPOINT, Interface, Stream};
use crate::chip::registers::{reg, sfr};
use crate::firmware::Firmware;

/// IFCONFIG without its mode: the internal 48 MHz, also on the pin.
const CLOCK: u8 = 0xE0;
const GPIF: u8 = 2;
const SLAVE_FIFO: u8 = 3;
/// EPxFIFOCFG: AUTOOUT, AUTOIN and WORDWIDE.
const AUTOMATIC_WORDS: u8 = 0x19;

/// A GPIF state's LENGTH/BRANCH, OPCODE, OUTPUT and LOGIC. CTL0 is low if entering it moves a word.
type State = [u8; 4];
/// Samples a word in each clock, until the FIFO flag sends it to IDLE.
const READ: &[State] = &[[0xB8, 0x03, 0xFE, 0x36]];
/// Drives the first word, then steps to another in each clock until the FIFO flag rises.
const WRITE: &[State] = &[[0x01, 0x02, 0xFF, 0x00], [0xB9, 0x07, 0xFE, 0x36]];

/// Ends whatever went before, and makes EP2 the stream's endpoint, with four empty buffers.
pub fn set_up(stream: Stream, interface: Interface) -> Result<Firmware> {
    let [length_high, length_low] = (stream.packet_size() as u16).to_be_bytes();
    let cfg = match stream {
        Stream::BulkIn => 0xE0,
        Stream::BulkOut => 0xA0,
        Stream::IsochronousIn => 0xD8,
    };
    let toggle = ENDPOINT | u8::from(stream.is_in()) << reg::TOGCTL::IO;
    halted(stores([
        (reg::GPIFABORT, 0xFF),
        (reg::IFCONFIG, CLOCK | if interface == Interface::Gpif { GPIF } else { SLAVE_FIFO }),
        (reg::EP4CFG, 0),
        (reg::EP6CFG, 0),
        (reg::EP8CFG, 0),
        (reg::EP2CFG, cfg),
        (reg::EP2ISOINPKTS, 3),
        (reg::EP2AUTOINLENH, length_high),
        (reg::EP2AUTOINLENL, length_low),
        (reg::EP2FIFOCFG, AUTOMATIC_WORDS),
        (reg::FIFORESET, ENDPOINT),
        (reg::TOGCTL, toggle),
        (reg::TOGCTL, toggle | 1 << reg::TOGCTL::R),
    ]))
}

/// Starts a GPIF transaction on EP2 that outlasts the measurement.
pub fn start_gpif(stream: Stream) -> Result<Firmware> {
    const EMPTY_FLAG: u8 = 1;
    const FULL_FLAG: u8 = 2;
    let (states, flag) = if stream.is_in() { (READ, FULL_FLAG) } else { (WRITE, EMPTY_FLAG) };
    let waveform = states.iter().enumerate().flat_map(|(number, state)| {
        (0..4).map(move |field| (reg::WAVEDATA + 8 * field + number, state[field]))
    });
    let settings = [(reg::GPIFWFSELECT, 0), (reg::EP2GPIFFLGSEL, flag), (reg::GPIFTCB3, 0xFF)];
    let mut code = stores(waveform.chain(settings));
    code.extend([MOV_DIRECT, sfr::GPIFTRIG as u8, u8::from(stream.is_in()) << 2]);
    halted(code)
}

const MOV_A: u8 = 0x74;
const MOV_DIRECT: u8 = 0x75;
const MOV_DPTR: u8 = 0x90;
const MOVX_TO_DPTR: u8 = 0xF0;
const SJMP_TO_ITSELF: [u8; 2] = [0x80, 0xFE];

fn stores(writes: impl IntoIterator<Item = (usize, u8)>) -> Vec<u8> {
    let store = |(address, value): (usize, u8)| {
        let [high, low] = (address as u16).to_be_bytes();
        [MOV_DPTR, high, low, MOV_A, value, MOVX_TO_DPTR]
    };
    writes.into_iter().flat_map(store).collect()
}

fn halted(mut code: Vec<u8>) -> Result<Firmware> {
    code.extend(SJMP_TO_ITSELF);
    Firmware::from_segments([(0, code)])
}
