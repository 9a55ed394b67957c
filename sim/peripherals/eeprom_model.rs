//! The EEPROM model, driven bit by bit.

use softfx2::testbench::models::Eeprom;
use softfx2::testbench::{Bench, Handle, Pin};

use super::{empty_socket, micros};

struct Master {
    bench: Bench,
    eeprom: Handle<Eeprom>,
}

impl Master {
    fn with(content: &[u8]) -> Self {
        let (mut bench, _) = empty_socket::bench();
        let eeprom = bench.attach(Eeprom::new(content).unwrap()).unwrap();
        Self { bench, eeprom }
    }

    fn set(&mut self, steps: &[(Pin, bool)]) {
        steps.iter().for_each(|&(pin, level)| self.bench.set(pin, level).unwrap());
    }

    fn bit(&mut self, level: bool) -> bool {
        self.set(&[(Pin::SCL, false), (Pin::SDA, level), (Pin::SCL, true)]);
        self.bench.get(Pin::SDA)
    }

    /// Sends a start and `bytes`, and returns whether all were acknowledged.
    fn write(&mut self, bytes: &[u8]) -> bool {
        self.bit(true);
        self.set(&[(Pin::SDA, false)]);
        bytes.iter().all(|byte| {
            (0..8).rev().for_each(|bit| _ = self.bit(byte >> bit & 1 == 1));
            !self.bit(true)
        })
    }

    fn read(&mut self, address_byte: u8, count: usize) -> Vec<u8> {
        assert!(self.write(&[address_byte]));
        let mut next = |is_last| {
            let byte = (0..8).fold(0, |byte, _| byte << 1 | u8::from(self.bit(true)));
            self.bit(is_last);
            byte
        };
        (1..=count).map(|number| next(number == count)).collect()
    }

    fn stop(&mut self) {
        self.bit(false);
        self.set(&[(Pin::SDA, true)]);
    }

    fn content(&self) -> &[u8] {
        self.bench.model(self.eeprom).content()
    }
}

#[test]
fn a_dump_selects_its_part_and_an_image_gets_room_to_grow() {
    for (length, name, address_bytes) in [
        (0, "24LC256", 2),
        (8, "24LC256", 2),
        (16, "24LC00", 1),
        (256, "24LC02", 1),
        (2048, "24LC16", 1),
        (4096, "24LC32", 2),
        (8193, "24LC256", 2),
        (16384, "24LC128", 2),
        (32769, "24LC512", 2),
    ] {
        let part = Eeprom::new(&vec![0; length]).unwrap().part();
        assert_eq!((part.to_string().as_str(), part.address_bytes()), (name, address_bytes));
    }
    let error = Eeprom::new(&vec![0; 65537]).unwrap_err();
    assert_eq!(error.to_string(), "a 24LC512 holds only 65536 bytes");
}

#[test]
fn each_part_answers_at_its_own_addresses() {
    for (capacity, expected) in [(16, 0x50..0x58), (256, 0x50..0x51), (8192, 0x51..0x52)] {
        let mut master = Master::with(&vec![0; capacity]);
        let found: Vec<u8> = (0..0x80).filter(|device| master.write(&[device << 1])).collect();
        assert_eq!(found, Vec::from_iter(expected));
    }
}

#[test]
fn a_write_wraps_in_its_page_and_keeps_the_part_busy_from_the_stop() {
    let mut master = Master::with(&[]);
    assert!(master.write(&[0xA2, 0x01, 0x3E, 1, 2, 3]));
    assert_eq!(master.content()[0x13E], 0xFF);
    master.stop();
    assert_eq!(master.content()[0x13E..0x141], [1, 2, 0xFF]);
    assert_eq!(master.content()[0x100], 3);
    master.bench.run_for(micros(2900)).unwrap();
    assert!(!master.write(&[0xA2]));
    master.bench.run_for(micros(200)).unwrap();
    assert!(master.write(&[0xA2]));
}

#[test]
fn a_write_without_data_or_without_a_stop_changes_nothing() {
    let mut master = Master::with(&[5, 6, 7]);
    assert!(master.write(&[0xA2, 0, 0, 0x99]));
    assert!(master.write(&[0xA2, 0, 1]));
    master.stop();
    assert_eq!(master.read(0xA3, 1), [6]);
    assert_eq!(master.read(0xA3, 2), [7, 0xFF]);
    assert_eq!(master.content()[0], 5);
}

#[test]
fn a_read_crosses_blocks_and_wraps_at_the_end() {
    let content: Vec<u8> = (0..512).map(|address| (address / 2) as u8).collect();
    let mut master = Master::with(&content);
    assert!(master.write(&[0xA0, 0xFF]));
    assert_eq!(master.read(0xA1, 2), [0x7F, 0x80]);
    assert!(master.write(&[0xA2, 0xFF]));
    assert_eq!(master.read(0xA3, 2), [0xFF, 0x00]);
}
