//! Every register against the reference table, and the page of the docs that lists them.

mod page;
mod shadow;
mod table;
pub mod walk;

use std::collections::BTreeMap;

use softfx2::testbench::Bench;

use crate::peripherals::micros;
use crate::support::assembler::assemble;
use crate::support::reference::{REGISTERS, Register};

/// The bits that can be read and have a value after reset.
fn defined_bits(register: &Register) -> u8 {
    register.mask(|bit| bit.reset.is_some() && bit.access != 'w')
}

/// Restarts the CPU with firmware that reads each register that has such bits.
pub fn snapshot(bench: &mut Bench) -> BTreeMap<&'static str, u8> {
    const COPY: u16 = 0x2000;
    let defined = REGISTERS.iter().filter(|register| defined_bits(register) != 0);
    let (sfrs, others): (Vec<_>, Vec<_>) = defined.partition(|register| register.is_sfr);
    // The SFRs go to internal RAM first, which changes none of them.
    let mut source = String::new();
    for (slot, sfr) in sfrs.iter().enumerate() {
        source += &format!("mov {},{}\n", 0x20 + slot, sfr.name);
    }
    for (slot, register) in sfrs.iter().chain(&others).enumerate() {
        source += &match register.is_sfr {
            true => format!("xwrite {COPY}+{slot},{}\n", 0x20 + slot),
            false => format!("xcopy {COPY}+{slot},{}\n", register.name),
        };
    }
    bench.start(&assemble(&(source + "halt"))).unwrap();
    bench.run_for(micros(1000)).unwrap();
    let values = bench.read_ram(COPY, sfrs.len() + others.len()).unwrap();
    sfrs.iter().chain(&others).map(|register| register.name).zip(values).collect()
}

#[track_caller]
pub fn assert_reset_values(values: &BTreeMap<&str, u8>) {
    let fault = |register: &Register| {
        let (value, reset) =
            (values.get(register.name)?, register.mask(|bit| bit.reset == Some(true)));
        let is_wrong = (value ^ reset) & defined_bits(register) != 0;
        is_wrong.then(|| format!("{} is {value:#04x}, not {reset:#04x}", register.name))
    };
    let faults: Vec<String> = REGISTERS.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}
