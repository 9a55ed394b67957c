//! The state of the interrupts and of the CPU, for a request that firmware has not served.

use super::cpu::{Activity, Cpu};
use crate::chip::registers::{Register, reg, sfr};
use crate::firmware::Symbols;
use crate::native::Simulation;

/// The SFRs with flags that IE enables: where each is, and the mask of those flags.
const FLAGS: [(usize, &str, u64); 4] = [
    (sfr::TCON, "standard.timers.tcon", 0xAA),
    (sfr::T2CON, "standard.timers.timer2.t2con", 0xC0),
    (sfr::SCON0, "standard.usart0.scon", 0x03),
    (sfr::SCON1, "standard.usart1.scon", 0x03),
];
/// The flags that EIE enables, bit for bit.
const EXTENDED_FLAGS: [&str; 5] = ["USBINT", "I2CINT", "IE4", "IE5", "INT6"];

pub fn describe(chip: &Simulation, cpu: &Cpu, symbols: &Symbols) -> String {
    let read = |name: &str| chip.register_named(name).expect("the chip has this register");
    let [ie, eie, extended_flags, in_service] = ["ie", "eie", "extended_flags", "in_service"]
        .map(|it| read(&format!("cpu.interrupts.{it}")));
    let usb = |part| [0, 1].map(|group| read(&format!("usb.interrupts.groups.{group}.{part}")));
    let ([usbirq, epirq], [usbie, epie]) = (usb("requests"), usb("enables"));

    let pending = (fields(reg::at(reg::USBIRQ), usbirq).chain(fields(reg::at(reg::EPIRQ), epirq)))
        .chain(FLAGS.into_iter().flat_map(|(at, name, mask)| {
            // The chip may be without its timers or its USARTs.
            fields(sfr::at(at), chip.register_named(name).unwrap_or(0) & mask)
        }))
        .chain(flags(&EXTENDED_FLAGS, extended_flags));
    let enabled = (fields(reg::at(reg::USBIE), usbie).chain(fields(reg::at(reg::EPIE), epie)))
        .chain(fields(sfr::at(sfr::IE), ie))
        .chain(fields(sfr::at(sfr::EIE), eie));

    let has = |register: u64, bit: usize| register >> bit & 1 == 1;
    let cause = if read("usb.control.stall") == 1 {
        "the firmware has set EP0CS.STALL"
    } else if !has(usbirq, reg::USBIRQ::SUDAV) && read("usb.control.hsnak") == 1 {
        "SUDAV is not pending, and EP0CS.HSNAK has not been cleared"
    } else if !has(usbirq, reg::USBIRQ::SUDAV) {
        "SUDAV is not pending, and EP0CS.HSNAK is clear; EP0 may not have been armed"
    } else if !has(usbie, reg::USBIE::SUDAV) {
        "SUDAV is pending and not enabled in USBIE"
    } else if !has(eie, sfr::EIE::EUSB) {
        "SUDAV is pending, but the USB interrupt is not enabled in EIE"
    } else if !has(ie, sfr::IE::EA) {
        "SUDAV is pending, but interrupts are not enabled by IE.EA"
    } else {
        "SUDAV is pending and enabled, and has not been cleared"
    };
    let place = symbols.describe(cpu.location());
    let whereabouts = match cpu.activity {
        Activity::Reset => "held in reset".into(),
        _ if has(read("power.pcon"), sfr::PCON::IDLE) => format!("idle after {place}"),
        _ if in_service != 0 => format!("at {place}, in an interrupt handler"),
        _ => format!("at {place}"),
    };
    format!(
        "\n  {cause}\n  pending interrupts: {}\n  enabled interrupts: {}\n  the CPU is {whereabouts}{}",
        list(pending),
        list(enabled),
        cpu.last_instructions(symbols)
    )
}

fn fields(register: &'static Register, value: u64) -> impl Iterator<Item = &'static str> {
    register.fields.iter().filter(move |it| value >> it.lowest & 1 == 1).map(|field| field.name)
}

fn flags(names: &'static [&str], value: u64) -> impl Iterator<Item = &'static str> {
    (0..names.len()).filter(move |bit| value >> bit & 1 == 1).map(|bit| names[bit])
}

fn list(names: impl Iterator<Item = &'static str>) -> String {
    let names: Vec<_> = names.collect();
    if names.is_empty() { "none".into() } else { names.join(", ") }
}
