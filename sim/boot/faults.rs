//! However the EEPROM fails, the device enumerates and can be loaded.

use softfx2::testbench::models::{Closure, Level};
use softfx2::testbench::{Pin, Speed};

use super::*;

/// An erased record header asks for 1023 bytes, which take 31 ms at 400 kHz.
const PATIENCE_US: u64 = 50_000;

fn image() -> Vec<u8> {
    assemble(&format!("{RECORDER} halt")).to_c2_eeprom(OTHER_ID, FAST | DISCONNECTED)
}

#[track_caller]
fn assert_can_be_loaded(builder: Builder, case: &str) -> Bench {
    let mut bench = builder.build().unwrap();
    bench.run_until(micros(PATIENCE_US), |bench| bench.host().is_attached()).expect(case);
    bench.enumerate().expect(case);
    let start_up = StartUp::after_host_load(&mut bench);
    assert!(
        !start_up.renum && !start_up.discon && start_up.i2cs & !0x18 == 0,
        "{case}: {start_up:?}"
    );
    assert_eq!([Pin::SCL, Pin::SDA].map(|pin| bench.driven_by_chip(pin)), [0, 0], "{case}");
    bench
}

#[test]
fn a_line_that_is_stuck_low_means_no_eeprom() {
    for pin in [Pin::SCL, Pin::SDA] {
        let builder = with_eeprom("24LC64", &image()).attach(Level::new(pin, false));
        let mut bench = assert_can_be_loaded(builder, &pin.to_string());
        assert_eq!(bench.host().device().unwrap().id(), DEFAULT_ID);
    }
}

/// A sound EEPROM on a bus whose `pin` sticks low after some clocks.
fn sticking(pin: Pin, after: u32) -> Builder {
    let fault = Closure::on_change(0, move |clocks, pins| {
        *clocks += u32::from(pins.fell(Pin::SCL));
        pins.set(pin, *clocks < after);
    });
    with_eeprom("24LC64", &image()).attach(fault)
}

#[test]
fn a_line_that_sticks_while_the_loader_works_is_given_up() {
    // In a probe, in the pointer, in the header, and in a record.
    for pin in [Pin::SCL, Pin::SDA] {
        for after in [15, 45, 100, 300] {
            assert_can_be_loaded(sticking(pin, after), &format!("{pin} after {after} clocks"));
        }
    }
}

#[test]
fn the_loader_waits_4_ms_for_a_clock_that_is_stretched() {
    for (stretch, id) in [(4200, OTHER_ID), (4400, DEFAULT_ID)] {
        let mut bench = with_eeprom("24LC64", &header(0xC0, 0)).build().unwrap();
        await_pulses(&mut bench, 45);
        bench.run_until(micros(1000), |bench| !bench.get(Pin::SCL)).unwrap();
        bench.set(Pin::SCL, false).unwrap();
        bench.run_for(micros(stretch)).unwrap();
        bench.set(Pin::SCL, true).unwrap();
        assert_eq!(bench.enumerate().unwrap().id(), id, "after {stretch} us");
    }
}

#[test]
fn an_eeprom_that_refuses_its_pointer_is_left_with_a_stop() {
    // This answers only the probe at 0x50, which ends in the ninth pulse.
    let slave = Closure::on_change((0, 0), |(pulses, stops), pins| {
        *pulses += u32::from(pins.fell(Pin::SCL));
        *stops += u32::from(pins.rose(Pin::SDA) && pins.get(Pin::SCL));
        pins.set(Pin::SDA, *pulses != 9);
    });
    let mut bench = chip_builder().build().unwrap();
    let slave = bench.attach(slave).unwrap();
    assert_eq!(bench.enumerate().unwrap().id(), DEFAULT_ID);
    // The probe has two bytes, and the refused address is one. Each stop takes a pulse.
    assert_eq!(bench.model(slave).state, (3 * 9 + 2, 2));
}

#[test]
fn an_image_that_wraps_round_its_eeprom_for_ever_is_given_up_after_32_kb() {
    // The one record takes in the header, and so ends where it began.
    let content = [&header(0xC2, FAST)[..], &[0x00, 0x0C, 0x00, 0x00, 1, 2, 3, 4]].concat();
    let mut bench = with_eeprom("24LC00", &content).build().unwrap();
    assert_eq!(bench.enumerate().unwrap().id(), DEFAULT_ID);
    assert!((micros(950_000)..micros(1_050_000)).contains(&bench.now()), "{:?}", bench.now());
    assert!(!StartUp::after_host_load(&mut bench).renum);
}

#[test]
fn an_image_that_is_cut_short_leaves_the_cpu_held() {
    let image = image();
    let end = image.len();
    for length in [8, 20, end - 4, end - 1] {
        let builder = with_eeprom("24LC64", &image[..length]);
        assert_can_be_loaded(builder, &format!("{length} bytes"));
    }
}

#[test]
fn an_image_that_is_padded_with_zeros_is_given_up() {
    let mut content = image()[..21].to_vec();
    content.resize(64 << 10, 0);
    assert_can_be_loaded(with_eeprom("24LC512", &content), "zeros");
}

#[test]
fn a_c0_image_that_is_cut_short_does_not_keep_the_chip_off_the_bus() {
    let mut bench = assert_can_be_loaded(with_eeprom("24LC64", &header(0xC0, 0)[..7]), "C0");
    assert_eq!(bench.host().speed(), Some(Speed::High));
}

fn await_pulses(bench: &mut Bench, count: usize) {
    for level in [false, true].repeat(count) {
        bench.run_until(micros(1000), |bench| bench.get(Pin::SCL) == level).unwrap();
    }
}

/// Asserts RESET# in the `clock`th pulse of SCL from now. Returns whether SDA is then held low.
fn reset_in_pulse(bench: &mut Bench, clock: usize) -> bool {
    await_pulses(bench, clock);
    bench.pulse_reset().unwrap();
    !bench.get(Pin::SDA)
}

#[test]
fn an_eeprom_that_a_reset_has_left_in_mid_byte_is_freed() {
    let content = [0xC0, 0x34, 0x12, 0x00, 0x00, 0x00, 0x00, FAST];
    let mut held = 0;
    // Through both probes, the pointer and the header with its zeros.
    for clock in 1..=115 {
        let mut bench = with_eeprom("24LC64", &content).build().unwrap();
        held += u32::from(reset_in_pulse(&mut bench, clock));
        assert_eq!(bench.enumerate().unwrap().id(), (0x1234, 0), "in pulse {clock}");
    }
    assert!(held > 25, "SDA was held {held} times");
}

#[test]
fn freeing_an_eeprom_in_mid_write_stores_nothing() {
    use crate::peripherals::i2c::{begin, send};
    // It acknowledges the pointer's second byte, and then a byte of data.
    for clock in [27, 36] {
        let mut chip = crate::support::puppet::Puppet::start();
        let content = header(0xC0, 0);
        let eeprom = chip.attach(Eeprom::new(&content).unwrap()).unwrap();
        chip.begin(&[begin(0xA2), send(0), send(1), send(0x55)].concat());
        assert!(reset_in_pulse(&mut chip, clock));
        chip.run_for(micros(5000)).unwrap();
        assert_eq!(chip.enumerate().unwrap().id(), OTHER_ID);
        assert_eq!(chip.model(eeprom).content()[..8], content);
    }
}

#[test]
fn a_bus_that_stalls_while_it_is_being_freed_is_given_up() {
    for after in [1, 5] {
        let builder = sticking(Pin::SCL, after).attach(Level::new(Pin::SDA, false));
        assert_can_be_loaded(builder, &format!("SCL after {after} clocks"));
    }
}
