//! The boot loader with no EEPROM, and with sound ones.

use softfx2::firmware::Firmware;
use softfx2::testbench::{Bus, Pin, Speed};

use super::*;
use crate::peripherals::probe::Probe;

/// A part with one address byte and a part with two, each with its ID bits in I2CS.
const PARTS: [(&str, u8); 2] = [("24LC02", 0x08), ("24LC64", 0x10)];

const RELEASE_CPU: [u8; 5] = [0x80, 0x01, 0xE6, 0x00, 0x00];

fn record(length_flags: u8, address: u16, data: &[u8]) -> Vec<u8> {
    let length = u16::from(length_flags) << 8 | data.len() as u16;
    [&length.to_be_bytes(), &address.to_be_bytes(), data].concat()
}

fn traffic_of(builder: Builder) -> String {
    let mut bench = builder.build().unwrap();
    let probe = Probe::attach(&mut bench, &[Pin::SCL, Pin::SDA]);
    bench.connect().unwrap();
    bench.model(probe).decode_i2c()
}

#[test]
fn with_no_eeprom_the_default_device_waits_for_the_host() {
    let mut bench = chip_builder().build().unwrap();
    assert_eq!(bench.enumerate().unwrap().descriptor[8..14], [0xB4, 0x04, 0x13, 0x86, 0x01, 0xA0]);
    assert_eq!(StartUp::after_host_load(&mut bench), StartUp::default());
}

#[test]
#[ignore = "needs sigrok-cli"]
fn the_loader_probes_both_addresses_and_reads_the_image_in_one_go() {
    let none = "start read@50 nack stop start read@51 nack stop";
    assert_eq!(traffic_of(chip_builder()), none);
    // The loader sees that a byte was the last only after it has acknowledged it.
    let image = "C0 ack 34 ack 12 ack 78 ack 56 ack BC ack 9A ack 00 ack FF nack stop";
    assert_eq!(
        traffic_of(with_eeprom("24LC02", &header(0xC0, 0))),
        format!(
            "start read@50 ack C0 nack stop start write@50 ack 00 ack restart read@50 ack {image}"
        )
    );
    assert_eq!(
        traffic_of(with_eeprom("24LC64", &header(0xC0, 0))),
        format!(
            "start read@50 nack stop start read@51 ack C0 nack stop \
             start write@51 ack 00 ack 00 ack restart read@51 ack {image}"
        )
    );
}

#[test]
fn a_c0_image_gives_the_default_device_its_ids() {
    for (part, i2cs) in PARTS.into_iter().chain([("24LC00", 0x08), ("24LC16", 0x08)]) {
        // Bits 5 to 1 of the configuration mean nothing.
        let mut bench = with_eeprom(part, &header(0xC0, 0x3E)).build().unwrap();
        let device = bench.enumerate().unwrap();
        assert_eq!(device.descriptor[8..14], header(0xC0, 0)[1..7], "{part}");
        assert_eq!(device.speed, Speed::High);
        assert_eq!(StartUp::after_host_load(&mut bench), StartUp { i2cs, ..StartUp::default() });
    }
}

#[test]
fn an_eeprom_with_no_image_is_found_but_changes_nothing() {
    for (part, i2cs) in PARTS {
        for content in [vec![], vec![0; 256], header(0xC1, 0xC1), header(0x42, 0xC1)] {
            let mut bench = with_eeprom(part, &content).build().unwrap();
            assert_eq!(bench.enumerate().unwrap().id(), DEFAULT_ID);
            let start_up = StartUp::after_host_load(&mut bench);
            assert_eq!(start_up, StartUp { i2cs, ..StartUp::default() });
        }
    }
}

#[test]
fn the_eeprom_at_0x50_wins_even_if_it_is_blank() {
    let large = Eeprom::new(&header(0xC0, 0)).unwrap();
    let mut bench = with_eeprom("24LC02", &[]).attach(large).build().unwrap();
    assert_eq!(bench.enumerate().unwrap().id(), DEFAULT_ID);
    assert_eq!(StartUp::after_host_load(&mut bench).i2cs, 0x08);
}

#[test]
pub fn a_c2_image_starts_with_renum_set_and_its_configuration_in_place() {
    let firmware = assemble(&format!("{RECORDER} xclear USBCS,#USBCS_DISCON | USBCS_RENUM\n halt"));
    for (part, i2cs) in PARTS {
        for configuration in [0, FAST, FAST | DISCONNECTED, FAST | FULL_SPEED] {
            let image = firmware.to_c2_eeprom(OTHER_ID, configuration);
            let mut bench = with_eeprom(part, &image).build().unwrap();
            let device = bench.enumerate().unwrap();
            let (discon, nochirp) =
                (configuration & DISCONNECTED != 0, configuration >= FULL_SPEED);
            assert_eq!((device.id(), device.speed == Speed::Full), (OTHER_ID, nochirp));
            let expected = StartUp { renum: true, discon, i2cs, i2ctl: configuration & 1, nochirp };
            assert_eq!(StartUp::recorded(&mut bench), expected);
        }
    }
}

