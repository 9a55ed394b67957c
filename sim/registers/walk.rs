//! Firmware reads and writes every row of the reference table.

use super::{assert_reset_values, snapshot};
use crate::support::engine::chip_builder;
use crate::support::puppet::{Puppet, report_of, write_of};
use crate::support::reference::{REGISTERS, Register};

/// How the walk treats a register that is more than its row says.
#[derive(Default)]
struct Special {
    /// Runs first.
    setup: String,
    /// Bits that are never changed.
    spared: u8,
    /// Bits whose value does not follow from what was written.
    unchecked: u8,
}

fn special(register: &Register) -> Special {
    let name = register.name;
    let setup = |lines: &str| Special { setup: lines.into(), ..Special::default() };
    let unchecked = |unchecked| Special { unchecked, ..Special::default() };
    match name {
        // A read returns the pins.
        "IOA" | "IOB" | "IOC" | "IOD" | "IOE" => setup(&format!("mov OE{},#0xFF", &name[2..])),
        // In level mode, IE0 and IE1 follow the pins.
        "TCON" => setup("mov TCON,#0x05"),
        // A window needs something to look at.
        "XAUTODAT1" | "XAUTODAT2" => {
            setup("mov AUTOPTRSETUP,#1\n mov AUTOPTRH1,#0x20\n mov AUTOPTRH2,#0x21")
        }
        // These count or latch SOFs.
        "USBFRAMEH" | "USBFRAMEL" | "MICROFRAME" | "USBIRQ" => {
            setup("xwrite USBCS,#USBCS_DISCON | USBCS_NOSYNSOF\n mov r0,#0\n djnz r0,$")
        }
        // IDLE stops the CPU.
        "PCON" => Special { spared: 0x01, ..Special::default() },
        // In mode 0, REN starts a reception that ends by setting RI.
        "SCON0" | "SCON1" => setup(&format!("mov {name},#0x40")),
        // A stop cannot be withdrawn.
        "I2CS" => Special { spared: 0x40, ..Special::default() },
        // HSM falls with DISCON, Q shows the selected toggle, and DONE falls with a trigger.
        "USBCS" | "TOGCTL" | "GPIFTRIG" => unchecked(0x80),
        // A change of polarity makes the resting pin active, which sets its latch.
        "WAKEUPCS" => unchecked(0xC0),
        // A read returns what has come in, or the length of a packet, and not what was written.
        "SBUF0" | "SBUF1" | "I2DAT" | "EP1OUTBC" | "EP2BCH" | "EP2BCL" | "EP4BCH" | "EP4BCL"
        | "EP6BCH" | "EP6BCL" | "EP8BCH" | "EP8BCL" | "GPIFSGLDATH" | "GPIFSGLDATLX"
        | "XGPIFSGLDATH" | "XGPIFSGLDATLX" => unchecked(register.mask(|bit| bit.access == 'b')),
        _ => Special::default(),
    }
}

/// Lines that report `register`, then again with the bit in `mask` flipped, and again once that is
/// undone. Direct moves keep ACC, PSW and the data pointers out of it where those are under test.
fn flip(register: &Register, address: u16, mask: u8) -> String {
    let stored = register.mask(|bit| bit.access == 'b');
    let read = |to: u8| match register.is_sfr {
        true => format!("mov {to},{address}\n"),
        false => format!("xread {address}\n mov {to},a\n"),
    };
    let write = |from: u8| match register.is_sfr {
        true => format!("mov {address},{from}\n"),
        false => format!("xwrite {address},{from}\n syncdelay\n"),
    };
    [
        read(0x32),
        format!("mov 0x30,0x32\n anl 0x30,#{stored}\n mov 0x31,0x30\n xrl 0x31,#{mask}\n"),
        write(0x31),
        read(0x33),
        write(0x30),
        read(0x34),
        "report 0x32\n report 0x33\n report 0x34".into(),
    ]
    .concat()
}

fn faults_of(register: &Register) -> Vec<String> {
    let Special { setup, spared, unchecked } = special(register);
    let checked = register.mask(|bit| bit.access != 'w') & !unchecked;
    let mut chip = Puppet::start();
    chip.run(&setup);
    let mut faults = Vec::new();
    for (index, bit) in
        register.bits.iter().enumerate().filter(|(index, _)| spared >> index & 1 == 0)
    {
        // In a buffer, the bits are tried from its first byte to its last.
        let (mask, address) =
            (1 << index, register.address + (register.size - 1) * index as u16 / 7);
        let values = chip.run(&flip(register, address, mask));
        let before = values[0];
        let expected = match bit.access {
            'b' => [before ^ mask, before],
            'c' => [before & !mask; 2],
            _ => [before; 2],
        };
        if values[1..]
            .iter()
            .zip(expected)
            .any(|(value, expected)| (value ^ expected) & checked != 0)
        {
            faults.push(format!("{}.{index} ({}): {values:02x?}", register.name, bit.access));
        }
    }
    faults
}

#[test]
fn every_register_has_its_reset_value() {
    assert_reset_values(&snapshot(&mut chip_builder().build().unwrap()));
}

#[test]
pub fn every_bit_stores_clears_or_ignores_a_write_as_its_row_says() {
    let faults: Vec<String> = REGISTERS.iter().flat_map(faults_of).collect();
    assert!(faults.is_empty(), "before, after the write and after its undoing: {faults:#?}");
}

#[test]
fn reserved_addresses_read_zero_and_writing_them_changes_no_register() {
    let is_reserved = |address: &u16| {
        let covers = |row: &Register| (row.address..row.address + row.size).contains(address);
        !REGISTERS.iter().any(covers)
    };
    let mut chip = Puppet::start();
    let mut faults = Vec::new();
    for address in (0x80..0x100).chain(0xE480..0xE740).filter(is_reserved) {
        let script = match address {
            ..0x100 => format!("mov {address},#0xFF\n report {address}"),
            _ => write_of(&address.to_string(), 0xFF) + &report_of(&address.to_string()),
        };
        faults.extend((chip.run(&script) != [0]).then_some(address));
    }
    assert!(faults.is_empty(), "{faults:04X?}");
    chip.poke("CPUCS", 0x02);
    assert_reset_values(&snapshot(&mut chip));
}

#[test]
fn the_byte_count_of_an_in_endpoint_reads_the_length_last_committed() {
    let mut chip = Puppet::start();
    for (endpoint, length) in [("EP6", [0x01, 0x5A]), ("EP8", [0x00, 0xA5])] {
        let names = ["BCH", "BCL"].map(|half| format!("{endpoint}{half}"));
        chip.poke_all(&[(&names[0], length[0]), (&names[1], length[1])]);
        assert_eq!(names.map(|name| chip.peek(&name)), length);
    }
}
