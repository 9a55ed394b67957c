//! What each of the four resets clears, and the choice of speed.

use anyhow::Result;
use softfx2::testbench::{Bench, Reply, Setup, Speed, Status};

use super::monitor::Monitor;
use super::{SPEEDS, builder, failure, micros};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Reset {
    Pin,
    Cpu,
    Bus,
    Disconnect,
}
use Reset::{Bus, Cpu, Disconnect, Pin};

/// A register, what is written to it, how it then reads, how it reads once cleared, and the resets
/// that clear it.
const STATE: &[(&str, u8, u8, u8, &[Reset])] = &[
    ("EIP", 0xE1, 0xE1, 0xE0, &[Pin, Cpu]),
    ("CT1", 0x01, 0x01, 0x00, &[Pin]),
    ("WAKEUPCS", 0x02, 0x02, 0x05, &[Pin]),
    ("INTSETUP", 0x0B, 0x0B, 0x00, &[Pin]),
    ("TOGCTL", 0x51, 0x91, 0x11, &[Bus, Disconnect]),
    ("EP1OUTCS", 0x01, 0x01, 0x00, &[Pin, Disconnect]),
    ("EP1OUTCFG", 0xB0, 0xB0, 0xA0, &[Pin]),
    ("EP2CFG", 0xE0, 0xE0, 0xA2, &[Pin]),
    ("EP2FIFOCFG", 0x40, 0x40, 0x05, &[Pin]),
    ("USBIE", 0x08, 0x08, 0x00, &[Pin, Cpu]),
    ("EPIE", 0xFF, 0xFF, 0x00, &[Pin, Cpu]),
    ("NAKIE", 0xFD, 0xFD, 0x00, &[Pin, Cpu]),
    ("IBNIE", 0x3F, 0x3F, 0x00, &[Pin, Cpu]),
    ("USBERRIE", 0xF1, 0xF1, 0x00, &[Pin, Cpu]),
    ("ERRCNTLIM", 0x09, 0x09, 0x04, &[Pin]),
    ("SUDPTRCTL", 0x00, 0x00, 0x01, &[Pin, Cpu]),
];

fn apply(chip: &mut Monitor, reset: Reset) -> Result<()> {
    match reset {
        Pin => {
            chip.pulse_reset()?;
            let firmware = chip.program.firmware();
            chip.start(&firmware)
        }
        Cpu => chip.hold_cpu(true).and_then(|()| chip.hold_cpu(false)),
        Bus => chip.reset_bus(),
        Disconnect => {
            let usbcs = chip.peek("USBCS")?;
            chip.poke("USBCS", usbcs | 0x08)?;
            chip.run_for(micros(10))
        }
    }
}

#[test]
pub fn each_reset_clears_its_own_share_of_the_registers() -> Result<()> {
    for reset in [Pin, Cpu, Bus, Disconnect] {
        let mut chip = Monitor::new(Speed::High)?;
        let address = chip.host().address();
        for (name, written, read, ..) in STATE {
            chip.poke(name, *written)?;
            assert_eq!(chip.peek(name)?, *read, "{name}");
        }
        chip.store("USBCS", "NOSYNSOF RENUM")?;
        chip.poke("EP1INBC", 0)?;
        chip.fill("0xE1FF", &[0x77])?;
        chip.setup_once(Setup::new(0x40, 1, 0, 0, 8))?;

        apply(&mut chip, reset)?;
        for (name, _, kept, cleared, resets) in STATE {
            let expected = match (*name, reset) {
                ("TOGCTL", Pin) => 0,
                _ if resets.contains(&reset) => *cleared,
                _ => *kept,
            };
            assert_eq!(chip.peek(name)?, expected, "{name} after {reset:?}");
        }
        let (usbcs, fnaddr, armed) = match reset {
            Pin => ("HSM", chip.host().address(), ""),
            Cpu => ("HSM NOSYNSOF RENUM", address, "BUSY"),
            Bus => ("HSM NOSYNSOF RENUM", 0, "BUSY"),
            Disconnect => ("DISCON NOSYNSOF RENUM", 0, "BUSY"),
        };
        assert_eq!((&*chip.bits("USBCS")?, chip.peek("FNADDR")?), (usbcs, fnaddr), "{reset:?}");
        assert_eq!(chip.bits("EP1INCS")?, armed, "{reset:?}");
        assert_eq!(chip.bits("USBIRQ")?.contains("SUDAV"), reset != Pin, "{reset:?}");
        assert!(reset == Pin || chip.fetch("0xE1FF", 1)? == [0x77]);
    }
    Ok(())
}