#[test]
fn the_configuration_byte_of_a_c0_image_applies_too() {
    let mut bench = with_eeprom("24LC00", &header(0xC0, FAST | FULL_SPEED)).build().unwrap();
    assert_eq!(bench.enumerate().unwrap().speed, Speed::Full);
    let expected = StartUp { i2cs: 0x08, i2ctl: 1, nochirp: true, ..StartUp::default() };
    assert_eq!(StartUp::after_host_load(&mut bench), expected);

    let mut bench = with_eeprom("24LC00", &header(0xC0, DISCONNECTED)).build().unwrap();
    assert!(bench.run_until(micros(5000), |bench| bench.host().is_attached()).is_err());
}

#[test]
fn records_are_read_at_the_configured_rate_before_the_chip_attaches_or_runs() {
    for (configuration, period) in [(0, 705), (FAST, 200)] {
        let image = assemble("halt").to_c2_eeprom(OTHER_ID, configuration);
        let mut bench = with_eeprom("24LC64", &image).build().unwrap();
        let probe = Probe::attach(&mut bench, &[Pin::SCL, Pin::SDA]);
        let has_begun =
            |bench: &mut Bench| bench.outputs().status_running || bench.host().is_attached();
        bench.run_until(micros(5000), has_begun).unwrap();
        let begun_at = bench.clocks();
        bench.connect().unwrap();
        let probe = bench.model(probe);
        assert!(probe.edges(Pin::SDA, true).last().unwrap() <= &begun_at, "the bus has stopped");
        let periods = probe.periods(Pin::SCL, true);
        assert!(periods[2].abs_diff(705) < 15 && periods[periods.len() - 3].abs_diff(period) < 15);
    }
}

#[test]
fn records_of_any_length_and_address_reach_ram_and_nothing_else() {
    let long: Vec<u8> = (0..1023u32).map(|index| (index * 7 + index / 256) as u8).collect();
    let program = assemble("xread IFCONFIG\n mov IOB,a\n mov OEB,#0xFF\n halt").main_ram();
    let image = [
        header(0xC2, FAST),
        record(0, 0, &program),
        record(0, 0x047F, &long),
        record(0, 0x1234, &[]).repeat(3),
        record(0x7C, 0xE000, &[1, 2, 3]),
        record(0, 0xE1FE, &[4, 5, 0xEE, 0xEE]),
        record(0, 0x3FFE, &[6, 7, 0xEE, 0xEE]),
        record(0, 0xE601, &[0xEE]),
        RELEASE_CPU.to_vec(),
        record(0, 0xE000, &[0xEE]),
    ];
    let mut bench = with_eeprom("24LC64", &image.concat()).build().unwrap();
    let probe = Probe::attach(&mut bench, &[Pin::WR]);
    bench.connect().unwrap();
    for (address, data) in [
        (0, &program[..]),
        (0x047F, &long),
        (0xE000, &[1, 2, 3]),
        (0xE1FE, &[4, 5]),
        (0x3FFE, &[6, 7]),
    ] {
        assert_eq!(bench.read_ram(address, data.len()).unwrap(), data, "at {address:#x}");
    }
    assert_eq!(bench.read(Bus::PB), 0x80, "IFCONFIG is untouched");
    assert_eq!(bench.model(probe).edges(Pin::WR, false).len(), 0);
}

#[test]
fn the_last_record_changes_only_the_reset_bit_of_cpucs() {
    let program = assemble(&format!("{RECORDER} halt")).main_ram();
    let image = [header(0xC2, FAST), record(0, 0, &program), record(0x80, 0xE600, &[0x3C])];
    let mut bench = with_eeprom("24LC64", &image.concat()).build().unwrap();
    bench.connect().unwrap();
    assert!(StartUp::recorded(&mut bench).renum);
}

#[test]
fn the_example_boots_from_an_eeprom_and_echoes() {
    let image = Firmware::example().to_c2_eeprom(OTHER_ID, FAST);
    let mut bench = with_eeprom("24LC128", &image).build().unwrap();
    assert_eq!(bench.enumerate().unwrap().product.as_deref(), Some("EP1 echo"));
    bench.bulk_out(1, b"hello").unwrap();
    assert_eq!(bench.bulk_in(1, 64).unwrap(), b"hello");
}

#[test]
fn ea_starts_external_code_unless_an_eeprom_has_an_image() {
    use softfx2::testbench::models::{Closure, Level};

    for (content, runs) in [(None, true), (Some(vec![]), true), (Some(header(0xC0, 0)), false)] {
        let code = assemble(&format!("{RECORDER} halt")).main_ram();
        let rom = Closure::on_change(code, |code, pins| match pins.get(Pin::PSEN) {
            false => {
                pins.write(Bus::D, (*code.get(usize::from(pins.read(Bus::A))).unwrap_or(&0)).into())
            }
            true => pins.release(Bus::D),
        });
        let builder = content.map_or_else(chip_builder, |content| with_eeprom("24LC64", &content));
        let mut bench = builder.attach(Level::new(Pin::EA, true)).attach(rom).build().unwrap();
        bench.connect().unwrap();
        assert_eq!(bench.outputs().status_running, runs);
        assert!(!runs || StartUp::recorded(&mut bench).renum);
    }
}
