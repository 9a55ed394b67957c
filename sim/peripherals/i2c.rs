//! The I2C master, as firmware drives it and as sigrok decodes it.

use softfx2::testbench::models::{Closure, Eeprom};
use softfx2::testbench::{Handle, Pin};

use super::probe::Probe;
use super::{SPEEDS, chip, micros};
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

pub const START: u8 = 0x80;
pub const STOP: u8 = 0x40;
pub const BERR: u8 = 0x04;
pub const ACK: u8 = 0x02;
pub const DONE: u8 = 0x01;

pub const WAIT: &str = "xwaitset I2CS,#I2CS_DONE\n";
pub const STATUS: &str = "xread I2CS\n report\n";
pub const FINISH: &str = "xset I2CS,#I2CS_STOP\n xwaitclear I2CS,#I2CS_STOP\n";
const READ: &str = "xread I2DAT\n report\n";
const LAST: &str = "xset I2CS,#I2CS_LASTRD\n";

/// SCL's period for each value of I2CTL, in core clocks: 11.75 and 3.33 us.
const PERIODS: [u64; 2] = [705, 200];

pub fn send(byte: u8) -> String {
    format!("xwrite I2DAT,#{byte}\n{WAIT}")
}

pub fn begin(address_byte: u8) -> String {
    format!("xset I2CS,#I2CS_START\n{}", send(address_byte))
}

/// Attaches an EEPROM at 0x51 that the boot loader has not seen, and a probe.
pub fn populate(chip: &mut Puppet) -> (Handle<Eeprom>, Handle<Probe>) {
    let eeprom = chip.attach(Eeprom::new(&[0x11, 0x22, 0x3C, 0xA5, 0x0F]).unwrap()).unwrap();
    (eeprom, Probe::attach(chip, &[Pin::SCL, Pin::SDA]))
}

/// Reads three bytes from address 2 in the way that the manual gives.
fn random_read() -> String {
    let address = [begin(0xA2), send(0), send(2), begin(0xA3)].concat();
    format!(
        "{address} xread I2DAT\n {WAIT}{READ} {WAIT}{LAST}{READ} {WAIT}
         xset I2CS,#I2CS_STOP\n {READ} xwaitclear I2CS,#I2CS_STOP"
    )
}

const RANDOM_READ: &str =
    "start write@51 ack 00 ack 02 ack restart read@51 ack 3C ack A5 ack 0F nack stop";

#[test]
#[ignore = "needs sigrok-cli"]
fn a_write_is_acknowledged_and_ack_outlasts_the_stop() {
    let mut chip = chip();
    let (eeprom, probe) = populate(&mut chip);
    let script = [&begin(0xA2), STATUS, &send(0), &send(1), &send(0x96), FINISH, STATUS].concat();
    assert_eq!(chip.run(&script), [ACK | DONE; 2]);
    assert_eq!(chip.model(probe).decode_i2c(), "start write@51 ack 00 ack 01 ack 96 ack stop");
    assert_eq!(chip.model(eeprom).content()[..3], [0x11, 0x96, 0x3C]);
}

#[test]
#[ignore = "needs sigrok-cli"]
fn a_read_works_at_both_rates_which_do_not_depend_on_the_cpu_clock() {
    for (i2ctl, period) in (0..).zip(PERIODS) {
        for (speed, _) in [SPEEDS[0], SPEEDS[2]] {
            let mut chip = chip();
            chip.poke_all(&[("CPUCS", speed), ("I2CTL", i2ctl)]);
            let (_, probe) = populate(&mut chip);
            assert_eq!(chip.run(&random_read()), [0x3C, 0xA5, 0x0F]);
            assert_eq!(chip.model(probe).decode_i2c(), RANDOM_READ);
            let periods = chip.model(probe).periods(Pin::SCL, true);
            let is_right = |&time: &u64| (period..=period + period / 50).contains(&time);
            assert!(periods[..8].iter().all(is_right), "{periods:?}");
        }
    }
}

#[test]
fn the_pins_keep_the_minimum_times_of_the_i2c_specification() {
    // In nanoseconds: low, high, data set-up, start hold, start set-up, stop set-up, bus free.
    let standard = [4700, 4000, 250, 4000, 4700, 4000, 4700];
    let fast = [1300, 600, 100, 600, 600, 600, 1300];
    for (i2ctl, minimums) in [(0, standard), (1, fast)] {
        let mut chip = chip();
        chip.poke("I2CTL", i2ctl);
        let (_, probe) = populate(&mut chip);
        chip.run(&[&random_read(), "\n", &begin(0xA2), FINISH].concat());
        let probe = chip.model(probe);
        let [scl_falls, scl_rises] = [false, true].map(|level| probe.edges(Pin::SCL, level));
        let [(starts, falls), (stops, rises)] = [false, true].map(|level| {
            let edges = probe.edges(Pin::SDA, level).into_iter();
            edges.partition::<Vec<u64>, _>(|&time| probe.level_at(Pin::SCL, time))
        });
        let shortest = |from: &[u64], to: &[u64]| {
            let gap = |start: &u64| to.iter().find_map(|end| end.checked_sub(*start));
            from.iter().filter_map(gap).min().unwrap() * 1000 / 60
        };
        let times = [
            shortest(&scl_falls, &scl_rises),
            shortest(&scl_rises, &scl_falls),
            shortest(&[falls, rises].concat(), &scl_rises),
            shortest(&starts, &scl_falls),
            shortest(&scl_rises, &starts),
            shortest(&scl_rises, &stops),
            shortest(&stops, &starts),
        ];
        assert!(times.iter().zip(minimums).all(|(&time, least)| time >= least), "{times:?}");
    }
}