#[test]
fn a_bus_reset_or_a_disconnect_abandons_a_control_transfer() -> Result<()> {
    for reset in [Bus, Disconnect] {
        let mut chip = Monitor::renumerated(Speed::High)?;
        chip.setup_once(Setup::new(0xC0, 1, 0, 0, 8))?;
        chip.poke("EP0BCL", 8)?;
        chip.store("EP0CS", "HSNAK STALL")?;
        apply(&mut chip, reset)?;
        assert_eq!(chip.bits("EP0CS")?, "HSNAK");
    }
    Ok(())
}

#[test]
fn a_cpu_reset_keeps_clock_speed_and_ports_and_with_renum_only_loads_work() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.hold_cpu(true)?;
    assert_eq!(chip.read_ram(0xE600, 1)?, [0x11]);
    assert_eq!(chip.driven_by_chip(softfx2::testbench::Bus::PE), 0xFF);
    chip.set_timeout(micros(500));
    assert_eq!(failure(chip.control(Setup::get_descriptor(1, 0, 18), &[])), Status::Cancelled);
    chip.pulse_reset()?;
    assert_eq!(chip.driven_by_chip(softfx2::testbench::Bus::PE), 0);
    assert!(!chip.host().is_attached());
    assert_eq!(chip.enumerate()?.id(), (0x04B4, 0x8613));
    assert_eq!(chip.read_ram(0xE600, 1)?, [0x03]);
    Ok(())
}

#[test]
fn ures_comes_once_without_hsm_and_then_hsgrant_with_it() -> Result<()> {
    // Logs USBCS at each of the two requests.
    let routine = "
watch:  xwaitset USBIRQ,#USBIRQ_URES
        xcopy 0x1000,USBCS
        xwrite USBIRQ,#USBIRQ_URES
        xwaitset USBIRQ,#USBIRQ_HSGRANT
        xcopy 0x1001,USBCS
        ret";
    let mut chip = Monitor::with(builder(Speed::High), routine)?;
    for _ in 0..2 {
        chip.begin_call("watch")?;
        chip.reset_bus()?;
        chip.end_order()?;
        assert_eq!(chip.fetch("0x1000", 2)?, [0x00, 0x80]);
        assert_eq!(chip.take("USBIRQ")?, "HSGRANT");
    }

    let mut chip = Monitor::new(Speed::Full)?;
    chip.host().start_reset();
    chip.run_for(micros(10))?;
    assert_eq!(chip.take("USBIRQ")?, "URES");
    chip.run_for(micros(300))?;
    assert_eq!((chip.take("USBIRQ")?, chip.bits("USBCS")?), ("".into(), "".into()));
    Ok(())
}

#[test]
fn firmware_can_force_full_speed_from_the_next_reset() -> Result<()> {
    for (name, bit) in [("CT1", "NOCHIRP"), ("GPCR2", "FULL_SPEED_ONLY")] {
        let mut chip = Monitor::new(Speed::High)?;
        chip.store(name, bit)?;
        assert_eq!((chip.bits(name)?, chip.bits("USBCS")?), (bit.into(), "HSM".into()));
        assert_eq!(chip.enumerate()?.speed, Speed::Full);
        assert_eq!(chip.take("USBIRQ")?, "EP0ACK URES SUTOK");
        chip.poke(name, 0)?;
        assert_eq!(chip.enumerate()?.speed, Speed::High);
    }
    Ok(())
}

#[test]
fn a_disconnected_chip_ignores_the_line() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::new(speed)?;
        chip.store("USBCS", "DISCON")?;
        chip.poke("USBIRQ", 0xFF)?;
        chip.run_for(micros(2500))?;
        assert_eq!((chip.host().is_attached(), chip.peek("USBIRQ")?), (false, 0));
        chip.poke("USBCS", 0)?;
        chip.run_for(micros(100))?;
        assert_eq!((chip.host().is_attached(), chip.peek("USBIRQ")?), (true, 0));
        assert_eq!(chip.enumerate()?.speed, speed);
    }
    Ok(())
}

#[test]
fn the_chip_may_be_reset_or_disconnect_at_any_point_of_enumeration() -> Result<()> {
    let routine = "blink: xwrite USBCS,#USBCS_DISCON \n xwrite USBCS,#0 \n ret";
    for (speed, step) in [(Speed::High, 997), (Speed::Full, 1499)] {
        let mut chip = Monitor::with(builder(speed), routine)?;
        for delay in (0..30).map(|index| index * step) {
            chip.host().start_enumeration();
            chip.run_clocks(delay)?;
            chip.call("blink")?;
            chip.run_for(micros(10))?;
            assert_eq!(chip.enumerate()?.speed, speed, "after {delay} clocks");
        }
        let bench: &mut Bench = &mut chip;
        for delay in (0..30).map(|index| index * step / 2) {
            bench.host().start_enumeration();
            bench.run_clocks(delay)?;
            bench.pulse_reset()?;
            assert_eq!(bench.enumerate()?.speed, speed, "after {delay} clocks");
            assert_eq!(bench.in_once(1)?, Reply::Nak);
        }
    }
    Ok(())
}
