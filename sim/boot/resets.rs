//! What RESET# and a CPU reset each clear.

use std::collections::BTreeMap;

use softfx2::testbench::{Bus, Pin};

use super::*;
use crate::peripherals::probe::Probe;
use crate::registers::{assert_reset_values, snapshot};
use crate::support::puppet::write_of;
use crate::support::reference::{REGISTERS, Register};

/// Writing these starts something, or takes the chip off the bus.
fn has_effects(register: &Register) -> bool {
    let name = register.name;
    ["USBCS", "I2CS", "I2DAT", "GPIFTRIG", "EP0CS", "TOGCTL", "CT1", "GPCR2"].contains(&name)
        || ["BC", "SGLDAT", "XAUTODAT", "SBUF", "SUDPTRL"].iter().any(|part| name.contains(part))
            && !name.starts_with("GPIFTCB")
}

/// Firmware that inverts every bit that it can, and leaves the CPU's SFRs for last.
fn scrambler() -> String {
    let mut source = String::from("ljmp main\n org 0x100\nmain:\n");
    for register in REGISTERS.iter().filter(|register| register.size == 1) {
        let spared = match register.name {
            "PCON" => 0x01,
            "IE" => 0x80,
            "EICON" => 0x20,
            "CPUCS" => 0x08,
            "IFCONFIG" => 0x83,
            _ if has_effects(register) => continue,
            _ => 0,
        };
        let writable = register.mask(|bit| bit.access == 'b') & !spared;
        if writable != 0 {
            source +=
                &write_of(register.name, register.mask(|bit| bit.reset == Some(true)) ^ writable);
        }
    }
    source
}

fn scrambled_chip() -> Bench {
    let mut bench = chip_builder().build().unwrap();
    let source = scrambler() + "xset USBCS,#USBCS_NOSYNSOF | USBCS_RENUM\n halt";
    bench.start(&assemble(&source)).unwrap();
    bench.run_for(micros(300)).unwrap();
    bench
}

#[test]
fn the_reset_pin_restores_every_register_and_looks_like_a_replug() {
    let mut bench = scrambled_chip();
    bench.set(Pin::RESET, false).unwrap();
    bench.run_for(micros(200)).unwrap();
    assert!(!bench.host().is_attached() && !bench.outputs().status_running);
    assert_eq!([Bus::PA, Bus::FD, Bus::PC, Bus::PE].map(|bus| bench.driven_by_chip(bus)), [0; 4]);
    bench.set(Pin::RESET, true).unwrap();
    bench.connect().unwrap();
    assert!(!bench.outputs().status_running);
    assert_reset_values(&snapshot(&mut bench));
}

#[test]
fn a_cpu_reset_restores_the_core_and_the_usb_enables_and_keeps_all_else() {
    let restored = "SP DPL0 DPH0 DPL1 DPH1 DPS PCON TCON TMOD TL0 TL1 TH0 TH1 CKCON EXIF MPAGE SCON0 \
        IE IP SCON1 T2CON RCAP2L RCAP2H TL2 TH2 PSW EICON ACC EIE B EIP \
        USBIE EPIE NAKIE IBNIE USBERRIE SUDPTRCTL";
    // The reference leaves these open.
    let unknown = "AUTOPTRH1 AUTOPTRL1 AUTOPTRH2 AUTOPTRL2 AUTOPTRSETUP";
    let is_in = |list: &str, name| list.split_whitespace().any(|listed| listed == name);

    let mut bench = scrambled_chip();
    let (address, port_b) = (bench.host().address(), bench.driven_by_chip(Bus::PB));
    let values: BTreeMap<_, _> = snapshot(&mut bench);
    assert_eq!((bench.host().address(), bench.driven_by_chip(Bus::PB)), (address, port_b));
    assert_eq!(values["USBCS"], 0x86);
    let mut faults = Vec::new();
    for register in REGISTERS.iter().filter(|register| values.contains_key(register.name)) {
        let reset = register.mask(|bit| bit.reset == Some(true));
        let (mask, expected) = match register.name {
            name if is_in(restored, name) => (register.mask(|bit| bit.access == 'b'), reset),
            name if is_in(unknown, name) || has_effects(register) => continue,
            "CPUCS" => (0xFF, 0x34),
            "IFCONFIG" => (0xFF, 0xFC),
            _ => (register.mask(|bit| bit.access == 'b' && bit.reset.is_some()), !reset),
        };
        let mask = if register.name == "EXIF" { mask & !0x10 } else { mask };
        if (values[register.name] ^ expected) & mask != 0 {
            faults.push(format!("{} is {:#04x}", register.name, values[register.name]));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_cpu_reset_keeps_the_ports_and_all_ram() {
    let mut bench = chip_builder().build().unwrap();
    let first = "mov IOB,#0x5A\n mov OEB,#0xFF\n mov r0,#0xC0\n mov @r0,#0x77\n xwrite 0xE000,#3";
    bench.start(&assemble(&format!("{first}\n xwrite 0x3000,#4\n halt"))).unwrap();
    bench.run_for(micros(20)).unwrap();
    bench.hold_cpu(true).unwrap();
    assert_eq!(bench.read(Bus::PB), 0x5A);
    bench.load(&assemble("mov a,@r0\n xwrite 0xE001,a\n xcopy 0xE002,0x3000\n halt")).unwrap();
    bench.run_for(micros(20)).unwrap();
    assert_eq!(bench.read_ram(0xE000, 3).unwrap(), [3, 0x77, 4]);
}

#[test]
fn only_the_reset_pin_runs_the_loader_again() {
    let mut bench = with_eeprom("24LC64", &header(0xC0, 0)).build().unwrap();
    bench.connect().unwrap();
    let probe = Probe::attach(&mut bench, &[Pin::SCL]);
    let replug = "xset USBCS,#8\n mov r0,#0\n djnz r0,$\n xclear USBCS,#8";
    bench.load(&assemble(&format!("{replug}\n halt"))).unwrap();
    bench.run_for(micros(400)).unwrap();
    assert_eq!(bench.enumerate().unwrap().id(), OTHER_ID);
    bench.hold_cpu(true).unwrap();
    assert_eq!(StartUp::after_host_load(&mut bench).i2cs, 0x10);
    assert_eq!(bench.model(probe).edges(Pin::SCL, false).len(), 0);

    // The second time, the EEPROM cannot be read.
    bench.set(Pin::SDA, false).unwrap();
    bench.pulse_reset().unwrap();
    bench.run_for(micros(100)).unwrap();
    assert_eq!(bench.enumerate().unwrap().id(), DEFAULT_ID);
    assert_eq!(StartUp::after_host_load(&mut bench), StartUp::default());
}