#[test]
#[ignore = "needs sigrok-cli"]
fn a_missing_acknowledge_is_no_error_and_sends_no_stop() {
    let mut chip = chip();
    let probe = Probe::attach(&mut chip, &[Pin::SCL, Pin::SDA]);
    assert_eq!(chip.run(&(begin(0x84) + STATUS)), [DONE]);
    chip.run_for(micros(50)).unwrap();
    assert!(!chip.get(Pin::SCL), "SCL is held low between bytes");
    assert_eq!(chip.model(probe).decode_i2c(), "start write@42 nack");
}

#[test]
#[ignore = "needs sigrok-cli"]
fn lastrd_may_be_set_after_the_byte_has_begun_and_clears_itself() {
    let mut chip = chip();
    let (_, probe) = populate(&mut chip);
    let script = [&begin(0xA3), "xread I2DAT\n", STATUS, LAST, WAIT, STATUS, FINISH, READ].concat();
    assert_eq!(chip.run(&script), [ACK, ACK | DONE, 0x11]);
    chip.run_for(micros(150)).unwrap();
    assert_eq!(chip.model(probe).decode_i2c(), "start read@51 ack 11 nack stop");
    assert_eq!(chip.model(probe).edges(Pin::SCL, false).len(), 19, "the late read makes no clock");
}

#[test]
#[ignore = "needs sigrok-cli"]
fn a_stop_waits_for_the_byte_and_a_start_waits_for_the_stop() {
    let mut chip = chip();
    let (_, probe) = populate(&mut chip);
    let early_stop = "xwrite I2CS,#I2CS_START\n xwrite I2DAT,#0xA2\n xset I2CS,#I2CS_STOP\n";
    let early_start = "xwrite I2CS,#I2CS_START\n";
    let script = [early_stop, WAIT, early_start, STATUS, &send(0x84), STATUS, FINISH].concat();
    assert_eq!(chip.run(&script), [START | STOP | ACK | DONE, DONE]);
    assert_eq!(chip.model(probe).decode_i2c(), "start write@51 ack stop start write@42 nack stop");
}

#[test]
fn start_alone_leaves_the_bus_untouched() {
    let mut chip = chip();
    let (_, probe) = populate(&mut chip);
    chip.poke("I2CS", START);
    chip.run_for(micros(50)).unwrap();
    assert_eq!(chip.peek("I2CS"), START);
    assert_eq!([Pin::SCL, Pin::SDA].map(|pin| chip.model(probe).edges(pin, false).len()), [0, 0]);
}

#[test]
#[ignore = "needs sigrok-cli"]
fn a_slave_may_stretch_every_clock() {
    for (i2ctl, least_high) in [(0, 240), (1, 36)] {
        let mut chip = chip();
        chip.poke("I2CTL", i2ctl);
        let (_, probe) = populate(&mut chip);
        let stretcher = Closure::on_core_clock((0, 0), |(count, until), pins| {
            if pins.fell(Pin::SCL) {
                *count += 1;
                *until = pins.clocks() + 100 + *count * 97 % 1500;
            }
            pins.set(Pin::SCL, pins.clocks() >= *until);
        });
        chip.attach(stretcher).unwrap();
        assert_eq!(chip.run(&random_read()), [0x3C, 0xA5, 0x0F]);
        assert_eq!(chip.model(probe).decode_i2c(), RANDOM_READ);
        let highs = chip.model(probe).widths(Pin::SCL, true);
        assert!(highs.iter().all(|&high| high >= least_high), "{highs:?}");
    }
}

#[test]
fn done_interrupts_and_so_does_a_stop_with_stopie() {
    let handler = "org 0x4B\n anl EXIF,#0xDF\n inc r7\n reti";
    let mut chip = Puppet::with_resident(chip_builder(), handler);
    populate(&mut chip);
    chip.run("setb EI2C\n setb EA");
    for (i2ctl, expected) in [(0x01, [1, 2, 2]), (0x03, [1, 2, 3])] {
        chip.poke("I2CTL", i2ctl);
        let steps = [&format!("mov r7,#0\n{}", begin(0xA2)), &send(0), FINISH];
        let counts = steps.map(|step| chip.run(&format!("{step} nop\n nop\n report r7"))[0]);
        assert_eq!(counts, expected);
    }
}

#[test]
fn only_firmware_withdraws_the_request() {
    let mut chip = chip();
    chip.run(&[&begin(0x84), FINISH, READ].concat());
    assert_eq!(chip.peek("EXIF") & 0x20, 0x20);
}
